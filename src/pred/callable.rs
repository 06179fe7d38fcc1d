//! The fun-pred and the arity of every callable.

use smallvec::SmallVec;

use super::Engine;
use crate::heap::{Heap, Kind, Tag, Value};
use crate::model::{Arity, Combination, Function, Pred, Term};

/// An args-pred that would take more list-preds than this to state is left unstated.
const MOST_ALTERNATIVES: usize = 16;

impl Engine {
    pub fn fun_pred_of(&mut self, callable: Value) -> Pred {
        let top = self.preds.top;
        if let Some(fun_pred) =
            Function::of(&self.heap, callable).and_then(|function| function.fun_pred(&self.heap))
        {
            return fun_pred;
        }
        match callable.kind() {
            Kind::Closure => Pred::known(self.of_combination(callable, Combination::FUN_PRED)),
            Kind::Primop => self.primop_fun_pred(callable),
            Kind::Generic => self.generic_fun_pred(callable),
            _ => {
                let args = self.list_pred(&[top], None);
                self.fun_pred(args, top)
            }
        }
    }

    /// The args-pred and the result-pred of any callable.
    pub fn preds_of(&mut self, callable: Value) -> (Pred, Pred) {
        self.fun_pred_of(callable).fun_parts(&self.heap).expect("a callable has a fun-pred")
    }

    pub fn arity_of(&mut self, callable: Value) -> Arity {
        if let Some(lambda) = self.lambda_of(callable) {
            return lambda.arity();
        }
        match callable.kind() {
            Kind::Closure => Arity::from_value(self.of_combination(callable, Combination::ARITY)),
            Kind::Primop => self.primop_arity(callable),
            Kind::Generic => Arity { required: 0, has_rest: true },
            _ => Arity { required: 1, has_rest: false },
        }
    }

    /// The fun-pred or the arity of a combination. Those that it is made of get theirs first.
    fn of_combination(&mut self, combination: Value, field: usize) -> Value {
        let is_unknown = |heap: &Heap, value: Value| {
            value.has_tag(Tag::COMBINATION) && heap.field(value, Combination::FUN_PRED) == Value::FALSE
        };
        let mut pending =
            SmallVec::<[Value; 4]>::from_iter(is_unknown(&self.heap, combination).then_some(combination));
        while let Some(&next) = pending.last() {
            let (how, callee) =
                (Combination::of(&self.heap, next), self.heap.field(next, Combination::CALLEE));
            let outer =
                (how == Some(Combination::Composed)).then(|| self.heap.field(next, Combination::PARTS));
            if let Some(inner) =
                outer.into_iter().chain([callee]).find(|&inner| is_unknown(&self.heap, inner))
            {
                pending.push(inner);
                continue;
            }
            let ((mut args, mut result), mut arity) = (self.preds_of(callee), self.arity_of(callee));
            if let Some(outer) = outer {
                result = self.preds_of(outer).1;
            } else {
                let count = Combination::parts(&self.heap, next).len();
                let before = if how == Some(Combination::Curried) { count } else { 0 };
                args = self.remaining_args(args, before, count - before);
                arity.required = arity.required.saturating_sub(count);
            }
            let fun_pred = self.fun_pred(args, result);
            self.heap.set_field(next, Combination::FUN_PRED, fun_pred.value());
            self.heap.set_field(next, Combination::ARITY, arity.value());
            self.meter.count(1);
            pending.pop();
        }
        self.heap.field(combination, field)
    }

    /// What `args` asks of the arguments between the first `before` and the last `after`.
    fn remaining_args(&mut self, args: Pred, before: usize, after: usize) -> Pred {
        let alternatives = match args.term(&self.heap) {
            Term::Or(parts) => parts.to_vec(),
            _ => vec![args],
        };
        let mut remaining = Vec::new();
        for alternative in alternatives {
            let Some((items, rest)) = alternative.list_parts(&self.heap) else { return self.preds.top };
            if rest.is_none() && items.len() < before + after {
                continue;
            }
            let items = items.get(before..).unwrap_or_default().to_vec();
            let fewest = items.len().saturating_sub(after);
            if rest.is_some() && items.len() - fewest > MOST_ALTERNATIVES {
                return self.preds.top;
            }
            if rest.is_some() {
                remaining.extend((fewest..items.len()).map(|count| self.list_pred(&items[..count], None)));
            }
            remaining.push(self.list_pred(if rest.is_some() { &items } else { &items[..fewest] }, rest));
        }
        if let [only] = remaining[..] { only } else { self.or_pred(&remaining) }
    }
}
