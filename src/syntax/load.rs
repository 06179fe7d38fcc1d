//! Where top-level forms come from: data, a source, or a file.

use std::path::{Path, PathBuf};

use super::Runtime;
use crate::heap::{Tracer, Value};
use crate::model::{Fallible, Source, Span};

impl Runtime {
    /// The file that `path` means where it is written: a relative one starts beside that source, or
    /// beside the real file if the source was reached through a symbolic link.
    pub fn path_from(&self, place: Option<Span>, path: &str) -> PathBuf {
        let holder = place.map(|span| Path::new(&self.heap.get::<Source>(span.source).name));
        let is_link = |holder: &&Path| self.host.may_use_files && holder.is_symlink();
        let real = holder.filter(is_link).and_then(|link| link.canonicalize().ok());
        real.as_deref().or(holder).and_then(Path::parent).unwrap_or(Path::new("")).join(path)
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
    pub fn trace(&self, tracer: &mut Tracer) {
        match self {
            Forms::Data(data) => {
                tracer.values(data.as_slice().iter().flat_map(|(form, span)| [form, &span.source]))
            }
            Forms::Unread { source, .. } => tracer.value(source),
        }
    }

    pub fn owned_bytes(&self) -> usize {
        if let Forms::Data(data) = self { size_of_val(data.as_slice()) } else { 0 }
    }

    pub fn next(&mut self, rt: &mut Runtime) -> Fallible<Option<(Value, Span)>> {
        match self {
            Forms::Data(data) => Ok(data.next()),
            Forms::Unread { source, offset } => {
                Ok(rt.read_next(*source, *offset)?.inspect(|(_, span)| *offset = span.end))
            }
        }
    }
}
