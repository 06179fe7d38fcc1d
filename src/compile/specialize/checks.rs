//! Checks of arguments, results and `let` values: removed where facts prove them, turned into
//! guards where they are likely to pass, and left to the predicate engine otherwise.

use super::calls::{Call, Target};
use super::flow::slots_after;
use super::{Path, Specializer};
use crate::code::{Context, Op, Slot};
use crate::compile::cps::{ContId, Next};
use crate::compile::facts::Fact;
use crate::compile::parameter_pred;
use crate::compile::unit::{ActivationId, Caller, Place, Point, Site, tail_chain};
use crate::heap::Kind;
use crate::model::{Function, Pred};

impl Specializer<'_> {
    /// Compiles the checking entry, and gives the path from the entry after it.
    pub(super) fn check_arguments(&mut self, mut path: Path, params: &[Place]) -> Path {
        let function = self.activations[0].function;
        let preds = self.entry_preds(function);
        self.emit(&mut path, Op::Push { context: Context::Place });
        self.note_examples(&mut path, params.len());
        let mut passed = match &preds {
            Some(preds) if self.optimize || preds.is_empty() => {
                self.guard_each(path, params, preds, self.top(0))
            }
            _ => self.insist((None, Some(path))),
        };
        // The calls that a check makes would otherwise take the place of the call that is to be blamed.
        self.keeps_place = self.checking.real_calls > 0;
        if self.keeps_place {
            passed.iter_mut().for_each(|path| drop(self.emit(path, Op::PopPlace {})));
        }
        let mut path = Path { openings: passed.unwrap_or_default().openings, ..Path::default() };
        self.entry = Some(self.graph.label(&mut path.openings));
        self.note_examples(&mut path, params.len());
        for (&param, &pred) in params.iter().zip(preds.iter().flatten()) {
            self.assume(&mut path, param, pred);
        }
        if function.fun_pred(&self.rt.heap).is_none() {
            self.emit(&mut path, Op::WaitOwn {});
        }
        path
    }

    /// The predicate of each parameter, with that of a rest parameter's list last.
    fn entry_preds(&mut self, function: Function) -> Option<Vec<Pred>> {
        let ((required, has_rest), (args, _)) =
            (function.arity(&self.rt.heap), function.preds(&self.rt.heap)?);
        if !has_rest {
            return self.positions(Place::Constant(args.value()), required);
        }
        if self.rt.accepted_kinds(args).contains(Kind::List) {
            return Some(vec![self.rt.preds.top; required + 1]);
        }
        args.list_parts(&self.rt.heap).filter(|(items, rest)| items.len() >= required || rest.is_some())?;
        Some((0..=required).map(|index| parameter_pred(self.rt, function, index)).collect())
    }

    pub(super) fn check_values(
        &mut self,
        path: Path,
        pred: Place,
        values: &[Place],
        base: Slot,
        next: ContId,
    ) {
        let id = self.site().activation;
        let preds = self.positions(pred, values.len());
        let general = |this: &mut Self, mut path: Path| {
            this.lay_out(&mut path, base, Some(pred), values);
            this.call_site(Point::Binding(id, next, base));
            this.emit(&mut path, Op::CheckValues { base, count: values.len() as u16 });
            let checked = slots_after(base, values.len());
            for (index, &value) in checked.iter().enumerate() {
                this.facts.set(&mut path.facts, base.plus(index + 1), Fact::ANY);
                preds.iter().for_each(|preds| this.assume(&mut path, value, preds[index]));
            }
            this.arrive(id, next, path, &checked);
        };
        let fast = |this: &mut Self, path| match &preds {
            Some(preds) => this
                .guard_each(path, values, preds, this.top(id))
                .into_iter()
                .for_each(|path| this.arrive(id, next, path, values)),
            None => general(this, path),
        };
        self.speculate(path, fast, general);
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
        self.set_site(Site::new(id, at, Point::Passing(id, Next::Return, value)));
        let mut preds: Vec<Pred> = self.result_checks(id).into_iter().map(|(_, pred)| pred).collect();
        preds.retain(|&pred| !self.proves(self.fact(&path, value), pred));
        let call = Call { id, at, args: &[], base: self.activations[id].offset, next: Next::Return };
        if preds.is_empty() {
            self.starts_generally = false;
            self.leave(id, path, value);
        } else {
            self.speculate(
                path,
                |this, path| {
                    this.guard_each(path, &vec![value; preds.len()], &preds, spare)
                        .into_iter()
                        .for_each(|path| this.leave(id, path, value))
                },
                |this, path| this.transfer(call, path, Target::Value(value), None),
            );
        }
        self.here = outer_site;
    }

    /// Returns a value from activation `id` that has passed all its `result_checks`.
    pub(super) fn leave(&mut self, id: ActivationId, mut path: Path, value: Place) {
        match tail_chain(&self.activations, id).last().map(|outermost| outermost.caller) {
            Some(Caller::Inlined { activation, next, .. }) => self.pass(activation, next, path, value),
            _ => {
                let a = self.slot_of(&mut path, value, self.top(id));
                self.emit(&mut path, Op::Return { a });
            }
        }
    }

    /// The predicate of each of `count` values, if checking their list by `pred` comes to that.
    pub(super) fn positions(&mut self, pred: Place, count: usize) -> Option<Vec<Pred>> {
        let pred = Pred::new(pred.constant()?)?;
        if self.rt.accepted_kinds(pred).contains(Kind::List) {
            return Some(vec![self.rt.preds.top; count]);
        }
        Some(pred.positions(&self.rt.heap, count)?.collect())
    }
}
