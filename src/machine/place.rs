//! Where the machine is, in the user's terms: for failures, and for `--trace`.

use std::fmt::Write;

use super::stack::Frame;
use super::{Task, Vm};
use crate::code::{Pc, describe_constant};
use crate::heap::Value;
use crate::model::{Failure, FailureKind, Fallible, Function, Source, Span, TraceEntry};

const LONGEST_TRACE: usize = 12;
/// How much of K is searched for a call of the user's.
const FRAMES_SEARCHED: usize = 4096;
const SLOTS_LOGGED: usize = 12;
const FRAMES_LOGGED: usize = 6;

impl Vm {
    pub(super) fn is_users(&self, span: Span) -> bool {
        let source: &Source = self.rt.heap.get(span.source);
        if self.runs_guest { source.is_guest } else { !source.is_built_in }
    }

    /// The user's calls that are under way, innermost first.
    fn calls(&self) -> impl Iterator<Item = TraceEntry> {
        let frames = self.stack.frames.iter().rev().take(FRAMES_SEARCHED);
        let waiting =
            frames.filter_map(|&frame| Some((self.task_of(frame).and_then(Task::span), frame.site()?)));
        self.calls_among(self.call_site, waiting)
    }

    /// The calls that were under way when something failed.
    pub fn trace_of(&self, failure: &Failure) -> Vec<TraceEntry> {
        if !failure.trace.is_empty() {
            return failure.trace.clone();
        }
        let [latest, waiting @ ..] = failure.sites.map(|site| site.map_or(Pc::NONE, |site| Pc(site.get())));
        self.calls_among(latest, waiting.into_iter().map(|site| (None, site))).take(LONGEST_TRACE).collect()
    }

    fn calls_among(
        &self,
        latest: Pc,
        waiting: impl Iterator<Item = (Option<Span>, Pc)>,
    ) -> impl Iterator<Item = TraceEntry> {
        let mut waiting = waiting.peekable();
        // Unless it was a tail call, the latest call is on K as well.
        let call_at = |pc: Pc| {
            let site = (pc != Pc::NONE).then(|| self.unit_at(pc).site(pc))?;
            Some((self.code.owner(pc), site.activation, site.cont))
        };
        waiting.next_if(|&(span, site)| span.is_none() && call_at(site) == call_at(latest));
        let calls = |(span, site): (Option<Span>, Pc)| {
            let in_code = (site != Pc::NONE).then(|| self.unit_at(site).calls_at(&self.rt.heap, site));
            let in_task = span.map(|span| TraceEntry { span, function: Value::UNDEFINED });
            in_task.into_iter().chain(in_code.into_iter().flatten())
        };
        std::iter::once((None, latest)).chain(waiting).flat_map(calls).filter(|call| self.is_users(call.span))
    }

    /// Keeps the place of the present call on K, for a failure in the built-in code that serves it.
    pub fn keep_place(&mut self) {
        self.stack.push(Frame::Place { site: self.call_site });
    }

    /// The place of the user's call that is being served.
    pub fn call_span(&self) -> Option<Span> {
        let latest = (self.call_site != Pc::NONE)
            .then(|| self.unit_at(self.call_site).calls_at(&self.rt.heap, self.call_site));
        let latest = latest.and_then(|mut calls| calls.find(|call| self.is_users(call.span)));
        latest.or_else(|| self.calls().next()).map(|call| call.span)
    }

    pub(super) fn locate(&self, failure: &mut Failure, wants_trace: bool) {
        failure.span = failure.span.filter(|&span| self.is_users(span)).or_else(|| self.call_span());
        failure.declared = failure.declared.filter(|&span| self.is_users(span));
        if wants_trace && failure.trace.is_empty() {
            failure.trace = self.calls().take(LONGEST_TRACE).collect();
        } else if !wants_trace {
            let waiting =
                self.stack.frames.iter().rev().take(4 * LONGEST_TRACE).filter_map(|frame| frame.site());
            let sites = std::iter::once(self.call_site).chain(waiting);
            failure.sites.iter_mut().zip(sites).for_each(|(kept, site)| *kept = site.0.try_into().ok());
        }
    }

    /// Logs the PRIM at `pc`, with the running frame's live slots and the top of K.
    #[cold]
    pub(super) fn log_step(&mut self, pc: Pc) -> Fallible<()> {
        let (op, unit) = (self.code.op(pc), self.unit_at(pc));
        let name = |function: Function| {
            self.rt.heap.symbol_name(function.source(&self.rt.heap).name).unwrap_or("lambda")
        };
        let params = 1 + unit.parameters();
        let slots = self
            .stack
            .values
            .iter()
            .skip(self.stack.base)
            .take(op.slots_needed().max(params).min(SLOTS_LOGGED));
        let slots: Vec<String> = slots.map(|&value| describe_constant(&self.rt, value)).collect();
        let mut line = format!(
            "{:>5} {:<12} {:<44} [{}]  K:",
            pc.index(),
            name(unit.function()),
            op.describe(&self.rt),
            slots.join(" ")
        );
        for &frame in self.stack.frames.iter().rev().take(FRAMES_LOGGED) {
            let _ = match frame {
                Frame::Return { pc, .. } => {
                    write!(line, " {}@{}", name(self.unit_at(pc).function()), pc.index())
                }
                Frame::Check { pred, .. } => write!(line, " check:{}", self.rt.brief(pred, 24)),
                Frame::Task { .. } | Frame::Then { .. } | Frame::Place { .. } => write!(line, " task"),
                Frame::Test => write!(line, " test"),
                Frame::Handler { .. } | Frame::Mark { .. } if self.handler_of(frame).is_some() => {
                    write!(line, " handler")
                }
                Frame::Handler { .. } | Frame::Mark { .. } => write!(line, " escape"),
                Frame::Repair { .. } => write!(line, " repair"),
                Frame::Shield { .. } => write!(line, " repairing"),
                Frame::Cleanup { .. } => write!(line, " cleanup"),
                Frame::Reset => write!(line, " reset"),
                Frame::Halt => write!(line, " halt"),
            };
        }
        if let hidden @ 1.. = self.stack.frames.len().saturating_sub(FRAMES_LOGGED) {
            let _ = write!(line, " (+{hidden})");
        }
        let logged = self.options.trace.as_mut().map_or(Ok(()), |log| writeln!(log, "{line}"));
        logged.map_err(|_| Failure::new(FailureKind::Exit(0), "the trace's output was closed"))
    }
}
