//! Cells, variables, vectors and records: reading them, making them, and checked stores.

use super::calls::Call;
use super::{Path, Specializer};
use crate::code::{Op, Pc, Slot};
use crate::compile::facts::{Fact, Origin};
use crate::compile::shapes::runs_functions;
use crate::compile::unit::Place;
use crate::heap::{
    CELL_CONTENT, CELL_PRED, Kind, Kinds, STRING_SCALARS, Tag, VECTOR_LENGTH, VECTOR_PRED, Value,
};
use crate::model::{Assumption, Intrinsic, OBJECT_CLASS, Pred, Table};

impl Specializer<'_> {
    /// The predicate of a top-scope binding, if the code may rely on it.
    pub(super) fn constraint(&mut self, binding: Value) -> Option<Pred> {
        self.may_assume(Assumption::Constraint(binding))
            .then(|| Pred::known(self.rt.heap.field(binding, CELL_PRED)))
    }

    /// The value of a top-scope binding, if the code may take it for a constant.
    pub(super) fn constant_in(&mut self, binding: Value) -> Option<Value> {
        let value = self.rt.heap.field(binding, CELL_CONTENT);
        (self.may_assume_unchanged(binding) && !value.is_absent()).then_some(value)
    }

    pub(super) fn content_of_global(&mut self, binding: Value) -> Fact {
        self.constraint(binding).map_or(Fact::ANY, |pred| self.content_of(pred))
    }

    /// The predicate of the vector or the cell that the primitive `name` is given. That of a variable's box can
    /// change until its `let*` is checked.
    pub(super) fn pred_of(&self, holder: Fact, name: Intrinsic) -> Option<Pred> {
        let (kind, index) = match name {
            Intrinsic::DerefCell | Intrinsic::SetCell | Intrinsic::Unbox | Intrinsic::SetBox => {
                (Kind::Cell, CELL_PRED)
            }
            _ => (Kind::Vector, VECTOR_PRED),
        };
        match holder.origin {
            _ if holder.own.kinds != Kinds::of(kind) => None,
            Origin::Cell(pred) => Some(pred),
            Origin::Constant(holder) if !matches!(name, Intrinsic::Unbox | Intrinsic::SetBox) => {
                Pred::new(self.rt.heap.field(holder, index))
            }
            _ => None,
        }
    }

    pub(super) fn preds_of_table(&self, table: Fact) -> Option<[Pred; 2]> {
        match table.origin {
            Origin::Table(preds) => Some(preds),
            Origin::Constant(table) if table.kind() == Kind::Table => {
                Some(Table::known(table).preds(&self.rt.heap).into())
            }
            _ => None,
        }
    }

    /// The value of the call, if it only reads, and has a PRIM.
    pub(super) fn read(&mut self, name: Intrinsic, call: Call, path: &mut Path) -> Option<Place> {
        let (to, &holder) = (self.result_slot(call.id, call.next, call.base), call.args.first()?);
        if let (Intrinsic::Unbox, Some(value)) =
            (name, holder.constant().and_then(|cell| self.sealed_value(cell)))
        {
            return Some(Place::Constant(value));
        }
        if let Some((index, pred)) = self.known_field(name, call, path) {
            let (a, fact) = (self.slot_of(path, holder, call.base), self.having_passed(Fact::ANY, pred));
            return Some(self.produce(
                path,
                Op::Field { to, a, tag: Tag::RECORD, index: 1 + u16::from(index) },
                to,
                fact,
            ));
        }
        let mut slot = |index: usize| self.slot_of(path, call.args[index], call.base.plus(index + 1));
        let field = |a, tag: Tag, index: usize| (Op::Field { to, a, tag, index: index as u16 }, tag.kind());
        let (op, kind) = match (name, call.args) {
            (Intrinsic::DerefCell, [_]) | (Intrinsic::Unbox, [_, _]) => {
                (Op::CellRef { to, a: slot(0) }, Kind::Cell)
            }
            (Intrinsic::VectorRef, [_, _]) => (Op::VectorRef { to, a: slot(0), b: slot(1) }, Kind::Vector),
            (Intrinsic::StringRef, [_, _]) => (Op::StringRef { to, a: slot(0), b: slot(1) }, Kind::String),
            (Intrinsic::VectorLength, [_]) => field(slot(0), Tag::VECTOR, VECTOR_LENGTH),
            (Intrinsic::StringLength, [_]) => field(slot(0), Tag::STRING, STRING_SCALARS),
            (Intrinsic::ObjectClass, [_]) => field(slot(0), Tag::OBJECT, OBJECT_CLASS),
            (Intrinsic::RecordShape, [_]) => field(slot(0), Tag::RECORD, 0),
            (Intrinsic::RecordRef, &[_, Place::Constant(index)]) => {
                field(slot(0), Tag::RECORD, usize::from(u8::try_from(index.as_fixnum()?).ok()?) + 1)
            }
            (Intrinsic::RecordRef, [_, _]) => (Op::RecordRef { to, a: slot(0), b: slot(1) }, Kind::Record),
            (Intrinsic::RecordField, [_, _]) => {
                (Op::RecordField { to, a: slot(0), name: slot(1) }, Kind::Record)
            }
            _ => return None,
        };
        let fact = self.result_of(name.primop(), &[self.fact(path, holder)]);
        self.assume_kinds(path, holder, Kinds::of(kind));
        Some(self.produce(path, op, to, fact))
    }

    /// The position and the predicate of the field that is read, if the record has passed a record shape
    /// or has an invariant.
    fn known_field(&mut self, name: Intrinsic, call: Call, path: &Path) -> Option<(u8, Pred)> {
        let &[record, Place::Constant(key)] = call.args else { return None };
        let record = self.fact(path, record);
        let (shape, preds) =
            self.record_parts(record).or_else(|| Some((Value::NIL, self.invariant_of(record)?)))?;
        let index = match name {
            Intrinsic::RecordRef => usize::try_from(key.as_fixnum()?).ok()?,
            Intrinsic::RecordField if key.kind() == Kind::Symbol => {
                self.rt.heap.items(shape).skip(1).take(preds.len()).position(|label| label == key)?
            }
            _ => return None,
        };
        Some((index.try_into().ok()?, *preds.get(index)?))
    }

    /// The value of a variable that is never assigned, if the code may take it for a constant.
    fn sealed_value(&mut self, cell: Value) -> Option<Value> {
        let is_sealed =
            cell.has_tag(Tag::CELL) && self.rt.heap.field(cell, CELL_PRED) == self.rt.preds.bottom.value();
        (is_sealed && self.may_assume_unchanged(cell))
            .then(|| self.rt.heap.field(cell, CELL_CONTENT))
            .filter(|value| !value.is_absent())
    }

    /// Makes a cell of a value that has passed `pred`, and passes it on.
    pub(super) fn new_cell(
        &mut self,
        call: Call,
        mut path: Path,
        content: Place,
        pred: Pred,
        origin: Origin,
    ) {
        let (to, accepted) =
            (self.result_slot(call.id, call.next, call.base), self.rt.accepted_kinds(pred).0 as u32);
        let (a, pred) = (
            self.slot_of(&mut path, content, call.spare()),
            self.slot_of(&mut path, Place::Constant(pred.value()), call.spare().plus(1)),
        );
        let cell = self.produce(
            &mut path,
            Op::NewCell { to, a, pred, accepted },
            to,
            Fact { origin, ..Fact::of_kind(Kind::Cell) },
        );
        self.pass(call.id, call.next, path, cell);
    }

    pub(super) fn new_vector(&mut self, call: Call, mut path: Path) {
        let (to, top) = (self.result_slot(call.id, call.next, call.base), self.rt.preds.top);
        self.lay_out(&mut path, call.base, None, call.args);
        let op = Op::NewVector { to, base: call.base, count: call.args.len() as u16, top };
        let vector = self.produce(
            &mut path,
            op,
            to,
            Fact { origin: Origin::Cell(top), ..Fact::of_kind(Kind::Vector) },
        );
        self.pass(call.id, call.next, path, vector);
    }

    /// Makes a block of `fields`, with this tag and these extra bits, and passes it on.
    pub(super) fn make(
        &mut self,
        call: Call,
        mut path: Path,
        (tag, extra): (Tag, u32),
        fields: &[Place],
        fact: Fact,
    ) {
        let to = self.result_slot(call.id, call.next, call.base);
        self.lay_out(&mut path, call.base, None, fields);
        let block = self.produce(
            &mut path,
            Op::Make { to, tag, extra, base: call.base, count: fields.len() as u16 },
            to,
            fact,
        );
        self.pass(call.id, call.next, path, block);
    }

    /// Compiles the call if it is a store, or else gives the path back.
    pub(super) fn store(&mut self, name: Intrinsic, call: Call, mut path: Path) -> Option<Path> {
        let (holder, value, tag, pred) = match (name, call.args) {
            (Intrinsic::InitBox, &[cell, value]) => (cell, value, Tag::CELL, Some(self.rt.preds.top)),
            (Intrinsic::SetCell, &[cell, value]) | (Intrinsic::SetBox, &[cell, value, _]) => {
                (cell, value, Tag::CELL, self.pred_of(self.fact(&path, cell), name))
            }
            // Until the variable is known to vary, each assignment must undo what relies on it.
            (Intrinsic::SetGlobal, &[cell @ Place::Constant(binding), value, _]) => {
                let is_variable = !self.may_assume_unchanged(binding)
                    && !self.rt.heap.field(binding, CELL_CONTENT).is_absent();
                let Some(pred) = self.constraint(binding).filter(|_| is_variable) else { return Some(path) };
                (cell, value, Tag::CELL, Some(pred))
            }
            (Intrinsic::VectorSet, &[vector, _, value]) | (Intrinsic::VectorPush, &[vector, value]) => {
                (vector, value, Tag::VECTOR, self.pred_of(self.fact(&path, vector), name))
            }
            _ => return Some(path),
        };
        path = match pred {
            Some(pred) => {
                if runs_functions(self.rt, pred) {
                    self.guard_index(call, &mut path, tag, call.spare());
                }
                self.guard(path, value, pred, call.spare())
            }
            None => self.guard_by_holder(
                call,
                path,
                (holder, tag),
                if tag == Tag::CELL { CELL_PRED } else { VECTOR_PRED },
                value,
            ),
        }?;
        if name == Intrinsic::VectorPush {
            path = self.guard_kinds(path, holder, Kinds::of(Kind::Vector), call.spare())?;
            self.call_plain(call, path, Intrinsic::Push.primop(), true);
            return None;
        }
        let mut slot = |index: usize| self.slot_of(&mut path, call.args[index], call.base.plus(index + 1));
        let op = match tag {
            Tag::CELL => Op::CellSet { cell: slot(0), a: slot(1) },
            _ => Op::VectorSet { vector: slot(0), index: slot(1), a: slot(2) },
        };
        self.emit(&mut path, op);
        self.pass(call.id, call.next, path, value);
        None
    }

    pub(super) fn store_in_table(&mut self, call: Call, path: Path) {
        let holder = (call.args[0], Tag::of(Kind::Table));
        let preds = self.preds_of_table(self.fact(&path, call.args[0]));
        let passed = (0..2).try_fold(path, |path, index| match preds {
            Some(preds) => self.guard(path, call.args[1 + index], preds[index], call.spare()),
            None => self.guard_by_holder(call, path, holder, Table::PREDS[index], call.args[1 + index]),
        });
        passed.into_iter().for_each(|path| self.call_plain(call, path, Intrinsic::TablePut.primop(), true));
    }

    /// `vector-set!` finds fault with its index before it lets a value-pred's function run.
    fn guard_index(&mut self, call: Call, path: &mut Path, tag: Tag, spare: Slot) {
        if let (Tag::VECTOR, &[vector, index, _]) = (tag, call.args) {
            let (a, b) = (self.slot_of(path, vector, spare), self.slot_of(path, index, spare.plus(1)));
            self.produce(path, Op::VectorRef { to: spare, a, b }, spare, Fact::ANY);
        }
    }

    /// Guards a value by the predicate that turns out to be in a field of a block with this tag.
    fn guard_by_holder(
        &mut self,
        call: Call,
        mut path: Path,
        (holder, tag): (Place, Tag),
        index: usize,
        value: Place,
    ) -> Option<Path> {
        let (base, likely) = (call.spare().plus(2), self.likely_pred(self.fact(&path, holder), tag, index));
        let (holder, a) = (
            self.slot_of(&mut path, holder, call.spare()),
            self.slot_of(&mut path, value, call.spare().plus(1)),
        );
        let own_pred = |this: &mut Self, path: &mut Path| {
            let to = base.plus(1);
            this.produce(path, Op::Field { to, a: holder, tag, index: index as u16 }, to, Fact::ANY)
        };
        let has_kinds = tag.kind() != Kind::Table;
        let by_guess = match likely
            .filter(|&pred| !has_kinds || self.rt.accepted_kinds(pred) != self.rt.admitted_kinds(pred))
        {
            Some(likely) => {
                let own = own_pred(self, &mut path);
                let (as_guessed, other) = self.split_on_identity(path, own, likely.value());
                let passed = as_guessed.and_then(|mut path| {
                    if runs_functions(self.rt, likely) {
                        self.guard_index(call, &mut path, tag, base);
                    }
                    self.guard(path, Place::Slot(a), likely, base)
                });
                (passed, other)
            }
            None => (None, Some(path)),
        };
        let by_kind = self.or_else(by_guess, |this, path| match has_kinds {
            true => this.split(path, Op::IfAccepts { holder, tag, a, when: true, target: Pc::NONE }),
            false => (None, Some(path)),
        });
        let split = self.or_else(by_kind, |this, mut path| {
            this.guard_index(call, &mut path, tag, base);
            let pred = own_pred(this, &mut path);
            this.ask(path, &[pred, Place::Slot(a)], base, |this, call, mut path| {
                let answer = this.call_in_place(call, &mut path, Op::CallChecker { base }, Fact::ANY);
                this.pass(call.id, call.next, path, answer)
            })
        });
        self.insist(split)
    }
}
