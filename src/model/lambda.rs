//! The core language: what the front end hands to the compiler.
//!
//! Every name is resolved, and no variable is ever assigned. `set!`, `let*`, `define`, reified
//! scopes, `reset` and the other forms have become calls of primops that stand as constants, so
//! redefining a name cannot disturb them. Each `lambda` is a heap object with a flat table of nodes.

use super::{Arity, Span, buffer_bytes};
use crate::heap::{Managed, Tracer, Value};

/// An index into a lambda's `nodes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub u32);

/// An index into a lambda's `variables`. The parameters come first, the rest parameter included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VarId(pub u32);

#[derive(Clone)]
pub struct Lambda {
    /// A symbol, or `*undefined*`.
    pub name: Value,
    pub span: Option<Span>,
    /// Where its fun-pred is written.
    pub pred_span: Option<Span>,
    pub required: u32,
    pub has_rest: bool,
    /// The names of its local variables, as symbols.
    pub variables: Vec<Value>,
    /// The names of the variables that its closures capture.
    pub captures: Vec<Value>,
    pub nodes: Vec<Node>,
    pub body: NodeId,
    /// The `<exp>` that `closure-body` gives.
    pub body_exp: Value,
    /// What the compiler remembers of this lambda: `*undefined*` at first.
    pub compiled: Value,
}

#[derive(Clone)]
pub struct Node {
    pub form: Form,
    pub span: Option<Span>,
}

#[derive(Clone)]
pub enum Form {
    Constant(Value),
    Local(VarId),
    /// One of the running closure's captures.
    Captured(u32),
    /// The running closure, which is how a local function calls itself without a box.
    Itself,
    /// A variable of a top scope. `binding` is a cell. `help` goes with its `unbound` failure.
    Global {
        binding: Value,
        name: Value,
        help: Option<&'static str>,
    },
    /// Tests in order, each with its consequent. Without one, a true test is the value, as in `or`.
    Cond {
        clauses: Vec<(NodeId, Option<NodeId>)>,
        otherwise: NodeId,
    },
    /// At least one node.
    And(Vec<NodeId>),
    /// At least one node.
    Begin(Vec<NodeId>),
    /// Evaluates `pred`, which must give a fun-pred, and closes `lambda` over `captures`: each is a
    /// `Local`, `Captured` or `Itself` node.
    Closure {
        lambda: Value,
        pred: Option<NodeId>,
        captures: Vec<NodeId>,
    },
    /// Evaluates the inits, then `pred`, checks the list of values, and binds them for `body`.
    Let(Binder),
    /// A looping `let` whose name is used only by `Continue` nodes in tail position of its body.
    Loop {
        name: Value,
        binder: Binder,
    },
    /// Another turn of the enclosing `Loop` node `target`, with one operand for each variable.
    Continue {
        target: NodeId,
        operands: Vec<NodeId>,
    },
    Call {
        operator: NodeId,
        operands: Vec<NodeId>,
    },
}

#[derive(Clone)]
pub struct Binder {
    pub bindings: Vec<(VarId, NodeId)>,
    pub pred: Option<NodeId>,
    pub body: NodeId,
}

impl Lambda {
    pub fn arity(&self) -> Arity {
        Arity { required: self.required as usize, has_rest: self.has_rest }
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }

    /// The value of a `Constant` node.
    pub fn constant(&self, id: NodeId) -> Option<Value> {
        if let Form::Constant(value) = self.node(id).form { Some(value) } else { None }
    }
}

impl Managed for Lambda {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.values([self.name, self.body_exp, self.compiled]);
        tracer.values(self.variables.iter().chain(&self.captures));
        tracer.values(self.span.iter().chain(&self.pred_span).map(|span| span.source));
        for node in &self.nodes {
            node.span.iter().for_each(|span| tracer.common(span.source));
            match node.form {
                Form::Constant(held) | Form::Closure { lambda: held, .. } | Form::Loop { name: held, .. } => {
                    tracer.value(held)
                }
                Form::Global { binding, name, .. } => tracer.values([binding, name]),
                _ => {}
            }
        }
    }

    fn owned_bytes(&self) -> usize {
        let operands = self.nodes.iter().map(|node| match &node.form {
            Form::Cond { clauses, .. } => buffer_bytes(clauses),
            Form::Let(binder) | Form::Loop { binder, .. } => buffer_bytes(&binder.bindings),
            Form::And(nodes)
            | Form::Begin(nodes)
            | Form::Closure { captures: nodes, .. }
            | Form::Continue { operands: nodes, .. }
            | Form::Call { operands: nodes, .. } => buffer_bytes(nodes),
            _ => 0,
        });
        buffer_bytes(&self.nodes)
            + buffer_bytes(&self.variables)
            + buffer_bytes(&self.captures)
            + operands.sum::<usize>()
    }
}
