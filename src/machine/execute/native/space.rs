//! Executable memory. Pieces of code lie side by side in chunks, so that many small ones take few pages
//! and few lines of the processor's caches. A chunk is unmapped with the last of its pieces.

use std::io;
use std::sync::{Arc, Weak};

use dynasmrt::ExecutableBuffer;
use dynasmrt::mmap::MutableBuffer;

use crate::compile::NativeCode;

const PAGE: usize = 4096;
const CHUNK: usize = 8 * PAGE;
const ALIGNMENT: usize = 16;

#[derive(Default)]
pub struct CodeSpace {
    latest: Weak<ExecutableBuffer>,
    /// The bytes of that chunk that have been taken.
    used: usize,
}

pub struct Piece {
    chunk: Arc<ExecutableBuffer>,
    offset: usize,
    length: usize,
}

impl Piece {
    pub fn start(&self) -> *const u8 {
        self.chunk.as_ptr().wrapping_add(self.offset)
    }
}

impl NativeCode for Piece {
    fn length(&self) -> usize {
        self.length
    }

    fn bytes_held(&self) -> usize {
        self.chunk.len() / Arc::strong_count(&self.chunk)
    }
}

impl CodeSpace {
    /// No native code of this machine may be running. After an error, none may be run again.
    pub fn add(&mut self, code: &[u8]) -> io::Result<Piece> {
        let chunk = match self.latest.upgrade().filter(|chunk| self.used + code.len() <= chunk.len()) {
            Some(chunk) => chunk,
            None => self.new_chunk(code.len().next_multiple_of(PAGE).max(CHUNK))?,
        };
        let piece = Piece { chunk, offset: self.used, length: code.len() };
        self.used = (self.used + code.len()).next_multiple_of(ALIGNMENT);
        let before = piece.offset % PAGE;
        // SAFETY: the piece lies within the chunk, which starts a page, and nothing else uses its bytes.
        // The pages are writable first and executable afterwards, and never both.
        unsafe {
            let protect = |access| match libc::mprotect(
                piece.start().sub(before).cast_mut().cast(),
                before + code.len(),
                access,
            ) {
                0 => Ok(()),
                _ => Err(io::Error::last_os_error()),
            };
            protect(libc::PROT_READ | libc::PROT_WRITE)?;
            piece.start().cast_mut().copy_from_nonoverlapping(code.as_ptr(), code.len());
            protect(libc::PROT_READ | libc::PROT_EXEC)?;
        }
        Ok(piece)
    }

    fn new_chunk(&mut self, size: usize) -> io::Result<Arc<ExecutableBuffer>> {
        let mut buffer = MutableBuffer::new(size)?;
        buffer.set_len(size);
        let chunk = Arc::new(buffer.make_exec()?);
        (self.latest, self.used) = (Arc::downgrade(&chunk), 0);
        Ok(chunk)
    }
}
