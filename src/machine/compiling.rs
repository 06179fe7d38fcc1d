//! When code is compiled, and how it is undone.
//!
//! Undoing a unit overwrites all its words with `Stale`. K is not searched: a frame finds out when
//! it is returned to, on whichever thread or continuation it lies, and the rest of that frame is
//! compiled again then.

use super::execute::{Routine, native};
use super::stack::Frame;
use super::{Request, Tier, Vm};
use crate::code::{Format, Pc, Slot};
use crate::compile::{
    Compiled, Compiler, EXAMPLES, Exit, Point, Site, Stage, Term, Unit, compile_function, compile_rest,
    compile_result_check, show_code, template, unconstrained_function,
};
use crate::heap::{CELL_CONTENT, CELL_PRED, Tag, Value};
use crate::model::{Assumption, Failure, FailureKind, Fallible, Function, Pred};

impl Vm {
    pub(super) fn unit_at(&self, pc: Pc) -> &Unit {
        self.rt.heap.get(self.code.owner(pc))
    }

    /// One of the entries of the function that is called in the running frame. It is compiled first if need be.
    #[inline]
    pub(super) fn entry(&mut self, function: Function, which: usize) -> Fallible<Pc> {
        loop {
            match function.entry(&self.rt.heap, which) {
                Some(entry) => return Ok(Pc(entry)),
                None => self.compile(function, which, Slot(0))?,
            }
        }
    }

    /// For the frame that starts at this slot of the running one.
    fn compiler(&mut self, base: Slot) -> Compiler {
        let frame = &self.stack.slots(base.index() + EXAMPLES)[base.index()..];
        let examples = std::array::from_fn(|index| frame[index]);
        Compiler { optimize: self.options.optimize, primitives: self.primitives, examples }
    }

    #[cold]
    pub(super) fn compile(&mut self, function: Function, which: usize, base: Slot) -> Fallible<()> {
        let compiler = self.compiler(base);
        if which == Function::RESULT_ENTRY {
            let compiled = compile_result_check(&mut self.rt, function, compiler)?;
            let (unit, start) = self.install(compiled, true)?;
            function.set_result_code(&mut self.rt.heap, unit, start.0);
            return Ok(());
        }
        let (compiled, lambda) =
            (compile_function(&mut self.rt, function, compiler)?, function.lambda(&self.rt.heap));
        let (entry, is_again) = (
            compiled.unit.entry,
            std::mem::replace(&mut template(&mut self.rt, lambda).has_been_compiled, true),
        );
        let (unit, start) = self.install(compiled, is_again)?;
        function.set_code(&mut self.rt.heap, unit, start.0, start.plus(entry).0);
        Ok(())
    }

    /// The front end has paid for most of a small lambda's first compilation, but not if this `is_again`.
    fn install(
        &mut self,
        Compiled { layout, unit, assumptions }: Compiled,
        is_again: bool,
    ) -> Fallible<(Value, Pc)> {
        let terms: usize = unit.activations.iter().map(|activation| activation.cps.conts.len()).sum();
        const SMALL: usize = 1024;
        let size = terms + layout.sites.len();
        self.rt.meter.count(if is_again { size } else { size / 16 + size.saturating_sub(SMALL) });
        let owner = self.rt.heap.manage(Tag::INTERNAL, unit);
        self.note_unit(owner);
        self.note_compiling();
        let unit: &mut Unit = self.rt.heap.get_mut(owner);
        let fallback = |offset: usize| {
            Some(unit.labels.offset(unit.sites[unit.word_sites[offset].0 as usize].fallback?))
        };
        let tier = if native::IS_AVAILABLE && self.options.trace.is_none() {
            self.options.native
        } else {
            Tier::Never
        };
        unit.start = self
            .code
            .add(&layout, owner, tier == Tier::Never, fallback)
            .ok_or_else(|| Failure::new(FailureKind::Limit, "there is no room for more code"))?;
        let start = unit.start;
        match tier {
            Tier::Never => {}
            Tier::WhenHot => unit
                .labels
                .offsets()
                .for_each(|offset| self.code.set_routine(start.plus(offset), Routine::warming())),
            Tier::AtOnce => self.compile_natively(owner),
        }
        assumptions.into_iter().for_each(|assumption| self.rt.assumptions.watch(assumption, owner));
        Ok((owner, start))
    }

    /// Compiles the rest of the frame that has come to `pc`.
    fn take_over(&mut self, pc: Pc, point: Point, has_missed: bool) -> Fallible<(Value, Pc)> {
        let compiler = self.compiler(Slot(0));
        let compiled = compile_rest(&mut self.rt, self.code.owner(pc), point, has_missed, compiler);
        self.install(compiled, true)
    }

    /// Goes on from `point` in new code, for this frame alone.
    fn go_on_from(&mut self, pc: Pc, point: Point, has_missed: bool) -> Fallible<Request> {
        if point != Point::Entry {
            return Ok(Request::resume(self.take_over(pc, point, has_missed)?.1));
        }
        if self.unit_at(pc).keeps_place
            && let Frame::Place { site } = self.stack.pop()
        {
            self.call_site = site;
        }
        let count = self.lay_out_arguments(pc);
        if has_missed { self.check_arguments(count) } else { Ok(Request::Call(count)) }
    }

