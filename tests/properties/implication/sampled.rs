//! A quick trial of the predicate engine, for the fuzzer. One machine serves many trials, and builds
//! the predicates without compiling anything. Each yes is held to sample values, and each no to a
//! witness. Checks, violations, compiled checks and dispatch are held to the same samples.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::rc::Rc;

use dpvm::{Builder, FromValue, Machine, Value};

use super::choices::Choices;
use super::formula::{Atom, CONSTANTS, Formula, KEYS, Kind, MARKS};
use super::thing::{Declaration, Thing};

/// How many values are given to the machine in each trial, and how many more the model tries for a yes.
const SAMPLES: usize = 6;
const SAMPLES_OF_A_YES: usize = 12;
/// The last mark is new in each trial that declares anything of it, and no sample bears it.
const FRESH_MARK: usize = MARKS.len() - 1;
/// One trial in so many also dispatches, and one in so many also compiles its checks.
const DISPATCHING: u64 = 8;
const COMPILING: u64 = 64;
/// One in so many may have the vast unions that it asks for. It shares no factor with the others.
const VAST: u64 = 7;

pub struct Sampler {
    machine: Machine,
    /// The functions of `sampled.dpvml`.
    prepare: Value,
    relate: Value,
    check: Value,
    dispatch: Value,
    compile: Value,
    /// The text of the present trial, to repeat a finding by hand.
    transcript: String,
    pub tally: Tally,
}

/// How many answers of each sort were checked.
#[derive(Debug, Default)]
pub struct Tally {
    pub yes: usize,
    pub witnessed: usize,
    pub unwitnessed: usize,
    pub passed_checks: usize,
    pub failed_checks: usize,
}

struct Case {
    bodies: Vec<Formula>,
    declared: Option<Formula>,
    formulas: [Formula; 2],
}

impl Sampler {
    pub fn new(builder: Builder) -> Sampler {
        let mut machine = builder.build();
        let witness = machine.witness_finder();
        machine.define("pred-witness", witness).unwrap();
        machine.eval::<()>(include_str!("sampled.dpvml")).unwrap();
        let [prepare, relate, check, dispatch, compile] =
            ["prepare", "relate", "check", "dispatch", "compile"].map(|name| machine.get(name).unwrap());
        let (transcript, tally) = Default::default();
        Sampler { machine, prepare, relate, check, dispatch, compile, transcript, tally }
    }

    /// Runs the trial that these bytes choose, and panics if the engine fails it.
    pub fn run(&mut self, bytes: &[u8]) {
        // By a hash, so that the fuzzer cannot drift to the slow trials, nor starve the samples.
        let lot = BuildHasherDefault::<DefaultHasher>::new().hash_one(bytes);
        let mut choices = Choices::new(bytes);
        (choices.has_data, choices.marks) = (true, MARKS.len());
        choices.has_vast_unions = lot.is_multiple_of(VAST);
        let declared = (choices.below(8) == 7).then(|| choices.formula(2));
        choices.constants = choices.pick(&[0, 2, 4, 6]);
        let (bodies, p) = (choices.bodies(), choices.formula(3));
        let q = choices.rival(&p, 3);
        let case = Case { bodies, declared, formulas: [p, q] };

        choices.go_on_at_random(lot);
        let mut maker = Maker { choices, bodies: &case.bodies, fuel: 0 };
        let things = (0..SAMPLES).map(|index| maker.sample(&case.formulas[index % 2]));
        let (things, codes): (Vec<Thing>, Vec<String>) =
            things.filter_map(|thing| thing.code(&|_| Some(0)).map(|code| (thing, code))).unzip();
        let text =
            |formulas: &[Formula]| formulas.iter().map(|formula| format!(" {formula}")).collect::<String>();
        let [declared, bodies, formulas] = [case.declared.as_slice(), &case.bodies, &case.formulas].map(text);
        self.transcript = format!("({declared}) ({bodies}) ({formulas}) ({})", codes.join(" "));
        self.machine.call::<()>(&self.prepare, (&*self.transcript,)).unwrap_or_else(|error| self.fail(error));

        let expected: Vec<Vec<bool>> = (case.formulas.iter())
            .map(|formula| things.iter().map(|thing| thing.satisfies(formula, &case.bodies)).collect())
            .collect();
        let answers = self.check_implications(&case, &expected, &mut maker);
        self.check_samples(&self.check.clone(), &expected, "a check, or its violations, went wrong");
        self.tally.passed_checks += expected.iter().flatten().filter(|&&holds| holds).count();
        self.tally.failed_checks += expected.iter().flatten().filter(|&&holds| !holds).count();

        if lot.is_multiple_of(DISPATCHING) {
            self.check_dispatch(answers, &expected);
        }
        if lot.is_multiple_of(COMPILING) {
            self.check_samples(&self.compile.clone(), &expected, "a compiled check went wrong");
        }
    }

