//! A bound on the work of making a pattern's classes, found before it is done.
//!
//! Where case is ignored, the parser visits each scalar of a class, again at each bracket around it and
//! for each side of a set operation. That visit is the unit here. Where in doubt, this counts too much.

const ALL_SCALARS: usize = char::MAX as usize + 1;
/// For looking up a Unicode property, or for folding the case of one such as `\w`.
const TABLE_WORK: usize = 1 << 15;
/// Most scalars that have another case come before this one, and each takes several visits' time.
const CASED_SCALARS: usize = 0x2200;

pub fn work(pattern: &str) -> usize {
    let ignores_case = may_set_flag(pattern, 'i');
    // Blanks and comments can stand inside an escape, or hide a bracket.
    let may_hide = may_set_flag(pattern, 'x');
    let has_comments = may_hide && pattern.contains('#');
    // `size` bounds what has to be visited in any of the classes that are open.
    let (mut lookups, mut visits, mut depth, mut size) = (0, 0, 0usize, 0);
    let mut rest = pattern;
    while let Some(scalar) = take(&mut rest) {
        let mut bound = scalar as usize;
        match scalar {
            '\\' => {
                let letter = take(&mut rest).unwrap_or_default();
                let braced = rest.trim_start().strip_prefix('{').and_then(|it| it.split('}').next());
                bound = match letter {
                    'p' | 'P' => {
                        lookups += TABLE_WORK;
                        let is_wide = has_comments || braced.is_some_and(may_be_any);
                        visits += if is_wide { ALL_SCALARS } else { 0 };
                        ALL_SCALARS
                    }
                    'W' | 'S' | 'D' => ALL_SCALARS,
                    'w' | 's' | 'd' => TABLE_WORK,
                    'x' | 'u' | 'U' if has_comments => ALL_SCALARS,
                    'x' | 'u' | 'U' => match (braced, letter) {
                        (Some(digits), _) => usize::from_str_radix(digits, 16).unwrap_or(ALL_SCALARS),
                        (None, 'x') => 0xFF,
                        (None, 'u') => 0xFFFF,
                        (None, _) => ALL_SCALARS,
                    },
                    _ => letter as usize,
                };
            }
            '[' => {
                let inside = if may_hide { rest.trim_start() } else { rest };
                let is_negated = inside.starts_with('^') || inside.starts_with(":^");
                if depth > 0 && (is_negated || has_comments) {
                    bound = ALL_SCALARS;
                }
                depth += 1;
                // A `]` that comes first stands for itself.
                let first = inside.strip_prefix('^').unwrap_or(inside);
                rest = if may_hide { first.trim_start() } else { first }.strip_prefix(']').unwrap_or(rest);
            }
            ']' if depth > 0 => {
                visits += size + 4 * size.min(CASED_SCALARS);
                depth -= usize::from(!has_comments);
            }
            '&' | '-' | '~' if depth > 0 && rest.starts_with(scalar) => {
                // The right side is still to come.
                visits += size + ALL_SCALARS;
            }
            _ => {}
        }
        size = if depth > 0 { size.max(bound.min(ALL_SCALARS)) } else { 0 };
    }
    lookups + if ignores_case { visits } else { 0 }
}

fn take(rest: &mut &str) -> Option<char> {
    let scalar = rest.chars().next()?;
    *rest = &rest[scalar.len_utf8()..];
    Some(scalar)
}

fn may_set_flag(pattern: &str, flag: char) -> bool {
    let is_flag = |it: &char| it.is_ascii_alphabetic();
    let is_set = |(at, _): (usize, &str)| {
        let flags = &pattern[at + 1..];
        let length = flags.chars().take_while(is_flag).count();
        let opens_group = pattern[..at].ends_with('(') || pattern[..at].ends_with(char::is_whitespace);
        opens_group && flags[..length].contains(flag)
    };
    pattern.match_indices('?').any(is_set)
}

/// Of the properties, only `Any` has wide ranges with cased letters in them. Names match loosely.
fn may_be_any(name: &str) -> bool {
    let letters = name.chars().filter(char::is_ascii_alphabetic).map(|it| it.to_ascii_lowercase());
    letters.collect::<String>().contains("any")
}
