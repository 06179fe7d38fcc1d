//! The shape of each special form.

use super::{Code, Expander, Job, Role};
use crate::heap::Value;
use crate::model::{BEGIN_HELP, Failure, Fallible};
use crate::syntax::exp::{Definer, Form};
use crate::syntax::{Keyword, Meaning, Runtime, syntax_failure};

/// A form whose head is a keyword.
#[derive(Clone, Copy)]
pub struct Special {
    pub keyword: Keyword,
    pub code: Code,
}

impl Special {
    pub fn malformed(self, problem: &str) -> Box<Failure> {
        self.keyword.malformed(problem, self.code.span)
    }

    /// The failure for a `part` that is not the `wanted` thing.
    pub fn expected(self, rt: &Runtime, wanted: &str, part: Code) -> Box<Failure> {
        let problem = format!("expected {wanted}, but found `{}`", rt.brief(part.datum, 40));
        self.keyword.malformed(&problem, part.span)
    }

    /// The failure for a count of operands that no shape of the form has, or for a form that has
    /// a meaning only inside another.
    fn misshapen(self, operands: usize, role: Role) -> Box<Failure> {
        let misplaced = |text: &str| syntax_failure(text, self.code.span);
        let wanted = match self.keyword {
            Keyword::DefineLocal if role == Role::Predicate => {
                return misplaced("`define-local` stands in the place of the predicate")
                    .with_help(BEGIN_HELP);
            }
            Keyword::DefineLocal if role == Role::Expression => {
                return misplaced("`define-local` must stand directly in a body").with_help(
                    "move it to the body of a `lambda` or `let`, or to a `begin` that is one; \
                     `define` binds in the top scope",
                );
            }
            Keyword::Else => return misplaced("`else` can only start the last clause of a `cond`"),
            Keyword::Unquote => return misplaced("`,` stands outside any quasiquote"),
            Keyword::UnquoteSplicing => return misplaced("`,@` stands outside any quasiquote"),
            Keyword::NextMethod => "no operands",
            Keyword::Quote | Keyword::Quasiquote => "1 operand",
            Keyword::Arrow | Keyword::Set => "2 operands",
            Keyword::If => "2 or 3 operands",
            Keyword::And | Keyword::Or | Keyword::Begin | Keyword::Reset => "at least 1 operand",
            _ => "at least 2 operands",
        };
        self.malformed(&format!("it takes {wanted}, but has {operands}"))
    }
}

