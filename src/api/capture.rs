//! An output that the host can read back.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use super::value::lock;

/// Collects what a machine prints. Clones share one buffer, which lies outside the memory limit.
///
/// ```
/// use dpvm::{Capture, Machine};
///
/// let output = Capture::new();
/// let mut machine = Machine::builder().output(output.clone()).build();
/// machine.eval::<()>(r#"(print "~a green bottles" 10)"#)?;
/// assert_eq!(output.take(), "10 green bottles");
/// # Ok::<(), dpvm::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    /// An empty buffer.
    pub fn new() -> Capture {
        Capture::default()
    }

    /// Gives all that was printed since the last `take`.
    pub fn take(&self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut *lock(&self.0))).into_owned()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
