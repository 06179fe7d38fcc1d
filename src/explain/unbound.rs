//! Guesses what was meant by a name that has no value.

use super::Explanation;
use super::binders::{Binder, Tree, binders_near};
use crate::heap::Value;
use crate::model::{BEGIN_HELP, Source, Span};
use crate::syntax::Runtime;

/// Names that a Scheme programmer will try, and what serves here.
const COUNTERPARTS: &[(&[&str], &str)] = &[
    (&["display", "write", "newline", "printf", "println"], r#"use `print`, as in (print "~a~%" x)"#),
    (&["/"], "use `quotient` for integers, or `fl/` for floats"),
    (&["modulo"], "use `mod`"),
    (&["sqrt"], "use `flsqrt`"),
    (&["eqv?"], "use `eq?`, which compares numbers by value"),
    (&["letrec", "letrec*"], "use `let*`, whose variables all see one another"),
    (&["call/cc", "call-with-current-continuation"], "use `call/ec` to escape, or `reset` and `shift`"),
    (&["set-car!", "set-cdr!"], "lists are immutable: use a cell or a vector"),
    (&["make-vector"], "use `new-vector`, as in (new-vector <top> 10 0)"),
    (&["nil", "null", "empty"], "the empty list is (list) or '()"),
    (&["true", "false"], "the booleans are #t and #f"),
    (
        &["integer?", "string?", "symbol?", "number?", "boolean?"],
        "use a kind, as in (check-pred <integer> x)",
    ),
];

pub(super) fn diagnose_unbound(rt: &Runtime, name: Value, span: Option<Span>, explanation: &mut Explanation) {
    let Some(name) = rt.heap.symbol_name(name) else { return };
    let source = span.map(|span| (&*rt.heap.get::<Source>(span.source).text, span.start));
    let binders = source.map_or_else(Vec::new, |(text, at)| binders_near(text, at));
    if let Some((span, binder)) = span.zip(binders.iter().find(|binder| binder.name == name)) {
        let place = Span { start: binder.range.start, end: binder.range.end, ..span };
        let mut label = "it is bound here, but only after that use";
        if explanation.help.as_deref() == Some(BEGIN_HELP) {
            explanation.message.insert_str(0, "the first of several expressions is the predicate, where ");
            label = "it is bound here, but only for what follows the predicate";
        }
        explanation.labels.push((place, label.into()));
    } else if name == "=>" && source.is_some_and(|(text, at)| Tree::around(text, at).follows_a_cond_test(at))
    {
        explanation.message.insert_str(0, "`cond` has no clauses with an arrow, so ");
        explanation.help = Some("name the test's value, as in (let ((x test)) (if x (f x) ...))".into());
    } else if explanation.help.is_none() {
        explanation.help = suggestion(rt, name, &binders);
    }
}

fn suggestion(rt: &Runtime, name: &str, binders: &[Binder]) -> Option<String> {
    if let Some((_, advice)) = COUNTERPARTS.iter().find(|(names, _)| names.contains(&name)) {
        return Some(advice.to_string());
    }
    let mut globals = rt.visible_names(rt.main_scope());
    globals.sort();
    let candidates = binders.iter().map(|binder| binder.name).chain(globals.iter().map(String::as_str));
    closest(name, candidates).map(|meant| format!("did you mean `{meant}`?"))
}

/// The candidate that `name` is most likely a slip for, if any. The earlier of two as likely wins.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Nobody types a longer name, and comparing two is quadratic.
    const LONGEST: usize = 100;
    let length = name.chars().count();
    let tolerance = length / 3;
    let distance = |candidate: &str| {
        if candidate.eq_ignore_ascii_case(name) || candidate.trim_matches(['<', '>', '*']) == name {
            return Some(0);
        }
        let is_near = length <= LONGEST && candidate.chars().count().abs_diff(length) <= tolerance;
        is_near.then(|| strsim::osa_distance(name, candidate)).filter(|&distance| distance <= tolerance)
    };
    let others = candidates.into_iter().filter(|&candidate| candidate != name);
    let scored = others.filter_map(|candidate| Some((distance(candidate)?, candidate)));
    scored.min_by_key(|&(distance, _)| distance).map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn slips_are_matched_and_strangers_are_not() {
        let names = ["length", "<integer>", "car", "cdr", "x"];
        let guesses = ["lenght", "integer", "CAR", "cbr", "y", "banana"].map(|name| closest(name, names));
        assert_eq!(guesses, [Some("length"), Some("<integer>"), Some("car"), Some("car"), None, None]);
    }
}
