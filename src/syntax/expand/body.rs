//! Bodies. A `define-local` binds for its whole body, and a macro may expand to one, so a body is
//! taken in two rounds. The scan expands only the head of each form, and looks inside each `begin`.
//! Then, with all the names known, the forms are expanded in full.

use rustc_hash::FxHashSet;

use super::binders::bound_twice;
use super::forms::Special;
use super::{Code, Expander, Job, Role};
use crate::heap::{Tracer, Value};
use crate::model::{Fallible, buffer_bytes};
use crate::syntax::exp::{Form, Names};
use crate::syntax::{Keyword, Meaning, Runtime};

/// What the scan of a body has found so far. No other body is reached until it ends.
#[derive(Clone, Default)]
pub struct Scan {
    locals: Vec<Value>,
    distinct: FxHashSet<Value>,
    second_round: Vec<Job>,
}

impl Scan {
    pub(super) fn end_begin(&mut self, code: Code, count: usize) {
        self.second_round.push(Job::Build(code, Form::Begin, count));
    }

    pub fn owned_bytes(&self) -> usize {
        3 * buffer_bytes(&self.locals) + buffer_bytes(&self.second_round)
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values(&self.locals);
        self.second_round.iter().for_each(|job| job.trace(tracer));
    }
}

impl Expander {
    /// Plans one expression for the `forms` of a body, in a new scope of `names`.
    pub(super) fn plan_body(&mut self, rt: &mut Runtime, around: Code, names: Names, forms: &[Code]) {
        let whole = if let [only] = forms { *only } else { around.sequence_of(rt, forms) };
        self.jobs.push(Job::Open(names));
        self.plan(forms, Role::Statement);
        self.jobs.extend([Job::EndBody(whole, forms.len()), Job::Close]);
    }

    pub(super) fn scan_statement(&mut self, rt: &mut Runtime, code: Code) -> Fallible<()> {
        let role = match self.head_meaning(rt, code)? {
            Some(Meaning::Keyword(Keyword::Begin)) if rt.heap.items(code.datum).nth(1).is_some() => {
                let forms = &code.items(rt)?[1..];
                self.plan(forms, Role::Statement);
                self.jobs.push(Job::EndBegin(code, forms.len()));
                return Ok(());
            }
            Some(Meaning::Keyword(keyword @ Keyword::DefineLocal)) => {
                self.declare_local(rt, Special { keyword, code })?;
                Role::Definition
            }
            _ => Role::Expression,
        };
        self.scan.second_round.push(Job::Expand(code, role));
        Ok(())
    }

    fn declare_local(&mut self, rt: &Runtime, form: Special) -> Fallible<()> {
        let Some(&target) = form.code.items(rt)?.get(1) else { return Err(form.malformed("it has no name")) };
        let name = form.name(rt, target.items(rt)?.first().copied().unwrap_or(target))?;
        if !self.scan.distinct.insert(name) {
            return Err(bound_twice(rt, name, form.code.span));
        }
        self.scan.locals.push(name);
        self.variables.bind(name, ());
        Ok(())
    }

    pub(super) fn end_body(&mut self, rt: &mut Runtime, whole: Code, count: usize) {
        let Scan { locals, mut second_round, .. } = std::mem::take(&mut self.scan);
        let form = if locals.is_empty() { Form::Begin } else { Form::Body(rt.heap.list(&locals)) };
        match (second_round.last_mut(), form) {
            (Some(Job::Build(_, begin, _)), form) if count == 1 => *begin = form,
            (_, Form::Begin) if count == 1 => {}
            (_, form) => second_round.push(Job::Build(whole, form, count)),
        }
        self.jobs.extend(second_round);
    }
}
