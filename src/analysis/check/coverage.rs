//! Whether a place can be reached: a missing `else`, a `match` clause, or the end of a `match`.
//!
//! The walk only records its way, as `Step`s. When there is a question, the tests on that way narrow
//! each parameter's predicate. A place is unreachable if no value is left in an upper bound, and reachable
//! if a value can be found in each lower one. In between, nothing is reported.

use rustc_hash::FxHashSet;

use super::conditions::{Bounds, Conditions};
use super::known::Demand;
use super::walk::{Checker, Frame};
use crate::analysis::test::witness;
use crate::explain::Tree;
use crate::heap::Value;
use crate::model::lambda::{NodeId, VarId};
use crate::model::{Failure, FailureKind, Pred, Source, Span, Term};
use crate::syntax::Runtime;

/// One step of the way from the start of a function to the node being walked.
#[derive(Clone, Copy)]
pub enum Step {
    Test {
        test: NodeId,
        outcome: bool,
        was_excused: bool,
    },
    /// This has run, and may have turned some values away.
    After {
        node: NodeId,
        is_checked: bool,
    },
}

/// What a variable can hold at the end of a way.
struct Narrowed {
    variable: VarId,
    bounds: Bounds,
}

/// The clauses of a `match` so far.
#[derive(Default)]
struct Earlier {
    /// For each, a predicate of the values that get past it, and one of those that it surely takes.
    clauses: Vec<(Pred, Pred)>,
}

impl Earlier {
    /// A predicate of the values that get past them all. It is exact only within `wanted`.
    fn passed_by(&self, rt: &mut Runtime, wanted: Pred) -> Pred {
        let rivals = self.clauses.iter().filter(|(_, taken)| !taken.differs_in_a_tag(&rt.heap, wanted));
        let parts: Vec<Pred> = rivals.map(|&(passed, _)| passed).collect();
        all_of(rt, &parts)
    }
}

