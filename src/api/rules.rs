//! A host's rules: holding data against them, and keeping programs from waiving them.

use std::fmt;

use super::port::Port;
use super::{Error, Machine, Path, Step, ToValue, Value};
use crate::heap;
use crate::model::{Fallible, Intrinsic};

/// A part of a value that keeps it from satisfying a predicate. It displays as one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// The way to the part.
    pub path: Path,
    /// The part, which is `*undefined*` if it is missing.
    pub value: Value,
    /// What it does not satisfy, which is `<bottom>` if it should not be there.
    pub predicate: Value,
    /// The same in words, without the path. The wording may change between releases.
    pub message: String,
}

impl Violation {
    /// From one `(path value pred)` of `pred-violations`.
    fn read(port: &mut Port<'_>, violation: heap::Value) -> Fallible<Violation> {
        const WIDTH: usize = 60;
        let rt = &*port.rt;
        let [path, value, pred] = rt.heap.items(violation).collect::<Vec<_>>()[..] else {
            unreachable!("a violation is a list of three")
        };
        let steps: Vec<Step> = rt.heap.items(path).map(|key| Step::of_key(rt, key)).collect();
        let message = match (rt.brief(value, WIDTH), rt.brief(pred, WIDTH)) {
            (_, pred) if value == heap::Value::UNDEFINED && !steps.is_empty() => {
                format!("there is no value, but one must satisfy {pred}")
            }
            (value, _) if pred == rt.preds.bottom.value() => format!("{value} is not wanted here"),
            (value, pred) => format!("{value} does not satisfy {pred}"),
        };
        port.count_copy(
            size_of::<Violation>() + message.len() + steps.iter().map(Step::bytes).sum::<usize>(),
        )?;
        Ok(Violation { path: Path::new(steps), value: port.hold(value), predicate: port.hold(pred), message })
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colon = if self.path.steps().is_empty() { "" } else { ": " };
        write!(f, "{}{colon}{}", self.path, self.message)
    }
}

impl Machine {
    /// Every part of a value that keeps it from satisfying a predicate, as `pred-violations` finds
    /// them. It is a run, since a predicate may have functions in it.
    ///
    /// ```
    /// let mut machine = dpvm::Machine::new();
    /// let digits = machine.eval("(elt-pred (range-pred 0 9))")?;
    /// let violations = machine.violations(&digits, [1, 22, 3])?;
    /// assert_eq!(violations[0].to_string(), "[1]: 22 does not satisfy (range-pred 0 9)");
    /// # Ok::<(), dpvm::Error>(())
    /// ```
    pub fn violations(&mut self, predicate: &Value, value: impl ToValue) -> Result<Vec<Violation>, Error> {
        let operands = self.port().attempt(|port| Ok([port.resolve(predicate)?, value.put(port)?]))?;
        let found = self.complete(|vm| vm.call(Intrinsic::PredViolations.primop(), &operands));
        self.port()
            .attempt(|port| port.elements(found?)?.into_iter().map(|it| Violation::read(port, it)).collect())
    }

    /// Makes the predicate or function with this name a rule that no program can waive. Call it before
    /// running any code that is not trusted. From then on:
    ///
    /// - No program can define or assign the name, nor any top-level variable that the rule uses,
    ///   however indirectly, nor change the methods of a generic that it uses. The host still can, by
    ///   [`define`](Self::define) and [`register`](Self::register), and the new value is protected too.
    /// - `add-implies!` fails.
    /// - `as` marks only with a sub-pred that no rule uses, and that implies only kinds and other such
    ///   sub-preds. With any other predicate it is a check, and leaves no mark.
    ///
    /// A rule that assigns top-level variables or uses `eval` or scopes is refused. One that reads a
    /// cell, a vector or a table is only as safe as that is.
    ///
    /// ```
    /// let mut machine = dpvm::Machine::new();
    /// machine.eval::<()>("(define <quantity> (pred n (<= 1 n 999)))")?;
    /// machine.protect("<quantity>")?;
    /// assert!(machine.eval::<()>("(as <quantity> -5)").is_err());
    /// assert!(machine.eval::<()>("(define (<= a b c) #t)").is_err());
    /// # Ok::<(), dpvm::Error>(())
    /// ```
    pub fn protect(&mut self, name: &str) -> Result<(), Error> {
        let (_, binding) = self.binding(name);
        let protected = self.look_up(name).and_then(|value| self.vm.protect(name, binding, value));
        protected.map_err(|failure| self.error(failure))
    }
}
