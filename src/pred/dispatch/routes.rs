//! The dispatch cache.
//!
//! One table serves every generic. It maps the profiles of a call's arguments to a route, which
//! most often is the method itself. A route forks on an argument that eq-preds name, and the forks
//! are explored as calls take them. Entries survive collections, but keep nothing alive.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Family;
use super::selection::Contest;
use super::shortlist::Candidate;
use crate::heap::{Heap, Value};
use crate::model::Fallible;
use crate::pred::Engine;
use crate::pred::apply::Profile;
use crate::pred::cache::{Cache, Recent};

/// Calls with more arguments are not cached. This also bounds the depth of a route.
const MOST_ARGUMENTS: usize = 16;
/// Everything is dropped once this many candidates have been stored.
const MOST_CANDIDATES: usize = 1 << 17;

/// Where a route ends.
#[derive(Clone)]
pub enum Destination {
    Method(Value),
    /// Checks remain, or the candidates have no lasting order, or the call must fail.
    Contest(Arc<Contest>),
}

#[derive(Default)]
enum Route {
    #[default]
    Unexplored,
    End(Destination),
    Fork(Box<Fork>),
}

struct Fork {
    position: usize,
    candidates: Vec<Candidate>,
    named: FxHashMap<Value, Route>,
    otherwise: Route,
}

/// A route that is a method, or one narrow fork to methods, laid flat. `None` is a way that ends
/// otherwise, or has not been explored.
#[derive(Clone, Copy, Default)]
struct Shortcut {
    position: u8,
    count: u8,
    named: [(u64, Option<Value>); 4],
    otherwise: Option<Value>,
}

impl Route {
    fn method(&self) -> Option<Value> {
        if let Route::End(Destination::Method(method)) = self { Some(*method) } else { None }
    }

