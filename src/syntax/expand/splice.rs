//! A `begin` that is a whole form, and may define a macro for its own later parts. Each part is
//! expanded and run before the next.

use super::{Code, Expander, MAX_DEPTH};
use crate::heap::{Tracer, Value};
use crate::machine::{Request, Task, Vm};
use crate::runtime::{Fallible, Runtime};
use crate::syntax::{Keyword, Meaning};

#[derive(Clone)]
pub struct Splice {
    /// The next is the last.
    parts: Vec<Code>,
    position: Value,
}

impl Expander {
    /// The task for `form`, if it is such a `begin`.
    pub(super) fn splice(&self, rt: &mut Runtime, form: Code) -> Fallible<Option<Splice>> {
        let is_begin = matches!(self.head_meaning(rt, form)?, Some(Meaning::Keyword(Keyword::Begin)));
        if !is_begin || form.depth >= MAX_DEPTH {
            return Ok(None);
        }
        let parts: Vec<Code> = form.items(rt).into_iter().skip(1).rev().collect();
        rt.meter.charge(parts.len())?;
        for &part in &parts {
            if self.may_define_macro(rt, part)? {
                return Ok(Some(Splice { parts, position: self.position }));
            }
        }
        Ok(None)
    }

    fn may_define_macro(&self, rt: &mut Runtime, part: Code) -> Fallible<bool> {
        let name = rt.heap.pair(part.datum).and_then(|(head, _)| rt.heap.symbol_name(head));
        Ok(matches!(name, Some("import" | "load-dpvml-file"))
            || matches!(
                self.head_meaning(rt, part)?,
                Some(Meaning::Macro(_) | Meaning::Keyword(Keyword::DefineSyntax | Keyword::Begin))
            ))
    }
}

impl Task for Splice {
    /// The last part stands in for the whole form: what waits for that will run it.
    fn resume(mut self: Box<Self>, vm: &mut Vm, _: Value) -> Fallible<Request> {
        let (part, position) = (self.parts.pop().expect("a part is left"), self.position);
        if !self.parts.is_empty() {
            vm.then_boxed(self);
            vm.then_run(position);
        }
        vm.expand_code(part, position, true)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.position);
        self.parts.iter().for_each(|part| part.trace(tracer));
    }

    fn owned_bytes(&self) -> usize {
        self.parts.capacity() * size_of::<Code>()
    }
}
