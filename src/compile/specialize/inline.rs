//! Calls of known functions, and which of them are compiled in place.

use super::calls::{Call, Target};
use super::{Arrival, Frontier, Path, Specializer};
use crate::code::{MAX_FRAME, Slot};
use crate::compile::cps::{Atom, ContId, Cps, Next, Term, Var};
use crate::compile::template::cps_if_any;
use crate::compile::unit::{Activation, ActivationId, Caller, Place, calls_around};
use crate::compile::written_clause;
use crate::heap::{CELL_CONTENT, Value};
use crate::model::Function;

/// In CPS terms, of which a call of a named function with two variables has two.
const LARGEST_INLINED: usize = 64;
const MOST_INLINED: usize = 1500;
const DEEPEST_INLINING: usize = 8;

impl Specializer<'_> {
    /// Calls a function whose arguments have passed.
    pub(super) fn call_checked(&mut self, call: Call, mut path: Path, function: Function, closure: Place) {
        let args = self.with_rest(call, &mut path, function);
        let call = Call { args: &args, ..call };
        // Unrolling a recursion once turns each base case into a test at its caller.
        let unrolls =
            call.id == 0 && matches!(call.next, Next::Cont(_)) && function == self.activations[0].function;
        // A closure that was made here is most likely called nowhere else.
        let largest = if closure.slot().is_some_and(|slot| slot != Slot(0)) {
            4 * LARGEST_INLINED
        } else {
            LARGEST_INLINED
        };
        if self.should_inline(call, function, largest, unrolls) {
            return self.inline(call, path, function, closure, None);
        }
        function.set_warm_up(&mut self.rt.heap, 0);
        let needs_closure = cps_if_any(self.rt, function).is_some_and(|cps| cps.needs_itself);
        let result = function.preds(&self.rt.heap).map(|(_, result)| result);
        self.transfer(call, path, Target::Known(function, needs_closure.then_some(closure)), result);
    }

    /// The value of each parameter. A rest parameter's list is made here.
    fn with_rest(&mut self, call: Call, path: &mut Path, function: Function) -> Vec<Place> {
        let (required, has_rest) = function.arity(&self.rt.heap);
        let rest = has_rest.then(|| self.list(path, &call.args[required..], call.spare(), call.spare()));
        call.args[..required].iter().copied().chain(rest).collect()
    }

    /// Compiles the body of a primop that is written in DPVML in place, or else gives the path back.
    pub(super) fn inline_written(&mut self, call: Call, mut path: Path, primop: Value) -> Option<Path> {
        let clause = self
            .primitives
            .written_body(primop)
            .and_then(|text| written_clause(self.rt, primop, text, call.args.len()).ok());
        let Some((clause, function)) =
            clause.and_then(|clause| Some((clause, Function::of(&self.rt.heap, clause)?)))
        else {
            return Some(path);
        };
        // It calls nothing but what it is given, so it may stand inside itself.
        if call.args.len() > super::calls::MOST_ARGUMENTS
            || !self.should_inline(call, function, MOST_INLINED, true)
        {
            return Some(path);
        }
        let args = self.with_rest(call, &mut path, function);
        self.inline(Call { args: &args, ..call }, path, function, Place::Constant(clause), None);
        None
    }

    fn should_inline(&mut self, call: Call, function: Function, largest: usize, may_recur: bool) -> bool {
        let Some(cps) = cps_if_any(self.rt, function) else { return false };
        let callers = calls_around(&self.activations, call.id, ContId::ENTRY).map(|(caller, _)| caller);
        // What is no larger than its call is inlined however much else has been.
        let most = if cps.conts.len() <= 6 { 4 * MOST_INLINED } else { MOST_INLINED };
        cps.conts.len() <= largest
            && self.inlined_terms < most
            && call.base.index() + cps.frame < MAX_FRAME
            && callers.clone().count() < DEEPEST_INLINING
            && (may_recur
                || callers.clone().all(|caller| caller.function != function)
                    && !self.calls_itself(function, &cps))
    }

    fn calls_itself(&self, function: Function, cps: &Cps) -> bool {
        cps.conts.iter().any(|cont| match cont.term {
            Term::Global { binding, .. } => {
                Function::of(&self.rt.heap, self.rt.heap.field(binding, CELL_CONTENT)) == Some(function)
            }
            Term::Call { operator, .. } => operator == Atom::Var(Var::ITSELF),
            _ => false,
        })
    }

    /// Compiles a function's body in place, in the part of the frame from the call's base up.
    pub(super) fn inline(
        &mut self,
        call: Call,
        path: Path,
        function: Function,
        closure: Place,
        captures: Option<Vec<Place>>,
    ) {
        let cps = cps_if_any(self.rt, function).expect("it was converted to be sized up");
        self.inlined_terms += cps.conts.len();
        let (id, site) = (self.activations.len(), self.here);
        let caller = Caller::Inlined { activation: call.id, cont: call.at, next: call.next };
        self.activations.push(Activation { captures, ..Activation::new(function, cps, call.base, caller) });
        self.frontiers.push(Frontier::default());
        let values = std::iter::once(closure).chain(call.args.iter().copied()).collect();
        self.frontiers[id].waiting.insert(ContId::ENTRY, vec![Arrival { path, values }]);
        stacker::maybe_grow(64 << 10, 1 << 20, || self.run(id));
        self.here = site;
    }

    /// Calls the escape of an inlined `call/ec`.
    pub(super) fn escape(&mut self, id: ActivationId, path: Path, value: Place) {
        let Caller::Inlined { activation, next, .. } = self.activations[id].caller else {
            unreachable!("a receiver without a closure was inlined")
        };
        self.pass(activation, next, path, value);
    }
}
