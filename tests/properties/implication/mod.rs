//! Implication against brute force: sound, complete where it is promised to be, reflexive and
//! transitive, with true counterexamples and normal forms that keep their meaning.

mod choices;
mod formula;
mod sampled;
mod thing;
mod trial;
mod world;

use std::cell::RefCell;

use dpvm::Machine;
use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, TestRunner};

use super::seeded;
use sampled::Sampler;
use trial::{Tally, Trial};

/// Runs a trial on each of some strings of bytes, and gives how many.
fn run_trials(cases: u32, length: usize, trial: impl Fn(&[u8])) -> usize {
    let config = Config { max_shrink_iters: 200, ..seeded(cases) };
    let cases = config.cases as usize;
    let outcome = TestRunner::new(config).run(&vec(any::<u8>(), length), |bytes| {
        trial(&bytes);
        Ok(())
    });
    outcome.unwrap_or_else(|error| panic!("{error}"));
    cases
}

#[test]
fn implication_agrees_with_brute_force() {
    let tally = RefCell::new(Tally::default());
    let cases = run_trials(1000, 200, |bytes| Trial::run(bytes, false, &mut tally.borrow_mut()));

    // A generator that drifted into asking only one sort of question would prove little.
    let tally = tally.into_inner();
    println!("{tally:?}");
    let common = [tally.exact_yes, tally.exact_no, tally.bounded, tally.real_counterexamples];
    assert!(common.iter().all(|&count| count > cases / 2), "{tally:?}");
    assert!(tally.described_counterexamples > cases / 2 && tally.refusals >= cases / 100, "{tally:?}");
}

#[test]
fn data_predicates_agree_with_brute_force() {
    let tally = RefCell::new(Tally::default());
    let cases = run_trials(200, 200, |bytes| Trial::run(bytes, true, &mut tally.borrow_mut()));
    let tally = tally.into_inner();
    println!("{tally:?}");
    let common = [tally.exact_yes, tally.exact_no, tally.real_counterexamples];
    assert!(common.iter().all(|&count| count > cases / 2), "{tally:?}");
}

#[test]
fn answers_agree_with_samples_and_witnesses() {
    let sampler = RefCell::new(Sampler::new(Machine::builder()));
    let cases = run_trials(1000, 400, |bytes| sampler.borrow_mut().run(bytes));
    let tally = sampler.into_inner().tally;
    println!("{tally:?}");
    let common = [tally.yes, tally.witnessed, tally.passed_checks, tally.failed_checks];
    assert!(common.iter().all(|&count| count > cases / 2), "{tally:?}");
    assert!(tally.unwitnessed < tally.witnessed / 20, "{tally:?}");
}
