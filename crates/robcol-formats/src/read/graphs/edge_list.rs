//! networkx's edge lists, whose lines end in a Python dictionary: `1 2 {'weight': 3}`.

use super::{Attributes, Graph};
use crate::error::{Result, invalid, quoted};
use crate::read::Format;
use crate::read::draft::Draft;
use crate::read::reading::Context;

fn statements(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
}

pub(in super::super) fn is_edge_list(text: &str) -> bool {
    statements(text)
        .next()
        .is_some_and(|(line, _)| !line.starts_with(['{', '<']) && link(line).is_some())
}

/// Splits at the separators that are outside brackets and quotes.
fn split_outside(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let mut depth = 0usize;
    let mut quote = None;
    let mut previous = ' ';
    let pieces = text.split(|character: char| {
        match character {
            _ if quote == Some(character) => quote = None,
            _ if quote.is_some() => {}
            // An apostrophe within a name opens nothing.
            '\'' | '"' if !previous.is_alphanumeric() => quote = Some(character),
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        previous = character;
        depth == 0 && quote.is_none() && is_separator(character)
    });
    pieces
        .map(str::trim)
        .filter(|piece| !piece.is_empty())
        .collect()
}

fn link(line: &str) -> Option<([&str; 2], Attributes<'_>)> {
    let (ends, dictionary) = line.strip_suffix('}')?.split_once('{')?;
    let separator = ends
        .chars()
        .next_back()
        .filter(|last| [' ', '\t', ',', ';'].contains(last))?;
    let ends = split_outside(ends, |character| character == separator)
        .try_into()
        .ok()?;

    let mut attributes = Attributes::new();
    for entry in split_outside(dictionary, |character| character == ',') {
        let (key, value) = entry.split_once(':')?;
        let value = value.trim().trim_matches(['\'', '"']);
        // numpy writes its numbers as np.float64(0.5).
        let number = value
            .strip_prefix("np.")
            .and_then(|call| call.split_once('(')?.1.strip_suffix(')'));
        attributes.insert(
            key.trim().trim_matches(['\'', '"']).to_lowercase(),
            number.unwrap_or(value).into(),
        );
    }
    Some((ends, attributes))
}

pub(in super::super) fn edge_list(text: &str, context: &mut Context) -> Result<Draft> {
    context.read_as(context.options.format.unwrap_or(Format::Edges), "networkx");
    let mut graph = Graph::new(context);
    for (statement, line) in statements(text) {
        let expected = || {
            invalid(format!(
                "expected two names without spaces and a dictionary, but found {}",
                quoted(statement)
            ))
        };
        let offset = statement.as_ptr().addr() - text.as_ptr().addr();
        link(statement)
            .ok_or_else(expected)
            .and_then(|(ends, attributes)| graph.link(ends.map(Into::into), &attributes, offset))
            .map_err(|error| error.on_line(line))?;
    }
    context.count("links", statements(text).count());
    graph.into_draft(text, &Attributes::new(), None, context)
}
