//! A host's rules: keeping programs from waiving them.

use super::{Error, Machine};

impl Machine {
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
