//! The descriptions of the built-in predicates, worked out from the kinds that each holds of.

use crate::heap::Kinds;
use crate::model::Pred;
use crate::pred::built_in_pred_names;
use crate::syntax::Runtime;

pub fn describe(rt: &mut Runtime, name: &str, pred: Pred) -> String {
    match name {
        "<top>" => "The predicate that every value satisfies.".into(),
        "<bottom>" => "The predicate that no value satisfies.".into(),
        "<pred-list>" => "A list of predicates: (elt-pred <pred>).".into(),
        _ => describe_kinds(rt, name, pred),
    }
}

fn describe_kinds(rt: &mut Runtime, name: &str, pred: Pred) -> String {
    let kinds = rt.admitted_kinds(pred);
    let parts: Vec<_> = kinds.iter().filter_map(|kind| kind.name()).collect();
    if parts != [name] {
        return format!("A union of built-in kinds. It takes in {}.", parts.join(" "));
    }
    let is_union_around = |other: &&str| {
        let around = rt.built_in_pred(other).map_or(Kinds::NONE, |other| rt.admitted_kinds(other));
        kinds.is_within(around) && around != kinds && around != Kinds::ALL
    };
    let union = built_in_pred_names().find(is_union_around).map(|union| format!(" It implies {union}."));
    format!("A built-in kind: no value of it is of another.{}", union.unwrap_or_default())
}
