//! `dpvm check`.

use crate::support::{Folder, Ran, assert_holds, dpvm, files_in};

const FACT: &str =
    "(define (fact n) (-> (list-pred <integer>) <integer>) (if (< n 2) 1 (* n (fact (- n 1)))))\n";

const SHAPES: &str = "(defclass *shape* (*object*) ((name *string*)))
(defclass *round* (*shape*) ((radius *integer*)))
(defmethod area (s) (*round*) *integer* (* 3 (radius s)))\n";

fn check(name: &str, program: &str) -> Ran {
    Folder::new().with(name, program).run(&["check", name])
}

/// Each finding as `kind file:line:column`, in the order reported.
fn findings(ran: Ran) -> Vec<String> {
    assert_eq!(ran.stdout, "");
    let errors = ran.errors(1);
    let kinds = errors.lines().filter_map(|line| line.strip_prefix("error[")?.split(']').next());
    let places = errors.lines().filter_map(|line| line.trim_start().strip_prefix("--> "));
    kinds.zip(places).map(|(kind, place)| format!("{kind} {place}")).collect()
}

/// Asserts that each program, after the prelude, has just one finding, of the kind beside it.
fn assert_found(name: &str, prelude: &str, programs: &[(&str, &str)]) {
    for (kind, program) in programs {
        let ran = check(name, &format!("{prelude}{program}"));
        let is_one =
            ran.stderr.starts_with(&format!("error[{kind}]")) && ran.stderr.ends_with("\n1 problem found\n");
        assert!(ran.status == Some(1) && is_one, "{program}\n{}", ran.stderr);
    }
}

fn assert_clean(name: &str, prelude: &str, programs: &[&str]) {
    for program in programs {
        let ran = check(name, &format!("{prelude}{program}"));
        assert!(
            ran.status == Some(0) && ran.stdout.is_empty() && ran.stderr.is_empty(),
            "{program}\n{}",
            ran.stderr
        );
    }
}

#[test]
fn all_findings_are_reported_in_order() {
    let program =
        format!("{FACT}(fact \"x\")\n(define (f) (if))\n(define (g) (list (fcat 1) (fact 1 2)))\n(f)");
    let ran = check("p", &program);
    assert_holds(
        &ran.stderr,
        &["argument 1 of `fact` must satisfy <integer>", "did you mean `fact`", "4 problems"],
    );
    assert_eq!(findings(ran), ["predicate p:2:1", "syntax p:3:13", "unbound p:4:20", "arity p:4:28"]);
}

#[test]
fn each_sort_of_mistake_is_found() {
    assert_found(
        "p.dpvml",
        FACT,
        &[
            ("syntax", "(list 1"),
            ("syntax", "(define (f) (later 1)) (define-syntax (later x) x)"),
            ("limit", "(define-syntax (again) '(again)) (again)"),
            ("error", "(define-syntax (refuse) (error \"no\")) (refuse)"),
            ("arity", "(define-syntax (one x) x) (one)"),
            ("unbound", "(define (f) (set! nowhere 1))"),
            ("unbound", "(define (f x) (list x nowhere (current-scope)))"),
            ("unbound", "(define x nowhere) (fact x)"),
            ("arity", "(car)"),
            ("arity", "(dict-ref (dict) 1 2 3)"),
            ("arity", "(define (f) (let* ((g (lambda (x) x))) (g)))"),
            ("arity", "(let loop ((n 1)) (loop))"),
            ("call", "(define (f) (\"text\" 1))"),
            ("predicate", "(define (f s) (-> (list-pred <string>) <top>) (lambda () (fact s)))"),
            ("predicate", "(define (f n) (string-length (fact n)))"),
            ("predicate", "(define (f x) (-> <top> <integer>) (if x 1 \"two\"))"),
            ("predicate", "(define name \"n\") (fact name)"),
            ("predicate", "(define x <string> 1)"),
            ("predicate", "(define x <integer> 1) (define (f) (set! x \"s\"))"),
            ("predicate", "(let ((a 1) (b 2)) (list-pred <integer> <string>) a)"),
            ("predicate", "(let loop ((n 1)) (list-pred <integer>) (loop \"s\"))"),
            ("predicate", "(let () (begin (define-local x <string> 1) x))"),
            ("predicate", "(define (f) (print \"a\") 1)"),
            ("predicate", "(new-cell <string> 1)"),
            ("predicate", "(define (root n) (-> (list-pred (pred n (>= n 0))) <top>) n) (root -1)"),
            (
                "predicate",
                "(define (f l) (-> (list-pred (elt-pred <integer>)) <top>) l) (f (list (fact 1) \"s\"))",
            ),
            ("predicate", "(define (on f) (-> (list-pred (-> <top> <string>)) <top>) f) (on (lambda (x) x))"),
            ("predicate", "(define-syntax (wrong) '(fact \"x\")) (wrong)"),
            ("dispatch", "(define-method (f x) (-> (list-pred <integer>) <top>) x) (f \"s\")"),
        ],
    );
}

