//! All of a machine's code, in one row of words.
//!
//! Each piece has an owner on the heap, and its words are used again once the owner is collected.
//! The machine's loop relies on what `add` verifies: control stays within a piece until a call or a
//! return, and no word names a slot beyond `widest_frame`.

use std::ops::Range;

use super::{Layout, Op, Pc};
use crate::heap::{Heap, Kind, STRING_SCALARS, Tag, Value};
use crate::model::Dict;

/// Every frame has this much room, so that the loop can spread a few arguments without a test.
pub const LEAST_FRAME: usize = 64;

struct Piece {
    owner: Value,
    words: Range<usize>,
    frame: usize,
}

/// How the machine runs a word.
pub trait Routine: Copy {
    /// `successor` is the PRIM that `op` leads to, if the two may be run as one.
    fn for_word(op: Op, successor: Option<Op>) -> Self;
}

/// A PRIM as it lies in the store. Native code knows this layout.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Word<R> {
    pub routine: R,
    pub op: Op,
}

impl<R: Routine> Word<R> {
    fn alone(op: Op) -> Word<R> {
        Word { routine: R::for_word(op, None), op }
    }
}

pub struct Store<R> {
    words: Vec<Word<R>>,
    owners: Vec<Value>,
    /// Where each word goes on when it misses, if that is not for the driver to say.
    fallbacks: Vec<Pc>,
    pieces: Vec<Piece>,
    /// Runs of free words, the lowest last.
    gaps: Vec<Range<usize>>,
    widest_frame: usize,
}

impl<R: Routine> Store<R> {
    pub fn new() -> Store<R> {
        const { assert!(size_of::<Word<R>>() == Pc::WORD as usize) };
        Store {
            words: vec![Word::alone(Op::Stale {})],
            owners: vec![Value::UNDEFINED],
            fallbacks: vec![Pc::NONE],
            pieces: Vec::new(),
            gaps: Vec::new(),
            widest_frame: LEAST_FRAME,
        }
    }

    pub fn words(&self) -> &[Word<R>] {
        &self.words
    }

    #[inline]
    pub fn op(&self, pc: Pc) -> Op {
        self.words[pc.index()].op
    }

    #[inline]
    pub fn owner(&self, pc: Pc) -> Value {
        self.owners[pc.index()]
    }

    /// The most slots that any live code uses.
    #[inline]
    pub fn widest_frame(&self) -> usize {
        self.widest_frame
    }

    /// Stores a piece of code, and gives its first word, unless the store is full. `fallback` gives
    /// the offset at which the word at an offset goes on when it misses. With `fuses`, a routine may
    /// do two PRIMs.
    pub fn add(
        &mut self,
        layout: &Layout,
        owner: Value,
        fuses: bool,
        fallback: impl Fn(usize) -> Option<usize>,
    ) -> Option<Pc> {
        let frame = verify(&layout.words);
        let words = self.find_room(layout.words.len())?;
        let start = Pc::NONE.plus(words.start);
        for (offset, mut op) in layout.words.iter().copied().enumerate() {
            let successor =
                op.successor(Pc::NONE.plus(offset)).filter(|_| fuses).map(|next| layout.words[next.index()]);
            if let Some(target) = op.target() {
                *target = target.plus(words.start);
            }
            let fallback = fallback(offset).filter(|_| op.can_miss());
            assert!(fallback.is_none_or(|fallback| fallback < words.len()), "a link leaves the code");
            let place = words.start + offset;
            (self.words[place], self.owners[place]) =
                (Word { routine: R::for_word(op, successor), op }, owner);
            self.fallbacks[place] = fallback.map_or(Pc::NONE, |fallback| start.plus(fallback));
        }
        self.widest_frame = self.widest_frame.max(frame);
        self.pieces.push(Piece { owner, words, frame });
        Some(start)
    }

    #[inline]
    pub fn fallback(&self, pc: Pc) -> Option<Pc> {
        Some(self.fallbacks[pc.index()]).filter(|&fallback| fallback != Pc::NONE)
    }

