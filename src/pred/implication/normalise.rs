//! The constructors of `and`, `or` and `not`. They simplify by implications that can never become
//! false, and where those take too long to find, they simplify less.

use rustc_hash::FxHashSet;

use crate::model::{Pred, Term, UnionIndex, WIDE_UNION};
use crate::pred::Engine;

/// The work allowed for comparing the parts of one combination with each other.
const COMPARISON_BUDGET: usize = 1 << 24;
/// From a union of so many variants, `and` takes out those that a negation covers.
const SUBTRACTED_UNION: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Connective {
    And,
    Or,
}

impl Connective {
    fn term(self, parts: Box<[Pred]>) -> Term {
        match self {
            Connective::And => Term::And(parts),
            Connective::Or => Term::Or(parts),
        }
    }

    fn parts_of(self, term: &Term) -> Option<&[Pred]> {
        match (self, term) {
            (Connective::And, Term::And(parts)) | (Connective::Or, Term::Or(parts)) => Some(parts),
            _ => None,
        }
    }
}

/// The flattened operands of a combination.
struct Parts {
    connective: Connective,
    /// In order, with a gap for each that has been found redundant.
    kept: Vec<Option<Pred>>,
    /// Where the group of each part starts. A group comes from one operand that was in normal form,
    /// so its parts need no comparing with each other.
    groups: Vec<usize>,
    work: usize,
}

impl Parts {
    fn new(rt: &mut Engine, connective: Connective, operands: &[Pred]) -> Parts {
        let mut parts = Parts { connective, kept: Vec::new(), groups: Vec::new(), work: 0 };
        let mut seen = FxHashSet::default();
        for operand in operands {
            let nested = connective.parts_of(operand.term(&rt.heap));
            if nested.is_some() && !seen.insert(*operand) {
                continue;
            }
            let (group, start) = (nested.unwrap_or(std::slice::from_ref(operand)), parts.kept.len());
            seen.reserve(group.len());
            parts.kept.extend(group.iter().copied().filter(|&part| seen.insert(part)).map(Some));
            let is_normal = rt.is_normal(*operand);
            parts.groups.extend((start..parts.kept.len()).map(|place| if is_normal { start } else { place }));
            rt.count_work(group.len());
        }
        parts
    }

    /// Past the budget, `false`.
    fn implies(&mut self, rt: &mut Engine, p: Pred, q: Pred) -> bool {
        let (is_implied, work) =
            if self.work > COMPARISON_BUDGET { (false, 0) } else { rt.try_implies(p, q) };
        self.work += work;
        is_implied
    }

    /// Drops each part that another makes redundant. An `and` of negations is indexed as the union of
    /// what it rules out, so in both only parts that may share a tag are compared.
    fn drop_redundant(&mut self, rt: &mut Engine) {
        let variant = |part: &Option<Pred>| match (self.connective, part.map(|part| part.term(&rt.heap))) {
            (Connective::Or, _) => part.unwrap_or(rt.preds.top),
            (Connective::And, Some(&Term::Not(negated))) => negated,
            (Connective::And, _) => rt.preds.top,
        };
        let variants: Vec<Pred> = self.kept.iter().map(variant).collect();
        let index = (variants.len() >= WIDE_UNION).then(|| UnionIndex::new(&rt.heap, &variants));
        rt.meter.count(index.as_ref().map_or(0, |_| variants.len() / 2));
        for (place, &variant) in variants.iter().enumerate() {
            let start = self.groups[place];
            if start == 0 && place > 0 {
                continue;
            }
            match index.as_ref().and_then(|index| Some((index, index.tag_of(&rt.heap, variant)?.clone()))) {
                Some(_) if rt.admitted_kinds(variant).is_empty() => self.kept[place] = None,
                Some(_) if self.work > COMPARISON_BUDGET => {}
                Some((index, tag)) => {
                    let rivals = index.candidates(Some(&tag), start);
                    rt.count_work(rivals.len());
                    self.work += rivals.len();
                    self.compare(rt, place, rivals.into_iter());
                }
                None => self.compare(rt, place, 0..start),
            }
        }
    }

    /// Drops the part at `place` if one of its rivals covers it, or else the rivals that it covers.
    fn compare(&mut self, rt: &mut Engine, place: usize, rivals: impl Iterator<Item = usize>) {
        let Some(part) = self.kept[place] else { return };
        let mut covered = Vec::new();
        for other in rivals {
            self.work += 1;
            if self.work > COMPARISON_BUDGET {
                break;
            }
            let Some(rival) = self.kept[other] else { continue };
            let (p, q) = if self.connective == Connective::Or { (part, rival) } else { (rival, part) };
            if self.implies(rt, p, q) {
                return self.kept[place] = None;
            }
            covered.extend(self.implies(rt, q, p).then_some(other));
        }
        covered.into_iter().for_each(|other| self.kept[other] = None);
    }

