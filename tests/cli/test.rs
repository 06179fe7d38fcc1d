//! `dpvm test`.

use crate::support::{Folder, assert_holds};

const MAGNITUDE: &str =
    "(define (magnitude n) (-> (list-pred <integer>) (pred r (>= r 0))) (if (< n -5) (- n) n))";

/// The status and the output of testing `program` with a fixed seed.
fn test(program: &str, more: &[&str]) -> (Option<i32>, String) {
    let ran =
        Folder::new().with("p.dpvml", program).run(&[&["test", "p.dpvml", "--seed", "1"], more].concat());
    (ran.status, ran.stdout)
}

#[track_caller]
fn passing_output(program: &str, more: &[&str]) -> String {
    let (status, output) = test(program, more);
    assert_eq!(status, Some(0), "{output}");
    output
}

/// The call that is reported, which must fail when it is pasted after the program.
#[track_caller]
fn failing_call(program: &str) -> String {
    let (status, output) = test(program, &[]);
    assert_eq!(status, Some(1), "{output}");
    let call = output.lines().skip_while(|line| !line.starts_with("FAILED")).nth(1).expect(&output).trim();
    let folder = Folder::new().with("p.dpvml", program).with("pasted.dpvml", format!("{program}\n{call}"));
    let reported = folder.run(&["test", "p.dpvml", "--seed", "1"]).errors(1);
    let pasted = folder.run(&["run", "--max-steps", "20000000", "pasted.dpvml"]).errors(1);
    assert_eq!(pasted.lines().next(), reported.lines().next());
    call.to_owned()
}

#[test]
fn a_fault_is_shrunk_whatever_the_seed() {
    let folder = Folder::new().with("p.dpvml", MAGNITUDE);
    for seed in ["2", "3", "4", "5"] {
        let ran = folder.run(&["test", "p.dpvml", "--seed", seed]);
        assert_holds(&ran.stdout, &["(magnitude -1)", &format!("--seed {seed}"), "1 failed"]);
        assert_holds(&ran.errors(1), &["error[predicate]", "p.dpvml:1:1"]);
    }
}

