//! Shrinks a program as a tree. Shrinking its bytes cannot drop a part from the middle, since that
//! would shift every later choice.

use std::ops::Range;

use crate::reference::reader::{Shape, read};

/// A smallest program, by deleting a datum, hoisting a part or writing `0`, that is still `wanted`.
pub fn shrink(program: &str, wanted: impl Fn(&str) -> bool) -> String {
    let mut best = program.to_owned();
    loop {
        let (before, mut position) = (best.len(), 0);
        while let Some((range, parts)) = outermost_first(&best).into_iter().nth(position) {
            let replacements = ["", "0"].into_iter().chain(parts.into_iter().map(|part| &best[part]));
            let smaller = replacements
                .filter(|replacement| replacement.len() < range.len())
                .map(|replacement| [&best[..range.start], replacement, &best[range.end..]].concat())
                .find(|candidate| wanted(candidate));
            match smaller {
                Some(smaller) => best = smaller,
                None => position += 1,
            }
        }
        if best.len() == before {
            return best.trim().lines().filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
        }
    }
}

/// The range of each datum, with those of the data up to three levels inside it.
fn outermost_first(program: &str) -> Vec<(Range<usize>, Vec<Range<usize>>)> {
    let mut stack: Vec<Vec<(Range<usize>, usize)>> = Vec::new();
    let mut all = Vec::new();
    for datum in read(program).unwrap_or_default() {
        let range = datum.range.start as usize..datum.range.end as usize;
        let length = if let Shape::List(length) = datum.shape { length } else { 0 };
        let inner = stack.split_off(stack.len() - length).concat();
        all.push((range.clone(), inner.iter().map(|(part, _)| part.clone()).collect()));
        let deeper = inner.into_iter().filter(|&(_, level)| level < 2).map(|(part, level)| (part, level + 1));
        stack.push(deeper.chain([(range, 0)]).collect());
    }
    all.sort_by_key(|(range, _)| range.start);
    all
}
