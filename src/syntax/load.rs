//! Running code: one form, the forms of a source in turn, or a file.

use std::path::{Path, PathBuf};

use super::{Source, Span};
use crate::heap::{Kinds, Tracer, Value};
use crate::machine::{Request, Task, Vm};
use crate::runtime::{Fallible, Runtime};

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

    /// A new `Source` of a file's text.
    pub fn source_at(&mut self, path: &Path) -> Fallible<Value> {
        let bytes = self.read_bytes(path)?;
        self.new_source(&path.to_string_lossy(), &bytes, false)
    }

    /// The forms of a source, so long as all of it can be read.
    pub fn forms_of(&mut self, source: Value) -> Fallible<Forms> {
        self.check_source(source).map(|()| Forms::Unread { source, offset: 0 })
    }

    /// The same, of a file.
    pub fn read_forms(&mut self, path: &Path) -> Fallible<Forms> {
        self.source_at(path).and_then(|source| self.forms_of(source))
    }
}

/// Top-level forms that wait to be run.
#[derive(Clone)]
pub enum Forms {
    Data(std::vec::IntoIter<(Value, Span)>),
    /// Each becomes data only when its turn comes, so a long file is no burden to the collector.
    Unread {
        source: Value,
        offset: u32,
    },
}

impl From<Vec<(Value, Span)>> for Forms {
    fn from(data: Vec<(Value, Span)>) -> Forms {
        Forms::Data(data.into_iter())
    }
}

impl Forms {
    fn next(&mut self, rt: &mut Runtime) -> Fallible<Option<(Value, Span)>> {
        match self {
            Forms::Data(data) => Ok(data.next()),
            Forms::Unread { source, offset } => {
                Ok(rt.read_next(*source, *offset)?.inspect(|(_, span)| *offset = span.end))
            }
        }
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
        match &self.forms {
            Forms::Data(data) => {
                tracer.values(data.as_slice().iter().flat_map(|(form, span)| [form, &span.source]))
            }
            Forms::Unread { source, .. } => tracer.value(source),
        }
    }

    fn owned_bytes(&self) -> usize {
        if let Forms::Data(data) = &self.forms { size_of_val(data.as_slice()) } else { 0 }
    }
}
