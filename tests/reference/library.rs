//! The primitives for numbers, lists, strings, cells and vectors.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use super::predicates::{Kind, Pred};
use super::primitives::{Primitive, primitive};
use super::syntax::Place;
use super::value::{Data, Value};
use super::{Eval, Evaluator, fail, open};

pub static LIBRARY: [&[Primitive]; 3] = [NUMBERS, LISTS, CONTAINERS];

const MAX_BITS: u64 = 2_000;
const MAX_LENGTH: usize = 500;

static NUMBERS: &[Primitive] = &[
    primitive("+", ". <integer>", |_, a, _| Ok(integers(a).sum::<BigInt>().into())),
    primitive("-", "<integer> . <integer>", |_, a, _| match a {
        [only] => Ok((-only.integer()).into()),
        _ => Ok((a[0].integer() - integers(&a[1..]).sum::<BigInt>()).into()),
    }),
    primitive("*", ". <integer>", |e, a, _| {
        e.bound(integers(a).map(BigInt::bits).sum::<u64>() <= MAX_BITS)?;
        Ok(integers(a).product::<BigInt>().into())
    }),
    primitive("quotient", "<integer> <integer>", |_, a, at| divide(a, at, |n, d| n / d)),
    primitive("remainder", "<integer> <integer>", |_, a, at| divide(a, at, |n, d| n % d)),
    primitive("mod", "<integer> <integer>", |_, a, at| divide(a, at, BigInt::mod_floor)),
    primitive("abs", "<integer>", |_, a, _| Ok(a[0].integer().abs().into())),
    primitive("min", "<integer> . <integer>", |_, a, _| {
        Ok(integers(a).fold(a[0].integer(), Ord::min).clone().into())
    }),
    primitive("max", "<integer> . <integer>", |_, a, _| {
        Ok(integers(a).fold(a[0].integer(), Ord::max).clone().into())
    }),
    primitive("bit-and", "<integer> <integer>", |_, a, _| Ok((a[0].integer() & a[1].integer()).into())),
    primitive("bit-or", "<integer> <integer>", |_, a, _| Ok((a[0].integer() | a[1].integer()).into())),
    primitive("bit-xor", "<integer> <integer>", |_, a, _| Ok((a[0].integer() ^ a[1].integer()).into())),
    primitive("bit-shift", "<integer> <integer>", |e, a, _| {
        let count = a[1].integer().magnitude().to_u64().unwrap_or(MAX_BITS);
        e.bound(count < MAX_BITS && count + a[0].integer().bits() <= MAX_BITS)?;
        Ok(if a[1].integer().is_negative() { a[0].integer() >> count } else { a[0].integer() << count }
            .into())
    }),
    primitive("<", "<number> <number> . <number>", |_, a, _| ordered(a, Ordering::is_lt)),
    primitive(">", "<number> <number> . <number>", |_, a, _| ordered(a, Ordering::is_gt)),
    primitive("=", "<number> <number> . <number>", |_, a, _| ordered(a, Ordering::is_eq)),
    primitive("<=", "<number> <number> . <number>", |_, a, _| ordered(a, Ordering::is_le)),
    primitive(">=", "<number> <number> . <number>", |_, a, _| ordered(a, Ordering::is_ge)),
    primitive("fl+", "<float> <float>", |_, a, _| Ok((a[0].float() + a[1].float()).into())),
    primitive("fl-", "<float> <float>", |_, a, _| Ok((a[0].float() - a[1].float()).into())),
    primitive("fl*", "<float> <float>", |_, a, _| Ok((a[0].float() * a[1].float()).into())),
    primitive("fl/", "<float> <float>", |_, a, _| Ok((a[0].float() / a[1].float()).into())),
    primitive("integer->float", "<integer>", |_, a, _| {
        Ok(a[0].integer().to_f64().unwrap_or(f64::NAN).into())
    }),
    primitive("float->integer", "<float>", |_, a, at| {
        BigInt::from_f64(a[0].float()).map_or_else(|| fail("range", at), |n| Ok(n.into()))
    }),
];

