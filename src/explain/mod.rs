//! Puts a failure into words.
//!
//! There are two depths. A program that reads `failure-message` pays for one line. A person gets a
//! diagnosis too: the path to the bad part of a value, or the name that was probably meant.

use crate::model::{BEGIN_HELP, Failure, Message, Meter, Source, Span};
use crate::syntax::Runtime;

mod binders;
mod call;
mod check;
mod dispatch;
mod names;
mod path;
mod unbound;

pub use binders::{Binder, Tree};
pub use check::{function_phrase, subject_phrase};
pub use unbound::closest;

use call::{explain_not_callable, explain_wrong_count};
use check::{check_message, diagnose_check};
use dispatch::{explain_no_method, explain_tie};
use unbound::diagnose_unbound;

/// How many characters of a value or a predicate a message shows.
const WIDTH: usize = 60;
/// The steps that putting one failure into words may take.
const BUDGET: u64 = 20_000_000;

const DEFINE_HELP: &str = "the `define` at the head of this body is taken for its predicate, and binds in the \
    top scope; for a local name, use `define-local` inside a `begin`, or after the predicate";

/// A failure in words.
#[derive(Clone, Debug, Default)]
pub struct Explanation {
    /// One line: what `failure-message` gives.
    pub message: String,
    /// Other places in the source that bear on it.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

/// What the failure itself says. Runs no DPVML and never fails, even when the run is out of
/// steps or memory.
pub fn explain(rt: &mut Runtime, failure: &Failure) -> Explanation {
    let saying = |message| Explanation { message, ..Explanation::default() };
    let mut explanation = match &failure.message {
        Message::Text(text) => saying(text.clone()),
        Message::Check(subject) => saying(check_message(rt, *subject, failure)),
        Message::Unbound(name) => saying(format!("`{}` has no value", rt.brief(name, WIDTH))),
        Message::Labelled { text, place, label } => {
            Explanation { labels: vec![(*place, label.clone())], ..saying(text.clone()) }
        }
        &Message::WrongCount { callee, given } => {
            off_the_meter(rt, |rt| explain_wrong_count(rt, callee, given))
        }
        Message::NotCallable => explain_not_callable(rt, failure.value),
        Message::Raised => {
            saying(rt.heap.string(failure.value).map_or_else(|| rt.brief(failure.value, 200), String::from))
        }
        Message::NoMethod(candidates) => {
            off_the_meter(rt, |rt| explain_no_method(rt, candidates, failure.value))
        }
        Message::Tie(candidates) => off_the_meter(rt, |rt| explain_tie(rt, candidates, failure.value)),
    };
    explanation.help = failure.help.clone().or(explanation.help);
    explanation
}

/// `explain`, with all else that can be found out for a person who must mend the program.
pub fn diagnose(rt: &mut Runtime, failure: &Failure) -> Explanation {
    let mut explanation = explain(rt, failure);
    off_the_meter(rt, |rt| match failure.message {
        Message::Check(subject) => diagnose_check(rt, subject, failure, &mut explanation),
        Message::Unbound(name) => diagnose_unbound(rt, name, failure.span, &mut explanation),
        _ => {}
    });
    if let Some(span) = failure.span.filter(|_| failure.help.as_deref() == Some(BEGIN_HELP))
        && Tree::around(&rt.heap.get::<Source>(span.source).text, span.start)
            .takes_define_for_predicate(span.start)
    {
        explanation.help = Some(DEFINE_HELP.into());
    }
    explanation
}

/// Does `work` on a budget of its own, so that it cannot meet the run's limits. Its steps count afterwards.
fn off_the_meter<T>(rt: &mut Runtime, work: impl FnOnce(&mut Runtime) -> T) -> T {
    let meter = std::mem::replace(&mut rt.meter, Meter { max_steps: BUDGET, ..Meter::default() });
    let result = work(rt);
    meter.count(rt.meter.steps.get() as usize);
    rt.meter = meter;
    result
}
