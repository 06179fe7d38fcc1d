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
use crate::pred::apply::Profile;
use crate::pred::cache::Cache;
use crate::runtime::{Fallible, Runtime};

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

#[derive(Clone, PartialEq, Eq, Hash)]
struct LongKey(Family, SmallVec<[Profile; 4]>);

#[derive(Default)]
pub struct Routes {
    /// Ordinary calls with up to two arguments, by generic.
    short: Cache<(Value, Profile, Profile), Route>,
    long: Cache<LongKey, Route>,
    stored_candidates: usize,
}

#[inline]
fn short_key(family: Family, args: &[Value], heap: &Heap) -> Option<(Value, Profile, Profile)> {
    let profile = |position| args.get(position).map_or(Profile::ABSENT, |&arg| Profile::of(arg, heap));
    (family.after.is_none() && args.len() <= 2).then(|| (family.generic, profile(0), profile(1)))
}

fn long_key(family: Family, args: &[Value], heap: &Heap) -> LongKey {
    LongKey(family, args.iter().map(|&arg| Profile::of(arg, heap)).collect())
}

impl Routes {
    pub fn forget(&mut self) {
        *self = Routes::default();
    }

    pub(super) fn forget_generic(&mut self, generic: Value) {
        self.short.retain(|key| key.0 != generic);
        self.long.retain(|key| key.0.generic != generic);
    }

    /// All that a route holds is kept alive by its generic.
    pub fn forget_dead(&mut self, heap: &Heap) {
        self.short.retain(|&(generic, a, b)| heap.is_live(generic) && a.is_live(heap) && b.is_live(heap));
        self.long.retain(|LongKey(family, profiles)| {
            family.after.into_iter().chain([family.generic]).all(|value| heap.is_live(value))
                && profiles.iter().all(|profile| profile.is_live(heap))
        });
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

impl Runtime {
    /// Follows the route for these arguments, exploring it if this is the first such call.
    pub(super) fn destination(&mut self, family: Family, args: &[Value]) -> Fallible<Destination> {
        if let Some(destination) = self.preds.application.routes.find(family, args, &self.heap) {
            return Ok(destination.clone());
        }
        if args.len() > MOST_ARGUMENTS {
            let candidates = self.shortlist(family, args)?;
            return self.destination_among(family, candidates, args);
        }
        let mut route = self.preds.application.routes.take(family, args, &self.heap);
        let candidates = match route {
            Route::Unexplored => self.shortlist(family, args)?,
            _ => Vec::new(),
        };
        let destination = self.explore(&mut route, family, candidates, args)?;
        self.preds.application.routes.put(family, args, &self.heap, route);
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
