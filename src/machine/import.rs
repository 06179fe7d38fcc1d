//! Running a module. The imports under way are the tasks on K, which is also where a cycle shows.

use std::any::Any;
use std::path::Path;
use std::path::PathBuf;

use super::{Request, StandardModule, Task, Vm};
use crate::heap::{CELL_CONTENT, CELL_PRED, Tracer, Value};
use crate::model::{Failure, FailureKind, Fallible, Pred};

impl Vm {
    /// Runs the module at `path` unless it has run, and binds its exports in the top scope `importer`.
    pub fn import(&mut self, path: &Path, prefix: Option<String>, importer: Value) -> Fallible<Request> {
        let (file, supplied) = self.find_module(path)?;
        if let Some(module) = self.rt.module(&file) {
            return self.bind_exports(module, prefix.as_deref(), importer);
        }
        self.refuse_cycle(&file, path)?;
        if self.should_wait_for(&file) {
            self.then(Retry { path: path.to_owned(), prefix, importer });
            return self.yield_turn();
        }
        let source = match supplied {
            Some(code) => self.rt.new_source(&file.to_string_lossy(), &code, false)?,
            None => self.rt.source_at(path)?,
        };
        let forms = self.rt.forms_of(source)?;
        let module = self.rt.new_top_scope(false);
        // This frame alone stands for the call, or a trace would show it twice.
        self.then_at_its_span(Box::new(Import { file, path: path.to_owned(), module, prefix, importer }));
        self.run_forms(forms, module)
    }

    /// The same, for a standard module. It is known by a path that no file has, as a true one is absolute.
    pub fn import_standard(
        &mut self,
        name: &str,
        prefix: Option<String>,
        importer: Value,
    ) -> Fallible<Request> {
        let (standard, file) = (StandardModule::named(name)?, PathBuf::from(name));
        if let Some(module) = self.rt.module(&file) {
            return self.bind_exports(module, prefix.as_deref(), importer);
        }
        let source = self.rt.new_source(name, standard.text.as_bytes(), true)?;
        let (forms, module) = (self.rt.forms_of(source)?, self.rt.new_top_scope(true));
        self.then(Import { path: file.clone(), file, module, prefix, importer });
        self.run_forms(forms, module)
    }

    fn refuse_cycle(&self, file: &Path, path: &Path) -> Fallible<()> {
        let mut cycle = vec![path.to_string_lossy()];
        for import in self.waiting_tasks::<Import>() {
            cycle.push(import.path.to_string_lossy());
            if import.file == file {
                cycle.reverse();
                let text = format!("the imports form a cycle: {}", cycle.join(" -> "));
                return Err(Failure::new(FailureKind::Io, text)
                    .with_help("move what these files share into a module that imports none of them"));
            }
        }
        Ok(())
    }

    /// Whether another thread is part of the way through this module. A thread that is inside a
    /// module itself does not wait, since the two might each be waiting for the other's.
    fn should_wait_for(&self, file: &Path) -> bool {
        self.tasks_of_ready_threads::<Import>().any(|import| import.file == file)
            && self.waiting_tasks::<Import>().next().is_none()
    }

    fn bind_exports(&mut self, module: Value, prefix: Option<&str>, importer: Value) -> Fallible<Request> {
        for (mut name, binding) in self.rt.exports(module)? {
            self.rt.afford_text(
                prefix.map_or(0, str::len) + self.rt.heap.symbol_name(name).map_or(0, str::len),
            )?;
            let heap = &mut self.rt.heap;
            if let Some((prefix, bare)) = prefix.zip(heap.symbol_name(name)) {
                name = heap.intern(&format!("{prefix}:{bare}"));
            }
            let (pred, value) =
                (Pred::known(heap.field(binding, CELL_PRED)), heap.field(binding, CELL_CONTENT));
            self.bind_in_scope(importer, name, pred, value)?;
        }
        Ok(Request::Return(Value::UNDEFINED))
    }
}

/// An import that waits for its module to run.
#[derive(Clone)]
struct Import {
    file: PathBuf,
    /// The file as reports name it.
    path: PathBuf,
    module: Value,
    prefix: Option<String>,
    importer: Value,
}

impl Task for Import {
    fn resume(self: Box<Self>, vm: &mut Vm, _: Value) -> Fallible<Request> {
        let done = vm.bind_exports(self.module, self.prefix.as_deref(), self.importer)?;
        vm.rt.add_module(self.file, self.module);
        Ok(done)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.values([self.module, self.importer]);
    }

    fn as_any(&self) -> Option<&dyn Any> {
        Some(self)
    }
}

/// An import that waits for its turn.
#[derive(Clone)]
struct Retry {
    path: PathBuf,
    prefix: Option<String>,
    importer: Value,
}

impl Task for Retry {
    fn resume(self: Box<Self>, vm: &mut Vm, _: Value) -> Fallible<Request> {
        vm.import(&self.path, self.prefix, self.importer)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.importer);
    }
}
