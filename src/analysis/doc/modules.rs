//! The descriptions of the standard modules and their exports.

use super::{entry, wrap};
use crate::machine::STANDARD_MODULES;
use crate::syntax::Runtime;

/// The export of this name, with its fun-pred if that is known; and the module of this name, with all its exports.
pub fn describe(rt: &Runtime, name: &str, fun_pred: Option<String>) -> Option<String> {
    let mut entries = Vec::new();
    for module in STANDARD_MODULES {
        let (exports, import) = (module.entries(&rt.primops), format!("(import '{})", module.name));
        if module.name == name && fun_pred.is_none() {
            entries.push(entry(&import, [wrap(module.summary)]));
            entries.extend(exports.iter().map(|export| entry(&export.usage, [wrap(&export.doc)])));
        } else if let Some(export) = exports.iter().find(|export| export.name == name) {
            let paragraphs =
                fun_pred.clone().into_iter().chain([wrap(&export.doc), format!("It comes with {import}.")]);
            entries.push(entry(&export.usage, paragraphs));
        }
    }
    (!entries.is_empty()).then(|| entries.join("\n"))
}

/// Each module's name, with the names of its exports.
pub fn names(rt: &Runtime) -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    STANDARD_MODULES
        .iter()
        .map(|module| (module.name, module.entries(&rt.primops).iter().map(|it| it.name).collect()))
}
