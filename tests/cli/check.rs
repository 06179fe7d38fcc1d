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
