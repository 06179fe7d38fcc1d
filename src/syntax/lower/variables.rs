//! Where each variable lives, and how code reaches it.
//!
//! | Variable | Lives in | Is found |
//! |---|---|---|
//! | local, never assigned | a core variable | directly |
//! | local, and assigned or early | a box | directly |
//! | free, under no reified scope | a cell of the top scope | directly |
//! | of a reified scope, or free under one | a cell of an `<env>` | by name, when the code runs |

use super::Lowering;
use super::build::{Slot, Steps};
use super::usage::{Scope, Var};
use crate::heap::{Tag, Value};
use crate::model::lambda::{Form as Core, NodeId};
use crate::model::{Assumption, BEGIN_HELP, Fallible, Intrinsic};

#[derive(Clone, Copy)]
pub enum Home {
    Plain(Slot),
    Boxed(Slot),
    /// It is no value, only the name of this `Loop` node.
    Label(NodeId),
}

/// The hidden variable that says which reified scope is current.
#[derive(Clone, Copy)]
pub struct Position {
    slot: Slot,
    /// It holds a cell that `push-scope` changes, not the scope itself.
    can_move: bool,
}

impl Lowering<'_> {
    pub(super) fn home(&self, var: Var) -> Home {
        self.homes[var].expect("a variable that is used before its init was given a box")
    }

    /// The variable that an expression names, unless it is free or must be found by name.
    fn static_variable(&self, exp: Value) -> Option<Var> {
        self.usage.references.get(&exp).copied().filter(|&var| !self.usage.variables[var].is_reified)
    }

    pub(super) fn loop_named_by(&self, operator: Value) -> Option<NodeId> {
        match self.home(self.static_variable(operator)?) {
            Home::Label(target) => Some(target),
            _ => None,
        }
    }

    pub(super) fn value_of(&mut self, var: Var) -> NodeId {
        match self.home(var) {
            Home::Plain(slot) => self.read(slot),
            Home::Boxed(slot) => {
                let operands = [self.read(slot), self.constant(self.usage.variables[var].name)];
                self.primop(Intrinsic::Unbox, operands)
            }
            Home::Label(_) => unreachable!("a label is only ever the operator of a jump"),
        }
    }

    pub(super) fn variable(&mut self, exp: Value, name: Value) -> NodeId {
        if let Some(var) = self.static_variable(exp) {
            return self.value_of(var);
        }
        let value = self.look_up(name, self.usage.misplaced.contains(&exp));
        let primop = self.rt.heap.symbol_name(name).and_then(|name| self.rt.primops.find(name));
        let is_at_main_scope = self.position.is_none() && self.top_scope == self.rt.main_scope();
        if is_at_main_scope || !primop.and_then(Intrinsic::of).is_some_and(Intrinsic::depends_on_position) {
            return value;
        }
        let position = self.read_position();
        self.primop(Intrinsic::AtPosition, [position, value])
    }

    fn look_up(&mut self, name: Value, is_misplaced: bool) -> NodeId {
        if self.position.is_none() {
            let binding = self.rt.top_binding(self.top_scope, name);
            return self.emit(Core::Global { binding, name, help: is_misplaced.then_some(BEGIN_HELP) });
        }
        let operands =
            [self.read_position(), self.constant(name), self.constant(Value::boolean(is_misplaced))];
        self.primop(Intrinsic::LookUp, operands)
    }

    pub(super) fn assignment(&mut self, exp: Value, name: Value, new: Value) -> Fallible<NodeId> {
        let mut steps = Steps::default();
        if self.usage.misplaced.contains(&exp) {
            // Only a look-up can fail with the help.
            steps.run(self.look_up(name, true));
        }
        let mut value = self.init(name, None, new)?;
        if let Some(var) = self.static_variable(exp).filter(|&var| self.usage.variables[var].is_early) {
            // Reading it fails if its init has yet to finish.
            let kept = self.keep(&mut steps, "value", value);
            value = self.read(kept);
            steps.run(self.value_of(var));
        }
        let (primop, cell) = match self.static_variable(exp).map(|var| self.home(var)) {
            Some(Home::Boxed(slot)) => (Intrinsic::SetBox, self.read(slot)),
            Some(_) => unreachable!("an assigned variable has a box"),
            None if self.position.is_none() => {
                // Code that took it for a constant would be undone by the first assignment.
                let binding = self.rt.top_binding(self.top_scope, name);
                self.rt.assumptions.distrust_if_unmade(Assumption::Unchanged(binding));
                (Intrinsic::SetGlobal, self.constant(binding))
            }
            None => {
                // The new value comes first, since computing it may change what the name means.
                let kept = self.keep(&mut steps, "value", value);
                value = self.read(kept);
                let operands = [self.read_position(), self.constant(name)];
                (Intrinsic::Assign, self.primop(Intrinsic::FindVariable, operands))
            }
        };
        let name = self.constant(name);
        let assignment = self.primop(primop, [cell, value, name]);
        Ok(self.after(steps, assignment))
    }

    pub(super) fn top_binding(&mut self, name: Value) -> NodeId {
        let binding = self.rt.top_binding(self.top_scope, name);
        self.constant(binding)
    }

    /// Settles a variable whose value is in `slot`. `pred` writes the predicate that `set!` checks.
    pub(super) fn settle(
        &mut self,
        steps: &mut Steps,
        var: Var,
        slot: Slot,
        pred: impl FnOnce(&mut Self) -> Option<NodeId>,
    ) {
        let variable = self.usage.variables[var];
        if !variable.is_assigned {
            self.homes[var] = Some(Home::Plain(slot));
            return;
        }
        let pred = pred(self).unwrap_or_else(|| self.constant(self.rt.preds.top));
        if let Some(Home::Boxed(cell)) = self.homes[var] {
            let operands = [self.read(cell), pred];
            steps.run(self.primop(Intrinsic::ConstrainBox, operands));
        } else {
            let value = self.read(slot);
            let cell = self.primop(Intrinsic::Box, [value, pred]);
            self.homes[var] = Some(Home::Boxed(self.bind(steps, variable.name, cell)));
        }
    }

    /// Stores the value in `slot` in the variable's box, if it has one already.
    pub(super) fn fill_box(&mut self, steps: &mut Steps, var: Var, slot: Slot) {
        if let Some(Home::Boxed(cell)) = self.homes[var] {
            let operands = [self.read(cell), self.read(slot)];
            let primop =
                if self.usage.variables[var].is_assigned { Intrinsic::InitBox } else { Intrinsic::SealBox };
            steps.run(self.primop(primop, operands));
        }
    }

    /// Enters a scope whose variables get their values later, one by one.
    pub(super) fn open_recursive(&mut self, steps: &mut Steps, scope: &Scope) {
        let variables = &self.usage.variables;
        for var in scope.variables.clone().filter(|&var| variables[var].is_early) {
            let cell = self.primop(Intrinsic::EmptyBox, []);
            self.homes[var] = Some(Home::Boxed(self.bind(steps, variables[var].name, cell)));
        }
        self.reify(steps, scope);
    }

    /// Makes the `<env>` for a scope that needs one, from its variables' boxes, and moves into it.
    pub(super) fn reify(&mut self, steps: &mut Steps, scope: &Scope) {
        if !scope.is_reified {
            return;
        }
        let mut operands = vec![self.read_position()];
        for var in scope.variables.clone() {
            let Home::Boxed(cell) = self.home(var) else { unreachable!("a reified variable has a box") };
            operands.extend([self.constant(self.usage.variables[var].name), self.read(cell)]);
        }
        let mut position = self.primop(Intrinsic::NewScope, operands);
        if scope.is_pushed_on {
            position = self.primop(Intrinsic::NewPosition, [position]);
        }
        self.move_to(steps, position, scope.is_pushed_on);
    }

    /// Sets out from the position at which a whole form runs.
    pub(super) fn start_at(&mut self, steps: &mut Steps, position: Value) {
        let (scope, can_move) = (self.rt.scope_at(position), self.usage.is_pushed_on);
        let position = match can_move {
            false if scope == self.top_scope => return,
            false => scope,
            true if position.has_tag(Tag::CELL) => position,
            true => self.rt.new_position(scope),
        };
        let position = self.constant(position);
        self.move_to(steps, position, can_move);
    }

    /// Stays in the scope that is current now, so that a closure sees no scope pushed after it.
    pub(super) fn pin_position(&mut self, steps: &mut Steps) {
        if self.position.is_some_and(|position| position.can_move) {
            let position = self.read_position();
            let scope = self.primop(Intrinsic::ScopeAt, [position]);
            self.move_to(steps, scope, false);
        }
    }

    fn move_to(&mut self, steps: &mut Steps, position: NodeId, can_move: bool) {
        self.position = Some(Position { slot: self.keep(steps, "scope", position), can_move });
    }

    fn read_position(&mut self) -> NodeId {
        match self.position {
            Some(position) => self.read(position.slot),
            None => self.constant(self.top_scope),
        }
    }

    /// The node for the steps that `inside` adds and then the body that it gives. Any scope that
    /// it enters ends there.
    pub(super) fn scoped(
        &mut self,
        inside: impl FnOnce(&mut Self, &mut Steps) -> Fallible<NodeId>,
    ) -> Fallible<NodeId> {
        let (mut steps, outer) = (Steps::default(), self.position);
        let body = inside(self, &mut steps)?;
        self.position = outer;
        Ok(self.after(steps, body))
    }
}
