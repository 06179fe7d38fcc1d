//! Running code: one form, or the forms of a source in turn.

use super::{Request, Task, Vm};
use crate::heap::{Kinds, Tracer, Value};
use crate::model::lambda::Lambda;
use crate::model::{Fallible, Intrinsic, Span};
use crate::syntax::Forms;

impl Vm {
    /// Expands, compiles and runs each form in turn, and gives the last value.
    pub fn run_forms(&mut self, forms: impl Into<Forms>, scope: Value) -> Fallible<Request> {
        let position = self.rt.new_position(scope);
        Box::new(RunForms { forms: forms.into(), position }).resume(self, Value::UNDEFINED)
    }

    /// Expands one form, running its macros, and gives a `core::Lambda` of no parameters.
    pub fn expand_to_lambda(
        &mut self,
        form: Value,
        span: Option<Span>,
        position: Value,
    ) -> Fallible<Request> {
        self.then_with(&[position], |vm, saved, exp| vm.rt.lower(exp, saved[0]).map(Request::Return));
        self.expand(form, span, position)
    }

    /// Runs a datum or an `<exp>`, in tail position. `span` stands in for any that it lacks.
    pub fn eval(&mut self, code: Value, span: Option<Span>, position: Value) -> Fallible<Request> {
        self.then_run(position);
        match code.is_in(Kinds::EXP) {
            true => Ok(Request::Return(code)),
            false => self.expand_to_run(code, span, position),
        }
    }

    /// Leaves a task that runs the `<exp>` that it is given.
    pub(super) fn then_run(&mut self, position: Value) {
        self.then_with(&[position], |vm, saved, exp| {
            let lambda = vm.rt.lower(exp, saved[0])?;
            if let Some(operands) = vm.fold_definition(lambda) {
                // Its memory is used again while it is still in the processor's cache.
                drop(vm.rt.heap.take::<Lambda>(lambda));
                return vm.call(Intrinsic::Define.primop(), &operands);
            }
            let thunk = vm.close(lambda);
            vm.call(thunk, &[])
        });
    }
}

/// The rest of a file.
#[derive(Clone)]
struct RunForms {
    forms: Forms,
    /// A `push-scope` in one form moves it for those that follow.
    position: Value,
}

impl Task for RunForms {
    fn resume(mut self: Box<Self>, vm: &mut Vm, last_value: Value) -> Fallible<Request> {
        let Some((form, span)) = self.forms.next(&mut vm.rt)? else { return Ok(Request::Return(last_value)) };
        let position = self.position;
        vm.then_boxed(self);
        vm.delimit();
        vm.eval(form, Some(span), position)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.position);
        self.forms.trace(tracer);
    }

    fn owned_bytes(&self) -> usize {
        self.forms.owned_bytes()
    }
}
