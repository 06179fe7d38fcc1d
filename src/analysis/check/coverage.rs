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
use crate::model::lambda::{Form, NodeId, VarId};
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

impl Checker<'_> {
    /// Reports the `#f` that stands for a branch which is left out, if it is reached and must fail.
    pub(super) fn missing_branch(&mut self, frame: &Frame, result: Demand, span: Option<Span>) {
        let nothing = self.exactly(Value::FALSE);
        if self.is_excused || !self.must_fail(nothing, result.pred) {
            return;
        }
        let Some(narrowed) = self.narrow(frame, &frame.way) else { return };
        let help = match self.counterexample(frame, &narrowed) {
            Some(example) => format!("a branch is left out, so this gives #f; counterexample: {example}"),
            None if self.is_lone_open_test(frame, &narrowed) => {
                "a branch is left out, so this may give #f".into()
            }
            None => return,
        };
        let failure = self.refusal(result, nothing);
        self.predict(&failure.at(span).with_help(help));
    }

    /// Several tests may cover every case between them, and a value-pred may settle one. A lone test of
    /// anything else is there because it can go both ways.
    fn is_lone_open_test(&mut self, frame: &Frame, narrowed: &[Narrowed]) -> bool {
        let mut tests = frame
            .way
            .iter()
            .filter_map(|step| if let Step::Test { test, .. } = step { Some(*test) } else { None });
        let (Some(test), None) = (tests.next(), tests.next()) else { return false };
        let rt = self.survey.rt();
        let earlier = tested_earlier(&mut Conditions::new(rt, frame), &frame.way);
        !matches!(frame.lambda.node(test).form, Form::Cond { .. })
            && narrowed.iter().all(|it| {
                !earlier.contains(&it.variable)
                    && !rt.admitted_kinds(it.bounds.upper).is_empty()
                    && !frame.declared(it.variable).is_some_and(|pred| runs_code(rt, pred))
            })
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
        if self.is_excused || !frame.root(subject).is_some_and(|root| frame.declared(root).is_some()) {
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
        let (mut conditions, mut left, mut findings) = (Conditions::new(rt, frame), top, Vec::new());
        for (test, span) in clauses {
            let split = conditions.split(test, root);
            let (fits, rt) = (split.yes.upper, &mut *conditions.rt);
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
            left = rt.and_pred(&[left, split.no.upper]);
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
        let (mut narrowed, mut is_sure): (Vec<Narrowed>, _) = (Vec::new(), true);
        for &step in way {
            let Step::Test { test, outcome, .. } = step else { continue };
            let variables = conditions.variables(test, false);
            is_sure &= !variables.is_empty() || frame.lambda.constant(test).is_some();
            for variable in variables {
                let at = narrowed.iter().position(|it| it.variable == variable).unwrap_or_else(|| {
                    let (declared, is_untested) = (frame.declared(variable), !earlier.contains(&variable));
                    let lower = declared.filter(|_| is_untested).unwrap_or(bottom);
                    narrowed.push(Narrowed {
                        variable,
                        bounds: Bounds { lower, upper: declared.unwrap_or(top) },
                    });
                    narrowed.len() - 1
                });
                let split = conditions.split(test, variable);
                narrowed[at].bounds =
                    conditions.both(narrowed[at].bounds, if outcome { split.yes } else { split.no });
            }
            if conditions.is_spent() {
                return None;
            }
        }
        for Narrowed { bounds, .. } in &mut narrowed {
            bounds.lower = self.survey.hold(if is_sure { bounds.lower } else { bottom });
            self.survey.hold(bounds.upper);
        }
        Some(narrowed)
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
        if runs_code(rt, pred) {
            let can_be_tried = rt.is_lasting(pred) && self.census.predicates_are_final();
            return can_be_tried.then(|| witness(&mut self.survey.sandbox, pred))?;
        }
        let bottom = rt.preds.bottom;
        let words = self.survey.run(|vm| vm.counterexample(pred, bottom)).ok()?;
        self.survey.rt().heap.string(words).map(String::from)
    }
}

fn tested_earlier(conditions: &mut Conditions, way: &[Step]) -> FxHashSet<VarId> {
    let earlier = way.iter().filter_map(|step| match *step {
        Step::After { node, is_checked } => Some(conditions.variables(node, !is_checked)),
        Step::Test { .. } => None,
    });
    earlier.flatten().collect()
}

/// Whether a value-pred's function has a say in `pred`.
fn runs_code(rt: &Runtime, pred: Pred) -> bool {
    let (mut pending, mut seen) = (vec![pred], FxHashSet::default());
    while let Some(pred) = pending.pop() {
        match pred.term(&rt.heap) {
            Term::Opaque { function: Some(_), .. } => return true,
            term => pending.extend(term.parts().filter(|&part| seen.insert(part))),
        }
    }
    false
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
