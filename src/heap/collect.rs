//! The collector: precise mark and sweep, with its own work list.
//!
//! A collection is due when as much has been allocated as was live after the last one, so the
//! total cost is linear in the work.

use super::object::Object;
use super::value::Storage;
use super::{Heap, MarkSet, Tag, Value};

/// Small enough to stay in the processor's cache, large enough to make collections rare.
const LEAST_ALLOWANCE: usize = 2 << 20;

/// The values found live whose contents have not been looked at yet.
#[derive(Default)]
pub struct Tracer {
    pending: Vec<Value>,
    last_common: Option<Value>,
    wipes_pairs: bool,
    code: Vec<u32>,
}

impl Tracer {
    /// Has every live pair forget the elt-preds that it remembers. Call it before `Heap::trace`.
    pub fn wipe_pairs(&mut self) {
        self.wipes_pairs = true;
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
    traced_object_bytes: usize,
    object_growth: usize,
    allowance: usize,
    collections: u64,
}

impl Default for Pacing {
    fn default() -> Pacing {
        Pacing {
            live_bytes: 0,
            traced_object_bytes: 0,
            object_growth: 0,
            allowance: LEAST_ALLOWANCE,
            collections: 0,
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
        self.pacing.object_growth + self.arena.bytes_handed_out() > self.pacing.allowance
    }

    /// The bytes that were live after the last collection.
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
        self.arena.begin_collection();
        let mut tracer = Tracer::default();
        self.marks.trace(&mut tracer);
        // A symbol can be had again by its name, and must still bear its marks then.
        tracer.values(self.symbols.values().filter(|&&symbol| self.mark_set(symbol) != MarkSet::EMPTY));
        tracer
    }

    /// Finds all that the tracer's values keep alive, and says whether that includes any code.
    pub fn trace(&mut self, tracer: &mut Tracer) -> bool {
        while let Some(value) = tracer.pending.pop() {
            let marks = if value.storage() == Storage::Arena {
                if self.arena.is_live(value.place()) {
                    continue;
                }
                self.arena.set_live(value.place(), value.field_count() + 1);
                // In reverse, so that a long list's elements do not pile up behind its tail.
                tracer.values(self.fields(value).iter().rev());
                if value.has_tag(Tag::CLOSURE) {
                    tracer.value(self.function_of(value));
                } else if tracer.wipes_pairs && value.is_pair() {
                    self.set_extra(value, 0);
                }
                self.arena.words[value.place()].0 as u32
            } else {
                let entry = self.objects.get_mut(value);
                if std::mem::replace(&mut entry.live, true) {
                    continue;
                }
                // Measured now, since by the sweep it will have left the processor's cache.
                self.pacing.traced_object_bytes += entry.object.bytes();
                match &entry.object {
                    Object::Vector(vector) => {
                        tracer.value(vector.pred);
                        tracer.values(&vector.items);
                    }
                    Object::Managed(object) => object.trace(tracer),
                    _ => {}
                }
                entry.marks
            };
            if marks != 0 {
                tracer.value(MarkSet(marks).block());
            }
        }
        !tracer.code.is_empty()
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
        let mut symbols = std::mem::take(&mut self.symbols);
        symbols.retain(|_, symbol| self.is_live(*symbol));
        self.symbols = symbols;
        let mut additions = std::mem::take(&mut self.marks.additions);
        additions.retain(|_, set| self.is_live(set.block()));
        self.marks.additions = additions;

        let live_bytes = self.arena.end_collection(poison) + self.pacing.traced_object_bytes;
        self.objects.0.retain(|_, entry| std::mem::take(&mut entry.live));
        let traced = live_bytes + stack_bytes;
        // A sweep visits empty slots too, and near the limit collections must not come back to back.
        // A deep K is slow to trace for its size.
        let wanted = (traced + 2 * stack_bytes).max(LEAST_ALLOWANCE).max(self.objects.0.capacity() * 16);
        let allowance = wanted.min(limit.saturating_sub(traced).max(limit / 8));
        let collections = self.pacing.collections + 1;
        self.pacing = Pacing { live_bytes, allowance, collections, ..Pacing::default() };
    }
}
