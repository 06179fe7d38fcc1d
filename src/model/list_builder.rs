//! Making a list from its front to its back, when its length is not known beforehand.

use super::{Core, Fallible};
use crate::heap::Value;

/// It changes the cdr of pairs that nobody has seen yet, so it must not outlast its primitive.
#[derive(Clone, Copy, Default)]
pub struct ListBuilder {
    /// The first pair and the last.
    ends: Option<(Value, Value)>,
}

impl ListBuilder {
    #[inline]
    pub fn push(&mut self, rt: &mut Core, item: Value) -> Fallible<()> {
        let pair = rt.heap.cons(item, Value::NIL);
        if let Some((_, last)) = self.ends {
            rt.heap.set_field(last, 1, pair);
        }
        self.ends = Some((self.ends.map_or(pair, |(first, _)| first), pair));
        rt.work(1)
    }

    pub fn finish(self) -> Value {
        self.ends.map_or(Value::NIL, |(first, _)| first)
    }
}
