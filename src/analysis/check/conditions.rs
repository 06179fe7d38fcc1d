//! Turns a test into predicates: those of the values of one variable that make it true, and false.
//!
//! `(and (list? x) (not (null? x)) (eq? (car x) 'add))` is true of `(list*-pred (eq-pred 'add) <top>)`.
//! A test may also depend on what no predicate here can say, so each set is known between two bounds.

use super::walk::Frame;
use crate::heap::{Kind, Kinds, Value};
use crate::model::lambda::{Form, NodeId, VarId};
use crate::model::{Field, Intrinsic, Pred, Term};
use crate::syntax::{Runtime, deeper};

/// How many nodes one question may look at. Past that, nothing is known of the rest.
const FUEL: usize = 20_000;

/// A set of values. It holds all that satisfy `lower`, and only those that satisfy `upper`.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub lower: Pred,
    pub upper: Pred,
}

/// A value for which the test itself fails is in neither set.
#[derive(Clone, Copy)]
pub struct Split {
    pub yes: Bounds,
    pub no: Bounds,
}

/// One step from a value to a part of it.
#[derive(Clone, Copy)]
enum Access {
    First,
    Rest,
    Key(Value),
}

pub struct Conditions<'a> {
    pub rt: &'a mut Runtime,
    frame: &'a Frame,
    fuel: usize,
}

