//! Lowers `let`, looping `let`, `let*` and bodies with `define-local`.
//!
//! The last two bind one variable at a time, so that what follows an init uses its value directly.
//! A box is made beforehand only for a variable that earlier code refers to, or that a closure
//! captures while a repair may still replace it.

use super::Lowering;
use super::build::{Slot, Steps};
use super::functions::{Plan, Purpose};
use super::usage::{Scope, Var};
use super::variables::Home;
use crate::heap::Value;
use crate::model::lambda::{Binder, Form as Core, NodeId, VarId};
use crate::model::{Fallible, Intrinsic};
use crate::syntax::exp::{Definer, Exp, Form};

/// A scope's variables with their values, and the predicate that checks the list of those.
struct Header {
    bindings: Vec<(VarId, NodeId)>,
    pred: Option<NodeId>,
    /// The predicate again, if a box needs its part of it.
    kept_pred: Option<Slot>,
}

impl Lowering<'_> {
    pub(super) fn plain_let(&mut self, value: Value, exp: &Exp) -> Fallible<NodeId> {
        let scope = &self.usage.scopes[&value];
        let (inits, pred, body) = exp.binder_parts(scope.variables.len());
        self.scoped(|this, steps| {
            let inits = this.inits(scope, inits)?;
            let header = this.header(steps, scope, inits, pred)?;
            this.bind_all(steps, header.bindings.clone(), header.pred);
            this.settle_all(steps, scope, &header);
            this.reify(steps, scope);
            this.lower(body)
        })
    }

    pub(super) fn looping_let(&mut self, value: Value, exp: &Exp) -> Fallible<NodeId> {
        let (scope, label) = (&self.usage.scopes[&value], self.usage.label_scopes[&value].variables.start);
        let (inits, pred, body) = exp.binder_parts(scope.variables.len());
        self.scoped(|this, steps| {
            let inits = this.inits(scope, inits)?;
            if !this.usage.variables[label].is_label {
                return this.loop_closure(steps, value, inits, pred, body);
            }
            let header = this.header(steps, scope, inits, pred)?;
            // The jumps in the body name this node, so it is made first and filled in last.
            let node = this.constant(Value::UNDEFINED);
            this.homes[label] = Some(Home::Label(node));
            let body = this.scoped(|this, steps| {
                this.settle_all(steps, scope, &header);
                this.lower(body)
            })?;
            let binder = Binder { bindings: header.bindings, pred: header.pred, body };
            this.node(node).form = Core::Loop { name: this.usage.variables[label].name, binder };
            Ok(node)
        })
    }

    /// A looping let as a call of a function whose args-pred is its predicate.
    fn loop_closure(
        &mut self,
        steps: &mut Steps,
        binder: Value,
        inits: Vec<NodeId>,
        pred: Option<Value>,
        body: Value,
    ) -> Fallible<NodeId> {
        let label_scope = &self.usage.label_scopes[&binder];
        let label = label_scope.variables.start;
        let name = self.usage.variables[label].name;
        let operands = self.evaluate_now(steps, inits);
        let fun_pred = pred.map(|pred| {
            self.within(pred, |this, _| {
                let operands = [this.predicate(pred)?, this.constant(this.rt.preds.top)];
                let fun_pred = this.primop(Intrinsic::FunPred, operands);
                let fun_pred = this.keep(steps, "pred", fun_pred);
                Ok(this.read(fun_pred))
            })
        });
        let (fun_pred, purpose) = (fun_pred.transpose()?, Some(Purpose::Init(label)));
        self.open_recursive(steps, label_scope);
        let closure = self.function(Plan { binder, has_rest: false, fun_pred, body, name, purpose })?;
        let closure = self.bind(steps, name, closure);
        self.initialise(steps, label, closure, |_| None);
        let operator = self.read(closure);
        Ok(self.emit(Core::Call { operator, operands }))
    }

    pub(super) fn let_star(&mut self, value: Value, exp: &Exp) -> Fallible<NodeId> {
        let scope = &self.usage.scopes[&value];
        let (inits, pred, body) = exp.binder_parts(scope.variables.len());
        self.scoped(|this, steps| {
            this.open_recursive(steps, scope);
            for (var, &init) in scope.variables.clone().zip(inits) {
                let name = this.usage.variables[var].name;
                let init = this.init(name, Some(Purpose::Init(var)), init)?;
                let slot = this.bind(steps, name, init);
                this.fill_box(steps, var, slot);
                if !this.usage.variables[var].is_boxed_until_checked() {
                    this.settle(steps, var, slot, |_| None);
                }
            }
            if let Some(pred) = pred {
                // The values are bound anew, so that all code sees any that a repair replaces.
                let (pred, kept) = this.keep_pred(steps, pred)?;
                let values = scope.variables.clone().map(|var| this.value_of(var)).collect();
                let bindings = this.bindings(scope, values);
                this.bind_all(steps, bindings.clone(), Some(pred));
                this.settle_all(steps, scope, &Header { bindings, pred: Some(pred), kept_pred: Some(kept) });
            }
            this.lower(body)
        })
    }

    pub(super) fn body(&mut self, value: Value, parts: &[Value]) -> Fallible<NodeId> {
        self.scoped(|this, steps| {
            this.open_recursive(steps, &this.usage.scopes[&value]);
            this.statements(steps, parts)
        })
    }

    /// Adds steps for the forms of a body, and gives the node for the value of the last.
    fn statements(&mut self, steps: &mut Steps, parts: &[Value]) -> Fallible<NodeId> {
        let (&last, others) = parts.split_last().expect("a body has a form");
        for &part in others {
            let node = self.statement(steps, part)?;
            steps.run(node);
        }
        self.statement(steps, last)
    }

    fn statement(&mut self, steps: &mut Steps, value: Value) -> Fallible<NodeId> {
        self.within(value, |this, exp| match exp.form {
            Form::Begin => this.statements(steps, &exp.parts),
            Form::Define { definer: Definer::Local, name, is_function } => {
                let var = this.usage.references[&value];
                let (slot, pred) = this.checked_value(steps, name, Some(Purpose::Init(var)), exp)?;
                this.initialise(steps, var, slot, |this| match pred {
                    Some(pred) => Some(this.read(pred)),
                    None => (is_function && this.has_fun_pred(exp.parts[0])).then(|| this.fun_pred_of(slot)),
                });
                Ok(this.read(slot))
            }
            _ => this.form(value, exp),
        })
    }

    /// Adds the steps that evaluate a definition's predicate and value, and check the one against
    /// the other. Gives the value and the predicate.
    pub(super) fn checked_value(
        &mut self,
        steps: &mut Steps,
        name: Value,
        purpose: Option<Purpose>,
        definition: &Exp,
    ) -> Fallible<(Slot, Option<Slot>)> {
        let (_, pred, init) = definition.binder_parts(0);
        let (mut check, mut kept) = (None, None);
        if let Some(pred) = pred {
            let node = self.predicate(pred)?;
            let slot = *kept.insert(self.keep(steps, "pred", node));
            check = Some(self.within(pred, |this, _| {
                let pred = this.read(slot);
                Ok(this.primop(Intrinsic::ListPred, [pred]))
            })?);
        }
        let binding = (self.new_variable(name), self.init(name, purpose, init)?);
        self.bind_all(steps, vec![binding], check);
        Ok((self.slot(Some(binding.0)), kept))
    }

    /// Gives a variable of a recursive scope the value in `slot`.
    fn initialise(
        &mut self,
        steps: &mut Steps,
        var: Var,
        slot: Slot,
        pred: impl FnOnce(&mut Self) -> Option<NodeId>,
    ) {
        self.fill_box(steps, var, slot);
        self.settle(steps, var, slot, pred);
    }

    /// Lowers an expression in the predicate's place, with a test that it gives a predicate.
    fn predicate(&mut self, pred: Value) -> Fallible<NodeId> {
        self.lower(pred).map(|pred| self.primop(Intrinsic::Predicate, [pred]))
    }

    fn inits(&mut self, scope: &Scope, inits: &[Value]) -> Fallible<Vec<NodeId>> {
        let variables = &self.usage.variables[scope.variables.clone()];
        variables.iter().zip(inits).map(|(variable, &init)| self.init(variable.name, None, init)).collect()
    }

    fn header(
        &mut self,
        steps: &mut Steps,
        scope: &Scope,
        mut inits: Vec<NodeId>,
        pred: Option<Value>,
    ) -> Fallible<Header> {
        let has_boxes = scope.variables.clone().any(|var| self.usage.variables[var].is_assigned);
        let (pred, kept_pred) = match pred {
            None => (None, None),
            Some(pred) if !has_boxes => (Some(self.lower(pred)?), None),
            Some(pred) => {
                inits = self.evaluate_now(steps, inits);
                let (pred, kept) = self.keep_pred(steps, pred)?;
                (Some(pred), Some(kept))
            }
        };
        Ok(Header { bindings: self.bindings(scope, inits), pred, kept_pred })
    }

    fn bindings(&mut self, scope: &Scope, values: Vec<NodeId>) -> Vec<(VarId, NodeId)> {
        let variables = &self.usage.variables[scope.variables.clone()];
        variables.iter().map(|variable| self.new_variable(variable.name)).zip(values).collect()
    }

    /// Adds a step that evaluates `nodes`, and gives nodes that read their values.
    fn evaluate_now(&mut self, steps: &mut Steps, nodes: Vec<NodeId>) -> Vec<NodeId> {
        let name = self.rt.heap.intern("value");
        let bindings: Vec<_> = nodes.into_iter().map(|node| (self.new_variable(name), node)).collect();
        let values = bindings.iter().map(|&(variable, _)| self.emit(Core::Local(variable))).collect();
        self.bind_all(steps, bindings, None);
        values
    }

    /// Adds a step that evaluates `pred`. Gives a node that reads it, at its own span, and its slot.
    fn keep_pred(&mut self, steps: &mut Steps, pred: Value) -> Fallible<(NodeId, Slot)> {
        self.within(pred, |this, exp| {
            let node = this.form(pred, exp)?;
            let slot = this.keep(steps, "pred", node);
            Ok((this.read(slot), slot))
        })
    }

    /// Settles each variable of a scope whose values have been checked and bound.
    fn settle_all(&mut self, steps: &mut Steps, scope: &Scope, header: &Header) {
        for (index, (var, &(variable, _))) in scope.variables.clone().zip(&header.bindings).enumerate() {
            self.initialise(steps, var, self.slot(Some(variable)), |this| {
                let pred = this.read(header.kept_pred?);
                let [index, count] = [index, header.bindings.len()].map(|n| this.constant(Value::count(n)));
                Some(this.primop(Intrinsic::PositionPred, [pred, index, count]))
            });
        }
    }
}
