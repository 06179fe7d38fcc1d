//! Top-level definitions that need no code.
//!
//! A top-level form runs once, and most are definitions that the partial evaluator would fold to one
//! call of `%define` on constants. Folding those here spares each its CPS form and its graph. Folding
//! has no effect and cannot fail: at the first doubt it gives up, and the form is compiled.

use smallvec::{SmallVec, smallvec};

use super::Vm;
use crate::compile::PlainCalls;
use crate::heap::{CELL_CONTENT, Value};
use crate::model::lambda::{Binder, Form, Lambda, NodeId};
use crate::model::{Effect, Intrinsic, Pred};

/// A longer form is compiled. This also bounds the recursion.
const MOST_NODES: usize = 100;

type Values = SmallVec<[Value; 8]>;

impl Vm {
    /// The operands of `%define`, if that call is all that `lambda` comes to and it will succeed.
    pub(super) fn fold_definition(&mut self, lambda: Value) -> Option<Values> {
        let Lambda { nodes, variables, body, .. } = self.rt.heap.get(lambda);
        if nodes.len() > MOST_NODES || !self.options.optimize || self.options.trace.is_some() {
            return None;
        }
        let (mut node, locals) = (*body, smallvec![Value::UNBOUND; variables.len()]);
        let mut folding = Folding { vm: self, lambda, locals };
        while let Form::Let(Binder { bindings, pred: None, body }) = folding.form(node) {
            let (&[(variable, init)], body) = (&bindings[..], *body) else { return None };
            folding.locals[variable.0 as usize] = folding.value(init)?;
            node = body;
        }
        let (_, operands) = folding.call(node, |primop, _| primop == Intrinsic::Define.primop())?;
        self.rt.quick_check(Pred::new(operands[1])?, operands[2])?.then_some(operands)
    }
}

fn is_pure_and_cheap(primop: Value, effect: Effect) -> bool {
    matches!(effect, Effect::Foldable | Effect::Wraps { .. }) || primop == Intrinsic::CallableFunPred.primop()
}

struct Folding<'a> {
    vm: &'a mut Vm,
    lambda: Value,
    locals: Values,
}

impl Folding<'_> {
    fn form(&self, node: NodeId) -> &Form {
        &self.vm.rt.heap.get::<Lambda>(self.lambda).node(node).form
    }

    fn value(&mut self, node: NodeId) -> Option<Value> {
        let (primop, operands) = match *self.form(node) {
            Form::Constant(value) => return Some(value),
            Form::Local(variable) => return Some(self.locals[variable.0 as usize]),
            Form::Global { binding, .. } => {
                return Some(self.vm.rt.heap.field(binding, CELL_CONTENT)).filter(|value| !value.is_absent());
            }
            Form::Closure { lambda, pred, ref captures } if captures.is_empty() => {
                let fun_pred = pred.map_or(Some(Value::UNBOUND), |pred| self.value(pred))?;
                (Intrinsic::Close.primop(), smallvec![lambda, fun_pred])
            }
            _ => self.call(node, is_pure_and_cheap)?,
        };
        self.vm.primitives.call_plain(&mut self.vm.rt, primop, &operands)?.ok()
    }

    /// The operator and the operands, if `node` calls a built-in primop that `is_wanted`.
    fn call(&mut self, node: NodeId, is_wanted: fn(Value, Effect) -> bool) -> Option<(Value, Values)> {
        let Form::Call { operator, operands } = self.form(node) else { return None };
        let operands = SmallVec::<[NodeId; 8]>::from_slice(operands);
        let primop = self.value(*operator)?;
        is_wanted(primop, self.vm.rt.primops.description(primop)?.effect).then_some(())?;
        Some((primop, operands.into_iter().map(|operand| self.value(operand)).collect::<Option<_>>()?))
    }
}
