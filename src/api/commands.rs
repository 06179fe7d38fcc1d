//! What the command line needs of a machine beyond the public API.

use std::io::Write;

use super::{Language, Machine, Program, Value};
use crate::heap::{self, Kinds};
use crate::machine::{Request, Vm};
use crate::model::{Failure, FailureKind, Fallible, Pred, Span, Style, Subject};
use crate::report::Report;

/// Why a run gave no value.
pub enum Halt {
    Failed(Box<Report>),
    /// The program called `exit`, or its output was closed.
    Exit(u8),
}

/// The value of a run. It is good until the machine next runs.
pub struct Evaluated(pub heap::Value);

/// Forms that have been read, and wait to be run one at a time.
pub struct Forms {
    forms: std::vec::IntoIter<(heap::Value, Span)>,
    language: Language,
    /// The later forms must outlive the runs of the earlier ones.
    _held: Value,
}

impl Machine {
    pub(crate) fn trace_to(&mut self, log: impl Write + Send + 'static) {
        self.vm.options.trace = Some(Box::new(log));
    }

    pub(crate) fn run(&mut self, program: &Program) -> Result<Evaluated, Halt> {
        self.run_request(|vm| program.request(vm))
    }

    pub(crate) fn read(&mut self, program: &Program) -> Result<Forms, Halt> {
        // Reading is metered too, and must not be held to what the last run left of the limits.
        self.vm.rt.meter.restart();
        let forms = program.read(&mut self.vm.rt).map_err(|failure| self.halt(&failure))?;
        let parts: Vec<heap::Value> = forms.iter().flat_map(|&(form, span)| [form, span.source]).collect();
        let parts = self.vm.rt.heap.list(&parts);
        Ok(Forms { forms: forms.into_iter(), language: program.language, _held: self.hold(parts) })
    }

    pub(crate) fn run_next(&mut self, forms: &mut Forms) -> Option<Result<Evaluated, Halt>> {
        let form = forms.forms.next()?;
        Some(self.run_request(|vm| forms.language.request(vm, vec![form])))
    }

    /// A value as `~s` writes it, unless it is `*undefined*`.
    pub(crate) fn written(&mut self, Evaluated(value): Evaluated) -> Result<Option<String>, Halt> {
        self.vm.rt.meter.clock.start();
        let text = (value != heap::Value::UNDEFINED).then(|| self.vm.rt.print(value, Style::Write));
        text.transpose().map_err(|failure| self.halt(&failure))
    }

    /// In words, a value that shows that one program's predicate does not imply the other's.
    pub(crate) fn counterexample(&mut self, p: &Program, q: &Program) -> Result<Option<String>, Halt> {
        let ((p, _held), (q, _also_held)) = (self.predicate_from(p, "P")?, self.predicate_from(q, "Q")?);
        let Evaluated(answer) = self.run_request(|vm| vm.counterexample(p, q))?;
        Ok(self.vm.rt.heap.string(answer).map(String::from))
    }

    fn predicate_from(&mut self, program: &Program, name: &'static str) -> Result<(Pred, Value), Halt> {
        let (Evaluated(value), expected) = (self.run(program)?, self.vm.rt.kind_pred(Kinds::PRED));
        let pred = Pred::new(value)
            .ok_or_else(|| self.halt(&Failure::check(Subject::Value(name), expected, value)))?;
        Ok((pred, self.hold(value)))
    }

    pub(crate) fn run_request(
        &mut self,
        first: impl FnOnce(&mut Vm) -> Fallible<Request>,
    ) -> Result<Evaluated, Halt> {
        self.complete(first).map(Evaluated).map_err(|failure| self.halt(&failure))
    }

    pub(crate) fn halt(&mut self, failure: &Failure) -> Halt {
        match failure.kind {
            FailureKind::Exit(status) => Halt::Exit(status),
            _ => Halt::Failed(Box::new(Report::of(&mut self.vm.rt, failure))),
        }
    }
}
