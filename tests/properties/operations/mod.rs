//! Checks against the reference, which keeps no answers, amid marks, declarations, redefinitions
//! and collections.

mod script;

use std::cell::RefCell;

use arbitrary::Unstructured;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::agreement::compare;
use super::seeded;
use script::Operation;

#[test]
fn no_check_is_stale() {
    let operation = vec(any::<u8>(), 48)
        .no_shrink()
        .prop_map(|bytes| Unstructured::new(&bytes).arbitrary::<Operation>().expect("any bytes will do"));
    let mut runner = TestRunner::new(seeded(300));
    let declined = RefCell::new(Vec::new());
    let result = runner.run(&vec(operation, 1..20), |operations| {
        let program = script::program(&operations);
        let verdict = compare(&program).map_err(|how| TestCaseError::fail(format!("{program}\n{how}")))?;
        declined.borrow_mut().extend(verdict.err());
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    let declined = declined.into_inner();
    assert!(declined.len() as u32 <= runner.config().cases / 4, "the reference declined many: {declined:?}");
}