    fn fail<T>(&self, problem: impl std::fmt::Display) -> T {
        panic!("{problem}, after\n(prepare {:?})", self.transcript)
    }

    fn require(&self, is_so: bool, problem: &str) {
        if !is_so {
            self.fail(problem)
        }
    }

    fn ask<T: FromValue>(&mut self, function: &Value) -> T {
        self.machine.call(function, ()).unwrap_or_else(|error| self.fail(error))
    }

    /// Gives whether each formula implies the other.
    fn check_implications(&mut self, case: &Case, expected: &[Vec<bool>], maker: &mut Maker) -> [bool; 2] {
        let outcomes: Vec<String> = self.ask(&self.relate.clone());
        for (index, outcome) in outcomes.iter().enumerate() {
            match outcome.as_str() {
                "yes" => {
                    let is_kept = expected[index].iter().zip(&expected[1 - index]).all(|(p, q)| !p || *q);
                    let [p, q] = [index, 1 - index].map(|index| &case.formulas[index]);
                    let refutes =
                        |thing: Thing| thing.satisfies(p, &case.bodies) && !thing.satisfies(q, &case.bodies);
                    let is_refuted =
                        (0..SAMPLES_OF_A_YES).map(|turn| maker.sample([p, q][turn % 2])).any(refutes);
                    self.require(is_kept && !is_refuted, "a false implication was proved");
                    self.tally.yes += 1;
                }
                "witnessed" => self.tally.witnessed += 1,
                "unwitnessed" => {
                    self.require(case.may_lack_a_witness(), "a no has no witness");
                    self.tally.unwitnessed += 1;
                }
                problem => self.fail(problem),
            }
        }
        [0, 1].map(|index| outcomes[index] == "yes")
    }

    fn check_samples(&mut self, function: &Value, expected: &[Vec<bool>], problem: &str) {
        let found: Vec<Vec<bool>> = self.ask(function);
        self.require(found == expected, problem);
    }

    /// The generic has a method for each formula, in order, and `dispatch` gives 0 or 1 for those.
    fn check_dispatch(&mut self, implies: [bool; 2], expected: &[Vec<bool>]) {
        let chosen = expected[0].iter().zip(&expected[1]).map(|applies| match (applies, implies) {
            ((false, false), _) => "dispatch",
            ((false, true), _) | ((true, true), [_, true]) => "1",
            ((true, false), _) | ((true, true), [true, false]) => "0",
            ((true, true), [false, false]) => "dispatch",
        });
        let found: Vec<String> = self.ask(&self.dispatch.clone());
        self.require(chosen.eq(found.iter().map(String::as_str)), "dispatch chose the wrong method");
    }
}

impl Case {
    /// A witness may need a mark on a value that is not new, or be endless by a declaration.
    fn may_lack_a_witness(&self) -> bool {
        let roots = self.formulas.iter().chain(&self.bodies).chain(&self.declared);
        let all: Vec<&Formula> = roots.flat_map(Formula::all).collect();
        let names_a_value = |formula: &&Formula| match formula {
            Formula::Eq(_)
            | Formula::Kind(Kind::Boolean)
            | Formula::Equal(Atom::Symbol(_) | Atom::Boolean(_)) => true,
            Formula::Dict(fields, _) => fields.iter().any(|field| field.key == KEYS[2]),
            _ => false,
        };
        let is_cyclic =
            self.declared.iter().any(|formula| formula.all().contains(&&Formula::Mark(FRESH_MARK)));
        is_cyclic
            || all.iter().any(names_a_value) && all.iter().any(|formula| matches!(formula, Formula::Mark(_)))
    }
}

/// Makes values that have a good chance of satisfying a formula, and of nearly doing so.
struct Maker<'a> {
    choices: Choices<'a>,
    bodies: &'a [Formula],
    fuel: usize,
}

/// As `sampled.dpvml` declares.
fn standing_declarations() -> [Declaration; 2] {
    let some_kinds = Formula::Or(vec![Formula::Kind(Kind::Integer), Formula::Kind(Kind::List)]);
    [(Formula::Mark(1), Formula::Mark(0)), (Formula::Mark(2), some_kinds)]
}

