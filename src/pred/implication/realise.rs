//! Builds the values that witnesses stand for. No function is run, and each value is seen to fit.

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::intervals::{Interval, Point, number_at, rank_of};
use super::witness::Witness;
use crate::heap::{Kind, Kinds, Tag, Value};
use crate::model::{Channel, Combination, Fallible, Intrinsic, Pred, Term, Vectors, container_kinds};
use crate::pred::Engine;

/// The most parts that a value is built with. Sharing can double them at every level.
const LARGEST_VALUE: usize = 1 << 17;
/// Values that are written alike this far count as alike.
const WIDTH: usize = 60;
/// How deep into a key to look for a part that could be different.
const VARIED_DEPTH: usize = 8;

pub struct Builder<'a> {
    pub rt: &'a mut Engine,
    pub witnesses: &'a [Witness],
    /// Whether a value may have what its written form does not show: marks, or a predicate of its own.
    pub may_mark: bool,
}

impl Builder<'_> {
    /// The value of each witness, where there is one.
    pub fn build_all(&mut self) -> Fallible<Vec<Option<Value>>> {
        let (mut values, mut sizes) = (Vec::new(), Vec::new());
        for witness in self.witnesses {
            self.rt.work(1 + witness.has.len() + witness.lacks.len())?;
            let parts = &sizes[witness.parts.clone().unwrap_or_default()];
            let size = parts.iter().copied().fold(1, usize::saturating_add);
            sizes.push(size);
            values.push(if size <= LARGEST_VALUE { self.build(witness, &values, 0) } else { None });
        }
        Ok(values)
    }

    /// With a higher `variant` it is a different value, if the witness leaves the choice.
    fn build(&mut self, witness: &Witness, earlier: &[Option<Value>], variant: usize) -> Option<Value> {
        if let Some(value) = witness.value {
            return self.fits(witness, value).then_some(value);
        }
        if let Some(kind) = witness.shaped_as {
            let value = self.assemble(witness, kind, earlier)?;
            return self.finish(witness, value);
        }
        // A sample must not even look like a value that is excluded.
        let excluded = witness.lacks.iter().filter_map(|pred| match *pred.term(&self.rt.heap) {
            Term::Eq(value) | Term::Equal(value) => Some(self.rt.brief(value, WIDTH)),
            _ => None,
        });
        let excluded: FxHashSet<String> = excluded.collect();
        witness.kinds.iter().find_map(|kind| {
            let samples = self.samples(witness, kind, 1 + variant + excluded.len());
            let is_new = |&&sample: &&Value| !excluded.contains(&self.rt.brief(sample, WIDTH));
            let fallback = samples.first().filter(|_| self.may_mark);
            let &sample = samples.iter().filter(is_new).nth(variant).or(fallback)?;
            self.finish(witness, sample)
        })
    }

    fn assemble(&mut self, witness: &Witness, kind: Kind, earlier: &[Option<Value>]) -> Option<Value> {
        let places = witness.parts.clone()?;
        let parts: Vec<Value> = earlier[places.clone()].iter().copied().collect::<Option<_>>()?;
        if kind != Kind::Dict {
            return Some(self.sequence(witness, &parts));
        }
        let mut dict = self.rt.new_dict(&[]).ok()?;
        for entry in &self.witnesses[places.clone()] {
            let Some(place) = entry.parts.clone()?.next() else { continue };
            let (mut key, mut variant) = (earlier[place]?, 0);
            while self.rt.dict_ref(dict, key).ok()?.is_some() {
                variant += 1;
                key = self.vary(place, earlier, variant, VARIED_DEPTH).filter(|_| variant <= places.len())?;
            }
            dict = self.rt.dict_set(dict, key, earlier[place + 1]?).ok()?;
        }
        Some(dict)
    }

    fn sequence(&mut self, witness: &Witness, parts: &[Value]) -> Value {
        match witness.record_shape {
            Some(shape) => self.rt.heap.new_block(Tag::RECORD, 0, &[&[shape], parts].concat()),
            None => self.rt.heap.list(parts),
        }
    }

    /// Another value for the witness at `place`, for a key that is taken. A list or a record differs in
    /// the first part that can.
    fn vary(
        &mut self,
        place: usize,
        earlier: &[Option<Value>],
        variant: usize,
        depth: usize,
    ) -> Option<Value> {
        let witness = &self.witnesses[place];
        self.rt.work(1 + witness.has.len() + witness.lacks.len()).ok()?;
        if witness.value.is_some() || witness.shaped_as == Some(Kind::Dict) {
            return None;
        }
        if witness.shaped_as.is_none() {
            let value = self.build(witness, earlier, variant)?;
            return (!self.rt.is_equal(value, earlier[place]?, Vectors::ByIdentity).ok()?).then_some(value);
        }
        let (places, depth) = (witness.parts.clone()?, depth.checked_sub(1)?);
        let mut parts: Vec<Value> = earlier[places.clone()].iter().copied().collect::<Option<_>>()?;
        self.rt.meter.count(parts.len());
        let (index, other) = places
            .enumerate()
            .find_map(|(index, part)| Some((index, self.vary(part, earlier, variant, depth)?)))?;
        parts[index] = other;
        let value = self.sequence(witness, &parts);
        self.finish(witness, value)
    }

    /// Marks a new value as it must be, if that is allowed, and sees that it fits.
    fn finish(&mut self, witness: &Witness, mut value: Value) -> Option<Value> {
        if self.may_mark && self.rt.values_of(value.kind()).is_none() {
            let is_mark =
                |pred: &Pred| matches!(pred.term(&self.rt.heap), Term::Opaque { .. } | Term::Fun { .. });
            let mut marks: Vec<Pred> = witness.has.iter().copied().filter(is_mark).collect();
            // A marked copy of a number or of the empty list is `eq?` to nothing else.
            marks.extend((marks.is_empty() && !self.fits(witness, value)).then_some(self.rt.preds.top));
            value = marks.into_iter().try_fold(value, |value, mark| self.rt.mark(mark, value).ok())?;
        }
        self.fits(witness, value).then_some(value)
    }

    /// A value that may be marked is checked by whoever asked for it, so it has the benefit of a doubt.
    fn fits(&mut self, witness: &Witness, value: Value) -> bool {
        let mut is = |pred, wanted| self.rt.quick_check(pred, value).map_or(self.may_mark, |it| it == wanted);
        witness.has.iter().all(|&pred| is(pred, true)) && witness.lacks.iter().all(|&pred| is(pred, false))
    }

    /// Up to `count` plain values of a kind that may suit the witness, all written differently.
    pub fn samples(&mut self, witness: &Witness, kind: Kind, count: usize) -> Vec<Value> {
        self.rt.meter.count(count * (1 + witness.has.len() / 16));
        let heap = &self.rt.heap;
        let constant = witness.has.iter().find_map(|pred| match *pred.term(heap) {
            Term::Equal(value) => heap.string(value).map(String::from),
            _ => None,
        });
        match constant {
            Some(text) => vec![self.rt.heap.new_string(text)],
            None if Kinds::NUMBER.contains(kind) => self.numbers(witness, kind, count),
            None => (0..count).map_while(|number| self.sample(witness, kind, number)).collect(),
        }
    }

    /// Round numbers are tried first, and then those at the ends of what the ranges leave.
    fn numbers(&mut self, witness: &Witness, kind: Kind, count: usize) -> Vec<Value> {
        let heap = &mut self.rt.heap;
        let intervals = |preds: &[Pred]| -> Vec<(Interval, ())> {
            preds.iter().filter_map(|&pred| Some((Interval::of_pred(heap, pred)?.1, ()))).collect()
        };
        let allowed =
            intervals(&witness.has).into_iter().fold(Interval::whole(kind), |all, (one, ())| all.meet(one));
        let (gaps, _) = allowed.without(intervals(&witness.lacks));
        let mut numbers = Vec::new();
        for gap in &gaps {
            let mut near = |point: &Point, sign: i32| -> Vec<BigInt> {
                let Point::At(end) = point else { return Vec::new() };
                let end = end + sign.min(0);
                let x = number_at(heap, kind, end.clone());
                let round =
                    heap.float(x).map(|x| x.round() + f64::from(sign) / 2.0).filter(|x| x.is_finite());
                let round = round.map(|x| heap.new_float(x)).map(|x| rank_of(heap, x));
                round.into_iter().chain((0..count).map(|offset| &end + BigInt::from(offset) * sign)).collect()
            };
            let ends = [near(&gap.start, 1), near(&gap.end, -1)].concat();
            let usual = (1..=count).map(|n| match kind {
                Kind::Float => heap.new_float(n as f64 + 0.5),
                _ => Value::count(n),
            });
            let usual: Vec<Value> = usual.collect();
            let ranks: Vec<BigInt> =
                usual.into_iter().map(|number| rank_of(heap, number)).chain(ends).collect();
            let mut seen = FxHashSet::default();
            let inside = ranks.into_iter().filter(|rank| gap.contains(rank) && seen.insert(rank.clone()));
            numbers.extend(inside.take(count - numbers.len()).map(|rank| number_at(heap, kind, rank)));
            if numbers.len() == count {
                break;
            }
        }
        numbers
    }

    fn sample(&mut self, witness: &Witness, kind: Kind, number: usize) -> Option<Value> {
        let (rt, content) = (&mut *self.rt, Value::count(number + 1));
        let name = if number == 0 { "a".to_owned() } else { format!("a{number}") };
        Some(match kind {
            Kind::String => rt.heap.new_string(name),
            Kind::Symbol if self.may_mark => rt.heap.new_uninterned_symbol(&name),
            Kind::Symbol => rt.heap.intern(&name),
            Kind::List if number == 0 => Value::NIL,
            Kind::List => rt.heap.list(&[Value::count(number)]),
            _ if self.may_mark && rt.values_of(kind).is_none() => {
                return self.stand_in(witness, kind, number);
            }
            Kind::Cell => rt.new_top_cell(content),
            Kind::Vector => rt.new_top_vector(&[content]),
            _ => *rt.values_of(kind)?.get(number)?,
        })
    }

    /// A value that is good only for checking: a cell may not hold what it should, nor a function work.
    fn stand_in(&mut self, witness: &Witness, kind: Kind, number: usize) -> Option<Value> {
        let rt = &mut *self.rt;
        let content =
            |pred: &Pred| if let Term::Content(inner) = *pred.term(&rt.heap) { Some(inner) } else { None };
        let contents: Vec<Pred> = witness.has.iter().filter_map(content).collect();
        let pred = if container_kinds().contains(kind) { rt.and_pred(&contents) } else { rt.preds.top };
        let (number, top) = (Value::count(number), rt.preds.top);
        Some(match kind {
            Kind::Cell => rt.heap.new_cell(number, pred.value(), Kinds::NONE),
            Kind::Vector => rt.heap.new_vector(0, number, pred.value(), Kinds::NONE),
            Kind::Channel => rt.heap.manage(Tag::of(kind), Channel::new(pred)),
            Kind::Dict => rt.new_dict(&[number, number]).ok()?,
            Kind::Record => {
                let shape = rt.heap.list(&[number]);
                rt.heap.new_block(Tag::RECORD, 0, &[shape])
            }
            Kind::ValuePred => rt.sub_pred(&[], Value::UNDEFINED).value(),
            Kind::Closure => {
                let closure = Combination::Curried.make(&mut rt.heap, Intrinsic::List.primop(), &[]).ok()?;
                let weakest = rt.fun_pred(rt.preds.bottom, top);
                rt.heap.set_field(closure, Combination::FUN_PRED, weakest.value());
                closure
            }
            _ => return None,
        })
    }
}
