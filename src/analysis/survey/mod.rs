//! Loads a program without its effects, for the commands that only look at one.
//!
//! Every form is expanded and lowered, but only those that define or declare something are run:
//! each under a step limit, with no input, no output and no file written. A definition that does
//! not finish leaves a stand-in value, so that its name still counts as bound.

pub mod calls;
mod links;
mod reading;

use std::path::Path;

use rustc_hash::FxHashMap;

use super::sandbox::Sandbox;
use super::{Format, Report, Stage};
use crate::api::{Builder, Program};
use crate::explain::explain;
use crate::heap::{CELL_CONTENT, Kind, Tag, Value};
use crate::machine::{FrontEnd, Request, Vm};
use crate::model::lambda::{self, Lambda};
use crate::model::{Failure, FailureKind, Fallible, Intrinsic, Message, Source, Span};
use crate::syntax::{Keyword, Meaning, Runtime};
use calls::BuiltIn;
use links::{Inclusion, Link};
use reading::Reading;

/// For each form's expansion, and again for its run, unless the machine has a limit of its own.
const STEPS: u64 = 10_000_000;
/// A macro may go on making `begin`s for ever.
const MOST_SPLICES: usize = 100_000;
/// After so many runs have reached the limit, the rest get a hundredth of it, and may reach that in silence.
const MOST_OVERRUNS: usize = 8;
/// A diagnosis looks at the whole source for the name that was meant, or at every definition for the
/// names of predicates. That is done for the first few findings, and then until this much has been seen.
const FEWEST_DIAGNOSES: usize = 8;
const MOST_LOOKED_AT: usize = 1 << 20;

/// A form is run if it calls one of these, or has a definition, outside any function.
const DECLARATIONS: &[BuiltIn] = &[
    BuiltIn::Primop(Intrinsic::Export),
    BuiltIn::Primop(Intrinsic::AddImplies),
    BuiltIn::Primop(Intrinsic::AddMethod),
    BuiltIn::Primop(Intrinsic::BindInScope),
    BuiltIn::Primop(Intrinsic::Import),
    BuiltIn::Primop(Intrinsic::Load),
    BuiltIn::Primop(Intrinsic::PushScope),
    BuiltIn::Primop(Intrinsic::RemoveMethod),
    BuiltIn::AddMethodToName,
];

pub struct Survey {
    pub(super) sandbox: Sandbox,
    /// The forms that could be expanded, in the order in which they would run.
    pub(super) forms: Vec<Form>,
    pub(super) links: Vec<Link>,
    /// The form that first defines each top-scope binding.
    pub(super) definitions: FxHashMap<Value, Span>,
    /// What a name is bound to when its definition did not finish.
    pub(super) stand_in: Value,
    /// Something went wrong that may have kept unknown names from being bound.
    pub(super) may_lack_names: bool,
    findings: Vec<Report>,
    /// The findings that the program's language has yet to put in its own words.
    unworded: Vec<Value>,
    front_end: Option<FrontEnd>,
    /// The closures of the forms that have been passed over so far.
    skipped: Vec<Value>,
    /// The files that are being followed, outermost first.
    following: Vec<Link>,
    splices_left: usize,
    overruns: usize,
    diagnoses: usize,
    looked_at: usize,
}

/// A top-level form.
#[derive(Clone, Copy)]
pub struct Form {
    /// Its `core::Lambda`.
    pub lambda: Value,
    pub top_scope: Value,
    /// Its value or the stand-in, unless it was skipped or may have failed through no fault of its own.
    pub value: Option<Value>,
    /// It belongs to a file that the program imports or loads.
    pub is_followed: bool,
}

impl Survey {
    /// `front_end` is the module of the program's language, if that is not built in.
    pub fn of(program: &Program, front_end: Option<&Path>, builder: Builder) -> Survey {
        let mut survey = Survey::new(builder);
        survey.load(program, front_end);
        survey
    }

    pub(super) fn new(builder: Builder) -> Survey {
        let mut sandbox = Sandbox::new(builder);
        let mut survey = Survey {
            stand_in: sandbox.machine.vm.rt.heap.new_uninterned_symbol("unknown"),
            sandbox,
            forms: Vec::new(),
            links: Vec::new(),
            definitions: FxHashMap::default(),
            may_lack_names: false,
            findings: Vec::new(),
            unworded: Vec::new(),
            front_end: None,
            skipped: Vec::new(),
            following: Vec::new(),
            splices_left: MOST_SPLICES,
            overruns: 0,
            diagnoses: 0,
            looked_at: 0,
        };
        survey.hold(survey.stand_in);
        survey
    }

    pub(super) fn load(&mut self, program: &Program, front_end: Option<&Path>) {
        let (source, scope) =
            (self.rt().new_source(&program.name, &program.code, false), self.rt().main_scope());
        self.load_source(source, scope, |this, source| match front_end {
            Some(module) => this.read_hosted(source, module),
            None => this.read(source, program.language, scope),
        });
    }

