//! The driver: it serves requests, runs the loop between them, and does what the loop leaves undone.

use super::execute::Stop;
use super::stack::Frame;
use super::task::{Spot, Waiting};
use super::{Request, Vm};
use crate::code::{Op, Pc, Slot};
use crate::heap::Value;
use crate::model::{Failure, FailureKind, Fallible, Function, Intrinsic};

/// The most steps between two looks at the limits and the interrupt flag.
pub(super) const SLICE: u64 = 1 << 14;

/// How far a run has come.
pub enum Ran {
    Finished(Value),
    Paused,
    /// It goes on once `poll_awaited` is ready.
    Suspended,
}

impl Vm {
    /// Drops any paused run, zeroes the step count, and starts a run with `first`'s request.
    #[inline(always)]
    pub fn start(&mut self, first: impl FnOnce(&mut Vm) -> Fallible<Request>) {
        self.abandon();
        self.rt.meter.restart();
        self.deepest_k = 0;
        self.start_main_thread();
        self.paused = Some(first(self));
        self.rt.meter.clock.stop();
    }

    /// Runs on for about `steps` steps (`u64::MAX`: to the end), other threads included. The values
    /// in the result are not rooted: they are good until the machine next runs.
    pub fn run(&mut self, steps: u64) -> Fallible<Ran> {
        self.rt.meter.clock.start();
        let ran = self.drive(steps);
        self.rt.meter.clock.stop();
        ran
    }

    fn drive(&mut self, steps: u64) -> Fallible<Ran> {
        let pause_at = self.rt.meter.steps.get().saturating_add(steps.max(1));
        let mut next =
            self.paused.take().ok_or_else(|| Failure::new(FailureKind::Error, "no run is under way"))?;
        loop {
            next = match next {
                Ok(Request::Finish(value)) => return Ok(Ran::Finished(value)),
                Ok(Request::Suspend) => return Ok(Ran::Suspended),
                Ok(Request::Abort(failure)) => {
                    return Err(self.give_up(Box::new(self.rt.heap.get::<Failure>(failure).clone())));
                }
                // The host may change a binding meanwhile, and a bare `Resume` could not be renewed.
                Ok(request)
                    if self.rt.meter.steps.get() >= pause_at && !matches!(request, Request::Resume(_)) =>
                {
                    self.paused = Some(next);
                    return Ok(Ran::Paused);
                }
                Ok(request) if self.budget.is_some() => self.serve_within_budget(request, pause_at),
                Ok(request) if self.profiler.is_some() => self.serve_profiled(request, pause_at),
                Ok(request) => self.serve(request, pause_at),
                Err(mut failure) if matches!(failure.kind, FailureKind::Limit | FailureKind::Exit(_)) => {
                    self.locate(&mut failure, true);
                    return Err(self.give_up(failure));
                }
                Err(failure) => self.raise_new(failure),
            };
        }
    }

    #[cold]
    fn give_up(&mut self, failure: Box<Failure>) -> Box<Failure> {
        self.rt.meter.clear_interrupt();
        self.abandon();
        self.make_room_for_next_run(failure)
    }

    #[inline(always)]
    fn abandon(&mut self) {
        self.abandon_threads();
        self.stack.clear();
        self.call_site = Pc::NONE;
        self.paused = None;
        self.hosts.abandon();
    }

    #[inline(always)]
    pub(super) fn serve(&mut self, request: Request, pause_at: u64) -> Fallible<Request> {
        self.deepest_k = self.deepest_k.max(self.stack.frames.len());
        match request {
            Request::Resume(spot) => self.resume(spot.pc(), pause_at),
            Request::Arrive(spot) if matches!(self.code.op(spot.pc()), Op::Stale {}) => {
                self.arrive_anew(spot.pc(), spot.turned_at())
            }
            Request::Arrive(spot) => {
                self.safe_point_in_code(spot.pc(), spot.turned_at()).map(|()| Request::Resume(spot))
            }
            Request::Return(value) => {
                self.stack.slots(1)[0] = value;
                self.safe_point(1)?;
                self.deliver(value)
            }
            Request::Call(count) | Request::CallChecked(count) => {
                self.rt.meter.charge(1 + count / 16)?;
                self.safe_point(count + 1)?;
                self.apply(count, matches!(request, Request::CallChecked(_)))
            }
            Request::Suspend | Request::Finish(_) | Request::Abort(_) => Ok(request),
        }
    }

    /// Hands `value` to the top of K.
    #[inline(always)]
    fn deliver(&mut self, value: Value) -> Fallible<Request> {
        if let [Frame::Halt] = self.stack.frames[..] {
            self.stack.frames.clear();
            return self.end_thread(Ok(value));
        }
        self.deliver_to_any(value)
    }

    fn deliver_to_any(&mut self, value: Value) -> Fallible<Request> {
        loop {
            return match self.stack.pop() {
                Frame::Return { pc, below } => {
                    self.stack.values[self.stack.base + below as usize] = value;
                    Ok(Request::resume(pc))
                }
                Frame::Check { function, .. }
                    if self.checks_results_by_code() && function.warm_up(&self.rt.heap) == 0 =>
                {
                    self.lay_out(value, &[value]);
                    self.entry(function, Function::RESULT_ENTRY).map(Request::resume)
                }
                check @ Frame::Check { .. } => {
                    self.stack.push(check);
                    self.check_result(value, &[])
                }
                Frame::Task { site, task } => {
                    self.call_site = site;
                    self.rt.heap.take::<Waiting>(task).0.resume(self, value)
                }
                Frame::Then { site, callee } => {
                    self.call_site = site;
                    self.call(callee, &[value])
                }
                Frame::Halt => self.end_thread(Ok(value)),
                _ => continue,
            };
        }
    }

