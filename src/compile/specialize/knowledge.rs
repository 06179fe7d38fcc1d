//! Facts on a path: reading them, proving predicates by them, and learning them from checks and tests.

use super::{Path, Specializer, Split};
use crate::code::{Op, Pc, Slot};
use crate::compile::facts::{Fact, Origin, Shape};
use crate::compile::interval::Interval;
use crate::compile::shapes::{alternatives, bounds, may_have_part, part_for, tags, unfolded, written_kinds};
use crate::compile::unit::Place;
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Pred, Term};
use crate::pred::Engine;

impl Specializer<'_> {
    pub(super) fn fact(&self, path: &Path, place: Place) -> Fact {
        match place {
            _ if !self.optimize => Fact::ANY,
            Place::Constant(value) => Fact::of_constant(&self.rt.heap, value),
            Place::Slot(Slot(0)) => Fact::closure(&self.rt.heap, self.activations[0].function, None),
            Place::Slot(slot) => self.facts.get(&path.facts, slot),
        }
    }

    pub(super) fn kinds(&self, path: &Path, place: Place) -> Kinds {
        self.fact(path, place).own.kinds
    }

    pub(super) fn proves(&mut self, fact: Fact, pred: Pred) -> bool {
        if fact.own.proves(self.rt, pred) {
            return true;
        }
        let is_shown = match *pred.term(&self.rt.heap) {
            Term::Elt(element) => fact.is_list() && fact.elements.proves(self.rt, element),
            Term::Content(content) => fact.origin == Origin::Cell(content),
            _ => false,
        };
        is_shown
            || fact
                .constant()
                .is_some_and(|value| self.stays_true(pred) && self.rt.quick_check(pred, value) == Some(true))
    }

    fn stays_true(&mut self, pred: Pred) -> bool {
        self.trusts_predicates && self.rt.stays_true(pred) && self.may_assume_predicates()
    }

    /// What passing `pred` says of a value from then on.
    fn shape_of(&mut self, pred: Pred) -> Shape {
        if let Some(&known) = self.shapes.get(&pred) {
            return known;
        }
        let mut shape = Shape::of_kinds(self.rt.admitted_kinds(pred));
        if !shape.kinds.is_within(self.rt.accepted_kinds(pred)) && self.stays_true(pred) {
            shape.pred = Some(pred);
            let has_bounds = shape.kinds.contains(Kind::Integer) && self.are_honest(Kind::Integer);
            shape.bounds = if has_bounds { bounds(self.rt, pred) } else { Interval::ALL };
        }
        *self.shapes.entry(pred).or_insert(shape)
    }

    /// Whether a value of this kind that is known to have passed a predicate bears it out, since no mark vouches.
    pub(super) fn are_honest(&self, kind: Kind) -> bool {
        !self.rt.vouching_kinds().contains(kind)
    }

    /// Whether passing a list shape says anything of the elements, which a mark could lie about.
    fn may_assume_honest_lists(&mut self) -> bool {
        self.rt.list_shapes_are_honest() && self.may_assume_predicates()
    }

    /// `fact`, and that the value has passed `pred`.
    pub(super) fn having_passed(&mut self, mut fact: Fact, pred: Pred) -> Fact {
        let shape = self.shape_of(pred);
        fact.own = fact.own.meet(shape, self.rt);
        if shape.kinds.contains(Kind::List)
            && let Some(&[only]) = alternatives(self.rt, pred).as_deref()
            && let Some((items @ ([] | [_]), Some(rest))) = only.list_parts(&self.rt.heap)
            && let first = items.first().copied().unwrap_or(rest)
            && self.may_assume_honest_lists()
        {
            let shape = self.shape_of(first).join(self.shape_of(rest), self.rt);
            fact.elements = fact.elements.meet(shape, self.rt);
        }
        if let Some(kind) = [Kind::Vector, Kind::Cell].into_iter().find(|&kind| shape.kinds.contains(kind))
            && fact.origin == Origin::Unknown
            && let Some(part) = part_for(self.rt, pred, kind, |term| matches!(term, Term::Content(_)))
        {
            fact.origin = part.term(&self.rt.heap).parts().next().map_or(Origin::Unknown, Origin::LikeCell);
        }
        fact
    }

    /// What is true of any one of the elements that have this shape.
    pub(super) fn any_of(&mut self, elements: Shape) -> Fact {
        elements.pred.into_iter().fold(Fact::shaped(elements), |fact, pred| self.having_passed(fact, pred))
    }

    /// What is true of the content of a cell or a vector, which passed `pred` at some time in the past.
    pub(super) fn content_of(&mut self, pred: Pred) -> Fact {
        let sub_preds_have_lasted = self.rt.sub_preds_have_lasted();
        let may_have_turned = |term: &Term| match term {
            Term::Opaque { function: None, .. } => !sub_preds_have_lasted,
            Term::Top | Term::Kind(_) | Term::Eq(_) | Term::Equal(_) | Term::Range { .. } => false,
            Term::Record { .. } | Term::Dict { .. } | Term::List { .. } | Term::Elt(_) => false,
            Term::Recursive { .. } | Term::And(_) | Term::Or(_) => false,
            _ => true,
        };
        let kinds = written_kinds(&self.rt.heap, pred);
        if may_have_part(&self.rt.heap, pred, may_have_turned) {
            return Fact { origin: self.having_passed(Fact::ANY, pred).origin, ..Fact::of_kinds(kinds) };
        }
        let fact = self.having_passed(Fact::ANY, pred);
        Fact { own: Shape { kinds, ..fact.own }, ..fact }
    }

    fn refine(&mut self, path: &mut Path, value: Place, change: impl FnOnce(&mut Self, Fact) -> Fact) {
        if let (Place::Slot(slot), true) = (value, self.optimize) {
            let fact = self.fact(path, value);
            let fact = change(self, fact);
            self.facts.refine(&mut path.facts, slot, fact);
        }
    }

    /// Notes that `value` has passed `pred`.
    pub(super) fn assume(&mut self, path: &mut Path, value: Place, pred: Pred) {
        self.refine(path, value, |this, fact| this.having_passed(fact, pred));
    }

    pub(super) fn assume_kinds(&mut self, path: &mut Path, value: Place, kinds: Kinds) {
        if !self.kinds(path, value).is_within(kinds) {
            self.refine(path, value, |_, fact| Fact {
                own: Shape { kinds: fact.own.kinds & kinds, ..fact.own },
                ..fact
            });
        }
    }

    /// Notes that `value` lies within `bounds`, if it is an integer.
    pub(super) fn assume_bounds(&mut self, path: &mut Path, value: Place, bounds: Interval) {
        self.refine(path, value, |_, fact| Fact {
            own: Shape { bounds: fact.own.bounds.meet(bounds), ..fact.own },
            ..fact
        });
    }

    /// The facts of the first element and of the rest, for a list that is known to have them.
    pub(super) fn parts(&self, list: Fact) -> Option<(Fact, Fact)> {
        let of = |value| Fact::of_constant(&self.rt.heap, value);
        match list.origin {
            Origin::Pair(first, rest) => Some((self.facts.at(first), self.facts.at(rest))),
            Origin::Constant(list) => self.rt.heap.pair(list).map(|(first, rest)| (of(first), of(rest))),
            _ => None,
        }
    }

    pub(super) fn tail_of(&self, list: Fact) -> Fact {
        self.parts(list)
            .filter(|(_, rest)| rest.is_list())
            .map_or(Fact::list_of(list.elements), |(_, rest)| rest)
    }

    /// The list shapes of which `list` is known to fit at least one.
    fn shapes_of(&mut self, list: Fact) -> Option<Vec<Pred>> {
        alternatives(self.rt, list.own.pred?).filter(|_| self.may_assume_honest_lists())
    }

    /// What is true of an element, if the list has it.
    pub(super) fn element_of(&mut self, list: Fact, index: usize) -> Fact {
        let tail = (0..index).fold(list, |list, _| self.tail_of(list));
        if let Some((first, _)) = self.parts(tail) {
            return first;
        }
        let item = |this: &Self, shape: &Pred| {
            shape.list_parts(&this.rt.heap).and_then(|(items, rest)| items.get(index).copied().or(rest))
        };
        let declared: Vec<Pred> =
            self.shapes_of(list).iter().flatten().filter_map(|shape| item(self, shape)).collect();
        let fact = self.any_of(tail.elements);
        match declared[..] {
            [] => fact,
            [only, ..] if declared.iter().all(|&pred| pred == only) => self.having_passed(fact, only),
            _ => {
                let shape = declared
                    .into_iter()
                    .fold(Shape::NONE, |all, pred| all.join(self.shape_of(pred), self.rt));
                Fact { own: fact.own.meet(shape, self.rt), ..fact }
            }
        }
    }

    /// The shape of a record and the predicates of its fields, if it is known to have passed a record shape.
    pub(super) fn record_parts(&self, record: Fact) -> Option<(Value, Vec<Pred>)> {
        let heap = &self.rt.heap;
        let passed = record.own.pred.filter(|_| self.are_honest(Kind::Record))?;
        let Term::Record { shape, fields } = *unfolded(heap, passed).term(heap) else {
            return None;
        };
        Some((shape, fields.list_parts(heap)?.0.into()))
    }

    /// The fewest elements that a list has, and whether it has just so many.
    pub(super) fn length_of(&mut self, mut list: Fact) -> (usize, bool) {
        const FURTHEST: usize = 32;
        let mut length = 0;
        while length < FURTHEST
            && let Some((_, rest)) = self.parts(list)
        {
            (list, length) = (rest, length + 1);
        }
        let shapes = list.is_list().then(|| self.shapes_of(list)).flatten().unwrap_or_default();
        let lengths = shapes.iter().filter_map(|shape| shape.list_parts(&self.rt.heap));
        let least = lengths
            .map(|(items, rest)| (length + items.len(), rest.is_none()))
            .reduce(|a, b| (a.0.min(b.0), a == b && a.1));
        if let Some(least) = least {
            return least;
        }
        (length, list.constant().is_some_and(Value::is_empty_list))
    }

    /// Narrows a list that has passed a union to the one shape that `may_fit`, if only one does.
    fn narrow(&mut self, path: &mut Path, list: Place, may_fit: impl Fn(&Engine, Pred) -> bool) {
        let fact = self.fact(path, list);
        let mut shapes =
            self.shapes_of(fact).filter(|shapes| fact.is_list() && shapes.len() > 1).unwrap_or_default();
        shapes.retain(|&shape| may_fit(self.rt, shape));
        if let [only] = shapes[..] {
            self.assume(path, list, only);
        }
    }

    pub(super) fn split_on_kinds(
        &mut self,
        mut path: Path,
        value: Place,
        kinds: Kinds,
        spare: Slot,
    ) -> Split {
        match self.kinds(&path, value) {
            possible if possible.is_within(kinds) => (Some(path), None),
            possible if possible.is_within(!kinds) => (None, Some(path)),
            _ => {
                let a = self.slot_of(&mut path, value, spare);
                let (mut yes, mut no) = self.fork(path, Op::IfKind { a, kinds, target: Pc::NONE });
                self.assume_kinds(&mut yes, value, kinds);
                self.assume_kinds(&mut no, value, !kinds);
                (Some(yes), Some(no))
            }
        }
    }

    /// Whether `value` is the very word `constant`.
    pub(super) fn split_on_identity(&mut self, path: Path, value: Place, constant: Value) -> Split {
        let fact = self.fact(&path, value);
        let Place::Slot(a) = value else { return either(value == Place::Constant(constant), path) };
        if !fact.own.kinds.contains(constant.kind()) || fact.constant().is_some() {
            return either(fact.constant() == Some(constant), path);
        }
        let (mut yes, mut no) = self.fork(path, Op::IfIs { a, value: constant, target: Pc::NONE });
        self.refine(&mut yes, value, |this, fact| {
            let known = Fact::of_constant(&this.rt.heap, constant);
            Fact { own: fact.own.meet(known.own, this.rt), ..known }
        });
        if let Some((_, list)) = yes.facts.head.filter(|&(head, _)| head == a) {
            self.narrow(&mut yes, Place::Slot(list), |rt, shape| {
                tags(rt, shape).is_none_or(|tags| tags.contains(&constant))
            });
        }
        if self.is_alone_of_its_kind(fact, constant) {
            self.assume_kinds(&mut no, value, !Kinds::of(constant.kind()));
        }
        (Some(yes), Some(no))
    }

    /// Whether two values are `equal?`. It uses two slots from `spare` up.
    pub(super) fn split_on_likeness(&mut self, mut path: Path, [a, b]: [Place; 2], spare: Slot) -> Split {
        match [a, b] {
            [value, Place::Constant(constant)] | [Place::Constant(constant), value]
                if constant.is_equal_only_to_itself() =>
            {
                self.split_on_identity(path, value, constant)
            }
            _ => {
                let (a, b) = (self.slot_of(&mut path, a, spare), self.slot_of(&mut path, b, spare.plus(1)));
                self.split(path, Op::IfAlike { a, b, when: true, target: Pc::NONE })
            }
        }
    }

    /// Whether the value has passed a union that has no other value of the kind of `constant`, as an
    /// optional result has no boolean but `#f`.
    fn is_alone_of_its_kind(&mut self, fact: Fact, constant: Value) -> bool {
        let heap = &self.rt.heap;
        let Some(Term::Or(parts)) = fact.own.pred.map(|pred| unfolded(heap, pred).term(heap)) else {
            return false;
        };
        let parts = parts.iter().take(65).copied().collect::<Vec<_>>();
        let is_it_or_unlike = |rt: &mut Engine, part: Pred| {
            matches!(*part.term(&rt.heap), Term::Eq(value) | Term::Equal(value) if value == constant)
                || !rt.admitted_kinds(part).contains(constant.kind())
        };
        constant.is_equal_only_to_itself()
            && self.are_honest(constant.kind())
            && parts.len() <= 64
            && parts.iter().all(|&part| is_it_or_unlike(self.rt, part))
    }

    pub(super) fn split_on_truth(&mut self, path: Path, value: Place) -> Split {
        let (no, yes) = self.split_on_identity(path, value, Value::FALSE);
        (yes, no)
    }

    /// Whether `value` is a list of just `count` elements, or if `or_more`, of at least that many.
    pub(super) fn split_on_length(
        &mut self,
        mut path: Path,
        value: Place,
        count: u8,
        or_more: bool,
        spare: Slot,
    ) -> Split {
        let (wanted, lists) = (usize::from(count), Kinds::of(Kind::List));
        match self.length_of(self.fact(&path, value)) {
            _ if count == 0 && or_more => return self.split_on_kinds(path, value, lists, spare),
            _ if !self.kinds(&path, value).contains(Kind::List) => return (None, Some(path)),
            (length, true) => return either(length == wanted || length > wanted && or_more, path),
            (least, false) if least > wanted || least == wanted && or_more => return either(or_more, path),
            _ => {}
        }
        let a = self.slot_of(&mut path, value, spare);
        let (mut yes, no) = self.fork(path, Op::IfLength { a, count, or_more, when: true, target: Pc::NONE });
        self.assume_kinds(&mut yes, value, lists);
        self.narrow(&mut yes, value, |rt, shape| {
            shape.positions(&rt.heap, wanted).is_some()
                || or_more && shape.list_parts(&rt.heap).is_some_and(|(items, _)| items.len() > wanted)
        });
        (Some(yes), Some(no))
    }

    pub(super) fn split_on_emptiness(&mut self, mut path: Path, value: Place, spare: Slot) -> Split {
        let fact = self.fact(&path, value);
        match self.length_of(fact) {
            (0, true) => return (Some(path), None),
            (1.., _) => return (None, Some(path)),
            _ => {}
        }
        let a = self.slot_of(&mut path, value, spare);
        let (mut yes, mut no) = self.fork(path, Op::IfEmpty { a, target: Pc::NONE });
        self.refine(&mut yes, value, |_, fact| Fact {
            own: Shape { kinds: Kinds::of(Kind::List), ..fact.own },
            ..Fact::list_of(Shape::NONE)
        });
        self.narrow(&mut no, value, |rt, shape| shape.list_parts(&rt.heap) != Some((&[], None)));
        (Some(yes), Some(no))
    }
}

pub(super) fn either(is_so: bool, path: Path) -> Split {
    if is_so { (Some(path), None) } else { (None, Some(path)) }
}
