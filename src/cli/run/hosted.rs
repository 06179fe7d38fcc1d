//! `--lang FILE.dpvml`: a session in a language that a module defines.

use std::path::Path;

use crate::api::{Evaluated, HostedLanguage, Program, Translated};
use crate::cli::options::cannot_read;
use crate::cli::{Outcome, Session, Stop, say};

pub struct HostedSession {
    pub session: Session,
    language: HostedLanguage,
}

impl HostedSession {
    pub fn new(mut session: Session, module: &Path) -> Outcome<HostedSession> {
        std::fs::metadata(module).map_err(|error| Stop::Usage(cannot_read(module, &error)))?;
        let language = HostedLanguage::load(&mut session.machine, module)?;
        Ok(HostedSession { session, language })
    }

    pub fn translate(&mut self, program: &Program) -> Outcome<Translated> {
        Ok(self.language.translate(&mut self.session.machine, program)?)
    }

    /// Runs a program, or reports why it cannot. `Ok(Err(status))` is the exit status that the
    /// language wants for a failure that it has reported.
    pub fn run(&mut self, program: Translated) -> Outcome<Result<Evaluated, u8>> {
        let mut ending = Err(Stop::Failed);
        let value =
            self.language.run(&mut self.session.machine, program, |told| ending = told.map_err(Stop::from));
        value.map_or(ending.map(Err), |value| Ok(Ok(value)))
    }

    /// Runs the one program of a command.
    pub fn run_to_end(&mut self, program: &Program) -> Outcome<Evaluated> {
        let program = self.translate(program)?;
        self.run(program)?.map_err(Stop::Exit)
    }

    /// Writes a value and a line end, unless it is `*undefined*`.
    pub fn show(&mut self, value: Evaluated) -> Outcome {
        let text = self.language.written(&mut self.session.machine, value)?;
        text.map_or(Ok(()), |text| say(format_args!("{text}\n")))
    }
}
