//! The pass before lowering: finds what each name refers to, and how each variable is used.
//!
//! Most variables can then be plain values, most looping lets plain loops, and most scopes need
//! not exist at run time at all.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::heap::{Heap, Value};
use crate::model::{Core, Fallible, buffer_bytes};
use crate::syntax::deeper;
use crate::syntax::exp::{Definer, Exp, Form, Names};
use crate::syntax::lexicon::Lexicon;

/// An index into `Usage::variables`.
pub type Var = usize;

#[derive(Clone, Copy)]
pub struct Variable {
    pub name: Value,
    /// Its value may change, so it lives in a box.
    pub is_assigned: bool,
    /// Code refers to it before its value is final, and so needs a box to find it in.
    pub is_early: bool,
    /// Its scope is reified, so code finds it by name.
    pub is_reified: bool,
    /// It names a looping let, and only tail calls use it.
    pub is_label: bool,
    is_recursive: bool,
    /// If the check of its `let*` may repair it, how many closures enclose that form.
    repairable_at: Option<usize>,
    stage: Stage,
}

impl Variable {
    pub fn is_boxed_until_checked(&self) -> bool {
        self.is_early && self.repairable_at.is_some()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The walk has not passed its init.
    Pending,
    /// The walk is in the body of the function that is its init.
    InOwnFunction,
    /// The walk is past its init, but not the predicate of its `let*`.
    Unchecked,
    Ready,
}

#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Range<Var>,
    /// A mention of `current-scope` or `push-scope` lies somewhere inside it.
    pub is_reified: bool,
    /// A mention of `push-scope` lies in it, and in no scope inside it.
    pub is_pushed_on: bool,
}

/// The tables are keyed by `<exp>`.
#[derive(Default)]
pub struct Usage {
    pub variables: Vec<Variable>,
    /// The variable that an expression reads, sets or defines, if it is local.
    pub references: FxHashMap<Value, Var>,
    /// The scope of a form's variables.
    pub scopes: FxHashMap<Value, Scope>,
    /// The scope of a looping let's name.
    pub label_scopes: FxHashMap<Value, Scope>,
    /// Expressions in the predicate's place of a form that name one of that form's variables.
    pub misplaced: FxHashSet<Value>,
    /// Whether `push-scope` is mentioned outside all scopes.
    pub is_pushed_on: bool,
}

impl Usage {
    pub fn of(rt: &Core, exp: Value) -> Fallible<Usage> {
        let mut walk = Walk {
            rt,
            heap: &rt.heap,
            outcome: Ok(()),
            usage: Usage::default(),
            visible: Lexicon::default(),
            out_of_reach: Lexicon::default(),
            open_scopes: vec![Scope::default()],
            jumps: Vec::new(),
            closures: 0,
        };
        walk.operand(exp);
        walk.outcome.map(|()| Usage { is_pushed_on: walk.open_scopes[0].is_pushed_on, ..walk.usage })
    }

    pub fn owned_bytes(&self) -> usize {
        2 * buffer_bytes(&self.variables)
            + self.references.capacity() * size_of::<(Value, Var)>()
            + (self.scopes.capacity() + self.label_scopes.capacity()) * size_of::<(Value, Scope)>()
    }
}

/// Which loops an expression is in tail position of: those whose names are this variable or a
/// later one, since variables are numbered from the outside in.
#[derive(Clone, Copy)]
struct Tail(Var);

struct Walk<'a> {
    rt: &'a Core,
    heap: &'a Heap,
    /// Once a limit is met, the walk enters nothing more.
    outcome: Fallible<()>,
    usage: Usage,
    /// Each variable, and for the name of a loop, how many operands it takes.
    visible: Lexicon<(Var, Option<usize>)>,
    /// The variables of the forms whose predicates are being walked.
    out_of_reach: Lexicon<()>,
    open_scopes: Vec<Scope>,
    /// The labels of the tail calls so far. Each holds only if no loop that it leaves is a closure.
    jumps: Vec<Var>,
    /// How many of the forms around the walk may make a closure that outlives them.
    closures: usize,
}

