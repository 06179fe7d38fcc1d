//! A sampling profiler: where the time goes, by function and by check.
//!
//! Code stops only at calls and at the turns of loops, so the place of a stop would never show the
//! checks between them. Instead, once code has run for a while, the machine goes one PRIM at a time for a
//! few steps, and that while is shared out among those PRIMs. The driver's own work is timed directly.

use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::driver::SLICE;
use super::{Request, Vm};
use crate::code::{Op, Pc};
use crate::compile::{Exit, Point};
use crate::heap::Value;
use crate::model::{Fallible, Intrinsic, Pred, Span};

const INTERVAL: Duration = Duration::from_micros(250);
/// A slice of code that takes this long was held up by its latest call, which may never come again.
const STALL: Duration = Duration::from_millis(5);
/// A sample has at least so many PRIMs, and ends where a step does.
const FEWEST_PRIMS: usize = 48;
const MOST_PRIMS: usize = 4096;
/// What a call of a primitive's body, and each step that it charges, weigh beside a plain PRIM.
const PRIMS_PER_BODY: u64 = 8;
/// How much of K is searched for the user's function, and for a check that is under way.
const FRAMES_SEARCHED: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Activity {
    /// The innermost of the user's lambdas, or the one that makes `check`.
    Running {
        lambda: Value,
        check: Option<Check>,
    },
    Compiling,
    Collecting,
    /// No function of the user's is near.
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Check {
    pub pred: Pred,
    /// The source and the offset of what is checked, or of the fun-pred.
    pub place: (Value, u32),
}

#[derive(Default)]
pub(super) struct Profiler {
    times: FxHashMap<Activity, Duration>,
    held: FxHashSet<Value>,
    /// Time that is not yet put down to anything: that of code, and that of the driver.
    code_time: Duration,
    driver_time: Duration,
    /// The PRIMs of the sample that is being taken, with their weights.
    sample: Option<Vec<(Activity, u64)>>,
    latest: Option<Activity>,
    /// What the request that is being served has been seen to do.
    has_compiled: bool,
    checked: Option<Pred>,
}

impl Profiler {
    fn add(&mut self, activity: Activity, time: Duration) {
        *self.times.entry(activity).or_default() += time;
    }

    fn end_sample(&mut self) {
        let (sample, time) = (self.sample.take().unwrap_or_default(), std::mem::take(&mut self.code_time));
        let total: u64 = sample.iter().map(|(_, weight)| weight).sum();
        for (activity, weight) in sample {
            self.add(activity, time.mul_f64(weight as f64 / total as f64));
        }
    }
}

impl Vm {
    pub fn start_profile(&mut self) {
        self.profiler = Some(Box::default());
    }

    /// The time of each activity. All the values in them live as long as the machine.
    pub fn finish_profile(&mut self) -> Vec<(Activity, Duration)> {
        let Some(mut profiler) = self.profiler.take() else { return Vec::new() };
        if profiler.sample.as_ref().is_some_and(|sample| !sample.is_empty()) {
            profiler.end_sample();
        }
        profiler.add(profiler.latest.unwrap_or(Activity::Other), profiler.code_time + profiler.driver_time);
        profiler.times.into_iter().collect()
    }

    #[inline]
    pub(super) fn is_sampling(&self) -> bool {
        self.profiler.as_ref().is_some_and(|profiler| profiler.sample.is_some())
    }

    #[inline]
    pub(super) fn note_compiling(&mut self) {
        if let Some(profiler) = &mut self.profiler {
            profiler.has_compiled = true;
        }
    }

    /// For a check that the driver makes itself.
    #[inline]
    pub(super) fn note_check(&mut self, pred: Pred) {
        if let Some(profiler) = &mut self.profiler {
            profiler.checked.get_or_insert(pred);
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn serve_profiled(&mut self, request: Request, pause_at: u64) -> Fallible<Request> {
        let pc = if let Request::Resume(spot) = request { Some(spot.pc()) } else { None };
        let sampled =
            pc.filter(|_| self.is_sampling()).map(|pc| (self.activity_at(pc, None), self.code.op(pc)));
        let (steps, collections, start) =
            (self.rt.meter.steps.get(), self.rt.heap.collections(), Instant::now());
        let next = self.serve(request, pause_at);
        let (time, steps) = (start.elapsed(), self.rt.meter.steps.get().saturating_sub(steps));

        let Some(mut profiler) = self.profiler.take() else { return next };
        let (has_compiled, checked) = (std::mem::take(&mut profiler.has_compiled), profiler.checked.take());
        let mut activities = Vec::new();
        if self.rt.heap.collections() != collections {
            profiler.add(Activity::Collecting, time);
        } else if has_compiled {
            profiler.add(Activity::Compiling, time);
        } else if pc.is_none() || checked.is_some() || time > STALL && self.may_have_stalled(steps) {
            profiler.driver_time += time;
            if profiler.driver_time > INTERVAL {
                let (activity, time) =
                    (self.activity_at(self.call_site, checked), std::mem::take(&mut profiler.driver_time));
                profiler.add(activity, time);
                activities.push(activity);
            }
        } else if let (Some((activity, op)), Some(sample)) = (sampled, &mut profiler.sample) {
            let is_body = matches!(op, Op::CallPrimop { .. });
            sample.push((
                activity,
                if is_body { PRIMS_PER_BODY.saturating_mul(steps.clamp(1, 1 << 32)) } else { 1 },
            ));
            activities.push(activity);
            if sample.len() >= FEWEST_PRIMS && steps > 0 || sample.len() == MOST_PRIMS {
                profiler.end_sample();
            }
        } else {
            profiler.code_time += time;
            profiler.sample = (profiler.code_time > INTERVAL).then(Vec::new);
        }
        for activity in activities {
            if let Activity::Running { lambda, check } = *profiler.latest.insert(activity) {
                let values =
                    check.into_iter().flat_map(|check| [check.pred.value(), check.place.0]).chain([lambda]);
                values
                    .filter(|&value| profiler.held.insert(value))
                    .for_each(|value| _ = self.rt.host.held.insert(value));
            }
        }
        self.profiler = Some(profiler);
        next
    }

    /// Whether a primitive may have worked or waited for long. If not, the system ran something else meanwhile.
    fn may_have_stalled(&self, steps: u64) -> bool {
        let latest = (self.call_site != Pc::NONE).then(|| self.code.op(self.call_site));
        let Some(Op::CallPrimop { primop, .. }) = latest else { return steps > 2 * SLICE };
        steps > 2 * SLICE || matches!(Intrinsic::of(primop), Some(Intrinsic::ReadLine | Intrinsic::ReadFile))
    }

    /// What the word at `pc` is run for, with the calls that wait on K. `checked` is a check that it has asked for.
    fn activity_at(&self, pc: Pc, mut checked: Option<Pred>) -> Activity {
        let frames = self.stack.frames.iter().rev().take(FRAMES_SEARCHED);
        let waiting = frames
            .filter_map(|&frame| Some((frame.site()?, self.task_of(frame).and_then(|task| task.checking()))));
        let mut activity = Activity::Other;
        for (pc, waiting_check) in
            std::iter::once((pc, None)).chain(waiting).filter(|&(pc, _)| pc != Pc::NONE)
        {
            let site = self.unit_at(pc).site(pc);
            // A check that built-in code makes is put down to the user's call of that code.
            checked = site.check.or(waiting_check).or(checked);
            if (checked.is_some() || activity == Activity::Other)
                && let Some((lambda, span)) = self.users_place(pc)
            {
                let check = checked.take().map(|pred| Check { pred, place: (span.source, span.start) });
                activity = Activity::Running { lambda, check };
            }
        }
        activity
    }

    /// The innermost of the user's lambdas at `pc`, and the place in it. In a check, that is the one which makes it.
    fn users_place(&self, pc: Pc) -> Option<(Value, Span)> {
        let (unit, heap) = (self.unit_at(pc), &self.rt.heap);
        let site = unit.site(pc);
        let own_point =
            if let Exit::Miss(point) | Exit::Continue(point) = site.exit { Some(point) } else { None };
        let (id, cont) = match unit.restart(pc).or(own_point).filter(|_| site.check.is_some()) {
            Some(Point::Before(id, cont)) => (id, Some(cont)),
            Some(point) => (point.activation(), None),
            None => (site.activation, Some(site.cont)),
        };
        unit.places_around(id, cont).find_map(|(function, span)| {
            let lambda = function.source(heap);
            let span = span.or(lambda.pred_span).or(lambda.span).filter(|&span| self.is_users(span))?;
            Some((function.lambda(heap), span))
        })
    }
}
