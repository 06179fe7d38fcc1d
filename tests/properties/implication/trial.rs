//! One trial of the predicate engine against the oracle: three predicates, and declarations made one
//! at a time. Every question is asked again after each, so a stale answer shows. The property test
//! and the fuzz target share this.
//!
//! A value in an eq-pred is judged by the marks that it has now, or by those that it could get. So
//! there are two worlds: what holds in the larger must be proved, and what is proved must hold in
//! the smaller. Where the language says which one counts, the answer must be that world's.

use dpvm::{FailureKind, FromValue, Machine};

use super::choices::Choices;
use super::formula::{Atom, CONSTANTS, Formula, KEYS, Kind, MARKS, NAMED_KINDS, RECORD_SHAPES};
use super::thing::{Declaration, Thing, with_marks};
use super::world::{Setting, World};

/// How many answers of each sort were checked.
#[derive(Debug, Default)]
pub struct Tally {
    pub exact_yes: usize,
    pub exact_no: usize,
    pub bounded: usize,
    pub real_counterexamples: usize,
    pub described_counterexamples: usize,
    pub refusals: usize,
}

pub struct Trial<'a> {
    machine: Machine,
    /// All that the machine has run, to repeat a finding by hand.
    transcript: String,
    formulas: Vec<Formula>,
    setting: Setting,
    /// The constants that eq-preds may name, with their present marks.
    constants: Vec<Thing>,
    tally: &'a mut Tally,
}

