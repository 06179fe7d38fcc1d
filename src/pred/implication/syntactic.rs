//! The cheap rules. They answer most questions from the summaries alone, and give only answers that
//! a search would give too and that hold until the next declaration.

use smallvec::SmallVec;

use super::intervals::Interval;
use crate::heap::{Heap, Kind, Kinds};
use crate::model::{Pred, Term};
use crate::pred::Engine;

/// The most pairs of predicates that one comparison takes in. It also bounds the recursion here.
const MOST_PAIRS: usize = 48;

impl Engine {
    /// Whether `p` implies `q`, if that is plain to see.
    pub(super) fn implies_syntactically(&mut self, p: Pred, q: Pred) -> Option<bool> {
        self.compare_within(p, q, &mut { MOST_PAIRS })
    }

    /// The same, after finding out whether the class `p` has values, which is remembered for the next.
    pub(super) fn implies_by_inhabitant(&mut self, p: Pred, q: Pred) -> Option<bool> {
        self.summary(p).ancestry.filter(|_| matches!(q.term(&self.heap), Term::Opaque { .. }))?;
        self.admitted_kinds(p);
        self.implies_syntactically(p, q)
    }

    fn compare_within(&mut self, p: Pred, q: Pred, pairs_left: &mut usize) -> Option<bool> {
        if p == q {
            return Some(true);
        }
        *pairs_left = pairs_left.checked_sub(1)?;
        let (given, wanted) = (*self.summary(p), self.summary(q));
        if (given.yes.at_most & wanted.no.at_most).is_empty() {
            return Some(true);
        }
        if given.yes.samples & wanted.no.samples != 0
            || !given.yes.at_least.is_within(wanted.yes.at_most)
            || !wanted.no.at_least.is_within(given.no.at_most)
        {
            return Some(false);
        }
        if let Term::Opaque { .. } = q.term(&self.heap) {
            return self.inherits(p, q);
        }
        // The rules below find a counterexample among the values of `p`, so there must be some that
        // no declaration on their kind speaks for.
        let can_refute = !given.yes.at_least.is_within(self.preds.implication.declared_kinds);
        self.compare_terms(p, q, pairs_left).filter(|&is_implied| is_implied || can_refute)
    }

    fn compare_terms(&mut self, p: Pred, q: Pred, pairs_left: &mut usize) -> Option<bool> {
        let heap = &self.heap;
        if let Some((kind, wide)) = Interval::of_pred(heap, q)
            && let Some((own_kind, narrow)) = numbers_of(heap, p)
        {
            self.meter.count((wide.words() + narrow.words()) / 16);
            return Some(kind == own_kind && wide.covers(&narrow));
        }
        let pairs: SmallVec<[(Pred, Pred); 4]> = match (p.term(heap), q.term(heap)) {
            (Term::Eq(_), Term::Eq(_)) => return Some(false),
            (Term::Eq(_), _) => return None,
            _ if p.differs_in_a_tag(heap, q) => return Some(false),
            (&Term::Record { shape, fields }, &Term::Record { shape: other, fields: wanted })
                if shape == other =>
            {
                [(fields, wanted)][..].into()
            }
            (&Term::Not(p), &Term::Not(q)) => [(q, p)][..].into(),
            (&Term::Fun { args, result }, &Term::Fun { args: passed, result: expected }) => {
                [(passed, args), (result, expected)][..].into()
            }
            (Term::List { items, rest: None }, Term::List { .. } | Term::Elt(_)) => {
                match q.positions(heap, items.len()) {
                    None => return Some(false),
                    Some(_) if items.len() > *pairs_left => return None,
                    Some(positions) => items.iter().copied().zip(positions).collect(),
                }
            }
            _ => return None,
        };
        let mut answer = Some(true);
        for (p, q) in pairs {
            match self.compare_within(p, q, pairs_left) {
                Some(true) => {}
                Some(false) => return Some(false),
                None => answer = None,
            }
        }
        answer
    }
}

/// As `Interval::of_pred`, and for the eq-pred of a number that cannot be marked.
fn numbers_of(heap: &Heap, pred: Pred) -> Option<(Kind, Interval)> {
    match *pred.term(heap) {
        Term::Eq(value) if value.is_in(Kinds::NUMBER) && heap.plain(value) == value => {
            Some((value.kind(), Interval::of_number(heap, value)))
        }
        _ => Interval::of_pred(heap, pred),
    }
}
