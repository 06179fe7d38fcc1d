//! Control flow: terms, the passing of values to continuations, joins and loops.

use super::{Arrival, Path, Specializer};
use crate::code::{Op, Pc, Slot};
use crate::compile::cps::{Atom, ContId, Next, Term, Var};
use crate::compile::facts::Fact;
use crate::compile::unit::{ActivationId, Caller, Exit, Place, Point, Site};
use crate::heap::{CELL_CONTENT, Kind, Value};
use crate::model::Intrinsic;

impl Specializer<'_> {
    pub(super) fn resume(&mut self, point: Point, path: Path) {
        for id in 1..self.activations.len() {
            if let Caller::Inlined { activation, cont, .. } = self.activations[id].caller {
                self.frontiers[activation].reached = Some(cont);
            }
        }
        match point {
            Point::Before(id, cont) => self.term(id, cont, path),
            Point::Passing(id, next, value) => self.pass(id, next, path, value),
            Point::Binding(id, cont, base) => {
                let values = slots_after(base, self.activations[id].cps.params(cont).len());
                self.arrive(id, cont, path, &values);
            }
        }
    }

    /// Compiles every continuation of an activation that something has arrived at.
    pub(super) fn run(&mut self, id: ActivationId) {
        while let Some((cont, arrivals)) = self.frontiers[id].waiting.pop_first() {
            let path = self.enter(id, cont, arrivals);
            self.term(id, cont, path);
        }
    }

    fn term(&mut self, id: ActivationId, at: ContId, mut path: Path) {
        self.frontiers[id].reached = Some(at);
        let (cps, offset) = (self.activations[id].cps.clone(), self.activations[id].offset);
        let site =
            Site { activation: id, cont: at, exit: Exit::Generalize(Point::Before(id, at)), after: None };
        self.set_site(site);
        let free = offset.plus(cps.cont(at).free.index());
        let places =
            |this: &Self, atoms: &[Atom]| atoms.iter().map(|&atom| this.place(id, atom)).collect::<Vec<_>>();
        match cps.cont(at).term {
            Term::Pass { value, next } => self.pass(id, next, path, self.place(id, value)),
            Term::Global { binding, next, .. } => {
                let value = self.rt.heap.field(binding, CELL_CONTENT);
                let place = if self.may_assume_unchanged(binding) && !value.is_absent() {
                    Place::Constant(value)
                } else {
                    self.set_site(Site { exit: Exit::Unbound, ..site });
                    let to = self.result_slot(id, next, free);
                    self.produce(&mut path, Op::Global { to, binding }, to, Fact::ANY)
                };
                self.pass(id, next, path, place);
            }
            Term::Captured { index, next } => {
                let place = match self.place(id, Atom::Var(Var::ITSELF)) {
                    Place::Constant(closure) => Place::Constant(self.rt.heap.field(closure, index.into())),
                    Place::Slot(closure) => {
                        let to = self.result_slot(id, next, free);
                        let op = if closure == Slot(0) {
                            Op::Captured { to, index }
                        } else {
                            Op::CapturedBy { to, closure, index }
                        };
                        self.produce(&mut path, op, to, Fact::ANY)
                    }
                };
                self.pass(id, next, path, place);
            }
            Term::Call { operator, ref operands, base, next } => {
                let call = super::calls::Call {
                    id,
                    at,
                    args: &places(self, operands),
                    base: offset.plus(base.index()),
                    next,
                };
                self.call(call, path, self.place(id, operator));
            }
            Term::Bind { pred, ref values, base, next } => {
                let values = places(self, values);
                match pred.map(|pred| self.place(id, pred)) {
                    Some(pred) => self.check_values(path, pred, &values, offset.plus(base.index()), next),
                    None => self.arrive(id, next, path, &values),
                }
            }
            Term::If { test, yes, no } => {
                let (if_true, if_false) = self.split_on_truth(path, self.place(id, test));
                for (path, cont) in [(if_true, yes), (if_false, no)] {
                    path.into_iter().for_each(|path| self.arrive(id, cont, path, &[]));
                }
            }
        }
    }

    /// The path on which `value` is true, and the one on which it is false, where they can be.
    pub(super) fn split_on_truth(&mut self, path: Path, value: Place) -> (Option<Path>, Option<Path>) {
        match value {
            Place::Constant(Value::FALSE) => (None, Some(path)),
            Place::Slot(a) if self.fact(&path, value).own.kinds.contains(Kind::Boolean) => {
                let (yes, no) = self.fork(path, Op::IfIsNot { a, value: Value::FALSE, target: Pc::NONE });
                (Some(yes), Some(no))
            }
            _ => (Some(path), None),
        }
    }

    /// Where a value for `next` ends up, if it stays in this frame.
    pub(super) fn destination(&self, mut id: ActivationId, mut next: Next) -> Option<(ActivationId, ContId)> {
        loop {
            match (next, self.activations[id].caller) {
                (Next::Cont(cont), _) => return Some((id, cont)),
                (Next::Return, Caller::Inlined { activation, next: outer, .. }) => {
                    (id, next) = (activation, outer)
                }
                (Next::Return, _) => return None,
            }
        }
    }

    /// The best slot to compute a value for `next` into.
    pub(super) fn result_slot(&self, id: ActivationId, next: Next, free: Slot) -> Slot {
        self.destination(id, next).map_or(free, |(id, cont)| {
            let activation = &self.activations[id];
            activation.home(Var(activation.cps.cont(cont).params.start))
        })
    }

    pub(super) fn pass(&mut self, id: ActivationId, next: Next, path: Path, value: Place) {
        match next {
            Next::Return => self.return_from(id, path, value),
            Next::Cont(cont) => self.arrive(id, cont, path, &[value]),
        }
    }

    /// Passes `#t` on one path and `#f` on the other.
    pub(super) fn pass_truth(&mut self, id: ActivationId, next: Next, yes: Option<Path>, no: Option<Path>) {
        for (path, truth) in [(yes, Value::TRUE), (no, Value::FALSE)] {
            path.into_iter().for_each(|path| self.pass(id, next, path, Place::Constant(truth)));
        }
    }

    pub(super) fn arrive(&mut self, id: ActivationId, mut at: ContId, path: Path, mut values: &[Place]) {
        let cps = self.activations[id].cps.clone();
        if cps.cont(at).head_of.is_some() {
            if self.frontiers[id].reached >= Some(at) {
                return self.turn(id, at, path, values);
            }
        } else if let [Place::Constant(value)] = *values
            && let param = Var(cps.cont(at).params.start)
            && cps.var(param).uses == 1
        {
            // A known truth goes straight to the branch that it chooses, and is never stored.
            match cps.cont(at).term {
                Term::If { test, yes, no } if test == Atom::Var(param) => {
                    (at, values) = (if value.is_true() { yes } else { no }, &[])
                }
                Term::Call { operator, ref operands, next, .. }
                    if operands[..] == [Atom::Var(param)]
                        && self.place(id, operator) == Place::Constant(Intrinsic::Not.primop()) =>
                {
                    let negation = Place::Constant(Value::boolean(!value.is_true()));
                    return stacker::maybe_grow(64 << 10, 1 << 20, || self.pass(id, next, path, negation));
                }
                _ => {}
            }
        }
        self.frontiers[id].waiting.entry(at).or_default().push(Arrival { path, values: values.to_vec() });
    }

    /// Binds a continuation's parameters, and makes one path of all that arrive.
    fn enter(&mut self, id: ActivationId, at: ContId, mut arrivals: Vec<Arrival>) -> Path {
        let cps = self.activations[id].cps.clone();
        let head = cps.cont(at).head_of.as_deref();
        let mut stored = Vec::new();
        for (index, var) in cps.params(at).enumerate() {
            let (home, first) = (self.activations[id].home(var), arrivals[0].values[index]);
            // A slot below the home outlives the variable, so the variable can share it.
            let can_stay = head.is_none()
                && arrivals.iter().all(|arrival| arrival.values[index] == first)
                && !matches!(first, Place::Slot(slot) if slot > home);
            let place = match () {
                _ if cps.var(var).uses == 0 => Place::Constant(Value::UNDEFINED),
                _ if can_stay => first,
                _ => {
                    stored.push((home, index));
                    Place::Slot(home)
                }
            };
            self.bind(id, var, place);
        }
        for Arrival { path, values } in &mut arrivals {
            let facts: Vec<Fact> = stored.iter().map(|&(_, index)| self.fact(path, values[index])).collect();
            self.move_all(path, stored.iter().map(|&(home, index)| (home, values[index])), self.top(id));
            stored.iter().zip(facts).for_each(|(&(home, _), fact)| path.facts.set(home, fact));
        }
        let mut path =
            self.join(arrivals.into_iter().map(|arrival| arrival.path)).expect("something arrived");
        if let Some(head) = head {
            self.loop_heads.insert((id, at), self.graph.label(&mut path.openings));
            let preds = head.pred.and_then(|pred| self.positions(self.place(id, pred), cps.params(at).len()));
            for (home, index) in stored {
                path.facts.set(home, Fact::ANY);
                preds.iter().for_each(|preds| self.assume(&mut path, Place::Slot(home), preds[index]));
            }
        }
        path
    }

    pub(super) fn join(&mut self, paths: impl IntoIterator<Item = Path>) -> Option<Path> {
        paths.into_iter().reduce(|mut path, other| {
            path.openings.merge(other.openings);
            path.facts.join(&other.facts, self.rt);
            path
        })
    }

    /// Goes back to the head of a loop.
    fn turn(&mut self, id: ActivationId, head: ContId, mut path: Path, values: &[Place]) {
        let activation = &self.activations[id];
        let homes =
            activation.cps.params(head).map(|var| (activation.home(var), activation.cps.var(var).uses > 0));
        let moves: Vec<(Slot, Place)> = homes
            .zip(values)
            .filter(|((_, is_used), _)| *is_used)
            .map(|((home, _), &value)| (home, value))
            .collect();
        let first = activation.cps.params(head).next().map(|var| activation.home(var));
        let point = Point::Binding(id, head, first.map_or(Slot(0), |first| Slot(first.0 - 1)));
        self.move_all(&mut path, moves, self.top(id));
        self.set_site(Site { exit: Exit::Continue(point), after: Some(point), ..self.site() });
        match self.loop_heads.get(&(id, head)) {
            Some(&label) => {
                let back = self.emit(&mut path, Op::Loop { target: Pc::NONE });
                self.graph.link(back, label);
            }
            // This unit took over in the middle of the loop.
            None => self.exit(path),
        }
    }
}

pub(super) fn slots_after(base: Slot, count: usize) -> Vec<Place> {
    (1..=count).map(|index| Place::Slot(base.plus(index))).collect()
}
