//! A predicate is code: this turns one into branches, wherever it is checked.
//!
//! Connectives become branches, a list shape becomes loads, and a value-pred becomes a call that the
//! inliner may take. A large or recursive predicate is a call of its *checker*, a function that is
//! compiled by this same code. The test is exact. It ignores marks but for sub-preds, so a value whose
//! marks could vouch for it is left to the engine's interpreter.
//!
//! A check has no CPS of its own. If its code is undone half-way, it is made again from its start,
//! which the language allows: how often a value-pred's function runs is unspecified.

use rustc_hash::FxHashMap;

use super::calls::Call;
use super::{Path, Specializer, Split};
use crate::code::{Label, MAX_FRAME, Op, Pc, Slot};
use crate::compile::cps::{Next, Term as CpsTerm};
use crate::compile::facts::{Facts, Origin};
use crate::compile::shapes::{runs_functions, tags};
use crate::compile::template::cps_if_any;
use crate::compile::unit::{Place, Site};
use crate::compile::{Exit, checker};
use crate::heap::{CELL_CONTENT, Kind, Kinds, Value};
use crate::model::{Function, Intrinsic, Pred, Term};

/// Weights are roughly PRIMs. From this one on, an answer is worth a bit on the value.
const WORTH_REMEMBERING: usize = 12;
const HEAVIEST_INLINED: usize = 48;
const MOST_INLINED: usize = 2000;
const MOST_COPIES: usize = 3;
/// A heavier or deeper predicate is left to the interpreter.
const HEAVIEST: usize = 2000;
const DEEPEST: usize = 24;
/// A wider union is too, since the interpreter has an index for it.
const WIDEST_UNION: usize = 48;

/// The state of the checks that are being compiled.
#[derive(Default)]
pub(super) struct Checking {
    /// The `Site::restart` of the outermost.
    pub restart: Option<u32>,
    pub outermost: Option<Pred>,
    /// The predicates that are being taken apart, outermost first.
    open: Vec<Pred>,
    /// The calls whose value is a test's answer, outermost first.
    pub questions: Vec<Question>,
    /// How many such calls there have been, and how many calls of any sort that were not inlined.
    asked: usize,
    pub real_calls: usize,
    inlined_weight: usize,
    /// How often each predicate has been tested behind its bit.
    copies: FxHashMap<Pred, usize>,
    weights: FxHashMap<Pred, Option<usize>>,
}

pub(super) struct Question {
    pub yes: Vec<Path>,
    pub no: Vec<Path>,
    facts: Facts,
    /// Where a `predicate` failure leads, once some call could raise one.
    catch: Option<Label>,
}

/// The value that is tested.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    pub value: Place,
    /// The lowest slot that the test may use.
    pub spare: Slot,
    /// Whether failing is a failure, and so need not be quick.
    pub must_pass: bool,
    /// Whether a test around this one remembers its answer on the same value.
    pub is_remembered: bool,
}

impl Subject {
    pub fn new(value: Place, spare: Slot) -> Subject {
        Subject {
            value,
            spare: value.slot().map_or(spare, |slot| spare.max(slot.plus(1))),
            must_pass: false,
            is_remembered: false,
        }
    }

