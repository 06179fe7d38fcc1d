//! Draws examples that satisfy a predicate.
//!
//! Kinds, ranges, shapes, unions, constants and fun-preds are built directly. The rest is found by
//! filtering, near the constants in the filter's code, unless the program supplies a generator. Nothing is ever marked to make it fit.

use std::rc::Rc;

use proptest::prelude::{Strategy, prop_oneof};
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use rustc_hash::FxHashMap;

use super::STEPS;
use super::catalogue::{Catalogue, Signature};
use super::example::Example;
use super::hints::Hints;
use super::leaves;
use crate::analysis::sandbox::Sandbox;
use crate::api::Program;
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Pred, Term};
use crate::syntax::Runtime;

/// How many candidates one filter tries.
const TRIES: usize = 200;
/// How many predicates one list of arguments may be drawn from, and how many steps that may take.
const MOST_DRAWS: usize = 20_000;
const MOST_WORK: u64 = 4_000_000;
/// From this depth on, collections are as small as may be and no generator is called.
pub const LEAF_DEPTH: usize = 6;
const DEEPEST: usize = 64;

/// An example, or the predicate for which none was found.
pub type Drawn<T = Example> = Result<T, Pred>;

pub struct Drawer<'a> {
    pub sandbox: &'a mut Sandbox,
    pub catalogue: &'a Catalogue,
    runner: TestRunner,
    draws_left: usize,
    last_work: u64,
    /// The step limit of one run.
    pub steps: u64,
    /// Those of the function under test.
    own_hints: Rc<Hints>,
    /// Those of the innermost filter that is being drawn for, and its depth.
    filter: Option<(Rc<Hints>, usize)>,
    known_hints: FxHashMap<Pred, Rc<Hints>>,
}

