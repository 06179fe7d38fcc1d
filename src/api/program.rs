//! Source code on its way into a machine.

use crate::machine::{Request, Vm};
use crate::mmmool::run_mmmool_forms;
use crate::model::{Fallible, Span};
use crate::syntax::Runtime;

/// A language that a machine can run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// The machine's own language.
    #[default]
    Dpvml,
    /// MiniMMOOL, with classes and multi-methods.
    Mmmool,
}

/// Source code, with its name and its language. A string converts to a DPVML program.
///
/// ```
/// use dpvm::{Machine, Program};
///
/// let error = Machine::new().eval::<()>(Program::new("\n  (car 1)").name("setup.dpvml")).unwrap_err();
/// assert_eq!(error.location().unwrap().to_string(), "setup.dpvml:2:3");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Program {
    pub(crate) code: Vec<u8>,
    pub(crate) name: String,
    pub(crate) language: Language,
}

impl Program {
    /// A DPVML program, from text or from the bytes of a file.
    pub fn new(code: impl Into<Vec<u8>>) -> Program {
        Program { code: code.into(), name: "<eval>".into(), language: Language::Dpvml }
    }

    /// Names the program in locations. The paths that it imports are relative to this name.
    pub fn name(self, name: impl Into<String>) -> Program {
        Program { name: name.into(), ..self }
    }

    /// Sets the program's language.
    pub fn language(self, language: Language) -> Program {
        Program { language, ..self }
    }

    pub(crate) fn read(&self, rt: &mut Runtime) -> Fallible<Vec<(crate::heap::Value, Span)>> {
        self.source(rt).and_then(|source| rt.read_source(source))
    }

    fn source(&self, rt: &mut Runtime) -> Fallible<crate::heap::Value> {
        rt.new_source(&self.name, &self.code, false)
    }

    /// Asks for the whole program to be run in the main top scope.
    pub(crate) fn request(&self, vm: &mut Vm) -> Fallible<Request> {
        let (source, scope) = (self.source(&mut vm.rt)?, vm.rt.main_scope());
        match self.language {
            Language::Dpvml => vm.rt.forms_of(source).and_then(|forms| vm.run_forms(forms, scope)),
            other => vm.rt.read_source(source).and_then(|forms| other.request(vm, forms)),
        }
    }
}

impl Language {
    /// Asks for forms of this language to be run in the main top scope.
    pub(crate) fn request(self, vm: &mut Vm, forms: Vec<(crate::heap::Value, Span)>) -> Fallible<Request> {
        let scope = vm.rt.main_scope();
        match self {
            Language::Dpvml => vm.run_forms(forms, scope),
            Language::Mmmool => run_mmmool_forms(vm, forms, scope),
        }
    }
}

impl<T: AsRef<str> + ?Sized> From<&T> for Program {
    fn from(code: &T) -> Program {
        Program::new(code.as_ref())
    }
}

impl From<String> for Program {
    fn from(code: String) -> Program {
        Program::new(code)
    }
}
