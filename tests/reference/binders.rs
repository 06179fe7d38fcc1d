//! The forms that bind or assign variables, each with its predicate.

use std::rc::Rc;

use super::calls::Step;
use super::predicates::Pred;
use super::store::{Environment, Location};
use super::syntax::{Form, Place, malformed};
use super::value::{Closure, Data, Value};
use super::{Eval, Evaluator, fail, open};

/// What follows the variables of a binding form: the predicate, unless it is left out, and the body.
fn pred_and_body(forms: &[Form]) -> Eval<(Option<&Form>, &[Form])> {
    match forms {
        [] => malformed(),
        [_] => Ok((None, forms)),
        [pred, body @ ..] => Ok((Some(pred), body)),
    }
}

fn names_and_inits(bindings: &Form) -> Eval<(Vec<Rc<str>>, Vec<Form>)> {
    let pair = |binding: &Form| match binding.list()? {
        [name, init] => Ok((name.name()?, init.clone())),
        _ => malformed(),
    };
    bindings.list()?.iter().map(pair).collect()
}

/// The name in `(define name ...)` or `(define (name ...) ...)`.
fn defined_name(target: &Form) -> Eval<Rc<str>> {
    target.parts.first().unwrap_or(target).name()
}

impl Evaluator {
    pub(super) fn binding_form(
        &mut self,
        keyword: &str,
        operands: &[Form],
        form: &Form,
        env: &Environment,
    ) -> Eval<Step> {
        let place = form.place;
        let value = match (keyword, operands) {
            ("let", [name, bindings, rest @ ..]) if name.symbol().is_some() => {
                return self.looping_let(name.name()?, bindings, rest, place, env);
            }
            ("let", [bindings, rest @ ..]) => return self.plain_let(bindings, rest, place, env),
            ("let*", [bindings, rest @ ..]) => return self.recursive_let(bindings, rest, place, env),
            ("lambda", [all, rest @ ..]) if all.symbol().is_some() => {
                let closure = self.closure(Vec::new(), Some(all.name()?), rest, place, env)?;
                self.close(closure)
            }
            ("lambda", [parameters, rest @ ..]) => {
                let closure = self.lambda(parameters.list()?, rest, place, env)?;
                self.close(closure)
            }
            ("pred", [parameter, body @ ..]) if !body.is_empty() => {
                let unconstrained =
                    self.closure(vec![parameter.name()?], None, &operands[..1], place, env)?;
                let function = self.close(Closure { body: body.to_vec(), ..unconstrained });
                let written = self.write(&form.datum, true)?;
                self.value_pred(written, Some(function)).into()
            }
            ("define", [target, rest @ ..]) => {
                let (pred, value) = self.definition(target, rest, place, env)?;
                self.define(defined_name(target)?, pred, value.clone());
                value
            }
            ("define-local", [target, rest @ ..]) => {
                let Some(&location) = env.get(&defined_name(target)?) else { return malformed() };
                let (pred, value) = self.definition(target, rest, place, env)?;
                self.store.put(location, pred, vec![value.clone()]);
                value
            }
            ("define-method", [target, rest @ ..]) => {
                let [name, parameters @ ..] = target.list()? else { return malformed() };
                let method = self.lambda(parameters, rest, place, env)?;
                self.define_method(name.name()?, method)?
            }
            ("set!", [variable, new]) => {
                let value = self.eval(new, env)?;
                match self.locate(variable, env)? {
                    Some(location) => self.assign(location, value, place)?,
                    None => return fail("unbound", place),
                }
            }
            _ => return malformed(),
        };
        Ok(value.into())
    }

    /// Evaluates a body, in which each `define-local` binds from the start.
    pub(super) fn body(&mut self, forms: &[Form], env: &Environment) -> Eval<Step> {
        let mut inner = env.clone();
        let mut pending: Vec<&Form> = forms.iter().collect();
        while let Some(form) = pending.pop() {
            let [head, operands @ ..] = &*form.parts else { continue };
            match (self.keyword(head, env), operands) {
                (Some("begin"), _) => pending.extend(operands),
                (Some("define-local"), [target, ..]) => {
                    inner.insert(defined_name(target)?, self.store.allocate(Pred::Top, Vec::new()));
                }
                _ => {}
            }
        }
        self.sequence(forms, &inner)
    }

    /// Binds each name to its value, guarded by its own position in `pred`.
    pub(super) fn bind(
        &mut self,
        names: &[Rc<str>],
        values: &[Value],
        pred: &Pred,
        env: &Environment,
    ) -> Environment {
        let mut inner = env.clone();
        for (index, (name, value)) in names.iter().zip(values).enumerate() {
            inner.insert(
                name.clone(),
                self.store.allocate(pred.guard(index, values.len()), vec![value.clone()]),
            );
        }
        inner
    }

    pub(super) fn define(&mut self, name: Rc<str>, pred: Pred, value: Value) {
        let location = self.top_scope.get(&name).copied().unwrap_or_else(|| self.store.fresh());
        self.top_scope.insert(name, location);
        self.store.put(location, pred, vec![value]);
    }

    /// Checks a value against the predicate of a variable or cell, and puts it there.
    pub(super) fn assign(&mut self, location: Location, value: Value, place: Place) -> Eval {
        let slot = self.store.slot(location).clone();
        if slot.values.is_empty() {
            return fail("unbound", place);
        }
        let value = self.check(&slot.pred, value, "value", place)?;
        self.store.update(location, |values| values[0] = value.clone());
        Ok(value)
    }

