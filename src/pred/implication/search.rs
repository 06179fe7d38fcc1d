//! The search for a value that meets a goal. It keeps its own stack of goals, so it can stop
//! anywhere: to be charged for its work, or to wait on K while a predicate is applied.
//!
//! A goal may come up again while it is pending.
//!
//! - If it mentions a recursive predicate, it is assumed to be impossible. That is induction on the
//!   size of the value: a smallest solution holds no other. What rests on the hypothesis is dropped
//!   if the goal proves possible after all.
//! - Otherwise the cycle is one of declarations, and the goal is assumed to be possible, since a mark
//!   can end it. What rests on that is dropped if the goal proves impossible.

use super::goal::{Decision, Goal, Hypothesis, Refutation, Solution, Sought};
use super::inspect::{Inspection, Obstacle};
use super::knowledge::Knowledge;
use super::lengths::Lengths;
use super::row::{Row, VARIABLE_WORK};
use super::sat::{Event, Premises, premise};
use super::witness::Witness;
use crate::heap::{Tracer, Value};
use crate::model::Pred;
use crate::pred::Engine;

/// The work of opening a goal, in the solver's unit of one literal looked at.
const GOAL_WORK: usize = 32;
/// What allocating a row and its solver costs the run, beyond the work that the budget counts.
const ROW_STEPS: usize = 4;
/// The work between two pauses.
const SLICE: usize = 1 << 14;
/// Roughly what a row takes for one claim about one column.
const CLAIM_BYTES: usize = 256;

#[derive(Clone)]
struct Frame {
    goal: Goal,
    row: Option<Row>,
    lengths: Option<Lengths>,
    /// Whether the row that is to be built next has been charged for.
    is_paid_for: bool,
    /// The claims that have served to refute the rows so far.
    premises: Premises,
    /// Its own number, and the oldest that its rows and its smaller goals have assumed.
    number: Hypothesis,
    assumed: Hypothesis,
    /// How many circular and provisional decisions there were when it was opened.
    earlier_circular: usize,
    earlier_provisional: usize,
    /// What the frames beneath it take.
    bytes_beneath: usize,
}

impl Frame {
    /// How many claims about columns the next row can hold.
    fn next_size(&self) -> usize {
        let width = self.lengths.as_ref().map_or(Some(1), Lengths::next_width);
        width.unwrap_or(0).saturating_mul(self.goal.claims.len())
    }

    fn next_row(&mut self, rt: &mut Engine) -> Option<Row> {
        match self.goal.sought {
            Sought::Elements => self.lengths.as_mut()?.next_row(rt, &self.goal.claims),
            Sought::Value(kinds) => {
                let mut row = Row::new(1, kinds);
                for (index, &claim) in self.goal.claims.iter().enumerate() {
                    row.require_any(rt, [(0, claim)], premise(index));
                }
                Some(row)
            }
        }
    }

    fn bytes(&self) -> usize {
        let row = self.row.as_ref().map_or_else(|| self.next_size().saturating_mul(CLAIM_BYTES), Row::bytes);
        row.saturating_add(self.bytes_beneath + size_of::<Frame>())
    }
}

pub enum Status {
    Done(Decision),
    /// Put the answer of this check in `Knowledge::applied`, and go on.
    Apply(Pred, Value),
    Paused,
}

#[derive(Clone)]
pub struct Search {
    pub knowledge: Knowledge,
    pub work: usize,
    stack: Vec<Frame>,
    /// The goals that are possible if a pending one is, oldest first.
    circular: Vec<Goal>,
    /// The goals that are impossible if a pending one is, oldest first.
    provisional: Vec<Goal>,
    opened: usize,
    decision_bytes: usize,
}

impl Search {
    pub fn new(rt: &Engine, goal: Goal, knowledge: Knowledge) -> Search {
        let mut search = Search {
            work: knowledge.asked_count(),
            knowledge,
            stack: Vec::new(),
            circular: Vec::new(),
            provisional: Vec::new(),
            opened: 0,
            decision_bytes: 0,
        };
        search.open(rt, goal);
        search
    }

    pub fn bytes(&self) -> usize {
        self.stack.last().map_or(0, Frame::bytes).saturating_add(self.decision_bytes)
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        self.knowledge.trace(tracer);
        tracer.values(self.stack.iter().flat_map(|frame| &frame.row).flat_map(Row::preds));
    }

    /// Notes that the outer goals proved too much, so that hasty searches do not try them again.
    pub fn give_up(mut self, rt: &mut Engine) {
        self.stack.truncate(self.stack.len().div_ceil(2));
        for Frame { goal, .. } in self.stack.into_iter().rev() {
            let decision = Decision::given_up(&goal);
            rt.preds.implication.memo.insert(&mut rt.core.heap, goal, decision);
        }
    }

    /// Works for a while. Call it no more once it is done.
    pub fn advance(&mut self, rt: &mut Engine) -> Status {
        let pause_at = self.work + SLICE;
        while self.work < pause_at {
            if let Some(status) = self.step(rt) {
                return status;
            }
        }
        Status::Paused
    }