impl<'a> Drawer<'a> {
    pub fn new(sandbox: &'a mut Sandbox, catalogue: &'a Catalogue, seed: u64) -> Drawer<'a> {
        // A default configuration takes its generator and its seed from the environment.
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        let runner =
            TestRunner::new_with_rng(Config::default(), TestRng::from_seed(RngAlgorithm::ChaCha, &key));
        Drawer {
            steps: sandbox.max_steps.unwrap_or(STEPS),
            sandbox,
            catalogue,
            runner,
            draws_left: 0,
            last_work: 0,
            own_hints: Rc::default(),
            filter: None,
            known_hints: FxHashMap::default(),
        }
    }

    pub fn take_hints_from(&mut self, function: Value) {
        self.own_hints = Rc::new(Hints::of(self.rt(), function));
    }

    /// The example's value, if it satisfies `pred`. It is good until the machine next runs.
    pub fn build(&mut self, example: &Example, pred: Pred) -> Option<Value> {
        let program = Program::new(example.to_string()).name("<example>");
        let value = self.sandbox.run(self.steps, |vm| program.request(vm)).ok()?;
        let _held = self.sandbox.machine.hold(value);
        self.sandbox.run(self.steps, |vm| vm.check(pred, value)).ok()?.is_true().then_some(value)
    }

    /// One value of `pred`, made as simple as a little work can make it.
    pub fn witness(&mut self, pred: Pred) -> Option<Example> {
        (self.draws_left, self.last_work) = (MOST_DRAWS, self.sandbox.work + MOST_WORK / 10);
        let mut example = self.draw(pred, Kinds::ALL, 0).ok().filter(|it| self.build(it, pred).is_some())?;
        while let Some(simpler) =
            example.shrinks().into_iter().find(|it| !self.is_spent() && self.build(it, pred).is_some())
        {
            example = simpler;
        }
        Some(example)
    }

    /// A call of `list` on the arguments.
    pub fn arguments(&mut self, signature: &Signature) -> Drawn {
        (self.draws_left, self.last_work) = (MOST_DRAWS, self.sandbox.work + MOST_WORK);
        self.operands(signature, 0).map(|operands| Example::call("list", operands))
    }

    fn operands(&mut self, signature: &Signature, depth: usize) -> Drawn<Vec<Example>> {
        let (pred, arity) = (signature.args_pred, self.rt().arity_of(signature.callable));
        let is_shape = pred.list_parts(&self.rt().heap).is_some();
        self.first_of(pred, depth, |this| {
            // An args-pred need not say how many arguments there are.
            let count = arity.required + if arity.has_rest { this.length(depth) } else { 0 };
            let positions = pred.positions(&this.rt().heap, count).map(Vec::from_iter);
            let drawn = match positions {
                Some(preds) => return this.each(&preds, depth).map(Some),
                None if is_shape || this.sample(proptest::bool::ANY) => {
                    this.unfiltered(pred, Kinds::of(Kind::List), depth)?
                }
                None => Example::call("list", this.any_values(count, depth)?),
            };
            let Example::Call(operator, operands) = &drawn else { return Ok(None) };
            let fits = operator == "list" && arity.accepts(operands.len());
            Ok((fits && this.build(&drawn, pred).is_some()).then(|| operands.clone()))
        })
    }

    pub(super) fn draw(&mut self, pred: Pred, kinds: Kinds, depth: usize) -> Drawn {
        let needs_filter = self.needs_filter(pred);
        self.first_of(pred, depth, |this| {
            let example = this.unfiltered(pred, kinds, depth)?;
            Ok((!needs_filter || this.build(&example, pred).is_some()).then_some(example))
        })
    }

    fn needs_filter(&mut self, pred: Pred) -> bool {
        matches!(pred.term(&self.rt().heap), Term::Opaque { .. } | Term::And(_) | Term::Not(_))
    }

    fn first_of<T>(
        &mut self,
        pred: Pred,
        depth: usize,
        mut attempt: impl FnMut(&mut Self) -> Drawn<Option<T>>,
    ) -> Drawn<T> {
        let outer = self.filter.clone();
        if self.needs_filter(pred) {
            let rt = &self.sandbox.machine.vm.rt;
            let hints = self.known_hints.entry(pred).or_insert_with(|| Rc::new(Hints::of(rt, pred.value())));
            self.filter = Some((hints.clone(), depth));
        }
        let mut tries = (0..TRIES).map_while(|count| (count == 0 || !self.is_spent()).then(|| attempt(self)));
        let found = tries.find_map(Result::transpose);
        self.filter = outer;
        found.unwrap_or(Err(pred))
    }

    /// Mostly a value that the filter's hints suggest, now and then one of the function's, and else none.
    pub(super) fn hinted<S: Strategy>(&mut self, suggest: impl Fn(&Hints) -> Option<S>) -> Option<S::Value> {
        let strategy = match (self.sample(0..8), &self.filter) {
            (0, _) => suggest(&self.own_hints),
            (1..7, Some((hints, _))) => suggest(hints),
            _ => None,
        };
        strategy.map(|strategy| self.sample(strategy))
    }

    /// An example, of one of `kinds` if that can be had, which has a chance of satisfying `pred`.
    fn unfiltered(&mut self, pred: Pred, kinds: Kinds, depth: usize) -> Drawn {
        let kinds = kinds & self.rt().admitted_kinds(pred);
        if self.is_spent() || depth > DEEPEST || kinds.is_empty() {
            return Err(pred);
        }
        self.draws_left -= 1;
        let generators = self.catalogue.generators(&mut self.sandbox.machine.vm.rt, pred);
        if !generators.is_empty() {
            return self.any_of(pred, generators, |this, (name, signature)| {
                let is_too_deep = depth >= LEAF_DEPTH && this.is_recursive(signature);
                let operands = if is_too_deep { Err(pred) } else { this.operands(signature, depth + 1) };
                Ok(Example::call(name, operands?))
            });
        }
        match pred.term(&self.rt().heap).clone() {
            Term::Opaque { function: None, .. } if !self.rt().accepted_kinds(pred).is_empty() => {
                let accepted = self.rt().accepted_kinds(pred);
                self.of_kind(kinds & accepted, depth).ok_or(pred)
            }
            Term::Bottom | Term::Opaque { function: None, .. } => Err(pred),
            Term::Top | Term::Kind(_) | Term::Not(_) | Term::Opaque { .. } => {
                self.of_kind(kinds, depth).ok_or(pred)
            }
            Term::Eq(value) => self.catalogue.naming(&self.sandbox.machine.vm.rt, value).ok_or(pred),
            Term::Equal(value) => self.catalogue.spell_value(&self.sandbox.machine.vm.rt, value).ok_or(pred),
            Term::Range { kind: Kind::Integer, low, high } => self.integer_between([low, high]).ok_or(pred),
            Term::Range { low, high, .. } => self.float_between([low, high]).ok_or(pred),
            Term::Dict { fields, keys, values } => self.dict(&fields, [keys, values], depth),
            Term::Record { shape, fields } => self.record(pred, shape, fields, depth),
            Term::Content(content) => self.container(pred, content, kinds, depth),
            Term::Recursive { body, .. } => self.draw(body.ok_or(pred)?, kinds, depth),
            Term::List { items, rest } => self.list(&items, rest, depth),
            Term::Elt(element) => self.list(&[], Some(element), depth),
            Term::Fun { args, result } => self.function(args, result, depth),
            Term::Or(parts) => {
                // Far enough down, a recursive predicate takes a way out if it has one.
                let is_last_resort =
                    |part: &Pred| depth >= LEAF_DEPTH && part.node(&self.rt().heap).is_recursive;
                let (last, first) = parts.iter().copied().partition(is_last_resort);
                let draw = |this: &mut Self, part| this.draw(part, kinds, depth);
                self.any_of(pred, first, draw).or_else(|elusive| self.any_of(elusive, last, draw))
            }
            Term::And(parts) => {
                let guides: Vec<Pred> = parts.iter().copied().filter(|&part| self.is_a_guide(part)).collect();
                if guides.is_empty() {
                    return self.of_kind(kinds, depth).ok_or(pred);
                }
                self.any_of(pred, guides, |this, part| this.unfiltered(part, kinds, depth + 1))
            }
        }
    }

    /// Whether `part` says more about how to build a value than its kinds do.
    fn is_a_guide(&mut self, part: Pred) -> bool {
        let rt = &mut self.sandbox.machine.vm.rt;
        !matches!(part.term(&rt.heap), Term::Kind(_) | Term::Not(_) | Term::Opaque { function: Some(_), .. })
            || !self.catalogue.generators(rt, part).is_empty()
    }

    /// Whether a generator's own arguments may need generators.
    fn is_recursive(&mut self, signature: &Signature) -> bool {
        let rt = &mut self.sandbox.machine.vm.rt;
        let parts: Vec<Pred> = signature.args_pred.term(&rt.heap).parts().collect();
        parts.into_iter().any(|part| !self.catalogue.generators(rt, part).is_empty())
    }

    /// Tries `options` in a random order until one gives an example.
    fn any_of<T>(
        &mut self,
        pred: Pred,
        mut options: Vec<T>,
        attempt: impl Fn(&mut Self, T) -> Drawn,
    ) -> Drawn {
        let mut drawn = Err(pred);
        while drawn.is_err() && !options.is_empty() && !self.is_spent() {
            let option = options.swap_remove(self.sample(0..options.len()));
            drawn = attempt(self, option);
        }
        drawn
    }

    pub(super) fn list(&mut self, items: &[Pred], rest: Option<Pred>, depth: usize) -> Drawn {
        let mut preds = items.to_vec();
        if let Some(rest) = rest {
            preds.extend(std::iter::repeat_n(rest, self.length(depth)));
        }
        Ok(Example::call("list", self.each(&preds, depth)?))
    }

    pub(super) fn each(&mut self, preds: &[Pred], depth: usize) -> Drawn<Vec<Example>> {
        preds.iter().map(|&pred| self.draw(pred, Kinds::ALL, depth + 1)).collect()
    }

    fn any_values(&mut self, count: usize, depth: usize) -> Drawn<Vec<Example>> {
        let preds = vec![self.rt().preds.top; count];
        self.each(&preds, depth + 1)
    }

    /// A function that gives one result, or another for one list of arguments.
    fn function(&mut self, args: Pred, result: Pred, depth: usize) -> Drawn {
        let usual = self.draw(result, Kinds::ALL, depth + 1)?;
        let Some(spelt) = self.catalogue.spell(&self.sandbox.machine.vm.rt, result) else {
            let code = "(let ((result {})) (lambda args (-> <top> (eq-pred result)) result))";
            return Ok(Example::Template(code.into(), vec![usual]));
        };
        let mut body = usual;
        if self.sample(proptest::bool::ANY)
            && let Ok(special) = self.unfiltered(args, Kinds::of(Kind::List), depth + 1)
        {
            let test = Example::Template("(equal? args {})".into(), vec![special]);
            body = Example::call("if", vec![test, self.draw(result, Kinds::ALL, depth + 1)?, body]);
        }
        Ok(Example::Template(format!("(lambda args (-> <top> {spelt}) {{}})"), vec![body]))
    }

    fn of_kind(&mut self, kinds: Kinds, depth: usize) -> Option<Example> {
        let kind = self.sample(leaves::kinds(kinds)?);
        let length = self.length(depth);
        let mut values = |count| self.any_values(count, depth).ok();
        Some(match kind {
            Kind::List => Example::call("list", values(length)?),
            Kind::Vector => Example::call("vector", values(length)?),
            Kind::Dict => Example::call("dict", values(length / 2 * 2)?),
            Kind::Table => {
                let code = "(fold (lambda (t entry) (begin (apply table-set! t entry) t)) (new-table) {})";
                let entries = values(length / 2 * 2)?;
                let entries = entries.chunks(2).map(|it| Example::Template("(list {} {})".into(), it.into()));
                Example::Template(code.into(), vec![Example::call("list", entries.collect())])
            }
            Kind::Cell => Example::Template("(new-cell <top> {})".into(), values(1)?),
            Kind::Closure => Example::Template("(lambda args {})".into(), values(1)?),
            Kind::Integer => Example::Integer(
                self.hinted(Hints::integer).unwrap_or_else(|| self.sample(leaves::integers())),
            ),
            Kind::Float => {
                Example::Float(self.hinted(Hints::float).unwrap_or_else(|| self.sample(leaves::floats())))
            }
            Kind::String => {
                let hinted = self.hinted(Hints::string).filter(|_| self.sample(0..4) > 0);
                Example::String(hinted.unwrap_or_else(|| self.sample(leaves::strings(length))))
            }
            Kind::Symbol => {
                let hinted = self.hinted(Hints::symbol);
                Example::Atom(hinted.or_else(|| Some(self.sample(leaves::atoms(kind)?).into()))?)
            }
            _ => Example::Atom(self.sample(leaves::atoms(kind)?).into()),
        })
    }

    pub(super) fn length(&mut self, depth: usize) -> usize {
        // A filter may count its value's elements, but hardly those of each element.
        let hinted = self.filter.as_ref().filter(|(_, start)| depth <= start + 1 && depth < LEAF_DEPTH);
        if let Some(lengths) = hinted.and_then(|(hints, _)| hints.length())
            && self.sample(0..3) == 0
        {
            return self.sample(lengths);
        }
        match depth {
            0..=1 => self.sample(prop_oneof![6 => 0..4usize, 3 => 0..10usize, 1 => 0..30usize]),
            LEAF_DEPTH.. => 0,
            _ => self.sample(0..=LEAF_DEPTH + 1 - depth),
        }
    }

    pub(super) fn sample<S: Strategy>(&mut self, strategy: S) -> S::Value {
        strategy.new_tree(&mut self.runner).expect("these strategies filter nothing").current()
    }

    fn is_spent(&self) -> bool {
        self.draws_left == 0 || self.sandbox.work > self.last_work
    }

    pub(super) fn rt(&mut self) -> &mut Runtime {
        &mut self.sandbox.machine.vm.rt
    }
}
