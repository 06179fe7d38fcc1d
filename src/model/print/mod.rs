//! The written form of values, and `format`.

mod atoms;
mod preds;
mod printer;

use printer::Printer;
use rustc_hash::FxHashMap;

use crate::heap::Value;
use crate::model::{BYTES_PER_STEP, Core, Failure, FailureKind, Fallible};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// As `~s` writes.
    Write,
    /// As `~a` writes.
    Display,
}

/// The bytes that the arguments of a format seldom outgrow.
const USUAL_ARGUMENTS: usize = 64;

/// One piece of a template.
enum Piece<'a> {
    Text(&'a str),
    Argument(Style),
}

impl Core {
    /// The whole text, within the step and memory limits.
    pub fn print(&self, value: Value, style: Style) -> Fallible<String> {
        self.print_after(String::new(), value, style)
    }

    #[inline]
    pub fn print_after(&self, mut text: String, value: Value, style: Style) -> Fallible<String> {
        // Most of what is printed has no parts, and is less work than setting up a printer.
        match value.as_fixnum() {
            Some(n) => atoms::push_integer(&mut text, n),
            None if style == Style::Display && self.heap.short_text(value).is_some() => {
                text += self.heap.text(value)
            }
            None => return self.print_parts(text, value, style),
        }
        self.meter.charge(1).and_then(|()| self.reserve(text.len())).map(|()| text)
    }

    fn print_parts(&self, text: String, value: Value, style: Style) -> Fallible<String> {
        let mut printer = Printer::new(text, value, style, usize::MAX);
        while let Some((steps, bytes)) = printer.next_cost(&self.heap) {
            self.meter.charge(steps)?;
            self.reserve(bytes)?;
            match printer.take_big_integer(&self.heap) {
                Some(n) => self.write_integer(&mut printer.text, &n)?,
                None => {
                    // An item may write more than was foreseen, such as a long name.
                    let paid_for = printer.text.len() + steps * BYTES_PER_STEP;
                    printer.advance(self);
                    self.meter.charge(printer.text.len().saturating_sub(paid_for) / BYTES_PER_STEP)?;
                }
            }
        }
        Ok(printer.text)
    }

    /// The written form cut to about `width` characters, for messages. Cheap for any value.
    pub fn brief(&self, value: impl Into<Value>, width: usize) -> String {
        self.brief_with_names(value.into(), width, FxHashMap::default())
    }

    /// The same, with each predicate that is a key of `names` written as its name.
    pub fn brief_with_names(&self, value: Value, width: usize, names: FxHashMap<Value, Value>) -> String {
        let mut printer = Printer::new(String::new(), value, Style::Write, width);
        printer.names = names;
        while printer.text.len() <= width.saturating_mul(size_of::<char>()) && printer.advance(self) {}
        self.meter.count(1 + printer.text.len() / 8);
        let mut text = printer.text;
        if let Some((end, _)) = text.char_indices().nth(width) {
            text.replace_range(end.., "...");
        }
        text
    }

    /// What `(format template arg ...)` gives.
    pub fn format(&self, template: Value, args: &[Value]) -> Fallible<String> {
        let Some(source) = self.heap.string(template) else {
            return match args {
                [] => self.print(template, Style::Display),
                _ => Err(self.template_failure(template, "is no string, so it takes no arguments")),
            };
        };
        self.afford_text(source.len())?;
        let (mut text, mut rest, mut wanted) =
            (String::with_capacity(source.len() + USUAL_ARGUMENTS), source, 0);
        while !rest.is_empty() {
            match next_piece(&mut rest).map_err(|problem| self.template_failure(template, &problem))? {
                Piece::Text(piece) => text.push_str(piece),
                Piece::Argument(style) => {
                    if let Some(&value) = args.get(wanted) {
                        text = self.print_after(text, value, style)?;
                    }
                    wanted += 1;
                }
            }
        }
        if wanted != args.len() {
            let plural = if wanted == 1 { "" } else { "s" };
            let problem = format!("takes {wanted} argument{plural}, but got {}", args.len());
            return Err(self.template_failure(template, &problem));
        }
        Ok(text)
    }

    fn template_failure(&self, template: Value, problem: &str) -> Box<Failure> {
        Failure::new(FailureKind::Error, format!("the format {} {problem}", self.brief(template, 60)))
            .with_help("a format is a string in which `~a` and `~s` take an argument each, and `~%` and `~~` take none")
    }
}

/// Takes a piece off the front of a template, or says what is wrong with it.
fn next_piece<'a>(template: &mut &'a str) -> Result<Piece<'a>, String> {
    let Some(after_tilde) = template.strip_prefix('~') else {
        let (text, rest) =
            template.split_at(template.bytes().position(|byte| byte == b'~').unwrap_or(template.len()));
        *template = rest;
        return Ok(Piece::Text(text));
    };
    let mut rest = after_tilde.chars();
    let piece = match rest.next() {
        Some('a') => Piece::Argument(Style::Display),
        Some('s') => Piece::Argument(Style::Write),
        Some('%') => Piece::Text("\n"),
        Some('~') => Piece::Text("~"),
        Some(other) => return Err(format!("has the unknown directive `~{}`", other.escape_debug())),
        None => return Err("ends in a lone `~`".into()),
    };
    *template = rest.as_str();
    Ok(piece)
}
