//! Continuation-passing style. A lambda is a table of continuations; each binds its parameters and
//! does one thing, naming the continuation that gets the result.
//!
//! Every variable has a *home*: the frame slot that it takes if it has to be stored at all. Homes
//! follow the nesting of the source, so a call's operands are at home just where the callee wants
//! its arguments, and all that is live at any point lies below all that is not yet.

use std::ops::Range;

use crate::code::Slot;
use crate::heap::Value;
use crate::model::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(pub u32);

impl Var {
    /// The running closure. The lambda's parameters come next.
    pub const ITSELF: Var = Var(0);
    pub const FIRST: Var = Var(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Continuations are numbered so that only a loop passes control to a lower number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ContId(pub u32);

impl ContId {
    pub const ENTRY: ContId = ContId(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Constant(Value),
    Var(Var),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// The lambda's own continuation: passing it to a call makes a tail call.
    Return,
    Cont(ContId),
    /// The test of a predicate that the partial evaluator is compiling. No CPS term names it.
    Test,
}

pub enum Term {
    Pass {
        value: Atom,
        next: Next,
    },
    Global {
        binding: Value,
        name: Value,
        help: Option<&'static str>,
        next: Next,
    },
    Captured {
        index: u16,
        next: Next,
    },
    /// The operator is at home in `base`, and the operands after it.
    Call {
        operator: Atom,
        operands: Vec<Atom>,
        base: Slot,
        next: Next,
    },
    /// Passes `values` on once their list satisfies `pred`. `base` is as for a call.
    Bind {
        pred: Option<Atom>,
        values: Vec<Atom>,
        base: Slot,
        next: ContId,
    },
    If {
        test: Atom,
        yes: ContId,
        no: ContId,
    },
}

pub struct Loop {
    pub name: Value,
    pub pred: Option<Atom>,
    /// The last continuation inside it.
    pub end: ContId,
}

pub struct Cont {
    pub params: Range<u32>,
    pub term: Term,
    pub span: Option<Span>,
    /// The lowest slot that holds nothing here, or that is this term's `base`.
    pub free: Slot,
    /// For what a `Bind` passes to: where its predicate is written.
    pub pred_span: Option<Span>,
    pub head_of: Option<Box<Loop>>,
}

#[derive(Clone, Copy)]
pub struct VarInfo {
    /// A symbol, or `*undefined*` for an intermediate value.
    pub name: Value,
    pub home: Slot,
    pub uses: u32,
    pub bound_in: ContId,
    pub last_used_in: ContId,
}

pub struct Cps {
    pub conts: Vec<Cont>,
    pub vars: Vec<VarInfo>,
    pub frame: usize,
    /// Whether the code reads the running closure.
    pub needs_itself: bool,
    pub has_loop: bool,
}

impl Cps {
    pub fn cont(&self, id: ContId) -> &Cont {
        &self.conts[id.0 as usize]
    }

    pub fn var(&self, var: Var) -> &VarInfo {
        &self.vars[var.index()]
    }

    /// The call that takes the value of `id` at once as its last operand, if nothing else uses that.
    pub fn consumer(&self, id: ContId) -> Option<(Atom, &[Atom], Next)> {
        let Term::Call { operator, ref operands, next, .. } = self.cont(id).term else { return None };
        let (&last, others) = operands.split_last()?;
        let param = self.params(id).next()?;
        (last == Atom::Var(param) && self.var(param).uses == 1).then_some((operator, others, next))
    }

    /// Whether the lambda does nothing with itself but read its captures, and nothing with its first
    /// parameter but call it on one operand.
    pub fn only_calls_its_parameter(&self) -> bool {
        let count = |is_wanted: fn(&Term) -> bool| {
            self.conts.iter().filter(|cont| is_wanted(&cont.term)).count() as u32
        };
        self.var(Var::ITSELF).uses == count(|term| matches!(term, Term::Captured { .. }))
            && self.var(Var::FIRST).uses
                == count(
                    |term| matches!(term, Term::Call { operator: Atom::Var(Var::FIRST), operands, .. } if operands.len() == 1),
                )
    }

    pub fn params(&self, id: ContId) -> impl ExactSizeIterator<Item = Var> + use<> {
        self.cont(id).params.clone().map(Var)
    }

    /// The variables, bound before `at`, that may be read from there on.
    pub fn live_at(&self, at: ContId) -> impl Iterator<Item = Var> {
        let is_enclosing_loop =
            |&head: &ContId| self.cont(head).head_of.as_ref().is_some_and(|head| at <= head.end);
        let heads: Vec<ContId> = (0..=at.0).map(ContId).filter(is_enclosing_loop).collect();
        (0..self.vars.len() as u32).map(Var).filter(move |&var| {
            let info = self.var(var);
            // A loop that began after the variable was bound can come round to any use inside it.
            let earliest = heads.get(heads.partition_point(|&head| head <= info.bound_in)).unwrap_or(&at);
            info.uses > 0 && info.bound_in < at && info.last_used_in >= *earliest
        })
    }
}

impl Term {
    /// Where its value goes, if it has one.
    pub fn next(&self) -> Option<Next> {
        match *self {
            Term::Pass { next, .. }
            | Term::Global { next, .. }
            | Term::Captured { next, .. }
            | Term::Call { next, .. } => Some(next),
            Term::Bind { .. } | Term::If { .. } => None,
        }
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        let (first, rest): (Option<Atom>, &[Atom]) = match self {
            Term::Pass { value: atom, .. } | Term::If { test: atom, .. } => (Some(*atom), &[]),
            Term::Global { .. } => (None, &[]),
            Term::Captured { .. } => (Some(Atom::Var(Var::ITSELF)), &[]),
            Term::Call { operator, operands, .. } => (Some(*operator), operands),
            Term::Bind { pred, values, .. } => (*pred, values),
        };
        first.into_iter().chain(rest.iter().copied())
    }

    pub fn successors(&mut self) -> impl Iterator<Item = &mut ContId> {
        let (first, second) = match self {
            Term::Pass { next, .. }
            | Term::Global { next, .. }
            | Term::Captured { next, .. }
            | Term::Call { next, .. } => match next {
                Next::Return | Next::Test => (None, None),
                Next::Cont(next) => (Some(next), None),
            },
            Term::Bind { next, .. } => (Some(next), None),
            Term::If { yes, no, .. } => (Some(yes), Some(no)),
        };
        first.into_iter().chain(second)
    }
}
