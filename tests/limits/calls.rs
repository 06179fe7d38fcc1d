//! Calls of every primitive, on operands that its args-pred accepts.

use std::fmt;
use std::io::{self, BufReader};
use std::process::Command;

use dpvm::{Builder, Machine, Value};
use proptest::prelude::Strategy;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::operands::{OPERANDS, PRELUDE};

const MOST_OPERANDS: usize = 4;
/// How often the other operands are drawn again, for a call that the args-pred refuses.
const TRIES: usize = 6;

const JUDGE: &str = "
(define (exports text)
  (append-map (lambda (form) (if (eq? (car form) 'export) (map symbol->string (cdr form)) (list))) (read-string text)))
(define (accepts? f . operands) (check-pred (callable-args-pred f) operands))
(define (may-stand? f count position operand)
  (let ((kinds (map (lambda (p) (if (= p position) (car (value-preds operand)) <top>)) (range 0 count))))
    (not (pred-implies? (apply list-pred kinds) (not-pred (callable-args-pred f))))))";

#[derive(Clone, PartialEq)]
pub struct Call {
    pub primitive: String,
    pub operands: Vec<&'static str>,
    /// Its one operand is a list of arguments.
    pub is_spread: bool,
    /// Its operands are made anew each time, so that results cannot share them.
    pub is_fresh: bool,
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "({}{} {})",
            if self.is_spread { "apply " } else { "" },
            self.primitive,
            self.operands.join(" ")
        )
    }
}

impl Call {
    /// A program that makes the operands, and one that then makes the call for ever. It gives each
    /// result or failure to the function `keep`.
    pub fn programs(&self, keep: &str) -> [String; 2] {
        let read = |(index, operand)| match self.is_fresh {
            true => format!(" {operand}"),
            false => format!(" (vector-ref operands {index})"),
        };
        let reads = self.operands.iter().enumerate().map(read);
        let operator = format!("{}{}", if self.is_spread { "apply " } else { "" }, self.primitive);
        // Several in a row, so that the steps of the loop do not hide those that the call lacks.
        let calls = format!("(keep ({operator}{}))", String::from_iter(reads)).repeat(4);
        let import =
            self.primitive.split_once(':').map(|(module, _)| format!("(import '{module} '{module})"));
        [
            import.unwrap_or_default()
                + &format!(
                    "(define operands (vector {})) (define kept (new-cell <top> (list))) (define keep {keep})",
                    self.operands.join(" ")
                ),
            format!("(let turn () (begin (with-failure keep (lambda () (begin {calls}))) (turn)))"),
        ]
    }
}

/// A machine whose operands have size `n`, and whose input is one endless line.
pub fn machine(builder: Builder, n: usize) -> Machine {
    let mut machine =
        builder.output(io::sink()).error_output(io::sink()).input(BufReader::new(io::repeat(b'a'))).build();
    machine.define("n", n).unwrap();
    machine.eval::<()>(PRELUDE).unwrap();
    machine
}

/// The functions that the standard modules export, each as `module:name`.
fn standard_functions(machine: &mut Machine) -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/machine/standard")).unwrap();
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "dpvml"));
    files.sort();
    let (exports, mut names) = (machine.get("exports").unwrap(), Vec::new());
    for file in files {
        let (module, text) = (file.file_stem().unwrap().display(), std::fs::read_to_string(&file).unwrap());
        machine.eval::<()>(format!("(import '{module} '{module})")).unwrap();
        let exported: Vec<String> = machine.call(&exports, (text,)).unwrap();
        names.extend(exported.iter().map(|name| format!("{module}:{name}")));
    }
    names.retain(|name| machine.eval(format!("(check-pred <callable> {name})")).unwrap_or(false));
    assert!(names.iter().any(|name| name == "json:json->value"), "{names:?}");
    names
}

/// The primops that `dpvm doc` lists, and the standard functions; of those, the ones in `PRIMITIVES`, if that is set.
fn primitives(machine: &mut Machine) -> Vec<String> {
    let index = Command::new(env!("CARGO_BIN_EXE_dpvm")).arg("doc").output().unwrap().stdout;
    let index = String::from_utf8(index).unwrap();
    let words = index.lines().filter(|line| line.starts_with(' ')).flat_map(str::split_whitespace);
    let is_primop = |word: &&str| machine.eval(format!("(check-pred <primop> {word})")).unwrap_or(false);
    let mut names: Vec<String> = words.filter(is_primop).map(String::from).collect();
    assert!(names.len() > 150 && names.iter().any(|name| name == "cons"), "{names:?}");
    names.extend(standard_functions(machine));
    if let Ok(wanted) = std::env::var("PRIMITIVES") {
        names.retain(|name| wanted.split_whitespace().any(|word| word == name));
    }
    names
}

