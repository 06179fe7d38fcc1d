//! Files that exist only in memory, for a run that must leave the disk as it is.

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

/// What an entry takes beyond its path and its content.
const BYTES_PER_FILE: usize = 128;

/// Writes go here, and reads look here first.
#[derive(Default)]
pub struct ShadowFiles {
    files: FxHashMap<PathBuf, Vec<u8>>,
    bytes: usize,
}

impl ShadowFiles {
    /// Fails if the files would come to more than `most` bytes.
    pub fn write(&mut self, path: &Path, content: &[u8], most: usize) -> io::Result<()> {
        let path = true_path(path)?;
        let size = |content: &[u8]| BYTES_PER_FILE + path.as_os_str().len() + content.len();
        let bytes = self.bytes + size(content) - self.files.get(&path).map_or(0, |old| size(old));
        if bytes > most {
            return Err(io::ErrorKind::StorageFull.into());
        }
        self.bytes = bytes;
        self.files.insert(path, content.into());
        Ok(())
    }

    /// `None` means that the file on disk may be read. A pipe or a device may not: reading one is an effect.
    pub fn read(&self, path: &Path) -> io::Result<Option<&[u8]>> {
        match self.files.get(&true_path(path)?) {
            Some(content) => Ok(Some(content)),
            None if path.metadata()?.is_file() => Ok(None),
            None => Err(io::Error::other("it is not a regular file")),
        }
    }
}

/// Only the folder need exist.
fn true_path(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|error| {
        let whole = std::path::absolute(path)?;
        let (folder, name) = whole.parent().zip(whole.file_name()).ok_or(error)?;
        Ok(folder.canonicalize()?.join(name))
    })
}