    fn load_source(
        &mut self,
        source: Fallible<Value>,
        scope: Value,
        read: impl FnOnce(&mut Survey, Value) -> Fallible<Reading>,
    ) -> Option<Value> {
        match source.and_then(|source| Ok((self.hold(source), read(self, source)?))) {
            Ok((source, Reading { forms, damaged })) => {
                // A damaged form may come before or after any other that uses or defines its name.
                let bindings: Vec<Value> =
                    damaged.iter().filter_map(|&form| self.do_without(form, scope)).collect();
                self.take_in(&forms, scope);
                bindings.into_iter().for_each(|binding| self.stand_in_for(binding));
                Some(source)
            }
            Err(failure) => {
                self.find(&failure);
                self.may_lack_names = true;
                None
            }
        }
    }

    /// The code of the program's own top-level functions and methods, and of each of its other forms.
    pub fn show_code(&mut self, stage: Stage, format: Format) -> String {
        let own: Vec<Form> = self.forms.iter().copied().filter(|form| !form.is_followed).collect();
        let closure = |form: Form| {
            let closure = self.function_defined_by(form).unwrap_or_else(|| self.vm().close(form.lambda));
            self.hold(closure)
        };
        let closures: Vec<Value> = own.into_iter().map(closure).collect();
        self.vm().show_code(&closures, stage, format)
    }

    /// The function or method that a form's run made, if that was its outcome.
    pub(super) fn function_defined_by(&mut self, form: Form) -> Option<Value> {
        let (rt, value) = (self.rt(), form.value?);
        let is_written_here = |&closure: &Value| {
            let bodies = rt.heap.get::<Lambda>(form.lambda).nodes.iter().filter_map(|node| match node.form {
                lambda::Form::Closure { lambda, .. } => Some(rt.heap.get::<Lambda>(lambda).body_exp),
                _ => None,
            });
            rt.lambda_of(closure).is_some_and(|lambda| bodies.into_iter().any(|body| body == lambda.body_exp))
        };
        let made = if value.kind() == Kind::Generic { rt.generic_methods(value) } else { vec![value] };
        made.into_iter().rfind(is_written_here)
    }

    /// All that has been found, in the order of the source.
    pub fn take_reports(&mut self) -> Vec<Report> {
        fn key(report: &Report) -> (Option<(&str, usize)>, &str) {
            (report.primary().map(|label| (&*label.start().file, label.range().start)), &report.message)
        }
        self.reword_findings();
        self.findings.sort_by(|a, b| key(a).cmp(&key(b)));
        self.findings.dedup_by(|a, b| key(a) == key(b));
        std::mem::take(&mut self.findings)
    }

    pub(super) fn find(&mut self, failure: &Failure) {
        if failure.kind == FailureKind::Limit && self.overruns > MOST_OVERRUNS {
            return;
        }
        let failure = failure.clone();
        if self.front_end.is_some() {
            let failure = self.rt().heap.manage(Tag::INTERNAL, failure);
            self.hold(failure);
            return self.unworded.push(failure);
        }
        self.add_report(failure);
    }

    fn add_report(&mut self, mut failure: Failure) {
        let cost = match (&failure.message, failure.span) {
            (Message::Unbound(_), Some(span)) => self.rt().heap.get::<Source>(span.source).text.len(),
            (Message::Check(_), _) => self.definitions.len(),
            _ => 0,
        };
        if cost > 0 {
            (self.diagnoses, self.looked_at) = (self.diagnoses + 1, self.looked_at.saturating_add(cost));
            if self.diagnoses > FEWEST_DIAGNOSES && self.looked_at > MOST_LOOKED_AT {
                failure.message = Message::Text(explain(self.rt(), &failure).message);
            }
        }
        let report = Report::of(self.rt(), &failure);
        self.findings.push(report);
    }

    pub(super) fn vm(&mut self) -> &mut Vm {
        &mut self.sandbox.machine.vm
    }

    pub(super) fn rt(&mut self) -> &mut Runtime {
        &mut self.vm().rt
    }

    /// Keeps a value for as long as the survey lasts.
    pub(super) fn hold<T: Into<Value> + Copy>(&mut self, value: T) -> T {
        self.rt().host.held.insert(value.into());
        value
    }

    /// Runs a request under the step limit, and holds its value.
    pub(super) fn run(&mut self, request: impl FnOnce(&mut Vm) -> Fallible<Request>) -> Fallible<Value> {
        let steps = self.sandbox.max_steps.unwrap_or(STEPS);
        let outcome =
            self.sandbox.run(if self.overruns < MOST_OVERRUNS { steps } else { steps / 100 }, request);
        self.overruns +=
            usize::from(outcome.as_ref().is_err_and(|failure| failure.kind == FailureKind::Limit));
        outcome.map(|value| self.hold(value))
    }

