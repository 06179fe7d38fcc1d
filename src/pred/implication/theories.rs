//! For each kind, whether one value could have some structures and lack others.

use super::goal::{Claim, Sought};
use super::inspect::{Inspected, Inspection, Literals, Obstacle, Parts, Reply};
use super::intervals::Interval;
use super::row::Topic;
use super::sat::Lit;
use crate::heap::{Kind, Kinds};
use crate::model::{Pred, Term};

const ANY_VALUE: Sought = Sought::Value(Kinds::ALL);

impl Inspection<'_> {
    /// Finds a value of this kind that meets the claims about structures, or rejects them. The literal
    /// `subject` says that there must be one.
    pub fn find_value(&mut self, kind: Kind, subject: Lit, mut claims: Literals) -> Inspected<Parts> {
        if !claims.is_empty() && matches!(kind, Kind::List | Kind::Dict | Kind::Record) {
            self.compare_in_pairs(&mut claims)?;
        }
        let (had, lacked): (Literals, Literals) = claims.iter().copied().partition(|(_, claim)| claim.holds);
        match kind {
            Kind::List => {
                // A clash among these few is quicker to find than one among all that are lacked.
                if had.len() > 1 {
                    self.require(subject, Sought::Elements, &had)?;
                }
                return self.require(subject, Sought::Elements, &claims);
            }
            Kind::Dict if !claims.is_empty() => {
                let claims = had.into_iter().chain(lacked).collect();
                let as_lists = self.rt.dicts_as_lists(subject, claims).map_err(|_| Obstacle::Limit)?;
                return self.require(subject, Sought::Elements, &as_lists);
            }
            Kind::Record if !had.is_empty() => return self.find_record(subject, had[0], &claims),
            Kind::Integer | Kind::Float => self.find_number(kind, subject, &had, &lacked)?,
            Kind::String => self.find_string(&had, &lacked)?,
            Kind::Cell | Kind::Vector | Kind::Channel => self.find_container(kind, subject, &had, &lacked)?,
            _ if Kinds::CALLABLE.contains(kind) => self.find_callable(subject, &had, &lacked)?,
            _ => self.find_constant(kind, subject)?,
        }
        Ok(None)
    }

    /// Rejects two shapes that plainly clash, and drops each lacked one that a tag rules out anyway.
    fn compare_in_pairs(&mut self, claims: &mut Literals) -> Inspected {
        let Some(&(has, own)) = claims.iter().rev().find(|(_, claim)| claim.holds) else { return Ok(()) };
        for &(lit, other) in claims.iter() {
            let is_clash = match other.holds {
                true => own.pred.differs_in_a_tag(&self.rt.heap, other.pred),
                false => self.rt.implies_syntactically(own.pred, other.pred) == Some(true),
            };
            if is_clash {
                return self.reject([has, lit]);
            }
        }
        claims.retain(|(_, other)| !own.pred.differs_in_a_tag(&self.rt.heap, other.pred));
        Ok(())
    }

    /// A record has one shape, and its fields are a list.
    fn find_record(&mut self, subject: Lit, (has, own): (Lit, Claim), claims: &Literals) -> Inspected<Parts> {
        let parts = |claim: Claim| match *claim.pred.term(&self.rt.heap) {
            Term::Record { shape, fields } => (shape, Claim { pred: fields, ..claim }),
            _ => unreachable!("only record shapes speak of records"),
        };
        let (shape, mut of_fields) = (parts(own).0, Literals::new());
        for &(lit, claim) in claims {
            match parts(claim) {
                (other, fields) if other == shape => of_fields.push((lit, fields)),
                _ if claim.holds => return self.reject([has, lit]),
                _ => {}
            }
        }
        match self.ask(Sought::Elements, &of_fields)? {
            Reply::Found(parts) => Ok(parts),
            Reply::Clash(lits) => self.reject(lits.into_iter().chain([has, subject])),
        }
    }

    /// No eq-pred can use up a range, as each number has any number of marked copies.
    fn find_number(&mut self, kind: Kind, subject: Lit, had: &Literals, lacked: &Literals) -> Inspected {
        let interval =
            |&(lit, claim): &(Lit, Claim)| Some((Interval::of_pred(&self.rt.heap, claim.pred)?.1, lit));
        let [had, lacked] = [had, lacked].map(|claims| Vec::from_iter(claims.iter().filter_map(interval)));
        self.row.sat.work +=
            had.iter().chain(&lacked).map(|(interval, _)| 2 * interval.words()).sum::<usize>();
        let highest_start = had.iter().max_by_key(|(interval, _)| &interval.start);
        let lowest_end = had.iter().min_by_key(|(interval, _)| &interval.end);
        let bounds = highest_start.into_iter().chain(lowest_end);
        let allowed = bounds.clone().fold(Interval::whole(kind), |all, (one, _)| all.meet(one.clone()));
        let (left, cutters) = allowed.without(lacked);
        if left.is_empty() {
            return self.reject(bounds.map(|&(_, lit)| lit).chain(cutters).chain([subject]));
        }
        Ok(())
    }

    /// Equal-preds are interned, so two that differ are of different strings.
    fn find_string(&mut self, had: &Literals, lacked: &Literals) -> Inspected {
        let Some(&(has, own)) = had.first() else { return Ok(()) };
        match had.iter().chain(lacked).find(|(_, other)| (other.pred == own.pred) != other.holds) {
            Some(&(lit, _)) => self.reject([has, lit]),
            None => Ok(()),
        }
    }

    /// The best predicate for a container is the intersection of all that it must imply. It must not
    /// imply any of the others, and for a cell it must have a value.
    fn find_container(&mut self, kind: Kind, subject: Lit, had: &Literals, lacked: &Literals) -> Inspected {
        let had = self.of_parts(had, 0, false);
        if kind == Kind::Cell && !had.is_empty() {
            self.require(subject, ANY_VALUE, &had)?;
        }
        for lacks in self.of_parts(lacked, 0, false) {
            if let Reply::Clash(lits) = self.ask(ANY_VALUE, &[&had[..], &[lacks]].concat())? {
                return self.reject(lits.into_iter().chain([subject, lacks.0]));
            }
        }
        Ok(())
    }

    /// A callable lacks `(-> args result)` if it may refuse something in `args`, or if for something in
    /// `args` it may give a result outside `result`. As a fun-pred's result-pred counts even when its
    /// args-pred is empty, the first such call to consider is one to which all its fun-preds apply.
    fn find_callable(&mut self, subject: Lit, had: &Literals, lacked: &Literals) -> Inspected {
        let (refused, promised) = (self.of_parts(had, 0, true), self.of_parts(had, 1, false));
        'lacked: for lacks in lacked.chunks(1) {
            let mut culprits = vec![subject, lacks[0].0];
            let goals =
                [(self.of_parts(lacks, 0, true), &refused), (self.of_parts(lacks, 1, false), &promised)];
            for (own, others) in goals {
                match self.ask(ANY_VALUE, &[&own[..], others].concat())? {
                    Reply::Found(_) => continue 'lacked,
                    Reply::Clash(lits) => culprits.extend(lits),
                }
            }
            if had.len() > 1 {
                let breaches: Literals = lacks.iter().chain(had).map(|&one| self.breach_of(one)).collect();
                let Reply::Clash(lits) = self.ask(Sought::Elements, &breaches)? else { continue };
                culprits.extend(lits);
            }
            return self.reject(culprits);
        }
        Ok(())
    }

    /// The claim about a call, as the list of its arguments and its result, that it breaks the promise
    /// of a fun-pred that is lacked, or keeps that of one that is had.
    fn breach_of(&mut self, (lit, claim): (Lit, Claim)) -> (Lit, Claim) {
        let (args, result) = claim.pred.fun_parts(&self.rt.heap).expect("only fun-preds speak of callables");
        let wrong_result = self.rt.negation(result);
        (lit, Claim { pred: self.rt.list_pred(&[args, wrong_result], None), holds: !claim.holds })
    }

    /// The same claims, or their opposites, about one part of each predicate.
    fn of_parts(&self, claims: &[(Lit, Claim)], index: usize, is_opposite: bool) -> Literals {
        let heap = &self.rt.heap;
        let part = |pred: Pred| pred.term(heap).parts().nth(index).expect("the structure has this part");
        let about = |claim: Claim| Claim::new(heap, part(claim.pred), claim.holds != is_opposite);
        claims.iter().map(|&(lit, claim)| (lit, about(claim))).collect()
    }

    /// Rejects a finite kind whose every value is ruled out.
    fn find_constant(&mut self, kind: Kind, is_kind: Lit) -> Inspected {
        let Some(values) = self.rt.values_of(kind) else { return Ok(()) };
        let is_other = |value| !self.row.variable(self.column, Topic::Pred(self.rt.eq_pred(value)));
        let exclusions: Vec<Lit> = values.into_iter().map(is_other).collect();
        if exclusions.iter().all(|&lit| self.row.sat.is_true(lit)) {
            return self.reject(exclusions.into_iter().chain([is_kind]));
        }
        Ok(())
    }
}
