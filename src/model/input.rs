//! Reading the host's input a line at a time, without ever waiting for more than that line.

use std::io::{self, BufRead};

use super::{BYTES_PER_STEP, Core, Encoding, Failure, FailureKind, Fallible};

/// What one line leaves for the next.
#[derive(Default)]
pub struct LineState {
    /// Unknown until the first byte has come.
    encoding: Option<Encoding>,
    /// The last line ended at a CR, so an LF that comes next belongs to it.
    follows_return: bool,
    lines_read: usize,
}

impl Core {
    /// The next line without its line end, unless the input is at its end.
    pub fn read_line(&mut self) -> Fallible<Option<String>> {
        let mut line = Vec::new();
        let encoding = match self.host.lines.encoding {
            Some(encoding) => encoding,
            None => self.read_mark(&mut line)?,
        };
        self.host.lines.encoding = Some(encoding);
        loop {
            let ending = match encoding {
                Encoding::Utf16 { is_big_endian } => self.read_units(&mut line, is_big_endian)?,
                _ => self.read_narrow(&mut line)?,
            };
            let followed_return =
                std::mem::replace(&mut self.host.lines.follows_return, ending == Some(b'\r'));
            match ending {
                None if line.is_empty() => return Ok(None),
                Some(b'\n') if line.is_empty() && followed_return => {}
                _ => break,
            }
        }
        self.afford_text(encoding.most_text(line.len()))?;
        self.host.lines.lines_read += 1;
        encoding.decode(line, "a line of input", self.host.lines.lines_read).map(Some)
    }

    /// Takes a byte-order mark. What only started like one is left in `line`.
    fn read_mark(&mut self, line: &mut Vec<u8>) -> Fallible<Encoding> {
        const MARKS: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];
        loop {
            let next = self.take_input(|bytes| {
                let goes_on =
                    |byte: &u8| MARKS.iter().any(|mark| mark.starts_with(&[line, &[*byte][..]].concat()));
                let next = bytes.first().copied().filter(goes_on);
                (usize::from(next.is_some()), next)
            })?;
            let Some(byte) = next else { return Ok(Encoding::Utf8) };
            line.push(byte);
            if let Some((encoding, _)) = Encoding::marked(line) {
                line.clear();
                return Ok(encoding);
            }
        }
    }

    /// Adds to `line` up to a line end, and gives that unless the input has ended.
    fn read_narrow(&mut self, line: &mut Vec<u8>) -> Fallible<Option<u8>> {
        const MOST_AT_ONCE: usize = 1 << 16;
        loop {
            let (taken, ending) = self.take_input(|bytes| {
                let bytes = &bytes[..bytes.len().min(MOST_AT_ONCE)];
                let end = bytes.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
                line.extend_from_slice(&bytes[..end.unwrap_or(bytes.len())]);
                let taken = end.map_or(bytes.len(), |end| end + 1);
                (taken, (taken, end.map(|end| bytes[end])))
            })?;
            if taken == 0 || ending.is_some() {
                return Ok(ending);
            }
            self.meter.charge(taken / BYTES_PER_STEP)?;
            self.reserve(line.len() + self.heap.live_bytes())?;
        }
    }

    /// The same, in UTF-16.
    fn read_units(&mut self, line: &mut Vec<u8>, is_big_endian: bool) -> Fallible<Option<u8>> {
        while let Some(byte) = self.take_input(|bytes| (bytes.len().min(1), bytes.first().copied()))? {
            line.push(byte);
            if let (&[.., first, second], 0) = (&line[..], line.len() % 2)
                && let (0, ending @ (b'\n' | b'\r')) =
                    if is_big_endian { (first, second) } else { (second, first) }
            {
                line.truncate(line.len() - 2);
                return Ok(Some(ending));
            }
            self.meter.charge(usize::from(line.len().is_multiple_of(8)))?;
            self.reserve(line.len() + self.heap.live_bytes())?;
        }
        Ok(None)
    }

    /// Shows `take` the bytes that have come, which are none only at the end. It says how many it has used.
    fn take_input<T>(&mut self, take: impl FnOnce(&[u8]) -> (usize, T)) -> Fallible<T> {
        let Some(input) = &mut self.host.input else { return Ok(take(&[]).1) };
        loop {
            match input.fill_buf() {
                Ok(bytes) => {
                    let (taken, outcome) = take(bytes);
                    input.consume(taken);
                    return Ok(outcome);
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => self.meter.charge(0)?,
                Err(error) => {
                    self.meter.charge(0)?;
                    return Err(Failure::new(FailureKind::Io, format!("cannot read the input: {error}")));
                }
            }
        }
    }
}