    /// A part of this subject, which lies in `slot`.
    pub fn part(self, slot: Slot) -> Subject {
        Subject { must_pass: self.must_pass, ..Subject::new(Place::Slot(slot), self.spare) }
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

    /// The path on which `value` has passed `pred`, if there can be one. The other misses.
    pub(super) fn guard(&mut self, path: Path, value: Place, pred: Pred, spare: Slot) -> Option<Path> {
        let (subject, asked) =
            (Subject { must_pass: true, ..Subject::new(value, spare) }, self.checking.asked);
        match self.test(path, subject, pred) {
            (yes, Some(mut no)) if self.checking.asked > asked => {
                let a = self.slot_of(&mut no, value, subject.spare);
                self.emit(&mut no, Op::Refuse { a, pred });
                yes
            }
            split => self.insist(split),
        }
    }

    pub(super) fn guard_kinds(
        &mut self,
        path: Path,
        value: Place,
        kinds: Kinds,
        spare: Slot,
    ) -> Option<Path> {
        let split = self.split_on_kinds(path, value, kinds, spare);
        self.insist(split)
    }

    /// The paths on which the subject passes `pred`, and fails it.
    pub(super) fn test(&mut self, path: Path, subject: Subject, pred: Pred) -> Split {
        if self.proves(self.fact(&path, subject.value), pred) {
            return (Some(path), None);
        }
        if self.checking.outermost.is_none() {
            let here = self.here;
            self.checking.outermost = Some(pred);
            self.set_site(self.site());
            let split = self.test(path, subject, pred);
            (self.checking.outermost, self.here) = (None, here);
            return split;
        }
        let (accepted, admitted) = (self.rt.accepted_kinds(pred), self.rt.admitted_kinds(pred));
        let by_kind = self.split_on_kinds(path, subject.value, accepted, subject.spare);
        self.or_else(by_kind, |this, path| {
            if (this.kinds(&path, subject.value) & admitted).is_empty() {
                return (None, Some(path));
            }
            let (mut yes, no) =
                stacker::maybe_grow(64 << 10, 1 << 20, || this.test_unless_marked(path, subject, pred));
            yes.iter_mut().for_each(|yes| this.assume(yes, subject.value, pred));
            (yes, no)
        })
    }

    /// Goes on testing where `first` is so.
    pub(super) fn and_then(
        &mut self,
        (yes, no): Split,
        second: impl FnOnce(&mut Self, Path) -> Split,
    ) -> Split {
        let (yes, later) = yes.map_or((None, None), |yes| second(self, yes));
        (yes, self.join(no.into_iter().chain(later)))
    }

    /// Goes on testing where `first` is not so.
    pub(super) fn or_else(
        &mut self,
        (yes, no): Split,
        second: impl FnOnce(&mut Self, Path) -> Split,
    ) -> Split {
        let (later, no) = no.map_or((None, None), |no| second(self, no));
        (self.join(yes.into_iter().chain(later)), no)
    }

    /// Goes on in one way where `split` is so, and in another where it is not.
    pub(super) fn choose(
        &mut self,
        (yes, no): Split,
        if_so: impl FnOnce(&mut Self, Path) -> Split,
        if_not: impl FnOnce(&mut Self, Path) -> Split,
    ) -> Split {
        let first = yes.map_or((None, None), |yes| if_so(self, yes));
        let second = no.map_or((None, None), |no| if_not(self, no));
        (self.join(first.0.into_iter().chain(second.0)), self.join(first.1.into_iter().chain(second.1)))
    }

    /// The same subject in a slot.
    pub(super) fn held(&mut self, path: &mut Path, subject: Subject) -> (Slot, Subject) {
        let slot = self.slot_of(path, subject.value, subject.spare);
        (slot, Subject { is_remembered: subject.is_remembered, ..subject.part(slot) })
    }

    fn test_unless_marked(&mut self, mut path: Path, subject: Subject, pred: Pred) -> Split {
        if let Term::Opaque { function: None, .. } | Term::Fun { .. } = pred.term(&self.rt.heap) {
            return self.test_by_profile(path, subject, pred);
        }
        let has_room = subject.spare.index() < MAX_FRAME && self.checking.open.len() < 2 * DEEPEST;
        let Some(weight) = self.weight(pred, 0).filter(|_| has_room && self.may_assume_predicates()) else {
            return self.interpret(path, subject, pred);
        };
        if (self.kinds(&path, subject.value) & self.rt.admitted_kinds(pred) & self.rt.vouching_kinds())
            .is_empty()
        {
            return self.test_unless_remembered(path, subject, pred, weight);
        }
        let (a, subject) = self.held(&mut path, subject);
        let is_bare = self.split(path, Op::IfMarked { a, when: false, target: Pc::NONE });
        self.choose(
            is_bare,
            |this, path| this.test_unless_remembered(path, subject, pred, weight),
            |this, path| this.interpret(path, subject, pred),
        )
    }

    /// The code keeps `pred` alive, or its bit would go to another while the code still set it.
    pub(super) fn memo_bit(&mut self, pred: Pred) -> Option<u32> {
        self.rt.memo_bit(pred).inspect(|_| self.kept.push(pred.value()))
    }

    fn test_unless_remembered(
        &mut self,
        mut path: Path,
        subject: Subject,
        pred: Pred,
        weight: usize,
    ) -> Split {
        let fact = self.fact(&path, subject.value);
        let is_new = matches!(fact.origin, Origin::Pair(..));
        let is_own = self.checking.open.is_empty()
            && self.rt.known_checker(pred).and_then(|checker| Function::of(&self.rt.heap, checker))
                == Some(self.activations[0].function);
        let is_heavy = weight > HEAVIEST_INLINED && !is_new || self.checking.inlined_weight > MOST_INLINED;
        let could_remember = !(fact.own.kinds & self.rt.admitted_kinds(pred) & REMEMBERING).is_empty()
            && !matches!(pred.term(&self.rt.heap), Term::Elt(_));
        let bit = (could_remember && weight >= WORTH_REMEMBERING && !subject.is_remembered)
            .then(|| self.memo_bit(pred))
            .flatten();
        // Of a value that was not made here, most such tests end at the bit.
        let copies = self.checking.copies.entry(pred).or_default();
        *copies += usize::from(bit.is_some() && !is_new);
        let is_repeated = self.checking.open.contains(&pred) || bit.is_some() && *copies > MOST_COPIES;
        let is_called = !is_own && (is_heavy || is_repeated && !is_new);
        let test = |this: &mut Self, path: Path, subject: Subject| {
            if is_called {
                return this.call_checker(path, subject, pred);
            }
            this.checking.inlined_weight += 1;
            this.checking.open.push(pred);
            let split = this.test_term(path, subject, pred);
            this.checking.open.pop();
            split
        };
        let Some(bits) = bit else { return test(self, path, subject) };
        let (a, subject) = self.held(&mut path, Subject { is_remembered: true, ..subject });
        let known = if is_new {
            (None, Some(path))
        } else {
            self.split(path, Op::IfRemembered { a, bits, when: true, target: Pc::NONE })
        };
        self.or_else(known, |this, path| {
            let (mut yes, no) = test(this, path, subject);
            yes.iter_mut()
                .filter(|_| !is_called)
                .for_each(|yes| drop(this.emit(yes, Op::Remember { a, bits })));
            (yes, no)
        })
    }

    fn test_term(&mut self, path: Path, subject: Subject, pred: Pred) -> Split {
        let admitted = self.rt.admitted_kinds(pred);
        let of_its_kinds =
            |this: &mut Self, path| this.split_on_kinds(path, subject.value, admitted, subject.spare);
        match pred.term(&self.rt.heap).clone() {
            Term::Eq(value) if !value.is_boxed_number() => self.split_on_identity(path, subject.value, value),
            // It holds no vector, so to be the same key is to be `equal?`.
            Term::Equal(value) => {
                self.split_on_likeness(path, [subject.value, Place::Constant(value)], subject.spare)
            }
            Term::Dict { .. } => {
                let first = of_its_kinds(self, path);
                self.and_then(first, |this, path| this.test_dict(path, subject, pred))
            }
            Term::Range { kind, low, high } => self.test_range(path, subject, pred, kind, [low, high]),
            Term::Record { shape, fields } => match fields.list_parts(&self.rt.heap) {
                Some((fields, None)) => self.test_record(path, subject, shape, &Vec::from(fields)),
                _ => self.interpret(path, subject, pred),
            },
            Term::Content(content) => self.test_content(path, subject, pred, content),
            Term::Recursive { body: Some(body), .. } => self.test_recursive(path, subject, pred, body),
            Term::Or(parts) => self.test_union(path, subject, &parts),
            Term::And(parts) => {
                let first = of_its_kinds(self, path);
                parts.iter().fold(first, |so_far, &part| {
                    self.and_then(so_far, |this, path| this.test(path, subject, part))
                })
            }
            Term::Not(part) => {
                let first = of_its_kinds(self, path);
                self.and_then(first, |this, path| {
                    let (yes, no) = this.test(path, Subject { must_pass: false, ..subject }, part);
                    (no, yes)
                })
            }
            Term::List { items, rest } => self.test_items(path, subject, &items, rest),
            Term::Elt(_) => {
                let first = of_its_kinds(self, path);
                self.and_then(first, |this, path| this.test_elements(path, subject, pred))
            }
            Term::Opaque { function: Some(function), .. } => {
                let first = of_its_kinds(self, path);
                self.and_then(first, |this, path| this.test_by_function(path, subject, pred, function))
            }
            _ => self.interpret(path, subject, pred),
        }
    }

    /// What marks could decide comes first, as it runs no function. The rest keep their order.
    fn test_union(&mut self, path: Path, subject: Subject, parts: &[Pred]) -> Split {
        let is_by_name = |part: &&Pred| {
            matches!(part.term(&self.rt.heap), Term::Opaque { function: None, .. } | Term::Fun { .. })
                || part.list_parts(&self.rt.heap).is_none() && !runs_functions(self.rt, **part)
        };
        let (mut ordered, others): (Vec<Pred>, Vec<Pred>) = parts.iter().partition(is_by_name);
        ordered.extend(others);
        let tagged: Vec<_> = ordered.into_iter().map(|part| (part, tags(self.rt, part))).collect();
        let subject = Subject { must_pass: false, ..subject };
        tagged.chunk_by(|a, b| a.1.is_some() && b.1.is_some()).fold((None, Some(path)), |so_far, run| {
            self.or_else(so_far, |this, path| match run {
                [(only, _)] => this.test(path, subject, *only),
                _ => this.test_tagged(path, subject, run),
            })
        })
    }

    fn test_by_function(&mut self, path: Path, subject: Subject, pred: Pred, closure: Value) -> Split {
        let function = Function::of(&self.rt.heap, closure);
        let Some((function, preds)) =
            function.and_then(|function| Some((function, self.parameter_preds(function, 1)?)))
        else {
            return self.interpret(path, subject, pred);
        };
        let fits = self.test(path, subject, preds[0]);
        self.and_then(fits, |this, path| {
            this.ask(path, &[subject.value], subject.spare, |this, call, path| {
                this.call_checked(call, path, function, Place::Constant(closure))
            })
        })
    }

    fn call_checker(&mut self, path: Path, subject: Subject, pred: Pred) -> Split {
        let checker = checker(self.rt, pred);
        let function = Function::of(&self.rt.heap, checker).expect("a checker is a closure");
        self.ask(path, &[subject.value], subject.spare, |this, call, path| {
            this.transfer(call, path, super::calls::Target::Known(function, None), None)
        })
    }

    pub(super) fn interpret(&mut self, path: Path, subject: Subject, pred: Pred) -> Split {
        self.ask(path, &[Place::Constant(pred.value()), subject.value], subject.spare, |this, call, path| {
            this.call_plain(call, path, Intrinsic::Interpret.primop(), true)
        })
    }

    /// Makes a call whose value is the answer to a test. A `predicate` failure in it is a no.
    pub(super) fn ask(
        &mut self,
        path: Path,
        args: &[Place],
        base: Slot,
        make_call: impl FnOnce(&mut Self, Call, Path),
    ) -> Split {
        self.checking.asked += 1;
        self.checking.questions.push(Question {
            yes: Vec::new(),
            no: Vec::new(),
            facts: path.facts.clone(),
            catch: None,
        });
        let Site { activation: id, cont: at, .. } = self.site();
        self.restartable(|this| make_call(this, Call { id, at, args, base, next: Next::Test }, path));
        let Question { yes, no, .. } = self.checking.questions.pop().expect("it was pushed above");
        (self.join(yes), self.join(no))
    }

    /// Where a `predicate` failure in a call that is made here leads, if not outward.
    pub(super) fn catch(&mut self) -> Option<Label> {
        let question = self.checking.questions.last_mut()?;
        Some(*question.catch.get_or_insert_with(|| {
            let mut path = Path { facts: question.facts.clone(), ..Path::default() };
            let label = self.graph.label(&mut path.openings);
            question.no.push(path);
            label
        }))
    }

    /// Compiles a part of a check under which the code may be undone, as it has calls or loops.
    pub(super) fn restartable<T>(&mut self, compile: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, here) = (self.checking.restart, self.here);
        if let (None, Exit::Miss(point)) = (outer, self.site().exit) {
            self.checking.restart = Some(self.restarts.len() as u32);
            self.restarts.push(point);
        }
        self.set_site(self.site());
        let result = compile(self);
        (self.checking.restart, self.here) = (outer, here);
        result
    }

