//! A predicate that names a local variable, and is made only to be checked at once, is never made.
//!
//! The terms from its first constructor to the check are compiled as one test. If that misses, the code
//! goes back to the first of them, and so has the real predicate to blame.

use rustc_hash::FxHashMap;

use super::calls::Call;
use super::predicates::Subject;
use super::{Path, Specializer, Split};
use crate::code::{Op, Slot};
use crate::compile::cps::{Atom, ContId, Next, Term, Var};
use crate::compile::facts::Fact;
use crate::compile::unit::{ActivationId, Place, Site};
use crate::compile::{Exit, Point, function_given};
use crate::heap::{Kind, Kinds, Tag, Value};
use crate::model::{Function, Intrinsic, Pred};

const MOST_TERMS: usize = 32;

/// How to get a value that no code has made.
enum Recipe {
    Ready(Place),
    Captured(Slot, u16),
    Closure(Function, Vec<Recipe>),
    ValuePred(Function, Box<Recipe>),
    Range([Place; 2]),
    All(Vec<Recipe>),
    List(Vec<Recipe>),
}

/// The check that the terms lead to, at `at`, with each value and its predicate.
struct Plan {
    at: ContId,
    tests: Vec<(Recipe, Recipe)>,
    ending: Ending,
}

enum Ending {
    Bind(ContId),
    Apply(Next),
    Ask(Next),
}

impl Recipe {
    fn place(&self) -> Option<Place> {
        if let Recipe::Ready(place) = *self { Some(place) } else { None }
    }

    fn constant(&self) -> Option<Value> {
        self.place()?.constant()
    }

    fn is_value(&self) -> bool {
        matches!(self, Recipe::Ready(_) | Recipe::Captured(..))
    }

    fn is_test(&self) -> bool {
        matches!(self, Recipe::ValuePred(..) | Recipe::Range(_) | Recipe::All(_))
            || self.constant().and_then(Pred::new).is_some()
    }
}