    /// In an `and`, takes from a very wide union the variants that a negation covers, and drops the
    /// negation if it touches no others.
    fn subtract(&mut self, rt: &mut Engine) -> Option<()> {
        let (at, union, variants) = self.kept.iter().enumerate().find_map(|(at, &part)| {
            let variants = Connective::Or.parts_of(part?.term(&rt.heap))?;
            (variants.len() >= SUBTRACTED_UNION).then(|| (at, part, variants.to_vec()))
        })?;
        let (index, mut left) = (rt.union_index(union?)?, Vec::from_iter(variants.iter().copied().map(Some)));
        let mut spent = Vec::new();
        for place in 0..self.kept.len() {
            let Some(negation) = self.kept[place].filter(|_| self.groups[place] != self.groups[at]) else {
                continue;
            };
            let Term::Not(removed) = *negation.term(&rt.heap) else { continue };
            let candidates: Vec<usize> = match index.tag_of(&rt.heap, removed) {
                _ if self.work > COMPARISON_BUDGET => break,
                Some(tag) => index.candidates(Some(tag), left.len()),
                None => (0..left.len()).collect(),
            };
            let mut is_needed = false;
            for candidate in candidates {
                self.work += 1;
                left[candidate].take_if(|&mut variant| self.implies(rt, variant, removed));
                is_needed =
                    is_needed || left[candidate].is_some_and(|variant| !self.implies(rt, variant, negation));
            }
            spent.extend((!is_needed).then_some(place));
        }
        rt.count_work(left.len());
        let left: Box<[Pred]> = left.into_iter().flatten().collect();
        let smaller = (left.len() > 1).then(|| rt.intern_pred(Term::Or(left)))?;
        if rt.is_normal(union?) {
            smaller.node_mut(&mut rt.heap).normal_in = rt.preds.implication.era;
        }
        self.kept[at] = Some(smaller);
        spent.into_iter().for_each(|place| self.kept[place] = None);
        Some(())
    }
}

impl Engine {
    pub fn and_pred(&mut self, parts: &[Pred]) -> Pred {
        self.combine(Connective::And, parts)
    }

    pub fn or_pred(&mut self, parts: &[Pred]) -> Pred {
        self.combine(Connective::Or, parts)
    }

    pub fn not_pred(&mut self, part: Pred) -> Pred {
        let negation = self.negation(part);
        self.collapse(negation)
    }

    /// `not-pred`, without asking whether the result is empty or full.
    pub(super) fn negation(&mut self, part: Pred) -> Pred {
        match *part.term(&self.heap) {
            Term::Not(negated) => negated,
            _ => self.intern_pred(Term::Not(part)),
        }
    }

    fn combine(&mut self, connective: Connective, operands: &[Pred]) -> Pred {
        if let Some(known) = self.preds.interned.find(connective.term(operands.into()))
            && self.is_normal(known)
        {
            return known;
        }
        self.meter.count(4);
        let kept = self.needed_parts(connective, operands);
        let pred = match (connective, &kept[..]) {
            (Connective::And, []) => return self.preds.top,
            (Connective::Or, []) => return self.preds.bottom,
            (_, &[only]) => return self.collapse(only),
            _ => self.intern_pred(connective.term(kept.into())),
        };
        let collapsed = self.collapse(pred);
        if collapsed == pred {
            pred.node_mut(&mut self.heap).normal_in = self.preds.implication.era;
        }
        collapsed
    }

    /// Whether a combination has been normalised since the last declaration.
    fn is_normal(&self, pred: Pred) -> bool {
        pred.node(&self.heap).normal_in == self.preds.implication.era
    }

    /// The operands, flattened, less each that another makes redundant.
    fn needed_parts(&mut self, connective: Connective, operands: &[Pred]) -> Vec<Pred> {
        let mut parts = Parts::new(self, connective, operands);
        if connective == Connective::And {
            parts.subtract(self);
        }
        parts.drop_redundant(self);
        parts.kept.into_iter().flatten().collect()
    }

    /// `<bottom>` for an empty predicate, `<top>` for a full one, and any other itself.
    fn collapse(&mut self, pred: Pred) -> Pred {
        let (top, bottom) = (self.preds.top, self.preds.bottom);
        if self.surely_implies(pred, bottom) {
            bottom
        } else if self.surely_implies(top, pred) {
            top
        } else {
            pred
        }
    }
}
