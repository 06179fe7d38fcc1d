//! The collector: precise mark and sweep in two generations, with its own work list.
//!
//! Whatever survives a collection is old. A minor collection takes all that is old to be live, and
//! traces from the roots and from what has been written since. A major one starts afresh. It is due
//! when the old generation has doubled, so the total cost is linear in the work.

use super::object::Object;
use super::value::Storage;
use super::{Heap, MarkSet, Tag, Value};

/// Small enough to stay in the processor's cache, large enough to make collections rare.
const LEAST_ALLOWANCE: usize = 2 << 20;
const MOST_NURSERY: usize = 16 << 20;

/// Old garbage is freed by the time that this many times the heap has been allocated.
const MOST_TURNOVER: usize = 32;

/// The values found live whose contents have not been looked at yet.
#[derive(Default)]
pub struct Tracer {
    pending: Vec<Value>,
    last_common: Option<Value>,
    is_major: bool,
    wipes_checks: bool,
    code: Vec<u32>,
}

impl Tracer {
    /// Has every block forget the checks that it remembers. Call it before `Heap::trace`, and only
    /// in a major collection.
    pub fn wipe_checks(&mut self) {
        debug_assert!(self.is_major);
        self.wipes_checks = true;
    }

    pub fn is_major(&self) -> bool {
        self.is_major
    }

    #[inline]
    pub fn value(&mut self, value: impl Into<Value>) {
        let value = value.into();
        if value.storage() != Storage::Immediate {
            self.pending.push(value);
        }
    }

    /// The same, for a value that very many objects name in a row, such as the source of their spans.
    #[inline]
    pub fn common(&mut self, value: Value) {
        if self.last_common.replace(value) != Some(value) {
            self.value(value);
        }
    }

    /// Notes a place in the code, whose owner only the machine can name.
    #[inline]
    pub fn code(&mut self, place: u32) {
        if self.code.last() != Some(&place) {
            self.code.push(place);
        }
    }

    pub fn take_code(&mut self) -> Vec<u32> {
        std::mem::take(&mut self.code)
    }

    pub fn values(&mut self, values: impl IntoIterator<Item = impl Into<Value>>) {
        values.into_iter().for_each(|value| self.value(value));
    }
}

impl From<&Value> for Value {
    fn from(value: &Value) -> Value {
        *value
    }
}

pub(super) struct Pacing {
    live_bytes: usize,
    object_growth: usize,
    allowance: usize,
    /// The young bytes that survived the last minor collection.
    survivors: usize,
    collections: u64,
    /// What was live after the last major collection, and what has been allocated since.
    major_bytes: usize,
    turnover: usize,
    /// Whether the present or the latest collection is a major one.
    is_major: bool,
    wants_major: bool,
    /// The bytes of the old objects that the present collection has had to trace again.
    retraced_bytes: usize,
}

impl Default for Pacing {
    fn default() -> Pacing {
        Pacing {
            live_bytes: 0,
            object_growth: 0,
            allowance: LEAST_ALLOWANCE,
            survivors: 0,
            collections: 0,
            major_bytes: 0,
            turnover: 0,
            is_major: false,
            wants_major: false,
            retraced_bytes: 0,
        }
    }
}

impl Heap {
    /// Counts memory that an existing object, or a table beside the heap, has taken.
    #[inline]
    pub fn note_growth(&mut self, bytes: usize) {
        self.pacing.object_growth += bytes;
    }

    pub(super) fn note_release(&mut self, bytes: usize) {
        self.pacing.object_growth = self.pacing.object_growth.saturating_sub(bytes);
    }

    #[inline]
    pub fn collection_is_due(&self) -> bool {
        self.young_bytes() > self.pacing.allowance
    }

    /// The bytes allocated since a collection fell due. They are the work of the running primitive.
    #[inline]
    pub fn overdue_bytes(&self) -> usize {
        self.young_bytes().saturating_sub(self.pacing.allowance)
    }

    /// The bytes that have been allocated since the last collection.
    #[inline]
    pub fn young_bytes(&self) -> usize {
        self.pacing.object_growth + self.arena.bytes_handed_out()
    }

    /// Makes the next collection a major one.
    pub fn want_major(&mut self) {
        self.pacing.wants_major = true;
    }

    /// Whether the present or the latest collection is a major one.
    pub fn collection_is_major(&self) -> bool {
        self.pacing.is_major
    }

    /// The bytes that survived the last collection. After a minor one, that includes old garbage.
    pub fn live_bytes(&self) -> usize {
        self.pacing.live_bytes
    }

    /// How many collections there have been. A cache that traces nothing is good for one count.
    #[inline]
    pub fn collections(&self) -> u64 {
        self.pacing.collections
    }

