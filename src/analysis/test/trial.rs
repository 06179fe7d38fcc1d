//! Calls one function on drawn arguments, and shrinks the first call that fails.

use rustc_hash::FxHashSet;

use super::catalogue::{Catalogue, Function, Signature};
use super::draw::Drawer;
use super::example::Example;
use crate::analysis::sandbox::Sandbox;
use crate::heap::Value;
use crate::model::{FailureKind, Pred};
use crate::report::Report;

/// How many more draws may come to nothing than have made a case.
const SPARE_MISSES: u32 = 30;
/// Shrinking stops when it has taken the steps of this many calls that ran to the limit.
const SHRINKING_EFFORT: u64 = 120;
/// The least call that is over the step limit gets this many times the steps. If it was only slow,
/// that is plenty, as a slightly smaller call was within the limit.
const PATIENCE: u64 = 20;

pub enum Finding {
    Passed { count: u32, caveats: Vec<String> },
    Untested(String),
    Failed { call: String, report: Box<Report> },
}

/// How far a trial has come.
#[derive(Clone, Copy)]
pub enum Progress {
    /// So many calls have passed.
    Passed(u32),
    Shrinking,
}

struct Fault {
    kind: FailureKind,
    /// None for a limit, which may be reached anywhere.
    location: Option<String>,
    report: Box<Report>,
}

enum Attempt {
    /// The arguments could not be built, or do not fit.
    Unfit,
    Passed,
    Failed(Fault),
}

pub struct Trial<'a> {
    drawer: Drawer<'a>,
    catalogue: &'a Catalogue,
    function: &'a Function,
    signature: &'a Signature,
}

impl<'a> Trial<'a> {
    pub fn new(
        sandbox: &'a mut Sandbox,
        catalogue: &'a Catalogue,
        function: &'a Function,
        signature: &'a Signature,
        seed: u64,
    ) -> Trial<'a> {
        Trial { drawer: Drawer::new(sandbox, catalogue, seed), catalogue, function, signature }
    }

    pub fn run(mut self, cases: u32, watcher: &mut dyn FnMut(Progress)) -> Finding {
        let steps = self.drawer.steps;
        self.drawer.take_hints_from(self.signature.callable);
        let (mut count, mut misses) = (0, 0);
        let (mut elusive, mut least_slow) = (None, None::<String>);
        while count < cases && misses <= SPARE_MISSES + count {
            watcher(Progress::Passed(count));
            misses += 1;
            let Ok(arguments) = self.drawer.arguments(self.signature).map_err(|pred| elusive = Some(pred))
            else {
                continue;
            };
            // Shrinking at the step limit is costly, so it is not repeated for a call no simpler.
            let is_no_simpler =
                least_slow.as_ref().is_some_and(|slow| slow.len() <= self.call(&arguments).len());
            match self.attempt(&arguments, steps) {
                Attempt::Unfit => {}
                Attempt::Passed => (count, misses) = (count + 1, misses - 1),
                Attempt::Failed(fault) if fault.kind == FailureKind::Limit && is_no_simpler => {}
                Attempt::Failed(fault) => {
                    let (arguments, fault) = self.shrink(arguments, fault, watcher);
                    let call = self.call(&arguments);
                    if fault.kind != FailureKind::Limit {
                        return Finding::Failed { call, report: fault.report };
                    }
                    match self.attempt(&arguments, steps.saturating_mul(PATIENCE)) {
                        Attempt::Failed(fault) => return Finding::Failed { call, report: fault.report },
                        _ => least_slow = Some(call),
                    }
                }
            }
        }
        self.conclude(count, elusive, least_slow)
    }

    fn conclude(&self, count: u32, elusive: Option<Pred>, least_slow: Option<String>) -> Finding {
        let sandbox = &self.drawer.sandbox;
        let describe = |pred| self.catalogue.describe(&sandbox.machine.vm.rt, pred);
        let slow = least_slow
            .map(|call| format!("calls over {} steps were cut short, such as {call}", self.drawer.steps));
        if count == 0 {
            let pred = elusive.unwrap_or(self.signature.args_pred);
            return Finding::Untested(
                slow.unwrap_or_else(|| format!("found no value for {}", describe(pred))),
            );
        }
        let scarce = elusive.map(|pred| format!("found few values, or none, for {}", describe(pred)));
        Finding::Passed { count, caveats: scarce.into_iter().chain(slow).collect() }
    }

    fn attempt(&mut self, arguments: &Example, steps: u64) -> Attempt {
        let Some(list) = self.drawer.build(arguments, self.signature.args_pred) else {
            return Attempt::Unfit;
        };
        let sandbox = &mut *self.drawer.sandbox;
        let rt = &mut sandbox.machine.vm.rt;
        let values: Vec<Value> = rt.heap.items(list).collect();
        if !rt.arity_of(self.signature.callable).accepts(values.len()) {
            return Attempt::Unfit;
        }
        let Err(failure) = sandbox.run(steps, |vm| vm.call(self.function.value, &values)) else {
            return Attempt::Passed;
        };
        let rt = &mut sandbox.machine.vm.rt;
        let span = failure.span.filter(|_| failure.kind != FailureKind::Limit);
        let location = span.map(|span| span.location(&rt.heap));
        Attempt::Failed(Fault { kind: failure.kind, location, report: Box::new(Report::of(rt, &failure)) })
    }

    /// The simplest arguments that it finds to fail in the same way and place.
    fn shrink(
        &mut self,
        mut arguments: Example,
        mut fault: Fault,
        watcher: &mut dyn FnMut(Progress),
    ) -> (Example, Fault) {
        let (steps, work) = (self.drawer.steps, self.drawer.sandbox.work);
        let last_work = work.saturating_add(steps.max(100_000).saturating_mul(SHRINKING_EFFORT));
        let mut tried = FxHashSet::default();
        'simpler: loop {
            for simpler in arguments.shrinks() {
                if self.drawer.sandbox.work > last_work {
                    break;
                }
                watcher(Progress::Shrinking);
                if tried.insert(simpler.to_string())
                    && let Attempt::Failed(other) = self.attempt(&simpler, steps)
                    && (other.kind, &other.location) == (fault.kind, &fault.location)
                {
                    (arguments, fault) = (simpler, other);
                    continue 'simpler;
                }
            }
            return (arguments, fault);
        }
    }

    fn call(&self, arguments: &Example) -> String {
        let Example::Call(_, operands) = arguments else {
            unreachable!("arguments are drawn as a call of `list`")
        };
        Example::call(&self.function.name, operands.clone()).to_string()
    }
}
