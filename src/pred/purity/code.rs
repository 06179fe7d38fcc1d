//! The search of one lambda: what it names, and whether it may apply anything else.

use rustc_hash::FxHashSet;

use super::{Search, inert_size};
use crate::heap::{CELL_CONTENT, Value};
use crate::model::lambda::{Form, Lambda, NodeId};
use crate::model::{Core, Description, Effect, Intrinsic};

/// How many variables are followed back to find where a value comes from.
const MOST_RENAMINGS: usize = 16;

struct Code<'a> {
    core: &'a Core,
    lambda: &'a Lambda,
    captures: &'a [bool],
    /// The init of each variable of a `Let`.
    inits: Vec<Option<NodeId>>,
    /// The nodes that name a primop in order to call it there and then.
    operators: FxHashSet<NodeId>,
    /// The predicates that only ever meet a new list of arguments or values, which bears no mark.
    headers: FxHashSet<NodeId>,
}

impl<'a> Code<'a> {
    fn new(core: &'a Core, lambda: &'a Lambda, captures: &'a [bool]) -> Code<'a> {
        let inits = vec![None; lambda.variables.len()];
        let (operators, headers) = Default::default();
        let mut code = Code { core, lambda, captures, inits, operators, headers };
        lambda.nodes.iter().for_each(|node| code.note(&node.form));
        code
    }

    fn note(&mut self, form: &Form) {
        match *form {
            Form::Let(ref binder) => {
                binder.bindings.iter().for_each(|&(var, init)| self.inits[var.0 as usize] = Some(init));
                self.headers.extend(binder.pred);
            }
            Form::Loop { ref binder, .. } => self.headers.extend(binder.pred),
            Form::Closure { pred: Some(pred), .. } => {
                if let Form::Call { operator, operands } = &self.lambda.node(pred).form
                    && self.primop(*operator) == Some(Intrinsic::FunPred.primop())
                {
                    self.headers.extend(operands.first().into_iter().chain([&pred]));
                }
            }
            Form::Call { operator, .. } if self.primop(operator).is_some() => {
                self.operators.insert(operator);
            }
            _ => {}
        }
    }

    /// The value of a constant or a top-scope variable.
    fn value(&self, node: NodeId) -> Option<Value> {
        match self.lambda.node(node).form {
            Form::Global { binding, .. } => Some(self.core.heap.field(binding, CELL_CONTENT)),
            _ => self.lambda.constant(node),
        }
    }

    fn primop(&self, node: NodeId) -> Option<Value> {
        self.value(node).filter(|value| value.as_primop().is_some())
    }

    /// Whether applying the value of `node` can run only what the search takes in.
    fn is_searched(&self, mut node: NodeId) -> bool {
        for _ in 0..MOST_RENAMINGS {
            match self.lambda.node(node).form {
                Form::Local(var) => match self.inits[var.0 as usize] {
                    Some(init) => node = init,
                    None => return false,
                },
                Form::Captured(index) => return self.captures[index as usize],
                Form::Constant(_) | Form::Global { .. } | Form::Itself | Form::Closure { .. } => return true,
                Form::Call { operator, .. } => {
                    return matches!(
                        self.primop(operator).and_then(|primop| effect_of(self.core, primop)),
                        Some(Effect::Wraps { .. })
                    );
                }
                _ => return false,
            }
        }
        false
    }
}

impl Search<'_> {
    pub(super) fn search_code(&mut self, lambda: &Lambda, captures: &[bool]) -> Option<()> {
        self.spend(lambda.nodes.len())?;
        let code = Code::new(self.rt, lambda, captures);
        for (node, id) in lambda.nodes.iter().zip((0..).map(NodeId)) {
            if !code.operators.contains(&id) {
                self.values.extend(code.value(id));
            }
            match &node.form {
                Form::Global { binding, .. } => self.watch(*binding)?,
                Form::Closure { lambda, pred, captures } => {
                    self.include((*lambda, captures.iter().map(|&node| code.is_searched(node)).collect()));
                    self.apply(&code, pred);
                }
                Form::Let(binder) | Form::Loop { binder, .. } => self.apply(&code, &binder.pred),
                Form::Call { operator, operands } => match code.primop(*operator) {
                    Some(primop) => {
                        self.purity.makes_preds |= makes_pred(self.rt, primop) && !code.headers.contains(&id);
                        self.call_primop(&code, effect_of(self.rt, primop)?, operands);
                    }
                    None => self.apply(&code, [operator]),
                },
                _ => {}
            }
        }
        Some(())
    }

    fn apply<'n>(&mut self, code: &Code, applied: impl IntoIterator<Item = &'n NodeId>) {
        self.purity.is_open |= !applied.into_iter().all(|&node| code.is_searched(node));
    }

    fn call_primop(&mut self, code: &Code, effect: Effect, operands: &[NodeId]) {
        match effect {
            Effect::Foldable | Effect::Pure | Effect::Impure => {}
            Effect::PureGiven(at) => self.apply(code, operands.get(at)),
            Effect::Wraps { applied, .. } => self.apply(code, operands.iter().take(applied)),
            Effect::Compares => {
                let known = operands.iter().filter_map(|&side| code.value(side));
                let sizes = known.map(|side| inert_size(&code.core.heap, side));
                let mut sizes = sizes.inspect(|(size, _)| code.core.meter.count(size / 16));
                self.purity.is_open |= !sizes.any(|(_, is_inert)| is_inert);
            }
            Effect::Unboxes => self.reads_boxes = true,
            Effect::Confined => self.purity.is_open = true,
        }
    }

    /// A primop that is passed around, so that its operands could be anything.
    pub(super) fn take_in_primop(&mut self, primop: Value) -> Option<()> {
        self.purity.is_open |= !matches!(effect_of(self.rt, primop)?, Effect::Foldable | Effect::Pure);
        self.purity.makes_preds |= makes_pred(self.rt, primop);
        Some(())
    }
}

/// `None` for what is impure, or no built-in primop.
fn effect_of(core: &Core, primop: Value) -> Option<Effect> {
    Some(core.primops.description(primop)?.effect).filter(|&effect| effect != Effect::Impure)
}

/// Whether `primop` may give a predicate that was none of its operands.
fn makes_pred(core: &Core, primop: Value) -> bool {
    primop != Intrinsic::Predicate.primop()
        && core.primops.description(primop).is_some_and(Description::gives_predicate)
}
