//! Guards: a predicate taken apart into PRIMs that exit unless it plainly holds.
//!
//! A guard need only be sufficient. When it exits, the full check runs and has the last word.

use super::{Path, Specializer};
use crate::code::{Op, Pc, Slot};
use crate::compile::facts::Fact;
use crate::compile::unit::{Caller, Place};
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Function, Pred, Term};

/// A predicate that is wider or deeper than this is left whole, to the predicate engine.
const MOST_PARTS: usize = 12;
const DEEPEST: usize = 3;

/// The value that is guarded, and the room that there is to do it in.
#[derive(Clone, Copy)]
struct Subject {
    value: Place,
    spare: Slot,
    depth: usize,
}

impl Subject {
    fn deeper(self) -> Subject {
        Subject { depth: self.depth + 1, ..self }
    }
}

impl Specializer<'_> {
    pub(super) fn guard_each(
        &mut self,
        path: Path,
        values: &[Place],
        preds: &[Pred],
        spare: Slot,
    ) -> Option<Path> {
        values.iter().zip(preds).try_fold(path, |path, (&value, &pred)| self.guard(path, value, pred, spare))
    }

    /// The path on which `value` has passed `pred`, if there can be one. The others exit.
    pub(super) fn guard(&mut self, path: Path, value: Place, pred: Pred, spare: Slot) -> Option<Path> {
        self.guard_subject(path, Subject { value, spare, depth: 0 }, pred)
    }

    fn guard_subject(&mut self, mut path: Path, subject: Subject, pred: Pred) -> Option<Path> {
        if self.proves(&path, subject.value, pred) {
            return Some(path);
        }
        if self.is_decided_by_kind(&path, subject.value, pred) {
            let accepted = self.rt.accepted_kinds(pred);
            self.guard_kinds(&mut path, subject, accepted);
            return Some(path);
        }
        let rest = self.fact(&path, subject.value).rest;
        let term = match pred.term(&self.rt.heap) {
            Term::And(parts) | Term::Or(parts) | Term::List { items: parts, .. }
                if parts.len() > MOST_PARTS =>
            {
                None
            }
            term => (subject.depth < DEEPEST).then(|| term.clone()),
        };
        let mut path = match term {
            Some(Term::And(parts)) => {
                parts.iter().try_fold(path, |path, &part| self.guard_subject(path, subject.deeper(), part))
            }
            Some(Term::Or(parts)) => self.guard_alternatives(path, subject, pred, &parts),
            Some(Term::Eq(_)) => self.guard_alternatives(path, subject, pred, &[pred]),
            Some(Term::List { items, rest: None }) => self.guard_items(path, subject, &items, true),
            Some(Term::Elt(element)) if rest.is_some_and(|rest| rest.proves(self.rt, element)) => {
                self.guard_items(path, subject, &[element], false)
            }
            Some(Term::Opaque { function: Some(closure), .. }) => {
                self.guard_by_function(path, subject, pred, closure)
            }
            _ => self.guard_whole(path, subject, pred),
        }?;
        self.assume(&mut path, subject.value, pred);
        Some(path)
    }

    fn is_decided_by_kind(&mut self, path: &Path, value: Place, pred: Pred) -> bool {
        (self.fact(path, value).own.kinds & self.rt.admitted_kinds(pred))
            .is_within(self.rt.accepted_kinds(pred))
    }

    fn guard_kinds(&mut self, path: &mut Path, Subject { value, spare, .. }: Subject, kinds: Kinds) {
        if !self.fact(path, value).own.kinds.is_within(kinds) {
            let a = self.slot_of(path, value, spare);
            self.emit(
                path,
                if kinds == Kinds::of(Kind::Integer) {
                    Op::GuardInteger { a }
                } else {
                    Op::GuardKind { a, kinds }
                },
            );
            self.assume_kinds(path, value, kinds);
        }
    }

    /// Kinds and single values can be tried without harm. Any other part may run a function, which
    /// could fail outward, so it must be the last.
    fn guard_alternatives(
        &mut self,
        mut path: Path,
        subject: Subject,
        pred: Pred,
        parts: &[Pred],
    ) -> Option<Path> {
        let open: Vec<Pred> = parts
            .iter()
            .copied()
            .filter(|&part| !self.is_decided_by_kind(&path, subject.value, part))
            .collect();
        let single_value = |part: &Pred| match *part.term(&self.rt.heap) {
            Term::Eq(value) if !value.is_boxed_number() => Some(value),
            _ => None,
        };
        let values: Vec<Value> = open.iter().map_while(single_value).collect();
        let last = match open[values.len()..] {
            [] => None,
            [last] if last != pred => Some(last),
            _ => return self.guard_whole(path, subject, pred),
        };
        let (a, kinds, target) =
            (self.slot_of(&mut path, subject.value, subject.spare), self.rt.accepted_kinds(pred), Pc::NONE);
        let by_kind = (!kinds.is_empty()).then_some(Op::IfKind { a, kinds, target });
        let mut passed = Vec::new();
        for condition in
            by_kind.into_iter().chain(values.into_iter().map(|value| Op::IfIs { a, value, target }))
        {
            let (yes, no) = self.fork(path, condition);
            passed.push(yes);
            path = no;
        }
        match last {
            Some(last) => passed.extend(self.guard_subject(path, subject.deeper(), last)),
            None => self.exit(path),
        }
        self.join(passed)
    }

    /// Guards the first elements of a list, and if `is_exact`, that it has no more.
    fn guard_items(
        &mut self,
        mut path: Path,
        subject: Subject,
        items: &[Pred],
        is_exact: bool,
    ) -> Option<Path> {
        let (rest, item) = (subject.spare, subject.spare.plus(1));
        let mut a = self.slot_of(&mut path, subject.value, rest);
        for &pred in items {
            let value = self.produce(&mut path, Op::Car { to: item, a }, item, Fact::ANY);
            path =
                self.guard_subject(path, Subject { value, spare: item.plus(1), ..subject.deeper() }, pred)?;
            if is_exact {
                self.produce(&mut path, Op::Cdr { to: rest, a }, rest, Fact::ANY);
                a = rest;
            }
        }
        if !is_exact {
            return Some(path);
        }
        let (ended, longer) = self.fork(path, Op::IfEmpty { a, target: Pc::NONE });
        self.exit(longer);
        Some(ended)
    }

    fn guard_by_function(
        &mut self,
        mut path: Path,
        subject: Subject,
        pred: Pred,
        closure: Value,
    ) -> Option<Path> {
        let Subject { value, spare, .. } = subject;
        let function = Function::of(&self.rt.heap, closure);
        let preds = function.and_then(|function| self.parameter_preds(function, 1));
        let (Some(function), Some(preds)) = (function, preds) else {
            return self.guard_whole(path, subject, pred);
        };
        self.passed_checks.push(Vec::new());
        if !self.should_inline(self.site().activation, function, spare, false)
            || !self.may_assume_predicates()
        {
            self.passed_checks.pop();
            return self.guard_whole(path, subject, pred);
        }
        let admitted = self.rt.admitted_kinds(pred);
        self.guard_kinds(&mut path, subject, admitted);
        if let Some(path) = self.guard(path, value, preds[0], spare) {
            self.inline(path, function, Place::Constant(closure), &[value], spare, Caller::Check);
        }
        let held = self.passed_checks.pop().unwrap_or_default();
        self.join(held)
    }

    fn guard_whole(&mut self, mut path: Path, subject: Subject, pred: Pred) -> Option<Path> {
        let a = self.slot_of(&mut path, subject.value, subject.spare);
        let accepted = match *pred.term(&self.rt.heap) {
            Term::Elt(element) => self.rt.accepted_kinds(element).0 as u32,
            _ => 0,
        };
        self.emit(
            &mut path,
            if accepted == 0 { Op::GuardHolds { a, pred } } else { Op::GuardElements { a, accepted, pred } },
        );
        Some(path)
    }
}
