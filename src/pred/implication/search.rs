//! The search for a value that meets a goal. It keeps its own stack of goals, so it can stop
//! anywhere: to be charged for its work, or to wait on K while a predicate is applied.
//!
//! A goal that comes up again while it is pending is taken to be possible. That can only hide a
//! contradiction, so "impossible" is always final; but a "possible" that rests on it is dropped if
//! the pending goal turns out to be impossible.

use super::goal::{Goal, Sought, Verdict, Witness};
use super::inspect::{Inspection, Obstacle};
use super::knowledge::Knowledge;
use super::lengths::Lengths;
use super::row::{Row, VARIABLE_WORK};
use super::sat::{Event, Premises, premise};
use super::sketch::Sketch;
use crate::heap::{Tracer, Value};
use crate::model::Pred;
use crate::pred::Engine;

/// The work of opening a goal, in the solver's unit of one literal looked at.
const GOAL_WORK: usize = 32;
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
    /// How many circular verdicts there were when it was opened.
    earlier_circular: usize,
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

pub enum Progress {
    Done(Verdict),
    /// Put the answer of this check in `Knowledge::applied`, and go on.
    Apply(Pred, Value),
    Paused,
}

#[derive(Clone)]
pub struct Search {
    pub knowledge: Knowledge,
    pub work: usize,
    stack: Vec<Frame>,
    /// The goals whose verdicts rest on a pending one, oldest first.
    circular: Vec<Goal>,
    verdict_bytes: usize,
}

impl Search {
    pub fn new(rt: &Engine, goal: Goal, knowledge: Knowledge) -> Search {
        let mut search = Search {
            work: knowledge.asked_count(),
            knowledge,
            stack: Vec::new(),
            circular: Vec::new(),
            verdict_bytes: 0,
        };
        search.open(rt, goal);
        search
    }

    pub fn bytes(&self) -> usize {
        self.stack.last().map_or(0, Frame::bytes).saturating_add(self.verdict_bytes)
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        self.knowledge.trace(tracer);
        tracer.values(self.stack.iter().flat_map(|frame| &frame.row).flat_map(Row::preds));
    }

    /// Notes that the outer goals proved too much, so that hasty searches do not try them again.
    pub fn give_up(mut self, rt: &mut Engine) {
        self.stack.truncate(self.stack.len().div_ceil(2));
        for Frame { goal, .. } in self.stack.into_iter().rev() {
            let verdict = Verdict::given_up(&goal);
            rt.preds.implication.memo.insert(&mut rt.core.heap, goal, verdict);
        }
    }

    /// Works for a while. Call it no more once it is done.
    pub fn advance(&mut self, rt: &mut Engine) -> Progress {
        let pause_at = self.work + SLICE;
        while self.work < pause_at {
            if let Some(progress) = self.step(rt) {
                return progress;
            }
        }
        Progress::Paused
    }

    fn step(&mut self, rt: &mut Engine) -> Option<Progress> {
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
            let verdict = frame.row.is_none().then_some(Verdict::Impossible(frame.premises))?;
            return self.close(rt, verdict);
        };
        self.work += 1 + std::mem::take(&mut row.sat.work);
        match row.sat.next_event() {
            Event::Assigned(lit) => row.on_assigned(rt, lit),
            Event::Retracted(lit) => row.on_retracted(lit),
            Event::Learned => {}
            Event::Refuted(premises) if frame.lengths.is_none() => {
                return self.close(rt, Verdict::Impossible(premises));
            }
            Event::Refuted(premises) => (frame.premises, frame.row) = (frame.premises | premises, None),
            Event::Complete => {
                let Some(&column) = row.uninspected.last() else {
                    let kinds = row.columns.first().map(|column| column.finding.kinds).unwrap_or_default();
                    let sketches =
                        self.knowledge.sketches.as_mut().map(|all| Sketch::draw(&rt.heap, row, all));
                    let witness = Witness { kinds, doubts: row.doubts, sketches };
                    return self.close(rt, Verdict::Possible(witness));
                };
                match (Inspection { rt, knowledge: &mut self.knowledge, row, column }).run() {
                    Ok(finding) => {
                        row.uninspected.pop();
                        (row.columns[column].finding, row.columns[column].is_inspected) = (finding, true);
                    }
                    Err(Obstacle::Revised) => {}
                    Err(Obstacle::Goal(goal)) => self.open(rt, goal),
                    Err(Obstacle::Application(pred, value)) => return Some(Progress::Apply(pred, value)),
                }
            }
        }
        None
    }

    fn open(&mut self, rt: &Engine, goal: Goal) {
        let verdict = Verdict::pending(&goal);
        self.verdict_bytes += goal.entry_bytes();
        self.knowledge.verdicts.insert(goal.clone(), verdict);
        let lengths = (goal.sought == Sought::Elements).then(|| Lengths::new(&rt.heap, &goal.claims));
        self.stack.push(Frame {
            goal,
            row: None,
            premises: lengths.as_ref().map_or(0, |lengths| lengths.premises),
            lengths,
            is_paid_for: false,
            earlier_circular: self.circular.len(),
            bytes_beneath: self.stack.last().map_or(0, Frame::bytes),
        });
    }

    fn close(&mut self, rt: &mut Engine, verdict: Verdict) -> Option<Progress> {
        let Frame { goal, earlier_circular, .. } = self.stack.pop()?;
        let is_circular = matches!(&verdict, Verdict::Possible(witness) if witness.doubts.is_circular);
        if verdict.is_impossible() {
            for mistaken in self.circular.drain(earlier_circular..) {
                self.knowledge.verdicts.remove(&mistaken);
            }
        }
        if is_circular && !self.stack.is_empty() {
            self.circular.push(goal.clone());
        } else if !self.knowledge.may_apply() {
            rt.preds.implication.memo.insert(&mut rt.core.heap, goal.clone(), verdict.clone());
        }
        if self.stack.is_empty() {
            return Some(Progress::Done(verdict));
        }
        self.knowledge.verdicts.insert(goal, verdict);
        None
    }
}
