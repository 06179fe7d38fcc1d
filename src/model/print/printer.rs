//! The printer: a stack of what remains to be written, taken one item at a time.
//!
//! Every cycle runs through a cell, vector or table. One that is met again while it is open prints as
//! `#<cycle>`. If a cycle was met inside it, it does so from then on, for a graph has too many paths
//! to follow each of them. Data that is merely shared prints in full wherever it stands. In a long
//! text it is copied from where it first stood, so data with 2^60 paths soon meets the memory limit.

use std::borrow::Cow;
use std::ops::Range;

use num_bigint::BigInt;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::Style;
use super::atoms::{push_display, push_float, push_integer, push_quoted, push_symbol};
use crate::heap::{CELL_CONTENT, Heap, Integer, Kind, Kinds, Tag, Value};
use crate::model::{BYTES_PER_STEP, Core, Dict, Failure, OBJECT_CLASS, Pred, Table, object_fields, words};

/// A text is long from this many bytes on, and a part of it is worth copying from this many.
const LONG_TEXT: usize = 1 << 16;
const LONG_PART: usize = 1 << 8;

#[derive(Clone, Copy)]
pub(super) enum Item {
    Text(&'static str),
    Value(Value),
    /// A name: a string here has no quotes.
    Label(Value),
    /// What a record's field holds, seen through the cell.
    Content(Value),
    /// The class and the fields of an object.
    Fields(Value),
    /// The later elements of a list, each after a space.
    ListRest(Value),
    /// The elements of a vector from an index.
    VectorRest(Value, usize),
    /// The entries of a table from a position.
    TableRest(Value, usize),
    /// The end of something mutable, and how many cycles had been met at its start.
    Close(Value, usize),
    /// The end of a value in a long text, where it started, and how many cycles had been met there.
    Wrote(Value, usize, usize),
}

pub struct Printer {
    pub text: String,
    /// What to write in place of some predicates.
    pub names: FxHashMap<Value, Value>,
    style: Style,
    /// No more of any one string or sequence is wanted than this.
    width: usize,
    pending: SmallVec<[Item; 8]>,
    open: FxHashSet<Value>,
    cycles: usize,
    written: FxHashMap<Value, Range<usize>>,
}

impl Printer {
    /// A printer that adds `value` to `text`.
    pub fn new(text: String, value: Value, style: Style, width: usize) -> Printer {
        let pending = smallvec![Item::Value(value)];
        Printer {
            text,
            names: FxHashMap::default(),
            style,
            width: width.saturating_add(1),
            pending,
            open: FxHashSet::default(),
            cycles: 0,
            written: FxHashMap::default(),
        }
    }

    /// The steps that the next item will take, and the bytes in use after it; unless all is written.
    #[inline]
    pub fn next_cost(&self, heap: &Heap) -> Option<(usize, usize)> {
        let in_use = self.text.len() + (self.pending.len() + self.written.capacity()) * size_of::<Item>();
        let (Item::Value(value) | Item::Label(value)) = *self.pending.last()? else {
            return Some((0, in_use));
        };
        let length = match self.written.get(&value) {
            Some(earlier) => earlier.len(),
            None => heap.string(value).or(heap.symbol_name(value)).map_or(0, str::len),
        };
        Some((1 + length / BYTES_PER_STEP, in_use + length))
    }