/// For each primitive, at most `most` calls: some drawn by `PROPTEST_RNG_SEED`, and then the least.
/// With no bound,
/// each operand stands in each position where it can, and in all of those at once.
pub fn of_every_primitive(most: usize) -> Vec<Vec<Call>> {
    let mut machine = machine(Machine::builder(), 4);
    machine.eval::<()>(JUDGE).unwrap();
    let seed: u64 = std::env::var("PROPTEST_RNG_SEED").map_or(2000, |seed| seed.parse().unwrap());
    let random = TestRunner::new(Config { rng_seed: RngSeed::Fixed(seed), ..Config::default() });
    let samples = OPERANDS.iter().map(|operand| machine.eval(*operand).expect(operand)).collect();
    let names = primitives(&mut machine);
    let mut draw = Draw { machine, samples, random };
    names.iter().map(|name| draw.calls(name, most)).collect()
}

struct Draw {
    machine: Machine,
    /// The operands, at a small size.
    samples: Vec<Value>,
    random: TestRunner,
}

impl Draw {
    fn calls(&mut self, name: &str, most: usize) -> Vec<Call> {
        let primitive: Value = self.machine.get(name).unwrap();
        let call = |indices: &[usize], is_spread| Call {
            primitive: name.into(),
            operands: indices.iter().map(|&index| OPERANDS[index]).collect(),
            is_spread,
            is_fresh: false,
        };
        let mut calls = Vec::new();
        for count in 0..=MOST_OPERANDS {
            // More operands of a primitive that takes any number would show nothing new.
            let takes_more = |draw: &mut Draw| !draw.fitting(&primitive, 9, 8).is_empty();
            if count > 2 && !calls.is_empty() && takes_more(self) {
                break;
            }
            calls.extend(self.rows(&primitive, count).iter().map(|row| call(row, false)));
        }
        if !self.fitting(&primitive, 10, 9).is_empty() {
            let lists = ["(range 0 n)", "(many number->string)", "(many (lambda (i) (list i i)))", "(tags)"];
            calls.extend(lists.map(|list| Call { operands: vec![list], ..call(&[], true) }));
        }
        assert!(!calls.is_empty(), "no operands fit `{name}`: add some to operands.rs");
        let drawn =
            (1..calls.len().min(most)).map(|_| calls.swap_remove(1 + self.below(calls.len() - 1))).collect();
        [drawn, vec![calls.swap_remove(0)]].concat()
    }

    fn rows(&mut self, primitive: &Value, count: usize) -> Vec<Vec<usize>> {
        let fitting: Vec<_> = (0..count).map(|position| self.fitting(primitive, count, position)).collect();
        if fitting.iter().any(Vec::is_empty) {
            return Vec::new();
        }
        let mut rows = Vec::from_iter((count == 0 && self.accepts(primitive, &[])).then(Vec::new));
        for (position, operands) in fitting.iter().enumerate() {
            for &operand in operands {
                for is_everywhere in [false, true] {
                    let mut stand_in = None;
                    for _ in 0..TRIES {
                        let choose = |(at, choices): (usize, &Vec<usize>)| match at == position
                            || is_everywhere && choices.contains(&operand)
                        {
                            true => operand,
                            false => choices[self.below(choices.len())],
                        };
                        let row: Vec<usize> = fitting.iter().enumerate().map(choose).collect();
                        if self.accepts(primitive, &row) {
                            stand_in = Some(row);
                            break;
                        }
                    }
                    rows.extend(stand_in);
                }
            }
        }
        // This one sorts first, and is always tried: what a result costs by itself shows best on the least.
        let least: Vec<usize> = fitting.iter().map(|operands| operands[0]).collect();
        rows.extend(self.accepts(primitive, &least).then_some(least));
        rows.sort();
        rows.dedup();
        rows
    }

    /// The operands whose kind could stand at this position of so many.
    fn fitting(&mut self, primitive: &Value, count: usize, position: usize) -> Vec<usize> {
        let may_stand = self.machine.get("may-stand?").unwrap();
        let fits = |&index: &usize| {
            self.machine.call(&may_stand, (primitive, count, position, &self.samples[index])).unwrap()
        };
        (0..OPERANDS.len()).filter(fits).collect()
    }

    fn accepts(&mut self, primitive: &Value, row: &[usize]) -> bool {
        let accepts = self.machine.get("accepts?").unwrap();
        let operands = row.iter().map(|&index| &self.samples[index]);
        self.machine.call(&accepts, Vec::from_iter([primitive].into_iter().chain(operands))).unwrap()
    }

    fn below(&mut self, bound: usize) -> usize {
        (0..bound).new_tree(&mut self.random).unwrap().current()
    }
}
