//! Code as data: reading, expanding and running it, macros, and modules.

use super::{Body, Effect, Primitive, positioned};
use crate::heap::{Kinds, Value};
use crate::machine::{Request, Vm};
use crate::model::{Failure, FailureKind, Fallible, Intrinsic, Subject};
use crate::syntax::{Exp, Meaning, Runtime};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(read-string text)",
        signature: "(-> (list-pred <string>) <list>)",
        doc: "The list of the data that `text` spells.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| read_string(rt, args[0])),
    },
    Primitive {
        usage: "(parse datum)",
        signature: "(-> (list-pred <top>) <exp>)",
        doc: "The expression for `datum`, with its macros expanded.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::Parse),
        body: Body::Control(|vm, args| positioned::parse(vm, vm.rt.main_scope(), args)),
    },
    Primitive {
        usage: "(closure-body f)",
        signature: "(-> (list-pred <closure>) <exp>)",
        doc: "The body of a closure. One that no form made, such as a curried one, is a `range` failure.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| closure_body(rt, args[0])),
    },
    Primitive {
        usage: "(exp-parts e)",
        signature: "(-> (list-pred <exp>) (elt-pred <exp>))",
        doc: "The sub-expressions of `e`, in the order written.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let parts = Exp::of(&rt.heap, args[0]).parts;
            rt.afford_list(parts.len()).map(|()| rt.heap.list(&parts))
        }),
    },
    Primitive {
        usage: "(exp->datum e)",
        signature: "(-> (list-pred <exp>) <top>)",
        doc: "The datum that `e` was made from.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(rt.exp_datum(args[0]))),
    },
    Primitive {
        usage: "(eval code [env])",
        signature: "(-> (or-pred (list-pred <top>) (list-pred <top> <env>)) <top>)",
        doc: "Runs a datum or an expression in `env`, by default the top scope.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::Eval),
        body: Body::Control(|vm, args| positioned::eval(vm, vm.rt.main_scope(), args)),
    },
    Primitive {
        usage: "(gensym)",
        signature: "(-> (list-pred) <symbol>)",
        doc: "A symbol that no other equals.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, _| Ok(rt.gensym())),
    },
    Primitive {
        usage: "(macroexpand datum)",
        signature: "(-> (list-pred <top>) <top>)",
        doc: "Expands `datum` until its head is no macro.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::Macroexpand),
        body: Body::Control(|vm, args| positioned::macroexpand(vm, vm.rt.main_scope(), args)),
    },
    Primitive {
        usage: "(load-dpvml-file path)",
        signature: "(-> (list-pred <string>) <top>)",
        doc: "Runs a file in the top scope, and gives its last value. A relative path starts beside the \
              file that holds the call.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::Load),
        body: Body::Control(|vm, args| positioned::load(vm, vm.rt.main_scope(), args)),
    },
    Primitive {
        usage: "(import module [prefix])",
        signature: "(-> (or-pred (list-pred (or-pred <string> <symbol>)) \
                    (list-pred (or-pred <string> <symbol>) (or-pred <string> <symbol>))) <undefined>)",
        doc: "Runs a file, or the standard module that a symbol names, once, in a top scope of its own, and \
              binds what it exports: as `prefix:name`, given a prefix.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::Import),
        body: Body::Control(|vm, args| positioned::import(vm, vm.rt.main_scope(), args)),
    },
    Primitive {
        usage: "(%run-forms forms)",
        signature: "(-> (list-pred <list>) <top>)",
        doc: "Runs forms that have spans in the main top scope, as a file's are run.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::RunForms),
        body: Body::Control(|vm, args| {
            let forms = vm.rt.spanned_items(args[0]).filter_map(|(form, span)| Some((form, span?)));
            vm.run_forms(forms.collect::<Vec<_>>(), vm.rt.main_scope())
        }),
    },
    Primitive {
        usage: "(%export scope names)",
        signature: "(-> (list-pred <env> <list>) <undefined>)",
        doc: "Adds to the names that a top scope exports.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::Export),
        body: Body::Plain(|rt, args| {
            rt.export(args[0], args[1]);
            Ok(Value::UNDEFINED)
        }),
    },
    Primitive {
        usage: "(%define-syntax binding name procedure)",
        signature: "(-> (list-pred <top> <symbol> <top>) <undefined>)",
        doc: "Makes a binding hold a macro.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::DefineSyntax),
        body: Body::Control(define_syntax),
    },
    Primitive {
        usage: "(%predicate x)",
        signature: "(-> (list-pred <top>) <pred>)",
        doc: "`x`, which stands in the predicate's place of a form and so must be one.",
        effect: Effect::Wraps { applied: 1, folds: true },
        intrinsic: Some(Intrinsic::Predicate),
        body: Body::Plain(|rt, args| match args[0].is_in(Kinds::PRED) {
            true => Ok(args[0]),
            false => Err(rt.mistaken_for_predicate(args[0], Kinds::PRED)),
        }),
    },
];

fn read_string(rt: &mut Runtime, text: Value) -> Fallible<Value> {
    let source = rt.decode("<string>", rt.heap.text(text).as_bytes(), false)?;
    let source = rt.keep_source(source)?;
    let data: Vec<Value> = rt.read_source(source)?.into_iter().map(|(datum, _)| datum).collect();
    rt.afford_list(data.len()).map(|()| rt.heap.list(&data))
}

fn closure_body(rt: &Runtime, closure: Value) -> Fallible<Value> {
    rt.lambda_of(closure).map(|lambda| lambda.body_exp).ok_or_else(|| {
        let text = format!("{} has no body: it was made from other callables", rt.brief(closure, 60));
        Failure::new(FailureKind::Range, text).about(closure)
    })
}

fn define_syntax(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let (callable, subject) = (vm.rt.kind_pred(Kinds::CALLABLE), Subject::Variable { name: args[1] });
    vm.enforce_then(callable, args[2], subject, &args[..1], |vm, binding, procedure| {
        let meaning = Meaning::Macro(procedure).into_value(&mut vm.rt.heap);
        vm.rebind(binding[0], vm.rt.preds.top, meaning)?;
        Ok(Request::Return(Value::UNDEFINED))
    })
}
