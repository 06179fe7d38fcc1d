//! Printing then reading is the identity, on every value that has a literal.

use dpvm::{Machine, Symbol, Value};
use proptest::collection::vec;
use proptest::prelude::*;

use super::seeded;

#[derive(Clone, Debug)]
enum Datum {
    Boolean(bool),
    /// A base and an exponent, to reach integers of any size.
    Power(i64, u8),
    Float(f64),
    String(String),
    Symbol(String),
    List(Vec<Datum>),
}

fn datum() -> impl Strategy<Value = Datum> {
    let atom = prop_oneof![
        any::<bool>().prop_map(Datum::Boolean),
        (any::<i64>(), 0..6_u8).prop_map(|(base, exponent)| Datum::Power(base, exponent)),
        any::<u64>().prop_map(f64::from_bits).prop_map(Datum::Float),
        prop_oneof![proptest::num::f64::ANY, -1e22..1e22, -1e-6..1e-6].prop_map(Datum::Float),
        vec(any::<char>(), 0..12).prop_map(|scalars| Datum::String(scalars.into_iter().collect())),
        "[a-zA-Zλ*<>=!?/%][a-z0-9λ*<>=!?/%+.:-]{0,6}|[-+.]".prop_map(Datum::Symbol),
        r#"[-+.e01#'|\\ ;"`,(\]«\x{AD}\x{FEFF}]{0,4}|[-+]?(inf|nan)(\.0)?"#.prop_map(Datum::Symbol),
        vec(any::<char>(), 0..4).prop_map(|scalars| Datum::Symbol(scalars.into_iter().collect())),
    ];
    atom.prop_recursive(4, 40, 6, |inner| vec(inner, 0..6).prop_map(Datum::List))
}

/// Builds the value without the reader's help.
fn build(machine: &mut Machine, datum: &Datum) -> Value {
    match datum {
        Datum::Boolean(truth) => machine.value(truth),
        Datum::Power(base, exponent) => {
            machine.get("expt").and_then(|expt| machine.call(&expt, (base, exponent)))
        }
        Datum::Float(x) => machine.value(x),
        Datum::String(text) => machine.value(text),
        Datum::Symbol(name) => machine.value(Symbol(name.clone())),
        Datum::List(items) => {
            let items: Vec<Value> = items.iter().map(|item| build(machine, item)).collect();
            machine.value(items)
        }
    }
    .unwrap()
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn printing_then_reading_is_the_identity(datum in datum()) {
        let mut machine = Machine::new();
        let value = build(&mut machine, &datum);
        let reads_back = machine.eval(r#"(lambda (x) (equal? (read-string (format "~s" x)) (list x)))"#).unwrap();
        prop_assert!(machine.call::<bool>(&reads_back, (&value,)).unwrap(), "{:?}", machine.write(&value));
    }
}
