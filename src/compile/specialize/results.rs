//! What is true of the value of a primitive, given what is true of its arguments.
//!
//! A repairer may replace an argument that fails its check. So a rule looks at an argument only if that
//! is sure to pass.

use super::Specializer;
use crate::compile::facts::{Fact, Origin, Shape};
use crate::compile::interval::Interval;
use crate::heap::{Kind, Value};
use crate::model::{Intrinsic, Pred};

impl Specializer<'_> {
    pub(super) fn result_of(&mut self, primop: Value, args: &[Fact]) -> Fact {
        Intrinsic::of(primop).and_then(|name| self.result_by_rule(name, args)).unwrap_or_else(|| {
            let (_, result) = self.rt.preds_of(primop);
            self.having_passed(Fact::ANY, result)
        })
    }

    fn result_by_rule(&mut self, name: Intrinsic, args: &[Fact]) -> Option<Fact> {
        use Intrinsic::*;
        let pred_in = |fact: &Fact| Pred::new(fact.constant()?);
        let bounds = |fact: &Fact| if fact.is_integer() { fact.own.bounds } else { Interval::ALL };
        let or_default = |this: &mut Self, found: Fact, default: &[Fact]| {
            default.iter().fold(found, |found, &default| found.join(default, this.rt))
        };
        Some(match (name, args) {
            (Length | VectorLength | StringLength | StringRef | DictSize | Abs, _) => {
                Fact::integer(Interval::NATURAL)
            }
            (Range, [from, to]) => {
                Fact::list_of(Fact::integer(bounds(from).above(0).meet(bounds(to).below(1))).own)
            }
            (Car, &[list]) if list.is_list() => self.any_of(list.elements),
            (Cdr, &[list]) | (Drop | Take, &[list, _]) if list.is_list() => Fact::list_of(list.elements),
            (Cons, &[item, list]) if list.is_list() => Fact::list_of(self.elements_with(item, list)),
            (Append | Reverse | ReverseOnto, _) if args.iter().all(|list| list.is_list()) => {
                Fact::list_of(args.iter().fold(Shape::NONE, |all, list| all.join(list.elements, self.rt)))
            }
            (ListRef, &[list, _]) if list.is_list() => self.any_of(list.elements),
            (VectorRef | DerefCell | Unbox, &[holder, ..]) => self.content_of(self.pred_of(holder, name)?),
            (VectorToList, &[vector]) => Fact::list_of(self.content_of(self.pred_of(vector, name)?).own),
            (TableRef, [table, _, default @ ..]) => {
                let found = self.content_of(self.preds_of_table(*table)?[1]);
                or_default(self, found, default)
            }
            (DictRef, [dict, key, default @ ..]) => {
                let found = self.entry_of(*dict, *key);
                or_default(self, found, default)
            }
            (DictSet | DictRemove, [dict, key, value @ ..]) => {
                let shape = self.shape_kept(*dict, *key, value.first().copied())?;
                self.having_passed(Fact::ANY, shape)
            }
            (NewVector, [pred, ..]) => {
                Fact { origin: Origin::Cell(pred_in(pred)?), ..Fact::of_kind(Kind::Vector) }
            }
            (NewTable, preds) => {
                let preds = if let [keys, values] = preds {
                    [pred_in(keys)?, pred_in(values)?]
                } else {
                    [self.rt.preds.top; 2]
                };
                Fact { origin: Origin::Table(preds), ..Fact::of_kind(Kind::Table) }
            }
            (As, [mark, _]) => self.having_passed(Fact::ANY, pred_in(mark)?),
            (_, [first, others @ ..]) if !others.is_empty() => {
                Fact::integer(others.iter().try_fold(bounds(first), |total, operand| {
                    Interval::of_result(name, total, bounds(operand))
                })?)
            }
            _ => return None,
        })
    }
}
