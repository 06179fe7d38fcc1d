//! The expander: from a datum to a tree of `<exp>` values.
//!
//! A macro is a call that only the machine can make, so the expander keeps a stack of
//! jobs in place of recursion. The job for a form checks its shape, and plans one job for each of
//! its parts and a last one that builds the expression from theirs.

mod binders;
mod body;
mod code;
mod forms;
mod quasiquote;
mod splice;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::exp::{Exp, Form, Names};
use super::lexicon::Lexicon;
use super::reader::MAX_DEPTH;
use super::{MOST_SPARE, Meaning, syntax_failure};
use crate::heap::{CELL_CONTENT, Kind, Tracer, Value};
use crate::model::{Failure, FailureKind, Fallible, Span, buffer_bytes};
use crate::syntax::Runtime;
pub use code::Code;

/// Room for a typical definition, so that the stack seldom has to grow.
const USUAL_PARTS: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Job {
    /// Leaves one expression, unless its role says otherwise.
    Expand(Code, Role),
    /// Replaces this many of the latest expressions with one that has them as its parts.
    Build(Code, Form, usize),
    /// Opens a scope of these variables.
    Open(Names),
    Close,
    /// This name, which was a keyword or a macro, is about to be defined as a variable.
    Redefine(Value),
    /// Ends the scan of a `begin` of this many forms, in a body.
    EndBegin(Code, usize),
    /// Ends the scan of a body of this many forms.
    EndBody(Code, usize),
}

/// What a piece of code is to the form around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Expression,
    /// An expression in the predicate's place of a binding form.
    Predicate,
    /// A form of a body that is being scanned. It leaves nothing yet.
    Statement,
    /// A `define-local` that a scan has found.
    Definition,
    /// A part of this many quasiquotes.
    Template(usize),
}

#[derive(Clone)]
pub struct Expander {
    /// Where the names that the code does not bind are looked up.
    position: Value,
    /// The next job is the last. While a macro runs, that is the job for its call.
    jobs: Vec<Job>,
    finished: Vec<Value>,
    variables: Lexicon<()>,
    redefined: FxHashSet<Value>,
    scan: body::Scan,
    /// The form is about to be run, so parts of it may be run first.
    may_splice: bool,
}

impl Runtime {
    /// The keyword or macro that `head` stands for at a position, if it does.
    pub fn meaning(&mut self, position: Value, head: Value) -> Fallible<Option<Meaning>> {
        if head.kind() != Kind::Symbol {
            return Ok(Meaning::of(&self.heap, head));
        }
        let binding = self.find_binding(position, head)?;
        Ok(binding.and_then(|binding| Meaning::of(&self.heap, self.heap.field(binding, CELL_CONTENT))))
    }
}

/// Why the expander has stopped.
pub enum Expansion {
    /// The `<exp>`.
    Done(Value),
    /// Call the macro on the form's operands, and pass what it gives to `Expander::expanded`.
    Macro { procedure: Value, form: Value },
    /// The form is a `begin` whose parts must each be run before the next is expanded. The next is the last.
    Splice(Vec<Code>),
}

impl Expander {
    pub fn new(code: Code, position: Value, may_splice: bool) -> Expander {
        Expander {
            position,
            jobs: vec![Job::Expand(code, Role::Expression)],
            finished: Vec::with_capacity(USUAL_PARTS),
            variables: Lexicon::default(),
            redefined: FxHashSet::default(),
            scan: body::Scan::default(),
            may_splice,
        }
    }

    pub fn position(&self) -> Value {
        self.position
    }

    /// Takes the code that the macro gave.
    pub fn expanded(&mut self, rt: &Runtime, expansion: Value) {
        if let Some(Job::Expand(call, _)) = self.jobs.last_mut() {
            *call = call.expanded_to(rt, expansion);
        }
    }

