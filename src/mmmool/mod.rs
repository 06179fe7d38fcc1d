//! MiniMMOOL: a translator to DPVML, over a runtime that is written in DPVML.

mod translate;

pub use translate::translate_mmmool;

use rustc_hash::FxHashSet;

use crate::heap::{Tracer, Value};
use crate::machine::{Library, Request, Task, Vm};
use crate::model::{Fallible, Span};
use crate::syntax::Forms;

static RUNTIME: Library = Library { name: "mmmool/runtime.dpvml", text: include_str!("runtime.dpvml") };

/// Loads the runtime and binds its names in a top scope, unless that has been done.
pub fn load_mmmool(vm: &mut Vm, scope: Value) -> Fallible<Request> {
    vm.call_library(&RUNTIME, "install", &[scope])
}

/// Translates and runs each form in turn, and gives the last value.
pub fn run_mmmool_forms(vm: &mut Vm, forms: Vec<(Value, Span)>, scope: Value) -> Fallible<Request> {
    let (defined, position) = (translate::declare(vm, &forms, scope), vm.rt.new_position(scope));
    vm.then(Rest { forms: forms.into(), defined, position });
    vm.then_with(&[], |_, _, _| Ok(Request::Return(Value::UNDEFINED)));
    load_mmmool(vm, scope)
}

/// The rest of a program. A form is translated only when its turn comes, since an earlier one may
/// import a macro.
#[derive(Clone)]
struct Rest {
    forms: Forms,
    defined: FxHashSet<Value>,
    position: Value,
}

impl Task for Rest {
    fn resume(mut self: Box<Self>, vm: &mut Vm, last_value: Value) -> Fallible<Request> {
        let Some(form) = self.forms.next(&mut vm.rt)? else { return Ok(Request::Return(last_value)) };
        let (position, scope) = (self.position, vm.rt.top_scope_at(self.position));
        let (form, span) = translate::translate_form(vm, form, scope, &self.defined)?;
        vm.then_boxed(self);
        vm.delimit();
        vm.eval(form, Some(span), position)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.defined.iter().chain([&self.position]));
        self.forms.trace(tracer);
    }

    fn owned_bytes(&self) -> usize {
        self.forms.owned_bytes() + self.defined.capacity() * size_of::<Value>()
    }
}
