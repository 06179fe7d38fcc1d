//! Control flow: terms, the passing of values to continuations, joins and loops.

use super::{Arrival, Path, Specializer, Split};
use crate::code::{Label, Op, Pc, Slot};
use crate::compile::cps::{Atom, ContId, Next, Term, Var};
use crate::compile::facts::{Fact, Origin};
use crate::compile::unit::{ActivationId, Caller, Exit, Place, Point, Site};
use crate::heap::{Tag, Value};
use crate::model::Intrinsic;

impl Specializer<'_> {
    pub(super) fn resume(&mut self, point: Point, path: Path) {
        for id in 1..self.activations.len() {
            if let Caller::Inlined { activation, cont, .. } = self.activations[id].caller {
                self.frontiers[activation].reached = Some(cont);
            }
        }
        match point {
            Point::Entry => unreachable!("the machine makes the call again"),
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
        let site = Site::new(id, at, Point::Before(id, at));
        self.set_site(site);
        let free = offset.plus(cps.cont(at).free.index());
        let places =
            |this: &Self, atoms: &[Atom]| atoms.iter().map(|&atom| this.place(id, atom)).collect::<Vec<_>>();
        match cps.cont(at).term {
            Term::Pass { value, next } => self.pass(id, next, path, self.place(id, value)),
            Term::Global { binding, next, .. } => {
                let place = self.constant_in(binding).map(Place::Constant).unwrap_or_else(|| {
                    self.set_site(Site { exit: Exit::Unbound, ..site });
                    let (to, fact) = (self.result_slot(id, next, free), self.content_of_global(binding));
                    self.produce(&mut path, Op::Global { to, binding }, to, fact)
                });
                self.pass(id, next, path, place);
            }
            Term::Captured { index, next } => {
                let place = self.capture(id, index).unwrap_or_else(|a| {
                    let (to, fact) = (self.result_slot(id, next, free), self.captured_by(&path, a, index));
                    let read =
                        || self.produce(&mut path, Op::Field { to, a, tag: Tag::CLOSURE, index }, to, fact);
                    fact.constant().map(Place::Constant).unwrap_or_else(read)
                });
                self.pass(id, next, path, place);
            }
            Term::Call { operator: Atom::Var(Var::FIRST), ref operands, .. }
                if self.activations[id].captures.is_some() =>
            {
                self.escape(id, path, self.place(id, operands[0]))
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

    /// The place of a captured value, or else the slot of the closure that it must be read from.
    pub(super) fn capture(&self, id: ActivationId, index: u16) -> Result<Place, Slot> {
        match (&self.activations[id].captures, self.place(id, Atom::Var(Var::ITSELF))) {
            (Some(captures), _) => Ok(captures[usize::from(index)]),
            (None, Place::Constant(closure)) => {
                Ok(Place::Constant(self.rt.heap.field(closure, index.into())))
            }
            (None, Place::Slot(closure)) => Err(closure),
        }
    }

    pub(super) fn captured_by(&self, path: &Path, closure: Slot, index: u16) -> Fact {
        match self.fact(path, Place::Slot(closure)).origin {
            Origin::Closure(_, Some(first)) => self.facts.at(first.plus(index)),
            _ => Fact::ANY,
        }
    }

    /// Where a value for `next` goes on in this frame, past the activations that return with it.
    pub(super) fn destination(&self, mut id: ActivationId, mut next: Next) -> Option<(ActivationId, Next)> {
        while next == Next::Return {
            let Caller::Inlined { activation, next: outer, .. } = self.activations[id].caller else {
                return None;
            };
            (id, next) = (activation, outer);
        }
        Some((id, next))
    }

    /// The best slot to compute a value for `next` into.
    pub(super) fn result_slot(&self, id: ActivationId, next: Next, free: Slot) -> Slot {
        let Some((id, Next::Cont(cont))) = self.destination(id, next) else { return free };
        let activation = &self.activations[id];
        activation.home(Var(activation.cps.cont(cont).params.start))
    }

    pub(super) fn pass(&mut self, id: ActivationId, next: Next, path: Path, value: Place) {
        match next {
            Next::Return => self.return_from(id, path, value),
            Next::Cont(cont) => self.arrive(id, cont, path, &[value]),
            Next::Test => {
                let (yes, no) = self.split_on_truth(path, value);
                let question = self.checking.questions.last_mut().expect("a test is being compiled");
                question.yes.extend(yes);
                question.no.extend(no);
            }
        }
    }

    /// Passes `#t` on one path and `#f` on the other.
    pub(super) fn pass_truth(&mut self, id: ActivationId, next: Next, (yes, no): Split) {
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
            stored
                .iter()
                .zip(facts)
                .for_each(|(&(home, _), fact)| self.facts.set(&mut path.facts, home, fact));
        }
        let mut path =
            self.join(arrivals.into_iter().map(|arrival| arrival.path)).expect("something arrived");
        if let Some(head) = head {
            path.newborn = None;
            self.loop_heads.insert((id, at), self.graph.label(&mut path.openings));
            let preds = head.pred.and_then(|pred| self.positions(self.place(id, pred), cps.params(at).len()));
            let initial =
                cps.params(at).map(|var| self.fact(&path, self.place(id, Atom::Var(var)))).collect();
            let invariants = self.invariants(id, at, &path, initial);
            for (home, index) in stored {
                self.facts.set(
                    &mut path.facts,
                    home,
                    invariants.as_ref().map_or(Fact::ANY, |facts| facts[index]),
                );
                preds.iter().for_each(|preds| self.assume(&mut path, Place::Slot(home), preds[index]));
            }
        }
        path
    }

    pub(super) fn join(&mut self, paths: impl IntoIterator<Item = Path>) -> Option<Path> {
        paths.into_iter().reduce(|mut path, other| {
            path.openings.merge(other.openings);
            (path.uncounted, path.newborn) = (path.uncounted.max(other.uncounted), None);
            self.facts.join(&mut path.facts, &other.facts, self.rt);
            path
        })
    }

    pub(super) fn go_back(&mut self, mut path: Path, label: Label) {
        let back = self.emit(&mut path, Op::Loop { target: Pc::NONE });
        self.graph.link(back, label);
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
        let site = self.here;
        self.set_site(Site {
            exit: Exit::Continue(point),
            after: Some(point),
            fallback: None,
            ..self.site()
        });
        match self.loop_heads.get(&(id, head)) {
            Some(&label) => self.go_back(path, label),
            // This unit took over in the middle of the loop.
            None => self.exit(path),
        }
        self.here = site;
    }
}

pub(super) fn slots_after(base: Slot, count: usize) -> Vec<Place> {
    (1..=count).map(|index| Place::Slot(base.plus(index))).collect()
}
