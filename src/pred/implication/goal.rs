//! What the search is asked, and what it answers. `p` implies `q` exactly when no value meets the
//! two claims "satisfies `p`" and "does not satisfy `q`".

use std::ops::{Not, Range};

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::sat::Premises;
use crate::heap::{Heap, Kinds};
use crate::model::{Pred, Term};

/// That a predicate holds of a value, or that it does not. The predicate is never a not-pred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Claim {
    pub pred: Pred,
    pub holds: bool,
}

impl Claim {
    pub fn new(heap: &Heap, pred: Pred, holds: bool) -> Claim {
        match *pred.term(heap) {
            Term::Not(negated) => Claim { pred: negated, holds: !holds },
            _ => Claim { pred, holds },
        }
    }

    /// These claims, and all that they make about the parts for which `enter` is true. Also how many
    /// it looked at, which is more if parts are shared.
    pub fn spread(
        heap: &Heap,
        mut pending: Vec<Claim>,
        enter: fn(&Term) -> bool,
    ) -> (FxHashSet<Claim>, usize) {
        let (mut found, mut looked_at) = (FxHashSet::default(), 0);
        while let Some(claim) = pending.pop() {
            looked_at += 1;
            let term = claim.pred.term(heap);
            if found.insert(claim) && enter(term) {
                // A fun-pred's first part, its args-pred, counts the other way round.
                let is_flipped = |index| index == 0 && matches!(term, Term::Fun { .. });
                let about = |(index, part)| Claim::new(heap, part, claim.holds != is_flipped(index));
                pending.extend(term.parts().enumerate().map(about));
            }
        }
        (found, looked_at)
    }
}

impl Not for Claim {
    type Output = Claim;
    fn not(self) -> Claim {
        Claim { holds: !self.holds, ..self }
    }
}

/// Could one value meet all of these claims?
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    pub claims: SmallVec<[Claim; 2]>,
    pub sought: Sought,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sought {
    /// A value of one of these kinds.
    Value(Kinds),
    /// The elements of a list. Every claim is about a list shape.
    Elements,
}

impl Goal {
    pub fn counterexample(heap: &Heap, p: Pred, q: Pred) -> Goal {
        let claims = smallvec![Claim::new(heap, p, true), Claim::new(heap, q, false)];
        Goal { claims, sought: Sought::Value(Kinds::ALL) }
    }

    /// The same for all goals that differ only in the order of their claims.
    pub fn canonical(&self) -> Goal {
        let mut goal = self.clone();
        goal.claims.sort_unstable();
        goal.claims.dedup();
        goal
    }

    pub fn is_recursive(&self, heap: &Heap) -> bool {
        self.claims.iter().any(|claim| claim.pred.node(heap).is_recursive)
    }

    /// Roughly what it costs to remember this goal's decision.
    pub fn entry_bytes(&self) -> usize {
        size_of::<(Goal, Decision)>() + size_of_val(&self.claims[..])
    }
}

#[derive(Clone, Debug)]
pub enum Decision {
    Impossible(Refutation),
    Possible(Solution),
}

#[derive(Clone, Copy, Debug)]
pub struct Refutation {
    /// The places of claims that are enough to show it.
    pub premises: Premises,
    pub hypothesis: Hypothesis,
}

/// The oldest pending goal that something assumes to be impossible, by the order of opening.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hypothesis(pub usize);

impl Hypothesis {
    pub const NONE: Hypothesis = Hypothesis(usize::MAX);
}

#[derive(Clone, Debug)]
pub struct Solution {
    /// Some kinds that the value could have.
    pub kinds: Kinds,
    pub doubts: Doubts,
    /// Where the value or the elements are recorded, if they are.
    pub witnesses: Option<Range<usize>>,
}

impl Decision {
    /// What is assumed of a pending goal that mentions no recursive predicate.
    pub fn pending(goal: &Goal) -> Decision {
        Decision::assumed(goal, Doubts { is_circular: true, ..Doubts::default() })
    }

    pub fn given_up(goal: &Goal) -> Decision {
        Decision::assumed(goal, Doubts { is_unfinished: true, ..Doubts::default() })
    }

    fn assumed(goal: &Goal, doubts: Doubts) -> Decision {
        let kinds = if let Sought::Value(kinds) = goal.sought { kinds } else { Kinds::NONE };
        Decision::Possible(Solution { kinds, doubts, witnesses: None })
    }

    pub fn is_impossible(&self) -> bool {
        matches!(self, Decision::Impossible(_))
    }
}

/// What a solution takes for granted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Doubts {
    /// That applying predicates to an eq-pred's value would bear it out.
    pub is_unapplied: bool,
    /// That a goal which is still pending is possible.
    pub is_circular: bool,
    /// That a goal which was given up is possible.
    pub is_unfinished: bool,
    /// That a recursive predicate will be given a body that suits it.
    pub is_untied: bool,
}

impl Doubts {
    /// Whether the solution is as good as any until the next declaration.
    pub fn are_settled(self) -> bool {
        !(self.is_unapplied || self.is_unfinished || self.is_untied)
    }

    pub fn include(&mut self, other: Doubts) {
        self.is_unapplied |= other.is_unapplied;
        self.is_circular |= other.is_circular;
        self.is_unfinished |= other.is_unfinished;
        self.is_untied |= other.is_untied;
    }
}
