//! Each stage of loading counts what it uses: on one source too large for the limit, and on many that
//! are kept.

use std::io::Write;
use std::process::{Command, Stdio};

use dpvm::{Language, Machine, Program};

use crate::allocator::peak_of;
use crate::memory::{FACTOR, START_UP, is_out_of_memory, past_start_up};

/// A text of about so many bytes: an opening, pieces in which `#N` is a running number, and a closing.
struct Shape(&'static str, &'static str, &'static str);

const SHAPES: &[Shape] = &[
    Shape("", "'a ", ""),
    Shape("'(", "'a ", ")"),
    Shape("'(", "name#N ", ")"),
    Shape("'(", "\"\" ", ")"),
    Shape("'(", "1e300 ", ")"),
    Shape("", "#;", "1"),
    Shape("", "\n", "(car 1)"),
    Shape("", "\r\n", "1"),
    Shape("\"", "\\n", "\""),
    Shape("(list ", "1 ", ")"),
    Shape("(lambda (x) (and ", "x ", "))"),
    Shape("(lambda (", "p#N ", ") 1)"),
    Shape("(lambda () (let (", "(v#N 1)", ") 1))"),
    Shape("(lambda () (let* (", "(v#N (lambda () v0))", ") (current-scope)))"),
    Shape("(lambda () (begin ", "(define-local v#N 1)", "))"),
    Shape("(lambda (x) (cond ", "(x 1)", "))"),
    Shape("(lambda (x) `(", ",@x ", "))"),
    Shape("((lambda (x) (begin ", "(set! x (+ x 1))", ")) 1)"),
    Shape("((lambda (x) (and ", "(car x) ", ")) '(1))"),
    Shape("", "(define (f#N a) (-> (list-pred <integer>) <integer>) (+ a #N))", ""),
    Shape("", "(define (f#N a) (list a #N)) (f#N 1)", ""),
    Shape("", "(define-syntax (m#N) #N) (m#N)", ""),
];

impl Shape {
    fn text(&self, bytes: usize) -> String {
        let pieces = (0..bytes / self.1.len()).map(|number| self.1.replace("#N", &number.to_string()));
        format!("{}{}{}", self.0, String::from_iter(pieces), self.2)
    }
}

/// Each takes `source` one stage further than the last.
const STAGES: &[&str] = &[
    "(read-string source)",
    "(map parse data)",
    "(map (lambda (datum) (eval (list 'lambda (list) datum))) data)",
    "(map eval data)",
];

fn hoarding(stage: &str) -> String {
    format!(
        "(define data (read-string source))
         (let turn ((kept (list))) (turn (cons (with-failure list (lambda () {stage})) kept)))"
    )
}

fn judge(what: String, limit: usize, is_full: bool, peak: usize) -> Option<String> {
    let is_wrong = peak > FACTOR * limit + START_UP || is_full && peak < limit / 2;
    is_wrong.then(|| format!("{:.1} times the limit: {what}", peak as f64 / limit as f64))
}

#[test]
fn every_stage_counts_what_it_keeps() {
    const LIMIT: usize = 1 << 20;
    let mut complaints = Vec::new();
    for (shape, stage) in SHAPES.iter().flat_map(|shape| STAGES.iter().map(move |stage| (shape, stage))) {
        let (outcome, peak) = peak_of(|| {
            let mut machine = past_start_up(Machine::builder().max_memory(LIMIT).max_steps(1_000_000), 1);
            machine.define("source", shape.text(1000)).unwrap();
            machine.eval::<()>(hoarding(stage))
        });
        complaints.extend(judge(
            format!("{stage} of {}", shape.text(30)),
            LIMIT,
            is_out_of_memory(&outcome),
            peak,
        ));
    }
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
}

#[test]
fn no_stage_outgrows_the_limit_on_one_large_source() {
    const LIMIT: usize = 1 << 20;
    let mut complaints = Vec::new();
    // The smaller ones get past the earlier stages.
    for (shape, bytes) in SHAPES.iter().flat_map(|shape| [2, 16, 64, 256].map(|share| (shape, LIMIT / share)))
    {
        for language in [Language::Dpvml, Language::Mmmool] {
            let program = Program::new(shape.text(bytes)).language(language);
            let ((), peak) = peak_of(|| {
                let outcome = past_start_up(Machine::builder().max_memory(LIMIT), 1).eval::<()>(program);
                outcome.unwrap_or_else(|error| drop(error.report()));
            });
            complaints.extend(judge(
                format!("{bytes} bytes of {language:?}, {:?}", shape.text(30)),
                LIMIT,
                false,
                peak,
            ));
        }
    }
    assert!(complaints.is_empty(), "\n{}", complaints.join("\n"));
}

/// The most memory that a REPL has had resident, once it has run `entry`; and what it reported.
fn resident_after(limit: usize, entry: &str) -> (usize, String) {
    let mut repl = Command::new(env!("CARGO_BIN_EXE_dpvm"));
    repl.args(["repl", "--max-memory", &limit.to_string()]);
    let mut repl = repl.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let status = r#"(print "~a" (read-file "/proc/self/status"))"#;
    writeln!(repl.stdin.take().unwrap(), "{}\n{entry}\n{status}", crate::operands::PRELUDE).unwrap();
    let ran = repl.wait_with_output().unwrap();
    let [output, errors] = [ran.stdout, ran.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let kibibytes = output.split_once("VmHWM:").and_then(|(_, rest)| rest.split_whitespace().next());
    (kibibytes.expect(&errors).parse::<usize>().unwrap() << 10, errors)
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "reads /proc")]
fn the_process_stays_within_twice_its_limit() {
    const LIMIT: usize = 16 << 20;
    let hoard =
        |value: &str| format!("(define n 1000) (let turn ((kept (list))) (turn (cons {value} kept)))");
    let (start_up, _) = resident_after(LIMIT, "(car 1)");
    for entry in [
        hoard("1"),
        hoard("(dict-remove (dict) 1)"),
        hoard("(gensym)"),
        hoard("(expt 3 (+ n (length (list))))"),
        hoard("(parse (list 'lambda (names) 1))"),
        hoard("(eval '(lambda (x) (list x x)))"),
        hoard("(caught (lambda () (car 1)))"),
        hoard("(spawn list)"),
        "(under -1 list)".into(),
        r#"(length (read-string (iterate 20 (lambda (s) (string-append s s)) "'a ")))"#.into(),
        "(iterate 99 (lambda (s) (string-append s s)) \"a\")".into(),
        "(iterate 99 (lambda (l) (append l l)) (list 1))".into(),
        "(parse (iterate 40 (lambda (x) (list x x)) 1))".into(),
    ] {
        let (resident, errors) = resident_after(LIMIT, &entry);
        assert!(errors.contains("the memory limit"), "{entry}: {errors}");
        assert!(resident <= 2 * LIMIT + start_up, "{entry}: {resident} bytes, of which {start_up} to start");
    }
}
