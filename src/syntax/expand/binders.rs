//! The forms that bind variables. In each, a lone expression after the variables is the body;
//! of two or more, the first is the predicate.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::forms::Special;
use super::{Code, Expander, Job, Role};
use crate::heap::{Kind, Value};
use crate::model::{Failure, Fallible, Span};
use crate::syntax::exp::{Definer, Form, Names};
use crate::syntax::{Runtime, syntax_failure};

impl Special {
    pub fn name(self, rt: &Runtime, code: Code) -> Fallible<Value> {
        match code.datum.kind() {
            Kind::Symbol => Ok(code.datum),
            _ => Err(self.expected(rt, "a name", code)),
        }
    }

    fn names(self, rt: &mut Runtime, codes: &[Code]) -> Fallible<Names> {
        let mut seen = FxHashSet::default();
        let distinct = |&code: &Code| match self.name(rt, code)? {
            name if seen.insert(name) => Ok(name),
            name => Err(bound_twice(rt, name, code.span)),
        };
        let names: SmallVec<[Value; 4]> = codes.iter().map(distinct).collect::<Fallible<_>>()?;
        rt.work(names.len()).map(|()| rt.heap.list(&names))
    }

    /// The names in a parameter list, and whether the last follows a dot.
    fn parameters(self, rt: &mut Runtime, list: &[Code]) -> Fallible<(Names, bool)> {
        let is_dot = |code: &Code| rt.heap.symbol_name(code.datum) == Some(".");
        match list.iter().position(is_dot) {
            None => Ok((self.names(rt, list)?, false)),
            Some(dot) if dot + 2 == list.len() && !is_dot(&list[dot + 1]) => {
                Ok((self.names(rt, &[&list[..dot], &list[dot + 1..]].concat())?, true))
            }
            Some(dot) => Err(self.keyword.malformed("exactly one name must follow the `.`", list[dot].span)),
        }
    }

    /// The names and the inits in `((name init) ...)`.
    fn bindings(self, rt: &mut Runtime, list: Code) -> Fallible<(Names, Vec<Code>)> {
        if !list.is_list() {
            return Err(self.expected(rt, "a list of bindings", list));
        }
        let split = |binding: Code| match binding.items(rt)?[..] {
            [name, init] => Ok((name, init)),
            _ => Err(self.expected(rt, "a binding, such as (name init)", binding)),
        };
        let (names, inits): (Vec<_>, _) = list.items(rt)?.into_iter().map(split).collect::<Fallible<_>>()?;
        Ok((self.names(rt, &names)?, inits))
    }

    /// The predicate, unless it is left out, and the body.
    fn pred_and_body(self, rest: &[Code]) -> Fallible<(&[Code], &[Code])> {
        match rest.len() {
            0 => Err(self.malformed("it has no body")),
            length => Ok(rest.split_at(usize::from(length > 1))),
        }
    }
}

pub fn bound_twice(rt: &Runtime, name: Value, span: Option<Span>) -> Box<Failure> {
    syntax_failure(format!("`{}` is bound twice in one scope", rt.brief(name, 60)), span)
}

impl Expander {
    /// Plans the predicate outside `names` and the body inside them, and counts the parts.
    fn plan_pred_and_body(
        &mut self,
        rt: &mut Runtime,
        form: Special,
        names: Names,
        rest: &[Code],
    ) -> Fallible<usize> {
        let (pred, body) = form.pred_and_body(rest)?;
        self.plan(pred, Role::Predicate);
        self.plan_body(rt, form.code, names, body);
        Ok(pred.len() + 1)
    }

    pub(super) fn lambda(
        &mut self,
        rt: &mut Runtime,
        form: Special,
        parameters: Code,
        rest: &[Code],
    ) -> Fallible<()> {
        let parameters = match parameters.datum.kind() {
            Kind::Symbol => (rt.heap.list(&[parameters.datum]), true),
            Kind::List => form.parameters(rt, &parameters.items(rt)?)?,
            _ => return Err(form.expected(rt, "a list of parameters", parameters)),
        };
        self.plan_function(rt, form, parameters, rest)
    }

    fn plan_function(
        &mut self,
        rt: &mut Runtime,
        form: Special,
        (parameters, has_rest): (Names, bool),
        rest: &[Code],
    ) -> Fallible<()> {
        let count = self.plan_pred_and_body(rt, form, parameters, rest)?;
        self.jobs.push(Job::Build(form.code, Form::Lambda { parameters, has_rest }, count));
        Ok(())
    }

    pub(super) fn let_form(&mut self, rt: &mut Runtime, form: Special, operands: &[Code]) -> Fallible<()> {
        let label = Some(operands[0].datum).filter(|first| first.kind() == Kind::Symbol);
        let [bindings, rest @ ..] = &operands[usize::from(label.is_some())..] else {
            return Err(form.malformed("it has no list of bindings"));
        };
        let (names, inits) = form.bindings(rt, *bindings)?;
        self.plan(&inits, Role::Expression);
        let visible = label.map_or(names, |label| rt.heap.cons(label, names));
        let count = inits.len() + self.plan_pred_and_body(rt, form, visible, rest)?;
        self.jobs.push(Job::Build(
            form.code,
            if label.is_some() { Form::Loop(visible) } else { Form::Let(names) },
            count,
        ));
        Ok(())
    }

    pub(super) fn let_star(
        &mut self,
        rt: &mut Runtime,
        form: Special,
        bindings: Code,
        rest: &[Code],
    ) -> Fallible<()> {
        let (names, inits) = form.bindings(rt, bindings)?;
        self.jobs.push(Job::Open(names));
        self.plan(&inits, Role::Expression);
        let count = inits.len() + self.plan_pred_and_body(rt, form, Value::NIL, rest)?;
        self.jobs.extend([Job::Close, Job::Build(form.code, Form::LetStar(names), count)]);
        Ok(())
    }

    pub(super) fn definition(
        &mut self,
        rt: &mut Runtime,
        form: Special,
        definer: Definer,
        operands: &[Code],
    ) -> Fallible<()> {
        let (target, rest) = (operands[0], &operands[1..]);
        let header = target.items(rt)?;
        let is_function = !header.is_empty();
        if definer == Definer::Method && !is_function {
            return Err(form.expected(rt, "a name and parameters, in a list", target));
        }
        let name = form.name(rt, header.first().copied().unwrap_or(target))?;
        // From here on the name is a variable, though its binding will say so only when this has run.
        let redefines_syntax =
            matches!(definer, Definer::Top | Definer::Method) && self.meaning(rt, name)?.is_some();
        let redefine = redefines_syntax.then_some(Job::Redefine(name));

        let count = if let Some((_, list)) = rt.heap.pair(target.datum) {
            self.jobs.extend(redefine);
            let parts = [list].into_iter().chain(rest.iter().map(|part| part.datum));
            let lambda = Special { code: form.code.implying(rt, "lambda", parts), ..form };
            let parameters = form.parameters(rt, &header[1..])?;
            self.plan_function(rt, lambda, parameters, rest)?;
            1
        } else if rest.is_empty() {
            return Err(form.malformed("it has no value"));
        } else {
            let count = self.plan_pred_and_body(rt, form, Value::NIL, rest)?;
            self.jobs.extend(redefine);
            count
        };
        self.jobs.push(Job::Build(form.code, Form::Define { definer, name, is_function }, count));
        Ok(())
    }
}
