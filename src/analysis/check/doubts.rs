//! Whether a predicate that the survey made could differ from the one that the program will make.
//!
//! It could if its definition used input, or a variable whose value is unsettled, however indirectly.

use rustc_hash::{FxHashMap, FxHashSet};

use super::census::INPUTS;
use super::known::trusted_kinds;
use crate::analysis::survey::calls::{self, BuiltIn};
use crate::analysis::survey::{self, Survey};
use crate::heap::{CELL_CONTENT, CELL_PRED, Kind, Kinds, Value};
use crate::model::lambda::{Form, Lambda};
use crate::model::{Intrinsic, Pred, Term, container_kinds};
use crate::syntax::Runtime;

/// What some code may read.
#[derive(Default)]
struct Uses {
    bindings: Vec<Value>,
    /// Input, mutable data, or variables that it does not name.
    has_unknowns: bool,
}

impl Uses {
    /// Those of a form, but for the functions that have the `dormant` bodies.
    fn of(rt: &Runtime, form: Value, dormant: &FxHashSet<Value>) -> Uses {
        let mutable = container_kinds() | Kinds::of(Kind::Table) | Kinds::of(Kind::Object);
        let (mut uses, mut pending) = (Uses::default(), vec![form]);
        while let Some(next) = pending.pop() {
            let lambda: &Lambda = rt.heap.get(next);
            for node in calls::node_ids(lambda) {
                match lambda.node(node).form {
                    Form::Closure { lambda, .. }
                        if !dormant.contains(&rt.heap.get::<Lambda>(lambda).body_exp) =>
                    {
                        pending.push(lambda);
                    }
                    Form::Global { binding, .. } => {
                        let content = rt.heap.field(binding, CELL_CONTENT);
                        uses.has_unknowns |= !content.is_absent() && content.is_in(mutable);
                        uses.bindings.push(binding);
                    }
                    _ => {}
                }
                if let Some(BuiltIn::Primop(primop)) = calls::built_in(rt, lambda, node) {
                    uses.has_unknowns |=
                        INPUTS.contains(&primop) || matches!(primop, Intrinsic::Eval | Intrinsic::LookUp);
                }
            }
        }
        uses
    }
}

/// The bodies of the functions and methods that a form defines. To call one, it must use its name.
fn defined_bodies(rt: &Runtime, form: Value) -> FxHashSet<Value> {
    let contents = defined_by(rt, form).into_iter().map(|binding| rt.heap.field(binding, CELL_CONTENT));
    let functions = contents.filter(|it| !it.is_absent()).flat_map(|content| match content.kind() {
        Kind::Generic => rt.generic_methods(content),
        _ => vec![content],
    });
    functions.filter_map(|function| Some(rt.lambda_of(function)?.body_exp)).collect()
}

fn defined_by(rt: &Runtime, form: Value) -> Vec<Value> {
    let lambda: &Lambda = rt.heap.get(form);
    calls::node_ids(lambda).filter_map(|node| calls::defined_binding(rt, lambda, node)).collect()
}

/// Whether the checker takes a predicate from what a form has done.
fn is_relied_on(rt: &Runtime, form: Value) -> bool {
    let holds_a_predicate = |&binding: &Value| {
        let (content, pred) = (rt.heap.field(binding, CELL_CONTENT), rt.heap.field(binding, CELL_PRED));
        content.is_absent()
            || content.is_in(trusted_kinds())
            || Pred::new(pred).is_some_and(|pred| !matches!(pred.term(&rt.heap), Term::Top | Term::Kind(_)))
    };
    let defined = defined_by(rt, form);
    defined.is_empty() || defined.iter().any(holds_a_predicate)
}

/// `pending` starts as the bindings that may not hold what the survey left in them.
pub fn has_doubtful_definition(survey: &Survey, mut pending: Vec<Value>) -> bool {
    let rt = &survey.sandbox.machine.vm.rt;
    let mut readers: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
    for form in &survey.forms {
        let uses = Uses::of(rt, form.lambda, &FxHashSet::default());
        if uses.has_unknowns {
            pending.extend(defined_by(rt, form.lambda));
        }
        uses.bindings.into_iter().for_each(|binding| readers.entry(binding).or_default().push(form.lambda));
    }
    let (mut doubtful, mut seen) = (FxHashSet::default(), FxHashSet::default());
    while let Some(binding) = pending.pop() {
        doubtful.insert(binding);
        let forms = readers.remove(&binding).into_iter().flatten().filter(|&form| seen.insert(form));
        pending.extend(forms.flat_map(|form| defined_by(rt, form)));
    }
    let is_doubtful = |form: &survey::Form| {
        // What a module exports is read by way of other bindings.
        if form.is_followed && defined_by(rt, form.lambda).iter().any(|it| doubtful.contains(it)) {
            return true;
        }
        let may_differ = |dormant: FxHashSet<Value>| {
            let uses = Uses::of(rt, form.lambda, &dormant);
            uses.has_unknowns || uses.bindings.iter().any(|it| doubtful.contains(it))
        };
        may_differ(FxHashSet::default())
            && is_relied_on(rt, form.lambda)
            && may_differ(defined_bodies(rt, form.lambda))
    };
    survey.forms.iter().filter(|form| form.value.is_some()).any(is_doubtful)
}
