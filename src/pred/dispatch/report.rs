//! `dispatch` failures. Each records its candidates, and is put into words only if someone reads it.

use super::{Family, Method};
use crate::heap::Value;
use crate::pred::Pred;
use crate::runtime::{Explanation, Failure, FailureKind, Message, Runtime};
use crate::syntax::Source;

/// How many candidates a failure lists.
const MOST_LISTED: usize = 12;
/// The room for one value or predicate in a message.
const WIDTH: usize = 80;

/// A failure's saved values, by name.
struct Record<'a> {
    generic: Value,
    after: Option<Value>,
    args: Value,
    /// How many candidates there were, of which `methods` is the last few.
    total: usize,
    methods: &'a [Value],
}

impl Record<'_> {
    fn read(saved: &[Value]) -> Record<'_> {
        let (&[generic, after, args, total], methods) =
            saved.split_first_chunk().expect("`failure` saved them");
        let total = total.as_fixnum().unwrap_or(0) as usize;
        Record { generic, after: after.is_true().then_some(after), args, total, methods }
    }

    /// The call, as in `(area 1 "a")`.
    fn call(&self, rt: &Runtime) -> String {
        let name = rt.generic_name(self.generic);
        let name = rt.heap.string(name).or(rt.heap.symbol_name(name)).unwrap_or_default();
        let args = rt.brief(self.args, WIDTH);
        let gap = if self.args.is_pair() { " " } else { "" };
        format!("({name}{gap}{}", args.strip_prefix('(').unwrap_or(&args))
    }

    fn method_word(&self) -> &'static str {
        if self.after.is_some() { "next method" } else { "method" }
    }

    fn note_on_the_unlisted(&self) -> Option<String> {
        let unlisted = self.total - self.methods.len();
        (unlisted > 0).then(|| format!("and {unlisted} more"))
    }
}

fn failure(
    explain: fn(&mut Runtime, &[Value]) -> Explanation,
    family: Family,
    methods: &[Method],
    args: Value,
) -> Box<Failure> {
    let head = [family.generic, family.after.unwrap_or(Value::FALSE), args, Value::count(methods.len())];
    let listed = methods[methods.len().saturating_sub(MOST_LISTED)..].iter().map(|method| method.callable);
    let message = Message::Deferred(explain, head.into_iter().chain(listed).collect());
    Failure::saying(FailureKind::Dispatch, message).about(args)
}

impl Runtime {
    pub(super) fn no_method(&mut self, family: Family, args: &[Value]) -> Box<Failure> {
        let args = self.heap.list(args);
        failure(explain_no_method, family, self.methods_of(family.generic), args)
    }

    pub(super) fn tie(&mut self, family: Family, applicable: &[Method], args: &[Value]) -> Box<Failure> {
        // Only the methods that nothing beats are in the tie.
        let mut tied: Vec<Method> = Vec::new();
        for &method in applicable {
            if !tied.iter().any(|&other| self.surely_beats(other, method)) {
                tied.retain(|&other| !self.surely_beats(method, other));
                tied.push(method);
            }
        }
        failure(explain_tie, family, &tied, self.heap.list(args))
    }

    fn surely_beats(&mut self, method: Method, other: Method) -> bool {
        self.surely_implies(method.args_pred, other.args_pred)
            && !self.surely_implies(other.args_pred, method.args_pred)
    }

    /// A method's args-pred, and where to find it.
    fn describe_method(&self, method: Method) -> String {
        let args_pred = self.brief(method.args_pred, WIDTH);
        match self.lambda_of(method.callable).and_then(|lambda| lambda.span) {
            Some(span) if self.heap.get::<Source>(span.source).is_built_in => {
                format!("the method on {args_pred}")
            }
            Some(span) => format!("the method on {args_pred} at {}", span.location(&self.heap)),
            None => format!("the method {} on {args_pred}", self.brief(method.callable, WIDTH)),
        }
    }

    /// Runs no value-pred's function again, so it names an argument only when it is sure which.
    fn why_not(&mut self, method: Method, after: Option<Method>, list: Value) -> String {
        let args: Vec<Value> = self.heap.items(list).collect();
        if !method.arity.accepts(args.len()) {
            let (required, bound) =
                (method.arity.required, if method.arity.has_rest { "at least " } else { "" });
            let plural = if required == 1 { "" } else { "s" };
            return format!("it takes {bound}{required} argument{plural}, not {}", args.len());
        }
        let preds: Vec<Pred> =
            method.args_pred.positions(&self.heap, args.len()).into_iter().flatten().collect();
        let answers: Vec<_> =
            preds.iter().zip(&args).map(|(&pred, &arg)| self.quick_check(pred, arg)).collect();
        let refused = answers.iter().position(|&answer| answer == Some(false));
        if refused.is_none() && after.is_some_and(|after| !self.surely_beats(after, method)) {
            return "it is not less specific than the running method".into();
        }
        let unsure: Vec<usize> = (0..answers.len()).filter(|&index| answers[index].is_none()).collect();
        match (refused, &unsure[..]) {
            (Some(index), _) | (None, &[index]) => {
                let (arg, pred) = (self.brief(args[index], WIDTH), self.brief(preds[index], WIDTH));
                format!("argument {}, {arg}, does not satisfy {pred}", index + 1)
            }
            _ => "the arguments do not satisfy it".into(),
        }
    }

    /// What all of `methods` accept, by position if they all have positions.
    fn common_args_pred(&mut self, methods: &[Method], count: usize) -> Pred {
        let positions = |method: &Method| method.args_pred.positions(&self.heap, count).map(Vec::from_iter);
        let Some(rows) = methods.iter().map(positions).collect::<Option<Vec<_>>>() else {
            return self.and_pred(&Vec::from_iter(methods.iter().map(|method| method.args_pred)));
        };
        let column = |index: usize| Vec::from_iter(rows.iter().map(|row| row[index]));
        let items: Vec<Pred> = (0..count).map(|index| self.and_pred(&column(index))).collect();
        self.list_pred(&items, None)
    }
}

fn explain_no_method(rt: &mut Runtime, saved: &[Value]) -> Explanation {
    let record = Record::read(saved);
    let after = record.after.map(|method| Method::new(rt, method));
    let mut notes = Vec::new();
    for &callable in record.methods {
        let method = Method::new(rt, callable);
        notes.push(format!("{}: {}", rt.describe_method(method), rt.why_not(method, after, record.args)));
    }
    notes.extend(record.note_on_the_unlisted());
    Explanation {
        message: format!("no {} applies to {}", record.method_word(), record.call(rt)),
        help: (record.total == 0).then(|| "it has no methods yet: add one with `add-method!`".into()),
        notes,
        labels: Vec::new(),
    }
}

fn explain_tie(rt: &mut Runtime, saved: &[Value]) -> Explanation {
    let record = Record::read(saved);
    let methods: Vec<Method> = record.methods.iter().map(|&callable| Method::new(rt, callable)).collect();
    let cure = rt.common_args_pred(&methods, rt.heap.items(record.args).count());
    let help = if methods.iter().any(|method| rt.surely_implies(method.args_pred, cure)) {
        "these args-preds are equivalent: remove all but one of the methods".into()
    } else {
        format!("a method on {} would settle it", rt.brief(cure, 4 * WIDTH))
    };
    let listed = methods.iter().map(|&method| format!("{} applies", rt.describe_method(method)));
    Explanation {
        message: format!("no single {} is the most specific for {}", record.method_word(), record.call(rt)),
        notes: listed.chain(record.note_on_the_unlisted()).collect(),
        help: Some(help),
        labels: Vec::new(),
    }
}