    /// Spreads out any rest parameter of the function at `pc` again, and gives the count of arguments.
    fn lay_out_arguments(&mut self, pc: Pc) -> usize {
        let (required, has_rest) = self.unit_at(pc).function().arity(&self.rt.heap);
        let rest: Vec<Value> = if has_rest {
            self.rt.heap.items(self.stack.slots(required + 2)[required + 1]).collect()
        } else {
            Vec::new()
        };
        self.stack.slots(1 + required + rest.len())[1 + required..].copy_from_slice(&rest);
        required + rest.len()
    }

    /// The same, for every frame that comes to `pc` from now on.
    fn redirect(&mut self, pc: Pc, point: Point) -> Fallible<Request> {
        if point == Point::Entry {
            return self.go_on_from(pc, point, false);
        }
        let (unit, start) = self.take_over(pc, point, false)?;
        self.rt.heap.get_mut::<Unit>(self.code.owner(pc)).kept.push(unit);
        self.code.redirect(pc, start);

        Ok(Request::resume(start))
    }

    /// Goes on from a stale word, which is a return point or the start of a unit that took over.
    pub(super) fn renew(&mut self, pc: Pc) -> Fallible<Request> {
        let unit = self.unit_at(pc);
        let point = unit.origin.filter(|_| pc == unit.start).unwrap_or_else(|| unit.after(pc.preceding()));
        self.redirect(pc, point)
    }

    /// Takes up a run whose code was undone while it was paused at `pc`.
    pub(super) fn arrive_anew(&mut self, pc: Pc, turned_at: Pc) -> Fallible<Request> {
        let unit = self.unit_at(pc);
        if turned_at != Pc::NONE {
            return self.go_on_from(pc, unit.after(turned_at), false);
        }
        if pc != unit.start.plus(unit.entry) {
            return Ok(Request::Call(self.lay_out_arguments(pc)));
        }
        self.entry(unit.function(), Function::ENTRY).map(Request::resume)
    }

    /// Makes the return point `pc` safe to come to with any value, whatever its callee promised.
    pub(super) fn distrust_result(&mut self, pc: Pc) {
        self.undo(self.code.owner(pc));
    }

    /// Goes on after a miss at `pc`.
    pub(super) fn exit(&mut self, pc: Pc) -> Fallible<Request> {
        let unit = self.unit_at(pc);
        match *unit.site(pc) {
            Site { fallback: Some(label), .. } => Ok(Request::resume(unit.place_of(label))),
            Site { exit: Exit::Continue(point), .. } => self.redirect(pc, point),
            Site { exit: Exit::Miss(Point::Entry), .. } => self.go_on_from(pc, Point::Entry, true),
            Site { exit: Exit::Miss(point), .. } => {
                let (restart, lambda) = (
                    unit.restart(pc).unwrap_or(point),
                    unit.activations[point.activation()].function.lambda(&self.rt.heap),
                );
                let template = template(&mut self.rt, lambda);
                match point {
                    Point::Before(_, term) => drop(template.missed_terms.insert(term)),
                    _ => template.result_has_missed = true,
                }
                self.undo(self.code.owner(pc));
                self.go_on_from(pc, restart, restart == point)
            }
            Site { exit: Exit::Unbound, .. } => {
                let failure = self.absent_global(pc);
                self.call_site = pc;
                Err(failure)
            }
        }
    }

    /// Where a `predicate` failure leads that reaches the return point `pc`, if its call is inside a value-pred.
    pub(super) fn catch_at(&self, pc: Pc) -> Option<Pc> {
        let unit = self.unit_at(pc);
        let label = unit.site(pc.preceding()).catch?;
        // Code that has been undone makes the whole check again.
        Some(if unit.is_stale { pc } else { unit.place_of(label) })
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
        unit.native = None;
        unit.function().forget_code(&mut self.rt.heap, owner);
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
        if self.rt.heap.field(binding, CELL_PRED) != pred.value() {
            self.constraint_changed(binding);
        }
        self.rt.constrain(binding, pred);
        self.rt.heap.set_field(binding, CELL_CONTENT, value);
        self.withdraw(binding);
    }

    /// Undoes compiled code that stores in a variable directly, or relies on its predicate.
    pub(super) fn constraint_changed(&mut self, binding: Value) {
        self.rt
            .assumptions
            .withdraw(Assumption::Constraint(binding))
            .0
            .into_iter()
            .for_each(|unit| self.undo(unit));
    }

    /// Adds or replaces a binding in the very scope `env`. Checks nothing.
    pub fn bind_in_scope(&mut self, env: Value, name: Value, pred: Pred, value: Value) -> Fallible<()> {
        let binding = self.rt.own_binding(env, name);
        self.rebind(binding, pred, value)
    }

    /// Undoes compiled code that relies on a generic's set of methods.
    pub fn methods_changed(&mut self, generic: Value) {
        self.lookups.clear();
        self.withdraw(generic);
    }

    /// Undoes compiled code that relies on `Assumption::Predicates`.
    pub fn predicates_changed(&mut self) {
        self.lookups.clear();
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
        self.note_compiling();
        template(&mut self.rt, lambda).runs_once = true;
        unconstrained_function(&mut self.rt, lambda).close(&mut self.rt.heap, &[])
    }

    /// Compiles these closures as things now stand, and prints them and the lambdas inside them.
    pub fn show_code(&mut self, closures: &[Value], stage: Stage, format: Format) -> String {
        let compiler = Compiler { examples: [Value::UNDEFINED; EXAMPLES], ..self.compiler(Slot(0)) };
        show_code(&mut self.rt, closures, stage, format, compiler, |compiled, heap| {
            native::describe(compiled, heap, self.primitives)
        })
    }
}
