//! What an editor asks about a text: its mistakes, and what its names mean and where they come from.
//!
//! The text itself says where things are bound (`outline`), even in a form that is half typed. The
//! survey's machine says what they are bound to. All places are offsets in bytes.

mod outline;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::check::{Sighting, check};
use super::pieces::{Piece, pieces};
use super::{Report, Survey, doc};
use crate::api::{Builder, Language, Program};
use crate::heap::{CELL_CONTENT, CELL_PRED, Kinds, Tag, Value};
use crate::model::Source;
pub use outline::{Definition, Sort};
use outline::{Surroundings, comment_above, definitions};

/// Where a predicate or a line of code is cut short.
const WIDTH: usize = 400;

/// All that is known of one version of a text.
pub struct Insight {
    survey: Survey,
    file: String,
    text: Arc<str>,
    language: Language,
    pieces: Vec<Piece>,
    sightings: Vec<Sighting>,
    pub reports: Vec<Report>,
}

/// A name in a file's text, and the form that binds it.
pub struct Place {
    pub file: String,
    pub text: Arc<str>,
    pub range: Range<usize>,
    form: Range<usize>,
}

impl Insight {
    /// `text` has `\n` line ends. `unsaved` has the texts that stand in for files on disk.
    pub fn of<'a>(
        file: &str,
        text: &str,
        language: Language,
        front_end: Option<&Path>,
        builder: Builder,
        unsaved: impl Iterator<Item = (&'a Path, &'a str)>,
    ) -> Insight {
        let mut survey = Survey::new(builder);
        if let Some(files) = &mut survey.rt().host.shadow_files {
            // A file whose folder has gone cannot be imported anyway.
            unsaved.for_each(|(path, text)| _ = files.write(path, text.as_bytes(), usize::MAX));
        }
        survey.load(&Program::new(text).name(file).language(language), front_end);
        let sightings = check(&mut survey);
        let reports = survey.take_reports();
        Insight {
            survey,
            file: file.into(),
            text: text.into(),
            language,
            pieces: pieces(text),
            sightings,
            reports,
        }
    }

    pub fn outline(&self) -> Vec<Definition> {
        definitions(&self.text, &self.pieces)
    }

    /// The true paths of the files that it imports or loads, directly or not.
    pub fn files_used(&self) -> impl Iterator<Item = &PathBuf> {
        self.survey.links.iter().map(|link| &link.file)
    }

    /// The form in this text that brings in the source of this name.
    pub fn cause_of(&self, file: &str) -> Option<Range<usize>> {
        let name = |source: Value| &self.survey.sandbox.machine.vm.rt.heap.get::<Source>(source).name;
        let link =
            self.survey.links.iter().find(|link| link.source.is_some_and(|source| name(source) == file))?;
        link.cause.map(|span| span.start as usize..span.end as usize)
    }

    /// The name at `offset`, and a description of it.
    pub fn hover(&mut self, offset: usize) -> Option<(Range<usize>, String)> {
        let Surroundings { symbol, variables } = Surroundings::of(&self.text, &self.pieces, offset);
        let (name, range) = symbol?;
        let description = match variables.iter().find(|variable| variable.name == name) {
            Some(variable) => self.describe_local(variable),
            None => self.describe(&name)?,
        };
        Some((range, description))
    }

    fn describe_local(&mut self, variable: &Definition) -> String {
        let rt = &self.survey.sandbox.machine.vm.rt;
        let is_of_it = |seen: &&Sighting| {
            (seen.form.start as usize..seen.form.end as usize).contains(&variable.range.start)
                && rt.heap.symbol_name(seen.name) == Some(&variable.name)
                && rt.heap.get::<Source>(seen.form.source).name == self.file
        };
        // A variable that another shadows has the same name, in a larger form.
        let innermost =
            self.sightings.iter().filter(is_of_it).min_by_key(|seen| seen.form.end - seen.form.start);
        let pred = innermost.map(|seen| format!("  {}\n", rt.brief(seen.pred, WIDTH))).unwrap_or_default();
        format!("{}\n{pred}  A local variable.\n", variable.name)
    }

    /// What a top-scope name means, with the comment above its definition.
    pub fn describe(&mut self, name: &str) -> Option<String> {
        let places = self.places_of(name);
        let binding = self.binding(name);
        let (stand_in, rt) = (self.survey.stand_in, self.survey.rt());
        let content = rt.heap.field(binding, CELL_CONTENT);
        let is_function = !content.is_absent() && content != stand_in && content.is_in(Kinds::CALLABLE);
        let mut description = match places.first() {
            // Its value in the survey may owe something to what was withheld, so it is shown as written.
            Some(place) if !is_function => {
                let written: String = place.text[place.form.clone()].trim_end().chars().take(WIDTH).collect();
                let pred =
                    Some(rt.heap.field(binding, CELL_PRED)).filter(|&pred| pred != rt.preds.top.value());
                let lines = if content.has_tag(Tag::SYNTAX) { 1 } else { 6 };
                let pred = pred.map(|pred| format!("  {}\n", rt.brief(pred, WIDTH)));
                written.lines().take(lines).map(|line| format!("{line}\n")).chain(pred).collect()
            }
            _ => doc::describe(&mut self.survey.sandbox.machine, name, self.language).ok()?,
        };
        let comment = places.iter().find_map(|place| comment_above(&place.text, place.form.start));
        description.extend(comment.map(|comment| format!("\n{comment}\n")));
        Some(description)
    }

    /// Where the name at `offset` is bound: in several places, for a generic function. For an import, the file.
    pub fn definitions(&mut self, offset: usize) -> Vec<Place> {
        let Surroundings { symbol, variables } = Surroundings::of(&self.text, &self.pieces, offset);
        let Some((name, _)) = symbol else { return Vec::from_iter(self.file_named_at(offset)) };
        match variables.iter().find(|variable| variable.name == name) {
            Some(variable) => vec![place(&self.file, &self.text, variable)],
            None => self.places_of(&name),
        }
    }

    fn file_named_at(&self, offset: usize) -> Option<Place> {
        let mut direct = self.survey.links.iter().filter(|link| link.is_direct);
        let link = direct
            .find(|link| link.cause.is_some_and(|span| (span.start..span.end).contains(&(offset as u32))))?;
        let source: &Source = self.survey.sandbox.machine.vm.rt.heap.get(link.source?);
        Some(Place { file: source.name.clone(), text: source.text.clone(), range: 0..0, form: 0..0 })
    }

    fn places_of(&mut self, name: &str) -> Vec<Place> {
        let own = written_places(&self.file, &self.text, &self.pieces, name);
        if !own.is_empty() {
            return own;
        }
        // Follows the name through the imports that bring it, each of which may have added a prefix.
        let (mut pending, mut seen) =
            (vec![(self.survey.rt().main_scope(), name.to_owned())], FxHashSet::default());
        while let Some((scope, name)) = pending.pop() {
            let places = self.places_in_scope(scope, &name);
            if !places.is_empty() {
                return places;
            }
            for link in
                self.survey.links.clone().iter().filter(|link| link.into == scope && link.scope != scope)
            {
                let bare = match &link.prefix {
                    Some(prefix) => name.strip_prefix(prefix).and_then(|rest| rest.strip_prefix(':')),
                    None => Some(&*name),
                };
                let rt = self.survey.rt();
                let exports = rt.exports(link.scope).unwrap_or_default();
                let exported =
                    bare.filter(|&bare| exports.iter().any(|it| rt.heap.symbol_name(it.0) == Some(bare)));
                pending.extend(
                    exported
                        .map(|bare| (link.scope, bare.to_owned()))
                        .filter(|next| seen.insert(next.clone())),
                );
            }
        }
        Vec::new()
    }

    /// The definitions of a name in the files that were run in a top scope, even if a macro made them.
    fn places_in_scope(&mut self, scope: Value, name: &str) -> Vec<Place> {
        let symbol = self.survey.rt().heap.intern(name);
        let binding = self.survey.rt().top_binding(scope, symbol);
        let heap = &self.survey.sandbox.machine.vm.rt.heap;
        let sources =
            self.survey.links.iter().filter(|link| link.scope == scope).filter_map(|link| link.source);
        let mut written = sources
            .map(|source| heap.get::<Source>(source))
            .map(|source| written_places(&source.name, &source.text, &pieces(&source.text), name));
        written.find(|places| !places.is_empty()).unwrap_or_else(|| {
            let made = self.survey.definitions.get(&binding).map(|span| {
                let (source, form) =
                    (heap.get::<Source>(span.source), span.start as usize..span.end as usize);
                Place {
                    file: source.name.clone(),
                    text: source.text.clone(),
                    range: form.start..form.start,
                    form,
                }
            });
            Vec::from_iter(made)
        })
    }

    /// The start of the name that is being typed at `offset`, and the names in scope that start so.
    pub fn completions(&mut self, offset: usize) -> (usize, Vec<(String, Sort)>) {
        let Surroundings { symbol, variables } = Surroundings::of(&self.text, &self.pieces, offset);
        let start = symbol.map_or(offset, |(_, range)| range.start);
        let text = self.text.clone();
        let typed = &text[start..offset];
        let written = variables.into_iter().chain(self.outline());
        let mut names: Vec<_> =
            written.filter(|it| it.range.start != start).map(|it| (it.name, it.sort)).collect();
        for name in doc::visible_names(&self.survey.sandbox.machine, self.language)
            .into_iter()
            .filter(|name| name.starts_with(typed))
        {
            let binding = self.binding(&name);
            let sort = match self.survey.rt().heap.field(binding, CELL_CONTENT) {
                content if content.is_absent() => Sort::Syntax,
                content if content.is_in(Kinds::PRED) => Sort::Class,
                content if content.is_in(Kinds::CALLABLE) => Sort::Function,
                _ => Sort::Variable,
            };
            names.push((name, sort));
        }
        let mut seen = FxHashSet::default();
        names.retain(|(name, _)| name.starts_with(typed) && seen.insert(name.clone()));
        (start, names)
    }

    fn binding(&mut self, name: &str) -> Value {
        let rt = self.survey.rt();
        let (scope, name) = (rt.main_scope(), rt.heap.intern(name));
        rt.top_binding(scope, name)
    }
}

fn written_places(file: &str, text: &Arc<str>, pieces: &[Piece], name: &str) -> Vec<Place> {
    let definitions = definitions(text, pieces);
    definitions.iter().flat_map(|it| it.places_of(name)).map(|it| place(file, text, it)).collect()
}

fn place(file: &str, text: &Arc<str>, definition: &Definition) -> Place {
    Place {
        file: file.into(),
        text: text.clone(),
        range: definition.range.clone(),
        form: definition.form.clone(),
    }
}
