//! Looks inside a column once the solver has met every choice: could one value really have its
//! kind, its structure and its identity? In the terms of SMT, this is the theory solver.
//!
//! Take "does `(list-pred <number>)` imply `(or-pred (list-pred <integer>) (list-pred <float>))`?".
//! To the solver the three shapes are unrelated atoms, so it makes the first true and the others
//! false. The inspection sees that the column must be a list, and asks a smaller goal: a row of one
//! element that is a number, no integer and no float. That is impossible, so the inspection gives
//! the solver a clause against the three literals together. No other assignment is left, and the
//! answer is yes.
//!
//! An inspection keeps no state. When it needs a decision or an application that is not yet to
//! hand, it asks for that and starts again afterwards. [`super::theories`] has the rule for each kind.

use std::ops::Range;

use smallvec::SmallVec;

use super::goal::{Claim, Decision, Goal, Sought};
use super::knowledge::Knowledge;
use super::row::{Finding, Row, Topic, Variants};
use super::sat::{Lit, premise};
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Dict, Fallible, Field, Pred, Term, finite_kinds};
use crate::pred::Engine;

/// The most parts of an eq-pred's value that a constructor looks at.
const FEW_PARTS: usize = 64;

/// Why an inspection stopped short.
pub enum Obstacle {
    /// The solver has been given a guess or a clause.
    Revised,
    Goal(Goal),
    Application(Pred, Value),
    /// The run has met a limit.
    Limit,
}

pub type Inspected<T = ()> = Result<T, Obstacle>;
/// Claims, each with the true literal that is the reason for it.
pub type Literals = SmallVec<[(Lit, Claim); 4]>;
/// The places of the witnesses of a value's parts, if they are recorded.
pub type Parts = Option<Range<usize>>;

/// What a smaller goal came to.
pub enum Reply {
    Found(Parts),
    /// These literals cannot all be true.
    Clash(Vec<Lit>),
}

pub struct Inspection<'a> {
    pub rt: &'a mut Engine,
    pub knowledge: &'a mut Knowledge,
    pub row: &'a mut Row,
    pub column: usize,
}

