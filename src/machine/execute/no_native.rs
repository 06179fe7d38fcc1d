//! Stands in for native code where there is none: all code is interpreted.

use crate::compile::Compiled;
use crate::heap::{Heap, Value};
use crate::machine::{Primitives, Vm};

pub const IS_AVAILABLE: bool = false;

#[derive(Default)]
pub struct CodeSpace;

pub(super) fn way_out() -> *const u8 {
    std::ptr::null()
}

pub fn describe(_: &Compiled, _: &Heap, _: &Primitives) -> Vec<String> {
    vec!["this build has no native code".into()]
}

impl Vm {
    pub(in crate::machine) fn compile_natively(&mut self, _: Value) {}
}
