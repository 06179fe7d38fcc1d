//! The words for a failed check: what was checked, why it did not pass, and who is to blame.

use super::path::bad_part;
use super::{Explanation, WIDTH};
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Failure, Pred, Subject, Term};
use crate::syntax::Runtime;

/// How many characters of a fun-pred a note shows.
const WIDE: usize = 2 * WIDTH;

pub(super) fn check_message(rt: &Runtime, subject: Subject, failure: &Failure) -> String {
    let is_plural = matches!(
        subject,
        Subject::Argument { index: None, .. } | Subject::Variable { name: Value::UNDEFINED }
    );
    format!(
        "{} must satisfy {}, but {} {}",
        subject_phrase(rt, subject),
        rt.brief(failure.pred.unwrap_or(rt.preds.bottom), WIDTH),
        if is_plural { "are" } else { "is" },
        rt.brief(failure.value, WIDTH)
    )
}

pub(super) fn diagnose_check(
    rt: &mut Runtime,
    subject: Subject,
    failure: &Failure,
    explanation: &mut Explanation,
) {
    let Some(pred) = failure.pred else { return };
    let part = bad_part(rt, pred, failure.value);
    if let Some(path) = part.path() {
        let (value, pred) = (rt.brief(part.value, WIDTH), rt.brief(part.pred, WIDTH));
        let whole = match subject {
            Subject::Argument { index: Some(index), .. } => format!("argument {}", index + 1),
            _ => subject_phrase(rt, subject),
        };
        explanation.notes.push(format!("{path} of {whole} is {value}, which does not satisfy {pred}"));
    }
    explanation.notes.extend(reason(rt, part.pred, part.value));
    explanation.notes.extend(signature_note(rt, subject));
    explanation.notes.push(blame_note(rt, subject));
    if explanation.help.is_none() {
        explanation.help =
            number_help(rt, subject, part.value).or_else(|| mark_help(rt, part.pred, part.value));
    }
}

pub fn subject_phrase(rt: &Runtime, subject: Subject) -> String {
    match subject {
        Subject::Argument { callee, index: Some(index) } => {
            format!("argument {} of {}", index + 1, function_phrase(rt, callee))
        }
        Subject::Argument { callee, index: None } => {
            format!("the arguments of {}", function_phrase(rt, callee))
        }
        Subject::Result { name } => format!("the result of {}", function_phrase(rt, name)),
        Subject::Variable { name: Value::UNDEFINED } => "the values of the `let`".into(),
        Subject::Variable { name } => format!("the value of `{}`", rt.brief(name, WIDTH)),
        Subject::Value(description) => description.into(),
    }
}

/// How to speak of a function, given itself or its name.
pub fn function_phrase(rt: &Runtime, function: Value) -> String {
    let name =
        if function.is_in(Kinds::CALLABLE) { rt.name_of(function) } else { rt.heap.symbol_name(function) };
    name.map_or("an anonymous function".into(), |name| format!("`{name}`"))
}

/// Why `value` does not satisfy `pred`, where the two do not make that plain.
fn reason(rt: &mut Runtime, pred: Pred, value: Value) -> Option<String> {
    let kind = value.kind();
    if let Some(class) = class_name(rt, value) {
        return Some(format!("that value is an instance of {class}"));
    }
    if !rt.admitted_kinds(pred).contains(kind) {
        return kind.name().map(|name| format!("that value is of the kind {name}"));
    }
    match pred.term(&rt.heap) {
        Term::Fun { .. } => {
            let actual = rt.fun_pred_of(value);
            Some(format!("that value has the fun-pred {}", rt.brief(actual, WIDE)))
        }
        Term::List { items, rest } => {
            let length = rt.heap.items(value).count();
            let least = if rest.is_some() { "at least " } else { "" };
            let is_wrong = pred.positions(&rt.heap, length).is_none();
            is_wrong.then(|| format!("the list's length is {length}, but must be {least}{}", items.len()))
        }
        _ => None,
    }
}

/// A record's shape is the list of its name and its fields' names.
fn class_name(rt: &Runtime, value: Value) -> Option<String> {
    let shape = (value.kind() == Kind::Record).then(|| rt.heap.field(value, 0))?;
    let (name, _) = rt.heap.pair(shape)?;
    Some(rt.heap.string(name).map_or_else(|| rt.brief(name, WIDTH), String::from))
}

/// A primop has no source to point at, so its fun-pred is spelt out.
fn signature_note(rt: &mut Runtime, subject: Subject) -> Option<String> {
    let Subject::Argument { callee, .. } = subject else { return None };
    callee.as_primop()?;
    let fun_pred = rt.fun_pred_of(callee);
    Some(format!("{} has the fun-pred {}", function_phrase(rt, callee), rt.brief(fun_pred, WIDE)))
}

fn blame_note(rt: &Runtime, subject: Subject) -> String {
    match subject {
        Subject::Argument { .. } => "the caller is to blame".into(),
        Subject::Result { name } => format!("the callee, {}, is to blame", function_phrase(rt, name)),
        Subject::Variable { .. } | Subject::Value(_) => "the value is to blame".into(),
    }
}

/// Integers and floats have primops of their own, and newcomers mix them up.
fn number_help(rt: &Runtime, subject: Subject, value: Value) -> Option<String> {
    let Subject::Argument { callee, .. } = subject else { return None };
    Some(match (rt.primops.description(callee)?.name(), value.kind()) {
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

fn mark_help(rt: &mut Runtime, pred: Pred, value: Value) -> Option<String> {
    let is_sub_pred = matches!(pred.term(&rt.heap), Term::Opaque { function: None, .. });
    let could_be_marked = value.kind() != Kind::Record && rt.admitted_kinds(pred).contains(value.kind());
    (is_sub_pred && could_be_marked).then(|| "a sub-pred holds only of values that `as` has marked".into())
}
