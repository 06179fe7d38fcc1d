//! Checking a primop's arguments. Its args-pred is boiled down to masks of kinds, once.

use super::Engine;
use crate::heap::{Kinds, Value};
use crate::model::{Arity, Pred, Term};

pub(super) struct Signature {
    pub fun_pred: Pred,
    /// The kinds that pass outright as the only argument, and as each of two.
    one: Kinds,
    two: [Kinds; 2],
    /// One for each count of arguments that is allowed, fewest first.
    shapes: Vec<Shape>,
}

struct Shape {
    pred: Pred,
    /// The kinds that pass outright at each position, and after them.
    required: Box<[Kinds]>,
    rest: Option<Kinds>,
}

impl Shape {
    #[inline]
    fn fits(&self, count: usize) -> bool {
        count == self.required.len() || count > self.required.len() && self.rest.is_some()
    }

    #[inline]
    fn accepts(&self, args: &[Value]) -> bool {
        let Some((required, rest)) = args.split_at_checked(self.required.len()) else { return false };
        required.iter().zip(&self.required).all(|(arg, &kinds)| arg.is_in(kinds))
            && rest.iter().all(|arg| self.rest.is_some_and(|kinds| arg.is_in(kinds)))
    }
}

impl Signature {
    pub fn new(rt: &mut Engine, fun_pred: Pred) -> Signature {
        let (args, _) = fun_pred.fun_parts(&rt.heap).expect("a signature is a fun-pred");
        let alternatives = match args.term(&rt.heap) {
            Term::Or(parts) => parts.to_vec(),
            _ => vec![args],
        };
        let shape = |pred: Pred| {
            let (items, rest) = pred.list_parts(&rt.heap).map(|(items, rest)| (items.to_vec(), rest))?;
            let required = items.into_iter().map(|item| rt.accepted_kinds(item)).collect();
            Some(Shape { pred, required, rest: rest.map(|rest| rt.accepted_kinds(rest)) })
        };
        let whole_list = || vec![Shape { pred: args, required: Box::default(), rest: Some(Kinds::NONE) }];
        let mut shapes =
            alternatives.into_iter().map(shape).collect::<Option<Vec<_>>>().unwrap_or_else(whole_list);
        shapes.sort_by_key(|shape| shape.required.len());
        let at = |count: usize, index: usize| {
            let shape = shapes.iter().find(|shape| shape.fits(count));
            shape.and_then(|shape| shape.required.get(index).copied().or(shape.rest)).unwrap_or(Kinds::NONE)
        };
        Signature { fun_pred, one: at(1, 0), two: [at(2, 0), at(2, 1)], shapes }
    }

    /// No arguments have no kinds to go by, and a host's args-pred may still refuse them.
    #[inline(always)]
    fn accepts_by_kind(&self, args: &[Value]) -> bool {
        match *args {
            [] => false,
            [a] if a.is_in(self.one) => true,
            [a, b] if a.is_in(self.two[0]) && b.is_in(self.two[1]) => true,
            _ => self.shapes.iter().any(|shape| shape.accepts(args)),
        }
    }
}

impl Engine {
    #[inline]
    fn signature(&mut self, primop: Value) -> &Signature {
        let index = primop.as_primop().expect("only a primop has a signature") as usize;
        if self.preds.signatures[index].is_none() {
            self.read_signature(primop, index);
        }
        self.preds.signatures[index].as_ref().expect("it has just been read")
    }

    #[cold]
    fn read_signature(&mut self, primop: Value, index: usize) {
        let primitive = self.primops.description(primop).expect("a host's signature is read at once");
        let fun_pred = self.parse_signature(primitive.signature);
        self.preds.signatures[index] = Some(Signature::new(self, fun_pred));
    }

    /// Numbers a primop of the host's.
    pub fn declare_host_primop(&mut self, name: &str, fun_pred: Pred) -> Value {
        let signature = Signature::new(self, fun_pred);
        self.preds.signatures.push(Some(signature));
        self.primops.add_host(name)
    }

    pub fn primop_fun_pred(&mut self, primop: Value) -> Pred {
        self.signature(primop).fun_pred
    }

    pub fn primop_arity(&mut self, primop: Value) -> Arity {
        let shapes = &self.signature(primop).shapes;
        let required = shapes[0].required.len();
        Arity {
            required,
            has_rest: shapes.iter().any(|shape| shape.rest.is_some() || shape.required.len() > required),
        }
    }

    /// The most arguments that a primop with optional ones takes.
    pub fn most_arguments(&mut self, callable: Value) -> Option<usize> {
        let shapes = &callable.as_primop().map(|_| self.signature(callable))?.shapes;
        shapes.iter().all(|shape| shape.rest.is_none()).then(|| shapes[shapes.len() - 1].required.len())
    }

    /// What a list of `count` arguments must satisfy, unless that is a wrong count.
    pub fn primop_args_pred(&mut self, primop: Value, count: usize) -> Option<Pred> {
        let signature = self.signature(primop);
        let mut fitting = signature.shapes.iter().filter(|shape| shape.fits(count));
        let (first, is_only) = (fitting.next()?.pred, fitting.next().is_none());
        Some(if is_only { first } else { self.preds_of(primop).0 })
    }

    /// Whether the arguments pass, as far as that shows without running DPVML.
    #[inline(always)]
    pub fn primop_accepts(&mut self, primop: Value, args: &[Value]) -> bool {
        self.signature(primop).accepts_by_kind(args) || self.primop_accepts_after_all(primop, args)
    }

    #[inline(never)]
    fn primop_accepts_after_all(&mut self, primop: Value, args: &[Value]) -> bool {
        self.primop_args_pred(primop, args.len()).is_some_and(|pred| self.quickly_passes_list(pred, args))
    }
}
