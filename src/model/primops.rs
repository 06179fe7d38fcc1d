//! What is known of each primop without running it. The bodies are the machine's.

use rustc_hash::FxHashMap;

use crate::heap::Value;

pub struct Description {
    /// A call with its parameters named, as `(cons x list)`. Its first word is the name.
    pub usage: &'static str,
    /// Its fun-pred, in DPVML.
    pub signature: &'static str,
    pub doc: &'static str,
    pub effect: Effect,
}

impl Description {
    pub fn name(&self) -> &'static str {
        let call = self.usage.trim_start_matches('(');
        call.split([' ', ')']).next().unwrap_or(call)
    }

    /// A standard module's `%module:name` shows as `name`.
    fn shown_name(&self) -> &'static str {
        self.name()
            .strip_prefix('%')
            .and_then(|name| name.split_once(':'))
            .map_or(self.name(), |(_, name)| name)
    }

    /// Whether its result-pred says that it gives a predicate.
    pub fn gives_predicate(&self) -> bool {
        let mut depth = 0;
        let is_end_of_args = |letter: char| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            depth == 0 && letter == ' '
        };
        self.signature
            .trim_start_matches("(-> ")
            .split_once(is_end_of_args)
            .is_some_and(|(_, result)| result.contains("pred>"))
    }
}

/// What the compiler and the predicate engine may assume of a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Pure and cheap, and `eq?` arguments give `eq?` results: a call on constants may be folded.
    Foldable,
    /// It has no effect and reads nothing that can change: no cell, vector, mark or declaration.
    Pure,
    /// Pure if the callable at this position, the only one that it calls, is pure.
    PureGiven(usize),
    /// Pure, and gives a callable or a predicate that applies so many of its first operands.
    Wraps {
        applied: usize,
        folds: bool,
    },
    /// Pure, unless two of its operands hold vectors.
    Compares,
    /// It reads a variable's box.
    Unboxes,
    /// It may apply, read or change whatever it is given, but nothing else.
    Confined,
    Impure,
}

impl Effect {
    /// That of a constructor which makes a predicate out of others.
    pub const CONNECTIVE: Effect = Effect::Wraps { applied: usize::MAX, folds: true };

    /// Whether a call on constants may be replaced by its value.
    pub fn folds(self) -> bool {
        matches!(self, Effect::Foldable | Effect::Wraps { folds: true, .. })
    }
}

macro_rules! intrinsics {
    ($($name:ident)*) => {
        /// A primitive that the front end calls, or that the compiler has a rule for. Its entry in
        /// the table says which it is, and its number here is that of its primop.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Intrinsic { $($name,)* }

        impl Intrinsic {
            pub const ALL: &[Intrinsic] = &[$(Intrinsic::$name,)*];
        }
    };
}

intrinsics! {
    AddImplies AddMethod RemoveMethod BindInScope WithRepair ReadLine ReadFile CommandLine
    CurrentMilliseconds IsSameText NewInstance NewDict DictSize UncheckedEntries DictRef DictHas NoMatch
    CallComposed Interpret Push Protect ReverseOnto RightCurry Abs Min Max FloatSqrt ToInteger ListRef
    IsEqual Member Assert StringLength MakeRecord RecordShape RangePred TablePut TableSet Vector VectorPush WithFailure CallEc
    Add Subtract Multiply Quotient Modulo Remainder BitAnd BitOr BitXor BitShift FloatAdd FloatSubtract
    FloatMultiply FloatDivide ToFloat Less AtMost Equal Greater AtLeast IsEq IsNull IsList VectorSet
    SetCell Load Not Car Cdr Cadr Cddr Caddr Cons List Append Reverse Apply Curry TypedCompose NewCell
    DerefCell VectorRef VectorLength RecordRef RecordField CheckPred PredViolations PredWitness As AndPred OrPred NotPred ListPred
    FunPred CallableFunPred CurrentScope PushScope TopScope Parse Eval Macroexpand Import Close Box
    EmptyBox InitBox SealBox ConstrainBox Unbox SetBox SetGlobal Assign Define DefineMethod DefineSyntax
    NextMethod PositionPred ParameterPred Predicate ValuePred Export Reset Shift UnwindProtect NewScope
    NewPosition ScopeAt LookUp FindVariable AtPosition CallAt
    NewObject ObjectClass ObjectRef ObjectHas ObjectSet RunForms
    Length Range Take Drop HasLength StringRef NewVector VectorToList NewTable TableRef DictSet DictRemove NewRecord
}

impl Intrinsic {
    pub const fn primop(self) -> Value {
        Value::primop(self as u32)
    }

    pub fn of(value: Value) -> Option<Intrinsic> {
        Intrinsic::ALL.get(value.as_primop()? as usize).copied()
    }

    /// Whether its meaning depends on where its name is written.
    pub fn depends_on_position(self) -> bool {
        use Intrinsic::*;
        matches!(self, CurrentScope | PushScope | TopScope | Parse | Eval | Macroexpand | Load | Import)
    }
}

/// No built-in name is longer, so a longer one need not be read to look it up.
pub const LONGEST_NAME: usize = 64;

/// The built-in primops, by number. Every machine shares it.
pub struct Catalog {
    descriptions: Vec<Description>,
    by_name: FxHashMap<&'static str, u32>,
}

impl Catalog {
    pub fn new(descriptions: Vec<Description>) -> Catalog {
        Catalog { by_name: descriptions.iter().map(Description::name).zip(0..).collect(), descriptions }
    }
}

/// One machine's primops: the built-in ones, then the host's.
pub struct Primops {
    catalog: &'static Catalog,
    host_names: Vec<String>,
    /// The closures of each body in DPVML that has been needed, as a list.
    pub clauses: FxHashMap<Value, Value>,
}

impl Primops {
    pub fn new(catalog: &'static Catalog) -> Primops {
        Primops { catalog, host_names: Vec::new(), clauses: FxHashMap::default() }
    }

    pub fn built_in(&self) -> &'static [Description] {
        &self.catalog.descriptions
    }

    /// The built-in primop of this name, the `%` ones included.
    pub fn find(&self, name: &str) -> Option<Value> {
        self.catalog
            .by_name
            .get(Some(name).filter(|name| name.len() <= LONGEST_NAME)?)
            .copied()
            .map(Value::primop)
    }

    /// `None` for anything but a built-in primop.
    pub fn description(&self, value: Value) -> Option<&'static Description> {
        self.built_in().get(value.as_primop()? as usize)
    }

    /// Which of the host's primops this is, in the order that they were added.
    pub fn host_index(&self, primop: Value) -> Option<usize> {
        (primop.as_primop()? as usize).checked_sub(self.built_in().len())
    }

    pub fn name(&self, primop: Value) -> Option<&str> {
        self.description(primop)
            .map(Description::shown_name)
            .or_else(|| Some(self.host_names.get(self.host_index(primop)?)?))
    }

    pub fn add_host(&mut self, name: &str) -> Value {
        self.host_names.push(name.into());
        Value::primop((self.built_in().len() + self.host_names.len() - 1) as u32)
    }
}