#[test]
fn what_may_well_succeed_raises_no_alarm() {
    assert_clean(
        "p.dpvml",
        FACT,
        &[
            "(define (f) (g)) (define (setup) (define (g) 1))",
            "(eval '(define x 1)) x",
            "(bind-in-scope (top-scope) \"x\" <top> 1) x",
            "(define (f) (begin (bind-in-scope (push-scope) 'x <top> 1) x))",
            "(define x \"s\") (set! x 1) (fact x)",
            "(fact 1) (define (fact a b) a) (fact 1 2)",
            "(car '(1)) (define (car) 0) (car)",
            "(define line (read-line)) (string-length line)",
            "(define c (new-cell <top> 0)) (set-cell! c \"s\") (define s (deref-cell c)) (string-length s)",
            "(define slow (let loop () (loop))) (fact slow)",
            "(let ((x 5)) (if (list? x) (car x) x))",
            "(let ((x #f)) (and x (fact x)))",
            "(define (sign n) (-> <top> <integer>) (cond ((< n 0) -1) ((>= n 0) 1)))",
            "(define (f) (-> <top> <integer>) (error \"no\"))",
            "(with-repair (lambda (f) 1) (lambda () (fact \"x\")))",
            "(define <t> (sub-pred (list))) (define s \"s\") (define (tag) (as <t> s)) (tag) (<t> s)",
            "(define <t> (sub-pred (list))) (define (declare) (add-implies! <integer> (list <t>))) (declare) (<t> 1)",
            "(define least 9) (define <big> (pred n (> n least))) (set! least 0) (<big> 1)",
            "(define-method (f x) 1) (define (more) (define-method (f x y) 2)) (more) (f 1 2)",
            "(define v (vector)) (vector-push! v 1) (define-syntax (first) (vector-ref v 0)) (fact (first))",
            "(define-syntax (drop) (shift k 0)) (drop)",
        ],
    );
}

#[test]
fn a_begin_may_use_the_macro_that_it_defines() {
    let program = "(begin (define-syntax (m x) (list 'quote x)) (m (a b)))";
    assert_clean("p.dpvml", "", &[program, &format!("(define-syntax (both) '{program}) (both)")]);
}

#[test]
fn the_examples_raise_no_alarm() {
    let examples = [files_in("spec/examples", "dpvml"), files_in("spec/examples", "mmmool")].concat();
    assert!(examples.len() > 5);
    for example in examples {
        assert_eq!(Folder::new().run(&["check".as_ref(), example.as_os_str()]).output(), "");
    }
}

