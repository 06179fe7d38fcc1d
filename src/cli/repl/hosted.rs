//! The REPL of a language that a module defines. Only the language can tell where an entry ends, so
//! lines are gathered for as long as all of its complaints are about the end of the text.

use std::path::Path;

use super::input::{Entry, Input};
use super::output::Output;
use crate::api::Program;
use crate::cli::run::hosted::HostedSession;
use crate::cli::{Outcome, Session, Stop};

pub fn converse(session: Session, module: &Path, mut input: Input, output: &Output) -> Outcome {
    let mut session = HostedSession::new(session, module)?;
    for number in 1.. {
        match take_entry(&mut session, &mut input, output, number) {
            Ok(Entry::End) => break,
            Ok(Entry::Text(_)) | Err(Stop::Failed) => {}
            Err(stop) => return Err(stop),
        }
    }
    Ok(())
}

/// Reads an entry and runs it. Gives the last thing that was read.
fn take_entry(
    session: &mut HostedSession,
    input: &mut Input,
    output: &Output,
    number: u64,
) -> Outcome<Entry> {
    let mut text = Vec::new();
    loop {
        let read = input.read_line(if text.is_empty() { "> " } else { ". " })?;
        match &read {
            // Ctrl-C gives nothing, not even a line end, and drops the entry.
            Entry::Text(line) if line.is_empty() => return Ok(read),
            Entry::Text(line) if text.is_empty() && line.trim_ascii() == b",quit" => return Ok(Entry::End),
            Entry::Text(line) => text.extend(line),
            Entry::End if text.is_empty() => return Ok(read),
            Entry::End => {}
        }
        let program = session.translate(&Program::new(text.clone()).name(format!("<entry {number}>")))?;
        if !program.is_unfinished || matches!(read, Entry::End) {
            let value = session.run(program);
            output.end_line()?;
            return value?.map_or(Ok(()), |value| session.show(value)).map(|()| read);
        }
    }
}
