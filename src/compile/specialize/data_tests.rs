//! The tests of ranges, records, containers and recursive predicates.

use super::comparisons::is_small_bound;
use super::predicates::{INTERPRETERS_BITS, REMEMBERING, Subject};
use super::{Path, Specializer, Split};
use crate::code::{Op, Pc};
use crate::compile::facts::Fact;
use crate::compile::shapes::fixnum_bounds;
use crate::heap::{CELL_PRED, Kind, Kinds, Tag, VECTOR_PRED, Value};
use crate::model::Pred;

impl Specializer<'_> {
    /// A range. A number of its kind misses unless it is immediate, or a plain integer.
    pub(super) fn test_range(
        &mut self,
        mut path: Path,
        subject: Subject,
        range: Pred,
        kind: Kind,
        [low, high]: [Option<Value>; 2],
    ) -> Split {
        let ((a, subject), target) = (self.held(&mut path, subject), Pc::NONE);
        let integers =
            fixnum_bounds(low, high).filter(|bounds| bounds.iter().flatten().all(|&n| is_small_bound(n)));
        let condition = |(bound, when): (Option<Value>, bool)| {
            let x = self.rt.heap.float(bound?).filter(|x| x.is_finite());
            Some(x.map(|x| Op::IfBelowFloat { a, x: if when { x.next_up() } else { x }, when, target }))
        };
        let floats: Option<Vec<Op>> =
            [(low, false), (high, true)].into_iter().filter_map(condition).collect();
        if low.or(high).is_none() || integers.is_none() && floats.is_none() {
            return self.interpret(path, subject, range);
        }
        // Any other kind misses too, which is all that a guard needs.
        let is_number = match subject.must_pass {
            true => (Some(path), None),
            false => self.split_on_kinds(path, subject.value, Kinds::of(kind), subject.spare),
        };
        match integers {
            Some([low, high]) => {
                self.and_then(is_number, |this, path| this.split_on_bounds(path, a, low, high))
            }
            None => floats
                .into_iter()
                .flatten()
                .fold(is_number, |so_far, op| self.and_then(so_far, |this, path| this.split(path, op))),
        }
    }

    pub(super) fn test_record(
        &mut self,
        mut path: Path,
        subject: Subject,
        shape: Value,
        fields: &[Pred],
    ) -> Split {
        let (a, subject) = self.held(&mut path, subject);
        let read = |this: &mut Self, path: &mut Path, index: usize| {
            let to = subject.spare;
            this.produce(path, Op::Field { to, a, tag: Tag::RECORD, index: index as u16 }, to, Fact::ANY)
        };
        let is_sized =
            self.split(path, Op::IfRecord { a, count: fields.len() as u8, when: true, target: Pc::NONE });
        let has_shape = self.and_then(is_sized, |this, mut path| {
            let own = read(this, &mut path, 0);
            this.split_on_identity(path, own, shape)
        });
        fields.iter().enumerate().fold(has_shape, |so_far, (index, &pred)| {
            self.and_then(so_far, |this, mut path| {
                if pred != this.rt.preds.top {
                    read(this, &mut path, 1 + index);
                }
                this.test(path, subject.part(subject.spare), pred)
            })
        })
    }

    /// A content-pred. A cell or a vector most often has the predicate that is guessed, or else the very one asked for.
    pub(super) fn test_content(
        &mut self,
        mut path: Path,
        subject: Subject,
        whole: Pred,
        content: Pred,
    ) -> Split {
        let ((a, subject), mut split) = (self.held(&mut path, subject), (None, Some(path)));
        for (kind, index) in [(Kind::Vector, VECTOR_PRED), (Kind::Cell, CELL_PRED)] {
            split = self.or_else(split, |this, path| {
                let is_holder = this.split_on_kinds(path, subject.value, Kinds::of(kind), subject.spare);
                this.and_then(is_holder, |this, mut path| {
                    let likely = this.likely_pred(this.fact(&path, subject.value), Tag::of(kind), index);
                    let likely =
                        likely.filter(|&likely| this.rt.surely_implies(likely, content)).unwrap_or(content);
                    let to = subject.spare;
                    let own = this.produce(
                        &mut path,
                        Op::Field { to, a, tag: Tag::of(kind), index: index as u16 },
                        to,
                        Fact::ANY,
                    );
                    this.split_on_identity(path, own, likely.value())
                })
            });
        }
        self.or_else(split, |this, path| this.interpret(path, subject, whole))
    }

    /// Code remembers only a yes. So the interpreter is shown each block that fails, and takes over from
    /// any that it has seen: no block is searched twice.
    pub(super) fn test_recursive(
        &mut self,
        mut path: Path,
        subject: Subject,
        whole: Pred,
        body: Pred,
    ) -> Split {
        let (a, subject) = self.held(&mut path, subject);
        let is_unseen =
            self.split(path, Op::IfRemembered { a, bits: INTERPRETERS_BITS, when: false, target: Pc::NONE });
        let passes = self.and_then(is_unseen, |this, path| this.test(path, subject, body));
        self.or_else(passes, |this, path| {
            let is_block = this.split_on_kinds(path, subject.value, REMEMBERING, subject.spare);
            this.and_then(is_block, |this, path| this.interpret(path, subject, whole))
        })
    }
}