    /// Roughly how many PRIMs a test takes, unless that is too many to compile.
    fn weight(&mut self, pred: Pred, depth: usize) -> Option<usize> {
        if let Some(&known) = self.checking.weights.get(&pred) {
            return known;
        }
        let weight = match pred.term(&self.rt.heap) {
            &Term::Opaque { function: Some(function), .. } => Some(self.weight_of_function(function)),
            Term::Fun { .. } | Term::Content(_) => Some(1),
            // Without a bit, only the interpreter can keep its checks amortised.
            Term::Recursive { .. } => self.memo_bit(pred).map(|_| HEAVIEST_INLINED + 1),
            term if depth == DEEPEST || term.parts().nth(WIDEST_UNION).is_some() => None,
            term => {
                let (own, each) = match term {
                    Term::Elt(_) => (8, 0),
                    Term::List { .. } => (1, 1),
                    Term::Dict { .. } => (WORTH_REMEMBERING, 3),
                    _ => (1, 0),
                };
                Vec::from_iter(term.parts()).into_iter().try_fold(own, |sum, part| {
                    let is_call = matches!(part.term(&self.rt.heap), Term::Recursive { .. });
                    Some(sum + each + if is_call { WORTH_REMEMBERING } else { self.weight(part, depth + 1)? })
                })
            }
        };
        *self.checking.weights.entry(pred).or_insert(weight.filter(|&weight| weight <= HEAVIEST))
    }

