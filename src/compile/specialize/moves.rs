//! Putting values into the slots where they are wanted.

use super::{Path, Specializer};
use crate::code::{Op, Slot};
use crate::compile::unit::Place;

impl Specializer<'_> {
    /// The slot that holds `value`. A constant is put in `spare`.
    pub(super) fn slot_of(&mut self, path: &mut Path, value: Place, spare: Slot) -> Slot {
        match value {
            Place::Slot(slot) => slot,
            Place::Constant(constant) => {
                let fact = self.fact(path, value);
                self.produce(path, Op::Quote { to: spare, value: constant }, spare, fact);
                spare
            }
        }
    }

    /// Makes all the moves as if at once. The facts of the slots written are the caller's to set.
    pub(super) fn move_all(
        &mut self,
        path: &mut Path,
        moves: impl IntoIterator<Item = (Slot, Place)>,
        spare: Slot,
    ) {
        let (mut copies, mut constants) = (Vec::new(), Vec::new());
        for (to, value) in moves {
            match value {
                Place::Slot(from) => copies.extend((from != to).then_some((to, from))),
                Place::Constant(value) => constants.push(Op::Quote { to, value }),
            }
        }
        let spare = copies.iter().map(|&(to, from)| to.max(from).plus(1)).fold(spare, Slot::max);
        while let Some(&(first, _)) = copies.first() {
            let unread = copies.iter().position(|&(to, _)| copies.iter().all(|&(_, from)| from != to));
            let (to, from) = unread.map(|index| copies.remove(index)).unwrap_or_else(|| {
                // All that remains is cycles, so one value is set aside.
                copies.iter_mut().filter(|(_, from)| *from == first).for_each(|(_, from)| *from = spare);
                (spare, first)
            });
            self.emit(path, Op::Move { to, from });
        }
        for quote in constants {
            self.emit(path, quote);
        }
    }

    /// Lays `values` out after `base`, with `first` in `base` itself if it is wanted.
    pub(super) fn lay_out(&mut self, path: &mut Path, base: Slot, first: Option<Place>, values: &[Place]) {
        let rest = values.iter().zip(1..).map(|(&value, index)| (base.plus(index), value));
        self.move_all(
            path,
            first.map(|first| (base, first)).into_iter().chain(rest),
            base.plus(values.len() + 1),
        );
    }
}
