//! A function is what the closures of one `lambda` and one fun-pred share: above all, their code.
//!
//! It is an arena block, so that a call gets from a closure to its entry in two loads.

use super::{Arity, Pred};
use crate::heap::{FUNCTION_FIELDS, Heap, Tag, Value};
use crate::model::lambda::Lambda;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Function(u32);

impl Function {
    /// The count of parameters, as a fixnum. With a rest parameter, the complement of those before it.
    pub const ARITY: usize = 0;
    /// The entry that checks the arguments, as a fixnum.
    pub const CHECKING_ENTRY: usize = 1;
    /// The entry for arguments that have passed, as a fixnum.
    pub const ENTRY: usize = 2;
    /// The code that checks a result for which its result-pred has waited, as a fixnum.
    pub const RESULT_ENTRY: usize = 3;
    const FUN_PRED: usize = 4;
    const LAMBDA: usize = 5;
    const CODE_OWNER: usize = 6;
    const RESULT_OWNER: usize = 7;

    /// Without a fun-pred, it stands for code that works under any.
    pub fn new(heap: &mut Heap, lambda: Value, fun_pred: Option<Pred>) -> Function {
        let &Lambda { required, has_rest, .. } = heap.get(lambda);
        let mut fields = [Value::count(0); FUNCTION_FIELDS];
        fields[Function::ARITY] = Arity { required: required as usize, has_rest }.value();
        fields[Function::FUN_PRED] = fun_pred.map_or(Value::UNDEFINED, Pred::value);
        fields[Function::LAMBDA] = lambda;
        Function(heap.new_block(Tag::INTERNAL_BLOCK, 0, &fields).place() as u32)
    }

    #[inline]
    pub fn at(place: u32) -> Function {
        Function(place)
    }

    #[inline]
    pub fn place(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn of(heap: &Heap, callable: Value) -> Option<Function> {
        callable.has_tag(Tag::CLOSURE).then(|| Function(heap.extra(callable)))
    }

    pub fn close(self, heap: &mut Heap, captures: &[Value]) -> Value {
        heap.new_block(Tag::CLOSURE, self.0, captures)
    }

    /// How many arguments it needs, and whether it takes more.
    #[inline]
    pub fn arity(self, heap: &Heap) -> (usize, bool) {
        let Arity { required, has_rest } = Arity::from_value(heap.field(self.into(), Function::ARITY));
        (required, has_rest)
    }

    pub fn takes_exactly(self, heap: &Heap, count: usize) -> bool {
        self.arity(heap) == (count, false)
    }

    pub fn fun_pred(self, heap: &Heap) -> Option<Pred> {
        Pred::new(heap.field(self.into(), Function::FUN_PRED))
    }

    /// The args-pred and the result-pred.
    pub fn preds(self, heap: &Heap) -> Option<(Pred, Pred)> {
        self.fun_pred(heap)?.fun_parts(heap)
    }

    pub fn lambda(self, heap: &Heap) -> Value {
        heap.field(self.into(), Function::LAMBDA)
    }

    pub fn source(self, heap: &Heap) -> &Lambda {
        heap.get(self.lambda(heap))
    }

    /// The place of an entry in the code, if it has code. `which` is one of the three above.
    #[inline]
    pub fn entry(self, heap: &Heap, which: usize) -> Option<u32> {
        Some(heap.field(self.into(), which).as_fixnum()? as u32).filter(|&place| place != 0)
    }

    pub fn set_result_code(self, heap: &mut Heap, owner: Value, entry: u32) {
        heap.set_field(self.into(), Function::RESULT_OWNER, owner);
        heap.set_field(self.into(), Function::RESULT_ENTRY, Value::count(entry as usize));
    }

    /// Drops the entries that lead into the code of `owner`.
    pub fn forget_code(self, heap: &mut Heap, owner: Value) {
        if heap.field(self.into(), Function::CODE_OWNER) == owner {
            self.set_code(heap, Value::UNDEFINED, 0, 0);
        }
        if heap.field(self.into(), Function::RESULT_OWNER) == owner {
            self.set_result_code(heap, Value::UNDEFINED, 0);
        }
    }

    pub fn set_code(self, heap: &mut Heap, owner: Value, checking_entry: u32, entry: u32) {
        heap.set_field(self.into(), Function::CODE_OWNER, owner);
        heap.set_field(self.into(), Function::CHECKING_ENTRY, Value::count(checking_entry as usize));
        heap.set_field(self.into(), Function::ENTRY, Value::count(entry as usize));
    }

    /// How many more calls it makes do with shared code before it earns its own.
    pub fn warm_up(self, heap: &Heap) -> u32 {
        heap.extra(self.into())
    }

    pub fn set_warm_up(self, heap: &mut Heap, calls: u32) {
        heap.set_extra(self.into(), calls);
    }
}

impl From<Function> for Value {
    #[inline]
    fn from(function: Function) -> Value {
        Value::block(Tag::INTERNAL_BLOCK, function.0, FUNCTION_FIELDS)
    }
}
