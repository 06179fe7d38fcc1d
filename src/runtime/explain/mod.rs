//! Puts a failure into words.
//!
//! There are two depths. A program that reads `failure-message` pays for one line. A person gets a
//! diagnosis too: the path to the bad part of a value, or the name that was probably meant.

mod binders;
mod check;
mod path;
mod unbound;

pub use unbound::closest;

use super::{Explanation, Failure, Message, Meter, Runtime};

/// How many characters of a value or a predicate a message shows.
const WIDTH: usize = 60;
/// The steps that putting one failure into words may take.
const BUDGET: u64 = 20_000_000;

impl Runtime {
    /// What the failure itself says. Runs no DPVML and never fails, even when the run is out of
    /// steps or memory.
    pub fn explain(&mut self, failure: &Failure) -> Explanation {
        let saying = |message| Explanation { message, ..Explanation::default() };
        let mut explanation = match &failure.message {
            Message::Text(text) => saying(text.clone()),
            Message::Check(subject) => saying(self.check_message(*subject, failure)),
            Message::Unbound(name) => saying(format!("`{}` has no value", self.brief(name, WIDTH))),
            Message::Deferred(explain, parts) => self.off_the_meter(|rt| explain(rt, parts)),
        };
        explanation.help = failure.help.clone().or(explanation.help);
        explanation
    }

    /// `explain`, with all else that can be found out for a person who must mend the program.
    pub fn diagnose(&mut self, failure: &Failure) -> Explanation {
        let mut explanation = self.explain(failure);
        self.off_the_meter(|rt| match failure.message {
            Message::Check(subject) => rt.diagnose_check(subject, failure, &mut explanation),
            Message::Unbound(name) => rt.diagnose_unbound(name, failure.span, &mut explanation),
            Message::Text(_) | Message::Deferred(..) => {}
        });
        explanation
    }

    /// Does `work` on a budget of its own, so that it neither meets nor uses up the run's limits.
    fn off_the_meter<T>(&mut self, work: impl FnOnce(&mut Runtime) -> T) -> T {
        let meter = std::mem::replace(&mut self.meter, Meter { max_steps: BUDGET, ..Meter::default() });
        let result = work(self);
        self.meter = meter;
        result
    }
}
