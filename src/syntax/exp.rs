//! Expressions: code with its macros expanded and its shape checked, as the `<exp>` values that
//! programs see. Variables are still names, so `eval` can run one in any scope.

use std::sync::Arc;

use super::Runtime;
use crate::heap::{Heap, Kind, Managed, Tag, Tracer, Value};
use crate::model::Span;

#[derive(Clone)]
pub struct Exp {
    pub(super) form: Form,
    /// Its sub-expressions, in the order written.
    pub parts: Arc<[Value]>,
    pub(super) datum: Value,
    pub(super) span: Option<Span>,
}

/// Symbols, all different.
pub(super) type Names = Arc<[Value]>;

/// Each comment lists the parts. A body or a run of expressions is always one part.
#[derive(Clone)]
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
        has_consequent: Arc<[bool]>,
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
    Let {
        label: Option<Value>,
        names: Names,
    },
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
            Form::Let { .. } => Kind::LetExp,
            Form::LetStar(_) => Kind::LetStarExp,
            _ => Kind::OtherExp,
        }
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        match self {
            Form::Literal(held)
            | Form::Variable(held)
            | Form::Set(held)
            | Form::Pred(held)
            | Form::Define { name: held, .. }
            | Form::Shift(held)
            | Form::Export(held) => tracer.value(held),
            Form::Body(names) | Form::Lambda { parameters: names, .. } | Form::LetStar(names) => {
                tracer.values(&**names)
            }
            Form::Let { label, names } => tracer.values(label.iter().chain(&**names)),
            _ => {}
        }
    }
}

impl Exp {
    pub(super) fn into_value(self, heap: &mut Heap) -> Value {
        heap.manage(Tag::of(self.form.kind()), self)
    }

    /// The inits, the predicate and the body of a form that binds with `count` inits.
    pub(super) fn binder_parts(&self, count: usize) -> (&[Value], Option<Value>, Value) {
        let (&body, others) = self.parts.split_last().expect("a binding form has a body");
        (&others[..count], others.get(count).copied(), body)
    }

    /// The clauses of a `Cond`, each a test and perhaps a consequent, and its `else` expression.
    pub(super) fn clauses(&self, has_consequent: &[bool]) -> (Vec<(Value, Option<Value>)>, Option<Value>) {
        let mut parts = self.parts.iter().copied();
        let clause = |&has_one: &bool| Some((parts.next()?, if has_one { parts.next() } else { None }));
        (has_consequent.iter().filter_map(clause).collect(), parts.next())
    }
}

impl Managed for Exp {
    fn trace(&self, tracer: &mut Tracer) {
        self.form.trace(tracer);
        tracer.values(&*self.parts);
        tracer.value(self.datum);
        self.span.iter().for_each(|span| tracer.common(span.source));
    }

    fn label(&self) -> Option<Value> {
        Some(self.datum)
    }

    fn owned_bytes(&self) -> usize {
        size_of_val(&*self.parts)
    }
}

impl Runtime {
    /// The datum that an `<exp>` was made from.
    pub fn exp_datum(&self, exp: Value) -> Value {
        self.heap.get::<Exp>(exp).datum
    }
}