impl Expander {
    pub(super) fn special_form(
        &mut self,
        rt: &mut Runtime,
        keyword: Keyword,
        code: Code,
        role: Role,
    ) -> Fallible<()> {
        let (form, items) = (Special { keyword, code }, code.items(rt)?);
        match (keyword, &items[1..]) {
            (Keyword::Quote, [quoted]) => self.build(rt, code, Form::Literal(quoted.datum), 0)?,
            (Keyword::Quasiquote, &[template]) => self.quasiquote(rt, code, template)?,
            (Keyword::Arrow, parts @ [_, _]) => self.plan_form(code, Form::Arrow, parts),
            (Keyword::If, parts @ ([_, _] | [_, _, _])) => self.plan_form(code, Form::If, parts),
            (Keyword::And, parts @ [_, ..]) => self.plan_form(code, Form::And, parts),
            (Keyword::Or, parts @ [_, ..]) => self.plan_form(code, Form::Or, parts),
            (Keyword::Begin, parts @ [_, ..]) => {
                self.plan(parts, if role == Role::Predicate { role } else { Role::Expression });
                self.jobs.push(Job::Build(code, Form::Begin, parts.len()));
            }
            (Keyword::Cond, clauses) => self.cond(rt, form, clauses)?,
            (Keyword::When, parts @ [_, _, ..]) => self.one_then_more(rt, code, Form::When, parts),
            (Keyword::Unless, parts @ [_, _, ..]) => self.one_then_more(rt, code, Form::Unless, parts),
            (Keyword::UnwindProtect, parts @ [_, _, ..]) => {
                self.one_then_more(rt, code, Form::UnwindProtect, parts)
            }
            (Keyword::Reset, parts @ [_, ..]) => {
                self.plan_sequence(rt, code, parts);
                self.jobs.push(Job::Build(code, Form::Reset, 1));
            }
            (Keyword::Shift, [name, parts @ ..]) if !parts.is_empty() => {
                let name = form.name(rt, *name)?;
                self.jobs.push(Job::Open(rt.heap.list(&[name])));
                self.plan_sequence(rt, code, parts);
                self.jobs.extend([Job::Close, Job::Build(code, Form::Shift(name), 1)]);
            }
            (Keyword::Pred, [name, body @ ..]) if !body.is_empty() => {
                let name = form.name(rt, *name)?;
                let names = rt.heap.list(&[name]);
                self.plan_body(rt, code, names, body);
                self.jobs.push(Job::Build(code, Form::Pred(name), 1));
            }
            (Keyword::Set, &[target, value]) => {
                form.name(rt, target)?;
                let name = self.variable(rt, target)?;
                self.plan_form(code, Form::Set(name), &[value]);
            }
            (Keyword::Lambda, [parameters, rest @ ..]) => self.lambda(rt, form, *parameters, rest)?,
            (Keyword::Let, parts @ [_, ..]) => self.let_form(rt, form, parts)?,
            (Keyword::LetStar, [bindings, rest @ ..]) => self.let_star(rt, form, *bindings, rest)?,
            (Keyword::Define, parts @ [_, ..]) => self.definition(rt, form, Definer::Top, parts)?,
            (Keyword::DefineMethod, parts @ [_, ..]) => self.definition(rt, form, Definer::Method, parts)?,
            (Keyword::DefineSyntax, parts @ [_, ..]) => self.definition(rt, form, Definer::Syntax, parts)?,
            (Keyword::DefineLocal, parts @ [_, ..]) if role == Role::Definition => {
                self.definition(rt, form, Definer::Local, parts)?
            }
            (Keyword::NextMethod, []) => self.build(rt, code, Form::NextMethod, 0)?,
            (Keyword::Export, names) => {
                let spanned = names.iter().map(|&name| Ok((form.name(rt, name)?, name.span)));
                let names = rt.spanned_list(&spanned.collect::<Fallible<Vec<_>>>()?, None);
                self.build(rt, code, Form::Export(names), 0)?;
            }
            (_, operands) => return Err(form.misshapen(operands.len(), role)),
        }
        Ok(())
    }

    /// Plans one expression for a run of them.
    fn plan_sequence(&mut self, rt: &mut Runtime, around: Code, parts: &[Code]) {
        self.plan(parts, Role::Expression);
        if parts.len() > 1 {
            self.jobs.push(Job::Build(around.sequence_of(rt, parts), Form::Begin, parts.len()));
        }
    }

    fn one_then_more(&mut self, rt: &mut Runtime, code: Code, form: Form, parts: &[Code]) {
        self.plan(&parts[..1], Role::Expression);
        self.plan_sequence(rt, code, &parts[1..]);
        self.jobs.push(Job::Build(code, form, 2));
    }

    fn cond(&mut self, rt: &mut Runtime, form: Special, clauses: &[Code]) -> Fallible<()> {
        let (mut has_consequent, mut count) = (Vec::new(), 0);
        for (index, &clause) in clauses.iter().enumerate() {
            let [test, consequent @ ..] = &clause.items(rt)?[..] else {
                return Err(form.expected(rt, "a clause, such as (test x)", clause));
            };
            if !matches!(self.meaning(rt, test.datum)?, Some(Meaning::Keyword(Keyword::Else))) {
                self.jobs.push(Job::Expand(*test, Role::Expression));
                has_consequent.push(Value::boolean(!consequent.is_empty()));
                count += 1;
            } else if index + 1 < clauses.len() {
                return Err(form.keyword.malformed("the `else` clause must be the last", clause.span));
            } else if consequent.is_empty() {
                return Err(form.keyword.malformed("the `else` clause has no expression", clause.span));
            }
            self.plan_sequence(rt, clause, consequent);
            count += usize::from(!consequent.is_empty());
        }
        self.jobs.push(Job::Build(
            form.code,
            Form::Cond { has_consequent: rt.heap.list(&has_consequent) },
            count,
        ));
        Ok(())
    }
}
