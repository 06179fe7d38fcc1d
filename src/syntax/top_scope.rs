//! Top scopes: the main program's, each module's, and each built-in library's.
//!
//! A binding is a cell, made when its name is first looked up, so a new top scope costs nothing.
//! Code holds the cell, which is why a later definition reaches it. A cell that stays empty lives
//! only as long as such code does.

use rustc_hash::FxHashMap;

use super::{Keyword, Meaning, Runtime};
use crate::heap::{CELL_CONTENT, Heap, Kind, Managed, Tag, Tracer, Value};
use crate::model::{Description, LONGEST_NAME};
use crate::pred::built_in_pred_names;

const UNDEFINED_NAME: &str = "*undefined*";
/// With the room that a hash table leaves free.
const BYTES_PER_BINDING: usize = 2 * size_of::<(Value, Value)>();

#[derive(Default)]
pub(super) struct TopScope {
    bindings: FxHashMap<Value, Value>,
    /// The bindings that had no value when a collection last looked. Weak.
    awaited: FxHashMap<Value, Value>,
    sees_internals: bool,
    /// The operands of each `export` that has run.
    pub exports: Vec<Value>,
}

impl Managed for TopScope {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.bindings.iter().flat_map(|(name, binding)| [name, binding]));
        tracer.values(&self.exports);
    }

    fn owned_bytes(&self) -> usize {
        (self.bindings.len() + self.awaited.len()) * BYTES_PER_BINDING
    }
}

pub(super) struct TopScopes {
    pub main: Value,
    /// Weak.
    all: Vec<Value>,
}

impl TopScopes {
    pub fn new(heap: &mut Heap) -> TopScopes {
        let main = heap.manage(Tag::of(Kind::Env), TopScope::default());
        TopScopes { main, all: vec![main] }
    }

    /// Hands the tracer the new definitions of the scopes that it has reached, if there are any.
    pub fn trace_definitions(&self, heap: &mut Heap, tracer: &mut Tracer) -> bool {
        let mut found = false;
        for &scope in &self.all {
            found |= heap.is_live(scope) && keep_defined(heap, tracer, scope);
        }
        found
    }

    pub fn forget_dead(&mut self, heap: &mut Heap, tracer: &mut Tracer) {
        self.all.retain(|scope| heap.is_live(scope));
        for &scope in &self.all {
            let mut awaited = std::mem::take(&mut heap.get_mut::<TopScope>(scope).awaited);
            awaited.retain(|_, binding| heap.is_live(*binding));
            awaited.shrink_to(awaited.len() * 2);
            tracer.values(awaited.keys());
            heap.get_mut::<TopScope>(scope).awaited = awaited;
        }
        heap.trace(tracer);
    }
}

/// Makes the awaited bindings that have been given a value permanent, and says if there were any.
fn keep_defined(heap: &mut Heap, tracer: &mut Tracer, scope: Value) -> bool {
    let mut awaited = std::mem::take(&mut heap.get_mut::<TopScope>(scope).awaited);
    let defined: Vec<_> = awaited.extract_if(|_, binding| !is_empty(heap, *binding)).collect();
    tracer.values(defined.iter().flat_map(|(name, binding)| [name, binding]));
    let scope = heap.get_mut::<TopScope>(scope);
    scope.bindings.extend(defined.iter().copied());
    scope.awaited = awaited;
    !defined.is_empty()
}

fn is_empty(heap: &Heap, binding: Value) -> bool {
    heap.field(binding, CELL_CONTENT) == Value::UNBOUND
}

impl TopScope {
    fn sees(&self, primitive: &str) -> bool {
        self.sees_internals || !primitive.starts_with('%')
    }
}

impl Runtime {
    /// The top scope of the main program, an `<env>`.
    pub fn main_scope(&self) -> Value {
        self.syntax.top_scopes.main
    }

    /// A top scope that holds only the built-ins. With `internal`, the `%` primops too.
    pub fn new_top_scope(&mut self, internal: bool) -> Value {
        let scope = TopScope { sees_internals: internal, ..TopScope::default() };
        let scope = self.heap.manage(Tag::of(Kind::Env), scope);
        self.syntax.top_scopes.all.push(scope);
        scope
    }

    /// The cell for the symbol `name` in a top scope, made (unbound, or a built-in) if need be.
    pub fn top_binding(&mut self, scope: Value, name: Value) -> Value {
        let TopScope { bindings, awaited, .. } = self.heap.get(scope);
        if let Some(&binding) = bindings.get(&name).or_else(|| awaited.get(&name)) {
            return binding;
        }
        let content = self.built_in(scope, name).unwrap_or(Value::UNBOUND);
        let binding = self.new_top_cell(content);
        self.heap.get_mut::<TopScope>(scope).awaited.insert(name, binding);
        self.heap.note_growth(BYTES_PER_BINDING);
        binding
    }

    /// Keeps the binding of `name` even while it is empty, so that it goes on hiding a built-in.
    pub fn keep_top_binding(&mut self, scope: Value, name: Value) {
        let scope = self.heap.get_mut::<TopScope>(scope);
        scope.bindings.extend(scope.awaited.remove_entry(&name));
    }

    fn built_in(&mut self, scope: Value, name: Value) -> Option<Value> {
        let name = self.heap.interned_name(name).filter(|name| name.len() <= LONGEST_NAME)?;
        if let Some(primop) = self.primops.find(name) {
            return self.heap.get::<TopScope>(scope).sees(name).then_some(primop);
        }
        if let Some(keyword) = Keyword::named(name) {
            return Some(Meaning::Keyword(keyword).into_value(&mut self.heap));
        }
        if name == UNDEFINED_NAME {
            return Some(Value::UNDEFINED);
        }
        let name = name.starts_with('<').then(|| name.to_owned())?;
        self.built_in_pred(&name).map(Value::from)
    }

    /// The name and the value of each variable of a program's top scopes, in no order.
    pub fn top_definitions(&self) -> impl Iterator<Item = (Value, Value)> {
        let scopes = self.syntax.top_scopes.all.iter().map(|&scope| self.heap.get::<TopScope>(scope));
        (scopes.filter(|scope| !scope.sees_internals))
            .flat_map(|scope| scope.bindings.iter().chain(&scope.awaited))
            .map(|(&name, &binding)| (name, self.heap.field(binding, CELL_CONTENT)))
    }

    /// Every name that has a value or is syntax in a top scope, in order, for completion and
    /// suggestions.
    pub fn visible_names(&self, scope: Value) -> Vec<String> {
        let scope: &TopScope = self.heap.get(scope);
        let primitives = self.primops.built_in().iter().map(Description::name);
        let built_in = primitives
            .filter(|name| scope.sees(name))
            .chain(built_in_pred_names())
            .chain(Keyword::ALL.iter().map(|keyword| keyword.name()))
            .chain([UNDEFINED_NAME]);
        let defined = (scope.bindings.iter().chain(&scope.awaited))
            .filter(|&(_, &binding)| !is_empty(&self.heap, binding))
            .filter_map(|(&name, _)| self.heap.symbol_name(name));
        let mut names: Vec<String> = built_in.map(str::to_owned).chain(defined.map(str::to_owned)).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}
