//! Claims about list shapes, taken one length at a time.
//!
//! Only finitely many lengths need trying. Beyond the longest run of positions that any shape
//! names, elements are interchangeable, so one *long* list stands for all the rest: it has a spare
//! element for each open-ended shape that it must fail.

use std::ops::RangeInclusive;

use super::goal::Claim;
use super::row::Row;
use super::sat::{Premises, premise};
use crate::heap::{Heap, Kinds};
use crate::model::Pred;
use crate::pred::Engine;

/// How many positions a shape names, and whether more elements may follow them.
fn extent(heap: &Heap, shape: Pred) -> (usize, bool) {
    shape.list_parts(heap).map_or((0, false), |(items, rest)| (items.len(), rest.is_some()))
}

/// The lengths that are still to be tried for some claims about shapes.
#[derive(Clone)]
pub struct Lengths {
    remaining: RangeInclusive<usize>,
    /// The length that stands for the long list, and how many spare elements that needs.
    long: usize,
    spares: usize,
    /// The claim that rules out every other length.
    pub premises: Premises,
}

impl Lengths {
    pub fn new(heap: &Heap, claims: &[Claim]) -> Lengths {
        let extents = claims.iter().map(|claim| (claim.holds, extent(heap, claim.pred)));
        let long = 1 + extents.clone().map(|(_, (named, _))| named).max().unwrap_or(0);
        let spares = extents.clone().filter(|&(holds, (_, is_open))| !holds && is_open).count().max(1);
        let required = extents.enumerate().filter(|(_, (holds, _))| *holds);
        let (remaining, premises) = match required.max_by_key(|&(_, (_, (named, is_open)))| (!is_open, named))
        {
            Some((index, (_, (named, false)))) => (named..=named, premise(index)),
            Some((index, (_, (named, true)))) => (named..=long, premise(index)),
            None => (0..=long, 0),
        };
        Lengths { remaining, long, spares, premises }
    }

    /// The number of elements in the next list to try.
    pub fn next_width(&self) -> Option<usize> {
        let length = self.remaining.clone().next()?;
        Some(if length == self.long { length - 1 + self.spares } else { length })
    }

    /// The elements of the next list to try, with what the claims require of them.
    pub fn next_row(&mut self, rt: &mut Engine, claims: &[Claim]) -> Option<Row> {
        let width = self.next_width()?;
        let shared = self.remaining.next()?.min(self.long - 1);
        let mut spares = shared..width;
        let mut row = Row::new(width, Kinds::ALL);
        row.unscreened.extend((0..width).rev());
        // What must hold comes first, and so is applied first to an element that is known.
        for holds in [true, false] {
            for (index, claim) in claims.iter().enumerate().filter(|(_, claim)| claim.holds == holds) {
                let positions = claim.pred.positions(&rt.heap, width).map(|positions| {
                    positions.map(|pred| Claim::new(&rt.heap, pred, holds)).enumerate().collect::<Vec<_>>()
                });
                match positions {
                    None if holds => row.require_any(rt, [], premise(index)),
                    None => {}
                    Some(positions) if holds => {
                        positions
                            .into_iter()
                            .for_each(|position| row.require_any(rt, [position], premise(index)));
                    }
                    Some(positions) => {
                        let spare = spares.next().map(|column| positions[column]);
                        row.require_any(rt, positions[..shared].iter().copied().chain(spare), premise(index));
                    }
                }
            }
        }
        Some(row)
    }
}
