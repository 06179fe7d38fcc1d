//! Reads the fun-preds of primitives. The text is the crate's own, so a mistake in it is a panic,
//! and it nests only a few levels deep.

use std::iter::Peekable;

use super::Engine;
use crate::heap::Value;
use crate::model::Pred;

impl Engine {
    /// The predicate that a primop's signature spells, such as `(-> (list-pred <list>) <top>)`.
    pub fn parse_signature(&mut self, signature: &str) -> Pred {
        let spaced = signature.replace('(', " ( ").replace(')', " ) ");
        let mut tokens = spaced.split_whitespace().peekable();
        let pred = self.read_pred(&mut tokens).filter(|_| tokens.next().is_none());
        pred.unwrap_or_else(|| panic!("malformed signature: {signature}"))
    }

    fn read_pred<'a>(&mut self, tokens: &mut Peekable<impl Iterator<Item = &'a str>>) -> Option<Pred> {
        let first = tokens.next()?;
        if first != "(" {
            return self.built_in_pred(first);
        }
        let constructor = tokens.next()?;
        if constructor == "eq-pred" {
            let value = literal(tokens.next()?)?;
            return tokens.next_if_eq(&")").map(|_| self.eq_pred(value));
        }
        let mut parts = Vec::new();
        while tokens.next_if_eq(&")").is_none() {
            parts.push(self.read_pred(tokens)?);
        }
        Some(match (constructor, &parts[..]) {
            ("->", &[args, result]) => self.fun_pred(args, result),
            ("list-pred", items) => self.list_pred(items, None),
            ("list*-pred", [items @ .., rest]) => self.list_pred(items, Some(*rest)),
            ("elt-pred", &[element]) => self.elt_pred(element),
            ("and-pred", parts) => self.and_pred(parts),
            ("or-pred", parts) => self.or_pred(parts),
            ("not-pred", &[part]) => self.not_pred(part),
            _ => return None,
        })
    }
}

fn literal(token: &str) -> Option<Value> {
    match token {
        "#t" => Some(Value::TRUE),
        "#f" => Some(Value::FALSE),
        _ => token.parse().ok().map(Value::small),
    }
}