    fn shortcut(&self) -> Option<Shortcut> {
        let mut shortcut = Shortcut { otherwise: self.method(), ..Shortcut::default() };
        if let Route::Fork(fork) = self {
            let named = shortcut.named.get_mut(..fork.named.len())?;
            named
                .iter_mut()
                .zip(&fork.named)
                .for_each(|(way, (value, route))| *way = (value.bits(), route.method()));
            (shortcut.position, shortcut.count) = (fork.position as u8, fork.named.len() as u8);
            shortcut.otherwise = fork.otherwise.method();
        }
        Some(shortcut)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct LongKey(Family, SmallVec<[Profile; 4]>);

#[derive(Default)]
pub struct Routes {
    recent: Recent<3, Shortcut>,
    /// Ordinary calls with one or two arguments, by generic.
    short: Cache<(Value, Profile, Profile), Route>,
    long: Cache<LongKey, Route>,
    stored_candidates: usize,
}

#[inline(always)]
fn short_key(family: Family, args: &[Value], heap: &Heap) -> Option<(Value, Profile, Profile)> {
    match (family.after, args) {
        (None, &[a]) => Some((family.generic, Profile::of(a, heap), Profile::ABSENT)),
        (None, &[a, b]) => Some((family.generic, Profile::of(a, heap), Profile::of(b, heap))),
        _ => None,
    }
}

#[inline(always)]
fn recent_key((generic, a, b): (Value, Profile, Profile)) -> [u64; 3] {
    [generic.bits(), a.word(), b.word()]
}

fn long_key(family: Family, args: &[Value], heap: &Heap) -> LongKey {
    LongKey(family, args.iter().map(|&arg| Profile::of(arg, heap)).collect())
}

impl Routes {
    pub fn forget(&mut self) {
        self.recent.clear();
        (self.short, self.long, self.stored_candidates) = Default::default();
    }

    pub(super) fn forget_generic(&mut self, generic: Value) {
        self.recent.clear();
        self.short.retain(|key| key.0 != generic);
        self.long.retain(|key| key.0.generic != generic);
    }

    /// All that a route holds is kept alive by its generic.
    pub fn forget_dead(&mut self, heap: &Heap) {
        self.recent.clear();
        self.short.retain(|&(generic, a, b)| heap.is_live(generic) && a.is_live(heap) && b.is_live(heap));
        self.long.retain(|LongKey(family, profiles)| {
            family.after.into_iter().chain([family.generic]).all(|value| heap.is_live(value))
                && profiles.iter().all(|profile| profile.is_live(heap))
        });
    }

    #[inline(always)]
    pub(super) fn recent_method(&self, generic: Value, args: &[Value], heap: &Heap) -> Option<Value> {
        let shortcut =
            self.recent.get(recent_key(short_key(Family { generic, after: None }, args, heap)?))?;
        if shortcut.count > 0 {
            let value = args.get(usize::from(shortcut.position))?.bits();
            if let Some(&(_, method)) =
                shortcut.named.iter().take(shortcut.count.into()).find(|way| way.0 == value)
            {
                return method;
            }
        }
        shortcut.otherwise
    }

    /// Lays the route for these arguments flat for `recent_method`, if it is simple enough.
    pub(super) fn note_recent(&mut self, family: Family, args: &[Value], heap: &Heap) {
        if let Some(key) = short_key(family, args, heap) {
            self.recent.offer(recent_key(key), || self.short.get(&key)?.shortcut());
        }
    }

    #[inline]
    pub(super) fn find(&self, family: Family, args: &[Value], heap: &Heap) -> Option<&Destination> {
        let mut route = match short_key(family, args, heap) {
            Some(key) => self.short.get(&key)?,
            None => self.find_long(family, args, heap)?,
        };
        loop {
            match route {
                Route::End(destination) => return Some(destination),
                Route::Fork(fork) => route = fork.named.get(&args[fork.position]).unwrap_or(&fork.otherwise),
                Route::Unexplored => return None,
            }
        }
    }

    pub(super) fn find_unforked(&self, family: Family, args: &[Value], heap: &Heap) -> Option<&Destination> {
        let route = short_key(family, args, heap)
            .map_or_else(|| self.find_long(family, args, heap), |key| self.short.get(&key))?;
        if let Route::End(destination) = route { Some(destination) } else { None }
    }

    fn find_long(&self, family: Family, args: &[Value], heap: &Heap) -> Option<&Route> {
        self.long.get(&long_key(family, args, heap))
    }

    fn take(&mut self, family: Family, args: &[Value], heap: &Heap) -> Route {
        match short_key(family, args, heap) {
            Some(key) => self.short.remove(&key),
            None => self.long.remove(&long_key(family, args, heap)),
        }
        .unwrap_or_default()
    }

    fn put(&mut self, family: Family, args: &[Value], heap: &Heap, route: Route) {
        match short_key(family, args, heap) {
            _ if self.stored_candidates > MOST_CANDIDATES => self.forget(),
            Some(key) => self.short.insert(key, route),
            None => self.long.insert(long_key(family, args, heap), route),
        }
    }
}

impl Fork {
    /// A fork on the first argument that some candidate names.
    fn among(candidates: &[Candidate], count: usize) -> Option<Fork> {
        (0..count).find_map(|position| {
            let values = candidates.iter().filter_map(|candidate| candidate.names(position));
            let named: FxHashMap<_, _> = values.map(|value| (value, Route::Unexplored)).collect();
            let otherwise = Route::Unexplored;
            (!named.is_empty()).then(|| Fork { position, candidates: candidates.to_vec(), named, otherwise })
        })
    }
}

impl Engine {
    /// Follows the route for these arguments, exploring it if this is the first such call.
    pub(super) fn destination(&mut self, family: Family, args: &[Value]) -> Fallible<Destination> {
        if let Some(destination) = self.preds.application.routes.find(family, args, &self.heap) {
            return Ok(destination.clone());
        }
        if args.len() > MOST_ARGUMENTS {
            let candidates = self.shortlist(family, args)?;
            return self.destination_among(family, candidates, args);
        }
        let mut route = self.preds.application.routes.take(family, args, &self.core.heap);
        let candidates = match route {
            Route::Unexplored => self.shortlist(family, args)?,
            _ => Vec::new(),
        };
        let destination = self.explore(&mut route, family, candidates, args)?;
        self.preds.application.routes.put(family, args, &self.core.heap, route);
        Ok(destination)
    }

    /// `candidates` is for an unexplored route. A fork has its own.
    fn explore(
        &mut self,
        route: &mut Route,
        family: Family,
        candidates: Vec<Candidate>,
        args: &[Value],
    ) -> Fallible<Destination> {
        match route {
            Route::End(destination) => Ok(destination.clone()),
            Route::Fork(fork) => {
                let value = args[fork.position];
                self.meter.charge(fork.candidates.len())?;
                let left = fork.candidates.iter().filter_map(|one| one.given(fork.position, value)).collect();
                self.explore(fork.named.get_mut(&value).unwrap_or(&mut fork.otherwise), family, left, args)
            }
            Route::Unexplored => {
                let count = candidates.len();
                *route = match Fork::among(&candidates, args.len()) {
                    Some(fork) => Route::Fork(Box::new(fork)),
                    None => Route::End(self.destination_among(family, candidates, args)?),
                };
                let is_bare = matches!(route, Route::End(Destination::Method(_)));
                self.preds.application.routes.stored_candidates += if is_bare { 1 } else { count };
                self.explore(route, family, Vec::new(), args)
            }
        }
    }
}
