//! The PRIMs of the graph, and QUOTE, as they lie in memory.
//!
//! A PRIM names its operands as slots of the running frame on the parameter stack. Slot 0 holds
//! the closure, and the arguments follow. A callee's frame starts at a slot `base` of its caller's,
//! and its result is left there.
//!
//! Most PRIMs handle only the common case. On anything else, such as a bignum or a failing check,
//! they change nothing and *miss*: the machine goes on in code that makes a full call there.

use crate::heap::{Kinds, Tag, Value};
use crate::model::{Function, Pred};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(pub u16);

/// The most slots that a frame may have. A few more can be named, for scratch.
pub const MAX_FRAME: usize = 65_000;

impl Slot {
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    pub fn plus(self, count: usize) -> Slot {
        Slot(self.0 + count as u16)
    }
}

/// The place of a word in the store, in bytes, so that a jump is one addition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pc(pub u32);

impl Pc {
    /// The entry of a function that has no code, and no call's site.
    pub const NONE: Pc = Pc(0);
    pub const WORD: u32 = (size_of::<Op>() + 2 * size_of::<fn()>()).next_multiple_of(align_of::<Op>()) as u32;

    /// The most words that a store can hold.
    pub const MOST_WORDS: usize = (u32::MAX / Pc::WORD) as usize;

    pub fn index(self) -> usize {
        (self.0 / Pc::WORD) as usize
    }

    pub fn plus(self, words: usize) -> Pc {
        Pc(self.0 + words as u32 * Pc::WORD)
    }

    pub fn following(self) -> Pc {
        self.plus(1)
    }

    pub fn preceding(self) -> Pc {
        Pc(self.0 - Pc::WORD)
    }
}

/// A constant that is known to be a fixnum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Small(i64);

impl Small {
    pub fn new(n: i64) -> Option<Small> {
        n.checked_mul(2).map(Small)
    }

    pub fn of(n: i32) -> Small {
        Small(2 * i64::from(n))
    }

    /// As it stands in a value: twice the integer.
    #[inline(always)]
    pub fn word(self) -> i64 {
        self.0
    }
}

/// The frames that a PRIM can push for the call that follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// With the handler in slot 1.
    Handler,
    /// With the cleanup in slot 1.
    Cleanup,
    Reset,
    /// It leaves the escape in slot 1.
    Escape,
    /// The place of the present call, while its arguments are checked by further calls.
    Place,
}

/// Any field of any PRIM, for the passes that treat them all alike.
pub enum Operand<'a> {
    Slot(Slot),
    Target(&'a mut Pc),
    Constant(Value),
    Function(Function),
    Kinds(Kinds),
    Number(i64),
    Float(f64),
    Tag(Tag),
    Context(Context),
}

impl<'a> Operand<'a> {
    #[inline]
    fn target(self) -> Option<&'a mut Pc> {
        if let Operand::Target(target) = self { Some(target) } else { None }
    }
}

macro_rules! operand_types {
    ($($field:ident: $type:ty => $operand:expr,)*) => {$(
        impl<'a> From<&'a mut $type> for Operand<'a> {
            fn from($field: &'a mut $type) -> Operand<'a> { $operand }
        }
    )*};
}

operand_types! {
    slot: Slot => Operand::Slot(*slot),
    target: Pc => Operand::Target(target),
    value: Value => Operand::Constant(*value),
    pred: Pred => Operand::Constant(pred.value()),
    function: Function => Operand::Function(*function),
    kinds: Kinds => Operand::Kinds(*kinds),
    number: u16 => Operand::Number(i64::from(*number)),
    number: Small => Operand::Number(number.0 / 2),
    number: i32 => Operand::Number(i64::from(*number)),
    number: u32 => Operand::Number(i64::from(*number)),
    truth: bool => Operand::Constant(Value::boolean(*truth)),
    x: f64 => Operand::Float(*x),
    tag: Tag => Operand::Tag(*tag),
    context: Context => Operand::Context(*context),
    number: u8 => Operand::Number(i64::from(*number)),
}

