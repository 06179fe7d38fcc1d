//! Calls: inlined, direct or general; and in tail position, with the checks that they leave waiting.

use rustc_hash::FxHashSet;

use super::{Frontier, Path, Specializer};
use crate::code::{MAX_FRAME, Op, Pc, Slot};
use crate::compile::cps::{Atom, ContId, Cps, Next, Term, Var};
use crate::compile::facts::{Fact, entails};
use crate::compile::template;
use crate::compile::template::cps_if_any;
use crate::compile::unit::{Activation, ActivationId, Caller, Place, Point, Site, calls_around};
use crate::heap::{CELL_CONTENT, Kind, Value};
use crate::model::{Function, Pred};

/// In CPS terms, of which a call of a named function with two variables has two.
const LARGEST_INLINED: usize = 64;
const MOST_INLINED: usize = 1000;
const DEEPEST_INLINING: usize = 5;
/// Each failed speculation compiles its function again. After this many terms in all, it stops trying.
const MOST_RECOMPILED: usize = 100_000;
/// A generic with more methods than this is not searched for what they have in common.
const MOST_METHODS: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub id: ActivationId,
    pub at: ContId,
    pub args: &'a [Place],
    pub base: Slot,
    pub next: Next,
}

impl Call<'_> {
    /// A slot above the arguments.
    pub fn spare(self) -> Slot {
        self.base.plus(self.args.len() + 1)
    }
}

/// What a frame is handed over to.
#[derive(Clone, Copy)]
pub(super) enum Target {
    /// A function whose arguments have passed, with its closure if it needs that.
    Known(Function, Option<Place>),
    Unknown(Place),
    /// No call: this value, to be returned through the waiting checks.
    Value(Place),
}

impl Target {
    fn first_slot(self) -> Option<Place> {
        match self {
            Target::Known(_, closure) => closure,
            Target::Unknown(first) | Target::Value(first) => Some(first),
        }
    }
}

