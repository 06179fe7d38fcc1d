//! The built-in kinds, and sets of them as bit masks.

use std::ops::{BitAnd, BitOr, Not};

macro_rules! kinds {
    ($($kind:ident $name:expr,)*) => {
        /// The narrowest built-in kind of a value. Kinds are pairwise disjoint.
        ///
        /// No value has one of the `Future` kinds. They stand for what hosts and later releases
        /// may add, so that no union of named kinds is `<top>`, `<callable>`, `<pred>` or `<exp>`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u8)]
        pub enum Kind { $($kind,)* }

        impl Kind {
            pub const ALL: &[Kind] = &[$(Kind::$kind,)*];

            /// The name of the predicate for exactly this kind, if there is one.
            pub fn name(self) -> Option<&'static str> {
                match self { $(Kind::$kind => $name,)* }
            }
        }
    };
}

kinds! {
    Integer Some("<integer>"),
    Float Some("<float>"),
    Boolean Some("<boolean>"),
    String Some("<string>"),
    Symbol Some("<symbol>"),
    Undefined Some("<undefined>"),
    Cell Some("<cell>"),
    Vector Some("<vector>"),
    Dict Some("<dict>"),
    Record Some("<record>"),
    Env Some("<env>"),
    Failure Some("<failure>"),
    Thread Some("<thread>"),
    Channel Some("<channel>"),
    List Some("<list>"),
    Future None,
    Table Some("<table>"),
    Host None,
    Object Some("<object>"),
    Closure Some("<closure>"),
    Primop Some("<primop>"),
    Generic Some("<generic>"),
    Continuation Some("<continuation>"),
    FutureCallable None,
    FunPred Some("<fun-pred>"),
    ListPred Some("<list-pred>"),
    ValuePred Some("<value-pred>"),
    EltPred Some("<elt-pred>"),
    EqPred Some("<eq-pred>"),
    TopPred Some("<top-pred>"),
    BottomPred Some("<bottom-pred>"),
    AndPred Some("<and-pred>"),
    OrPred Some("<or-pred>"),
    NotPred Some("<not-pred>"),
    DataPred Some("<data-pred>"),
    FuturePred None,
    CondExp Some("<cond-exp>"),
    AndExp Some("<and-exp>"),
    OrExp Some("<or-exp>"),
    LambdaExp Some("<lambda-exp>"),
    BeginExp Some("<begin-exp>"),
    LetExp Some("<let-exp>"),
    LetStarExp Some("<let*-exp>"),
    CallExp Some("<call-exp>"),
    VarExp Some("<var-exp>"),
    LiteralExp Some("<literal-exp>"),
    OtherExp None,
}

/// A set of kinds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kinds(pub u64);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const ALL: Kinds = Kinds::between(Kind::Integer, Kind::OtherExp);
    pub const ONLY_EQUAL_TO_THEMSELVES: Kinds = Kinds(
        Kinds::ALL.0
            & !(Kinds::NUMBER.0
                | Kinds::of(Kind::String).0
                | Kinds::of(Kind::List).0
                | Kinds::of(Kind::Vector).0
                | Kinds::of(Kind::Dict).0),
    );
    pub const NUMBER: Kinds = Kinds::between(Kind::Integer, Kind::Float);
    pub const CALLABLE: Kinds = Kinds::between(Kind::Closure, Kind::FutureCallable);
    pub const PRED: Kinds = Kinds::between(Kind::FunPred, Kind::FuturePred);
    pub const EXP: Kinds = Kinds::between(Kind::CondExp, Kind::OtherExp);

    pub const fn of(kind: Kind) -> Kinds {
        Kinds(1 << kind as u8)
    }

    const fn between(first: Kind, last: Kind) -> Kinds {
        Kinds((2 << last as u8) - (1 << first as u8))
    }

    #[inline]
    pub fn contains(self, kind: Kind) -> bool {
        self.0 >> kind as u8 & 1 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn is_within(self, other: Kinds) -> bool {
        self.0 & !other.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = Kind> {
        Kind::ALL.iter().copied().filter(move |&kind| self.contains(kind))
    }
}

impl BitOr for Kinds {
    type Output = Kinds;
    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;
    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl Not for Kinds {
    type Output = Kinds;
    fn not(self) -> Kinds {
        Kinds(!self.0 & Kinds::ALL.0)
    }
}
