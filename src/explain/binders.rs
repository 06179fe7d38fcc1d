//! Finds the names that a source binds around a place.
//!
//! Compiled code has forgotten the names that it does not use, so they are read from the text
//! again. That misses what a macro binds, which costs no more than a suggestion.

use std::ops::Range;

use crate::syntax::reader::{self, Datum, Reader, Shape};

/// A name at the place where it is bound.
pub struct Binder<'text> {
    pub name: &'text str,
    pub range: Range<u32>,
    /// The form that binds it.
    pub form: Range<u32>,
    /// The word that starts that form.
    pub keyword: &'text str,
    /// Where it comes into scope. That is later than `range` for the variables of a `let`.
    pub visible_from: u32,
    /// It has parameters.
    pub is_function: bool,
    /// The slots of a class, or the fields of a record.
    pub members: Vec<Binder<'text>>,
}

/// The variables of the forms around `offset`, innermost first, and then the top-level definitions.
pub fn binders_near(text: &str, offset: u32) -> Vec<Binder<'_>> {
    let tree = Tree::read(text);
    tree.variables_around(offset).into_iter().chain(tree.definitions()).collect()
}

/// The reader's table, with the indices of each list's elements.
pub struct Tree<'text> {
    data: Vec<Datum<'text>>,
    elements: Vec<Vec<usize>>,
    top_level: Vec<usize>,
}

impl<'text> Tree<'text> {
    /// A text that cannot be read has no data.
    pub fn read(text: &'text str) -> Tree<'text> {
        Tree::new(reader::read(text).unwrap_or_default())
    }

    /// Only the forms from the last line that starts with `(`, as far as `offset`.
    pub fn around(text: &'text str, offset: u32) -> Tree<'text> {
        let before = &text.as_bytes()[..text.len().min(offset as usize + 1)];
        let start = before.windows(2).rposition(|pair| pair == b"\n(").unwrap_or(0);
        let mut data: Vec<Datum> = Vec::new();
        if let Ok(mut reader) = Reader::new(text, start as u32) {
            while data.last().is_none_or(|form| form.range.end <= offset)
                && reader.read_into(&mut data) == Ok(true)
            {}
        }
        Tree::new(data)
    }

    fn new(data: Vec<Datum<'text>>) -> Tree<'text> {
        let (mut stack, mut elements) = (Vec::new(), Vec::new());
        for (index, datum) in data.iter().enumerate() {
            let length = if let Shape::List(length) = datum.shape { length } else { 0 };
            elements.push(stack.split_off(stack.len() - length));
            stack.push(index);
        }
        Tree { data, elements, top_level: stack }
    }

    /// The symbol that holds `offset`, or else ends there.
    pub fn symbol_at(&self, offset: u32) -> Option<(&'text str, Range<u32>)> {
        let symbols = (0..self.data.len()).filter_map(|index| Some((self.symbol(index)?, self.range(index))));
        // `'x` reads as `(quote x)`, but no `quote` is written there.
        let mut written = symbols.filter(|(name, range)| name.len() == range.len());
        written.find(|(_, range)| range.start <= offset && offset <= range.end)
    }

    /// The word that starts the first form, and the places of its operands.
    pub fn first_form(&self) -> Option<(&'text str, Vec<Range<u32>>)> {
        let (&keyword, operands) = self.elements[*self.top_level.first()?].split_first()?;
        Some((self.symbol(keyword)?, operands.iter().map(|&operand| self.range(operand)).collect()))
    }

    /// Whether the form at `offset` has a `define` in its predicate's place, or `offset` is in such a `define`.
    pub fn takes_define_for_predicate(&self, offset: u32) -> bool {
        let mut around = (0..self.data.len()).filter(|&form| self.data[form].range.contains(&offset));
        around.any(|form| {
            let elements = &self.elements[form];
            let is_loop =
                self.keyword(form) == "let" && elements.get(1).is_some_and(|&it| self.symbol(it).is_some());
            let Some(&[first, _, ..]) = elements.get(2 + usize::from(is_loop)..) else { return false };
            self.keyword(first) == "define"
                && (self.range(form).start == offset || self.range(first).contains(&offset))
        })
    }

    /// Whether `offset` is at the second element of a clause of a `cond`.
    pub fn follows_a_cond_test(&self, offset: u32) -> bool {
        let conds = (0..self.data.len()).filter(|&form| self.keyword(form) == "cond");
        let mut clauses = conds.flat_map(|form| &self.elements[form]);
        clauses.any(|&clause| self.elements[clause].get(1).is_some_and(|&it| self.range(it).start == offset))
    }

    /// What the top-level forms define, those inside a `begin` included.
    pub fn definitions(&self) -> Vec<Binder<'text>> {
        let (mut forms, mut definitions) = (Vec::from_iter(self.top_level.iter().rev().copied()), Vec::new());
        while let Some(form) = forms.pop() {
            match self.keyword(form) {
                "begin" => forms.extend(self.elements[form].iter().rev()),
                "define" | "defclass" | "defmethod" => definitions.extend(self.definition(form)),
                word if word.starts_with("define-") => definitions.extend(self.definition(form)),
                _ => {}
            }
        }
        definitions
    }

    /// The variables of the forms around `offset`, innermost first.
    pub fn variables_around(&self, offset: u32) -> Vec<Binder<'text>> {
        // In postfix order, an inner list comes before the lists around it.
        let around = (0..self.data.len()).filter(|&form| self.data[form].range.contains(&offset));
        around.flat_map(|form| self.variables(form, offset)).collect()
    }

    fn range(&self, index: usize) -> Range<u32> {
        self.data[index].range.clone()
    }

    fn symbol(&self, index: usize) -> Option<&'text str> {
        if let Shape::Symbol(name) = self.data[index].shape { Some(name) } else { None }
    }

