//! Recognises the calls of built-ins in a lowered form.

use crate::heap::{CELL_CONTENT, Value};
use crate::model::lambda::{Form, Lambda, NodeId};
use crate::model::{Intrinsic, Source};
use crate::syntax::Runtime;

/// A callable that the analysis has a rule for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum BuiltIn {
    Primop(Intrinsic),
    // The rest are functions of the MiniMMOOL runtime.
    AddMethodToName,
    ClassPred,
    Make,
    MakeClass,
}

impl BuiltIn {
    pub fn of(rt: &Runtime, value: Value) -> Option<BuiltIn> {
        if let Some(intrinsic) = Intrinsic::of(value) {
            return Some(BuiltIn::Primop(intrinsic));
        }
        let lambda = rt.lambda_of(value)?;
        let function = match rt.heap.symbol_name(lambda.name)? {
            "add-method-to-name" => BuiltIn::AddMethodToName,
            "class-pred" => BuiltIn::ClassPred,
            "make" => BuiltIn::Make,
            "make-class" => BuiltIn::MakeClass,
            _ => return None,
        };
        rt.heap.get::<Source>(lambda.span?.source).is_built_in.then_some(function)
    }
}

/// The built-in that a node stands for as things are now, if it does.
pub fn built_in(rt: &Runtime, lambda: &Lambda, node: NodeId) -> Option<BuiltIn> {
    let callable = match &lambda.node(node).form {
        Form::Constant(value) => *value,
        Form::Global { binding, .. } => rt.heap.field(*binding, CELL_CONTENT),
        Form::Call { operator, operands } => match Intrinsic::of(lambda.constant(*operator)?)? {
            Intrinsic::AtPosition => return built_in(rt, lambda, operands[1]),
            // The program's own word, which a reified scope looks up as it runs.
            Intrinsic::LookUp => rt.primops.find(rt.heap.symbol_name(lambda.constant(operands[1])?)?)?,
            _ => return None,
        },
        _ => return None,
    };
    BuiltIn::of(rt, callable)
}

/// The built-in that a node calls, and the operands.
pub fn built_in_call<'a>(rt: &Runtime, lambda: &'a Lambda, node: NodeId) -> Option<(BuiltIn, &'a [NodeId])> {
    let Form::Call { operator, operands } = &lambda.node(node).form else { return None };
    Some((built_in(rt, lambda, *operator)?, operands))
}

/// The same, for a primop.
pub fn intrinsic_call<'a>(
    rt: &Runtime,
    lambda: &'a Lambda,
    node: NodeId,
) -> Option<(Intrinsic, &'a [NodeId])> {
    let (BuiltIn::Primop(intrinsic), operands) = built_in_call(rt, lambda, node)? else { return None };
    Some((intrinsic, operands))
}

/// The nodes of a lambda, but not those of the lambdas inside it.
pub fn node_ids(lambda: &Lambda) -> impl Iterator<Item = NodeId> + use<> {
    (0..lambda.nodes.len() as u32).map(NodeId)
}

/// The top-scope binding that a node defines, if it is a definition.
pub fn defined_binding(rt: &Runtime, lambda: &Lambda, node: NodeId) -> Option<Value> {
    match intrinsic_call(rt, lambda, node)? {
        (Intrinsic::Define | Intrinsic::DefineMethod | Intrinsic::DefineSyntax, operands) => {
            lambda.constant(operands[0])
        }
        _ => None,
    }
}
