//! Lowers the forms that make closures, and the definitions in the top scope.

use super::Lowering;
use super::build::{Slot, Steps};
use super::usage::Var;
use super::variables::Home;
use crate::heap::Value;
use crate::model::lambda::{NodeId, VarId};
use crate::model::{Fallible, Intrinsic};
use crate::syntax::exp::{Definer, Exp, Form};
use crate::syntax::syntax_failure;

/// A function to be lowered.
pub struct Plan {
    /// The expression whose scope holds its parameters.
    pub binder: Value,
    pub has_rest: bool,
    pub fun_pred: Option<NodeId>,
    pub body: Value,
    /// A symbol, or `*undefined*`.
    pub name: Value,
    pub purpose: Option<Purpose>,
}

#[derive(Clone, Copy)]
pub enum Purpose {
    /// It is the init of this variable, which it may refer to.
    Init(Var),
    /// It is a method of the generic function that this box will hold.
    Method(Slot),
}

/// The innermost `define-method`.
#[derive(Clone, Copy)]
pub struct Method {
    generic: Slot,
    closure: Slot,
    parameters: u32,
    has_rest: bool,
}

impl Lowering<'_> {
    /// Lowers the expression that gives the variable `name` a value. A lambda takes that name.
    pub(super) fn init(&mut self, name: Value, purpose: Option<Purpose>, value: Value) -> Fallible<NodeId> {
        let Form::Lambda { has_rest, .. } = Form::of(&self.rt.heap, value) else {
            return self.lower(value);
        };
        self.within(value, |this, exp| {
            let (_, fun_pred, body) = exp.binder_parts(0);
            let fun_pred = fun_pred.map(|pred| this.lower(pred)).transpose()?;
            this.function(Plan { binder: value, has_rest, fun_pred, body, name, purpose })
        })
    }

    /// The function of one variable in a `pred` or a `shift`.
    pub(super) fn function_of(&mut self, binder: Value, body: Value) -> Fallible<NodeId> {
        self.function(Plan {
            binder,
            has_rest: false,
            fun_pred: None,
            body,
            name: Value::UNDEFINED,
            purpose: None,
        })
    }

    /// A function that only delays `body`, and has no scope of its own.
    pub(super) fn thunk(&mut self, body: Value) -> Fallible<NodeId> {
        self.begin_function(Value::UNDEFINED, Vec::new(), false, body);
        let body = self.lower(body)?;
        self.end_closure(body, None)
    }

    pub(super) fn function(&mut self, plan: Plan) -> Fallible<NodeId> {
        self.scoped(|this, steps| {
            this.pin_position(steps);
            let usage = this.usage;
            let parameters = &usage.variables[usage.scopes[&plan.binder].variables.clone()];
            let names = parameters.iter().map(|parameter| parameter.name).collect();
            this.begin_function(plan.name, names, plan.has_rest, plan.body);
            let closure = this.slot(None);
            let lower_body = |this: &mut Self| this.scoped(|this, steps| this.function_body(steps, &plan));
            let body = match plan.purpose {
                Some(Purpose::Init(var)) if !usage.variables[var].is_assigned => {
                    let outside = this.homes[var].replace(Home::Plain(closure));
                    lower_body(this).inspect(|_| this.homes[var] = outside)
                }
                Some(Purpose::Method(generic)) => {
                    let parameters = parameters.len() as u32;
                    let method = Method { generic, closure, parameters, has_rest: plan.has_rest };
                    let outside = this.method.replace(method);
                    lower_body(this).inspect(|_| this.method = outside)
                }
                _ => lower_body(this),
            };
            this.end_closure(body?, plan.fun_pred)
        })
    }

    fn function_body(&mut self, steps: &mut Steps, plan: &Plan) -> Fallible<NodeId> {
        let scope = &self.usage.scopes[&plan.binder];
        for (index, var) in scope.variables.clone().enumerate() {
            self.settle(steps, var, self.slot(Some(VarId(index as u32))), |this| {
                plan.fun_pred?;
                let operands = [this.read(this.slot(None)), this.constant(Value::count(index))];
                Some(this.primop(Intrinsic::ParameterPred, operands))
            });
        }
        self.reify(steps, scope);
        self.lower(plan.body)
    }

    pub(super) fn next_method(&mut self) -> Fallible<NodeId> {
        let Some(Method { generic, closure, parameters, has_rest }) = self.method else {
            return Err(syntax_failure("`next-method` stands outside any `define-method`", self.span));
        };
        // These are the arguments as they came, whatever `set!` has done to the parameters' boxes.
        let argument = |index| self.read(Slot { variable: Some(VarId(index)), ..closure });
        let mut arguments: Vec<_> = (0..parameters).map(argument).collect();
        let rest = arguments.pop_if(|_| has_rest);
        let mut list = self.primop(Intrinsic::List, arguments);
        if let Some(rest) = rest {
            list = self.primop(Intrinsic::Append, [list, rest]);
        }
        let operands = [self.read(generic), self.read(closure), list];
        Ok(self.primop(Intrinsic::NextMethod, operands))
    }

    pub(super) fn definition(
        &mut self,
        definer: Definer,
        name: Value,
        is_function: bool,
        exp: &Exp,
    ) -> Fallible<NodeId> {
        let (_, pred, init) = exp.binder_parts(0);
        let mut steps = Steps::default();
        let (binding, quoted) = (self.top_binding(name), self.constant(name));
        let call = match definer {
            Definer::Top if is_function && self.has_fun_pred(init) => {
                let closure = self.init(name, None, init)?;
                let closure = self.bind(&mut steps, name, closure);
                let operands = [binding, self.fun_pred_of(closure), self.read(closure), quoted];
                self.primop(Intrinsic::Define, operands)
            }
            Definer::Top => {
                let pred = match pred {
                    Some(pred) => self.lower(pred)?,
                    None => self.constant(self.rt.preds.top),
                };
                let value = self.init(name, None, init)?;
                self.primop(Intrinsic::Define, [binding, pred, value, quoted])
            }
            Definer::Method => {
                // `next-method` stays with this generic, whatever the name is bound to later.
                let home = self.primop(Intrinsic::EmptyBox, []);
                let home = self.bind(&mut steps, name, home);
                let method = self.init(name, Some(Purpose::Method(home)), init)?;
                let generic = self.primop(Intrinsic::DefineMethod, [binding, quoted, method]);
                let generic = self.bind(&mut steps, name, generic);
                let operands = [self.read(home), self.read(generic)];
                steps.run(self.primop(Intrinsic::SealBox, operands));
                self.read(generic)
            }
            Definer::Syntax => {
                let (procedure, _) = self.checked_value(&mut steps, name, None, exp)?;
                let procedure = self.read(procedure);
                self.primop(Intrinsic::DefineSyntax, [binding, quoted, procedure])
            }
            // Only `eval` of a part of an expression can take one out of its body.
            Definer::Local => {
                return Err(syntax_failure("`define-local` stands outside its body", self.span));
            }
        };
        Ok(self.after(steps, call))
    }

    pub(super) fn has_fun_pred(&self, lambda: Value) -> bool {
        self.exp(lambda).binder_parts(0).1.is_some()
    }

    pub(super) fn fun_pred_of(&mut self, closure: Slot) -> NodeId {
        let closure = self.read(closure);
        self.primop(Intrinsic::CallableFunPred, [closure])
    }
}
