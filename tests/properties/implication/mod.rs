//! Implication against brute force: sound, complete where it is promised to be, reflexive and
//! transitive, with true counterexamples and normal forms that keep their meaning.

mod formula;
mod trial;
mod world;

use std::cell::RefCell;

use proptest::collection::vec;
use proptest::prelude::any;
use proptest::test_runner::{Config, TestRunner};

use super::seeded;
use trial::{Tally, Trial};

#[test]
fn implication_agrees_with_brute_force() {
    let config = Config { max_shrink_iters: 1000, ..seeded(1000) };
    let cases = config.cases as usize;
    let tally = RefCell::new(Tally::default());
    let outcome = TestRunner::new(config).run(&vec(any::<u8>(), 200), |bytes| {
        Trial::run(&bytes, &mut tally.borrow_mut());
        Ok(())
    });
    outcome.unwrap_or_else(|error| panic!("{error}"));

    // A generator that drifted into asking only one sort of question would prove little.
    let tally = tally.into_inner();
    println!("{tally:?}");
    let common = [tally.exact_yes, tally.exact_no, tally.bounded, tally.real_counterexamples];
    assert!(common.iter().all(|&count| count > cases / 2), "{tally:?}");
    assert!(tally.described_counterexamples > cases / 2 && tally.refusals >= cases / 100, "{tally:?}");
}
