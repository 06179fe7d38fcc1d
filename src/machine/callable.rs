//! What all callables have: a fun-pred, an arity and perhaps a name. Also the closures that are made
//! from other callables, which have no code of their own.

use super::{Request, Vm};
use crate::code::Function;
use crate::heap::{Kind, Managed, Tag, Tracer, Value};
use crate::pred::{Pred, Term};
use crate::runtime::{Fallible, Runtime};
use crate::syntax::core::Lambda;

/// An args-pred that would take more list-preds than this to state is left unstated.
const MOST_ALTERNATIVES: usize = 16;

/// How many arguments a callable takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity {
    pub required: usize,
    pub has_rest: bool,
}

impl Arity {
    pub fn accepts(self, count: usize) -> bool {
        count == self.required || count > self.required && self.has_rest
    }
}

pub enum Combination {
    /// Calls the callee with `before`, then its own arguments, then `after`.
    Partial { before: Vec<Value>, after: Vec<Value> },
    /// Calls the callee, and then this on the result.
    Composed(Value),
}

struct Combined {
    callee: Value,
    how: Combination,
    fun_pred: Pred,
    arity: Arity,
}

impl Managed for Combined {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.values([self.callee, self.fun_pred.value()]);
        match &self.how {
            Combination::Partial { before, after } => tracer.values(before.iter().chain(after)),
            Combination::Composed(outer) => tracer.value(outer),
        }
    }

    fn owned_bytes(&self) -> usize {
        match &self.how {
            Combination::Partial { before, after } => (before.len() + after.len()) * size_of::<Value>(),
            Combination::Composed(_) => 0,
        }
    }
}

impl Runtime {
    pub fn fun_pred_of(&mut self, callable: Value) -> Pred {
        let top = self.preds.top;
        if let Some(fun_pred) =
            Function::of(&self.heap, callable).and_then(|function| function.fun_pred(&self.heap))
        {
            return fun_pred;
        }
        match callable.kind() {
            Kind::Closure => self.heap.get::<Combined>(callable).fun_pred,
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
            return Arity { required: lambda.required as usize, has_rest: lambda.has_rest };
        }
        match callable.kind() {
            Kind::Closure => self.heap.get::<Combined>(callable).arity,
            Kind::Primop => self.primop_arity(callable),
            Kind::Generic => Arity { required: 0, has_rest: true },
            _ => Arity { required: 1, has_rest: false },
        }
    }

    pub fn name_of(&self, callable: Value) -> Option<&str> {
        let name = match callable.kind() {
            Kind::Primop => return self.primops.name(callable),
            Kind::Generic => self.generic_name(callable),
            _ => self.lambda_of(callable)?.name,
        };
        self.heap.symbol_name(name).or_else(|| self.heap.string(name))
    }

    /// The lambda of a closure that has code.
    pub fn lambda_of(&self, callable: Value) -> Option<&Lambda> {
        Function::of(&self.heap, callable).map(|function| function.source(&self.heap))
    }

    /// The callables that a combination calls, and the arguments that it holds.
    pub fn parts_of_combination(&self, combination: Value) -> Vec<Value> {
        let Combined { callee, how, .. } = self.heap.get(combination);
        match how {
            Combination::Partial { before, after } => [&[*callee], &before[..], &after[..]].concat(),
            Combination::Composed(outer) => vec![*callee, *outer],
        }
    }

    pub fn new_combination(&mut self, callee: Value, how: Combination) -> Value {
        let ((mut args, mut result), mut arity) = (self.preds_of(callee), self.arity_of(callee));
        match &how {
            Combination::Partial { before, after } => {
                args = self.remaining_args(args, before.len(), after.len());
                arity.required = arity.required.saturating_sub(before.len() + after.len());
            }
            &Combination::Composed(outer) => result = self.preds_of(outer).1,
        }
        let fun_pred = self.fun_pred(args, result);
        self.heap.manage(Tag::COMBINATION, Combined { callee, how, fun_pred, arity })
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

impl Vm {
    pub(super) fn apply_combination(&mut self, combination: Value, count: usize) -> Fallible<Request> {
        let Combined { callee, how, .. } = self.rt.heap.get(combination);
        let callee = *callee;
        match how {
            Combination::Partial { before, after } => {
                let total = before.len() + count + after.len();
                let slots = self.stack.slots(total + 1);
                for index in (1..=count).rev() {
                    slots[before.len() + index] = slots[index];
                }
                let (front, back) = slots[1..].split_at_mut(before.len() + count);
                front
                    .iter_mut()
                    .zip(before)
                    .chain(back.iter_mut().zip(after))
                    .for_each(|(slot, &given)| *slot = given);
                slots[0] = callee;
                Ok(Request::Call(total))
            }
            &Combination::Composed(outer) => {
                self.then_call(outer);
                self.stack.slots(1)[0] = callee;
                Ok(Request::Call(count))
            }
        }
    }
}
