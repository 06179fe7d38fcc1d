//! The part of a check that looks at the value itself.
//!
//! A walk keeps its own stack, so predicates and data may nest to any depth. It runs until it has
//! the answer or needs the machine, and in that case it waits on K as a task.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::Verdict;
use super::memory::{Fact, Scan, Ticket, Tickets};
use super::verdict::is_within;
use crate::heap::{Tracer, Value};
use crate::model::{DictNode, Fallible, Pred, Term, Vectors, words};
use crate::pred::{Engine, Inquiry, Need, Step};

#[derive(Clone, Default)]
pub struct Walk {
    /// What it starts from, until it has started.
    start: Option<(Pred, Value)>,
    pub(super) frames: SmallVec<[Frame; 2]>,
    pub(super) tickets: Tickets,
}

/// A check that waits for the answer to one of its parts.
#[derive(Clone, Copy)]
pub(super) enum Frame {
    /// Rule 3: `next` counts through the value's known predicates.
    Known {
        pred: Pred,
        value: Value,
        next: usize,
    },
    /// An and-pred or an or-pred, which stops at a part whose answer is `decisive`.
    Parts {
        pred: Pred,
        value: Value,
        next: usize,
        decisive: bool,
    },
    Negation,
    /// A list-pred or list*-pred: `list` starts at position `next`.
    Items {
        pred: Pred,
        list: Value,
        next: usize,
    },
    Elements(Scan),
    /// A record shape, from field `next` on. `fields` is its list-pred.
    Record {
        fields: Pred,
        record: Value,
        next: usize,
    },
    /// The keys that a dict shape names, from `next` on.
    Fields {
        shape: Pred,
        dict: Value,
        next: usize,
        has_others: bool,
    },
    /// The entries under a node that a dict shape does not name.
    Entries {
        shape: Pred,
        node: DictNode,
        next: usize,
    },
    /// This block is to remember the answer.
    Remember(Ticket, Value),
}

pub(super) enum Move {
    Follow(Verdict, Value),
    /// Hand this to the innermost frame.
    Answer(bool),
    Ask(Need),
}

impl Walk {
    pub fn new(pred: Pred, value: Value) -> Walk {
        Walk { start: Some((pred, value)), ..Walk::default() }
    }

    pub(super) fn without_calls(rt: &mut Engine, verdict: Verdict, value: Value) -> Fallible<Option<bool>> {
        Ok(match Walk::default().run(rt, Move::Follow(verdict, value))? {
            Step::Done(answer) => Some(answer),
            Step::Needs(_) => None,
        })
    }

    fn run(&mut self, rt: &mut Engine, mut step: Move) -> Fallible<Step<bool>> {
        loop {
            step = match step {
                Move::Follow(verdict, value) => self.follow(rt, verdict, value)?,
                Move::Answer(answer) => match self.frames.pop() {
                    Some(frame) => self.go_on(rt, frame, answer)?,
                    None => return Ok(Step::Done(answer)),
                },
                Move::Ask(question) => return Ok(Step::Needs(question)),
            }
        }
    }

    fn follow(&mut self, rt: &mut Engine, verdict: Verdict, value: Value) -> Fallible<Move> {
        match verdict {
            Verdict::Yes => Ok(Move::Answer(true)),
            Verdict::No => Ok(Move::Answer(false)),
            Verdict::Is(other) => rt.is_eq(value, other).map(Move::Answer),
            Verdict::Within(range) => {
                rt.meter.charge(words(&rt.heap, value) / 16)?;
                Ok(Move::Answer(is_within(&rt.heap, range, value)))
            }
            Verdict::Test(function) => {
                if let Some(answer) = rt.test_without_call(function, value) {
                    return Ok(Move::Answer(answer));
                }
                if self.tickets.must_vet {
                    rt.vet(value)?;
                }
                Ok(Move::Ask(Need::Test { function, value }))
            }
            Verdict::Elements(element) => self.first_element(rt, element, value),
            Verdict::Open(pred) => self.open(rt, pred, value),
            Verdict::Ask(pred) => match rt.settle(pred, value)? {
                Some(verdict) => Ok(Move::Follow(verdict, value)),
                None => Ok(self.next_known(rt, pred, value, 0)),
            },
        }
    }

