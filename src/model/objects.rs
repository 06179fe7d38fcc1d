//! Objects, whose fields are added at run time, and the shapes (hidden classes) that name the fields.
//!
//! An object is a block of its shape, its slots and its class. Objects that were given the same names
//! in the same order share a shape, so a site that has seen a shape knows the slot without a search.
//!
//! ```text
//! EMPTY --x--> {x: 0} --y--> {x: 0, y: 1}      one table serves this whole line of shapes
//!                 \----z--> {x: 0, z: 1}      and a branch copies it
//! ```

use rustc_hash::FxHashMap;

use super::{Core, Failure, FailureKind, Fallible};
use crate::heap::arena::MAX_FIELDS;
use crate::heap::{Heap, Managed, Tag, Tracer, Value};

pub const OBJECT_SHAPE: usize = 0;
/// An internal block, with room for at least the shape's fields.
pub const OBJECT_SLOTS: usize = 1;
pub const OBJECT_CLASS: usize = 2;

/// The shape of an object with no fields.
const EMPTY: Value = Value::small(0);
const VACANT: Value = Value::small(0);
const LEAST_SLOTS: usize = 4;
/// One instance with very many fields must not make every later one of its class as large.
const MOST_EXPECTED_SLOTS: usize = 32;
/// An entry of a hash table, with the room that the table leaves free.
const ENTRY_BYTES: usize = 2 * size_of::<(Value, Value, Value)>();

#[derive(Clone, Copy)]
struct Shape {
    /// The shape without the last field, and that field's name.
    previous: Value,
    name: Value,
    count: usize,
    /// A `SlotTable`, of which only the slots under `count` are this shape's.
    table: Value,
}

impl Managed for Shape {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.values([self.previous, self.name, self.table]);
    }

    fn owned_bytes(&self) -> usize {
        ENTRY_BYTES
    }
}

struct SlotTable(FxHashMap<Value, usize>);

impl Managed for SlotTable {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.0.keys());
    }

    fn owned_bytes(&self) -> usize {
        self.0.len() * ENTRY_BYTES
    }
}

/// The shape that adding a name to a shape gives. Weak.
#[derive(Default)]
pub struct Transitions(FxHashMap<(Value, Value), Value>);

impl Transitions {
    pub fn forget_dead(&mut self, heap: &Heap) {
        self.0.retain(|_, shape| heap.is_live(*shape));
        self.0.shrink_to(self.0.len() * 2);
    }
}

/// The slot that objects of this shape keep the field `name` in, if they have it.
#[inline]
pub fn slot_in(heap: &Heap, shape: Value, name: Value) -> Option<usize> {
    let shape: &Shape = heap.try_get(shape)?;
    heap.get::<SlotTable>(shape.table).0.get(&name).copied().filter(|&slot| slot < shape.count)
}

/// The name and the value of each field, the latest first.
pub fn object_fields(heap: &Heap, object: Value) -> impl Iterator<Item = (Value, Value)> {
    let slots = heap.field(object, OBJECT_SLOTS);
    let latest = heap.try_get::<Shape>(heap.field(object, OBJECT_SHAPE));
    std::iter::successors(latest, |shape| heap.try_get(shape.previous))
        .map(move |shape| (shape.name, heap.field(slots, shape.count - 1)))
}

impl Core {
    /// A class that is an object remembers, in its header, how many slots its instances have needed.
    #[inline]
    pub fn new_object(&mut self, class: Value) -> Value {
        let expected = if class.has_tag(Tag::OBJECT) { self.heap.extra(class) as usize } else { 0 };
        let vacant = &[VACANT; MOST_EXPECTED_SLOTS][..expected.max(LEAST_SLOTS)];
        let slots = self.heap.new_block(Tag::INTERNAL_BLOCK, 0, vacant);
        self.heap.new_block(Tag::OBJECT, 0, &[EMPTY, slots, class])
    }

    /// An object that also holds values which no program can reach.
    pub fn new_object_holding(&mut self, class: Value, hidden: &[Value]) -> Value {
        let slots = self.heap.new_block(Tag::INTERNAL_BLOCK, 0, &[]);
        self.heap.new_block(Tag::OBJECT, 0, &[&[EMPTY, slots, class], hidden].concat())
    }

    #[inline]
    pub fn object_ref(&self, object: Value, name: Value) -> Option<Value> {
        let slot = slot_in(&self.heap, self.heap.field(object, OBJECT_SHAPE), name)?;
        Some(self.heap.field(self.heap.field(object, OBJECT_SLOTS), slot))
    }

