//! Tables: which format one has, by its headings and its shape.

mod advice;
mod body;
mod counts;
mod distances;
mod edges;
mod ends;
mod enrolments;
mod footer;
mod headings;
mod looks;
mod neighbors;
mod pairs;
mod roles;
mod status;

pub(crate) use footer::drop_footer;
pub(crate) use headings::is_identifier_word;

use self::body::Body;
use super::draft::Found;
use super::grid::Grid;
use super::reading::Context;
use super::{Format, Role};
use crate::error::{Result, invalid};
use crate::table::{Row, Table};
use crate::{columns, filter};

pub(super) fn read(table: Table, extension: &str, context: &mut Context) -> Result<Found> {
    let table = filtered(table, context)?;
    let stated = context
        .options
        .columns
        .iter()
        .filter(|column| column.role.is_for_tables());
    let table = columns::join(table, &stated.collect::<Vec<_>>())?;
    let rows = table.rows();
    if rows.is_empty() {
        return Err(invalid("the table has no cells"));
    }
    let format = context.options.format.or(match extension {
        "stu" => Some(Format::Enrolments),
        _ => None,
    });
    match format {
        Some(format) => read_as(format, &rows, extension, context),
        None => recognize(&rows, extension, context),
    }
}

fn filtered(table: Table, context: &mut Context) -> Result<Table> {
    let options = context.options;
    let first_data_row =
        |rows: &[Row]| Body::find(rows, options).map_or(0, |body| body.first_data_row());
    let filtered = filter::apply(
        table,
        &options.filters,
        options.spelling,
        first_data_row,
        &mut context.warnings,
    )?;
    if !filtered.applied.is_empty() {
        context.count("rows left out", filtered.rows_left_out);
    }
    context.reading.filters = filtered.applied;
    Ok(filtered.table)
}

/// A matrix, or else a list of pairs.
fn read_weights(rows: &[Row], context: &mut Context) -> Result<Found> {
    let names_ends = context.options.stated(Role::A).next().is_some();
    let grid_error = match Grid::read(rows, context) {
        Ok(grid) if !names_ends && grid.is_of_weights() => {
            return grid.into_format(Format::Weights, context);
        }
        Err(error) if !names_ends && Grid::is_meant(rows) => Some(error),
        _ => None,
    };
    let list = edges::read(
        &Body::find(rows, context.options)?,
        Format::Weights,
        context,
    );
    Ok(list.map_err(|error| grid_error.unwrap_or(error))?.into())
}

/// A matrix in the format that its numbers suggest. An error names the others that would do.
fn read_matrix(grid: Grid, rows: &[Row], context: &mut Context) -> Result<Found> {
    let options = context.options;
    let format = grid.format()?;
    grid.into_format(format, context)
        .map_err(|error| advice::as_other_matrix(error, rows, options))
}

fn read_as(format: Format, rows: &[Row], extension: &str, context: &mut Context) -> Result<Found> {
    let options = context.options;
    match format {
        Format::Matrix | Format::Adjacency => {
            Grid::read(rows, context)?.into_format(format, context)
        }
        Format::Distances => read_distances(rows, context),
        Format::Enrolments => {
            Ok(enrolments::read(&Body::find(rows, options)?, rows, extension, context)?.into())
        }
        Format::Pairs => Ok(pairs::read(&Body::find(rows, options)?, context)?.into()),
        Format::Edges => Ok(edges::read(&Body::find(rows, options)?, format, context)?.into()),
        Format::Weights => read_weights(rows, context),
        other => Err(invalid(format!(
            "a workbook cannot be read as {}",
            other.name()
        ))),
    }
}

/// A square or a triangle, or else one pair a row.
fn read_distances(rows: &[Row], context: &mut Context) -> Result<Found> {
    let options = context.options;
    let has_stated_ends = options.stated(Role::A).next().is_some();
    let is_matrix = |grid: &Grid| {
        !has_stated_ends && (grid.is_certain() || !distances::has_headings(rows, options))
    };

    let matrix_error = match Grid::read(rows, context) {
        Ok(grid) if is_matrix(&grid) => return grid.into_format(Format::Distances, context),
        other => other.err(),
    };

    // A table that is neither was more likely meant as a matrix.
    let body = Body::find(rows, options)?;
    match matrix_error {
        Some(error) if !distances::fits(&body) => Err(error),
        _ => distances::read(&body, context),
    }
}

fn recognize(rows: &[Row], extension: &str, context: &mut Context) -> Result<Found> {
    let options = context.options;
    let body = Body::find(rows, options)?;
    let by_headings = body.roles.format();
    if by_headings == Some(Format::Pairs) {
        return Ok(pairs::read(&body, context)?.into());
    }

    // The names along a matrix can be any words, so a matrix that is plainly one goes before
    // headings.
    let is_stated = |&role| body.roles.is_stated(role);
    let grid = (!Role::ALL.iter().any(is_stated)).then(|| Grid::read(rows, context));
    let grid = match grid {
        Some(Ok(grid)) if grid.is_certain() || by_headings.is_none() && grid.is_plausible() => {
            return read_matrix(grid, rows, context);
        }
        other => other,
    };

    let format = match by_headings {
        Some(Format::Edges) if edges::is_doubtful(&body) => None,
        None if enrolments::has_ticks(&body) => Some(Format::Enrolments),
        None if neighbors::are_mutual(&body, options) => Some(Format::Edges),
        None if body.header.is_none() && edges::is_plain_list(&body, extension) => {
            Some(Format::Edges)
        }
        format => format,
    };
    let is_like_a_matrix =
        by_headings.is_none() && !body.roles.has(Role::Student) && Grid::is_meant(rows);

    match (format, grid) {
        (Some(Format::Distances), _) => distances::read(&body, context),
        (Some(Format::Enrolments), _) => {
            Ok(enrolments::read(&body, rows, extension, context)?.into())
        }
        (Some(format), _) => Ok(edges::read(&body, format, context)?.into()),
        (None, Some(Ok(grid))) if is_like_a_matrix => read_matrix(grid, rows, context),
        (None, Some(Err(error))) if is_like_a_matrix => {
            Err(advice::as_no_matrix(error, &body, rows, options))
        }
        (None, _) => Err(advice::unrecognized(&body, rows, options)),
    }
}
