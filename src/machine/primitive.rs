//! How a primitive is declared, and the table that primop values index.

use crate::compile::PlainCalls;
use crate::heap::Value;
use crate::machine::{Request, Vm};
use crate::model::{Catalog, Description, Effect, Fallible, Intrinsic};
use crate::syntax::Runtime;

pub struct Primitive {
    /// A call with its parameters named, as `(cons x list)`. Its first word is the name.
    pub usage: &'static str,
    /// Its fun-pred, in DPVML. The arity is read off the args-pred: one list shape, or an `or-pred`
    /// of them.
    pub signature: &'static str,
    pub doc: &'static str,
    pub effect: Effect,
    pub intrinsic: Option<Intrinsic>,
    pub body: Body,
}

pub(super) type PlainBody = fn(&mut Runtime, &[Value]) -> Fallible<Value>;
type ShortcutBody = fn(&mut Runtime, &[Value]) -> Option<Value>;
type ControlBody = fn(&mut Vm, &[Value]) -> Fallible<Request>;

#[derive(Clone, Copy)]
pub enum Body {
    /// Gives a value. These run without leaving the machine's loop.
    Plain(PlainBody),
    /// Works on K, or needs DPVML run.
    Control(ControlBody),
    /// The same, with a shortcut that runs in the loop and does either all of the work or none.
    Shortcut(ShortcutBody, ControlBody),
    /// DPVML, which the compiler can inline: `lambda` forms, of which a call runs the first that takes
    /// so many arguments.
    Written(&'static str),
}

/// The built-in primitives by number: their descriptions for the earlier layers, and their bodies.
pub struct Primitives {
    pub catalog: Catalog,
    bodies: Vec<Body>,
}

impl Primitives {
    pub fn new<'a>(entries: impl Iterator<Item = &'a Primitive>) -> Primitives {
        let mut entries: Vec<&Primitive> = entries.collect();
        entries.sort_by_key(|entry| (entry.intrinsic.is_none(), entry.intrinsic));
        assert!(
            entries.iter().filter_map(|entry| entry.intrinsic).eq(Intrinsic::ALL.iter().copied()),
            "each intrinsic has one entry"
        );
        Primitives {
            catalog: Catalog::new(entries.iter().map(|entry| entry.description()).collect()),
            bodies: entries.iter().map(|entry| entry.body).collect(),
        }
    }

    /// A host's primop has none.
    #[inline]
    pub fn body(&self, primop: Value) -> Option<Body> {
        self.bodies.get(primop.as_primop()? as usize).copied()
    }
}

impl Primitives {
    /// Runs a body that needs nothing of the machine, on arguments that have passed.
    #[inline]
    pub(super) fn run_plain(
        &self,
        rt: &mut Runtime,
        primop: Value,
        args: &[Value],
    ) -> Option<Fallible<Value>> {
        match self.body(primop)? {
            Body::Plain(body) => Some(body(rt, args)),
            Body::Shortcut(shortcut, _) => shortcut(rt, args).map(Ok),
            Body::Control(_) | Body::Written(_) => None,
        }
    }
}

impl PlainCalls for Primitives {
    #[inline]
    fn call_plain(&self, rt: &mut Runtime, primop: Value, args: &[Value]) -> Option<Fallible<Value>> {
        (self.may_be_plain(primop) && rt.primop_accepts(primop, args))
            .then(|| self.run_plain(rt, primop, args))?
    }

    #[inline]
    fn may_be_plain(&self, primop: Value) -> bool {
        matches!(self.body(primop), Some(Body::Plain(_) | Body::Shortcut(..)))
    }

    fn written_body(&self, primop: Value) -> Option<&'static str> {
        if let Body::Written(text) = self.body(primop)? { Some(text) } else { None }
    }
}

impl Primitive {
    pub fn description(&self) -> Description {
        Description { usage: self.usage, signature: self.signature, doc: self.doc, effect: self.effect }
    }
}
