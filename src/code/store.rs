//! All of a machine's code, in one row of words.
//!
//! Each piece has an owner on the heap, and its words are used again once the owner is collected.
//! The machine's loop relies on what `add` verifies: control stays within a piece until a call or a
//! return, and no word names a slot beyond `widest_frame`.

use std::ops::Range;

use super::op::Operand;
use super::{Layout, Op, Pc};
use crate::heap::{Heap, Tag, Value};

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

#[derive(Clone, Copy)]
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
            pieces: Vec::new(),
            gaps: Vec::new(),
            widest_frame: 1,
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

    /// Stores the code of a lambda whose closures have `captures` fields, and gives its first word.
    pub fn add(&mut self, layout: &Layout, owner: Value, captures: usize) -> Pc {
        let frame = verify(&layout.words, captures);
        let words = self.find_room(layout.words.len());
        for (place, mut op) in words.clone().zip(layout.words.iter().copied()) {
            let successor =
                op.successor(Pc::NONE.plus(place - words.start)).map(|next| layout.words[next.index()]);
            if let Some(target) = op.target() {
                *target = target.plus(words.start);
            }
            (self.words[place], self.owners[place]) =
                (Word { routine: R::for_word(op, successor), op }, owner);
        }
        self.widest_frame = self.widest_frame.max(frame);
        let start = Pc::NONE.plus(words.start);
        self.pieces.push(Piece { owner, words, frame });
        start
    }

    fn find_room(&mut self, length: usize) -> Range<usize> {
        while let Some(gap) = self.gaps.pop() {
            if gap.len() >= length {
                self.gaps.push(gap.start + length..gap.end);
                return gap.start..gap.start + length;
            }
        }
        let start = self.words.len();
        self.resize(start + length);
        start..start + length
    }

    fn resize(&mut self, length: usize) {
        self.words.resize(length, Word::alone(Op::Stale {}));
        self.owners.resize(length, Value::UNDEFINED);
    }

    pub fn make_stale(&mut self, start: Pc, length: usize) {
        self.words[start.index()..][..length].fill(Word::alone(Op::Stale {}));
    }

    /// Sends whatever comes to `from` on to `target`, whose owner `from`'s must keep alive.
    pub fn redirect(&mut self, from: Pc, target: Pc) {
        self.words[from.index()] = Word::alone(Op::Jump { target });
    }

    /// Runs after tracing.
    pub fn forget_dead(&mut self, heap: &Heap) {
        self.pieces.retain(|piece| heap.is_live(piece.owner));
        self.pieces.sort_by_key(|piece| piece.words.start);
        self.gaps.clear();
        let mut end = 1;
        for piece in &self.pieces {
            self.gaps.extend((end < piece.words.start).then_some(end..piece.words.start));
            end = piece.words.end;
        }
        self.gaps.reverse();
        self.resize(end);
        self.widest_frame = self.pieces.iter().map(|piece| piece.frame).fold(1, usize::max);
    }
}

/// Gives the size of the code's frame. A failed assertion here is a fault in the compiler.
fn verify(words: &[Op], captures: usize) -> usize {
    assert!(words.last().is_some_and(|last| last.is_final()), "control runs off the end");
    for &op in words {
        let is_capture = matches!(op, Op::Captured { .. } | Op::Captured2 { .. } | Op::Captured3 { .. });
        let is_global = matches!(op, Op::Global { .. });
        op.for_each_operand(|_, operand| match operand {
            Operand::Target(target) => assert!(target.index() < words.len(), "a link leaves the code"),
            Operand::Number(index) if is_capture => {
                assert!((index as usize) < captures, "no such capture")
            }
            Operand::Constant(binding) if is_global => assert!(binding.has_tag(Tag::CELL), "no binding"),
            _ => {}
        });
    }
    words.iter().map(|op| op.slots_needed()).fold(1, usize::max)
}
