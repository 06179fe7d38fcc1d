//! What the host grants a machine. By default that is nothing but standard output and standard error.

mod shadow;

use std::fs::File;
use std::io::{self, BufRead, Read, Write};
use std::path::Path;

use slotmap::{DefaultKey, SlotMap};

use super::input::LineState;
use super::{Core, Failure, FailureKind, Fallible};
use crate::heap::Value;
use shadow::ShadowFiles;

/// What the system takes to find and open a file.
const STEPS_PER_ACCESS: usize = 50;

pub struct Host {
    pub output: Box<dyn Write + Send>,
    pub has_unflushed_output: bool,
    /// Where `print-error` writes.
    pub error_output: Box<dyn Write + Send>,
    /// Where `read-line` reads. Without one, it is at the end.
    pub input: Option<Box<dyn BufRead + Send>>,
    pub lines: LineState,
    pub may_use_files: bool,
    /// With these, nothing is written to disk.
    pub shadow_files: Option<ShadowFiles>,
    pub may_exit: bool,
    /// What `command-line` gives.
    pub arguments: Vec<String>,
    /// Values that the host holds across collections.
    pub held: SlotMap<DefaultKey, Value>,
}

impl Default for Host {
    fn default() -> Host {
        Host {
            output: Box::new(io::stdout()),
            has_unflushed_output: false,
            error_output: Box::new(io::stderr()),
            input: None,
            lines: LineState::default(),
            may_use_files: false,
            shadow_files: None,
            may_exit: false,
            arguments: Vec::new(),
            held: SlotMap::new(),
        }
    }
}

impl Core {
    pub fn write_output(&mut self, text: &str) -> Fallible<()> {
        self.host.has_unflushed_output = true;
        self.host.output.write_all(text.as_bytes()).map_err(output_failure)
    }

    /// What was printed before comes first, even if both go to one place.
    pub fn write_error(&mut self, text: &str) -> Fallible<()> {
        self.flush_output()?;
        let output = &mut self.host.error_output;
        output.write_all(text.as_bytes()).and_then(|()| output.flush()).map_err(output_failure)
    }

    #[inline]
    pub fn flush_output(&mut self) -> Fallible<()> {
        if std::mem::take(&mut self.host.has_unflushed_output) {
            self.host.output.flush().map_err(output_failure)
        } else {
            Ok(())
        }
    }

    /// Runs `access` on the file at `path`, if the host allows it.
    pub fn with_file<T>(
        &self,
        verb: &str,
        path: &Path,
        access: impl FnOnce(&Path) -> io::Result<T>,
    ) -> Fallible<T> {
        self.meter.charge(STEPS_PER_ACCESS + path.as_os_str().len() / 16)?;
        let outcome = match self.host.may_use_files {
            true => access(path),
            false => Err(io::Error::other("the host has not granted access to files")),
        };
        outcome.map_err(|error| {
            Failure::new(
                FailureKind::Io,
                format!("cannot {verb} \"{:.400}\": {error}", path.to_string_lossy()),
            )
        })
    }

    /// The bytes of a file; or, if they could not fit in memory, enough of them to show that.
    pub fn read_bytes(&self, path: &Path) -> Fallible<Vec<u8>> {
        let (mut bytes, most) = (Vec::new(), self.most_bytes_to_read());
        self.with_file("read", path, |path| {
            match self.host.shadow_files.as_ref().map_or(Ok(None), |files| files.read(path))? {
                Some(content) => content.take(most).read_to_end(&mut bytes),
                None => File::open(path)?.take(most).read_to_end(&mut bytes),
            }
        })?;
        Ok(bytes)
    }

    /// Makes the string `text` the whole of the file at the string `path`.
    pub fn write_file(&mut self, path: Value, text: Value) -> Fallible<()> {
        let (mut shadow_files, content) = (self.host.shadow_files.take(), self.heap.text(text).as_bytes());
        let outcome =
            self.with_file("write", Path::new(self.heap.text(path)), |path| match &mut shadow_files {
                Some(files) => files.write(path, content, self.meter.memory_limit()),
                None => std::fs::write(path, content),
            });
        self.host.shadow_files = shadow_files;
        outcome
    }

    /// One byte more than could fit in memory, so that reading an endless source stops.
    pub fn most_bytes_to_read(&self) -> u64 {
        self.meter.memory_limit().saturating_sub(self.heap.live_bytes()) as u64 + 1
    }
}

/// Whoever closed the pipe has seen enough, so the run ends quietly.
fn output_failure(error: io::Error) -> Box<Failure> {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::new(FailureKind::Exit(0), "the output was closed"),
        _ => Failure::new(FailureKind::Io, format!("cannot write the output: {error}")),
    }
}
