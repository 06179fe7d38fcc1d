//! The machine: K, the parameter stack, and the one loop that runs code on them.
//!
//! `execute` runs PRIMs for as long as they are ordinary. Everything else comes back to `driver` as
//! a [`Request`] or a failure, and is done in safe code by the modules beside it.

mod budget;
mod call;
mod collect;
mod compiling;
mod continuation;
mod define;
mod driver;
mod enforce;
mod execute;
mod expand;
mod front_end;
mod host;
mod import;
mod inquire;
mod library;
mod listing;
mod load;
mod lookups;
mod place;
mod primitive;
mod profile;
mod protect;
mod resolver;
mod stack;
mod standard;
mod task;
mod thread;
mod unwind;
mod waiting;

use std::io::Write;

pub use crate::code::Format;
pub use crate::compile::Stage;
pub use budget::Allowance;
pub use driver::Ran;
pub use front_end::FrontEnd;
pub use host::{Outcome, Rest};
pub use library::Library;
pub use primitive::{Body, Primitive, Primitives};
pub use profile::Activity;
pub use resolver::{Resolver, module_name};
pub use standard::{STANDARD_MODULES, StandardModule};
pub use task::{Request, Sequel, Task};

use crate::code::{Pc, Store};
use crate::heap::Value;
use crate::model::{Fallible, Pred};
use crate::syntax::Runtime;
use stack::Stack;

pub struct Vm {
    pub rt: Runtime,
    pub options: Options,
    pub resolvers: Vec<Resolver>,
    primitives: &'static Primitives,
    hosts: host::HostFunctions,
    protection: protect::Protection,
    libraries: library::Libraries,
    code: Store<execute::Routine>,
    #[allow(dead_code, reason = "only native code asks")]
    code_space: execute::native::CodeSpace,
    /// The running thread's.
    stack: Stack,
    /// The latest call, which a tail call leaves nowhere else.
    call_site: Pc,
    threads: thread::Scheduler,
    /// Where a paused run goes on.
    paused: Option<Fallible<Request>>,
    /// The innermost `with-limits` of the running thread. It may have ended since the last request.
    budget: Option<std::sync::Arc<budget::Budget>>,
    /// The program is in a language that a module translates, so only guest sources are the user's.
    runs_guest: bool,
    deepest_k: usize,
    lookups: lookups::Lookups,
    heat: execute::Heat,
    /// Whether `with-repair` has ever been called.
    has_repairers: bool,
    /// The check that compiled code has just seen fail, for the full check that follows it.
    refused: Option<(Pred, Value)>,
    /// Kept for its room, so that calling a primop allocates nothing.
    spare_arguments: Vec<Value>,
    spare_segments: continuation::SpareSegments,
    profiler: Option<Box<profile::Profiler>>,
    /// All the code that has been compiled, if it is to be shown after the run.
    kept_units: Option<Vec<Value>>,
}

/// When code is compiled natively.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tier {
    Never,
    WhenHot,
    AtOnce,
}

pub struct Options {
    pub optimize: bool,
    pub native: Tier,
    /// Collect at every safe point.
    pub collect_always: bool,
    /// Where each step is logged.
    pub trace: Option<Box<dyn Write + Send>>,
}

impl Vm {
    pub fn new(primitives: &'static Primitives) -> Vm {
        let mut rt = Runtime::new(&primitives.catalog);
        Vm {
            threads: thread::Scheduler::new(&mut rt.heap),
            rt,
            options: Options { optimize: true, native: Tier::WhenHot, collect_always: false, trace: None },
            primitives,
            resolvers: Vec::new(),
            hosts: host::HostFunctions::default(),
            protection: protect::Protection::default(),
            libraries: library::Libraries::default(),
            code: Store::new(),
            code_space: Default::default(),
            stack: Stack::default(),
            call_site: Pc::NONE,
            paused: None,
            budget: None,
            runs_guest: false,
            deepest_k: 0,
            lookups: lookups::Lookups::new(),
            heat: execute::Heat::new(),
            has_repairers: false,
            refused: None,
            spare_arguments: Vec::new(),
            spare_segments: Vec::new(),
            profiler: None,
            kept_units: None,
        }
    }

    /// The most frames that K has been seen to hold in this run.
    pub fn deepest_k(&self) -> usize {
        self.deepest_k
    }
}
