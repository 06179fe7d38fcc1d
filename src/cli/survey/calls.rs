//! Recognises the calls of built-ins in a lowered form.

use crate::heap::{CELL_CONTENT, Heap, Value};
use crate::prims::Primops;
use crate::syntax::core::{Form, Lambda, NodeId};

/// The built-in primop that a node stands for as things are now, if it does.
pub fn built_in(heap: &Heap, lambda: &Lambda, node: NodeId) -> Option<&'static str> {
    let primop = match &lambda.node(node).form {
        Form::Constant(value) => *value,
        Form::Global { binding, .. } => heap.field(*binding, CELL_CONTENT),
        Form::Call { operator, operands } => {
            match Primops::declaration(lambda.constant(*operator)?)?.name() {
                "%at-position" => return built_in(heap, lambda, operands[1]),
                "%look-up" => Primops::find(heap.symbol_name(lambda.constant(operands[1])?)?)?,
                _ => return None,
            }
        }
        _ => return None,
    };
    Primops::declaration(primop).map(|primitive| primitive.name())
}

/// The built-in that a node calls, and the operands.
pub fn built_in_call<'a>(
    heap: &Heap,
    lambda: &'a Lambda,
    node: NodeId,
) -> Option<(&'static str, &'a [NodeId])> {
    let Form::Call { operator, operands } = &lambda.node(node).form else { return None };
    Some((built_in(heap, lambda, *operator)?, operands))
}

/// The nodes of a lambda, but not those of the lambdas inside it.
pub fn node_ids(lambda: &Lambda) -> impl Iterator<Item = NodeId> + use<> {
    (0..lambda.nodes.len() as u32).map(NodeId)
}

/// The top-scope binding that a node defines, if it is a definition.
pub fn defined_binding(heap: &Heap, lambda: &Lambda, node: NodeId) -> Option<Value> {
    match built_in_call(heap, lambda, node)? {
        ("%define" | "%define-method" | "%define-syntax", operands) => lambda.constant(operands[0]),
        _ => None,
    }
}
