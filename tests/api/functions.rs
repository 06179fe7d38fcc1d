//! Rust functions that a host registers.

use std::sync::mpsc::channel;

use dpvm::{Blame, Error, FailureKind, Machine, Value};

use super::failure;

const ANY: &str = "(-> <list> <top>)";

#[test]
fn arguments_and_results_are_checked_against_the_fun_pred() {
    let mut machine = Machine::new();
    machine.eval::<()>("(define <natural> (and-pred <integer> (pred n (>= n 0))))").unwrap();
    machine.register("less", "(-> (list-pred <natural>) <natural>)", |_, (n,): (i64,)| Ok(n - 1)).unwrap();
    assert_eq!(machine.eval::<Vec<i64>>("(map less '(1 5))").unwrap(), [0, 4]);
    assert_eq!(machine.eval::<()>("(less -1)").unwrap_err().blame(), Some(Blame::Caller));
    assert_eq!(machine.eval::<()>("(less 0)").unwrap_err().blame(), Some(Blame::Callee));
    assert_eq!(failure(&mut machine, "(less 1 2)"), FailureKind::Arity);
    assert!(machine.eval::<bool>("(check-pred (-> (list-pred <natural>) <integer>) less)").unwrap());
}

#[test]
fn a_bad_fun_pred_registers_nothing() {
    let mut machine = Machine::new();
    for (fun_pred, kind) in [("(->", FailureKind::Syntax), ("<integer>", FailureKind::Predicate)] {
        assert_eq!(machine.register("f", fun_pred, |_, ()| Ok(())).unwrap_err().kind(), kind);
    }
    assert_eq!(failure(&mut machine, "f"), FailureKind::Unbound);
}

#[test]
fn a_function_may_keep_state_and_take_any_number_of_arguments() {
    let (mut machine, mut total) = (Machine::new(), 0);
    let tally = move |_: &mut dpvm::Context<'_>, numbers: Vec<i64>| {
        total += numbers.iter().sum::<i64>();
        Ok(total)
    };
    machine.register("tally", "(-> (elt-pred <integer>) <integer>)", tally).unwrap();
    assert_eq!(machine.eval::<Vec<i64>>("(list (tally 1 2) (tally) (tally 1 2))").unwrap(), [3, 3, 6]);
}

#[test]
fn a_function_looks_at_values_through_its_context() {
    let mut machine = Machine::new();
    let result = machine.register("show", ANY, |context, (value,): (Value,)| {
        let number = context.convert::<i64>(&value).ok();
        Ok((context.write(&value)?, context.value(number)?))
    });
    result.unwrap();
    assert_eq!(machine.eval::<String>("(format \"~s\" (map show '(1 a)))").unwrap(), r#"(("1" 1) ("a" #f))"#);
}

#[test]
fn a_callback_is_kept_and_called_later() {
    let (mut machine, (sender, callbacks)) = (Machine::builder().collect_always(true).build(), channel());
    machine.register("on-tick", ANY, move |_, (f,): (Value,)| sender.send(f).map_err(Error::new)).unwrap();
    machine
        .eval::<()>("(let ((base (list 40))) (on-tick (lambda (n) (+ n (car base))))) (range 0 9)")
        .unwrap();
    assert_eq!(machine.call::<i64>(&callbacks.recv().unwrap(), (2,)).unwrap(), 42);
}

#[test]
fn an_error_is_a_failure_at_the_call() {
    let mut machine = Machine::new();
    machine.register("refuse", ANY, |_, ()| Err::<(), _>(Error::new("not now"))).unwrap();
    assert_eq!(machine.eval::<()>(" (refuse)").unwrap_err().to_string(), "<eval>:1:2: error[error]: not now");
    assert_eq!(machine.eval::<String>("(with-failure failure-message refuse)").unwrap(), "not now");
}

#[test]
fn a_panic_is_a_failure_and_harms_nothing() {
    let mut machine = Machine::new();
    machine.register("pick", ANY, |_, (index,): (usize,)| Ok([10, 20][index])).unwrap();
    let error = machine.eval::<()>("(map pick '(0 2))").unwrap_err();
    assert!(error.message().starts_with("`pick` panicked: index out of bounds"), "{error}");
    assert_eq!(machine.eval::<Vec<i64>>("(map pick '(0 1))").unwrap(), [10, 20]);
}

#[test]
fn another_machines_values_and_exit_do_not_leak_through() {
    let mut machine = Machine::new();
    machine
        .register("inner", ANY, |_, (code,): (String,)| {
            Machine::builder().allow_exit(true).build().eval::<Value>(code)
        })
        .unwrap();
    for code in ["1", "(exit 0)", "(fail (list 1))"] {
        let error = machine.eval::<()>(format!("(inner {code:?})")).unwrap_err();
        assert!(error.kind() == FailureKind::Error && error.value().is_none(), "{error}");
    }
}

#[test]
fn handles_that_a_function_drops_are_freed_during_the_run() {
    let mut machine = Machine::builder().max_memory(8 << 20).build();
    machine.register("ignore", ANY, |_, (_,): (Value,)| Ok(())).unwrap();
    machine.eval::<()>("(for-each (lambda (i) (ignore (range 0 10000))) (range 0 200))").unwrap();
}

#[test]
fn a_signature_that_cannot_fit_is_refused_at_once() {
    fn fits<A: dpvm::FromValue, R: dpvm::ToValue>(args: &str, result: &str) -> bool {
        let mut machine = Machine::new();
        let outcome =
            machine.register("f", &format!("(-> {args} {result})"), |_, _: A| Err::<R, _>(Error::new("")));
        assert!(
            outcome.as_ref().err().is_none_or(|error| error.message().contains("cannot fit")),
            "{outcome:?}"
        );
        assert_eq!(machine.get::<Value>("f").is_ok(), outcome.is_ok());
        outcome.is_ok()
    }
    #[derive(serde::Deserialize)]
    struct Point {}
    assert!(!fits::<(String,), ()>("(list-pred <integer>)", "<top>"));
    assert!(!fits::<(i64, i64), ()>("(list-pred <integer>)", "<top>"));
    assert!(!fits::<Vec<String>, ()>("(elt-pred <integer>)", "<top>"));
    assert!(!fits::<(Vec<f64>,), ()>("(list-pred (elt-pred <integer>))", "<top>"));
    assert!(!fits::<(dpvm::Serde<Point>,), ()>("(list-pred <string>)", "<top>"));
    assert!(!fits::<i64, ()>("<top>", "<top>"));
    assert!(!fits::<(), Option<String>>("<list>", "<integer>"));
    assert!(!fits::<(), Vec<i64>>("<list>", "<vector>"));
    assert!(fits::<(i64, Vec<i64>), f64>("(list-pred <number> <vector>)", "<number>"));
    assert!(fits::<(Option<u8>, Value), Vec<String>>("(elt-pred (pred x x))", "(list-pred)"));
    assert!(fits::<(dpvm::Serde<Point>,), ()>("(list-pred <dict>)", "<bottom>"));
}
