//! Quasiquote. A template's level counts the quasiquotes around it, less the unquotes. Only an
//! unquote at level 1 is evaluated, and a list with none inside it stays one constant.

use super::{Code, Expander, Job, Role};
use crate::heap::{Heap, Value};
use crate::model::Fallible;
use crate::syntax::exp::Form;
use crate::syntax::{Keyword, Meaning, Runtime, syntax_failure};

impl Expander {
    pub(super) fn quasiquote(&mut self, rt: &mut Runtime, code: Code, template: Code) -> Fallible<()> {
        if let Some(Meaning::Keyword(Keyword::UnquoteSplicing)) = self.head_meaning(rt, template)? {
            return Err(syntax_failure("`,@` has no list around it to splice into", template.span));
        }
        self.jobs.extend([Job::Expand(template, Role::Template(1)), Job::Build(code, Form::Quasiquote, 1)]);
        Ok(())
    }

    pub(super) fn template(&mut self, rt: &mut Runtime, code: Code, level: usize) -> Fallible<()> {
        if !code.datum.is_pair() {
            return self.build(rt, code, Form::Literal(code.datum), 0);
        }
        let items = code.items(rt)?;
        let inner_level = match (self.head_meaning(rt, code)?, &items[1..]) {
            (Some(Meaning::Keyword(Keyword::Quasiquote)), [_]) => level + 1,
            (Some(Meaning::Keyword(keyword @ (Keyword::Unquote | Keyword::UnquoteSplicing))), operands) => {
                match operands {
                    _ if level > 1 => level - 1,
                    [_] => {
                        self.plan(operands, Role::Expression);
                        let is_splice = keyword == Keyword::UnquoteSplicing;
                        self.jobs.extend(is_splice.then_some(Job::Build(code, Form::Splice, 1)));
                        return Ok(());
                    }
                    _ => return Err(keyword.malformed("it takes 1 operand", code.span)),
                }
            }
            _ => level,
        };
        self.plan(&items, Role::Template(inner_level));
        self.jobs.push(Job::Build(code, Form::Template, items.len()));
        Ok(())
    }
}

/// Whether the expressions `parts` just give back the elements of the template `list`.
pub fn is_constant(heap: &Heap, list: Value, parts: &[Value]) -> bool {
    let gives = |(item, &part)| Form::of(heap, part) == Form::Literal(item);
    heap.items(list).zip(parts).all(gives)
}
