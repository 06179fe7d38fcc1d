//! The part of a check that looks at the value itself.
//!
//! A walk keeps its own stack, so predicates and data may nest to any depth. It runs until it has
//! the answer or needs the machine, and in that case it waits on K as a task.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::Verdict;
use super::memory::Scan;
use crate::heap::{Tracer, Value};
use crate::model::{Fallible, Pred, Term};
use crate::pred::{Engine, Inquiry, Need, Step};

#[derive(Clone, Default)]
pub struct Walk {
    /// What it starts from, until it has started.
    start: Option<(Pred, Value)>,
    frames: SmallVec<[Frame; 2]>,
}

/// A check that waits for the answer to one of its parts.
#[derive(Clone, Copy)]
enum Frame {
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
}

enum Move {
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
            Verdict::Is(other) => Ok(Move::Answer(rt.heap.is_eq(value, other))),
            Verdict::Test(function) => Ok(rt
                .test_without_call(function, value)
                .map_or(Move::Ask(Need::Test { function, value }), Move::Answer)),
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
            _ => Ok(Move::Follow(Verdict::by_term(pred, &rt.heap), value)),
        }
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
            Frame::Known { .. } | Frame::Parts { .. } | Frame::Items { .. } => Ok(Move::Answer(answer)),
        }
    }

    fn descend(&mut self, rt: &mut Engine, frame: Frame, part: Pred, value: Value) -> Fallible<Move> {
        self.frames.push(frame);
        Ok(Move::Follow(rt.verdict(part, value)?, value))
    }

    fn next_known(&mut self, rt: &mut Engine, pred: Pred, value: Value, next: usize) -> Move {
        let Some(&known) = rt.known_preds(value).get(next) else {
            return Move::Follow(Verdict::by_term(pred, &rt.heap), value);
        };
        // This implication may have another answer next time.
        rt.preds.application.memory.distrust_scans();
        self.frames.push(Frame::Known { pred, value, next: next + 1 });
        Move::Ask(Need::Implies(known, pred))
    }

    fn next_part(
        &mut self,
        rt: &mut Engine,
        pred: Pred,
        value: Value,
        first: usize,
        decisive: bool,
    ) -> Fallible<Move> {
        let (Term::And(parts) | Term::Or(parts)) = pred.term(&rt.heap) else {
            unreachable!("only combinations have parts")
        };
        let is_neutral = |part: Pred| rt.cached_answer(part, value) == Some(!decisive);
        let next = first + parts[first..].iter().take_while(|&&part| is_neutral(part)).count();
        let part = parts.get(next).copied();
        rt.meter.charge(next - first)?;
        match part {
            Some(part) => {
                self.descend(rt, Frame::Parts { pred, value, next: next + 1, decisive }, part, value)
            }
            None => Ok(Move::Answer(!decisive)),
        }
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
        let scan = Scan::begin(rt, element, list);
        self.next_element(rt, scan)
    }

    fn next_element(&mut self, rt: &mut Engine, mut scan: Scan) -> Fallible<Move> {
        loop {
            let value = match scan.advance(rt) {
                ControlFlow::Continue(value) => value,
                ControlFlow::Break(answer) => return Ok(Move::Answer(scan.conclude(rt, answer))),
            };
            rt.meter.charge(1)?;
            if rt.cached_answer(scan.element, value) != Some(true) {
                scan.vet(rt, value)?;
                return self.descend(rt, Frame::Elements(scan), scan.element, value);
            }
        }
    }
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
                | Frame::Items { pred, list: value, .. } => tracer.values([pred.value(), value]),
                Frame::Elements(scan) => scan.trace(tracer),
                Frame::Negation => {}
            }
        }
    }

    fn owned_bytes(&self) -> usize {
        self.frames.len() * size_of::<Frame>()
    }
}
