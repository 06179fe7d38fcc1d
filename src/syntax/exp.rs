//! Expressions: code with its macros expanded and its shape checked, as the `<exp>` values that
//! programs see. Variables are still names, so `eval` can run one in any scope.
//!
//! An expression is an arena block: its datum, the source and the extent of its span, the one value
//! that its form holds, and then its parts. The header says which form it is. So it costs no `malloc`,
//! and all of it counts towards the memory limit. [`Exp`] is a copy taken out for use.

use smallvec::SmallVec;

use super::Runtime;
use crate::heap::arena::MAX_FIELDS;
use crate::heap::{EXP_DATUM, Heap, Kind, Tag, Value};
use crate::model::{Failure, FailureKind, Fallible, Span};

const SOURCE: usize = 1;
const EXTENT: usize = 2;
const HELD: usize = 3;
const FIRST_PART: usize = 4;

pub struct Exp {
    pub(super) form: Form,
    /// Its sub-expressions, in the order written.
    pub parts: SmallVec<[Value; 4]>,
    pub(super) datum: Value,
    pub(super) span: Option<Span>,
}

/// A list of symbols, all different.
pub(super) type Names = Value;

/// Each comment lists the parts. A body or a run of expressions is always one part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Literal(Value),
    Variable(Value),
    /// value
    Set(Value),
    /// operator, operand ...
    Call,
    /// args-pred, result-pred
    Arrow,
    /// test, then, \[else]
    If,
    /// test, then
    When,
    /// test, then
    Unless,
    /// The test and the consequent of each clause, then any `else` expression.
    Cond {
        /// A list of booleans.
        has_consequent: Value,
    },
    And,
    Or,
    Begin,
    /// A body with these `define-local` names. Each stands among the parts, or in a `Begin` there.
    Body(Names),
    /// \[fun-pred], body
    Lambda {
        parameters: Names,
        has_rest: bool,
    },
    /// body
    Pred(Value),
    /// init ..., \[pred], body
    Let(Names),
    /// init ..., \[pred], body. The first name is that of the loop.
    Loop(Names),
    /// init ..., \[pred], body
    LetStar(Names),
    /// \[pred], value. With `is_function` the value is a lambda, and its fun-pred is the predicate.
    Define {
        definer: Definer,
        name: Value,
        is_function: bool,
    },
    NextMethod,
    /// expression
    Reset,
    /// expression
    Shift(Value),
    /// expression, cleanup
    UnwindProtect,
    /// The outermost quasiquote: template
    Quasiquote,
    /// A list in a quasiquote: element ...
    Template,
    /// A `,@` in a `Template`: list
    Splice,
    /// Its operands, a list of symbols.
    Export(Value),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Definer {
    Top,
    Local,
    Method,
    Syntax,
}

impl Form {
    fn kind(&self) -> Kind {
        match self {
            Form::Literal(_) => Kind::LiteralExp,
            Form::Variable(_) => Kind::VarExp,
            Form::Call => Kind::CallExp,
            Form::If | Form::Cond { .. } => Kind::CondExp,
            Form::And => Kind::AndExp,
            Form::Or => Kind::OrExp,
            Form::Begin | Form::Body(_) => Kind::BeginExp,
            Form::Lambda { .. } => Kind::LambdaExp,
            Form::Let(_) | Form::Loop(_) => Kind::LetExp,
            Form::LetStar(_) => Kind::LetStarExp,
            _ => Kind::OtherExp,
        }
    }

    /// The form of an `<exp>`.
    pub fn of(heap: &Heap, exp: Value) -> Form {
        let (code, held) = (heap.extra(exp), heap.field(exp, HELD));
        let (flag, definers) =
            (code & FLAG != 0, [Definer::Top, Definer::Local, Definer::Method, Definer::Syntax]);
        match code & !FLAG {
            0 => Form::Literal(held),
            1 => Form::Variable(held),
            2 => Form::Set(held),
            3 => Form::Cond { has_consequent: held },
            4 => Form::Body(held),
            5 => Form::Lambda { parameters: held, has_rest: flag },
            6 => Form::Pred(held),
            7 => Form::Let(held),
            8 => Form::Loop(held),
            9 => Form::LetStar(held),
            10 => Form::Shift(held),
            11 => Form::Export(held),
            code @ FIRST_DEFINER..FIRST_BARE => Form::Define {
                definer: definers[(code - FIRST_DEFINER) as usize],
                name: held,
                is_function: flag,
            },
            code => BARE[(code - FIRST_BARE) as usize],
        }
    }

