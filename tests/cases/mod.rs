//! The language tests: small programs with their expectations inside, in `tests/cases/*.cases`.
//!
//! ```text
//! ## name           starts a case; the lines after it are its program
//! %% --lang mmmool  options for `dpvm eval`
//! %% --heavy        too slow to collect at every safe point
//! %% --beyond-reference   needs more than the reference evaluator knows
//! @@ lib.dpvml      the lines after it go to a file beside the program; a bare `@@` returns
//! => text           one line of the expected standard output
//! !! kind text      the program fails with this kind, and the report holds the text, if any
//! ```
//!
//! The lines before a file's first case start each of its cases. To run only some cases, name part
//! of `file: name`, as in `CASES='control: shift' cargo test --test main cases::`.

use std::path::Path;

use crate::support::{Case, PROGRAM, check_all, files_in};

const HEAVY: &str = "--heavy";
const BEYOND_REFERENCE: &str = "--beyond-reference";

fn parse(path: &Path) -> Vec<Case> {
    let area = path.file_stem().unwrap().display();
    let text = std::fs::read_to_string(path).unwrap();
    let (mut prelude, mut cases, mut file) = (Case::default(), Vec::new(), PROGRAM);
    for line in text.lines() {
        let rest = line.get(3..).unwrap_or("");
        let case = cases.last_mut().unwrap_or(&mut prelude);
        match line.get(..2) {
            Some("##") => {
                cases.push(Case { name: format!("{area}: {rest}"), ..prelude.clone() });
                file = PROGRAM;
            }
            Some("%%") => case.options.extend(rest.split_whitespace().map(String::from)),
            Some("@@") => file = if rest.is_empty() { PROGRAM } else { rest },
            Some("=>") => case.output.push(rest.into()),
            Some("!!") => case.failure = Some(rest.into()),
            _ => case.add_line(file, line),
        }
    }
    cases
}

pub fn all_cases() -> impl Iterator<Item = Case> {
    files_in("tests/cases", "cases").into_iter().flat_map(|path| parse(&path))
}

fn check_with(options: &[&str], cases: impl Iterator<Item = Case>) {
    let prepare = |mut case: Case| {
        case.options.retain(|option| option != HEAVY && option != BEYOND_REFERENCE);
        case.options.extend(options.iter().copied().map(String::from));
        case
    };
    check_all(cases.map(prepare).collect());
}

#[test]
fn as_shipped() {
    check_with(&[], all_cases());
}

#[test]
fn interpreted() {
    check_with(&["--no-native"], affordable_cases());
}

#[test]
fn native_at_once() {
    check_with(&["--native-at-once"], affordable_cases());
}

#[test]
fn unoptimised() {
    check_with(&["--no-optimize"], affordable_cases());
}

fn is_light(case: &Case) -> bool {
    !case.options.iter().any(|option| option == HEAVY)
}

fn light_cases() -> impl Iterator<Item = Case> {
    all_cases().filter(is_light)
}

/// An optimised build has the time for the heavy cases in more than one mode.
fn affordable_cases() -> impl Iterator<Item = Case> {
    all_cases().filter(|case| is_light(case) || !cfg!(debug_assertions))
}

#[test]
fn collecting_at_every_safe_point() {
    check_with(&["--collect-always"], light_cases());
}

#[test]
fn native_and_collecting_at_every_safe_point() {
    check_with(&["--native-at-once", "--collect-always"], light_cases());
}
