//! Runs the expander, and the macros that it stops for.

use super::{Request, Task, Vm};
use crate::heap::{Tracer, Value};
use crate::model::{Fallible, Function, Span};
use crate::syntax::{Code, Expander, Expansion, Meaning};

impl Vm {
    /// Gives the `<exp>` for a datum. `span` stands in for any that the datum lacks.
    pub fn expand(&mut self, datum: Value, span: Option<Span>, position: Value) -> Fallible<Request> {
        self.expand_code(Code::new(&self.rt, datum, span), position, false)
    }

    /// The same, but it may run all except the last part of a `begin`, and give the `<exp>` for that.
    pub(super) fn expand_to_run(
        &mut self,
        datum: Value,
        span: Option<Span>,
        position: Value,
    ) -> Fallible<Request> {
        self.expand_code(Code::new(&self.rt, datum, span), position, true)
    }

    fn expand_code(&mut self, code: Code, position: Value, may_splice: bool) -> Fallible<Request> {
        self.note_compiling();
        Box::new(Expanding(Expander::new(code, position, may_splice))).run(self)
    }

    /// Expands `datum` until its head is no macro.
    pub fn macroexpand(&mut self, datum: Value, position: Value) -> Fallible<Request> {
        let Some((head, _)) = self.rt.heap.pair(datum) else { return Ok(Request::Return(datum)) };
        let Some(Meaning::Macro(procedure)) = self.rt.meaning(position, head)? else {
            return Ok(Request::Return(datum));
        };
        self.then_with(&[position], |vm, saved, expansion| vm.macroexpand(expansion, saved[0]));
        self.call_macro(procedure, datum)
    }

    /// A rest parameter shares the tail of the form. Every expansion keeps the datum that it came from,
    /// so with copies, a macro that recurs on its remaining operands would take quadratic space.
    fn call_macro(&mut self, procedure: Value, form: Value) -> Fallible<Request> {
        let (heap, operands) = (&self.rt.heap, self.rt.heap.field(form, 1));
        let takes_rest = |function: &Function| {
            let (required, has_rest) = function.arity(heap);
            has_rest && function.warm_up(heap) == 0 && heap.items(operands).nth(required).is_some()
        };
        let function = Function::of(heap, procedure).filter(takes_rest);
        let Some((args_pred, _)) = function.and_then(|function| function.preds(heap)) else {
            return self.call_on_list(procedure, operands);
        };
        self.rt.meter.charge(1)?;
        self.then_with(&[procedure, operands], |vm, call, fits| match fits.is_true() {
            true => vm.enter_sharing_rest(call[0], call[1]),
            false => vm.call_on_list(call[0], call[1]),
        });
        self.check(args_pred, operands)
    }

    fn call_on_list(&mut self, callee: Value, list: Value) -> Fallible<Request> {
        let operands: Vec<Value> = self.rt.heap.items(list).collect();
        self.rt.afford_list(operands.len())?;
        self.call(callee, &operands)
    }

    fn enter_sharing_rest(&mut self, closure: Value, mut rest: Value) -> Fallible<Request> {
        let heap = &self.rt.heap;
        let function = Function::of(heap, closure).expect("only a closure has a rest parameter");
        let mut parameters: Vec<Value> = heap.items(rest).take(function.arity(heap).0).collect();
        parameters.iter().for_each(|_| rest = heap.field(rest, 1));
        parameters.push(rest);
        self.rt.afford_list(parameters.len())?;
        self.lay_out(closure, &parameters);
        self.entry(function, Function::ENTRY).map(Request::resume)
    }
}

#[derive(Clone)]
struct Expanding(Expander);

impl Expanding {
    fn run(mut self: Box<Self>, vm: &mut Vm) -> Fallible<Request> {
        match self.0.run(&mut vm.rt)? {
            Expansion::Done(exp) => Ok(Request::Return(exp)),
            Expansion::Macro { procedure, form } => {
                vm.then_at_its_span(self);
                vm.call_macro(procedure, form)
            }
            Expansion::Splice(parts) => {
                vm.then(Splice { parts, position: self.0.position() });
                Ok(Request::Return(Value::UNDEFINED))
            }
        }
    }
}

impl Task for Expanding {
    fn resume(mut self: Box<Self>, vm: &mut Vm, expansion: Value) -> Fallible<Request> {
        self.0.expanded(&vm.rt, expansion);
        self.run(vm)
    }

    fn trace(&self, tracer: &mut Tracer) {
        self.0.trace(tracer);
    }

    fn span(&self) -> Option<Span> {
        self.0.span()
    }

    fn owned_bytes(&self) -> usize {
        self.0.owned_bytes()
    }
}

/// The rest of a `begin` whose parts are each run before the next is expanded.
#[derive(Clone)]
struct Splice {
    /// The next is the last.
    parts: Vec<Code>,
    position: Value,
}

impl Task for Splice {
    /// The last part stands in for the whole form: what waits for that will run it.
    fn resume(mut self: Box<Self>, vm: &mut Vm, _: Value) -> Fallible<Request> {
        let (part, position) = (self.parts.pop().expect("a part is left"), self.position);
        if !self.parts.is_empty() {
            vm.then_boxed(self);
            vm.then_run(position);
        }
        vm.expand_code(part, position, true)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.position);
        self.parts.iter().for_each(|part| part.trace(tracer));
    }

    fn owned_bytes(&self) -> usize {
        self.parts.capacity() * size_of::<Code>()
    }
}
