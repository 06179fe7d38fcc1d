//! Standard input that never waits for long, so that Ctrl-C and the time limit can stop `read-line`.

use std::io::{self, BufRead, ErrorKind, Read};
use std::sync::atomic::{AtomicBool, Ordering};

/// Whether the process's own buffer holds input, which the system knows nothing of.
static IS_BUFFERED: AtomicBool = AtomicBool::new(false);

/// Gives [`ErrorKind::Interrupted`] when nothing has come for a moment, which asks to be tried again.
pub struct Stdin;

impl Read for Stdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut stdin = io::stdin().lock();
        if !IS_BUFFERED.load(Ordering::Relaxed) && is_silent(&stdin) {
            return Err(ErrorKind::Interrupted.into());
        }
        let mut available = stdin.fill_buf()?;
        let count = available.read(buffer)?;
        IS_BUFFERED.store(!available.is_empty(), Ordering::Relaxed);
        stdin.consume(count);
        Ok(count)
    }
}

#[cfg(unix)]
fn is_silent(stdin: &io::StdinLock) -> bool {
    use nix::poll::{PollFd, PollFlags, poll};
    use std::os::fd::AsFd;

    const PATIENCE_MILLISECONDS: u8 = 20;
    let ready = poll(&mut [PollFd::new(stdin.as_fd(), PollFlags::POLLIN)], PATIENCE_MILLISECONDS);
    matches!(ready, Ok(0) | Err(nix::Error::EINTR))
}

#[cfg(not(unix))]
fn is_silent(_: &io::StdinLock) -> bool {
    false
}
