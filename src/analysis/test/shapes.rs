//! Draws from the predicates for data: ranges, dict shapes, records and containers.

use super::draw::{Drawer, Drawn, LEAF_DEPTH};
use super::example::Example;
use super::hints::Hints;
use super::leaves;
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Field, Pred};

impl Drawer<'_> {
    /// Across the range, at its ends, and where values would lie without it.
    pub(super) fn integer_between(&mut self, ends: [Option<Value>; 2]) -> Option<Example> {
        let [low, high] = ends.map(|end| end.and_then(|end| leaves::integer_of(self.rt(), end)));
        let huge: Vec<Value> = ends
            .into_iter()
            .zip([low, high])
            .filter_map(|(end, small)| end.filter(|_| small.is_none()))
            .collect();
        if !huge.is_empty() && self.sample(proptest::bool::ANY) {
            let end = self.sample(0..huge.len());
            return self.catalogue.spell_value(&self.sandbox.machine.vm.rt, huge[end]);
        }
        let at_ends = Hints { integers: low.into_iter().chain(high).collect(), ..Hints::default() };
        let n = match (self.hinted(Hints::integer), at_ends.integer(), self.sample(0..4)) {
            (Some(n), ..) => n,
            (_, Some(near_ends), 1..) => self.sample(near_ends),
            _ => self.sample(leaves::integers()),
        };
        Some(Example::Integer(match (low, high) {
            (Some(low), Some(high)) if low > high => return None,
            (Some(low), Some(high)) if !(low..=high).contains(&n) => self.sample(low..=high),
            (Some(low), _) if n < low => low + (low - n),
            (_, Some(high)) if n > high => high - (n - high),
            _ => n,
        }))
    }

    pub(super) fn float_between(&mut self, ends: [Option<Value>; 2]) -> Option<Example> {
        let ends = ends.map(|end| self.rt().heap.float(end?));
        // An infinity is drawn only where nothing else will do.
        match ends {
            [Some(f64::INFINITY), _] => return Some(Example::Atom("+inf.0".into())),
            [_, Some(f64::NEG_INFINITY)] => return Some(Example::Atom("-inf.0".into())),
            _ => {}
        }
        let [low, high] = ends.map(|end| end.filter(|x| x.is_finite()));
        let at_ends = Hints { floats: low.into_iter().chain(high).collect(), ..Hints::default() };
        let x = match (self.hinted(Hints::float), at_ends.float(), self.sample(0..4)) {
            (Some(x), ..) => x,
            (_, Some(near_ends), 1..) => self.sample(near_ends),
            _ => self.sample(leaves::floats()),
        };
        let x = match (low, high) {
            (Some(low), Some(high)) if low > high => return None,
            (Some(low), Some(high)) if !(low..=high).contains(&x) => {
                self.sample(leaves::floats_between(low, high))
            }
            (Some(low), _) if x < low => low + (low - x),
            (_, Some(high)) if x > high => high - (x - high),
            _ => x,
        };
        Some(Example::Float(x.clamp(f64::MIN, f64::MAX)))
    }

    /// An entry that may be left out is, if nothing is found for it.
    pub(super) fn dict(&mut self, fields: &[Field], others: [Pred; 2], depth: usize) -> Drawn {
        let mut entries = Vec::new();
        // They come first, so that a field takes the place of one that has its key by chance.
        for _ in 0..self.length(depth + usize::from(!fields.is_empty())) {
            let Ok(entry) = self.each(&others, depth) else { break };
            entries.extend(entry);
        }
        for field in fields {
            if field.is_optional && (depth >= LEAF_DEPTH || self.sample(proptest::bool::ANY)) {
                continue;
            }
            match self.each(&[field.key, field.pred], depth) {
                Err(_) if field.is_optional => {}
                entry => entries.extend(entry?),
            }
        }
        Ok(Example::call("dict", entries))
    }

    pub(super) fn record(&mut self, pred: Pred, shape: Value, fields: Pred, depth: usize) -> Drawn {
        let shape = self.catalogue.spell_shape(&self.sandbox.machine.vm.rt, shape).ok_or(pred)?;
        let fields = self.draw(fields, Kinds::ALL, depth)?;
        Ok(Example::Template(format!("(make-record {shape} {{}})"), vec![fields]))
    }

    /// A cell, a vector or a channel whose own predicate is `content`.
    pub(super) fn container(&mut self, pred: Pred, content: Pred, kinds: Kinds, depth: usize) -> Drawn {
        let spelt = self.catalogue.spell(&self.sandbox.machine.vm.rt, content).ok_or(pred)?;
        let kind = leaves::kinds(kinds).map(|kinds| self.sample(kinds)).ok_or(pred)?;
        if kind == Kind::Channel {
            return Ok(Example::Atom(format!("(new-channel {spelt})")));
        }
        if kind == Kind::Cell {
            return Ok(Example::Template(format!("(new-cell {spelt} {{}})"), self.each(&[content], depth)?));
        }
        let code = format!(
            "(let ((v (new-vector {spelt} 0 {{}}))) (begin (for-each (curry vector-push! v) {{}}) v))"
        );
        Ok(Example::Template(
            code,
            vec![self.draw(content, Kinds::ALL, depth + 1)?, self.list(&[], Some(content), depth)?],
        ))
    }
}
