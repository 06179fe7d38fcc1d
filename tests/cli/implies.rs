//! `dpvm implies`.

use crate::support::{Folder, assert_holds, dpvm};

#[test]
fn yes_is_status_0() {
    assert_eq!(dpvm(&["implies", "(list-pred <integer>)", "(elt-pred <number>)"]).output(), "yes\n");
}

#[test]
fn no_is_status_1_with_a_counterexample() {
    let ran = dpvm(&["implies", "(list-pred <integer> <string>)", "(elt-pred <integer>)"]);
    assert_eq!(ran.stdout, "no\ncounterexample: (1 \"a\")\n");
    assert_eq!(ran.errors(1), "");
}

#[test]
fn loaded_files_give_names_and_declarations() {
    let folder = Folder::new()
        .with("shape.dpvml", "(define <shape> (named-sub-pred (list <list>) \"<shape>\"))")
        .with("square.dpvml", "(define <square> (named-sub-pred (list <shape>) \"<square>\"))");
    let ask = |p, q| folder.run(&["implies", p, q, "--load", "shape.dpvml", "--load", "square.dpvml"]);
    assert_eq!(ask("<square>", "<shape>").output(), "yes\n");
    assert_holds(&ask("<shape>", "<square>").stdout, &["a list marked <shape> but not <square>"]);
}

#[test]
fn the_first_predicate_outlives_the_making_of_the_second() {
    let ran = dpvm(&["implies", "--collect-always", "(eq-pred (list 1))", "(pred l (= (car l) 1))"]);
    assert_eq!(ran.output(), "yes\n");
}

#[test]
fn bad_input_gets_no_answer() {
    let ran = dpvm(&["implies", "<integer>", "5"]);
    assert_eq!(ran.stdout, "");
    assert_holds(&ran.errors(1), &["error[predicate]", "Q", "<pred>"]);
    assert_holds(&dpvm(&["implies", "(list-pred", "<top>"]).errors(1), &["error[syntax]", "<P>:1:1"]);
    assert_holds(&dpvm(&["implies", "<top>", "<top>", "--load", "gone.dpvml"]).errors(2), &["gone.dpvml"]);
}