impl Walk<'_> {
    /// Walks an expression that is in tail position of no loop around it.
    fn operand(&mut self, exp: Value) {
        self.visit(exp, Tail(self.usage.variables.len()));
    }

    fn operands(&mut self, exps: &[Value]) {
        exps.iter().for_each(|&exp| self.operand(exp));
    }

    fn sequence(&mut self, exps: &[Value], tail: Tail) {
        if let [others @ .., last] = exps {
            self.operands(others);
            self.visit(*last, tail);
        }
    }

    fn visit(&mut self, value: Value, tail: Tail) {
        if self.outcome.is_ok() {
            self.outcome = self.rt.meter.charge(0).and_then(|()| self.rt.reserve(self.usage.owned_bytes()));
        }
        if self.outcome.is_err() {
            return;
        }
        let exp = Exp::of(self.heap, value);
        let may_close = matches!(exp.form, Form::Pred(_) | Form::Reset | Form::Loop(_));
        self.closures += usize::from(may_close);
        deeper(|| match &exp.form {
            Form::Variable(name) => drop(self.refer(value, *name)),
            Form::Set(name) => {
                if let Some(var) = self.refer(value, *name) {
                    self.usage.variables[var].is_assigned = true;
                }
                self.operands(&exp.parts);
            }
            Form::Call => self.call(exp.parts[0], &exp.parts[1..], tail),
            Form::If | Form::When | Form::Unless => {
                self.operand(exp.parts[0]);
                exp.parts[1..].iter().for_each(|&branch| self.visit(branch, tail));
            }
            Form::Cond { has_consequent } => {
                let (clauses, otherwise) = exp.clauses(self.heap, *has_consequent);
                clauses.iter().for_each(|&(test, _)| self.operand(test));
                let branches = clauses.iter().filter_map(|&(_, consequent)| consequent).chain(otherwise);
                branches.for_each(|branch| self.visit(branch, tail));
            }
            Form::And | Form::Or | Form::Begin => self.sequence(&exp.parts, tail),
            Form::Body(names) => self.scope(value, &self.names(*names), Stage::Pending, |walk, _| {
                walk.sequence(&exp.parts, tail);
            }),
            Form::Lambda { .. } => self.init(None, value),
            Form::Pred(name) | Form::Shift(name) => {
                self.scope(value, &[*name], Stage::Ready, |walk, _| walk.operands(&exp.parts))
            }
            Form::Let(names) | Form::Loop(names) => {
                let (names, is_loop) = (self.names(*names), matches!(exp.form, Form::Loop(_)));
                let (inits, pred, body) = exp.binder_parts(names.len() - usize::from(is_loop));
                self.operands(inits);
                self.predicate(pred, &names);
                match is_loop {
                    false => self.scope(value, &names, Stage::Ready, |walk, _| walk.visit(body, tail)),
                    true => self.looping_body(value, names[0], &names[1..], body, tail),
                }
            }
            Form::LetStar(names) => {
                self.scope(value, &self.names(*names), Stage::Pending, |walk, variables| {
                    let (inits, pred, body) = exp.binder_parts(variables.len());
                    let repairable_at =
                        pred.filter(|&pred| !walk.is_plainly_top(pred)).map(|_| walk.closures);
                    for (var, &init) in variables.clone().zip(inits) {
                        walk.usage.variables[var].repairable_at = repairable_at;
                        walk.init(Some(var), init);
                        walk.reach(Some(var), Stage::Unchecked);
                    }
                    walk.operands(pred.as_slice());
                    variables.for_each(|var| walk.reach(Some(var), Stage::Ready));
                    walk.visit(body, tail);
                })
            }
            Form::Define { definer, name, .. } => {
                let (_, pred, init) = exp.binder_parts(0);
                self.predicate(pred, [name]);
                let local =
                    self.visible.get(*name).filter(|_| *definer == Definer::Local).map(|(var, _)| var);
                self.usage.references.extend(local.map(|var| (value, var)));
                self.init(local, init);
            }
            _ => self.operands(&exp.parts),
        });
        self.closures -= usize::from(may_close);
    }

    fn names(&self, names: Names) -> SmallVec<[Value; 4]> {
        self.heap.items(names).collect()
    }

    fn is_plainly_top(&self, pred: Value) -> bool {
        matches!(Form::of(self.heap, pred), Form::Variable(name)
            if self.heap.symbol_name(name) == Some("<top>") && self.visible.get(name).is_none())
    }

    /// Notes a use of `name` other than as the label of a jump, and gives its variable if it is local.
    fn refer(&mut self, exp: Value, name: Value) -> Option<Var> {
        let Some((var, _)) = self.visible.get(name) else {
            self.refer_outward(exp, name);
            return None;
        };
        self.usage.references.insert(exp, var);
        let variable = &mut self.usage.variables[var];
        variable.is_label = false;
        variable.is_early |= variable.stage == Stage::Pending
            || variable.stage == Stage::Unchecked
                && variable.repairable_at.is_some_and(|at| at < self.closures);
        variable.is_recursive |= variable.stage == Stage::InOwnFunction;
        Some(var)
    }

    fn refer_outward(&mut self, exp: Value, name: Value) {
        if self.out_of_reach.get(name).is_some() {
            self.usage.misplaced.insert(exp);
        }
        if let Some(name @ ("current-scope" | "push-scope")) = self.heap.symbol_name(name)
            && let Some(scope) = self.open_scopes.last_mut()
        {
            scope.is_reified = true;
            scope.is_pushed_on |= name == "push-scope";
        }
    }

    fn call(&mut self, operator: Value, operands: &[Value], tail: Tail) {
        if let Form::Variable(name) = Form::of(self.heap, operator)
            && let Some((var, count)) = self.visible.get(name)
            && count == Some(operands.len())
            && var >= tail.0
        {
            self.usage.references.insert(operator, var);
            self.usage.variables[var].is_recursive = true;
            self.jumps.push(var);
        } else {
            self.operand(operator);
        }
        self.operands(operands);
    }

    fn predicate<'n>(&mut self, pred: Option<Value>, own_names: impl IntoIterator<Item = &'n Value>) {
        let Some(pred) = pred else { return };
        self.out_of_reach.open();
        own_names.into_iter().for_each(|&name| self.out_of_reach.bind(name, ()));
        self.operand(pred);
        self.out_of_reach.close();
    }

    /// Walks an expression whose value goes to the recursive variable `var`, if there is one.
    fn init(&mut self, var: Option<Var>, value: Value) {
        if let Form::Lambda { parameters, .. } = Form::of(self.heap, value) {
            let (exp, parameters) = (Exp::of(self.heap, value), &self.names(parameters));
            let (_, pred, body) = exp.binder_parts(0);
            self.predicate(pred, parameters);
            self.reach(var, Stage::InOwnFunction);
            self.closures += 1;
            self.scope(value, parameters, Stage::Ready, |walk, _| walk.operand(body));
            self.closures -= 1;
        } else {
            self.operand(value);
        }
        self.reach(var, Stage::Ready);
    }

    fn reach(&mut self, var: Option<Var>, stage: Stage) {
        if let Some(var) = var {
            self.usage.variables[var].stage = stage;
        }
    }

    fn looping_body(&mut self, exp: Value, label: Value, names: &[Value], body: Value, tail: Tail) {
        let (var, first_jump) = (self.open(&[label], Stage::InOwnFunction).start, self.jumps.len());
        self.visible.bind(label, (var, Some(names.len())));
        self.usage.variables[var].is_label = true;
        self.scope(exp, names, Stage::Ready, |walk, _| walk.visit(body, tail));
        let scope = self.close();
        self.usage.label_scopes.insert(exp, scope);
        if !self.usage.variables[var].is_label {
            // This loop is a closure, and no jump can leave a closure.
            for outer in self.jumps.drain(first_jump..).filter(|&target| target < var) {
                self.usage.variables[outer].is_label = false;
            }
        }
    }

    fn scope(
        &mut self,
        exp: Value,
        names: &[Value],
        stage: Stage,
        inside: impl FnOnce(&mut Self, Range<Var>),
    ) {
        let variables = self.open(names, stage);
        inside(self, variables);
        let scope = self.close();
        self.usage.scopes.insert(exp, scope);
    }

    fn open(&mut self, names: &[Value], stage: Stage) -> Range<Var> {
        let variables = self.usage.variables.len()..self.usage.variables.len() + names.len();
        self.visible.open();
        for (var, &name) in variables.clone().zip(names) {
            self.visible.bind(name, (var, None));
            self.usage.variables.push(Variable {
                name,
                is_assigned: false,
                is_early: false,
                is_reified: false,
                is_label: false,
                is_recursive: false,
                repairable_at: None,
                stage,
            });
        }
        self.open_scopes.push(Scope { variables: variables.clone(), ..Scope::default() });
        variables
    }

    fn close(&mut self) -> Scope {
        self.visible.close();
        let scope = self.open_scopes.pop().expect("a scope is open");
        if let Some(outer) = self.open_scopes.last_mut() {
            outer.is_reified |= scope.is_reified;
        }
        for variable in &mut self.usage.variables[scope.variables.clone()] {
            if scope.is_reified {
                (variable.is_reified, variable.is_assigned, variable.is_early) = (true, true, true);
                variable.is_label = false;
            }
            // A function can stand for its own variable only while that cannot change.
            variable.is_early |= variable.is_recursive && variable.is_assigned;
        }
        scope
    }
}
