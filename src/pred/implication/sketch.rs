//! A sketch is what a search knows of the value that it found: enough to build it, or to describe it.

use std::ops::Range;

use super::row::Row;
use crate::heap::{Heap, Kinds, Tracer, Value};
use crate::model::{Pred, Term};

#[derive(Clone, Default)]
pub struct Sketch {
    /// Any of these will do.
    pub kinds: Kinds,
    pub value: Option<Value>,
    /// The value-preds and fun-preds that it satisfies.
    pub has: Vec<Pred>,
    /// The value-preds, fun-preds and eq-preds that it does not.
    pub lacks: Vec<Pred>,
    /// Whether the shape of the list matters.
    pub is_shaped: bool,
    /// The places of the elements' sketches, which come before this one. A shaped list has none if
    /// it would have to hold another like itself.
    pub elements: Option<Range<usize>>,
}

impl Sketch {
    /// Adds a sketch of each column of a row that is satisfied, and gives their places.
    pub fn draw(heap: &Heap, row: &Row, all: &mut Vec<Sketch>) -> Range<usize> {
        let start = all.len();
        all.extend(row.columns.iter().map(|column| Sketch {
            kinds: column.finding.kinds,
            value: column.identity.map(|(_, value)| value),
            elements: column.finding.elements.clone(),
            ..Sketch::default()
        }));
        for &lit in row.sat.trail() {
            let Some(claim) = row.claim_of(lit) else { continue };
            let column = row.column_of(lit);
            let sketch = &mut all[start + column];
            let matters = match *claim.pred.term(heap) {
                _ if row.columns[column].finding.is_applied => false,
                Term::Opaque { .. } => true,
                Term::Fun { .. } => sketch.kinds.is_within(Kinds::CALLABLE),
                Term::Eq(value) => sketch.value.is_none() && value.is_in(sketch.kinds),
                Term::List { .. } | Term::Elt(_) => {
                    sketch.is_shaped = Value::NIL.is_in(sketch.kinds);
                    false
                }
                _ => false,
            };
            if matters {
                if claim.holds { &mut sketch.has } else { &mut sketch.lacks }.push(claim.pred);
            }
        }
        start..all.len()
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.value);
        tracer.values(self.has.iter().chain(&self.lacks));
    }
}
