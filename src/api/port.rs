//! Where values cross between the host and the heap.
//!
//! A bare heap word means nothing in another machine, or after a collection. The conversions that
//! give and take such words can be named by any host, through a generic bound, but each needs a
//! [`Port`], and no host can name, make or borrow one.

use super::path::Step;
use super::value::Roots;
use super::{Error, FromValue, Path, Value};
use crate::heap::{self, Kind};
use crate::model::{BYTES_PER_STEP, Dict, Failure, FailureKind, Fallible, Meter};
use crate::syntax::Runtime;

pub struct Port<'a> {
    pub(super) rt: &'a mut Runtime,
    pub(super) roots: &'a Roots,
    /// Whether a run pays for the work, as it does inside a host function.
    is_in_run: bool,
    /// The bytes that the present conversion has copied out of the heap.
    copied: usize,
    /// The way to the part that could not be converted, innermost step first.
    pub(super) failed_at: Vec<Step>,
}

impl<'a> Port<'a> {
    #[inline]
    pub(super) fn new(rt: &'a mut Runtime, roots: &'a Roots, is_in_run: bool) -> Port<'a> {
        Port { rt, roots, is_in_run, copied: 0, failed_at: Vec::new() }
    }

    /// Does `work`, and puts its failure into the host's terms.
    #[inline]
    pub(super) fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Fallible<T>) -> Result<T, Error> {
        work(self).map_err(|failure| self.error(&failure))
    }

    #[cold]
    pub(super) fn error(&mut self, failure: &Failure) -> Error {
        Error::from_failure(self.rt, self.roots, failure).at(self.take_path())
    }

    /// A conversion's failure as a program should see it, with the path in its message.
    #[cold]
    pub(super) fn failure(&mut self, mut failure: Box<Failure>) -> Box<Failure> {
        self.take_path().add_to(&mut failure);
        failure
    }

    fn take_path(&mut self) -> Path {
        Path::new(self.failed_at.drain(..).rev().collect())
    }

    #[inline]
    pub(super) fn resolve(&self, value: &Value) -> Fallible<heap::Value> {
        self.roots.resolve(&self.rt.host, value)
    }

    pub(super) fn hold(&mut self, value: heap::Value) -> Value {
        self.roots.hold(&mut self.rt.host, value)
    }

    #[inline]
    pub(super) fn copy_out<T: FromValue>(&mut self, value: heap::Value) -> Fallible<T> {
        self.copied = 0;
        T::get(self, value)
    }

    /// A copy unshares what the heap shares, so a small value could fill the host's memory.
    #[inline]
    pub(super) fn count_copy(&mut self, bytes: usize) -> Fallible<()> {
        let before = self.copied;
        self.copied = before.saturating_add(bytes);
        self.rt.meter.admit(self.copied)?;
        if !self.is_in_run {
            return Ok(());
        }
        self.rt.meter.charge(self.copied / BYTES_PER_STEP - before / BYTES_PER_STEP)
    }

    /// Converts the element at `index` of something.
    #[inline]
    pub(super) fn at_index<T>(
        &mut self,
        index: usize,
        convert: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        convert(self).inspect_err(|_| self.failed_at.push(Step::Index(index)))
    }

    /// Converts the entry for `key` in a dict.
    pub(super) fn at_key<T>(
        &mut self,
        key: heap::Value,
        convert: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Fallible<T> {
        convert(self).inspect_err(|_| self.failed_at.push(Step::of_key(self.rt, key)))
    }

    #[cold]
    pub(super) fn refuse(&self, kind: FailureKind, wanted: &str, value: heap::Value) -> Box<Failure> {
        Failure::new(kind, format!("the host expects {wanted}, but got {}", self.rt.brief(value, 60)))
            .about(value)
    }

    #[inline]
    pub(super) fn expect<T>(&self, found: Option<T>, wanted: &str, value: heap::Value) -> Fallible<T> {
        found.ok_or_else(|| self.refuse(FailureKind::Predicate, wanted, value))
    }

    /// The elements of a list or a vector.
    pub(super) fn elements(&mut self, value: heap::Value) -> Fallible<Vec<heap::Value>> {
        let listed = (value.kind() == Kind::List).then(|| self.rt.heap.items(value).collect());
        let elements = listed.or_else(|| self.rt.heap.vector(value).map(<[_]>::to_vec));
        let elements: Vec<_> = self.expect(elements, "a list", value)?;
        self.count_copy(size_of_val(&*elements)).map(|()| elements)
    }

    /// The keys and values of a dict, in its order.
    pub(super) fn entries(&mut self, value: heap::Value) -> Fallible<Vec<(heap::Value, heap::Value)>> {
        let dict = self.expect(Dict::of(value), "a dict", value)?;
        let entries: Vec<_> = dict.entries(&self.rt.heap).map(|entry| (entry.key, entry.value)).collect();
        self.count_copy(size_of_val(&*entries)).map(|()| entries)
    }

    pub(super) fn new_list(&mut self, items: &[heap::Value]) -> Fallible<heap::Value> {
        self.make_room(items.len().saturating_mul(crate::model::PAIR_BYTES))?;
        Ok(self.rt.heap.list(items))
    }

    pub(super) fn new_string(&mut self, text: &str) -> Fallible<heap::Value> {
        self.make_room(text.len()).map(|()| self.rt.heap.new_string(text))
    }

    pub(super) fn new_dict(&mut self, keys_and_values: &[heap::Value]) -> Fallible<heap::Value> {
        if self.is_in_run {
            return self.rt.new_dict(keys_and_values);
        }
        // Hashing takes steps, which are no run's to pay; nor is an interrupt meant for it.
        let own = Meter { max_memory: self.rt.meter.max_memory, ..Meter::default() };
        let meter = std::mem::replace(&mut self.rt.meter, own);
        let dict = self.rt.new_dict(keys_and_values);
        self.rt.meter = meter;
        dict
    }

    #[inline]
    pub(super) fn make_room(&mut self, bytes: usize) -> Fallible<()> {
        self.rt.meter.count(if self.is_in_run { bytes / BYTES_PER_STEP } else { 0 });
        self.rt.reserve(bytes)
    }
}
