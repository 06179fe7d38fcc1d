//! Loads a program without its effects, for the commands that only look at one.
//!
//! Every form is expanded and lowered, but only those that define or declare something are run:
//! each under a step limit, with no input, no output and no file written. A definition that does
//! not finish leaves a stand-in value, so that its name still counts as bound.

pub mod calls;

use std::path::{Path, PathBuf};

use super::{Format, Report, Stage, machine_without_effects, step_limit};
use crate::api::{Builder, Language, Machine, Program};
use crate::heap::{Kind, Value};
use crate::machine::{Request, Vm};
use crate::mmmool::{load_mmmool, translate_mmmool};
use crate::model::lambda::{self, Lambda};
use crate::model::{Failure, FailureKind, Fallible, Span};
use crate::syntax::{Keyword, Runtime};

/// For each form's expansion, and again for its run, unless the machine has a limit of its own.
const STEPS: u64 = 10_000_000;
/// A macro may go on making `begin`s for ever.
const MOST_SPLICES: usize = 100_000;

/// A form is run if it calls one of these, or has a definition, outside any function.
const DECLARATIONS: &[&str] = &[
    "%export",
    "add-implies!",
    "add-method!",
    "add-method-to-name",
    "bind-in-scope",
    "import",
    "load-dpvml-file",
    "push-scope",
    "remove-method!",
];

pub struct Survey {
    pub(super) machine: Machine,
    /// The forms that could be expanded, in the order in which they would run.
    pub(super) forms: Vec<Form>,
    /// What a name is bound to when its definition did not finish.
    pub(super) stand_in: Value,
    /// Something went wrong that may have kept unknown names from being bound.
    pub(super) may_lack_names: bool,
    findings: Vec<Report>,
    /// The closures of the forms that have been passed over so far.
    skipped: Vec<Value>,
    /// The true paths of the files that are being followed.
    following: Vec<PathBuf>,
    steps: u64,
    splices_left: usize,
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
    is_followed: bool,
}

impl Survey {
    pub fn of(program: &Program, builder: Builder) -> Survey {
        let mut machine = machine_without_effects(builder);
        let mut survey = Survey {
            stand_in: machine.vm.rt.heap.new_uninterned_symbol("unknown"),
            forms: Vec::new(),
            may_lack_names: false,
            splices_left: MOST_SPLICES,
            findings: Vec::new(),
            skipped: Vec::new(),
            following: Vec::new(),
            steps: step_limit(&machine, STEPS),
            machine,
        };
        survey.hold(survey.stand_in);
        let scope = survey.rt().main_scope();
        match survey.read(program, scope) {
            Ok(forms) => survey.take_in(&forms, scope),
            Err(failure) => survey.find(&failure),
        }
        survey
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
        self.findings.sort_by(|a, b| key(a).cmp(&key(b)));
        self.findings.dedup_by(|a, b| key(a) == key(b));
        std::mem::take(&mut self.findings)
    }

    pub(super) fn find(&mut self, failure: &Failure) {
        let report = Report::of(self.rt(), failure);
        self.findings.push(report);
    }

    pub(super) fn vm(&mut self) -> &mut Vm {
        &mut self.machine.vm
    }

    pub(super) fn rt(&mut self) -> &mut Runtime {
        &mut self.vm().rt
    }

    /// Keeps a value for as long as the survey lasts.
    pub(super) fn hold<T: Into<Value> + Copy>(&mut self, value: T) -> T {
        self.rt().host.held.insert(value.into());
        value
    }

    /// Runs a request under the step limit, and holds its value. The survey's own work has no limit.
    pub(super) fn run(&mut self, request: impl FnOnce(&mut Vm) -> Fallible<Request>) -> Fallible<Value> {
        self.rt().meter.max_steps = self.steps;
        let outcome = self.machine.complete(request);
        self.rt().meter.max_steps = u64::MAX;
        outcome.map(|value| self.hold(value))
    }

