//! The part of a walk that looks into a dict: first at the keys that the shape names, and then, node
//! by node, at the other entries. Versions of a dict share nodes, and each node remembers its answer.

use super::memory::Fact;
use super::walk::{Frame, Move, Walk};
use crate::heap::{Heap, Kinds, Value};
use crate::model::{Dict, DictNode, Entry, Fallible, Field, Pred};
use crate::pred::Engine;

impl Engine {
    /// The field of a dict shape that has the key of this entry.
    pub(in crate::pred) fn field_for(&self, shape: Pred, entry: Entry) -> Fallible<Option<Field>> {
        let (fields, ..) = shape.dict_parts(&self.heap);
        if fields.is_empty() {
            return Ok(None);
        }
        let key = self.preds.interned.find_constant(self, entry.hash.into(), entry.key)?;
        self.meter.charge(key.map_or(0, |_| fields.len() / 16))?;
        Ok(key.and_then(|key| fields.iter().copied().find(|field| field.key == key)))
    }

    /// For compiled code: a list of the first bucket that lacks `bit`, and then those of its keys and values
    /// that need a test. With none, the empty list. A node that needs no test gets the bit.
    /// The keys and values of the `accepted` kinds need none. It recurs only as deep as a trie can be.
    pub fn unchecked_entries(
        &mut self,
        node: DictNode,
        shape: Pred,
        bit: u32,
        accepted: [Kinds; 2],
    ) -> Fallible<Value> {
        self.meter.charge(1)?;
        let lacks_bit = |heap: &Heap, node: DictNode| heap.extra(node.block()) & bit == 0;
        if !lacks_bit(&self.heap, node) {
            return Ok(Value::NIL);
        }
        let mut next = 0;
        while let Some((index, child)) =
            node.child_from(&self.heap, next, |child| lacks_bit(&self.heap, child))
        {
            let found = self.unchecked_entries(child, shape, bit, accepted)?;
            if found != Value::NIL {
                return Ok(found);
            }
            next = index + 1;
        }
        let (mut found, mut has_fields) = (Value::NIL, None);
        let count = node.entries(&self.heap).len();
        for position in (0..count).rev() {
            let entry = node.entry(&self.heap, position);
            if entry.key.is_in(accepted[0]) && entry.value.is_in(accepted[1]) {
                continue;
            }
            let has_fields = *has_fields.get_or_insert_with(|| !shape.dict_parts(&self.heap).0.is_empty());
            if !has_fields || self.field_for(shape, entry)?.is_none() {
                found = self.heap.cons(entry.value, found);
                found = self.heap.cons(entry.key, found);
            }
        }
        if found != Value::NIL {
            return Ok(self.heap.cons(node.block(), found));
        }
        let extra = self.heap.extra(node.block());
        self.heap.set_extra(node.block(), extra | bit);
        Ok(Value::NIL)
    }
}

impl Walk {
    /// Sees that the keys are right before any value-pred's function runs, as a list's length is.
    pub(super) fn open_dict(&mut self, rt: &mut Engine, shape: Pred, dict: Value) -> Fallible<Move> {
        let (fields, _, values) = shape.dict_parts(&rt.heap);
        rt.meter.charge(fields.len())?;
        let (mut present, mut passed) = (0, 0);
        for (index, field) in fields.iter().enumerate() {
            let value = rt.dict_ref(dict, field.key_value(&rt.heap))?;
            present += usize::from(value.is_some());
            match value.map_or(Some(field.is_optional), |value| rt.cached_answer(field.pred, value)) {
                Some(false) if value.is_none() || passed == index => return Ok(Move::Answer(false)),
                Some(true) if passed == index => passed += 1,
                _ => {}
            }
        }
        let has_others = present < Dict::known(dict).size(&rt.heap);
        if has_others && values == rt.preds.bottom {
            return Ok(Move::Answer(false));
        }
        self.next_field(rt, shape, dict, passed, has_others)
    }

    pub(super) fn next_field(
        &mut self,
        rt: &mut Engine,
        shape: Pred,
        dict: Value,
        first: usize,
        has_others: bool,
    ) -> Fallible<Move> {
        let (fields, keys, values) = shape.dict_parts(&rt.heap);
        for (index, &field) in fields.iter().enumerate().skip(first) {
            if let Some(value) = rt.dict_ref(dict, field.key_value(&rt.heap))? {
                return self.descend(
                    rt,
                    Frame::Fields { shape, dict, next: index + 1, has_others },
                    field.pred,
                    value,
                );
            }
        }
        if !has_others || [keys, values] == [rt.preds.top; 2] {
            return Ok(Move::Answer(true));
        }
        Ok(self.open_node(rt, shape, Dict::known(dict).root(&rt.heap)))
    }

    fn open_node(&mut self, rt: &mut Engine, shape: Pred, node: DictNode) -> Move {
        let ticket = self.tickets.take(rt, Fact::Entries(shape));
        if let Some(answer) = ticket.recall(rt, node.block()) {
            return Move::Answer(answer);
        }
        self.frames.extend([Frame::Remember(ticket, node.block()), Frame::Entries { shape, node, next: 0 }]);
        Move::Answer(true)
    }

    /// `first` counts through a branch's children, or through a bucket's keys and values in turn.
    pub(super) fn next_in_node(
        &mut self,
        rt: &mut Engine,
        shape: Pred,
        node: DictNode,
        first: usize,
    ) -> Fallible<Move> {
        rt.meter.charge(1)?;
        let child = node.children(&rt.heap).nth(first);
        if let Some(child) = child {
            self.frames.push(Frame::Entries { shape, node, next: first + 1 });
            return Ok(self.open_node(rt, shape, child));
        }
        let (_, keys, values) = shape.dict_parts(&rt.heap);
        for next in first.. {
            let Some(entry) = node.entries(&rt.heap).nth(next / 2) else { break };
            let (pred, value) =
                if next.is_multiple_of(2) { (keys, entry.key) } else { (values, entry.value) };
            if rt.cached_answer(pred, value) != Some(true) && rt.field_for(shape, entry)?.is_none() {
                return self.descend(rt, Frame::Entries { shape, node, next: next + 1 }, pred, value);
            }
        }
        Ok(Move::Answer(true))
    }
}
