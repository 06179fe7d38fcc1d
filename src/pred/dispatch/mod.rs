//! Generic functions.
//!
//! A call is narrowed in three stages, each kept for the next call like it. The kinds and marks of
//! the arguments rule most methods in or out, and values that eq-preds name come next (`routes`).
//! Whatever checks remain are made on every call (`selection`). Then implication picks among the
//! methods that apply (`order`).

mod failures;
mod methods;
mod order;
mod profiled;
mod routes;
mod selection;
mod shortlist;

pub use methods::Addition;
pub(super) use routes::Routes;
pub use selection::{Dispatch, Selection};

use crate::heap::{Kind, Tag, Value};
use crate::model::{Generic, Method, Pred};
use crate::pred::Engine;

/// The methods that a call chooses among.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Family {
    pub generic: Value,
    /// For `next-method`: only those strictly less specific than this method.
    /// The generic itself here stands for its advice, after which come all of its own methods.
    pub after: Option<Value>,
}

impl Family {
    /// The method that called `next-method`, if one did.
    fn caller(self) -> Option<Value> {
        self.after.filter(|&after| after != self.generic)
    }

    fn methods(self, rt: &Engine) -> &[Method] {
        if self.after.is_some() { rt.own_methods(self.generic) } else { rt.methods_of(self.generic) }
    }
}

impl Engine {
    /// A callable as a method.
    pub fn method(&mut self, callable: Value) -> Method {
        let (args_pred, _) = self.preds_of(callable);
        Method { callable, arity: self.arity_of(callable), args_pred }
    }

    /// `name` is a string or a symbol.
    pub fn new_generic(&mut self, name: Value) -> Value {
        self.heap.manage(Tag::of(Kind::Generic), Generic { name, methods: Vec::new(), advice: None })
    }

    /// Methods come and go, so a generic promises nothing, and leaves all checking to dispatch.
    pub fn generic_fun_pred(&mut self, _generic: Value) -> Pred {
        self.fun_pred(self.preds.top, self.preds.top)
    }

    /// The method for these arguments, if the cache settles it. The arguments fit its arity and
    /// satisfy its args-pred. The machine's loop calls this: it is hot.
    #[inline(always)]
    pub fn cached_method(&mut self, generic: Value, args: &[Value]) -> Option<Value> {
        let recent = self.preds.application.routes.recent_method(generic, args, &self.heap);
        recent.or_else(|| self.less_recent_method(Family { generic, after: None }, args))
    }

    #[inline(never)]
    fn less_recent_method(&mut self, family: Family, args: &[Value]) -> Option<Value> {
        self.preds.application.routes.note_recent(family, args, &self.core.heap);
        self.cached_choice(family, args)
    }
}