#[test]
fn the_seed_that_is_printed_repeats_the_run() {
    let program = "(define calls 0)
        (define (f n) (-> (list-pred <integer>) <top>) (when (> (set! calls (+ calls (abs n))) 500) (error \"~a\" calls)))";
    let folder = Folder::new().with("p.dpvml", program);
    let first = folder.run(&["test", "p.dpvml"]);
    let again = folder.run(&["test", "p.dpvml", "--seed", first.stdout.split_whitespace().last().unwrap()]);
    assert_eq!((first.stdout, first.stderr), (again.stdout, again.stderr));
}

#[test]
fn every_sort_of_argument_shrinks_to_a_call_that_can_be_pasted() {
    let cases = [
        ("(elt-pred <integer>)", "(< (length x) 2)", "(f (list 0 0))"),
        ("(list*-pred <boolean> <string>)", "(null? (cdr x))", "(f (list #f \"\"))"),
        ("<string>", "(< (string-length x) 2)", "(f \"aa\")"),
        ("<float>", "(< x 1)", "(f 1.0)"),
        ("(or-pred (eq-pred 'on) (eq-pred 'off))", "(eq? x 'on)", "(f 'off)"),
        ("(and-pred <integer> (pred n (= (mod n 3) 1)))", "(< x 50)", "(f 52)"),
        ("(not-pred <integer>)", "(not (check-pred <vector> x))", "(f (vector))"),
        ("(-> (list-pred <string>) <integer>)", "(< (x \"\") 3)", "(f (lambda args (-> <top> <integer>) 3))"),
        (
            "(-> (list-pred) (pred n (> n 4)))",
            "#f",
            "(f (let ((result 5)) (lambda args (-> <top> (eq-pred result)) result)))",
        ),
    ];
    for (pred, claim, call) in cases {
        let program = format!("(define (f x) (-> (list-pred {pred}) <top>) (assert {claim} \"no\"))");
        assert_eq!(failing_call(&program), call);
    }
}

#[test]
fn rest_parameters_and_whole_list_predicates_are_drawn() {
    assert_eq!(failing_call("(define (f . xs) (-> (elt-pred <integer>) <top>) (car xs))"), "(f)");
    let ordered = "(define (f a b) (-> (pred args (apply < args)) (pred d (> d 1))) (if (< a 0) 2 1))";
    assert_eq!(failing_call(ordered), "(f 0 1)");
}

#[test]
fn sound_functions_pass_quietly_in_the_order_of_the_source() {
    let program = "(define (twice n) (-> (list-pred <integer>) <integer>) (print \"noise\") (* 2 n))
                   (define (any x) (-> (list-pred <top>) <string>) (format \"~s\" x))
                   (print \"noise\") (exit 0)";
    let output = passing_output(program, &["--cases", "300"]);
    assert_eq!(output, "ok        twice: 300 cases\nok        any: 300 cases\n2 passed; seed 1\n");
    assert_eq!(
        passing_output(program, &["any", "--cases", "1"]),
        "ok        any: 1 case\n1 passed; seed 1\n"
    );
}

#[test]
fn a_function_with_no_arguments_to_be_found_is_untested() {
    let program = "(define <token> (sub-pred (list <list>)))
        (define (spend n t) (-> (list-pred <integer> <token>) <top>) n)
        (define (rare n) (-> (list-pred (pred n (= (* n n) 15241578750190521))) <top>) n)
        (define (stuck n) (-> (list-pred (pred n (let loop () (loop)))) <top>) n)
        (define (bare n) (+ n 1))";
    let output = passing_output(program, &["--max-steps", "100000"]);
    assert_holds(
        &output,
        &["spend: found no value for <token>", "(= (* n n) 15241578750190521)", "bare: it declares no"],
    );
    assert!(output.ends_with("\n4 untested; seed 1\n"), "{output}");
    assert_eq!(test(program, &["bare"]).0, Some(1));
}

#[test]
fn a_pass_says_what_it_could_not_draw() {
    let program = "(define <token> (sub-pred (list)))
        (define (count l) (-> (list-pred (elt-pred <token>)) <integer>) (length l))";
    assert_holds(&passing_output(program, &[]), &["ok ", "or none, for <token>"]);
}

#[test]
fn a_program_supplies_generators_for_its_own_predicates() {
    let program = "(define <tree> (sub-pred (list <list>)))
        (define <leaf> (sub-pred (list <tree>)))
        (define (generate-leaf n) (-> (list-pred <integer>) <leaf>) (as <leaf> (list n)))
        (define (generate-fork a b) (-> (list-pred <tree> <tree>) <tree>) (as <tree> (list a b)))
        (define (leftmost t) (-> (list-pred <tree>) <integer>) (car t))";
    assert_eq!(failing_call(program), "(leftmost (generate-fork (generate-leaf 0) (generate-leaf 0)))");
    assert_eq!(Folder::new().with("p.dpvml", program).run(&["run", "p.dpvml"]).output(), "");
}

#[test]
fn each_method_of_a_generic_is_tested() {
    let program = "(define-method (size x) (-> (list-pred <string>) <integer>) (string-length x))
                   (define-method (size x) (-> (list-pred <list>) <integer>) (+ 1 (size (cdr x))))";
    assert_eq!(failing_call(program), "(size (list))");
    assert_holds(&test(program, &[]).1, &["ok        size on (list-pred <string>)", "1 passed, 1 failed"]);
}

#[test]
fn an_endless_call_fails_and_a_slow_one_is_cut_short() {
    let endless = "(define (down n) (-> (list-pred <integer>) <top>) (if (= n 0) 0 (down (- n 1))))";
    let (status, output) = test(endless, &["--max-steps", "20000"]);
    assert_eq!(status, Some(1));
    assert_holds(&output, &["(down -1)"]);
    let slow = "(define (fib n) (-> (list-pred <integer>) <integer>) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))";
    assert_holds(&passing_output(slow, &["--max-steps", "20000"]), &["over 20000 steps were cut short"]);
}

#[test]
fn calls_cannot_use_files_or_exit_but_loading_can_import() {
    let program = "(import \"library.dpvml\")
        (define (save s) (-> (list-pred <string>) <top>) (write-file \"saved.txt\" s))
        (define (leave) (-> (list-pred) <top>) (exit 0))";
    let library = "(export broken) (define (broken n) (-> (list-pred <integer>) <string>) n)";
    let folder = Folder::new().with("p.dpvml", program).with("library.dpvml", library);
    let ran = folder.run(&["test", "p.dpvml"]);
    assert_holds(&ran.stdout, &["(save \"\")", "(leave)", "\n2 failed"]);
    assert_holds(&ran.errors(1), &["error[io]"]);
    assert!(!folder.path().join("saved.txt").exists());
}

#[test]
fn minimmool_methods_are_tested() {
    let program = "(defmethod half (n) (*integer*) *integer* (quotient 10 n))";
    let ran = Folder::new().with("p.mmmool", program).run(&["test", "p.mmmool", "--seed", "1"]);
    assert_holds(&ran.stdout, &["(half 0)"]);
}

#[test]
fn mistakes_in_the_command_or_the_program_are_reported() {
    let folder = Folder::new().with("p.dpvml", MAGNITUDE).with("broken.dpvml", "(car 1)");
    assert_holds(&folder.run(&["test", "p.dpvml", "magnitud"]).errors(2), &["did you mean `magnitude`"]);
    assert_holds(&folder.run(&["test", "p.dpvml", "--cases", "0"]).errors(2), &["--cases"]);
    assert_holds(&folder.run(&["test", "absent.dpvml"]).errors(2), &["cannot read"]);
    assert_holds(&folder.run(&["test", "broken.dpvml"]).errors(1), &["error[predicate]"]);
}

/// A function of one argument that fails unless `claim` holds.
fn claiming(pred: &str, claim: &str) -> String {
    format!("(define (f x) (-> (list-pred {pred}) <top>) (assert {claim} \"no\"))")
}

#[test]
fn ranges_are_drawn_across_and_at_their_ends_whatever_the_seed() {
    // Each bound is hidden from the function's own hints.
    let cases = [
        ("(and-pred <float> (pred x (<= 0.0 x 100.0)))", "(< (fl* x x) 2500.0)", "(f 50.0)"),
        ("(and-pred <integer> (pred n (<= 0 n 100)))", "(< (* x x) 10000)", "(f 100)"),
        ("(range-pred 5000 9000000)", "(< (* x 2) 18000000)", "(f 9000000)"),
        ("(flrange-pred 0.0 0.001)", "(< (fl* x 1000.0) 1)", "(f 0.001)"),
        (
            "(let ((least 70000)) (pred n (and (<integer> n) (<= least n 70009))))",
            "(> (* 2 x) 140000)",
            "(f 70000)",
        ),
    ];
    for (pred, claim, call) in cases {
        let folder = Folder::new().with("p.dpvml", claiming(pred, claim));
        for seed in ["1", "2", "3", "4"] {
            assert_holds(&folder.run(&["test", "p.dpvml", "--seed", seed]).stdout, &[call]);
        }
    }
}

#[test]
fn the_constants_in_code_are_hints() {
    let cases = [
        ("(pred n (eq? n 123456789))", "#f", "(f 123456789)"),
        ("(pred s (member s '(north south)))", "(eq? x 'north)", "(f 'south)"),
        ("(and-pred <string> (pred s (string-prefix? s \"id-\")))", "#f", "(f \"id-\")"),
        (
            "(and-pred <string> (pred s (= (string-length s) 40)))",
            "#f",
            &format!("(f \"{}\")", "a".repeat(40)),
        ),
    ];
    for (pred, claim, call) in cases {
        assert_eq!(failing_call(&claiming(pred, claim)), call);
    }
}

#[test]
fn the_predicates_for_data_are_drawn() {
    let prelude = "(import 'forms) (define shape '(pair a b)) (define-record point (x (range-pred 3 9)))
        (define <tree> (recursive-pred 'tree (lambda (t) (or-pred <integer> (list-pred t t t)))))\n";
    let cases = [
        ("(equal-pred \"a\" '(1 \"b\"))", "(not (list? x))", "(f (list 1 \"b\"))"),
        (
            "(dict-pred 'a <integer> (optional-key \"b\") <string>)",
            "(= (dict-size x) 1)",
            "(f (dict 'a 0 \"b\" \"\"))",
        ),
        ("(entry-pred <integer> <boolean>)", "(= (dict-size x) 0)", "(f (dict 0 #f))"),
        (
            "(record-pred shape <integer> <string>)",
            "(< (record-ref x 0) 2)",
            "(f (make-record shape (list 2 \"\")))",
        ),
        ("(and-pred <cell> (content-pred <integer>))", "(< (deref-cell x) 2)", "(f (new-cell <integer> 2))"),
        ("<tree>", "(not (and (list? x) (list? (car x))))", "(f (list (list 0 0 0) 0 0))"),
        ("<point>", "(< (point-x x) 5)", "(f (point 5))"),
    ];
    for (pred, claim, call) in cases {
        assert_eq!(failing_call(&format!("{prelude}{}", claiming(pred, claim))), call);
        let output = passing_output(&format!("{prelude}{}", claiming(pred, "#t")), &["f", "--cases", "30"]);
        assert_eq!(output, "ok        f: 30 cases\n1 passed; seed 1\n");
    }
}

#[test]
fn loading_changes_nothing_on_disk_but_sees_its_own_writes() {
    let program =
        "(write-file \"kept\" \"new\") (write-file \"made\" \"\") (define text (read-file \"kept\"))
        (define (f) (-> (list-pred) (equal-pred \"new\")) text)";
    let folder = Folder::new().with("p.dpvml", program).with("kept", "old");
    assert_holds(&folder.run(&["test", "p.dpvml"]).output(), &["1 passed"]);
    assert_eq!(std::fs::read_to_string(folder.path().join("kept")).unwrap(), "old");
    assert!(!folder.path().join("made").exists());
}

#[test]
fn a_failing_top_level_form_does_not_prevent_the_tests() {
    let folder =
        Folder::new().with("p.dpvml", format!("(car (command-line))\n(exit 2)\n{}", claiming("<top>", "#t")));
    let ran = folder.run(&["test", "p.dpvml"]);
    assert_holds(&ran.stdout, &["1 passed; 2 top-level forms failed"]);
    assert_holds(&ran.errors(1), &["p.dpvml:1:1", "status 2"]);
}

#[test]
fn the_environment_does_not_change_what_a_seed_does() {
    let program = "(define sum 0) (define (f n) (-> (list-pred <integer>) <top>) (assert (< (set! sum (+ sum (abs n))) 999) \"~a\" sum))";
    let folder = Folder::new().with("p.dpvml", program);
    let run = |variables: &[(&str, &str)]| {
        folder.command(&["test", "p.dpvml", "--seed", "1"]).envs(variables.iter().copied()).output().unwrap()
    };
    assert_eq!(
        run(&[("PROPTEST_RNG_ALGORITHM", "xs"), ("PROPTEST_RNG_SEED", "5"), ("PROPTEST_CASES", "1")]),
        run(&[])
    );
}

#[test]
fn tables_and_infinities_are_drawn() {
    let call = failing_call("(define (size t) (-> (list-pred <table>) (range-pred 0 1)) (table-size t))");
    assert_holds(&call, &["new-table"]);
    let call = failing_call("(define (f x) (-> (list-pred (flrange-pred +inf.0 #f)) <integer>) x)");
    assert_eq!(call, "(f +inf.0)");
}
