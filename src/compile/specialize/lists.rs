//! The list primitives that have PRIMs, and what they say of elements.

use super::calls::Call;
use super::{Path, Specializer};
use crate::code::{Op, Slot};
use crate::compile::facts::{Fact, Origin, Shape};
use crate::compile::unit::Place;
use crate::heap::{Kind, Kinds, Value};
use crate::model::Intrinsic;

const LIST: Kinds = Kinds::of(Kind::List);
/// A longer list, or a further element, is left to the primop.
const LONGEST: usize = 16;

impl Specializer<'_> {
    /// The value of the call, if it is one that has PRIMs.
    pub(super) fn list_operation(&mut self, name: Intrinsic, call: Call, path: &mut Path) -> Option<Place> {
        let to = self.result_slot(call.id, call.next, call.base);
        Some(match (name, call.args) {
            (Intrinsic::Car, &[list]) => self.element(path, list, 0, call.base, to),
            (Intrinsic::Cadr, &[list]) => self.element(path, list, 1, call.base, to),
            (Intrinsic::Caddr, &[list]) => self.element(path, list, 2, call.base, to),
            (Intrinsic::ListRef, &[list, Place::Constant(index)]) => {
                let index = index.as_fixnum().filter(|index| (0..LONGEST as i64).contains(index))?;
                self.element(path, list, index as u8, call.base, to)
            }
            (Intrinsic::Cdr, &[list]) => self.cdr(path, list, call.base, to),
            (Intrinsic::Cddr, &[list]) => {
                let rest = self.cdr(path, list, call.base, call.base);
                self.cdr(path, rest, call.base, to)
            }
            (Intrinsic::Cons, &[item, list]) => self.cons(path, item, list, call.spare(), to),
            (Intrinsic::List, items) if items.len() <= LONGEST => self.list(path, items, call.spare(), to),
            _ => return None,
        })
    }

    /// A new list in `to`. It uses three slots from `spare` up.
    pub(super) fn list(&mut self, path: &mut Path, items: &[Place], spare: Slot, to: Slot) -> Place {
        items.iter().enumerate().rev().fold(Place::Constant(Value::NIL), |list, (index, &item)| {
            self.cons(path, item, list, spare.plus(1), if index == 0 { to } else { spare })
        })
    }

    pub(super) fn cdr(&mut self, path: &mut Path, list: Place, spare: Slot, to: Slot) -> Place {
        let (fact, a) = (self.tail_of(self.fact(path, list)), self.slot_of(path, list, spare));
        self.assume_kinds(path, list, LIST);
        self.produce(path, Op::Cdr { to, a }, to, fact)
    }

    pub(super) fn element(
        &mut self,
        path: &mut Path,
        list: Place,
        index: u8,
        spare: Slot,
        to: Slot,
    ) -> Place {
        let (fact, a) =
            (self.element_of(self.fact(path, list), index.into()), self.slot_of(path, list, spare));
        self.assume_kinds(path, list, LIST);
        let item = self.produce(
            path,
            if index == 0 { Op::Car { to, a } } else { Op::Element { to, a, index } },
            to,
            fact,
        );
        if index == 0 && to != a {
            path.facts.head = Some((to, a));
        }
        item
    }

    /// What is true of each element of `list`, and of `item`.
    pub(super) fn elements_with(&mut self, item: Fact, list: Fact) -> Shape {
        let kept = list.elements.pred.filter(|&pred| self.proves(item, pred));
        let joined = list.elements.join(item.own, self.rt);
        Shape { pred: kept.or(joined.pred), ..joined }
    }

    fn cons(&mut self, path: &mut Path, item: Place, list: Place, spare: Slot, to: Slot) -> Place {
        let (first, rest) = (self.fact(path, item), self.fact(path, list));
        let elements = self.elements_with(first, rest);
        let (a, b) = (self.slot_of(path, item, spare), self.slot_of(path, list, spare.plus(1)));
        self.assume_kinds(path, list, LIST);
        let origin = Origin::Pair(self.facts.add(first), self.facts.add(self.fact(path, list)));
        self.produce(path, Op::Cons { to, a, b }, to, Fact { origin, ..Fact::list_of(elements) })
    }

    /// `member` in a constant list of symbols, which `equal?` compares by their words.
    pub(super) fn member(&mut self, call: Call, path: Path, wanted: Place, list: Value) -> Option<Path> {
        let heap = &self.rt.heap;
        let tails: Vec<Value> =
            std::iter::successors(Some(list), |&tail| Some(heap.pair(tail)?.1)).take(LONGEST).collect();
        let Some((_, pairs)) = tails.split_last().filter(|(end, pairs)| {
            end.is_empty_list() && pairs.iter().all(|&pair| heap.field(pair, 0).kind() == Kind::Symbol)
        }) else {
            return Some(path);
        };
        let mut unmatched = Some(path);
        for &pair in pairs {
            let Some(path) = unmatched else { break };
            let (found, other) = self.split_on_identity(path, wanted, self.rt.heap.field(pair, 0));
            found.into_iter().for_each(|path| self.pass(call.id, call.next, path, Place::Constant(pair)));
            unmatched = other;
        }
        self.pass_truth(call.id, call.next, (None, unmatched));
        None
    }
}
