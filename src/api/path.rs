//! The way from a value to one of its parts.

use std::fmt;

use crate::heap;
use crate::model::{Core, Failure, Message};

/// The way from a value to one of its parts. It displays as `lines[2].quantity`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Path(Vec<Step>);

/// One step of a [`Path`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// A position counted from 0, or a dict's key that is such a number.
    Index(usize),
    /// A field or a key: the text of a string or a symbol, or the written form of any other value.
    Key(String),
}

impl Path {
    pub(super) fn new(steps: Vec<Step>) -> Path {
        Path(steps)
    }

    /// The steps, outermost first. There are none to the value itself.
    pub fn steps(&self) -> &[Step] {
        &self.0
    }

    pub(super) fn add_to(&self, failure: &mut Failure) {
        if let (Message::Text(text), [_, ..]) = (&mut failure.message, self.steps()) {
            *text = format!("{text}, at {self}");
        }
    }
}

impl Step {
    pub(super) fn bytes(&self) -> usize {
        size_of::<Step>() + if let Step::Key(key) = self { key.len() } else { 0 }
    }

    pub(super) fn of_key(core: &Core, key: heap::Value) -> Step {
        const LONGEST: usize = 200;
        let index = key.as_fixnum().and_then(|index| usize::try_from(index).ok());
        match (index, core.heap.string(key).or(core.heap.symbol_name(key))) {
            (Some(index), _) => Step::Index(index),
            (_, Some(text)) => Step::Key(text.chars().take(LONGEST).collect()),
            _ => Step::Key(core.brief(key, LONGEST)),
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_word =
            |key: &str| !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
        self.0.iter().enumerate().try_for_each(|(depth, step)| match step {
            Step::Index(index) => write!(f, "[{index}]"),
            Step::Key(key) if is_word(key) => write!(f, "{}{key}", if depth == 0 { "" } else { "." }),
            Step::Key(key) => write!(f, "[{key:?}]"),
        })
    }
}
