//! Checks that must pass: of arguments, results and other values. This is where a failed check is
//! offered for repair.

use smallvec::{SmallVec, smallvec};

use super::call::Arguments;
use super::stack::Frame;
use super::waiting::waiting_checks;
use super::{Request, Sequel, Task, Vm};
use crate::code::Pc;
use crate::compile::Term;
use crate::heap::{Kind, Kinds, Tracer, Value};
use crate::model::{Failure, FailureKind, Fallible, Function, Pred, Span, Subject};
use crate::syntax::Runtime;

/// One predicate that one of the values must pass.
#[derive(Clone, Copy)]
struct Duty {
    value: usize,
    pred: Pred,
    subject: Subject,
    /// For a result. Other checks fail at the call.
    span: Option<Span>,
    declared: Option<Span>,
}

/// What becomes of the values once they have passed.
#[derive(Clone, Copy)]
enum Use {
    Give,
    Call(Value),
    /// Back into the frame of a `let`, whose predicate this is.
    Bind(Pred),
}

#[derive(Clone)]
struct Enforcement {
    values: Arguments,
    /// Those of one value stand together.
    duties: SmallVec<[Duty; 2]>,
    done: usize,
    /// If the one value is the list of this many.
    listed: Option<usize>,
    used: Use,
    /// How many repairers have had their turn with the present value.
    repairers_passed: u32,
    awaits_replacement: bool,
    /// A check that is known to have failed just now.
    refused: Option<(Pred, Value)>,
}

impl Task for Enforcement {
    fn resume(mut self: Box<Self>, vm: &mut Vm, answer: Value) -> Fallible<Request> {
        if std::mem::take(&mut self.awaits_replacement) {
            let value = self.duties[self.done].value;
            self.values[value] = answer;
            self.done = self.duties.partition_point(|duty| duty.value < value);
        } else if answer.is_true() {
            self.advance();
        } else {
            return self.refuse(vm);
        }
        self.proceed(vm)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.values(&self.values);
        tracer.values(self.refused.iter().flat_map(|&(pred, value)| [pred.value(), value]));
        for duty in &self.duties {
            tracer.value(duty.pred);
            duty.subject.trace(tracer);
            tracer.values(duty.span.iter().chain(&duty.declared).map(|span| span.source));
        }
        match self.used {
            Use::Give => {}
            Use::Call(callee) => tracer.value(callee),
            Use::Bind(pred) => tracer.value(pred),
        }
    }

    fn checking(&self) -> Option<Pred> {
        self.duties.get(self.done).map(|duty| duty.pred)
    }

    fn owned_bytes(&self) -> usize {
        size_of_val(&*self.values) + size_of_val(&*self.duties)
    }
}

impl Enforcement {
    fn new(values: &[Value], duties: SmallVec<[Duty; 2]>, used: Use) -> Box<Enforcement> {
        let values = Arguments::from_slice(values);
        Box::new(Enforcement {
            values,
            duties,
            done: 0,
            listed: None,
            used,
            repairers_passed: 0,
            awaits_replacement: false,
            refused: None,
        })
    }

    /// Checks `values` by position if `pred` is a list shape that fits them, and else as one list.
    fn of_list(
        rt: &mut Runtime,
        pred: Pred,
        values: &[Value],
        used: Use,
        declared: Option<Span>,
        subject: impl Fn(Option<usize>) -> Subject,
    ) -> Box<Enforcement> {
        let duty = |index: Option<usize>, pred| Duty {
            value: index.unwrap_or(0),
            pred,
            subject: subject(index),
            span: None,
            declared,
        };
        if let Some(preds) = pred.positions(&rt.heap, values.len()) {
            return Enforcement::new(
                values,
                preds.enumerate().map(|(index, pred)| duty(Some(index), pred)).collect(),
                used,
            );
        }
        let mut whole = Enforcement::new(&[rt.heap.list(values)], smallvec![duty(None, pred)], used);
        whole.listed = Some(values.len());
        whole
    }

    fn advance(&mut self) {
        self.done += 1;
        if self.duties.get(self.done).is_some_and(|next| next.value != self.duties[self.done - 1].value) {
            self.repairers_passed = 0;
        }
    }

    fn proceed(mut self: Box<Self>, vm: &mut Vm) -> Fallible<Request> {
        self.refused = self.refused.or(vm.refused.take());
        while let Some(&Duty { value, pred, .. }) = self.duties.get(self.done) {
            let value = self.values[value];
            vm.note_check(pred);
            let known = self.refused.take_if(|refused| *refused == (pred, value)).map(|_| false);
            match known.or_else(|| vm.rt.quick_check(pred, value)) {
                Some(true) => self.advance(),
                Some(false) => return self.refuse(vm),
                None => {
                    vm.then_boxed(self);
                    return vm.check(pred, value);
                }
            }
        }
        if let Some(count) = self.listed {
            let list = self.values[0];
            self.values = vm.rt.heap.items(list).collect();
            if list.kind() != Kind::List || self.values.len() != count {
                let message =
                    format!("the repairer gave {} for a list of {count} values", vm.rt.brief(list, 60));
                return Err(Failure::new(FailureKind::Arity, message).about(list));
            }
        }
        match self.used {
            Use::Give => Ok(Request::Return(self.values[0])),
            Use::Call(callee) => vm.call_checked(callee, &self.values),
            Use::Bind(pred) => {
                vm.lay_out(pred.value(), &self.values);
                Ok(vm.return_in_place())
            }
        }
    }