    fn take_in(&mut self, forms: &[(Value, Span)], top_scope: Value) {
        let position = self.rt().new_position(top_scope);
        self.hold(position);
        for &(form, span) in forms {
            self.hold(form);
            self.hold(span.source);
        }
        let mut unseen: Vec<(Value, Span)> = forms.iter().rev().copied().collect();
        while let Some((form, span)) = unseen.pop() {
            if let Some(parts) = self.parts_in_turn(form, position) {
                unseen.extend(parts.into_iter().rev().map(|part| (part, span)));
                continue;
            }
            match self.expand(form, span, position) {
                // A macro has dropped the form with `shift`.
                Ok(other) if self.rt().heap.try_get::<Lambda>(other).is_none() => {}
                Ok(lambda) => {
                    let value = self.carry_out(lambda, top_scope);
                    self.forms.push(Form {
                        lambda,
                        top_scope,
                        value,
                        is_followed: !self.following.is_empty(),
                    });
                }
                Err(failure) => {
                    let span = failure.span.unwrap_or(span);
                    self.find(&failure.at(span));
                    self.do_without(form, top_scope);
                }
            }
        }
    }

    /// The parts of a `begin`, perhaps made by a macro, that defines a macro for its later parts.
    fn parts_in_turn(&mut self, form: Value, position: Value) -> Option<Vec<Value>> {
        let form = self.run(|vm| vm.macroexpand(form, position)).ok()?;
        let heap = &self.rt().heap;
        let is_headed = |form: Value, name: &str| {
            heap.items(form).next().and_then(|head| heap.symbol_name(head)) == Some(name)
        };
        let parts: Vec<Value> = heap.items(form).skip(1).collect();
        let defines_macro =
            is_headed(form, "begin") && parts.iter().any(|&part| is_headed(part, "define-syntax"));
        self.splices_left = self.splices_left.checked_sub(usize::from(defines_macro))?;
        defines_macro.then_some(parts)
    }

    fn expand(&mut self, form: Value, span: Span, position: Value) -> Fallible<Value> {
        let expansion = |vm: &mut Vm| vm.expand_to_lambda(form, Some(span), position);
        match self.run(expansion) {
            // The macro may need what one of the skipped forms does.
            Err(failure) if failure.kind != FailureKind::Syntax && !self.skipped.is_empty() => {
                for thunk in std::mem::take(&mut self.skipped) {
                    self.run(|vm| vm.call_delimited(thunk)).ok();
                }
                self.run(expansion)
            }
            outcome => outcome,
        }
    }

    /// Keeps the loss of a form from causing false alarms elsewhere. Gives the binding that it would define.
    fn do_without(&mut self, form: Value, top_scope: Value) -> Option<Value> {
        let rt = self.rt();
        let (head, target) = (rt.heap.items(form).next()?, rt.heap.items(form).nth(1));
        let word = rt.heap.symbol_name(head)?.to_owned();
        if let "define" | "define-method" | "defmethod" = &*word {
            let name = target.map(|target| rt.heap.pair(target).map_or(target, |(name, _)| name));
            let binding = rt.top_binding(top_scope, name.filter(|name| name.kind() == Kind::Symbol)?);
            self.stand_in_for(binding);
            return Some(self.hold(binding));
        }
        // A macro, whether this form defines or calls it, might have defined anything. So might a file.
        let binding = rt.top_binding(top_scope, head);
        let content = rt.heap.field(binding, CELL_CONTENT);
        self.may_lack_names |= word == "defclass"
            || matches!(Intrinsic::of(content), Some(Intrinsic::Import | Intrinsic::Load))
            || matches!(
                Meaning::of(&rt.heap, content),
                Some(Meaning::Macro(_) | Meaning::Keyword(Keyword::DefineSyntax | Keyword::Begin))
            );
        None
    }

    fn stand_in_for(&mut self, binding: Value) {
        let (top, stand_in) = (self.rt().preds.top, self.stand_in);
        self.vm().force_binding(binding, top, stand_in);
    }

    /// Runs a form if it defines or declares something, and gives its value if it has one.
    fn carry_out(&mut self, lambda: Value, top_scope: Value) -> Option<Value> {
        let thunk = self.vm().close(lambda);
        self.hold(thunk);
        let rt = self.rt();
        let code = rt.heap.get::<Lambda>(lambda);
        let defined: Vec<_> =
            calls::node_ids(code).filter_map(|node| calls::defined_binding(rt, code, node)).collect();
        let mut called = calls::node_ids(code).filter_map(|node| calls::built_in_call(rt, code, node));
        let declares = called.any(|(callee, _)| DECLARATIONS.contains(&callee));
        let (inclusion, span) = (Inclusion::of(rt, code), code.span);
        if defined.is_empty() && !declares {
            self.skipped.push(thunk);
            return None;
        }
        for (&binding, span) in defined.iter().zip(span.into_iter().cycle()) {
            self.definitions.entry(binding).or_insert(span);
        }
        // An import still runs, to bind what the module exports.
        if inclusion.as_ref().is_some_and(|it| self.follow(it, top_scope) && !it.is_import) {
            return Some(self.stand_in);
        }
        let failure = match self.run(|vm| vm.call_delimited(thunk)) {
            Ok(value) => return Some(value),
            Err(failure) => failure,
        };
        // Any other failure may come only of what was skipped or withheld.
        if inclusion.is_some() {
            self.find(&failure);
        }
        defined.into_iter().for_each(|binding| self.stand_in_for(binding));
        // An unbound name is a mistake to report, and no excuse for others.
        (failure.kind == FailureKind::Unbound).then_some(self.stand_in)
    }
}
