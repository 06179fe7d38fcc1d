//! Choosing a template for an expression or a predicate, and filling its holes.

use super::grammar::{DELIMITED, FAULTS, FORMS, named};
use super::types::Type;
use super::{Generator, Variable};

const MAX_DEPTH: usize = 5;
/// What a `!` in a hole adds to the risk.
const RECKLESS: usize = 24;

impl Generator<'_> {
    pub(super) fn expression(&mut self, wanted: Type) -> String {
        if self.choose(256) + self.risk > 255 {
            let fault = self.pick(FAULTS);
            return self.fill(fault, wanted);
        }
        if self.size == 0 || self.depth >= MAX_DEPTH || self.choose(6) < self.depth {
            return self.leaf(wanted);
        }
        self.size -= 1;
        self.depth += 1;
        let callees: Vec<_> =
            self.functions.iter().filter(|function| function.result == wanted).cloned().collect();
        let expression = match self.choose(10) {
            7 | 8 if !callees.is_empty() => {
                let callee = self.pick(&callees);
                self.call(&callee)
            }
            9 if self.is_delimited => self.fill_one_of(DELIMITED, wanted),
            4..7 => self.fill_one_of(FORMS, wanted),
            _ => self.fill_one_of(wanted.grammar().operations, wanted),
        };
        self.depth -= 1;
        expression
    }

    fn leaf(&mut self, wanted: Type) -> String {
        let is_printable = |of| !matches!(of, Type::Function | Type::Cell | Type::Vector);
        let variables = self
            .visible(|variable| variable.of == wanted || wanted == Type::Any && is_printable(variable.of));
        match self.pick_if_any(&variables) {
            Some(variable) if self.choose(4) < 3 => variable.name,
            _ => self.fill_one_of(wanted.grammar().literals, wanted),
        }
    }

    fn predicate(&mut self, of: Type) -> String {
        let is_narrow = self.choose(32) + self.risk.min(8) * 2 > 30;
        self.fill_one_of(if is_narrow { of.grammar().narrow } else { of.grammar().wide }, of)
    }

    fn assignment(&mut self) -> String {
        let variables = self.visible(|variable| variable.is_assignable);
        match self.pick_if_any(&variables) {
            Some(Variable { name, of, .. }) => format!("(set! {name} {})", self.expression(of)),
            None => self.fill("(set! limit {n})", Type::Any),
        }
    }

    fn visible(&self, suits: impl Fn(&Variable) -> bool) -> Vec<Variable> {
        let is_hidden =
            |index: usize| self.scope[index + 1..].iter().any(|later| later.name == self.scope[index].name);
        (0..self.scope.len())
            .rev()
            .filter(|&index| !is_hidden(index))
            .map(|index| self.scope[index].clone())
            .filter(suits)
            .collect()
    }

    fn fill_one_of(&mut self, templates: &[&str], wanted: Type) -> String {
        let template = self.pick(templates);
        self.fill(template, wanted)
    }

    pub(super) fn fill(&mut self, template: &str, wanted: Type) -> String {
        let mut text = String::new();
        // The size of the scope at each bracket that is open, to go back to when it closes.
        let mut outer_scopes = Vec::new();
        let mut characters = template.chars();
        while let Some(next) = characters.next() {
            match next {
                '{' => {
                    let hole: String = characters.by_ref().take_while(|&next| next != '}').collect();
                    text += &self.hole(&hole, wanted);
                    continue;
                }
                '(' => outer_scopes.push(self.scope.len()),
                ')' => self.scope.truncate(outer_scopes.pop().expect("the brackets of a template balance")),
                _ => {}
            }
            text.push(next);
        }
        text
    }

    fn hole(&mut self, hole: &str, wanted: Type) -> String {
        let type_of = |letter: &str| match letter {
            "t" => Some(wanted),
            _ => Type::ALL.iter().copied().find(|of| of.grammar().letter == letter),
        };
        if let Some((name, letter)) = hole.split_once([':', '=']) {
            let of = type_of(letter).expect("a letter that names a type");
            if name.is_empty() {
                return self.predicate(of);
            }
            self.scope.push(Variable { name: name.to_owned(), of, is_assignable: hole.contains(':') });
            return String::new();
        }
        if let Some(plain) = hole.strip_suffix('!') {
            self.risk += RECKLESS;
            let text = self.hole(plain, wanted);
            self.risk -= RECKLESS;
            return text;
        }
        match (hole, type_of(hole)) {
            (_, Some(of)) => self.expression(of),
            ("same", _) => self.favourite.clone(),
            ("call", _) => self.any_call(),
            ("assign", _) => self.assignment(),
            ("redefine", _) => self.redefinition(),
            (table, _) => self.fill_one_of(named(table), wanted),
        }
    }
}
