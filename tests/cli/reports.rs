//! The reports of uncaught failures.

use crate::support::{Folder, assert_holds};

/// The report of `program`, which must not depend on the optimiser.
#[track_caller]
fn report_in(folder: Folder, file: &str, program: &str) -> String {
    let folder = folder.with(file, program);
    let report = folder.run(&["run", file]).errors(1);
    let opening = |report: &str| report.lines().take(2).map(String::from).collect::<Vec<_>>();
    assert_eq!(opening(&report), opening(&folder.run(&["run", "--no-optimize", file]).errors(1)));
    report
}

#[track_caller]
fn report(program: &str) -> String {
    report_in(Folder::new(), "p.dpvml", program)
}

#[test]
fn the_manual_shows_a_true_report() {
    let manual = include_str!("../../spec/cli.md");
    let (_, section) = manual.split_once("## Failure reports").unwrap();
    let mut blocks = section.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap().1);
    let (program, shown) = (blocks.next().unwrap(), blocks.next().unwrap());
    assert_eq!(report_in(Folder::new(), "orders.dpvml", program), shown);
}

#[test]
fn the_first_line_is_the_kind_and_the_message() {
    assert!(report(r#"(error "bad ~a" 7)"#).starts_with("error[error]: bad 7\n"));
}

#[test]
fn a_bad_result_blames_the_callee() {
    let report = report("(define (name n)\n  (-> (list-pred <integer>) <string>)\n  n)\n(name 1)");
    assert_holds(
        &report,
        &["the result of `name`", "p.dpvml:1:1", "declared here", "the callee, `name`, is to blame"],
    );
}

#[test]
fn a_long_value_is_elided_and_its_bad_part_is_found() {
    let report = report(
        "(define (f l) (-> (list-pred (elt-pred <integer>)) <top>) l)\n(f (append (range 1 70000) '(x)))",
    );
    assert_holds(&report, &["element 70000 of argument 1 is x, which does not satisfy <integer>"]);
    assert!(report.len() < 1000, "{report}");
}

#[test]
fn the_path_goes_through_combinations() {
    let row = "(or-pred <string> (and-pred (list-pred <top> <symbol>) (pred x #t)))";
    let report = report(&format!(r#"(define rows (elt-pred {row}) '("a" "b" (1 2)))"#));
    assert_holds(&report, &["element 2 of element 3 of the value of `rows` is 2"]);
}

#[test]
fn a_report_runs_no_predicate_again() {
    let ran = Folder::new().run(&["eval", r#"((list-pred <top> (pred x (print "ran") #f)) '(1 2))"#]);
    assert_eq!(ran.stdout, "ran");
    assert_holds(&ran.errors(1), &["element 2 of"]);
}

#[test]
fn a_reason_is_given_where_the_value_does_not_show_it() {
    assert_holds(&report("((list-pred <top> <top>) '(1))"), &["length is 1, but must be 2"]);
    assert_holds(
        &report("((-> (list-pred <string>) <top>) car)"),
        &["has the fun-pred (-> (list-pred <list>) <top>)"],
    );
    assert_holds(&report("((sub-pred (list <integer>)) 1)"), &["`as`"]);
}

#[test]
fn a_predicate_declared_in_another_file_is_shown_there() {
    let folder =
        Folder::new().with("lib.dpvml", "(export f)\n(define (f n) (-> (list-pred <integer>) <top>) n)");
    assert_holds(
        &report_in(folder, "p.dpvml", "(import \"lib.dpvml\")\n(f #t)"),
        &["p.dpvml:2:1", "lib.dpvml:2:15"],
    );
}

#[test]
fn a_deep_recursion_has_a_short_trace() {
    let report = report("(define (down n) (if (= n 0) (car n) (+ 1 (down (- n 1)))))\n(down 100000)");
    assert_eq!(report.matches("called from p.dpvml:1:43, in `down`").count(), 1, "{report}");
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    for (program, advice) in [
        ("(lenght '(1))", "did you mean `length`"),
        ("(define total 1) totla", "did you mean `total`"),
        ("(define (f width) (let ((height 2)) (* widht height))) (f 1)", "did you mean `width`"),
        ("(lamda (x) x)", "did you mean `lambda`"),
        ("(display 1)", "use `print`"),
        ("(f) (define (f) 1)", "it is bound here"),
    ] {
        assert_holds(&report(program), &[advice]);
    }
    assert!(!report("(define (f width) 1) widht").contains("did you mean"));
}

#[test]
fn mixing_integers_and_floats_gets_help() {
    for (program, name) in
        [("(+ 1 2.0)", "`fl+`"), ("(apply * '(1.5))", "`fl*`"), ("(fl/ 1.0 2)", "`integer->float`")]
    {
        assert_holds(&report(program), &[name]);
    }
}

#[test]
fn an_instance_is_named_by_its_class() {
    let program = "(defclass *dog* (*object*) ())\n(let n *integer* (make *dog* (list)) n)";
    let report = report_in(Folder::new(), "p.mmmool", program);
    assert_holds(&report, &["p.mmmool:2:1", "an instance of *dog*"]);
    assert!(!report.contains("record"), "{report}");
}

#[test]
fn the_mark_lines_up_under_tabs_and_wide_characters() {
    let report = report("\t\"世界\" (car 1)");
    assert_holds(&report, &["p.dpvml:1:7", "|     \"世界\" (car 1)\n", "|            ^^^^^^^\n"]);
}

#[test]
fn a_very_long_line_is_cut_around_the_place() {
    let filler = "\"é世\" ".repeat(20_000);
    for program in [format!("{filler}(car 1) {filler}"), format!("(car 1 {filler})")] {
        let report = report(&program);
        assert!(report.contains("(car 1") && report.len() < 2000, "{report}");
    }
}

#[test]
fn data_cannot_steer_the_terminal() {
    let report = report(r#"((elt-pred <integer>) (list (string->symbol "\u{1b}[31m")))"#);
    assert!(!report.contains('\x1b'), "{report:?}");
}

#[test]
fn an_unclosed_bracket_is_pointed_at() {
    assert_holds(&report("1\n  (list 2\n3\n"), &["error[syntax]", "p.dpvml:2:3"]);
}
