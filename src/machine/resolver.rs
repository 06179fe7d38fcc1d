//! Modules that the host supplies. It is asked before any file is looked for.

use std::path::{Component, Path, PathBuf};

use super::Vm;
use crate::model::{Failure, FailureKind, Fallible};

/// Gives the source of the module with this name, or nothing if it has none, or why it cannot tell.
pub type Resolver = Box<dyn FnMut(&str) -> Result<Option<Vec<u8>>, String> + Send>;

impl Vm {
    /// The true name of the module at `path`, and its source if the host has just supplied that. A
    /// file's true name is absolute and a supplied one is not, so the two never meet.
    pub(super) fn find_module(&mut self, path: &Path) -> Fallible<(PathBuf, Option<Vec<u8>>)> {
        let refusal = |name: &str, why: &str| {
            Failure::new(FailureKind::Io, format!("cannot import \"{name:.400}\": {why}"))
        };
        if let Some(name) = module_name(path).filter(|_| !self.resolvers.is_empty()) {
            if self.rt.module(Path::new(&name)).is_some() {
                return Ok((name.into(), None));
            }
            if let Some(answer) = self.resolvers.iter_mut().find_map(|resolver| resolver(&name).transpose()) {
                let source = answer.map_err(|why| refusal(&name, &why))?;
                return Ok((name.into(), Some(source)));
            }
            if !self.rt.host.may_use_files {
                return Err(refusal(&name, "the host has no such module"));
            }
        }
        Ok((self.rt.with_file("read", path, Path::canonicalize)?, None))
    }
}

/// The parts of a path joined by `/`, with no root, `.` or `..`. A path that climbs out has no name.
pub fn module_name(path: &Path) -> Option<String> {
    let mut parts = Vec::new();
    for component in path.components() {
        match component {
            Component::Normal(part) => parts.push(part.to_str()?),
            Component::ParentDir => drop(parts.pop()?),
            Component::CurDir | Component::RootDir | Component::Prefix(_) => {}
        }
    }
    Some(parts.join("/"))
}
