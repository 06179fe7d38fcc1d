//! Prints the code as it lies in the store, with all that running has taught the compiler.

use super::Vm;
use crate::code::{Format, GraphPrinter, Line, Pc};
use crate::compile::{Unit, title};
use crate::heap::Value;
use crate::model::Source;

impl Vm {
    /// From now on no code is freed, so that even that of a top-level form can be shown.
    pub fn keep_code(&mut self) {
        self.kept_units = Some(Vec::new());
    }

    pub(super) fn note_unit(&mut self, owner: Value) {
        if let Some(kept) = &mut self.kept_units {
            kept.push(owner);
            self.rt.host.held.insert(owner);
        }
    }

    /// The kept units of the user's functions that have not been undone, in the order of the source.
    pub fn show_kept_code(&mut self, format: Format) -> String {
        let owners = self.kept_units.take().unwrap_or_default();
        let heap = &self.rt.heap;
        let place = |owner: Value| {
            let unit: &Unit = heap.get(owner);
            let span =
                unit.function().source(heap).span.filter(|&span| self.is_users(span) && !unit.is_stale)?;
            Some(((heap.get::<Source>(span.source).name.clone(), span.start, unit.origin.is_some()), owner))
        };
        let mut units: Vec<_> = owners.into_iter().filter_map(place).collect();
        units.sort_by(|a, b| a.0.cmp(&b.0));

        let mut printer = GraphPrinter::new(format);
        for (_, owner) in units {
            let lambda = self.rt.heap.get::<Unit>(owner).function().lambda(&self.rt.heap);
            let (mut title, unit) = (title(&mut self.rt, lambda), self.rt.heap.get::<Unit>(owner));
            let remarks = [
                unit.origin.map(|_| "entered part of the way through".into()),
                (unit.entry > 0).then(|| format!("checked calls enter at {}", unit.entry)),
                unit.native.as_ref().map(|code| format!("{} bytes of machine code", code.length())),
            ];
            title.extend(remarks.into_iter().flatten().map(|remark| format!(" ({remark})")));
            printer.graph(&title, (0..unit.word_sites.len()).map(|offset| self.line(unit, offset)));
        }
        printer.finish()
    }

    fn line(&self, unit: &Unit, offset: usize) -> Line {
        let pc = unit.start.plus(offset);
        let within =
            |pc: Pc| pc.index().checked_sub(unit.start.index()).filter(|&it| it < unit.word_sites.len());
        let mut op = self.code.op(pc);
        let branch =
            op.target().map(|target| within(*target).inspect(|&offset| *target = Pc::NONE.plus(offset)));
        let mut text =
            if branch == Some(None) { "jump to a later part".into() } else { op.describe(&self.rt) };
        text.extend(self.code.fallback(pc).and_then(within).map(|fallback| format!(" on-miss={fallback}")));
        text.extend(unit.site(pc).check.map(|pred| format!("  ; checks {}", self.rt.brief(pred, 40))));
        let next = (!op.is_final()).then_some((false, offset + 1));
        Line { text, links: next.into_iter().chain(branch.flatten().map(|target| (true, target))).collect() }
    }
}
