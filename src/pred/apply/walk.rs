//! The part of a check that looks at the value itself.
//!
//! A walk keeps its own stack, so predicates and data may nest to any depth. It runs until it has
//! the answer or needs the machine, and in that case it waits on K as a task.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use super::Verdict;
use super::memory::Scan;
use crate::heap::{Tracer, Value};
use crate::machine::{Request, Task, Vm};
use crate::pred::{Pred, Term};
use crate::runtime::{Fallible, Runtime};

#[derive(Clone, Default)]
pub struct Walk {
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

enum Step {
    Follow(Verdict, Value),
    /// Hand this to the innermost frame.
    Answer(bool),
    Ask(Question),
}

/// What only the machine can answer.
enum Question {
    Test { function: Value, value: Value },
    Implies(Pred, Pred),
}

enum Outcome {
    Done(bool),
    Waiting(Question),
}

impl Walk {
    pub fn without_calls(rt: &mut Runtime, verdict: Verdict, value: Value) -> Fallible<Option<bool>> {
        Ok(match Walk::default().run(rt, Step::Follow(verdict, value))? {
            Outcome::Done(answer) => Some(answer),
            Outcome::Waiting(_) => None,
        })
    }

    pub fn start(vm: &mut Vm, verdict: Verdict, value: Value) -> Fallible<Request> {
        let mut walk = Walk::default();
        let outcome = walk.run(&mut vm.rt, Step::Follow(verdict, value))?;
        outcome.request(vm, |vm| vm.then(walk))
    }

    fn run(&mut self, rt: &mut Runtime, mut step: Step) -> Fallible<Outcome> {
        loop {
            step = match step {
                Step::Follow(verdict, value) => self.follow(rt, verdict, value)?,
                Step::Answer(answer) => match self.frames.pop() {
                    Some(frame) => self.go_on(rt, frame, answer)?,
                    None => return Ok(Outcome::Done(answer)),
                },
                Step::Ask(question) => return Ok(Outcome::Waiting(question)),
            }
        }
    }

    fn follow(&mut self, rt: &mut Runtime, verdict: Verdict, value: Value) -> Fallible<Step> {
        match verdict {
            Verdict::Yes => Ok(Step::Answer(true)),
            Verdict::No => Ok(Step::Answer(false)),
            Verdict::Is(other) => Ok(Step::Answer(rt.heap.is_eq(value, other))),
            Verdict::Test(function) => Ok(rt
                .test_without_call(function, value)
                .map_or(Step::Ask(Question::Test { function, value }), Step::Answer)),
            Verdict::Elements(element) => self.first_element(rt, element, value),
            Verdict::Open(pred) => self.open(rt, pred, value),
            Verdict::Ask(pred) => match rt.settle(pred, value)? {
                Some(verdict) => Ok(Step::Follow(verdict, value)),
                None => Ok(self.next_known(rt, pred, value, 0)),
            },
        }
    }

    fn open(&mut self, rt: &mut Runtime, pred: Pred, value: Value) -> Fallible<Step> {
        rt.meter.charge(1)?;
        match *pred.term(&rt.heap) {
            Term::And(_) => self.next_part(rt, pred, value, 0, false),
            Term::Or(_) => self.next_part(rt, pred, value, 0, true),
            Term::Not(part) => self.descend(rt, Frame::Negation, part, value),
            Term::List { ref items, rest } => {
                let length = rt.heap.items(value).take(items.len() + 1).count();
                let fits = length == items.len() || length > items.len() && rest.is_some();
                rt.meter.charge(length)?;
                if fits { self.next_item(rt, pred, value, 0) } else { Ok(Step::Answer(false)) }
            }
            _ => Ok(Step::Follow(Verdict::by_term(pred, &rt.heap), value)),
        }
    }

    fn go_on(&mut self, rt: &mut Runtime, frame: Frame, answer: bool) -> Fallible<Step> {
        match frame {
            Frame::Known { pred, value, next } if !answer => Ok(self.next_known(rt, pred, value, next)),
            Frame::Parts { pred, value, next, decisive } if answer != decisive => {
                self.next_part(rt, pred, value, next, decisive)
            }
            Frame::Negation => Ok(Step::Answer(!answer)),
            Frame::Items { pred, list, next } if answer => self.next_item(rt, pred, list, next),
            Frame::Elements(scan) if answer => self.next_element(rt, scan),
            Frame::Elements(scan) => Ok(Step::Answer(scan.conclude(rt, false))),
            Frame::Known { .. } | Frame::Parts { .. } | Frame::Items { .. } => Ok(Step::Answer(answer)),
        }
    }

    fn descend(&mut self, rt: &mut Runtime, frame: Frame, part: Pred, value: Value) -> Fallible<Step> {
        self.frames.push(frame);
        Ok(Step::Follow(rt.verdict(part, value)?, value))
    }

    fn next_known(&mut self, rt: &mut Runtime, pred: Pred, value: Value, next: usize) -> Step {
        let Some(&known) = rt.known_preds(value).get(next) else {
            return Step::Follow(Verdict::by_term(pred, &rt.heap), value);
        };
        // This implication may have another answer next time.
        rt.preds.application.memory.distrust_scans();
        self.frames.push(Frame::Known { pred, value, next: next + 1 });
        Step::Ask(Question::Implies(known, pred))
    }

    fn next_part(
        &mut self,
        rt: &mut Runtime,
        pred: Pred,
        value: Value,
        first: usize,
        decisive: bool,
    ) -> Fallible<Step> {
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
            None => Ok(Step::Answer(!decisive)),
        }
    }

    fn next_item(&mut self, rt: &mut Runtime, pred: Pred, mut list: Value, first: usize) -> Fallible<Step> {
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
            None => Ok(Step::Answer(true)),
        }
    }

    fn first_element(&mut self, rt: &mut Runtime, element: Pred, list: Value) -> Fallible<Step> {
        let scan = Scan::begin(rt, element, list);
        self.next_element(rt, scan)
    }

    fn next_element(&mut self, rt: &mut Runtime, mut scan: Scan) -> Fallible<Step> {
        loop {
            let value = match scan.advance(rt) {
                ControlFlow::Continue(value) => value,
                ControlFlow::Break(answer) => return Ok(Step::Answer(scan.conclude(rt, answer))),
            };
            rt.meter.charge(1)?;
            if rt.cached_answer(scan.element, value) != Some(true) {
                scan.vet(rt, value)?;
                return self.descend(rt, Frame::Elements(scan), scan.element, value);
            }
        }
    }
}

impl Outcome {
    /// `wait` leaves the walk on K.
    fn request(self, vm: &mut Vm, wait: impl FnOnce(&mut Vm)) -> Fallible<Request> {
        let question = match self {
            Outcome::Done(answer) => return Ok(Request::Return(Value::boolean(answer))),
            Outcome::Waiting(question) => question,
        };
        wait(vm);
        match question {
            Question::Test { function, value } => vm.call_test(function, value),
            Question::Implies(p, q) => {
                // Implication starts checks in its turn, so go by way of K and not the Rust stack.
                vm.then_with(&[p.value()], |vm, saved, q| vm.implies(Pred::known(saved[0]), Pred::known(q)));
                Ok(Request::Return(q.value()))
            }
        }
    }
}

impl Task for Walk {
    fn resume(mut self: Box<Self>, vm: &mut Vm, value: Value) -> Fallible<Request> {
        let outcome = self.run(&mut vm.rt, Step::Answer(value.is_true()))?;
        outcome.request(vm, |vm| vm.then_boxed(self))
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
