//! Writing core nodes: the functions under construction, their captures, and runs of bindings.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::Lowering;
use crate::heap::{Tag, Value};
use crate::model::lambda::{Binder, Form, Lambda, Node, NodeId, VarId};
use crate::model::{Fallible, Intrinsic, Span};
use crate::syntax::MOST_SPARE;

const MOST_SPARE_TABLES: usize = 4;
/// With the room that a growing table leaves free.
const BYTES_PER_NODE: usize = 2 * size_of::<Node>();

/// Where a value is held. Code in an inner function that reads a slot captures it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Slot {
    /// An index into `Lowering::functions`.
    pub function: usize,
    /// One of that function's variables, or else its own closure.
    pub variable: Option<VarId>,
}

pub struct Function {
    lambda: Lambda,
    captured: Vec<Slot>,
    capture_indices: FxHashMap<Slot, u32>,
}

/// What must happen before a body, in order. Gathering it in a list keeps a wide form from
/// recursing.
#[derive(Default)]
pub struct Steps(Vec<Step>);

enum Step {
    Run(NodeId),
    Bind { bindings: Vec<(VarId, NodeId)>, pred: Option<NodeId>, span: Option<Span> },
}

impl Steps {
    pub fn run(&mut self, node: NodeId) {
        self.0.push(Step::Run(node));
    }
}