    #[inline]
    pub fn object_set(&mut self, object: Value, name: Value, value: Value) -> Fallible<()> {
        let slot = match slot_in(&self.heap, self.heap.field(object, OBJECT_SHAPE), name) {
            Some(slot) => slot,
            None => self.add_field(object, name)?,
        };
        self.heap.set_field(self.heap.field(object, OBJECT_SLOTS), slot, value);
        Ok(())
    }

    /// The object gets the shape that it would have had without the field.
    pub fn object_remove(&mut self, object: Value, name: Value) -> Fallible<()> {
        let mut shape = self.heap.field(object, OBJECT_SHAPE);
        let Some(slot) = slot_in(&self.heap, shape, name) else { return Ok(()) };
        let later: Vec<_> = object_fields(&self.heap, object).take_while(|field| field.0 != name).collect();
        self.meter.charge(2 * later.len())?;
        for _ in 0..=later.len() {
            shape = self.heap.get::<Shape>(shape).previous;
        }
        let shape = later.iter().rev().try_fold(shape, |shape, &(name, _)| self.shape_with(shape, name))?;
        let slots = self.heap.field(object, OBJECT_SLOTS);
        for (offset, value) in later.iter().rev().map(|field| field.1).chain([VACANT]).enumerate() {
            self.heap.set_field(slots, slot + offset, value);
        }
        self.heap.set_field(object, OBJECT_SHAPE, shape);
        Ok(())
    }

    /// Gives the new field's slot.
    fn add_field(&mut self, object: Value, name: Value) -> Fallible<usize> {
        let shape = self.shape_with(self.heap.field(object, OBJECT_SHAPE), name)?;
        let count = self.heap.get::<Shape>(shape).count;
        if count > self.heap.field(object, OBJECT_SLOTS).field_count() {
            self.make_room(object, count)?;
        }
        self.heap.set_field(object, OBJECT_SHAPE, shape);
        Ok(count - 1)
    }

    #[cold]
    fn make_room(&mut self, object: Value, count: usize) -> Fallible<()> {
        if count > MAX_FIELDS {
            let text = format!("an object can have at most {MAX_FIELDS} fields");
            return Err(Failure::new(FailureKind::Range, text));
        }
        let room = (count + count / 2).clamp(LEAST_SLOTS, MAX_FIELDS);
        self.afford_list(room)?;
        let mut slots = self.heap.fields(self.heap.field(object, OBJECT_SLOTS)).to_vec();
        slots.resize(room, VACANT);
        let slots = self.heap.new_block(Tag::INTERNAL_BLOCK, 0, &slots);
        self.heap.set_field(object, OBJECT_SLOTS, slots);
        let class = self.heap.field(object, OBJECT_CLASS);
        if class.has_tag(Tag::OBJECT) {
            self.heap.set_extra(class, room.min(MOST_EXPECTED_SLOTS) as u32);
        }
        Ok(())
    }

    /// The shape that adding `name`, which it lacks, to `previous` gives.
    pub fn shape_with(&mut self, previous: Value, name: Value) -> Fallible<Value> {
        if let Some(&shape) = self.transitions.0.get(&(previous, name)) {
            return Ok(shape);
        }
        let earlier = self.heap.try_get::<Shape>(previous).copied();
        let slot = earlier.map_or(0, |shape| shape.count);
        let table = match earlier {
            Some(Shape { table, .. }) if self.heap.get::<SlotTable>(table).0.len() == slot => table,
            _ => self.copy_table(earlier)?,
        };
        self.heap.get_mut::<SlotTable>(table).0.insert(name, slot);
        self.heap.note_growth(ENTRY_BYTES);
        let shape = self.heap.manage(Tag::INTERNAL, Shape { previous, name, count: slot + 1, table });
        self.transitions.0.insert((previous, name), shape);
        Ok(shape)
    }

    fn copy_table(&mut self, shape: Option<Shape>) -> Fallible<Value> {
        self.meter.charge(shape.map_or(0, |shape| shape.count))?;
        let line = std::iter::successors(shape, |shape| self.heap.try_get(shape.previous).copied());
        let table = SlotTable(line.map(|shape| (shape.name, shape.count - 1)).collect());
        Ok(self.heap.manage(Tag::INTERNAL, table))
    }
}