#[test]
fn the_program_has_no_effect() {
    let effects = "(begin (print \"out\") (write-file \"made\" \"\") (read-line) (exit 3))";
    let program =
        format!("{effects} (define x {effects}) (import \"m\") (define-syntax (m) (print \"out\")) (m)");
    let folder = Folder::new().with("p", program).with("m", format!("{effects} (define y {effects})"));
    assert_eq!(folder.run(&["check", "p"]).output(), "");
    assert!(!folder.path().join("made").exists());
}

#[test]
fn imports_and_loads_are_followed() {
    let folder = Folder::new()
        .with("lib/m", format!("(export fact)\n{FACT}(define (hidden) nowhere)"))
        .with("lib/more", "(define (one x) x)")
        .with("p", "(import \"lib/m\" 'm)\n(load-dpvml-file \"lib/more\")\n(m:fact \"x\")\n(one)\n(hidden)");
    let expected = ["unbound lib/m:3:18", "predicate p:3:1", "arity p:4:1", "unbound p:5:2"];
    assert_eq!(findings(folder.run(&["check", "p"])), expected);
}

#[test]
fn a_bad_import_is_one_finding() {
    let folder = Folder::new().with("p", "(import \"absent\")\n(from-there)").with("q", "(import \"q\")");
    assert_eq!(findings(folder.run(&["check", "p"])), ["io p:1:1"]);
    assert_holds(&folder.run(&["check", "q"]).errors(1), &["cycle: q -> q", "1 problem"]);
}

#[test]
fn mmmool_is_checked_too() {
    assert_found(
        "p.mmmool",
        SHAPES,
        &[
            ("syntax", "(defmethod f (x) () *object* x) (f 1)"),
            ("unbound", "(defmethod f (x) (*square*) *object* x)"),
            ("unbound", "(defclass *disc* (*circle*) ())"),
            ("unbound", "(defmethod f (x) (*round*) *object* (diameter x))"),
            ("arity", "(make *round* (list 1))"),
            ("predicate", "(make *round* (list \"wide\" \"ring\"))"),
            ("predicate", "(defmethod f (x) (*round*) *integer* \"large\")"),
            ("predicate", "(let r *round* 1 r)"),
            ("dispatch", "(area 1 2)"),
            ("dispatch", "(define plain (make *shape* (list \"plain\"))) (area plain)"),
        ],
    );
    assert_clean(
        "p.mmmool",
        SHAPES,
        &[
            "(defmethod f (s) (*shape*) *integer* (area s)) (f (make *round* (list 1 \"ring\")))",
            "(defmethod setup () () *object* (defclass *late* (*object*) ((slot *object*)))) (setup) (slot (make *late* (list 1)))",
        ],
    );
}

#[test]
fn deep_and_wide_code_is_walked() {
    let deep = format!("{}\"x\"{}", "(+ 1 ".repeat(9_000), ")".repeat(9_000));
    let wide: String = (0..20_000).map(|index| format!("(define-local x{index} 1)")).collect();
    assert_eq!(findings(check("p", &format!("(let () <top> {wide}\n{deep})"))).len(), 1);
}

#[test]
fn an_unreadable_file_is_wrong_usage() {
    assert_holds(&dpvm(&["check", "absent"]).errors(2), &["cannot read"]);
}

#[test]
fn a_template_is_held_to_its_values() {
    let wrong = [
        "(print \"~a ~a\" 1)",
        "(define (f x) (format \"~a\" x x))",
        "(define (f ok) (assert ok \"~q\"))",
        "(error 1 2)",
    ];
    assert_found("p.dpvml", "", &wrong.map(|program| ("error", program)));
    let right = [
        "(print \"~a~~~%\" 1)",
        "(print 1)",
        "(define (f t) (print t 1))",
        "(assert #t \"~a\")",
        "(apply print \"~a\" '(1))",
    ];
    assert_clean("p.dpvml", "", &right);
}

/// A function of `x` that must give an integer.
fn function_of(pred: &str, body: &str) -> String {
    format!("(define (f x) (-> (list-pred {pred}) <integer>) {body})")
}