static LISTS: &[Primitive] = &[
    primitive("not", "<top>", |_, a, _| Ok((!a[0].is_true()).into())),
    primitive("eq?", "<top> <top>", |_, a, _| Ok(is_eq(&a[0], &a[1])?.into())),
    primitive("equal?", "<top> <top>", |e, a, _| Ok(e.is_equal(&a[0], &a[1])?.into())),
    primitive("list", ". <top>", |e, a, _| e.list(a)),
    primitive("list?", "<top>", |_, a, _| Ok((a[0].kind() == Kind::List).into())),
    primitive("null?", "<top>", |_, a, _| Ok(matches!(a[0].data, Data::Empty).into())),
    primitive("cons", "<top> <list>", |e, a, _| {
        e.bound(a[1].elements().len() < MAX_LENGTH)?;
        Ok(e.store.cons(a[0].clone(), a[1].clone()))
    }),
    primitive("car", "<list>", |_, a, at| Ok(pair(&a[0], at)?.0.clone())),
    primitive("cdr", "<list>", |_, a, at| Ok(pair(&a[0], at)?.1.clone())),
    primitive("cadr", "<list>", |_, a, at| Ok(pair(&pair(&a[0], at)?.1, at)?.0.clone())),
    primitive("cddr", "<list>", |_, a, at| Ok(pair(&pair(&a[0], at)?.1, at)?.1.clone())),
    primitive("caddr", "<list>", |_, a, at| Ok(pair(&pair(&pair(&a[0], at)?.1, at)?.1, at)?.0.clone())),
    primitive("length", "<list>", |_, a, _| Ok(a[0].elements().len().into())),
    primitive("list-ref", "<list> <integer>", |_, a, at| {
        let elements = a[0].elements();
        Ok(elements[index(&a[1], elements.len(), at)?].clone())
    }),
    primitive("reverse", "<list>", |e, a, _| e.list(&a[0].elements().into_iter().rev().collect::<Vec<_>>())),
    primitive("append", ". <list>", |e, a, _| {
        e.list(&a.iter().flat_map(Value::elements).collect::<Vec<_>>())
    }),
    primitive("map", "<callable> <list> . <list>", |e, a, at| {
        let results = rows(&a[1..]).map(|row| e.call(&a[0], row, at)).collect::<Eval<Vec<_>>>()?;
        e.list(&results)
    }),
    primitive("every?", "<callable> <list> . <list>", |e, a, at| {
        Ok(e.all(rows(&a[1..]), |e, row| Ok(e.call(&a[0], row, at)?.is(&true.into())))?.into())
    }),
    primitive("any?", "<callable> <list> . <list>", |e, a, at| {
        Ok(e.any(rows(&a[1..]), |e, row| Ok(e.call(&a[0], row, at)?.is(&true.into())))?.into())
    }),
    primitive("filter", "<callable> <list>", |e, a, at| {
        let mut kept = Vec::new();
        for element in a[1].elements() {
            if e.call(&a[0], vec![element.clone()], at)?.is_true() {
                kept.push(element);
            }
        }
        e.list(&kept)
    }),
    primitive("fold", "<callable> <top> <list>", |e, a, at| {
        a[2].elements()
            .into_iter()
            .try_fold(a[1].clone(), |so_far, next| e.call(&a[0], vec![so_far, next], at))
    }),
];

static CONTAINERS: &[Primitive] = &[
    primitive("string-append", ". <string>", |e, a, _| e.string(a.iter().map(Value::text).collect())),
    primitive("string-length", "<string>", |_, a, _| Ok(a[0].text().chars().count().into())),
    primitive("number->string", "<number>", |e, a, _| e.write(&a[0], false).and_then(|text| e.string(text))),
    primitive("new-cell", "<pred> <top>", |e, a, at| {
        let value = e.check(&a[0].pred(), a[1].clone(), "value", at)?;
        Ok(e.store.container(Data::Cell, a[0].pred(), vec![value]))
    }),
    primitive("deref-cell", "<cell>", |e, a, _| Ok(e.store.slot(a[0].location()).values[0].clone())),
    primitive("set-cell!", "<cell> <top>", |e, a, at| e.assign(a[0].location(), a[1].clone(), at)),
    primitive("vector", ". <top>", |e, a, _| Ok(e.store.container(Data::Vector, Pred::Top, a.to_vec()))),
    primitive("new-vector", "<pred> <integer> <top>", |e, a, at| {
        let Some(length @ 1..MAX_LENGTH) = a[1].integer().to_usize() else {
            return open("an unusual length");
        };
        let fill = e.check(&a[0].pred(), a[2].clone(), "value", at)?;
        Ok(e.store.container(Data::Vector, a[0].pred(), vec![fill; length]))
    }),
    primitive("vector-length", "<vector>", |e, a, _| Ok(e.contents(&a[0]).len().into())),
    primitive("vector->list", "<vector>", |e, a, _| e.list(&e.contents(&a[0]))),
    primitive("vector-ref", "<vector> <integer>", |e, a, at| {
        let elements = e.contents(&a[0]);
        Ok(elements[index(&a[1], elements.len(), at)?].clone())
    }),
    primitive("vector-set!", "<vector> <integer> <top>", |e, a, at| {
        let index = index(&a[1], e.contents(&a[0]).len(), at)?;
        let value = e.check_element(&a[0], &a[2], at)?;
        e.store.update(a[0].location(), |elements| elements[index] = value.clone());
        Ok(value)
    }),
    primitive("vector-push!", "<vector> <top>", |e, a, at| {
        e.bound(e.contents(&a[0]).len() < MAX_LENGTH)?;
        let value = e.check_element(&a[0], &a[1], at)?;
        e.store.update(a[0].location(), |elements| elements.push(value.clone()));
        Ok(value)
    }),
];

