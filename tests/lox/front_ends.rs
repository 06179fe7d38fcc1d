//! `--lang FILE.dpvml` with front ends other than Lox.

use std::fs::read_to_string;

use crate::support::{Folder, Ran, assert_holds, repository};

fn with_language(language: &str, command: &str, program: &str) -> Ran {
    let folder = Folder::new().with("language.dpvml", language).with("main.txt", program);
    let file = if command == "repl" { &[][..] } else { &["main.txt"] };
    folder.run_with_input(&[&[command, "--lang", "language.dpvml"], file].concat(), program)
}

fn postfix(command: &str, program: &str) -> Ran {
    with_language(
        &read_to_string(repository("spec/examples/postfix/language.dpvml")).unwrap(),
        command,
        program,
    )
}

#[test]
fn translate_is_all_that_a_language_needs() {
    assert_eq!(postfix("run", "1 2 + 4 *\n\n5 6").output(), "(12)\n(5 6)\n");
    assert_eq!(postfix("repl", "1 +\n2 3 *\n").stdout, "(6)\n");
}

#[test]
fn reports_point_into_the_users_source() {
    let ran = postfix("run", "1\n7 0 quotient");
    assert_eq!(ran.stdout, "(1)\n");
    assert_holds(&ran.errors(1), &["error[range]", "main.txt:2:5", "7 0 quotient"]);
    assert_holds(
        &postfix("run", "1\n2 +").errors(1),
        &["error[syntax]: this needs two operands", "main.txt:2:3"],
    );
}

#[test]
fn a_failure_in_a_helper_is_placed_at_its_call_and_reworded() {
    let language = r#"(export translate describe)
        (define (helper x) (list (car x)))
        (define (describe failure) (format "~a is no list" (failure-value failure)))
        (define (translate source)
          `((define (inner) ,(code-at (place-within source 0 3) `(list (,helper 1))))
            ,(code-at (place-within source 4 7) '(list (inner)))))"#;
    let report = with_language(language, "run", "one\ntwo").errors(1);
    assert_holds(
        &report,
        &["error[predicate]: 1 is no list", "--> main.txt:1:1", "called from main.txt:2:1"],
    );
    assert!(!report.contains("language.dpvml"), "{report}");
}

#[test]
fn a_fault_of_the_language_is_shown_in_its_module() {
    let report = |language| with_language(language, "run", "").errors(1);
    assert_holds(&report("(export translate)\n(define (translate s) (car s))"), &["language.dpvml:2:23"]);
    assert_holds(&report("(define (translate s) '())"), &["does not export `translate`"]);
    assert_holds(&report("(export translate) (define (translate s) 1)"), &["`translate`", "<list>"]);
    let language = "(export translate report) (define (translate s) '((car 1))) (define (report f) 'done)";
    assert_holds(&report(language), &["`report` must give #f or an exit status"]);
    assert_holds(
        &Folder::new().run(&["eval", "--lang", "no.dpvml", "1"]).errors(2),
        &["cannot read no.dpvml"],
    );
}

#[test]
fn a_program_may_exit() {
    let language = "(export translate report) (define (translate s) '((exit 3))) (define (report f) 9)";
    assert_eq!(with_language(language, "run", "").errors(3), "");
}