    fn refuse(mut self: Box<Self>, vm: &mut Vm) -> Fallible<Request> {
        let Duty { value, pred, subject, span, declared } = self.duties[self.done];
        let mut failure = Failure::check(subject, pred, self.values[value]).at(span);
        failure.declared = declared;
        let Some((repairer, repairers)) = vm.find_repairer(self.repairers_passed) else {
            return Err(failure);
        };
        let failure = vm.failure_value(failure, true);
        (self.repairers_passed, self.awaits_replacement) = (repairers, true);
        vm.then_boxed(self);
        vm.stack.push(Frame::Shield { repairers });
        vm.call(repairer, &[failure])
    }
}

impl Vm {
    /// Gives `value` if it satisfies `pred`, or else its repaired replacement, or fails.
    pub fn enforce(&mut self, pred: Pred, value: Value, subject: Subject) -> Fallible<Request> {
        if self.rt.quick_check(pred, value) == Some(true) {
            return Ok(Request::Return(value));
        }
        Enforcement::new(
            &[value],
            smallvec![Duty { value: 0, pred, subject, span: None, declared: None }],
            Use::Give,
        )
        .proceed(self)
    }

    /// `enforce` and then `sequel`, which takes no frame when the check is quick.
    pub fn enforce_then(
        &mut self,
        pred: Pred,
        value: Value,
        subject: Subject,
        saved: &[Value],
        sequel: Sequel,
    ) -> Fallible<Request> {
        if self.rt.quick_check(pred, value) == Some(true) {
            return sequel(self, saved, value);
        }
        self.then_with(saved, sequel);
        self.enforce(pred, value, subject)
    }

    /// Checks the arguments of the closure in the running frame, and then calls it.
    pub(super) fn check_arguments(&mut self, count: usize) -> Fallible<Request> {
        let slots = self.stack.slots(count + 1);
        let callee = slots[0];
        let (pred, _) = self.rt.preds_of(callee);
        if self.rt.quickly_passes_list(pred, &slots[1..]) {
            return Ok(Request::CallChecked(count));
        }
        let (_, args) = self.laid_out(count);
        self.enforce_arguments(callee, pred, &args)
    }

    pub(super) fn enforce_arguments(
        &mut self,
        callee: Value,
        pred: Pred,
        args: &[Value],
    ) -> Fallible<Request> {
        let declared = self.rt.lambda_of(callee).and_then(|lambda| lambda.pred_span);
        Enforcement::of_list(&mut self.rt, pred, args, Use::Call(callee), declared, |index| {
            Subject::Argument { callee, index }
        })
        .proceed(self)
    }

    /// Checks the values that the `let` at `pc` has laid out after its predicate.
    pub(super) fn check_bindings(&mut self, pc: Pc, count: usize) -> Fallible<Request> {
        let (pred, values) = self.laid_out(count);
        let (unit, site) = (self.unit_at(pc), self.unit_at(pc).site(pc));
        let cps = unit.activations[site.activation].cps.clone();
        let Term::Bind { next, .. } = cps.cont(site.cont).term else {
            unreachable!("only a binding checks values")
        };
        let body = cps.cont(next);
        let pred = Pred::new(pred).ok_or_else(|| self.rt.mistaken_for_predicate(pred, Kinds::PRED))?;
        let subject = |index: Option<usize>| match &body.head_of {
            Some(head) => Subject::Argument { callee: head.name, index },
            None => Subject::Variable {
                name: index
                    .and_then(|index| cps.params(next).nth(index))
                    .map_or(Value::UNDEFINED, |var| cps.var(var).name),
            },
        };
        Enforcement::of_list(&mut self.rt, pred, &values, Use::Bind(pred), body.pred_span, subject)
            .proceed(self)
    }

    /// Returns to the `let` below with no safe point between, since its values lie above its frame.
    fn return_in_place(&mut self) -> Request {
        match self.stack.pop() {
            Frame::Return { pc, .. } => Request::resume(pc),
            _ => unreachable!("a binding's check stays on its return point"),
        }
    }

    /// Passes `value` through the checks on top of K. It has passed those of `passed` already.
    pub(super) fn check_result(&mut self, value: Value, passed: &[Function]) -> Fallible<Request> {
        let waiting = waiting_checks(&self.stack.frames);
        let (count, frames) = (waiting.clone().count(), self.stack.frames.len());
        let duty = |function: Function| {
            let (lambda, (_, pred)) = (function.source(&self.rt.heap), function.preds(&self.rt.heap)?);
            Some(Duty {
                value: 0,
                pred,
                subject: Subject::Result { name: lambda.name },
                span: lambda.span,
                declared: lambda.pred_span,
            })
        };
        let duties =
            passed.iter().copied().chain(waiting.map(|(function, _)| function)).filter_map(duty).collect();
        let mut enforcement = Enforcement::new(&[value], duties, Use::Give);
        enforcement.done = enforcement.duties.len() - count;
        self.stack.frames.truncate(frames - count);
        enforcement.proceed(self)
    }

    /// The repairer that a failed check reaches after passing `skipped` of them, and how many
    /// repairers lie above it, itself included.
    fn find_repairer(&mut self, mut skipped: u32) -> Option<(Value, u32)> {
        let mut seen = 0;
        let index = self.search_k(|vm, frame| match frame {
            Frame::Repair { .. } => {
                seen += 1;
                seen > skipped
            }
            Frame::Shield { repairers } => {
                skipped = skipped.max(seen + repairers);
                false
            }
            Frame::Return { pc, .. } => vm.catch_at(pc).is_some(),
            _ => matches!(frame, Frame::Test) || vm.handler_of(frame).is_some(),
        })?;
        if let Frame::Repair { repairer } = self.stack.frames[index] { Some((repairer, seen)) } else { None }
    }
}
