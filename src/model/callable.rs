//! The callables that have no code of their own, and what can be read off any callable.

use smallvec::SmallVec;

use super::lambda::Lambda;
use super::{Core, Failure, FailureKind, Fallible, Function, Pred};
use crate::heap::arena::MAX_FIELDS;
use crate::heap::{Heap, Kind, Managed, Tag, Tracer, Value};

/// How many arguments a callable takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity {
    pub required: usize,
    pub has_rest: bool,
}

impl Arity {
    /// As a fixnum: the count, or with a rest parameter its complement.
    pub fn value(self) -> Value {
        let required = self.required.min(i32::MAX as usize) as i32;
        Value::small(if self.has_rest { !required } else { required })
    }

    #[inline]
    pub fn from_value(value: Value) -> Arity {
        let arity = value.as_fixnum().unwrap_or_default();
        Arity { required: arity.max(!arity) as usize, has_rest: arity < 0 }
    }

    pub fn accepts(self, count: usize) -> bool {
        count == self.required || count > self.required && self.has_rest
    }
}

/// A closure that `curry`, `rcurry` or `compose` has made, which has no code of its own.
///
/// It is a block of its callee, its fun-pred and its arity, and then its parts. The fun-pred and the
/// arity are `#f` until they are asked for. The header says how the parts are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Combination {
    /// Calls the callee with the parts, and then its own arguments.
    Curried,
    /// The same, with the parts last.
    RightCurried,
    /// Calls the callee, and then the one part on the result.
    Composed,
}

impl Combination {
    pub const CALLEE: usize = 0;
    pub const FUN_PRED: usize = 1;
    pub const ARITY: usize = 2;
    pub const PARTS: usize = 3;

    #[inline]
    pub fn of(heap: &Heap, value: Value) -> Option<Combination> {
        value.has_tag(Tag::COMBINATION).then(|| match heap.extra(value) {
            0 => Combination::Curried,
            1 => Combination::RightCurried,
            _ => Combination::Composed,
        })
    }

    #[inline]
    pub fn parts(heap: &Heap, combination: Value) -> &[Value] {
        &heap.fields(combination)[Combination::PARTS..]
    }

    pub fn make(self, heap: &mut Heap, callee: Value, parts: &[Value]) -> Fallible<Value> {
        if parts.len() > MAX_FIELDS - Combination::PARTS {
            return Err(Failure::new(FailureKind::Limit, "a closure cannot hold so many arguments"));
        }
        let mut fields = SmallVec::<[Value; 8]>::from_slice(&[callee, Value::FALSE, Value::FALSE]);
        fields.extend_from_slice(parts);
        Ok(heap.new_block(Tag::COMBINATION, self as u32, &fields))
    }
}

pub struct Generic {
    pub name: Value,
    /// Oldest first.
    pub methods: Vec<Method>,
    pub advice: Option<Advice>,
}

/// What the `advice` module keeps in a generic.
#[derive(Clone, Copy)]
pub struct Advice {
    pub list: Value,
    /// Takes every call, in place of the methods.
    pub combiner: Method,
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
        if let Some(advice) = self.advice {
            tracer.value(advice.list);
            advice.combiner.trace(tracer);
        }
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
        [&[self.heap.field(combination, Combination::CALLEE)], Combination::parts(&self.heap, combination)]
            .concat()
    }

    pub fn generic_methods(&self, generic: Value) -> Vec<Value> {
        self.methods_of(generic).iter().map(|method| method.callable).collect()
    }

    /// A string or a symbol.
    pub fn generic_name(&self, generic: Value) -> Value {
        self.heap.get::<Generic>(generic).name
    }

    /// The methods that a call chooses among: its own, or the combiner of its advice.
    pub fn methods_of(&self, generic: Value) -> &[Method] {
        let Generic { methods, advice, .. } = self.heap.get(generic);
        advice.as_ref().map_or(methods, |advice| std::slice::from_ref(&advice.combiner))
    }

    pub fn own_methods(&self, generic: Value) -> &[Method] {
        &self.heap.get::<Generic>(generic).methods
    }
}
