//! Evaluating a form. One in tail position may hand back a call instead of making it, which is how
//! `call` learns which result checks wait together.

use super::calls::Step;
use super::predicates::Pred;
use super::store::{Environment, Location};
use super::syntax::{Form, malformed};
use super::value::{Data, Value};
use super::{Declined, Eval, Evaluator, Stop, fail, open};

const KEYWORDS: &str = "quote if cond when unless and or begin lambda pred -> let let* define define-local \
                        define-method set! unwind-protect reset shift quasiquote define-syntax";

impl Evaluator {
    pub(super) fn eval(&mut self, form: &Form, env: &Environment) -> Eval {
        let step = self.eval_tail(form, env)?;
        self.finish(step)
    }

    pub(super) fn eval_all(&mut self, forms: &[Form], env: &Environment) -> Eval<Vec<Value>> {
        forms.iter().map(|form| self.eval(form, env)).collect()
    }

    pub(super) fn eval_pred(&mut self, form: &Form, env: &Environment) -> Eval<Pred> {
        match self.eval(form, env)?.data {
            Data::Pred(pred) => Ok(pred),
            _ => open("the parts of the failure for a body mistaken for a predicate"),
        }
    }

    pub(super) fn eval_tail(&mut self, form: &Form, env: &Environment) -> Eval<Step> {
        self.nested(|this| match (&form.datum.data, &*form.parts) {
            (Data::Symbol(_), _) => {
                let location = this.locate(form, env)?;
                let value = location.and_then(|location| this.store.slot(location).values.first());
                value.map_or_else(|| fail("unbound", form.place), |value| Ok(value.clone().into()))
            }
            (Data::Empty, _) => malformed(),
            (_, []) => Ok(form.datum.clone().into()),
            (_, [head, operands @ ..]) => match this.keyword(head, env) {
                Some(keyword) => this.special_form(keyword, operands, form, env),
                None => Ok(Step::Call(this.eval(head, env)?, this.eval_all(operands, env)?, form.place)),
            },
        })
    }

    /// The keyword that `form` names, unless a variable shadows it.
    pub(super) fn keyword<'form>(&self, form: &'form Form, env: &Environment) -> Option<&'form str> {
        let name = form.symbol().filter(|name| env.get(*name).or(self.top_scope.get(*name)).is_none())?;
        KEYWORDS.split_whitespace().any(|keyword| keyword == name).then_some(name)
    }

    /// A name that starts with `missing` is taken to be unbound. Any other could be a built-in that
    /// the reference lacks.
    pub(super) fn locate(&self, variable: &Form, env: &Environment) -> Eval<Option<Location>> {
        let name = variable.name()?;
        match env.get(&name).or(self.top_scope.get(&name)) {
            None if !name.starts_with("missing") => open("an unknown name"),
            found => Ok(found.copied()),
        }
    }

    fn special_form(
        &mut self,
        keyword: &str,
        operands: &[Form],
        form: &Form,
        env: &Environment,
    ) -> Eval<Step> {
        let skipped = || Ok(Value::from(false).into());
        match (keyword, operands) {
            ("quote", [quoted]) => Ok(quoted.datum.clone().into()),
            ("begin", forms) => self.sequence(forms, env),
            ("if", [test, then, otherwise @ ..]) if otherwise.len() <= 1 => {
                let branch = if self.eval(test, env)?.is_true() { Some(then) } else { otherwise.first() };
                branch.map_or_else(skipped, |branch| self.eval_tail(branch, env))
            }
            ("when" | "unless", [test, forms @ ..]) if !forms.is_empty() => {
                let runs = self.eval(test, env)?.is_true() == (keyword == "when");
                if runs { self.sequence(forms, env) } else { skipped() }
            }
            ("cond", clauses) => {
                for clause in clauses {
                    let [test, forms @ ..] = clause.list()? else { return malformed() };
                    if test.symbol() == Some("else") || self.eval(test, env)?.is_true() {
                        return self.sequence(forms, env);
                    }
                }
                skipped()
            }
            ("and" | "or", [first @ .., last]) => {
                for operand in first {
                    let value = self.eval(operand, env)?;
                    if value.is_true() == (keyword == "or") {
                        return Ok(value.into());
                    }
                }
                self.eval_tail(last, env)
            }
            ("->", [args, result]) => {
                let parts = (self.eval_pred(args, env)?, self.eval_pred(result, env)?);
                Ok(Value::from(Pred::Fun(parts.into())).into())
            }
            ("unwind-protect", [protected, cleanups @ ..]) => {
                let result = self.eval(protected, env);
                if !matches!(result, Err(Stop::Decline(_))) {
                    self.eval_all(cleanups, env)?;
                }
                result.map(Step::from)
            }
            ("reset" | "shift", _) => Err(Stop::Decline(Declined::DelimitedControl)),
            _ => self.binding_form(keyword, operands, form, env),
        }
    }

    pub(super) fn sequence(&mut self, forms: &[Form], env: &Environment) -> Eval<Step> {
        let [first @ .., last] = forms else { return malformed() };
        self.eval_all(first, env)?;
        self.eval_tail(last, env)
    }
}
