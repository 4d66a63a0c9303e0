//! Cells that list names which are known already, such as a region's neighbors or the exams in a
//! slot. Knowing the names settles where a comma separates two of them, and where it is part of
//! one.

use std::ops::Range;

use crate::text::trimmed;

const SEPARATORS: [char; 4] = ['\n', ';', '|', ','];
/// These separate only where all that they leave is known.
const WEAK_SEPARATORS: [char; 3] = [' ', '/', '+'];
/// A name has no more pieces between separators.
const MAX_PIECES: usize = 5;

/// The items of a cell, in order. Those that `knows` does not accept are among them.
pub(crate) fn items(cell: &str, knows: impl Fn(&str) -> bool) -> Vec<&str> {
    // `2,0` is two numbers here, and no other way to write 2.
    let is_name = |text: &str| {
        (!text.contains(SEPARATORS) || text.contains(char::is_alphabetic)) && knows(text)
    };
    if is_name(cell) {
        return vec![cell];
    }

    let list = without_brackets(cell);
    let pieces = pieces(list);
    let mut items = Vec::new();
    let mut first = 0;
    while first < pieces.len() {
        let text = |last: usize| unquoted(&list[pieces[first].start..pieces[last].end]);
        let ends = first..pieces.len().min(first + MAX_PIECES);
        match ends.rev().find(|&last| is_name(text(last))) {
            Some(last) => {
                items.push(text(last));
                first = last + 1;
            }
            None => {
                items.extend(names_within(text(first), &knows));
                first += 1;
            }
        }
    }
    items.retain(|item| !item.is_empty());
    items
}

/// A list as Python, JSON or R writes it.
fn without_brackets(text: &str) -> &str {
    let mut brackets = [("[", ']'), ("{", '}'), ("c(", ')')].into_iter();
    brackets
        .find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close))
        .unwrap_or(text)
}

fn unquoted(text: &str) -> &str {
    let text = trimmed(text);
    let mut quotes = ['\'', '"'].into_iter();
    quotes
        .find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote))
        .unwrap_or(text)
}

fn pieces(list: &str) -> Vec<Range<usize>> {
    let mut pieces = Vec::new();
    let mut start = 0;
    for piece in list.split(SEPARATORS) {
        pieces.push(start..start + piece.len());
        start += piece.len() + 1;
    }
    pieces
}

/// The names in a piece that is none itself, as in `A B`, `Optics (Hall 2)` or `Monday: Optics`.
/// Without any, it is the piece.
fn names_within<'a>(piece: &'a str, knows: &impl Fn(&str) -> bool) -> Vec<&'a str> {
    let after_label = piece.rsplit_once(": ").map_or(piece, |(_, rest)| rest);
    let before_remark = after_label
        .split_once(" (")
        .map_or(after_label, |(name, _)| name)
        .trim();
    if knows(before_remark) {
        return vec![before_remark];
    }

    for separator in WEAK_SEPARATORS {
        let parts = before_remark
            .split(separator)
            .map(str::trim)
            .filter(|part| !part.is_empty());
        let parts: Vec<_> = parts.collect();
        if !parts.is_empty() && parts.iter().all(|part| knows(part)) {
            return parts;
        }
    }
    vec![piece]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_known_name_keeps_its_comma() {
        let knows = |name: &str| ["Kilns, clay", "Knots", "Star maps", "2", "0"].contains(&name);
        for (cell, expected) in [
            (
                "Knots, Kilns, clay;Star maps",
                &["Knots", "Kilns, clay", "Star maps"][..],
            ),
            (
                "['Star maps', 'Kilns, clay']",
                &["Star maps", "Kilns, clay"],
            ),
            ("Monday: Knots (Hall 2), Lunch", &["Knots", "Lunch"]),
            ("2,0", &["2", "0"]),
            ("2 0", &["2", "0"]),
        ] {
            assert_eq!(items(cell, knows), expected);
        }
    }
}
