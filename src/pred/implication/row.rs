//! A row is a fixed number of unknown values, its columns, and what is claimed about them: one
//! value for a plain goal, or the elements of a list of one length.
//!
//! Each claim about a column is a literal of the solver. When one is first made true, this file
//! gives the solver the clauses that it stands for. It also keeps each column to one kind and one
//! identity. What lies inside a column's value is for `inspect`.
//!
//! For "does `(and-pred a (or-pred <integer> b))` imply `c`?", where `b` is a sub-pred of `c`, the row
//! has one column, and starts with the two clauses `and` and `¬c`. Making `and` true unfolds it to
//! `¬and ∨ a` and `¬and ∨ or`, and making `or` true to the choice `¬or ∨ <integer> ∨ b`. The solver
//! guesses `<integer>`, which narrows the column's kinds, and nothing clashes: an integer marked `a`
//! is a counterexample. The declaration `¬b ∨ c` was never needed, and so never unfolded.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::goal::{Claim, Doubts, Hypothesis};
use super::sat::{Lit, Premises, Sat};
use crate::heap::{Heap, Kind, Kinds, Value};
use crate::model::{Keys, Pred, Term, WIDE_UNION};
use crate::pred::Engine;

/// The work of making a variable, in the solver's unit of one literal looked at.
pub const VARIABLE_WORK: usize = 8;

/// What a variable says of its column.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Topic {
    Pred(Pred),
    Kind(Kind),
    /// That a claim about a wide union is true of just these variants. It is never denied.
    Variants(Claim, Variants),
    /// Nothing: it only triggers a choice that is always to be met.
    Nothing,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variants {
    All,
    /// Those that could go with the row's tag of this number, and those with none.
    Tagged(usize),
    Untagged,
}

#[derive(Clone)]
struct Meaning {
    column: usize,
    topic: Topic,
    /// Whether the solver has the clauses for the negative literal, and for the positive one.
    is_unfolded: [bool; 2],
    /// Whether the negative literal can be ignored, since no clause of the goal asks for it. It is then
    /// true only once the positive one has been refuted, as nearly all of a wide union's variants may be.
    is_denial_idle: bool,
}

/// A true literal that left a column fewer kinds.
#[derive(Clone, Copy)]
struct Narrowing {
    lit: Lit,
    allowed: Kinds,
    before: Kinds,
}

/// One unknown value. The lists of true literals are stacks, in the order of the solver's trail.
#[derive(Clone, Default)]
pub struct Column {
    pub kinds: Kinds,
    narrowings: SmallVec<[Narrowing; 2]>,
    /// The eq-pred that holds of it, and that one's value.
    pub identity: Option<(Lit, Value)>,
    /// The true literals about value-preds.
    pub opaques: SmallVec<[Lit; 4]>,
    /// The true literals about what `Term::structured_kinds` lists.
    pub structures: SmallVec<[Lit; 4]>,
    /// The true literals about wide unions, which `inspect` unfolds.
    pub unions: SmallVec<[Lit; 4]>,
    /// The true literals that give it a tag.
    pub tagged: SmallVec<[Lit; 4]>,
    /// The literals that the goal itself speaks of, true or not.
    pub givens: SmallVec<[Lit; 4]>,
    /// Those of them that kind and identity do not decide.
    pub tested_givens: SmallVec<[Lit; 4]>,
    /// What the givens spell out through `and`, `or` and `not` alone.
    pub spelt_out: Option<FxHashSet<Claim>>,
    pub is_inspected: bool,
    pub is_screened: bool,
    pub finding: Finding,
}

/// What inspecting a column came to.
#[derive(Clone, Default)]
pub struct Finding {
    pub kinds: Kinds,
    /// Whether the givens were applied to its value and bore it out.
    pub is_applied: bool,
    /// The witnesses of its parts, if its shape matters and is not circular.
    pub parts: Option<Range<usize>>,
}

