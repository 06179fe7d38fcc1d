//! Reified scopes: the `<env>` values inside a top scope, in which names are found at run time.
//!
//! Only the scopes around a mention of `current-scope` or `push-scope` are reified. Code refers to
//! its current scope by a *position*: an `<env>`, or, where `push-scope` may change which scope is
//! current, a cell that holds one.

use super::{Meaning, Runtime};
use crate::heap::{CELL_CONTENT, Kind, Managed, Map, Tag, Tracer, Value};
use crate::model::{Failure, Fallible};

struct Env {
    /// The cell of each name.
    bindings: Map<Value, Value>,
    parent: Value,
    top: Value,
}

/// What the map's first node takes, and then each entry.
const MAP_BYTES: usize = 900;
const BYTES_PER_BINDING: usize = 64;
const SCOPES_PER_STEP: usize = 4;

impl Managed for Env {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.bindings.iter().flat_map(|(name, binding)| [name, binding]));
        tracer.value(self.parent);
    }

    fn owned_bytes(&self) -> usize {
        MAP_BYTES + self.bindings.len() * BYTES_PER_BINDING
    }
}

impl Runtime {
    /// A position that starts at `env`, and that `push_scope` can move.
    pub fn new_position(&mut self, env: Value) -> Value {
        self.new_top_cell(env)
    }

    /// The scope that is current at a position.
    pub fn scope_at(&self, position: Value) -> Value {
        if position.has_tag(Tag::CELL) { self.heap.field(position, CELL_CONTENT) } else { position }
    }

    pub fn top_scope_at(&self, position: Value) -> Value {
        let scope = self.scope_at(position);
        self.heap.try_get::<Env>(scope).map_or(scope, |env| env.top)
    }

    /// A scope inside the current one, of these names and cells.
    pub fn new_scope(&mut self, position: Value, bindings: Map<Value, Value>) -> Value {
        let env = Env { bindings, parent: self.scope_at(position), top: self.top_scope_at(position) };
        self.heap.manage(Tag::of(Kind::Env), env)
    }

    /// Makes an empty scope, and moves the position into it.
    pub fn push_scope(&mut self, position: Value) -> Value {
        let scope = self.new_scope(position, Map::default());
        if position.has_tag(Tag::CELL) {
            self.heap.set_field(position, CELL_CONTENT, scope);
        }
        scope
    }

    /// The cell of `name`, looking outward from a position. A local one may have no value yet.
    pub fn find_binding(&mut self, position: Value, name: Value) -> Fallible<Option<Value>> {
        let (mut scope, mut searched) = (self.scope_at(position), 0);
        let binding = loop {
            let Some(env) = self.heap.try_get::<Env>(scope) else {
                let binding = self.top_binding(scope, name);
                break Some(binding).filter(|_| self.heap.field(binding, CELL_CONTENT) != Value::UNBOUND);
            };
            if let Some(&binding) = env.bindings.get(&name) {
                break Some(binding);
            }
            (scope, searched) = (env.parent, searched + 1);
        };
        self.meter.charge(searched / SCOPES_PER_STEP).map(|()| binding)
    }

    /// The cell of `name`, which must be a variable that has a value.
    pub fn find_variable(&mut self, position: Value, name: Value) -> Fallible<Value> {
        let binding = self.find_binding(position, name)?.ok_or_else(|| Failure::unbound(name))?;
        match self.heap.field(binding, CELL_CONTENT) {
            Value::UNBOUND => Err(Failure::unbound(name)),
            content => Meaning::of(&self.heap, content)
                .map_or(Ok(binding), |meaning| Err(meaning.misused(self, name))),
        }
    }
}

impl Runtime {
    /// The cell of `name` in the very scope `env`, which is made if need be.
    pub fn own_binding(&mut self, env: Value, name: Value) -> Value {
        match self.heap.try_get::<Env>(env).map(|env| env.bindings.get(&name).copied()) {
            None => self.top_binding(env, name),
            Some(Some(binding)) => binding,
            Some(None) => {
                let binding = self.new_top_cell(Value::UNBOUND);
                self.heap.get_mut::<Env>(env).bindings.insert(name, binding);
                self.heap.note_growth(BYTES_PER_BINDING);
                binding
            }
        }
    }
}
