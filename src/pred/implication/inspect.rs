//! Looks inside a column once the solver has met every choice: could one value really have its
//! kind, its shapes, its fun-preds and its identity?
//!
//! An inspection keeps no state. When it needs a verdict or an application that is not yet to
//! hand, it asks for that and starts again afterwards.

use smallvec::SmallVec;

use super::goal::{Claim, Goal, Sought, Verdict};
use super::knowledge::Knowledge;
use super::row::{Finding, Row, Topic};
use super::sat::{Lit, premise};
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Pred, Term, finite_kinds};
use crate::pred::Engine;

/// The longest list whose elements a constructor looks at.
const SHORT_LIST: usize = 64;

/// Why an inspection stopped short.
pub enum Obstacle {
    /// The solver has been given a guess or a clause.
    Revised,
    Goal(Goal),
    Application(Pred, Value),
}

type Inspected<T = ()> = Result<T, Obstacle>;
type Literals = SmallVec<[(Lit, Claim); 4]>;

pub struct Inspection<'a> {
    pub rt: &'a mut Engine,
    pub knowledge: &'a mut Knowledge,
    pub row: &'a mut Row,
    pub column: usize,
}

impl Inspection<'_> {
    pub fn run(&mut self) -> Inspected<Finding> {
        let structures = self.claims(&self.row.columns[self.column].structures);
        self.row.sat.work += structures.len();
        let (funs, shapes): (Literals, Literals) =
            structures.into_iter().partition(|(_, claim)| claim.pred.fun_parts(&self.rt.heap).is_some());

        // Some kinds need a closer look. If any other will do, there is no call to take it.
        let mut special = self.rt.preds.implication.declared_kinds | finite_kinds();
        special = special | if shapes.is_empty() { Kinds::NONE } else { Kinds::of(Kind::List) };
        special = special | if funs.is_empty() { Kinds::NONE } else { Kinds::CALLABLE };
        let kinds = self.row.columns[self.column].kinds;
        let committed = match kinds.iter().next() {
            Some(kind) if kinds.is_within(special) => Some((kind, self.commit_to(kind)?)),
            _ => None,
        };
        let kinds = if committed.is_some() { kinds } else { kinds & !special };
        let mut finding = Finding { kinds, ..Finding::default() };

        let identity = self.row.columns[self.column].identity;
        if let Some((is_value, value)) = identity
            && self.is_spelt_out(is_value)
        {
            let givens = self.claims(&self.row.columns[self.column].tested_givens);
            self.apply_all(is_value, value, givens)?;
            finding.is_applied = self.knowledge.may_apply();
        }
        if finding.is_applied {
            return Ok(finding);
        }
        match committed {
            Some((Kind::List, is_list)) => {
                self.compare_shapes(is_list, &shapes)?;
                finding.elements = self.find_elements(is_list, &shapes, None)?;
            }
            Some((kind, is_kind)) if Kinds::CALLABLE.contains(kind) => self.compare_funs(is_kind, &funs)?,
            Some((kind, is_kind)) => self.leave_a_value(kind, is_kind)?,
            None => {}
        }
        if let Some((is_value, value)) = identity {
            self.bear_out(is_value, value, shapes, funs)?;
        }
        Ok(finding)
    }

    /// Those of these literals that are true, with their claims.
    fn claims(&self, lits: &[Lit]) -> Literals {
        let true_lits = lits.iter().copied().filter(|&lit| self.row.sat.is_true(lit));
        true_lits.filter_map(|lit| Some((lit, self.row.claim_of(lit)?))).collect()
    }

    /// Tells the solver that these true literals cannot all be so.
    fn reject<T>(&mut self, lits: impl IntoIterator<Item = Lit>) -> Inspected<T> {
        self.row.sat.add(lits.into_iter().map(|lit| !lit), 0);
        Err(Obstacle::Revised)
    }

    /// The true literal that gives the column this kind, which unfolds what is declared of it.
    fn commit_to(&mut self, kind: Kind) -> Inspected<Lit> {
        let lit = self.row.variable(self.column, Topic::Kind(kind));
        if self.row.sat.is_true(lit) {
            return Ok(lit);
        }
        self.row.sat.guess(lit);
        Err(Obstacle::Revised)
    }

    fn verdict(&mut self, goal: Goal) -> Inspected<Verdict> {
        self.row.sat.work += goal.claims.len();
        let Some(verdict) = self.knowledge.verdict(self.rt, &goal) else { return Err(Obstacle::Goal(goal)) };
        if let Verdict::Possible(witness) = &verdict {
            self.row.doubts.include(witness.doubts);
        }
        Ok(verdict)
    }

    /// Rejects a finite kind whose every value is ruled out.
    fn leave_a_value(&mut self, kind: Kind, is_kind: Lit) -> Inspected {
        let Some(values) = self.rt.values_of(kind) else { return Ok(()) };
        let is_other = |value| !self.row.variable(self.column, Topic::Pred(self.rt.eq_pred(value)));
        let exclusions: Vec<Lit> = values.into_iter().map(is_other).collect();
        if exclusions.iter().all(|&lit| self.row.sat.is_true(lit)) {
            return self.reject(exclusions.into_iter().chain([is_kind]));
        }
        Ok(())
    }

    /// Rejects a list for a clash among just a few of its shapes, which is quicker to find than one
    /// among all those that a wide union has ruled out.
    fn compare_shapes(&mut self, is_list: Lit, shapes: &[(Lit, Claim)]) -> Inspected {
        let (had, lacked): (Literals, Literals) = shapes.iter().copied().partition(|(_, claim)| claim.holds);
        match had[..] {
            [] => Ok(()),
            [(has, own)] => {
                match lacked.iter().find(|(_, other)| self.rt.glance(own.pred, other.pred) == Some(true)) {
                    Some(&(lacks, _)) => self.reject([has, lacks]),
                    None => Ok(()),
                }
            }
            _ => self.find_elements(is_list, &had, None).map(drop),
        }
    }

    /// Finds a list that meets the claims about shapes, and has the shape `actual` too if that is
    /// given. The literal `subject` says that there must be one.
    fn find_elements(
        &mut self,
        subject: Lit,
        shapes: &[(Lit, Claim)],
        actual: Option<Pred>,
    ) -> Inspected<Option<std::ops::Range<usize>>> {
        let actual = actual.map(|pred| Claim { pred, holds: true });
        let claims = shapes.iter().map(|&(_, claim)| claim).chain(actual).collect();
        match self.verdict(Goal { claims, sought: Sought::Elements })? {
            Verdict::Possible(witness) => Ok(witness.sketches),
            Verdict::Impossible(premises) => {
                let culprits = shapes.iter().enumerate().filter(|&(index, _)| premises & premise(index) != 0);
                self.reject(culprits.map(|(_, &(lit, _))| lit).chain([subject]))
            }
        }
    }

    /// Rejects a callable that has a fun-pred and lacks another which that one implies. Every
    /// callable has `(-> <bottom> <top>)`.
    fn compare_funs(&mut self, is_callable: Lit, funs: &[(Lit, Claim)]) -> Inspected {
        let with = |holds: bool| {
            let claims = funs.iter().filter(|(_, claim)| claim.holds == holds);
            claims.filter_map(|&(lit, claim)| Some((lit, claim.pred.fun_parts(&self.rt.heap)?))).collect()
        };
        let (mut had, lacked): (Vec<_>, Vec<_>) = (with(true), with(false));
        had.push((is_callable, (self.rt.preds.bottom, self.rt.preds.top)));
        self.row.sat.work += had.len() * lacked.len();
        for &(lacks, (passed, expected)) in &lacked {
            for &(has, (args, result)) in &had {
                if self.implies(passed, args)? && self.implies(result, expected)? {
                    return self.reject([has, lacks]);
                }
            }
        }
        Ok(())
    }

    fn implies(&mut self, p: Pred, q: Pred) -> Inspected<bool> {
        match self.rt.glance(p, q) {
            Some(answer) => Ok(answer),
            None => Ok(self.verdict(Goal::counterexample(&self.rt.heap, p, q))?.is_impossible()),
        }
    }

    /// Whether the question itself says of this column that an eq-pred holds, rather than a
    /// declaration or a finite kind.
    fn is_spelt_out(&mut self, is_value: Lit) -> bool {
        if self.row.columns[self.column].spelt_out.is_none() {
            let givens =
                self.row.columns[self.column].givens.iter().filter_map(|&lit| self.row.claim_of(lit));
            let asked = givens.filter(|claim| self.knowledge.may_be_asked(claim)).collect();
            let claims =
                Claim::spread(&self.rt.heap, asked, |term| matches!(term, Term::And(_) | Term::Or(_)));
            self.row.sat.work += claims.len();
            self.row.columns[self.column].spelt_out = Some(claims);
        }
        let spelt_out = self.row.columns[self.column].spelt_out.as_ref();
        spelt_out.zip(self.row.claim_of(is_value)).is_some_and(|(claims, claim)| claims.contains(&claim))
    }

    /// Rejects a value of which one of these claims is false now.
    fn apply_all(&mut self, is_value: Lit, value: Value, claims: Literals) -> Inspected {
        self.row.sat.work += claims.len();
        if !self.knowledge.may_apply() {
            self.row.doubts.is_unapplied |= !claims.is_empty();
            return Ok(());
        }
        for (lit, Claim { pred, holds }) in claims {
            if *self.knowledge.applied.get(&(pred, value)).ok_or(Obstacle::Application(pred, value))? != holds
            {
                return self.reject([is_value, lit]);
            }
        }
        Ok(())
    }

    /// Checks a value that the givens were not applied to. It may yet be marked with anything, so
    /// the value-preds that are claimed of it stand; only what it satisfies already counts.
    fn bear_out(&mut self, is_value: Lit, value: Value, mut shapes: Literals, funs: Literals) -> Inspected {
        let mut denied = self.claims(&self.row.columns[self.column].opaques);
        denied.extend(shapes.iter().chain(&funs).copied());
        denied.retain(|(_, claim)| !claim.holds && self.knowledge.may_be_asked(claim));
        self.apply_all(is_value, value, denied)?;

        if value.kind() != Kind::List || shapes.is_empty() {
            return Ok(());
        }
        if !self.knowledge.may_apply() && value != Value::NIL {
            // A mark could give the list any shape, but never take its own away.
            self.row.doubts.is_unapplied = true;
            shapes.retain(|(_, claim)| !claim.holds);
            if shapes.is_empty() || self.rt.heap.items(value).nth(SHORT_LIST).is_some() {
                return Ok(());
            }
        }
        let elements: Vec<Value> = self.rt.heap.items(value).collect();
        self.row.sat.work += elements.len();
        let elements: Vec<Pred> = elements.into_iter().map(|element| self.rt.eq_pred(element)).collect();
        let actual = self.rt.list_pred(&elements, None);
        self.find_elements(is_value, &shapes, Some(actual)).map(drop)
    }
}
