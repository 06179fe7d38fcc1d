//! The program under test: loaded once, then called with no files, no output and few steps.

use super::example::Example;
use crate::analysis::{Report, machine_without_effects, step_limit};
use crate::api::{Builder, Machine, Program};
use crate::heap::Value;
use crate::machine::{Request, Vm};
use crate::model::{FailureKind, Fallible, Pred};

const DEFAULT_STEPS: u64 = 1_000_000;

pub struct Sandbox {
    pub machine: Machine,
    /// The step limit of one call.
    pub steps: u64,
    /// The steps that all runs have taken, counting a few for each run itself.
    pub work: u64,
}

impl Sandbox {
    /// The top level may read files, as it may import them.
    pub fn load(program: &Program, builder: Builder) -> Result<Sandbox, Box<Report>> {
        let mut machine = machine_without_effects(builder.allow_exit(true));
        match machine.complete(|vm| program.request(vm)) {
            Err(failure) if failure.kind != FailureKind::Exit(0) => {
                return Err(Box::new(Report::of(&mut machine.vm.rt, &failure)));
            }
            _ => {}
        }
        let host = &mut machine.vm.rt.host;
        (host.may_use_files, host.may_exit) = (false, false);
        Ok(Sandbox { steps: step_limit(&machine, DEFAULT_STEPS), machine, work: 0 })
    }

    /// The example's value, if it satisfies `pred`. It is good until the machine next runs.
    pub fn build(&mut self, example: &Example, pred: Pred) -> Option<Value> {
        let program = Program::new(example.to_string()).name("<example>");
        let value = self.run(self.steps, |vm| program.request(vm)).ok()?;
        let _held = self.machine.hold(value);
        self.run(self.steps, |vm| vm.check(pred, value)).ok()?.is_true().then_some(value)
    }

    pub fn run(&mut self, steps: u64, first: impl FnOnce(&mut Vm) -> Fallible<Request>) -> Fallible<Value> {
        const STEPS_TO_START: u64 = 500;
        self.machine.vm.rt.meter.max_steps = steps;
        let result = self.machine.complete(first);
        self.work += self.machine.vm.rt.meter.steps.get().min(steps) + STEPS_TO_START;
        result
    }
}
