//! What a loaded program has in its top scope: functions to test, generators, and names for values.

use rustc_hash::FxHashMap;

use super::example::Example;
use super::leaves;
use crate::api::Machine;
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Dict, Pred, Source, Term};
use crate::syntax::{Runtime, deeper};

/// A function whose name starts with this supplies values for its result-pred.
const GENERATOR_PREFIX: &str = "generate-";
/// Predicates that nest deeper than this are not spelt out.
const DEEPEST_SPELLING: usize = 4;
const LONGEST_LITERAL: usize = 10_000;

#[derive(Default)]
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
        let mut catalogue = Catalogue::default();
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
        // The constructor that `define-record` makes for `<point>` is `point`.
        let constructs = |function: &Function| {
            let bare =
                |name: &'_ str| name.rsplit(':').next().unwrap_or(name).trim_matches(['<', '>']).to_owned();
            is_narrow && self.name_of(pred).is_some_and(|name| bare(name) == bare(&function.name))
        };
        let functions =
            self.functions.iter().filter(|it| it.name.starts_with(GENERATOR_PREFIX) || constructs(it));
        functions
            .flat_map(|function| function.signatures.iter().map(|one| (function.name.as_str(), one)))
            .filter(|(_, one)| {
                is_the_programs && one.result_pred == pred
                    || is_narrow && rt.surely_implies(one.result_pred, pred)
            })
            .collect()
    }

    /// An expression for that very value.
    pub fn naming(&self, rt: &Runtime, value: Value) -> Option<Example> {
        let written = || rt.brief(value, LONGEST_LITERAL);
        let is_plain = rt.heap.plain(value) == value;
        Some(match value.kind() {
            _ if value == Value::NIL => Example::call("list", Vec::new()),
            Kind::Integer if is_plain => {
                leaves::integer_of(rt, value).map_or_else(|| Example::Atom(written()), Example::Integer)
            }
            Kind::Float | Kind::Boolean if is_plain => Example::Atom(written()),
            Kind::Symbol => Example::Atom(format!("'{}", written())),
            _ => Example::Atom(self.name_of(value)?.into()),
        })
    }

    /// An expression for a value that is `equal?` to this one.
    pub fn spell_value(&self, rt: &Runtime, value: Value) -> Option<Example> {
        self.spell_value_within(rt, value, &mut { LONGEST_LITERAL })
    }

    fn spell_value_within(&self, rt: &Runtime, value: Value, room: &mut usize) -> Option<Example> {
        *room = room.checked_sub(size_of::<Value>())?;
        let (constructor, parts): (_, Vec<Value>) = match (value.kind(), Dict::of(value)) {
            (Kind::String, _) => return rt.heap.string(value).map(|text| Example::String(text.into())),
            (Kind::List, _) => ("list", rt.heap.items(value).take(*room).collect()),
            (_, Some(dict)) => {
                ("dict", dict.entries(&rt.heap).flat_map(|entry| [entry.key, entry.value]).collect())
            }
            _ => return self.naming(rt, value),
        };
        let parts = parts.into_iter().map(|part| deeper(|| self.spell_value_within(rt, part, room)));
        Some(Example::call(constructor, parts.collect::<Option<_>>()?))
    }

    /// An expression for a record's shape.
    pub fn spell_shape(&self, rt: &Runtime, shape: Value) -> Option<String> {
        let has_it = |value: Value| value.kind() == Kind::Record && rt.heap.field(value, 0) == shape;
        let record = self.names.iter().filter(|&(&value, _)| has_it(value)).map(|(_, name)| name).min();
        self.naming(rt, shape)
            .map(|code| code.to_string())
            .or(record.map(|name| format!("(record-shape {name})")))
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
            Term::Opaque { .. } | Term::Recursive { .. } | Term::Record { .. } => return None,
            &Term::Eq(value) => return Some(format!("(eq-pred {})", self.naming(rt, value)?)),
            &Term::Equal(value) => return Some(format!("(equal-pred {})", self.spell_value(rt, value)?)),
            Term::Range { .. } => return Some(rt.brief(pred, LONGEST_LITERAL)),
            Term::Dict { fields, .. } if fields.is_empty() => "entry-pred",
            Term::Dict { fields, values, .. } => {
                let mut code = String::from("(dict*-pred");
                for field in fields {
                    let key = self.spell_value(rt, field.key_value(&rt.heap))?;
                    let key =
                        if field.is_optional { format!("(optional-key {key})") } else { key.to_string() };
                    code += &format!(" {key} {}", self.spell_within(rt, field.pred, levels.checked_sub(1)?)?);
                }
                return Some(format!("{code} {})", self.spell_within(rt, *values, levels.checked_sub(1)?)?));
            }
            Term::Content(_) => "content-pred",
            Term::List { rest: None, .. } => "list-pred",
            Term::List { .. } => "list*-pred",
            Term::Elt(_) => "elt-pred",
            Term::Fun { .. } => "->",
            Term::And(_) => "and-pred",
            Term::Or(_) => "or-pred",
            Term::Not(_) => "not-pred",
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