    /// Takes the next item if it is a big integer, whose digits are worked out on the meter.
    #[inline]
    pub fn take_big_integer<'a>(&mut self, heap: &'a Heap) -> Option<Cow<'a, BigInt>> {
        let (Item::Value(value) | Item::Label(value)) = *self.pending.last()? else { return None };
        let Integer::Big(n) = heap.integer(value)? else { return None };
        self.pending.pop().map(|_| n)
    }

    /// Writes the next item, and tells whether there was one.
    pub fn advance(&mut self, rt: &Core) -> bool {
        let Some(item) = self.pending.pop() else { return false };
        let heap = &rt.heap;
        match item {
            Item::Text(text) => self.text.push_str(text),
            Item::Value(value) if self.text.len() < LONG_TEXT => self.value(rt, value),
            Item::Value(value) => match self.written.get(&value) {
                Some(earlier) => self.text.extend_from_within(earlier.clone()),
                None => {
                    self.pending.push(Item::Wrote(value, self.text.len(), self.cycles));
                    self.value(rt, value);
                }
            },
            Item::Wrote(value, start, cycles) => {
                if cycles == self.cycles && self.text.len() - start >= LONG_PART {
                    self.written.insert(value, start..self.text.len());
                }
            }
            Item::Label(label) => match heap.string(label) {
                Some(name) => self.text.push_str(self.clipped(name)),
                None => self.value(rt, label),
            },
            Item::Content(cell) => self.enter(cell, "", Item::Value(heap.field(cell, CELL_CONTENT)), ""),
            Item::Fields(object) => self.object(rt, object),
            Item::ListRest(list) => {
                self.elements(heap.pair(list).map(|(x, rest)| (x, Item::ListRest(rest))), " ")
            }
            Item::VectorRest(vector, index) => {
                let element = heap.vector(vector).and_then(|vector| vector.get(index));
                let next = element.map(|&x| (x, Item::VectorRest(vector, index + 1)));
                self.elements(next, if index == 0 { "" } else { " " });
            }
            Item::TableRest(table, from) => {
                if let Some((position, key, value)) = Table::known(table).entry_from(heap, from) {
                    rt.meter.count((position - from) / BYTES_PER_STEP);
                    self.text.push(' ');
                    let rest = Item::TableRest(table, position + 1);
                    self.pending.extend([rest, Item::Value(value), Item::Text(": "), Item::Value(key)]);
                }
            }
            Item::Close(container, cycles) => {
                if cycles == self.cycles {
                    self.open.remove(&container);
                }
            }
        }
        true
    }

    fn value(&mut self, rt: &Core, value: Value) {
        let heap = &rt.heap;
        match value.kind() {
            Kind::Integer | Kind::Float => self.number(heap, value),
            Kind::Boolean => self.text.push_str(if value.is_true() { "#t" } else { "#f" }),
            Kind::Undefined => self.text.push_str("*undefined*"),
            Kind::String | Kind::Symbol => {
                let text = self.clipped(heap.string(value).or(heap.symbol_name(value)).unwrap_or_default());
                match (value.kind(), self.style) {
                    (Kind::String, Style::Write) => push_quoted(&mut self.text, text),
                    (_, Style::Write) => push_symbol(&mut self.text, text),
                    _ => self.text.push_str(text),
                }
            }
            Kind::List => {
                self.text.push('(');
                self.elements(heap.pair(value).map(|(x, rest)| (x, Item::ListRest(rest))), "");
            }
            Kind::Cell => self.enter(value, "#<cell ", Item::Value(heap.field(value, CELL_CONTENT)), ">"),
            Kind::Vector => self.enter(value, "#(", Item::VectorRest(value, 0), ""),
            Kind::Dict => {
                let entries = Dict::known(value).entries(heap);
                rt.meter.count(entries.len());
                self.fields(
                    Item::Text("dict"),
                    entries.map(|entry| (Item::Value(entry.key), Item::Value(entry.value))),
                );
            }
            Kind::Table => self.enter(value, "#<table", Item::TableRest(value, 0), ">"),
            Kind::Record => self.record(heap, value),
            Kind::Object => self.enter(value, "", Item::Fields(value), ""),
            Kind::Failure => {
                self.opaque(Kind::Failure, heap.try_get::<Failure>(value).map(|it| it.kind.name()))
            }
            kind if Kinds::CALLABLE.contains(kind) => self.opaque(kind, rt.name_of(value)),
            kind if Kinds::PRED.contains(kind) => self.pred(heap, Pred::known(value)),
            kind if Kinds::EXP.contains(kind) => self.form("#<exp", heap.label(value).into_iter(), ">"),
            // The predicate of its type follows, as in `#<account>`.
            Kind::Host => self.queue([Item::Text("#")].into_iter().chain(heap.label(value).map(Item::Value))),
            kind => self.opaque(kind, None),
        }
    }

    fn number(&mut self, heap: &Heap, number: Value) {
        match (heap.integer(number), heap.float(number)) {
            (Some(Integer::Small(n)), _) => push_integer(&mut self.text, n),
            // Even its first digits would take long to work out.
            (Some(Integer::Big(n)), _) if words(heap, number) > self.width => {
                push_display(&mut self.text, format_args!("#<integer of {} bits>", n.bits()));
            }
            (Some(Integer::Big(n)), _) => push_display(&mut self.text, n),
            (None, x) => push_float(&mut self.text, x.expect("the value's kind was checked")),
        }
    }

    fn clipped<'a>(&self, text: &'a str) -> &'a str {
        if text.len() <= self.width {
            return text;
        }
        text.char_indices().nth(self.width).map_or(text, |(end, _)| &text[..end])
    }

    /// Goes on with the next element of a list or a vector and the item for the rest, or closes it.
    fn elements(&mut self, next: Option<(Value, Item)>, separator: &str) {
        let Some((element, rest)) = next else { return self.text.push(')') };
        self.text.push_str(separator);
        self.pending.push(rest);
        self.pending.push(Item::Value(element));
    }

    /// Starts on something mutable, unless that would go round a cycle.
    fn enter(&mut self, container: Value, opener: &str, inside: Item, closer: &'static str) {
        if self.open.insert(container) {
            self.text.push_str(opener);
            self.pending.extend([Item::Close(container, self.cycles), Item::Text(closer), inside]);
        } else {
            self.text.push_str("#<cycle>");
            self.cycles += 1;
        }
    }

    /// Queues items to be written in the order given.
    fn queue(&mut self, items: impl Iterator<Item = Item>) {
        let start = self.pending.len();
        self.pending.extend(items);
        self.pending[start..].reverse();
    }

    fn form(&mut self, opener: &str, parts: impl Iterator<Item = Value>, closer: &'static str) {
        self.text.push_str(opener);
        self.pending.push(Item::Text(closer));
        self.queue(parts.take(self.width).flat_map(|part| [Item::Text(" "), Item::Value(part)]));
    }

    fn fields(&mut self, name: Item, fields: impl Iterator<Item = (Item, Item)>) {
        self.text.push_str("#<");
        self.pending.push(Item::Text(">"));
        self.queue(
            fields.take(self.width).flat_map(|(key, value)| [Item::Text(" "), key, Item::Text(": "), value]),
        );
        self.pending.push(name);
    }

    fn record(&mut self, heap: &Heap, record: Value) {
        let mut labels = heap.items(heap.field(record, 0)).map(Item::Label);
        let name = labels.next().unwrap_or(Item::Text("record"));
        let show =
            |&field: &Value| if field.has_tag(Tag::CELL) { Item::Content(field) } else { Item::Value(field) };
        self.fields(name, labels.zip(heap.fields(record)[1..].iter().map(show)));
    }

    fn object(&mut self, rt: &Core, object: Value) {
        let class = rt.heap.field(object, OBJECT_CLASS);
        let is_name = matches!(class.kind(), Kind::Symbol | Kind::String);
        let fields: Vec<_> = object_fields(&rt.heap, object).collect();
        rt.meter.count(fields.len());
        let fields = fields.into_iter().rev().map(|(name, value)| (Item::Value(name), Item::Value(value)));
        self.fields(if is_name { Item::Label(class) } else { Item::Text("object") }, fields);
    }

    /// As `#<closure fact>`.
    fn opaque(&mut self, kind: Kind, name: Option<&str>) {
        let kind = kind.name().map_or("internal", |name| name.trim_matches(['<', '>']));
        let (space, name) = name.map_or(("", ""), |name| (" ", self.clipped(name)));
        push_display(&mut self.text, format_args!("#<{kind}{space}{name}>"));
    }

    fn pred(&mut self, heap: &Heap, pred: Pred) {
        match self.names.get(&pred.value()) {
            Some(&name) => self.pending.push(Item::Label(name)),
            None => self.queue(super::preds::items(heap, pred, self.width).into_iter()),
        }
    }
}
