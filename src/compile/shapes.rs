//! What can be read off the terms of predicates, for the partial evaluator. Each answer here takes
//! bounded work, and errs on the side of knowing less.
//!
//! Those that speak of a list's elements, or of one value, hold only where no mark vouches.

use super::interval::Interval;
use crate::heap::{Heap, Kind, Kinds, Value};
use crate::model::{Pred, Term};
use crate::pred::Engine;

const EFFORT: usize = 128;
/// How deep the bounds of a predicate are looked for.
const LEVELS: usize = 3;
/// A union with more list shapes than this says nothing of elements.
const MOST_ALTERNATIVES: usize = 16;

/// Whether a value that has passed a check of `passed` would pass one of `wanted`.
///
/// This is less than implication. Passing a value-pred's function confers nothing that was declared
/// of that predicate, and a check that is skipped must not be one that could have failed otherwise.
pub fn entails(rt: &mut Engine, passed: Pred, wanted: Pred) -> bool {
    entails_within(rt, passed, wanted, &mut { EFFORT })
}

/// The same, for a value of one of these `kinds`, which rule out some variants of a union.
pub fn entails_for(rt: &mut Engine, kinds: Kinds, passed: Pred, wanted: Pred) -> bool {
    let (effort, is_honest) = (&mut { EFFORT }, (kinds & rt.vouching_kinds()).is_empty());
    match unfolded(&rt.heap, passed).term(&rt.heap) {
        Term::Or(parts) if is_honest && passed != wanted && parts.len() <= MOST_ALTERNATIVES => {
            (parts.clone().iter()).all(|&part| {
                (rt.admitted_kinds(part) & kinds).is_empty() || entails_within(rt, part, wanted, effort)
            })
        }
        _ => entails_within(rt, passed, wanted, effort),
    }
}

fn entails_within(rt: &mut Engine, passed: Pred, wanted: Pred, effort: &mut usize) -> bool {
    if passed == wanted || rt.admitted_kinds(passed).is_within(rt.accepted_kinds(wanted)) {
        return true;
    }
    let width = |pred: Pred| pred.term(&rt.heap).parts().take(EFFORT).count() + 1;
    let Some(left) = effort.checked_sub(width(passed) + width(wanted)) else { return false };
    *effort = left;
    match (passed.term(&rt.heap).clone(), wanted.term(&rt.heap).clone()) {
        // Only a mark or a callable's own fun-pred can pass these, and rule 3 applies to that again.
        (Term::Opaque { function: None, .. } | Term::Fun { .. }, _) => rt.surely_implies(passed, wanted),
        (Term::Recursive { body: Some(body), .. }, _) => entails_within(rt, body, wanted, effort),
        (_, Term::Recursive { body: Some(body), .. }) => entails_within(rt, passed, body, effort),
        (_, Term::And(parts)) => parts.iter().all(|&part| entails_within(rt, passed, part, effort)),
        (Term::Or(parts), _) => parts.iter().all(|&part| entails_within(rt, part, wanted, effort)),
        (Term::And(parts), _) if parts.iter().any(|&part| entails_within(rt, part, wanted, effort)) => true,
        (_, Term::Or(parts)) => {
            let deciding = parts.iter().position(|&part| entails_within(rt, passed, part, effort));
            deciding.is_some_and(|deciding| {
                parts[..deciding]
                    .iter()
                    .all(|&earlier| !runs_functions(rt, earlier) || are_disjoint(rt, passed, earlier))
            })
        }
        (Term::Range { .. }, Term::Range { .. }) => rt.surely_implies(passed, wanted),
        (Term::Elt(passed), Term::Elt(wanted)) => entails_within(rt, passed, wanted, effort),
        (Term::List { items, rest: Some(rest) }, Term::Elt(wanted)) => {
            items.iter().chain([&rest]).all(|&item| entails_within(rt, item, wanted, effort))
        }
        (
            Term::Dict { fields, keys, values },
            Term::Dict { fields: named, keys: all_keys, values: all_values },
        ) if named.is_empty() => {
            let others = (values != rt.preds.bottom).then_some((keys, values));
            fields.iter().map(|field| (field.key, field.pred)).chain(others).all(|(key, value)| {
                entails_within(rt, key, all_keys, effort) && entails_within(rt, value, all_values, effort)
            })
        }
        (Term::List { items, rest: None }, _) => {
            let wanted = wanted.positions(&rt.heap, items.len()).map(Vec::from_iter);
            wanted.is_some_and(|wanted| {
                items.iter().zip(wanted).all(|(&item, wanted)| entails_within(rt, item, wanted, effort))
            })
        }
        _ => false,
    }
}

