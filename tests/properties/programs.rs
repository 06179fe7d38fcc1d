//! The machine against the reference, and against itself, on generated programs.

use dpvm::Machine;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::agreement::{compare, smallest_disagreement, without_names};
use super::seeded;
use crate::cases::all_cases;
use crate::generator;
use crate::reference::{self, Declined, Ending, Outcome};
use crate::support::PROGRAM;

fn programs(cases: u32) -> impl Iterator<Item = String> {
    let mut runner = TestRunner::new(seeded(cases));
    (0..runner.config().cases).map(move |_| {
        let bytes = vec(any::<u8>(), 1_500).new_tree(&mut runner).expect("nothing is filtered");
        generator::program(&bytes.current())
    })
}

#[test]
fn every_mode_agrees_with_the_reference() {
    for program in programs(400) {
        assert!(compare(&program).is_ok(), "{}", smallest_disagreement(&program));
    }
}

/// The reference is itself held to the language tests, wherever it has an opinion.
#[test]
fn the_reference_passes_the_language_tests() {
    let (mut judged, mut failures) = (0, Vec::new());
    for case in all_cases().filter(|case| case.options.is_empty()) {
        let Some(Ok(Outcome { mut output, ending })) =
            case.files.get(PROGRAM).map(|text| reference::run(text))
        else {
            continue;
        };
        let mut failed = None;
        match ending {
            Ending::Value(written) if written == "*undefined*" => {}
            Ending::Value(written) => output += &written,
            Ending::Failure { kind, .. } => failed = Some(kind),
        }
        let expected = without_names(&case.output.join("\n")).replace(PROGRAM, reference::FILE);
        let kind = case.failure.as_ref().and_then(|failure| failure.split(' ').next());
        let (got, wanted) = ((output.trim_end(), failed.as_deref()), (expected.trim_end(), kind));
        failures.extend((got != wanted).then(|| format!("{}: got {got:?}, not {wanted:?}", case.name)));
        judged += 1;
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(judged >= 50, "the reference judged only {judged} cases");
}

/// Agreement would mean little if programs mostly failed at once, or the reference declined them.
#[test]
fn most_programs_run_to_a_value() {
    let [mut all, mut delimited, mut judged, mut values, mut calls, mut failed_calls] = [0; 6];
    for program in programs(400) {
        all += 1;
        match reference::run(&program) {
            Ok(outcome) => {
                judged += 1;
                values += usize::from(matches!(outcome.ending, Ending::Value(_)));
                calls += outcome.output.lines().count();
                failed_calls += outcome.output.matches("=(failed").count();
            }
            Err(why) => delimited += usize::from(why == Declined::DelimitedControl),
        }
    }
    println!("of {all} programs, {delimited} use reset or shift and the reference judges {judged}");
    println!("{values} of those end with a value; of their {calls} guarded calls, {failed_calls} fail");
    assert!(judged * 100 >= all * 80);
    assert!(values * 100 >= judged * 65);
    assert!((calls * 5..=calls * 35).contains(&(failed_calls * 100)));
}

fn deepest_k(program: &str, optimize: bool) -> usize {
    let mut machine = Machine::builder().optimize(optimize).collect_always(true).build();
    assert_eq!(machine.eval::<i64>(program).map_err(|error| error.to_string()), Ok(0), "{program}");
    machine.deepest_k()
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn tail_loops_keep_k_bounded(bytes in vec(any::<u8>(), 40), optimize in any::<bool>()) {
        let [short, long] = [24, 240].map(|turns| deepest_k(&generator::tail_loop(&bytes, turns), optimize));
        // Code that has warmed up may keep a frame or two more. A leak would keep dozens.
        prop_assert!(long <= short + 2, "K grew from {short} to {long} in\n{}", generator::tail_loop(&bytes, 240));
    }
}

#[test]
fn other_loops_do_deepen_k() {
    assert!(deepest_k("(define (f n) (if (= n 0) 0 (* 2 (f (- n 1))))) (f 240)", false) >= 240);
}
