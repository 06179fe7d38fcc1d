//! Applying, combining and inspecting callables.

use smallvec::SmallVec;

use super::{Body, Effect, Primitive};
use crate::heap::{Kind, Kinds, Value};
use crate::machine::{Request, Vm};
use crate::model::{Combination, Failure, Fallible, Intrinsic, Pred, Subject};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(apply f x ... list)",
        signature: "(-> (list*-pred <callable> <top> <top>) <top>)",
        doc: "Calls `f`, in tail position, with the `x`s and then the elements of `list`.",
        effect: Effect::PureGiven(0),
        intrinsic: Some(Intrinsic::Apply),
        body: Body::Control(|vm, args| {
            let (given, list) = (&args[..args.len() - 1], args[args.len() - 1]);
            let subject = Subject::Argument { callee: Intrinsic::Apply.primop(), index: Some(given.len()) };
            vm.enforce_then(vm.rt.kind_pred(Kinds::of(Kind::List)), list, subject, given, apply)
        }),
    },
    Primitive {
        usage: "(curry f x ...)",
        signature: "(-> (list*-pred <callable> <top>) <closure>)",
        doc: "A closure that calls `f` with the `x`s and then its own arguments.",
        effect: Effect::Wraps { applied: 1, folds: false },
        intrinsic: Some(Intrinsic::Curry),
        body: Body::Plain(|rt, args| Combination::Curried.make(&mut rt.heap, args[0], &args[1..])),
    },
    Primitive {
        usage: "(rcurry f x ...)",
        signature: "(-> (list*-pred <callable> <top>) <closure>)",
        doc: "A closure that calls `f` with its own arguments and then the `x`s.",
        effect: Effect::Wraps { applied: 1, folds: false },
        intrinsic: Some(Intrinsic::RightCurry),
        body: Body::Plain(|rt, args| Combination::RightCurried.make(&mut rt.heap, args[0], &args[1..])),
    },
    Primitive {
        usage: "(compose f g)",
        signature: "(-> (list-pred <callable> <callable>) <closure>)",
        doc: "A closure that calls `g`, and then `f` on the result.",
        effect: Effect::Wraps { applied: 2, folds: false },
        intrinsic: None,
        body: Body::Plain(|rt, args| Combination::Composed.make(&mut rt.heap, args[1], &args[..1])),
    },
    Primitive {
        usage: "(%call-composed f g x ...)",
        signature: "(-> (list*-pred <callable> <callable> <top>) <top>)",
        doc: "What a composition of `f` and `g` does.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::CallComposed),
        body: Body::Written(
            "(lambda (f g x) (f (g x))) (lambda (f g x y) (f (g x y))) (lambda (f g . xs) (f (apply g xs)))",
        ),
    },
    Primitive {
        usage: "(typed-compose f g)",
        signature: "(-> (list-pred <callable> <callable>) <closure>)",
        doc: "`compose`, if every result that `g` promises fits `f`'s args-pred.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::TypedCompose),
        body: Body::Control(typed_compose),
    },
    Primitive {
        usage: "(callable-fun-pred f)",
        signature: "(-> (list-pred <callable>) <fun-pred>)",
        doc: "The fun-pred of `f`.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::CallableFunPred),
        body: Body::Plain(|rt, args| Ok(rt.fun_pred_of(args[0]).value())),
    },
    Primitive {
        usage: "(callable-args-pred f)",
        signature: "(-> (list-pred <callable>) <pred>)",
        doc: "What the list of arguments of `f` must satisfy.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(rt.preds_of(args[0]).0.value())),
    },
    Primitive {
        usage: "(callable-result-pred f)",
        signature: "(-> (list-pred <callable>) <pred>)",
        doc: "What the result of `f` must satisfy.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(rt.preds_of(args[0]).1.value())),
    },
];

fn apply(vm: &mut Vm, given: &[Value], list: Value) -> Fallible<Request> {
    let args: SmallVec<[Value; 8]> = given[1..].iter().copied().chain(vm.rt.heap.items(list)).collect();
    vm.call(given[0], &args)
}

fn typed_compose(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let ((wanted, _), (_, result)) = (vm.rt.preds_of(args[0]), vm.rt.preds_of(args[1]));
    let given = vm.rt.list_pred(&[result], None);
    vm.then_with(&[args[0], args[1], given.value()], |vm, saved, fits| {
        if fits.is_true() {
            return Combination::Composed.make(&mut vm.rt.heap, saved[1], &saved[..1]).map(Request::Return);
        }
        let top = vm.rt.preds.top;
        let wanted = vm.rt.fun_pred(Pred::known(saved[2]), top);
        let subject = Subject::Argument { callee: Intrinsic::TypedCompose.primop(), index: Some(0) };
        Err(Failure::check(subject, wanted, saved[0])
            .with_help("the first function must take every result that the second may give"))
    });
    vm.implies(given, wanted)
}
