//! Result checks that wait on K for the value of a tail call.
//!
//! A predicate that waits already only moves to the front, so a loop through any fixed set of
//! functions runs in constant space.

use rustc_hash::FxHashSet;

use super::Vm;
use super::stack::Frame;
use crate::model::{Function, Pred};

/// How far down a new check looks for its twin. Twins that lie deeper are harmless, and are swept
/// out now and then.
const NEARBY: usize = 8;

/// The run of checks on top of K, innermost first.
pub(super) fn waiting_checks(frames: &[Frame]) -> impl Iterator<Item = (Function, Pred)> + Clone {
    frames.iter().rev().map_while(|&frame| match frame {
        Frame::Check { function, pred } => Some((function, pred)),
        _ => None,
    })
}

/// Moves `pred` to the front as `function`'s, if it waits nearby.
#[inline]
pub(super) fn bring_forward(frames: &mut [Frame], function: Function, pred: Pred) -> bool {
    let Some(depth) = waiting_checks(frames).take(NEARBY).position(|(_, waiting)| waiting == pred) else {
        return false;
    };
    let (top, mut moving) = (frames.len() - 1, Frame::Check { function, pred });
    for frame in frames[top - depth..].iter_mut().rev() {
        moving = std::mem::replace(frame, moving);
    }
    true
}

/// Whether twins should be swept out before another check is pushed. A run that keeps growing comes
/// to a power of two, and has then grown enough to pay for the sweep.
#[inline]
pub(super) fn is_due_for_sweep(frames: &[Frame]) -> bool {
    frames.len().is_power_of_two() && waiting_checks(frames).nth(NEARBY).is_some()
}

impl Vm {
    /// Leaves a function's result-pred waiting on K, in front of the others there.
    pub(super) fn wait(&mut self, function: Function) {
        let (frames, Some((_, pred))) = (&mut self.stack.frames, function.preds(&self.rt.heap)) else {
            return;
        };
        if pred == self.rt.preds.top || bring_forward(frames, function, pred) {
            return;
        }
        if is_due_for_sweep(frames) {
            let mut kept: Vec<(Function, Pred)> = waiting_checks(frames).collect();
            frames.truncate(frames.len() - kept.len());
            let mut seen = FxHashSet::from_iter([pred]);
            kept.retain(|&(_, pred)| seen.insert(pred));
            frames.extend(kept.into_iter().rev().map(|(function, pred)| Frame::Check { function, pred }));
        }
        frames.push(Frame::Check { function, pred });
    }
}
