//! Claims about dict shapes, restated as claims about list shapes.
//!
//! A dict is taken for a list with one element for each key that any of the shapes names: `()` if
//! the key is absent, and `(key value)` if not. The other entries follow. With the keys `a` and `b`,
//!
//! ```text
//! (dict*-pred 'a <integer> <string>)
//! (list*-pred (list-pred <top> <integer>)
//!             (or-pred (list-pred) (list-pred <top> <string>))
//!             (list-pred <top> <string>))
//! ```
//!
//! say the same. One more claim puts the right key in each place, and none of them among the rest.
//!
//! Nothing keeps two of the other entries from having the same key. That is harmless while there are
//! keys enough to choose from, so the keys that are scarce are named as well.

use rustc_hash::{FxHashMap, FxHashSet};

use super::goal::Claim;
use super::inspect::Literals;
use super::intervals::{Interval, Point, number_at};
use super::sat::Lit;
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Fallible, Field, Pred, Term};
use crate::pred::Engine;

impl Engine {
    /// `subject` is the reason for the claim that is added.
    pub(super) fn dicts_as_lists(&mut self, subject: Lit, claims: Literals) -> Fallible<Literals> {
        let names = self.keys_to_name(&claims)?;
        self.work(names.len() * claims.len())?;
        self.reserve(names.len() * claims.len() * size_of::<Pred>())?;
        let top = self.preds.top;
        let places: Vec<Pred> = names.iter().map(|&key| self.entry(key, top, true)).collect();
        let named = self.intern_pred(Term::Or(names[..].into()));
        let unnamed = self.negation(named);
        let other = self.entry(unnamed, top, false);
        let layout = (subject, Claim { pred: self.list_pred(&places, Some(other)), holds: true });
        let restated = claims
            .into_iter()
            .map(|(lit, claim)| (lit, Claim { pred: self.dict_as_list(claim.pred, &names), ..claim }));
        Ok(restated.chain([layout]).collect())
    }

    fn dict_as_list(&mut self, shape: Pred, names: &[Pred]) -> Pred {
        let (fields, keys, values) = shape.dict_parts(&self.heap);
        let fields: FxHashMap<Pred, Field> = fields.iter().map(|&field| (field.key, field)).collect();
        let other = self.entry(keys, values, true);
        let place = |key| {
            fields.get(key).map_or(other, |field| self.entry(self.preds.top, field.pred, field.is_optional))
        };
        let places: Vec<Pred> = names.iter().map(place).collect();
        let rest = (values != self.preds.bottom).then(|| self.entry(keys, values, false));
        self.list_pred(&places, rest)
    }

    fn entry(&mut self, key: Pred, value: Pred, may_be_absent: bool) -> Pred {
        let present = self.list_pred(&[key, value], None);
        if !may_be_absent {
            return present;
        }
        let absent = self.list_pred(&[], None);
        self.intern_pred(Term::Or([absent, present].into()))
    }

    /// The equal-preds of the keys that get places of their own.
    fn keys_to_name(&mut self, claims: &Literals) -> Fallible<Vec<Pred>> {
        let (mut names, mut key_preds, mut most_others) = (Vec::new(), Vec::new(), 0);
        for &(_, claim) in claims {
            let (fields, keys, values) = claim.pred.dict_parts(&self.heap);
            names.extend(fields.iter().map(|field| field.key));
            key_preds.push(keys);
            // Failing a shape may take an entry of its own.
            most_others += usize::from(!claim.holds && values != self.preds.bottom);
        }
        if most_others > 1 {
            for key in self.scarce_values(key_preds, most_others)? {
                names.push(self.equal_pred(key)?);
            }
        }
        let mut seen = FxHashSet::default();
        names.retain(|&key| seen.insert(key));
        Ok(names)
    }

    /// The atoms that these predicates could set apart in a group of fewer than `enough`.
    fn scarce_values(&mut self, mut pending: Vec<Pred>, enough: usize) -> Fallible<Vec<Value>> {
        let (mut values, mut seen, mut kinds) = (Vec::new(), FxHashSet::default(), Kinds::NONE);
        let floats = Interval::whole(Kind::Float);
        let mut cuts = vec![(Kind::Float, floats.start), (Kind::Float, floats.end)];
        while let Some(pred) = pending.pop() {
            self.meter.charge(1)?;
            if !seen.insert(pred) {
                continue;
            }
            kinds = kinds | self.summary(pred).singled_out;
            match *pred.term(&self.heap) {
                Term::And(_) | Term::Or(_) | Term::Not(_) | Term::Recursive { .. } | Term::Opaque { .. } => {
                    pending.extend(self.ingredients(pred));
                }
                Term::Eq(value) | Term::Equal(value) => values.push(value),
                _ => {}
            }
            if let Some((kind, Interval { start, end })) = Interval::of_pred(&self.heap, pred) {
                cuts.extend([(kind, start), (kind, end)]);
            }
        }
        values.extend(kinds.iter().filter_map(|kind| self.values_of(kind)).flatten());
        values.extend(kinds.contains(Kind::List).then_some(Value::NIL));
        cuts.sort();
        for neighbours in cuts.windows(2) {
            if let [(kind, Point::At(start)), (other, Point::At(end))] = neighbours
                && kind == other
                && let Ok(count) = usize::try_from(end - start)
                && count < enough
            {
                self.work(count)?;
                values.extend((0..count).map(|offset| number_at(&mut self.heap, *kind, start + offset)));
            }
        }
        Ok(values)
    }
}
