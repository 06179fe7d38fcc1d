//! `with-limits`: a budget inside the host's limits, whose exhaustion the program can catch.
//!
//! The meter is lowered only while one request is served, so nothing has to restore it when K is cut.
//! A budget is in force for as long as its frame stays on K, and for the whole of any thread that
//! was spawned under it. A `reset` lies just above the frame, so `shift` cannot move it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::stack::Frame;
use super::{Request, Vm};
use crate::code::Pc;
use crate::heap::Value;
use crate::model::{BYTES_PER_STEP, Failure, FailureKind, Fallible, Message};

/// Each request looks at every budget that is in force.
const DEEPEST_NESTING: usize = 64;

/// What one `with-limits` allows. `u64::MAX` is no limit.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub steps: u64,
    pub memory: u64,
    pub depth: u64,
}

pub(super) struct Budget {
    allowance: Allowance,
    steps_spent: AtomicU64,
    /// The bytes that were in use at its start, plus its allowance.
    memory_ceiling: usize,
    /// Its frame: the thread, the index on that one's K, and the task. These are only compared, so
    /// they need no tracing: no later object has the same word.
    thread: Value,
    index: usize,
    frame_task: Value,
    outer: Option<Arc<Budget>>,
}

impl Budget {
    fn and_outer(&self) -> impl Iterator<Item = &Budget> {
        std::iter::successors(Some(self), |budget| budget.outer.as_deref())
    }

    fn spent(&self) -> u64 {
        self.steps_spent.load(Ordering::Relaxed)
    }
}

impl Vm {
    pub fn with_limits(&mut self, allowance: Allowance, thunk: Value) -> Fallible<Request> {
        if self.budget.as_ref().is_some_and(|budget| budget.and_outer().count() == DEEPEST_NESTING) {
            let text = format!("`with-limits` can nest only {DEEPEST_NESTING} deep");
            return Err(Failure::new(FailureKind::Range, text));
        }
        self.then_with(&[], |_, _, value| Ok(Request::Return(value)));
        let index = self.stack.frames.len() - 1;
        let Frame::Task { task: frame_task, .. } = self.stack.frames[index] else {
            unreachable!("a task was just left");
        };
        let request = self.call_delimited(thunk)?;
        let memory = usize::try_from(allowance.memory).unwrap_or(usize::MAX);
        self.budget = Some(Arc::new(Budget {
            allowance,
            steps_spent: AtomicU64::new(0),
            memory_ceiling: self.bytes_in_use(memory / 4)?.saturating_add(memory),
            thread: self.threads.running,
            index,
            frame_task,
            outer: self.budget.take(),
        }));
        Ok(request)
    }

    /// The bytes that are live, or up to `slack` more. A call with no arguments must be laid out.
    fn bytes_in_use(&mut self, slack: usize) -> Fallible<usize> {
        let at_most = |vm: &Vm| vm.rt.heap.live_bytes() + vm.rt.heap.young_bytes() + vm.stack.bytes();
        if at_most(self) > slack {
            self.rt.heap.want_major();
            self.collect(1, Pc::NONE)?;
            self.rt.meter.charge(at_most(self) / BYTES_PER_STEP)?;
        }
        Ok(at_most(self))
    }

    /// Where the frames that count against a budget start on the running thread's K, unless it has ended.
    fn floor_of(&self, budget: &Budget) -> Option<usize> {
        if budget.thread != self.threads.running {
            return Some(0);
        }
        let frame = self.stack.frames.get(budget.index);
        matches!(frame, Some(&Frame::Task { task, .. }) if task == budget.frame_task).then_some(budget.index)
    }

    /// `serve`, for a thread that has or has had a budget.
    #[inline(never)]
    pub(super) fn serve_within_budget(&mut self, request: Request, mut pause_at: u64) -> Fallible<Request> {
        while let Some(ended) = self.budget.as_ref().filter(|budget| self.floor_of(budget).is_none()) {
            self.budget = ended.outer.clone();
        }
        let Some(innermost) = self.budget.clone() else { return self.serve(request, pause_at) };
        let meter = &self.rt.meter;
        let (start, hosts) = (meter.steps.get(), (meter.max_steps, meter.max_memory));
        let mut lowered = hosts;
        for budget in innermost.and_outer() {
            // The budget's own task and `reset` do not count.
            let depth = self.stack.frames.len().saturating_sub(self.floor_of(budget).unwrap_or(0) + 2);
            let Some(headroom) = budget.allowance.depth.checked_sub(depth as u64) else {
                self.call_site = Pc::NONE;
                return self.exhaust(budget, "depth", budget.allowance.depth, None);
            };
            // Each new frame takes a step, so a short slice cannot go far past the limit unseen.
            pause_at = pause_at.min(start.saturating_add(headroom).saturating_add(1));
            let steps_left = budget.allowance.steps.saturating_sub(budget.spent());
            lowered = (lowered.0.min(start.saturating_add(steps_left)), lowered.1.min(budget.memory_ceiling));
        }

        (self.rt.meter.max_steps, self.rt.meter.max_memory) = lowered;
        let next = self.serve(request, pause_at);
        let is_out_of_memory = next.as_ref().is_err_and(|failure| self.is_out_of_memory(failure));
        (self.rt.meter.max_steps, self.rt.meter.max_memory) = hosts;

        let end = self.rt.meter.steps.get();
        for budget in innermost.and_outer() {
            budget.steps_spent.store(budget.spent().saturating_add(end - start), Ordering::Relaxed);
        }
        match next {
            Err(failure) if failure.kind == FailureKind::Limit && end <= hosts.0 => {
                let budgets = || innermost.and_outer();
                if let Some(spent) = budgets().filter(|budget| budget.spent() > budget.allowance.steps).last()
                {
                    return self.exhaust(spent, "steps", spent.allowance.steps, Some(failure));
                }
                match budgets().filter(|budget| is_out_of_memory && budget.memory_ceiling == lowered.1).last()
                {
                    Some(full) => self.exhaust(full, "memory", full.allowance.memory, Some(failure)),
                    None => Err(failure),
                }
            }
            next => next,
        }
    }

    /// Whether `failure` is the one that the meter, as it is now set, gives for too much memory.
    fn is_out_of_memory(&self, failure: &Failure) -> bool {
        let Message::Text(text) = &failure.message else { return false };
        failure.kind == FailureKind::Limit
            && (self.rt.meter.admit(usize::MAX))
                .is_err_and(|refusal| matches!(&refusal.message, Message::Text(same) if same == text))
    }

    /// Cuts K back to a budget, past its handlers and cleanups, and raises the failure there.
    fn exhaust(
        &mut self,
        budget: &Budget,
        resource: &str,
        allowed: u64,
        cause: Option<Box<Failure>>,
    ) -> Fallible<Request> {
        let text = format!("the {resource} budget of {allowed} was used up");
        let resource = self.rt.heap.intern(resource);
        let failure = Failure::new(FailureKind::Limit, text).about(resource).at(cause.and_then(|it| it.span));
        let failure = self.failure_value(failure, false);
        let floor = self.floor_of(budget).unwrap_or(self.stack.frames.len());
        while self.stack.frames.len() > floor {
            self.stack.pop();
        }
        if budget.thread != self.threads.running {
            return self.end_thread_quietly(failure);
        }
        self.raise(failure)
    }
}
