//! Tells whether a text that grows by lines stops in the middle of a form, in linear time overall.
//!
//! Only the reader knows, but it must start from the top. So it is asked when the brackets balance, and
//! each time that the text has doubled, which is soon enough to notice one that no more lines can mend.

use crate::syntax::reader::{self, Cause};

/// Whether `text` stops in the middle of a form, a string or a comment.
pub fn is_unfinished(text: &str) -> bool {
    reader::check(text).is_err_and(|error| error.cause == Cause::EndedEarly)
}

#[derive(Default)]
pub struct GrowingText {
    pub bytes: Vec<u8>,
    open_brackets: isize,
    open_comments: usize,
    is_in_string: bool,
    /// The length that the reader last saw.
    checked: usize,
}

impl GrowingText {
    /// Adds a line, and says whether the text is now unfinished.
    pub fn add(&mut self, line: &[u8]) -> bool {
        self.bytes.extend(line);
        let may_have_ended =
            self.scan(line) && self.open_brackets <= 0 && self.open_comments == 0 && !self.is_in_string;
        if !may_have_ended && self.bytes.len() < 2 * self.checked {
            return true;
        }
        self.checked = self.bytes.len();
        is_unfinished(&String::from_utf8_lossy(&self.bytes))
    }

    /// Says whether the line holds more than blanks and a `;` comment.
    fn scan(&mut self, mut rest: &[u8]) -> bool {
        let (mut has_content, mut is_in_word) = (false, false);
        while let Some(&first) = rest.first() {
            let mut width = 1;
            match (self.is_in_string, self.open_comments, rest) {
                (true, _, [b'\\', _, ..]) => width = 2,
                (_, 0, [b'"', ..]) => self.is_in_string ^= true,
                (true, ..) => {}
                (_, open, [b'#', b'|', ..]) if open > 0 || !is_in_word => {
                    (self.open_comments, width) = (open + 1, 2)
                }
                (_, open @ 1.., [b'|', b'#', ..]) => (self.open_comments, width) = (open - 1, 2),
                (_, 1.., _) => {}
                (_, _, [b'#', b';', ..]) if !is_in_word => width = 2,
                (_, _, [b';', ..]) => {
                    rest = &rest[rest.iter().position(|&byte| byte == b'\r').unwrap_or(rest.len())..];
                    continue;
                }
                (_, _, [b'(' | b'[', ..]) => self.open_brackets += 1,
                (_, _, [b')' | b']', ..]) => self.open_brackets -= 1,
                _ => {}
            }
            let is_blank = first.is_ascii_whitespace();
            has_content |= !is_blank;
            is_in_word = width == 1
                && !is_blank
                && !b"()[]\"`,".contains(&first)
                && (is_in_word || !b"'@".contains(&first));
            rest = &rest[width..];
        }
        has_content
    }
}

#[cfg(test)]
mod tests {
    use super::{GrowingText, is_unfinished};

    #[test]
    fn it_agrees_with_the_reader_on_each_line() {
        let bodies =
            ["\"a)\n\\\")\" ; )\n", "#| ) #| \"\n |# ; |# a#|b\n", "#;\n(a\n)'#|)|#x\n", "[\"\\\\\"\n]\n"];
        for body in bodies {
            let text =
                format!("(a first line that is long enough to keep the reader from being asked\n{body})\n");
            let mut growing = GrowingText::default();
            for line in text.split_inclusive('\n') {
                assert_eq!(
                    growing.add(line.as_bytes()),
                    is_unfinished(&text[..growing.bytes.len()]),
                    "{text}"
                );
            }
            assert_eq!(growing.open_brackets, 0, "{text}");
        }
    }
}
