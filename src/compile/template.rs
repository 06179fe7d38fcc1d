//! What the compiler remembers of a lambda: its CPS form, its functions, and where it has learned
//! not to speculate.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::convert::convert;
use super::cps::{Cont, ContId, Cps, VarInfo};
use crate::code::Function;
use crate::heap::{Kind, Managed, Tag, Tracer, Value};
use crate::pred::Pred;
use crate::runtime::{Fallible, Runtime};
use crate::syntax::core::Lambda;

/// So many fun-preds of one lambda get code of their own at once. More suggests that the program
/// makes them afresh, so the rest share code until they have been called `WARM_UP` times.
const KEPT_FUNCTIONS: usize = 8;
const WARM_UP: u32 = 500;

#[derive(Default)]
pub struct Template {
    cps: Option<Arc<Cps>>,
    /// It could not be converted, and trying again would be as slow.
    is_too_wide: bool,
    functions: Vec<(Option<Pred>, Function)>,
    /// The terms whose speculation has failed.
    pub general_terms: FxHashSet<ContId>,
    pub general_result: bool,
    /// How often a change to predicates has undone its code.
    pub predicate_changes: u32,
    /// A top-level form.
    pub runs_once: bool,
}

impl Managed for Template {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.functions.iter().map(|&(_, function)| function));
    }

    fn owned_bytes(&self) -> usize {
        self.cps
            .as_ref()
            .map_or(0, |cps| cps.conts.len() * size_of::<Cont>() + cps.vars.len() * size_of::<VarInfo>())
    }
}

impl Runtime {
    pub fn template(&mut self, lambda: Value) -> &mut Template {
        let mut compiled = self.heap.get::<Lambda>(lambda).compiled;
        if compiled == Value::UNDEFINED {
            compiled = self.heap.manage(Tag::INTERNAL, Template::default());
            self.heap.get_mut::<Lambda>(lambda).compiled = compiled;
        }
        self.heap.get_mut(compiled)
    }

    pub(super) fn cps(&mut self, lambda: Value) -> Fallible<Arc<Cps>> {
        if let Some(cps) = &self.template(lambda).cps {
            return Ok(cps.clone());
        }
        let cps = Arc::new(convert(self.heap.get(lambda))?);
        let template = self.template(lambda);
        template.cps = Some(cps.clone());
        let bytes = template.owned_bytes();
        self.heap.note_growth(bytes);
        Ok(cps)
    }

    /// The CPS form of a function that is only being sized up, if it has one.
    pub(super) fn cps_if_any(&mut self, function: Function) -> Option<Arc<Cps>> {
        let lambda = function.lambda(&self.heap);
        let cps = (!self.template(lambda).is_too_wide).then(|| self.cps(lambda).ok()).flatten();
        self.template(lambda).is_too_wide = cps.is_none();
        cps
    }

    /// The function for a closure of `lambda`. With no fun-pred, the one whose code is shared.
    pub fn function(&mut self, lambda: Value, fun_pred: Option<Pred>) -> Function {
        if let Some(&(_, function)) =
            self.template(lambda).functions.iter().find(|(known, _)| *known == fun_pred)
        {
            return function;
        }
        let function = Function::new(&mut self.heap, lambda, fun_pred);
        match &mut self.template(lambda).functions {
            kept if kept.len() < KEPT_FUNCTIONS || fun_pred.is_none() => kept.push((fun_pred, function)),
            _ => function.set_warm_up(&mut self.heap, WARM_UP),
        }
        function
    }

    /// The first function that `lambda` was given, or else the one whose code is shared.
    pub(super) fn likeliest_function(&mut self, lambda: Value) -> Function {
        let fun_pred = self.template(lambda).functions.first().and_then(|&(fun_pred, _)| fun_pred);
        self.function(lambda, fun_pred)
    }

    /// The predicate that `set!` checks for a parameter.
    pub fn parameter_pred(&mut self, function: Function, index: usize) -> Pred {
        let (required, top) = (function.source(&self.heap).required as usize, self.preds.top);
        let Some((items, rest)) =
            function.preds(&self.heap).and_then(|(args, _)| args.list_parts(&self.heap))
        else {
            return top;
        };
        if index < required {
            return items.get(index).copied().or(rest).unwrap_or(top);
        }
        let extra = items.get(required..).unwrap_or_default().to_vec();
        self.list_pred(&extra, rest)
    }

    /// The function for a lambda that has no fun-pred written.
    pub fn unconstrained_function(&mut self, lambda: Value) -> Function {
        if let Some(&(Some(_), only)) = self.template(lambda).functions.first() {
            return only;
        }
        let (&Lambda { required, has_rest, .. }, top) = (self.heap.get(lambda), self.preds.top);
        let args = self.list_pred(&vec![top; required as usize], has_rest.then_some(top));
        let fun_pred = self.fun_pred(args, top);
        self.function(lambda, Some(fun_pred))
    }

    /// The function for a closure whose fun-pred expression gave `given`, which is `UNBOUND` if
    /// there was none. `None` if it gave something else.
    pub fn function_given(&mut self, lambda: Value, given: Value) -> Option<Function> {
        if given == Value::UNBOUND {
            return Some(self.unconstrained_function(lambda));
        }
        (given.kind() == Kind::FunPred).then(|| self.function(lambda, Some(Pred::known(given))))
    }
}
