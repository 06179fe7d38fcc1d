//! The index of a wide union: its variants by their tags.

use std::ops::{ControlFlow, Range};

use smallvec::SmallVec;

use super::Pred;
use super::keys::{KeySpan, Keys};
use super::tags::{Discriminant, Place};
use crate::heap::{Heap, Kind, Kinds, Value};

/// A union of fewer variants is quicker to try one by one.
pub const WIDE_UNION: usize = 8;
/// How many variants have a say in the choice of an index's places.
const SAMPLED_VARIANTS: usize = 32;
/// A value that lies in more spans than this is quicker to try on every variant.
const MOST_OVERLAPS: usize = 16;

/// Variants are known by their positions in the union.
#[derive(Default)]
pub struct UnionIndex {
    /// Where to look in a value of each of these kinds. In any other, at the value itself.
    places: SmallVec<[(Kinds, Place); 3]>,
    /// Each different span, in order. They form a search tree: the root of any run is its middle.
    entries: Vec<Entry>,
    /// The variants of each entry in turn, in order.
    tagged: Vec<u32>,
    untagged: Vec<u32>,
    tagged_kinds: Kinds,
}

struct Entry {
    span: KeySpan,
    /// The last key of any span in its subtree.
    reach: u128,
    variants: Range<usize>,
}

impl UnionIndex {
    pub fn new(heap: &Heap, variants: &[Pred]) -> UnionIndex {
        let mut index = UnionIndex { places: telling_places(heap, variants), ..UnionIndex::default() };
        let mut spans = Vec::with_capacity(variants.len());
        for (&variant, position) in variants.iter().zip(0..) {
            match index.discriminant_of(heap, variant) {
                Some(tag) => {
                    spans.extend(tag.keys.spans().iter().map(|&span| (span, position)));
                    index.tagged_kinds = index.tagged_kinds | tag.kinds;
                }
                None => index.untagged.push(position),
            }
        }
        spans.sort_unstable();
        index.entries.reserve_exact(spans.len());
        for run in spans.chunk_by(|a, b| a.0 == b.0) {
            let start = index.tagged.len();
            index.tagged.extend(run.iter().map(|&(_, position)| position));
            index.entries.push(Entry { span: run[0].0, reach: 0, variants: start..index.tagged.len() });
        }
        note_reaches(&mut index.entries);
        index
    }

    pub fn place(&self, kind: Kind) -> Place {
        self.places.iter().find(|(known, _)| known.contains(kind)).map_or(Place::Itself, |&(_, place)| place)
    }

    /// What `pred` demands at the place where this index looks.
    pub fn tag_of<'a>(&self, heap: &'a Heap, pred: Pred) -> Option<&'a Keys> {
        self.discriminant_of(heap, pred).map(|tag| &tag.keys)
    }

    fn discriminant_of<'a>(&self, heap: &'a Heap, pred: Pred) -> Option<&'a Discriminant> {
        pred.tags(heap).iter().find(|tag| match tag.place {
            Place::Itself => self.places.iter().all(|&(kinds, _)| (kinds & tag.kinds).is_empty()),
            place => self.places.contains(&(tag.kinds, place)),
        })
    }

    /// The kinds of the variants that have tags.
    pub fn tagged_kinds(&self) -> Kinds {
        self.tagged_kinds
    }

    /// The variants before `end` that could hold of a value with this tag, or with none, in order.
    pub fn candidates(&self, tag: Option<&Keys>, end: usize) -> Vec<usize> {
        let mut found = Vec::new();
        let mut add =
            |all: &[u32]| found.extend(all.iter().map(|&it| it as usize).take_while(|&it| it < end));
        add(&self.untagged);
        for &span in tag.map_or(&[][..], Keys::spans) {
            _ = each_overlap(&self.entries, span, &mut |entry| {
                add(&self.tagged[entry.variants.clone()]);
                ControlFlow::Continue(())
            });
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The first variant from `first` on that is worth trying on a value of this kind, which has `part`
    /// at its place.
    pub fn next_candidate(
        &self,
        heap: &Heap,
        kind: Kind,
        part: Option<Value>,
        first: usize,
    ) -> Option<usize> {
        let next =
            |all: &[u32]| all.get(all.partition_point(|&it| (it as usize) < first)).map(|&it| it as usize);
        let (mut best, mut overlaps) = (next(&self.untagged), 0);
        let key = match (part, self.place(kind)) {
            (None, _) => return best,
            (Some(shape), Place::RecordShape) => KeySpan::of_identity(shape),
            (Some(part), _) => KeySpan::of_value(heap, part),
        };
        let search = each_overlap(&self.entries, key, &mut |entry| {
            best = best.into_iter().chain(next(&self.tagged[entry.variants.clone()])).min();
            overlaps += 1;
            if overlaps > MOST_OVERLAPS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if search.is_break() { Some(first) } else { best }
    }

    pub fn bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Entry>()
            + (self.tagged.capacity() + self.untagged.capacity()) * size_of::<u32>()
    }
}

fn note_reaches(tree: &mut [Entry]) -> u128 {
    let (left, rest) = tree.split_at_mut(tree.len() / 2);
    let Some((root, right)) = rest.split_first_mut() else { return 0 };
    root.reach = root.span.last.max(note_reaches(left)).max(note_reaches(right));
    root.reach
}

fn each_overlap(
    mut tree: &[Entry],
    span: KeySpan,
    visit: &mut impl FnMut(&Entry) -> ControlFlow<()>,
) -> ControlFlow<()> {
    while let (left, [root, right @ ..]) = tree.split_at(tree.len() / 2)
        && root.reach >= span.first
    {
        if root.span.first > span.last {
            tree = left;
            continue;
        }
        each_overlap(left, span, visit)?;
        if root.span.last >= span.first {
            visit(root)?;
        }
        tree = right;
    }
    ControlFlow::Continue(())
}

/// For each kind, the place at which a sample of the variants has the most tags that are apart.
fn telling_places(heap: &Heap, variants: &[Pred]) -> SmallVec<[(Kinds, Place); 3]> {
    // Runs of two, so that variants of two sorts in turn are both seen.
    let sample = variants.chunks(2).step_by(variants.len() / SAMPLED_VARIANTS + 1).flatten();
    let mut seen: Vec<((Kinds, Place), Vec<&Discriminant>)> = Vec::new();
    for tag in sample.flat_map(|variant| variant.tags(heap)) {
        match seen.iter_mut().find(|(known, _)| *known == (tag.kinds, tag.place)) {
            // A broad tag gives way to one that it overlaps.
            Some((_, tags)) => match tags.iter_mut().find(|known| !known.rules_out(tag)) {
                Some(known) if tag.keys.count() < known.keys.count() => *known = tag,
                Some(_) => {}
                None => tags.push(tag),
            },
            None => seen.push(((tag.kinds, tag.place), vec![tag])),
        }
    }
    seen.sort_by_key(|(_, tags)| std::cmp::Reverse(tags.len()));
    let best = |kind| seen.iter().map(|&(choice, _)| choice).find(|&(known, _)| known == Kinds::of(kind));
    let places = [Kind::List, Kind::Dict, Kind::Record].into_iter().filter_map(best);
    places.filter(|&(_, place)| place != Place::Itself).collect()
}
