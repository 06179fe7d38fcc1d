//! Checks, and what becomes of one that fails: it is offered to each repairer that it reaches, and
//! then it unwinds.

use std::rc::Rc;

use super::predicates::{Kind, Pred};
use super::store::Location;
use super::syntax::Place;
use super::value::{Data, Failure, Value};
use super::{Eval, Evaluator, Stop, open};

#[derive(Clone)]
pub enum Catcher {
    /// A `with-failure`, with the identity of its failure continuation.
    Handler(Location),
    Repairer(Value, Place),
    /// A value-pred's function is running, so a failed check is just a no.
    ValuePred,
}

pub struct Check {
    pub pred: Pred,
    pub blame: &'static str,
    pub place: Place,
}

impl Check {
    pub fn failure(&self, value: Value) -> Rc<Failure> {
        let check = Some((self.pred.clone(), self.blame));
        Rc::new(Failure { kind: "predicate", place: self.place, value: Some(value), check })
    }
}

impl Evaluator {
    pub(super) fn call_under(
        &mut self,
        catcher: Catcher,
        function: &Value,
        arguments: Vec<Value>,
        place: Place,
    ) -> Eval {
        self.catchers.push(catcher);
        let result = self.call(function, arguments, place);
        self.catchers.pop();
        result
    }

    /// Gives `value`, or its replacement.
    pub(super) fn check(&mut self, pred: &Pred, value: Value, blame: &'static str, place: Place) -> Eval {
        self.check_together(&[Check { pred: pred.clone(), blame, place }], value)
    }

    /// Checks arguments or `let` values: one by one under a list shape that fits, or else as a list.
    pub(super) fn check_all(
        &mut self,
        pred: &Pred,
        values: Vec<Value>,
        blame: &'static str,
        place: Place,
    ) -> Eval<Vec<Value>> {
        if let Some(preds) = pred.positions(values.len()) {
            return preds
                .iter()
                .zip(values)
                .map(|(pred, value)| self.check(pred, value, blame, place))
                .collect();
        }
        let whole = self.store.list(&values);
        let checked = self.check(pred, whole, blame, place)?;
        if checked.kind() != Kind::List || checked.elements().len() != values.len() {
            return open("a repair that changes the number of values");
        }
        Ok(checked.elements())
    }

    /// A replacement goes through all of `checks` again, and if it fails, further out.
    pub(super) fn check_together(&mut self, checks: &[Check], mut value: Value) -> Eval {
        let mut outside = self.catchers.len();
        while let Some(failed) = self.first_failed(checks, &value)? {
            let failure = failed.failure(value);
            let Some(Catcher::Repairer(repairer, place)) = self.catchers[..outside].last().cloned() else {
                return Err(Stop::Fail(failure));
            };
            outside -= 1;
            let offer = self.store.object(Data::Failure(failure));
            let inside = self.catchers.split_off(outside);
            let replacement = self.call(&repairer, vec![offer], place);
            self.catchers.extend(inside);
            value = replacement?;
        }
        Ok(value)
    }

    fn first_failed<'checks>(
        &mut self,
        checks: &'checks [Check],
        value: &Value,
    ) -> Eval<Option<&'checks Check>> {
        for check in checks {
            if !self.holds(&check.pred, value)? {
                return Ok(Some(check));
            }
        }
        Ok(None)
    }
}
