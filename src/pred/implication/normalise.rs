//! The constructors of `and`, `or` and `not`. They simplify by implications that can never become
//! false, and where those take too long to find, they simplify less.

use rustc_hash::FxHashSet;

use super::goal::Claim;
use crate::model::{Pred, Term};
use crate::pred::Engine;

/// The work allowed for comparing the parts of one combination with each other.
const COMPARISON_BUDGET: usize = 1 << 24;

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

/// The parts of a combination so far, of which none makes another redundant.
struct Parts {
    connective: Connective,
    /// In order, with a gap for each that a later one made redundant.
    kept: Vec<Option<Pred>>,
    /// The places of the *points*: eq-preds in an `or`, and their negations in an `and`. No point
    /// bears on another, so an enumeration costs no comparisons.
    points: Vec<usize>,
    regions: Vec<usize>,
    work: usize,
}

impl Parts {
    /// Adds parts of which none makes another redundant.
    fn add_group(&mut self, rt: &mut Engine, group: impl Iterator<Item = Pred>) {
        let (earlier_points, earlier_regions) = (self.points.len(), self.regions.len());
        for part in group {
            let claim = Claim::new(&rt.heap, part, self.connective == Connective::Or);
            let is_point = claim.holds && matches!(claim.pred.term(&rt.heap), Term::Eq(_));
            if self.admits(rt, part, if is_point { 0 } else { earlier_points }, earlier_regions) {
                if is_point { &mut self.points } else { &mut self.regions }.push(self.kept.len());
                self.kept.push(Some(part));
            }
        }
    }

    /// Whether `part` adds to the first so many points and regions. If so, drops those it covers.
    fn admits(&mut self, rt: &mut Engine, part: Pred, points: usize, regions: usize) -> bool {
        let mut covered = Vec::new();
        for &place in self.regions[..regions].iter().chain(&self.points[..points]) {
            if self.work > COMPARISON_BUDGET {
                break;
            }
            let Some(rival) = self.kept[place] else { continue };
            let mut covers = |wide, narrow| {
                let (is_covered, work) = match self.connective {
                    Connective::And => rt.try_implies(wide, narrow),
                    Connective::Or => rt.try_implies(narrow, wide),
                };
                self.work += work;
                is_covered
            };
            if covers(rival, part) {
                return false;
            }
            covered.extend(covers(part, rival).then_some(place));
        }
        covered.into_iter().for_each(|place| self.kept[place] = None);
        true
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
        let negation = match *part.term(&self.heap) {
            Term::Not(negated) => negated,
            _ => self.intern_pred(Term::Not(part)),
        };
        self.collapse(negation)
    }

    fn combine(&mut self, connective: Connective, operands: &[Pred]) -> Pred {
        if let Some(known) = self.preds.interned.find(&connective.term(operands.into()))
            && self.is_normal(known)
        {
            return known;
        }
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
        let mut parts =
            Parts { connective, kept: Vec::new(), points: Vec::new(), regions: Vec::new(), work: 0 };
        let mut seen = FxHashSet::default();
        for &operand in operands {
            let nested = connective.parts_of(operand.term(&self.heap));
            let mut group = nested.map_or_else(|| vec![operand], <[Pred]>::to_vec);
            if group.len() > 1 && !seen.insert(operand) {
                continue;
            }
            seen.reserve(group.len());
            self.count_work(group.len());
            group.retain(|&part| seen.insert(part));
            let group_size = if self.is_normal(operand) { group.len().max(1) } else { 1 };
            group.chunks(group_size).for_each(|group| parts.add_group(self, group.iter().copied()));
        }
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
