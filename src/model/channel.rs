//! A channel's contents. The machine's scheduler works it, and content-preds read its predicate.

use std::collections::VecDeque;

use super::Pred;
use crate::heap::{Managed, Tracer, Value};

pub struct Channel {
    pub pred: Pred,
    pub items: VecDeque<Value>,
    pub receivers: VecDeque<Value>,
}

impl Channel {
    pub fn new(pred: Pred) -> Channel {
        Channel { pred, items: VecDeque::new(), receivers: VecDeque::new() }
    }
}

impl Managed for Channel {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.pred);
        tracer.values(self.items.iter().chain(&self.receivers));
    }

    fn owned_bytes(&self) -> usize {
        (self.items.capacity() + self.receivers.capacity()) * size_of::<Value>()
    }
}
