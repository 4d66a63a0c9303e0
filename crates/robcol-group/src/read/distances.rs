//! Distances in place of a table of traits: in any form that robcol reads, or as in MDGPLIB.

use std::collections::HashSet;
use std::path::Path;

use robcol::formats::sheets::{Line, Sheet};
use robcol::formats::{self, Content, Format, Header, ReadOptions};

use super::{File, check_count};
use crate::distances::Distances;
use crate::error::Result;

/// A list of pairs has no more columns than this.
const WIDEST_LIST: usize = 6;
/// A square or a list has at most this many lines of titles and headings.
const SPARE_LINES: usize = 4;

pub(super) struct Given {
    pub(super) names: Vec<String>,
    pub(super) distances: Distances,
    /// The number of groups, if the file states one.
    pub(super) groups: Option<usize>,
}

/// Whether sums of it stay finite.
pub(super) fn is_in_range(distance: f64) -> bool {
    distance == 0.0 || (1e-280..=1e280).contains(&distance)
}

/// `None` if the sheet is a table of traits.
pub(super) fn read(
    file: &File,
    sheet: &Sheet,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Option<Given>> {
    let lines = sheet.lines();
    let mut options = options.clone();
    options.sheet.clone_from(&sheet.name);
    if let Some(groups) = lines.first().and_then(|&first| stated_groups(first)) {
        if lines[0].text(2) == "ds" {
            warnings.push(format!(
                "{}: the limits that it states for each group are not used",
                file.whole()
            ));
        }
        let given = without_first_line(file, options, warnings)?;
        return Ok(Some(Given {
            groups: Some(groups),
            ..given
        }));
    }

    let width = lines.iter().map(|line| line.width()).max().unwrap_or(0);
    let is_meant =
        options.format == Some(Format::Distances) || is_square(&lines) || is_list(&lines, width);
    let may_be = lines.len() > 2
        && width > 2
        && (width <= WIDEST_LIST || lines.len() <= width + SPARE_LINES);
    if !is_meant && !may_be {
        return Ok(None);
    }

    // A few last rows of any table could pass for a square, and the others for its titles.
    let covers_the_sheet = |given: &Given| {
        let count = given.names.len();
        let is_complete_list =
            count * (count - 1) / 2 <= lines.len() && count * count + SPARE_LINES >= lines.len();
        count > 2 && (count + SPARE_LINES >= lines.len() && count + 2 >= width || is_complete_list)
    };
    let mut own_warnings = Vec::new();
    match of_bytes(file, &file.bytes, options, &mut own_warnings) {
        Ok(given) if is_meant || covers_the_sheet(&given) => {
            warnings.extend(own_warnings);
            Ok(Some(given))
        }
        Err(error) if is_meant => Err(error),
        _ => Ok(None),
    }
}

/// MDGPLIB's first line has n, k, `ss` or `ds`, and the sizes.
fn stated_groups(first: Line) -> Option<usize> {
    let is_library = first.has_number(0) && ["ss", "ds"].contains(&first.text(2));
    if !is_library {
        return None;
    }
    first.text(1).parse().ok()
}

fn without_first_line(
    file: &File,
    mut options: ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Given> {
    let unpacked = formats::read_bytes(&file.bytes[..], formats::MAX_BYTES);
    let bytes = unpacked.map_err(|error| file.whole().with(&error))?;
    let end = bytes.iter().position(|&byte| byte == b'\n').unwrap_or(0);

    options.header = Some(Header::Absent);
    let roles = [formats::Role::A, formats::Role::B, formats::Role::Distance];
    let numbered = roles.into_iter().zip(["1", "2", "3"]);
    options.columns = numbered
        .map(|(role, column)| formats::Column::new(role, column))
        .collect();
    of_bytes(file, &bytes[end..], options, warnings)
}

fn of_bytes(
    file: &File,
    bytes: &[u8],
    mut options: ReadOptions,
    warnings: &mut Vec<String>,
) -> Result<Given> {
    let place = file.whole();
    options.format = Some(Format::Distances);
    let loaded = formats::read(bytes, Path::new(&file.name), &options)
        .map_err(|error| place.with(&error))?;
    let Content::Distances(distances) = loaded.content else {
        return Err(place.error("it has no distances"));
    };
    warnings.extend(
        loaded
            .warnings
            .iter()
            .map(|warning| format!("{place}: {warning}")),
    );

    let count = distances.entity_count();
    check_count(count)?;
    let entities = distances.entities(1)?;
    let pairs = distances
        .pairs()
        .iter()
        .map(|&(u, v, distance)| (u, v, distance.to_f64()));
    Ok(Given {
        names: (0..count).map(|v| entities.label(v).into_owned()).collect(),
        distances: Distances::of_pairs(count, pairs),
        groups: None,
    })
}

/// Whether most names in the first column also head a column.
fn is_square(lines: &[Line]) -> bool {
    let Some((header, rows)) = lines.split_first() else {
        return false;
    };
    let headings: HashSet<_> = header
        .filled_columns()
        .map(|column| header.text(column))
        .collect();
    let named = rows
        .iter()
        .filter(|row| !row.has_number(0) && headings.contains(row.text(0)));
    rows.len() > 2 && headings.len() + 1 >= rows.len() && 2 * named.count() > rows.len()
}

/// Whether the first two columns have the same names again and again, and a third is for distances.
fn is_list(lines: &[Line], width: usize) -> bool {
    let Some((header, rows)) = lines.split_first() else {
        return false;
    };
    let names = |column: usize| HashSet::<&str>::from_iter(rows.iter().map(|row| row.text(column)));
    let is_headed = header.text(2).to_lowercase().starts_with("dis");
    width == 3
        && is_headed
        && names(0).len() < rows.len()
        && 2 * names(0).intersection(&names(1)).count() >= names(0).len()
}
