//! Lowering: from an `<exp>` to the core language.
//!
//! `usage` first learns how each variable is used. Then one walk writes the nodes: this file has
//! the plain forms, `functions` and `binders` those that bind, and `variables` says where each
//! variable lives.

mod binders;
mod build;
mod functions;
mod usage;
mod variables;

use super::exp::{Exp, Form};
use super::{deeper, syntax_failure};
use crate::heap::{Kind, Kinds, Value};
use crate::model::lambda::{Form as Core, NodeId};
use crate::model::{Fallible, Intrinsic, Span};
use crate::syntax::Runtime;
use build::Steps;
use usage::Usage;

/// What it takes to set up the lowering and then the compiling of any form.
const STEPS_PER_FORM: usize = 16;

struct Lowering<'a> {
    rt: &'a mut Runtime,
    usage: &'a Usage,
    top_scope: Value,
    /// The functions under construction, outermost first.
    functions: Vec<build::Function>,
    /// Where each of `usage`'s variables lives, from the point that the walk has reached.
    homes: Vec<Option<variables::Home>>,
    /// The innermost reified scope, unless that is the top scope.
    position: Option<variables::Position>,
    method: Option<functions::Method>,
    /// The span that new nodes get.
    span: Option<Span>,
    /// What `usage` and the functions under construction take.
    held_bytes: usize,
}

impl Runtime {
    /// A `core::Lambda` of no parameters that evaluates `exp` at a position.
    pub fn lower(&mut self, exp: Value, position: Value) -> Fallible<Value> {
        self.meter.charge(STEPS_PER_FORM)?;
        let usage = Usage::of(self, exp)?;
        let mut lowering = Lowering {
            usage: &usage,
            top_scope: self.top_scope_at(position),
            functions: Vec::with_capacity(2),
            homes: vec![None; usage.variables.len()],
            position: None,
            method: None,
            span: Exp::of(&self.heap, exp).span,
            held_bytes: usage.owned_bytes(),
            rt: self,
        };
        let mut steps = Steps::default();
        lowering.begin_function(Value::UNDEFINED, Vec::new(), false, exp);
        lowering.start_at(&mut steps, position);
        let body = lowering.lower(exp)?;
        let body = lowering.after(steps, body);
        Ok(lowering.end_function(body, None)?.0)
    }
}

