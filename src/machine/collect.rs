//! Safe points, and the machine's roots.

use rustc_hash::FxHashMap;

use super::Vm;
use super::stack::{Frame, VACANT};
use crate::code::{Pc, Slot};
use crate::compile::LARGEST_SEARCHED;
use crate::heap::{Kind, Tag, Value};
use crate::model::{Failure, Fallible};

/// Allocation is work too, so no primitive can make something large for nothing.
const ALLOCATED_BYTES_PER_STEP: usize = 512;

impl Vm {
    #[inline]
    pub(super) fn is_short_of_memory(&self) -> bool {
        let heap = &self.rt.heap;
        heap.collection_is_due() || heap.live_bytes() + self.stack.bytes() > self.rt.meter.memory_limit()
    }

    #[inline]
    fn must_collect(&self) -> bool {
        self.is_short_of_memory() || self.options.collect_always
    }

    /// Collects if it is time. Of the running frame, the first `slots` are in use.
    #[inline]
    pub(super) fn safe_point(&mut self, slots: usize) -> Fallible<()> {
        if self.must_collect() { self.collect(slots, Pc::NONE) } else { Ok(()) }
    }

    /// The same, at the head of a loop or at an entry: see `Request::Arrive`.
    #[inline]
    pub(super) fn safe_point_in_code(&mut self, pc: Pc, turned_at: Pc) -> Fallible<()> {
        if !self.must_collect() {
            return Ok(());
        }
        let unit = self.unit_at(pc);
        let live = match turned_at {
            Pc::NONE => unit.live_at_entry(&self.rt.heap, pc),
            turn => unit.live_after(turn),
        };
        let slots = live.last().map_or(0, |last| last.index() + 1);
        vacate(self.stack.slots(slots), &live);
        self.collect(slots, pc).inspect_err(|_| self.call_site = pc)
    }

    #[cold]
    pub(super) fn collect(&mut self, slots: usize, running: Pc) -> Fallible<()> {
        self.rt.meter.count(self.rt.heap.young_bytes() / ALLOCATED_BYTES_PER_STEP);
        self.vacate_dead_slots();
        self.stack.slots(slots);
        if self.options.collect_always && self.rt.heap.collections().is_multiple_of(4) {
            self.rt.heap.want_major();
        }
        let mut bytes = self.collect_once(slots, running);
        // Only a major collection can tell that the limit has really been reached.
        if bytes > self.rt.meter.memory_limit() && !self.rt.heap.collection_is_major() {
            self.rt.heap.want_major();
            bytes = self.collect_once(slots, running);
        }
        self.rt.meter.admit(bytes)
    }

    /// The next program is read before any safe point, so what a stopped run leaves must not crowd it out.
    pub(super) fn make_room_for_next_run(&mut self, failure: Box<Failure>) -> Box<Failure> {
        if self.rt.reserve(self.rt.meter.memory_limit() / 2).is_ok() {
            return failure;
        }
        let kept = self.rt.heap.manage_boxed(Tag::of(Kind::Failure), failure);
        self.stack.slots(1)[0] = kept;
        self.rt.heap.want_major();
        self.collect_once(1, Pc::NONE);
        Box::new(self.rt.heap.get::<Failure>(kept).clone())
    }

    /// Gives the bytes that survive.
    fn collect_once(&mut self, slots: usize, running: Pc) -> usize {
        let stack = &mut self.stack;
        // Slots above the top would come to hold freed values, so they are dropped.
        stack.trim(stack.base + slots);

        let mut tracer = self.rt.heap.begin_collection();
        stack.trace(&mut tracer);
        self.threads.trace(&mut tracer);
        self.rt.trace(&mut tracer);
        self.libraries.trace(&mut tracer);
        tracer.code(running.0);
        tracer.code(self.call_site.0);
        while self.rt.heap.trace(&mut tracer) || self.rt.trace_definitions(&mut tracer) {
            let code = tracer.take_code();
            tracer.values(code.into_iter().map(|place| self.code.owner(Pc(place))));
        }
        self.rt.forget_dead(&mut tracer);
        self.lookups.clear();
        self.refused
            .take_if(|&mut (pred, value)| !self.rt.heap.is_live(pred) || !self.rt.heap.is_live(value));
        self.code.forget_dead(&self.rt.heap);
        let limit = self.rt.meter.memory_limit();
        self.rt.heap.sweep(stack.bytes(), limit, self.options.collect_always);
        self.rt.heap.live_bytes() + stack.bytes() + self.rt.table_bytes()
    }

    /// Clears what waiting frames will never read again, so that it keeps nothing alive.
    fn vacate_dead_slots(&mut self) {
        let mut live_at: FxHashMap<Pc, Option<Vec<Slot>>> = FxHashMap::default();
        let mut values = std::mem::take(&mut self.stack.values);
        let mut start = 0;
        let returns = self.stack.frames.iter().filter_map(|&frame| match frame {
            Frame::Return { pc, below } => Some((pc, below as usize)),
            _ => None,
        });
        // A deep K is mostly one return point over and over.
        let (mut latest, mut live) = (Pc::NONE, &None);
        for (pc, below) in returns {
            if std::mem::replace(&mut latest, pc) != pc {
                live = live_at.entry(pc).or_insert_with(|| {
                    let unit = self.unit_at(pc);
                    (unit.activations[0].cps.conts.len() <= LARGEST_SEARCHED)
                        .then(|| unit.live_after(pc.preceding()))
                });
            }
            live.iter().for_each(|live| vacate(&mut values[start..][..below], live));
            start += below;
        }
        self.stack.values = values;
    }
}

fn vacate(frame: &mut [Value], live: &[Slot]) {
    let mut live = live.iter().peekable();
    for (index, slot) in frame.iter_mut().enumerate() {
        if live.next_if(|live| live.index() == index).is_none() {
            *slot = VACANT;
        }
    }
}
