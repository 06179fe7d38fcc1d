//! Whatever a primitive makes, and however much of that is kept, the allocator stays near the limit.

use dpvm::{Builder, Error, FailureKind, Machine};

use crate::allocator::{forget_peak, peak_of};
use crate::calls::{self, Call};
use crate::operands::OPERANDS;

const LIMIT: usize = 512 << 10;
const SIZE: usize = 64;
/// Enough to fill the limit with results of a few words each.
const STEPS: u64 = 40_000;

/// The heap may reach twice its limit between collections. The allocator also counts the spare half
/// of a table that has doubled, though the process does not pay for that until it is used.
pub const FACTOR: usize = 4;
/// What a machine holds that has run next to nothing.
pub const START_UP: usize = 256 << 10;

pub fn is_out_of_memory<T>(outcome: &Result<T, Error>) -> bool {
    outcome
        .as_ref()
        .is_err_and(|error| error.kind() == FailureKind::Limit && error.message().contains("memory"))
}

/// A machine that has had its first collection. Until then it takes two mebibytes, whatever its limit.
pub fn past_start_up(builder: Builder, n: usize) -> Machine {
    let mut machine = calls::machine(builder, n);
    machine.eval::<()>("(iterate 40 (lambda (x) (- x 1)) (bit-shift 1 500000))").unwrap();
    forget_peak();
    machine
}

/// Keeps every result, and says whether the memory limit ended that and what the allocator saw.
fn hoard(call: &Call) -> (bool, usize) {
    let [prepare, repeat] = call.programs("(lambda (x) (set-cell! kept (cons x (deref-cell kept))))");
    peak_of(|| {
        let mut machine = past_start_up(Machine::builder().max_memory(LIMIT), SIZE);
        machine.eval::<()>(prepare).unwrap_or_else(|error| panic!("the operands of {call}: {error}"));
        machine.start(repeat);
        is_out_of_memory(&machine.resume::<()>(STEPS))
    })
}

#[test]
fn every_primitive_counts_what_it_uses() {
    let most = std::env::var("PROPTEST_CASES").map_or(3, |cases| cases.parse().unwrap());
    let (mut complaints, mut all, mut filled, mut worst) = (Vec::new(), 0, 0, 0);
    let drawn = calls::of_every_primitive(most);
    let least_afresh =
        drawn.iter().filter_map(|calls| Some(Call { is_fresh: true, ..calls.last()?.clone() }));
    let each_kind_afresh = OPERANDS.iter().map(|&operand| Call {
        primitive: "list".into(),
        operands: vec![operand],
        is_spread: false,
        is_fresh: true,
    });
    for call in drawn.concat().into_iter().chain(least_afresh).chain(each_kind_afresh) {
        let (is_full, peak) = hoard(&call);
        (all, filled, worst) = (all + 1, filled + usize::from(is_full), worst.max(peak));
        if peak > FACTOR * LIMIT + START_UP {
            complaints.push(format!("{:.1} times the limit: {call}", peak as f64 / LIMIT as f64));
        }
    }
    println!("{all} calls, of which {filled} met the limit of {LIMIT} bytes; the highest peak was {worst}");
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
    assert!(filled * 4 >= all, "only {filled} of {all} calls met the limit, so the test shows little");
}
