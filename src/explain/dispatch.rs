//! The words for a `dispatch` failure.

use super::Explanation;
use crate::heap::Value;
use crate::model::{Candidates, Method, Pred, Source};
use crate::syntax::Runtime;

/// The room for one value or predicate in a message.
const WIDTH: usize = 80;

/// A method's args-pred, and where to find it.
fn describe_method(rt: &Runtime, method: Method) -> String {
    let args_pred = rt.brief(method.args_pred, WIDTH);
    match rt.lambda_of(method.callable).and_then(|lambda| lambda.span) {
        Some(span) if rt.heap.get::<Source>(span.source).is_built_in => {
            format!("the method on {args_pred}")
        }
        Some(span) => format!("the method on {args_pred} at {}", span.location(&rt.heap)),
        None => format!("the method {} on {args_pred}", rt.brief(method.callable, WIDTH)),
    }
}

/// Runs no value-pred's function again, so it names an argument only when it is sure which.
fn why_not(rt: &mut Runtime, method: Method, after: Option<Method>, list: Value) -> String {
    let args: Vec<Value> = rt.heap.items(list).collect();
    if !method.arity.accepts(args.len()) {
        let (required, bound) = (method.arity.required, if method.arity.has_rest { "at least " } else { "" });
        let plural = if required == 1 { "" } else { "s" };
        return format!("it takes {bound}{required} argument{plural}, not {}", args.len());
    }
    let preds: Vec<Pred> = method.args_pred.positions(&rt.heap, args.len()).into_iter().flatten().collect();
    let answers: Vec<_> = preds.iter().zip(&args).map(|(&pred, &arg)| rt.quick_check(pred, arg)).collect();
    let refused = answers.iter().position(|&answer| answer == Some(false));
    if refused.is_none() && after.is_some_and(|after| !rt.surely_beats(after, method)) {
        return "it is not less specific than the running method".into();
    }
    let unsure: Vec<usize> = (0..answers.len()).filter(|&index| answers[index].is_none()).collect();
    match (refused, &unsure[..]) {
        (Some(index), _) | (None, &[index]) => {
            let (arg, pred) = (rt.brief(args[index], WIDTH), rt.brief(preds[index], WIDTH));
            format!("argument {}, {arg}, does not satisfy {pred}", index + 1)
        }
        _ => "the arguments do not satisfy it".into(),
    }
}

/// What all of `methods` accept, by position if they all have positions.
fn common_args_pred(rt: &mut Runtime, methods: &[Method], count: usize) -> Pred {
    let positions = |method: &Method| method.args_pred.positions(&rt.heap, count).map(Vec::from_iter);
    let Some(rows) = methods.iter().map(positions).collect::<Option<Vec<_>>>() else {
        return rt.and_pred(&Vec::from_iter(methods.iter().map(|method| method.args_pred)));
    };
    let column = |index: usize| Vec::from_iter(rows.iter().map(|row| row[index]));
    let items: Vec<Pred> = (0..count).map(|index| rt.and_pred(&column(index))).collect();
    rt.list_pred(&items, None)
}

pub fn explain_no_method(rt: &mut Runtime, candidates: &Candidates, args: Value) -> Explanation {
    let after = candidates.after.map(|method| rt.method(method));
    let mut notes = Vec::new();
    for &callable in &candidates.methods {
        let method = rt.method(callable);
        notes.push(format!("{}: {}", describe_method(rt, method), why_not(rt, method, after, args)));
    }
    notes.extend(note_on_the_unlisted(candidates));
    Explanation {
        message: format!(
            "no {} applies to {}",
            method_word(candidates),
            call_phrase(rt, candidates.generic, args)
        ),
        help: (candidates.total == 0).then(|| "it has no methods yet: add one with `add-method!`".into()),
        notes,
        labels: Vec::new(),
    }
}

pub fn explain_tie(rt: &mut Runtime, candidates: &Candidates, args: Value) -> Explanation {
    let methods: Vec<Method> = candidates.methods.iter().map(|&callable| rt.method(callable)).collect();
    let cure = common_args_pred(rt, &methods, rt.heap.items(args).count());
    let help = if methods.iter().any(|method| rt.surely_implies(method.args_pred, cure)) {
        "these args-preds are equivalent: remove all but one of the methods".into()
    } else {
        format!("a method on {} would settle it", rt.brief(cure, 4 * WIDTH))
    };
    let listed = methods.iter().map(|&method| format!("{} applies", describe_method(rt, method)));
    Explanation {
        message: format!(
            "no single {} is the most specific for {}",
            method_word(candidates),
            call_phrase(rt, candidates.generic, args)
        ),
        notes: listed.chain(note_on_the_unlisted(candidates)).collect(),
        help: Some(help),
        labels: Vec::new(),
    }
}

/// The call, as in `(area 1 "a")`.
fn call_phrase(rt: &Runtime, generic: Value, args: Value) -> String {
    let name = rt.generic_name(generic);
    let name = rt.heap.string(name).or(rt.heap.symbol_name(name)).unwrap_or_default();
    let (gap, args) = (if args.is_pair() { " " } else { "" }, rt.brief(args, WIDTH));
    format!("({name}{gap}{}", args.strip_prefix('(').unwrap_or(&args))
}

fn method_word(candidates: &Candidates) -> &'static str {
    if candidates.after.is_some() { "next method" } else { "method" }
}

fn note_on_the_unlisted(candidates: &Candidates) -> Option<String> {
    let unlisted = candidates.total - candidates.methods.len();
    (unlisted > 0).then(|| format!("and {unlisted} more"))
}