#[derive(Clone)]
pub struct Row {
    pub sat: Sat,
    pub columns: Vec<Column>,
    /// The columns that have changed since they were last inspected.
    pub uninspected: Vec<usize>,
    /// Likewise for `Inspection::screen_columns`. Only the elements of a list are screened.
    pub unscreened: Vec<usize>,
    pub doubts: Doubts,
    /// What its clauses assume.
    pub hypothesis: Hypothesis,
    variables: FxHashMap<(usize, Topic), Lit>,
    meanings: Vec<Meaning>,
    tags: Vec<Keys>,
    tag_numbers: FxHashMap<Keys, usize>,
}

impl Row {
    pub fn new(width: usize, kinds: Kinds) -> Row {
        Row {
            sat: Sat::default(),
            columns: vec![Column { kinds, ..Column::default() }; width],
            uninspected: (0..width).rev().collect(),
            unscreened: Vec::new(),
            doubts: Doubts::default(),
            hypothesis: Hypothesis::NONE,
            variables: FxHashMap::default(),
            meanings: Vec::new(),
            tags: Vec::new(),
            tag_numbers: FxHashMap::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        let variable = size_of::<Meaning>() + size_of::<((usize, Topic), Lit)>();
        self.sat.bytes() + size_of_val(&self.columns[..]) + self.meanings.capacity() * variable
    }

    /// Every predicate that a variable speaks of.
    pub fn preds(&self) -> impl Iterator<Item = Pred> {
        self.meanings.iter().filter_map(|meaning| match meaning.topic {
            Topic::Pred(pred) => Some(pred),
            _ => None,
        })
    }

    fn new_variable(&mut self, column: usize, topic: Topic) -> Lit {
        self.sat.work += VARIABLE_WORK;
        self.meanings.push(Meaning { column, topic, is_unfolded: [false; 2], is_denial_idle: false });
        self.sat.new_variable()
    }

    pub fn variable(&mut self, column: usize, topic: Topic) -> Lit {
        if let Some(&lit) = self.variables.get(&(column, topic)) {
            return lit;
        }
        let lit = self.new_variable(column, topic);
        self.variables.insert((column, topic), lit);
        lit
    }

    /// The literal for a claim that a clause is about to ask for.
    fn literal(&mut self, heap: &Heap, column: usize, pred: Pred, holds: bool) -> Lit {
        let (claim, count) = (Claim::new(heap, pred, holds), self.meanings.len());
        let topic = Topic::Pred(claim.pred);
        let lit = self.variable(column, topic);
        let is_idle = &mut self.meanings[lit.variable()].is_denial_idle;
        if claim.holds {
            // Nothing but its one variable keeps an atom from being both true and false.
            let is_atom = matches!(claim.pred.term(heap), Term::Eq(_) | Term::Opaque { .. });
            *is_idle |= lit.variable() == count && !is_atom;
            return lit;
        }
        if !*is_idle || !self.sat.is_true(!lit) {
            *is_idle = false;
            return !lit;
        }
        // Its denial has been passed over, so a new variable must take its place.
        let successor = self.new_variable(column, topic);
        self.variables.insert((column, topic), successor);
        self.sat.add([!lit, successor], 0);
        !successor
    }

    pub fn variants_tagged(&mut self, tag: &Keys) -> Variants {
        Variants::Tagged(*self.tag_numbers.entry(tag.clone()).or_insert_with(|| {
            self.tags.push(tag.clone());
            self.tags.len() - 1
        }))
    }

    pub fn is_idle(&self, lit: Lit) -> bool {
        !lit.is_positive() && self.meanings[lit.variable()].is_denial_idle
    }

    pub fn column_of(&self, lit: Lit) -> usize {
        self.meanings[lit.variable()].column
    }

    pub fn claim_of(&self, lit: Lit) -> Option<Claim> {
        match self.meanings[lit.variable()].topic {
            Topic::Pred(pred) => Some(Claim { pred, holds: lit.is_positive() }),
            _ => None,
        }
    }

    /// Requires at least one of these claims, each about its column, to be true.
    pub fn require_any(
        &mut self,
        rt: &mut Engine,
        claims: impl IntoIterator<Item = (usize, Claim)>,
        premises: Premises,
    ) {
        let mut options = SmallVec::<[Lit; 4]>::new();
        for (column, Claim { pred, holds }) in claims {
            let summary = *rt.summary(pred);
            if !summary.side(holds).at_most.is_empty() {
                let lit = self.literal(&rt.heap, column, pred, holds);
                self.columns[column].givens.push(lit);
                self.columns[column].tested_givens.extend((!summary.is_transparent).then_some(lit));
                options.push(lit);
            }
        }
        if options.len() < 2 {
            return self.sat.add(options, premises);
        }
        let always = self.new_variable(0, Topic::Nothing);
        self.sat.add([always], 0);
        self.sat.add_choice(always, &options, premises);
    }

    pub fn on_assigned(&mut self, rt: &mut Engine, lit: Lit) {
        let Meaning { column, topic, .. } = self.meanings[lit.variable()];
        let allowed = match topic {
            _ if self.is_idle(lit) => return,
            Topic::Nothing => return,
            Topic::Variants(..) => Kinds::ALL,
            Topic::Kind(kind) if lit.is_positive() => Kinds::of(kind),
            Topic::Kind(kind) => !Kinds::of(kind),
            Topic::Pred(pred) => rt.summary(pred).side(lit.is_positive()).at_most,
        };
        self.touch(column);
        if !self.narrow(column, lit, allowed) {
            return;
        }
        if let Topic::Pred(pred) = topic {
            let lists = &mut self.columns[column];
            lists.tagged.extend((lit.is_positive() && !pred.tags(&rt.heap).is_empty()).then_some(lit));
            match *pred.term(&rt.heap) {
                Term::Eq(value) if lit.is_positive() => return self.identify(column, lit, value),
                Term::Or(ref variants) if variants.len() >= WIDE_UNION => return lists.unions.push(lit),
                Term::Opaque { .. } => lists.opaques.push(lit),
                Term::Recursive { body: None, .. } => self.doubts.is_untied = true,
                ref term if !term.structured_kinds().is_empty() => return lists.structures.push(lit),
                _ => {}
            }
        }
        let is_unfolded = &mut self.meanings[lit.variable()].is_unfolded[usize::from(lit.is_positive())];
        if !std::mem::replace(is_unfolded, true) {
            self.unfold(rt, column, topic, lit);
        }
    }

    pub fn on_retracted(&mut self, lit: Lit) {
        let index = self.column_of(lit);
        self.touch(index);
        let column = &mut self.columns[index];
        if let Some(last) = column.narrowings.last().filter(|last| last.lit == lit) {
            column.kinds = last.before;
            column.narrowings.pop();
        }
        column.identity.take_if(|(identity, _)| *identity == lit);
        for stack in [&mut column.opaques, &mut column.structures, &mut column.unions, &mut column.tagged] {
            if stack.last() == Some(&lit) {
                stack.pop();
            }
        }
    }

    fn touch(&mut self, column: usize) {
        if std::mem::take(&mut self.columns[column].is_inspected) {
            self.uninspected.push(column);
        }
        if std::mem::take(&mut self.columns[column].is_screened) {
            self.unscreened.push(column);
        }
    }

    /// Keeps a column to the kinds that a literal allows. If none is left, tells the solver why.
    fn narrow(&mut self, index: usize, lit: Lit, allowed: Kinds) -> bool {
        let column = &mut self.columns[index];
        let before = column.kinds;
        if (before & allowed).is_empty() {
            let earlier = &column.narrowings[..];
            let clash = earlier.iter().find(|narrowing| (narrowing.allowed & allowed).is_empty());
            let culprits = if allowed.is_empty() { &[] } else { clash.map_or(earlier, std::slice::from_ref) };
            self.sat.add(culprits.iter().map(|narrowing| !narrowing.lit).chain([!lit]), 0);
            return false;
        }
        if !before.is_within(allowed) {
            column.narrowings.push(Narrowing { lit, allowed, before });
            column.kinds = before & allowed;
        }
        true
    }

    /// Makes a column the value of one eq-pred, and so of no other.
    fn identify(&mut self, index: usize, lit: Lit, value: Value) {
        let column = &mut self.columns[index];
        if let Some((other, _)) = column.identity {
            return self.sat.add([!lit, !other], 0);
        }
        column.identity = Some((lit, value));
    }

    /// Gives the solver the clauses that say what follows from a literal.
    fn unfold(&mut self, rt: &mut Engine, column: usize, topic: Topic, lit: Lit) {
        let holds = lit.is_positive();
        match topic {
            Topic::Pred(pred) => match (pred.term(&rt.heap), holds) {
                (Term::And(parts), true) | (Term::Or(parts), false) => {
                    self.entail(&rt.heap, column, lit, parts, holds);
                }
                (Term::And(parts), false) | (Term::Or(parts), true) => {
                    self.offer(&rt.heap, column, lit, parts, holds)
                }
                (Term::Opaque { .. }, true) => {
                    self.entail(&rt.heap, column, lit, rt.declared_implications(pred), true);
                }
                (&Term::Recursive { body: Some(body), .. }, _) => {
                    self.entail(&rt.heap, column, lit, &[body], holds)
                }
                (&Term::Equal(value), _) => match rt.unfold_constant(value) {
                    Ok(shape) => self.entail(&rt.heap, column, lit, &[shape], holds),
                    Err(_) => self.doubts.is_unfinished = true,
                },
                _ => {}
            },
            Topic::Variants(claim, which) if holds => match rt.variants(claim.pred, which, &self.tags) {
                variants if claim.holds => self.offer(&rt.heap, column, lit, &variants, true),
                variants => self.entail(&rt.heap, column, lit, &variants, false),
            },
            Topic::Kind(kind) if holds => {
                let declared: Vec<Pred> = rt.declared_of_kind(kind).collect();
                self.entail(&rt.heap, column, lit, &declared, true);
            }
            Topic::Variants(..) | Topic::Kind(_) | Topic::Nothing => {}
        }
    }

    fn entail(&mut self, heap: &Heap, column: usize, trigger: Lit, parts: &[Pred], holds: bool) {
        for &part in parts {
            let consequence = self.literal(heap, column, part, holds);
            self.sat.add([!trigger, consequence], 0);
        }
    }

    /// Makes `trigger` a choice among its parts. Eq-preds come last, since they may need applying.
    fn offer(&mut self, heap: &Heap, column: usize, trigger: Lit, parts: &[Pred], holds: bool) {
        let (mut options, mut identities) = (Vec::new(), Vec::new());
        for &part in parts {
            let lit = self.literal(heap, column, part, holds);
            let claim = self.claim_of(lit).filter(|claim| claim.holds);
            let is_identity = claim.is_some_and(|claim| matches!(claim.pred.term(heap), Term::Eq(_)));
            if is_identity { identities.push(lit) } else { options.push(lit) }
        }
        options.append(&mut identities);
        self.sat.add_choice(trigger, &options, 0);
    }
}

impl Engine {
    fn variants(&mut self, union: Pred, which: Variants, tags: &[Keys]) -> Vec<Pred> {
        let index = self.union_index(union);
        let Term::Or(all) = union.term(&self.heap) else { unreachable!("only unions have variants") };
        let candidates = match (index, which) {
            (Some(index), Variants::Tagged(number)) => index.candidates(Some(&tags[number]), all.len()),
            (Some(index), Variants::Untagged) => index.candidates(None, all.len()),
            _ => return all.to_vec(),
        };
        candidates.into_iter().map(|at| all[at]).collect()
    }
}