    pub(super) fn close(&mut self, closure: Closure) -> Value {
        self.store.object(Data::Closure(closure.into()))
    }

    fn lambda(
        &mut self,
        parameters: &[Form],
        rest: &[Form],
        place: Place,
        env: &Environment,
    ) -> Eval<Closure> {
        let (required, extra) = match parameters {
            [required @ .., dot, extra] if dot.symbol() == Some(".") => (required, Some(extra.name()?)),
            required => (required, None),
        };
        self.closure(required.iter().map(Form::name).collect::<Eval<_>>()?, extra, rest, place, env)
    }

    fn closure(
        &mut self,
        parameters: Vec<Rc<str>>,
        rest: Option<Rc<str>>,
        forms: &[Form],
        place: Place,
        env: &Environment,
    ) -> Eval<Closure> {
        let (pred, body) = pred_and_body(forms)?;
        let (args_pred, result_pred) = match pred.map(|pred| self.eval_pred(pred, env)).transpose()? {
            None => {
                (Pred::list(vec![Pred::Top; parameters.len()], rest.as_ref().map(|_| Pred::Top)), Pred::Top)
            }
            Some(Pred::Fun(parts)) => (*parts).clone(),
            Some(_) => return open("the parts of the failure for a predicate that is no fun-pred"),
        };
        let (body, environment) = (body.to_vec(), env.clone());
        Ok(Closure { parameters, rest, args_pred, result_pred, body, environment, place, generic: None })
    }

    fn optional_pred(&mut self, pred: Option<&Form>, env: &Environment) -> Eval<Pred> {
        pred.map_or(Ok(Pred::Top), |pred| self.eval_pred(pred, env))
    }

    /// The predicate and the checked value of a `define` or `define-local`.
    fn definition(
        &mut self,
        target: &Form,
        rest: &[Form],
        place: Place,
        env: &Environment,
    ) -> Eval<(Pred, Value)> {
        if let [_, parameters @ ..] = &*target.parts {
            let closure = self.lambda(parameters, rest, place, env)?;
            let pred = if pred_and_body(rest)?.0.is_some() { closure.fun_pred() } else { Pred::Top };
            return Ok((pred, self.close(closure)));
        }
        let (pred, body) = pred_and_body(rest)?;
        let pred = self.optional_pred(pred, env)?;
        let step = self.body(body, env)?;
        let value = self.finish(step)?;
        Ok((pred.clone(), self.check(&pred, value, "value", place)?))
    }

    fn plain_let(&mut self, bindings: &Form, rest: &[Form], place: Place, env: &Environment) -> Eval<Step> {
        let ((names, inits), (pred, body)) = (names_and_inits(bindings)?, pred_and_body(rest)?);
        let values = self.eval_all(&inits, env)?;
        let pred = self.optional_pred(pred, env)?;
        let values = self.check_all(&pred, values, "value", place)?;
        let inner = self.bind(&names, &values, &pred, env);
        self.body(body, &inner)
    }

    /// A loop is a function whose args-pred is the predicate, called at once.
    fn looping_let(
        &mut self,
        name: Rc<str>,
        bindings: &Form,
        rest: &[Form],
        place: Place,
        env: &Environment,
    ) -> Eval<Step> {
        let ((names, inits), (pred, body)) = (names_and_inits(bindings)?, pred_and_body(rest)?);
        let values = self.eval_all(&inits, env)?;
        let args_pred = self.optional_pred(pred, env)?;
        let location = self.store.fresh();
        let mut inner = env.clone();
        inner.insert(name, location);
        let unconstrained = self.closure(names, None, &body[..1], place, &inner)?;
        let function = self.close(Closure { args_pred, body: body.to_vec(), ..unconstrained });
        self.store.put(location, Pred::Top, vec![function.clone()]);
        Ok(Step::Call(function, values, place))
    }

    fn recursive_let(
        &mut self,
        bindings: &Form,
        rest: &[Form],
        place: Place,
        env: &Environment,
    ) -> Eval<Step> {
        let ((names, inits), (pred, body)) = (names_and_inits(bindings)?, pred_and_body(rest)?);
        let locations: Vec<_> = names.iter().map(|_| self.store.allocate(Pred::Top, Vec::new())).collect();
        let mut inner = env.clone();
        for (name, &location) in names.iter().zip(&locations) {
            inner.insert(name.clone(), location);
        }
        for (init, &location) in inits.iter().zip(&locations) {
            let value = self.eval(init, &inner)?;
            self.store.put(location, Pred::Top, vec![value]);
        }
        let pred = self.optional_pred(pred, &inner)?;
        let values: Vec<_> = locations.iter().map(|&at| self.store.slot(at).values[0].clone()).collect();
        let checked = self.check_all(&pred, values.clone(), "value", place)?;
        for (index, value) in checked.into_iter().enumerate() {
            let is_function = inits[index].parts.first().and_then(Form::symbol) == Some("lambda");
            if is_function && !value.is(&values[index]) {
                return open("what a function calls by its own name, once a repair has replaced it");
            }
            self.store.put(locations[index], pred.guard(index, names.len()), vec![value]);
        }
        self.body(body, &inner)
    }
}