    /// The place of the macro call that it waits at.
    pub fn span(&self) -> Option<Span> {
        if let Some(Job::Expand(call, _)) = self.jobs.last() { call.span } else { None }
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.position);
        self.jobs.iter().for_each(|job| job.trace(tracer));
        tracer.values(self.finished.iter().chain(&self.redefined));
        tracer.values(self.variables.names());
        self.scan.trace(tracer);
    }

    pub fn owned_bytes(&self) -> usize {
        buffer_bytes(&self.jobs)
            + buffer_bytes(&self.finished)
            + self.variables.owned_bytes()
            + self.scan.owned_bytes()
    }

    /// Works until the expression is finished, or a macro must run.
    pub fn run(&mut self, rt: &mut Runtime) -> Fallible<Expansion> {
        rt.meter.charge(2)?;
        if self.jobs.capacity() < rt.syntax.spare_jobs.capacity() {
            rt.syntax.spare_jobs.append(&mut self.jobs);
            std::mem::swap(&mut self.jobs, &mut rt.syntax.spare_jobs);
        }
        while let Some(job) = self.jobs.pop() {
            if let Job::Expand(code, role) = job
                && !matches!(role, Role::Template(_))
                && let Some(Meaning::Macro(procedure)) = self.head_meaning(rt, code)?
            {
                self.jobs.push(job);
                return Ok(Expansion::Macro { procedure, form: code.datum });
            }
            if std::mem::take(&mut self.may_splice)
                && let Job::Expand(form, _) = job
                && let Some(splice) = self.splice(rt, form)?
            {
                return Ok(Expansion::Splice(splice));
            }
            // A job plans others in the order in which they should run.
            let planned = self.jobs.len();
            self.perform(rt, job)?;
            self.jobs[planned..].reverse();
            rt.reserve(self.owned_bytes())?;
            rt.meter.charge(self.jobs.len() - planned)?;
        }
        if self.jobs.capacity() <= MOST_SPARE {
            rt.syntax.spare_jobs = std::mem::take(&mut self.jobs);
        }
        Ok(Expansion::Done(self.finished[0]))
    }

    fn perform(&mut self, rt: &mut Runtime, job: Job) -> Fallible<()> {
        match job {
            Job::Expand(code, _) if code.depth >= MAX_DEPTH && code.datum.is_pair() => {
                let text = format!("the code nests deeper than {MAX_DEPTH} levels");
                return Err(Failure::new(FailureKind::Limit, text).at(code.span));
            }
            Job::Expand(code, Role::Statement) => self.scan_statement(rt, code)?,
            Job::Expand(code, Role::Template(level)) => self.template(rt, code, level)?,
            Job::Expand(code, role) => self.expression(rt, code, role)?,
            Job::Build(code, form, count) => self.build(rt, code, form, count)?,
            Job::Open(names) => {
                self.variables.open();
                rt.heap.items(names).for_each(|name| self.variables.bind(name, ()));
            }
            Job::Close => self.variables.close(),
            Job::Redefine(name) => drop(self.redefined.insert(name)),
            Job::EndBegin(code, count) => self.scan.end_begin(code, count),
            Job::EndBody(code, count) => self.end_body(rt, code, count),
        }
        Ok(())
    }

    fn expression(&mut self, rt: &mut Runtime, code: Code, role: Role) -> Fallible<()> {
        if code.datum.is_empty_list() {
            return Err(syntax_failure("`()` is not an expression", code.span)
                .with_help("write the empty list as '() or (list)"));
        }
        if code.datum.kind() == Kind::Symbol {
            let name = self.variable(rt, code)?;
            self.build(rt, code, Form::Variable(name), 0)?;
        } else if !code.datum.is_pair() {
            self.build(rt, code, Form::Literal(code.datum), 0)?;
        } else if let Some(Meaning::Keyword(keyword)) = self.head_meaning(rt, code)? {
            self.special_form(rt, keyword, code, role)?;
        } else {
            self.plan_form(code, Form::Call, &code.items(rt)?);
        }
        Ok(())
    }

    fn build(&mut self, rt: &mut Runtime, code: Code, form: Form, count: usize) -> Fallible<()> {
        let start = self.finished.len() - count;
        let (form, parts) = match (form, &self.finished[start..]) {
            (Form::Template, parts) if quasiquote::is_constant(&rt.heap, code.datum, parts) => {
                (Form::Literal(code.datum), SmallVec::new())
            }
            (form, parts) => (form, SmallVec::from_slice(parts)),
        };
        let exp = Exp { form, parts, datum: code.written, span: code.span };
        self.finished.truncate(start);
        self.finished.push(exp.into_value(&mut rt.heap)?);
        Ok(())
    }

    fn meaning(&self, rt: &mut Runtime, head: Value) -> Fallible<Option<Meaning>> {
        if self.variables.get(head).is_some() || self.redefined.contains(&head) {
            return Ok(None);
        }
        rt.meaning(self.position, head)
    }

    fn head_meaning(&self, rt: &mut Runtime, code: Code) -> Fallible<Option<Meaning>> {
        rt.heap.pair(code.datum).map_or(Ok(None), |(head, _)| self.meaning(rt, head))
    }

    /// The symbol that `code` is, unless it names a keyword or a macro.
    fn variable(&self, rt: &mut Runtime, code: Code) -> Fallible<Value> {
        match self.meaning(rt, code.datum)? {
            Some(meaning) => Err(meaning.misused(rt, code.datum).at(code.span)),
            None => Ok(code.datum),
        }
    }

    fn plan(&mut self, parts: &[Code], role: Role) {
        self.jobs.extend(parts.iter().map(|&part| Job::Expand(part, role)));
    }

    /// Plans a form whose parts are all plain expressions.
    fn plan_form(&mut self, code: Code, form: Form, parts: &[Code]) {
        self.plan(parts, Role::Expression);
        self.jobs.push(Job::Build(code, form, parts.len()));
    }
}

impl Job {
    fn trace(&self, tracer: &mut Tracer) {
        match self {
            Job::Expand(code, _) | Job::EndBegin(code, _) | Job::EndBody(code, _) => code.trace(tracer),
            Job::Build(code, form, _) => {
                code.trace(tracer);
                tracer.value(form.encode().1);
            }
            Job::Open(held) | Job::Redefine(held) => tracer.value(held),
            Job::Close => {}
        }
    }
}
