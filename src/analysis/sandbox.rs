//! A machine for a program that is only being looked at. It prints nothing and changes nothing on disk.

use std::io;
use std::path::Path;

use crate::api::{Builder, Machine};
use crate::heap::Value;
use crate::machine::{FrontEnd, Request, Vm};
use crate::model::{Failure, Fallible, Span};

/// What a run costs before its first step.
const STEPS_TO_START: u64 = 500;

/// The forms of a program, or else its syntax errors.
type Translation = Result<Vec<(Value, Span)>, Vec<Failure>>;

pub struct Sandbox {
    pub machine: Machine,
    /// The limit that the user has asked for, if any.
    pub max_steps: Option<u64>,
    /// The steps that all runs have taken, counting a few for each run itself.
    pub work: u64,
}

impl Sandbox {
    pub fn new(builder: Builder) -> Sandbox {
        let mut machine = builder.output(io::sink()).allow_files(true).build();
        let rt = &mut machine.vm.rt;
        rt.host.error_output = Box::new(io::sink());
        rt.host.shadow_files = Some(Default::default());
        let max_steps =
            Some(std::mem::replace(&mut rt.meter.max_steps, u64::MAX)).filter(|&steps| steps != u64::MAX);
        Sandbox { machine, max_steps, work: 0 }
    }

    /// Loads a language's module, and has it translate a source that is held.
    pub fn translate(
        &mut self,
        module: &Path,
        source: Value,
        steps: u64,
    ) -> Fallible<(FrontEnd, Translation)> {
        let front_end = FrontEnd(self.run(steps, |vm| vm.load_front_end(module))?);
        let forms = self.run(steps, |vm| front_end.translate(vm, source))?;
        Ok((front_end, front_end.translation(&mut self.machine.vm, source, forms)))
    }

    /// The value is good until the machine next runs. The work between runs has no limit.
    pub fn run(&mut self, steps: u64, first: impl FnOnce(&mut Vm) -> Fallible<Request>) -> Fallible<Value> {
        self.machine.vm.rt.meter.max_steps = steps;
        let result = self.machine.complete(first);
        let meter = &mut self.machine.vm.rt.meter;
        self.work += meter.steps.get().min(steps) + STEPS_TO_START;
        meter.max_steps = u64::MAX;
        meter.restart();
        result
    }
}
