//! The words for a failed check: what was checked, why it did not pass, and who is to blame.

use super::names::{Names, variable_notes};
use super::path::{BadPart, bad_part};
use super::{Explanation, WIDTH};
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Failure, Pred, Subject, Term, Vectors, container_kinds};
use crate::pred::Part;
use crate::syntax::Runtime;

/// How many characters of a fun-pred a note shows.
const WIDE: usize = 2 * WIDTH;

pub(super) fn check_message(rt: &Runtime, subject: Subject, failure: &Failure) -> String {
    headline(rt, subject, &rt.brief(failure.pred.unwrap_or(rt.preds.bottom), WIDTH), failure.value)
}

fn headline(rt: &Runtime, subject: Subject, pred: &str, value: Value) -> String {
    let is_plural = matches!(
        subject,
        Subject::Argument { index: None, .. } | Subject::Variable { name: Value::UNDEFINED }
    );
    format!(
        "{} must satisfy {pred}, but {} {}",
        subject_phrase(rt, subject),
        if is_plural { "are" } else { "is" },
        rt.brief(value, WIDTH)
    )
}

pub(super) fn diagnose_check(
    rt: &mut Runtime,
    subject: Subject,
    failure: &Failure,
    explanation: &mut Explanation,
) {
    let Some(pred) = failure.pred else { return };
    let (part, names) = (bad_part(rt, pred, failure.value), Names::new(rt));
    explanation.message = headline(rt, subject, &names.brief(rt, pred), failure.value);
    explanation.notes.extend(path_note(rt, &names, subject, &part));
    explanation.notes.extend(names.definition(rt, part.pred));
    explanation.notes.extend(variable_notes(rt, part.pred));
    let is_present = !matches!(part.subject, Part::Missing { .. }) && !is_unwanted(rt, &part);
    explanation.notes.extend(is_present.then(|| reason(rt, part.pred, part.value)).flatten());
    explanation.notes.extend(signature_note(rt, subject));
    explanation.notes.push(blame_note(rt, subject));
    if explanation.help.is_none() && is_present {
        explanation.help = number_help(rt, subject, part.value)
            .or_else(|| mark_help(rt, part.pred, part.value))
            .or_else(|| identity_help(rt, part.pred, part.value));
    }
}

fn path_note(rt: &Runtime, names: &Names, subject: Subject, part: &BadPart) -> Option<String> {
    let (path, value, pred) = (part.path()?, rt.brief(part.value, WIDTH), names.brief(rt, part.pred));
    let whole = match subject {
        Subject::Argument { index: Some(index), .. } => format!("argument {}", index + 1),
        _ => subject_phrase(rt, subject),
    };
    Some(match part.subject {
        Part::Missing { .. } => format!("{path} of {whole} is missing, and its value must satisfy {pred}"),
        Part::Key { .. } => format!("{path} of {whole} is not allowed, as keys must satisfy {pred}"),
        _ if is_unwanted(rt, part) => format!("{path} of {whole} is not allowed"),
        _ => format!("{path} of {whole} is {value}, which does not satisfy {pred}"),
    })
}

fn is_unwanted(rt: &Runtime, part: &BadPart) -> bool {
    matches!(part.subject, Part::Value { .. }) && part.pred == rt.preds.bottom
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
        Term::Content(_) if value.is_in(container_kinds()) => {
            Some(format!("that value was made with the predicate {}", rt.brief(rt.own_pred(value), WIDE)))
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

/// For a value that is `equal?` to that of an eq-pred, or of one in a union, and yet fails it.
fn identity_help(rt: &Runtime, pred: Pred, value: Value) -> Option<String> {
    let term = pred.term(&rt.heap);
    let variants = term.parts().filter(|_| matches!(term, Term::Or(_)));
    let is_lookalike = |pred: Pred| match *pred.term(&rt.heap) {
        Term::Eq(other) => rt.is_equal(value, other, Vectors::ByIdentity).unwrap_or(false),
        _ => false,
    };
    let help =
        "`eq-pred` holds only of the very same value; `equal-pred` holds of any that is `equal?` to it";
    variants.chain([pred]).any(is_lookalike).then(|| help.into())
}
