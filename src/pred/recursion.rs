//! Recursive predicates. One is made without a body, so that the body can mention it, and is then
//! *tied* to that body. Until then implication knows nothing of it, and remembers nothing that rests
//! on it, so tying one disturbs no other answer.

use rustc_hash::FxHashSet;

use super::Engine;
use crate::heap::Value;
use crate::model::{Failure, FailureKind, Fallible, Pred, Summary, Term};

impl Engine {
    pub fn untied_pred(&mut self, name: Value) -> Pred {
        Pred::allocate(&mut self.core.heap, Term::Recursive { name, body: None }, Vec::new())
    }

    pub fn tie_pred(&mut self, pred: Pred, body: Pred) -> Fallible<()> {
        let Term::Recursive { name, body: None } = *pred.term(&self.heap) else {
            return Err(self.misuse_of(pred, "has been defined already"));
        };
        let is_transparent = |term: &Term| {
            !matches!(
                term,
                Term::List { .. } | Term::Elt(_) | Term::Dict { .. } | Term::Record { .. } | Term::Fun { .. }
            )
        };
        if self.recursive_parts(body, is_transparent)?.contains(&pred) {
            let problem = "must mention itself only inside a list, dict, record or function shape";
            return Err(self.misuse_of(pred, problem));
        }
        // Their summaries were made in ignorance of the body.
        for part in self.recursive_parts(body, |_| true)?.into_iter().chain([pred]) {
            part.node_mut(&mut self.heap).summary = Summary::UNKNOWN;
        }
        pred.node_mut(&mut self.heap).term = Term::Recursive { name, body: Some(body) };
        Ok(())
    }

    /// The parts of `root` that mention a recursive predicate, looking only inside the terms to `enter`.
    fn recursive_parts(&self, root: Pred, enter: impl Fn(&Term) -> bool) -> Fallible<FxHashSet<Pred>> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![root]);
        while let Some(part) = pending.pop() {
            self.meter.charge(1)?;
            let node = part.node(&self.heap);
            if node.is_recursive && found.insert(part) && enter(&node.term) {
                pending.extend(node.term.parts());
            }
        }
        Ok(found)
    }

    pub(super) fn misuse_of(&self, pred: Pred, problem: &str) -> Box<Failure> {
        let text = format!("the recursive predicate {} {problem}", self.brief(pred, 60));
        Failure::new(FailureKind::Range, text).about(pred.value())
    }
}
