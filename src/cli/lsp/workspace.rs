//! The documents that the editor has open, and what was last found out about each.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::text::{Lines, normalised, path_of, uri_of};
use crate::analysis::editor::Insight;
use crate::api::Language;
use crate::cli::Options;

pub struct Workspace<'a> {
    options: &'a Options,
    /// By URI.
    documents: BTreeMap<String, Document>,
}

pub struct Document {
    pub text: String,
    pub version: Json,
    /// What its reports call it, and where its imports start from.
    pub name: String,
    /// Its true path, if it is on disk.
    file: Option<PathBuf>,
    language: Language,
    insight: Option<Insight>,
    /// The editor has the diagnostics of `insight`.
    is_published: bool,
}

impl<'a> Workspace<'a> {
    pub fn new(options: &'a Options) -> Workspace<'a> {
        Workspace { options, documents: BTreeMap::new() }
    }

    pub fn open(&mut self, item: &Json) -> Option<()> {
        let (uri, text) = (item["uri"].as_str()?, normalised(item["text"].as_str()?));
        let path = path_of(uri).unwrap_or_else(|| uri.into());
        let language = match item["languageId"].as_str() {
            Some("mmmool") => Language::Mmmool,
            _ => self.options.language_of(&path),
        };
        let (name, file) = (path.to_string_lossy().into(), path.canonicalize().ok());
        let version = item["version"].clone();
        self.documents.insert(
            uri.into(),
            Document { text, version, name, file, language, insight: None, is_published: false },
        );
        self.forget_what_rests_on(uri);
        Some(())
    }

    pub fn change(&mut self, item: &Json, changes: &[Json]) -> Option<()> {
        let uri = item["uri"].as_str()?;
        self.forget_what_rests_on(uri);
        let document = self.documents.get_mut(uri)?;
        document.version = item["version"].clone();
        for change in changes {
            let (lines, range) = (Lines::of(&document.text), &change["range"]);
            let (start, end) = match range.is_null() {
                true => (0, document.text.len()),
                false => (lines.offset(&range["start"])?, lines.offset(&range["end"])?),
            };
            document
                .text
                .replace_range(start.min(end)..start.max(end), &normalised(change["text"].as_str()?));
        }
        Some(())
    }

    pub fn close(&mut self, uri: &str) {
        self.forget_what_rests_on(uri);
        self.documents.remove(uri);
    }

    /// For a change on disk, which may have made a file that some import lacked.
    pub fn forget_all(&mut self) {
        for document in self.documents.values_mut() {
            document.file = Path::new(&document.name).canonicalize().ok();
            (document.insight, document.is_published) = (None, false);
        }
    }

    fn forget_what_rests_on(&mut self, uri: &str) {
        let file = self.documents.get(uri).and_then(|document| document.file.clone());
        for (other, document) in &mut self.documents {
            let mut used = document.insight.iter().flat_map(Insight::files_used);
            if other == uri || used.any(|used| Some(used) == file.as_ref()) {
                drop(used);
                (document.insight, document.is_published) = (None, false);
            }
        }
    }

    /// A document whose diagnostics the editor lacks. It now counts as having them.
    pub fn next_to_publish(&mut self) -> Option<String> {
        let (uri, document) = self.documents.iter_mut().find(|(_, document)| !document.is_published)?;
        document.is_published = true;
        Some(uri.clone())
    }

    /// Calls `work` on a document and on what is known of its present text.
    pub fn with_insight<T>(
        &mut self,
        uri: &str,
        work: impl FnOnce(&Self, &Document, &mut Insight) -> T,
    ) -> Option<T> {
        let known = self.documents.get_mut(uri)?.insight.take();
        let document = &self.documents[uri];
        let mut insight = known.unwrap_or_else(|| {
            let unsaved =
                self.documents.values().filter_map(|open| Some((open.file.as_deref()?, &*open.text)));
            Insight::of(
                &document.name,
                &document.text,
                document.language,
                self.options.front_end(),
                self.options.builder(),
                unsaved,
            )
        });
        let result = work(self, document, &mut insight);
        self.documents.get_mut(uri)?.insight = Some(insight);
        Some(result)
    }

    /// The URI for a source's name: the editor's own, if it has that file open.
    pub fn uri_of(&self, name: &str) -> String {
        let named = self.documents.iter().find(|(_, document)| document.name == name);
        let open = named.map(|(uri, _)| uri.clone());
        open.unwrap_or_else(|| {
            let file = Path::new(name).canonicalize().unwrap_or_else(|_| name.into());
            let same = self.documents.iter().find(|(_, document)| document.file.as_ref() == Some(&file));
            same.map_or_else(|| uri_of(&file), |(uri, _)| uri.clone())
        })
    }
}
