//! Modules: files that run once, each in a top scope of its own.
//!
//! A module is recorded only when it has run to its end, so an import that fails can be tried
//! again.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Runtime;
use super::top_scope::TopScope;
use crate::heap::{Tracer, Value};
use crate::model::{Failure, FailureKind, Fallible};

/// The top scope of each module, by the true path of its file.
#[derive(Default)]
pub(super) struct Modules(FxHashMap<PathBuf, Value>);

impl Modules {
    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.0.values());
    }
}

impl Runtime {
    /// Adds a list of symbols to what a top scope exports.
    pub fn export(&mut self, scope: Value, names: Value) {
        self.heap.get_mut::<TopScope>(scope).exports.push(names);
    }

    /// The top scope of the module whose file has this true path, if it has run.
    pub fn module(&self, file: &Path) -> Option<Value> {
        self.syntax.modules.0.get(file).copied()
    }

    pub fn add_module(&mut self, file: PathBuf, scope: Value) {
        self.syntax.modules.0.insert(file, scope);
    }

    /// Each name that a module exports, with its binding. Fails if one has no value.
    pub fn exports(&mut self, module: Value) -> Fallible<Vec<(Value, Value)>> {
        let lists = &self.heap.get::<TopScope>(module).exports;
        let names: Vec<_> = lists.iter().flat_map(|&list| self.spanned_items(list)).collect();
        self.meter.charge(names.len())?;
        let export = |(name, span)| match self.find_binding(module, name)? {
            Some(binding) => Ok((name, binding)),
            None => {
                let text =
                    format!("`{}` is exported, but the module does not define it", self.brief(name, 60));
                Err(Failure::new(FailureKind::Unbound, text).at(span))
            }
        };
        names.into_iter().map(export).collect()
    }
}
