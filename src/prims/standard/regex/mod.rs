//! The `regex` module. The `regex-automata` crate reads a pattern and builds its automaton.
//!
//! A regex is a record of its pattern and a hidden function, which tells whether a whole string
//! matches. The automaton is curried into that function, where no program can get at it.

mod classes;
mod search;

use std::error::Error;

use regex_automata::nfa::thompson::{self, NFA};

use super::{labelled_record, not_made_by};
use crate::heap::{Kind, Kinds, Tag, Value};
use crate::machine::{Body, Primitive};
use crate::model::{BYTES_PER_STEP, Combination, Effect, Failure, FailureKind, Fallible, ListBuilder};
use crate::prims::text::pieces::append;
use crate::prims::text::pieces::slice;
use crate::syntax::Runtime;
use search::{Automaton, Search};

const MOST_PATTERN_BYTES: usize = 1 << 14;
const MOST_AUTOMATON_BYTES: usize = 4 << 20;
/// A class such as `\w` is two bytes of a pattern, and hundreds of ranges to parse.
const STEPS_PER_PATTERN_BYTE: usize = 16;
const AUTOMATON_BYTES_PER_STEP: usize = 16;
/// Nothing can stop the making of a pattern's classes, so it must take under a tenth of a second.
const MOST_CLASS_WORK: usize = 10_000_000;
const CLASS_WORK_PER_STEP: usize = 64;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(%regex:regex pattern)",
        signature: "(-> (list-pred <string>) <record>)",
        doc: "The regular expression that `pattern` spells. A bad one is a `syntax` failure.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            whole_test(rt, args[0]).map(|test| labelled_record(rt, &["regex", "pattern"], &[args[0], test]))
        }),
    },
    Primitive {
        usage: "(%regex:regex-match regex s)",
        signature: "(-> (list-pred <record> <string>) (or-pred <list> (eq-pred #f)))",
        doc: "The first match in `s` and then its groups, with `#f` for one that took no part; or `#f`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| first_match(rt, automaton_of(rt, args[0])?, args[1])),
    },
    Primitive {
        usage: "(%regex:regex-find-all regex s)",
        signature: "(-> (list-pred <record> <string>) (elt-pred <string>))",
        doc: "The text of each match in `s`, from left to right. They do not overlap.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| all_matches(rt, automaton_of(rt, args[0])?, args[1])),
    },
    Primitive {
        usage: "(%regex:regex-replace regex s template)",
        signature: "(-> (list-pred <record> <string> <string>) <string>)",
        doc: "`s` with `template` for each match. There `$1` or `${1}` is a group, `$0` the match, and `$$` a `$`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| replace(rt, automaton_of(rt, args[0])?, args[1], args[2])),
    },
    Primitive {
        usage: "(%regex:regex-pred pattern)",
        signature: "(-> (list-pred <string>) <pred>)",
        doc: "A new predicate of the strings that `pattern` matches whole.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let (test, name) = (whole_test(rt, args[0])?, rt.heap.intern("regex-pred"));
            let label = rt.heap.list(&[name, args[0]]);
            let parts = [rt.kind_pred(Kinds::of(Kind::String)), rt.value_pred(test, label)];
            Ok(rt.and_pred(&parts).value())
        }),
    },
    Primitive {
        usage: "(%regex:matches-whole? automaton s)",
        signature: "(-> (list-pred <top> <string>) <boolean>)",
        doc: "Whether all of `s` matches.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| matches_whole(rt, args[0], args[1]).map(Value::boolean)),
    },
];

/// The function that tells whether all of a string matches `pattern`.
fn whole_test(rt: &mut Runtime, pattern: Value) -> Fallible<Value> {
    let automaton = compile(rt, pattern)?;
    let automaton = rt.heap.manage(Tag::INTERNAL, automaton);
    let test = rt.primops.find("%regex:matches-whole?").expect("it is declared above");
    Combination::Curried.make(&mut rt.heap, test, &[automaton])
}

fn matches_whole(rt: &Runtime, automaton: Value, string: Value) -> Fallible<bool> {
    let Some(automaton) = rt.heap.try_get::<Automaton>(automaton) else { return Ok(false) };
    Ok(Search::whole().next(rt, automaton, rt.heap.text(string))?.is_some())
}

