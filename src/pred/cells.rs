//! The predicates of variables and cells.

use super::Engine;
use crate::heap::{CELL_PRED, Kind, Kinds, VECTOR_PRED, Value};
use crate::model::{BEGIN_HELP, Channel, Failure, Pred, Subject};

impl Engine {
    /// A vector that takes any value.
    pub fn new_top_vector(&mut self, items: &[Value]) -> Value {
        self.core.heap.vector_of(items, self.preds.top.value())
    }

    /// A cell that takes any value.
    pub fn new_top_cell(&mut self, content: Value) -> Value {
        self.core.heap.new_cell(content, self.preds.top.value(), Kinds::ALL)
    }

    /// The predicate that a cell, a vector or a channel was made with.
    pub fn own_pred(&self, container: Value) -> Pred {
        match container.kind() {
            Kind::Cell => Pred::known(self.heap.field(container, CELL_PRED)),
            Kind::Vector => Pred::known(self.heap.field(container, VECTOR_PRED)),
            _ => self.heap.get::<Channel>(container).pred,
        }
    }

    /// Gives a variable's cell a new predicate.
    pub fn constrain(&mut self, cell: Value, pred: Pred) {
        let accepted = self.accepted_kinds(pred);
        self.heap.set_extra(cell, accepted.0 as u32);
        self.heap.set_field(cell, CELL_PRED, pred.value());
    }

    /// The failure for a form whose first expression gave `value`, where one of `wanted` belongs.
    pub fn mistaken_for_predicate(&mut self, value: Value, wanted: Kinds) -> Box<Failure> {
        Failure::check(Subject::Value("the form's predicate"), self.kind_pred(wanted), value)
            .with_help(BEGIN_HELP)
    }
}
