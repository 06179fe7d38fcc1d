//! The callables that have no code of their own, and what can be read off any callable.

use super::lambda::Lambda;
use super::{Core, Function, Pred};
use crate::heap::{Kind, Managed, Tracer, Value};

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

pub struct Combined {
    pub callee: Value,
    pub how: Combination,
    pub fun_pred: Pred,
    pub arity: Arity,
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

pub struct Generic {
    pub name: Value,
    /// Oldest first.
    pub methods: Vec<Method>,
}

#[derive(Clone, Copy)]
pub struct Method {
    pub callable: Value,
    pub arity: Arity,
    pub args_pred: Pred,
}

impl Managed for Generic {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.name);
        self.methods.iter().for_each(|method| method.trace(tracer));
    }

    fn owned_bytes(&self) -> usize {
        self.methods.capacity() * size_of::<Method>()
    }
}

impl Method {
    pub fn trace(self, tracer: &mut Tracer) {
        tracer.values([self.callable, self.args_pred.value()]);
    }
}

impl Core {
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

    pub fn generic_methods(&self, generic: Value) -> Vec<Value> {
        self.methods_of(generic).iter().map(|method| method.callable).collect()
    }

    /// A string or a symbol.
    pub fn generic_name(&self, generic: Value) -> Value {
        self.heap.get::<Generic>(generic).name
    }

    pub fn methods_of(&self, generic: Value) -> &[Method] {
        &self.heap.get::<Generic>(generic).methods
    }
}
