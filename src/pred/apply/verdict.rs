//! What a predicate comes to for all the values of one kind that bear the same marks.
//!
//! This is the part of a check that needs implication. It is done once, and holds until the next
//! declaration.

use crate::heap::{Heap, Integer, Kind, Kinds, MarkSet, Value};
use crate::model::{Fallible, Pred, Term, big, structural_kinds};
use crate::pred::Engine;
use crate::pred::cache::Cache;

/// How many levels of `and`, `or` and `not` one verdict looks through. Deeper ones are walked.
const LOOK_AHEAD: u32 = 8;

/// A value's kind and marks, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Profile(u64);

impl Profile {
    /// The profile of no value.
    pub const ABSENT: Profile = Profile(u8::MAX as u64);

    #[inline(always)]
    pub fn of(value: Value, heap: &Heap) -> Profile {
        Profile(u64::from(heap.mark_set(value).0) << 8 | value.kind() as u64)
    }

    #[inline(always)]
    pub fn word(self) -> u64 {
        self.0
    }

    fn marks(self) -> MarkSet {
        MarkSet((self.0 >> 8) as u32)
    }

    pub fn is_live(self, heap: &Heap) -> bool {
        heap.is_live(self.marks().block())
    }
}

/// What is left to do. Each value in it is a part of the predicate, and lives as long as that does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Yes,
    No,
    /// Compare with this value.
    Is(Value),
    /// Compare with the bounds of this range.
    Within(Pred),
    /// Call this function.
    Test(Value),
    /// Apply this to each element.
    Elements(Pred),
    /// Take this predicate apart.
    Open(Pred),
    /// Ask whether the value's own fun-pred, or a mark that mentions an eq-pred, implies this.
    Ask(Pred),
}

impl From<bool> for Verdict {
    fn from(answer: bool) -> Verdict {
        if answer { Verdict::Yes } else { Verdict::No }
    }
}

impl Verdict {
    /// The answer for `value`, if it takes no further work.
    #[inline]
    pub(super) fn answer(self, value: Value, heap: &Heap) -> Option<bool> {
        match self {
            Verdict::Yes => Some(true),
            Verdict::No => Some(false),
            Verdict::Is(other) if !other.is_boxed_number() => Some(value == other),
            Verdict::Within(range) if value.is_fixnum() || value.kind() == Kind::Float => {
                Some(is_within(heap, range, value))
            }
            _ => None,
        }
    }

    /// For a value of an admitted kind, none of whose `value-preds` implies `pred`.
    pub(super) fn by_term(pred: Pred, heap: &Heap) -> Verdict {
        match *pred.term(heap) {
            Term::Top | Term::Kind(_) => Verdict::Yes,
            Term::Bottom | Term::Fun { .. } => Verdict::No,
            Term::Opaque { function, .. } => function.map_or(Verdict::No, Verdict::Test),
            Term::Eq(value) => Verdict::Is(value),
            Term::Equal(value) if !value.is_in(structural_kinds()) => Verdict::Is(value),
            Term::Range { .. } => Verdict::Within(pred),
            Term::Elt(element) => Verdict::Elements(element),
            _ => Verdict::Open(pred),
        }
    }
}

/// Whether a number of the range's own kind lies between its bounds.
pub(super) fn is_within(heap: &Heap, range: Pred, number: Value) -> bool {
    let Term::Range { low, high, .. } = *range.term(heap) else { unreachable!("only ranges have bounds") };
    let is_ordered = |a: Value, b: Value| match (heap.integer(a), heap.integer(b)) {
        (Some(Integer::Small(a)), Some(Integer::Small(b))) => a <= b,
        (Some(_), Some(_)) => big(heap, a) <= big(heap, b),
        _ => heap.float(a) <= heap.float(b),
    };
    is_ordered(low.unwrap_or(number), number) && is_ordered(number, high.unwrap_or(number))
}

#[derive(Default)]
pub(super) struct Verdicts {
    by_profile: Cache<(Pred, Profile), Verdict>,
    /// What `Ask` comes to for the callables with one fun-pred, when that is settled.
    by_fun_pred: Cache<(Pred, Profile, Pred), Verdict>,
}

impl Verdicts {
    pub fn bytes(&self) -> usize {
        self.by_profile.bytes() + self.by_fun_pred.bytes()
    }

    pub fn forget_dead(&mut self, heap: &Heap) {
        self.by_profile.retain(|&(pred, profile)| heap.is_live(pred) && profile.is_live(heap));
        self.by_fun_pred
            .retain(|&(pred, profile, own)| heap.is_live(pred) && profile.is_live(heap) && heap.is_live(own));
    }
}

impl Engine {
    #[inline]
    pub(super) fn cached_verdict(&self, pred: Pred, value: Value) -> Option<Verdict> {
        self.preds.application.verdicts.by_profile.get(&(pred, Profile::of(value, &self.heap))).copied()
    }

    /// The answer, if a cached verdict gives it at once.
    #[inline]
    pub(super) fn cached_answer(&self, pred: Pred, value: Value) -> Option<bool> {
        self.cached_verdict(pred, value)?.answer(value, &self.heap)
    }

    /// The verdict on every value with the profile of `sample`.
    #[inline]
    pub(in crate::pred) fn verdict(&mut self, pred: Pred, sample: Value) -> Fallible<Verdict> {
        self.verdict_within(pred, sample, LOOK_AHEAD)
    }

