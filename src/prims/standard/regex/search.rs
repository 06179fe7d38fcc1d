//! Matching by backtracking over a Thompson automaton, remembering each fork that was tried at each
//! offset. No fork is tried twice at one offset, even across matches, so finding them all takes time
//! linear in the text. The crate's own engines promise that only of one match, and cannot be stopped.

use std::ops::Range;

use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::primitives::StateID;

use crate::heap::{Managed, Tracer};
use crate::model::{Core, Fallible};

/// How many moves of the automaton are charged as one step.
const MOVES_PER_STEP: usize = 8;
const MOVES_PER_CHARGE: usize = 1 << 12;

pub struct Automaton {
    nfa: NFA,
    /// For each state, how many forks come before it.
    fork_numbers: Vec<u32>,
    forks: usize,
}

impl Automaton {
    pub fn new(nfa: NFA) -> Automaton {
        let mut forks = 0;
        let number = |state: &State| {
            let is_fork = matches!(state, State::Union { .. } | State::BinaryUnion { .. });
            forks += u32::from(is_fork);
            forks - u32::from(is_fork)
        };
        let fork_numbers = nfa.states().iter().map(number).collect();
        Automaton { nfa, fork_numbers, forks: forks as usize }
    }

    /// How many groups there are, counting the whole match as the first.
    pub fn groups(&self) -> usize {
        self.nfa.group_info().slot_len() / 2
    }
}

impl Managed for Automaton {
    fn trace(&self, _: &mut Tracer) {}

    fn owned_bytes(&self) -> usize {
        self.nfa.memory_usage() + size_of_val(&*self.fork_numbers)
    }
}

/// What to do when the present path fails.
enum Retreat {
    Try(StateID, usize),
    Restore(usize, Option<usize>),
}

/// The matches in one text. It borrows nothing, so the heap may grow between them.
#[derive(Default)]
pub struct Search {
    /// The match must take all of the text.
    is_whole: bool,
    /// Where the next match may start, and where the last ended.
    next: usize,
    last_end: Option<usize>,
    /// Where each group of the latest match starts and ends.
    slots: Vec<Option<usize>>,
    /// A bit for each fork at each offset from `origin`, as far as the search has come.
    tried: Vec<u64>,
    origin: usize,
    retreats: Vec<Retreat>,
    moves: usize,
}

impl Search {
    pub fn whole() -> Search {
        Search { is_whole: true, ..Search::default() }
    }

    /// The bytes of a group of the latest match, if it took part.
    pub fn group(&self, index: usize) -> Option<Range<usize>> {
        Some(self.slots[2 * index]?..self.slots[2 * index + 1]?)
    }

    /// The next match. An empty one cannot lie where the last ended.
    pub fn next(&mut self, rt: &Core, automaton: &Automaton, text: &str) -> Fallible<Option<Range<usize>>> {
        let last_start =
            if self.is_whole || automaton.nfa.is_always_start_anchored() { 0 } else { text.len() };
        self.slots.clear();
        self.slots.resize(2 * automaton.groups(), None);
        self.moves += self.slots.len();
        let mut found = None;
        for start in (self.next..=last_start).filter(|&start| text.is_char_boundary(start)) {
            if (start - self.origin) * automaton.forks >= self.tried.len() * 64 {
                self.tried.clear();
                self.origin = start;
            }
            if let Some(end) = self.attempt(rt, automaton, text.as_bytes(), start)? {
                self.forget(automaton, end);
                (self.next, self.last_end) = (end + usize::from(start == end), Some(end));
                found = Some(start..end);
                break;
            }
        }
        self.settle(rt).map(|()| found)
    }

    /// Where the preferred match from `start` ends. If there is none, the slots are as they were.
    fn attempt(
        &mut self,
        rt: &Core,
        automaton: &Automaton,
        text: &[u8],
        start: usize,
    ) -> Fallible<Option<usize>> {
        let nfa = &automaton.nfa;
        let (mut state, mut at) = (nfa.start_anchored(), start);
        self.retreats.clear();
        loop {
            self.moves += 1;
            if self.moves >= MOVES_PER_CHARGE {
                self.settle(rt)?;
            }
            let (next, length) = match nfa.state(state) {
                State::ByteRange { trans } => (trans.matches(text, at).then_some(trans.next), 1),
                State::Sparse(sparse) => (sparse.matches(text, at), 1),
                State::Dense(dense) => (dense.matches(text, at), 1),
                &State::Look { look, next } => {
                    (nfa.look_matcher().matches(look, text, at).then_some(next), 0)
                }
                &State::BinaryUnion { alt1, alt2 } => {
                    (self.fork(rt, automaton, state, &[alt1, alt2], at)?, 0)
                }
                State::Union { alternates } => (self.fork(rt, automaton, state, alternates, at)?, 0),
                &State::Capture { next, slot, .. } => {
                    self.retreats.push(Retreat::Restore(slot.as_usize(), self.slots[slot].replace(at)));
                    (Some(next), 0)
                }
                State::Match { .. } if self.is_whole && at < text.len() => (None, 0),
                State::Match { .. } if self.last_end == Some(at) => (None, 0),
                State::Match { .. } => return Ok(Some(at)),
                State::Fail => (None, 0),
            };
            let Some(place) = next.map(|next| (next, at + length)).or_else(|| self.retreat()) else {
                return Ok(None);
            };
            (state, at) = place;
        }
    }

    /// The first way on from a fork, unless it has been tried here. The others are left for later.
    #[inline]
    fn fork(
        &mut self,
        rt: &Core,
        automaton: &Automaton,
        state: StateID,
        ways: &[StateID],
        at: usize,
    ) -> Fallible<Option<StateID>> {
        let bit = (at - self.origin) * automaton.forks + automaton.fork_numbers[state] as usize;
        if bit / 64 >= self.tried.len() {
            rt.reserve(bit / 8)?;
            self.moves += (bit / 64 - self.tried.len()) / 8;
            self.tried.resize(bit / 64 + 8, 0);
        }
        let (word, mask) = (&mut self.tried[bit / 64], 1 << (bit % 64));
        let Some((&first, others)) = ways.split_first().filter(|_| *word & mask == 0) else {
            return Ok(None);
        };
        *word |= mask;
        self.moves += others.len();
        self.retreats.extend(others.iter().rev().map(|&way| Retreat::Try(way, at)));
        Ok(Some(first))
    }

    #[inline]
    fn retreat(&mut self) -> Option<(StateID, usize)> {
        loop {
            match self.retreats.pop()? {
                Retreat::Try(state, at) => return Some((state, at)),
                Retreat::Restore(slot, earlier) => self.slots[slot] = earlier,
            }
        }
    }

    /// The forks tried where a match ends did not all fail, and the next match may need them.
    fn forget(&mut self, automaton: &Automaton, end: usize) {
        let first = (end - self.origin) * automaton.forks;
        self.moves += automaton.forks / 8;
        for bit in first..(first + automaton.forks).min(self.tried.len() * 64) {
            self.tried[bit / 64] &= !(1 << (bit % 64));
        }
    }

    fn settle(&mut self, rt: &Core) -> Fallible<()> {
        rt.reserve(size_of_val(&*self.tried) + size_of_val(&*self.retreats))?;
        rt.meter.charge(std::mem::take(&mut self.moves) / MOVES_PER_STEP)
    }
}
