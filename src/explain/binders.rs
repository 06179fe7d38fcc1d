//! Finds the names that a source binds around a place.
//!
//! Compiled code has forgotten the names that it does not use, so they are read from the text
//! again. That misses what a macro binds, which costs no more than a suggestion.

use std::ops::Range;

use crate::syntax::reader::{self, Datum, Shape};

/// A name at the place where it is bound.
pub struct Binder<'text> {
    pub name: &'text str,
    pub range: Range<u32>,
}

/// The variables of the forms around `offset`, innermost first, and then the top-level definitions.
pub fn binders_near(text: &str, offset: u32) -> Vec<Binder<'_>> {
    let Ok(data) = reader::read(text) else { return Vec::new() };
    let tree = Tree::new(data);
    // In postfix order, an inner list comes before the lists around it.
    let around = (0..tree.data.len()).filter(|&form| tree.data[form].range.contains(&offset));
    let locals = around.flat_map(|form| tree.variables(form));
    let globals = tree.top_level.iter().filter_map(|&form| {
        tree.defined(form, &["define", "define-method", "define-syntax", "defclass", "defmethod"])
    });
    let binder =
        |index: usize| Some(Binder { name: tree.symbol(index)?, range: tree.data[index].range.clone() });
    locals.chain(globals).filter_map(binder).collect()
}

/// The reader's table, with the indices of each list's elements.
struct Tree<'text> {
    data: Vec<Datum<'text>>,
    elements: Vec<Vec<usize>>,
    top_level: Vec<usize>,
}

impl<'text> Tree<'text> {
    fn new(data: Vec<Datum<'text>>) -> Tree<'text> {
        let (mut stack, mut elements) = (Vec::new(), Vec::new());
        for (index, datum) in data.iter().enumerate() {
            let length = if let Shape::List(length) = datum.shape { length } else { 0 };
            elements.push(stack.split_off(stack.len() - length));
            stack.push(index);
        }
        Tree { data, elements, top_level: stack }
    }

    fn symbol(&self, index: usize) -> Option<&'text str> {
        if let Shape::Symbol(name) = self.data[index].shape { Some(name) } else { None }
    }

    /// The name in `x` or `(x ...)`.
    fn head(&self, index: usize) -> usize {
        self.elements[index].first().copied().unwrap_or(index)
    }

    /// The name that `form` defines, if it starts with one of these keywords.
    fn defined(&self, form: usize, keywords: &[&str]) -> Option<usize> {
        let [keyword, target, ..] = self.elements[form][..] else { return None };
        keywords.contains(&self.symbol(keyword)?).then(|| self.head(target))
    }

    /// The local variables that `form` binds.
    fn variables(&self, form: usize) -> Vec<usize> {
        let [keyword, first, second, ..] = self.elements[form][..] else { return Vec::new() };
        let heads = |list: usize| self.elements[list].iter().map(|&element| self.head(element));
        let mut variables: Vec<usize> = match (self.symbol(keyword), self.symbol(first)) {
            (Some("let"), Some(_)) => [first].into_iter().chain(heads(second)).collect(),
            (Some("lambda" | "pred" | "shift"), Some(_)) => vec![first],
            (Some("lambda" | "let" | "let*"), None) => heads(first).collect(),
            (Some("define" | "define-local" | "define-method" | "define-syntax"), None) => {
                heads(first).skip(1).collect()
            }
            (Some("defmethod"), _) => heads(second).collect(),
            _ => Vec::new(),
        };
        variables
            .extend(self.elements[form].iter().filter_map(|&inner| self.defined(inner, &["define-local"])));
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
