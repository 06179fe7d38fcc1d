//! A witness is what a search knows of the value that it found: enough to build it, or to describe it.

use std::ops::Range;

use super::row::Row;
use crate::heap::{Heap, Kind, Kinds, Tracer, Value};
use crate::model::{Pred, Term};

#[derive(Clone, Default)]
pub struct Witness {
    /// Any of these will do.
    pub kinds: Kinds,
    pub value: Option<Value>,
    /// The predicates that it satisfies, of those that say nothing of its parts.
    pub has: Vec<Pred>,
    /// Those that it does not.
    pub lacks: Vec<Pred>,
    /// If its parts matter, whether it is a list, a dict or a record.
    pub shaped_as: Option<Kind>,
    pub record_shape: Option<Value>,
    /// The places of the witnesses of its parts, which come before this one. Those of a dict are its
    /// entries, as `dicts` lays them out. A shaped value has none if it would have to hold another
    /// like itself.
    pub parts: Option<Range<usize>>,
}

impl Witness {
    /// Adds a witness for each column of a row that is satisfied, and gives their places.
    pub fn of_columns(heap: &Heap, row: &Row, all: &mut Vec<Witness>) -> Range<usize> {
        let start = all.len();
        all.extend(row.columns.iter().map(|column| Witness {
            kinds: column.finding.kinds,
            value: column.identity.map(|(_, value)| value),
            parts: column.finding.parts.clone(),
            ..Witness::default()
        }));
        for &lit in row.sat.trail() {
            let Some(claim) = row.claim_of(lit).filter(|_| !row.is_idle(lit)) else { continue };
            let column = row.column_of(lit);
            let (witness, term) = (&mut all[start + column], claim.pred.term(heap));
            let matters = match *term {
                _ if row.columns[column].finding.is_applied => false,
                Term::Opaque { .. } | Term::Recursive { body: None, .. } => true,
                Term::Eq(value) => witness.value.is_none() && value.is_in(witness.kinds),
                _ if !witness.kinds.is_within(term.structured_kinds()) => false,
                Term::List { .. } | Term::Elt(_) | Term::Dict { .. } => {
                    witness.shaped_as = witness.kinds.iter().next();
                    false
                }
                Term::Record { shape, .. } => {
                    if claim.holds {
                        (witness.shaped_as, witness.record_shape) = (Some(Kind::Record), Some(shape));
                    }
                    false
                }
                _ => true,
            };
            if matters {
                if claim.holds { &mut witness.has } else { &mut witness.lacks }.push(claim.pred);
            }
        }
        start..all.len()
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.value.into_iter().chain(self.record_shape));
        tracer.values(self.has.iter().chain(&self.lacks));
    }
}