    fn keyword(&self, form: usize) -> &'text str {
        self.elements[form].first().and_then(|&head| self.symbol(head)).unwrap_or_default()
    }

    /// The name in `x` or `(x ...)`.
    fn head(&self, index: usize) -> usize {
        self.elements[index].first().copied().unwrap_or(index)
    }

    fn binder(&self, form: usize, name: usize, visible_from: u32) -> Option<Binder<'text>> {
        Some(Binder {
            name: self.symbol(name).filter(|&name| name != ".")?,
            range: self.range(name),
            form: self.range(form),
            keyword: self.keyword(form),
            visible_from,
            is_function: false,
            members: Vec::new(),
        })
    }

    fn definition(&self, form: usize) -> Option<Binder<'text>> {
        let [_, target, ref rest @ ..] = self.elements[form][..] else { return None };
        let members = match (self.keyword(form), rest) {
            ("defclass", &[_, slots]) => &self.elements[slots],
            ("define-record", fields) => fields,
            _ => &[],
        };
        let is_lambda = rest.last().is_some_and(|&value| self.keyword(value) == "lambda");
        Some(Binder {
            is_function: self.head(target) != target || is_lambda,
            members: members.iter().filter_map(|&member| self.binder(member, self.head(member), 0)).collect(),
            ..self.binder(form, self.head(target), 0)?
        })
    }

    /// The local variables that `form` binds for the part of it that holds `offset`.
    fn variables(&self, form: usize, offset: u32) -> Vec<Binder<'text>> {
        let [_, first, second, ref rest @ ..] = self.elements[form][..] else { return Vec::new() };
        let heads = |list: usize| self.elements[list].iter().map(|&element| self.head(element));
        let end = |index: usize| self.data[index].range.end;
        let (names, visible_from): (Vec<usize>, u32) = match (self.keyword(form), self.symbol(first)) {
            // MiniMMOOL's `let` has a class where a loop has its variables.
            ("let", Some(_)) if self.symbol(second).is_some() => {
                (vec![first], rest.first().map_or(0, |&value| end(value)))
            }
            ("let", Some(_)) => ([first].into_iter().chain(heads(second)).collect(), end(second)),
            ("let", None) => (heads(first).collect(), end(first)),
            ("lambda" | "pred" | "shift", Some(_)) => (vec![first], 0),
            ("lambda" | "let*" | "do", None) => (heads(first).collect(), 0),
            ("define" | "define-local" | "define-method" | "define-syntax", None) => {
                (heads(first).skip(1).collect(), 0)
            }
            ("defmethod", _) => (heads(second).collect(), 0),
            ("match", _) => {
                let clause =
                    self.elements[form][2..].iter().find(|&&it| self.data[it].range.contains(&offset));
                (clause.map_or_else(Vec::new, |&clause| self.pattern_variables(self.head(clause))), 0)
            }
            _ => (Vec::new(), 0),
        };
        let locals = self.elements[form].iter().filter(|&&inner| self.keyword(inner) == "define-local");
        let locals = locals.filter_map(|&inner| self.definition(inner));
        names.into_iter().filter_map(|name| self.binder(form, name, visible_from)).chain(locals).collect()
    }

    fn pattern_variables(&self, pattern: usize) -> Vec<usize> {
        let (mut patterns, mut variables) = (vec![pattern], Vec::new());
        while let Some(pattern) = patterns.pop() {
            let parts = self.elements[pattern].iter();
            match self.keyword(pattern) {
                "quote" => {}
                "?" => patterns.extend(parts.skip(2)),
                "dict" => patterns.extend(parts.skip(2).step_by(2)),
                _ => patterns.extend(parts.skip(1)),
            }
            variables.extend(self.symbol(pattern).filter(|&name| name != "_").map(|_| pattern));
        }
        variables
    }
}

#[cfg(test)]
mod tests {
    use super::binders_near;

    #[test]
    fn only_the_forms_around_the_place_count() {
        let text =
            "(define (f a) (lambda (b) b) (let loop ((c 1)) (define-local d 2) HERE)) (define (g e) e)";
        let binders = binders_near(text, text.find("HERE").unwrap() as u32);
        assert!(binders.iter().map(|binder| binder.name).eq(["loop", "c", "d", "a", "f", "g"]));
    }
}
