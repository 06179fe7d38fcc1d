//! Walks the core language in the order in which it runs, with what is known in place of values.

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::arguments;
use super::census::Census;
use super::coverage::Step;
use super::known::{Demand, Known, Signature, trusted_kinds};
use crate::analysis::survey::{Survey, calls};
use crate::explain::function_phrase;
use crate::heap::{CELL_CONTENT, Kind, Kinds, Value};
use crate::model::lambda::{Binder, Form, Lambda, NodeId, VarId};
use crate::model::{Arity, BEGIN_HELP, Failure, FailureKind, Pred, Span, Subject};
use crate::syntax::{Meaning, deeper};

const MOST_ALIASES: usize = 100;

pub struct Checker<'a> {
    pub survey: &'a mut Survey,
    pub census: Census,
    /// That of the form being walked.
    pub top_scope: Value,
    /// What the definitions so far have told of their variables.
    pub globals: FxHashMap<Value, Known>,
    /// The closure that the form being walked defined when it ran.
    function: Option<Value>,
    /// The code being walked cannot be reached, or is there to have its failure handled.
    pub is_excused: bool,
    /// The places of the conditionals that may or may not lead to the code being walked.
    open_choices: Vec<Span>,
    /// Each name that has been reported, with its place. A form may look one up more than once.
    misused: FxHashSet<(Value, Option<(Value, u32)>)>,
    sightings: Vec<Sighting>,
}

/// A local variable of which something is known.
pub struct Sighting {
    pub name: Value,
    /// The form that binds it.
    pub form: Span,
    pub pred: Pred,
}

/// The function being walked.
pub struct Frame {
    pub lambda: Lambda,
    locals: Vec<Known>,
    captures: Vec<Known>,
    itself: Known,
    /// The predicate of each loop that has a known one.
    loops: FxHashMap<NodeId, (Pred, Option<Span>)>,
    /// What the fun-pred says of each parameter, if it speaks of them one by one or not at all.
    parameters: Vec<Option<Pred>>,
    /// The node that gives each variable of a `let` its value.
    pub inits: Vec<Option<NodeId>>,
    /// The value of each node that has been walked, if it is known.
    values: Vec<Option<Value>>,
    pub way: Vec<Step>,
}

impl Frame {
    pub fn value(&self, node: NodeId) -> Option<Value> {
        self.values[node.0 as usize]
    }

    /// A parameter's predicate, unless that is `<top>`.
    pub fn declared(&self, variable: VarId) -> Option<Pred> {
        self.parameters.get(variable.0 as usize).copied().flatten()
    }

    /// Whether it is a parameter for which the fun-pred welcomes any value.
    pub fn is_unconstrained(&self, variable: VarId) -> bool {
        self.parameters.get(variable.0 as usize) == Some(&None)
    }

    /// The variable that a node reads, then the one that this is just another name for, and so on.
    fn aliases(&self, node: NodeId) -> impl Iterator<Item = VarId> {
        let read = |node: NodeId| {
            if let Form::Local(variable) = self.lambda.node(node).form { Some(variable) } else { None }
        };
        std::iter::successors(read(node), move |variable| read(self.inits[variable.0 as usize]?))
            .take(MOST_ALIASES)
    }

    pub fn root(&self, node: NodeId) -> Option<VarId> {
        self.aliases(node).last()
    }
}

/// Adds to the survey's findings.
pub fn check(survey: &mut Survey) -> Vec<Sighting> {
    let (census, top_scope) = (Census::of(survey), survey.rt().main_scope());
    let mut checker = Checker {
        survey,
        census,
        top_scope,
        globals: FxHashMap::default(),
        function: None,
        is_excused: false,
        open_choices: Vec::new(),
        misused: FxHashSet::default(),
        sightings: Vec::new(),
    };
    for form in checker.survey.forms.clone() {
        (checker.top_scope, checker.function) = (form.top_scope, checker.survey.function_defined_by(form));
        let itself = checker.unknown();
        checker.body(form.lambda, itself, Vec::new());
    }
    checker.sightings
}

