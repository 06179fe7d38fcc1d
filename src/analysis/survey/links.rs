//! Follows a program into the files that it imports and loads.

use std::path::{Path, PathBuf};

use super::{Survey, calls};
use crate::heap::Value;
use crate::model::lambda::Lambda;
use crate::model::{Intrinsic, Span};
use crate::syntax::{Runtime, deeper};

/// An import or a load that was followed.
#[derive(Clone)]
pub struct Link {
    /// The true path.
    pub file: PathBuf,
    pub source: Option<Value>,
    /// The top scope that the file ran in, and the one that asked for it. For a load they are the same.
    pub scope: Value,
    pub into: Value,
    pub prefix: Option<String>,
    /// The form of the main program that led to it.
    pub cause: Option<Span>,
    /// That form names this very file.
    pub is_direct: bool,
}

/// A form that just imports or loads a literal name.
pub struct Inclusion {
    pub is_import: bool,
    /// None for a standard module.
    pub path: Option<PathBuf>,
    prefix: Option<String>,
    span: Option<Span>,
}

impl Inclusion {
    pub fn of(rt: &Runtime, form: &Lambda) -> Option<Inclusion> {
        let (how @ (Intrinsic::Import | Intrinsic::Load), [name, rest @ ..]) =
            calls::intrinsic_call(rt, form, form.body)?
        else {
            return None;
        };
        let prefix = rest.first().and_then(|&prefix| form.constant(prefix));
        Some(Inclusion {
            is_import: how == Intrinsic::Import,
            path: rt.heap.string(form.constant(*name)?).map(|path| rt.path_from(form.span, path)),
            prefix: prefix.and_then(|it| rt.heap.symbol_name(it).or(rt.heap.string(it))).map(String::from),
            span: form.span,
        })
    }
}

impl Survey {
    /// Surveys the file that a form of the top scope `into` names, and says whether there is one.
    pub(super) fn follow(&mut self, inclusion: &Inclusion, into: Value) -> bool {
        let Some(path) = &inclusion.path else { return false };
        let Some(file) = path.canonicalize().ok().filter(|file| file.is_file()) else { return false };
        if self.following.iter().any(|link| link.file == file) {
            return true;
        }
        let module = self.rt().module(&file).filter(|_| inclusion.is_import);
        let mut link = Link {
            source: self.links.iter().find(|link| Some(link.scope) == module).and_then(|link| link.source),
            scope: if inclusion.is_import {
                module.unwrap_or_else(|| self.rt().new_top_scope(false))
            } else {
                into
            },
            file,
            into,
            prefix: inclusion.prefix.clone(),
            cause: self.following.first().map_or(inclusion.span, |outermost| outermost.cause),
            is_direct: self.following.is_empty(),
        };
        if module.is_none() {
            self.hold(link.scope);
            self.following.push(link.clone());
            link.source = deeper(|| self.load_file(path, link.scope));
            self.following.pop();
        }
        if module.is_none() && inclusion.is_import {
            self.rt().add_module(link.file.clone(), link.scope);
        }
        self.links.push(link);
        true
    }

    fn load_file(&mut self, path: &Path, scope: Value) -> Option<Value> {
        let source = self.rt().source_at(path);
        self.load_source(source, scope, Survey::read_data)
    }
}
