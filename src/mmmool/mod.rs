//! MiniMMOOL: a translator to DPVML, over a runtime that is written in DPVML.

mod translate;

use crate::heap::{Tag, Tracer, Value};
use crate::machine::{Request, Task, Vm};
use crate::pred::Pred;
use crate::prims::{Body, Effect, Library, Primitive};
use crate::runtime::{Failure, FailureKind, Fallible, Runtime};
use crate::syntax::Span;

static RUNTIME: Library = Library { name: "mmmool/runtime.dpvml", text: include_str!("runtime.dpvml") };

/// What the runtime needs that DPVML does not offer to programs.
pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(%top-binding scope name)",
        signature: "(-> (list-pred <env> <symbol>) <cell>)",
        doc: "The binding of a name in a top scope.",
        effect: Effect::Impure,
        body: Body::Plain(|rt, args| Ok(rt.top_binding(args[0], args[1]))),
    },
    Primitive {
        usage: "(%quick-record mark shape preds values)",
        signature: "(-> (list-pred <top> <list> <list> <list>) (or-pred <record> (eq-pred #f)))",
        doc: "A marked record with a cell for each value; or `#f`, unless all is plainly in order.",
        effect: Effect::Impure,
        body: Body::Plain(|rt, args| {
            Ok(quick_record(rt, args[0], args[1], args[2], args[3]).unwrap_or(Value::FALSE))
        }),
    },
    Primitive {
        usage: "(%fail-as kind message)",
        signature: "(-> (list-pred <symbol> <string>) <bottom>)",
        doc: "Raises an `arity` or a `predicate` failure.",
        effect: Effect::Impure,
        body: Body::Plain(|rt, args| {
            let is_arity = rt.heap.symbol_name(args[0]) == Some(FailureKind::Arity.name());
            let kind = if is_arity { FailureKind::Arity } else { FailureKind::Predicate };
            Err(Failure::new(kind, rt.heap.string(args[1]).unwrap_or_default()))
        }),
    },
];

fn quick_record(
    rt: &mut Runtime,
    mark: Value,
    shape: Value,
    mut preds: Value,
    mut values: Value,
) -> Option<Value> {
    const MOST_CELLS: usize = 15;
    let (mut block, mut size) = ([shape; 1 + MOST_CELLS], 1);
    while let Some((pred, later_preds)) = rt.heap.pair(preds) {
        let (pred, (value, later_values)) = (Pred::new(pred)?, rt.heap.pair(values)?);
        let accepted = rt.accepted_kinds(pred);
        if !value.is_in(accepted) && !rt.quick_check(pred, value)? {
            return None;
        }
        *block.get_mut(size)? = rt.heap.new_cell(value, pred.value(), accepted);
        (preds, values, size) = (later_preds, later_values, size + 1);
    }
    let record = values.is_empty_list().then(|| rt.heap.new_block(Tag::RECORD, 0, &block[..size]))?;
    rt.quick_mark(Pred::new(mark)?, record)
}

impl Vm {
    /// Loads the runtime and binds its names in a top scope, unless that has been done.
    pub fn load_mmmool(&mut self, scope: Value) -> Fallible<Request> {
        self.call_library(&RUNTIME, "install", &[scope])
    }

    /// Translates and runs each form in turn, and gives the last value.
    pub fn run_mmmool_forms(&mut self, forms: Vec<(Value, Span)>, scope: Value) -> Fallible<Request> {
        self.then(Waiting { forms, scope });
        self.load_mmmool(scope)
    }
}

/// A program that waits for the runtime.
#[derive(Clone)]
struct Waiting {
    forms: Vec<(Value, Span)>,
    scope: Value,
}

impl Task for Waiting {
    fn resume(self: Box<Self>, vm: &mut Vm, _: Value) -> Fallible<Request> {
        let mut forms = Vec::with_capacity(self.forms.len());
        for translation in vm.translate_mmmool(&self.forms, self.scope) {
            match translation {
                Ok(form) => forms.push(form),
                // As in DPVML, the forms before a malformed one run.
                Err(failure) => {
                    let failure = vm.rt.heap.manage(Tag::INTERNAL, *failure);
                    vm.then_with(&[failure], |vm, saved, _| {
                        Err(Box::new(vm.rt.heap.get::<Failure>(saved[0]).clone()))
                    });
                    break;
                }
            }
        }
        vm.run_forms(forms, self.scope)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.scope);
        tracer.values(self.forms.iter().flat_map(|(form, span)| [form, &span.source]));
    }
}
