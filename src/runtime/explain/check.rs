//! The words for a failed check: what was checked, why it did not pass, and who is to blame.

use super::WIDTH;
use crate::heap::{Kind, Kinds, Value};
use crate::pred::{Pred, Term};
use crate::prims::Primops;
use crate::runtime::{Explanation, Failure, Runtime, Subject};

/// How many characters of a fun-pred a note shows.
const WIDE: usize = 2 * WIDTH;

impl Runtime {
    pub(super) fn check_message(&self, subject: Subject, failure: &Failure) -> String {
        let is_plural = matches!(
            subject,
            Subject::Argument { index: None, .. } | Subject::Variable { name: Value::UNDEFINED }
        );
        format!(
            "{} must satisfy {}, but {} {}",
            self.subject_phrase(subject),
            self.brief(failure.pred.unwrap_or(self.preds.bottom), WIDTH),
            if is_plural { "are" } else { "is" },
            self.brief(failure.value, WIDTH)
        )
    }

    pub(super) fn diagnose_check(
        &mut self,
        subject: Subject,
        failure: &Failure,
        explanation: &mut Explanation,
    ) {
        let Some(pred) = failure.pred else { return };
        let part = self.bad_part(pred, failure.value);
        if let Some(path) = part.path() {
            let (value, pred) = (self.brief(part.value, WIDTH), self.brief(part.pred, WIDTH));
            let whole = match subject {
                Subject::Argument { index: Some(index), .. } => format!("argument {}", index + 1),
                _ => self.subject_phrase(subject),
            };
            explanation.notes.push(format!("{path} of {whole} is {value}, which does not satisfy {pred}"));
        }
        explanation.notes.extend(self.reason(part.pred, part.value));
        explanation.notes.extend(self.signature_note(subject));
        explanation.notes.push(self.blame_note(subject));
        if explanation.help.is_none() {
            explanation.help =
                self.number_help(subject, part.value).or_else(|| self.mark_help(part.pred, part.value));
        }
    }

    pub fn subject_phrase(&self, subject: Subject) -> String {
        match subject {
            Subject::Argument { callee, index: Some(index) } => {
                format!("argument {} of {}", index + 1, self.function_phrase(callee))
            }
            Subject::Argument { callee, index: None } => {
                format!("the arguments of {}", self.function_phrase(callee))
            }
            Subject::Result { name } => format!("the result of {}", self.function_phrase(name)),
            Subject::Variable { name: Value::UNDEFINED } => "the values of the `let`".into(),
            Subject::Variable { name } => format!("the value of `{}`", self.brief(name, WIDTH)),
            Subject::Value(description) => description.into(),
        }
    }

    /// How to speak of a function, given itself or its name.
    pub fn function_phrase(&self, function: Value) -> String {
        let name = if function.is_in(Kinds::CALLABLE) {
            self.name_of(function)
        } else {
            self.heap.symbol_name(function)
        };
        name.map_or("an anonymous function".into(), |name| format!("`{name}`"))
    }

    /// Why `value` does not satisfy `pred`, where the two do not make that plain.
    fn reason(&mut self, pred: Pred, value: Value) -> Option<String> {
        let kind = value.kind();
        if let Some(class) = self.class_name(value) {
            return Some(format!("that value is an instance of {class}"));
        }
        if !self.admitted_kinds(pred).contains(kind) {
            return kind.name().map(|name| format!("that value is of the kind {name}"));
        }
        match pred.term(&self.heap) {
            Term::Fun { .. } => {
                let actual = self.fun_pred_of(value);
                Some(format!("that value has the fun-pred {}", self.brief(actual, WIDE)))
            }
            Term::List { items, rest } => {
                let length = self.heap.items(value).count();
                let least = if rest.is_some() { "at least " } else { "" };
                let is_wrong = pred.positions(&self.heap, length).is_none();
                is_wrong.then(|| format!("the list's length is {length}, but must be {least}{}", items.len()))
            }
            _ => None,
        }
    }

    /// A record's shape is the list of its name and its fields' names.
    fn class_name(&self, value: Value) -> Option<String> {
        let shape = (value.kind() == Kind::Record).then(|| self.heap.field(value, 0))?;
        let (name, _) = self.heap.pair(shape)?;
        Some(self.heap.string(name).map_or_else(|| self.brief(name, WIDTH), String::from))
    }

    /// A primop has no source to point at, so its fun-pred is spelt out.
    fn signature_note(&mut self, subject: Subject) -> Option<String> {
        let Subject::Argument { callee, .. } = subject else { return None };
        callee.as_primop()?;
        let fun_pred = self.fun_pred_of(callee);
        Some(format!("{} has the fun-pred {}", self.function_phrase(callee), self.brief(fun_pred, WIDE)))
    }

    fn blame_note(&self, subject: Subject) -> String {
        match subject {
            Subject::Argument { .. } => "the caller is to blame".into(),
            Subject::Result { name } => format!("the callee, {}, is to blame", self.function_phrase(name)),
            Subject::Variable { .. } | Subject::Value(_) => "the value is to blame".into(),
        }
    }

    /// Integers and floats have primops of their own, and newcomers mix them up.
    fn number_help(&self, subject: Subject, value: Value) -> Option<String> {
        let Subject::Argument { callee, .. } = subject else { return None };
        Some(match (Primops::declaration(callee)?.name(), value.kind()) {
            (name @ ("+" | "-" | "*"), Kind::Float) => {
                format!("`{name}` takes integers; for floats, use `fl{name}`")
            }
            ("quotient", Kind::Float) => "`quotient` takes integers; for floats, use `fl/`".into(),
            ("mod" | "remainder" | "abs" | "min" | "max" | "expt", Kind::Float) => {
                "floats have `fl+`, `fl-`, `fl*` and `fl/`, and `float->integer` truncates one".into()
            }
            ("fl+" | "fl-" | "fl*" | "fl/" | "flsqrt", Kind::Integer) => {
                "write a float with a point, as in 2.0, or convert with `integer->float`".into()
            }
            _ => return None,
        })
    }

    fn mark_help(&mut self, pred: Pred, value: Value) -> Option<String> {
        let is_sub_pred = matches!(pred.term(&self.heap), Term::Opaque { function: None, .. });
        let could_be_marked =
            value.kind() != Kind::Record && self.admitted_kinds(pred).contains(value.kind());
        (is_sub_pred && could_be_marked)
            .then(|| "a sub-pred holds only of values that `as` has marked".into())
    }
}
