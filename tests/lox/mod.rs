//! Runs the Lox example on the programs in `tests/lox/*.lox`, one file for each chapter of the book.
//!
//! ```text
//! //# name     starts a program, whose first line is the next
//! // => text   a line of its standard output
//! // !! text   a line of its standard error
//! ```
//!
//! A program whose last line of standard error is a bare `[line N]` must end with status 70, one with
//! any other errors with 65, and the rest with 0.

mod front_ends;

use std::fs::read_to_string;

use crate::support::{Folder, Ran, assert_holds, files_in, repository};

fn lox(arguments: &[&str], program: impl AsRef<[u8]>) -> Ran {
    let language = repository("spec/examples/lox/language.dpvml");
    let arguments = [&["--lang", language.to_str().unwrap()], arguments].concat();
    Folder::new().with("main.lox", &program).run_with_input(&arguments, &program)
}

fn run(program: impl AsRef<[u8]>) -> Ran {
    lox(&["run", "main.lox"], program)
}

fn expected<'a>(program: &'a str, marker: &str) -> Vec<&'a str> {
    let rests = program.lines().filter_map(|line| Some(line.split_once(marker)?.1));
    rests.map(|rest| rest.strip_prefix(' ').unwrap_or(rest)).collect()
}

#[test]
fn each_chapter_behaves_as_in_the_book() {
    let mut complaints = Vec::new();
    for chapter in files_in("tests/lox", "lox") {
        let text = read_to_string(&chapter).unwrap();
        let programs: Vec<_> = text.split("//# ").skip(1).filter_map(|part| part.split_once('\n')).collect();
        assert!(!programs.is_empty(), "{chapter:?} has no programs");
        for (name, program) in programs {
            let (output, errors) = (expected(program, "// =>"), expected(program, "// !!"));
            let status = errors.last().map_or(0, |last| if last.ends_with(']') { 70 } else { 65 });
            let ran = run(program.trim_end());
            if ran.status != Some(status) || !ran.stdout.lines().eq(output) || !ran.stderr.lines().eq(errors)
            {
                complaints.push(format!("{}: {name}: {ran:?}", chapter.file_name().unwrap().display()));
            }
        }
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

fn names(count: usize) -> String {
    (1..=count).map(|n| format!("a{n}")).collect::<Vec<_>>().join(",\n")
}

#[test]
fn a_call_takes_255_arguments() {
    let (names, ones) = (names(255), ["1"; 254].join(","));
    let program = format!("class A {{ m({names}) {{ return a1 + a255; }} }} print A().m({ones}, 5);");
    assert_eq!(run(program).output(), "6\n");
}

#[test]
fn a_256th_argument_or_parameter_is_an_error() {
    let complaint = |things| format!("[line 256] Error at 'a256': Can't have more than 255 {things}.\n");
    assert_eq!(run(format!("f({});", names(256))).errors(65), complaint("arguments"));
    assert_eq!(run(format!("fun f({}) {{}}", names(256))).errors(65), complaint("parameters"));
    assert_eq!(run(format!("class A {{ m({}) {{}} }}", names(256))).errors(65), complaint("parameters"));
}

#[test]
fn a_program_may_be_empty_or_saved_on_any_system() {
    assert_eq!(run("").output(), "");
    assert_eq!(
        run("\u{feff}print 1;\r\nprint -nil;\r\n").errors(70),
        "Operand must be a number.\n[line 2]\n"
    );
    assert_holds(&run(b"print 1;\nprint \"\xE9\";").errors(65), &["[line 2] Error: ", "not UTF-8"]);
}

#[test]
fn the_repl_keeps_definitions_gathers_lines_and_survives_errors() {
    let entries = "var a = 1;\nfun f(x) {\n\n  return x + a;\n}\nprint f(nil);\nprint );\nf(2);\nprint \"a\nb\";\nprint";
    let ran = lox(&["repl"], entries);
    assert_eq!(ran.stdout, "1\n<fn f>\n3\na\nb\n");
    let errors = "Operands must be two numbers or two strings.\n[line 3]\n\
                  [line 1] Error at ')': Expect expression.\n[line 1] Error at end: Expect expression.\n";
    assert_eq!(ran.errors(0), errors);
}

#[test]
fn the_hosts_limits_hold() {
    let ran = lox(&["run", "--max-steps", "2000000", "main.lox"], "var i = 0;\nwhile (true) i = i + 1;");
    assert_holds(&ran.errors(1), &["error[limit]", "main.lox:2:"]);
}

#[test]
fn the_example_runs() {
    let example = read_to_string(repository("spec/examples/lox/counter.lox")).unwrap();
    assert_eq!(run(example).output(), "next!\nnext!\n5\n");
}