    /// Starts a collection. Next come `trace` for the roots, `is_live` for weak tables, and `sweep`.
    pub fn begin_collection(&mut self) -> Tracer {
        let Pacing { live_bytes, major_bytes, turnover, wants_major, .. } = self.pacing;
        let is_major = wants_major
            || live_bytes > 2 * major_bytes + LEAST_ALLOWANCE
            || turnover / MOST_TURNOVER > live_bytes + LEAST_ALLOWANCE;
        (self.pacing.is_major, self.pacing.wants_major) = (is_major, false);
        self.arena.begin_collection(is_major);
        let mut tracer = Tracer { is_major, ..Tracer::default() };
        tracer.values(self.arena.written.drain(..).map(|place| self.arena.words[place as usize]));
        self.pacing.retraced_bytes = self.objects.begin_collection(&mut tracer);
        self.marks.trace(&mut tracer);
        if is_major {
            self.late_marks.clear();
            // A symbol can be had again by its name, and must still bear its marks then.
            tracer.values(self.symbols.values().filter(|&&symbol| self.mark_set(symbol) != MarkSet::EMPTY));
        }
        tracer.values(self.late_marks.drain(..));
        tracer
    }

    /// Finds all that the tracer's values keep alive, and says whether that includes any code.
    pub fn trace(&mut self, tracer: &mut Tracer) -> bool {
        while let Some(value) = tracer.pending.pop() {
            let marks = match value.storage() {
                Storage::Arena => self.trace_block(value, tracer),
                _ => self.objects.trace(value, tracer),
            };
            if marks != 0 {
                tracer.value(MarkSet(marks).block());
            }
        }
        !tracer.code.is_empty()
    }

    /// Gives the place of the block's mark set, unless the block had been reached already.
    #[inline]
    fn trace_block(&mut self, block: Value, tracer: &mut Tracer) -> u32 {
        if self.arena.is_live(block.place()) {
            return 0;
        }
        let fields = if block.has_tag(Tag::ARRAY) { self.array(block) } else { self.fields(block) };
        let size = fields.len() + 1;
        if !block.has_tag(Tag::STRING) {
            // In reverse, so that a long list's elements do not pile up behind its tail.
            for &field in fields.iter().rev() {
                match field.storage() {
                    Storage::Immediate => {}
                    Storage::Arena if self.arena.is_live(field.place()) => {}
                    _ => tracer.pending.push(field),
                }
            }
        } else if let Some(buffer) = self.buffer_of(block) {
            tracer.value(buffer);
        }
        self.arena.set_live(block.place(), size);
        if block.has_tag(Tag::CLOSURE) {
            tracer.value(self.function_of(block));
        } else if tracer.wipes_checks && block.remembers_checks() {
            self.set_extra(block, 0);
        }
        self.arena.words[block.place()].0 as u32
    }

    /// The values that this one refers to. Those of an object leave out the immediate ones.
    pub fn referents(&self, value: Value) -> Vec<Value> {
        let mut tracer = Tracer::default();
        match (value.storage(), self.object(value)) {
            (Storage::Arena, _) if value.has_tag(Tag::ARRAY) => tracer.pending.extend(self.array(value)),
            (Storage::Arena, _) if !value.has_tag(Tag::STRING) => tracer.pending.extend(self.fields(value)),
            (_, Some(Object::Managed(object))) => object.trace(&mut tracer),
            _ => {}
        }
        tracer.pending
    }

    /// Whether tracing has reached `value`. Only meaningful during a collection.
    pub fn is_live(&self, value: impl Into<Value>) -> bool {
        let value = value.into();
        match value.storage() {
            Storage::Immediate => true,
            Storage::Arena => self.arena.is_live(value.place()),
            Storage::Object => self.objects.get(value).live,
        }
    }

    /// Frees what tracing did not reach. `stack_bytes` also had to be traced, and `limit` bounds
    /// it and the heap together. With `poison`, a missed root shows at once.
    pub fn sweep(&mut self, stack_bytes: usize, limit: usize, poison: bool) {
        let mut additions = std::mem::take(&mut self.marks.additions);
        additions.retain(|_, set| self.is_live(set.block()));
        self.marks.additions = additions;
        let (young_bytes, is_major) = (self.young_bytes(), self.pacing.is_major);
        let symbols = &mut self.symbols;
        let object_bytes = self.objects.sweep(is_major, |symbol, name| {
            if symbols.get(name) == Some(&symbol) {
                symbols.remove(name);
            }
        });
        let live_bytes = self.arena.end_collection(poison) + object_bytes;
        // Even a minor collection walks K, the bitmaps, and weak tables that grow with the objects.
        let fixed_cost =
            4 * (stack_bytes + self.pacing.retraced_bytes) + live_bytes / 8 + self.objects.len() * 128;
        // Where much survives, more of it is given the time to die.
        let survivors =
            if is_major { self.pacing.survivors } else { live_bytes.saturating_sub(self.pacing.live_bytes) };
        let wanted = fixed_cost.max((8 * survivors).min(MOST_NURSERY).min(limit / 16).max(LEAST_ALLOWANCE));
        // Near the limit, collections must not come back to back.
        let allowance = wanted.min(limit.saturating_sub(live_bytes + stack_bytes).max(limit / 8));
        self.arena.choose_gaps(allowance, (3 * live_bytes + 4 * allowance).min(limit / 2));
        self.pacing = Pacing {
            live_bytes,
            object_growth: 0,
            allowance,
            survivors,
            collections: self.pacing.collections + 1,
            major_bytes: if is_major { live_bytes } else { self.pacing.major_bytes },
            turnover: if is_major { 0 } else { self.pacing.turnover + young_bytes },
            ..self.pacing
        };
    }
}
