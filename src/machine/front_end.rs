//! A language as a module. Its exports are the hooks; all but `translate` may be left out.
//!
//! | Hook | Gives |
//! |---|---|
//! | `(translate source)` | a list of DPVML forms, with a failure for each syntax error |
//! | `(run thunk)` | what `thunk`, which runs the forms, gives |
//! | `(describe failure)` | the language's words for it, or `#f` |
//! | `(report failure)` | an exit status, once it has told the user; or `#f` |
//! | `(show value)` | the text that the REPL writes, or `#f` |

use std::path::Path;

use super::{Request, Vm};
use crate::heap::{CELL_CONTENT, Kind, Kinds, Tag, Value};
use crate::model::{Combination, Failure, FailureKind, Fallible, Intrinsic, Source, Span, Subject};

/// A scope that holds a language module's exports, and lasts as long as the machine.
#[derive(Clone, Copy)]
pub struct FrontEnd(pub Value);

/// The forms of a program, or else its syntax errors.
pub type Translation = Result<Vec<(Value, Span)>, Vec<Failure>>;

impl Vm {
    /// Runs a language's module, and gives the scope for a `FrontEnd`.
    pub fn load_front_end(&mut self, path: &Path) -> Fallible<Request> {
        let exports = self.rt.new_top_scope(false);
        self.rt.host.held.insert(exports);
        let name = self.rt.heap.new_string(path.to_string_lossy());
        self.then_with(&[exports, name], |vm, saved, _| match FrontEnd(saved[0]).hook(vm, "translate") {
            Some(_) => Ok(Request::Return(saved[0])),
            None => {
                let text =
                    format!("{} is no language: it does not export `translate`", vm.rt.brief(saved[1], 400));
                Err(Failure::new(FailureKind::Unbound, text)
                    .with_help("a language exports (translate source), which gives a list of DPVML forms"))
            }
        });
        self.import(path, None, exports)
    }
}

impl FrontEnd {
    fn hook(self, vm: &mut Vm, name: &str) -> Option<Value> {
        let name = vm.rt.heap.intern(name);
        let binding = vm.rt.top_binding(self.0, name);
        Some(vm.rt.heap.field(binding, CELL_CONTENT)).filter(|hook| !hook.is_absent())
    }

    /// Gives `#f` if the language has no such hook. A failure in one is the language's own, and is
    /// shown in its source.
    fn call(self, vm: &mut Vm, hook: &str, argument: Value) -> Fallible<Request> {
        vm.runs_guest = false;
        match self.hook(vm, hook) {
            Some(hook) => vm.call(hook, &[argument]),
            None => Ok(Request::Return(Value::FALSE)),
        }
    }

    /// Gives a list for `translation`.
    pub fn translate(self, vm: &mut Vm, source: Value) -> Fallible<Request> {
        vm.rt.heap.get_mut::<Source>(source).is_guest = true;
        let whole = vm.rt.all_of(source);
        let place = vm.rt.new_place(whole);
        // The place keeps the source alive.
        vm.then_with(&[place], |vm, _, forms| match forms.is_list() {
            true => Ok(Request::Return(forms)),
            false => {
                let subject = Subject::Result { name: vm.rt.heap.intern("translate") };
                Err(Failure::check(subject, vm.rt.kind_pred(Kinds::of(Kind::List)), forms))
            }
        });
        self.call(vm, "translate", place)
    }

    /// Sorts what `translate` gave. A form with no place of its own has that of the whole source.
    pub fn translation(self, vm: &mut Vm, source: Value, list: Value) -> Translation {
        let (rt, whole) = (&vm.rt, vm.rt.all_of(source));
        let errors: Vec<Failure> =
            rt.heap.items(list).filter_map(|item| rt.heap.try_get(item).cloned()).collect();
        let forms = rt.spanned_items(list).map(|(form, span)| {
            (form, span.filter(|span| rt.heap.get::<Source>(span.source).is_guest).unwrap_or(whole))
        });
        if errors.is_empty() { Ok(forms.collect()) } else { Err(errors) }
    }

    /// Runs translated forms in the main top scope. From here on, failures are placed in guest sources.
    pub fn run(self, vm: &mut Vm, forms: Vec<(Value, Span)>) -> Fallible<Request> {
        vm.runs_guest = true;
        let Some(run) = self.hook(vm, "run") else { return vm.run_forms(forms, vm.rt.main_scope()) };
        let forms: Vec<_> = forms.into_iter().map(|(form, span)| (form, Some(span))).collect();
        let (callee, forms) = (Intrinsic::RunForms.primop(), vm.rt.spanned_list(&forms, None));
        let thunk = Combination::Curried.make(&mut vm.rt.heap, callee, &[forms])?;
        vm.call(run, &[thunk])
    }

    pub fn describe(self, vm: &mut Vm, failure: &Failure) -> Fallible<Request> {
        self.call_on_failure(vm, "describe", failure)
    }

    pub fn report(self, vm: &mut Vm, failure: &Failure) -> Fallible<Request> {
        self.call_on_failure(vm, "report", failure)
    }

    pub fn show(self, vm: &mut Vm, value: Value) -> Fallible<Request> {
        self.call(vm, "show", value)
    }

    /// The failure stays alive until the hook has ended, so that its caller can go on using it.
    fn call_on_failure(self, vm: &mut Vm, hook: &str, failure: &Failure) -> Fallible<Request> {
        let failure = vm.rt.heap.manage(Tag::of(Kind::Failure), failure.clone());
        vm.then_with(&[failure], |_, _, answer| Ok(Request::Return(answer)));
        self.call(vm, hook, failure)
    }
}
