//! Runs every program in `spec/examples`. What each must print is in `NAME.out` beside this file.

use std::fs::read_to_string;
use std::path::PathBuf;

use crate::support::{Folder, files_in, repository};

fn examples() -> Vec<PathBuf> {
    [files_in("spec/examples", "dpvml"), files_in("spec/examples", "mmmool")].concat()
}

#[test]
fn every_example_prints_what_it_should() {
    for example in examples() {
        let name = example.file_stem().unwrap().display();
        let expected = read_to_string(repository(&format!("tests/examples/{name}.out"))).unwrap();
        let ran = Folder::new().run(&["run", example.to_str().unwrap()]);
        assert_eq!((ran.status, &*ran.stderr, ran.stdout), (Some(0), "", expected), "{name}");
    }
}

fn with_pebble(program: &str) -> Folder {
    let language = read_to_string(repository("spec/examples/pebble/language.dpvml")).unwrap();
    Folder::new()
        .with("language.dpvml", language)
        .with("main.dpvml", format!("(import \"language.dpvml\")\n{program}"))
}

#[test]
fn a_pebble_generator_runs_in_constant_space() {
    let program = "(generator (from n) (while #t (yield n) (set! n (+ n 1))))
                   (def (find) (for n in (from 0) (when (= n 200000) (return n))))
                   (print (find))";
    let ran = with_pebble(program).run(&["run", "--max-memory", "4M", "main.dpvml"]);
    assert_eq!(ran.stdout, "200000", "{ran:?}");
}

#[test]
fn a_failure_in_pebble_points_at_its_line() {
    let ran = with_pebble("(def (f)\n  (while #t\n    (car 1)))\n(f)").run(&["run", "main.dpvml"]);
    assert!(ran.stderr.contains("main.dpvml:4:5"), "{ran:?}");
}

#[test]
fn the_tutorial_quotes_pebble_as_it_is() {
    assert_quotes(
        "spec/macro-languages.md",
        &["spec/examples/pebble/language.dpvml", "spec/examples/pebble.dpvml"],
    );
}

#[test]
fn the_tutorial_quotes_lox_as_it_is() {
    let sources = ["spec/examples/lox/language.dpvml", "spec/examples/postfix/language.dpvml"];
    assert_quotes("spec/host-your-own-language.md", &sources);
}

fn assert_quotes(page: &str, sources: &[&str]) {
    let sources: String = sources.iter().map(|path| read_to_string(repository(path)).unwrap()).collect();
    let tutorial = read_to_string(repository(page)).unwrap();
    let blocks = tutorial.split("```scheme\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let quotations: Vec<&str> = blocks.flat_map(|block| block.split("\n\n")).collect();
    assert!(!quotations.is_empty());
    for quotation in quotations {
        assert!(sources.contains(quotation.trim_end()), "not in the sources:\n{quotation}");
    }
}
