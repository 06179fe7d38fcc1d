//! Every primitive, given values of every kind, honours its own fun-pred and never panics.
//!
//! The names come from the manual, which another test holds to the binary.

use dpvm::{FailureKind, Machine, Value};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

const MANUAL: &str = include_str!("../../spec/primitives.md");
const JUDGE: &str = include_str!("primitives.dpvml");
const MOST_ARGUMENTS: usize = 4;

fn names() -> impl Iterator<Item = &'static str> {
    MANUAL.lines().filter_map(|line| line.strip_prefix("| `(")?.split([' ', ')']).next())
}

/// Gives how many of the calls passed the args-pred.
fn put_to_the_test(name: &str, runner: &mut TestRunner) -> usize {
    let mut machine = Machine::builder()
        .max_steps(2_000_000)
        .max_memory(32 << 20)
        .output(std::io::sink())
        .error_output(std::io::sink())
        .build();
    machine.eval::<Value>(JUDGE).unwrap();
    let [primitive, judge, candidates] =
        [name, "judge", "candidates"].map(|name| machine.get::<Value>(name).unwrap());
    let samples: usize = machine.eval("(length makers)").unwrap();

    let mut calls: Vec<Vec<usize>> = (0..samples).map(|sample| vec![sample]).collect();
    for count in 0..=MOST_ARGUMENTS {
        let fitting: Vec<Vec<usize>> = machine.call(&candidates, (&primitive, count)).unwrap();
        calls.extend(draw(vec![0..samples; count], 8, runner));
        if !fitting.iter().any(Vec::is_empty) {
            let cases = fitting.iter().map(Vec::len).product::<usize>().min(runner.config().cases as usize);
            calls.extend(draw(fitting.into_iter().map(select).collect::<Vec<_>>(), 2 * cases, runner));
        }
    }
    let is_accepted = |call: &&Vec<usize>| match machine.call::<String>(&judge, (&primitive, call)) {
        Ok(verdict) => {
            assert!(verdict == "accepted" || verdict == "refused", "{name}: {verdict}");
            verdict == "accepted"
        }
        // Only a limit, or the failure of a thread, gets past the judge's handler.
        Err(error) => {
            assert!(error.kind() == FailureKind::Limit || name == "spawn", "{name} of {call:?}: {error}");
            true
        }
    };
    calls.iter().filter(is_accepted).count()
}

fn draw<S: Strategy>(strategy: S, count: usize, runner: &mut TestRunner) -> Vec<S::Value> {
    (0..count).map(|_| strategy.new_tree(runner).unwrap().current()).collect()
}

#[test]
fn every_primitive_honours_its_fun_pred() {
    let mut runner = TestRunner::new(super::seeded(100));
    assert!(names().any(|name| name == "cons"));
    for name in names() {
        assert!(put_to_the_test(name, &mut runner) > 0, "no arguments fitted {name}");
    }
}
