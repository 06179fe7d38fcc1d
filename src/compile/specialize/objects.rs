//! The fields of objects, whose slots the look-up cache knows by shape.

use super::calls::Call;
use super::{Path, Specializer};
use crate::code::{Op, Pc};
use crate::compile::facts::Fact;
use crate::compile::unit::Place;
use crate::heap::{Kind, Kinds};
use crate::model::Intrinsic;

impl Specializer<'_> {
    /// `object-ref`, `object-has?` or `object-set!`. What a missing field needs is left to the primop.
    pub(super) fn access_field(&mut self, access: Intrinsic, call: Call, mut path: Path) {
        let to = if access == Intrinsic::ObjectRef {
            self.result_slot(call.id, call.next, call.base)
        } else {
            call.base
        };
        let mut slot = |index: usize| self.slot_of(&mut path, call.args[index], call.base.plus(index + 1));
        let (object, name, target) = (slot(0), slot(1), Pc::NONE);
        let op = match access {
            Intrinsic::ObjectSet => Op::ObjectSet { object, name, a: slot(2), target },
            _ => Op::ObjectRef { to, a: object, name, target },
        };
        self.assume_kinds(&mut path, call.args[0], Kinds::of(Kind::Object));
        let openings = self.emit(&mut path, op);
        let absent = path.branch(openings);
        self.facts.set(&mut path.facts, to, Fact::ANY);
        match (access, call.args) {
            (Intrinsic::ObjectHas, _) => {
                return self.pass_truth(call.id, call.next, (Some(path), Some(absent)));
            }
            (Intrinsic::ObjectSet, &[.., value]) => self.pass(call.id, call.next, path, value),
            _ => self.pass(call.id, call.next, path, Place::Slot(to)),
        }
        match (access, call.args) {
            (Intrinsic::ObjectSet, _) => self.call_plain(call, absent, access.primop(), true),
            (_, &[_, _, default]) => self.pass(call.id, call.next, absent, default),
            _ => self.exit(absent),
        }
    }
}
