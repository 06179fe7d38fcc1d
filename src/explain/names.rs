//! What the program calls its predicates, and what the variables in a value-pred stand for.

use rustc_hash::{FxHashMap, FxHashSet};

use super::WIDTH;
use crate::heap::{CELL_CONTENT, Kinds, Value};
use crate::model::lambda::{Form, Lambda, NodeId};
use crate::model::{Function, Intrinsic, Pred, Term};
use crate::syntax::Runtime;

/// The most variables that one note shows.
const MOST_VARIABLES: usize = 6;

/// The top-scope variable that holds each predicate that has no name of its own.
pub(super) struct Names(FxHashMap<Value, Value>);

impl Names {
    /// Of several names, one in angle brackets is preferred, and then the first in the alphabet.
    pub fn new(rt: &Runtime) -> Names {
        let is_nameless = |pred: Pred| match *pred.term(&rt.heap) {
            Term::Top | Term::Bottom | Term::Kind(_) | Term::Recursive { .. } => false,
            Term::Opaque { label, .. } => rt.heap.string(label).is_none(),
            _ => true,
        };
        let mut named: Vec<(Value, Value)> =
            rt.top_definitions().filter(|&(_, value)| Pred::new(value).is_some_and(is_nameless)).collect();
        named.sort_by_key(|&(name, _)| rt.heap.symbol_name(name).map(|name| (!name.starts_with('<'), name)));
        Names(named.into_iter().rev().map(|(name, pred)| (pred, name)).collect())
    }

    pub fn brief(&self, rt: &Runtime, pred: Pred) -> String {
        rt.brief_with_names(pred.value(), WIDTH, self.0.clone())
    }

    /// As in "<count> is (range-pred 1 999)", if the predicate has a name.
    pub fn definition(&self, rt: &Runtime, pred: Pred) -> Option<String> {
        let mut others = self.0.clone();
        let (name, body) = match (others.remove(&pred.value()), pred.term(&rt.heap)) {
            (_, &Term::Recursive { body, .. }) => (pred.value(), body?),
            (_, Term::Opaque { function: None, .. }) => return None,
            (name, _) => (name?, pred),
        };
        Some(format!("{} is {}", rt.brief(name, WIDTH), rt.brief_with_names(body.value(), 2 * WIDTH, others)))
    }
}

/// As in "there, low is 1 and high is 9", for each value-pred that `pred` is or directly combines.
pub(super) fn variable_notes(rt: &Runtime, pred: Pred) -> Vec<String> {
    let term = pred.term(&rt.heap);
    let is_combination = matches!(term, Term::And(_) | Term::Or(_) | Term::Not(_));
    let preds = [pred].into_iter().chain(term.parts().filter(|_| is_combination).take(MOST_VARIABLES));
    let note = |pred: Pred| {
        let Term::Opaque { function: Some(closure), .. } = *pred.term(&rt.heap) else { return None };
        let shown = |(name, value)| format!("`{}` is {}", rt.brief(name, WIDTH), rt.brief(value, WIDTH));
        let values: Vec<String> =
            data_used_by(rt, closure)?.into_iter().take(MOST_VARIABLES).map(shown).collect();
        (!values.is_empty()).then(|| format!("in {}, {}", rt.brief(pred, WIDTH), values.join(" and ")))
    };
    preds.filter_map(note).collect()
}

/// The names and values of the outer variables that a closure reads, but for functions.
fn data_used_by(rt: &Runtime, closure: Value) -> Option<Vec<(Value, Value)>> {
    let lambda = Function::of(&rt.heap, closure)?.source(&rt.heap);
    let (boxes, mut seen) = (boxed_captures(lambda), FxHashSet::default());
    let used = lambda.nodes.iter().filter_map(|node| match node.form {
        Form::Captured(index) => {
            let held = rt.heap.field(closure, index as usize);
            let value = if boxes.contains(&index) { rt.heap.field(held, CELL_CONTENT) } else { held };
            Some((*lambda.captures.get(index as usize)?, value))
        }
        Form::Global { binding, name, .. } => Some((name, rt.heap.field(binding, CELL_CONTENT))),
        _ => None,
    });
    let is_telling = |name: Value, value: Value| {
        !value.is_absent() && !value.is_in(Kinds::CALLABLE) && rt.brief(value, WIDTH) != rt.brief(name, WIDTH)
    };
    Some(used.filter(|&(name, value)| seen.insert(name) && is_telling(name, value)).collect())
}

/// The captures that hold a variable's box.
fn boxed_captures(lambda: &Lambda) -> FxHashSet<u32> {
    let capture =
        |node: NodeId| if let Form::Captured(index) = lambda.node(node).form { Some(index) } else { None };
    let boxes = lambda.nodes.iter().filter_map(|node| match &node.form {
        Form::Call { operator, operands } => {
            let intrinsic = Intrinsic::of(lambda.constant(*operator)?)?;
            capture(*operands.first()?).filter(|_| matches!(intrinsic, Intrinsic::Unbox | Intrinsic::SetBox))
        }
        _ => None,
    });
    boxes.collect()
}
