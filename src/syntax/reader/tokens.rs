//! Text to tokens: white space and comments are skipped here, and atoms are given their values.

use std::borrow::Cow;
use std::ops::Range;

use super::{Cause, ReadError, Shape, is_long_integer, parse_number};

const ESCAPES: &str = r#"the escapes are \n \t \r \\ \" and \u{41}"#;
const PLAIN_QUOTES: &str = "write a string between plain \" marks, and quote a datum with a plain '";

pub enum Token<'text> {
    Atom(Shape<'text>),
    LongInteger(&'text str),
    /// An opening bracket, with the one that must close it.
    Open(char),
    Close(char),
    /// `'` or one of its kin, with the name that it stands for.
    Abbreviation(&'static str),
    /// `#;`
    DatumComment,
}

pub struct Tokens<'text> {
    text: &'text str,
    rest: &'text str,
}

impl<'text> Tokens<'text> {
    pub fn new(text: &'text str, offset: u32) -> Self {
        if offset > 0 {
            return Tokens { text, rest: &text[offset as usize..] };
        }
        let mut tokens = Tokens { text, rest: text.trim_start_matches('\u{FEFF}') };
        if tokens.eat("#!") {
            tokens.take_until(is_line_end);
        }
        tokens
    }

    pub fn next(&mut self) -> Result<Option<(Token<'text>, Range<u32>)>, ReadError> {
        self.skip_blanks()?;
        let start = self.offset();
        let Some(first) = self.take_char() else { return Ok(None) };
        let token = match first {
            '(' => Token::Open(')'),
            '[' => Token::Open(']'),
            ')' | ']' => Token::Close(first),
            '\'' => Token::Abbreviation("quote"),
            '`' => Token::Abbreviation("quasiquote"),
            ',' if self.eat("@") => Token::Abbreviation("unquote-splicing"),
            ',' => Token::Abbreviation("unquote"),
            '#' if self.eat(";") => Token::DatumComment,
            '#' if self.eat("\"") => Token::Atom(Shape::QuotedSymbol(self.string(start + 1)?)),
            '"' => Token::Atom(Shape::String(self.string(start)?)),
            _ if is_typographic_quote(first) => return Err(typographic_quote(first, start)),
            _ if is_invisible(first) => {
                let message = format!("the invisible character U+{:04X} is out of place", first as u32);
                return Err(ReadError::malformed(message, start..self.offset()).with_help("delete it"));
            }
            _ => self.word(start)?,
        };
        Ok(Some((token, start..self.offset())))
    }

    fn skip_blanks(&mut self) -> Result<(), ReadError> {
        loop {
            self.take_until(|c| !is_blank(c));
            if self.eat(";") {
                self.take_until(is_line_end);
            } else if self.eat("#|") {
                self.skip_block_comment()?;
            } else {
                return Ok(());
            }
        }
    }

    fn skip_block_comment(&mut self) -> Result<(), ReadError> {
        let opener = self.offset() - 2..self.offset();
        let mut depth = 1_usize;
        while depth > 0 {
            if self.eat("|#") {
                depth -= 1;
            } else if self.eat("#|") {
                depth += 1;
            } else if self.take_char().is_none() {
                return Err(ReadError::new(Cause::EndedEarly, "this `#|` comment is never closed", opener));
            }
        }
        Ok(())
    }

    /// The rest of a number, boolean or symbol.
    fn word(&mut self, start: u32) -> Result<Token<'text>, ReadError> {
        self.take_until(ends_word);
        match &self.text[start as usize..self.offset() as usize] {
            "#t" | "#true" => Ok(Token::Atom(Shape::Boolean(true))),
            "#f" | "#false" => Ok(Token::Atom(Shape::Boolean(false))),
            word if word.starts_with('#') => {
                let help = match word.as_bytes().get(1) {
                    None if self.rest.starts_with('(') => "make a vector with (vector x ...)",
                    Some(b'\\') => "there are no characters: use a string of length one",
                    _ => "`#` begins only #t, #f and the comments #| |# and #;",
                };
                let shown: String = word.chars().take(20).collect();
                Err(ReadError::malformed(format!("unknown syntax `{shown}`"), start..self.offset())
                    .with_help(help))
            }
            word if is_long_integer(word) => Ok(Token::LongInteger(word)),
            word => Ok(Token::Atom(parse_number(word).map_or(Shape::Symbol(word), Shape::Number))),
        }
    }

    /// The rest of a string whose opening quote is at `start`.
    fn string(&mut self, start: u32) -> Result<Cow<'text, str>, ReadError> {
        let is_special = |c| matches!(c, '"' | '\\' | '\r');
        let mut content = Cow::Borrowed(self.take_until(is_special));
        loop {
            let meant = match self.take_char() {
                Some('"') => return Ok(content),
                Some('\r') => {
                    self.eat("\n");
                    '\n'
                }
                Some(_) if !self.rest.is_empty() => self.escape()?,
                _ => return Err(self.unclosed_string(start)),
            };
            content.to_mut().push(meant);
            content.to_mut().push_str(self.take_until(is_special));
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<char, ReadError> {
        let start = self.offset() - 1;
        let meant = match self.take_char() {
            Some('n') => Ok('\n'),
            Some('t') => Ok('\t'),
            Some('r') => Ok('\r'),
            Some(itself @ ('\\' | '"')) => Ok(itself),
            Some('u') => self.scalar().ok_or(r"\u needs a Unicode scalar in hexadecimal, between braces"),
            _ => Err("unknown escape in a string"),
        };
        meant.map_err(|message| ReadError::malformed(message, start..self.offset()).with_help(ESCAPES))
    }

    fn scalar(&mut self) -> Option<char> {
        let digits = self.eat("{").then(|| self.take_until(|c| !c.is_ascii_hexdigit()))?;
        self.eat("}").then(|| char::from_u32(u32::from_str_radix(digits, 16).ok()?))?
    }

    fn unclosed_string(&self, start: u32) -> ReadError {
        let error = ReadError::new(Cause::EndedEarly, "this string is never closed", start..start + 1);
        let mut line = self.text[start as usize..].char_indices().take_while(|&(_, c)| !is_line_end(c));
        match line.find(|&(_, c)| matches!(c, '“' | '”')) {
            Some((distance, quote)) => {
                let place = range_of(quote, start + distance as u32);
                error.with_related(place, "a typographic quote does not close it").with_help(PLAIN_QUOTES)
            }
            None => error,
        }
    }

    fn offset(&self) -> u32 {
        (self.text.len() - self.rest.len()) as u32
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn take_char(&mut self) -> Option<char> {
        let first = self.rest.chars().next()?;
        self.rest = &self.rest[first.len_utf8()..];
        Some(first)
    }

    fn take_until(&mut self, stops: impl Fn(char) -> bool) -> &'text str {
        let (taken, rest) = self.rest.split_at(self.rest.find(stops).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }
}

fn typographic_quote(quote: char, start: u32) -> ReadError {
    let message = format!("the typographic quote {quote} stands where a plain one is needed");
    ReadError::malformed(message, range_of(quote, start)).with_help(PLAIN_QUOTES)
}

fn range_of(character: char, start: u32) -> Range<u32> {
    start..start + character.len_utf8() as u32
}

fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

/// Joining two files leaves a byte-order mark in the middle, so that counts as white space.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == '\u{FEFF}'
}

fn is_typographic_quote(c: char) -> bool {
    matches!(c, '‘'..='‟' | '«' | '»' | '＂')
}

/// Inside a name, these would make two names differ that look the same.
fn is_invisible(c: char) -> bool {
    c.is_control() || matches!(c, '\u{AD}' | '\u{200B}' | '\u{2060}')
}

fn ends_word(c: char) -> bool {
    match c {
        '(' | ')' | '[' | ']' | '"' | ';' | '`' | ',' => true,
        '!'..='~' => false,
        _ => is_blank(c) || is_typographic_quote(c) || is_invisible(c),
    }
}
