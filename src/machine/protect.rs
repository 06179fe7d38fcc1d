//! Rules that a program cannot waive, and host types that it cannot forge.
//!
//! A check can pass without running the predicate in only two ways: by a mark that implies it, or by
//! a declaration. And what the predicate runs can change only by a new value for a variable or a new
//! method. Each of these is refused here where it could do harm, so checks and compiled code need to
//! know nothing of protection.
//!
//! To refuse only what implies a rule would not do: a mark that a later declaration makes empty
//! implies everything. So once anything is protected, there are no more declarations, and `as` marks
//! only with a *label*: a sub-pred that implies nothing but other labels and what the value's kind
//! makes true. A label may hold of any value of its kind, so it cannot imply what is false of one.
//!
//! A host object has one mark, its type, and never gets another. Nothing can be declared of a type,
//! so all that is known of an object stays true, and it never implies another type.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Request, Vm};
use crate::heap::{CELL_CONTENT, Kind, Kinds, Managed, Tag, Tracer, Value};
use crate::model::lambda::{Form, Lambda};
use crate::model::{
    Assumption, Failure, FailureKind, Fallible, Function, Intrinsic, Pred, Source, Subject, Term,
};

/// Each value here is among those that the host holds.
#[derive(Default)]
pub(super) struct Protection {
    /// The bindings and generics that cannot change, and the sub-preds that are no labels; each
    /// with what to call it.
    fixed: FxHashMap<Value, String>,
    host_types: FxHashSet<Pred>,
}

struct Specimen;

impl Managed for Specimen {
    fn trace(&self, _: &mut Tracer) {}
}

impl Vm {
    /// The predicate of a new type of host objects.
    pub fn new_host_type(&mut self, name: &str) -> Fallible<Pred> {
        let kind = Pred::allocate(&mut self.rt.heap, Term::Kind(Kinds::of(Kind::Host)), Vec::new());
        let name = self.rt.heap.new_string(name);
        let pred = self.rt.sub_pred(&[kind], name);
        self.rt.host.held.insert(pred.value());
        self.protection.host_types.insert(pred);
        // Objects get their mark straight from the heap, so the engine must see one such marking first.
        let specimen = self.rt.heap.manage(Tag::of(Kind::Host), Specimen);
        self.rt.mark(pred, specimen)?;
        self.forget_routine_markings();
        Ok(pred)
    }

    /// Fixes a binding at `value`, and all that decides what that does. On a failure, nothing changes.
    pub fn protect(&mut self, name: &str, binding: Value, value: Value) -> Fallible<()> {
        let (mut fixed, mut seen, mut pending) =
            (vec![(binding, name.to_owned())], FxHashSet::default(), vec![value]);
        while let Some(value) = pending.pop() {
            if !value.is_absent() && seen.insert(value) {
                self.take_in(value, &mut fixed, &mut pending)?;
            }
        }
        self.hold_to(binding, value);
        for (value, name) in fixed {
            if self.protection.fixed.insert(value, name).is_none() {
                self.rt.host.held.insert(value);
                self.constraint_changed(value);
                self.rt.assumptions.distrust(Assumption::Constraint(value));
                if value.has_tag(Tag::CELL) {
                    self.hold_to(value, self.rt.heap.field(value, CELL_CONTENT));
                }
            }
        }
        self.forget_routine_markings();
        Ok(())
    }

    /// Compiled code assigns a variable without coming here, but never against its predicate.
    fn hold_to(&mut self, binding: Value, value: Value) {
        if !value.is_absent() {
            let only = self.rt.eq_pred(value);
            self.force_binding(binding, only, value);
        }
    }

    /// A marking that has been allowed once is made without coming here, until this is called.
    fn forget_routine_markings(&mut self) {
        self.rt.supervise_marking();
        self.rt.forget_answers();
        self.predicates_changed();
    }

    fn take_in(
        &mut self,
        value: Value,
        fixed: &mut Vec<(Value, String)>,
        pending: &mut Vec<Value>,
    ) -> Fallible<()> {
        let heap = &self.rt.heap;
        if Intrinsic::of(value).is_some_and(reaches_variables) || value.kind() == Kind::Env {
            let text = "cannot protect code that assigns a top-level variable, or finds names as it runs";
            return Err(Failure::new(FailureKind::Error, text));
        }
        if let Some(lambda) = heap.try_get::<Lambda>(value) {
            // No program can name the variables of dpvm's own libraries.
            let is_built_in = lambda.span.is_some_and(|span| heap.get::<Source>(span.source).is_built_in);
            for node in lambda.nodes.iter().filter(|_| !is_built_in) {
                match node.form {
                    Form::Global { binding, name, .. } => {
                        fixed.push((binding, self.rt.brief(name, 60)));
                        pending.push(heap.field(binding, CELL_CONTENT));
                    }
                    Form::Constant(held) | Form::Closure { lambda: held, .. } => pending.push(held),
                    _ => {}
                }
            }
        } else if let Some(function) = Function::of(heap, value) {
            pending.extend(heap.fields(value).iter().copied().chain([function.lambda(heap)]));
            pending.extend(function.fun_pred(heap).map(Pred::value));
        } else if let Some(pred) = Pred::new(value) {
            match *pred.term(heap) {
                Term::Opaque { function: None, .. } => fixed.push((value, String::new())),
                Term::Opaque { function: Some(function), .. } => pending.push(function),
                _ => pending.extend(heap.referents(value)),
            }
        } else if value.kind() == Kind::Closure {
            pending.extend(self.rt.parts_of_combination(value));
        } else if value.kind() == Kind::Primop {
            pending.push(self.rt.fun_pred_of(value).value());
        } else if !value.is_in(Kinds::EXP) {
            if value.kind() == Kind::Generic {
                fixed.push((value, format!("{:.60}", self.rt.name_of(value).unwrap_or_default())));
            }
            pending.extend(heap.referents(value));
        }
        Ok(())
    }