impl Checker<'_> {
    /// Reports the `#f` that stands for a branch which is left out, if it is reached and must fail.
    pub(super) fn missing_branch(&mut self, frame: &Frame, result: Demand, span: Option<Span>) {
        let nothing = self.exactly(Value::FALSE);
        if self.is_excused || !self.must_fail(nothing, result.pred) {
            return;
        }
        if let Some(example) = self.narrow(frame, &frame.way).and_then(|it| self.counterexample(frame, &it)) {
            let help = format!("a branch is left out, so this gives #f; counterexample: {example}");
            let failure = self.refusal(result, nothing);
            self.predict_in_any_branch(&failure.at(span).with_help(help));
        }
    }

    /// Looks back over a `match`, from the call that it makes when no clause fits `subject`.
    pub(super) fn end_of_match(&mut self, frame: &Frame, subject: NodeId, span: Option<Span>) {
        let Some((subject_text, clauses)) = span.and_then(|span| written_match(self.survey.rt(), span))
        else {
            return;
        };
        let tests = frame.way.iter().enumerate().rev().filter_map(|(at, &step)| match step {
            Step::Test { test, was_excused, .. } => Some((at, test, was_excused)),
            Step::After { .. } => None,
        });
        let mut tests: Vec<_> = tests.take(clauses.len()).collect();
        tests.reverse();
        let Some(&(start, _, false)) = tests.first().filter(|_| tests.len() == clauses.len()) else { return };
        let tests: Vec<NodeId> = tests.into_iter().map(|(_, test, _)| test).collect();
        self.useless_clauses(frame, subject, start, tests.into_iter().zip(clauses));

        // Only a parameter's predicate promises that each of its values is welcome.
        if self.is_excused || frame.root(subject).and_then(|root| frame.declared(root)).is_none() {
            return;
        }
        if let Some(example) = self.narrow(frame, &frame.way).and_then(|it| self.counterexample(frame, &it)) {
            let text = format!(
                "this `match` does not cover all that `{subject_text}` can be; counterexample: {example}"
            );
            let mut failure = Failure::new(FailureKind::Predicate, text).at(span);
            failure.declared = frame.lambda.pred_span;
            self.survey.find(&failure.with_help("add a clause, or narrow the parameter's predicate"));
        }
    }

    fn useless_clauses(
        &mut self,
        frame: &Frame,
        subject: NodeId,
        start: usize,
        clauses: impl Iterator<Item = (NodeId, Span)>,
    ) {
        let Some(root) = frame.root(subject) else { return };
        let before = self.narrow(frame, &frame.way[..start]).unwrap_or_default();
        let rt = self.survey.rt();
        let top = rt.preds.top;
        let narrowed = before.iter().find(|it| it.variable == root).map(|it| it.bounds.upper);
        let possible = narrowed.or(frame.declared(root)).unwrap_or(top);
        if rt.admitted_kinds(possible).is_empty() {
            return;
        }
        let (mut earlier, mut findings) = (Earlier::default(), Vec::new());
        for (test, span) in clauses {
            let split = Conditions::new(rt, frame).simple_split(test, root);
            let (fits, left) = (split.yes.upper, earlier.passed_by(rt, split.yes.upper));
            let mut is_none = |parts: &[Pred]| {
                let all = rt.and_pred(parts);
                rt.admitted_kinds(all).is_empty()
            };
            // A last `_` that the predicate makes needless is a precaution, and no mistake.
            let is_precaution = frame.lambda.constant(test).is_some() && !is_none(&[left]);
            if !is_precaution && is_none(&[possible, left, fits]) {
                let reason = match (is_none(&[fits]), is_none(&[possible, fits])) {
                    (true, _) => "no value fits its pattern".into(),
                    (_, true) => format!("the value satisfies {}", rt.brief(possible, 120)),
                    _ => "the clauses before it take all that it would".into(),
                };
                findings.push((span, reason));
            }
            earlier.clauses.push((split.no.upper, split.yes.lower));
        }
        for (span, reason) in findings {
            let text = format!("this `match` clause can never fit: {reason}");
            self.survey.find(&Failure::new(FailureKind::Predicate, text).at(span));
        }
    }

    /// The variables that the tests on a way read. A test that reads none leaves no lower bound standing.
    fn narrow(&mut self, frame: &Frame, way: &[Step]) -> Option<Vec<Narrowed>> {
        let (top, bottom) = (self.survey.rt().preds.top, self.survey.rt().preds.bottom);
        let mut conditions = Conditions::new(self.survey.rt(), frame);
        let earlier = tested_earlier(&mut conditions, way);
        let tests = way.iter().filter_map(|&step| match step {
            Step::Test { test, outcome, .. } => Some((test, outcome)),
            Step::After { .. } => None,
        });
        // Several tests may cover all that a caller is meant to pass, but a lone one is meant to go both ways.
        let is_lone = tests.clone().count() == 1;
        let (mut parts, mut is_sure): (Vec<(VarId, Vec<Bounds>)>, _) = (Vec::new(), true);
        for (test, outcome) in tests {
            let variables = conditions.variables(test, false);
            is_sure &= !variables.is_empty() || frame.lambda.constant(test).is_some();
            for variable in variables {
                let at = parts.iter().position(|&(it, _)| it == variable).unwrap_or_else(|| {
                    let declared = frame.declared(variable);
                    let welcome = declared.or((is_lone && frame.is_unconstrained(variable)).then_some(top));
                    let lower = welcome.filter(|_| !earlier.contains(&variable)).unwrap_or(bottom);
                    parts.push((variable, vec![Bounds { lower, upper: declared.unwrap_or(top) }]));
                    parts.len() - 1
                });
                let split = conditions.simple_split(test, variable);
                parts[at].1.push(if outcome { split.yes } else { split.no });
            }
            if conditions.is_spent() {
                return None;
            }
        }
        let narrowed = parts.into_iter().map(|(variable, parts)| {
            let (lower, upper): (Vec<_>, Vec<_>) = parts.iter().map(|it| (it.lower, it.upper)).unzip();
            let [lower, upper] = [if is_sure { lower } else { vec![bottom] }, upper].map(|parts| {
                let all = all_of(self.survey.rt(), &parts);
                self.survey.hold(all)
            });
            Narrowed { variable, bounds: Bounds { lower, upper } }
        });
        Some(narrowed.collect())
    }

    /// In words, values of the parameters that take the way.
    fn counterexample(&mut self, frame: &Frame, narrowed: &[Narrowed]) -> Option<String> {
        let is_empty = |it: &Narrowed| self.survey.rt().admitted_kinds(it.bounds.lower).is_empty();
        if narrowed.is_empty() || narrowed.iter().any(is_empty) || !self.census.implications_are_final() {
            return None;
        }
        let examples = narrowed.iter().map(|it| {
            let example = self.value_of(it.bounds.lower)?;
            let name = self.survey.rt().brief(frame.lambda.variables[it.variable.0 as usize], 40);
            Some(format!("`{name}` is {example}"))
        });
        Some(examples.collect::<Option<Vec<_>>>()?.join(", and "))
    }

    /// Implication takes a value-pred to hold of anything or nothing, as suits it. So where there is
    /// one, only a value that has been tried will do.
    fn value_of(&mut self, pred: Pred) -> Option<String> {
        let rt = self.survey.rt();
        let value_preds = value_preds(rt, pred);
        if !value_preds.is_empty() {
            let can_be_tried =
                value_preds.into_iter().all(|it| rt.is_lasting(it)) && self.census.predicates_are_final();
            return can_be_tried.then(|| witness(&mut self.survey.sandbox, pred))?;
        }
        let bottom = rt.preds.bottom;
        let words = self.survey.run(|vm| vm.counterexample(pred, bottom)).ok()?;
        self.survey.rt().heap.string(words).map(String::from)
    }
}