impl Checker<'_> {
    /// Reports a failure that a call or a check is bound to meet. One that has the very place of a
    /// conditional around it was made with that by a macro or a front end, which knows no types and
    /// so provides for cases that never come.
    pub(super) fn predict(&mut self, failure: &Failure) {
        if !failure.span.is_some_and(|span| self.open_choices.contains(&span)) {
            self.predict_in_any_branch(failure);
        }
    }

    /// For a wrong result, which may be the program's own constant though a macro has lost its place.
    pub(super) fn predict_in_any_branch(&mut self, failure: &Failure) {
        if !self.is_excused {
            self.survey.find(failure);
        }
    }

    pub(super) fn excusing<T>(&mut self, is_excused: bool, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.is_excused;
        self.is_excused |= is_excused;
        let result = walk(self);
        self.is_excused = outside;
        result
    }

    fn body(&mut self, lambda: Value, itself: Known, captures: Vec<Known>) {
        let heap = &self.survey.rt().heap;
        let lambda = heap.get::<Lambda>(lambda).clone();
        let parts = itself.signature.and_then(|signature| signature.fun_pred?.fun_parts(heap));
        let mut locals = vec![self.unknown(); lambda.variables.len()];
        let (count, top) = (lambda.required as usize, self.survey.rt().preds.top);
        let preds = match parts {
            Some((args, _)) if args == top => vec![top; count],
            _ => self.positions(parts.map(|(args, _)| args), count).unwrap_or_default(),
        };
        for (index, &pred) in preds.iter().enumerate() {
            locals[index].pred = pred;
            self.sight(lambda.variables[index], lambda.span, locals[index]);
        }
        let subject = Subject::Result { name: lambda.name };
        let result = parts.map(|(_, pred)| Demand { pred, subject, declared: lambda.pred_span });
        let body = lambda.body;
        let mut frame = Frame {
            parameters: preds.into_iter().map(|pred| (pred != top).then_some(pred)).collect(),
            inits: vec![None; locals.len()],
            values: vec![None; lambda.nodes.len()],
            way: Vec::new(),
            loops: FxHashMap::default(),
            lambda,
            locals,
            captures,
            itself,
        };
        self.visit(&mut frame, body, result);
    }

    fn sight(&mut self, name: Value, form: Option<Span>, known: Known) {
        let pred = known.signature.and_then(|signature| signature.fun_pred).unwrap_or(known.pred);
        if pred != self.survey.rt().preds.top {
            self.sightings.extend(form.map(|form| Sighting { name, form, pred }));
        }
    }

    pub(super) fn operand(&mut self, frame: &mut Frame, node: NodeId) -> Known {
        self.visit(frame, node, None)
    }

    /// `result` is the check that awaits the node's value, if it is in tail position.
    fn visit(&mut self, frame: &mut Frame, id: NodeId, result: Option<Demand>) -> Known {
        let (start, choices) = (frame.way.len(), self.open_choices.len());
        let known = self.visit_form(frame, id, result);
        frame.way.truncate(start);
        self.open_choices.truncate(choices);
        frame.values[id.0 as usize] = known.value;
        known
    }

    fn visit_form(&mut self, frame: &mut Frame, id: NodeId, result: Option<Demand>) -> Known {
        let node = frame.lambda.node(id).clone();
        deeper(|| {
            let known = match node.form {
                Form::Cond { clauses, otherwise } => {
                    return self.cond(frame, &clauses, otherwise, node.span, result);
                }
                Form::And(parts) => {
                    let mut is_decided = false;
                    for test in parts {
                        let known = self.excusing(is_decided, |this| this.operand(frame, test));
                        frame.way.push(Step::Test { test, outcome: true, was_excused: self.is_excused });
                        self.open_choices.extend(node.span.filter(|_| known.value.is_none()));
                        is_decided |= known.value == Some(Value::FALSE);
                    }
                    return self.unknown();
                }
                Form::Begin(parts) => {
                    let (&last, others) = parts.split_last().expect("a `Begin` has a node");
                    for &part in others {
                        self.operand(frame, part);
                        frame.way.push(Step::After { node: part, is_checked: false });
                    }
                    return self.visit(frame, last, result);
                }
                Form::Let(binder) => return self.binder(frame, id, &binder, None, result),
                Form::Loop { name, binder } => {
                    self.binder(frame, id, &binder, Some(name), result);
                    return self.unknown();
                }
                Form::Continue { target, operands } => {
                    return self.next_turn(frame, target, &operands, node.span);
                }
                Form::Constant(value) => {
                    Known { is_fresh: value.kind() == Kind::String, ..self.exactly(value) }
                }
                Form::Local(variable) => frame.locals[variable.0 as usize],
                Form::Captured(index) => frame.captures[index as usize],
                Form::Itself => frame.itself,
                Form::Global { binding, name, help } => self.global(binding, name, help, node.span),
                Form::Closure { lambda, pred, captures } => self.closure(frame, lambda, pred, &captures),
                Form::Call { operator, operands } => self.call(frame, operator, &operands, node.span),
            };
            if let Some(result) = result {
                self.demand(result, known, node.span);
            }
            known
        })
    }

    fn cond(
        &mut self,
        frame: &mut Frame,
        clauses: &[(NodeId, Option<NodeId>)],
        otherwise: NodeId,
        span: Option<Span>,
        result: Option<Demand>,
    ) -> Known {
        // A branch that is left out is a `#f` with no place of its own.
        let branch = |this: &mut Self, frame: &mut Frame, node: NodeId| {
            if frame.lambda.constant(node) != Some(Value::FALSE) || frame.lambda.node(node).span != span {
                this.visit(frame, node, result);
            } else if let Some(result) = result {
                this.missing_branch(frame, result, span);
            }
        };
        let (mut is_decided, was_excused) = (false, self.is_excused);
        for &(test, consequent) in clauses {
            let truth = self.excusing(is_decided, |this| this.operand(frame, test)).value.map(Value::is_true);
            self.open_choices.extend(span.filter(|_| truth.is_none()));
            if let Some(consequent) = consequent {
                frame.way.push(Step::Test { test, outcome: true, was_excused });
                self.excusing(is_decided || truth == Some(false), |this| branch(this, frame, consequent));
                frame.way.pop();
            }
            frame.way.push(Step::Test { test, outcome: false, was_excused });
            is_decided |= truth == Some(true);
        }
        self.excusing(is_decided, |this| branch(this, frame, otherwise));
        self.unknown()
    }

    /// A `let`, or with a `label` a loop, whose variables get new values on each turn.
    fn binder(
        &mut self,
        frame: &mut Frame,
        id: NodeId,
        binder: &Binder,
        label: Option<Value>,
        result: Option<Demand>,
    ) -> Known {
        let values: Vec<Known> = binder.bindings.iter().map(|&(_, init)| self.operand(frame, init)).collect();
        let check = binder.pred.and_then(|node| self.pred_at(frame, node, Kinds::PRED));
        if let Some(check) = check {
            let name = |index: usize| frame.lambda.variables[binder.bindings[index].0.0 as usize];
            let subject = |index: Option<usize>| match label {
                Some(callee) => Subject::Argument { callee, index },
                None => Subject::Variable { name: index.map_or(Value::UNDEFINED, name) },
            };
            self.demand_all(&values, check, subject, frame.lambda.node(id).span);
            frame.loops.extend(label.map(|_| (id, check)));
        }
        let preds = self.positions(check.map(|(pred, _)| pred), values.len());
        for (index, &(variable, init)) in binder.bindings.iter().enumerate() {
            let known =
                if label.is_some() { self.unknown() } else { Known { is_fresh: false, ..values[index] } };
            frame.locals[variable.0 as usize] =
                preds.as_ref().map_or(known, |preds| self.passed(known, preds[index]));
            let at = variable.0 as usize;
            self.sight(frame.lambda.variables[at], frame.lambda.node(id).span, frame.locals[at]);
            frame.inits[at] = label.is_none().then_some(init);
            frame.way.push(Step::After { node: init, is_checked: binder.pred.is_some() });
        }
        self.visit(frame, binder.body, result)
    }

    fn next_turn(
        &mut self,
        frame: &mut Frame,
        target: NodeId,
        operands: &[NodeId],
        span: Option<Span>,
    ) -> Known {
        let values: Vec<Known> = operands.iter().map(|&operand| self.operand(frame, operand)).collect();
        if let (Some(&check), &Form::Loop { name, .. }) =
            (frame.loops.get(&target), &frame.lambda.node(target).form)
        {
            self.demand_all(&values, check, |index| Subject::Argument { callee: name, index }, span);
        }
        self.unknown()
    }

    /// Walks the node in a predicate's place, and gives the predicate, if it is known, and its span.
    fn pred_at(&mut self, frame: &mut Frame, node: NodeId, kinds: Kinds) -> Option<(Pred, Option<Span>)> {
        let (known, span) = (self.operand(frame, node), frame.lambda.node(node).span);
        let is_definition = calls::defined_binding(self.survey.rt(), &frame.lambda, node).is_some();
        if is_definition && known.pred == self.survey.rt().preds.top {
            let failure =
                Failure::new(FailureKind::Predicate, "a definition stands in the place of the predicate");
            self.predict(&failure.at(span).with_help(BEGIN_HELP));
        }
        self.predicate(known, kinds, span).map(|pred| (pred, span))
    }

    fn closure(
        &mut self,
        frame: &mut Frame,
        lambda: Value,
        pred: Option<NodeId>,
        captures: &[NodeId],
    ) -> Known {
        let fun_pred = pred.and_then(|node| self.pred_at(frame, node, Kinds::of(Kind::FunPred)));
        let captures = captures.iter().map(|&capture| self.operand(frame, capture)).collect();
        let rt = self.survey.rt();
        let &Lambda { name, required, has_rest, pred_span, body_exp, .. } = rt.heap.get(lambda);
        let is_this = |&real: &Value| rt.lambda_of(real).is_some_and(|real| real.body_exp == body_exp);
        let itself = match self.function.filter(is_this) {
            Some(real) => self.exactly(real),
            None => {
                let arity = Arity { required: required as usize, has_rest };
                let top = rt.preds.top;
                let left_out = pred.is_none().then(|| {
                    let args = rt.list_pred(&vec![top; arity.required], has_rest.then_some(top));
                    rt.fun_pred(args, top)
                });
                let closure = rt.kind_pred(Kinds::of(Kind::Closure));
                let fun_pred = fun_pred.map(|(pred, _)| pred).or(left_out).map(|pred| self.survey.hold(pred));
                let signature = Some(Signature { callee: name, arity, fun_pred, declared: pred_span });
                Known { signature, ..self.satisfying(closure) }
            }
        };
        let is_thunk = name == Value::UNDEFINED && required == 0 && !has_rest;
        if let Some((fun_pred, span)) = fun_pred {
            self.parameters_fit(name, Arity { required: required as usize, has_rest }, fun_pred, span);
        }
        self.excusing(is_thunk && self.census.handles_failures(), |this| this.body(lambda, itself, captures));
        itself
    }

    /// Reports a fun-pred that refuses every call with as many arguments as its function takes.
    fn parameters_fit(&mut self, name: Value, arity: Arity, fun_pred: Pred, span: Option<Span>) {
        let rt = self.survey.rt();
        let Some((args, _)) = fun_pred.fun_parts(&rt.heap) else { return };
        if args.positions(&rt.heap, arity.required).is_some() || rt.admitted_kinds(args).is_empty() {
            return;
        }
        let top = rt.preds.top;
        let calls = rt.list_pred(&vec![top; arity.required], arity.has_rest.then_some(top));
        let welcome = rt.and_pred(&[args, calls]);
        if rt.admitted_kinds(welcome).is_empty() {
            let (count, bound) = (arguments(arity.required), if arity.has_rest { "at least " } else { "" });
            let (name, args) = (function_phrase(rt, name), rt.brief(args, 60));
            let text =
                format!("{name} takes {bound}{count}, but no such list satisfies its args-pred, {args}");
            let failure = Failure::new(FailureKind::Arity, text).at(span);
            self.predict(&failure.with_help(
                "the args-pred is for the list of all the arguments, so give it a place for each parameter",
            ));
        }
    }

    pub(super) fn global(
        &mut self,
        binding: Value,
        name: Value,
        help: Option<&str>,
        span: Option<Span>,
    ) -> Known {
        let rt = self.survey.rt();
        let content = rt.heap.field(binding, CELL_CONTENT);
        if content.is_absent() {
            let mut failure = match Meaning::of(&rt.heap, content) {
                Some(meaning) if self.census.is_constant(binding) => meaning.misused(rt, name),
                None if !self.census.may_be_bound(binding) => Failure::unbound(name),
                _ => return self.unknown(),
            };
            failure.help = help.map(str::to_owned).or(failure.help);
            if self.misused.insert((name, span.map(|span| (span.source, span.start)))) {
                self.survey.find(&failure.at(span));
            }
        }
        let (defined, has_run) = (self.globals.get(&binding).copied(), content != self.survey.stand_in);
        // Other data may owe their value to what the survey skipped or withheld.
        let is_sure = content.is_in(trusted_kinds()) || defined.is_some_and(|known| known.value.is_some());
        match defined {
            _ if !self.census.is_constant(binding) || content.is_absent() => self.unknown(),
            Some(known) if has_run && is_sure => Known { pred: known.pred, ..self.exactly(content) },
            None if is_sure => self.exactly(content),
            Some(known) => Known { value: None, ..known },
            None => self.unknown(),
        }
    }

    /// Drops what is known of the variable that a node reads.
    pub(super) fn forget(&mut self, frame: &mut Frame, node: NodeId) {
        match frame.lambda.node(node).form {
            Form::Local(_) => {
                let aliases: Vec<VarId> = frame.aliases(node).collect();
                aliases.into_iter().for_each(|variable| frame.locals[variable.0 as usize] = self.unknown());
            }
            Form::Captured(index) => frame.captures[index as usize] = self.unknown(),
            Form::Global { binding, .. } => drop(self.globals.remove(&binding)),
            _ => {}
        }
    }
}
