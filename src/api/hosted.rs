//! Running programs in a language that a module defines, for the command line.

use std::path::Path;

use super::{Evaluated, Halt, Machine, Program};
use crate::explain::explain;
use crate::heap::Value;
use crate::machine::FrontEnd;
use crate::model::{Failure, FailureKind, Message, Source, Span};

pub struct HostedLanguage(FrontEnd);

/// A program after translation.
pub struct Translated {
    outcome: Result<Vec<(Value, Span)>, Vec<Failure>>,
    /// Whatever the outcome refers to must outlive the runs of the hooks.
    _held: super::Value,
    /// It is wrong only in that its text ends too soon.
    pub is_unfinished: bool,
}

impl HostedLanguage {
    pub fn load(machine: &mut Machine, path: &Path) -> Result<HostedLanguage, Halt> {
        let Evaluated(exports) = machine.run_request(|vm| vm.load_front_end(path))?;
        Ok(HostedLanguage(FrontEnd(exports)))
    }

    /// Halts only if the fault is not the program's.
    pub fn translate(&self, machine: &mut Machine, program: &Program) -> Result<Translated, Halt> {
        let mut source = None;
        let list = machine.complete(|vm| {
            let source = *source.insert(vm.rt.new_source(&program.name, &program.code, false)?);
            self.0.translate(vm, source)
        });
        let vm = &mut machine.vm;
        let is_in_program = |span: Span| vm.rt.heap.get::<Source>(span.source).is_guest || source.is_none();
        let (outcome, held) = match (list, source) {
            (Ok(list), Some(source)) => (self.0.translation(vm, source, list), vm.rt.heap.cons(source, list)),
            (Err(failure), _)
                if failure.kind == FailureKind::Syntax && failure.span.is_some_and(is_in_program) =>
            {
                (Err(vec![(*failure).clone()]), vm.new_failure(failure))
            }
            (Err(failure), _) => return Err(machine.halt(&failure)),
            (Ok(_), None) => unreachable!("only a source is translated"),
        };
        let reaches_the_end =
            |failure: &Failure| failure.span.is_some_and(|span| span.end == vm.rt.all_of(span.source).end);
        let is_unfinished = outcome.as_ref().is_err_and(|errors| errors.iter().all(reaches_the_end));
        Ok(Translated { outcome, _held: machine.hold(held), is_unfinished })
    }

    /// Runs a program, or else tells of each of its errors. For a failure that the language has
    /// reported itself, `tell` gets `Ok` and an exit status.
    pub fn run(
        &self,
        machine: &mut Machine,
        program: Translated,
        mut tell: impl FnMut(Result<u8, Halt>),
    ) -> Option<Evaluated> {
        let errors = match program.outcome.map(|forms| machine.complete(|vm| self.0.run(vm, forms))) {
            Ok(Ok(value)) => return Some(Evaluated(value)),
            Ok(Err(failure)) => vec![*failure],
            Err(errors) => errors,
        };
        errors.into_iter().for_each(|failure| tell(self.report(machine, failure)));
        None
    }

    fn report(&self, machine: &mut Machine, mut failure: Failure) -> Result<u8, Halt> {
        if matches!(failure.kind, FailureKind::Exit(_)) {
            return Err(machine.halt(&failure));
        }
        let Evaluated(status) = machine.run_request(|vm| self.0.report(vm, &failure))?;
        if status.is_true() {
            return status.as_fixnum().and_then(|status| status.try_into().ok()).ok_or_else(|| {
                let status = machine.vm.rt.brief(status, 40);
                let text =
                    format!("`report` must give #f or an exit status from 0 to 255, but gave {status}");
                machine.halt(&Failure::new(FailureKind::Range, text))
            });
        }
        let Evaluated(words) = machine.run_request(|vm| self.0.describe(vm, &failure))?;
        // The machine's own hints are about DPVML, so they are left out.
        let rt = &mut machine.vm.rt;
        let words = rt.heap.string(words).map(String::from).unwrap_or_else(|| explain(rt, &failure).message);
        (failure.message, failure.help) = (Message::Text(words), None);
        Err(machine.halt(&failure))
    }

    /// A value as the language writes it, unless it is `*undefined*`.
    pub fn written(
        &self,
        machine: &mut Machine,
        Evaluated(value): Evaluated,
    ) -> Result<Option<String>, Halt> {
        if value == Value::UNDEFINED {
            return Ok(None);
        }
        let _held = machine.hold(value);
        let Evaluated(text) = machine.run_request(|vm| self.0.show(vm, value))?;
        match machine.vm.rt.heap.string(text) {
            Some(text) => Ok(Some(text.into())),
            None => machine.written(Evaluated(value)),
        }
    }
}