    /// A value that a repairer replaces must face each waiting check again, so they must all stay on K.
    pub(super) fn checks_results_by_code(&self) -> bool {
        self.options.optimize && !self.has_repairers
    }

    fn resume(&mut self, pc: Pc, pause_at: u64) -> Fallible<Request> {
        // Code that allocates may go a long way between calls. So once a collection is due, it goes
        // one PRIM at a time to the next safe point, and then a return is one too.
        let (is_traced, seeks_safe_point) = (self.options.trace.is_some(), self.is_short_of_memory());
        if is_traced {
            self.log_step(pc)?;
        }
        if seeks_safe_point && matches!(self.code.op(pc), Op::Return { .. }) {
            return self.finish_op(pc);
        }
        let meter = &self.rt.meter;
        let slice = if seeks_safe_point || self.options.collect_always { 1 } else { SLICE };
        let fuel = pause_at.min(meter.max_steps).saturating_sub(meter.steps.get()).clamp(1, slice) as i64;
        let (stop, pc, steps) = self.execute(pc, fuel, is_traced || seeks_safe_point || self.is_sampling());
        if let Err(limit) = self.rt.meter.charge(steps) {
            let place = if let Stop::Poll(from) = stop { from } else { pc };
            self.call_site = if matches!(self.code.op(place), Op::Stale {}) { self.call_site } else { place };
            return Err(limit);
        }
        match stop {
            Stop::Needed => self.finish_op(pc),
            Stop::Ready | Stop::Gap(_) => Ok(Request::resume(pc)),
            Stop::Hot => {
                self.compile_natively(self.code.owner(pc));
                Ok(Request::resume(pc))
            }
            Stop::Poll(from) => Ok(match self.code.op(from) {
                Op::Descend { .. } => Request::resume(pc),
                op if op.is_loop() && self.unit_at(from).is_turn(from) => {
                    Request::Arrive(Spot::new(pc, from))
                }
                _ => Request::Arrive(Spot::new(pc, Pc::NONE)),
            }),
            Stop::Host => self.finish_host_call(),
            Stop::Request(request) => request,
        }
    }

    /// Does in full the PRIM that the loop stopped at.
    #[inline(never)]
    fn finish_op(&mut self, pc: Pc) -> Fallible<Request> {
        match self.code.op(pc) {
            Op::Call { base, callee, count } => {
                let callee = self.slot(callee);
                self.call_from(pc, base, callee, count)
            }
            Op::CallPrimop { base, primop, count, .. } => self.call_from(pc, base, primop, count),
            Op::CallChecker { base } => self.call_from(pc, base, Intrinsic::CheckPred.primop(), 2),
            Op::Enforce { count } => {
                self.call_site = pc;
                self.check_arguments(count.into())
            }
            Op::Refuse { a, pred } => {
                self.refused = Some((pred, self.slot(a)));
                self.exit(pc)
            }
            // K has no room for the frame, which the loop makes when it starts again.
            Op::Push { .. } => {
                self.stack.frames.reserve(4);
                Ok(Request::resume(pc))
            }
            Op::CallKnown { base, function } => self.compile_callee(pc, base, function),
            Op::TailCallKnown { function } => self.compile_callee(pc, Slot(0), function),
            Op::CheckValues { base, count } => {
                self.descend(pc, base);
                self.check_bindings(pc, count.into())
            }
            Op::Wait { function, .. } => {
                self.wait(function);
                Ok(Request::resume(pc.following()))
            }
            Op::WaitOwn {} => {
                self.wait(Function::at(self.rt.heap.extra(self.slot(Slot(0)))));
                Ok(Request::resume(pc.following()))
            }
            Op::Return { a } | Op::EnforceResult { a } => self.return_from(pc, self.slot(a)),
            Op::Stale {} => self.renew(pc),
            _ => self.exit(pc),
        }
    }

    fn compile_callee(&mut self, pc: Pc, base: Slot, function: Function) -> Fallible<Request> {
        self.compile(function, Function::ENTRY, base).map(|()| Request::resume(pc))
    }

    fn slot(&self, slot: Slot) -> Value {
        self.stack.values[self.stack.base + slot.index()]
    }

    /// Pushes the return point of the call at `pc`.
    fn descend(&mut self, pc: Pc, base: Slot) {
        self.call_site = pc;
        self.stack.push(Frame::Return { pc: pc.following(), below: base.0 });
    }

    fn call_from(&mut self, pc: Pc, base: Slot, callee: Value, count: u16) -> Fallible<Request> {
        self.descend(pc, base);
        self.stack.slots(1)[0] = callee;
        Ok(Request::Call(count.into()))
    }

    fn return_from(&mut self, pc: Pc, value: Value) -> Fallible<Request> {
        if !matches!(self.stack.frames.last(), Some(Frame::Check { .. })) {
            return Ok(Request::Return(value));
        }
        // The code has made its own result checks, but a repaired value must face them again.
        let passed = self.unit_at(pc).returning_at(pc);
        self.check_result(value, &passed)
    }
}
