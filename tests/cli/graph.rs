//! `dpvm graph`.

use crate::support::{Folder, assert_holds};

const PROGRAM: &str = r#"(define (triple n) (-> (list-pred <integer>) <integer>) (* n 3))
(define (quoted) "a \"b\" {c}")
(print "an effect")
(write-file "made" "")"#;

fn graph(options: &[&str]) -> String {
    let folder = Folder::new().with("p.dpvml", PROGRAM);
    let output = folder.run(&[&["graph", "p.dpvml"], options].concat()).output();
    assert!(!folder.path().join("made").exists());
    output
}

#[test]
fn each_stage_shows_the_functions_and_has_no_effect() {
    let [default, seq, cps] = [&[][..], &["--stage", "seq"], &["--stage", "cps"]].map(graph);
    assert_eq!(default, seq);
    assert_ne!(cps, seq);
    for stage in [seq, cps] {
        assert_holds(&stage, &["triple", "quoted"]);
    }
}

#[test]
fn the_graph_is_the_one_that_would_run() {
    assert!(graph(&[]).len() < graph(&["--no-optimize"]).len());
}

#[test]
fn dot_is_one_graph_with_its_labels_escaped() {
    for stage in ["cps", "seq"] {
        let dot = graph(&["--stage", stage, "--format", "dot"]);
        assert!(
            dot.starts_with("digraph") && dot.ends_with("}\n") && dot.matches("digraph").count() == 1,
            "{dot}"
        );
        assert_holds(&dot, &[" -> ", r#"\"a \\\"b\\\" {c}\""#]);
    }
}

#[test]
fn a_bad_file_is_reported() {
    let folder = Folder::new().with("open.dpvml", "(define (f)").with("form.dpvml", "(if)");
    assert_holds(&folder.run(&["graph", "open.dpvml"]).errors(1), &["error[syntax]", "open.dpvml:1:1"]);
    assert_holds(&folder.run(&["graph", "form.dpvml"]).errors(1), &["error[syntax]", "form.dpvml:1:1"]);
    assert_holds(&folder.run(&["graph", "absent"]).errors(2), &["cannot read"]);
}