    fn weight_of_function(&mut self, closure: Value) -> usize {
        let Some(cps) =
            Function::of(&self.rt.heap, closure).and_then(|function| cps_if_any(self.rt, function))
        else {
            return WORTH_REMEMBERING;
        };
        let named = cps.conts.iter().take(HEAVIEST).filter_map(|cont| match cont.term {
            CpsTerm::Global { binding, .. } => Some(self.rt.heap.field(binding, CELL_CONTENT)),
            _ => None,
        });
        let beyond = named
            .map(|value| match value.kind() {
                Kind::Closure => WORTH_REMEMBERING,
                _ if value.is_in(Kinds::PRED) => WORTH_REMEMBERING / 2,
                _ => 0,
            })
            .max()
            .unwrap_or(0);
        (cps.conts.len() / 2 + beyond + if cps.has_loop { WORTH_REMEMBERING } else { 0 })
            .min(HEAVIEST_INLINED / 2)
    }
}

/// The kinds whose values have bits for remembered checks.
pub(super) const REMEMBERING: Kinds =
    Kinds(Kinds::of(Kind::List).0 | Kinds::of(Kind::Record).0 | Kinds::of(Kind::Dict).0);

/// The bits of a header that hold the interpreter's own memory of checks.
pub(super) const INTERPRETERS_BITS: u32 = 0xffff;
