//! DIMACS graphs: `p edge n m`, and `e u v` for each edge.

use robcol_core::InstanceBuilder;

use super::{Draft, PenaltyRule};
use crate::error::{Result, invalid, quoted};
use crate::text::trimmed;

/// The words of each line that is not blank or a comment, with its number.
fn statements(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.lines()
        .map(trimmed)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with(['c', 'C', '#', '%']))
}

pub(super) fn has_problem_line(text: &str) -> bool {
    statements(text).next().is_some_and(|(line, _)| {
        let words: Vec<_> = line.split_whitespace().take(5).map(str::to_lowercase).collect();
        words.len() == 4 && words[0] == "p" && ["edge", "edges", "col"].contains(&words[1].as_str())
    })
}

pub(super) fn read(text: &str, warnings: &mut Vec<String>) -> Result<Draft<'static>> {
    let mut statements = statements(text);
    let (problem, line) =
        statements.next().ok_or_else(|| invalid("there is no line `p edge VERTICES EDGES`"))?;
    let counts: Vec<usize> =
        problem.split_whitespace().skip(2).filter_map(|word| word.parse().ok()).collect();
    let (true, &[vertices, announced]) = (has_problem_line(problem), &counts[..]) else {
        return Err(invalid(format!(
            "expected `p edge VERTICES EDGES`, but found {}",
            quoted(problem)
        ))
        .on_line(line));
    };
    let mut builder =
        InstanceBuilder::new(vertices).map_err(|error| invalid(error).on_line(line))?;
    let (mut edges, mut weights) = (0usize, 0);
    for (statement, line) in statements {
        let vertex = |word: &str| {
            word.parse::<usize>().ok().and_then(|number| number.checked_sub(1)).ok_or_else(|| {
                invalid(format!(
                    "vertex {} is out of range: the vertices are 1 to {vertices}",
                    quoted(word)
                ))
            })
        };
        let mut words = statement.split_whitespace();
        let read = match [(); 4].map(|()| words.next()) {
            [Some("e" | "E"), Some(u), Some(v), None] => {
                edges += 1;
                vertex(u).and_then(|u| Ok(builder.edge(u, vertex(v)?)?))
            }
            [Some("n" | "N"), Some(_), Some(_), None] => {
                weights += 1;
                Ok(())
            }
            _ => Err(invalid(format!(
                "expected an edge such as `e 1 2`, but found {}",
                quoted(statement)
            ))),
        };
        read.map_err(|error| error.on_line(line))?;
    }
    // Files that list both directions count their edges in either way.
    if edges != announced && edges != announced.saturating_mul(2) && edges * 2 != announced {
        warnings.push(format!(
            "the header announces {announced} edges, but the file lists {edges}: is it cut off?"
        ));
    }
    if weights > 0 {
        warnings.push(format!("{weights} lines of vertex weights are ignored"));
    }
    Ok(Draft { default_rule: Some(PenaltyRule::Unit), ..Draft::new(builder) })
}
