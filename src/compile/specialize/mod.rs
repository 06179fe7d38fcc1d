//! The partial evaluator: it runs CPS as far as constants and facts allow, and leaves the rest as
//! a graph.
//!
//! It visits an activation's continuations in order, each once, when every path to it is known.
//! With optimisation off it is the same walk, knowing nothing: every call is a full call and every
//! check a full check. A term that has missed gets that general code too, as its fallback.

#![allow(clippy::result_large_err, reason = "a rule that does not fit gives its path back")]

mod calls;
mod checks;
mod comparisons;
mod data_tests;
mod dicts;
mod dispatch;
mod flow;
mod functions;
mod guesses;
mod inline;
mod intrinsics;
mod knowledge;
mod list_tests;
mod lists;
mod loops;
mod marks;
mod moves;
mod numbers;
mod objects;
mod predicates;
mod recipes;
mod results;
mod stores;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cps::{Atom, ContId, Next, Var};
use super::facts::{Fact, FactTable, Facts, Origin, Shape};
use super::unit::{Activation, ActivationId, Caller, Exit, Place, Point, Site, Unit, calls_around};
use crate::code::{Graph, Label, Layout, Op, Openings, Pc, SiteId, Slot};
use crate::compile::template;
use crate::compile::template::cps_of;
use crate::heap::{Tag, Value};
use crate::model::{Assumption, Fallible, Function, PATIENCE, Pred};
use crate::syntax::Runtime;

/// After this many words for one frame, compiling it yet again would cost more than it saves.
const MOST_WORDS_RECOMPILED: usize = 100_000;

/// Each miss compiles its function again. After this many terms in all, every term gets a fallback.
const MOST_TERMS_RECOMPILED: usize = 100_000;
/// The PRIMs in a row that count as one step. A call of a primop counts as several.
const PRIMS_PER_STEP: u32 = 96;

/// The bodies of the primitives, as far as the compiler may use them.
pub trait PlainCalls {
    /// Calls a primop, if it needs nothing of the machine for these arguments.
    fn call_plain(&self, rt: &mut Runtime, primop: Value, args: &[Value]) -> Option<Fallible<Value>>;

    fn may_be_plain(&self, primop: Value) -> bool;

    /// The body of a primop that is written in DPVML.
    fn written_body(&self, primop: Value) -> Option<&'static str>;
}

/// How to compile.
#[derive(Clone, Copy)]
pub struct Compiler {
    pub optimize: bool,
    pub primitives: &'static dyn PlainCalls,
    /// The first slots of the frame that needs the code. They are likely to hold much the same next time.
    pub examples: [Value; EXAMPLES],
}

pub const EXAMPLES: usize = 8;

pub struct Compiled {
    pub layout: Layout,
    pub unit: Unit,
    pub assumptions: FxHashSet<Assumption>,
}

pub fn compile_function(rt: &mut Runtime, function: Function, compiler: Compiler) -> Fallible<Compiled> {
    let lambda = function.lambda(&rt.heap);
    let cps = cps_of(rt, lambda)?;
    let optimize = compiler.optimize && (cps.has_loop || !template(rt, lambda).runs_once);
    let params: Vec<Place> = cps.params(ContId::ENTRY).map(|var| Place::Slot(cps.var(var).home)).collect();
    let root = Activation::new(function, cps, Slot(0), Caller::Frame);
    let (mut specializer, path) = Specializer::new(rt, vec![root], Compiler { optimize, ..compiler });
    let path = specializer.check_arguments(path, &params[1..]);
    specializer.arrive(0, ContId::ENTRY, path, &params);
    specializer.run(0);
    if !specializer.keeps_place {
        specializer.graph.skip(specializer.start);
    }
    Ok(specializer.finish(None, 0))
}

/// Compiles the check of a result, in slot 1, for which the function's result-pred has waited on K.
pub fn compile_result_check(rt: &mut Runtime, function: Function, compiler: Compiler) -> Fallible<Compiled> {
    let lambda = function.lambda(&rt.heap);
    let root = Activation::new(function, cps_of(rt, lambda)?, Slot(0), Caller::Frame);
    let (mut specializer, path) = Specializer::new(rt, vec![root], compiler);
    let point = Point::Passing(0, Next::Return, Place::Slot(Slot(1)));
    specializer.resume(point, path);
    Ok(specializer.finish(Some(point), 0))
}