fn compile(rt: &Runtime, pattern: Value) -> Fallible<Automaton> {
    let text = rt.heap.text(pattern);
    let bad = |problem: &str| {
        let text = format!("bad regular expression {}: {problem}", rt.brief(pattern, 60));
        Failure::new(FailureKind::Syntax, text).about(pattern)
    };
    if text.len() > MOST_PATTERN_BYTES {
        return Err(bad(&format!("it is longer than {MOST_PATTERN_BYTES} bytes")));
    }
    rt.meter.charge(text.len() * STEPS_PER_PATTERN_BYTE)?;
    let work = classes::work(text);
    if work > MOST_CLASS_WORK {
        return Err(bad("it has too many large classes")
            .with_help("a large class costs far less where case is not ignored; repeat one with `{n}`"));
    }
    rt.meter.charge(work / CLASS_WORK_PER_STEP)?;
    let config = thompson::Config::new().nfa_size_limit(Some(MOST_AUTOMATON_BYTES));
    let outcome = NFA::compiler().configure(config).build(text);
    let bytes = outcome.as_ref().map_or_else(|error| error.size_limit().unwrap_or(0), NFA::memory_usage);
    rt.meter.charge(bytes / AUTOMATON_BYTES_PER_STEP)?;
    outcome.map(Automaton::new).map_err(|error| match error.source() {
        // The parser's report shows the pattern, and ends with the problem.
        Some(report) => bad(report.to_string().rsplit("error: ").next().unwrap_or_default()),
        None => bad("it is too large once its repetitions are written out"),
    })
}

fn automaton_of(rt: &Runtime, regex: Value) -> Fallible<Value> {
    let test = rt.heap.fields(regex).get(2).filter(|test| test.has_tag(Tag::COMBINATION));
    let held = test.and_then(|&test| Combination::parts(&rt.heap, test).first().copied());
    let automaton = held.filter(|&held| rt.heap.try_get::<Automaton>(held).is_some());
    automaton.ok_or_else(|| not_made_by(rt, "regex", regex))
}

fn first_match(rt: &mut Runtime, automaton: Value, string: Value) -> Fallible<Value> {
    let (mut search, mut groups) = (Search::default(), ListBuilder::default());
    if search.next(rt, rt.heap.get(automaton), rt.heap.text(string))?.is_none() {
        return Ok(Value::FALSE);
    }
    for index in 0..rt.heap.get::<Automaton>(automaton).groups() {
        rt.afford_text(search.group(index).map_or(0, |bytes| bytes.len()))?;
        let group = search.group(index).map_or(Ok(Value::FALSE), |bytes| slice(rt, string, bytes))?;
        groups.push(rt, group)?;
    }
    Ok(groups.finish())
}

fn all_matches(rt: &mut Runtime, automaton: Value, string: Value) -> Fallible<Value> {
    let (mut search, mut matches) = (Search::default(), ListBuilder::default());
    while let Some(bytes) = search.next(rt, rt.heap.get(automaton), rt.heap.text(string))? {
        let found = slice(rt, string, bytes)?;
        matches.push(rt, found)?;
    }
    Ok(matches.finish())
}

fn replace(rt: &mut Runtime, automaton: Value, string: Value, template: Value) -> Fallible<Value> {
    let (automaton, text) = (rt.heap.get::<Automaton>(automaton), rt.heap.text(string));
    let pieces = pieces_of(rt, template, automaton.groups())?;
    let (mut search, mut replaced, mut copied) = (Search::default(), String::new(), 0);
    while let Some(bytes) = search.next(rt, automaton, text)? {
        append(&rt.meter, &mut replaced, &text[copied..bytes.start])?;
        for &(literal, group) in &pieces {
            let group = group.and_then(|index| search.group(index)).map_or("", |bytes| &text[bytes]);
            rt.afford_text(literal.len() + group.len() + BYTES_PER_STEP)?;
            append(&rt.meter, &mut replaced, literal)?;
            append(&rt.meter, &mut replaced, group)?;
            rt.reserve(replaced.len())?;
        }
        copied = bytes.end;
    }
    rt.afford_text(replaced.len() + text.len() - copied)?;
    append(&rt.meter, &mut replaced, &text[copied..])?;
    Ok(rt.heap.new_string(replaced))
}

/// A template as pieces of text, each with the group that follows it. Any other `$` stands for itself.
fn pieces_of(rt: &Runtime, template: Value, groups: usize) -> Fallible<Vec<(&str, Option<usize>)>> {
    let (mut pieces, mut rest) = (Vec::new(), rt.heap.text(template));
    rt.afford_text(rest.len())?;
    while let Some((literal, after)) = rest.split_once('$') {
        rt.meter.charge(1)?;
        rt.reserve(size_of_val(&*pieces))?;
        let inside = after.strip_prefix('{').unwrap_or(after);
        let (digits, later) = inside.split_at(inside.bytes().take_while(u8::is_ascii_digit).count());
        let later = if inside.len() < after.len() { later.strip_prefix('}') } else { Some(later) };
        let Some(later) = later.filter(|_| !digits.is_empty()) else {
            pieces.push((&rest[..=literal.len()], None));
            rest = after.strip_prefix('$').unwrap_or(after);
            continue;
        };
        let Some(group) = digits.parse().ok().filter(|&group| group < groups) else {
            let text = format!("the template names the group {digits:.20}, but the regex has {}", groups - 1);
            return Err(Failure::new(FailureKind::Range, text)
                .about(template)
                .with_help("write a `$` as `$$`"));
        };
        pieces.push((literal, Some(group)));
        rest = later;
    }
    pieces.push((rest, None));
    Ok(pieces)
}
