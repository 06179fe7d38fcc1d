//! Converts the core language to CPS.
//!
//! Each method gets `free`, the lowest slot not in use. A continuation is made before the code that
//! leads to it and is *opened* after, so at the end they are renumbered in the order of opening.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cps::{Atom, Cont, ContId, Cps, Loop, Next, Term, Var, VarInfo};
use crate::code::{MAX_FRAME, Slot};
use crate::heap::Value;
use crate::model::lambda::{Binder, Form, Lambda, NodeId};
use crate::model::{Failure, FailureKind, Fallible, Intrinsic, Span};

/// A call with more operands than this gathers them in a list, and not in its frame.
const WIDEST_CALL: usize = 4096;

pub fn convert(lambda: &Lambda) -> Fallible<Cps> {
    let expected = lambda.nodes.len() + 1;
    let mut converter = Converter {
        lambda,
        conts: Vec::with_capacity(expected),
        is_test: Vec::with_capacity(expected),
        opened: Vec::with_capacity(expected),
        vars: Vec::with_capacity(expected),
        locals: vec![Atom::Constant(Value::UNDEFINED); lambda.variables.len()],
        loops: FxHashMap::default(),
        frame: lambda.captures.len(),
    };
    let count = lambda.required as usize + usize::from(lambda.has_rest);
    let entry = converter.cont(0, [Value::UNDEFINED].iter().chain(&lambda.variables[..count]).copied());
    converter.open(entry);
    for index in 0..count {
        converter.locals[index] = Atom::Var(Var(index as u32 + 1));
    }
    converter.convert(lambda.body, Next::Return, count + 1);
    if converter.frame > MAX_FRAME {
        let message = format!("this function holds more than {MAX_FRAME} values at once");
        return Err(Failure::new(FailureKind::Limit, message).at(lambda.span));
    }
    Ok(converter.finish())
}

struct Converter<'a> {
    lambda: &'a Lambda,
    conts: Vec<Cont>,
    /// Whether each continuation cares only if its value is false.
    is_test: Vec<bool>,
    opened: Vec<ContId>,
    vars: Vec<VarInfo>,
    locals: Vec<Atom>,
    /// The head and the predicate of each loop so far.
    loops: FxHashMap<NodeId, (ContId, Option<Atom>)>,
    frame: usize,
}

