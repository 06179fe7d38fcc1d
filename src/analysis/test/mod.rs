//! Property testing: every fun-pred is a property.
//!
//! Arguments are drawn from a function's args-pred as source text (`draw`, `example`), so a call
//! that fails can always be pasted back. The program runs them in a sandbox, and a `trial` makes
//! one function's calls and shrinks the first that fails.

mod catalogue;
mod draw;
mod example;
mod hints;
mod leaves;
mod load;
mod shapes;
mod trial;

use std::path::Path;

use super::sandbox::Sandbox;
use super::{Report, closest};
use crate::api::{Builder, Program};
use crate::model::Pred;
use catalogue::Catalogue;
use draw::Drawer;
use trial::Trial;
pub use trial::{Finding, Progress};

/// The step limit of one call, unless the user has set one.
const STEPS: u64 = 1_000_000;

/// The code of a simple value that has been seen to satisfy `pred`, if one can be found.
pub(super) fn witness(sandbox: &mut Sandbox, pred: Pred) -> Option<String> {
    Drawer::new(sandbox, &Catalogue::default(), 0).witness(pred).map(|example| example.to_string())
}

/// A program that has been loaded to be tested.
pub struct Suite {
    sandbox: Sandbox,
    catalogue: Catalogue,
    file: String,
    /// Of the top-level forms that failed.
    pub load_failures: Vec<Report>,
}

/// A function, or one method of a generic.
pub struct Property {
    pub title: String,
    function: usize,
    signature: usize,
    /// The user asked for it, so it is tested even if it declares nothing.
    is_named: bool,
}

impl Suite {
    pub fn load(program: &Program, front_end: Option<&Path>, builder: Builder) -> Suite {
        let mut sandbox = Sandbox::new(builder);
        let load_failures = load::load(&mut sandbox, program, front_end);
        let catalogue = Catalogue::of(&mut sandbox.machine, &program.name);
        Suite { sandbox, catalogue, file: program.name.clone(), load_failures }
    }

    /// Those of the functions with these names, or with none of all that the program defines.
    pub fn properties(&self, names: &[String]) -> Result<Vec<Property>, String> {
        let functions = &self.catalogue.functions;
        let find = |name: &String| {
            functions.iter().position(|function| function.name == *name).ok_or_else(|| {
                let meant = closest(name, functions.iter().map(|function| function.name.as_str()));
                let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
                format!("{} defines no function named `{name}`{hint}", self.file)
            })
        };
        let is_named = !names.is_empty();
        let chosen: Vec<usize> = match is_named {
            true => names.iter().map(find).collect::<Result<_, _>>()?,
            false => (0..functions.len()).filter(|&function| !functions[function].is_foreign).collect(),
        };
        let properties = chosen.into_iter().flat_map(|function| {
            let titles = functions[function].signatures.iter().map(|one| one.title.clone()).enumerate();
            titles.map(move |(signature, title)| Property { title, function, signature, is_named })
        });
        Ok(properties.collect())
    }

    pub fn test(
        &mut self,
        property: &Property,
        cases: u32,
        seed: u64,
        watcher: &mut dyn FnMut(Progress),
    ) -> Finding {
        let function = &self.catalogue.functions[property.function];
        let signature = &function.signatures[property.signature];
        if !signature.is_declared && !property.is_named {
            return Finding::Untested("it declares no fun-pred; name it to test it on any values".into());
        }
        Trial::new(&mut self.sandbox, &self.catalogue, function, signature, seed).run(cases, watcher)
    }
}
