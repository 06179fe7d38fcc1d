//! Which functions are pure, so that what a value-pred said once can be remembered.
//!
//! The search starts from the functions, and takes in each callable and predicate that their code
//! names or captures, as the variables now are. All of those must be pure. That is enough if the
//! code plainly applies nothing else. If it may, as when it calls a parameter, it is *open*. Then
//! whatever lies inside its data must be pure too, and the value that it tests must be inert.

mod code;

use rustc_hash::FxHashSet;

use crate::heap::{CELL_CONTENT, CELL_PRED, Heap, Kind, Value};
use crate::model::{Dict, Function, Pred, Term};
use crate::pred::Engine;

/// Past this many nodes and values the search gives up, and the answer is no.
const SEARCH_BUDGET: usize = 1 << 16;
const WORK_PER_STEP: usize = 4;
/// A value of more parts than this is not taken for inert.
const MOST_INERT_PARTS: usize = 1 << 12;

/// The terms on which some functions are pure.
#[derive(Default)]
pub struct Purity {
    /// They are pure only for arguments that are inert.
    pub is_open: bool,
    /// The predicates that they may apply, and that kinds alone do not decide.
    pub checks: Vec<Pred>,
    /// They may also apply predicates that they make as they run.
    pub makes_preds: bool,
}

/// A lambda, and for each of its captures, whether the search is sure to have taken it in.
type Closed = (Value, Vec<bool>);

struct Search<'a> {
    rt: &'a Engine,
    purity: Purity,
    budget: usize,
    values: Vec<Value>,
    seen_values: FxHashSet<Value>,
    lambdas: Vec<Closed>,
    seen_lambdas: FxHashSet<Closed>,
    /// What only open code could look into or apply.
    data: Vec<Value>,
    reads_boxes: bool,
    /// The bindings, sealed boxes and generics that are taken to stay as they are.
    watched: Vec<Value>,
}

impl Engine {
    /// `None` unless `functions` have no effect and read nothing that can change but marks.
    /// Otherwise `forget_answers` is called when a variable or a generic that they use changes.
    pub fn purity(&mut self, functions: Vec<Value>) -> Option<Purity> {
        let mut search = Search {
            rt: self,
            purity: Purity::default(),
            budget: SEARCH_BUDGET,
            values: functions,
            seen_values: FxHashSet::default(),
            lambdas: Vec::new(),
            seen_lambdas: FxHashSet::default(),
            data: Vec::new(),
            reads_boxes: false,
            watched: Vec::new(),
        };
        let outcome = search.run();
        self.meter.count((SEARCH_BUDGET - search.budget + search.values.len()) / WORK_PER_STEP);
        outcome?;
        let Search { mut purity, watched, .. } = search;
        purity.checks.retain(|&check| self.admitted_kinds(check) != self.accepted_kinds(check));
        watched.into_iter().for_each(|subject| self.assumptions.watch_for_purity(subject));
        Some(purity)
    }
}

/// How many parts of `value` were looked at, and whether it is inert: none of them can be applied,
/// or can change.
pub fn inert_size(heap: &Heap, value: Value) -> (usize, bool) {
    let (mut parts, mut next, mut size) = (Vec::new(), value, 1);
    while size + parts.len() <= MOST_INERT_PARTS
        && add_parts(heap, next, MOST_INERT_PARTS, &mut parts).is_some()
    {
        let Some(part) = parts.pop() else { return (size, true) };
        (next, size) = (part, size + 1);
    }
    (size + parts.len(), false)
}

/// `None` unless `value` is an atom or an immutable container. It may stop once it has added `enough`.
fn add_parts(heap: &Heap, value: Value, enough: usize, parts: &mut Vec<Value>) -> Option<()> {
    match value.kind() {
        Kind::Integer | Kind::Float | Kind::Boolean | Kind::String | Kind::Symbol | Kind::Undefined => {}
        Kind::List => parts.extend(heap.pair(value).into_iter().flat_map(|(first, rest)| [rest, first])),
        Kind::Record => parts.extend(heap.fields(value)),
        Kind::Dict => {
            let entries = Dict::known(value).unordered(heap).take(enough);
            parts.extend(entries.flat_map(|entry| [entry.key, entry.value]))
        }
        _ => return None,
    }
    Some(())
}

/// Each method gives `None` on finding that the functions may be impure.
impl Search<'_> {
    fn run(&mut self) -> Option<()> {
        loop {
            if let Some(value) = self.values.pop() {
                self.spend(1)?;
                if !value.is_absent() && self.seen_values.insert(value) {
                    self.take_in(value)?;
                }
            } else if let Some((lambda, captures)) = self.lambdas.pop() {
                self.search_code(self.rt.heap.get(lambda), &captures)?;
            } else if self.purity.is_open
                && let Some(datum) = self.data.pop()
            {
                add_parts(&self.rt.heap, datum, SEARCH_BUDGET, &mut self.values)?;
            } else {
                // Any cell that is not sealed may be the box of a variable that is assigned.
                let has_cells = self.data.iter().any(|datum| datum.kind() == Kind::Cell);
                return (!self.reads_boxes || !has_cells).then_some(());
            }
        }
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(work)?;
        Some(())
    }

    fn watch(&mut self, subject: Value) -> Option<()> {
        self.watched.push(subject);
        (!self.rt.assumptions.is_volatile(subject)).then_some(())
    }

    fn include(&mut self, closed: Closed) {
        if self.seen_lambdas.insert(closed.clone()) {
            self.lambdas.push(closed);
        }
    }

    fn take_in(&mut self, value: Value) -> Option<()> {
        let (rt, heap) = (self.rt, &self.rt.heap);
        if let Some(pred) = Pred::new(value) {
            self.purity.checks.push(pred);
            self.take_in_parts(pred)?;
        } else if let Some(function) = Function::of(heap, value) {
            self.include((function.lambda(heap), vec![true; heap.fields(value).len()]));
            self.values.extend(heap.fields(value));
            let (args, result) = function.preds(heap)?;
            self.values.push(result.value());
            // The list of arguments is new, so only its elements can bear marks.
            self.take_in_parts(args)?;
        } else {
            match value.kind() {
                Kind::Closure => self.values.extend(rt.parts_of_combination(value)),
                Kind::Primop => self.take_in_primop(value)?,
                Kind::Generic => {
                    self.watch(value)?;
                    self.values.extend(rt.generic_methods(value));
                }
                Kind::Continuation => return None,
                Kind::Cell if heap.field(value, CELL_PRED) == rt.preds.bottom.value() => {
                    self.watch(value)?;
                    self.values.push(heap.field(value, CELL_CONTENT));
                }
                _ => self.data.push(value),
            }
        }
        Some(())
    }

    fn take_in_parts(&mut self, pred: Pred) -> Option<()> {
        match *pred.term(&self.rt.heap) {
            Term::Opaque { function, .. } => self.values.extend(function),
            Term::Recursive { body: None, .. } => return None,
            ref term => self.values.extend(term.parts().map(Pred::value)),
        }
        Some(())
    }
}
