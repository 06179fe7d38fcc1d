//! The primitives whose meaning depends on where their names are written.
//!
//! Each body takes a position (see `syntax/env.rs`). The primop itself stands at the main top
//! scope. Anywhere else, the front end passes it through `%at-position`, which gives a callable
//! that has the position built in.

use crate::heap::Value;
use crate::machine::{Request, Vm};
use crate::model::{Fallible, Intrinsic};

type Positioned = fn(&mut Vm, Value, &[Value]) -> Fallible<Request>;

fn body_of(primop: Value) -> Option<Positioned> {
    Some(match Intrinsic::of(primop)? {
        Intrinsic::CurrentScope => current_scope,
        Intrinsic::PushScope => push_scope,
        Intrinsic::TopScope => top_scope,
        Intrinsic::Parse => parse,
        Intrinsic::Eval => eval,
        Intrinsic::Macroexpand => macroexpand,
        Intrinsic::Load => load,
        Intrinsic::Import => import,
        _ => return None,
    })
}

/// `(%at-position position value)`. The name may have been redefined, so `value` can be anything.
pub fn at_position(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    match body_of(args[1]).is_some() {
        true => vm.call(Intrinsic::Curry.primop(), &[Intrinsic::CallAt.primop(), args[0], args[1]]),
        false => Ok(Request::Return(args[1])),
    }
}

/// `(%call-at position primop arg ...)`
pub fn call_at(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let (position, primop, args) = (args[0], args[1], &args[2..]);
    let ((args_pred, _), list) = (vm.rt.preds_of(primop), vm.rt.heap.list(args));
    let fits = vm.rt.quick_check(args_pred, list);
    match body_of(primop) {
        Some(body) if fits == Some(true) => body(vm, position, args),
        // The primop's own check says what is wrong.
        _ => vm.call(primop, args),
    }
}

pub fn current_scope(vm: &mut Vm, position: Value, _: &[Value]) -> Fallible<Request> {
    Ok(Request::Return(vm.rt.scope_at(position)))
}

pub fn push_scope(vm: &mut Vm, position: Value, _: &[Value]) -> Fallible<Request> {
    Ok(Request::Return(vm.rt.push_scope(position)))
}

pub fn top_scope(vm: &mut Vm, position: Value, _: &[Value]) -> Fallible<Request> {
    Ok(Request::Return(vm.rt.top_scope_at(position)))
}

pub fn parse(vm: &mut Vm, position: Value, args: &[Value]) -> Fallible<Request> {
    vm.expand(args[0], vm.call_span(), vm.rt.top_scope_at(position))
}

pub fn eval(vm: &mut Vm, position: Value, args: &[Value]) -> Fallible<Request> {
    vm.eval(args[0], vm.call_span(), args.get(1).copied().unwrap_or_else(|| vm.rt.top_scope_at(position)))
}

pub fn macroexpand(vm: &mut Vm, position: Value, args: &[Value]) -> Fallible<Request> {
    vm.macroexpand(args[0], vm.rt.top_scope_at(position))
}

pub fn load(vm: &mut Vm, position: Value, args: &[Value]) -> Fallible<Request> {
    let path = vm.rt.path_from(vm.call_span(), vm.rt.heap.text(args[0]));
    let forms = vm.rt.read_forms(&path)?;
    vm.run_forms(forms, vm.rt.top_scope_at(position))
}

pub fn import(vm: &mut Vm, position: Value, args: &[Value]) -> Fallible<Request> {
    let (heap, importer) = (&vm.rt.heap, vm.rt.top_scope_at(position));
    let text = |name: Value| heap.symbol_name(name).unwrap_or_else(|| heap.text(name));
    vm.rt.afford_text(args.iter().map(|&name| text(name).len()).sum())?;
    let (name, prefix) = (text(args[0]).to_owned(), args.get(1).map(|&prefix| text(prefix).to_owned()));
    match heap.string(args[0]) {
        Some(path) => vm.import(&vm.rt.path_from(vm.call_span(), path), prefix, importer),
        None => vm.import_standard(&name, prefix, importer),
    }
}
