//! Implication by exhaustive search: `p` implies `q` unless some value of some kind could satisfy
//! `p` and not `q`. The search tries every kind, every branch and every length of list that matters.

use super::predicates::{CALLABLE, KINDS, Kind, Pred};
use super::value::Value;
use super::{Eval, Evaluator};

/// Whether an eq-pred is decided by applying predicates to its value, or only by what cannot change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tense {
    Present,
    Lasting,
}

/// A predicate, and whether the value that is sought must satisfy it or must not.
type Demand = (Pred, bool);

impl Evaluator {
    pub(super) fn implies(&mut self, p: &Pred, q: &Pred, tense: Tense) -> Eval<bool> {
        if let (Pred::Eq(only), Tense::Present) = (p, tense) {
            return self.holds(q, only);
        }
        Ok(!self.possible(&[(q.clone(), false), (p.clone(), true)], tense)?)
    }

    pub(super) fn could_hold(&mut self, kind: Kind, pred: &Pred) -> Eval<bool> {
        self.possible_in(kind, vec![(pred.clone(), true)], Tense::Lasting)
    }

    fn possible(&mut self, demands: &[Demand], tense: Tense) -> Eval<bool> {
        let named = KINDS.iter().filter(|(_, kinds)| kinds.len() == 1).map(|(_, kinds)| kinds[0]);
        let kinds = named.chain([Kind::OtherCallable, Kind::Other]);
        let allowed = |kind: &Kind| {
            !demands.iter().any(
                |demand| matches!(demand, (Pred::Kinds(_, kinds), wanted) if kinds.contains(kind) != *wanted),
            )
        };
        self.any(kinds.filter(allowed), |this, kind| this.possible_in(kind, demands.to_vec(), tense))
    }

    fn possible_in(&mut self, kind: Kind, demands: Vec<Demand>, tense: Tense) -> Eval<bool> {
        let declared =
            self.declared(|subject| matches!(subject, Pred::Kinds(_, kinds) if kinds.contains(&kind)));
        self.search(kind, [declared, demands].concat(), Vec::new(), tense)
    }

    fn declared(&self, is_subject: impl Fn(&Pred) -> bool) -> Vec<Demand> {
        let about = self.declarations.iter().filter(|(subject, _)| is_subject(subject));
        about.map(|(_, implied)| (implied.clone(), true)).collect()
    }

    /// Takes `pending` apart into `atoms`, trying each way to meet a demand that leaves a choice.
    fn search(
        &mut self,
        kind: Kind,
        mut pending: Vec<Demand>,
        mut atoms: Vec<Demand>,
        tense: Tense,
    ) -> Eval<bool> {
        while let Some((pred, wanted)) = pending.pop() {
            let mut settled = None;
            match (&pred, wanted) {
                (Pred::Top, _) => settled = Some(true),
                (Pred::Bottom, _) => settled = Some(false),
                (Pred::Kinds(_, kinds), _) => settled = Some(kinds.contains(&kind)),
                (Pred::Eq(only), _) if only.kind() != kind => settled = Some(false),
                (Pred::List(..), _) if kind != Kind::List => settled = Some(false),
                (Pred::Fun(_), _) if !CALLABLE.contains(&kind) => settled = Some(false),
                (Pred::Not(part), _) => pending.push(((**part).clone(), !wanted)),
                (Pred::And(parts), true) | (Pred::Or(parts), false) => {
                    pending.extend(parts.iter().map(|part| (part.clone(), wanted)));
                }
                (Pred::And(parts), false) | (Pred::Or(parts), true) => {
                    return self.any(parts.iter(), |this, part| {
                        let pending = [&pending[..], &[(part.clone(), wanted)]].concat();
                        this.nested(|this| this.search(kind, pending, atoms.clone(), tense))
                    });
                }
                (Pred::Opaque(opaque), _) => {
                    let is_this = |other: &Pred| matches!(other, Pred::Opaque(other) if other.identity == opaque.identity);
                    settled = atoms.iter().find(|(atom, _)| is_this(atom)).map(|&(_, earlier)| earlier);
                    if settled.is_none() {
                        pending.extend(self.declared(|subject| wanted && is_this(subject)));
                        atoms.push((pred.clone(), wanted));
                    }
                }
                (Pred::Eq(_) | Pred::List(..) | Pred::Fun(_), _) => atoms.push((pred.clone(), wanted)),
            }
            if settled == Some(!wanted) {
                return Ok(false);
            }
        }
        self.nested(|this| this.atoms_agree(kind, &atoms, tense))
    }

