//! Primitives in general, and those for predicates, failures and control.

use super::calls::{Arity, Step, to_failure};
use super::checks::Catcher;
use super::implication::Tense;
use super::library::LIBRARY;
use super::predicates::{KINDS, Pred};
use super::shapes::SHAPES;
use super::syntax::Place;
use super::value::{Data, Value};
use super::{Eval, Evaluator, Stop, fail, open};

pub struct Primitive {
    name: &'static str,
    /// The kind of each argument. After a `.` comes that of any number more.
    parameters: &'static str,
    body: Body,
}

type Rule<T> = fn(&mut Evaluator, &[Value], Place) -> Eval<T>;

enum Body {
    Returns(Rule<Value>),
    MayTailCall(Rule<Step>),
}

pub(super) const fn primitive(name: &'static str, parameters: &'static str, rule: Rule<Value>) -> Primitive {
    Primitive { name, parameters, body: Body::Returns(rule) }
}

impl Primitive {
    pub fn signature(&self) -> (Arity, Pred) {
        let (first, rest) =
            self.parameters.split_once('.').map_or((self.parameters, None), |(a, b)| (a, Some(b)));
        let first: Vec<Pred> = first.split_whitespace().map(Pred::named).collect();
        let arity = Arity { required: first.len(), takes_more: rest.is_some() };
        (arity, Pred::list(first, rest.map(|name| Pred::named(name.trim()))))
    }
}

impl Evaluator {
    pub(super) fn install_built_ins(&mut self) {
        for primitive in PREDICATES.iter().chain(SHAPES).chain(CONTROL).chain(LIBRARY.into_iter().flatten()) {
            let value = self.store.object(Data::Primitive(primitive));
            self.define(primitive.name.into(), Pred::Top, value);
        }
        for (name, _) in KINDS {
            self.define((*name).into(), Pred::Top, Pred::named(name).into());
        }
        self.define("<top>".into(), Pred::Top, Pred::Top.into());
        self.define("<bottom>".into(), Pred::Top, Pred::Bottom.into());
        self.define("*undefined*".into(), Pred::Top, Value::plain(Data::Undefined));
    }

    pub(super) fn enter_primitive(
        &mut self,
        primitive: &Primitive,
        arguments: Vec<Value>,
        place: Place,
    ) -> Eval<Step> {
        let (arity, args_pred) = primitive.signature();
        if !arity.accepts(arguments.len()) {
            return fail("arity", place);
        }
        let arguments = self.check_all(&args_pred, arguments, "caller", place)?;
        match primitive.body {
            Body::Returns(rule) => rule(self, &arguments, place).map(Step::from),
            Body::MayTailCall(rule) => rule(self, &arguments, place),
        }
    }
}

pub fn preds(values: &[Value]) -> Vec<Pred> {
    values.iter().map(Value::pred).collect()
}

fn part<T>(part: Option<T>) -> Eval<T> {
    part.map_or_else(|| open("this part of this kind of failure"), Ok)
}

static PREDICATES: &[Primitive] = &[
    primitive("and-pred", ". <pred>", |e, a, _| Ok(e.combine(true, a)?.into())),
    primitive("or-pred", ". <pred>", |e, a, _| Ok(e.combine(false, a)?.into())),
    primitive("not-pred", "<pred>", |e, a, _| Ok(e.negate(a[0].pred())?.into())),
    primitive("eq-pred", "<top>", |_, a, _| Ok(Pred::Eq(a[0].clone().into()).into())),
    primitive("list-pred", ". <pred>", |_, a, _| Ok(Pred::list(preds(a), None).into())),
    primitive("elt-pred", "<pred>", |_, a, _| Ok(Pred::list(Vec::new(), Some(a[0].pred())).into())),
    primitive("list*-pred", "<pred> . <pred>", |_, a, _| {
        let mut first = preds(a);
        let rest = first.pop();
        Ok(Pred::list(first, rest).into())
    }),
    primitive("named-sub-pred", "<list> <string>", |e, a, _| {
        let pred = e.value_pred(a[1].text().to_owned(), None);
        e.declare(pred, &a[0])
    }),
    primitive("add-implies!", "<pred> <list>", |e, a, _| e.declare(a[0].pred(), &a[1])),
    primitive("as", "<pred> <top>", |e, a, at| e.mark(a[0].pred(), &a[1], at)),
    primitive("check-pred", "<pred> <top>", |e, a, _| Ok(e.holds(&a[0].pred(), &a[1])?.into())),
    primitive("pred-implies?", "<pred> <pred>", |e, a, _| {
        Ok(e.implies(&a[0].pred(), &a[1].pred(), Tense::Present)?.into())
    }),
];

static CONTROL: &[Primitive] = &[
    Primitive {
        name: "apply",
        parameters: "<callable> <top> . <top>",
        body: Body::MayTailCall(|_, a, at| match &a[1..] {
            [first @ .., last @ Value { data: Data::Empty | Data::Pair(_), .. }] => {
                Ok(Step::Call(a[0].clone(), [first, &last.elements()].concat(), at))
            }
            _ => open("the parts of the failure for `apply` without a list"),
        }),
    },
    primitive("curry", "<callable> . <top>", |e, a, _| {
        Ok(e.store.object(Data::Curried {
            function: a[0].clone().into(),
            before: a[1..].to_vec(),
            after: Vec::new(),
        }))
    }),
    primitive("rcurry", "<callable> . <top>", |e, a, _| {
        Ok(e.store.object(Data::Curried {
            function: a[0].clone().into(),
            before: Vec::new(),
            after: a[1..].to_vec(),
        }))
    }),
    primitive("compose", "<callable> <callable>", |e, a, _| {
        Ok(e.store.object(Data::Composed { outer: a[0].clone().into(), inner: a[1].clone().into() }))
    }),
    primitive("call/ec", "<callable>", |e, a, at| e.call_with_escape(&a[0], at)),
    Primitive {
        name: "with-failure",
        parameters: "<callable> <callable>",
        body: Body::MayTailCall(|e, a, at| e.with_failure(&a[0], &a[1], at)),
    },
    primitive("with-repair", "<callable> <callable>", |e, a, at| {
        e.call_under(Catcher::Repairer(a[0].clone(), at), &a[1], Vec::new(), at)
    }),
    primitive("failure-continuation", "", |e, _, _| Ok(e.failure_continuation())),
    primitive("fail", "<top>", |_, a, at| Err(Stop::Fail(to_failure(&a[0], at)))),
    primitive("error", "<string> . <top>", |e, a, at| e.format(a, at).and_then(|_| fail("error", at))),
    primitive("failure-kind", "<failure>", |_, a, _| Ok(Value::symbol(a[0].failure().kind))),
    primitive("failure-value", "<failure>", |_, a, _| part(a[0].failure().value.clone())),
    primitive("failure-pred", "<failure>", |_, a, _| Ok(part(a[0].failure().check.clone())?.0.into())),
    primitive("failure-blame", "<failure>", |_, a, _| {
        Ok(Value::symbol(part(a[0].failure().check.as_ref())?.1))
    }),
    primitive("failure-location", "<failure>", |e, a, _| e.string(a[0].failure().place.to_string())),
    primitive("print", "<top> . <top>", |e, a, at| {
        let text = e.format(a, at)?;
        e.output += &text;
        Ok(Value::plain(Data::Undefined))
    }),
];
