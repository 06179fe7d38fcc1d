//! Dicts: making and reading small ones in place, and the tests of dict shapes.

use super::calls::Call;
use super::predicates::Subject;
use super::{Path, Specializer, Split};
use crate::code::{Op, Pc, Slot, Small};
use crate::compile::facts::Fact;
use crate::compile::shapes::{part_for, runs_functions};
use crate::compile::unit::Place;
use crate::heap::{Kind, Kinds, Tag, Value};
use crate::model::{Dict, Field, Intrinsic, Pred, Term};

impl Specializer<'_> {
    /// `dict`, if its keys are a few distinct constants. Otherwise it gives the path back.
    pub(super) fn new_dict(&mut self, call: Call, path: Path) -> Option<Path> {
        let Some(pattern) = self.dict_of_keys(call.args) else { return Some(path) };
        let mut fields: Vec<Place> =
            self.rt.heap.fields(pattern).iter().copied().map(Place::Constant).collect();
        for (entry, given) in fields.chunks_mut(Dict::ENTRY_WORDS).zip(call.args.chunks(2)) {
            entry[Dict::ENTRY_WORDS - 1] = given[1];
        }
        self.make(call, path, (Tag::DICT, 0), &fields, Fact::of_kind(Kind::Dict));
        None
    }

    /// The small dict that has each key among `args` for its own value.
    fn dict_of_keys(&mut self, args: &[Place]) -> Option<Value> {
        let is_atom =
            |key: &Value| key.is_equal_only_to_itself() || key.is_fixnum() || key.has_tag(Tag::STRING);
        let keys = (0..args.len()).map(|index| args[index & !1].constant().filter(is_atom));
        let keys: Vec<Value> =
            (args.len() <= 2 * Dict::MOST_IF_SMALL).then(|| keys.collect::<Option<_>>())??;
        self.rt.new_dict(&keys).ok().filter(|&dict| 2 * Dict::known(dict).size(&self.rt.heap) == args.len())
    }

    /// `dict-ref` or `dict-has?`.
    pub(super) fn read_dict(&mut self, name: Intrinsic, call: Call, path: Path) {
        let (dict, key, to) = (call.args[0], call.args[1], self.result_slot(call.id, call.next, call.base));
        let Some(path) = self.guard_kinds(path, dict, Kinds::of(Kind::Dict), call.spare()) else { return };
        let (found, other) = self.quick_ref(
            path,
            [dict, key],
            call.spare(),
            if name == Intrinsic::DictRef { to } else { call.spare() },
        );
        let value = if name == Intrinsic::DictRef { Place::Slot(to) } else { Place::Constant(Value::TRUE) };
        self.pass(call.id, call.next, found, value);
        self.call_plain(call, other, name.primop(), true);
    }

    /// The path on which a small dict has given the value for a key to `to`, and the other.
    fn quick_ref(&mut self, mut path: Path, [dict, key]: [Place; 2], spare: Slot, to: Slot) -> (Path, Path) {
        let fact = self.entry_of(self.fact(&path, dict), self.fact(&path, key));
        let (a, key) = (self.slot_of(&mut path, dict, spare.plus(1)), self.slot_of(&mut path, key, spare));
        let openings = self.emit(&mut path, Op::QuickDictRef { to, a, key, target: Pc::NONE });
        let other = path.branch(openings);
        self.facts.set(&mut path.facts, to, fact);
        (path, other)
    }

    /// The dict shape that a dict has passed, and what that asks of `key` and of its value.
    fn demands_on(&mut self, dict: Fact, key: Fact) -> Option<(Pred, [Pred; 2])> {
        let passed = dict
            .own
            .pred
            .filter(|_| dict.own.kinds == Kinds::of(Kind::Dict) && self.are_honest(Kind::Dict))?;
        let shape = part_for(self.rt, passed, Kind::Dict, |term| matches!(term, Term::Dict { .. }))?;
        let heap = &self.rt.heap;
        let (fields, keys, values) = shape.dict_parts(heap);
        if fields.is_empty() {
            return Some((shape, [keys, values]));
        }
        let key = key.constant()?;
        let is_its =
            |own: Value| own == key || heap.string(own).is_some_and(|own| heap.string(key) == Some(own));
        let field = fields.iter().take(64).find(|field| is_its(field.key_value(heap)))?;
        Some((shape, [self.rt.preds.top, field.pred]))
    }

    /// What is true of the value for `key`, if the dict has one.
    pub(super) fn entry_of(&mut self, dict: Fact, key: Fact) -> Fact {
        self.demands_on(dict, key).map_or(Fact::ANY, |(_, [_, pred])| self.having_passed(Fact::ANY, pred))
    }

    /// The shape that a dict still has with this `value` for `key`, or with none.
    pub(super) fn shape_kept(&mut self, dict: Fact, key: Fact, value: Option<Fact>) -> Option<Pred> {
        let (shape, [keys, values]) = self.demands_on(dict, key)?;
        let is_kept = match value {
            Some(value) => self.proves(key, keys) && self.proves(value, values),
            None => shape.dict_parts(&self.rt.heap).0.is_empty(),
        };
        is_kept.then_some(shape)
    }

    /// A dict shape, on a dict. As in the interpreter, no function runs until the keys are known to be right.
    pub(super) fn test_dict(&mut self, mut path: Path, subject: Subject, shape: Pred) -> Split {
        let (fields, keys, values) = shape.dict_parts(&self.rt.heap);
        let (fields, is_closed) = (fields.to_vec(), values == self.rt.preds.bottom);
        let tests_others = !is_closed && [keys, values] != [self.rt.preds.top; 2];
        let bit = if tests_others { self.memo_bit(shape) } else { None };
        if tests_others && bit.is_none() {
            return self.interpret(path, subject, shape);
        }
        let (_, subject) = self.held(&mut path, subject);
        let mut split = (Some(path), None);
        let keys_come_first = runs_functions(self.rt, shape);
        if keys_come_first {
            let bare: Vec<Field> =
                fields.iter().map(|&field| Field { pred: self.rt.preds.top, ..field }).collect();
            split = self.and_then(split, |this, path| this.test_fields(path, subject, &bare, is_closed));
        }
        split = self.and_then(split, |this, path| {
            this.test_fields(path, subject, &fields, is_closed && !keys_come_first)
        });
        match bit {
            Some(bit) => self.and_then(split, |this, path| this.test_entries(path, subject, shape, bit)),
            None => split,
        }
    }

    /// If the shape `is_closed`, the spare slot counts the keys that have yet to be found.
    fn test_fields(&mut self, mut path: Path, subject: Subject, fields: &[Field], is_closed: bool) -> Split {
        let (left, item) = (subject.spare, subject.spare.plus(1));
        if is_closed {
            self.call_within_test(&mut path, Intrinsic::DictSize, &[subject.value], left);
        }
        let mut split = (Some(path), None);
        for &field in fields {
            split = self.and_then(split, |this, path| {
                let found = this.find_key(path, subject, field.key_value(&this.rt.heap), item);
                let test = |this: &mut Self, mut path: Path| {
                    if is_closed && field.is_optional {
                        this.produce(
                            &mut path,
                            Op::AddSmall { to: left, a: left, n: Small::of(-1) },
                            left,
                            Fact::ANY,
                        );
                    }
                    this.test(path, subject.part(item), field.pred)
                };
                this.choose(found, test, |_, path| super::knowledge::either(field.is_optional, path))
            });
        }
        if !is_closed {
            return split;
        }
        let n = Small::of(fields.iter().filter(|field| !field.is_optional).count() as i32);
        self.and_then(split, |this, path| this.split(path, Op::IfEqualSmall { a: left, n, target: Pc::NONE }))
    }

    /// The path on which the dict has `key`, whose value is then in `to`, and the one on which it has not.
    fn find_key(&mut self, path: Path, subject: Subject, key: Value, to: Slot) -> Split {
        let args = [subject.value, Place::Constant(key), Place::Constant(Value::UNBOUND)];
        let (found, other) = self.quick_ref(path, [args[0], args[1]], to, to);
        self.or_else((Some(found), Some(other)), |this, mut path| {
            this.call_within_test(&mut path, Intrinsic::DictRef, &args, to);
            this.split(path, Op::IfIsNot { a: to, value: Value::UNBOUND, target: Pc::NONE })
        })
    }

    /// The entries that the shape does not name, a bucket at a time. Versions of a dict share most of
    /// their nodes, and each node that passes gets `bit`.
    fn test_entries(&mut self, mut path: Path, subject: Subject, shape: Pred, bit: u32) -> Split {
        let (_, keys, values) = shape.dict_parts(&self.rt.heap);
        let [rest, bucket, item] = [0, 1, 2].map(|index| subject.spare.plus(index));
        let numbers = [bit.into(), self.rt.accepted_kinds(keys).0, self.rt.accepted_kinds(values).0];
        let numbers = numbers.map(|number| Place::Constant(Value::count(number as usize)));
        let args = [&[subject.value, Place::Constant(shape.value())], &numbers[..]].concat();
        self.restartable(|this| {
            let next_bucket = this.graph.label(&mut path.openings);
            this.call_within_test(&mut path, Intrinsic::UncheckedEntries, &args, rest);
            let is_done = this.split(path, Op::IfEmpty { a: rest, target: Pc::NONE });
            this.or_else(is_done, |this, mut path| {
                this.produce(&mut path, Op::Car { to: bucket, a: rest }, bucket, Fact::ANY);
                this.emit(&mut path, Op::Cdr { to: rest, a: rest });
                let next_entry = this.graph.label(&mut path.openings);
                let (mut ended, path) = this.fork(path, Op::IfEmpty { a: rest, target: Pc::NONE });
                this.emit(&mut ended, Op::Remember { a: bucket, bits: bit });
                this.go_back(ended, next_bucket);
                let (passed, failed) = [keys, values].into_iter().fold((Some(path), None), |so_far, pred| {
                    this.and_then(so_far, |this, mut path| {
                        this.produce(&mut path, Op::Car { to: item, a: rest }, item, Fact::ANY);
                        this.emit(&mut path, Op::Cdr { to: rest, a: rest });
                        this.test(path, subject.part(item), pred)
                    })
                });
                passed.into_iter().for_each(|path| this.go_back(path, next_entry));
                (None, failed)
            })
        })
    }

    /// Calls a primop that cannot fail a check, and leaves its value in `base`.
    fn call_within_test(&mut self, path: &mut Path, name: Intrinsic, args: &[Place], base: Slot) {
        self.checking.real_calls += 1;
        self.restartable(|this| {
            this.lay_out(path, base, None, args);
            (1..=args.len()).for_each(|index| this.facts.set(&mut path.facts, base.plus(index), Fact::ANY));
            let op =
                Op::CallPrimop { base, primop: name.primop(), count: args.len() as u16, is_checked: true };
            this.produce(path, op, base, Fact::ANY);
        });
    }
}
