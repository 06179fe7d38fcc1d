//! Cached dispatch against "filter the applicable methods, and take the most specific", over random
//! hierarchies, methods and arguments, amid every sort of change.

use std::cell::Cell;

use dpvm::Machine;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;

use super::seeded;

const MODEL: &str = include_str!("dispatch.dpvml");
const CLASSES: usize = 5;

/// Each class has some of the earlier ones as parents, and one instance.
fn hierarchy() -> impl Strategy<Value = String> {
    vec(vec(any::<bool>(), CLASSES), CLASSES).prop_map(|rows| {
        let class = |(n, row): (usize, &Vec<bool>)| {
            let parents: String = (0..n).filter(|&at| row[at]).map(|at| format!(" c{at}")).collect();
            let instance = ["(list 1)", "\"s\"", "1", "(lambda (x) x)", "(list)"][n];
            format!("(define c{n} (sub-pred (list{parents}))) (define v{n} (as c{n} {instance}))\n")
        };
        rows.iter().enumerate().map(class).collect()
    })
}

fn class() -> impl Strategy<Value = String> {
    (0..CLASSES).prop_map(|n| format!("c{n}"))
}

fn value() -> impl Strategy<Value = String> {
    let plain = select(&["0", "1", "3", "'s", "(list)", "(expt 2 70)"][..]);
    prop_oneof![2 => (0..CLASSES).prop_map(|n| format!("v{n}")), 1 => plain.prop_map(String::from)]
}

fn specializer() -> impl Strategy<Value = String> {
    const OTHERS: &[&str] = &[
        "<integer>",
        "<list>",
        "small",
        "switched-on",
        "(and-pred <integer> small)",
        "(elt-pred <integer>)",
        "(list-pred small)",
        "(-> (list-pred <integer>) <top>)",
    ];
    let simple = || {
        prop_oneof![
            4 => class(),
            2 => select(OTHERS).prop_map(String::from),
            2 => value().prop_map(|value| format!("(eq-pred {value})")),
        ]
    };
    prop_oneof![
        3 => Just("<top>".to_owned()),
        6 => simple(),
        1 => simple().prop_map(|p| format!("(not-pred {p})")),
        2 => (select(&["and", "or"][..]), simple(), simple()).prop_map(|(how, p, q)| format!("({how}-pred {p} {q})")),
    ]
}

fn arity() -> impl Strategy<Value = usize> {
    prop_oneof![6 => Just(1), 4 => Just(2), 1 => Just(3)]
}

/// `#` stands for the method's number.
fn method() -> impl Strategy<Value = String> {
    let positions =
        |count| vec(specializer(), count).prop_map(|preds| format!("(list-pred {})", preds.join(" ")));
    arity().prop_flat_map(move |count| {
        let args_pred = prop_oneof![
            8 => positions(count),
            1 => specializer().prop_map(|p| format!("(elt-pred {p})")),
            1 => (positions(count), positions(count)).prop_map(|(p, q)| format!("(or-pred {p} {q})")),
        ];
        args_pred.prop_map(move |args_pred| {
            let names = ["x", "y", "z"][..count].join(" ");
            let body = "(cons # (or-its-kind (lambda () (next-method))))";
            format!("(define-method (f {names}) (-> {args_pred} <list>) {body}) (note-method! # {count})")
        })
    })
}

fn change() -> impl Strategy<Value = String> {
    let call = arity().prop_flat_map(|count| vec(value(), count));
    prop_oneof![
        8 => method(),
        6 => call.prop_map(|args| format!("(set! calls (cons (list {}) calls))", args.join(" "))),
        1 => (0..9).prop_map(|n| format!("(remove-nth-method! {n})")),
        2 => (class(), value()).prop_map(|(class, value)| format!("(as {class} {value})")),
        2 => (class(), class()).prop_map(|(p, q)| format!("(add-implies! {p} (list {q}))")),
        1 => (0..5).prop_map(|n| format!("(define limit {n})")),
        // Enough garbage to bring on a collection.
        1 => Just("(range 0 100000)".to_owned()),
        1 => Just("(set-cell! switch (not (deref-cell switch)))".to_owned()),
    ]
}

#[test]
fn cached_dispatch_agrees_with_plain_dispatch() {
    let mut runner = TestRunner::new(seeded(150));
    let found = Cell::new(0);
    let scripts = (hierarchy(), vec(change(), 1..40), any::<bool>());
    let result = runner.run(&scripts, |(hierarchy, changes, optimize)| {
        let mut machine = Machine::builder().optimize(optimize).build();
        machine.eval::<()>(format!("{MODEL}{hierarchy}"))?;
        for (number, change) in changes.iter().enumerate() {
            let change = change.replace('#', &number.to_string());
            found.set(found.get() + machine.eval::<u32>(format!("{change} (agreeing-calls)"))?);
        }
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(found.get() > 10 * runner.config().cases, "only {found:?} calls found a method");
}