impl Specializer<'_> {
    pub(super) fn speculates(&mut self, id: ActivationId, at: ContId) -> bool {
        let lambda = self.activations[id].function.lambda(&self.rt.heap);
        let terms = self.activations[id].cps.conts.len();
        let general =
            |failed: &FxHashSet<ContId>| failed.contains(&at) || failed.len() * terms > MOST_RECOMPILED;
        self.optimize && (self.is_in_check() || !general(&template(self.rt, lambda).general_terms))
    }

    pub(super) fn call(&mut self, call: Call, path: Path, mut callee: Place) {
        let speculates = self.speculates(call.id, call.at);
        let mut result = None;
        match callee {
            Place::Constant(primop) if primop.kind() == Kind::Primop => {
                return self.call_primop(call, path, primop, speculates);
            }
            Place::Constant(generic)
                if generic.kind() == Kind::Generic && self.may_assume_unchanged(generic) =>
            {
                let methods = self.rt.generic_methods(generic);
                result = self.common_result(&methods);
                if let [only] = methods[..]
                    && speculates
                    && Function::of(&self.rt.heap, only)
                        .is_some_and(|only| self.parameter_preds(only, call.args.len()).is_some())
                {
                    callee = Place::Constant(only);
                }
            }
            _ => {}
        }
        if let (Some(pred), &[value], true) = (callee.constant().and_then(Pred::new), call.args, speculates) {
            let passed = self.guard(path, value, pred, call.spare());
            return passed.into_iter().for_each(|path| self.pass(call.id, call.next, path, value));
        }
        if let Some(function) = self.fact(&path, callee).function {
            result = function.preds(&self.rt.heap).map(|(_, result)| result);
            if speculates && let Some(preds) = self.parameter_preds(function, call.args.len()) {
                let passed = self.guard_each(path, call.args, &preds, call.spare());
                return passed
                    .into_iter()
                    .for_each(|path| self.call_checked(call, path, function, callee, result));
            }
        }
        self.transfer(call, path, Target::Unknown(callee), result);
    }

    fn common_result(&mut self, methods: &[Value]) -> Option<Pred> {
        let heap = &self.rt.heap;
        let mut results = methods.iter().map(|&method| Some(Function::of(heap, method)?.preds(heap)?.1));
        let first = results.next()??;
        (methods.len() <= MOST_METHODS && results.all(|result| result == Some(first))).then_some(first)
    }

    /// The predicate of each parameter, if the function takes just `count` and can be checked so.
    pub(super) fn parameter_preds(&mut self, function: Function, count: usize) -> Option<Vec<Pred>> {
        let (args, _) = function.preds(&self.rt.heap)?;
        let can_compile =
            function.takes_exactly(&self.rt.heap, count) && cps_if_any(self.rt, function).is_some();
        self.positions(Place::Constant(args.value()), count).filter(|_| can_compile)
    }

    fn call_checked(
        &mut self,
        call: Call,
        path: Path,
        function: Function,
        closure: Place,
        result: Option<Pred>,
    ) {
        // Unrolling a recursion once turns each base case into a test at its caller.
        let unrolls = call.id == 0 && call.next != Next::Return && function == self.activations[0].function;
        if self.should_inline(call.id, function, call.base, unrolls) {
            let caller = Caller::Inlined { activation: call.id, cont: call.at, next: call.next };
            return self.inline(path, function, closure, call.args, call.base, caller);
        }
        function.set_warm_up(&mut self.rt.heap, 0);
        let needs_closure = cps_if_any(self.rt, function).is_some_and(|cps| cps.needs_itself);
        self.transfer(call, path, Target::Known(function, needs_closure.then_some(closure)), result);
    }

    pub(super) fn should_inline(
        &mut self,
        id: ActivationId,
        function: Function,
        base: Slot,
        unrolls: bool,
    ) -> bool {
        let Some(cps) = cps_if_any(self.rt, function) else { return false };
        let callers = calls_around(&self.activations, id, ContId::ENTRY).map(|(caller, _)| caller);
        // A paused run must be able to take over at any loop, and inside a check it could not.
        !(cps.has_loop && self.is_in_check())
            && cps.conts.len() <= LARGEST_INLINED
            && self.inlined_terms < MOST_INLINED
            && base.index() + cps.frame < MAX_FRAME
            && self.passed_checks.len() < DEEPEST_INLINING
            && callers.clone().count() < DEEPEST_INLINING
            && (unrolls
                || callers.clone().all(|caller| caller.function != function)
                    && !self.calls_itself(function, &cps))
    }

    fn calls_itself(&self, function: Function, cps: &Cps) -> bool {
        cps.conts.iter().any(|cont| match cont.term {
            Term::Global { binding, .. } => {
                Function::of(&self.rt.heap, self.rt.heap.field(binding, CELL_CONTENT)) == Some(function)
            }
            Term::Call { operator, .. } => operator == Atom::Var(Var::ITSELF),
            _ => false,
        })
    }

    /// Compiles a function's body in place, in the part of the frame from `offset` up.
    pub(super) fn inline(
        &mut self,
        path: Path,
        function: Function,
        closure: Place,
        args: &[Place],
        offset: Slot,
        caller: Caller,
    ) {
        let cps = cps_if_any(self.rt, function).expect("it was converted to be sized up");
        self.inlined_terms += cps.conts.len();
        let (id, site) = (self.activations.len(), self.here);
        let bindings = vec![Place::Constant(Value::UNDEFINED); cps.vars.len()];
        self.activations.push(Activation { function, cps, offset, bindings, caller });
        self.frontiers.push(Frontier::default());
        let values = std::iter::once(closure).chain(args.iter().copied()).collect();
        self.frontiers[id].waiting.insert(ContId::ENTRY, vec![super::Arrival { path, values }]);
        self.run(id);
        self.here = site;
    }

    /// Makes a real call. `result` is a predicate that the callee checks its result by.
    pub(super) fn transfer(&mut self, call: Call, mut path: Path, target: Target, result: Option<Pred>) {
        if self.is_in_check() {
            return self.exit(path);
        }
        let mut waits = if call.next == Next::Return { self.result_checks(call.id) } else { Vec::new() };
        waits.retain(|&(_, pred)| !result.is_some_and(|result| entails(self.rt, result, pred)));
        let Some((id, cont)) = self.destination(call.id, call.next) else {
            self.lay_out(&mut path, Slot(0), target.first_slot(), call.args);
            return self.hand_over(path, target, call.args.len(), &waits, true);
        };
        let base = call.base;
        self.set_site(Site {
            after: Some(Point::Passing(id, Next::Cont(cont), Place::Slot(base))),
            ..self.site()
        });
        match target {
            Target::Unknown(Place::Constant(generic))
                if waits.is_empty() && generic.kind() == Kind::Generic =>
            {
                self.lay_out(&mut path, base, None, call.args);
                self.emit(&mut path, Op::CallGeneric { base, generic, count: call.args.len() as u16 });
            }
            Target::Unknown(callee) if waits.is_empty() => {
                let callee = self.slot_of(&mut path, callee, base);
                self.lay_out(&mut path, base, None, call.args);
                self.emit(&mut path, Op::Call { base, callee, count: call.args.len() as u16 });
            }
            Target::Known(function, closure) if waits.is_empty() => {
                self.lay_out(&mut path, base, closure, call.args);
                match self.entry.filter(|_| function == self.activations[0].function) {
                    Some(entry) => {
                        let back = self.emit(&mut path, Op::CallSelf { base, target: Pc::NONE });
                        self.graph.link(back, entry);
                    }
                    None => drop(self.emit(&mut path, Op::CallKnown { base, function })),
                }
            }
            _ => {
                self.lay_out(&mut path, base, target.first_slot(), call.args);
                let openings = self.emit(&mut path, Op::Descend { base, target: Pc::NONE });
                self.hand_over(Path { openings, ..Path::default() }, target, call.args.len(), &waits, false);
            }
        }
        path.facts.set(base, Fact::ANY);
        for pred in result.into_iter().chain(waits.iter().map(|&(_, pred)| pred)) {
            self.assume(&mut path, Place::Slot(base), pred);
        }
        self.arrive(id, cont, path, &[Place::Slot(base)]);
    }

    /// Leaves `waits`, given innermost first, on K, and gives up the frame, which is laid out.
    fn hand_over(
        &mut self,
        mut path: Path,
        target: Target,
        count: usize,
        waits: &[(Function, Pred)],
        may_loop: bool,
    ) {
        for &(function, pred) in waits.iter().rev() {
            self.emit(&mut path, Op::Wait { function, pred });
        }
        let op = match target {
            Target::Known(function, _) => {
                match self.entry.filter(|_| may_loop && function == self.activations[0].function) {
                    Some(entry) => {
                        let back = self.emit(&mut path, Op::Loop { target: Pc::NONE });
                        return self.graph.link(back, entry);
                    }
                    None => Op::TailCallKnown { function },
                }
            }
            Target::Unknown(_) => Op::TailCall { count: count as u16 },
            Target::Value(_) => Op::Return { a: Slot(0) },
        };
        self.emit(&mut path, op);
    }
}
