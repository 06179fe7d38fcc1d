//! What the compiler remembers of a lambda: its CPS form, its functions, and where it has learned
//! that a PRIM may miss.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::convert::convert;
use super::cps::{Cont, ContId, Cps, VarInfo};
use crate::heap::{Kind, Managed, Tag, Tracer, Value};
use crate::model::lambda::Lambda;
use crate::model::{Fallible, Function, Pred};
use crate::pred::Engine;

/// So many fun-preds of one lambda get code of their own at once. More suggests that the program
/// makes them afresh, so the rest share code until they have been called `WARM_UP` times.
const KEPT_FUNCTIONS: usize = 8;
const WARM_UP: u32 = 500;
/// About what all the stages of compiling take at once, for one node of the core language.
const BYTES_PER_NODE: usize = 256;

#[derive(Default)]
pub struct Template {
    cps: Option<Arc<Cps>>,
    /// It could not be converted, and trying again would be as slow.
    is_too_wide: bool,
    functions: Vec<(Option<Pred>, Function)>,
    /// The terms that have missed, and whether the check of its result has.
    pub missed_terms: FxHashSet<ContId>,
    pub result_has_missed: bool,
    pub has_been_compiled: bool,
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

pub fn template(rt: &mut Engine, lambda: Value) -> &mut Template {
    let mut compiled = rt.heap.get::<Lambda>(lambda).compiled;
    if compiled == Value::UNDEFINED {
        compiled = rt.heap.manage(Tag::INTERNAL, Template::default());
        rt.heap.get_mut::<Lambda>(lambda).compiled = compiled;
    }
    rt.heap.get_mut(compiled)
}

pub(super) fn cps_of(rt: &mut Engine, lambda: Value) -> Fallible<Arc<Cps>> {
    if let Some(cps) = &template(rt, lambda).cps {
        return Ok(cps.clone());
    }
    rt.reserve(rt.heap.get::<Lambda>(lambda).nodes.len() * BYTES_PER_NODE)?;
    let cps = Arc::new(convert(rt.heap.get(lambda))?);
    let template = template(rt, lambda);
    template.cps = Some(cps.clone());
    let bytes = template.owned_bytes();
    rt.heap.note_growth(bytes);
    Ok(cps)
}

/// The CPS form of a function that is only being sized up, if it has one.
pub(super) fn cps_if_any(rt: &mut Engine, function: Function) -> Option<Arc<Cps>> {
    let lambda = function.lambda(&rt.heap);
    let cps = (!template(rt, lambda).is_too_wide).then(|| cps_of(rt, lambda).ok()).flatten();
    template(rt, lambda).is_too_wide = cps.is_none();
    cps
}

/// The function for a closure of `lambda`. With no fun-pred, the one whose code is shared.
pub fn function_for(rt: &mut Engine, lambda: Value, fun_pred: Option<Pred>) -> Function {
    if let Some(&(_, function)) = template(rt, lambda).functions.iter().find(|(known, _)| *known == fun_pred)
    {
        return function;
    }
    let function = Function::new(&mut rt.heap, lambda, fun_pred);
    match &mut template(rt, lambda).functions {
        kept if kept.len() < KEPT_FUNCTIONS || fun_pred.is_none() => kept.push((fun_pred, function)),
        _ => function.set_warm_up(&mut rt.heap, WARM_UP),
    }
    function
}

/// The first function that `lambda` was given, or else the one whose code is shared.
pub(super) fn likeliest_function(rt: &mut Engine, lambda: Value) -> Function {
    let fun_pred = template(rt, lambda).functions.first().and_then(|&(fun_pred, _)| fun_pred);
    function_for(rt, lambda, fun_pred)
}

/// The predicate that `set!` checks for a parameter.
pub fn parameter_pred(rt: &mut Engine, function: Function, index: usize) -> Pred {
    let (required, top) = (function.source(&rt.heap).required as usize, rt.preds.top);
    let Some((items, rest)) = function.preds(&rt.heap).and_then(|(args, _)| args.list_parts(&rt.heap)) else {
        return top;
    };
    if index < required {
        return items.get(index).copied().or(rest).unwrap_or(top);
    }
    let extra = items.get(required..).unwrap_or_default().to_vec();
    rt.list_pred(&extra, rest)
}

/// The function for a lambda that has no fun-pred written.
pub fn unconstrained_function(rt: &mut Engine, lambda: Value) -> Function {
    if let Some(&(Some(_), only)) = template(rt, lambda).functions.first() {
        return only;
    }
    let (&Lambda { required, has_rest, .. }, top) = (rt.heap.get(lambda), rt.preds.top);
    let args = rt.list_pred(&vec![top; required as usize], has_rest.then_some(top));
    let fun_pred = rt.fun_pred(args, top);
    function_for(rt, lambda, Some(fun_pred))
}

/// The function for a closure whose fun-pred expression gave `given`, which is `UNBOUND` if
/// there was none. `None` if it gave something else.
pub fn function_given(rt: &mut Engine, lambda: Value, given: Value) -> Option<Function> {
    if given == Value::UNBOUND {
        return Some(unconstrained_function(rt, lambda));
    }
    (given.kind() == Kind::FunPred).then(|| function_for(rt, lambda, Some(Pred::known(given))))
}
