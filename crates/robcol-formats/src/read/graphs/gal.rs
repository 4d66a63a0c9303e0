//! GAL, in which GeoDa, PySAL and spdep write the neighbors of regions.
//!
//! The first line has the number of regions, alone or as in `0 49 columbus POLYID`. Each region
//! then has a line with its name and the number of its neighbors, and a line with those.

use foldhash::HashSet;

use crate::error::{Result, invalid, quoted};
use crate::read::draft::Draft;
use crate::read::neighborhood::Neighborhood;
use crate::read::reading::Context;

/// With fewer regions, a list of edges could pass for GAL.
const TELLING_REGIONS: usize = 3;

/// Whether the text is GAL whatever its name: every count is right, and every border is listed from
/// both sides.
pub(in super::super) fn is_gal(text: &str) -> bool {
    parse(text).is_ok_and(|all| {
        all.regions.len() >= TELLING_REGIONS && all.one_sided() == 0 && all.borders() > 0
    })
}

pub(in super::super) fn gal(text: &str, context: &mut Context) -> Result<Draft> {
    parse(text)?.into_draft(context)
}

/// A spreadsheet that has saved the file may have put commas or semicolons for its spaces.
fn words(line: &str) -> Vec<&str> {
    let is_gap = |character: char| character.is_whitespace() || [',', ';'].contains(&character);
    line.split(is_gap)
        .map(|word| word.trim_matches('"'))
        .filter(|word| !word.is_empty())
        .collect()
}

fn parse(text: &str) -> Result<Neighborhood<'_>> {
    let mut lines = text
        .lines()
        .map(words)
        .zip(1..)
        .filter(|(words, _)| !words.is_empty());

    let (header, line) = lines.next().unwrap_or_default();
    let count = match header[..] {
        [count] | ["0", count, ..] => count.parse::<usize>().ok(),
        _ => None,
    };
    let count = count.ok_or_else(|| invalid("expected the number of regions").on_line(line))?;

    let mut neighborhood = Neighborhood::default();
    let mut named = HashSet::default();
    while let Some((words, line)) = lines.next() {
        let refusal = |cause: String| invalid(cause).on_line(line);
        let (region, announced) = match words[..] {
            [region, announced] if let Ok(announced) = announced.parse::<usize>() => {
                (region, announced)
            }
            _ => {
                return Err(refusal(
                    "expected a region and the number of its neighbors".into(),
                ));
            }
        };
        if !named.insert(region) {
            return Err(refusal(format!(
                "the region {} is listed twice",
                quoted(region)
            )));
        }

        // A region without neighbors has an empty line, or none.
        let neighbors = if announced == 0 {
            Vec::new()
        } else {
            lines.next().unwrap_or_default().0
        };
        if neighbors.len() != announced {
            return Err(refusal(format!(
                "the region {} should have {announced} neighbors, but the next line has {}",
                quoted(region),
                neighbors.len()
            )));
        }
        neighborhood.regions.push((region, neighbors));
    }

    if named.len() != count {
        let cause = format!(
            "the first line announces {count} regions, but the file lists {}",
            named.len()
        );
        return Err(invalid(cause));
    }
    Ok(neighborhood)
}