    fn step(&mut self, rt: &mut Engine) -> Option<Status> {
        let frame = self.stack.last_mut().expect("the search is not done");
        let Some(row) = &mut frame.row else {
            // Paying first lets a row that is far too large be refused before it is built.
            frame.is_paid_for = !frame.is_paid_for;
            if frame.is_paid_for {
                let size = frame.next_size().saturating_mul(VARIABLE_WORK / 2);
                self.work = self.work.saturating_add(size).saturating_add(GOAL_WORK);
                return None;
            }
            frame.row = frame.next_row(rt);
            rt.meter.count(frame.row.as_ref().map_or(0, |row| ROW_STEPS + row.columns.len()));
            return if frame.row.is_none() { self.refute(rt) } else { None };
        };
        self.work += 1 + std::mem::take(&mut row.sat.work);
        match row.sat.next_event() {
            Event::Assigned(lit) => row.on_assigned(rt, lit),
            Event::Retracted(lit) => row.on_retracted(lit),
            Event::Learned => {}
            Event::Refuted(premises) => {
                frame.assumed = frame.assumed.min(row.hypothesis);
                (frame.premises, frame.row) = (frame.premises | premises, None);
                if frame.lengths.is_none() {
                    return self.refute(rt);
                }
            }
            Event::Complete => {
                let Some(&column) = row.uninspected.last() else {
                    let kinds = row.columns.first().map(|column| column.finding.kinds).unwrap_or_default();
                    let witnesses =
                        self.knowledge.witnesses.as_mut().map(|all| Witness::of_columns(&rt.heap, row, all));
                    let solution = Solution { kinds, doubts: row.doubts, witnesses };
                    return self.close(rt, Decision::Possible(solution));
                };
                match (Inspection { rt, knowledge: &mut self.knowledge, row, column }).run() {
                    Ok(finding) => {
                        row.uninspected.pop();
                        (row.columns[column].finding, row.columns[column].is_inspected) = (finding, true);
                    }
                    Err(Obstacle::Revised) => {}
                    Err(Obstacle::Limit) => {
                        let decision = Decision::given_up(&frame.goal);
                        return self.close(rt, decision);
                    }
                    Err(Obstacle::Goal(goal)) => self.open(rt, goal),
                    Err(Obstacle::Application(pred, value)) => return Some(Status::Apply(pred, value)),
                }
            }
        }
        None
    }

    fn open(&mut self, rt: &Engine, goal: Goal) {
        let number = Hypothesis(self.opened);
        self.opened += 1;
        self.decision_bytes += goal.entry_bytes();
        if goal.is_recursive(&rt.heap) {
            self.knowledge.hypotheses.insert(goal.canonical(), (number, false));
        } else {
            self.knowledge.decisions.insert(goal.clone(), Decision::pending(&goal));
        }
        let lengths = (goal.sought == Sought::Elements).then(|| Lengths::new(&rt.heap, &goal.claims));
        self.stack.push(Frame {
            goal,
            row: None,
            premises: lengths.as_ref().map_or(0, |lengths| lengths.premises),
            lengths,
            is_paid_for: false,
            number,
            assumed: Hypothesis::NONE,
            earlier_circular: self.circular.len(),
            earlier_provisional: self.provisional.len(),
            bytes_beneath: self.stack.last().map_or(0, Frame::bytes),
        });
    }

    /// Closes the innermost goal, all of whose rows are refuted.
    fn refute(&mut self, rt: &mut Engine) -> Option<Status> {
        let &Frame { premises, number, assumed, .. } = self.stack.last()?;
        let hypothesis = if assumed < number { assumed } else { Hypothesis::NONE };
        self.close(rt, Decision::Impossible(Refutation { premises, hypothesis }))
    }

    fn close(&mut self, rt: &mut Engine, decision: Decision) -> Option<Status> {
        let frame = self.stack.pop()?;
        self.revise(rt, &frame, decision.is_impossible());
        match &decision {
            Decision::Possible(solution) if solution.doubts.is_circular && !self.stack.is_empty() => {
                self.circular.push(frame.goal.clone());
            }
            Decision::Possible(solution) if solution.doubts.is_untied => {}
            Decision::Impossible(refutation) if refutation.hypothesis != Hypothesis::NONE => {
                self.provisional.push(frame.goal.clone());
            }
            _ => self.knowledge.share(rt, &frame.goal, &decision),
        }
        if self.stack.is_empty() {
            return Some(Status::Done(decision));
        }
        self.knowledge.decisions.insert(frame.goal, decision);
        None
    }

    /// Drops or confirms the decisions that were reached while the goal of `frame` was pending.
    fn revise(&mut self, rt: &mut Engine, frame: &Frame, is_impossible: bool) {
        let hypotheses = &mut self.knowledge.hypotheses;
        let own = (!hypotheses.is_empty()).then(|| hypotheses.remove(&frame.goal.canonical())).flatten();
        let mistaken = match own {
            _ if is_impossible => self.circular.split_off(frame.earlier_circular),
            Some((_, true)) => self.provisional.split_off(frame.earlier_provisional),
            _ => Vec::new(),
        };
        for goal in mistaken {
            self.knowledge.decisions.remove(&goal);
        }
        if let Some(outer) = self.stack.last_mut().filter(|_| frame.assumed < frame.number) {
            return outer.assumed = outer.assumed.min(frame.assumed);
        }
        for goal in self.provisional.split_off(frame.earlier_provisional) {
            if let Some(Decision::Impossible(refutation)) = self.knowledge.decisions.get_mut(&goal) {
                refutation.hypothesis = Hypothesis::NONE;
                let confirmed = Decision::Impossible(*refutation);
                self.knowledge.share(rt, &goal, &confirmed);
            }
        }
    }
}