impl Evaluator {
    /// Declines data so large that the fuel would no longer measure the work.
    fn bound(&mut self, is_small: bool) -> Eval<()> {
        self.spend(if is_small { 0 } else { usize::MAX })
    }

    fn list(&mut self, elements: &[Value]) -> Eval {
        self.bound(elements.len() <= MAX_LENGTH)?;
        Ok(self.store.list(elements))
    }

    pub(super) fn string(&mut self, text: String) -> Eval {
        self.bound(text.len() <= MAX_LENGTH)?;
        Ok(self.store.object(Data::String(text.into())))
    }

    fn contents(&self, vector: &Value) -> Vec<Value> {
        self.store.slot(vector.location()).values.clone()
    }

    fn check_element(&mut self, vector: &Value, element: &Value, place: Place) -> Eval {
        self.check(&self.store.slot(vector.location()).pred.clone(), element.clone(), "value", place)
    }

    pub(super) fn is_equal(&mut self, a: &Value, b: &Value) -> Eval<bool> {
        let (left, right) = match (a.kind(), b.kind()) {
            (Kind::List, Kind::List) => (a.elements(), b.elements()),
            (Kind::Vector, Kind::Vector) => (self.contents(a), self.contents(b)),
            (Kind::Dict, Kind::Dict) => return self.are_equal_dicts(a, b),
            _ => return Ok(a.is_same_atom(b) || is_eq(a, b)?),
        };
        let same = |this: &mut Self, (a, b)| this.nested(|this| this.is_equal(a, b));
        Ok(left.len() == right.len() && self.all(left.iter().zip(&right), same)?)
    }
}

fn is_eq(a: &Value, b: &Value) -> Eval<bool> {
    match (a.kind(), b.kind()) {
        (Kind::Closure, Kind::Closure) | (Kind::Pred, Kind::Pred) => open("the identity of code"),
        _ => Ok(a.is(b)),
    }
}

fn integers(values: &[Value]) -> impl Iterator<Item = &BigInt> {
    values.iter().map(Value::integer)
}

fn divide(operands: &[Value], place: Place, by: fn(&BigInt, &BigInt) -> BigInt) -> Eval {
    let (dividend, divisor) = (operands[0].integer(), operands[1].integer());
    if divisor.is_zero() { fail("range", place) } else { Ok(by(dividend, divisor).into()) }
}

fn ordered(numbers: &[Value], is_right: fn(Ordering) -> bool) -> Eval {
    Ok(numbers.windows(2).all(|pair| compare(&pair[0], &pair[1]).is_some_and(is_right)).into())
}

/// Exactly, even where the integer has no float of its own.
pub fn compare(a: &Value, b: &Value) -> Option<Ordering> {
    match (&a.data, &b.data) {
        (Data::Integer(a), Data::Integer(b)) => Some(a.cmp(b)),
        (Data::Integer(n), Data::Float(x)) => match BigInt::from_f64(x.floor()) {
            Some(floor) => Some(n.cmp(&floor).then(x.floor().partial_cmp(x)?)),
            None => 0.0.partial_cmp(x),
        },
        (_, Data::Integer(_)) => compare(b, a).map(Ordering::reverse),
        _ => a.float().partial_cmp(&b.float()),
    }
}

fn pair(list: &Value, place: Place) -> Eval<&(Value, Value)> {
    if let Data::Pair(pair) = &list.data { Ok(pair) } else { fail("range", place) }
}

fn index(index: &Value, length: usize, place: Place) -> Eval<usize> {
    index.integer().to_usize().filter(|&index| index < length).map_or_else(|| fail("range", place), Ok)
}

/// The first elements of all the lists, then the second ones, as far as the shortest goes.
fn rows(lists: &[Value]) -> impl Iterator<Item = Vec<Value>> {
    let columns: Vec<Vec<Value>> = lists.iter().map(Value::elements).collect();
    (0..).map_while(move |row| columns.iter().map(|column| column.get(row).cloned()).collect())
}