/// Whether all these integers pass `pred`, with no function run.
pub fn covers(rt: &mut Engine, pred: Pred, integers: Interval) -> bool {
    fn within(rt: &mut Engine, pred: Pred, integers: Interval, levels: usize) -> bool {
        let pred = unfolded(&rt.heap, pred);
        match *pred.term(&rt.heap) {
            Term::Range { kind: Kind::Integer, low, high } => {
                fixnum_bounds(low, high).is_some_and(|[low, high]| integers.is_between(low, high))
            }
            Term::And(ref parts) if levels > 0 && parts.len() <= MOST_ALTERNATIVES => {
                parts.clone().iter().all(|&part| within(rt, part, integers, levels - 1))
            }
            Term::Or(ref parts) if levels > 0 && parts.len() <= MOST_ALTERNATIVES => {
                let mut parts = parts.to_vec();
                parts.retain(|&part| rt.admitted_kinds(part).contains(Kind::Integer));
                let deciding = parts.iter().position(|&part| within(rt, part, integers, levels - 1));
                deciding
                    .is_some_and(|deciding| !parts[..deciding].iter().any(|&part| runs_functions(rt, part)))
            }
            _ => rt.accepted_kinds(pred).contains(Kind::Integer),
        }
    }
    within(rt, pred, integers, LEVELS)
}

/// The bounds of a range, unless one of them is no fixnum.
pub fn fixnum_bounds(low: Option<Value>, high: Option<Value>) -> Option<[Option<i64>; 2]> {
    let bound = |bound: Option<Value>| bound.map_or(Some(None), |bound| bound.as_fixnum().map(Some));
    Some([bound(low)?, bound(high)?])
}

/// The bounds of the integers that pass `pred`.
pub fn bounds(rt: &mut Engine, pred: Pred) -> Interval {
    fn within(rt: &mut Engine, pred: Pred, levels: usize) -> Interval {
        if !rt.admitted_kinds(pred).contains(Kind::Integer) {
            return Interval::EMPTY;
        }
        match *unfolded(&rt.heap, pred).term(&rt.heap) {
            Term::Range { low, high, .. } => {
                Interval::between(low.and_then(Value::as_fixnum), high.and_then(Value::as_fixnum))
            }
            Term::Eq(value) | Term::Equal(value) => Interval::around(value),
            Term::Opaque { function: Some(function), .. } => {
                rt.interval_of(function).map_or(Interval::ALL, |it| Interval::new(*it.start(), *it.end()))
            }
            Term::And(ref parts) if levels > 0 && parts.len() <= MOST_ALTERNATIVES => {
                parts.clone().iter().fold(Interval::ALL, |all, &part| all.meet(within(rt, part, levels - 1)))
            }
            Term::Or(ref parts) if levels > 0 && parts.len() <= MOST_ALTERNATIVES => parts
                .clone()
                .iter()
                .fold(Interval::EMPTY, |all, &part| all.join(within(rt, part, levels - 1))),
            _ => Interval::ALL,
        }
    }
    within(rt, pred, LEVELS)
}

/// The part of `pred` that `is_sought`, if every value of this `kind` that passes the whole passes that too.
pub fn part_for(rt: &mut Engine, pred: Pred, kind: Kind, is_sought: fn(&Term) -> bool) -> Option<Pred> {
    let pred = unfolded(&rt.heap, pred);
    let part = match pred.term(&rt.heap) {
        Term::And(parts) => parts.iter().copied().take(EFFORT).find(|part| is_sought(part.term(&rt.heap)))?,
        Term::Or(parts) if parts.len() <= MOST_ALTERNATIVES => {
            let mut parts = parts.to_vec();
            parts.retain(|&part| rt.admitted_kinds(part).contains(kind));
            parts.pop().filter(|_| parts.is_empty())?
        }
        _ => pred,
    };
    is_sought(part.term(&rt.heap)).then_some(part)
}

/// Whether `pred` or any of its parts is `sought`, or there are too many to tell.
pub fn may_have_part(heap: &Heap, pred: Pred, sought: impl Fn(&Term) -> bool) -> bool {
    let mut found = vec![pred];
    for next in 0..EFFORT {
        let Some(term) = found.get(next).map(|pred| pred.term(heap)) else { return false };
        if sought(term) || term.is_untied() || term.parts().nth(EFFORT).is_some() || found.len() > EFFORT {
            return true;
        }
        for part in term.parts() {
            found.extend((!found.contains(&part)).then_some(part));
        }
    }
    true
}

