//! The descriptions of names, for `dpvm doc` and the REPL's `,doc`.

mod forms;
mod mmmool;
mod modules;
mod predicates;

use crate::api::{Language, Machine};
use crate::explain::closest;
use crate::heap::{CELL_CONTENT, Kind, Kinds, Value};
use crate::model::{Pred, Source};
use crate::pred::built_in_pred_names;
use crate::prims::GROUPS;
use crate::syntax::{Keyword, Meaning, Runtime};

/// Where descriptions are wrapped.
const COLUMNS: usize = 88;
/// Where a user's value or predicate is cut short.
const WIDTH: usize = 400;

/// What `name` means in the machine's top scope, or why it means nothing.
pub fn describe(machine: &mut Machine, name: &str, language: Language) -> Result<String, String> {
    let in_table = |table: &[(&str, &str)]| {
        table
            .iter()
            .find(|(usage, _)| mmmool::name_in(usage) == name)
            .map(|(usage, doc)| entry(usage, [wrap(doc)]))
    };
    if let Some(form) = in_table(mmmool::FORMS).filter(|_| language == Language::Mmmool) {
        return Ok(form);
    }
    let value = machine.look_up(name).ok();
    let rt = &mut machine.vm.rt;
    // MiniMMOOL's runtime may not have been loaded, and a function of the user's may have taken the name.
    let is_built_in = |value: Value| match rt.lambda_of(value).and_then(|lambda| lambda.span) {
        Some(span) => rt.heap.get::<Source>(span.source).is_built_in,
        None => language == Language::Mmmool && value.is_in(Kinds::PRED | Kinds::of(Kind::Record)),
    };
    if let Some(description) = in_table(mmmool::RUNTIME).filter(|_| value.is_none_or(is_built_in)) {
        return Ok(description);
    }
    let (scope, symbol) = (rt.main_scope(), rt.heap.intern(name));
    let binding = rt.top_binding(scope, symbol);
    let content = rt.heap.field(binding, CELL_CONTENT);
    if content == Value::UNBOUND || is_from_a_standard_module(rt, content) {
        let fun_pred = value.map(|callable| rt.fun_pred_of(callable)).map(|pred| rt.brief(pred, WIDTH));
        // It may have been imported with a prefix.
        if let Some(description) = modules::describe(rt, name.rsplit(':').next().unwrap_or(name), fun_pred) {
            return Ok(description);
        }
    }
    if let Some(value) = value {
        return Ok(describe_value(rt, name, value));
    }
    if let Some(keyword) = Keyword::named(name) {
        return Ok(entry(keyword.usage(), [wrap(forms::description(keyword))]));
    }
    let mut names = rt.visible_names(rt.main_scope());
    if names.iter().any(|known| known == name) {
        return Ok(entry(name, [wrap("A macro.")]));
    }
    if let Some(form) = in_table(mmmool::FORMS) {
        return Ok(form);
    }
    names.extend(mmmool_names().map(String::from));
    names.extend(
        modules::names(rt)
            .flat_map(|(module, exports)| exports.into_iter().chain([module]))
            .map(String::from),
    );
    Err(match closest(name, names.iter().map(String::as_str)) {
        Some(meant) => format!("nothing is named `{name}`; did you mean `{meant}`?"),
        None => format!("nothing is named `{name}`; `dpvm doc` lists the built-in names"),
    })
}

fn is_from_a_standard_module(rt: &Runtime, content: Value) -> bool {
    let callable = if let Some(Meaning::Macro(procedure)) = Meaning::of(&rt.heap, content) {
        procedure
    } else {
        content
    };
    let span = rt.lambda_of(callable).and_then(|lambda| lambda.span);
    span.is_some_and(|span| rt.heap.get::<Source>(span.source).is_built_in)
        || rt.primops.description(callable).is_some_and(|primitive| primitive.name().starts_with('%'))
}

