//! The commands that describe dpvm itself.

use crate::support::{assert_holds, dpvm};

#[test]
fn doc_describes_primitives_forms_and_predicates() {
    assert_holds(&dpvm(&["doc", "cons"]).output(), &["(cons ", "(-> (list-pred <top> <list>)"]);
    assert_holds(&dpvm(&["doc", "-"]).output(), &["(- "]);
    assert_holds(&dpvm(&["doc", "->"]).output(), &["(-> args-pred result-pred)"]);
    assert_holds(&dpvm(&["doc", "let*"]).output(), &["(let* ((name init) ...)"]);
    assert_holds(&dpvm(&["doc", "<number>"]).output(), &["<integer> <float>"]);
    assert_holds(&dpvm(&["doc", "<closure>"]).output(), &["implies <callable>"]);
}

#[test]
fn doc_lists_the_names_that_programs_can_see() {
    let index = dpvm(&["doc"]).output();
    assert_holds(&index, &["unwind-protect", "<pred-list>", "with-repair"]);
    assert!(!index.contains('%'), "{index}");
}

#[test]
fn doc_suggests_a_name() {
    assert_holds(&dpvm(&["doc", "revrese"]).errors(2), &["did you mean `reverse`"]);
}

#[test]
fn completions_know_the_commands_and_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert_holds(&dpvm(&["completions", shell]).output(), &["graph", "max-memory"]);
    }
    assert_holds(&dpvm(&["completions", "cmd"]).errors(2), &["bash"]);
}

#[test]
fn the_version_is_the_crates() {
    assert_eq!(dpvm(&["--version"]).output(), concat!("dpvm ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn every_command_has_help_with_examples() {
    let help = dpvm(&["--help"]).output();
    assert_holds(&help, &["Examples:", "Exit status"]);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"eval"), "{help}");
    for command in commands.into_iter().filter(|&command| command != "help") {
        assert_holds(&dpvm(&[command, "--help"]).output(), &["Example", &format!("dpvm {command}")]);
    }
}

#[test]
fn doc_knows_the_standard_modules() {
    assert_holds(&dpvm(&["doc"]).output(), &["(import 'json)", "value->json"]);
    assert_holds(&dpvm(&["doc", "csv"]).output(), &["(import 'csv)", "(csv->rows "]);
    assert_holds(&dpvm(&["doc", "match"]).output(), &["(match x (pattern body ...) ...)", "(import 'forms)"]);
    assert_holds(&dpvm(&["doc", "json->valeu"]).errors(2), &["did you mean `json->value`"]);
}
