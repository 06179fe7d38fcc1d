//! What the host grants a machine. By default that is nothing but standard output.

use std::io::{self, BufRead, Write};

use slotmap::{DefaultKey, SlotMap};

use crate::heap::Value;

pub struct Host {
    pub output: Box<dyn Write + Send>,
    /// Where `read-line` reads. Without one, it is at the end.
    pub input: Option<Box<dyn BufRead + Send>>,
    pub may_use_files: bool,
    /// `write-file` succeeds but writes nothing, for a command that must have no effect.
    pub discards_writes: bool,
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
            input: None,
            may_use_files: false,
            discards_writes: false,
            may_exit: false,
            arguments: Vec::new(),
            held: SlotMap::new(),
        }
    }
}