impl Inspection<'_> {
    pub fn run(&mut self) -> Inspected<Finding> {
        self.consult_unions()?;
        let mut structures = self.claims(&self.row.columns[self.column].structures);
        self.row.sat.work += structures.len();
        let kinds_of = |rt: &Engine, claim: &Claim| claim.pred.term(&rt.heap).structured_kinds();

        // Some kinds need a closer look. If any other will do, there is no call to take it.
        let special = (structures.iter().map(|(_, claim)| kinds_of(self.rt, claim)))
            .fold(self.rt.declared_kinds() | finite_kinds(), |all, kinds| all | kinds);
        let kinds = self.row.columns[self.column].kinds;
        let committed = match kinds.iter().next() {
            Some(kind) if kinds.is_within(special) => Some((kind, self.commit_to(kind)?)),
            _ => None,
        };
        let kinds = if committed.is_some() { kinds } else { kinds & !special };
        let mut finding = Finding { kinds, ..Finding::default() };
        structures.retain(|(_, claim)| !(kinds_of(self.rt, claim) & kinds).is_empty());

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
        if let Some((kind, is_kind)) = committed {
            finding.parts = self.find_value(kind, is_kind, structures.clone())?;
        }
        if let Some((is_value, value)) = identity {
            self.bear_out(is_value, value, structures)?;
        }
        Ok(finding)
    }

    /// Unfolds as much of each wide union as matters: if the column has a tag, only the variants that
    /// could go with it. Those that hold come first, as choosing a variant gives the column a tag.
    fn consult_unions(&mut self) -> Inspected {
        let mut unions = self.claims(&self.row.columns[self.column].unions);
        unions.sort_by_key(|(_, claim)| !claim.holds);
        for (lit, claim) in unions {
            let Some(index) = self.rt.union_index(claim.pred) else { continue };
            let column = &self.row.columns[self.column];
            let tag_of = |&lit: &Lit| Some((lit, index.tag_of(&self.rt.heap, self.row.claim_of(lit)?.pred)?));
            let tag = column.tagged.iter().filter_map(tag_of).min_by_key(|(_, keys)| keys.count());
            self.row.sat.work += 1 + column.tagged.len();
            let variants = match tag {
                Some((_, keys)) => self.row.variants_tagged(keys),
                None if !claim.holds
                    && (self.row.columns[self.column].kinds & index.tagged_kinds()).is_empty() =>
                {
                    Variants::Untagged
                }
                None => Variants::All,
            };
            let reason = tag.map(|(lit, _)| !lit);
            let unfolding = self.row.variable(self.column, Topic::Variants(claim, variants));
            if !self.row.sat.is_true(unfolding) {
                self.screen_columns()?;
                self.row.sat.add([unfolding, !lit].into_iter().chain(reason), 0);
                return Err(Obstacle::Revised);
            }
        }
        Ok(())
    }

    /// Asks of each element alone whether it is possible, before a wide union is unfolded in this row.
    /// The answer serves every row that has such an element, and a recursive one meets its hypothesis.
    fn screen_columns(&mut self) -> Inspected {
        while let Some(&column) = self.row.unscreened.last() {
            let (givens, doubts) = (self.claims(&self.row.columns[column].givens), self.row.doubts);
            self.row.sat.work += self.row.columns[column].givens.len();
            if let Reply::Clash(lits) = self.ask(Sought::Value(Kinds::ALL), &givens)? {
                return self.reject(lits);
            }
            // Nothing rests on a yes, as the column is still to be inspected.
            self.row.doubts = doubts;
            self.row.unscreened.pop();
            self.row.columns[column].is_screened = true;
        }
        Ok(())
    }

    /// Those of these literals that are true, with their claims.
    fn claims(&self, lits: &[Lit]) -> Literals {
        let true_lits = lits.iter().copied().filter(|&lit| self.row.sat.is_true(lit));
        true_lits.filter_map(|lit| Some((lit, self.row.claim_of(lit)?))).collect()
    }

    /// Tells the solver that these true literals cannot all be so.
    pub fn reject<T>(&mut self, lits: impl IntoIterator<Item = Lit>) -> Inspected<T> {
        let mut clause: SmallVec<[Lit; 8]> = lits.into_iter().map(|lit| !lit).collect();
        clause.sort_unstable();
        clause.dedup();
        self.row.sat.add(clause, 0);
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

    /// Whether something could meet all these claims.
    pub fn ask(&mut self, sought: Sought, claims: &[(Lit, Claim)]) -> Inspected<Reply> {
        self.row.sat.work += claims.len();
        let goal = Goal { claims: claims.iter().map(|&(_, claim)| claim).collect(), sought };
        match self.knowledge.decision(self.rt, &goal).ok_or(Obstacle::Goal(goal))? {
            Decision::Possible(solution) => {
                self.row.doubts.include(solution.doubts);
                Ok(Reply::Found(solution.witnesses))
            }
            Decision::Impossible(refutation) => {
                self.row.hypothesis = self.row.hypothesis.min(refutation.hypothesis);
                let used =
                    claims.iter().enumerate().filter(|&(index, _)| refutation.premises & premise(index) != 0);
                Ok(Reply::Clash(used.map(|(_, &(lit, _))| lit).collect()))
            }
        }
    }

    /// The same, where the literal `subject` says that there must be such a thing.
    pub fn require(&mut self, subject: Lit, sought: Sought, claims: &[(Lit, Claim)]) -> Inspected<Parts> {
        match self.ask(sought, claims)? {
            Reply::Found(parts) => Ok(parts),
            Reply::Clash(lits) => self.reject(lits.into_iter().chain([subject])),
        }
    }

    /// Whether the question itself says of this column that an eq-pred holds, rather than a
    /// declaration or a finite kind.
    fn is_spelt_out(&mut self, is_value: Lit) -> bool {
        if self.row.columns[self.column].spelt_out.is_none() {
            let givens =
                self.row.columns[self.column].givens.iter().filter_map(|&lit| self.row.claim_of(lit));
            let asked = givens.filter(|claim| self.knowledge.may_be_asked(claim)).collect();
            let is_connective =
                |term: &Term| matches!(term, Term::And(_) | Term::Or(_) | Term::Recursive { .. });
            let (claims, looked_at) = Claim::spread(&self.rt.heap, asked, is_connective);
            self.row.sat.work += looked_at;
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
    fn bear_out(&mut self, is_value: Lit, value: Value, mut structures: Literals) -> Inspected {
        let mut denied = self.claims(&self.row.columns[self.column].opaques);
        denied.extend(structures.iter().copied());
        denied.retain(|(_, claim)| !claim.holds && self.knowledge.may_be_asked(claim));
        self.apply_all(is_value, value, denied)?;

        if structures.is_empty() || value.is_in(Kinds::CALLABLE) {
            return Ok(());
        }
        let is_plain_number = value.is_in(Kinds::NUMBER) && self.rt.heap.plain(value) == value;
        let mut most_parts = usize::MAX;
        if !self.knowledge.may_apply() && value != Value::NIL && !is_plain_number {
            // A mark could give the value any shape, but never take its own away.
            self.row.doubts.is_unapplied = true;
            structures.retain(|(_, claim)| !claim.holds);
            most_parts = FEW_PARTS;
        }
        if !structures.is_empty()
            && let Some(pred) = self.rt.shape_of(value, most_parts).map_err(|_| Obstacle::Limit)?
        {
            self.row.sat.work += pred.term(&self.rt.heap).parts().size_hint().0;
            structures.push((is_value, Claim { pred, holds: true }));
            self.find_value(value.kind(), is_value, structures)?;
        }
        Ok(())
    }
}

impl Engine {
    /// The narrowest shape of `value`, with an eq-pred for each part, unless it has too many.
    fn shape_of(&mut self, value: Value, most_parts: usize) -> Fallible<Option<Pred>> {
        let parts: Vec<Value> = match value.kind() {
            Kind::List => self.heap.items(value).take(most_parts.saturating_add(1)).collect(),
            Kind::Record if value.field_count() <= most_parts => self.heap.fields(value)[1..].to_vec(),
            Kind::Dict if Dict::known(value).size(&self.heap) <= most_parts => {
                return self.shape_of_dict(value, |rt, part| Ok(rt.eq_pred(part))).map(Some);
            }
            Kind::Integer | Kind::Float | Kind::String => return self.equal_pred(value).map(Some),
            Kind::Cell | Kind::Vector | Kind::Channel => {
                return Ok(Some(self.content_pred(self.own_pred(value))));
            }
            _ => return Ok(None),
        };
        if parts.len() > most_parts {
            return Ok(None);
        }
        let parts: Vec<Pred> = parts.into_iter().map(|part| self.eq_pred(part)).collect();
        Ok(Some(match value.kind() {
            Kind::List => self.list_pred(&parts, None),
            _ => self.record_pred(self.heap.field(value, 0), &parts),
        }))
    }

    /// What an equal-pred of anything but a number or a string comes to, one level down.
    pub(super) fn unfold_constant(&mut self, value: Value) -> Fallible<Pred> {
        match value.kind() {
            Kind::List => {
                let elements: Vec<Value> = self.heap.items(value).collect();
                let items: Fallible<Vec<Pred>> =
                    elements.into_iter().map(|part| self.equal_pred(part)).collect();
                Ok(self.list_pred(&items?, None))
            }
            Kind::Dict => self.shape_of_dict(value, Engine::equal_pred),
            _ => Ok(self.eq_pred(value)),
        }
    }

    fn shape_of_dict(
        &mut self,
        dict: Value,
        pred_of: fn(&mut Engine, Value) -> Fallible<Pred>,
    ) -> Fallible<Pred> {
        let fields = Dict::known(dict).entries(&self.heap).map(|entry| {
            Ok(Field {
                key: self.equal_pred(entry.key)?,
                pred: pred_of(self, entry.value)?,
                is_optional: false,
            })
        });
        let fields = fields.collect::<Fallible<_>>()?;
        Ok(self.dict_pred(fields, self.preds.top, self.preds.bottom))
    }
}
