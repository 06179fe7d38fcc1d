//! The words for a call that cannot be made.

use super::Explanation;
use crate::heap::Value;
use crate::model::Arity;
use crate::syntax::Runtime;

pub fn explain_wrong_count(rt: &mut Runtime, callee: Value, given: usize) -> Explanation {
    let Arity { required, has_rest } = rt.arity_of(callee);
    let (wanted, last) = match rt.most_arguments(callee) {
        Some(most) if has_rest => (format!("{required} to {most}"), most),
        _ if has_rest => (format!("at least {required}"), required),
        _ => (required.to_string(), required),
    };
    let name = rt.name_of(callee).map_or_else(|| rt.brief(callee, 60), |name| format!("`{name}`"));
    let definition = rt.lambda_of(callee).and_then(|lambda| lambda.span);
    Explanation {
        message: format!(
            "{name} takes {wanted} argument{}, but was given {given}",
            if last == 1 { "" } else { "s" }
        ),
        labels: definition.map(|span| (span, "defined here".into())).into_iter().collect(),
        help: rt.primops.description(callee).map(|primitive| format!("it is called as {}", primitive.usage)),
        ..Explanation::default()
    }
}

pub fn explain_not_callable(rt: &Runtime, callee: Value) -> Explanation {
    Explanation {
        message: format!("{} is not a function, so it cannot be called", rt.brief(callee, 60)),
        help: Some("the first thing in brackets is called; for a list of data, use `list` or a quote".into()),
        ..Explanation::default()
    }
}