/// `and-pred`, with the negations gathered into one of a union, which is indexed.
fn all_of(rt: &mut Runtime, parts: &[Pred]) -> Pred {
    let (mut wanted, mut unwanted) = (Vec::new(), Vec::new());
    for &part in parts {
        if let Term::Not(negated) = *part.term(&rt.heap) { unwanted.push(negated) } else { wanted.push(part) }
    }
    let unwanted = rt.or_pred(&unwanted);
    wanted.push(rt.not_pred(unwanted));
    rt.and_pred(&wanted)
}

fn tested_earlier(conditions: &mut Conditions, way: &[Step]) -> FxHashSet<VarId> {
    let earlier = way.iter().filter_map(|step| match *step {
        Step::After { node, is_checked } => Some(conditions.variables(node, !is_checked)),
        Step::Test { .. } => None,
    });
    earlier.flatten().collect()
}

/// The value-preds whose functions have a say in `pred`.
pub fn value_preds(rt: &Runtime, pred: Pred) -> Vec<Pred> {
    let (mut pending, mut seen, mut found) = (vec![pred], FxHashSet::default(), Vec::new());
    while let Some(pred) = pending.pop() {
        match pred.term(&rt.heap) {
            Term::Opaque { function: Some(_), .. } => found.push(pred),
            term => pending.extend(term.parts().filter(|&part| seen.insert(part))),
        }
    }
    found
}

/// The subject and the places of the clauses, if a `match` is written here and not made by another macro.
fn written_match(rt: &Runtime, span: Span) -> Option<(String, Vec<Span>)> {
    let text = &rt.heap.get::<Source>(span.source).text[span.start as usize..span.end as usize];
    let (_, operands) =
        Tree::read(text).first_form().filter(|(word, _)| word.rsplit(':').next() == Some("match"))?;
    let (subject, clauses) = operands.split_first()?;
    let clauses =
        clauses.iter().map(|it| Span { start: span.start + it.start, end: span.start + it.end, ..span });
    Some((text[subject.start as usize..subject.end as usize].into(), clauses.collect()))
}
