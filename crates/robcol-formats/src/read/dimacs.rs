//! DIMACS graphs: `p edge n m`, and `e u v` for each edge; and their binary form, `.col.b`.

use robcol_core::InstanceBuilder;

use super::Format;
use super::draft::Draft;
use super::names::numbered_from;
use super::penalties::{Origin, Penalties};
use super::reading::Context;
use crate::Spelling;
use crate::error::{Result, invalid, quoted};
use crate::numbers::Numbers;
use crate::text::trimmed;

const PROBLEMS: [&str; 6] = ["edge", "edges", "col", "band", "graph", "clq"];

/// Each line that is not blank or a comment, with its number.
fn statements(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.lines()
        .map(trimmed)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with(['c', 'C', '#', '%']))
}

pub(super) fn has_problem_line(text: &str) -> bool {
    statements(text).next().is_some_and(|(line, _)| {
        let words: Vec<_> = line
            .split_whitespace()
            .take(5)
            .map(str::to_lowercase)
            .collect();
        words.len() == 4 && words[0] == "p" && PROBLEMS.contains(&words[1].as_str())
    })
}

/// The numbers of vertices and of edges that the problem line announces.
fn problem(text: &str) -> Result<(usize, usize)> {
    let (problem, line) = statements(text)
        .next()
        .ok_or_else(|| invalid("there is no line `p edge VERTICES EDGES`"))?;
    let counts: Vec<usize> = problem
        .split_whitespace()
        .skip(2)
        .filter_map(|word| word.parse().ok())
        .collect();
    let (vertices, edges) = match counts[..] {
        [vertices, edges] if has_problem_line(problem) => (vertices, edges),
        _ => {
            let cause = format!(
                "expected `p edge VERTICES EDGES`, but found {}",
                quoted(problem)
            );
            return Err(invalid(cause).on_line(line));
        }
    };
    InstanceBuilder::shown_from_one(vertices).map_err(|error| invalid(error).on_line(line))?;
    Ok((vertices, edges))
}

/// An edge's two ends, and its weight if it has one.
fn edge(statement: &str) -> Option<([&str; 2], Option<&str>)> {
    let mut words = statement.split_whitespace();
    match [(); 5].map(|()| words.next()) {
        [Some("e" | "E"), Some(u), Some(v), weight, None] => Some(([u, v], weight)),
        _ => None,
    }
}

pub(super) fn read(text: &str, context: &mut Context) -> Result<Draft> {
    let (count, announced) = problem(text)?;
    let edges = || statements(text).filter_map(|(statement, _)| edge(statement));
    let has_vertex = |number: &str| edges().any(|(ends, _)| ends.contains(&number));
    let first = usize::from(!has_vertex("0") || has_vertex(&count.to_string()));
    if first == 0 {
        context.warn("there is a vertex 0, so the vertices are taken to be numbered from 0");
    }

    let vertex = |word: &str| {
        let v = word
            .parse::<usize>()
            .ok()
            .and_then(|number| number.checked_sub(first));
        v.filter(|&v| v < count).ok_or_else(|| {
            let word = quoted(word);
            let last = count - 1 + first;
            invalid(format!(
                "vertex {word} is out of range: the vertices are {first} to {last}"
            ))
        })
    };

    let as_penalties = context.options.format == Some(Format::Weights);
    let mut builder = numbered_from(first, count)?;
    let mut penalties = Penalties::default();
    let mut listed = 0;
    let mut loops = 0;
    let mut weighted = 0;
    let mut others = 0;
    let numbers = Numbers::plain(context.options);
    for (statement, line) in statements(text).skip(1) {
        let Some(([a, b], weight)) = edge(statement) else {
            let kind = statement
                .split_whitespace()
                .next()
                .unwrap_or_default()
                .to_lowercase();
            if !["n", "d", "v", "x"].contains(&kind.as_str()) {
                let cause = format!(
                    "expected an edge such as `e 1 2`, but found {}",
                    quoted(statement)
                );
                return Err(invalid(cause).on_line(line));
            }
            others += 1;
            continue;
        };

        let mut add = || {
            let u = vertex(a)?;
            let v = vertex(b)?;
            if u == v {
                loops += 1;
            } else if as_penalties {
                let what = || format!("the penalty of {a} and {b}");
                penalties.push(
                    (u, v),
                    numbers.penalty(weight.unwrap_or("1"), what)?,
                    false,
                    line,
                );
            } else {
                builder.edge(u, v)?;
            }
            Result::Ok(())
        };
        add().map_err(|error| error.on_line(line))?;
        listed += 1;
        weighted += usize::from(weight.is_some());
    }

    context.count("edge lines", listed);
    context.check_announced(announced, listed, || {
        distinct(edges().map(|(ends, _)| ends))
    });
    context.warn_of_loops(loops);
    if others > 0 {
        context.warn(format!(
            "lines of vertex weights, coordinates or parameters are ignored ({others})"
        ));
    }

    if !as_penalties {
        if weighted > 0 {
            context.warn(weights_ignored(context.options.spelling));
        }
        return Ok(Draft::of_graph(builder));
    }
    let origin = |line: usize| {
        let (ends, weight) = text
            .lines()
            .nth(line - 1)
            .and_then(edge)
            .unwrap_or_default();
        Origin {
            place: format!("line {line}"),
            ends: ends.map(String::from),
            value: weight.unwrap_or("1").into(),
        }
    };
    penalties.add_to(&mut builder, |v| v, context.options, origin)?;
    Ok(Draft::new(builder))
}

