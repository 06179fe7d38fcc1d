//! Making predicates, taking them apart, and relating them.

use smallvec::SmallVec;

use super::{Body, Effect, Primitive};
use crate::heap::{Kinds, Value};
use crate::machine::{Request, Vm};
use crate::model::{Failure, Fallible, Intrinsic, Pred, Subject};
use crate::pred::{Engine, Question, Wanted};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(top-pred)",
        signature: "(-> (list-pred) <top-pred>)",
        doc: "`<top>`, which every value satisfies.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, _| Ok(rt.preds.top.value())),
    },
    Primitive {
        usage: "(bottom-pred)",
        signature: "(-> (list-pred) <bottom-pred>)",
        doc: "`<bottom>`, which no value satisfies.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, _| Ok(rt.preds.bottom.value())),
    },
    Primitive {
        usage: "(value-pred function)",
        signature: "(-> (list-pred <callable>) <value-pred>)",
        doc: "A new predicate that holds of a value when `function` gives anything but `#f` for it.",
        effect: Effect::Wraps { applied: 1, folds: false },
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(rt.value_pred(args[0], Value::UNDEFINED).value())),
    },
    Primitive {
        usage: "(%value-pred function datum)",
        signature: "(-> (list-pred <callable> <top>) <value-pred>)",
        doc: "The predicate of a `pred` form, which prints as `datum`.",
        effect: Effect::Wraps { applied: 1, folds: true },
        intrinsic: Some(Intrinsic::ValuePred),
        body: Body::Plain(|rt, args| Ok(rt.value_pred(args[0], args[1]).value())),
    },
    Primitive {
        usage: "(sub-pred preds)",
        signature: "(-> (list-pred <pred-list>) <value-pred>)",
        doc: "A new predicate that implies each of `preds`, and holds only by a mark or a declaration.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| sub_pred(rt, args[0], Value::UNDEFINED)),
    },
    Primitive {
        usage: "(named-sub-pred preds name)",
        signature: "(-> (list-pred <pred-list> <string>) <value-pred>)",
        doc: "A new sub-pred that prints as `name`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| sub_pred(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(eq-pred value)",
        signature: "(-> (list-pred <top>) <eq-pred>)",
        doc: "The predicate that holds of whatever is `eq?` to `value`.",
        effect: Effect::Wraps { applied: 0, folds: true },
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(rt.eq_pred(args[0]).value())),
    },
    Primitive {
        usage: "(and-pred pred ...)",
        signature: "(-> <pred-list> <pred>)",
        doc: "The predicate that holds when every `pred` does, in normal form.",
        effect: Effect::CONNECTIVE,
        intrinsic: Some(Intrinsic::AndPred),
        body: Body::Plain(|rt, args| construct(rt, args, Engine::and_pred)),
    },
    Primitive {
        usage: "(or-pred pred ...)",
        signature: "(-> <pred-list> <pred>)",
        doc: "The predicate that holds when some `pred` does, in normal form.",
        effect: Effect::CONNECTIVE,
        intrinsic: Some(Intrinsic::OrPred),
        body: Body::Plain(|rt, args| construct(rt, args, Engine::or_pred)),
    },
    Primitive {
        usage: "(not-pred pred)",
        signature: "(-> (list-pred <pred>) <pred>)",
        doc: "The predicate that holds when `pred` does not, in normal form.",
        effect: Effect::CONNECTIVE,
        intrinsic: Some(Intrinsic::NotPred),
        body: Body::Plain(|rt, args| construct(rt, args, |rt, preds| rt.not_pred(preds[0]))),
    },
    Primitive {
        usage: "(list-pred pred ...)",
        signature: "(-> <pred-list> <list-pred>)",
        doc: "The predicate of the lists that have one element for each `pred`, which satisfies it.",
        effect: Effect::CONNECTIVE,
        intrinsic: Some(Intrinsic::ListPred),
        body: Body::Plain(|rt, args| construct(rt, args, |rt, items| rt.list_pred(items, None))),
    },
    Primitive {
        usage: "(list*-pred pred ... rest)",
        signature: "(-> (list*-pred <pred> <pred>) (or-pred <list-pred> <elt-pred>))",
        doc: "As `list-pred`, but any number of further elements may follow if each satisfies `rest`.",
        effect: Effect::CONNECTIVE,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            construct(rt, args, |rt, preds| rt.list_pred(&preds[..preds.len() - 1], preds.last().copied()))
        }),
    },
    Primitive {
        usage: "(elt-pred pred)",
        signature: "(-> (list-pred <pred>) <elt-pred>)",
        doc: "The predicate of the lists whose elements all satisfy `pred`.",
        effect: Effect::CONNECTIVE,
        intrinsic: None,
        body: Body::Plain(|rt, args| construct(rt, args, |rt, preds| rt.elt_pred(preds[0]))),
    },
    Primitive {
        usage: "(fun-pred args-pred result-pred)",
        signature: "(-> (list-pred <pred> <pred>) <fun-pred>)",
        doc: "The predicate of the callables that take at least these arguments and promise this result.",
        effect: Effect::CONNECTIVE,
        intrinsic: Some(Intrinsic::FunPred),
        body: Body::Plain(|rt, args| construct(rt, args, |rt, preds| rt.fun_pred(preds[0], preds[1]))),
    },
    Primitive {
        usage: "(list-pred-preds pred)",
        signature: "(-> (list-pred <list-pred>) <pred-list>)",
        doc: "The predicates of the positions. Those of a `list*-pred` do not include its rest.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let items = Pred::known(args[0]).list_parts(&rt.heap).map_or(&[][..], |(items, _)| items);
            let items: Vec<Value> = items.iter().map(Value::from).collect();
            rt.meter.charge(items.len() / ITEMS_PER_STEP)?;
            Ok(rt.heap.list(&items))
        }),
    },
    Primitive {
        usage: "(elt-pred-pred pred)",
        signature: "(-> (list-pred <elt-pred>) <pred>)",
        doc: "The predicate of the elements.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(part(rt, args[0], 0))),
    },
    Primitive {
        usage: "(fun-pred-args-pred pred)",
        signature: "(-> (list-pred <fun-pred>) <pred>)",
        doc: "The predicate of the list of arguments.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(part(rt, args[0], 0))),
    },
    Primitive {
        usage: "(fun-pred-result-pred pred)",
        signature: "(-> (list-pred <fun-pred>) <pred>)",
        doc: "The predicate of the result.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(part(rt, args[0], 1))),
    },
    Primitive {
        usage: "(list-list-pred list)",
        signature: "(-> (list-pred <list>) <list-pred>)",
        doc: "The list-pred of the kinds of the elements of `list`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            element_kinds(rt, args[0]).map(|kinds| rt.list_pred(&kinds, None).value())
        }),
    },
    Primitive {
        usage: "(list-elt-pred list)",
        signature: "(-> (list-pred <list>) <elt-pred>)",
        doc: "The elt-pred of the union of the kinds of the elements of `list`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let element = element_kinds(rt, args[0]).map(|kinds| rt.or_pred(&kinds))?;
            Ok(rt.elt_pred(element).value())
        }),
    },
    Primitive {
        usage: "(pred-implies? p q)",
        signature: "(-> (list-pred <pred> <pred>) <boolean>)",
        doc: "Whether every value that could satisfy `p` must satisfy `q`.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| vm.implies(as_pred(&vm.rt, args[0])?, as_pred(&vm.rt, args[1])?)),
    },
    Primitive {
        usage: "(pred-counterexample p q)",
        signature: "(-> (list-pred <pred> <pred>) (or-pred <string> (eq-pred #f)))",
        doc: "`#f` if `p` implies `q`. Otherwise a string that writes or describes a value that shows why not.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| {
            vm.counterexample(as_pred(&vm.rt, args[0])?, as_pred(&vm.rt, args[1])?)
        }),
    },
    Primitive {
        usage: "(%pred-witness p q)",
        signature: "(-> (list-pred <pred> <pred>) (or-pred <list> (eq-pred #f)))",
        doc: "`#f` if `p` implies `q`. Otherwise a list of a value that shows why not, if one can be built.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::PredWitness),
        body: Body::Control(witness),
    },
    Primitive {
        usage: "(add-implies! pred preds)",
        signature: "(-> (list-pred <value-pred> <pred-list>) <value-pred>)",
        doc: "Declares that `pred` implies each of `preds`, and gives `pred`.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::AddImplies),
        body: Body::Control(add_implies),
    },
];