impl Lowering<'_> {
    fn exp(&self, value: Value) -> Exp {
        Exp::of(&self.rt.heap, value)
    }

    /// Gives new nodes the span of the expression `value`, while `work` takes it apart.
    fn within<T>(&mut self, value: Value, work: impl FnOnce(&mut Self, &Exp) -> Fallible<T>) -> Fallible<T> {
        self.rt.meter.charge(1)?;
        self.rt.reserve(self.held_bytes)?;
        let exp = self.exp(value);
        let outer = std::mem::replace(&mut self.span, exp.span);
        let result = deeper(|| work(self, &exp));
        self.span = outer;
        result
    }

    fn lower(&mut self, value: Value) -> Fallible<NodeId> {
        self.within(value, |this, exp| this.form(value, exp))
    }

    fn lower_all(&mut self, exps: &[Value]) -> Fallible<Vec<NodeId>> {
        exps.iter().map(|&exp| self.lower(exp)).collect()
    }

    fn form(&mut self, value: Value, exp: &Exp) -> Fallible<NodeId> {
        let parts = &*exp.parts;
        match exp.form {
            Form::Literal(constant) => Ok(self.constant(constant)),
            Form::Variable(name) => Ok(self.variable(value, name)),
            Form::Set(name) => self.assignment(value, name, parts[0]),
            Form::Call => self.call(parts[0], &parts[1..]),
            Form::Arrow => self.lower_all(parts).map(|parts| self.primop(Intrinsic::FunPred, parts)),
            Form::If | Form::When => self.cond(&[(parts[0], Some(parts[1]))], parts.get(2).copied()),
            Form::Unless => {
                let clause = (self.lower(parts[0])?, Some(self.constant(Value::FALSE)));
                let otherwise = self.lower(parts[1])?;
                Ok(self.emit(Core::Cond { clauses: vec![clause], otherwise }))
            }
            Form::Cond { has_consequent } => {
                let (clauses, otherwise) = exp.clauses(&self.rt.heap, has_consequent);
                self.cond(&clauses, otherwise)
            }
            Form::Or => {
                let tests: Vec<_> = parts[..parts.len() - 1].iter().map(|&test| (test, None)).collect();
                self.cond(&tests, parts.last().copied())
            }
            Form::And => self.lower_all(parts).map(|parts| self.emit(Core::And(parts))),
            Form::Begin => self.lower_all(parts).map(|parts| self.emit(Core::Begin(parts))),
            Form::Body(_) => self.body(value, parts),
            Form::Lambda { .. } => self.init(Value::UNDEFINED, None, value),
            Form::Pred(_) => {
                let operands = [self.function_of(value, parts[0])?, self.constant(exp.datum)];
                Ok(self.primop(Intrinsic::ValuePred, operands))
            }
            Form::Let(_) => self.plain_let(value, exp),
            Form::Loop(_) => self.looping_let(value, exp),
            Form::LetStar(_) => self.let_star(value, exp),
            Form::Define { definer, name, is_function } => self.definition(definer, name, is_function, exp),
            Form::NextMethod => self.next_method(),
            Form::Reset => self.thunk(parts[0]).map(|thunk| self.primop(Intrinsic::Reset, [thunk])),
            Form::Shift(_) => {
                self.function_of(value, parts[0]).map(|receiver| self.primop(Intrinsic::Shift, [receiver]))
            }
            Form::UnwindProtect => {
                let thunks = [self.thunk(parts[0])?, self.thunk(parts[1])?];
                Ok(self.primop(Intrinsic::UnwindProtect, thunks))
            }
            Form::Quasiquote => self.lower(parts[0]),
            Form::Template => self.template(parts),
            Form::Splice => Err(syntax_failure("`,@` stands outside any quasiquote", self.span)),
            Form::Export(names) => {
                let operands = [self.constant(self.top_scope), self.constant(names)];
                Ok(self.primop(Intrinsic::Export, operands))
            }
        }
    }

    fn call(&mut self, operator: Value, operands: &[Value]) -> Fallible<NodeId> {
        let form = match self.loop_named_by(operator) {
            Some(target) => Core::Continue { target, operands: self.lower_all(operands)? },
            None => Core::Call { operator: self.lower(operator)?, operands: self.lower_all(operands)? },
        };
        Ok(self.emit(form))
    }

    fn cond(&mut self, clauses: &[(Value, Option<Value>)], otherwise: Option<Value>) -> Fallible<NodeId> {
        let clause = |&(test, consequent): &(Value, Option<Value>)| {
            Ok((self.lower(test)?, consequent.map(|consequent| self.lower(consequent)).transpose()?))
        };
        let clauses: Vec<_> = clauses.iter().map(clause).collect::<Fallible<_>>()?;
        let otherwise = match otherwise {
            Some(exp) => self.lower(exp)?,
            None => self.constant(Value::FALSE),
        };
        Ok(if clauses.is_empty() { otherwise } else { self.emit(Core::Cond { clauses, otherwise }) })
    }

    /// The list after a `,@`. It is checked as a variable named for that, so that no failure blames `append`.
    fn spliced(&mut self, list: Value) -> Fallible<NodeId> {
        let (name, lists) =
            (self.rt.heap.intern("unquote-splicing"), self.rt.kind_pred(Kinds::of(Kind::List)));
        let pred = self.rt.list_pred(&[lists], None);
        self.scoped(|this, steps| {
            let (variable, init, pred) = (this.new_variable(name), this.lower(list)?, this.constant(pred));
            this.bind_all(steps, vec![(variable, init)], Some(pred));
            Ok(this.emit(Core::Local(variable)))
        })
    }

    /// Appends the spliced lists, and a `list` of each run of elements between them.
    fn template(&mut self, parts: &[Value]) -> Fallible<NodeId> {
        let (mut lists, mut run) = (Vec::new(), Vec::new());
        for &part in parts {
            if Form::of(&self.rt.heap, part) != Form::Splice {
                run.push(self.lower(part)?);
                continue;
            }
            if !run.is_empty() {
                lists.push(self.primop(Intrinsic::List, std::mem::take(&mut run)));
            }
            lists.push(self.within(part, |this, splice| this.spliced(splice.parts[0]))?);
        }
        if lists.is_empty() {
            return Ok(self.primop(Intrinsic::List, run));
        }
        if !run.is_empty() {
            lists.push(self.primop(Intrinsic::List, run));
        }
        Ok(self.primop(Intrinsic::Append, lists))
    }
}