impl Lowering<'_> {
    /// Starts a function, into which all nodes go until it ends.
    pub(super) fn begin_function(
        &mut self,
        name: Value,
        parameters: Vec<Value>,
        has_rest: bool,
        body: Value,
    ) {
        let lambda = Lambda {
            name,
            span: self.span,
            pred_span: None,
            required: parameters.len() as u32 - u32::from(has_rest),
            has_rest,
            variables: parameters,
            captures: Vec::new(),
            nodes: self.rt.syntax.spare_nodes.pop().unwrap_or_default(),
            body: NodeId(0),
            body_exp: body,
            compiled: Value::UNDEFINED,
        };
        self.functions.push(Function { lambda, captured: Vec::new(), capture_indices: FxHashMap::default() });
    }

    /// Ends the innermost function, and gives its `Lambda` and the slots that it captures.
    pub(super) fn end_function(
        &mut self,
        body: NodeId,
        pred_span: Option<Span>,
    ) -> Fallible<(Value, Vec<Slot>)> {
        let Function { mut lambda, captured, .. } = self.functions.pop().expect("a function was begun");
        lambda.captures = captured.iter().map(|&slot| self.name_of(slot)).collect();
        let spares = &mut self.rt.syntax.spare_nodes;
        if lambda.nodes.capacity() <= MOST_SPARE && spares.len() < MOST_SPARE_TABLES {
            let exact = Vec::from_iter(lambda.nodes.drain(..));
            spares.push(std::mem::replace(&mut lambda.nodes, exact));
        }
        lambda.nodes.shrink_to_fit();
        self.held_bytes -= lambda.nodes.len() * BYTES_PER_NODE;
        // Each of many nested functions may capture many variables, so this can outgrow the source.
        self.rt.work(captured.len() + lambda.variables.len() / 2)?;
        Ok((self.rt.heap.manage(Tag::INTERNAL, Lambda { body, pred_span, ..lambda }), captured))
    }

    /// Ends the innermost function, and makes its closure in the one around it.
    pub(super) fn end_closure(&mut self, body: NodeId, pred: Option<NodeId>) -> Fallible<NodeId> {
        let outer = &self.functions[self.functions.len() - 2].lambda;
        let pred_span = pred.and_then(|pred| outer.nodes[pred.0 as usize].span);
        let (lambda, captured) = self.end_function(body, pred_span)?;
        let captures = captured.into_iter().map(|slot| self.read(slot)).collect();
        Ok(self.emit(Form::Closure { lambda, pred, captures }))
    }

    fn name_of(&self, slot: Slot) -> Value {
        let lambda = &self.functions[slot.function].lambda;
        slot.variable.map_or(lambda.name, |variable| lambda.variables[variable.0 as usize])
    }

    fn innermost(&mut self) -> &mut Function {
        self.functions.last_mut().expect("a function was begun")
    }

    /// A slot of the innermost function.
    pub(super) fn slot(&self, variable: Option<VarId>) -> Slot {
        Slot { function: self.functions.len() - 1, variable }
    }

    pub(super) fn new_variable(&mut self, name: Value) -> VarId {
        let variables = &mut self.innermost().lambda.variables;
        variables.push(name);
        VarId(variables.len() as u32 - 1)
    }

    pub(super) fn emit(&mut self, form: Form) -> NodeId {
        self.emit_at(form, self.span)
    }

    fn emit_at(&mut self, form: Form, span: Option<Span>) -> NodeId {
        self.held_bytes += BYTES_PER_NODE;
        let nodes = &mut self.innermost().lambda.nodes;
        nodes.push(Node { form, span });
        NodeId(nodes.len() as u32 - 1)
    }

    pub(super) fn node(&mut self, id: NodeId) -> &mut Node {
        &mut self.innermost().lambda.nodes[id.0 as usize]
    }

    pub(super) fn constant(&mut self, value: impl Into<Value>) -> NodeId {
        self.emit(Form::Constant(value.into()))
    }

    /// A call of a built-in primop, whatever its name has since come to mean.
    pub(super) fn primop(&mut self, intrinsic: Intrinsic, operands: impl Into<Vec<NodeId>>) -> NodeId {
        let operator = self.constant(intrinsic.primop());
        self.emit(Form::Call { operator, operands: operands.into() })
    }

    pub(super) fn read(&mut self, slot: Slot) -> NodeId {
        if slot.function == self.functions.len() - 1 {
            return self.emit(slot.variable.map_or(Form::Itself, Form::Local));
        }
        let Function { captured, capture_indices, .. } = self.innermost();
        let index = *capture_indices.entry(slot).or_insert_with(|| {
            captured.push(slot);
            captured.len() as u32 - 1
        });
        self.emit(Form::Captured(index))
    }

    /// Adds a step that checks the values of `bindings` against any `pred`, and binds them.
    pub(super) fn bind_all(&self, steps: &mut Steps, bindings: Vec<(VarId, NodeId)>, pred: Option<NodeId>) {
        if !bindings.is_empty() || pred.is_some() {
            steps.0.push(Step::Bind { bindings, pred, span: self.span });
        }
    }

    /// Adds a step that keeps the value of `init`, unchecked.
    pub(super) fn bind(&mut self, steps: &mut Steps, name: Value, init: NodeId) -> Slot {
        let variable = self.new_variable(name);
        self.bind_all(steps, vec![(variable, init)], None);
        self.slot(Some(variable))
    }

    /// The same, for a value that the program has no name for.
    pub(super) fn keep(&mut self, steps: &mut Steps, name: &str, init: NodeId) -> Slot {
        let name = self.rt.heap.intern(name);
        self.bind(steps, name, init)
    }

    /// The node that takes the steps, and then gives the value of `body`.
    pub(super) fn after(&mut self, steps: Steps, body: NodeId) -> NodeId {
        let mut reversed = smallvec![body];
        for step in steps.0.into_iter().rev() {
            match step {
                Step::Run(node) => reversed.push(node),
                Step::Bind { bindings, pred, span } => {
                    let body = self.begin(&mut reversed);
                    reversed.push(self.emit_at(Form::Let(Binder { bindings, pred, body }), span));
                }
            }
        }
        self.begin(&mut reversed)
    }

    fn begin(&mut self, reversed: &mut SmallVec<[NodeId; 4]>) -> NodeId {
        match reversed.len() {
            1 => reversed.remove(0),
            _ => self.emit(Form::Begin(reversed.drain(..).rev().collect())),
        }
    }
}