/// Compiles what remains to be done in a frame of `unit` from `point` on, knowing nothing of the
/// values in it. If it `has_missed` there, it starts with the general code.
pub fn compile_rest(
    rt: &mut Runtime,
    unit: Value,
    point: Point,
    has_missed: bool,
    compiler: Compiler,
) -> Compiled {
    let unit: &Unit = rt.heap.get(unit);
    let mut chain: Vec<Activation> = calls_around(&unit.activations, point.activation(), ContId::ENTRY)
        .map(|(activation, _)| activation.clone())
        .collect();
    chain.reverse();
    for (id, activation) in chain.iter_mut().enumerate() {
        if let Caller::Inlined { activation: caller, .. } = &mut activation.caller {
            *caller = id - 1;
        }
    }
    let (innermost, words_so_far) = (chain.len() - 1, unit.words_so_far);
    let (mut specializer, mut path) = Specializer::new(
        rt,
        chain,
        Compiler { optimize: compiler.optimize && words_so_far < MOST_WORDS_RECOMPILED, ..compiler },
    );
    specializer.starts_generally = has_missed;
    specializer.note_examples(&mut path, EXAMPLES);
    let point = match point {
        Point::Entry => unreachable!("the machine makes the call again"),
        Point::Before(_, cont) => Point::Before(innermost, cont),
        Point::Passing(_, next, value) => Point::Passing(innermost, next, value),
        Point::Binding(_, cont, base) => Point::Binding(innermost, cont, base),
    };
    specializer.resume(point, path);
    (0..=innermost).rev().for_each(|id| specializer.run(id));
    specializer.finish(Some(point), words_so_far)
}

/// One way for control to reach the code that is about to be appended.
#[derive(Default)]
struct Path {
    openings: Openings,
    facts: Facts,
    /// The PRIMs on it that no step has been counted for.
    uncounted: u32,
    /// The slot and the tag of a block that its last PRIM has made, and that nothing can have seen.
    newborn: Option<(Slot, Tag)>,
}

impl Path {
    /// The path of a branch from this one.
    fn branch(&self, openings: Openings) -> Path {
        Path { openings, facts: self.facts.clone(), uncounted: self.uncounted, newborn: None }
    }
}

/// The path on which something is so, and the one on which it is not, where there can be such.
type Split = (Option<Path>, Option<Path>);

/// A path to a continuation, and the values that it brings.
struct Arrival {
    path: Path,
    values: Vec<Place>,
}

#[derive(Default)]
struct Frontier {
    waiting: BTreeMap<ContId, Vec<Arrival>>,
    reached: Option<ContId>,
}

struct Specializer<'a> {
    rt: &'a mut Runtime,
    primitives: &'static dyn PlainCalls,
    optimize: bool,
    /// Whether facts may rest on `Assumption::Predicates`.
    trusts_predicates: bool,
    graph: Graph,
    sites: Vec<Site>,
    /// The site of the PRIMs that are appended now.
    here: SiteId,
    activations: Vec<Activation>,
    frontiers: Vec<Frontier>,
    loop_heads: FxHashMap<(ActivationId, ContId), Label>,
    start: Label,
    /// The entry for checked arguments, in a whole function.
    entry: Option<Label>,
    assumptions: FxHashSet<Assumption>,
    facts: FactTable,
    checking: predicates::Checking,
    restarts: Vec<Point>,
    /// What the code names other than by a constant.
    kept: Vec<Value>,
    keeps_place: bool,
    starts_generally: bool,
    examples: [Value; EXAMPLES],
    /// What passing each predicate says, once that has been asked.
    shapes: FxHashMap<Pred, Shape>,
    inlined_terms: usize,
}

impl<'a> Specializer<'a> {
    fn new(
        rt: &'a mut Runtime,
        activations: Vec<Activation>,
        Compiler { optimize, primitives, examples }: Compiler,
    ) -> (Specializer<'a>, Path) {
        let lambda = activations[0].function.lambda(&rt.heap);
        let (mut graph, mut path) = (Graph::default(), Path::default());
        let start = graph.label(&mut path.openings);
        let specializer = Specializer {
            trusts_predicates: optimize && template(rt, lambda).predicate_changes < 2 * PATIENCE,
            rt,
            primitives,
            optimize,
            graph,
            sites: vec![Site::new(0, ContId::ENTRY, Point::Entry)],
            here: SiteId(0),
            frontiers: activations.iter().map(|_| Frontier::default()).collect(),
            activations,
            loop_heads: FxHashMap::default(),
            entry: None,
            assumptions: FxHashSet::default(),
            facts: FactTable::default(),
            checking: predicates::Checking::default(),
            restarts: Vec::new(),
            kept: Vec::new(),
            keeps_place: false,
            starts_generally: false,
            examples,
            shapes: FxHashMap::default(),
            start,
            inlined_terms: 0,
        };
        (specializer, path)
    }

    fn finish(mut self, origin: Option<Point>, words_so_far: usize) -> Compiled {
        if self.optimize {
            self.graph.fuse();
        }
        let layout = Layout::of(&self.graph);
        let mut kept = layout.constants();
        let points = self.sites.iter().filter_map(|site| match site.exit {
            Exit::Miss(point) => Some(point),
            _ => None,
        });
        let passed = points.chain(origin).filter_map(|point| match point {
            Point::Passing(.., value) => Some(value),
            _ => None,
        });
        let bound = self.activations.iter().flat_map(|activation| {
            activation.bindings.iter().chain(activation.captures.iter().flatten()).copied()
        });
        kept.extend(passed.chain(bound).filter_map(Place::constant));
        kept.extend(self.activations.iter().map(|activation| Value::from(activation.function)));
        kept.extend(self.sites.iter().filter_map(|site| Some(site.check?.value())));
        kept.extend(self.kept);
        kept.sort_unstable();
        kept.dedup();
        let (sites, word_sites) = layout.used_sites(&self.sites);
        let labels = layout.labels();
        let frames =
            self.activations.iter().map(|activation| activation.offset.index() + activation.cps.frame);
        let unit = Unit {
            start: Pc::NONE,
            entry: self.entry.map_or(0, |label| labels.offset(label)),
            labels,
            restarts: self.restarts,
            frame: frames.chain(layout.words().iter().map(|op| op.slots_needed())).fold(0, usize::max),
            keeps_place: self.keeps_place,
            native: None,
            words_so_far: words_so_far + layout.sites.len(),
            word_sites,
            sites,
            activations: self.activations,
            origin,
            kept: kept.to_vec(),
            is_stale: false,
        };
        Compiled { layout, unit, assumptions: self.assumptions }
    }

