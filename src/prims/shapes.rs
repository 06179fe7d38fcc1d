//! The predicates of data: ranges, constants, dicts, records, containers and recursion.

use rustc_hash::FxHashSet;

use super::predicates::as_pred;
use super::{Body, Effect, Primitive};
use crate::heap::{Kind, Kinds, Tag, Value};
use crate::machine::{Request, Vm};
use crate::model::{Dict, Failure, FailureKind, Fallible, Field, Intrinsic, Pred, Subject};
use crate::syntax::Runtime;

/// That of a constructor whose operands are values, which are never applied.
const OF_VALUES: Effect = Effect::Wraps { applied: 0, folds: true };

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(range-pred low high)",
        signature: "(-> (list-pred (or-pred <integer> (eq-pred #f)) (or-pred <integer> (eq-pred #f))) <data-pred>)",
        doc: "The predicate of the integers from `low` to `high`, both included. `#f` is no bound.",
        effect: OF_VALUES,
        intrinsic: Some(Intrinsic::RangePred),
        body: Body::Plain(|rt, args| range(rt, Kind::Integer, args)),
    },
    Primitive {
        usage: "(flrange-pred low high)",
        signature: "(-> (list-pred (or-pred <float> (eq-pred #f)) (or-pred <float> (eq-pred #f))) <data-pred>)",
        doc: "The predicate of the floats from `low` to `high` as `<=` has it, so never NaN. `#f` is no bound.",
        effect: OF_VALUES,
        intrinsic: None,
        body: Body::Plain(|rt, args| range(rt, Kind::Float, args)),
    },
    Primitive {
        usage: "(equal-pred value ...)",
        signature: "(-> <list> <pred>)",
        doc: "The predicate that holds of whatever is `equal?` to some `value`. None may hold a vector.",
        effect: OF_VALUES,
        intrinsic: None,
        body: Body::Plain(equal_pred),
    },
    Primitive {
        usage: "(dict-pred key pred ...)",
        signature: "(-> <list> <data-pred>)",
        doc: "The predicate of the dicts that have exactly these keys, each with a value that satisfies its `pred`.",
        effect: Effect::CONNECTIVE,
        intrinsic: None,
        body: Body::Plain(|rt, args| dict_pred(rt, "dict-pred", args, rt.preds.bottom)),
    },
    Primitive {
        usage: "(dict*-pred key pred ... rest)",
        signature: "(-> (list*-pred <top> <top>) <data-pred>)",
        doc: "As `dict-pred`, but there may be further keys if their values satisfy `rest`.",
        effect: Effect::CONNECTIVE,
        intrinsic: None,
        body: Body::Plain(open_dict_pred),
    },
    Primitive {
        usage: "(optional-key key)",
        signature: "(-> (list-pred <top>) <record>)",
        doc: "Stands in `dict-pred` and `dict*-pred` for a key that may be absent.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let shape = rt.optional_key_shape();
            Ok(rt.heap.new_block(Tag::RECORD, 0, &[shape, args[0]]))
        }),
    },
    Primitive {
        usage: "(entry-pred key-pred value-pred)",
        signature: "(-> (list-pred <pred> <pred>) <data-pred>)",
        doc: "The predicate of the dicts whose keys all satisfy `key-pred`, and whose values `value-pred`.",
        effect: Effect::CONNECTIVE,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            Ok(rt.dict_pred(Box::default(), Pred::known(args[0]), Pred::known(args[1])).value())
        }),
    },
    Primitive {
        usage: "(record-pred shape pred ...)",
        signature: "(-> (list*-pred <list> <pred>) <data-pred>)",
        doc: "The predicate of the records of this very shape that have one field for each `pred`, which satisfies it.",
        effect: Effect::CONNECTIVE,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            rt.meter.charge(args.len())?;
            let fields = args[1..].iter().map(|&value| as_pred(rt, value)).collect::<Fallible<Vec<_>>>()?;
            Ok(rt.record_pred(args[0], &fields).value())
        }),
    },
    Primitive {
        usage: "(content-pred pred)",
        signature: "(-> (list-pred <pred>) <data-pred>)",
        doc: "The predicate of the cells, vectors and channels whose own predicate implies `pred`.",
        effect: Effect::CONNECTIVE,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(rt.content_pred(Pred::known(args[0])).value())),
    },
    Primitive {
        usage: "(recursive-pred name function)",
        signature: "(-> (list-pred (or-pred <string> <symbol>) <callable>) <data-pred>)",
        doc: "A new predicate that prints as `name`: the least `self` that is the same as `(function self)`.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(recursive_pred),
    },
];

