//! Rules that a program cannot waive.

use dpvm::{Blame, Error, FailureKind, Language, Machine, Program, Value};

use super::failure;

const RULES: &str = "
    (define most 999)
    (define-method (in-range? n) (-> (list-pred <number>) <top>) (<= 1 n most))
    (define checks (list (lambda (n) (in-range? n))))
    (define <quantity> (and-pred <integer> (pred n (every? (lambda (check) (check n)) checks))))
    (define <approved> (named-sub-pred (list <list>) \"<approved>\"))
    (define (total quantities) (-> (list-pred (elt-pred <quantity>)) <integer>) (fold + 0 quantities))
    (define <digit> (range-pred 0 9))
    (define <form> (recursive-pred \"<form>\" (lambda (self) (dict-pred 'n <quantity> (optional-key 'sub) self))))
    (define (file form digit) (-> (list-pred <form> <digit>) <top>) form)
    (define (release order) (-> (list-pred <approved>) <top>) order)";

fn shop(optimize: bool) -> Machine {
    let module = "(export most) (define most 9999)";
    let mut machine = Machine::builder().optimize(optimize).module("limits", module).build();
    machine.eval::<()>(RULES).unwrap();
    machine.register("ship", "(-> (list-pred <quantity>) <integer>)", |_, (n,): (i64,)| Ok(n)).unwrap();
    machine
}

fn protected_shop(optimize: bool) -> Machine {
    let mut machine = shop(optimize);
    ["ship", "total", "release", "file"].into_iter().for_each(|name| machine.protect(name).unwrap());
    machine
}

/// Each gets a bad value past a rule that is not protected.
const WAIVERS: &[&str] = &[
    "(ship (as <quantity> -5))",
    "(ship (car (map (curry as <quantity>) '(-5))))",
    "(ship (as (sub-pred (list <quantity>)) -5))",
    "(ship (as (eq-pred 5) -5))",
    "(define s (sub-pred '())) (define n (as s -5)) (add-implies! s (list <quantity>)) (ship n)",
    "(define s (sub-pred '())) (define n (as s -5)) (add-implies! s (list <bottom>)) (ship n)",
    "(add-implies! <integer> (list <quantity>)) (ship -5)",
    "(total (as (elt-pred <quantity>) (list -5)))",
    "(total (as (list-pred) (list -5)))",
    "(file (dict 'n 1) (as (range-pred 1 2) 10))",
    "(file (dict 'n 1 'sub (as <form> (dict))) 1)",
    "(release (as <approved> (list 1)))",
    "(release (as (sub-pred (list <approved>)) (list 1)))",
    "(define most 9999) (ship 5000)",
    "(set! most 9999) (ship 5000)",
    "(for-each (lambda (n) (set! most (if (< n 5000) 999 n))) (range 0 5001)) (ship 5000)",
    "(define most 999) (for-each (lambda (n) (set! most (max 999 n))) (range 0 5001)) (ship 5000)",
    "(eval '(set! most 9999) (current-scope)) (ship 5000)",
    "(bind-in-scope (top-scope) 'most <top> 9999) (ship 5000)",
    "(import \"limits\") (ship 5000)",
    "(define (<= a b c) #t) (ship -5)",
    "(define (every? f list) #t) (ship -5)",
    "(define-method (<= a b c) (-> (list-pred <integer> <integer> <integer>) <top>) #t) (ship -5)",
    "(define-method (in-range? n) (-> (list-pred <integer>) <top>) #t) (ship -5)",
    "(add-method! in-range? (lambda (n) (-> (list-pred <integer>) <top>) #t)) (ship -5)",
];

#[test]
fn nothing_gets_a_bad_value_past_a_protected_rule() {
    for (code, optimize) in WAIVERS.iter().flat_map(|code| [(code, true), (code, false)]) {
        shop(optimize).eval::<()>(code).expect(code);
        let mut machine = protected_shop(optimize);
        machine.eval::<()>(code).expect_err(code);
        assert_eq!(machine.eval::<i64>("(+ (ship 999) (total '(1 2)))").unwrap(), 1002);
        for bad in ["(ship -5)", "(ship 5000)", "(total '(-5))"] {
            assert_eq!(machine.eval::<()>(bad).unwrap_err().blame(), Some(Blame::Caller), "{code} {bad}");
        }
    }
}

#[test]
fn code_that_was_hot_before_is_held_to_the_rule() {
    let mut machine = shop(true);
    let hot = "(define (forge n) (as <quantity> n)) (define (allow n) (set! most n))
               (for-each (lambda (i) (begin (ship (forge -5)) (allow (+ 999 (- 4999 i))))) (range 0 5000))";
    machine.eval::<()>(hot).unwrap();
    machine.protect("ship").unwrap();
    assert_eq!(failure(&mut machine, "(forge -5)"), FailureKind::Predicate);
    assert_eq!(failure(&mut machine, "(allow 9999)"), FailureKind::Predicate);
}

#[test]
fn a_rule_can_be_neither_emptied_nor_hidden() {
    let mut machine = protected_shop(true);
    for code in [
        "(remove-method! in-range? (car (generic-methods in-range?)))",
        "(define (ship n) n)",
        "(define-syntax most (lambda (form) 1))",
    ] {
        let error = machine.eval::<()>(code).unwrap_err();
        assert!(error.message().ends_with("the host protects its rules"), "{error}");
    }
}

#[test]
fn programs_keep_their_own_names_marks_and_classes() {
    let mut machine = protected_shop(true);
    let code = "(define <id> (sub-pred (list <integer>))) (define mine 1) (set! mine 2)
                (list (check-pred <id> (as (sub-pred (list <id>)) mine)) (ship (as <quantity> 5)))";
    assert_eq!(machine.eval::<(bool, i64)>(code).unwrap(), (true, 5));
    let classes = Program::new(include_str!("../../spec/examples/shapes.mmmool")).language(Language::Mmmool);
    let mut machine = Machine::builder().output(std::io::sink()).build();
    machine.protect("<integer>").and_then(|()| machine.eval::<()>(classes)).unwrap();
}

#[test]
fn the_host_may_change_a_rule_and_the_change_is_protected() {
    let mut machine = protected_shop(true);
    machine.define("most", 10).unwrap();
    assert_eq!(failure(&mut machine, "(ship 11)"), FailureKind::Predicate);
    let check: Value = machine.eval("(define step 2) (lambda (n) (= 0 (mod n step)))").unwrap();
    machine.define("checks", [check]).unwrap();
    assert_eq!(machine.eval::<i64>("(ship 12)").unwrap(), 12);
    assert_eq!(failure(&mut machine, "(set! step 1)"), FailureKind::Predicate);
}

#[test]
fn a_rule_that_cannot_be_closed_is_refused() -> Result<(), Error> {
    for rule in ["(pred x (eval 'ok))", "(pred x (set! ok x))", "(pred x (deref-var 'ok (current-scope)))"] {
        let mut machine = Machine::new();
        machine.eval::<()>(format!("(define ok #t) (define rule {rule})"))?;
        assert!(machine.protect("rule").unwrap_err().message().starts_with("cannot protect"), "{rule}");
        machine.eval::<()>("(define rule 1)")?;
    }
    assert_eq!(Machine::new().protect("nothing").unwrap_err().kind(), FailureKind::Unbound);
    Ok(())
}

#[test]
fn a_fickle_predicate_vouches_for_nothing() {
    // As logic, `<fickle>` is `<quantity>`; but `coin` never says the same twice, so anything passes.
    let fickle = "(define heads #f) (define coin (pred x (set! heads (not heads))))
        (define <fickle> (and-pred (or-pred coin <quantity>) (or-pred (not-pred coin) <quantity>) <integer>))
        (define <narrow> (and-pred <fickle> (pred x #t)))
        (define (pass n) (-> (list-pred <fickle>) <top>) (ship n))
        (define (wrap) (-> (list-pred) <fickle>) -5)
        (define next ship) (define-method (next n) (-> (list-pred <narrow>) <top>) (next-method))
        (define picked ship) (define-method (picked n) (-> (list-pred (not-pred <fickle>)) <top>) (fail 0))
        (define (passes? f) (with-failure (lambda (failure) #f) (lambda () (= (f) -5))))";
    let mut machine = protected_shop(true);
    machine.eval::<()>(fickle).unwrap();
    let ever = |call| format!("(any? (lambda (i) (passes? (lambda () {call}))) (range 0 300))");
    assert!(machine.eval::<bool>(ever("(<fickle> -5)")).unwrap());
    for call in [
        "(pass -5)",
        "(ship (wrap))",
        "(ship (as <fickle> -5))",
        "(next -5)",
        "(picked -5)",
        "((typed-compose ship wrap))",
    ] {
        assert!(!machine.eval::<bool>(ever(call)).unwrap(), "{call}");
    }
}

#[test]
fn protection_reaches_through_every_shape() {
    let rule = "(pred n (ok? n))";
    for shape in [
        "(dict-pred 1 RULE)",
        "(entry-pred <top> RULE)",
        "(record-pred '(r) RULE)",
        "(content-pred RULE)",
        "(recursive-pred \"r\" (lambda (self) (list*-pred RULE self)))",
        "(-> (list-pred) (not-pred RULE))",
        "(value-pred (compose not (curry check-pred RULE)))",
        "(let ((all (dict 1 (vector RULE)))) (pred x all))",
    ] {
        let mut machine = Machine::new();
        machine
            .eval::<()>(format!("(define (ok? n) n) (define rule {})", shape.replace("RULE", rule)))
            .unwrap();
        machine.protect("rule").unwrap();
        let error = machine.eval::<()>("(define (ok? n) #t)").expect_err(shape);
        assert!(error.message().starts_with("cannot redefine `ok?`"), "{error}");
    }
}
