//! Checks of arguments, results and `let` values: removed where facts prove them, turned into
//! guards where they are likely to pass, and left to the predicate engine otherwise.

use super::calls::{Call, Target};
use super::flow::slots_after;
use super::{Path, Specializer};
use crate::code::{Op, Slot};
use crate::compile::cps::{ContId, Next};
use crate::compile::facts::{Fact, Shape, entails};
use crate::compile::template;
use crate::compile::unit::{ActivationId, Caller, Exit, Place, Point, Site, tail_chain};
use crate::heap::{Kind, Kinds};
use crate::model::{Function, Pred, Term};

impl Specializer<'_> {
    /// Compiles the checking entry, and gives the path from the entry after it.
    pub(super) fn check_arguments(&mut self, path: Path, params: &[Place]) -> Path {
        let function = self.activations[0].function;
        let preds = self.parameter_preds(function, params.len());
        let passed = match &preds {
            Some(preds) if self.optimize || preds.is_empty() => {
                self.guard_each(path, params, preds, self.top(0))
            }
            _ => {
                self.exit(path);
                None
            }
        };
        let mut path = Path { openings: passed.unwrap_or_default().openings, ..Path::default() };
        self.entry = Some(self.graph.label(&mut path.openings));
        for (&param, &pred) in params.iter().zip(preds.iter().flatten()) {
            self.assume(&mut path, param, pred);
        }
        if function.fun_pred(&self.rt.heap).is_none() {
            self.emit(&mut path, Op::WaitOwn {});
        }
        path
    }

    pub(super) fn check_values(
        &mut self,
        mut path: Path,
        pred: Place,
        values: &[Place],
        base: Slot,
        next: ContId,
    ) {
        let Site { activation: id, cont: at, .. } = self.site();
        let preds = self.positions(pred, values.len());
        if let (Some(preds), true) = (&preds, self.speculates(id, at)) {
            let spare = self.top(id);
            return self
                .guard_each(path, values, preds, spare)
                .into_iter()
                .for_each(|path| self.arrive(id, next, path, values));
        }
        if self.is_in_check() {
            return self.exit(path);
        }
        self.lay_out(&mut path, base, Some(pred), values);
        self.set_site(Site { after: Some(Point::Binding(id, next, base)), ..self.site() });
        self.emit(&mut path, Op::CheckValues { base, count: values.len() as u16 });
        let checked = slots_after(base, values.len());
        for (index, &value) in checked.iter().enumerate() {
            path.facts.set(base.plus(index + 1), Fact::ANY);
            preds.iter().for_each(|preds| self.assume(&mut path, value, preds[index]));
        }
        self.arrive(id, next, path, &checked);
    }

    /// The result-preds that a value must pass when activation `id` returns it, innermost first.
    pub(super) fn result_checks(&self, id: ActivationId) -> Vec<(Function, Pred)> {
        let check = |function: Function| Some((function, function.preds(&self.rt.heap)?.1));
        let checks = tail_chain(&self.activations, id).filter_map(|activation| check(activation.function));
        checks.filter(|&(_, pred)| pred != self.rt.preds.top).collect()
    }

    pub(super) fn return_from(&mut self, id: ActivationId, path: Path, value: Place) {
        let (outer_site, spare) = (self.here, self.top(id));
        let at = self.frontiers[id].reached.unwrap_or(ContId::ENTRY);
        self.set_site(Site {
            activation: id,
            cont: at,
            exit: Exit::Generalize(Point::Passing(id, Next::Return, value)),
            after: None,
        });
        let preds: Vec<Pred> = self.result_checks(id).into_iter().map(|(_, pred)| pred).collect();
        let lambda = self.activations[id].function.lambda(&self.rt.heap);
        let speculates = self.optimize && (self.is_in_check() || !template(self.rt, lambda).general_result);
        if !speculates && !preds.iter().all(|&pred| self.proves(&path, value, pred)) {
            let call = Call { id, at, args: &[], base: self.activations[id].offset, next: Next::Return };
            self.transfer(call, path, Target::Value(value), None);
        } else if let Some(mut path) = self.guard_each(path, &vec![value; preds.len()], &preds, spare) {
            match tail_chain(&self.activations, id).last().map(|outermost| outermost.caller) {
                Some(Caller::Inlined { activation, next, .. }) => self.pass(activation, next, path, value),
                Some(Caller::Check) => {
                    let (held, refused) = self.split_on_truth(path, value);
                    refused.into_iter().for_each(|path| self.exit(path));
                    self.passed_checks.last_mut().expect("a check is being inlined").extend(held);
                }
                _ => {
                    let a = self.slot_of(&mut path, value, spare);
                    self.emit(&mut path, Op::Return { a });
                }
            }
        }
        self.here = outer_site;
    }

    /// The predicate of each of `count` values, if checking their list by `pred` comes to that.
    pub(super) fn positions(&mut self, pred: Place, count: usize) -> Option<Vec<Pred>> {
        let pred = Pred::new(pred.constant()?)?;
        if self.rt.accepted_kinds(pred).contains(Kind::List) {
            return Some(vec![self.rt.preds.top; count]);
        }
        Some(pred.positions(&self.rt.heap, count)?.collect())
    }

    pub(super) fn proves(&mut self, path: &Path, value: Place, pred: Pred) -> bool {
        self.fact(path, value).proves(self.rt, pred)
            || value
                .constant()
                .is_some_and(|value| self.is_lasting(pred) && self.rt.quick_check(pred, value) == Some(true))
    }

    fn is_lasting(&mut self, pred: Pred) -> bool {
        self.trusts_predicates && self.rt.is_lasting(pred) && self.may_assume_predicates()
    }

    /// What passing `pred` says of a value from then on.
    pub(super) fn shape_of(&mut self, pred: Pred) -> Shape {
        let kinds = self.rt.admitted_kinds(pred);
        let says_more = !kinds.is_within(self.rt.accepted_kinds(pred));
        Shape { kinds, pred: (says_more && self.is_lasting(pred)).then_some(pred) }
    }

    /// Whether passing a list shape says anything of the elements, which a mark could lie about.
    pub(super) fn may_assume_honest_lists(&mut self) -> bool {
        self.rt.list_shapes_are_honest() && self.may_assume_predicates()
    }

    /// Notes that `value` has passed `pred`.
    pub(super) fn assume(&mut self, path: &mut Path, value: Place, pred: Pred) {
        let (Place::Slot(slot), true) = (value, self.optimize) else { return };
        let (mut fact, shape) = (self.fact(path, value), self.shape_of(pred));
        fact.own = self.narrowed(fact.own, shape);
        if let Term::Elt(element) = *pred.term(&self.rt.heap)
            && self.may_assume_honest_lists()
        {
            let shape = self.shape_of(element);
            fact.elements = self.narrowed(fact.elements, shape);
        }
        path.facts.set(slot, fact);
    }

    fn narrowed(&mut self, old: Shape, new: Shape) -> Shape {
        let says_more = |&new: &Pred| !old.pred.is_some_and(|old| entails(self.rt, old, new));
        Shape { kinds: old.kinds & new.kinds, pred: new.pred.filter(says_more).or(old.pred) }
    }

    pub(super) fn assume_kinds(&mut self, path: &mut Path, value: Place, kinds: Kinds) {
        if let Place::Slot(slot) = value {
            let mut fact = self.fact(path, value);
            fact.own.kinds = fact.own.kinds & kinds;
            path.facts.set(slot, fact);
        }
    }
}
