//! Calls of generic functions whose methods are known.
//!
//! Where the methods look inside their arguments, or only at kinds, dispatch becomes the tests of their
//! predicates, most specific first. Where marks choose among them, it is one look-up at run time.

use super::calls::{Call, Target};
use super::predicates::Subject;
use super::{Path, Specializer, Split};
use crate::code::{Op, Pc, Slot};
use crate::compile::shapes::{are_disjoint, may_have_part};
use crate::compile::unit::Place;
use crate::heap::{CELL_CONTENT, CELL_PRED, Kind, Tag, Value};
use crate::model::{Function, Method, Pred, Term};
use crate::pred::Engine;

/// A generic with more methods than this is not searched at all.
const MOST_METHODS: usize = 64;
const MOST_TESTED: usize = 16;
/// A look-up can go by any two of so many arguments.
const MOST_POSITIONS: usize = 4;

/// A method that takes the call's count of arguments, and the predicate of each.
#[derive(Clone)]
struct Candidate {
    method: Method,
    preds: Vec<Pred>,
}

fn few(methods: &[Method]) -> Option<Vec<Method>> {
    (methods.len() <= MOST_METHODS).then(|| methods.to_vec())
}

impl Specializer<'_> {
    pub(super) fn call_generic(&mut self, call: Call, path: Path, generic: Value) {
        let methods = few(self.rt.methods_of(generic))
            .filter(|_| self.may_assume_unchanged(generic) && self.may_assume_predicates());
        let Some(candidates) = methods.and_then(|methods| self.candidates(methods, call.args.len())) else {
            return self.look_up(call, path, generic, (0..call.args.len()).collect(), None);
        };
        let has = |sought: fn(&Term) -> bool| {
            candidates
                .iter()
                .flat_map(|candidate| &candidate.preds)
                .any(|pred| may_have_part(&self.rt.heap, *pred, sought))
        };
        let is_by_marks = has(|term| matches!(term, Term::Opaque { function: None, .. }))
            && !has(|term| {
                !matches!(
                    term,
                    Term::Top
                        | Term::Kind(_)
                        | Term::And(_)
                        | Term::Or(_)
                        | Term::Not(_)
                        | Term::Opaque { function: None, .. }
                )
            });
        if candidates.len() == 1 || !is_by_marks && candidates.len() <= MOST_TESTED {
            return self.decide(call, path, candidates);
        }
        // An argument that all the methods ask the same of cannot choose among them, and need only pass.
        let (mut choosing, mut path) = (Vec::new(), path);
        for (position, &arg) in call.args.iter().enumerate() {
            match candidates.first().map(|first| first.preds[position]).filter(|&pred| {
                let is_cheap = |this: &mut Self| {
                    call.args.len() > 2 || this.rt.accepted_kinds(pred) == this.rt.admitted_kinds(pred)
                };
                candidates.iter().all(|other| other.preds[position] == pred) && is_cheap(self)
            }) {
                Some(pred) => match self.guard(path, arg, pred, call.spare()) {
                    Some(passed) => path = passed,
                    None => return,
                },
                None => choosing.push(position),
            }
        }
        let mut results = candidates.iter().map(|candidate| {
            Some(Function::of(&self.rt.heap, candidate.method.callable)?.preds(&self.rt.heap)?.1)
        });
        let result = results.next().flatten().filter(|&first| results.all(|result| result == Some(first)));
        self.look_up(call, path, generic, choosing, result);
    }

    /// Leaves the choice to run time, where it is cached by the arguments at the `choosing` positions.
    fn look_up(
        &mut self,
        call: Call,
        path: Path,
        generic: Value,
        choosing: Vec<usize>,
        result: Option<Pred>,
    ) {
        let target = match choosing[..] {
            [first @ second] | [first, second] if call.args.len() <= MOST_POSITIONS => {
                Target::Generic(generic, [first as u8, second as u8])
            }
            _ => Target::Unknown(Place::Constant(generic)),
        };
        self.transfer(call, path, target, result);
    }

    /// `next-method`, whose list of arguments `call` is about to make. It gives the path back unless the
    /// running method is known, or can be guessed.
    pub(super) fn call_next_method(&mut self, call: Call, path: Path, operands: &[Place]) -> Option<Path> {
        let (heap, &[_, running]) = (&self.rt.heap, operands) else { return Some(path) };
        let guess = self.running_closure().filter(|_| running == Place::Slot(Slot(0)));
        let Some(method) = running.constant().or(guess) else { return Some(path) };
        // The method's closure holds the box of the generic that it was defined on.
        let holds_it = |&cell: &Value| {
            cell.has_tag(Tag::CELL)
                && heap.field(cell, CELL_CONTENT).kind() == Kind::Generic
                && heap.field(cell, CELL_PRED) == self.rt.preds.bottom.value()
        };
        let mut boxes = heap.fields(method).iter().copied().filter(holds_it);
        let Some(cell) = operands[0]
            .constant()
            .filter(holds_it)
            .or_else(|| boxes.next().filter(|_| boxes.next().is_none()))
        else {
            return Some(path);
        };
        let generic = heap.field(cell, CELL_CONTENT);
        let is_known = self.may_assume_unchanged(cell)
            && self.may_assume_unchanged(generic)
            && self.may_assume_predicates();
        let Some(candidates) =
            is_known.then(|| self.less_specific(generic, method, call.args.len())).flatten()
        else {
            return Some(path);
        };
        let call = self.consuming(call, call.args);
        let is_as_guessed = match running {
            Place::Slot(a) => self.split(path, Op::IfIs { a, value: method, target: Pc::NONE }),
            Place::Constant(_) => (Some(path), None),
        };
        let path = self.insist(is_as_guessed)?;
        self.decide(call, path, candidates);
        None
    }

    fn less_specific(&mut self, generic: Value, method: Value, count: usize) -> Option<Vec<Candidate>> {
        let method = self.rt.method(method);
        let running =
            Candidate { method, preds: self.positions(Place::Constant(method.args_pred.value()), count)? };
        let mut kept = Vec::new();
        for candidate in self.candidates(few(self.rt.own_methods(generic))?, count)? {
            if !self.are_exclusive(&running, &candidate) && self.beats(&running, &candidate)? {
                kept.push(candidate);
            }
        }
        (kept.len() <= MOST_TESTED).then_some(kept)
    }

    fn candidates(&mut self, methods: Vec<Method>, count: usize) -> Option<Vec<Candidate>> {
        let mut candidates = Vec::new();
        for method in methods {
            match self.positions(Place::Constant(method.args_pred.value()), count) {
                _ if !method.arity.accepts(count) => {}
                Some(preds) => candidates.push(Candidate { method, preds }),
                None => drop(method.args_pred.list_parts(&self.rt.heap)?),
            }
        }
        Some(candidates)
    }

    /// Whether `a` is strictly the more specific whenever both apply, if that is settled.
    fn beats(&mut self, a: &Candidate, b: &Candidate) -> Option<bool> {
        Some(a.method.callable != b.method.callable && self.is_within(a, b)? && !self.is_within(b, a)?)
    }

    fn is_within(&mut self, a: &Candidate, b: &Candidate) -> Option<bool> {
        // Where `a` names the argument, `b` has just accepted that very value.
        let names_it = |rt: &Engine, pred: Pred| matches!(pred.term(&rt.heap), Term::Eq(value) if !value.is_in(rt.vouching_kinds()));
        let by_position = matches!(a.method.args_pred.term(&self.rt.heap), Term::List { rest: None, .. })
            && b.method.args_pred.list_parts(&self.rt.heap).is_some()
            && a.preds.iter().zip(&b.preds).all(|(&p, &q)| {
                names_it(self.rt, p) || matches!(self.rt.settled_implies(p, q), Ok(Some(true)))
            });
        if by_position {
            Some(true)
        } else {
            self.rt.settled_implies(a.method.args_pred, b.method.args_pred).ok()?
        }
    }

    fn are_exclusive(&mut self, a: &Candidate, b: &Candidate) -> bool {
        a.preds.iter().zip(&b.preds).any(|(&p, &q)| are_disjoint(self.rt, p, q))
    }

    /// Tries each method in turn. One that applies is called, unless a rival does too: that, and no
    /// method at all, miss.
    fn decide(&mut self, call: Call, path: Path, mut candidates: Vec<Candidate>) {
        candidates.retain(|candidate| {
            candidate
                .preds
                .iter()
                .zip(call.args)
                .all(|(&pred, &arg)| !(self.rt.admitted_kinds(pred) & self.kinds(&path, arg)).is_empty())
        });
        let beaten = |a: &Candidate| {
            candidates.iter().filter(|b| !self.are_exclusive(a, b) && self.beats(a, b) == Some(true)).count()
        };
        let mut ranked: Vec<(usize, &Candidate)> = candidates.iter().map(beaten).zip(&candidates).collect();
        ranked.sort_by_key(|&(beaten, _)| std::cmp::Reverse(beaten));
        let mut untried = Some(path);
        for (index, &(_, candidate)) in ranked.iter().enumerate() {
            let Some(path) = untried else { break };
            let (mut chosen, other) = self.applies(call, path, candidate);
            untried = other;
            for &(_, rival) in &ranked[index + 1..] {
                if !self.are_exclusive(candidate, rival) && self.beats(candidate, rival) != Some(true) {
                    let (tied, clear) = chosen.map_or((None, None), |path| self.applies(call, path, rival));
                    chosen = self.insist((clear, tied));
                }
            }
            chosen.into_iter().for_each(|path| self.call_method(call, path, candidate.method.callable));
        }
        self.insist((None, untried));
    }

    fn applies(&mut self, call: Call, path: Path, candidate: &Candidate) -> Split {
        // The kinds of all the arguments come first, so that no function runs for a method that they rule out.
        let mut split = (Some(path), None);
        for (&arg, &pred) in call.args.iter().zip(&candidate.preds).skip(1) {
            let kinds = self.rt.admitted_kinds(pred);
            split = self.and_then(split, |this, path| this.split_on_kinds(path, arg, kinds, call.spare()));
        }
        call.args.iter().zip(&candidate.preds).fold(split, |so_far, (&arg, &pred)| {
            self.and_then(so_far, |this, path| this.test(path, Subject::new(arg, call.spare()), pred))
        })
    }

    fn call_method(&mut self, call: Call, path: Path, method: Value) {
        match Function::of(&self.rt.heap, method)
            .filter(|&function| self.parameter_preds(function, call.args.len()).is_some())
        {
            Some(function) => self.call_checked(call, path, function, Place::Constant(method)),
            None if method.kind() == Kind::Primop => self.call_primop(call, path, method),
            None => self.transfer(call, path, Target::Unknown(Place::Constant(method)), None),
        }
    }
}