    pub fn is_protected(&self, binding_or_generic: Value) -> bool {
        self.protection.fixed.contains_key(&binding_or_generic)
    }

    /// Whether a program's new value for a binding is to be stored. A protected one can only be told
    /// the value that it has, as it is when a module is imported again.
    #[inline]
    pub(super) fn allow_rebinding(&self, binding: Value, value: Value) -> Fallible<bool> {
        match self.protection.fixed.get(&binding) {
            None => Ok(true),
            Some(_) if self.rt.heap.field(binding, CELL_CONTENT) == value => Ok(false),
            Some(name) => Err(refusal(format!("cannot redefine `{name}`")).with_help("choose another name")),
        }
    }

    /// Fails if a program may not add a method to this generic, or remove one.
    pub(super) fn allow_method_change(&self, generic: Value) -> Fallible<()> {
        let name = self.protection.fixed.get(&generic);
        name.map_or(Ok(()), |name| Err(refusal(format!("cannot change the methods of `{name}`"))))
    }

    /// Fails if a program may not declare that `pred` implies these.
    pub(super) fn allow_declaration(&mut self, pred: Pred, implied: &[Pred]) -> Fallible<()> {
        let Protection { fixed, host_types } = &self.protection;
        if !fixed.is_empty() {
            return Err(refusal("cannot declare an implication".into())
                .with_help("give a sub-pred its parents when it is made"));
        }
        let mut seen = FxHashSet::default();
        let mut pending = if host_types.is_empty() { Vec::new() } else { implied.to_vec() };
        let mut found = host_types.contains(&pred).then_some(pred);
        while let (None, Some(next)) = (found, pending.pop()) {
            self.rt.meter.charge(1)?;
            if seen.insert(next) {
                found = host_types.contains(&next).then_some(next);
                pending.extend(next.term(&self.rt.heap).parts());
                pending.extend(self.rt.declared_implications(next));
            }
        }
        found.map_or(Ok(()), |pred| {
            let text =
                format!("cannot declare anything about {}, a type of the host's", self.rt.brief(pred, 60));
            Err(Failure::new(FailureKind::Error, text))
        })
    }

    /// Whether `as` may take this mark on trust. The answer is the same for every value of a kind.
    pub(super) fn may_trust(&mut self, mark: Pred, kind: Kind) -> Fallible<bool> {
        if kind == Kind::Host || self.protection.fixed.is_empty() {
            return Ok(kind != Kind::Host);
        }
        let (mut seen, mut pending) = (FxHashSet::default(), vec![mark]);
        while let Some(pred) = pending.pop() {
            self.rt.meter.charge(1)?;
            if !seen.insert(pred) || self.rt.accepted_kinds(pred).contains(kind) {
                continue;
            }
            let is_sub_pred = matches!(pred.term(&self.rt.heap), Term::Opaque { function: None, .. });
            if !is_sub_pred || self.is_protected(pred.value()) {
                return Ok(false);
            }
            pending.extend(self.rt.declared_implications(pred));
        }
        Ok(true)
    }

    /// What `as` does with a mark that it may not take on trust.
    pub(super) fn check_in_place_of_marking(&mut self, mark: Pred, value: Value) -> Fallible<Request> {
        self.then_with(&[mark.value(), value], |_, saved, holds| {
            if holds.is_true() {
                return Ok(Request::Return(saved[1]));
            }
            Err(Failure::check(Subject::Value("the value to mark"), Pred::known(saved[0]), saved[1])
                .with_help("the host does not let `as` take this predicate on trust"))
        });
        self.check(mark, value)
    }
}

/// Whether code that calls this could use or change a top-level variable that it does not name.
fn reaches_variables(intrinsic: Intrinsic) -> bool {
    use Intrinsic::*;
    intrinsic.depends_on_position()
        || matches!(
            intrinsic,
            SetGlobal | Assign | Define | DefineMethod | DefineSyntax | NewScope | LookUp | FindVariable
        )
}

fn refusal(what: String) -> Box<Failure> {
    Failure::new(FailureKind::Error, format!("{what}: the host protects its rules"))
}
