//! The tests of list shapes: by length and position, by tag, and by a loop over the elements.

use super::predicates::{INTERPRETERS_BITS, Subject};
use super::{Path, Specializer, Split};
use crate::code::{Op, Pc};
use crate::compile::facts::Fact;
use crate::compile::unit::Place;
use crate::heap::Value;
use crate::model::Pred;

/// So many elements take constant time, whatever is remembered of them.
const FEW: u8 = 8;

impl Specializer<'_> {
    /// A list-pred, or a list*-pred. The length comes first, as it does in the interpreter.
    pub(super) fn test_items(
        &mut self,
        mut path: Path,
        subject: Subject,
        items: &[Pred],
        rest: Option<Pred>,
    ) -> Split {
        let (_, subject) = self.held(&mut path, subject);
        let mut split =
            self.split_on_length(path, subject.value, items.len() as u8, rest.is_some(), subject.spare);
        for (index, &item) in items.iter().enumerate() {
            split = self.and_then(split, |this, path| this.test_item(path, subject, index, item));
        }
        let Some(rest) = rest.map(|element| self.rt.elt_pred(element)) else { return split };
        self.and_then(split, |this, mut path| {
            let tail = items
                .iter()
                .fold(subject.value, |list, _| this.cdr(&mut path, list, subject.spare, subject.spare));
            if this.proves_of_tail(this.fact(&path, tail), rest) {
                (Some(path), None)
            } else {
                this.test_elements(path, subject.part(subject.spare), rest)
            }
        })
    }

    /// Tests an element that the list is known to have.
    fn test_item(&mut self, mut path: Path, subject: Subject, index: usize, pred: Pred) -> Split {
        let fact = self.element_of(self.fact(&path, subject.value), index);
        if self.proves(fact, pred) {
            return (Some(path), None);
        }
        self.element(&mut path, subject.value, index as u8, subject.spare, subject.spare);
        self.test(path, subject.part(subject.spare), pred)
    }

    /// A run of a union's list shapes, each with the tags that it starts with. Only those that have the
    /// list's tag are tried.
    pub(super) fn test_tagged(
        &mut self,
        mut path: Path,
        subject: Subject,
        shapes: &[(Pred, Option<Vec<Value>>)],
    ) -> Split {
        let mut groups: Vec<(Vec<Value>, Vec<Pred>)> = Vec::new();
        for &tag in shapes.iter().flat_map(|(_, tags)| tags.iter().flatten()) {
            let fitting: Vec<Pred> = shapes
                .iter()
                .filter(|(_, tags)| tags.iter().flatten().any(|&its| its == tag))
                .map(|&(shape, _)| shape)
                .collect();
            match groups.iter_mut().find(|(_, known)| *known == fitting) {
                Some((tags, _)) => tags.extend((!tags.contains(&tag)).then_some(tag)),
                None => groups.push((vec![tag], fitting)),
            }
        }
        let (_, subject) = self.held(&mut path, subject);
        let has_tag = self.split_on_length(path, subject.value, 1, true, subject.spare);
        self.and_then(has_tag, |this, mut path| {
            let tag = this.element(&mut path, subject.value, 0, subject.spare, subject.spare);
            let (mut unmatched, mut passed, mut failed) = (Some(path), Vec::new(), Vec::new());
            for (tags, shapes) in groups {
                let matched = tags.into_iter().fold((None, unmatched), |so_far, constant| {
                    this.or_else(so_far, |this, path| this.split_on_identity(path, tag, constant))
                });
                unmatched = matched.1;
                let (yes, no) = shapes.into_iter().fold((None, matched.0), |so_far, shape| {
                    this.or_else(so_far, |this, path| {
                        let (items, rest) =
                            shape.list_parts(&this.rt.heap).expect("what has tags is a list shape");
                        let items = [&[this.rt.preds.top], &items[1..]].concat();
                        this.test_items(path, subject, &items, rest)
                    })
                });
                passed.extend(yes);
                failed.extend(no);
            }
            (this.join(passed), this.join(failed.into_iter().chain(unmatched)))
        })
    }

    /// The elt-pred `whole`, on a list. Where its functions are pure, it takes amortised constant time.
    pub(super) fn test_elements(&mut self, mut path: Path, subject: Subject, whole: Pred) -> Split {
        let element = whole.list_parts(&self.rt.heap).and_then(|(_, rest)| rest).expect("it is an elt-pred");
        let (a, subject) = self.held(&mut path, subject);
        if let Some(count) = self.unproved_elements(self.fact(&path, subject.value), whole) {
            return (0..count).fold((Some(path), None), |so_far, index| {
                self.and_then(so_far, |this, path| this.test_item(path, subject, index, element))
            });
        }
        let bit = self.rt.list_shapes_are_honest().then(|| self.memo_bit(whole)).flatten();
        let is_long = |this: &mut Self, path| {
            this.split(path, Op::IfLength { a, count: FEW + 1, or_more: true, when: true, target: Pc::NONE })
        };
        let interpret = |this: &mut Self, path| this.interpret_elements(path, subject, whole);
        let Some(bit) = bit else {
            let long = if self.rt.is_pure(whole) { is_long(self, path) } else { (None, Some(path)) };
            return self.choose(long, interpret, |this, path| this.scan(path, subject, element, 0));
        };
        let known = self.split(path, Op::IfRemembered { a, bits: bit, when: true, target: Pc::NONE });
        self.or_else(known, |this, path| {
            // Only the interpreter remembers a no, so where that can be common, it takes over from a pair that
            // it has seen, and it is shown each long list that fails.
            let (end, stops) = (subject.spare, if subject.must_pass { bit } else { bit | INTERPRETERS_BITS });
            let mut split = this.scan(path, subject, element, stops);
            if !subject.must_pass {
                split = this.and_then(split, |this, path| {
                    let ended = this.split(path, Op::IfEmpty { a: end, target: Pc::NONE });
                    let known = this.or_else(ended, |this, path| {
                        this.split(path, Op::IfRemembered { a: end, bits: bit, when: true, target: Pc::NONE })
                    });
                    this.or_else(known, |this, path| this.interpret(path, subject.part(end), whole))
                });
            }
            split.0.iter_mut().for_each(|yes| drop(this.emit(yes, Op::RememberUntil { a, end, bits: bit })));
            if subject.must_pass {
                return split;
            }
            this.or_else(split, |this, path| {
                let long = is_long(this, path);
                this.and_then(long, interpret)
            })
        })
    }

    /// The interpreter's answer for the elements alone. A mark on the tail of a list*-pred's list counts for nothing.
    fn interpret_elements(&mut self, mut path: Path, subject: Subject, whole: Pred) -> Split {
        if self.rt.list_shapes_are_honest() {
            return self.interpret(path, subject, whole);
        }
        let (a, subject) = self.held(&mut path, subject);
        let element = whole.list_parts(&self.rt.heap).and_then(|(_, rest)| rest).expect("it is an elt-pred");
        let is_bare = self.split(path, Op::IfMarked { a, when: false, target: Pc::NONE });
        self.choose(
            is_bare,
            |this, path| this.interpret(path, subject, whole),
            |this, path| this.scan(path, subject, element, 0),
        )
    }

    /// How many elements were put here in front of a list that is known to pass `whole`, if they are few.
    fn unproved_elements(&mut self, mut list: Fact, whole: Pred) -> Option<usize> {
        for count in 1..=usize::from(FEW) {
            list = self.parts(list)?.1;
            if self.proves_of_tail(list, whole) {
                return Some(count);
            }
        }
        None
    }

    /// Whether each element of a list's tail passes. It is not enough that the tail does, by a mark of its own.
    fn proves_of_tail(&mut self, tail: Fact, whole: Pred) -> bool {
        if self.rt.list_shapes_are_honest() {
            return self.proves(tail, whole);
        }
        let element = whole.list_parts(&self.rt.heap).and_then(|(_, rest)| rest).expect("it is an elt-pred");
        tail.is_list() && tail.elements.proves(self.rt, element)
    }

    /// Tests each element up to the end, or to a pair with any of `bits`, which it leaves in the spare slot.
    fn scan(&mut self, mut path: Path, subject: Subject, element: Pred, bits: u32) -> Split {
        let (rest, item, accepted) =
            (subject.spare, subject.spare.plus(1), self.rt.accepted_kinds(element).0 as u32);
        let elements = self.fact(&path, subject.value).elements;
        self.move_all(&mut path, [(rest, subject.value)], item);
        self.facts.set(&mut path.facts, rest, Fact::list_of(elements));
        self.restartable(|this| {
            let head = this.graph.label(&mut path.openings);
            let openings = this.emit(&mut path, Op::Scan { a: rest, accepted, bits, target: Pc::NONE });
            let ended = path.branch(openings);
            this.element(&mut path, Place::Slot(rest), 0, item, item);
            let (passed, failed) = this.test(path, subject.part(item), element);
            if let Some(mut path) = passed {
                this.emit(&mut path, Op::Cdr { to: rest, a: rest });
                this.go_back(path, head);
            }
            (Some(ended), failed)
        })
    }
}
