//! Putting values into the slots where they are wanted.

use rustc_hash::FxHashMap;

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
        let mut readers: FxHashMap<Slot, usize> = FxHashMap::default();
        copies.iter().for_each(|&(_, from)| *readers.entry(from).or_default() += 1);
        let mut sources: FxHashMap<Slot, Slot> = copies.iter().copied().collect();
        // A slot that nothing has yet to read can be written, which may free the one that it reads.
        for &(mut to, _) in &copies {
            while readers.get(&to).is_none_or(|&count| count == 0)
                && let Some(from) = sources.remove(&to)
            {
                self.emit(path, Op::Move { to, from });
                readers.entry(from).and_modify(|count| *count -= 1);
                to = from;
            }
        }
        // All that remains is cycles, and each needs one value set aside.
        for (first, _) in copies {
            if sources.contains_key(&first) {
                self.emit(path, Op::Move { to: spare, from: first });
                let mut to = first;
                while let Some(from) = sources.remove(&to) {
                    self.emit(path, Op::Move { to, from: if from == first { spare } else { from } });
                    to = from;
                }
            }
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
