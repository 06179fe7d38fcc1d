//! A unit is one piece of compiled code, with the way back from each word to the CPS it came from.
//!
//! That way back is all that undoing an optimisation takes. A [`Point`] and the activations'
//! bindings say what remains to be done and where each variable's value lies, so the rest of a
//! running frame can be compiled again, in place, under whatever is true by then.

use std::sync::Arc;

use smallvec::SmallVec;

use super::cps::{ContId, Cps, Next, Var};
use crate::code::{Label, Labels, Op, Pc, SiteId, Slot};
use crate::heap::{Heap, Managed, Tracer, Value};
use crate::model::{Function, Pred, Span, TraceEntry};

/// Finding what is live costs the size of the function, each time.
pub const LARGEST_SEARCHED: usize = 1000;

/// Where a variable's value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Constant(Value),
    Slot(Slot),
}

impl Place {
    pub fn slot(self) -> Option<Slot> {
        match self {
            Place::Slot(slot) => Some(slot),
            Place::Constant(_) => None,
        }
    }

    pub fn constant(self) -> Option<Value> {
        match self {
            Place::Constant(value) => Some(value),
            Place::Slot(_) => None,
        }
    }
}

/// An index into a unit's activations. The one that owns the frame is 0.
pub type ActivationId = usize;

/// A lambda being compiled into a unit: the unit's own, or one that was inlined.
#[derive(Clone)]
pub struct Activation {
    pub function: Function,
    pub cps: Arc<Cps>,
    /// What is added to its variables' homes.
    pub offset: Slot,
    pub bindings: Vec<Place>,
    pub caller: Caller,
    /// For the receiver of a `call/ec` that has no closure and whose escape is a jump: its captures.
    pub captures: Option<Vec<Place>>,
}

#[derive(Clone, Copy)]
pub enum Caller {
    /// Whatever is on K.
    Frame,
    /// The call at `cont` of another activation.
    Inlined { activation: ActivationId, cont: ContId, next: Next },
}

/// A moment in the running of an activation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Point {
    /// About to check the function's arguments.
    Entry,
    /// About to do this continuation's term.
    Before(ActivationId, ContId),
    /// About to pass on a value.
    Passing(ActivationId, Next, Place),
    /// About to pass the values that lie after this slot to a continuation.
    Binding(ActivationId, ContId, Slot),
}

impl Point {
    pub fn activation(self) -> ActivationId {
        match self {
            Point::Entry => 0,
            Point::Before(id, _) | Point::Passing(id, ..) | Point::Binding(id, ..) => id,
        }
    }
}

/// What the machine does when a PRIM misses, and has no fallback.
#[derive(Clone, Copy, Debug)]
pub enum Exit {
    /// Learns that this point needs a fallback, and goes on from it in new code.
    Miss(Point),
    /// Goes on from a point for which no code has been needed yet.
    Continue(Point),
    /// Fails for the variable that the site's term reads.
    Unbound,
}

#[derive(Clone, Copy)]
pub struct Site {
    pub activation: ActivationId,
    pub cont: ContId,
    pub exit: Exit,
    /// Where a call returns to, or a loop turns to.
    pub after: Option<Point>,
    /// The general code for the same point.
    pub fallback: Option<Label>,
    /// Inside a check, which has no CPS of its own: which of the unit's `restarts` makes it again.
    pub restart: Option<u32>,
    /// For a call inside a value-pred: where a `predicate` failure leads.
    pub catch: Option<Label>,
    /// The outermost predicate whose check this is a part of.
    pub check: Option<Pred>,
}

impl Site {
    pub fn new(activation: ActivationId, cont: ContId, point: Point) -> Site {
        Site {
            activation,
            cont,
            exit: Exit::Miss(point),
            after: None,
            fallback: None,
            restart: None,
            catch: None,
            check: None,
        }
    }
}

/// Machine code, which is freed with its unit.
pub trait NativeCode: Send {
    fn length(&self) -> usize;

    /// Its share of the memory that it keeps mapped.
    fn bytes_held(&self) -> usize;
}

