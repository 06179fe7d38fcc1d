//! A `begin` that is a whole form, and may define a macro for its own later parts. Each part is
//! expanded and run before the next.

use super::{Code, Expander, MAX_DEPTH};
use crate::model::Fallible;
use crate::syntax::{Keyword, Meaning, Runtime};

impl Expander {
    /// The parts of `form`, last first, if it is such a `begin`.
    pub(super) fn splice(&self, rt: &mut Runtime, form: Code) -> Fallible<Option<Vec<Code>>> {
        let is_begin = matches!(self.head_meaning(rt, form)?, Some(Meaning::Keyword(Keyword::Begin)));
        if !is_begin || form.depth >= MAX_DEPTH {
            return Ok(None);
        }
        let parts: Vec<Code> = form.items(rt)?.into_iter().skip(1).rev().collect();
        rt.meter.charge(parts.len())?;
        for &part in &parts {
            if self.may_define_macro(rt, part)? {
                return Ok(Some(parts));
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
