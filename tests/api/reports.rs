//! The report of an error, and its parts.

use dpvm::{Error, Machine, Program};

const CALLEE: &str =
    "(define (sum xs)\n  (-> (list-pred (elt-pred <integer>)) <integer>)\n  (fold + 0 xs))\n";
const CALLER: &str = "(define (go) (list (sum\n  '(1 \"é\"))))\n(list (go))\n";

fn error_of(code: String) -> Error {
    Machine::new().eval::<()>(Program::new(code).name("sums")).unwrap_err()
}

#[test]
fn an_error_has_the_parts_of_its_report() {
    let error = error_of(format!("{CALLEE}{CALLER}"));
    let [call, declared] = error.labels() else { panic!("{:?}", error.labels()) };
    assert_eq!((call.text(), &call.source()[call.range()]), (None, "(sum\n  '(1 \"é\"))"));
    assert_eq!(format!("{} {}", call.start(), call.end()), "sums:4:20 sums:5:12");
    assert_eq!((declared.text(), declared.start().line), (Some("the predicate is declared here"), 2));
    assert!(error.notes()[0].contains("is \"é\", which does not satisfy <integer>"), "{:?}", error.notes());
    assert_eq!(error.trace().iter().map(ToString::to_string).collect::<Vec<_>>(), ["called from sums:6:7"]);
}

#[test]
fn the_report_is_the_command_lines() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("sums"), format!("{CALLEE}{CALLER}")).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_dpvm"));
    let printed = command.current_dir(folder.path()).args(["run", "sums"]).output().unwrap().stderr;
    let error = error_of(format!("{CALLEE}{CALLER}"));
    assert_eq!(format!("{}\n", error.report()), String::from_utf8(printed).unwrap());
    assert!(error.coloured_report().contains('\x1b'));
}

#[test]
fn marks_far_into_a_source_keep_their_places() {
    let report = error_of(format!("{CALLEE}{}{CALLER}", "\n".repeat(100_000))).report();
    assert!(report.contains("--> sums:100004:20") && report.contains("2 |   (-> (list-pred"), "{report}");
    let report = error_of(format!("\"{}\" (car 1)", "é".repeat(100_000))).report();
    assert!(report.contains("--> sums:1:100004") && report.contains("\" (car 1)\n"), "{report}");
    assert!(report.len() < 1000);
}
