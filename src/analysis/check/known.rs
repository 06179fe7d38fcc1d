//! What is known of a value before the program runs, and when that proves that a check must fail.

use super::coverage::value_preds;
use super::walk::Checker;
use crate::explain::subject_phrase;
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Arity, BEGIN_HELP, Failure, FailureKind, Pred, Span, Subject};

#[derive(Clone, Copy)]
pub struct Known {
    /// A predicate that it satisfies.
    pub pred: Pred,
    pub value: Option<Value>,
    /// Set for a callable whose code is known.
    pub signature: Option<Signature>,
    /// It is a string straight from its literal, so nothing has had the chance to mark it.
    pub is_fresh: bool,
}

#[derive(Clone, Copy)]
pub struct Signature {
    /// The callable, or else its name.
    pub callee: Value,
    pub arity: Arity,
    pub fun_pred: Option<Pred>,
    /// Where the fun-pred is written.
    pub declared: Option<Span>,
}

/// A check that the program makes.
#[derive(Clone, Copy)]
pub struct Demand {
    pub pred: Pred,
    pub subject: Subject,
    pub declared: Option<Span>,
}

/// The kinds of the definitions that are taken to have the value that the survey gave them.
pub fn trusted_kinds() -> Kinds {
    Kinds::PRED | Kinds::CALLABLE | Kinds::of(Kind::Record)
}

impl Known {
    pub fn as_pred(self) -> Option<Pred> {
        self.value.and_then(Pred::new)
    }
}

impl Checker<'_> {
    pub(super) fn unknown(&mut self) -> Known {
        let top = self.survey.rt().preds.top;
        self.satisfying(top)
    }

    pub(super) fn satisfying(&mut self, pred: Pred) -> Known {
        Known { pred: self.survey.hold(pred), value: None, signature: None, is_fresh: false }
    }

    pub(super) fn exactly(&mut self, value: Value) -> Known {
        let rt = self.survey.rt();
        let pred = match value.kind().name() {
            Some(_) => rt.kind_pred(Kinds::of(value.kind())),
            None => rt.preds.top,
        };
        // A generic function's arity and fun-pred are those of its methods.
        let signature = (value.is_in(Kinds::CALLABLE) && value.kind() != Kind::Generic).then(|| Signature {
            callee: value,
            arity: rt.arity_of(value),
            fun_pred: Some(rt.fun_pred_of(value)),
            declared: rt.lambda_of(value).and_then(|lambda| lambda.pred_span),
        });
        Known { pred, value: Some(value), signature, is_fresh: false }
    }

    pub(super) fn list_of(&mut self, items: &[Known]) -> Known {
        let preds: Vec<Pred> = items.iter().map(|item| item.pred).collect();
        let values: Option<Vec<Value>> = items.iter().map(|item| item.value).collect();
        let rt = self.survey.rt();
        let (pred, value) = (rt.list_pred(&preds, None), values.map(|values| rt.heap.list(&values)));
        Known { value: value.map(|list| self.survey.hold(list)), ..self.satisfying(pred) }
    }

    /// What is known of a value once it has passed `pred`.
    pub(super) fn passed(&mut self, known: Known, pred: Pred) -> Known {
        if self.must_fail(known, pred) {
            // It was reported or repaired, and one finding is enough.
            return self.satisfying(pred);
        }
        let both = self.survey.rt().and_pred(&[known.pred, pred]);
        Known { pred: self.survey.hold(both), ..known }
    }

    pub(super) fn must_fail(&mut self, known: Known, pred: Pred) -> bool {
        let rt = self.survey.rt();
        let kinds = rt.admitted_kinds(known.pred);
        // No check is reached by a value that cannot exist, such as that of `(error ...)`.
        if kinds.is_empty() || known.pred == pred || pred == rt.preds.top {
            return false;
        }
        let refusal = rt.not_pred(pred);
        if (kinds & rt.admitted_kinds(pred)).is_empty() || rt.surely_implies(known.pred, refusal) {
            return true;
        }
        let is_unmarked = known.is_fresh || kinds.is_within(Kinds::NUMBER) || !self.census.makes_marks();
        let is_final = self.census.predicates_are_final()
            || self.census.terms_are_final() && value_preds(rt, pred).is_empty();
        if !is_unmarked || !is_final {
            return false;
        }
        match (known.value, known.signature.and_then(|signature| signature.fun_pred)) {
            (Some(value), _) => {
                rt.is_lasting(pred) && matches!(self.survey.run(|vm| vm.check(pred, value)), Ok(Value::FALSE))
            }
            (None, Some(fun_pred)) if pred.fun_parts(&rt.heap).is_some() => {
                matches!(rt.settled_implies(fun_pred, pred), Ok(Some(false)))
            }
            _ => false,
        }
    }

    /// Reports a check that must fail, and says whether it does.
    pub(super) fn demand(&mut self, demand: Demand, known: Known, span: Option<Span>) -> bool {
        let fails = self.must_fail(known, demand.pred);
        if fails {
            let failure = self.refusal(demand, known).at(span);
            match demand.subject {
                Subject::Result { .. } => self.predict_in_any_branch(&failure),
                _ => self.predict(&failure),
            }
        }
        fails
    }

    pub(super) fn refusal(
        &mut self,
        Demand { pred, subject, declared }: Demand,
        known: Known,
    ) -> Box<Failure> {
        let rt = self.survey.rt();
        let mut failure = match known.value {
            Some(value) => Failure::check(subject, pred, value),
            None => {
                let has = known.signature.and_then(|signature| signature.fun_pred).unwrap_or(known.pred);
                let (subject, wanted, has) =
                    (subject_phrase(rt, subject), rt.brief(pred, 60), rt.brief(has, 60));
                Failure::new(
                    FailureKind::Predicate,
                    format!("{subject} must satisfy {wanted}, but can only be {has}"),
                )
            }
        };
        failure.declared = declared;
        failure
    }

    /// The predicate that stands in a form's predicate's place, if that is known. It must be of
    /// these kinds.
    pub(super) fn predicate(&mut self, known: Known, kinds: Kinds, span: Option<Span>) -> Option<Pred> {
        let pred = self.survey.rt().kind_pred(kinds);
        if self.must_fail(known, pred) {
            let subject = Subject::Value("the form's predicate");
            let failure = self.refusal(Demand { pred, subject, declared: None }, known);
            self.predict(&failure.at(span).with_help(BEGIN_HELP));
            return None;
        }
        known.as_pred()
    }

    /// Reports the values that must fail `pred`, which is for the list of them all. `subject` names
    /// one of them, or all.
    pub(super) fn demand_all(
        &mut self,
        values: &[Known],
        (pred, declared): (Pred, Option<Span>),
        subject: impl Fn(Option<usize>) -> Subject,
        span: Option<Span>,
    ) -> bool {
        let mut fails = false;
        for (index, known, pred) in self.duties(values, pred) {
            fails |= self.demand(Demand { pred, subject: subject(index), declared }, known, span);
        }
        fails
    }

    /// The checks that a predicate for a list comes to: one for each value if its shape allows.
    pub(super) fn duties(&mut self, values: &[Known], pred: Pred) -> Vec<(Option<usize>, Known, Pred)> {
        match self.positions(Some(pred), values.len()) {
            Some(preds) => {
                (0..values.len()).map(|index| (Some(index), values[index], preds[index])).collect()
            }
            None => vec![(None, self.list_of(values), pred)],
        }
    }

    pub(super) fn positions(&mut self, pred: Option<Pred>, count: usize) -> Option<Vec<Pred>> {
        pred?.positions(&self.survey.rt().heap, count).map(Iterator::collect)
    }
}
