//! Recognises the calls of built-ins in a lowered form.

use crate::heap::{CELL_CONTENT, Value};
use crate::model::Source;
use crate::model::lambda::{Form, Lambda, NodeId};
use crate::syntax::Runtime;

/// The functions of the MiniMMOOL runtime that count as built-ins.
const RUNTIME_FUNCTIONS: &[&str] = &["add-method-to-name", "class-pred", "make", "make-class"];

pub fn built_in_name(rt: &Runtime, value: Value) -> Option<&'static str> {
    if let Some(primitive) = rt.primops.description(value) {
        return Some(primitive.name());
    }
    let lambda = rt.lambda_of(value)?;
    let is_built_in = rt.heap.get::<Source>(lambda.span?.source).is_built_in;
    RUNTIME_FUNCTIONS
        .iter()
        .copied()
        .find(|&name| is_built_in && rt.heap.symbol_name(lambda.name) == Some(name))
}

/// The built-in that a node stands for as things are now, if it does.
pub fn built_in(rt: &Runtime, lambda: &Lambda, node: NodeId) -> Option<&'static str> {
    let callable = match &lambda.node(node).form {
        Form::Constant(value) => *value,
        Form::Global { binding, .. } => rt.heap.field(*binding, CELL_CONTENT),
        Form::Call { operator, operands } => {
            match rt.primops.description(lambda.constant(*operator)?)?.name() {
                "%at-position" => return built_in(rt, lambda, operands[1]),
                "%look-up" => rt.primops.find(rt.heap.symbol_name(lambda.constant(operands[1])?)?)?,
                _ => return None,
            }
        }
        _ => return None,
    };
    built_in_name(rt, callable)
}

/// The built-in that a node calls, and the operands.
pub fn built_in_call<'a>(
    rt: &Runtime,
    lambda: &'a Lambda,
    node: NodeId,
) -> Option<(&'static str, &'a [NodeId])> {
    let Form::Call { operator, operands } = &lambda.node(node).form else { return None };
    Some((built_in(rt, lambda, *operator)?, operands))
}

/// The nodes of a lambda, but not those of the lambdas inside it.
pub fn node_ids(lambda: &Lambda) -> impl Iterator<Item = NodeId> + use<> {
    (0..lambda.nodes.len() as u32).map(NodeId)
}

/// The top-scope binding that a node defines, if it is a definition.
pub fn defined_binding(rt: &Runtime, lambda: &Lambda, node: NodeId) -> Option<Value> {
    match built_in_call(rt, lambda, node)? {
        ("%define" | "%define-method" | "%define-syntax", operands) => lambda.constant(operands[0]),
        _ => None,
    }
}