impl Specializer<'_> {
    /// Compiles the call of a constructor together with the check that it leads to, or else gives the path back.
    pub(super) fn check_by_recipe(
        &mut self,
        constructor: Intrinsic,
        call: Call,
        mut path: Path,
    ) -> Option<Path> {
        let site = self.site();
        let is_own_term =
            matches!(site.exit, Exit::Miss(Point::Before(id, at)) if (id, at) == (call.id, call.at));
        let plan = is_own_term.then(|| self.plan(constructor, call, &path)).flatten();
        let Some(Plan { at, tests, ending }) = plan else { return Some(path) };
        self.set_site(Site { cont: at, ..site });
        let mut spare = self.top(call.id);
        let values: Vec<Place> =
            tests.iter().map(|(value, _)| self.follow(&mut path, value, &mut spare)).collect();
        let split = tests.iter().zip(&values).fold((Some(path), None), |so_far, ((_, pred), &value)| {
            self.and_then(so_far, |this, path| this.test_recipe(call, path, Subject::new(value, spare), pred))
        });
        match ending {
            Ending::Ask(next) => self.pass_truth(call.id, next, split),
            Ending::Apply(next) => {
                let passed = self.insist(split)?;
                self.pass(call.id, next, passed, values[0])
            }
            Ending::Bind(next) => {
                let passed = self.insist(split)?;
                self.arrive(call.id, next, passed, &values)
            }
        }
        None
    }

    fn plan(&mut self, constructor: Intrinsic, call: Call, path: &Path) -> Option<Plan> {
        let (id, cps) = (call.id, self.activations[call.id].cps.clone());
        let mut unused: FxHashMap<Var, Recipe> = FxHashMap::default();
        let (mut made, mut next) = (
            self.construct(constructor, call.args.iter().copied().map(Recipe::Ready).collect(), path)?,
            call.next,
        );
        for _ in 0..MOST_TERMS {
            let Next::Cont(at) = next else { return None };
            let var = cps
                .params(at)
                .next()
                .filter(|&var| cps.var(var).uses == 1 && cps.cont(at).head_of.is_none())?;
            unused.insert(var, made);
            let mut take = |this: &Self, atom: Atom| {
                let planned = if let Atom::Var(var) = atom { unused.remove(&var) } else { None };
                planned.unwrap_or_else(|| Recipe::Ready(this.place(id, atom)))
            };
            let (tests, ending): (Vec<_>, _) = match cps.cont(at).term {
                Term::Bind { pred: Some(pred), ref values, next, .. } => {
                    let Recipe::List(preds) = take(self, pred) else { return None };
                    (preds.len() == values.len()).then_some(())?;
                    (values.iter().map(|&value| take(self, value)).zip(preds).collect(), Ending::Bind(next))
                }
                Term::Call { operator, ref operands, next: after, .. } => {
                    let operator = take(self, operator);
                    let mut operands: Vec<Recipe> =
                        operands.iter().map(|&operand| take(self, operand)).collect();
                    match (operator.constant().and_then(Intrinsic::of), operands.len()) {
                        (Some(Intrinsic::CheckPred), 2) => {
                            (vec![(operands.pop()?, operands.pop()?)], Ending::Ask(after))
                        }
                        (None, 1) => (vec![(operands.pop()?, operator)], Ending::Apply(after)),
                        (name, _) => {
                            (made, next) = (self.construct(name?, operands, path)?, after);
                            continue;
                        }
                    }
                }
                ref term => {
                    (made, next) = (self.variable(id, term)?, term.next()?);
                    continue;
                }
            };
            let is_whole =
                unused.is_empty() && tests.iter().all(|(value, pred)| value.is_value() && pred.is_test());
            return (is_whole && self.may_assume_predicates()).then_some(Plan { at, tests, ending });
        }
        None
    }

    fn variable(&mut self, id: ActivationId, term: &Term) -> Option<Recipe> {
        match *term {
            Term::Global { binding, .. } => Some(Recipe::Ready(Place::Constant(self.constant_in(binding)?))),
            Term::Captured { index, .. } => Some(
                self.capture(id, index)
                    .map_or_else(|closure| Recipe::Captured(closure, index), Recipe::Ready),
            ),
            _ => None,
        }
    }

    fn construct(
        &mut self,
        constructor: Intrinsic,
        mut operands: Vec<Recipe>,
        path: &Path,
    ) -> Option<Recipe> {
        let are_tests = operands.iter().all(Recipe::is_test);
        match (constructor, &operands[..]) {
            (Intrinsic::Close, [lambda, pred, captures @ ..]) if captures.iter().all(Recipe::is_value) => {
                let function = function_given(self.rt, lambda.constant()?, pred.constant()?)?;
                Some(Recipe::Closure(function, operands.split_off(2)))
            }
            (Intrinsic::ValuePred, [closure, _]) => {
                let function = match *closure {
                    Recipe::Closure(function, _) => function,
                    _ => self.fact(path, closure.place()?).function()?,
                };
                (self.parameter_preds(function, 1)? == [self.rt.preds.top])
                    .then(|| Recipe::ValuePred(function, Box::new(operands.swap_remove(0))))
            }
            (Intrinsic::RangePred, [low, high]) => Some(Recipe::Range([low.place()?, high.place()?])),
            (Intrinsic::Predicate, [_]) if are_tests => operands.pop(),
            (Intrinsic::AndPred, _) if are_tests => Some(Recipe::All(operands)),
            (Intrinsic::ListPred, _) if are_tests => Some(Recipe::List(operands)),
            _ => None,
        }
    }

    /// Makes a value, in the slots from `spare` up.
    fn follow(&mut self, path: &mut Path, recipe: &Recipe, spare: &mut Slot) -> Place {
        let to = std::mem::replace(spare, spare.plus(1));
        match *recipe {
            Recipe::Captured(a, index) => {
                self.produce(path, Op::Field { to, a, tag: Tag::CLOSURE, index }, to, Fact::ANY)
            }
            Recipe::Closure(function, ref captures) => {
                let captures: Vec<Place> =
                    captures.iter().map(|capture| self.follow(path, capture, spare)).collect();
                self.new_closure(path, function, &captures, *spare, to)
            }
            _ => recipe.place().expect("the plan makes no predicate"),
        }
    }

    fn test_recipe(&mut self, call: Call, mut path: Path, subject: Subject, recipe: &Recipe) -> Split {
        match *recipe {
            Recipe::ValuePred(function, ref closure) => {
                let mut spare = subject.spare;
                let closure = self.follow(&mut path, closure, &mut spare);
                self.ask(path, &[subject.value], spare, |this, call, path| {
                    this.call_checked(call, path, function, closure)
                })
            }
            Recipe::Range([low, high]) => {
                let (integer, scratch) =
                    (Kinds::of(Kind::Integer), Call { base: subject.spare, args: &[], ..call });
                let mut orders = vec![(low, [low, subject.value]), (high, [subject.value, high])];
                orders.retain(|&(bound, _)| bound != Place::Constant(Value::FALSE));
                let has_bounds = orders.iter().try_fold(path, |path, &(bound, _)| {
                    self.guard_kinds(path, bound, integer, subject.spare)
                });
                let is_integer = self.and_then((has_bounds, None), |this, path| {
                    this.split_on_kinds(path, subject.value, integer, subject.spare)
                });
                orders.into_iter().fold(is_integer, |so_far, (_, [a, b])| {
                    self.and_then(so_far, |this, path| this.compare(Intrinsic::AtMost, a, b, scratch, path))
                })
            }
            // As in any check, kinds come before functions.
            Recipe::All(ref parts) => {
                let known = parts.iter().filter_map(|part| Pred::new(part.constant()?));
                let kinds = known.fold(Kinds::ALL, |kinds, part| kinds & self.rt.admitted_kinds(part));
                let first = self.split_on_kinds(path, subject.value, kinds, subject.spare);
                parts.iter().fold(first, |so_far, part| {
                    self.and_then(so_far, |this, path| this.test_recipe(call, path, subject, part))
                })
            }
            _ => self.test(path, subject, Pred::known(recipe.constant().expect("the plan has only tests"))),
        }
    }
}
