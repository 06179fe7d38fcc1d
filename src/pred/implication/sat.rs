//! A small clause-learning satisfiability solver that knows nothing of predicates.
//!
//! Its caller hears of every assignment, and answers with the clauses that the literal stands for,
//! so a formula is unfolded only as far as the search goes. The solver guesses only to meet a
//! *choice* whose trigger is true, and leaves every other variable unassigned.

use std::ops::Not;

use smallvec::SmallVec;

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub fn variable(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// The premises that a clause rests on, one bit each. Premises that share a bit stand together.
pub type Premises = u64;

pub fn premise(index: usize) -> Premises {
    1 << (index % Premises::BITS as usize)
}

pub enum Event {
    Assigned(Lit),
    /// Assignments are taken back newest first.
    Retracted(Lit),
    /// A conflict was resolved.
    Learned,
    /// Every choice is met, and every assignment has been reported.
    Complete,
    Refuted(Premises),
}

type ClauseId = u32;

#[derive(Clone)]
struct Clause {
    /// The first two are watched: they turn false only when all the others are.
    lits: SmallVec<[Lit; 4]>,
    premises: Premises,
    /// Where the hunt for a new watch goes on, so that a long clause is swept only once.
    cursor: u32,
}

#[derive(Clone, Default)]
struct Variable {
    value: Option<bool>,
    level: u32,
    reason: Option<ClauseId>,
    /// What an assignment that needed no guess rests on.
    premises: Premises,
    is_in_conflict: bool,
    watchers: [SmallVec<[ClauseId; 4]>; 2],
    choice: Option<(Lit, ClauseId)>,
}

/// The lengths to go back to when a guess is taken back.
#[derive(Clone, Copy)]
struct Guess {
    trail: usize,
    choices_met: usize,
}

#[derive(Clone, Default)]
pub struct Sat {
    variables: Vec<Variable>,
    clauses: Vec<Clause>,
    trail: Vec<Lit>,
    guesses: Vec<Guess>,
    /// How much of the trail has been propagated, and how much has been searched for triggers.
    propagated: usize,
    searched: usize,
    /// The choices that are triggered, with their triggers' places on the trail, and how many are met.
    choices: Vec<(usize, ClauseId)>,
    choices_met: usize,
    /// What the caller has been told, and how much of that still stands.
    reported: Vec<Lit>,
    standing: usize,
    refuted: Option<Premises>,
    literal_count: usize,
    /// The literals looked at since the caller last took this.
    pub work: usize,
}

/// How far into a choice to look for a literal that meets it already.
const LOOK_AHEAD: usize = 64;

impl Sat {
    pub fn new_variable(&mut self) -> Lit {
        self.variables.push(Variable::default());
        Lit(self.variables.len() as u32 * 2 - 1)
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.variables[lit.variable()].value.map(|value| value == lit.is_positive())
    }

    pub fn is_true(&self, lit: Lit) -> bool {
        self.value(lit) == Some(true)
    }

    pub fn trail(&self) -> &[Lit] {
        &self.trail
    }

    pub fn bytes(&self) -> usize {
        self.variables.capacity() * size_of::<Variable>()
            + self.clauses.capacity() * size_of::<Clause>()
            + self.literal_count * size_of::<Lit>()
    }

    /// Adds a clause, whatever the present assignment makes of it.
    pub fn add(&mut self, lits: impl IntoIterator<Item = Lit>, premises: Premises) {
        let id = self.store(lits.into_iter().collect(), premises);
        if self.clauses[id as usize].lits.len() == 1 {
            self.back_to(0);
        }
        let lits = &self.clauses[id as usize].lits;
        let others_are_false = lits.get(1).is_none_or(|&second| self.is_true(!second));
        match lits.first().map(|&first| (first, self.value(first))) {
            None | Some((_, Some(false))) => self.learn_from(id),
            Some((first, None)) if others_are_false => self.assign(first, Some(id)),
            Some(_) => {}
        }
    }

    /// Whenever `trigger` is true, one of `options` must be made true; the earlier ones are tried
    /// first. A variable triggers at most one choice.
    pub fn add_choice(&mut self, trigger: Lit, options: &[Lit], premises: Premises) {
        self.variables[trigger.variable()].choice = Some((trigger, self.clauses.len() as ClauseId));
        self.add(options.iter().copied().chain([!trigger]), premises);
    }

    pub fn guess(&mut self, lit: Lit) {
        self.guesses.push(Guess { trail: self.trail.len(), choices_met: self.choices_met });
        self.assign(lit, None);
    }

    pub fn next_event(&mut self) -> Event {
        loop {
            if let Some(premises) = self.refuted {
                return Event::Refuted(premises);
            }
            if self.reported.len() > self.standing
                && let Some(lit) = self.reported.pop()
            {
                return Event::Retracted(lit);
            }
            if let Some(conflict) = self.propagate() {
                self.learn_from(conflict);
                return Event::Learned;
            }
            if let Some(&lit) = self.trail.get(self.standing) {
                self.reported.push(lit);
                self.standing += 1;
                return Event::Assigned(lit);
            }
            match self.open_option() {
                Some(option) => self.guess(option),
                None => return Event::Complete,
            }
        }
    }

    /// Stores a clause, watching the two literals that are furthest from being false.
    fn store(&mut self, mut lits: SmallVec<[Lit; 4]>, premises: Premises) -> ClauseId {
        let id = self.clauses.len() as ClauseId;
        let falsified_at = |lit: Lit| if self.is_true(!lit) { self.level_of(lit) } else { u32::MAX };
        for watch in 0..lits.len().min(2) {
            let best = (watch..lits.len()).rev().max_by_key(|&index| falsified_at(lits[index]));
            lits[watch..=best.unwrap_or(watch)].rotate_right(1);
        }
        if let [first, second, ..] = lits[..] {
            self.watchers(first).push(id);
            self.watchers(second).push(id);
        }
        self.work += lits.len();
        self.literal_count += lits.len();
        self.clauses.push(Clause { lits, premises, cursor: 2 });
        id
    }

    fn level_of(&self, lit: Lit) -> u32 {
        self.variables[lit.variable()].level
    }

    fn watchers(&mut self, lit: Lit) -> &mut SmallVec<[ClauseId; 4]> {
        &mut self.variables[lit.variable()].watchers[usize::from(lit.is_positive())]
    }

    /// What a clause rests on, together with those of its literals that are false without a guess.
    fn premises_of(&self, id: ClauseId) -> Premises {
        let clause = &self.clauses[id as usize];
        clause.lits.iter().fold(clause.premises, |all, lit| all | self.variables[lit.variable()].premises)
    }

    fn assign(&mut self, lit: Lit, reason: Option<ClauseId>) {
        let level = self.guesses.len() as u32;
        let premises = reason.filter(|_| level == 0).map_or(0, |reason| self.premises_of(reason));
        let variable = &mut self.variables[lit.variable()];
        (variable.value, variable.level) = (Some(lit.is_positive()), level);
        (variable.reason, variable.premises) = (reason, premises);
        self.trail.push(lit);
    }

    fn back_to(&mut self, level: usize) {
        let Some(&guess) = self.guesses.get(level) else { return };
        self.guesses.truncate(level);
        for lit in self.trail.drain(guess.trail..) {
            self.variables[lit.variable()].value = None;
        }
        self.choices.truncate(self.choices.partition_point(|&(place, _)| place < guess.trail));
        self.choices_met = guess.choices_met;
        self.searched = self.searched.min(guess.trail);
        self.propagated = self.propagated.min(guess.trail);
        self.standing = self.standing.min(guess.trail);
    }

    /// Assigns what the clauses force. Gives a clause that has become false, if any has.
    fn propagate(&mut self) -> Option<ClauseId> {
        while let Some(&lit) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut watchers = std::mem::take(self.watchers(!lit));
            self.work += watchers.len();
            let mut conflict = None;
            watchers.retain(|&mut id| {
                if conflict.is_some() {
                    return true;
                }
                let Some(last_hope) = self.move_watch(id, !lit) else { return false };
                match self.value(last_hope) {
                    None => self.assign(last_hope, Some(id)),
                    Some(false) => conflict = Some(id),
                    Some(true) => {}
                }
                true
            });
            *self.watchers(!lit) = watchers;
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Moves a clause's watch off a false literal. If the watch stays, gives the other watched one.
    fn move_watch(&mut self, id: ClauseId, falsified: Lit) -> Option<Lit> {
        let lits = &mut self.clauses[id as usize].lits;
        if lits[0] == falsified {
            lits.swap(0, 1);
        }
        let Clause { lits, cursor, .. } = &self.clauses[id as usize];
        if self.is_true(lits[0]) {
            return Some(lits[0]);
        }
        let mut sweep = (*cursor as usize..lits.len()).chain(2..*cursor as usize).zip(1..);
        let Some((index, looked_at)) = sweep.find(|&(index, _)| !self.is_true(!lits[index])) else {
            self.work += lits.len();
            return Some(lits[0]);
        };
        self.work += looked_at;
        let clause = &mut self.clauses[id as usize];
        clause.lits.swap(1, index);
        clause.cursor = index as u32;
        let watch = clause.lits[1];
        self.watchers(watch).push(id);
        None
    }

    /// An unassigned option of the oldest choice that is not met.
    fn open_option(&mut self) -> Option<Lit> {
        for (place, &lit) in self.trail.iter().enumerate().skip(self.searched) {
            self.work += 1;
            let choice = self.variables[lit.variable()].choice.filter(|&(trigger, _)| trigger == lit);
            self.choices.extend(choice.map(|(_, id)| (place, id)));
        }
        self.searched = self.trail.len();
        while let Some(&(_, id)) = self.choices.get(self.choices_met) {
            self.work += 1;
            let options = self.clauses[id as usize].lits.iter().copied().take(LOOK_AHEAD);
            if !options.clone().any(|option| self.is_true(option)) {
                return options.clone().find(|&option| self.value(option).is_none());
            }
            self.choices_met += 1;
        }
        None
    }

    /// Resolves a false clause until just one of its literals is as recent as the conflict, goes
    /// back to where the others were false already, and there makes that one true.
    fn learn_from(&mut self, conflict: ClauseId) {
        let levels = self.clauses[conflict as usize].lits.iter().map(|&lit| self.level_of(lit));
        let level = levels.max().unwrap_or(0);
        if level == 0 {
            self.refuted = self.refuted.or(Some(self.premises_of(conflict)));
            return;
        }
        let mut learned = SmallVec::<[Lit; 4]>::new();
        let mut visited = Vec::new();
        let (mut clause, mut premises, mut recent, mut place) = (conflict, 0, 0, self.trail.len());
        let culprit = loop {
            premises |= self.premises_of(clause);
            self.work += self.clauses[clause as usize].lits.len();
            for &lit in &self.clauses[clause as usize].lits {
                let variable = &mut self.variables[lit.variable()];
                if variable.level > 0 && !std::mem::replace(&mut variable.is_in_conflict, true) {
                    visited.push(lit);
                    if variable.level == level { recent += 1 } else { learned.push(lit) }
                }
            }
            let is_involved = |lit: &Lit| self.variables[lit.variable()].is_in_conflict;
            place = self.trail[..place].iter().rposition(is_involved).expect("a recent literal remains");
            recent -= 1;
            match self.variables[self.trail[place].variable()].reason {
                Some(reason) if recent > 0 => clause = reason,
                _ => break self.trail[place],
            }
        };
        for lit in visited {
            self.variables[lit.variable()].is_in_conflict = false;
        }
        self.back_to(learned.iter().map(|&lit| self.level_of(lit)).max().unwrap_or(0) as usize);
        learned.push(!culprit);
        let id = self.store(learned, premises);
        self.assign(!culprit, Some(id));
    }
}
