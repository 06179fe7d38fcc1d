//! `dpvm run` and `dpvm eval`: arguments, streams and exit statuses.

use std::io::{self, Read};
use std::process::Stdio;

use crate::support::{Folder, assert_holds, dpvm, wait};

const ECHO: &str = r#"(print "~s~%" (command-line)) 42"#;
const POINT: &str = "(defclass *point* (*object*) ((x *integer*))) (print (x (make *point* (list 7))))";

#[test]
fn run_prints_only_what_the_program_does() {
    let folder = Folder::new().with("echo.dpvml", ECHO);
    assert_eq!(folder.run(&["run", "echo.dpvml"]).output(), "()\n");
    assert_eq!(folder.run(&["echo.dpvml"]).output(), "()\n");
    assert_eq!(folder.run(&["eval", "--file", "echo.dpvml"]).output(), "()\n42\n");
}

#[test]
fn eval_writes_the_last_value_unless_it_is_undefined() {
    for (code, output) in [(r#"1 "a\n""#, "\"a\\n\"\n"), ("*undefined*", ""), ("", ""), ("#f", "#f\n")] {
        assert_eq!(dpvm(&["eval", code]).output(), output);
    }
}

#[test]
fn code_may_start_with_a_hyphen() {
    for (code, output) in [("-5", "-5\n"), ("-2e3", "-2000.0\n"), ("-1 -2", "-2\n"), ("-", "#<primop ->\n")] {
        assert_eq!(dpvm(&["eval", code]).output(), output);
    }
}

#[test]
fn all_that_follows_the_file_is_the_programs() {
    let folder = Folder::new().with("echo.dpvml", ECHO);
    for command in [&["run"][..], &[], &["eval", "--file"]] {
        let args = [command, &["echo.dpvml", "--max-steps", "-h", "run", "--", ""]].concat();
        assert_holds(&folder.run(&args).output(), &[r#"("--max-steps" "-h" "run" "--" "")"#]);
    }
}

#[test]
fn a_hyphen_is_standard_input() {
    let folder = Folder::new();
    assert_eq!(folder.run_with_input(&["-", "a"], ECHO).output(), "(\"a\")\n");
    assert_eq!(folder.run_with_input(&["eval", "--file", "-"], "(+ 1 2)").output(), "3\n");
    assert_holds(&folder.run_with_input(&["run", "-"], "\n (car 1)").errors(1), &["<stdin>:2:2"]);
}

#[test]
fn a_program_reads_standard_input() {
    let ran = Folder::new().run_with_input(&["eval", "(list (read-line) (read-line) (read-line))"], "a\r\nb");
    assert_eq!(ran.output(), "(\"a\" \"b\" #f)\n");
}

#[test]
fn the_language_follows_the_extension_unless_it_is_given() {
    let folder = Folder::new().with("a.mmmool", POINT).with("a.mmmoo", POINT).with("a.txt", POINT);
    for args in [
        &["a.mmmool"][..],
        &["run", "a.mmmoo"],
        &["--lang", "mmmool", "a.txt"],
        &["eval", "--lang=mmmool", POINT],
    ] {
        assert_eq!(folder.run(args).output(), "7");
    }
    assert_holds(&folder.run(&["run", "--lang", "dpvml", "a.mmmool"]).errors(1), &["defclass"]);
}

#[test]
fn limits_may_stand_anywhere_before_the_file() {
    let folder = Folder::new().with("grow.dpvml", "(let loop ((l (list))) (loop (cons l l)))");
    for args in [["run", "--max-steps", "999"], ["--max-steps", "999", "run"]] {
        assert_holds(
            &folder.run(&[&args[..], &["grow.dpvml"]].concat()).errors(1),
            &["error[limit]", "999 steps"],
        );
    }
    assert_holds(&folder.run(&["--max-memory", "8M", "grow.dpvml"]).errors(1), &["error[limit]", "8 MiB"]);
}

#[test]
fn a_file_larger_than_the_memory_limit_is_not_run_in_part() {
    let folder = Folder::new().with("long.dpvml", format!("(print 1){}(print 2)", " ".repeat(2 << 20)));
    let ran = folder.run(&["--max-memory", "1M", "long.dpvml"]);
    assert_eq!(ran.stdout, "");
    assert_holds(&ran.errors(1), &["error[limit]"]);
}

#[test]
fn wrong_usage_and_unreadable_files_give_status_2() {
    for (args, complaint) in [
        (&["run"][..], "FILE"),
        (&["eval"], "CODE"),
        (&["eval", "1", "2"], "2"),
        (&["eval", "--bogus"], "--bogus"),
        (&["run", "--bogus", "x"], "--bogus"),
        (&["eval", "--max-memory", "lots", "1"], "64M"),
        (&["eval", "--max-steps", "many", "1"], "many"),
        (&["eval", "--lang", "cobol", "1"], "mmmool"),
        (&["absent.dpvml"], "cannot read absent.dpvml"),
        (&["eval", "--file", "."], "cannot read ."),
        (&["evla", "1"], "did you mean `dpvm eval`"),
    ] {
        assert_holds(&dpvm(args).errors(2), &[complaint]);
    }
}

#[test]
fn output_is_flushed_before_an_exit_or_a_report() {
    for (ending, status) in [("(exit 7)", 7), ("(car 1)", 1)] {
        let ran = dpvm(&["eval", &format!(r#"(print "so far") {ending}"#)]);
        assert_eq!((ran.status, ran.stdout.as_str()), (Some(status), "so far"));
    }
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let endless = r#"(let loop () (begin (with-failure list (lambda () (print "y~%"))) (loop)))"#;
    let folder = Folder::new().with("a.dpvml", "(define (f) 1)");
    for args in [
        &["eval", endless][..],
        &["eval", "1"],
        &["eval", "(print 1)"],
        &["graph", "a.dpvml"],
        &["doc"],
        &["completions", "bash"],
        &["--help"],
    ] {
        let (_, closed) = io::pipe().unwrap();
        let mut child = folder.command(args).stdout(closed).stderr(Stdio::piped()).spawn().unwrap();
        let (status, mut errors) = (wait(&mut child), String::new());
        child.stderr.unwrap().read_to_string(&mut errors).unwrap();
        assert_eq!((status, errors.as_str()), (Some(0), ""), "{args:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_io_failure() {
    for code in ["1", "(print 1)", "(print 1) (exit 0)"] {
        let full = std::fs::File::create("/dev/full").unwrap();
        let ran = Folder::new().command(&["eval", code]).stdout(full).output().unwrap();
        assert!(ran.status.code() == Some(1) && ran.stderr.starts_with(b"error[io]"), "{ran:?}");
    }
}

#[test]
#[cfg(unix)]
fn arguments_need_not_be_utf_8() {
    use std::os::unix::ffi::OsStrExt;
    let (folder, odd) = (Folder::new().with("echo.dpvml", ECHO), std::ffi::OsStr::from_bytes(b"a\xff"));
    assert_eq!(folder.run(&["echo.dpvml".as_ref(), odd]).output(), "(\"a\u{fffd}\")\n");
    assert_holds(&folder.run(&["eval".as_ref(), odd]).errors(1), &["error[syntax]"]);
    assert_holds(&folder.run(&[odd]).errors(2), &["cannot read"]);
    assert_holds(&folder.run(&["doc".as_ref(), odd]).errors(2), &["UTF-8"]);
}

#[test]
fn the_trace_goes_to_standard_error_and_changes_nothing() {
    let ran = dpvm(&["eval", "--trace", "(define (f n) (if (= n 0) 0 (+ 1234 (f (- n 1))))) (f 2)"]);
    assert_eq!(ran.stdout, "2468\n");
    assert_holds(&ran.errors(0), &["1234", "K"]);
}
