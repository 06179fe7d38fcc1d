//! What a text says of its names, with no help from a machine. Damaged forms count as if mended.

use std::ops::Range;

use crate::analysis::pieces::Piece;
use crate::explain::{Binder, Tree};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Function,
    Method,
    /// A macro or a keyword.
    Syntax,
    /// A class, a record or a predicate.
    Class,
    Field,
    Variable,
}

/// A name at the place where it is bound.
pub struct Definition {
    pub name: String,
    pub sort: Sort,
    pub range: Range<usize>,
    /// The form that binds it.
    pub form: Range<usize>,
    pub members: Vec<Definition>,
}

impl Definition {
    fn new(binder: &Binder, piece: &Piece) -> Definition {
        let sort = match binder.keyword {
            "define-syntax" => Sort::Syntax,
            "define-method" | "defmethod" => Sort::Method,
            "define-record" | "defclass" => Sort::Class,
            _ if binder.is_function => Sort::Function,
            _ if binder.name.starts_with('<') && binder.name.ends_with('>') => Sort::Class,
            _ => Sort::Variable,
        };
        let member = |member| Definition { sort: Sort::Field, ..Definition::new(member, piece) };
        Definition {
            name: binder.name.into(),
            sort,
            range: placed(&binder.range, piece),
            form: placed(&binder.form, piece),
            members: binder.members.iter().map(member).collect(),
        }
    }

    /// The places in it that give `name` its meaning. A class and a record also define accessors.
    pub fn places_of(&self, name: &str) -> impl Iterator<Item = &Definition> {
        let is_class = self.sort == Sort::Class;
        let is_own = self.name == name || is_class && name == format!("<{}>", self.name);
        let field = name.strip_prefix(&*self.name).and_then(|rest| rest.strip_prefix('-'));
        let meant = [Some(name), name.strip_prefix("set-"), field];
        let members = self.members.iter().filter(move |member| meant.contains(&Some(&member.name)));
        is_own.then_some(self).into_iter().chain(members)
    }
}

/// The top-level definitions, in order.
pub fn definitions(text: &str, pieces: &[Piece]) -> Vec<Definition> {
    let of_piece = |piece| {
        let mended = Piece::mended(piece, text);
        Tree::read(&mended)
            .definitions()
            .iter()
            .map(|binder| Definition::new(binder, piece))
            .collect::<Vec<_>>()
    };
    pieces.iter().flat_map(of_piece).collect()
}

/// What is written at a place, and what is in scope there.
#[derive(Default)]
pub struct Surroundings {
    pub symbol: Option<(String, Range<usize>)>,
    /// Innermost first.
    pub variables: Vec<Definition>,
}

impl Surroundings {
    pub fn of(text: &str, pieces: &[Piece], offset: usize) -> Surroundings {
        let reaches = |piece: &&Piece| piece.range.start <= offset && offset <= piece.range.end;
        let Some(piece) = pieces.iter().rfind(reaches) else { return Surroundings::default() };
        let (mended, offset) = (piece.mended(text), (offset - piece.range.start) as u32);
        let tree = Tree::read(&mended);
        let is_in_scope = |binder: &&Binder| {
            binder.visible_from <= offset || (binder.range.start..=binder.range.end).contains(&offset)
        };
        let variable =
            |binder: &Binder| Definition { sort: Sort::Variable, ..Definition::new(binder, piece) };
        Surroundings {
            symbol: tree.symbol_at(offset).map(|(name, range)| (name.into(), placed(&range, piece))),
            variables: tree.variables_around(offset).iter().filter(is_in_scope).map(variable).collect(),
        }
    }
}

/// A range of a mended piece, in the whole text.
fn placed(range: &Range<u32>, piece: &Piece) -> Range<usize> {
    let place = |offset: u32| piece.range.end.min(piece.range.start + offset as usize);
    place(range.start)..place(range.end)
}

/// The comment lines just above `offset`'s line, without their semicolons.
pub fn comment_above(text: &str, offset: usize) -> Option<String> {
    let above = text[..offset].rsplit('\n').skip(1);
    let mut lines: Vec<&str> = above.map_while(|line| line.trim_start().strip_prefix(';')).collect();
    lines.reverse();
    let lines: Vec<&str> = lines.into_iter().map(|line| line.trim_start_matches(';').trim()).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
