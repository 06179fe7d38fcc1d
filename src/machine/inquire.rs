//! The predicate engine's work as tasks: checks, implications, dispatch, and the changes that undo code.

use std::any::Any;

use super::{Request, Task, Vm};
use crate::compile::checker;
use crate::heap::{Tracer, Value};
use crate::model::{Fallible, Pred};
use crate::pred::{
    Addition, Dispatch, Engine, Family, Inquiry, Need, Question, Selection, Step, Walk, Wanted,
};

type Finish<I> = fn(&mut Vm, &I, <I as Inquiry>::Outcome) -> Fallible<Request>;

/// An inquiry that waits on K for the answer to its need.
#[derive(Clone)]
struct Asking<I: Inquiry>(I, Finish<I>);

impl<I: Inquiry> Task for Asking<I> {
    fn resume(mut self: Box<Self>, vm: &mut Vm, answer: Value) -> Fallible<Request> {
        match self.0.advance(&mut vm.rt, Some(answer.is_true()))? {
            Step::Done(outcome) => self.1(vm, &self.0, outcome),
            Step::Needs(need) => {
                vm.then_boxed(self);
                vm.meet(need)
            }
        }
    }

    fn trace(&self, tracer: &mut Tracer) {
        self.0.trace(tracer);
    }

    fn owned_bytes(&self) -> usize {
        self.0.owned_bytes()
    }

    fn as_any(&self) -> Option<&dyn Any> {
        Some(self)
    }
}

impl Vm {
    /// Takes an inquiry to its end, by way of K if it needs DPVML run.
    pub fn inquire<I: Inquiry>(&mut self, mut inquiry: I, finish: Finish<I>) -> Fallible<Request> {
        match inquiry.advance(&mut self.rt, None)? {
            Step::Done(outcome) => finish(self, &inquiry, outcome),
            Step::Needs(need) => {
                self.then(Asking(inquiry, finish));
                self.meet(need)
            }
        }
    }

    fn meet(&mut self, need: Need) -> Fallible<Request> {
        match need {
            Need::Test { function, value } => self.call_test(function, value),
            Need::Check(pred, value) => self.check(pred, value),
            Need::Implies(p, q) => {
                if self.rt.note_swayed(q) {
                    self.predicates_changed();
                }
                // Implication starts checks in its turn, so go by way of K and not the Rust stack.
                self.then_with(&[p.value()], |vm, saved, q| {
                    vm.implies(Pred::known(saved[0]), Pred::known(q))
                });
                Ok(Request::Return(q.value()))
            }
        }
    }

    /// Gives `#t` or `#f`, as `check-pred` does.
    pub fn check(&mut self, pred: Pred, value: Value) -> Fallible<Request> {
        self.note_check(pred);
        if self.options.optimize && (self.rt.known_checker(pred).is_some() || self.rt.warm_up(pred)) {
            let checker = checker(&mut self.rt, pred);
            return self.call_checked(checker, &[value]);
        }
        self.interpret(pred, value)
    }

    /// The same, by the engine's interpreter.
    pub fn interpret(&mut self, pred: Pred, value: Value) -> Fallible<Request> {
        self.inquire(Walk::new(pred, value), |_, _, holds| Ok(Request::Return(Value::boolean(holds))))
    }

    /// Gives `#t` or `#f`, as `pred-implies?` does.
    pub fn implies(&mut self, p: Pred, q: Pred) -> Fallible<Request> {
        Ok(match self.rt.settled_implies(p, q)? {
            Some(answer) => Request::Return(Value::boolean(answer)),
            None => self.ask(p, q, Wanted::Answer).unwrap_or(Request::Return(Value::FALSE)),
        })
    }

    /// Gives `#f` or a string, as `pred-counterexample` does.
    pub fn counterexample(&mut self, p: Pred, q: Pred) -> Fallible<Request> {
        if self.rt.settled_implies(p, q)? == Some(true) {
            return Ok(Request::Return(Value::FALSE));
        }
        let circular = "a value for which the answer depends on this same question";
        Ok(self
            .ask(p, q, Wanted::Words)
            .unwrap_or_else(|| Request::Return(self.rt.heap.new_string(circular))))
    }

    /// Leaves the question on K, unless it is pending there. The driver starts it, not this
    /// function: checks ask questions in their turn, and the two must not recurse in Rust.
    fn ask(&mut self, p: Pred, q: Pred, wanted: Wanted) -> Option<Request> {
        let (question, may_be_pending) = Question::new(&mut self.rt, p, q, wanted);
        if may_be_pending && self.waiting_tasks::<Asking<Question>>().any(|asking| asking.0.preds == (p, q)) {
            return None;
        }
        self.then(Asking(question, |_, _, reply| Ok(Request::Return(reply))));
        Some(Request::Return(Value::UNDEFINED))
    }

    /// Calls the most specific method of a family, in tail position.
    pub fn dispatch(&mut self, family: Family, args: &[Value]) -> Fallible<Request> {
        match self.rt.dispatch(family, args)? {
            Dispatch::Method(method) => self.call_checked(method, args),
            Dispatch::Undecided(selection) => self.inquire(selection, |vm, selection: &Selection, method| {
                vm.call_checked(method, &selection.args)
            }),
        }
    }

    /// Gives `generic`, once `callable` is one of its methods.
    pub fn add_method(&mut self, generic: Value, callable: Value) -> Fallible<Request> {
        self.allow_method_change(generic)?;
        let addition = Addition::new(generic, self.rt.method(callable));
        self.inquire(addition, |vm, _, generic| {
            vm.methods_changed(generic);
            Ok(Request::Return(generic))
        })
    }

    pub fn remove_method(&mut self, generic: Value, callable: Value) -> Fallible<()> {
        self.allow_method_change(generic)?;
        self.rt.remove_method(generic, callable);
        self.methods_changed(generic);
        Ok(())
    }

    /// Declares that the value-pred `pred` implies each of `implied`: all of them, or on a failure none.
    pub fn add_implies(&mut self, pred: Pred, implied: &[Pred]) -> Fallible<()> {
        self.allow_declaration(pred, implied)?;
        if self.rt.add_implies(pred, implied)? {
            self.predicates_changed();
        }
        Ok(())
    }

    /// `as`: gives the marked value.
    pub fn mark(&mut self, pred: Pred, value: Value) -> Fallible<Request> {
        if !self.may_trust(pred, value.kind())? {
            return self.check_in_place_of_marking(pred, value);
        }
        let assumed = |rt: &Engine| (rt.vouching_kinds(), rt.has_guarded_marks());
        let (marked_kinds, earlier) = (self.rt.marked_kinds(), assumed(&self.rt));
        let marked = self.rt.mark(pred, value)?;
        if earlier != assumed(&self.rt) {
            self.predicates_changed();
        } else if marked_kinds != self.rt.marked_kinds() {
            self.lookups.clear();
        }
        Ok(Request::Return(marked))
    }
}
