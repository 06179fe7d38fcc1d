//! MiniMMOOL: a translator to DPVML, over a runtime that is written in DPVML.

mod translate;

pub use translate::translate_mmmool;

use crate::heap::{Tag, Tracer, Value};
use crate::machine::{Library, Request, Task, Vm};
use crate::model::{Failure, Fallible, Span};

static RUNTIME: Library = Library { name: "mmmool/runtime.dpvml", text: include_str!("runtime.dpvml") };

/// Loads the runtime and binds its names in a top scope, unless that has been done.
pub fn load_mmmool(vm: &mut Vm, scope: Value) -> Fallible<Request> {
    vm.call_library(&RUNTIME, "install", &[scope])
}

/// Translates and runs each form in turn, and gives the last value.
pub fn run_mmmool_forms(vm: &mut Vm, forms: Vec<(Value, Span)>, scope: Value) -> Fallible<Request> {
    vm.then(Waiting { forms, scope });
    load_mmmool(vm, scope)
}

/// A program that waits for the runtime.
#[derive(Clone)]
struct Waiting {
    forms: Vec<(Value, Span)>,
    scope: Value,
}

impl Task for Waiting {
    fn resume(self: Box<Self>, vm: &mut Vm, _: Value) -> Fallible<Request> {
        let mut forms = Vec::with_capacity(self.forms.len());
        for translation in translate_mmmool(vm, &self.forms, self.scope) {
            match translation {
                Ok(form) => forms.push(form),
                // As in DPVML, the forms before a malformed one run.
                Err(failure) => {
                    let failure = vm.rt.heap.manage(Tag::INTERNAL, *failure);
                    vm.then_with(&[failure], |vm, saved, _| {
                        Err(Box::new(vm.rt.heap.get::<Failure>(saved[0]).clone()))
                    });
                    break;
                }
            }
        }
        vm.run_forms(forms, self.scope)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.scope);
        tracer.values(self.forms.iter().flat_map(|(form, span)| [form, &span.source]));
    }
}