    fn atoms_agree(&mut self, kind: Kind, atoms: &[Demand], tense: Tense) -> Eval<bool> {
        let eq_values = |sign: bool| {
            atoms.iter().filter_map(move |atom| match atom {
                (Pred::Eq(only), wanted) if *wanted == sign => Some(&**only),
                _ => None,
            })
        };
        let is_excluded = |value: &Value| eq_values(false).any(|other| other.is(value));
        match eq_values(true).next() {
            Some(only) if tense == Tense::Present => {
                return self.all(atoms, |this, (pred, wanted)| Ok(this.holds(pred, only)? == *wanted));
            }
            Some(only) if is_excluded(only) || eq_values(true).any(|other| !other.is(only)) => {
                return Ok(false);
            }
            None if is_excluded(&true.into()) && is_excluded(&false.into()) => return Ok(false),
            _ => {}
        }
        if kind == Kind::List {
            self.some_list_fits(atoms, tense)
        } else {
            self.some_function_fits(atoms, tense)
        }
    }

    /// Fun-preds are related pairwise: contravariant in the arguments, covariant in the result.
    fn some_function_fits(&mut self, atoms: &[Demand], tense: Tense) -> Eval<bool> {
        // Whatever its own fun-pred is, it implies this one.
        let weakest = (Pred::Fun((Pred::Bottom, Pred::Top).into()), true);
        for demanded in atoms.iter().chain([&weakest]) {
            for refused in atoms {
                if let ((Pred::Fun(p), true), (Pred::Fun(q), false)) = (demanded, refused)
                    && self.implies(&q.0, &p.0, tense)?
                    && self.implies(&p.1, &q.1, tense)?
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Past the longest prefix all positions are alike, and each shape needs at most one to refute it.
    fn some_list_fits(&mut self, atoms: &[Demand], tense: Tense) -> Eval<bool> {
        let prefix =
            |(pred, _): &Demand| if let Pred::List(first, _) = pred { Some(first.len()) } else { None };
        let shapes: Vec<Demand> = atoms.iter().filter(|atom| prefix(atom).is_some()).cloned().collect();
        let longest = shapes.iter().filter_map(prefix).max().unwrap_or(0) + shapes.len();
        self.any(0..=longest, |this, length| this.elements_fit(&shapes, vec![Vec::new(); length], tense))
    }

    /// Turns the demands on a list into demands on its `elements`.
    fn elements_fit(
        &mut self,
        shapes: &[Demand],
        mut elements: Vec<Vec<Demand>>,
        tense: Tense,
    ) -> Eval<bool> {
        let [(shape, wanted), others @ ..] = shapes else {
            return self.all(&elements, |this, demands| this.possible(demands, tense));
        };
        match (shape.positions(elements.len()), wanted) {
            (None, true) => Ok(false),
            (None, false) => self.elements_fit(others, elements, tense),
            (Some(preds), true) => {
                elements.iter_mut().zip(preds).for_each(|(demands, pred)| demands.push((pred, true)));
                self.elements_fit(others, elements, tense)
            }
            (Some(preds), false) => self.any(preds.into_iter().enumerate(), |this, (index, pred)| {
                let mut elements = elements.clone();
                elements[index].push((pred, false));
                this.nested(|this| this.elements_fit(others, elements, tense))
            }),
        }
    }
}