    #[inline]
    fn verdict_within(&mut self, pred: Pred, sample: Value, levels: u32) -> Fallible<Verdict> {
        match self.cached_verdict(pred, sample) {
            Some(verdict) => Ok(verdict),
            None => self.reach_verdict(pred, sample, levels),
        }
    }

    #[cold]
    fn reach_verdict(&mut self, pred: Pred, sample: Value, levels: u32) -> Fallible<Verdict> {
        self.meter.charge(1)?;
        self.heap.note_growth(size_of::<((Pred, Profile), Verdict)>());
        let verdict = match self.verdict_by_profile(pred, sample)? {
            Some(verdict) => verdict,
            None => self.verdict_by_parts(pred, sample, levels)?,
        };
        self.preds.application.verdicts.by_profile.insert((pred, Profile::of(sample, &self.heap)), verdict);
        Ok(verdict)
    }

    /// The rule of kinds, and rules 1 to 4.
    fn verdict_by_profile(&mut self, pred: Pred, sample: Value) -> Fallible<Option<Verdict>> {
        if !sample.is_in(self.admitted_kinds(pred)) {
            return Ok(Some(Verdict::No));
        }
        if sample.is_in(self.accepted_kinds(pred)) {
            return Ok(Some(Verdict::Yes));
        }
        let mut must_ask = sample.is_in(Kinds::CALLABLE) && self.could_follow_from_a_fun_pred(pred);
        let marks: Vec<Value> = self.heap.marks(self.heap.mark_set(sample)).collect();
        self.meter.charge(marks.len())?;
        for mark in marks {
            match self.settled_implies(Pred::known(mark), pred)? {
                Some(true) => return Ok(Some(Verdict::Yes)),
                Some(false) => {}
                None => must_ask = true,
            }
        }
        Ok(must_ask.then_some(Verdict::Ask(pred)))
    }

    /// Only a declaration on `<callable>` can lead from a fun-pred to a value-pred.
    fn could_follow_from_a_fun_pred(&self, pred: Pred) -> bool {
        !matches!(pred.term(&self.heap), Term::Opaque { .. })
            || !self.declared_implications(self.kind_pred(Kinds::CALLABLE)).is_empty()
    }

    fn verdict_by_parts(&mut self, pred: Pred, sample: Value, levels: u32) -> Fallible<Verdict> {
        let (parts, decisive) = match *pred.term(&self.heap) {
            Term::And(ref parts) if levels > 0 => (parts.clone(), false),
            Term::Or(ref parts) if levels > 0 => (parts.clone(), true),
            Term::Not(part) if levels > 0 => {
                return Ok(match self.verdict_within(part, sample, levels - 1)? {
                    Verdict::Yes => Verdict::No,
                    Verdict::No => Verdict::Yes,
                    _ => Verdict::Open(pred),
                });
            }
            Term::Recursive { body: Some(body), .. } if levels > 0 => {
                // What is left of the body is opened by way of the whole, whose answer is remembered.
                let verdict = self.verdict_within(body, sample, levels - 1)?;
                return Ok(if let Verdict::Open(_) = verdict { Verdict::Open(pred) } else { verdict });
            }
            _ => return Ok(Verdict::by_term(pred, &self.heap)),
        };
        // Parts that make no difference drop out. If one is left, its verdict stands for the whole.
        let neutral = Verdict::from(!decisive);
        let mut remaining = neutral;
        for part in parts {
            match self.verdict_within(part, sample, levels - 1)? {
                verdict if verdict == neutral => {}
                _ if remaining != neutral => return Ok(Verdict::Open(pred)),
                verdict if verdict == Verdict::from(decisive) => return Ok(verdict),
                verdict => remaining = verdict,
            }
        }
        Ok(remaining)
    }

    /// What `Ask(pred)` comes to for this value, if no implication needs a predicate applied.
    #[inline]
    pub(super) fn settle(&mut self, pred: Pred, value: Value) -> Fallible<Option<Verdict>> {
        if !value.is_in(Kinds::CALLABLE) {
            return Ok(None);
        }
        let key = (pred, Profile::of(value, &self.heap), self.fun_pred_of(value));
        if let Some(&verdict) = self.preds.application.verdicts.by_fun_pred.get(&key) {
            return Ok(Some(verdict));
        }
        let mut verdict = Verdict::by_term(pred, &self.heap);
        for known in self.vouchers(pred, value) {
            match self.settled_implies(known, pred)? {
                Some(true) => verdict = Verdict::Yes,
                Some(false) => {}
                None => return Ok(None),
            }
        }
        self.preds.application.verdicts.by_fun_pred.insert(key, verdict);
        Ok(Some(verdict))
    }

    /// What may vouch for `pred`: the value's known predicates, and as fun-preds add up, for one of
    /// those all of them together.
    pub(super) fn vouchers(&mut self, pred: Pred, value: Value) -> Vec<Pred> {
        let mut known = self.known_preds(value);
        self.meter.count(known.len());
        if known.len() > 1 && pred.fun_parts(&self.heap).is_some() {
            let together = self.intern_pred(Term::And(known[..].into()));
            known.extend(value.is_in(self.admitted_kinds(together)).then_some(together));
        }
        known
    }

    /// A callable's fun-pred, then the value's marks, oldest first.
    pub fn known_preds(&mut self, value: Value) -> Vec<Pred> {
        let mut known: Vec<Pred> = self.heap.marks(self.heap.mark_set(value)).map(Pred::known).collect();
        if value.is_in(Kinds::CALLABLE) {
            known.push(self.fun_pred_of(value));
        }
        known.reverse();
        known
    }
}