impl Converter<'_> {
    fn convert(&mut self, node: NodeId, next: Next, free: usize) {
        stacker::maybe_grow(64 << 10, 1 << 20, || self.convert_form(node, next, free));
    }

    fn convert_form(&mut self, id: NodeId, next: Next, free: usize) {
        let node = &self.lambda.nodes[id.0 as usize];
        let term = match &node.form {
            Form::Constant(_) | Form::Local(_) | Form::Itself => {
                Term::Pass { value: self.atom(id, free, free), next }
            }
            &Form::Captured(index) => Term::Captured { index: index as u16, next },
            &Form::Global { binding, name, help } => Term::Global { binding, name, help, next },
            Form::Cond { clauses, otherwise } => return self.cond(clauses, *otherwise, next, free),
            Form::And(parts) => return self.and(parts, next, free),
            Form::Begin(parts) => {
                let (last, effects) = parts.split_last().expect("a body has an expression");
                for &effect in effects {
                    self.atom(effect, free, free);
                }
                return self.convert(*last, next, free);
            }
            Form::Closure { lambda, pred, captures } => {
                let pred =
                    pred.map_or(Atom::Constant(Value::UNBOUND), |pred| self.atom(pred, free + 2, free + 2));
                let operands = [Atom::Constant(*lambda), pred]
                    .into_iter()
                    .chain(self.atoms(captures, free + 3))
                    .collect();
                self.call(primop(Intrinsic::Close), operands, next, free)
            }
            Form::Let(binder) => return self.bind(id, binder, None, next, free),
            Form::Loop { name, binder } => return self.bind(id, binder, Some(*name), next, free),
            Form::Continue { target, operands } => {
                let (head, pred) = self.loops[target];
                Term::Bind { pred, values: self.atoms(operands, free + 1), base: self.slot(free), next: head }
            }
            Form::Call { operator, operands } if operands.len() > WIDEST_CALL => {
                let operands =
                    vec![self.atom(*operator, free + 1, free + 1), self.gather(operands, free + 2)];
                self.call(primop(Intrinsic::Apply), operands, next, free)
            }
            Form::Call { operator, operands } => {
                let operator = self.atom(*operator, free, free);
                let operands = self.atoms(operands, free + 1);
                self.call(operator, operands, next, free)
            }
        };
        self.end(term, node.span, free);
    }

    /// Evaluates `node` into `home`, unless it is an atom already.
    fn atom(&mut self, node: NodeId, home: usize, free: usize) -> Atom {
        match self.lambda.nodes[node.0 as usize].form {
            Form::Constant(value) => Atom::Constant(value),
            Form::Local(var) => self.locals[var.0 as usize],
            Form::Itself => Atom::Var(Var::ITSELF),
            _ => self.value(home, |this, next| this.convert(node, Next::Cont(next), free)),
        }
    }

    fn atoms(&mut self, nodes: &[NodeId], first_home: usize) -> Vec<Atom> {
        self.slot(first_home + nodes.len());
        nodes.iter().zip(first_home..).map(|(&node, home)| self.atom(node, home, home)).collect()
    }

    /// The variable that gets what `produce` passes to its continuation.
    fn value(&mut self, home: usize, produce: impl FnOnce(&mut Self, ContId)) -> Atom {
        let next = self.cont(home, [Value::UNDEFINED]);
        produce(self, next);
        self.open(next);
        Atom::Var(Var(self.conts[next.0 as usize].params.start))
    }

    fn call(&mut self, operator: Atom, operands: Vec<Atom>, next: Next, base: usize) -> Term {
        self.slot(base + operands.len() + 1);
        Term::Call { operator, operands, base: self.slot(base), next }
    }

    fn gather(&mut self, operands: &[NodeId], home: usize) -> Atom {
        let call = |this: &mut Self, name, operands| {
            this.value(home, |this, next| {
                let term = this.call(primop(name), operands, Next::Cont(next), home + 1);
                this.end(term, None, home + 1);
            })
        };
        let mut reversed = Atom::Constant(Value::NIL);
        for &operand in operands {
            let item = self.atom(operand, home + 2, home + 2);
            reversed = call(self, Intrinsic::Cons, vec![item, reversed]);
        }
        call(self, Intrinsic::Reverse, vec![reversed])
    }

    /// Branches on `test`, opens the way for a true value, and gives that value and the other way.
    fn branch(&mut self, test: NodeId, keeps_value: bool, free: usize) -> (Atom, ContId) {
        let test = self.value(free, |this, next| {
            this.is_test[next.0 as usize] = !keeps_value;
            this.convert(test, Next::Cont(next), free);
        });
        let (yes, no) = (self.cont(free, []), self.cont(free, []));
        self.end(Term::If { test, yes, no }, None, free + 1);
        self.open(yes);
        (if keeps_value { test } else { Atom::Constant(Value::TRUE) }, no)
    }

    fn cond(&mut self, clauses: &[(NodeId, Option<NodeId>)], otherwise: NodeId, next: Next, free: usize) {
        let is_test = matches!(next, Next::Cont(next) if self.is_test[next.0 as usize]);
        for &(test, consequent) in clauses {
            let (value, no) = self.branch(test, consequent.is_none() && !is_test, free);
            match consequent {
                Some(consequent) => self.convert(consequent, next, free),
                None => self.end(Term::Pass { value, next }, None, free + 1),
            }
            self.open(no);
        }
        self.convert(otherwise, next, free);
    }

    fn and(&mut self, parts: &[NodeId], next: Next, free: usize) {
        let (last, tests) = parts.split_last().expect("an `and` has an operand");
        let refusals: Vec<ContId> = tests.iter().map(|&test| self.branch(test, false, free).1).collect();
        self.convert(*last, next, free);
        for refusal in refusals {
            self.open(refusal);
            self.end(Term::Pass { value: Atom::Constant(Value::FALSE), next }, None, free);
        }
    }

    /// A `let`, or with a name a loop. The predicate is at home in `base`, and the variables after it.
    fn bind(&mut self, id: NodeId, binder: &Binder, name: Option<Value>, next: Next, base: usize) {
        let lambda = self.lambda;
        let first = base + usize::from(binder.pred.is_some() || name.is_some());
        let free = first + binder.bindings.len();
        let inits: Vec<NodeId> = binder.bindings.iter().map(|&(_, init)| init).collect();
        let mut values = self.atoms(&inits, first);
        let pred = binder.pred.map(|pred| self.atom(pred, base, free));
        let mut head = None;
        if first > base {
            let body =
                self.cont(first, binder.bindings.iter().map(|(var, _)| lambda.variables[var.0 as usize]));
            self.conts[body.0 as usize].pred_span =
                binder.pred.and_then(|pred| lambda.nodes[pred.0 as usize].span);
            let term = Term::Bind { pred, values, base: self.slot(base), next: body };
            self.end(term, lambda.nodes[id.0 as usize].span, free);
            self.open(body);
            values = self.conts[body.0 as usize].params.clone().map(|var| Atom::Var(Var(var))).collect();
            self.loops.extend(name.map(|_| (id, (body, pred))));
            head = Some(body);
        }
        for (&(var, _), value) in binder.bindings.iter().zip(values) {
            self.locals[var.0 as usize] = value;
        }
        self.convert(binder.body, next, free);
        if let (Some(name), Some(head)) = (name, head) {
            let end = ContId(self.opened.len() as u32 - 1);
            self.conts[head.0 as usize].head_of = Some(Box::new(Loop { name, pred, end }));
        }
    }

    fn slot(&mut self, index: usize) -> Slot {
        self.frame = self.frame.max(index + 1);
        Slot(index as u16)
    }

    fn cont(&mut self, first_home: usize, names: impl IntoIterator<Item = Value>) -> ContId {
        let start = self.vars.len() as u32;
        for (name, home) in names.into_iter().zip(first_home..) {
            let home = self.slot(home);
            self.vars.push(VarInfo {
                name,
                home,
                uses: 0,
                bound_in: ContId::ENTRY,
                last_used_in: ContId::ENTRY,
            });
        }
        self.conts.push(blank(start..self.vars.len() as u32));
        self.is_test.push(false);
        ContId(self.conts.len() as u32 - 1)
    }

    fn open(&mut self, cont: ContId) {
        self.opened.push(cont);
    }

    /// Gives the open continuation its term.
    fn end(&mut self, term: Term, span: Option<Span>, free: usize) {
        let free = self.slot(free);
        let open = self.opened.last().expect("the entry is open from the start");
        let cont = &mut self.conts[open.0 as usize];
        (cont.term, cont.span, cont.free) = (term, span, free);
    }

    fn finish(mut self) -> Cps {
        let mut numbers = vec![ContId::ENTRY; self.conts.len()];
        for (cont, number) in self.opened.iter().zip(0..) {
            numbers[cont.0 as usize] = ContId(number);
        }
        let mut conts = Vec::with_capacity(self.opened.len());
        for (made, number) in self.opened.iter().zip((0..).map(ContId)) {
            let mut cont = std::mem::replace(&mut self.conts[made.0 as usize], blank(0..0));
            cont.term.successors().for_each(|next| *next = numbers[next.0 as usize]);
            cont.params.clone().for_each(|var| self.vars[var as usize].bound_in = number);
            for atom in cont.term.atoms() {
                if let Atom::Var(var) = atom {
                    let info = &mut self.vars[var.index()];
                    (info.uses, info.last_used_in) = (info.uses + 1, number);
                }
            }
            conts.push(cont);
        }
        Cps {
            conts,
            needs_itself: self.vars[Var::ITSELF.index()].uses > 0,
            has_loop: !self.loops.is_empty(),
            vars: self.vars.to_vec(),
            frame: self.frame,
        }
    }
}

/// A continuation that has yet to be given its term.
fn blank(params: Range<u32>) -> Cont {
    let term = Term::Pass { value: Atom::Constant(Value::UNDEFINED), next: Next::Return };
    Cont { params, term, span: None, free: Slot(0), pred_span: None, head_of: None }
}

fn primop(intrinsic: Intrinsic) -> Atom {
    Atom::Constant(intrinsic.primop())
}
