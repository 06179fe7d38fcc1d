//! Prints graphs, as text or for Graphviz.
//!
//! In text, each line is a SEQ's `now`, and its `next` is the line below unless a link says otherwise.

use std::fmt::Write;

use super::op::Operand;
use super::{Layout, Op};
use crate::heap::{Kinds, Value};
use crate::model::Core;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Dot,
}

const CONSTANT_WIDTH: usize = 48;

impl Op {
    /// As `add to=s2 a=s1 b=s3`.
    pub fn describe(self, rt: &Core) -> String {
        let mut text = String::new();
        for (index, letter) in self.name().char_indices() {
            text.extend((index > 0 && letter.is_uppercase()).then_some('-'));
            text.push(letter.to_ascii_lowercase());
        }
        self.for_each_operand(|field, operand| {
            let shown = match operand {
                Operand::Slot(slot) => format!("s{}", slot.0),
                Operand::Target(target) => target.index().to_string(),
                Operand::Constant(value) => describe_constant(rt, value),
                Operand::Function(function) => {
                    rt.heap.symbol_name(function.source(&rt.heap).name).unwrap_or("lambda").into()
                }
                Operand::Kinds(kinds) => describe_kinds(kinds),
                Operand::Number(number) => number.to_string(),
                Operand::Float(x) => format!("{x:?}"),
                Operand::Tag(tag) => describe_kinds(Kinds::of(tag.kind())),
                Operand::Context(context) => format!("{context:?}").to_lowercase(),
            };
            let _ = write!(text, " {field}={shown}");
        });
        text
    }
}

/// Code also holds things that programs never see.
pub fn describe_constant(rt: &Core, value: Value) -> String {
    match rt.heap.try_get::<crate::model::lambda::Lambda>(value) {
        Some(lambda) => format!("#<lambda {}>", rt.heap.symbol_name(lambda.name).unwrap_or("-")),
        None if value.is_absent() => "#<none>".into(),
        None => rt.brief(value, CONSTANT_WIDTH),
    }
}

fn describe_kinds(kinds: Kinds) -> String {
    let names = |kinds: Kinds| kinds.iter().filter_map(|kind| kind.name()).collect::<Vec<_>>().join("|");
    if kinds.iter().count() * 2 > Kinds::ALL.iter().count() {
        format!("not:{}", names(!kinds))
    } else {
        names(kinds)
    }
}

/// One node to print, with its links by number. A link is dashed if it is not to the `next`.
pub struct Line {
    pub text: String,
    pub links: Vec<(bool, usize)>,
}

/// Prints any number of titled graphs as one document.
pub struct GraphPrinter {
    format: Format,
    out: String,
    graphs: usize,
}

impl GraphPrinter {
    pub fn new(format: Format) -> GraphPrinter {
        let head = "digraph dpvm {\n  node [shape=box, style=rounded, fontname=monospace, fontsize=10, height=0.3];\n  \
                    fontname=monospace; ranksep=0.25;\n";
        GraphPrinter {
            format,
            out: if format == Format::Dot { head.into() } else { String::new() },
            graphs: 0,
        }
    }

    /// Each of `notes` is put beside its word.
    pub fn layout(&mut self, rt: &Core, title: &str, layout: &Layout, notes: &[String]) {
        let line = |(index, mut op): (usize, Op)| {
            let next = (!op.is_final()).then_some((false, index + 1));
            let branch = op.target().map(|target| (true, target.index()));
            let text = match notes.get(index) {
                Some(note) => format!("{:<48} ; {note}", op.describe(rt)),
                None => op.describe(rt),
            };
            Line { text, links: next.into_iter().chain(branch).collect() }
        };
        self.graph(title, layout.words.iter().copied().enumerate().map(line));
    }

    pub fn graph(&mut self, title: &str, lines: impl Iterator<Item = Line>) {
        let (out, graph) = (&mut self.out, self.graphs);
        self.graphs += 1;
        if self.format == Format::Text {
            let _ = writeln!(out, "{}{title}", if graph > 0 { "\n" } else { "" });
            for (index, line) in lines.enumerate() {
                let _ = writeln!(out, "{index:>5}  {}", line.text);
            }
            return;
        }
        let quoted = |text: &str| text.replace('\\', "\\\\").replace('"', "\\\"");
        let _ = writeln!(out, "  subgraph cluster_{graph} {{\n    label=\"{}\";", quoted(title));
        for (index, line) in lines.enumerate() {
            let _ = writeln!(out, "    n{graph}_{index} [label=\"{index}: {}\"];", quoted(&line.text));
            for (is_dashed, to) in line.links {
                let style = if is_dashed { " [style=dashed]" } else { "" };
                let _ = writeln!(out, "    n{graph}_{index} -> n{graph}_{to}{style};");
            }
        }
        out.push_str("  }\n");
    }

    pub fn finish(mut self) -> String {
        self.out.push_str(if self.format == Format::Dot { "}\n" } else { "" });
        self.out
    }
}
