//! Conversions and handles.

use std::fmt::Debug;

use dpvm::{FailureKind, FromValue, Machine, Symbol, ToValue, Value};

#[track_caller]
fn assert_round_trip<T: ToValue + FromValue + PartialEq + Debug>(value: T, written: &str) {
    let mut machine = Machine::new();
    let handle = machine.value(&value).unwrap();
    assert_eq!(machine.write(&handle).unwrap(), written);
    assert_eq!(machine.convert::<T>(&handle).unwrap(), value);
}

#[test]
fn values_go_in_and_come_back() {
    assert_round_trip((), "*undefined*");
    assert_round_trip(
        (true, -1.5, i64::MIN, u64::MAX),
        "(#t -1.5 -9223372036854775808 18446744073709551615)",
    );
    assert_round_trip((String::from("é\n"), Symbol("a".into())), r#"("é\n" a)"#);
    assert_round_trip(vec![vec![], vec![Some(1u8), None]], "(() (1 #f))");
}

#[test]
fn marked_values_and_vectors_convert() {
    let code = "(define p (sub-pred (list))) (vector (as p 1) (as p 2.0) (as p (list)))";
    assert_eq!(Machine::new().eval::<(i32, f64, Vec<bool>)>(code).unwrap(), (1, 2.0, vec![]));
}

#[test]
fn a_value_that_does_not_fit_is_an_error() {
    let mut machine = Machine::new();
    assert_eq!(machine.eval::<u8>("256").unwrap_err().kind(), FailureKind::Range);
    assert_eq!(machine.eval::<i128>("(expt 2 200)").unwrap_err().kind(), FailureKind::Range);
    assert_eq!(machine.eval::<bool>("0").unwrap_err().kind(), FailureKind::Predicate);
    assert_eq!(machine.eval::<(i8, i8)>("'(1 2 3)").unwrap_err().kind(), FailureKind::Predicate);
    let error = machine.eval::<Vec<i64>>(r#"'(1 "x")"#).unwrap_err();
    assert_eq!(error.message(), r#"the host expects an integer, but got "x""#);
}

#[test]
fn only_values_can_be_got_by_name() {
    let mut machine = Machine::new();
    for name in ["nowhere", "lambda", "%box"] {
        assert_eq!(machine.get::<Value>(name).unwrap_err().kind(), FailureKind::Unbound);
    }
}

#[test]
fn deep_data_crosses_a_level_at_a_time() {
    const DEPTH: usize = 200_000;
    let mut machine = Machine::new();
    let core = machine.value([0; 0]).unwrap();
    let nest = (0..DEPTH).fold(core, |inner, _| machine.value([inner]).unwrap());
    assert_eq!(machine.write(&nest).unwrap().len(), 2 * DEPTH + 2);
    let levels =
        std::iter::successors(Some(nest), |outer| machine.convert::<Vec<Value>>(outer).unwrap().pop());
    assert_eq!(levels.count(), DEPTH + 1);
}

#[test]
fn copying_shared_data_out_meets_the_memory_limit() {
    let mut machine = Machine::builder().max_memory(8 << 20).build();
    let code = "(define (many x) (map (lambda (i) x) (range 0 5000))) (many (many (many 0)))";
    assert_eq!(machine.eval::<Vec<Vec<Vec<i64>>>>(code).unwrap_err().kind(), FailureKind::Limit);
}

#[test]
fn a_handle_keeps_its_value_and_identity_across_collections() {
    let mut machine = Machine::builder().collect_always(true).build();
    let kept = machine.eval::<Value>(r#"(list (string-append "a" "b") (expt 10 30))"#).unwrap().clone();
    machine.eval::<()>("(map number->string (range 0 200))").unwrap();
    assert_eq!(machine.convert::<(String, u128)>(&kept).unwrap(), ("ab".into(), 10u128.pow(30)));
    let is_eq = machine.get("eq?").unwrap();
    assert!(machine.call::<bool>(&is_eq, [&kept, &kept]).unwrap());
}

#[test]
fn dropping_a_handle_frees_its_value() {
    let mut machine = Machine::builder().max_memory(16 << 20).build();
    let mut make = || machine.eval::<Value>("(range 0 100000)");
    for _ in 0..30 {
        make().unwrap();
    }
    let all_kept: Result<Vec<_>, _> = (0..30).map(|_| make()).collect();
    assert_eq!(all_kept.unwrap_err().kind(), FailureKind::Limit);
}

#[test]
fn a_handle_from_another_machine_is_an_error() {
    let mut machine = Machine::new();
    let list: Value = machine.get("list").unwrap();
    let foreign: Value = Machine::new().get("list").unwrap();
    let errors = [
        machine.call::<()>(&foreign, ()).unwrap_err(),
        machine.call::<()>(&list, [[&foreign]]).unwrap_err(),
        machine.define("x", &foreign).unwrap_err(),
        machine.convert::<()>(&foreign).unwrap_err(),
        machine.write(&foreign).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| error.message().contains("another machine")), "{errors:?}");
}
