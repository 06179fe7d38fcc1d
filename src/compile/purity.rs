//! Which functions are pure, so that what a value-pred said once can be remembered.
//!
//! A function is pure if every callable that it can reach is, and it calls nothing that its
//! arguments bring in. The search follows top-scope bindings and captured values as they now are.

use rustc_hash::FxHashSet;

use crate::code::Function;
use crate::heap::{CELL_CONTENT, Heap, Kind, Value};
use crate::prims::{Effect, Primops};
use crate::runtime::Runtime;
use crate::syntax::core::{Form, Lambda, NodeId};

/// Past this many nodes the search gives up, and the answer is no.
const MOST_NODES: usize = 20_000;

/// A lambda, with the value of each of its captures where that is known.
type Closed = (Value, Vec<Origin>);

/// Where the value of an expression comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin {
    Constant(Value),
    /// A `lambda` inside the function, which is searched as part of it.
    Inner,
    Unknown,
}

struct Search<'a> {
    rt: &'a Runtime,
    unsearched: Vec<Closed>,
    seen: FxHashSet<Closed>,
    bindings: Vec<Value>,
}

impl Runtime {
    /// Whether `callable` has no effect and reads nothing that can change, marks included. If so,
    /// `forget_answers` is called when a top-scope variable that it reads is given a new value.
    pub fn is_pure(&mut self, callable: Value) -> bool {
        let mut search =
            Search { rt: self, unsearched: Vec::new(), seen: FxHashSet::default(), bindings: Vec::new() };
        let is_pure = search.may_call(Origin::Constant(callable)) && search.run();
        for binding in search.bindings.into_iter().filter(|_| is_pure) {
            self.assumptions.watch_for_purity(binding);
        }
        is_pure
    }
}

impl Search<'_> {
    fn run(&mut self) -> bool {
        let mut nodes = 0;
        while let Some((lambda, captures)) = self.unsearched.pop() {
            let lambda: &Lambda = self.rt.heap.get(lambda);
            nodes += lambda.nodes.len();
            if nodes > MOST_NODES || !self.search(lambda, &captures) {
                return false;
            }
        }
        true
    }

    fn include(&mut self, closed: Closed) {
        if self.seen.insert(closed.clone()) {
            self.unsearched.push(closed);
        }
    }

    fn may_call(&mut self, callee: Origin) -> bool {
        let heap = &self.rt.heap;
        let Origin::Constant(callee) = callee else { return callee == Origin::Inner };
        if let Some(function) = Function::of(heap, callee) {
            self.include((
                function.lambda(heap),
                heap.fields(callee).iter().map(|&value| Origin::Constant(value)).collect(),
            ));
            return function.preds(heap).is_some_and(|(args, result)| {
                [args, result].iter().all(|&pred| only_kinds(heap, pred.value()))
            });
        }
        Primops::declaration(callee)
            .is_some_and(|primitive| matches!(primitive.effect, Effect::Foldable | Effect::Pure))
    }

    fn search(&mut self, lambda: &Lambda, captures: &[Origin]) -> bool {
        let heap = &self.rt.heap;
        let mut locals = vec![Origin::Unknown; lambda.variables.len()];
        let origin = |locals: &[Origin], node: NodeId| match lambda.nodes[node.0 as usize].form {
            Form::Constant(value) => Origin::Constant(value),
            Form::Global { binding, .. } => Origin::Constant(heap.field(binding, CELL_CONTENT)),
            Form::Captured(index) => captures[index as usize],
            Form::Local(var) => locals[var.0 as usize],
            Form::Itself | Form::Closure { .. } => Origin::Inner,
            _ => Origin::Unknown,
        };
        for node in &lambda.nodes {
            if let Form::Let(binder) = &node.form {
                binder
                    .bindings
                    .iter()
                    .for_each(|&(var, init)| locals[var.0 as usize] = origin(&locals, init));
            }
        }
        // A check inside the function reads marks, unless its predicate is plainly made of kinds.
        let is_plain_check = |pred: Option<NodeId>| {
            let mut parts: Vec<NodeId> = pred.into_iter().collect();
            while let Some(part) = parts.pop() {
                match (&lambda.nodes[part.0 as usize].form, origin(&locals, part)) {
                    (Form::Call { operator, operands }, _)
                        if is_shape_constructor(origin(&locals, *operator)) =>
                    {
                        parts.extend(operands)
                    }
                    (_, Origin::Constant(value)) if only_kinds(heap, value) => {}
                    _ => return false,
                }
            }
            true
        };
        lambda.nodes.iter().all(|node| match &node.form {
            &Form::Global { binding, .. } => {
                self.bindings.push(binding);
                !self.rt.assumptions.is_volatile(binding)
            }
            Form::Closure { lambda, pred, captures } => {
                self.include((*lambda, captures.iter().map(|&capture| origin(&locals, capture)).collect()));
                is_plain_check(*pred)
            }
            Form::Let(binder) | Form::Loop { binder, .. } => is_plain_check(binder.pred),
            Form::Call { operator, operands } => {
                let callee = origin(&locals, *operator);
                let primitive =
                    if let Origin::Constant(callee) = callee { Primops::declaration(callee) } else { None };
                match primitive.map(|primitive| (primitive.name(), primitive.effect)) {
                    Some((_, Effect::PureGiven(index))) => {
                        operands.get(index).is_some_and(|&given| self.may_call(origin(&locals, given)))
                    }
                    // A comparison reads a vector only when both sides have one.
                    Some(("equal?" | "member" | "assoc", _)) => operands.iter().any(|&side| {
                        matches!(origin(&locals, side), Origin::Constant(value) if holds_no_vector(heap, value))
                    }),
                    Some(("check-pred", _)) => is_plain_check(operands.first().copied()),
                    _ => self.may_call(callee),
                }
            }
            _ => true,
        })
    }
}

fn is_shape_constructor(origin: Origin) -> bool {
    let names = ["fun-pred", "list-pred", "list*-pred", "elt-pred", "and-pred", "or-pred", "not-pred"];
    names.iter().any(|name| origin == Origin::Constant(Primops::named(name)))
}

fn holds_no_vector(heap: &Heap, value: Value) -> bool {
    let mut parts = vec![value];
    for _ in 0..MOST_NODES {
        let Some(part) = parts.pop() else { return true };
        if matches!(part.kind(), Kind::Vector | Kind::Dict) {
            return false;
        }
        parts.extend(heap.pair(part).into_iter().flat_map(<[Value; 2]>::from));
    }
    false
}

/// Whether `value` is a predicate made of kinds and list shapes alone.
fn only_kinds(heap: &Heap, value: Value) -> bool {
    use crate::pred::{Pred, Term};
    let mut parts = vec![value];
    for _ in 0..MOST_NODES {
        let Some(part) = parts.pop() else { return true };
        match Pred::new(part).map(|pred| pred.term(heap)) {
            Some(Term::Top | Term::Bottom | Term::Kind(_)) => {}
            Some(Term::Elt(part) | Term::Not(part)) => parts.push(part.value()),
            Some(Term::And(items) | Term::Or(items)) => parts.extend(items.iter().map(Value::from)),
            Some(Term::List { items, rest }) => parts.extend(items.iter().chain(rest).map(Value::from)),
            _ => return false,
        }
    }
    false
}