macro_rules! operations {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $type:ty),* },)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Op { $($(#[$doc])* $name { $($field: $type),* },)* }

        impl Op {
            pub fn name(self) -> &'static str {
                match self { $(Op::$name { .. } => stringify!($name),)* }
            }

            pub fn target(&mut self) -> Option<&mut Pc> {
                match self { $(Op::$name { $($field),* } => None$(.or(Operand::from($field).target()))*,)* }
            }

            /// Visits each field, with its name.
            pub fn for_each_operand(mut self, mut visit: impl FnMut(&'static str, Operand)) {
                match &mut self { $(Op::$name { $($field),* } => { $(visit(stringify!($field), $field.into());)* })* }
            }
        }
    };
}

operations! {
    Quote { to: Slot, value: Value },
    Move { to: Slot, from: Slot },
    /// Two moves, in order.
    Move2 { to: Slot, from: Slot, to2: Slot, from2: Slot },
    Move3 { to: Slot, from: Slot, to2: Slot, from2: Slot, to3: Slot, from3: Slot },
    /// A field of a block that has this tag: a capture, a length, a part of a record.
    Field { to: Slot, a: Slot, tag: Tag, index: u16 },
    Global { to: Slot, binding: Value },

    Add { to: Slot, a: Slot, b: Slot },
    AddSmall { to: Slot, a: Slot, n: Small },
    Subtract { to: Slot, a: Slot, b: Slot },
    Multiply { to: Slot, a: Slot, b: Slot },
    MultiplySmall { to: Slot, a: Slot, n: Small },
    Quotient { to: Slot, a: Slot, b: Slot },
    QuotientSmall { to: Slot, a: Slot, n: Small },
    Modulo { to: Slot, a: Slot, b: Slot },
    ModuloSmall { to: Slot, a: Slot, n: Small },
    Remainder { to: Slot, a: Slot, b: Slot },
    BitAnd { to: Slot, a: Slot, b: Slot },
    BitOr { to: Slot, a: Slot, b: Slot },
    BitXor { to: Slot, a: Slot, b: Slot },
    BitShift { to: Slot, a: Slot, b: Slot },
    FloatAdd { to: Slot, a: Slot, b: Slot },
    FloatSubtract { to: Slot, a: Slot, b: Slot },
    FloatMultiply { to: Slot, a: Slot, b: Slot },
    FloatDivide { to: Slot, a: Slot, b: Slot },
    FloatSqrt { to: Slot, a: Slot },
    ToFloat { to: Slot, a: Slot },
    ToInteger { to: Slot, a: Slot },

    /// The element of a list at `index`.
    Element { to: Slot, a: Slot, index: u8 },
    Car { to: Slot, a: Slot },
    Cdr { to: Slot, a: Slot },
    Cons { to: Slot, a: Slot, b: Slot },
    /// `accepted` is the low bits of the kinds that `pred` holds of outright.
    NewCell { to: Slot, a: Slot, pred: Slot, accepted: u32 },
    CellRef { to: Slot, a: Slot },
    /// The stores check no predicate.
    CellSet { cell: Slot, a: Slot },
    VectorRef { to: Slot, a: Slot, b: Slot },
    VectorSet { vector: Slot, index: Slot, a: Slot },
    StringRef { to: Slot, a: Slot, b: Slot },

    RecordRef { to: Slot, a: Slot, b: Slot },
    RecordField { to: Slot, a: Slot, name: Slot },
    /// These two branch, and do nothing, if the object has no such field.
    ObjectRef { to: Slot, a: Slot, name: Slot, target: Pc },
    ObjectSet { object: Slot, name: Slot, a: Slot, target: Pc },
    /// Finds a key of a small dict without hashing it, or else branches.
    QuickDictRef { to: Slot, a: Slot, key: Slot, target: Pc },
    /// Gives a young block with this tag the set of `marks`.
    Mark { a: Slot, tag: Tag, marks: Value },
    /// Makes a block of the `count` slots after `base`.
    Make { to: Slot, tag: Tag, extra: u32, base: Slot, count: u16 },
    /// Makes a vector of the `count` slots after `base`. `top` is that predicate.
    NewVector { to: Slot, base: Slot, count: u16, top: Pred },
    /// Closes over the first `count` of four slots.
    Close { to: Slot, function: Function, count: u8, a: Slot, b: Slot, c: Slot, d: Slot },
    /// Closes over the `count` slots after `base`.
    CloseMany { to: Slot, function: Function, base: Slot, count: u16 },

    IfLess { a: Slot, b: Slot, target: Pc },
    IfAtMost { a: Slot, b: Slot, target: Pc },
    IfEqual { a: Slot, b: Slot, target: Pc },
    IfUnequal { a: Slot, b: Slot, target: Pc },
    /// These five take a big integer too.
    IfWithin { a: Slot, low: i32, high: i32, when: bool, target: Pc },
    IfBelow { a: Slot, n: Small, target: Pc },
    IfAtLeast { a: Slot, n: Small, target: Pc },
    IfEqualSmall { a: Slot, n: Small, target: Pc },
    IfUnequalSmall { a: Slot, n: Small, target: Pc },
    IfBelowFloat { a: Slot, x: f64, when: bool, target: Pc },
    IfEq { a: Slot, b: Slot, target: Pc },
    IfNotEq { a: Slot, b: Slot, target: Pc },
    /// `equal?`.
    IfAlike { a: Slot, b: Slot, when: bool, target: Pc },
    IfIs { a: Slot, value: Value, target: Pc },
    IfIsNot { a: Slot, value: Value, target: Pc },
    IfEmpty { a: Slot, target: Pc },
    IfNotEmpty { a: Slot, target: Pc },
    IfKind { a: Slot, kinds: Kinds, target: Pc },
    /// Whether `a` is a list of just `count` elements, or if `or_more`, of at least that many.
    IfLength { a: Slot, count: u8, or_more: bool, when: bool, target: Pc },
    /// Whether `a` is a record of just `count` fields.
    IfRecord { a: Slot, count: u8, when: bool, target: Pc },
    /// Applies a predicate that only kinds, marks and fun-preds decide.
    IfHolds { a: Slot, pred: Pred, when: bool, target: Pc },
    /// Whether more than its kind is known of `a`: it has marks, or a fun-pred.
    IfMarked { a: Slot, when: bool, target: Pc },
    /// Whether `a` is a block with this tag, and just this set of `marks`.
    IfBears { a: Slot, tag: Tag, marks: u32, when: bool, target: Pc },
    /// Whether the predicate of a cell or a vector holds outright of the kind of `a`.
    IfAccepts { holder: Slot, tag: Tag, a: Slot, when: bool, target: Pc },
    /// Whether `a` remembers checks, and has any of these bits.
    IfRemembered { a: Slot, bits: u32, when: bool, target: Pc },
    Remember { a: Slot, bits: u32 },
    /// The same for each pair of the list `a`, up to its tail `end`.
    RememberUntil { a: Slot, end: Slot, bits: u32 },
    /// Moves the list in `a` on past some elements of the `accepted` kinds. It branches at the end, or
    /// at a pair that has any of `bits`.
    Scan { a: Slot, accepted: u32, bits: u32, target: Pc },
    /// Says that `a` has failed `pred`, so that the full check need not run it again, and misses.
    Refuse { a: Slot, pred: Pred },
    /// Checks the `count` slots after `base` against the predicate in `base`, as a `let` does.
    CheckValues { base: Slot, count: u16 },

    /// Applies any value to the `count` slots after `base`.
    Call { base: Slot, callee: Slot, count: u16 },
    /// The method depends on the arguments at two positions alone, counted from 0.
    CallGeneric { base: Slot, generic: Value, count: u8, first: u8, second: u8 },
    /// Runs a body in Rust. If `is_checked`, the arguments have passed its args-pred.
    CallPrimop { base: Slot, primop: Value, count: u16, is_checked: bool },
    /// Runs a function of the host's, whose arguments have passed.
    CallHost { base: Slot, primop: Value, count: u16 },
    /// `check-pred`, on the two slots after `base`.
    CallChecker { base: Slot },
    /// Calls a function whose arguments have passed its args-pred.
    CallKnown { base: Slot, function: Function },
    /// The same, for this graph's own function.
    CallSelf { base: Slot, target: Pc },
    /// Gives an inlined call a frame on K after all, so that checks can wait above it.
    Descend { base: Slot, target: Pc },
    /// Applies slot 0 to the `count` slots after it.
    TailCall { count: u16 },
    TailCallKnown { function: Function },
    TailCallGeneric { generic: Value, count: u8, first: u8, second: u8 },
    /// A tail call of a closure, whose arguments a guard has not passed.
    Enforce { count: u16 },
    Push { context: Context },
    /// Takes off the frame of `Context::Place`, and makes it the place of the present call again.
    PopPlace {},
    /// Leaves a function's result-pred waiting on K.
    Wait { function: Function, pred: Pred },
    /// The same for the running closure, in code that several functions share.
    WaitOwn {},
    Return { a: Slot },
    /// The same, making each waiting check in full.
    EnforceResult { a: Slot },
    /// Counts a step for a long run of PRIMs.
    Charge {},
    /// The explicit link to a shared `next`.
    Jump { target: Pc },
    /// A link backwards, which counts a step.
    Loop { target: Pc },
    MoveLoop { to: Slot, from: Slot, target: Pc },
    Move2Loop { to: Slot, from: Slot, to2: Slot, from2: Slot, target: Pc },

    /// Always misses.
    Exit {},
    /// Overwrites code whose assumptions no longer hold.
    Stale {},
}

impl Op {
    pub fn is_loop(self) -> bool {
        matches!(self, Op::Loop { .. } | Op::MoveLoop { .. } | Op::Move2Loop { .. })
    }

    /// Whether control never goes on to the following word.
    pub fn is_final(self) -> bool {
        self.is_loop()
            || matches!(
                self,
                Op::TailCall { .. }
                    | Op::TailCallKnown { .. }
                    | Op::TailCallGeneric { .. }
                    | Op::Return { .. }
                    | Op::Jump { .. }
                    | Op::Exit {}
                    | Op::Refuse { .. }
                    | Op::Enforce { .. }
                    | Op::EnforceResult { .. }
            )
    }

    /// Whether it is a miss when the loop cannot do this PRIM. Any other, the driver does in full.
    pub fn can_miss(self) -> bool {
        !self.is_call()
            && !matches!(
                self,
                Op::TailCall { .. }
                    | Op::TailCallKnown { .. }
                    | Op::TailCallGeneric { .. }
                    | Op::Enforce { .. }
                    | Op::Push { .. }
                    | Op::Wait { .. }
                    | Op::WaitOwn {}
                    | Op::Return { .. }
                    | Op::EnforceResult { .. }
                    | Op::Refuse { .. }
                    | Op::Stale {}
            )
    }

    /// Whether the following word is a return point.
    pub fn is_call(self) -> bool {
        matches!(
            self,
            Op::Call { .. }
                | Op::CallGeneric { .. }
                | Op::CallPrimop { .. }
                | Op::CallHost { .. }
                | Op::CallChecker { .. }
                | Op::CallKnown { .. }
                | Op::CallSelf { .. }
                | Op::Descend { .. }
                | Op::CheckValues { .. }
        )
    }

    /// Where it leaves a new block, and that block's tag.
    pub fn new_block(self) -> Option<(Slot, Tag)> {
        match self {
            Op::Cons { to, .. } => Some((to, Tag::PAIR)),
            Op::NewCell { to, .. } => Some((to, Tag::CELL)),
            Op::NewVector { to, .. } => Some((to, Tag::VECTOR)),
            Op::Make { to, tag, .. } => Some((to, tag)),
            _ => None,
        }
    }

    /// Whether it only ever leads away from the common case.
    pub fn is_cold(self) -> bool {
        matches!(self, Op::Exit {} | Op::Refuse { .. })
    }

    /// The one word that this PRIM at `pc` leads to, unless it branches or stops.
    pub fn successor(mut self, pc: Pc) -> Option<Pc> {
        match self {
            Op::Jump { target } | Op::CallSelf { target, .. } => Some(target),
            _ if self.is_final() => self.target().copied(),
            _ => Some(pc.following()),
        }
    }

    /// The branch that is taken exactly when this one is not.
    pub fn inverse(mut self) -> Option<Op> {
        if let Op::IfBelowFloat { when, .. }
        | Op::IfWithin { when, .. }
        | Op::IfAlike { when, .. }
        | Op::IfBears { when, .. }
        | Op::IfLength { when, .. }
        | Op::IfRecord { when, .. }
        | Op::IfHolds { when, .. }
        | Op::IfMarked { when, .. }
        | Op::IfAccepts { when, .. }
        | Op::IfRemembered { when, .. } = &mut self
        {
            *when = !*when;
            return Some(self);
        }
        Some(match self {
            Op::IfLess { a, b, target } => Op::IfAtMost { a: b, b: a, target },
            Op::IfAtMost { a, b, target } => Op::IfLess { a: b, b: a, target },
            Op::IfEqual { a, b, target } => Op::IfUnequal { a, b, target },
            Op::IfUnequal { a, b, target } => Op::IfEqual { a, b, target },
            Op::IfBelow { a, n, target } => Op::IfAtLeast { a, n, target },
            Op::IfAtLeast { a, n, target } => Op::IfBelow { a, n, target },
            Op::IfEqualSmall { a, n, target } => Op::IfUnequalSmall { a, n, target },
            Op::IfUnequalSmall { a, n, target } => Op::IfEqualSmall { a, n, target },
            Op::IfEq { a, b, target } => Op::IfNotEq { a, b, target },
            Op::IfNotEq { a, b, target } => Op::IfEq { a, b, target },
            Op::IfIs { a, value, target } => Op::IfIsNot { a, value, target },
            Op::IfIsNot { a, value, target } => Op::IfIs { a, value, target },
            Op::IfEmpty { a, target } => Op::IfNotEmpty { a, target },
            Op::IfNotEmpty { a, target } => Op::IfEmpty { a, target },
            Op::IfKind { a, kinds, target } => Op::IfKind { a, kinds: !kinds, target },
            _ => return None,
        })
    }

    /// How many slots the frame needs for this PRIM.
    pub fn slots_needed(self) -> usize {
        let mut highest = match self {
            Op::Call { base, count, .. }
            | Op::Make { base, count, .. }
            | Op::NewVector { base, count, .. }
            | Op::CallPrimop { base, count, .. }
            | Op::CallHost { base, count, .. }
            | Op::CheckValues { base, count }
            | Op::CloseMany { base, count, .. } => base.index() + usize::from(count),
            Op::CallGeneric { base, count, .. } => base.index() + usize::from(count),
            Op::TailCallGeneric { count, .. } => usize::from(count),
            Op::CallChecker { base } => base.index() + 2,
            Op::TailCall { count } | Op::Enforce { count } => usize::from(count),
            Op::Push { .. } => 1,
            _ => 0,
        };
        self.for_each_operand(|_, operand| {
            if let Operand::Slot(slot) = operand {
                highest = highest.max(slot.index());
            }
        });
        highest + 1
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_prim_is_sixteen_bytes() {
        assert_eq!(size_of::<super::Op>(), 16);
    }
}