pub struct Unit {
    /// In a whole function, this is the entry that checks the arguments.
    pub start: Pc,
    /// How many words later its entry for checked arguments is.
    pub entry: usize,
    /// The site of each word.
    pub word_sites: Vec<SiteId>,
    pub sites: Vec<Site>,
    pub labels: Labels,
    pub restarts: Vec<Point>,
    /// The most slots that it uses.
    pub frame: usize,
    /// Whether its checking entry leaves a `Place` on K until the arguments have passed.
    pub keeps_place: bool,
    /// Its machine code, once it is hot.
    pub native: Option<Box<dyn NativeCode>>,
    pub activations: Vec<Activation>,
    /// Where it takes over a running frame. Without this, it is a whole function.
    pub origin: Option<Point>,
    /// Its constants, and the units that its words have been redirected to.
    pub kept: Vec<Value>,
    /// How many words have been compiled for this frame, in this unit and those that led to it.
    pub words_so_far: usize,
    pub is_stale: bool,
}

impl Activation {
    pub fn new(function: Function, cps: Arc<Cps>, offset: Slot, caller: Caller) -> Activation {
        let bindings = vec![Place::Constant(Value::UNDEFINED); cps.vars.len()];
        Activation { function, cps, offset, bindings, caller, captures: None }
    }

    pub fn home(&self, var: Var) -> Slot {
        self.offset.plus(self.cps.var(var).home.index())
    }

    pub fn span(&self, cont: ContId) -> Option<Span> {
        self.cps.cont(cont).span
    }
}

/// An activation at `cont`, and then each that it was inlined into, at the call.
pub fn calls_around(
    activations: &[Activation],
    id: ActivationId,
    cont: ContId,
) -> impl Iterator<Item = (&Activation, ContId)> + Clone {
    std::iter::successors(Some((&activations[id], cont)), |(inner, _)| match inner.caller {
        Caller::Inlined { activation, cont, .. } => Some((&activations[activation], cont)),
        _ => None,
    })
}

/// The activations that return when `id` does, innermost first: it, and those that tail-called it.
pub fn tail_chain(activations: &[Activation], id: ActivationId) -> impl Iterator<Item = &Activation> {
    std::iter::successors(Some(&activations[id]), |inner| match inner.caller {
        Caller::Inlined { activation, next: Next::Return, .. } => Some(&activations[activation]),
        _ => None,
    })
}

impl Unit {
    pub fn function(&self) -> Function {
        self.activations[0].function
    }

    pub fn parameters(&self) -> usize {
        self.activations[0].cps.params(ContId::ENTRY).len() - 1
    }

    pub fn site(&self, pc: Pc) -> &Site {
        &self.sites[self.word_sites[pc.index() - self.start.index()].0 as usize]
    }

    /// Where to go on from if the code is undone under the call or the turn of a loop at `pc`.
    pub fn after(&self, pc: Pc) -> Point {
        self.restart(pc).or(self.site(pc).after).expect("a call or a turn knows where it leads")
    }

    /// Whether the link backwards at `pc` leads to the head of a loop, and not to the entry.
    pub fn is_turn(&self, pc: Pc) -> bool {
        self.site(pc).after.is_some() || self.site(pc).restart.is_some()
    }

    /// Where the check began that the word at `pc` is a part of.
    pub fn restart(&self, pc: Pc) -> Option<Point> {
        Some(self.restarts[self.site(pc).restart? as usize])
    }

    pub fn place_of(&self, label: Label) -> Pc {
        self.start.plus(self.labels.offset(label))
    }

    /// The functions that return with the `Return` at `pc`, innermost first.
    pub fn returning_at(&self, pc: Pc) -> SmallVec<[Function; 2]> {
        tail_chain(&self.activations, self.site(pc).activation)
            .map(|activation| activation.function)
            .collect()
    }