    fn open(&mut self, rt: &mut Engine, pred: Pred, value: Value) -> Fallible<Move> {
        rt.meter.charge(1)?;
        match *pred.term(&rt.heap) {
            Term::And(_) => self.next_part(rt, pred, value, 0, false),
            Term::Or(_) => self.next_part(rt, pred, value, 0, true),
            Term::Not(part) => self.descend(rt, Frame::Negation, part, value),
            Term::List { ref items, rest } => {
                let length = rt.heap.items(value).take(items.len() + 1).count();
                let fits = length == items.len() || length > items.len() && rest.is_some();
                rt.meter.charge(length)?;
                if fits { self.next_item(rt, pred, value, 0) } else { Ok(Move::Answer(false)) }
            }
            Term::Equal(other) => rt.is_equal(value, other, Vectors::ByIdentity).map(Move::Answer),
            Term::Record { shape, fields } => {
                let length = value.field_count() - 1;
                let fits = rt.heap.field(value, 0) == shape && fields.positions(&rt.heap, length).is_some();
                if fits { self.next_in_record(rt, fields, value, 0) } else { Ok(Move::Answer(false)) }
            }
            Term::Dict { .. } => match self.recall_or_remember(rt, pred, value) {
                Some(answer) => Ok(Move::Answer(answer)),
                None => self.open_dict(rt, pred, value),
            },
            Term::Recursive { body: Some(body), .. } => match self.recall_or_remember(rt, pred, value) {
                Some(answer) => Ok(Move::Answer(answer)),
                None => Ok(Move::Follow(rt.verdict(body, value)?, value)),
            },
            Term::Recursive { body: None, .. } => Err(rt.misuse_of(pred, "is used before it is defined")),
            Term::Content(content) => {
                let own = rt.own_pred(value);
                Ok(rt.settled_implies(own, content)?.map_or_else(|| ask(rt, own, content), Move::Answer))
            }
            _ => Ok(Move::Follow(Verdict::by_term(pred, &rt.heap), value)),
        }
    }

    /// The answer that `value` remembers. If it has none, it is to remember the one that comes next.
    fn recall_or_remember(&mut self, rt: &mut Engine, pred: Pred, value: Value) -> Option<bool> {
        let ticket = value.remembers_checks().then(|| self.tickets.take(rt, Fact::Passes(pred)))?;
        let answer = ticket.recall(rt, value);
        self.frames.extend(answer.is_none().then_some(Frame::Remember(ticket, value)));
        answer
    }

    fn go_on(&mut self, rt: &mut Engine, frame: Frame, answer: bool) -> Fallible<Move> {
        match frame {
            Frame::Known { pred, value, next } if !answer => Ok(self.next_known(rt, pred, value, next)),
            Frame::Parts { pred, value, next, decisive } if answer != decisive => {
                self.next_part(rt, pred, value, next, decisive)
            }
            Frame::Negation => Ok(Move::Answer(!answer)),
            Frame::Items { pred, list, next } if answer => self.next_item(rt, pred, list, next),
            Frame::Elements(scan) if answer => self.next_element(rt, scan),
            Frame::Elements(scan) => Ok(Move::Answer(scan.conclude(rt, false))),
            Frame::Record { fields, record, next } if answer => self.next_in_record(rt, fields, record, next),
            Frame::Fields { shape, dict, next, has_others } if answer => {
                self.next_field(rt, shape, dict, next, has_others)
            }
            Frame::Entries { shape, node, next } if answer => self.next_in_node(rt, shape, node, next),
            Frame::Remember(ticket, block) => {
                ticket.remember(rt, block, answer);
                Ok(Move::Answer(answer))
            }
            _ => Ok(Move::Answer(answer)),
        }
    }

    pub(super) fn descend(
        &mut self,
        rt: &mut Engine,
        frame: Frame,
        part: Pred,
        value: Value,
    ) -> Fallible<Move> {
        if self.frames.spilled() && self.frames.len() == self.frames.capacity() {
            rt.reserve(2 * self.frames.len() * size_of::<Frame>())?;
        }
        self.frames.push(frame);
        Ok(Move::Follow(rt.verdict(part, value)?, value))
    }

    fn next_known(&mut self, rt: &mut Engine, pred: Pred, value: Value, next: usize) -> Move {
        let Some(&known) = rt.vouchers(pred, value).get(next) else {
            return Move::Follow(Verdict::by_term(pred, &rt.heap), value);
        };
        self.frames.push(Frame::Known { pred, value, next: next + 1 });
        ask(rt, known, pred)
    }

