//! The partial evaluator: it runs CPS as far as constants and facts allow, and leaves the rest as
//! a graph.
//!
//! It visits an activation's continuations in order, each once, when every path to it is known.
//! With optimisation off it is the same walk, knowing nothing: every call is a full call and every
//! check a full check. A term whose speculation has failed is compiled in that general way too.

mod calls;
mod checks;
mod flow;
mod guards;
mod intrinsics;
mod moves;
mod numbers;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cps::{Atom, ContId, Var};
use super::facts::{Fact, Facts};
use super::unit::{Activation, ActivationId, Caller, Exit, Place, Point, Site, Unit, calls_around};
use crate::code::{Graph, Label, Layout, Op, Openings, Pc, SiteId, Slot};
use crate::compile::template;
use crate::compile::template::cps_of;
use crate::heap::Value;
use crate::model::{Assumption, Fallible, Function, PATIENCE};
use crate::syntax::Runtime;

/// After this many words for one frame, compiling it yet again would cost more than it saves.
const MOST_WORDS_RECOMPILED: usize = 100_000;

/// The bodies of the primitives, as far as the compiler may use them.
pub trait PlainCalls {
    /// Calls a primop, if it needs nothing of the machine for these arguments.
    fn call_plain(&self, rt: &mut Runtime, primop: Value, args: &[Value]) -> Option<Fallible<Value>>;

    fn may_be_plain(&self, primop: Value) -> bool;
}

/// How to compile.
#[derive(Clone, Copy)]
pub struct Compiler {
    pub optimize: bool,
    pub primitives: &'static dyn PlainCalls,
}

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
    let bindings = vec![Place::Constant(Value::UNDEFINED); cps.vars.len()];
    let root = Activation { function, cps, offset: Slot(0), bindings, caller: Caller::Frame };
    let (mut specializer, path) = Specializer::new(rt, vec![root], Compiler { optimize, ..compiler });
    let path = specializer.check_arguments(path, &params[1..]);
    specializer.arrive(0, ContId::ENTRY, path, &params);
    specializer.run(0);
    Ok(specializer.finish(None, 0))
}

/// Compiles what remains to be done in a frame of `unit` from `point` on, knowing nothing of the
/// values in it.
pub fn compile_rest(rt: &mut Runtime, unit: Value, point: Point, compiler: Compiler) -> Compiled {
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
    let (mut specializer, path) = Specializer::new(
        rt,
        chain,
        Compiler { optimize: compiler.optimize && words_so_far < MOST_WORDS_RECOMPILED, ..compiler },
    );
    let point = match point {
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
}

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
    /// The entry for checked arguments, in a whole function.
    entry: Option<Label>,
    assumptions: FxHashSet<Assumption>,
    /// For each value-pred that is being inlined, the paths on which it has held.
    passed_checks: Vec<Vec<Path>>,
    inlined_terms: usize,
}

impl<'a> Specializer<'a> {
    fn new(
        rt: &'a mut Runtime,
        activations: Vec<Activation>,
        Compiler { optimize, primitives }: Compiler,
    ) -> (Specializer<'a>, Path) {
        let lambda = activations[0].function.lambda(&rt.heap);
        let (mut graph, mut path) = (Graph::default(), Path::default());
        graph.label(&mut path.openings);
        let specializer = Specializer {
            trusts_predicates: optimize && template(rt, lambda).predicate_changes < 2 * PATIENCE,
            rt,
            primitives,
            optimize,
            graph,
            sites: vec![Site { activation: 0, cont: ContId::ENTRY, exit: Exit::CheckArguments, after: None }],
            here: SiteId(0),
            frontiers: activations.iter().map(|_| Frontier::default()).collect(),
            activations,
            loop_heads: FxHashMap::default(),
            entry: None,
            assumptions: FxHashSet::default(),
            passed_checks: Vec::new(),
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
            Exit::Generalize(point) => Some(point),
            _ => None,
        });
        let passed = points.chain(origin).filter_map(|point| match point {
            Point::Passing(.., value) => Some(value),
            _ => None,
        });
        let bound = self.activations.iter().flat_map(|activation| activation.bindings.iter().copied());
        kept.extend(passed.chain(bound).filter_map(Place::constant));
        kept.extend(self.activations.iter().map(|activation| Value::from(activation.function)));
        kept.sort_unstable();
        kept.dedup();
        let (sites, word_sites) = layout.used_sites(&self.sites);
        let unit = Unit {
            start: Pc::NONE,
            entry: self.entry.map_or(0, |label| layout.offset(label)),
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

    /// Inside an inlined value-pred, only what can be done again without harm may be done at all,
    /// and every exit is the check's.
    fn is_in_check(&self) -> bool {
        !self.passed_checks.is_empty()
    }

    fn site(&self) -> Site {
        self.sites[self.here.0 as usize]
    }

    fn set_site(&mut self, mut site: Site) {
        if self.is_in_check() {
            site.exit = self.site().exit;
        }
        self.here = SiteId(self.sites.len() as u32);
        self.sites.push(site);
    }

    fn emit(&mut self, path: &mut Path, op: Op) -> Openings {
        self.graph.append(&mut path.openings, op, self.here)
    }

    /// Appends a PRIM that makes a value, and gives its place.
    fn produce(&mut self, path: &mut Path, op: Op, to: Slot, fact: Fact) -> Place {
        self.emit(path, op);
        path.facts.set(to, fact);
        Place::Slot(to)
    }

    /// Splits `path` into where the branch `condition` would be taken, and where it would not.
    fn fork(&mut self, mut path: Path, condition: Op) -> (Path, Path) {
        let openings = self.emit(&mut path, condition.inverse().expect("a condition is a branch"));
        let no = Path { openings, facts: path.facts.clone() };
        (path, no)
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

    fn fact(&self, path: &Path, place: Place) -> Fact {
        match place {
            _ if !self.optimize => Fact::ANY,
            Place::Constant(value) => Fact::of_constant(self.rt, value),
            Place::Slot(Slot(0)) => Fact::closure(self.rt, self.activations[0].function),
            Place::Slot(slot) => path.facts.get(slot),
        }
    }

    /// Whether the code may take `subject`, a binding or a generic, as it now is.
    fn may_assume_unchanged(&mut self, subject: Value) -> bool {
        let may = self.optimize && !self.rt.assumptions.is_volatile(subject);
        self.assumptions.extend(may.then_some(Assumption::Unchanged(subject)));
        may
    }

    fn may_assume_predicates(&mut self) -> bool {
        self.assumptions.extend(self.trusts_predicates.then_some(Assumption::Predicates));
        self.trusts_predicates
    }
}