impl Trial<'_> {
    /// Runs the trial that these bytes choose, and panics if the engine fails it. Data predicates make
    /// for larger worlds, so they come with fewer marks.
    pub fn run(bytes: &[u8], has_data: bool, tally: &mut Tally) {
        let mut choices = Choices::new(bytes);
        (choices.has_data, choices.marks) = (has_data, if has_data { 1 } else { 3 });
        choices.constants = [0, 0, 4, 6][choices.below(4)];
        let constants = (0..choices.constants).map(|constant| Thing::constant(constant, 0)).collect();
        let machine = Machine::builder().collect_always(choices.below(16) == 15).build();
        let (bodies, formulas) = if has_data {
            let (bodies, first) = (choices.bodies(), choices.formula(2));
            (bodies, vec![choices.rival(&first, 2), choices.rival(&first, 2), first])
        } else {
            (Vec::new(), (0..3).map(|_| choices.formula(3)).collect())
        };
        let setting = Setting { declarations: Vec::new(), bodies, marks: choices.marks, has_data };
        let mut trial = Trial { machine, transcript: String::new(), formulas, setting, constants, tally };
        for name in MARKS {
            trial.eval::<()>(&format!("(define {name} (named-sub-pred (list) \"{name}\"))"));
        }
        if has_data {
            let shapes = RECORD_SHAPES.map(|name| format!("(define {name} (list '{name}))"));
            trial.eval::<()>(&(shapes.concat() + &Choices::definition(&trial.setting.bodies)));
        }
        for constant in trial.constants.clone().into_iter().filter(|thing| thing.kind == Kind::Symbol) {
            let marked = Thing { marks: choices.below(1 << choices.marks), ..constant };
            trial.eval::<()>(&with_marks(format!("'{}", CONSTANTS[marked.constant.unwrap()]), marked.marks));
            trial.constants[marked.constant.unwrap()].marks = marked.marks;
        }
        for (index, formula) in trial.formulas.clone().iter().enumerate() {
            trial.eval::<()>(&format!("(define p{index} {formula})"));
        }
        let mut remaining = choices.below(if has_data { 2 } else { 4 });
        while trial.examine().is_some() && remaining > 0 && !trial.reshapes_lists() {
            remaining -= 1;
            let subject = match choices.below(4) {
                3 if !has_data => Formula::Kind(NAMED_KINDS[choices.below(NAMED_KINDS.len())]),
                _ => Formula::Mark(choices.below(choices.marks)),
            };
            let depth = choices.below(3);
            if trial.declare((subject, choices.formula(depth))).is_none() {
                return;
            }
        }
    }

    fn eval<T: FromValue>(&mut self, code: &str) -> T {
        self.transcript += &format!("{code}\n");
        self.machine.eval(code).unwrap_or_else(|error| panic!("{error}, at the end of\n{}", self.transcript))
    }

    fn require(&self, is_so: bool, law: &str) {
        assert!(is_so, "{law}, at the end of\n{}", self.transcript);
    }

    /// Makes a declaration, which must be refused just if it empties a kind. `None` ends the trial.
    fn declare(&mut self, declaration: Declaration) -> Option<()> {
        let code = format!("(add-implies! {} (list {}))", declaration.0, declaration.1);
        self.setting.declarations.push(declaration);
        let world = World::new(&[], &self.setting, &[])?;
        let empties = NAMED_KINDS.iter().any(|&kind| world.things.iter().all(|thing| thing.kind != kind));
        self.transcript += &format!("{code}\n");
        let Err(error) = self.machine.eval::<()>(&*code) else {
            self.require(!empties || self.is_recursive() || self.declares_eq(), "a kind was emptied");
            return (!empties).then_some(());
        };
        self.require(empties && error.kind() == FailureKind::Predicate, "a fair declaration was refused");
        self.tally.refusals += 1;
        self.setting.declarations.pop().map(drop)
    }

    fn declared(&self) -> impl Iterator<Item = &Formula> {
        self.setting.declarations.iter().flat_map(|(_, implied)| implied.all())
    }

    fn declares_eq(&self) -> bool {
        let named = self.declared().any(|formula| matches!(formula, Formula::Recursion(_)));
        let bodies = self.setting.bodies.iter().filter(|_| named).flat_map(Formula::all);
        self.declared().chain(bodies).any(|formula| matches!(formula, Formula::Eq(_)))
    }

    /// Whether a symbol may be reached without an eq-pred, and so be supposed to have any marks.
    fn reaches_constants_unnamed(&self) -> bool {
        let stated = self.formulas.iter().chain(&self.setting.bodies).flat_map(Formula::all);
        stated.chain(self.declared()).any(|formula| match formula {
            Formula::Equal(atom) => matches!(atom, Atom::Symbol(_)),
            Formula::Dict(fields, _) => fields.iter().any(|field| field.key == KEYS[2]),
            _ => false,
        })
    }

    /// Whether every list may have been given a shape. Primitives then refuse honest lists, which
    /// leaves nothing to do but ask questions.
    fn reshapes_lists(&self) -> bool {
        let is_on_lists = |(subject, _): &Declaration| *subject == Formula::Kind(Kind::List);
        self.declared().any(Formula::is_shape) && self.setting.declarations.iter().any(is_on_lists)
    }

    /// Whether the declarations might call for an endless list, which the engine takes to be possible.
    fn is_recursive(&self) -> bool {
        let has_parts = |formula: &Formula| formula.is_shape() || matches!(formula, Formula::Recursion(_));
        let looks_back = |(subject, implied): &Declaration| match subject {
            Formula::Mark(own) => implied.all().iter().any(|f| {
                matches!(f, Formula::Mark(mark) if mark <= own) || matches!(f, Formula::Recursion(_))
            }),
            _ => false,
        };
        self.reshapes_lists()
            || self.declared().any(has_parts) && self.setting.declarations.iter().any(looks_back)
    }

    /// Checks every law as things now stand. `None` if the worlds are too large.
    fn examine(&mut self) -> Option<()> {
        let formulas = self.formulas.clone();
        let ever = World::new(&formulas, &self.setting, &[])?;
        // Once a constant's own marks belie a declaration, applying a predicate to it proves anything.
        let is_honest = self
            .constants
            .iter()
            .all(|constant| constant.obeys(&self.setting.declarations, &self.setting.bodies));
        let now = World::new(&formulas, &self.setting, &self.constants)?;
        let names_booleans = self.constants.len() == CONSTANTS.len();
        let is_exact = is_honest && !names_booleans && !self.declares_eq() && !self.is_recursive();
        let is_exact = is_exact && (self.constants.is_empty() || !self.reaches_constants_unnamed());

        let mut answers = [[false; 3]; 3];
        for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
            let (p, q) = (&formulas[i], &formulas[j]);
            let answer: bool = self.eval(&format!("(pred-implies? p{i} p{j})"));
            answers[i][j] = answer;
            self.require(answer || i != j, "implication is not reflexive");
            self.require(
                answer || !ever.implies(p, q) || self.is_recursive(),
                "a true implication was missed",
            );
            self.require(!answer || now.implies(p, q) || !is_honest, "a false implication was proved");
            self.require(!is_exact || answer == now.implies(p, q), "an eq-pred was not judged as it is now");
            match (is_exact, answer) {
                _ if i == j => continue,
                (true, true) => self.tally.exact_yes += 1,
                (true, false) => self.tally.exact_no += 1,
                (false, _) => self.tally.bounded += 1,
            }
            let counterexample: Option<String> = self.eval(&format!("(pred-counterexample p{i} p{j})"));
            self.require(counterexample.is_none() == answer, "the counterexample and the answer disagree");
            if let Some(text) = counterexample.filter(|_| is_honest && !self.reshapes_lists()) {
                self.check_counterexample(&text, (i, j), &ever, &now);
            }
        }
        if is_exact {
            self.check_laws(answers);
        }
        if is_honest && !self.reshapes_lists() {
            self.check_normal_forms(&now);
        }
        Some(())
    }

    fn check_laws(&mut self, answers: [[bool; 3]; 3]) {
        for (i, j, k) in [(0, 1, 2), (0, 2, 1), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0)] {
            self.require(answers[i][k] || !answers[i][j] || !answers[j][k], "implication is not transitive");
        }
        // The unions take the question past the cheap rules.
        for question in ["(-> p0 p1) (-> p1 p2)", "(or-pred <cell> (-> p0 p1)) (or-pred (-> p1 p2) <cell>)"] {
            let answer: bool = self.eval(&format!("(pred-implies? {question})"));
            self.require(answer == (answers[1][0] && answers[1][2]), "fun-preds have the wrong variance");
        }
    }

    /// Builds each predicate afresh, and applies its normal form to some real values.
    fn check_normal_forms(&mut self, now: &World) {
        let sample = now.things.iter().step_by(now.things.len() / 8 + 1);
        let marks_of = |constant: usize| self.constants.get(constant).map(|thing| thing.marks);
        let sample: Vec<(&Thing, String)> =
            sample.filter_map(|thing| Some((thing, thing.code(&marks_of)?))).collect();
        let values: Vec<&str> = sample.iter().map(|(_, code)| code.as_str()).collect();
        for formula in self.formulas.clone() {
            let found: Vec<bool> =
                self.eval(&format!("(map (curry check-pred {formula}) (list {}))", values.join(" ")));
            let expected = sample.iter().map(|(thing, _)| thing.satisfies(&formula, &self.setting.bodies));
            self.require(expected.eq(found), "a normal form has another meaning");
        }
    }

    /// A real value is checked by the machine. A description without elements must be true of some
    /// value in the world, and only of counterexamples.
    fn check_counterexample(&mut self, text: &str, (i, j): (usize, usize), ever: &World, now: &World) {
        self.require(!text.contains("belies"), "an honest value was taken to lie");
        if text.contains("with the ")
            || text.contains("#<")
            || text.contains("#(")
            || text.contains(" satisfying ")
        {
            return;
        }
        if self.eval(&format!("(= 1 (length (read-string {text:?})))")) {
            let checks: (bool, bool) =
                self.eval(&format!("(list (check-pred p{i} '{text}) (check-pred p{j} '{text}))"));
            self.require(checks == (true, false), "the value is no counterexample");
            self.tally.real_counterexamples += 1;
        } else if let Some(described) = read_description(text).filter(|_| !self.setting.has_data) {
            let (p, q) = (self.formulas[i].clone(), Formula::Not(Box::new(self.formulas[j].clone())));
            self.require(
                !ever.implies(&described, &Formula::Or(vec![])) || self.is_recursive(),
                "nothing is so",
            );
            self.require(
                now.implies(&described, &Formula::And(vec![p, q])),
                "the description fits other values",
            );
            self.tally.described_counterexamples += 1;
        }
    }
}

/// The formula for a text such as "an integer marked a but not b or c other than 1".
fn read_description(text: &str) -> Option<Formula> {
    let mut words = text.split(' ');
    let constant = |word: &str| CONSTANTS.iter().position(|atom| atom.to_string() == word).map(Formula::Eq);
    let first = words.next()?;
    let mut parts = vec![match constant(first) {
        Some(constant) => constant,
        None => match words.next()? {
            "value" | "float" => Formula::Kind(Kind::Float),
            noun => NAMED_KINDS
                .into_iter()
                .map(Formula::Kind)
                .find(|kind| kind.to_string() == format!("<{noun}>"))?,
        },
    }];
    let mut is_denied = false;
    for word in words {
        match word {
            "not" | "other" => is_denied = true,
            "marked" | "and" | "but" | "or" | "than" => {}
            _ => {
                let named =
                    constant(word).or(MARKS.iter().position(|&name| name == word).map(Formula::Mark))?;
                parts.push(if is_denied { Formula::Not(Box::new(named)) } else { named });
            }
        }
    }
    Some(Formula::And(parts))
}
