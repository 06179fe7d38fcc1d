//! The names in scope during a walk over code. Each operation takes constant time for each name,
//! however deep or wide the scopes are.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::heap::Value;

#[derive(Clone, Default)]
pub struct Lexicon<T> {
    innermost: FxHashMap<Value, T>,
    /// Each name that is bound, oldest first, with what it hides.
    hidden: SmallVec<[(Value, Option<T>); 4]>,
    /// Where each open scope starts in `hidden`.
    starts: SmallVec<[usize; 4]>,
}

impl<T: Copy> Lexicon<T> {
    pub fn open(&mut self) {
        self.starts.push(self.hidden.len());
    }

    pub fn bind(&mut self, name: Value, entry: T) {
        self.hidden.push((name, self.innermost.insert(name, entry)));
    }

    pub fn close(&mut self) {
        let start = self.starts.pop().expect("a scope is open");
        for (name, hidden) in self.hidden.drain(start..).rev() {
            match hidden {
                Some(entry) => self.innermost.insert(name, entry),
                None => self.innermost.remove(&name),
            };
        }
    }

    pub fn get(&self, name: Value) -> Option<T> {
        self.innermost.get(&name).copied()
    }

    pub fn owned_bytes(&self) -> usize {
        self.hidden.capacity() * size_of::<(Value, Option<T>)>()
            + self.innermost.capacity() * size_of::<(Value, T)>()
    }

    pub fn names(&self) -> impl Iterator<Item = Value> {
        self.innermost.keys().copied()
    }
}
