//! Maps, and types that serde knows.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;

use dpvm::{FailureKind, Machine, Serde, Step, Value};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Debug, PartialEq, Clone)]
#[serde(deny_unknown_fields)]
struct Line {
    item: String,
    quantity: u8,
    gift: Option<bool>,
}

#[derive(Serialize, Deserialize, Debug, PartialEq, Clone)]
enum Tree {
    Leaf,
    Wide(i128, u128, char, f32),
    Line(Line),
    Branch { children: Vec<Tree>, by_number: BTreeMap<i64, Tree> },
}

#[track_caller]
fn assert_round_trip<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T, written: &str) {
    let mut machine = Machine::new();
    let handle = machine.value(Serde(&value)).unwrap();
    assert_eq!(machine.write(&handle).unwrap(), written);
    assert_eq!(machine.convert::<Serde<T>>(&handle).unwrap().0, value);
}

#[test]
fn data_has_the_shape_of_its_json() {
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[serde(tag = "by")]
    enum Payment {
        Card { last: u16 },
    }
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    #[serde(untagged)]
    enum Id {
        Number(u64),
        Name(String),
    }
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Sale {
        #[serde(flatten)]
        payment: Payment,
        ids: (Id, Id, ()),
    }
    let line = Line { item: "tea".into(), quantity: 2, gift: None };
    assert_round_trip(line, r#"#<dict "item": "tea" "quantity": 2 "gift": null>"#);
    assert_round_trip([Some(false), None], "(#f null)");
    assert_round_trip(
        [Tree::Leaf, Tree::Wide(-1, 2, 'é', 0.5)],
        r#"("Leaf" #<dict "Wide": (-1 2 "é" 0.5)>)"#,
    );
    assert_round_trip(
        Sale { payment: Payment::Card { last: 7 }, ids: (Id::Number(1), Id::Name("null".into()), ()) },
        r#"#<dict "by": "Card" "last": 7 "ids": (1 "null" null)>"#,
    );
}

#[test]
fn any_tree_comes_back_as_it_went_in() {
    let leaf = prop_oneof![
        Just(Tree::Leaf),
        (any::<(i128, u128, char)>(), -1e9f32..1e9).prop_map(|((a, b, c), d)| Tree::Wide(a, b, c, d)),
        any::<(String, u8, Option<bool>)>().prop_map(|(item, quantity, gift)| Tree::Line(Line {
            item,
            quantity,
            gift
        })),
    ];
    let trees = leaf.prop_recursive(4, 60, 12, |tree| {
        let by_number = prop::collection::btree_map(any::<i64>(), tree.clone(), 0..12);
        (prop::collection::vec(tree, 0..4), by_number)
            .prop_map(|(children, by_number)| Tree::Branch { children, by_number })
    });
    let config = Config { cases: 64, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&trees, |tree| {
        let mut machine = Machine::builder().collect_always(true).build();
        let same: Value = machine.eval("(lambda (x) (car (list x)))").unwrap();
        prop_assert_eq!(machine.call::<Serde<Tree>>(&same, (Serde(&tree),)).unwrap().0, tree);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn programs_may_write_data_in_their_own_way() {
    let code = r#"(vector 'Leaf (dict 'Line (dict 'item 'tea "quantity" 1)))"#;
    let line = Line { item: "tea".into(), quantity: 1, gift: None };
    assert_eq!(Machine::new().eval::<Serde<Vec<Tree>>>(code).unwrap().0, [Tree::Leaf, Tree::Line(line)]);
}

#[test]
fn an_error_leads_to_the_bad_field() {
    let mut machine = Machine::new();
    for (line, kind, path, message) in [
        (r#"(dict "item" "a" "quantity" 300)"#, "range", ".quantity", "expects u8, but got integer `300`"),
        (r#"(dict "item" car "quantity" 1)"#, "predicate", ".item", "a string, but got #<primop car>"),
        (r#"(dict "item" "a")"#, "predicate", ".quantity", "a field `quantity`, but it is missing"),
        (r#"(dict "an item" 1)"#, "predicate", r#"["an item"]"#, "unknown field `an item`"),
        (r#"(list "a" 1 #t 4)"#, "predicate", "", "a list of 3"),
        ("1.5", "predicate", "", "expects struct Line"),
    ] {
        let code = format!(r#"(dict "Branch" (dict "children" (list "Leaf" (dict "Line" {line}))))"#);
        let error = machine.eval::<Serde<Tree>>(code).unwrap_err();
        let path = format!("Branch.children[1].Line{path}");
        assert_eq!((error.kind().name(), error.path().to_string()), (kind, path.clone()));
        assert!(error.message().contains(message) && error.to_string().ends_with(&path), "{error}");
    }
}

#[test]
fn a_program_is_told_which_part_of_its_argument_is_bad() {
    let mut machine = Machine::new();
    machine.register("ship", "(-> <list> <top>)", |_, (Serde(it),): (Serde<Line>,)| Ok(it.quantity)).unwrap();
    let code = r#"(with-failure failure-message (lambda () (ship (dict "quantity" -1))))"#;
    assert_eq!(
        machine.eval::<String>(code).unwrap(),
        "the host expects u8, but got integer `-1`, at [0].quantity"
    );
}

#[test]
fn endless_and_exponential_data_are_errors() {
    #[derive(Deserialize, Debug)]
    struct Nest(#[allow(dead_code)] Vec<Nest>);
    let mut machine = Machine::builder().max_memory(4 << 20).build();
    let cycle = machine.eval::<Serde<Nest>>("(define v (vector)) (vector-push! v v)").unwrap_err();
    assert_eq!(cycle.kind(), FailureKind::Range);
    let shared = machine.eval::<Serde<Nest>>("(fold (lambda (x i) (list x x)) (list) (range 0 60))");
    assert_eq!(shared.unwrap_err().kind(), FailureKind::Limit);
}

#[test]
fn a_host_function_pays_for_its_copies() {
    let mut machine = Machine::builder().max_steps(100_000).build();
    machine.register("count", "(-> <list> <top>)", |_, (items,): (Vec<i64>,)| Ok(items.len())).unwrap();
    let code = "(define many (range 0 20000)) (for-each (lambda (i) (count many)) (range 0 100))";
    assert_eq!(super::failure(&mut machine, code), FailureKind::Limit);
}

#[test]
fn maps_are_dicts() {
    let mut machine = Machine::new();
    machine.define("stock", BTreeMap::from([("tea", vec![1, 2]), ("cake", vec![])])).unwrap();
    let stock: HashMap<String, Vec<u8>> = machine.eval(r#"(dict-set stock "jam" '(3))"#).unwrap();
    assert_eq!((stock.len(), &stock["tea"], &stock["jam"]), (3, &vec![1, 2], &vec![3]));
    let handle = machine.value(&stock).unwrap();
    assert_eq!(machine.convert::<BTreeMap<String, Vec<u8>>>(&handle).unwrap(), stock.into_iter().collect());
    let error = machine.eval::<HashMap<String, Vec<u8>>>(r#"(dict-set stock "jam" '(3 x))"#).unwrap_err();
    assert_eq!(error.path().steps(), [Step::Key("jam".into()), Step::Index(1)]);
}

#[test]
fn the_hosts_own_conversions_meet_no_limit_of_a_run() {
    let mut machine = Machine::builder().max_steps(1000).max_memory(8 << 20).build();
    assert_eq!(super::failure(&mut machine, "(let loop () (loop))"), FailureKind::Limit);
    machine.interrupter().interrupt();
    let squares: BTreeMap<i64, i64> = (0..5000).map(|n| (n, n * n)).collect();
    let handle = machine.value(&squares).unwrap();
    assert_eq!(machine.convert::<BTreeMap<i64, i64>>(&handle).unwrap(), squares);
    let text = "x".repeat(1 << 20);
    (0..40).for_each(|_| drop(machine.value(&text).unwrap()));
    assert_eq!(machine.eval::<()>("(let loop () (loop))").unwrap_err().message(), "interrupted");
}

#[test]
fn a_host_gets_every_violation() {
    let mut machine = Machine::new();
    let rule = r#"(elt-pred (dict-pred "item" (pred s (string<? "" s)) "quantity" (range-pred 1 9) "price" <float>))"#;
    let rule: Value = machine.eval(rule).unwrap();
    let violations =
        machine.violations(&rule, [Serde(Line { item: "".into(), quantity: 10, gift: None })]).unwrap();
    assert_eq!(
        violations.iter().map(ToString::to_string).collect::<Vec<_>>(),
        [
            r#"[0].item: "" does not satisfy (pred s (string<? "" s))"#,
            "[0].quantity: 10 does not satisfy (range-pred 1 9)",
            "[0].gift: null is not wanted here",
            "[0].price: there is no value, but one must satisfy <float>",
        ]
    );
    assert_eq!(machine.convert::<i64>(&violations[1].value).unwrap(), 10);
    assert!(machine.violations(&rule, [0; 0]).unwrap().is_empty());
    assert_eq!(machine.violations(&violations[1].value, 1).unwrap_err().kind(), FailureKind::Predicate);
}