    /// The number for its header, and the value that it holds.
    pub fn encode(self) -> (u32, Value) {
        match self {
            Form::Literal(held) => (0, held),
            Form::Variable(held) => (1, held),
            Form::Set(held) => (2, held),
            Form::Cond { has_consequent } => (3, has_consequent),
            Form::Body(held) => (4, held),
            Form::Lambda { parameters, has_rest } => (5 + FLAG * u32::from(has_rest), parameters),
            Form::Pred(held) => (6, held),
            Form::Let(held) => (7, held),
            Form::Loop(held) => (8, held),
            Form::LetStar(held) => (9, held),
            Form::Shift(held) => (10, held),
            Form::Export(held) => (11, held),
            Form::Define { definer, name, is_function } => {
                (FIRST_DEFINER + definer as u32 + FLAG * u32::from(is_function), name)
            }
            bare => {
                let index = BARE.iter().position(|&form| form == bare).expect("the other forms hold nothing");
                (FIRST_BARE + index as u32, Value::FALSE)
            }
        }
    }
}

const FIRST_DEFINER: u32 = 12;
const FIRST_BARE: u32 = 16;
const FLAG: u32 = 1 << 8;

/// The forms that hold nothing.
#[rustfmt::skip]
const BARE: &[Form] = &[
    Form::Call, Form::Arrow, Form::If, Form::When, Form::Unless, Form::And, Form::Or, Form::Begin,
    Form::NextMethod, Form::Reset, Form::UnwindProtect, Form::Quasiquote, Form::Template, Form::Splice,
];

impl Exp {
    pub fn of(heap: &Heap, exp: Value) -> Exp {
        let fields = heap.fields(exp);
        Exp {
            form: Form::of(heap, exp),
            parts: SmallVec::from_slice(&fields[FIRST_PART..]),
            datum: fields[EXP_DATUM],
            span: Span::with_extent(fields[SOURCE], fields[EXTENT]),
        }
    }

    pub(super) fn into_value(self, heap: &mut Heap) -> Fallible<Value> {
        if FIRST_PART + self.parts.len() > MAX_FIELDS {
            let text = format!("this form has more than {} parts", MAX_FIELDS - FIRST_PART);
            return Err(Failure::new(FailureKind::Limit, text).at(self.span));
        }
        let (source, extent) =
            self.span.map_or((Value::FALSE, Value::FALSE), |span| (span.source, span.extent()));
        let (code, held) = self.form.encode();
        let mut fields = SmallVec::<[Value; 8]>::from_slice(&[self.datum, source, extent, held]);
        fields.extend_from_slice(&self.parts);
        Ok(heap.new_block(Tag::of(self.form.kind()), code, &fields))
    }

    /// The inits, the predicate and the body of a form that binds with `count` inits.
    pub(super) fn binder_parts(&self, count: usize) -> (&[Value], Option<Value>, Value) {
        let (&body, others) = self.parts.split_last().expect("a binding form has a body");
        (&others[..count], others.get(count).copied(), body)
    }

    /// The clauses of a `Cond`, each a test and perhaps a consequent, and its `else` expression.
    pub(super) fn clauses(
        &self,
        heap: &Heap,
        has_consequent: Value,
    ) -> (Vec<(Value, Option<Value>)>, Option<Value>) {
        let mut parts = self.parts.iter().copied();
        let clause =
            |has_one: Value| Some((parts.next()?, if has_one.is_true() { parts.next() } else { None }));
        (heap.items(has_consequent).filter_map(clause).collect(), parts.next())
    }
}

impl Runtime {
    /// The datum that an `<exp>` was made from.
    pub fn exp_datum(&self, exp: Value) -> Value {
        self.heap.field(exp, EXP_DATUM)
    }
}
