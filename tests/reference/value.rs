//! Values: immutable data, and perhaps an identity under which the store keeps marks and contents.

use std::rc::Rc;

use num_bigint::BigInt;

use super::predicates::{Kind, Pred};
use super::primitives::Primitive;
use super::store::{Environment, Location};
use super::syntax::{Form, Place};

#[derive(Clone)]
pub struct Value {
    /// Plain numbers, booleans, symbols and the plain empty list have none.
    pub identity: Option<Location>,
    pub data: Data,
}

#[derive(Clone)]
pub enum Data {
    Undefined,
    Boolean(bool),
    Integer(BigInt),
    Float(f64),
    String(Rc<str>),
    Symbol(Rc<str>),
    Empty,
    Pair(Rc<(Value, Value)>),
    Cell,
    Vector,
    Dict(Rc<[(Value, Value)]>),
    /// The shape and the fields.
    Record(Rc<(Value, Vec<Value>)>),
    OptionalKey(Rc<Value>),
    Pred(Pred),
    Failure(Rc<Failure>),
    Closure(Rc<Closure>),
    Primitive(&'static Primitive),
    Curried {
        function: Rc<Value>,
        before: Vec<Value>,
        after: Vec<Value>,
    },
    Composed {
        outer: Rc<Value>,
        inner: Rc<Value>,
    },
    Generic,
    /// `next-method`, inside one call of a method.
    NextMethod {
        generic: Location,
        method: Rc<Value>,
        arguments: Vec<Value>,
    },
    Escape(Location),
    FailureContinuation(Location),
}

pub struct Closure {
    pub parameters: Vec<Rc<str>>,
    pub rest: Option<Rc<str>>,
    pub args_pred: Pred,
    pub result_pred: Pred,
    pub body: Vec<Form>,
    pub environment: Environment,
    pub place: Place,
    /// The generic function that `define-method` made this for.
    pub generic: Option<Location>,
}

pub struct Failure {
    pub kind: &'static str,
    pub place: Place,
    /// Absent where the language does not say what it is.
    pub value: Option<Value>,
    /// The predicate and the blame of a failed check.
    pub check: Option<(Pred, &'static str)>,
}

impl Value {
    pub fn plain(data: Data) -> Value {
        Value { identity: None, data }
    }

    pub fn symbol(name: &str) -> Value {
        Value::plain(Data::Symbol(name.into()))
    }

    pub fn kind(&self) -> Kind {
        match self.data {
            Data::Undefined => Kind::Undefined,
            Data::Boolean(_) => Kind::Boolean,
            Data::Integer(_) => Kind::Integer,
            Data::Float(_) => Kind::Float,
            Data::String(_) => Kind::String,
            Data::Symbol(_) => Kind::Symbol,
            Data::Empty | Data::Pair(_) => Kind::List,
            Data::Cell => Kind::Cell,
            Data::Vector => Kind::Vector,
            Data::Dict(_) => Kind::Dict,
            Data::Record(_) | Data::OptionalKey(_) => Kind::Record,
            Data::Pred(_) => Kind::Pred,
            Data::Failure(_) => Kind::Failure,
            Data::Closure(_) | Data::Curried { .. } | Data::Composed { .. } | Data::NextMethod { .. } => {
                Kind::Closure
            }
            Data::Primitive(_) => Kind::Primop,
            Data::Generic => Kind::Generic,
            Data::Escape(_) | Data::FailureContinuation(_) => Kind::Continuation,
        }
    }

    pub fn is_true(&self) -> bool {
        !matches!(self.data, Data::Boolean(false))
    }

    /// The language's `eq?`.
    pub fn is(&self, other: &Value) -> bool {
        match (&self.data, &other.data) {
            (Data::Failure(a), Data::Failure(b)) => Rc::ptr_eq(a, b),
            _ => self.identity == other.identity && (self.identity.is_some() || self.is_same_atom(other)),
        }
    }

    pub fn is_same_atom(&self, other: &Value) -> bool {
        match (&self.data, &other.data) {
            (Data::Undefined, Data::Undefined) | (Data::Empty, Data::Empty) => true,
            (Data::Boolean(a), Data::Boolean(b)) => a == b,
            (Data::Integer(a), Data::Integer(b)) => a == b,
            (Data::Float(a), Data::Float(b)) => a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan(),
            (Data::String(a), Data::String(b)) | (Data::Symbol(a), Data::Symbol(b)) => a == b,
            _ => false,
        }
    }

    /// The elements of a list; none of anything else.
    pub fn elements(&self) -> Vec<Value> {
        let (mut elements, mut rest) = (Vec::new(), self);
        while let Data::Pair(pair) = &rest.data {
            elements.push(pair.0.clone());
            rest = &pair.1;
        }
        elements
    }

    /// The entries of a dict; none of anything else.
    pub fn entries(&self) -> &[(Value, Value)] {
        if let Data::Dict(entries) = &self.data { entries } else { &[] }
    }

    // The accessors below are for arguments that have passed a primitive's args-pred.

    pub fn integer(&self) -> &BigInt {
        let Data::Integer(n) = &self.data else { unreachable!("checked to be an integer") };
        n
    }

    pub fn float(&self) -> f64 {
        let Data::Float(x) = self.data else { unreachable!("checked to be a float") };
        x
    }

    pub fn text(&self) -> &str {
        let Data::String(text) = &self.data else { unreachable!("checked to be a string") };
        text
    }

    pub fn pred(&self) -> Pred {
        let Data::Pred(pred) = &self.data else { unreachable!("checked to be a predicate") };
        pred.clone()
    }

    pub fn failure(&self) -> &Failure {
        let Data::Failure(failure) = &self.data else { unreachable!("checked to be a failure") };
        failure
    }

    pub fn location(&self) -> Location {
        self.identity.expect("checked to be a container")
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::plain(Data::Boolean(truth))
    }
}

impl From<BigInt> for Value {
    fn from(n: BigInt) -> Value {
        Value::plain(Data::Integer(n))
    }
}

impl From<usize> for Value {
    fn from(n: usize) -> Value {
        BigInt::from(n).into()
    }
}

impl From<f64> for Value {
    fn from(x: f64) -> Value {
        Value::plain(Data::Float(x))
    }
}

impl From<Pred> for Value {
    fn from(pred: Pred) -> Value {
        Value::plain(Data::Pred(pred))
    }
}