impl<'a> Conditions<'a> {
    pub fn new(rt: &'a mut Runtime, frame: &'a Frame) -> Conditions<'a> {
        Conditions { rt, frame, fuel: FUEL }
    }

    pub fn is_spent(&self) -> bool {
        self.fuel == 0
    }

    fn spend(&mut self) -> Option<()> {
        self.fuel.checked_sub(1).map(|left| self.fuel = left)
    }

    fn exactly(pred: Pred) -> Bounds {
        Bounds { lower: pred, upper: pred }
    }

    fn both(&mut self, a: Bounds, b: Bounds) -> Bounds {
        Bounds { lower: self.rt.and_pred(&[a.lower, b.lower]), upper: self.rt.and_pred(&[a.upper, b.upper]) }
    }

    fn either(&mut self, a: Bounds, b: Bounds) -> Bounds {
        Bounds { lower: self.rt.or_pred(&[a.lower, b.lower]), upper: self.rt.or_pred(&[a.upper, b.upper]) }
    }

    /// The variables that a node reads, directly or by way of those that `let` binds. With `only_tested`,
    /// just those that it gives to a call which may turn some values away.
    pub fn variables(&mut self, node: NodeId, only_tested: bool) -> Vec<VarId> {
        let (mut pending, mut variables) = (vec![(node, !only_tested)], Vec::new());
        while let Some((node, counts)) = pending.pop().filter(|_| self.spend().is_some()) {
            let mut add = |nodes: &[NodeId], counts| pending.extend(nodes.iter().map(|&node| (node, counts)));
            match &self.frame.lambda.node(node).form {
                &Form::Local(variable) => match self.frame.inits[variable.0 as usize] {
                    Some(init) => add(&[init], counts),
                    None => variables.extend(Some(variable).filter(|it| counts && !variables.contains(it))),
                },
                Form::Cond { clauses, otherwise } => {
                    for (test, consequent) in clauses {
                        add(&[*test], true);
                        add(consequent.as_slice(), counts);
                    }
                    add(&[*otherwise], counts);
                }
                Form::And(parts)
                | Form::Closure { captures: parts, .. }
                | Form::Continue { operands: parts, .. } => add(parts, true),
                Form::Begin(parts) => add(parts, counts),
                Form::Let(binder) | Form::Loop { binder, .. } => {
                    binder
                        .bindings
                        .iter()
                        .for_each(|&(_, init)| add(&[init], counts || binder.pred.is_some()));
                    add(&[binder.body], counts);
                }
                Form::Call { operator, operands } => {
                    let primop = self.frame.value(*operator).filter(|callee| callee.as_primop().is_some());
                    let result = primop.map(|primop| self.rt.preds_of(primop).1);
                    add(
                        operands,
                        counts || result.is_none_or(|it| self.rt.admitted_kinds(it).contains(Kind::Boolean)),
                    );
                    add(&[*operator], counts);
                }
                Form::Constant(_) | Form::Captured(_) | Form::Itself | Form::Global { .. } => {}
            }
        }
        variables
    }

    /// A test that cannot fail, as a pattern's, is false of just what it is not true of. Saying it so
    /// keeps the tags of the pattern in sight.
    pub fn simple_split(&mut self, test: NodeId, variable: VarId) -> Split {
        let Split { yes, no } = self.split(test, variable);
        let [lower, upper] = [(no.lower, yes.upper), (no.upper, yes.lower)].map(|(no, yes)| {
            let others = self.rt.not_pred(yes);
            if self.rt.surely_implies(others, no) { others } else { no }
        });
        Split { yes, no: Bounds { lower, upper } }
    }

    fn split(&mut self, test: NodeId, variable: VarId) -> Split {
        let unknown = Bounds { lower: self.rt.preds.bottom, upper: self.rt.preds.top };
        deeper(|| self.try_split(test, variable)).unwrap_or(Split { yes: unknown, no: unknown })
    }

    fn try_split(&mut self, test: NodeId, variable: VarId) -> Option<Split> {
        self.spend()?;
        let frame = self.frame;
        if let Some(path) = self.path_to(test, variable) {
            let is_false = self.rt.eq_pred(Value::FALSE);
            return self.partition(&path, is_false).map(Split::negated);
        }
        match &frame.lambda.node(test).form {
            Form::Constant(value) => Some(self.constant(value.is_true())),
            &Form::Local(other) => Some(self.split(frame.inits[other.0 as usize]?, variable)),
            Form::And(parts) => Some(parts.iter().rfold(self.constant(true), |rest, &part| {
                let (part, never) = (self.split(part, variable), self.constant(false));
                self.choice(part, rest, never)
            })),
            Form::Cond { clauses, otherwise } => {
                Some(clauses.iter().rfold(self.split(*otherwise, variable), |rest, &(test, consequent)| {
                    let (test, always) = (self.split(test, variable), self.constant(true));
                    let consequent = consequent.map_or(always, |consequent| self.split(consequent, variable));
                    self.choice(test, consequent, rest)
                }))
            }
            Form::Call { operator, operands } => {
                self.call(Intrinsic::of(frame.value(*operator)?)?, operands, variable)
            }
            _ => None,
        }
    }

    fn constant(&self, truth: bool) -> Split {
        let always = Split { yes: Self::exactly(self.rt.preds.top), no: Self::exactly(self.rt.preds.bottom) };
        if truth { always } else { always.negated() }
    }

    /// The split of `(if test then otherwise)`.
    fn choice(&mut self, test: Split, then: Split, otherwise: Split) -> Split {
        let mut side = |then, otherwise| {
            let (first, second) = (self.both(test.yes, then), self.both(test.no, otherwise));
            self.either(first, second)
        };
        Split { yes: side(then.yes, otherwise.yes), no: side(then.no, otherwise.no) }
    }

    fn call(&mut self, callee: Intrinsic, operands: &[NodeId], variable: VarId) -> Option<Split> {
        use Intrinsic::*;
        if let (Not, &[test]) = (callee, operands) {
            return Some(self.split(test, variable).negated());
        }
        let (at, path) =
            operands.iter().enumerate().find_map(|(at, &it)| Some((at, self.path_to(it, variable)?)))?;
        let other = if operands.len() == 2 { self.frame.value(operands[1 - at]) } else { None };
        let pred = match (callee, at) {
            (IsNull, 0) => self.rt.list_pred(&[], None),
            (HasLength, 0) => {
                let (top, &[_, count, or_more]) = (self.rt.preds.top, operands) else { return None };
                let or_more = self.frame.value(or_more)?.is_true();
                match (self.small_count(count)?, or_more) {
                    (0, true) => self.rt.kind_pred(Kinds::of(Kind::List)),
                    (count, _) => self.rt.list_pred(&vec![top; count], or_more.then_some(top)),
                }
            }
            (IsList, 0) => self.rt.kind_pred(Kinds::of(Kind::List)),
            (CheckPred, 1) => Pred::new(other?)?,
            (IsEq, _) => self.rt.eq_pred(other?),
            (IsEqual, _) => self.equal_to(other?)?,
            (DictHas, 0) => self.embed(&[Access::Key(other?)], self.rt.preds.top)?,
            (Less | AtMost | Equal | AtLeast | Greater, _) => {
                return self.comparison(callee, at == 0, other?, &path);
            }
            _ => return None,
        };
        self.partition(&path, pred)
    }

    fn small_count(&self, node: NodeId) -> Option<usize> {
        u8::try_from(self.frame.value(node)?.as_fixnum()?).ok().map(usize::from)
    }

    fn equal_to(&mut self, value: Value) -> Option<Pred> {
        let value = self.rt.heap.plain(value);
        self.rt.equal_pred(value).ok()
    }

    fn partition(&mut self, path: &[Access], pred: Pred) -> Option<Split> {
        let others = self.rt.not_pred(pred);
        Some(Split {
            yes: Self::exactly(self.embed(path, pred)?),
            no: Self::exactly(self.embed(path, others)?),
        })
    }

    /// NaN is only in the upper bound, since tests that cover all other numbers are meant to cover all.
    fn comparison(
        &mut self,
        relation: Intrinsic,
        is_on_left: bool,
        bound: Value,
        path: &[Access],
    ) -> Option<Split> {
        use Intrinsic::*;
        let x =
            self.rt.heap.float(bound).or(bound.as_fixnum().map(|n| n as f64)).filter(|x| x.abs() < 1e15)?;
        let (left, right) = (matches!(relation, Less | AtMost), matches!(relation, Greater | AtLeast));
        let holds = [
            if is_on_left { left } else { right },
            !matches!(relation, Less | Greater),
            if is_on_left { right } else { left },
        ];
        let (ceiling, floor) = (x.ceil() as i64, x.floor() as i64);
        let integers = [[None, Some(ceiling - 1)], [Some(ceiling), Some(floor)], [Some(floor + 1), None]];
        let (low_zero, high_zero) = if x == 0.0 { (-0.0, 0.0) } else { (x, x) };
        let floats =
            [[None, Some(x.next_down())], [Some(low_zero), Some(high_zero)], [Some(x.next_up()), None]];
        let (mut yes, mut no) = (Vec::new(), Vec::new());
        for (index, holds) in holds.into_iter().enumerate() {
            let [low, high] = integers[index].map(|n| n.map(|n| self.rt.heap.new_integer(n)));
            let integers = self.rt.range_pred(Kind::Integer, low, high);
            let [low, high] = floats[index].map(|x| x.map(|x| self.rt.heap.new_float(x)));
            if holds { &mut yes } else { &mut no }
                .extend([integers, self.rt.range_pred(Kind::Float, low, high)]);
        }
        let (yes, no) = (self.rt.or_pred(&yes), self.rt.or_pred(&no));
        let others = self.rt.not_pred(yes);
        let no = Bounds { lower: self.embed(path, no)?, upper: self.embed(path, others)? };
        Some(Split { yes: Self::exactly(self.embed(path, yes)?), no })
    }

    /// The steps from a node's value back to the variable's, if it is that or a part of it.
    fn path_to(&mut self, mut node: NodeId, variable: VarId) -> Option<Vec<Access>> {
        use Access::*;
        let (frame, mut path) = (self.frame, Vec::new());
        loop {
            self.spend()?;
            node = match &frame.lambda.node(node).form {
                &Form::Local(local) if local == variable => return Some(path),
                &Form::Local(local) => frame.inits[local.0 as usize]?,
                Form::Call { operator, operands } => {
                    match (Intrinsic::of(frame.value(*operator)?)?, &operands[..]) {
                        (Intrinsic::Car, [_]) => path.push(First),
                        (Intrinsic::Cdr, [_]) => path.push(Rest),
                        (Intrinsic::Cadr, [_]) => path.extend([First, Rest]),
                        (Intrinsic::Cddr, [_]) => path.extend([Rest, Rest]),
                        (Intrinsic::Caddr, [_]) => path.extend([First, Rest, Rest]),
                        (Intrinsic::ListRef, &[_, index]) => path.extend(
                            [First].into_iter().chain(std::iter::repeat_n(Rest, self.small_count(index)?)),
                        ),
                        (Intrinsic::DictRef, &[_, key]) => path.push(Key(frame.value(key)?)),
                        _ => return None,
                    }
                    operands[0]
                }
                _ => return None,
            };
        }
    }

    /// The predicate of the values whose part at the end of `path` satisfies `pred`.
    fn embed(&mut self, path: &[Access], pred: Pred) -> Option<Pred> {
        let top = self.rt.preds.top;
        path.iter().try_fold(pred, |pred, &access| match access {
            Access::First => Some(self.rt.list_pred(&[pred], Some(top))),
            Access::Rest => self.with_rest(pred),
            Access::Key(key) => {
                let field = Field { key: self.equal_to(key)?, pred, is_optional: false };
                Some(self.rt.dict_pred(Box::new([field]), top, top))
            }
        })
    }

    /// The predicate of the lists whose `cdr` satisfies `rest`.
    fn with_rest(&mut self, rest: Pred) -> Option<Pred> {
        self.spend()?;
        let (top, term) = (self.rt.preds.top, rest.term(&self.rt.heap).clone());
        let any = self.rt.list_pred(&[top], Some(top));
        if let Some((items, more)) = rest.list_parts(&self.rt.heap) {
            let items = [&[top], items].concat();
            return Some(self.rt.list_pred(&items, more));
        }
        let mut parts =
            || term.parts().map(|part| deeper(|| self.with_rest(part))).collect::<Option<Vec<_>>>();
        Some(match term {
            Term::Eq(Value::NIL) => self.rt.list_pred(&[top], None),
            Term::And(_) => parts().map(|parts| self.rt.and_pred(&parts))?,
            Term::Or(_) => parts().map(|parts| self.rt.or_pred(&parts))?,
            Term::Not(_) => {
                let others = parts().map(|parts| self.rt.not_pred(parts[0]))?;
                self.rt.and_pred(&[any, others])
            }
            _ if self.rt.accepted_kinds(rest).contains(Kind::List) => any,
            _ if !self.rt.admitted_kinds(rest).contains(Kind::List) => self.rt.preds.bottom,
            _ => return None,
        })
    }
}

impl Split {
    fn negated(self) -> Split {
        Split { yes: self.no, no: self.yes }
    }
}
