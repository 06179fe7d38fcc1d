//! The time limit ends work that would otherwise take hours. How soon is not asserted.

use std::process::{Command, Stdio};
use std::time::Duration;

use dpvm::{Machine, Progress};

const LIMIT: Duration = Duration::from_millis(100);

#[test]
fn the_time_limit_stops_one_long_primitive_and_leaves_the_machine_usable() {
    let mut machine = Machine::builder().max_time(LIMIT).build();
    for program in [
        "(let turn () (turn))",
        // Operands with regular bits can be divided in no time.
        "(let ((n (quotient (bit-shift 1 100000000) 1000003))) (* n n))",
        "(quotient (quotient (bit-shift 1 100000000) 1000003) (quotient (bit-shift 1 50000000) 999983))",
        "(number->string (- (bit-shift 1 100000000) 1))",
        "(with-failure list (lambda () (expt 3 1000000000)))",
    ] {
        let error = machine.eval::<()>(program).unwrap_err();
        assert_eq!(error.message(), "the time limit of 100ms was reached", "{program}");
        assert_eq!(machine.eval::<i64>("(+ 1 2)").unwrap(), 3);
    }
}

#[test]
fn a_pause_takes_none_of_the_time() {
    let mut machine = Machine::builder().max_time(10 * LIMIT).build();
    machine.start("(let turn ((n 0)) (if (< n 1000) (turn (+ n 1)) n))");
    assert_eq!(machine.resume::<i64>(100).unwrap(), Progress::Paused);
    std::thread::sleep(11 * LIMIT);
    assert_eq!(machine.resume::<i64>(u64::MAX).unwrap(), Progress::Finished(1000));
}

#[test]
#[cfg(unix)]
fn the_time_limit_stops_a_wait_for_input() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dpvm"));
    command.args(["eval", "--max-time", "500ms", r#"(print "name? ") (read-line)"#]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let _open_and_silent = child.stdin.take();
    let ran = child.wait_with_output().unwrap();
    assert_eq!((ran.status.code(), &*ran.stdout), (Some(1), &b"name? "[..]));
    assert!(ran.stderr.starts_with(b"error[limit]: the time limit of 500ms was reached"));
}