pub(super) fn weights_ignored(spelling: Spelling) -> String {
    format!(
        "the edges' weights are ignored; {from_weights} reads them as penalties, with no edges",
        from_weights = spelling.with("from", "weights")
    )
}

/// The number of different pairs, whichever way round they are.
pub(super) fn distinct<'a>(pairs: impl Iterator<Item = [&'a str; 2]>) -> usize {
    let mut pairs: Vec<_> = pairs.map(|[a, b]| (a.min(b), a.max(b))).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs.len()
}

/// A line with the length of a text, that text, and then the lower triangle of the adjacency matrix
/// with its diagonal. Each row takes whole bytes, whose highest bit comes first.
pub(super) struct Binary<'a> {
    preamble: &'a str,
    bits: &'a [u8],
}

impl<'a> Binary<'a> {
    pub(super) fn split(bytes: &'a [u8]) -> Option<Self> {
        let end = bytes.iter().take(12).position(|&byte| byte == b'\n')?;
        let length = std::str::from_utf8(&bytes[..end])
            .ok()?
            .trim()
            .parse()
            .ok()?;
        let (preamble, bits) = bytes[end + 1..].split_at_checked(length)?;
        let preamble = std::str::from_utf8(preamble)
            .ok()
            .filter(|text| has_problem_line(text))?;
        Some(Self { preamble, bits })
    }

    pub(super) fn read(self, context: &mut Context) -> Result<Draft> {
        context.read_as(Format::Dimacs, "binary");
        let (count, announced) = problem(self.preamble)?;
        let expected: usize = (0..count).map(|v| v / 8 + 1).sum();
        if self.bits.len() != expected {
            return Err(invalid(format!(
                "a binary DIMACS graph of {count} vertices has {expected} bytes after its \
                 header, but \
                 this has {}: is it cut off, or was it copied as text?",
                self.bits.len()
            )));
        }

        let mut builder = InstanceBuilder::shown_from_one(count)?;
        let mut rest = self.bits;
        let mut listed = 0;
        let mut loops = 0;
        for v in 0..count {
            let (row, later) = rest.split_at(v / 8 + 1);
            rest = later;
            let is_set = |u: usize| row[u / 8] & (0x80 >> (u % 8)) != 0;
            for u in (0..v).filter(|&u| is_set(u)) {
                builder.edge(u, v)?;
                listed += 1;
            }
            loops += usize::from(is_set(v));
        }

        // Several of the challenge's files count each edge twice, and the length shows a cut.
        context.check_announced(announced, listed + loops, || 2 * listed);
        context.warn_of_loops(loops);
        Ok(Draft::of_graph(builder))
    }
}