    /// The routine must do what the word's PRIM says.
    pub fn set_routine(&mut self, pc: Pc, routine: R) {
        self.words[pc.index()].routine = routine;
    }

    /// Has every word run its PRIM alone.
    #[allow(dead_code, reason = "only native code asks")]
    pub fn reset_routines(&mut self) {
        self.words.iter_mut().for_each(|word| *word = Word::alone(word.op));
    }

    fn find_room(&mut self, length: usize) -> Option<Range<usize>> {
        while let Some(gap) = self.gaps.pop() {
            if gap.len() >= length {
                self.gaps.push(gap.start + length..gap.end);
                return Some(gap.start..gap.start + length);
            }
        }
        let start = self.words.len();
        (start + length <= Pc::MOST_WORDS).then(|| {
            self.resize(start + length);
            start..start + length
        })
    }

    fn resize(&mut self, length: usize) {
        self.words.resize(length, Word::alone(Op::Stale {}));
        self.owners.resize(length, Value::UNDEFINED);
        self.fallbacks.resize(length, Pc::NONE);
    }

    pub fn make_stale(&mut self, start: Pc, length: usize) {
        self.words[start.index()..][..length].fill(Word::alone(Op::Stale {}));
        self.fallbacks[start.index()..][..length].fill(Pc::NONE);
    }

    /// Sends whatever comes to `from` on to `target`, whose owner `from`'s must keep alive.
    pub fn redirect(&mut self, from: Pc, target: Pc) {
        self.words[from.index()] = Word::alone(Op::Jump { target });
    }

    /// Runs after tracing.
    pub fn forget_dead(&mut self, heap: &Heap) {
        let count = self.pieces.len();
        self.pieces.retain(|piece| heap.is_live(piece.owner));
        if self.pieces.len() == count {
            return;
        }
        self.pieces.sort_by_key(|piece| piece.words.start);
        self.gaps.clear();
        let mut end = 1;
        for piece in &self.pieces {
            self.gaps.extend((end < piece.words.start).then_some(end..piece.words.start));
            end = piece.words.end;
        }
        self.gaps.reverse();
        self.resize(end);
        self.widest_frame = self.pieces.iter().map(|piece| piece.frame).fold(LEAST_FRAME, usize::max);
    }
}

/// Gives the size of the code's frame. A failed assertion here is a fault in the compiler.
fn verify(words: &[Op]) -> usize {
    assert!(words.last().is_some_and(|last| last.is_final()), "control runs off the end");
    for mut op in words.iter().copied() {
        assert!(op.target().is_none_or(|target| target.index() < words.len()), "a link leaves the code");
        let is_sound = match op {
            Op::Global { binding, .. } => binding.has_tag(Tag::CELL),
            Op::Field { tag: Tag::STRING, index, .. } => usize::from(index) == STRING_SCALARS,
            Op::Field { tag, .. } => [
                Tag::CLOSURE,
                Tag::COMBINATION,
                Tag::RECORD,
                Tag::CELL,
                Tag::VECTOR,
                Tag::OBJECT,
                Tag::of(Kind::Table),
            ]
            .contains(&tag),
            Op::IfAccepts { tag, .. } => [Tag::CELL, Tag::VECTOR].contains(&tag),
            Op::Make { tag: Tag::DICT, count, .. } => usize::from(count).is_multiple_of(Dict::ENTRY_WORDS),
            Op::Make { tag, count, .. } => [Tag::COMBINATION, Tag::RECORD].contains(&tag) && count > 0,
            Op::Mark { tag, marks, .. } => {
                Value::block(tag, 0, 0).is_block() && marks.has_tag(Tag::INTERNAL_BLOCK)
            }
            Op::IfBears { tag, .. } => Value::block(tag, 0, 0).is_block(),
            Op::CallGeneric { count, first, second, .. }
            | Op::TailCallGeneric { count, first, second, .. } => first < count && second < count,
            _ => true,
        };
        assert!(is_sound, "{op:?} could misread the heap");
    }
    words.iter().map(|op| op.slots_needed()).fold(1, usize::max)
}
