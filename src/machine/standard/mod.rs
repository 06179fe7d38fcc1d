//! The standard modules, which `(import 'name)` finds inside the binary.
//!
//! Each is a DPVML file that sees the `%` primops. An export that is written in Rust is the primop
//! `%module:name`, which prints as `name`. One that is written in DPVML is described by the `;;;`
//! lines above it: first its usage, and then its meaning.

use crate::model::{Failure, FailureKind, Fallible, Primops};

pub struct StandardModule {
    pub name: &'static str,
    pub summary: &'static str,
    pub text: &'static str,
}

pub static STANDARD_MODULES: &[StandardModule] = &[
    StandardModule {
        name: "advice",
        summary: "Before, after and around advice on a generic function.",
        text: include_str!("advice.dpvml"),
    },
    StandardModule {
        name: "csv",
        summary: "Comma-separated values, and their kin.",
        text: include_str!("csv.dpvml"),
    },
    StandardModule {
        name: "forms",
        summary: "`case`, `do`, `define-record` and `match`.",
        text: include_str!("forms.dpvml"),
    },
    StandardModule { name: "json", summary: "Reading and writing JSON.", text: include_str!("json.dpvml") },
    StandardModule {
        name: "random",
        summary: "Repeatable random numbers.",
        text: include_str!("random.dpvml"),
    },
    #[cfg(feature = "regex")]
    StandardModule {
        name: "regex",
        summary: "Regular expressions, matched in linear time.",
        text: include_str!("regex.dpvml"),
    },
];

/// The description of one export.
pub struct ModuleEntry {
    pub name: &'static str,
    pub usage: String,
    pub doc: String,
}

impl StandardModule {
    pub fn named(name: &str) -> Fallible<&'static StandardModule> {
        STANDARD_MODULES.iter().find(|module| module.name == name).ok_or_else(|| {
            let known: Vec<&str> = STANDARD_MODULES.iter().map(|module| module.name).collect();
            let text = format!("there is no standard module `{name:.60}`; there are {}", known.join(", "));
            Failure::new(FailureKind::Io, text).with_help("to import a file, give its path as a string")
        })
    }

    pub fn entries(&self, primops: &Primops) -> Vec<ModuleEntry> {
        let prefix = format!("%{}:", self.name);
        let mut entries = Vec::new();
        let mut lines = self.text.lines().peekable();
        while let Some(line) = lines.next() {
            if let Some(usage) = line.strip_prefix(";;; ") {
                let doc = std::iter::from_fn(|| lines.next_if(|line| line.starts_with(";;; ")));
                let doc: Vec<&str> = doc.map(|line| &line[4..]).collect();
                let name = usage[1..].split([' ', ')']).next().unwrap_or_default();
                entries.push(ModuleEntry { name, usage: usage.into(), doc: doc.join(" ") });
            } else if let Some((name, value)) =
                line.strip_prefix("(define ").and_then(|it| it.split_once(' '))
                && let Some(primop) = primops.find(value.trim_end_matches(')'))
                && let Some(primitive) = primops.description(primop)
            {
                let usage = primitive.usage.replace(&prefix, "");
                entries.push(ModuleEntry { name, usage, doc: primitive.doc.into() });
            }
        }
        entries
    }
}
