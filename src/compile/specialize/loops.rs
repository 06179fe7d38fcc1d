//! What is true of a loop's variables on every turn.
//!
//! The head of a loop is compiled before its body. So the operands of each turn are first followed back
//! through the CPS, by facts alone, until what is assumed of the variables holds of those operands too.

use std::sync::Arc;

use super::{Path, Specializer};
use crate::compile::cps::{Atom, ContId, Cps, Next, Term};
use crate::compile::facts::{Fact, Shape};
use crate::compile::unit::{ActivationId, Place};

const LONGEST_SEARCHED: usize = 1000;
const MOST_ROUNDS: usize = 4;
/// The terms that are followed for one operand. This also bounds the recursion.
const EFFORT: usize = 24;

struct Forecast<'a> {
    id: ActivationId,
    cps: &'a Cps,
    head: ContId,
    /// Each continuation in the loop that gets a value, with each term that gives it one, in order.
    sources: Vec<(ContId, &'a Term)>,
    /// The path into the loop.
    path: &'a Path,
    assumed: Vec<Fact>,
}

impl Specializer<'_> {
    /// The facts of the variables of a loop with no predicate, which start as `initial`.
    pub(super) fn invariants(
        &mut self,
        id: ActivationId,
        head: ContId,
        path: &Path,
        initial: Vec<Fact>,
    ) -> Option<Vec<Fact>> {
        let cps = Arc::clone(&self.activations[id].cps);
        let whole = cps.cont(head).head_of.as_ref().filter(|whole| whole.pred.is_none() && self.optimize)?;
        let body = Some(&cps.conts[head.0 as usize..=whole.end.0 as usize])
            .filter(|body| body.len() <= LONGEST_SEARCHED)?;
        let (mut sources, mut turns) = (Vec::new(), Vec::new());
        for term in body.iter().map(|cont| &cont.term) {
            match (term, term.next()) {
                (Term::Bind { values, next, .. }, _) if *next == head => turns.push(values),
                (_, Some(Next::Cont(next))) => sources.push((next, term)),
                _ => {}
            }
        }
        sources.sort_by_key(|&(next, _)| next);
        let mut forecast = Forecast { id, cps: &cps, head, sources, path, assumed: initial };
        for _ in 0..MOST_ROUNDS {
            let mut has_settled = true;
            for index in 0..forecast.assumed.len() {
                let before = forecast.assumed[index];
                let mut fact = before;
                for values in &turns {
                    fact = fact.join(self.foresee(&forecast, values[index], &mut { EFFORT }), self.rt);
                }
                let widened = |shape: Shape, earlier: Shape| Shape {
                    bounds: shape.bounds.widened(earlier.integers()),
                    ..shape
                };
                (fact.own, fact.elements) =
                    (widened(fact.own, before.own), widened(fact.elements, before.elements));
                has_settled &= fact == before;
                forecast.assumed[index] = fact;
            }
            if has_settled {
                return Some(forecast.assumed);
            }
        }
        None
    }

    fn foresee(&mut self, forecast: &Forecast, atom: Atom, effort: &mut usize) -> Fact {
        let Forecast { id, cps, head, ref sources, path, ref assumed } = *forecast;
        let at = match atom {
            Atom::Var(var) if cps.var(var).bound_in > head => cps.var(var).bound_in,
            Atom::Var(var) if cps.var(var).bound_in == head => {
                return assumed[(var.0 - cps.cont(head).params.start) as usize];
            }
            _ => return self.fact(path, self.place(id, atom)),
        };
        let mut all: Option<Fact> = None;
        for &(_, term) in sources[sources.partition_point(|&(next, _)| next < at)..]
            .iter()
            .take_while(|&&(next, _)| next == at)
        {
            let Some(left) = effort.checked_sub(1) else { return Fact::ANY };
            *effort = left;
            let fact = self.foresee_term(forecast, term, effort);
            all = Some(all.map_or(fact, |all| all.join(fact, self.rt)));
        }
        all.unwrap_or(Fact::ANY)
    }

    fn foresee_term(&mut self, forecast: &Forecast, term: &Term, effort: &mut usize) -> Fact {
        match *term {
            Term::Pass { value, .. } => self.foresee(forecast, value, effort),
            Term::Global { binding, .. } => match self.constant_in(binding) {
                Some(value) => self.fact(forecast.path, Place::Constant(value)),
                None => self.content_of_global(binding),
            },
            Term::Captured { index, .. } => match self.capture(forecast.id, index) {
                Ok(place) => self.fact(forecast.path, place),
                Err(closure) => self.captured_by(forecast.path, closure, index),
            },
            Term::Call { operator, ref operands, .. } => {
                let callee = self.foresee(forecast, operator, effort);
                if let Some(primop) = callee.constant().filter(|callee| callee.as_primop().is_some()) {
                    let args: Vec<Fact> =
                        operands.iter().map(|&operand| self.foresee(forecast, operand, effort)).collect();
                    return self.result_of(primop, &args);
                }
                let preds = callee.function().and_then(|function| function.preds(&self.rt.heap));
                preds.map_or(Fact::ANY, |(_, result)| self.having_passed(Fact::ANY, result))
            }
            Term::Bind { .. } | Term::If { .. } => Fact::ANY,
        }
    }
}
