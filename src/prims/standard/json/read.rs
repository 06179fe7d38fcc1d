//! JSON text to values.

use std::borrow::Cow;

use crate::heap::Value;
use crate::model::{Failure, Fallible, buffer_bytes};
use crate::prims::standard::{flaw, text_to_read};
use crate::prims::text::pieces::{append, scan};
use crate::syntax::Runtime;
use crate::syntax::reader::{Number, is_long_integer, parse_number};

const MAX_DEPTH: usize = 10_000;

struct Reader<'a> {
    rt: &'a mut Runtime,
    text: &'a str,
    offset: usize,
    /// The elements, or the keys and values in turn, of all that is open.
    parts: Vec<Value>,
    /// The bracket that will close each open array or object, and where its parts start.
    open: Vec<(u8, usize)>,
}

pub fn read(rt: &mut Runtime, string: Value) -> Fallible<Value> {
    let text = text_to_read(rt, string)?;
    Reader { rt, text: &text, offset: 0, parts: Vec::new(), open: Vec::new() }.document()
}

impl<'a> Reader<'a> {
    fn document(&mut self) -> Fallible<Value> {
        loop {
            self.rt.meter.charge(1)?;
            self.rt.reserve(buffer_bytes(&self.parts))?;
            let Some(mut value) = self.start_value()? else { continue };
            loop {
                let Some(&(closer, start)) = self.open.last() else {
                    return if self.peek()?.is_none() {
                        Ok(value)
                    } else {
                        Err(self.expected("the end of the text"))
                    };
                };
                self.parts.push(value);
                if self.eat(b',')? {
                    self.start_member(closer)?;
                    break;
                }
                if !self.eat(closer)? {
                    return Err(self.expected(&format!("`,` or `{}`", char::from(closer))));
                }
                self.open.pop();
                value = self.collect(closer, start)?;
            }
        }
    }

    /// Reads a whole value, or else opens an array or an object that is not empty.
    fn start_value(&mut self) -> Fallible<Option<Value>> {
        Ok(Some(match self.peek()? {
            Some(opener @ (b'[' | b'{')) => {
                if self.open.len() == MAX_DEPTH {
                    return Err(self.flaw(self.offset, &format!("it nests deeper than {MAX_DEPTH} levels")));
                }
                self.offset += 1;
                let closer = if opener == b'[' { b']' } else { b'}' };
                if !self.eat(closer)? {
                    self.open.push((closer, self.parts.len()));
                    return self.start_member(closer).map(|()| None);
                }
                self.collect(closer, self.parts.len())?
            }
            Some(b'"') => self.string()?,
            Some(b'-' | b'0'..=b'9') => self.number()?,
            _ if self.eat_text("true") => Value::TRUE,
            _ if self.eat_text("false") => Value::FALSE,
            _ if self.eat_text("null") => self.rt.heap.intern("null"),
            _ => return Err(self.expected("a value")),
        }))
    }

    /// Reads what comes before a value in an array or an object.
    fn start_member(&mut self, closer: u8) -> Fallible<()> {
        if closer == b']' {
            return Ok(());
        }
        if self.peek()? != Some(b'"') {
            return Err(self.expected("a key in double quotes"));
        }
        let key = self.string()?;
        self.parts.push(key);
        if self.eat(b':')? { Ok(()) } else { Err(self.expected("`:`")) }
    }

    fn collect(&mut self, closer: u8, start: usize) -> Fallible<Value> {
        let parts = &self.parts[start..];
        let whole = match closer {
            b']' => self.rt.afford_list(parts.len()).map(|()| self.rt.heap.list(parts)),
            _ => self.rt.new_dict(parts),
        };
        self.parts.truncate(start);
        whole
    }

    fn number(&mut self) -> Fallible<Value> {
        let start = self.offset;
        self.eat_text("-");
        if !self.eat_text("0") {
            self.digits()?;
        } else if self.rest().first().is_some_and(u8::is_ascii_digit) {
            return Err(self.flaw(start, "a number cannot start with a needless 0"));
        }
        if self.eat_text(".") {
            self.digits()?;
        }
        if self.eat_text("e") || self.eat_text("E") {
            self.offset += usize::from(matches!(self.rest(), [b'+' | b'-', ..]));
            self.digits()?;
        }
        let text = &self.text[start..self.offset];
        match if is_long_integer(text) {
            Some(Number::Big(self.rt.parse_integer(text)?))
        } else {
            parse_number(text)
        } {
            Some(number) if !matches!(number, Number::Float(x) if x.is_infinite()) => {
                Ok(self.rt.new_number(number))
            }
            _ => Err(self.flaw(start, "this number is too large for a float")),
        }
    }

    fn digits(&mut self) -> Fallible<()> {
        if self.skip(|byte| byte.is_ascii_digit())?.is_empty() {
            Err(self.expected("a digit"))
        } else {
            Ok(())
        }
    }

