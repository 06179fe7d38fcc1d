//! What `analysis` knows, in the protocol's terms.

use std::collections::HashMap;

use serde_json::{Value as Json, json};

use super::text::Lines;
use super::workspace::{Document, Workspace};
use crate::analysis::editor::{Definition, Insight, Sort};
use crate::analysis::{Label, Report};

/// A request about a document. It gives nothing if its parameters are malformed.
pub type Answer = fn(&Workspace, &Document, &mut Insight, &Json) -> Option<Json>;

pub fn capabilities() -> Json {
    const INCREMENTAL: u8 = 2;
    json!({
        "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "completionProvider": {},
        "documentSymbolProvider": true,
    })
}

pub fn to(method: &str) -> Option<Answer> {
    Some(match method {
        "textDocument/hover" => hover,
        "textDocument/definition" => definition,
        "textDocument/completion" => completion,
        "textDocument/documentSymbol" => outline,
        _ => return None,
    })
}

pub fn diagnostics(workspace: &Workspace, document: &Document, insight: &Insight) -> Vec<Json> {
    let lines = Lines::of(&document.text);
    let mut sources: HashMap<&str, (String, Lines)> = HashMap::new();
    let mut diagnostics = Vec::new();
    for report in &insight.reports {
        let is_here = |label: &&Label| label.start().file == document.name;
        let elsewhere = report.primary().filter(|label| !is_here(label)).map(Label::start);
        // A mistake in another file shows at the form that brings that file in.
        let range = match elsewhere {
            Some(place) => insight.cause_of(&place.file),
            None => report.primary().map(Label::range),
        };
        let mut related = Vec::new();
        for label in report.labels.iter().filter(|label| label.text().is_some() || !is_here(label)) {
            let file = &*label.start().file;
            let (uri, lines) =
                sources.entry(file).or_insert_with(|| (workspace.uri_of(file), Lines::of(label.source())));
            let location = json!({ "uri": uri, "range": lines.range(label.range()) });
            related.push(json!({ "location": location, "message": label.text().unwrap_or(&report.message) }));
        }
        diagnostics.push(json!({
            "range": lines.range(range.unwrap_or_default()),
            "severity": if report.is_warning { 2 } else { 1 },
            "code": report.code,
            "source": "dpvm",
            "message": elsewhere.map(|place| format!("{place}: ")).unwrap_or_default() + &message(report),
            "relatedInformation": related,
        }));
    }
    diagnostics
}

fn message(report: &Report) -> String {
    let notes = report.notes.iter().map(|note| format!("\nnote: {note}"));
    let help = report.help.iter().map(|help| format!("\nhelp: {help}"));
    [report.message.clone()].into_iter().chain(notes).chain(help).collect()
}

fn hover(_: &Workspace, document: &Document, insight: &mut Insight, params: &Json) -> Option<Json> {
    let lines = Lines::of(&document.text);
    let hover = insight.hover(lines.offset(&params["position"])?).map(|(range, text)| {
        json!({ "contents": { "kind": "plaintext", "value": text.trim_end() }, "range": lines.range(range) })
    });
    Some(hover.into())
}

fn definition(
    workspace: &Workspace,
    document: &Document,
    insight: &mut Insight,
    params: &Json,
) -> Option<Json> {
    let places = insight.definitions(Lines::of(&document.text).offset(&params["position"])?);
    let Some(first) = places.first() else { return Some(Json::Null) };
    // All the places of a name are in one file.
    let (uri, lines) = (workspace.uri_of(&first.file), Lines::of(&first.text));
    Some(
        places.iter().map(|place| json!({ "uri": uri, "range": lines.range(place.range.clone()) })).collect(),
    )
}

fn completion(_: &Workspace, document: &Document, insight: &mut Insight, params: &Json) -> Option<Json> {
    let lines = Lines::of(&document.text);
    let offset = lines.offset(&params["position"])?;
    let (start, names) = insight.completions(offset);
    // An editor's own idea of a word would stop at `-` or `<`.
    let range = lines.range(start..offset);
    let items = names.into_iter().map(|(name, sort)| {
        json!({ "label": name, "kind": kinds(sort).0, "textEdit": { "range": range, "newText": name } })
    });
    Some(items.collect())
}

fn outline(_: &Workspace, document: &Document, insight: &mut Insight, _: &Json) -> Option<Json> {
    fn symbol(lines: &Lines, definition: &Definition) -> Json {
        json!({
            "name": definition.name,
            "kind": kinds(definition.sort).1,
            "range": lines.range(definition.form.clone()),
            "selectionRange": lines.range(definition.range.clone()),
            "children": definition.members.iter().map(|member| symbol(lines, member)).collect::<Json>(),
        })
    }
    let lines = Lines::of(&document.text);
    Some(insight.outline().iter().map(|definition| symbol(&lines, definition)).collect())
}

/// The protocol's `CompletionItemKind` and `SymbolKind`.
fn kinds(sort: Sort) -> (u8, u8) {
    match sort {
        Sort::Function => (3, 12),
        Sort::Method => (2, 6),
        Sort::Syntax => (14, 25),
        Sort::Class => (7, 5),
        Sort::Field => (5, 8),
        Sort::Variable => (6, 13),
    }
}
