//! The methods that may apply to arguments of given kinds and marks, each with what is left to check.

use smallvec::SmallVec;

use super::Family;
use super::order::Rulings;
use crate::heap::Value;
use crate::model::{Fallible, Method, Pred};
use crate::pred::Engine;
use crate::pred::apply::Verdict;

#[derive(Clone)]
pub struct Candidate {
    pub method: Method,
    /// The method applies if all of these hold. Left to right.
    pub conditions: SmallVec<[Condition; 2]>,
}

#[derive(Clone, Copy)]
pub struct Condition {
    /// `None` for the list of all the arguments.
    pub position: Option<usize>,
    pub pred: Pred,
    /// The one word that satisfies it, if there is just one.
    pub named: Option<Value>,
}

impl Condition {
    /// The value that it is about.
    pub fn subject(self, rt: &mut Engine, args: &[Value]) -> Value {
        self.position.map_or_else(|| rt.heap.list(args), |position| args[position])
    }
}

impl Candidate {
    /// The one value that it takes at `position`.
    pub fn names(&self, position: usize) -> Option<Value> {
        self.conditions.iter().find(|condition| condition.position == Some(position))?.named
    }

    /// What is left of it, given that the argument at `position` is `value`.
    pub fn given(&self, position: usize, value: Value) -> Option<Candidate> {
        let Some(named) = self.names(position) else { return Some(self.clone()) };
        let others = self.conditions.iter().filter(|condition| condition.position != Some(position));
        (named == value).then(|| Candidate { method: self.method, conditions: others.copied().collect() })
    }
}

impl Engine {
    /// The candidates for every call whose arguments have the same profiles as `args`.
    pub(super) fn shortlist(&mut self, family: Family, args: &[Value]) -> Fallible<Vec<Candidate>> {
        let after = family.caller().map(|method| self.method(method));
        let mut candidates = Vec::new();
        for method in family.methods(self).to_vec() {
            self.meter.charge(1)?;
            let Some(candidate) = self.candidate(method, args)? else { continue };
            // Rule out what `next-method` cannot reach now, so that its value-preds never run.
            if let Some(after) = after
                && Rulings::default().may_follow(self, after, method)? == Some(false)
            {
                continue;
            }
            candidates.push(candidate);
        }
        Ok(candidates)
    }

    fn candidate(&mut self, method: Method, args: &[Value]) -> Fallible<Option<Candidate>> {
        if !method.arity.accepts(args.len()) {
            return Ok(None);
        }
        let mut conditions = SmallVec::new();
        match self.verdict(method.args_pred, Value::NIL)? {
            Verdict::Yes => {}
            Verdict::No => return Ok(None),
            _ if method.args_pred.list_parts(&self.heap).is_none() => {
                conditions.push(Condition { position: None, pred: method.args_pred, named: None })
            }
            _ => {
                let preds = method.args_pred.positions(&self.heap, args.len());
                let Some(preds) = preds.map(SmallVec::<[Pred; 4]>::from_iter) else { return Ok(None) };
                for (position, (pred, &arg)) in preds.into_iter().zip(args).enumerate() {
                    let named = match self.verdict(pred, arg)? {
                        Verdict::Yes => continue,
                        Verdict::No => return Ok(None),
                        Verdict::Is(value) if !value.is_boxed_number() => Some(value),
                        _ => None,
                    };
                    conditions.push(Condition { position: Some(position), pred, named });
                }
            }
        }
        Ok(Some(Candidate { method, conditions }))
    }
}
