//! Implication by exhaustive search: `p` implies `q` unless some value of some kind could satisfy
//! `p` and not `q`. The search tries every kind, every branch and every length of list that matters.

use std::rc::Rc;

use super::predicates::{CALLABLE, KINDS, Kind, Pred};
use super::shapes::{Shape, mentions};
use super::value::Value;
use super::{Eval, Evaluator};

/// Whether an eq-pred is decided by applying predicates to its value, or only by what cannot change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tense {
    Present,
    Lasting,
}

/// A predicate, and whether the value that is sought must satisfy it or must not.
pub type Demand = (Pred, bool);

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

    pub(super) fn possible(&mut self, demands: &[Demand], tense: Tense) -> Eval<bool> {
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
                (Pred::Data(shape), _) if !shape.admits(kind) => settled = Some(false),
                (Pred::Data(shape), _) => match shape.meaning() {
                    Some(meaning) => pending.push((meaning, wanted)),
                    None => {
                        let is_this =
                            |other: &Pred| matches!(other, Pred::Data(other) if Rc::ptr_eq(other, shape));
                        settled = atoms.iter().find(|(atom, _)| is_this(atom)).map(|&(_, earlier)| earlier);
                        atoms.push((pred.clone(), wanted));
                    }
                },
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
        // A smallest value that meets some demands holds no other that does.
        let demands = recursive_demands(atoms);
        if !demands.is_empty() && self.searching.contains(&demands) {
            return Ok(false);
        }
        self.searching.push(demands);
        let fits = match kind {
            Kind::List => self.some_list_fits(atoms, tense),
            _ if CALLABLE.contains(&kind) => self.some_function_fits(atoms, tense),
            _ => self.some_datum_fits(kind, atoms, tense),
        };
        self.searching.pop();
        fits
    }

    /// A function escapes a fun-pred by refusing one of its arguments, or by a wrong result for one.
    /// That result must keep the promise of each fun-pred that takes the argument, or else of all.
    fn some_function_fits(&mut self, atoms: &[Demand], tense: Tense) -> Eval<bool> {
        let funs = |sign: bool| -> Vec<&(Pred, Pred)> {
            let signed = atoms.iter().filter(|(_, wanted)| *wanted == sign);
            signed
                .filter_map(|(pred, _)| if let Pred::Fun(parts) = pred { Some(&**parts) } else { None })
                .collect()
        };
        let had = funs(true);
        let all = (1_usize << had.len().min(16)) - 1;
        self.all(funs(false), |this, (args, result)| {
            this.any(0..=all, |this, applying| {
                let (mut given, mut got) = (vec![(args.clone(), true)], vec![(result.clone(), false)]);
                for (index, (args, result)) in had.iter().enumerate() {
                    match applying >> index & 1 {
                        0 => given.push((args.clone(), false)),
                        _ => got.push((result.clone(), true)),
                    }
                }
                Ok(match (applying == 0, applying == all) {
                    (true, true) => this.possible(&given, tense)? || this.possible(&got, tense)?,
                    (true, false) => this.possible(&given, tense)?,
                    (false, true) => this.possible(&got, tense)?,
                    (false, false) => this.possible(&given, tense)? && this.possible(&got, tense)?,
                })
            })
        })
    }

    /// Past the longest prefix all positions are alike, and each shape needs at most one to refute it.
    pub(super) fn some_list_fits(&mut self, atoms: &[Demand], tense: Tense) -> Eval<bool> {
        let prefix =
            |(pred, _): &Demand| if let Pred::List(first, _) = pred { Some(first.len()) } else { None };
        let shapes: Vec<Demand> = atoms.iter().filter(|atom| prefix(atom).is_some()).cloned().collect();
        let longest = shapes.iter().filter_map(prefix).max().unwrap_or(0) + shapes.len();
        self.any(0..=longest, |this, length| this.elements_fit(&shapes, vec![Vec::new(); length], tense))
    }

    /// Turns the demands on a list into demands on its `elements`.
    pub(super) fn elements_fit(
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

/// The demands on structure by their addresses, if any of them mentions a recursive predicate.
fn recursive_demands(atoms: &[Demand]) -> Vec<(usize, bool)> {
    if !atoms.iter().any(|(pred, _)| mentions(pred, true, &|shape| matches!(**shape, Shape::Recursive(..)))) {
        return Vec::new();
    }
    let address = |(pred, wanted): &Demand| match pred {
        Pred::List(first, _) => Some((Rc::as_ptr(first).addr(), *wanted)),
        Pred::Fun(parts) => Some((Rc::as_ptr(parts).addr(), *wanted)),
        Pred::Data(shape) => Some((Rc::as_ptr(shape).addr(), *wanted)),
        _ => None,
    };
    let mut demands: Vec<(usize, bool)> = atoms.iter().filter_map(address).collect();
    demands.sort_unstable();
    demands.dedup();
    demands
}