fn range(rt: &mut Runtime, kind: Kind, bounds: &[Value]) -> Fallible<Value> {
    let [low, high] =
        [bounds[0], bounds[1]].map(|bound| (bound.kind() == kind).then(|| rt.heap.plain(bound)));
    if let Some(&nan) = bounds.iter().find(|&&bound| rt.heap.float(bound).is_some_and(f64::is_nan)) {
        let failure = Failure::new(FailureKind::Range, "a bound of `flrange-pred` cannot be NaN").about(nan);
        return Err(failure.with_help("write `#f` for no bound"));
    }
    Ok(rt.range_pred(kind, low, high).value())
}

fn equal_pred(rt: &mut Runtime, values: &[Value]) -> Fallible<Value> {
    let mut constants = Vec::new();
    for &value in values {
        if holds_a_vector(rt, value)? {
            let text = format!("`equal-pred` cannot take {}, as a vector can change", rt.brief(value, 60));
            let help = "use a list in place of the vector, or `eq-pred` for this very value";
            return Err(Failure::new(FailureKind::Range, text).about(value).with_help(help));
        }
        constants.push(rt.equal_pred(value)?);
    }
    Ok(if let [only] = constants[..] { only } else { rt.or_pred(&constants) }.value())
}

/// Whether `equal?` could come upon a vector in `value`.
fn holds_a_vector(rt: &Runtime, value: Value) -> Fallible<bool> {
    let (mut pending, mut seen) = (vec![value], FxHashSet::default());
    while let Some(part) = pending.pop() {
        rt.meter.charge(1)?;
        rt.reserve((seen.capacity() + pending.capacity()) * size_of::<Value>())?;
        match (rt.heap.pair(part), Dict::of(part)) {
            _ if part.kind() == Kind::Vector => return Ok(true),
            (Some((first, rest)), _) if seen.insert(part) => pending.extend([rest, first]),
            (_, Some(dict)) if seen.insert(part) => {
                pending.extend(dict.unordered(&rt.heap).flat_map(|entry| [entry.key, entry.value]));
            }
            _ => {}
        }
    }
    Ok(false)
}

fn open_dict_pred(rt: &mut Runtime, args: &[Value]) -> Fallible<Value> {
    match args.split_last() {
        Some((&rest, fields)) if fields.len().is_multiple_of(2) => {
            let rest = pred_for(rt, "the last argument of `dict*-pred`", rest)?;
            dict_pred(rt, "dict*-pred", fields, rest)
        }
        _ => {
            let text =
                "`dict*-pred` takes keys and predicates in turn, and then a predicate for the other values";
            Err(Failure::new(FailureKind::Arity, text).with_help("end it with `<top>` to allow any others"))
        }
    }
}

fn dict_pred(rt: &mut Runtime, name: &str, args: &[Value], rest: Pred) -> Fallible<Value> {
    let (mut fields, mut keys) = (Vec::new(), FxHashSet::default());
    for pair in args.chunks(2) {
        rt.meter.charge(1)?;
        let is_optional =
            pair[0].has_tag(Tag::RECORD) && rt.heap.field(pair[0], 0) == rt.optional_key_shape();
        let written =
            if is_optional { rt.heap.fields(pair[0]).get(1).copied().unwrap_or(pair[0]) } else { pair[0] };
        let Some(&pred) = pair.get(1) else {
            let key = rt.brief(written, 60);
            let text = format!("`{name}` takes keys and predicates in turn, but {key} has no predicate");
            return Err(Failure::new(FailureKind::Arity, text));
        };
        let key = rt.equal_pred(written)?;
        if !keys.insert(key) {
            let text = format!("the key {} is repeated in `{name}`", rt.brief(written, 60));
            return Err(Failure::new(FailureKind::Range, text).about(written));
        }
        fields.push(Field {
            key,
            pred: pred_for(rt, "what follows a key of a dict shape", pred)?,
            is_optional,
        });
    }
    let keys = rt.preds.top;
    Ok(rt.dict_pred(fields.into(), keys, rest).value())
}

fn pred_for(rt: &Runtime, place: &'static str, value: Value) -> Fallible<Pred> {
    Pred::new(value).ok_or_else(|| Failure::check(Subject::Value(place), rt.kind_pred(Kinds::PRED), value))
}

fn recursive_pred(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let pred = vm.rt.untied_pred(args[0]).value();
    vm.then_with(&[pred], |vm, saved, body| {
        let body = pred_for(&vm.rt, "the result of the function of `recursive-pred`", body)?;
        vm.rt.tie_pred(Pred::known(saved[0]), body)?;
        Ok(Request::Return(saved[0]))
    });
    vm.call(args[1], &[pred])
}
