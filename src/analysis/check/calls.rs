//! Checks a call against what is known of its operator, and works out what it gives.

use super::known::{Demand, Known, Signature};
use super::walk::{Checker, Frame};
use crate::analysis::survey::calls::BuiltIn;
use crate::explain::function_phrase;
use crate::heap::{CELL_PRED, Kind, Kinds, Value};
use crate::model::lambda::NodeId;
use crate::model::{BEGIN_HELP, Effect, Failure, FailureKind, Intrinsic, Pred, Span, Subject};
use crate::syntax::Runtime;

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        frame: &mut Frame,
        operator: NodeId,
        operands: &[NodeId],
        span: Option<Span>,
    ) -> Known {
        let callee = self.operand(frame, operator);
        let args: Vec<Known> = operands.iter().map(|&operand| self.operand(frame, operand)).collect();
        let intrinsic = callee.value.and_then(Intrinsic::of);
        if let (Some(Intrinsic::NoMatch), &[subject]) = (intrinsic, operands) {
            self.end_of_match(frame, subject, span);
        }
        self.template(callee, &args, span);
        let result = match intrinsic.and_then(|intrinsic| self.built_in(intrinsic, &args, span)) {
            Some(result) => result,
            None => self.apply(callee, &args, span).unwrap_or_else(|| self.unknown()),
        };
        self.forget_tested(frame, callee, operands, result);
        result
    }

    /// Holds a known template to the number of values that follow it.
    fn template(&mut self, callee: Known, args: &[Known], span: Option<Span>) -> Option<()> {
        let rt = self.survey.rt();
        let (before, [template, values @ ..]) =
            args.split_at_checked(template_position(rt, callee.value?)?)?
        else {
            return None;
        };
        // An assertion that holds never looks at its template.
        let template = template.value.filter(|_| before.iter().all(|ok| ok.value != Some(Value::TRUE)))?;
        let is_shown_whole = values.is_empty() && template.kind() != Kind::String;
        let failure =
            (!is_shown_whole).then(|| rt.format(template, &vec![Value::NIL; values.len()]).err())??;
        self.predict(&failure.at(span));
        Some(())
    }

    /// A call such as `(list? x)` may guard the uses of `x` that follow, so they prove nothing.
    fn forget_tested(&mut self, frame: &mut Frame, callee: Known, operands: &[NodeId], result: Known) {
        let rt = self.survey.rt();
        if result.value.is_some() || !rt.admitted_kinds(result.pred).contains(Kind::Boolean) {
            return;
        }
        let (top, parts) =
            (rt.preds.top, callee.signature.and_then(|known| known.fun_pred?.fun_parts(&rt.heap)));
        let preds = self.positions(parts.map(|(args, _)| args), operands.len());
        for (index, &operand) in operands.iter().enumerate() {
            if preds.as_ref().is_none_or(|preds| preds[index] == top) {
                self.forget(frame, operand);
            }
        }
    }

    /// The primops that forms are lowered to, and those that tell more than their fun-preds do.
    fn built_in(&mut self, primop: Intrinsic, args: &[Known], span: Option<Span>) -> Option<Known> {
        Some(match (primop, args) {
            (Intrinsic::List, _) => self.list_of(args),
            (Intrinsic::CheckPred, &[pred, value]) => {
                let (pred, rt) = (pred.as_pred()?, self.survey.rt());
                let kinds = rt.admitted_kinds(value.pred);
                let holds = kinds.is_within(rt.accepted_kinds(pred));
                let fails = (kinds & rt.admitted_kinds(pred)).is_empty();
                (holds != fails).then(|| self.exactly(Value::boolean(holds)))?
            }
            (Intrinsic::NewCell, &[pred, value]) => {
                let subject = Subject::Value("the value for a cell");
                self.demand(Demand { pred: pred.as_pred()?, subject, declared: None }, value, span);
                return None;
            }
            (Intrinsic::Predicate, &[known]) => match self.predicate(known, Kinds::PRED, span) {
                Some(_) => known,
                None => self.unknown(),
            },
            (Intrinsic::Define, &[binding, pred, mut value, name]) => {
                if let Some(pred) = self.predicate(pred, Kinds::PRED, span) {
                    self.demand(for_variable(name.value?, pred), value, span);
                    value = self.passed(value, pred);
                }
                self.globals.insert(binding.value?, Known { is_fresh: false, ..value });
                Known { is_fresh: false, ..value }
            }
            (Intrinsic::SetGlobal, &[binding, value, name]) => {
                let binding = binding.value.filter(|&binding| self.census.is_defined_once(binding))?;
                let pred = Pred::new(self.survey.rt().heap.field(binding, CELL_PRED))?;
                self.demand(for_variable(name.value?, pred), value, span);
                self.global(binding, name.value?, None, span)
            }
            (Intrinsic::LookUp, &[_, name, is_misplaced]) => {
                let name = name.value.filter(|&name| !self.census.may_be_reified(name))?;
                let binding = self.survey.rt().top_binding(self.top_scope, name);
                self.global(binding, name, is_misplaced.value?.is_true().then_some(BEGIN_HELP), span)
            }
            _ => return None,
        })
    }

    fn apply(&mut self, callee: Known, args: &[Known], span: Option<Span>) -> Option<Known> {
        let rt = self.survey.rt();
        let kinds = rt.admitted_kinds(callee.pred);
        if !kinds.is_empty() && (kinds & (Kinds::CALLABLE | Kinds::PRED)).is_empty() {
            let operator = rt.brief(callee.value.unwrap_or(callee.pred.value()), 60);
            let text = format!("the operator is {operator}, which cannot be called");
            self.predict(&Failure::new(FailureKind::Call, text).at(span));
            return None;
        }
        match (callee.value, callee.as_pred(), args) {
            (Some(generic), ..) if generic.kind() == Kind::Generic => self.dispatch(generic, args, span),
            (_, Some(pred), &[value]) => {
                self.demand(
                    Demand { pred, subject: Subject::Value("the value"), declared: None },
                    value,
                    span,
                );
                return Some(self.passed(value, pred));
            }
            _ => {}
        }
        let Signature { callee: name, fun_pred, declared, .. } = callee.signature?;
        if !self.takes(callee.signature?, args.len()) {
            let failure = self.wrong_count(callee.signature?, args.len());
            self.predict(&failure.at(span));
            return None;
        }
        let (args_pred, result) = fun_pred?.fun_parts(&self.survey.rt().heap)?;
        if self.demand_all(
            args,
            (args_pred, declared),
            |index| Subject::Argument { callee: name, index },
            span,
        ) {
            return None;
        }
        let value = callee.value.and_then(|callee| self.fold(callee, args, span));
        Some(match value {
            Some(value) => self.exactly(value),
            None => self.satisfying(result),
        })
    }

    /// Makes a call that has no effect, if all its arguments are known.
    fn fold(&mut self, callee: Value, args: &[Known], span: Option<Span>) -> Option<Value> {
        let rt = self.survey.rt();
        let effect = rt.primops.description(callee).map(|it| it.effect);
        // The compiler must make each dict anew, but one is as good as another to check.
        let is_foldable = effect.is_some_and(Effect::folds)
            || matches!(effect, Some(Effect::Pure))
                && rt.preds_of(callee).1 == rt.kind_pred(Kinds::of(Kind::Dict));
        let is_harmless = matches!(BuiltIn::of(rt, callee), Some(BuiltIn::ClassPred | BuiltIn::Make));
        if !is_foldable && !is_harmless {
            return None;
        }
        let args: Vec<Value> = args.iter().map(|arg| arg.value).collect::<Option<_>>()?;
        let outcome = self.survey.run(|vm| vm.call(callee, &args));
        outcome
            .map_err(|failure| {
                if is_harmless && failure.kind != FailureKind::Limit {
                    self.predict(&failure.at(span));
                }
            })
            .ok()
    }

    fn dispatch(&mut self, generic: Value, args: &[Known], span: Option<Span>) {
        if !self.census.methods_are_final() {
            return;
        }
        let methods = self.survey.rt().generic_methods(generic);
        if methods.into_iter().rev().any(|method| self.may_apply(method, args)) {
            return;
        }
        let rt = self.survey.rt();
        let shown: Vec<_> =
            args.iter().map(|arg| rt.brief(arg.value.unwrap_or(arg.pred.value()), 40)).collect();
        let (name, count) = (rt.name_of(generic).unwrap_or_default(), args.len());
        let text = format!("no method of `{name}` applies to {}: ({})", arguments(count), shown.join(" "));
        self.predict(&Failure::new(FailureKind::Dispatch, text).at(span));
    }

    fn may_apply(&mut self, method: Value, args: &[Known]) -> bool {
        let Some(signature) = self.exactly(method).signature else { return true };
        let parts = signature.fun_pred.and_then(|fun_pred| fun_pred.fun_parts(&self.survey.rt().heap));
        self.takes(signature, args.len())
            && parts.is_none_or(|(pred, _)| {
                !self.duties(args, pred).into_iter().any(|(_, known, pred)| self.must_fail(known, pred))
            })
    }

    fn takes(&mut self, Signature { callee, arity, .. }: Signature, count: usize) -> bool {
        let most =
            if arity.has_rest { self.survey.rt().most_arguments(callee) } else { Some(arity.required) };
        count >= arity.required && most.is_none_or(|most| count <= most)
    }

    fn wrong_count(&mut self, Signature { callee, arity, .. }: Signature, count: usize) -> Box<Failure> {
        if callee.is_in(Kinds::CALLABLE) {
            return Failure::wrong_count(callee, count);
        }
        let (name, wanted) = (function_phrase(self.survey.rt(), callee), arguments(arity.required));
        let bound = if arity.has_rest { "at least " } else { "" };
        Failure::new(FailureKind::Arity, format!("{name} takes {bound}{wanted}, but was given {count}"))
    }
}

/// Which operand is a template, for a primitive that takes one as `format` does.
fn template_position(rt: &Runtime, callee: Value) -> Option<usize> {
    let before = rt.primops.description(callee)?.usage.strip_suffix(" template x ...)")?;
    Some(before.matches(' ').count())
}

fn for_variable(name: Value, pred: Pred) -> Demand {
    Demand { pred, subject: Subject::Variable { name }, declared: None }
}

pub(super) fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}