    /// The call at `pc`, and then the inlined calls around it.
    pub fn calls_at<'a>(&'a self, heap: &'a Heap, pc: Pc) -> impl Iterator<Item = TraceEntry> {
        let site = self.site(pc);
        // A check of the arguments is no call of the function's own.
        let is_at_entry = self.restart(pc) == Some(Point::Entry);
        calls_around(&self.activations, site.activation, site.cont)
            .filter(move |(activation, _)| !is_at_entry || !matches!(activation.caller, Caller::Frame))
            .filter_map(|(activation, cont)| {
                Some(TraceEntry {
                    span: activation.span(cont)?,
                    function: activation.function.source(heap).name,
                })
            })
    }

    /// The function of an activation with the place of `cont`, and then each that it was inlined into.
    pub fn places_around(
        &self,
        id: ActivationId,
        cont: Option<ContId>,
    ) -> impl Iterator<Item = (Function, Option<Span>)> {
        let calls = calls_around(&self.activations, id, cont.unwrap_or(ContId::ENTRY)).enumerate();
        calls.map(move |(depth, (it, at))| (it.function, it.span(at).filter(|_| depth > 0 || cont.is_some())))
    }

    /// The slots that may be read from one of the function's entries on, in order.
    pub fn live_at_entry(&self, heap: &Heap, entry: Pc) -> Vec<Slot> {
        // A direct call leaves whatever was there in slot 0, unless the callee reads its closure.
        let holds_closure = self.activations[0].cps.needs_itself
            || entry != self.start.plus(self.entry)
            || self.function().fun_pred(heap).is_none();
        (usize::from(!holds_closure)..=self.parameters()).map(|index| Slot(0).plus(index)).collect()
    }

    /// The slots that may be read by the call or the turn of a loop `op` at `pc`, or after it, unless any may.
    #[allow(dead_code, reason = "only native code asks")]
    pub fn read_by(&self, heap: &Heap, op: Op, pc: Pc) -> Option<Vec<Slot>> {
        let parameters = |function: Function| {
            let (required, has_rest) = function.arity(heap);
            required + usize::from(has_rest)
        };
        let (base, count) = match op {
            _ if self.site(pc).restart.is_some()
                || self.activations[0].cps.conts.len() > LARGEST_SEARCHED =>
            {
                return None;
            }
            _ if op.is_loop() && self.is_turn(pc) => return Some(self.live_after(pc)),
            _ if op.is_loop() => (Slot(0), self.parameters()),
            Op::TailCall { count } => (Slot(0), count.into()),
            Op::TailCallGeneric { count, .. } => (Slot(0), count.into()),
            Op::TailCallKnown { function } => (Slot(0), parameters(function)),
            Op::Call { base, count, .. }
            | Op::CallPrimop { base, count, .. }
            | Op::CallHost { base, count, .. } => (base, count.into()),
            Op::CallGeneric { base, count, .. } => (base, count.into()),
            Op::CallKnown { base, function } => (base, parameters(function)),
            Op::CallSelf { base, .. } => (base, self.parameters()),
            _ => return None,
        };
        let mut slots = if op.is_call() { self.live_after(pc) } else { Vec::new() };
        slots.extend((0..=count).map(|index| base.plus(index)));
        slots.extend(if let Op::Call { callee, .. } = op { Some(callee) } else { None });
        Some(slots)
    }

    /// The same from where the call or the turn of a loop at `pc` leads, but for a call's result.
    pub fn live_after(&self, pc: Pc) -> Vec<Slot> {
        if self.site(pc).restart.is_some() {
            return (0..self.frame).map(|index| Slot(0).plus(index)).collect();
        }
        let (mut id, mut next, mut slots) = match self.after(pc) {
            Point::Passing(id, next, _) => (id, next, Vec::new()),
            Point::Binding(id, cont, base) => (
                id,
                Next::Cont(cont),
                (0..=self.activations[id].cps.params(cont).len()).map(|index| base.plus(index)).collect(),
            ),
            Point::Entry | Point::Before(..) => {
                unreachable!("a call or a turn leads to the passing of values")
            }
        };
        loop {
            let activation = &self.activations[id];
            if let Next::Cont(cont) = next {
                slots.extend(
                    activation.cps.live_at(cont).filter_map(|var| activation.bindings[var.index()].slot()),
                );
                slots.extend(activation.captures.iter().flatten().filter_map(|capture| capture.slot()));
            }
            match activation.caller {
                Caller::Inlined { activation, next: outer, .. } => (id, next) = (activation, outer),
                Caller::Frame => break,
            }
        }
        // The closure stays for as long as its code reads it, whichever activation is running.
        slots.extend(self.activations[0].cps.needs_itself.then_some(Slot(0)));
        slots.sort_unstable();
        slots.dedup();
        slots
    }
}

impl Managed for Unit {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.values(&self.kept);
    }

    fn owned_bytes(&self) -> usize {
        const WORD_AND_OWNER: usize = 48;
        let bindings: usize = self.activations.iter().map(|activation| activation.bindings.len()).sum();
        self.word_sites.len() * WORD_AND_OWNER
            + self.sites.len() * size_of::<Site>()
            + bindings * size_of::<Place>()
            + self.native.as_ref().map_or(0, |code| code.bytes_held())
    }
}
