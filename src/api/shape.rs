//! What a Rust type can stand for, so that a signature can be held against its fun-pred.

use std::any::TypeId;

use super::port::Port;
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Pred, Term};

/// It includes every value that the type converts to or from, and may include more.
#[derive(Clone, Copy)]
pub enum Shape {
    Any,
    Kind(Kind),
    /// The kinds that a function works out.
    Kinds(fn() -> Kinds),
    OrFalse(&'static Shape),
    List(&'static Shape),
    Tuple(&'static [Shape]),
    Object(fn() -> TypeId),
}

/// Which lists a `Shape::List` stands for.
#[derive(Clone, Copy, PartialEq)]
enum Lists {
    All,
    NotEmpty,
    /// Those that are not empty, whatever their elements.
    NotEmptyOfAny,
}

impl Shape {
    /// False only if no value of this shape satisfies `pred`. The empty list fits every `Vec`, so it
    /// counts only where `pred` allows no other. A type that `takes` a list takes a vector too.
    pub(super) fn can_fit(self, port: &mut Port<'_>, pred: Pred, takes: bool) -> bool {
        let mut overlaps = |lists| {
            let own = self.pred(port, lists, takes);
            let (both, bottom) = (port.rt.and_pred(&[own, pred]), port.rt.preds.bottom);
            !port.rt.surely_implies(both, bottom)
        };
        overlaps(Lists::NotEmpty) || overlaps(Lists::All) && !overlaps(Lists::NotEmptyOfAny)
    }

    fn pred(self, port: &mut Port<'_>, lists: Lists, takes: bool) -> Pred {
        let list = match self {
            Shape::Any => return port.rt.preds.top,
            Shape::Kind(kind) => return port.rt.kind_pred(Kinds::of(kind)),
            Shape::Kinds(kinds) if kinds() == Kinds::ALL => return port.rt.preds.top,
            Shape::Kinds(kinds) => {
                let each: Vec<_> = kinds().iter().map(|kind| port.rt.kind_pred(Kinds::of(kind))).collect();
                return port.rt.or_pred(&each);
            }
            Shape::OrFalse(some) => {
                let either = [some.pred(port, lists, takes), port.rt.eq_pred(Value::FALSE)];
                return port.rt.or_pred(&either);
            }
            Shape::Object(id) => {
                let kind = Pred::allocate(&mut port.rt.heap, Term::Kind(Kinds::of(Kind::Host)), Vec::new());
                let others =
                    port.roots.types().iter().filter(|it| it.0 != id()).map(|it| it.1).collect::<Vec<_>>();
                let parts: Vec<_> =
                    others.into_iter().map(|other| port.rt.not_pred(other)).chain([kind]).collect();
                return port.rt.and_pred(&parts);
            }
            Shape::List(element) => {
                let element = if lists == Lists::NotEmptyOfAny { Shape::Any } else { *element };
                let element = element.pred(port, lists, takes);
                port.rt.list_pred(&[element][..usize::from(lists != Lists::All)], Some(element))
            }
            Shape::Tuple(items) => {
                let items: Vec<_> = items.iter().map(|item| item.pred(port, lists, takes)).collect();
                port.rt.list_pred(&items, None)
            }
        };
        let vector = port.rt.kind_pred(Kinds::of(Kind::Vector));
        if takes { port.rt.or_pred(&[list, vector]) } else { list }
    }
}