/// How many parts are copied in the time of one step.
const ITEMS_PER_STEP: usize = 4;

type Preds = SmallVec<[Pred; 4]>;

/// A list can pass for a `<pred-list>` by a mark alone, so each element is checked where it is used.
pub(super) fn as_pred(rt: &Runtime, value: Value) -> Fallible<Pred> {
    let subject = Subject::Value("an element of a list of predicates");
    Pred::new(value).ok_or_else(|| Failure::check(subject, rt.kind_pred(Kinds::PRED), value))
}

fn preds_in(rt: &mut Runtime, list: Value) -> Fallible<Preds> {
    let preds = rt.heap.items(list).map(|value| as_pred(rt, value)).collect::<Fallible<Preds>>()?;
    rt.meter.charge(preds.len() / ITEMS_PER_STEP)?;
    Ok(preds)
}

fn construct(rt: &mut Runtime, args: &[Value], build: fn(&mut Engine, &[Pred]) -> Pred) -> Fallible<Value> {
    let parts = args.iter().map(|&value| as_pred(rt, value)).collect::<Fallible<Preds>>()?;
    let pred = build(rt, &parts);
    rt.meter.charge(parts.len() / ITEMS_PER_STEP)?;
    Ok(pred.value())
}

fn sub_pred(rt: &mut Runtime, parents: Value, label: Value) -> Fallible<Value> {
    preds_in(rt, parents).map(|parents| rt.sub_pred(&parents, label).value())
}

fn witness(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let (question, _) = Question::new(&mut vm.rt, Pred::known(args[0]), Pred::known(args[1]), Wanted::Value);
    vm.inquire(question, |vm, _, reply| {
        // The value may have been given marks.
        vm.predicates_changed();
        Ok(Request::Return(reply))
    })
}

fn add_implies(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let implied = preds_in(&mut vm.rt, args[1])?;
    vm.add_implies(Pred::known(args[0]), &implied)?;
    Ok(Request::Return(args[0]))
}

/// A part of a predicate whose kind says that it has one at this place.
fn part(rt: &Runtime, pred: Value, index: usize) -> Value {
    Pred::known(pred).term(&rt.heap).parts().nth(index).expect("the predicate's kind was checked").value()
}

fn element_kinds(rt: &mut Runtime, list: Value) -> Fallible<Vec<Pred>> {
    let kinds: Vec<Pred> = rt.heap.items(list).map(|item| rt.kind_pred(Kinds::of(item.kind()))).collect();
    rt.meter.charge(kinds.len() / ITEMS_PER_STEP)?;
    Ok(kinds)
}