/// Every name that means something in the machine's top scope.
pub fn visible_names(machine: &Machine, language: Language) -> Vec<String> {
    let mut names = machine.vm.rt.visible_names(machine.vm.rt.main_scope());
    names.extend(mmmool_names().filter(|_| language == Language::Mmmool).map(String::from));
    names.sort_unstable();
    names.dedup();
    names
}

fn mmmool_names() -> impl Iterator<Item = &'static str> {
    mmmool::FORMS.iter().chain(mmmool::RUNTIME).map(|(usage, _)| mmmool::name_in(usage))
}

fn describe_value(rt: &mut Runtime, name: &str, value: Value) -> String {
    if let Some(primitive) = rt.primops.description(value) {
        return entry(primitive.usage, [primitive.signature.into(), wrap(primitive.doc)]);
    }
    if value.kind() == Kind::Generic {
        let methods = rt.generic_methods(value);
        let methods: Vec<_> = methods.into_iter().map(|method| describe_callable(rt, name, method)).collect();
        return entry(
            name,
            [format!("A generic function. Its methods: {}", methods.len())].into_iter().chain(methods),
        );
    }
    if value.is_in(Kinds::CALLABLE) {
        return describe_callable(rt, name, value);
    }
    match rt.built_in_pred(name).filter(|&pred| Pred::new(value) == Some(pred)) {
        Some(pred) => entry(name, [wrap(&predicates::describe(rt, name, pred))]),
        None => entry(name, [format!("A variable that holds {}", rt.brief(value, WIDTH))]),
    }
}

fn describe_callable(rt: &mut Runtime, name: &str, callable: Value) -> String {
    let fun_pred = rt.fun_pred_of(callable);
    let fun_pred = rt.brief(fun_pred, WIDTH);
    let Some(lambda) = rt.lambda_of(callable) else { return entry(name, [fun_pred]) };
    let mut variables = lambda.variables.iter().map(|&variable| rt.brief(variable, WIDTH));
    let mut words = vec![name.to_owned()];
    words.extend(variables.by_ref().take(lambda.required as usize));
    words.extend(variables.next().filter(|_| lambda.has_rest).map(|rest| format!(". {rest}")));
    let place = lambda.span.map(|span| format!("Defined at {}.", span.location(&rt.heap)));
    entry(&format!("({})", words.join(" ")), [fun_pred].into_iter().chain(place))
}

/// Every built-in name, by group.
pub fn index(machine: &Machine) -> String {
    let group = |heading: &str, names: Vec<&str>| entry(heading, [wrap(&names.join(" "))]);
    let mut groups = vec![
        group("Forms", Keyword::ALL.iter().map(|keyword| keyword.name()).collect()),
        group("Built-in predicates", built_in_pred_names().collect()),
    ];
    for (heading, primitives) in GROUPS {
        let names: Vec<_> = primitives
            .iter()
            .map(|it| it.description().name())
            .filter(|name| !name.starts_with('%'))
            .collect();
        groups.extend((!names.is_empty()).then(|| group(heading, names)));
    }
    groups.extend(
        modules::names(&machine.vm.rt)
            .map(|(module, exports)| group(&format!("(import '{module})"), exports)),
    );
    groups.push(group("In MiniMMOOL", mmmool_names().collect()));
    groups.join("\n")
}

/// A heading, over indented paragraphs.
fn entry(heading: &str, paragraphs: impl IntoIterator<Item = String>) -> String {
    let mut text = format!("{heading}\n");
    for paragraph in paragraphs {
        text.extend(paragraph.lines().flat_map(|line| ["  ", line, "\n"]));
    }
    text
}

fn wrap(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.len() + word.len() < COLUMNS) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.into()),
        }
    }
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_name_is_described() {
        let mut machine = Machine::new();
        for name in machine.vm.rt.visible_names(machine.vm.rt.main_scope()) {
            let description = describe(&mut machine, &name, Language::Dpvml).unwrap();
            assert!(!description.contains("A macro."), "{name} is missing from the table of forms");
        }
    }
}
