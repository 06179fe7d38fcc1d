//! What a loaded program has in its top scope: functions to test, generators, and names for values.

use rustc_hash::FxHashMap;

use crate::api::Machine;
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Pred, Source, Term};
use crate::syntax::Runtime;

/// A function whose name starts with this supplies values for its result-pred.
const GENERATOR_PREFIX: &str = "generate-";
/// Predicates that nest deeper than this are not spelt out.
const DEEPEST_SPELLING: usize = 4;

pub struct Catalogue {
    /// In the order of the source.
    pub functions: Vec<Function>,
    names: FxHashMap<Value, String>,
    /// Keeps all of the above alive, whatever the calls redefine.
    _held: Vec<crate::api::Value>,
}

pub struct Function {
    pub name: String,
    pub value: Value,
    /// One for a closure, and one for each method of a generic.
    pub signatures: Vec<Signature>,
    /// Whether all of its code is another file's, or dpvm's own.
    pub is_foreign: bool,
}

pub struct Signature {
    pub title: String,
    pub callable: Value,
    pub args_pred: Pred,
    pub result_pred: Pred,
    pub is_declared: bool,
    /// Where the program's own file defines it, if it has code. Other callables count as being last.
    place: Option<u32>,
}

impl Catalogue {
    /// `file` is the name of the program's source.
    pub fn of(machine: &mut Machine, file: &str) -> Catalogue {
        let mut catalogue =
            Catalogue { functions: Vec::new(), names: FxHashMap::default(), _held: Vec::new() };
        let mut names = machine.vm.rt.visible_names(machine.vm.rt.main_scope());
        names.sort();
        for name in names {
            let Ok(value) = machine.look_up(&name) else { continue };
            catalogue._held.push(machine.hold(value));
            if matches!(value.kind(), Kind::Closure | Kind::Generic) {
                let function = Function::new(&mut machine.vm.rt, &name, value, file);
                catalogue._held.extend(function.signatures.iter().map(|one| machine.hold(one.callable)));
                catalogue.functions.push(function);
            }
            catalogue.names.entry(value).or_insert(name);
        }
        catalogue
            .functions
            .sort_by_key(|function| function.signatures.iter().filter_map(|one| one.place).min());
        catalogue
    }

    pub fn name_of(&self, value: impl Into<Value>) -> Option<&str> {
        self.names.get(&value.into()).map(String::as_str)
    }

    /// A predicate as a reader would know it.
    pub fn describe(&self, rt: &Runtime, pred: Pred) -> String {
        self.name_of(pred).map_or_else(|| rt.brief(pred, 120), String::from)
    }

    /// The generators that the program supplies for `pred`, by name.
    pub fn generators(&self, rt: &mut Runtime, pred: Pred) -> Vec<(&str, &Signature)> {
        // Any other predicate has values that the program's generators may well leave out.
        let is_narrow = match pred.term(&rt.heap) {
            Term::Top | Term::Kind(_) => return Vec::new(),
            term => matches!(term, Term::Opaque { function: None, .. }),
        };
        let is_the_programs =
            self.name_of(pred).is_some() || matches!(pred.term(&rt.heap), Term::Opaque { .. });
        let functions = self.functions.iter().filter(|function| function.name.starts_with(GENERATOR_PREFIX));
        functions
            .flat_map(|function| function.signatures.iter().map(|one| (function.name.as_str(), one)))
            .filter(|(_, one)| {
                is_the_programs && one.result_pred == pred
                    || is_narrow && rt.surely_implies(one.result_pred, pred)
            })
            .collect()
    }

    /// An expression that gives `pred` in the top scope.
    pub fn spell(&self, rt: &Runtime, pred: Pred) -> Option<String> {
        self.spell_within(rt, pred, DEEPEST_SPELLING)
    }

    fn spell_within(&self, rt: &Runtime, pred: Pred, levels: usize) -> Option<String> {
        let term = pred.term(&rt.heap);
        let constructor = match term {
            Term::Top | Term::Bottom | Term::Kind(_) => return Some(rt.brief(pred, 40)),
            _ if self.name_of(pred).is_some() => return self.name_of(pred).map(String::from),
            Term::Opaque { .. } | Term::Eq(_) => return None,
            Term::List { rest: None, .. } => "list-pred",
            Term::List { .. } => "list*-pred",
            Term::Elt(_) => "elt-pred",
            Term::Fun { .. } => "->",
            Term::And(_) => "and-pred",
            Term::Or(_) => "or-pred",
            Term::Not(_) => "not-pred",
            _ => return None,
        };
        let levels = levels.checked_sub(1)?;
        let parts = term.parts().map(|part| Some(format!(" {}", self.spell_within(rt, part, levels)?)));
        Some(format!("({constructor}{})", parts.collect::<Option<String>>()?))
    }
}

impl Function {
    fn new(rt: &mut Runtime, name: &str, value: Value, file: &str) -> Function {
        let is_generic = value.is_in(Kinds::of(Kind::Generic));
        let callables = if is_generic { rt.generic_methods(value) } else { vec![value] };
        let mut signatures: Vec<_> =
            callables.into_iter().map(|one| Signature::new(rt, name, one, file)).collect();
        if is_generic {
            for signature in &mut signatures {
                signature.title += &format!(" on {}", rt.brief(signature.args_pred, 80));
            }
        }
        // Of a generic that the program extends, only its own methods are its to answer for.
        let is_foreign = signatures.iter().all(|one| one.place.is_none());
        signatures.retain(|one| is_foreign || one.place.is_some());
        Function { name: name.into(), value, signatures, is_foreign }
    }
}

impl Signature {
    fn new(rt: &mut Runtime, name: &str, callable: Value, file: &str) -> Signature {
        let (args_pred, result_pred) = rt.preds_of(callable);
        let lambda = rt.lambda_of(callable);
        let place = match lambda.and_then(|lambda| lambda.span) {
            Some(span) => (rt.heap.get::<Source>(span.source).name == file).then_some(span.start),
            None => (callable.kind() == Kind::Closure).then_some(u32::MAX),
        };
        let says_something =
            args_pred.term(&rt.heap).parts().chain([result_pred]).any(|part| part != rt.preds.top);
        let is_declared = says_something || lambda.is_some_and(|lambda| lambda.pred_span.is_some());
        Signature { title: name.into(), callable, args_pred, result_pred, is_declared, place }
    }
}
