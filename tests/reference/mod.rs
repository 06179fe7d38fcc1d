//! The executable specification: a small, slow evaluator for DPVML, in direct style.
//!
//! A persistent environment maps names to locations, and a persistent store maps locations to
//! values. It has its own values and its own rules for predicates, keeps every result check, caches
//! nothing, and shares only the reader with the machine. Where the language leaves a question open,
//! or a program goes beyond what is written here, it declines instead of guessing.

mod binders;
mod calls;
mod checks;
mod forms;
mod generics;
mod implication;
mod library;
mod predicates;
mod primitives;
#[allow(unused_imports)]
#[path = "../../src/syntax/reader/mod.rs"]
pub mod reader;
mod shapes;
mod store;
mod syntax;
mod value;
mod write;

use std::rc::Rc;

use checks::Catcher;
use store::{Environment, Location, Store};
use syntax::Place;
use value::{Data, Failure, Value};

/// The file name in locations.
pub const FILE: &str = "program";

pub const FUEL: usize = 400_000;
const MAX_DEPTH: usize = 600;

/// All that can be seen of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub output: String,
    pub ending: Ending,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The last value, written.
    Value(String),
    Failure {
        kind: String,
        location: String,
    },
}

/// Why the reference has no opinion on a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declined {
    TooLong,
    /// The language leaves this open, or the reference leaves it out.
    Open(&'static str),
    /// The program uses `reset` or `shift`, which direct style cannot express.
    DelimitedControl,
}

pub fn run(program: &str) -> Result<Outcome, Declined> {
    run_on(program, FUEL)
}

pub fn run_on(program: &str, fuel: usize) -> Result<Outcome, Declined> {
    let mut evaluator = Evaluator::default();
    evaluator.fuel = fuel;
    let ending = match evaluator.run(program) {
        Ok(written) => Ending::Value(written),
        Err(Stop::Fail(failure) | Stop::Deliver(_, failure)) => {
            Ending::Failure { kind: failure.kind.to_owned(), location: failure.place.to_string() }
        }
        Err(Stop::Decline(why)) => return Err(why),
        Err(Stop::Escape(..)) => unreachable!("an escape is only taken while its `call/ec` waits"),
    };
    Ok(Outcome { output: std::mem::take(&mut evaluator.output), ending })
}

/// Every way for an evaluation to end but with a value.
enum Stop {
    /// A failure on its way to the nearest catcher.
    Fail(Rc<Failure>),
    /// A failure on its way to one particular `with-failure`.
    Deliver(Location, Rc<Failure>),
    Escape(Location, Value),
    Decline(Declined),
}

type Eval<T = Value> = Result<T, Stop>;

fn open<T>(question: &'static str) -> Eval<T> {
    Err(Stop::Decline(Declined::Open(question)))
}

fn fail<T>(kind: &'static str, place: Place) -> Eval<T> {
    Err(Stop::Fail(Rc::new(Failure { kind, place, value: None, check: None })))
}

#[derive(Default)]
struct Evaluator {
    top_scope: Environment,
    store: Store,
    /// What `sub-pred` and `add-implies!` have declared: each first part implies its second.
    declarations: Vec<(predicates::Pred, predicates::Pred)>,
    recursions: Vec<Rc<shapes::Shape>>,
    /// The demands on structure that are being searched, where they mention a recursive predicate.
    searching: Vec<Vec<(usize, bool)>>,
    /// Whatever a failure could meet on its way out, innermost last.
    catchers: Vec<Catcher>,
    /// The escapes and failure continuations that may still be called.
    unspent: Vec<Location>,
    output: String,
    fuel: usize,
    depth: usize,
}

impl Evaluator {
    fn run(&mut self, program: &str) -> Eval<String> {
        self.install_built_ins();
        let mut last = Value::plain(Data::Undefined);
        for form in self.parse(program)? {
            last = self.eval(&form, &Environment::default())?;
        }
        self.write(&last, true)
    }

    fn spend(&mut self, fuel: usize) -> Eval<()> {
        self.fuel = self.fuel.checked_sub(fuel).ok_or(Stop::Decline(Declined::TooLong))?;
        Ok(())
    }

    /// Every recursion passes through here, so that no program can hang or overflow the reference.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Eval<T>) -> Eval<T> {
        self.spend(if self.depth < MAX_DEPTH { 1 } else { usize::MAX })?;
        self.depth += 1;
        let result = stacker::maybe_grow(256 << 10, 4 << 20, || work(self));
        self.depth -= 1;
        result
    }
}
