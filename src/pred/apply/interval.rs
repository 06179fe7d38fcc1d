//! Most value-preds only compare their argument with constants. On a fixnum, such a function comes
//! to a test of two bounds, which the predicate engine can make without a call, and from which the compiler
//! learns the bounds of whatever has passed.

use std::ops::RangeInclusive;

use crate::heap::{CELL_CONTENT, Kind, Value};
use crate::model::lambda::{Form, Lambda, NodeId, VarId};
use crate::model::{Function, Intrinsic};
use crate::pred::Engine;

const MOST_NODES: usize = 32;

impl Engine {
    /// The fixnums of which `closure` is true, if it is false of all others and does nothing else.
    /// `forget_answers` is called when a variable that it reads changes.
    pub fn interval_of(&mut self, closure: Value) -> Option<RangeInclusive<i64>> {
        let function =
            Function::of(&self.heap, closure).filter(|function| function.takes_exactly(&self.heap, 1))?;
        let (args, result) = function.preds(&self.heap)?;
        let argument = args.positions(&self.heap, 1)?.next()?;
        let is_unchecked = self.accepted_kinds(argument).contains(Kind::Integer)
            && self.accepted_kinds(result).contains(Kind::Boolean);
        let lambda = Some(function.source(&self.heap))
            .filter(|lambda| is_unchecked && lambda.nodes.len() <= MOST_NODES)?;
        let mut reading = Reading { rt: self, closure, lambda, bindings: Vec::new() };
        let interval = reading.interval(lambda.body)?;
        for binding in reading.bindings {
            self.assumptions.watch_for_purity(binding);
        }
        Some(interval)
    }
}

struct Reading<'a> {
    rt: &'a Engine,
    closure: Value,
    lambda: &'a Lambda,
    bindings: Vec<Value>,
}

impl<'a> Reading<'a> {
    fn form(&self, node: NodeId) -> &'a Form {
        &self.lambda.nodes[node.0 as usize].form
    }

    fn interval(&mut self, node: NodeId) -> Option<RangeInclusive<i64>> {
        let intervals: Option<Vec<_>> = match self.form(node) {
            Form::And(parts) => parts.iter().map(|&part| self.interval(part)).collect(),
            Form::Call { operator, operands } => {
                let relation = Intrinsic::of(self.constant(*operator)?)?;
                operands.windows(2).map(|pair| self.comparison(relation, pair[0], pair[1])).collect()
            }
            _ => None,
        };
        intervals?.into_iter().reduce(|a, b| *a.start().max(b.start())..=*a.end().min(b.end()))
    }

    fn comparison(
        &mut self,
        relation: Intrinsic,
        left: NodeId,
        right: NodeId,
    ) -> Option<RangeInclusive<i64>> {
        let is_argument = |node| matches!(self.form(node), Form::Local(VarId(0)));
        let is_on_left = is_argument(left);
        let other = if is_on_left { right } else { is_argument(right).then_some(left)? };
        let bound = self.constant(other)?.as_fixnum()?;
        Some(match (relation, is_on_left) {
            (Intrinsic::Equal, _) => bound..=bound,
            (Intrinsic::Less, true) | (Intrinsic::Greater, false) => i64::MIN..=bound - 1,
            (Intrinsic::AtMost, true) | (Intrinsic::AtLeast, false) => i64::MIN..=bound,
            (Intrinsic::Greater, true) | (Intrinsic::Less, false) => bound + 1..=i64::MAX,
            (Intrinsic::AtLeast, true) | (Intrinsic::AtMost, false) => bound..=i64::MAX,
            _ => return None,
        })
    }

    fn constant(&mut self, node: NodeId) -> Option<Value> {
        match *self.form(node) {
            Form::Constant(value) => Some(value),
            Form::Captured(index) => Some(self.rt.heap.field(self.closure, index as usize)),
            Form::Global { binding, .. } if !self.rt.assumptions.is_volatile(binding) => {
                self.bindings.push(binding);
                Some(self.rt.heap.field(binding, CELL_CONTENT))
            }
            _ => None,
        }
    }
}
