//! When code is compiled, and how it is undone.
//!
//! Undoing a unit overwrites all its words with `Stale`. K is not searched: a frame finds out when
//! it is returned to, on whichever thread or continuation it lies, and the rest of that frame is
//! compiled again then.

use super::{Request, Vm};
use crate::code::{Format, Pc};
use crate::compile::{
    Compiled, Compiler, Exit, Point, Stage, Term, Unit, compile_function, compile_rest, show_code, template,
    unconstrained_function,
};
use crate::heap::{CELL_CONTENT, Tag, Value};
use crate::model::{Assumption, Failure, Fallible, Function, Pred};

impl Vm {
    pub(super) fn unit_at(&self, pc: Pc) -> &Unit {
        self.rt.heap.get(self.code.owner(pc))
    }

    /// One of a function's entries. It is compiled first if need be.
    pub(super) fn entry(&mut self, function: Function, which: usize) -> Fallible<Pc> {
        loop {
            match function.entry(&self.rt.heap, which) {
                Some(entry) => return Ok(Pc(entry)),
                None => self.compile(function)?,
            }
        }
    }

    fn compiler(&self) -> Compiler {
        Compiler { optimize: self.options.optimize, primitives: self.primitives }
    }

    fn compile(&mut self, function: Function) -> Fallible<()> {
        let compiler = self.compiler();
        let compiled = compile_function(&mut self.rt, function, compiler)?;
        let entry = compiled.unit.entry;
        let (unit, start) = self.install(compiled);
        function.set_code(&mut self.rt.heap, unit, start.0, start.plus(entry).0);
        Ok(())
    }

    fn install(&mut self, Compiled { layout, unit, assumptions }: Compiled) -> (Value, Pc) {
        let captures = unit.function().source(&self.rt.heap).captures.len();
        let unit = self.rt.heap.manage(Tag::INTERNAL, unit);
        let start = self.code.add(&layout, unit, captures);
        self.rt.heap.get_mut::<Unit>(unit).start = start;
        assumptions.into_iter().for_each(|assumption| self.rt.assumptions.watch(assumption, unit));
        self.rt.meter.count(layout.sites.len() / 16);
        (unit, start)
    }

    /// Compiles the rest of the frame that has come to `pc`.
    fn take_over(&mut self, pc: Pc, point: Point) -> (Value, Pc) {
        let compiler = self.compiler();
        let compiled = compile_rest(&mut self.rt, self.code.owner(pc), point, compiler);
        self.install(compiled)
    }

    /// The same, for every frame that comes to `pc` from now on.
    fn redirect(&mut self, pc: Pc, point: Point) -> Pc {
        let (unit, start) = self.take_over(pc, point);
        self.rt.heap.get_mut::<Unit>(self.code.owner(pc)).kept.push(unit);
        self.code.redirect(pc, start);
        start
    }

    /// Goes on from a stale word, which is a return point or the start of a unit that took over.
    pub(super) fn renew(&mut self, pc: Pc) -> Pc {
        let unit = self.unit_at(pc);
        let point = unit.origin.filter(|_| pc == unit.start).unwrap_or_else(|| unit.after(pc.preceding()));
        self.redirect(pc, point)
    }

    /// Takes up a run whose code was undone while it was paused at `pc`.
    pub(super) fn arrive_anew(&mut self, pc: Pc, turned_at: Pc) -> Fallible<Request> {
        let unit = self.unit_at(pc);
        if turned_at != Pc::NONE {
            return Ok(Request::resume(self.take_over(pc, unit.after(turned_at)).1));
        }
        if pc != unit.start.plus(unit.entry) {
            return Ok(Request::Call(unit.parameters()));
        }
        self.entry(unit.function(), Function::ENTRY).map(Request::resume)
    }

    /// Makes the return point `pc` safe to come to with any value, whatever its callee promised.
    pub(super) fn distrust_result(&mut self, pc: Pc) {
        self.undo(self.code.owner(pc));
    }