const DATA: &str = "(import 'forms)
(define <natural> (and-pred <integer> (pred n (>= n 0))))
(define <even> (pred n (= (mod n 2) 0)))
(define <odd> (pred n (= (mod n 2) 1)))
(define <colour> (equal-pred 'red 'green 'blue))
(define <expr> (recursive-pred 'expr (lambda (e)
  (or-pred <natural> (list-pred (eq-pred 'neg) e) (list-pred (eq-pred 'add) e e)))))
(define-record circle (radius <integer>))
(define-record square (side <integer>))
(define (small? n) (< n 5))\n";

/// Asserts that each function has just one finding, which says this.
fn assert_each_says(functions: &[(&str, &str, &str)]) {
    for (pred, body, words) in functions {
        let errors = check("p", &format!("{DATA}{}", function_of(pred, body))).errors(1);
        assert_holds(&errors, &["error[predicate]", words, "\n1 problem found"]);
    }
}

fn assert_all_clean(functions: &[(&str, &str)]) {
    let programs: Vec<String> = functions.iter().map(|(pred, body)| function_of(pred, body)).collect();
    assert_clean("p.dpvml", DATA, &programs.iter().map(String::as_str).collect::<Vec<_>>());
}

#[test]
fn a_missing_branch_is_found_if_it_can_be_reached() {
    assert_each_says(&[
        ("<integer>", "(if (> x 0) 1)", "counterexample: `x` is"),
        ("<natural>", "(when (> x 0) 1)", "`x` is 0"),
        ("<integer>", "(cond ((< x 0) -1) ((> x 0) 1))", "`x` is 0"),
        ("<colour>", "(case x ((red) 1) ((green) 2))", "blue"),
        ("<top>", "(if (> x 0) 1)", "counterexample: `x` is"),
    ]);
    assert_all_clean(&[
        ("<natural>", "(if (>= x 0) 1)"),
        ("<integer>", "(if (>= (* x x) 0) 1)"),
        ("<integer>", "(if (small? (mod x 2)) 1)"),
        ("(range-pred 1 9)", "(if (> x 0) 1)"),
        ("<number>", "(if (< x 0) -1 (if (>= x 0) 1))"),
        ("<integer>", "(cond ((small? x) 0) ((>= x 5) 1))"),
        ("<integer>", "(assert (> x 0)) (if (> x 0) 1)"),
        ("<list>", "(if (list? x) 1)"),
        ("<colour>", "(case x ((red green) 1) ((blue) 2))"),
    ]);
}

#[test]
fn a_match_must_cover_its_parameter() {
    assert_each_says(&[
        ("<colour>", "(match x ('red 1) ('blue 2))", "green"),
        ("<list>", "(match x ((list) 0) ((list a b . more) 2))", "does not cover"),
        ("(or-pred <circle> <square>)", "(match x ((circle r) r))", "<square>"),
        ("<natural>", "(match x (0 0) (1 1))", "`x` is 2"),
        ("<expr>", "(match x ((? <integer>) x) ((list 'add a b) 2))", "(list 'neg 0)"),
        ("(dict-pred 'on <boolean>)", "(match x ((dict 'on #t) 1))", "#f"),
    ]);
    assert_all_clean(&[
        ("<colour>", "(match x ('red 1) ('green 2) ('blue 3))"),
        ("<list>", "(match x ((list) 0) ((list a . more) 1))"),
        ("<integer>", "(match x ((? <even>) 0) ((? <odd>) 1))"),
        ("(and-pred <integer> (pred n (<= 0 n 1)))", "(match x (0 0) (1 1))"),
        ("<expr>", "(match x ((? <integer>) x) ((list 'neg a) 1) ((list 'add a b) 2))"),
        ("(or-pred <circle> <square>)", "(match x ((circle 0) 0) ((circle r) r) ((square s) s))"),
        ("<list>", "(if (null? x) 0 (match x ((list a . more) 1)))"),
        ("<integer>", "(if (small? x) 0 (match x ((? (range-pred 5 #f)) 1)))"),
        ("<list>", "(when (null? x) (error \"no\")) (match x ((list a . more) 1))"),
        ("<top>", "(match x (1 1))"),
        ("<list>", "(match (length x) (1 1))"),
    ]);
}

#[test]
fn a_clause_that_can_never_fit_is_found() {
    assert_each_says(&[
        ("<integer>", "(match x (\"one\" 1) (_ 0))", "the value satisfies <integer>"),
        ("<top>", "(match x ((list a . more) 1) ((list 1 2) 2) (_ 0))", "the clauses before it"),
        ("<top>", "(match x (y 1) (0 2))", "p:11:63"),
        ("<top>", "(match x ((? <string> (list)) 1) (_ 0))", "no value fits"),
    ]);
    assert_all_clean(&[
        ("<boolean>", "(match x (#t 1) (#f 0) (_ (error \"impossible\")))"),
        ("<top>", "(match 5 (\"five\" 1) (5 2))"),
        ("<top>", "(let ((y 5)) (match y ((? <string>) (string-length y)) (_ 0)))"),
    ]);
}

#[test]
fn the_predicates_for_data_are_checked() {
    let prelude = "(define (f d) (-> (list-pred (dict-pred 'age (range-pred 0 150))) (range-pred 0 9)) 1)
                   (define (g n) (-> (list-pred (range-pred 10 #f)) <top>) n)";
    let wrong = [
        "(f (dict 'age 151))",
        "(f (dict))",
        "(g 9)",
        "(define (h d) (g (f d)))",
        "(define c (equal-pred \"a\") \"b\")",
    ];
    assert_found("p.dpvml", prelude, &wrong.map(|program| ("predicate", program)));
    assert_clean("p.dpvml", prelude, &["(f (dict 'age 150)) (g 10)"]);
}

#[test]
fn the_standard_modules_are_known() {
    let wrong = [
        ("io", "(import 'jason) (json->value \"1\")"),
        ("arity", "(import 'json 'j) (j:json->value)"),
        ("unbound", "(import 'json) (json->valeu \"1\")"),
        ("predicate", "(import 'forms) (define-record point (x <integer>)) (point \"1\")"),
    ];
    assert_found("p.dpvml", "", &wrong);
}

#[test]
fn parameters_must_fit_their_args_pred() {
    let wrong = [
        "(define (f a b) (-> (list-pred <integer>) <top>) a)",
        "(lambda (a b . c) (-> (list-pred <top>) <top>) a)",
    ];
    assert_found("p.dpvml", "", &wrong.map(|program| ("arity", program)));
    let right = [
        "(lambda (a . b) (-> (list-pred <top> <top>) <top>) a)",
        "(lambda (a) (-> (or-pred (list-pred) (list-pred <top>)) <top>) a)",
    ];
    assert_clean("p.dpvml", "", &right);
}

#[test]
fn a_define_at_the_head_of_a_body_is_told_of_define_local() {
    let programs = [
        "(define (f) (define x 1) x)",
        "(define (f n) (define (g) 1) (g))",
        "(let loop ((a 1)) (define b (car '(2))) b)",
        "(lambda () (define line (read-line)) line)",
    ];
    for program in programs {
        assert_holds(&check("p", program).errors(1), &["`define-local`", "1 problem"]);
        assert_holds(&dpvm(&["eval", program]).errors(1), &["`define-local`"]);
    }
}

#[test]
fn checking_goes_on_past_what_cannot_be_read() {
    let program = "(define (open x)\n  (list x\n(open 1 2)\n(car))\n(list #\\a)\n(nowhere)";
    assert_eq!(
        findings(check("p", program)),
        ["syntax p:2:3", "arity p:4:1", "syntax p:4:6", "syntax p:5:7", "unbound p:6:2"]
    );
}

#[test]
fn thousands_of_findings_are_all_reported() {
    for body in ["(nowhere)", "(+ 1 \"a\")"] {
        let program: String = (0..3_000).map(|index| format!("(define (f{index}) {body})\n")).collect();
        let ran = check("p", &program);
        // Only so many get the search of the whole program that a note takes.
        assert!(ran.stderr.matches("the caller is to blame").count() < 1_000);
        assert_eq!(findings(ran).len(), 3_000);
    }
}

#[test]
fn a_branch_that_a_macro_provides_raises_no_alarm() {
    let prelude = "(define-syntax (plus a b)
                     `(let ((l ,a) (r ,b)) (if (check-pred <float> r) (fl+ l r) (string-append l r))))
                   (define-syntax (maybe test x) `(if ,test ,x 0))";
    let right = ["(define (f x) (plus 1.0 x))", "(define (f x) (plus \"a\" x))", "(plus 1.0 2.0)"];
    assert_clean("p.dpvml", prelude, &right);
    let wrong = ["(plus \"a\" 1.0)", "(define (f x) (maybe x (car 1)))"];
    assert_found("p.dpvml", prelude, &wrong.map(|program| ("predicate", program)));
}

#[test]
fn correct_lox_raises_no_alarm() {
    let language = concat!(env!("CARGO_MANIFEST_DIR"), "/spec/examples/lox/language.dpvml");
    let check = |program| Folder::new().with("p", program).run(&["check", "--lang", language, "p"]);
    let right = "fun f(x) { return 1 + x; } fun g(x) { return \"a\" + x; } fun h(x) { return 2 * x + 1; }";
    assert_eq!(check(right).output(), "");
    assert_holds(&check("fun f(x) { if (x) print \"a\" + 1; }").errors(1), &["two numbers or two strings"]);
}

#[test]
fn input_hides_only_what_may_depend_on_it() {
    let digit = "(define (f n) (-> (list-pred (range-pred 1 9)) <top>) (list n (read-line)))";
    let wrong = ["(f 10)", "(define line (read-line)) (f 10)", "(define n 0) (set! n 1) (f 10)"];
    assert_found("p.dpvml", digit, &wrong.map(|program| ("predicate", program)));
    assert_found("p.dpvml", "", &[("predicate", "(define x (range-pred 0 5) 7)")]);
    let right = [
        "(define n (count)) (define <p> (range-pred 0 n)) (<p> 1)",
        "(define (f n) (-> (list-pred (range-pred 0 (count))) <top>) n) (f 1)",
        "(define n 0) (set! n 5) (define <p> (range-pred 0 n)) (<p> 1)",
        "(define x (range-pred 0 (count)) 0) (set! x 1)",
    ];
    assert_clean("p.dpvml", "(define (count) (length (command-line)))", &right);
}

#[test]
fn a_long_match_is_checked_to_its_end() {
    for pattern in ["(list N y)", "(list 'opN y _)", "(dict \"k\" \"opN\" \"v\" y)"] {
        let clause = |n: usize| format!("({} y)\n", pattern.replace('N', &n.to_string()));
        let clauses: String = (0..400).chain([7]).map(clause).collect();
        let program = format!("(import 'forms) (define (f x) (match x\n{clauses}(_ 0)))");
        assert_eq!(findings(check("p", &program)), ["predicate p:402:1"]);
    }
}

#[test]
fn a_slip_from_scheme_is_named_first() {
    for (program, words) in [
        ("(let ((a 1)) (set! a 2) a)", "the first of several expressions is the predicate"),
        ("(cond (1 => -))", "`cond` has no clauses with an arrow"),
    ] {
        for errors in [check("p", program).errors(1), dpvm(&["eval", program]).errors(1)] {
            assert!(errors.starts_with(&format!("error[unbound]: {words}")), "{errors}");
        }
    }
}