    fn string(&mut self) -> Fallible<Value> {
        let start = self.offset;
        self.offset += 1;
        let mut content = Cow::Borrowed(self.plain_run()?);
        loop {
            match self.rest() {
                [b'"', ..] => break,
                [b'\\', _, ..] => content.to_mut().push(self.escape()?),
                [] | [b'\\'] => return Err(self.flaw(start, "this string is never closed")),
                [b'\n' | b'\r', ..] => return Err(self.flaw(start, "this string is not closed on its line")),
                _ => return Err(self.flaw(self.offset, "a control character in a string must be escaped")),
            }
            let run = self.plain_run()?;
            self.rt.meter.charge(0)?;
            append(&self.rt.meter, content.to_mut(), run)?;
        }
        self.offset += 1;
        Ok(self.rt.heap.new_string(content))
    }

    fn plain_run(&mut self) -> Fallible<&'a str> {
        self.skip(|byte| !matches!(byte, b'"' | b'\\' | ..b' '))
    }

    /// `is_skipped` must treat all bytes beyond ASCII alike.
    fn skip(&mut self, is_skipped: impl Fn(u8) -> bool) -> Fallible<&'a str> {
        let rest = &self.text[self.offset..];
        let length = scan(&self.rt.meter, rest, |piece| piece.bytes().position(|byte| !is_skipped(byte)))?;
        self.offset += length;
        Ok(&rest[..length])
    }

    fn escape(&mut self) -> Fallible<char> {
        let start = self.offset;
        let meant = match self.rest()[1] {
            itself @ (b'"' | b'\\' | b'/') => itself.into(),
            b'b' => '\u{8}',
            b'f' => '\u{c}',
            b'n' => '\n',
            b'r' => '\r',
            b't' => '\t',
            b'u' => {
                let first =
                    self.unit().ok_or_else(|| self.flaw(start, r"\u needs four hexadecimal digits"))?;
                let second = if (0xD800..0xDC00).contains(&first) { self.unit() } else { None };
                let scalar =
                    char::decode_utf16([first].into_iter().chain(second)).next().and_then(Result::ok);
                return scalar.ok_or_else(|| self.flaw(start, "half of a surrogate pair stands alone"));
            }
            _ => return Err(self.flaw(start, r"unknown escape; a backslash itself is written \\")),
        };
        self.offset += 2;
        Ok(meant)
    }

    /// An escape of the form `\uXXXX`.
    fn unit(&mut self) -> Option<u16> {
        let digits = self.rest().strip_prefix(br"\u")?.first_chunk::<4>()?;
        let unit =
            digits.iter().try_fold(0, |unit, &digit| Some(unit * 16 + char::from(digit).to_digit(16)?))?;
        self.offset += 6;
        Some(unit as u16)
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    /// The next byte after any white space.
    fn peek(&mut self) -> Fallible<Option<u8>> {
        let is_space = |byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r');
        if self.rest().first().copied().is_some_and(is_space) {
            self.skip(is_space)?;
        }
        Ok(self.rest().first().copied())
    }

    fn eat(&mut self, byte: u8) -> Fallible<bool> {
        let is_next = self.peek()? == Some(byte);
        self.offset += usize::from(is_next);
        Ok(is_next)
    }

    fn eat_text(&mut self, text: &str) -> bool {
        let is_next = self.rest().starts_with(text.as_bytes());
        self.offset += if is_next { text.len() } else { 0 };
        is_next
    }

    fn flaw(&mut self, offset: usize, problem: &str) -> Box<Failure> {
        flaw(self.rt, "JSON", self.text, offset, problem)
    }

    #[cold]
    fn expected(&mut self, wanted: &str) -> Box<Failure> {
        let (before, rest) = self.text.split_at(self.offset);
        let word: String = rest.chars().take_while(|scalar| scalar.is_alphanumeric()).take(20).collect();
        let next = rest.chars().next();
        let found = match next {
            None => "the end of the text".into(),
            Some(_) if !word.is_empty() => format!("`{word}`"),
            Some(scalar) if scalar.is_ascii_graphic() => format!("`{scalar}`"),
            Some(scalar) => format!("the character U+{:04X}", u32::from(scalar)),
        };
        let mut failure = self.flaw(self.offset, &format!("expected {wanted}, but found {found}"));
        let help = match next {
            Some(']' | '}') if before.trim_end().ends_with(',') => {
                Some("JSON has no comma after the last item")
            }
            Some('/' | '#') => Some("JSON has no comments"),
            Some('\'' | '‘'..='‟') => Some("JSON has only plain double quotes"),
            Some('\0') => Some("the text may be UTF-16 without a byte-order mark; save it as UTF-8"),
            Some('{' | '[') if self.open.is_empty() => {
                Some("for one value on each line, map over `string-lines`")
            }
            _ => None,
        };
        failure.help = help.map(str::to_owned);
        failure
    }
}
