//! Generic functions: filter the applicable methods, and take the most specific.

use std::rc::Rc;

use super::calls::{Arity, Step};
use super::implication::Tense;
use super::predicates::Pred;
use super::store::Location;
use super::syntax::Place;
use super::value::{Closure, Data, Value};
use super::{Eval, Evaluator, fail, open};

/// How many arguments a method takes, and its args-pred.
fn signature(method: &Value) -> Eval<(Arity, Pred)> {
    match &method.data {
        Data::Closure(closure) => Ok((closure.arity(), closure.args_pred.clone())),
        Data::Primitive(primitive) => Ok(primitive.signature()),
        _ => open("the exact args-pred of this sort of method"),
    }
}

impl Evaluator {
    pub(super) fn define_method(&mut self, name: Rc<str>, method: Closure) -> Eval {
        let bound = self.top_scope.get(&name).map(|&location| self.store.slot(location).values.clone());
        let generic = match &*bound.unwrap_or_default() {
            [generic @ Value { data: Data::Generic, .. }] => generic.clone(),
            plain => {
                let generic = self.store.container(Data::Generic, Pred::Top, plain.to_vec());
                self.define(name, Pred::Top, generic.clone());
                generic
            }
        };
        let method = self.close(Closure { generic: Some(generic.location()), ..method });
        let mut methods = Vec::new();
        for old in self.store.slot(generic.location()).values.clone() {
            let same_arity = signature(&old)?.0 == signature(&method)?.0;
            if !(same_arity && self.is_as_specific(&old, &method)? && self.is_as_specific(&method, &old)?) {
                methods.push(old);
            }
        }
        methods.push(method);
        self.store.put(generic.location(), Pred::Top, methods);
        Ok(generic)
    }

    /// For `next-method`, only the methods strictly less specific than `after` take part.
    pub(super) fn dispatch(
        &mut self,
        generic: Location,
        after: Option<&Value>,
        arguments: Vec<Value>,
        place: Place,
    ) -> Eval<Step> {
        let whole = self.store.list(&arguments);
        let mut applicable = Vec::new();
        for method in self.store.slot(generic).values.clone() {
            let (arity, args_pred) = signature(&method)?;
            let takes_part = match after {
                Some(after) => {
                    self.is_as_specific(after, &method)? && !self.is_as_specific(&method, after)?
                }
                None => true,
            };
            if takes_part && arity.accepts(arguments.len()) && self.holds(&args_pred, &whole)? {
                applicable.push(method);
            }
        }
        let mut best = Vec::new();
        for method in &applicable {
            if self.all(&applicable, |this, other| this.is_as_specific(method, other))? {
                best.push(method.clone());
            }
        }
        match &*best {
            [method] => Ok(Step::Call(method.clone(), arguments, place)),
            _ => fail("dispatch", place),
        }
    }

    fn is_as_specific(&mut self, method: &Value, other: &Value) -> Eval<bool> {
        self.implies(&signature(method)?.1, &signature(other)?.1, Tense::Present)
    }
}
