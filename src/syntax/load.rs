//! Running code: one form, the forms of a source in turn, or a file.

use std::path::{Path, PathBuf};

use super::{Source, Span};
use crate::heap::{Kinds, Tracer, Value};
use crate::machine::{Request, Task, Vm};
use crate::runtime::{Fallible, Runtime};

impl Vm {
    /// Expands, compiles and runs each form in turn, and gives the last value.
    pub fn run_forms(&mut self, mut forms: Vec<(Value, Span)>, scope: Value) -> Fallible<Request> {
        forms.reverse();
        Box::new(RunForms { forms, position: self.rt.new_position(scope) }).resume(self, Value::UNDEFINED)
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
            let thunk = vm.close(lambda);
            vm.call(thunk, &[])
        });
    }
}

impl Runtime {
    /// The file that `path` means where it is written: a relative one starts beside that source.
    pub fn path_from(&self, place: Option<Span>, path: &str) -> PathBuf {
        let holder = place.map(|span| Path::new(&self.heap.get::<Source>(span.source).name));
        holder.and_then(Path::parent).unwrap_or(Path::new("")).join(path)
    }

    /// The forms of a source file.
    pub fn read_forms(&mut self, path: &Path) -> Fallible<Vec<(Value, Span)>> {
        let bytes = self.read_bytes(path)?;
        let source = self.new_source(&path.to_string_lossy(), &bytes, false)?;
        self.read_source(source)
    }
}

/// The rest of a file.
#[derive(Clone)]
struct RunForms {
    /// The next is the last.
    forms: Vec<(Value, Span)>,
    /// A `push-scope` in one form moves it for those that follow.
    position: Value,
}

impl Task for RunForms {
    fn resume(mut self: Box<Self>, vm: &mut Vm, last_value: Value) -> Fallible<Request> {
        let Some((form, span)) = self.forms.pop() else { return Ok(Request::Return(last_value)) };
        let position = self.position;
        vm.then_boxed(self);
        vm.delimit();
        vm.eval(form, Some(span), position)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.position);
        tracer.values(self.forms.iter().flat_map(|(form, span)| [form, &span.source]));
    }

    fn owned_bytes(&self) -> usize {
        self.forms.capacity() * size_of::<(Value, Span)>()
    }
}
