//! A benchmark of the worst time for a step, over every primitive and large operands of every kind.
//!
//! ```sh
//! cargo test --release --test limits steps -- --ignored --nocapture
//! ```

use std::time::{Duration, Instant};

use dpvm::Machine;

use crate::calls::{self, Call};

const SIZE: usize = 4000;
const STEPS: u64 = 10_000;
const MOST_NANOSECONDS: f64 = 1000.0;
/// A call that seems this slow is timed again, since the computer may have been busy.
const SUSPICIOUS: f64 = 300.0;
const REPEATS: usize = 5;

fn nanoseconds_for_a_step(call: &Call) -> f64 {
    let [prepare, repeat] = call.programs("(lambda (x) (set-cell! kept x))");
    let limits = Machine::builder().max_memory(64 << 20).max_time(Duration::from_secs(5));
    let mut machine = calls::machine(limits, SIZE);
    machine.eval::<()>(prepare).unwrap_or_else(|error| panic!("the operands of {call}: {error}"));
    machine.start(repeat);
    let started = Instant::now();
    // Small slices, so that a call which is far too slow does not take all day to show it.
    while machine.steps_taken() < STEPS
        && started.elapsed() < Duration::from_millis(100)
        && machine.resume::<()>(STEPS / 10).is_ok()
    {}
    // A run that ends early has still had to be compiled.
    started.elapsed().as_nanos() as f64 / machine.steps_taken().max(STEPS / 2) as f64
}

fn best_of_several(call: &Call) -> f64 {
    let mut best = f64::INFINITY;
    for _ in 0..REPEATS {
        best = best.min(nanoseconds_for_a_step(call));
        if !(SUSPICIOUS..50.0 * MOST_NANOSECONDS).contains(&best) {
            break;
        }
    }
    best
}

#[test]
#[ignore = "a benchmark"]
fn no_step_takes_a_microsecond() {
    let most = std::env::var("PROPTEST_CASES").map_or(usize::MAX, |cases| cases.parse().unwrap());
    let primitives = calls::of_every_primitive(most);
    let slowest = |calls: &Vec<Call>| {
        let mut times: Vec<_> = calls.iter().map(|call| (best_of_several(call), call.to_string())).collect();
        times.sort_by(|a, b| b.0.total_cmp(&a.0));
        let too_slow = times.iter().filter(|(time, _)| *time > MOST_NANOSECONDS).count();
        times.into_iter().take(too_slow.clamp(1, 4))
    };
    let mut worst: Vec<_> = primitives.iter().flat_map(slowest).collect();
    worst.sort_by(|a, b| b.0.total_cmp(&a.0));
    println!("{} calls of {} primitives, with n = {SIZE}", primitives.concat().len(), primitives.len());
    println!("| ns for a step | The slowest calls of each primitive |\n|---:|---|");
    worst.iter().for_each(|(time, call)| println!("| {time:.0} | `{call}` |"));
    assert!(worst[0].0 <= MOST_NANOSECONDS, "{} is too slow for its steps", worst[0].1);
}