    fn site(&self) -> Site {
        self.sites[self.here.0 as usize]
    }

    fn set_site(&mut self, site: Site) {
        self.here = SiteId(self.sites.len() as u32);
        self.sites.push(Site { restart: self.checking.restart, check: self.checking.outermost, ..site });
    }

    /// Compiles the present point on the bet that its PRIMs do not miss. Once one has, the `general`
    /// code stands beside them.
    fn speculate(
        &mut self,
        path: Path,
        fast: impl FnOnce(&mut Self, Path),
        general: impl FnOnce(&mut Self, Path),
    ) {
        let site = self.site();
        if std::mem::take(&mut self.starts_generally) || !self.optimize {
            return general(self, path);
        }
        if !self.has_missed(site) {
            return fast(self, path);
        }
        let mut fallback = Path { facts: path.facts.clone(), ..Path::default() };
        let label = self.graph.label(&mut fallback.openings);
        self.set_site(Site { fallback: Some(label), ..site });

        fast(self, path);
        self.set_site(site);
        general(self, fallback);
    }

    fn has_missed(&mut self, site: Site) -> bool {
        let activation = &self.activations[site.activation];
        let (lambda, terms) = (activation.function.lambda(&self.rt.heap), activation.cps.conts.len());
        let template = template(self.rt, lambda);
        match site.exit {
            Exit::Miss(Point::Before(_, term)) => {
                template.missed_terms.contains(&term)
                    || template.missed_terms.len() * terms > MOST_TERMS_RECOMPILED
            }
            _ => template.result_has_missed,
        }
    }

    fn emit(&mut self, path: &mut Path, op: Op) -> Openings {
        path.uncounted += if matches!(op, Op::CallPrimop { .. }) { 8 } else { 1 };
        if path.uncounted > PRIMS_PER_STEP {
            path.uncounted = 0;
            self.graph.append(&mut path.openings, Op::Charge {}, self.here);
        }
        path.newborn = op.new_block();
        self.graph.append(&mut path.openings, op, self.here)
    }

    /// Appends a PRIM that makes a value, and gives its place.
    fn produce(&mut self, path: &mut Path, op: Op, to: Slot, mut fact: Fact) -> Place {
        if fact.origin == Origin::Unknown {
            fact.origin = self.origin_by_example(path, op);
        }
        self.emit(path, op);
        self.facts.set(&mut path.facts, to, fact);
        Place::Slot(to)
    }

    /// Splits `path` into where the branch `condition` would be taken, and where it would not.
    fn fork(&mut self, mut path: Path, condition: Op) -> (Path, Path) {
        let openings = self.emit(&mut path, condition.inverse().expect("a condition is a branch"));
        let no = path.branch(openings);
        (path, no)
    }

    fn split(&mut self, path: Path, condition: Op) -> Split {
        let (yes, no) = self.fork(path, condition);
        (Some(yes), Some(no))
    }

    /// The path of a split on which it is so. The other misses.
    fn insist(&mut self, (yes, no): Split) -> Option<Path> {
        no.into_iter().for_each(|no| self.exit(no));
        yes
    }

    fn exit(&mut self, mut path: Path) {
        self.emit(&mut path, Op::Exit {});
    }

    fn place(&self, id: ActivationId, atom: Atom) -> Place {
        match atom {
            Atom::Constant(value) => Place::Constant(value),
            Atom::Var(var) => self.activations[id].bindings[var.index()],
        }
    }

    fn bind(&mut self, id: ActivationId, var: Var, place: Place) {
        self.activations[id].bindings[var.index()] = place;
    }

    /// A slot above all that this activation uses.
    fn top(&self, id: ActivationId) -> Slot {
        let activation = &self.activations[id];
        activation.offset.plus(activation.cps.frame)
    }

    /// Whether the code may take `subject`, a binding or a generic, as it now is.
    fn may_assume_unchanged(&mut self, subject: Value) -> bool {
        self.may_assume(Assumption::Unchanged(subject))
    }

    fn may_assume(&mut self, assumption: Assumption) -> bool {
        let may = self.optimize && self.rt.assumptions.is_safe(assumption);
        self.assumptions.extend(may.then_some(assumption));
        may
    }

    fn may_assume_predicates(&mut self) -> bool {
        self.assumptions.extend(self.trusts_predicates.then_some(Assumption::Predicates));
        self.trusts_predicates
    }
}
