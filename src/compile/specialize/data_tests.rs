//! The tests of ranges, records, containers and recursive predicates.

use super::predicates::{INTERPRETERS_BITS, REMEMBERING, Subject};
use super::{Path, Specializer, Split};
use crate::code::{Op, Pc, Small};
use crate::compile::facts::Fact;
use crate::heap::{CELL_PRED, Kind, Kinds, Tag, VECTOR_PRED, Value};
use crate::model::Pred;

impl Specializer<'_> {
    /// A range, on a number of its kind. One that is not immediate misses.
    pub(super) fn test_range(
        &mut self,
        mut path: Path,
        subject: Subject,
        range: Pred,
        bounds: [Option<Value>; 2],
    ) -> Split {
        let (a, subject) = self.held(&mut path, subject);
        let target = Pc::NONE;
        let condition = |(bound, is_high): (Option<Value>, bool)| {
            let bound = bound?;
            Some(match (self.rt.heap.float(bound), bound.as_fixnum()) {
                (Some(x), _) if x.is_finite() => Some(Op::IfBelowFloat {
                    a,
                    x: if is_high { x.next_up() } else { x },
                    when: is_high,
                    target,
                }),
                (_, Some(n)) if is_high => Small::new(n + 1).map(|n| Op::IfBelow { a, n, target }),
                (_, Some(n)) => Small::new(n).map(|n| Op::IfAtLeast { a, n, target }),
                _ => None,
            })
        };
        let conditions: Option<Vec<Op>> =
            bounds.into_iter().zip([false, true]).filter_map(condition).collect();
        let Some(conditions) = conditions.filter(|conditions| !conditions.is_empty()) else {
            return self.interpret(path, subject, range);
        };
        conditions
            .into_iter()
            .fold((Some(path), None), |so_far, op| self.and_then(so_far, |this, path| this.split(path, op)))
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

    /// A content-pred. A cell or a vector most often has the very predicate that it asks for.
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
                    let to = subject.spare;
                    let own = this.produce(
                        &mut path,
                        Op::Field { to, a, tag: Tag::of(kind), index: index as u16 },
                        to,
                        Fact::ANY,
                    );
                    this.split_on_identity(path, own, content.value())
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
