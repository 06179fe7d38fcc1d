//! What a real run shows: its profile by function, by predicate and by check, and the code that it leaves.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::Format;
use crate::api::Machine;
use crate::compile::title;
use crate::heap::Value;
use crate::machine::Activity;
use crate::model::{Pred, Span};

const WIDTH: usize = 60;

/// Each list has the costliest first.
#[derive(Default)]
pub struct Profile {
    pub total: Duration,
    /// Each has the time of its own code, with that of the built-ins that it calls and the checks that it makes.
    pub functions: Vec<Cost>,
    pub predicates: Vec<Cost>,
    /// The checks that the compiler has left in, each with its place.
    pub checks: Vec<Cost>,
}

pub struct Cost {
    pub what: String,
    pub time: Duration,
    /// The part of `time` that went on checks.
    pub checking: Duration,
}

pub fn start_profile(machine: &mut Machine) {
    machine.vm.start_profile();
}

pub fn finish_profile(machine: &mut Machine) -> Profile {
    let times = machine.vm.finish_profile();
    let mut names: FxHashMap<Value, String> = FxHashMap::default();
    for name in machine.vm.rt.visible_names(machine.vm.rt.main_scope()) {
        machine
            .look_up(&name)
            .ok()
            .filter(|&value| Pred::new(value).is_some())
            .map(|pred| names.entry(pred).or_insert(name));
    }
    let (rt, mut profile) = (&mut machine.vm.rt, Profile::default());
    for (activity, time) in times {
        profile.total += time;
        let (function, check) = match activity {
            Activity::Running { lambda, check } => (title(rt, lambda), check),
            Activity::Compiling => ("(reading and compiling)".into(), None),
            Activity::Collecting => ("(collecting garbage)".into(), None),
            Activity::Other => ("(built-in code)".into(), None),
        };
        let cost = |what| Cost { what, time, checking: check.map_or(Duration::ZERO, |_| time) };
        profile.functions.push(cost(function));
        if let Some(check) = check {
            let pred = names.get(&check.pred.value()).cloned().unwrap_or_else(|| rt.brief(check.pred, WIDTH));
            let (source, start) = check.place;
            profile
                .checks
                .push(cost(format!("{pred} at {}", Span { source, start, end: start }.location(&rt.heap))));
            profile.predicates.push(cost(pred));
        }
    }
    [&mut profile.functions, &mut profile.predicates, &mut profile.checks].into_iter().for_each(sum_up);
    profile
}

fn sum_up(costs: &mut Vec<Cost>) {
    costs.sort_by(|a, b| a.what.cmp(&b.what));
    costs.dedup_by(|later, first| {
        let is_same = later.what == first.what;
        if is_same {
            (first.time, first.checking) = (first.time + later.time, first.checking + later.checking);
        }
        is_same
    });
    costs.sort_by_key(|cost| std::cmp::Reverse(cost.time));
}

/// Makes a machine keep all that it compiles, for `show_kept_code`.
pub fn keep_code(machine: &mut Machine) {
    machine.vm.keep_code();
}

pub fn show_kept_code(machine: &mut Machine, format: Format) -> String {
    machine.vm.show_kept_code(format)
}
