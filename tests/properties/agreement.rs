//! Runs one program every way that there is and compares the outcomes. The property test and the
//! fuzz target share this.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use dpvm::{Builder, Capture, FailureKind, Machine, Program, Value};

use super::shrink::shrink;
use crate::reference::{self, Declined, Ending, FILE, FUEL, Outcome};

/// Far more than any program needs that the reference has the fuel for.
const MAX_STEPS: u64 = 5_000_000;
/// For the programs whose length the reference cannot vouch for.
const MAX_STEPS_UNVOUCHED: u64 = 50_000;

type Mode = (&'static str, fn(Builder) -> Builder);

const MODES: [Mode; 5] = [
    ("unoptimised", |machine| machine.optimize(false)),
    ("native", |machine| machine.native_at_once(true)),
    ("interpreted", |machine| machine.native(false)),
    ("native, collecting always", |machine| machine.native_at_once(true).collect_always(true)),
    ("collecting always", |machine| machine.collect_always(true)),
];
/// So many of them force no collection.
const QUICK_MODES: usize = 3;

/// The reference's verdict if all agree, or else an account of the first two that differ.
pub fn compare(program: &str) -> Result<Result<Outcome, Declined>, String> {
    compare_in(program, true)
}

/// The same, but unless it is thorough the reference gives up sooner, and the program's hash picks just
/// one of the modes that force no collection.
pub fn compare_in(program: &str, is_thorough: bool) -> Result<Result<Outcome, Declined>, String> {
    let verdict = reference::run_on(program, if is_thorough { FUEL } else { FUEL / 8 });
    let (witness, expected) = match &verdict {
        Ok(outcome) => ("reference", outcome.clone()),
        Err(Declined::DelimitedControl) => {
            let unoptimised = run(program, Machine::builder().optimize(false).max_steps(MAX_STEPS_UNVOUCHED));
            if sort_of_ending(&unoptimised) == FailureKind::Limit.name() {
                return Ok(Err(Declined::TooLong));
            }
            ("unoptimised", unoptimised)
        }
        Err(_) => return Ok(verdict),
    };
    // The unoptimised machine is no test of itself.
    let first = usize::from(verdict.is_err());
    let lot = BuildHasherDefault::<DefaultHasher>::new().hash_one(program) as usize;
    let drawn = first + lot % (QUICK_MODES - first);
    for (mode, choose) in if is_thorough { &MODES[first..] } else { &MODES[drawn..=drawn] } {
        let outcome = run(program, choose(Machine::builder().max_steps(MAX_STEPS)));
        if outcome != expected {
            let [wanted, got] = [&expected, &outcome].map(sort_of_ending);
            return Err(format!(
                "{witness} ({wanted}) and {mode} ({got}) differ:\n{expected:?}\n{outcome:?}"
            ));
        }
    }
    Ok(verdict)
}

/// Shrinks a program on which two ways differ, and says how they differ. It keeps to the same two and
/// the same sorts of ending, lest it slip to a program that is merely malformed.
pub fn smallest_disagreement(program: &str) -> String {
    let parties =
        |program: &str| compare(program).err().and_then(|account| account.lines().next().map(String::from));
    let found = parties(program);
    let small = shrink(program, |candidate| parties(candidate) == found);
    format!("{small}\n\n{}", compare(&small).err().unwrap_or_default())
}

fn sort_of_ending(outcome: &Outcome) -> &str {
    match &outcome.ending {
        Ending::Value(_) => "a value",
        Ending::Failure { kind, .. } => kind,
    }
}

fn run(program: &str, builder: Builder) -> Outcome {
    let capture = Capture::new();
    let mut machine = builder.max_memory(64 << 20).output(capture.clone()).build();
    let ending =
        match machine.eval::<Value>(Program::new(program).name(FILE)).and_then(|last| machine.write(&last)) {
            Ok(written) => Ending::Value(without_names(&written)),
            Err(error) => Ending::Failure {
                kind: error.kind().name().to_owned(),
                location: error.location().map(ToString::to_string).unwrap_or_default(),
            },
        };
    Outcome { output: without_names(&capture.take()), ending }
}

/// Writes callables and failures as the reference does, since the language leaves their names open.
pub fn without_names(text: &str) -> String {
    let mut pieces = text.split("#<");
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        // A name may hold a `>` too, so the closing one is the last of its word.
        let closes = |&(at, _): &(usize, &str)| {
            piece[at + 1..].chars().next().is_none_or(|next| " )\n>".contains(next))
        };
        match piece.match_indices('>').find(closes) {
            Some((end, _)) if !piece.starts_with("cell") && !piece.starts_with("dict") => {
                result += &format!("#<...{}", &piece[end..])
            }
            _ => result += &format!("#<{piece}"),
        }
    }
    result
}