    pub(super) fn exit(&mut self, pc: Pc) -> Fallible<Request> {
        let unit = self.unit_at(pc);
        match unit.site(pc).exit {
            Exit::CheckArguments => self.check_arguments(unit.parameters()),
            Exit::Continue(point) => Ok(Request::resume(self.redirect(pc, point))),
            Exit::Generalize(point) => {
                let lambda = unit.activations[point.activation()].function.lambda(&self.rt.heap);
                let template = template(&mut self.rt, lambda);
                match point {
                    Point::Before(_, term) => drop(template.general_terms.insert(term)),
                    _ => template.general_result = true,
                }
                self.undo(self.code.owner(pc));
                Ok(Request::resume(self.take_over(pc, point).1))
            }
            Exit::Unbound => {
                let failure = self.absent_global(pc);
                self.call_site = pc;
                Err(failure)
            }
        }
    }

    fn absent_global(&self, pc: Pc) -> Box<Failure> {
        let (unit, site) = (self.unit_at(pc), self.unit_at(pc).site(pc));
        let Term::Global { binding, name, help, .. } =
            unit.activations[site.activation].cps.cont(site.cont).term
        else {
            unreachable!("only reading a global exits as unbound")
        };
        let mut failure = self.rt.content(binding, name).expect_err("the read found no value");
        failure.help = help.map(String::from).or(failure.help);
        failure
    }

    fn undo(&mut self, owner: Value) {
        let unit = self.rt.heap.get_mut::<Unit>(owner);
        if std::mem::replace(&mut unit.is_stale, true) {
            return;
        }
        self.code.make_stale(unit.start, unit.word_sites.len());
        let function = unit.function();
        if function.code_owner(&self.rt.heap) == owner {
            function.set_code(&mut self.rt.heap, Value::UNDEFINED, Pc::NONE.0, Pc::NONE.0);
        }
    }

    fn withdraw(&mut self, subject: Value) {
        let (units, was_read_by_pure_function) = self.rt.assumptions.withdraw(Assumption::Unchanged(subject));
        units.into_iter().for_each(|unit| self.undo(unit));
        if was_read_by_pure_function {
            self.rt.forget_answers();
            self.predicates_changed();
        }
    }

    /// Gives a variable's cell a new predicate and value, unchecked, and undoes whatever took the
    /// old value for a constant. Every change that a program makes to a top-level variable comes here,
    /// since the host may have protected it.
    pub fn rebind(&mut self, binding: Value, pred: Pred, value: Value) -> Fallible<()> {
        if self.allow_rebinding(binding, value)? {
            self.force_binding(binding, pred, value);
        }
        Ok(())
    }

    /// The same, even if it is protected.
    pub fn force_binding(&mut self, binding: Value, pred: Pred, value: Value) {
        self.rt.constrain(binding, pred);
        self.rt.heap.set_field(binding, CELL_CONTENT, value);
        self.withdraw(binding);
    }

    /// Adds or replaces a binding in the very scope `env`. Checks nothing.
    pub fn bind_in_scope(&mut self, env: Value, name: Value, pred: Pred, value: Value) -> Fallible<()> {
        let binding = self.rt.own_binding(env, name);
        self.rebind(binding, pred, value)
    }

    /// Undoes compiled code that relies on a generic's set of methods.
    pub fn methods_changed(&mut self, generic: Value) {
        self.withdraw(generic);
    }

    /// Undoes compiled code that relies on declarations, or on list shapes being honest.
    pub fn predicates_changed(&mut self) {
        for owner in self.rt.assumptions.withdraw(Assumption::Predicates).0 {
            let unit: &Unit = self.rt.heap.get(owner);
            if !unit.is_stale {
                let lambda = unit.function().lambda(&self.rt.heap);
                template(&mut self.rt, lambda).predicate_changes += 1;
                self.undo(owner);
            }
        }
    }

    /// The closure of a top-level form's `core::Lambda`.
    pub fn close(&mut self, lambda: Value) -> Value {
        template(&mut self.rt, lambda).runs_once = true;
        unconstrained_function(&mut self.rt, lambda).close(&mut self.rt.heap, &[])
    }

    /// Compiles these closures as things now stand, and prints them and the lambdas inside them.
    pub fn show_code(&mut self, closures: &[Value], stage: Stage, format: Format) -> String {
        let compiler = self.compiler();
        show_code(&mut self.rt, closures, stage, format, compiler)
    }
}