impl Maker<'_> {
    fn sample(&mut self, formula: &Formula) -> Thing {
        self.fuel = 32;
        self.like(formula)
    }

    fn any(&mut self) -> Thing {
        match self.choices.below(8) {
            0..4 => Thing::plain(self.choices.literal()),
            4 => Thing::plain(self.choices.pick(&[Atom::Integer(-7), Atom::Integer(7), Atom::Float("0.5")])),
            5 => Thing::copy_of(self.choices.pick(&CONSTANTS[..2])),
            _ => {
                Thing::of(self.choices.pick(&[Kind::List, Kind::Dict, Kind::Symbol, Kind::Other]), Vec::new())
            }
        }
    }

    fn parts<'f>(&mut self, formulas: impl Iterator<Item = &'f Formula>) -> Vec<Rc<Thing>> {
        formulas.map(|formula| Rc::new(self.like(formula))).collect()
    }

    fn like(&mut self, formula: &Formula) -> Thing {
        let Some(fuel) = self.fuel.checked_sub(1).filter(|_| self.choices.below(16) < 15) else {
            return self.any();
        };
        self.fuel = fuel;
        let mut thing = match formula {
            Formula::Eq(constant) => Thing::constant(*constant, 0),
            Formula::Equal(atom) | Formula::Range(_, [Some(atom), None] | [_, Some(atom)]) => {
                Thing::plain(*atom)
            }
            Formula::Kind(Kind::Integer) => Thing::plain(Atom::Integer(self.choices.below(4) as i64)),
            &Formula::Kind(kind @ (Kind::String | Kind::Symbol | Kind::List | Kind::Dict | Kind::Record)) => {
                Thing::of(kind, Vec::new())
            }
            Formula::Mark(mark) => Thing { marks: 1 << mark | 1, ..Thing::copy_of(Atom::Integer(2)) },
            Formula::And(parts) | Formula::Or(parts) if !parts.is_empty() => {
                let part = self.choices.below(parts.len());
                self.like(&parts[part])
            }
            Formula::Not(part) | Formula::Compound(_, part) => self.like(part),
            Formula::Recursion(which) => self.like(&self.bodies[*which]),
            Formula::Shape(items, rest) => {
                let count = self.choices.pick(&[1, 2, 0, 5]);
                Thing::of(
                    Kind::List,
                    self.parts(items.iter().chain(rest.as_deref().into_iter().cycle().take(count))),
                )
            }
            Formula::Record(shape, fields) => {
                Thing { shape: *shape, ..Thing::of(Kind::Record, self.parts(fields.parts().into_iter())) }
            }
            Formula::Dict(..) | Formula::Entries(_) => self.dict(formula),
            Formula::Content(_) => {
                let allowed =
                    [(); 2].map(|()| Rc::new(Thing::constant(self.choices.below(CONSTANTS.len()), 0)));
                Thing::of(self.choices.pick(&[Kind::Cell, Kind::Vector]), allowed.into())
            }
            // Only the model sees these: a function that refuses one argument, or makes one call.
            Formula::Fun(parts) => {
                let [given, got] = parts.each_ref().map(|part| Rc::new(self.like(part)));
                match self.choices.below(4) {
                    0 => Thing::of(Kind::Callable, vec![given]),
                    choice => Thing {
                        pairs: vec![((choice > 1).then_some(given), got)],
                        ..Thing::of(Kind::Callable, Vec::new())
                    },
                }
            }
            _ => self.any(),
        };
        if thing.constant.is_none() && self.choices.below(8) == 7 {
            thing.marks = self.choices.below(8);
        }
        thing.marks &= !(1 << FRESH_MARK);
        if thing.marks != 0 && !thing.obeys(&standing_declarations(), &[]) {
            thing.marks = 1;
        }
        thing
    }

    fn dict(&mut self, shape: &Formula) -> Thing {
        let mut entries = Vec::new();
        if let Formula::Dict(fields, _) = shape {
            for field in fields {
                if !field.is_optional || self.choices.below(2) == 0 {
                    entries.push((Thing::plain(field.key), self.like(&field.value)));
                }
            }
        }
        // Ten further entries are more than one node holds.
        for extra in 0..self.choices.pick(&[0, 1, 2, 0, 1, 10]) {
            let key = match shape {
                Formula::Entries(parts) if extra < 2 => self.like(&parts[0]),
                _ => Thing::plain(Atom::Integer(10 + extra)),
            };
            let value = if let Some(last) = shape.parts().pop() { self.like(last) } else { self.any() };
            entries.push((key, value));
        }
        let pairs = entries.into_iter().map(|(key, value)| (Some(Rc::new(key)), Rc::new(value))).collect();
        Thing { pairs, ..Thing::of(Kind::Dict, Vec::new()) }
    }
}
