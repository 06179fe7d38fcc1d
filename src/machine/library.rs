//! The parts of dpvm that are written in DPVML. Each is loaded when it is first called, into a top
//! scope of its own, so a program pays only for those that it uses and can disturb none of them.

use rustc_hash::FxHashMap;

use crate::heap::{CELL_CONTENT, Tracer, Value};
use crate::machine::{Request, Task, Vm};
use crate::model::Fallible;

pub struct Library {
    pub name: &'static str,
    pub text: &'static str,
}

#[derive(Default)]
pub struct Libraries {
    /// The top scope of each library that has been loaded to its end.
    scopes: FxHashMap<&'static str, Value>,
    /// What has been looked up in them, by the address of the name, which is quick to hash.
    found: FxHashMap<(usize, usize, usize), Value>,
}

impl Libraries {
    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.scopes.values().chain(self.found.values()));
    }
}

impl Vm {
    /// What a library defines as `name`, if the library has been loaded.
    pub fn library_value(&mut self, library: &Library, name: &'static str) -> Option<Value> {
        let key = (library.text.as_ptr().addr(), name.as_ptr().addr(), name.len());
        if let Some(&value) = self.libraries.found.get(&key) {
            return Some(value);
        }
        let (scope, name) = (*self.libraries.scopes.get(library.name)?, self.rt.heap.intern(name));
        let binding = self.rt.top_binding(scope, name);
        Some(*self.libraries.found.entry(key).or_insert(self.rt.heap.field(binding, CELL_CONTENT)))
    }

    /// Calls the function `name` of a library, in tail position.
    pub fn call_library(
        &mut self,
        library: &'static Library,
        name: &'static str,
        args: &[Value],
    ) -> Fallible<Request> {
        if let Some(function) = self.library_value(library, name) {
            return self.call(function, args);
        }
        let source = self.rt.new_source(library.name, library.text.as_bytes(), true)?;
        let forms = self.rt.read_source(source)?;
        let scope = self.rt.new_top_scope(true);
        self.then(Loading { library, scope, function: name, args: args.to_vec() });
        self.run_forms(forms, scope)
    }
}

/// A call that waits for its library to load.
#[derive(Clone)]
struct Loading {
    library: &'static Library,
    scope: Value,
    function: &'static str,
    args: Vec<Value>,
}

impl Task for Loading {
    fn resume(self: Box<Self>, vm: &mut Vm, _: Value) -> Fallible<Request> {
        vm.libraries.scopes.insert(self.library.name, self.scope);
        vm.call_library(self.library, self.function, &self.args)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.scope);
        tracer.values(&self.args);
    }
}