pub fn runs_functions(rt: &Engine, pred: Pred) -> bool {
    may_have_part(&rt.heap, pred, |term| matches!(term, Term::Opaque { function: Some(_), .. }))
}

/// The values that `pred` holds of, if it names each of them by a word.
pub fn constants(heap: &Heap, pred: Pred) -> Option<Vec<Value>> {
    let named = |pred: &Pred| match *pred.term(heap) {
        Term::Eq(value) if !value.is_boxed_number() => Some(value),
        Term::Equal(value) if value.kind() == Kind::Symbol => Some(value),
        _ => None,
    };
    match pred.term(heap) {
        Term::Or(parts) if parts.len() <= EFFORT => parts.iter().map(named).collect(),
        _ => named(&pred).map(|value| vec![value]),
    }
}

/// The values that the first element of a list shape may have, if it names them.
pub fn tags(rt: &Engine, pred: Pred) -> Option<Vec<Value>> {
    let tags = constants(&rt.heap, *pred.list_parts(&rt.heap)?.0.first()?)?;
    (rt.list_shapes_are_honest() && !tags.iter().any(|tag| tag.is_in(rt.vouching_kinds()))).then_some(tags)
}

/// Whether kinds, constants, lengths or tags show that no value passes both.
pub fn are_disjoint(rt: &mut Engine, p: Pred, q: Pred) -> bool {
    let shared = rt.admitted_kinds(p) & rt.admitted_kinds(q);
    let differ = |a: Option<Vec<Value>>, b: Option<Vec<Value>>| {
        a.zip(b).is_some_and(|(a, b)| !a.iter().any(|value| b.contains(value)))
    };
    let never_fits = |p: Pred, q: Pred| matches!(p.term(&rt.heap), Term::List { items, rest: None } if q.list_parts(&rt.heap).is_some() && q.positions(&rt.heap, items.len()).is_none());
    shared.is_empty()
        || (shared & rt.vouching_kinds()).is_empty()
            && (differ(constants(&rt.heap, p), constants(&rt.heap, q))
                || differ(tags(rt, p), tags(rt, q))
                || never_fits(p, q)
                || never_fits(q, p))
}

/// The list shapes of which a list that passes `pred` passes at least one.
pub fn alternatives(rt: &mut Engine, pred: Pred) -> Option<Vec<Pred>> {
    let is_shape = |rt: &Engine, pred: Pred| pred.list_parts(&rt.heap).is_some();
    let pred = unfolded(&rt.heap, pred);
    match pred.term(&rt.heap) {
        Term::And(parts) => {
            parts.iter().take(EFFORT).find(|&&part| is_shape(rt, part)).map(|&part| vec![part])
        }
        Term::Or(parts) if parts.len() <= MOST_ALTERNATIVES => {
            let mut parts = parts.to_vec();
            parts.retain(|&part| rt.admitted_kinds(part).contains(Kind::List));
            parts.iter().all(|&part| is_shape(rt, part)).then_some(parts)
        }
        _ => is_shape(rt, pred).then(|| vec![pred]),
    }
}

/// The kinds of whatever has ever passed `pred`, whatever has been declared since.
pub fn written_kinds(heap: &Heap, pred: Pred) -> Kinds {
    fn within(heap: &Heap, pred: Pred, levels: usize) -> Kinds {
        let of = |&part: &Pred| within(heap, part, levels - 1);
        match unfolded(heap, pred).term(heap) {
            &Term::Kind(kinds) => kinds,
            &Term::Range { kind, .. } => Kinds::of(kind),
            Term::Record { .. } => Kinds::of(Kind::Record),
            Term::Dict { .. } => Kinds::of(Kind::Dict),
            Term::Eq(value) | Term::Equal(value) => Kinds::of(value.kind()),
            Term::List { .. } | Term::Elt(_) => Kinds::of(Kind::List),
            Term::Fun { .. } => Kinds::CALLABLE,
            Term::And(parts) if levels > 0 => {
                parts.iter().take(MOST_ALTERNATIVES).map(of).fold(Kinds::ALL, |a, b| a & b)
            }
            Term::Or(parts) if levels > 0 && parts.len() <= MOST_ALTERNATIVES => {
                parts.iter().map(of).fold(Kinds::NONE, |a, b| a | b)
            }
            _ => Kinds::ALL,
        }
    }
    within(heap, pred, 2)
}

/// The body of a recursive predicate, or any other as it is.
pub fn unfolded(heap: &Heap, pred: Pred) -> Pred {
    if let Term::Recursive { body: Some(body), .. } = *pred.term(heap) { body } else { pred }
}
