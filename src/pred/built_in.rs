//! The predicates that have built-in names: `<top>`, `<bottom>`, `<pred-list>` and the kinds.

use super::Engine;
use crate::heap::{Heap, Kinds};
use crate::model::{Pred, Term, named_kinds};

/// Every name that `built_in_pred` knows.
pub fn built_in_pred_names() -> impl Iterator<Item = &'static str> {
    ["<top>", "<bottom>", "<pred-list>"].into_iter().chain(named_kinds().map(|(name, _)| name))
}

/// The predicate of each of `named_kinds`, in the same order.
pub(super) struct KindPreds(Vec<(Kinds, Pred)>);

impl KindPreds {
    pub fn new(heap: &mut Heap) -> KindPreds {
        let pred = |(_, kinds)| (kinds, Pred::allocate(heap, Term::Kind(kinds), Vec::new()));
        KindPreds(named_kinds().map(pred).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = (Kinds, Pred)> {
        self.0.iter().copied()
    }

    /// The narrowest one that holds of all these kinds.
    fn around(&self, kinds: Kinds) -> Option<Pred> {
        self.iter().find(|&(named, _)| kinds.is_within(named)).map(|(_, pred)| pred)
    }
}

impl Engine {
    /// The built-in predicate for one named kind, `Kinds::NUMBER`, `CALLABLE`, `PRED` or `EXP`. For
    /// other kinds, the narrowest built-in predicate that holds of them all.
    pub fn kind_pred(&self, kinds: Kinds) -> Pred {
        self.preds.kinds.around(kinds).unwrap_or(self.preds.top)
    }

    /// The predicate that a built-in name such as `<top>`, `<integer>` or `<pred-list>` stands for.
    pub fn built_in_pred(&mut self, name: &str) -> Option<Pred> {
        match name {
            "<top>" => Some(self.preds.top),
            "<bottom>" => Some(self.preds.bottom),
            "<pred-list>" => Some(self.elt_pred(self.kind_pred(Kinds::PRED))),
            _ => named_kinds().find(|&(known, _)| known == name).map(|(_, kinds)| self.kind_pred(kinds)),
        }
    }
}
