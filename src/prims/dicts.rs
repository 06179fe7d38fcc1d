//! SKELETON

use super::Primitive;

pub const PRIMITIVES: &[Primitive] = &[];