    /// The program's forms, as DPVML.
    fn read(&mut self, program: &Program, scope: Value) -> Fallible<Vec<(Value, Span)>> {
        if program.language == Language::Dpvml {
            return program.read(self.rt());
        }
        self.run(|vm| load_mmmool(vm, scope))?;
        let forms = program.read(self.rt())?;
        let mut translated = Vec::new();
        for (translation, (form, _)) in translate_mmmool(self.vm(), &forms, scope).into_iter().zip(forms) {
            match translation {
                Ok(translation) => translated.push(translation),
                Err(failure) => self.give_up_on(form, scope, &failure),
            }
        }
        Ok(translated)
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
                    self.give_up_on(form, top_scope, &failure.at(span));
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

    /// Records why a form cannot be expanded, and keeps that from causing false alarms elsewhere.
    fn give_up_on(&mut self, form: Value, top_scope: Value, failure: &Failure) {
        self.find(failure);
        let heap = &self.rt().heap;
        let head = heap.items(form).next().and_then(|head| heap.symbol_name(head)).unwrap_or_default();
        let name = heap.items(form).nth(1).map(|target| heap.pair(target).map_or(target, |(name, _)| name));
        // A macro, whether this form defines or calls it, might have defined anything.
        let is_macro_call = Keyword::named(head).is_none() && failure.kind != FailureKind::Syntax;
        let may_define_more = is_macro_call || matches!(head, "define-syntax" | "defclass");
        let defined = name.filter(|_| matches!(head, "define" | "define-method" | "defmethod"));
        if let Some(name) = defined {
            let binding = self.rt().top_binding(top_scope, name);
            self.stand_in_for(binding);
        }
        self.may_lack_names |= may_define_more;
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
        let declares = called.any(|(name, _)| DECLARATIONS.contains(&name));
        let file = file_named_by(rt, code);
        if defined.is_empty() && !declares {
            self.skipped.push(thunk);
            return None;
        }
        match &file {
            Some(("import", path)) => self.follow(path, None),
            Some((_, path)) if path.is_file() => {
                self.follow(path, Some(top_scope));
                return Some(self.stand_in);
            }
            _ => {}
        }
        let failure = match self.run(|vm| vm.call_delimited(thunk)) {
            Ok(value) => return Some(value),
            Err(failure) => failure,
        };
        // Any other failure may come only of what was skipped or withheld.
        if file.is_some() {
            self.find(&failure);
        }
        defined.into_iter().for_each(|binding| self.stand_in_for(binding));
        // An unbound name is a mistake to report, and no excuse for others.
        (failure.kind == FailureKind::Unbound).then_some(self.stand_in)
    }

    /// Surveys a file that is loaded into a top scope, or else imported.
    fn follow(&mut self, path: &Path, top_scope: Option<Value>) {
        let Some(file) = path.canonicalize().ok().filter(|file| file.is_file()) else { return };
        if self.following.contains(&file) || top_scope.is_none() && self.rt().module(&file).is_some() {
            return;
        }
        let scope = top_scope.unwrap_or_else(|| self.rt().new_top_scope(false));
        self.following.push(file.clone());
        match self.rt().source_at(path).and_then(|source| self.rt().read_source(source)) {
            Ok(forms) => crate::syntax::deeper(|| self.take_in(&forms, scope)),
            Err(failure) => {
                self.find(&failure);
                self.may_lack_names = true;
            }
        }
        self.following.pop();
        if top_scope.is_none() {
            self.rt().add_module(file, scope);
        }
    }
}

/// For a form that just imports or loads a literal path, which of the two it does, and the file.
fn file_named_by(rt: &Runtime, form: &Lambda) -> Option<(&'static str, PathBuf)> {
    let (how @ ("import" | "load-dpvml-file"), [path, ..]) = calls::built_in_call(rt, form, form.body)?
    else {
        return None;
    };
    Some((how, rt.path_from(form.span, rt.heap.string(form.constant(*path)?)?)))
}
