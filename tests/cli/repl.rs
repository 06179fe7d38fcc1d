//! The REPL with piped input.

use crate::support::{Folder, assert_holds};

fn replies(args: &[&str], input: &str) -> String {
    Folder::new().run_with_input(args, input).output()
}

#[test]
fn there_is_one_result_a_line_and_no_prompt() {
    let input = "(define x 2) \"a\"\n\n; note\n(+ x\n   1)\n#| long\n note |# *undefined*\n'(a . b)";
    for args in [&["repl"][..], &[], &["repl", "--collect-always"]] {
        assert_eq!(replies(args, input), "2\n\"a\"\n3\n(a . b)\n");
    }
}

#[test]
fn a_result_starts_its_own_line() {
    assert_eq!(replies(&[], "(print \"a\")\n(begin (print \"b\") 1)\n"), "a\nb\n1\n");
}

#[test]
fn a_failure_ends_only_its_entry() {
    let input = "(define x 1) (car x) (define x 2)\n)\n(let loop () (loop))\nx\n(unfinished\n";
    let ran = Folder::new().run_with_input(&["repl", "--max-steps", "10000"], input);
    assert_eq!(ran.stdout, "1\n1\n");
    let errors = ran.errors(0);
    let kinds: Vec<_> =
        errors.lines().filter_map(|line| line.strip_prefix("error[")?.split(']').next()).collect();
    assert_eq!(kinds, ["predicate", "syntax", "limit", "syntax"]);
}

#[test]
fn help_needs_no_comma_unless_it_is_a_variable() {
    assert_holds(&replies(&[], "help\n"), &[",doc  NAME"]);
    assert_eq!(replies(&[], "(define help 1)\nhelp\n"), "1\n1\n");
}

#[test]
fn read_line_takes_just_the_next_line() {
    assert_eq!(replies(&[], "(read-line)\nsome text\n2\n"), "\"some text\"\n2\n");
}

#[test]
fn bye_quit_and_exit_leave() {
    assert_eq!(replies(&[], "1\nbye\n2\n"), "1\n");
    assert_eq!(replies(&["--lang", "mmmool"], "dpvml\n,quit\n2\n"), "");
    assert_eq!(Folder::new().run_with_input(&["repl"], "(exit 3)\n2\n").status, Some(3));
}

#[test]
fn dpvml_and_minimmool_share_a_machine() {
    let input =
        "(define a 20)\ndpvml\n(define b ((lambda (n) (+ n 1)) a))\nbye\n(let c *integer* b (+ c c))\n";
    assert_eq!(replies(&["repl", "--lang", "mmmool"], input), "20\n21\n42\n");
}

#[test]
fn load_keeps_definitions_and_doc_describes_them() {
    let library = "\n(define (area w . more) (-> (elt-pred <integer>) <integer>) (apply * w more))\n\
                   (define-method (size x) (-> (list-pred <string>) <top>) 1)\n(define limit 10)";
    let input = ",load my lib.dpvml\n(area 2 3)\n,doc area\n,doc size\n,doc limit\n,help\n";
    let output = Folder::new().with("my lib.dpvml", library).run_with_input(&["repl"], input).output();
    assert_holds(
        &output,
        &["10\n6\n(area w . more)\n  (-> (elt-pred <integer>) <integer>)\n", "my lib.dpvml:2:1"],
    );
    assert_holds(&output, &["generic function", "(size x)", "holds 10", ",load FILE"]);
}

#[test]
fn a_wrong_command_is_named_and_the_repl_goes_on() {
    let ran =
        Folder::new().run_with_input(&["repl"], b",frob (\n,doc\n,doc nothing-here\n,load absent\n\xff\n1\n");
    assert_eq!(ran.stdout, "1\n");
    assert_holds(
        &ran.errors(0),
        &["`,frob`", "needs a NAME", "nothing-here", "cannot read absent", "error[syntax]"],
    );
}

#[test]
fn doc_knows_minimmool() {
    let output =
        replies(&["repl", "--lang", "mmmool"], ",doc defclass\n,doc let\n1\n,doc make\ndpvml\n,doc let\n");
    assert_holds(
        &output,
        &["(defclass name (super", "(let name class value body)", "A new instance", "(let loop (("],
    );
}

#[test]
fn a_form_of_very_many_lines_is_read() {
    assert_eq!(
        replies(&[], &format!("(length '(\n{}))\n2\n", "(\")\" a) ; )\n".repeat(30_000))),
        "30000\n2\n"
    );
}