    fn next_part(
        &mut self,
        rt: &mut Engine,
        pred: Pred,
        value: Value,
        first: usize,
        decisive: bool,
    ) -> Fallible<Move> {
        let index = if decisive { rt.union_index(pred) } else { None };
        let (Term::And(parts) | Term::Or(parts)) = pred.term(&rt.heap) else {
            unreachable!("only combinations have parts")
        };
        let mut next = first;
        loop {
            if let Some(index) = &index {
                next = rt.next_candidate(index, value, next)?.unwrap_or(parts.len());
            }
            let Some(&part) = parts.get(next) else { return Ok(Move::Answer(!decisive)) };
            next += 1;
            if rt.cached_answer(part, value) != Some(!decisive) {
                return self.descend(rt, Frame::Parts { pred, value, next, decisive }, part, value);
            }
            rt.meter.charge(1)?;
        }
    }

    fn next_in_record(
        &mut self,
        rt: &mut Engine,
        fields: Pred,
        record: Value,
        first: usize,
    ) -> Fallible<Move> {
        let (items, _) = fields.list_parts(&rt.heap).expect("a record shape has a list-pred");
        for (position, &item) in items.iter().enumerate().skip(first) {
            rt.meter.charge(1)?;
            let value = rt.heap.field(record, 1 + position);
            if rt.cached_answer(item, value) != Some(true) {
                return self.descend(rt, Frame::Record { fields, record, next: position + 1 }, item, value);
            }
        }
        Ok(Move::Answer(true))
    }

    fn next_item(&mut self, rt: &mut Engine, pred: Pred, mut list: Value, first: usize) -> Fallible<Move> {
        let (items, rest) = pred.list_parts(&rt.heap).expect("only list shapes have items");
        for (position, &item) in items.iter().enumerate().skip(first) {
            let (value, tail) = rt.heap.pair(list).expect("the length was checked");
            list = tail;
            if rt.cached_answer(item, value) != Some(true) {
                return self.descend(rt, Frame::Items { pred, list, next: position + 1 }, item, value);
            }
        }
        match rest {
            Some(element) => self.first_element(rt, element, list),
            None => Ok(Move::Answer(true)),
        }
    }

    fn first_element(&mut self, rt: &mut Engine, element: Pred, list: Value) -> Fallible<Move> {
        let scan = Scan::begin(rt, &mut self.tickets, element, list);
        self.next_element(rt, scan)
    }

    fn next_element(&mut self, rt: &mut Engine, mut scan: Scan) -> Fallible<Move> {
        let element = scan.ticket.fact.pred();
        loop {
            let value = match scan.advance(rt) {
                ControlFlow::Continue(value) => value,
                ControlFlow::Break(answer) => return Ok(Move::Answer(scan.conclude(rt, answer))),
            };
            rt.meter.charge(1)?;
            if rt.cached_answer(element, value) != Some(true) {
                return self.descend(rt, Frame::Elements(scan), element, value);
            }
        }
    }
}

/// An implication that is not settled may have another answer next time.
fn ask(rt: &mut Engine, p: Pred, q: Pred) -> Move {
    rt.preds.application.memory.void_tickets();
    Move::Ask(Need::Implies(p, q))
}

impl Inquiry for Walk {
    type Outcome = bool;

    fn advance(&mut self, rt: &mut Engine, answer: Option<bool>) -> Fallible<Step<bool>> {
        let first = match self.start.take() {
            Some((pred, value)) => Move::Follow(rt.verdict(pred, value)?, value),
            None => Move::Answer(answer == Some(true)),
        };
        self.run(rt, first)
    }

    fn trace(&self, tracer: &mut Tracer) {
        for frame in &self.frames {
            match *frame {
                Frame::Known { pred, value, .. }
                | Frame::Parts { pred, value, .. }
                | Frame::Items { pred, list: value, .. }
                | Frame::Record { fields: pred, record: value, .. }
                | Frame::Fields { shape: pred, dict: value, .. } => tracer.values([pred.value(), value]),
                Frame::Entries { shape, node, .. } => tracer.values([shape.value(), node.block()]),
                Frame::Elements(Scan { ticket, list: block, .. }) | Frame::Remember(ticket, block) => {
                    tracer.values([ticket.fact.pred().value(), block]);
                }
                Frame::Negation => {}
            }
        }
    }

    fn owned_bytes(&self) -> usize {
        self.frames.len() * size_of::<Frame>()
    }
}
