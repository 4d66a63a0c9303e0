//! Tables: which format one has, by its headings and its shape.

mod advice;
mod body;
mod distances;
mod edges;
mod enrolments;
mod footer;
mod headings;
mod looks;
mod pairs;
mod roles;

pub(super) use body::row_on;
pub(crate) use headings::letters;
pub(crate) use roles::stated_columns;

use self::body::Body;
use super::draft::Found;
use super::grid::Grid;
use super::reading::Context;
use super::{Format, Role};
use crate::error::{Result, invalid};
use crate::table::{Row, Table};

pub(super) fn read(table: &Table, extension: &str, context: &mut Context) -> Result<Found> {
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

fn read_as(format: Format, rows: &[Row], extension: &str, context: &mut Context) -> Result<Found> {
    let options = context.options;
    match format {
        Format::Matrix | Format::Adjacency => {
            Grid::read(rows, context)?.into_format(format, context)
        }
        Format::Distances => match Grid::read(rows, context) {
            Ok(grid)
                if options.stated(Role::A).next().is_none()
                    && (grid.is_certain() || !distances::has_headings(rows, options)) =>
            {
                grid.into_format(format, context)
            }
            grid => match (Body::find(rows, options), grid) {
                (Ok(body), Err(error)) if !distances::fits(&body) => Err(error),
                (body, _) => distances::read(&body?, context),
            },
        },
        Format::Enrolments => {
            Ok(enrolments::read(&Body::find(rows, options)?, rows, extension, context)?.into())
        }
        Format::Pairs => Ok(pairs::read(&Body::find(rows, options)?, context)?.into()),
        Format::Edges | Format::Weights => {
            Ok(edges::read(&Body::find(rows, options)?, format, context)?.into())
        }
        other => Err(invalid(format!("a workbook cannot be read as {}", other.name()))),
    }
}

fn recognize(rows: &[Row], extension: &str, context: &mut Context) -> Result<Found> {
    let options = context.options;
    let body = Body::find(rows, options)?;
    let by_headings = body.roles.format();
    if by_headings == Some(Format::Pairs) {
        return Ok(pairs::read(&body, context)?.into());
    }
    // The names along a matrix can be any words, so a matrix that is plainly one goes before headings.
    let is_stated = |&role| body.roles.is_stated(role);
    let grid = (!Role::ALL.iter().any(is_stated)).then(|| Grid::read(rows, context));
    let grid = match grid {
        Some(Ok(grid)) if grid.is_certain() || by_headings.is_none() && grid.is_plausible() => {
            let format = grid.format()?;
            return grid.into_format(format, context);
        }
        other => other,
    };
    let format = match by_headings {
        Some(Format::Edges) if edges::is_doubtful(&body) => None,
        None if enrolments::has_ticks(&body) => Some(Format::Enrolments),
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
        (None, Some(Ok(grid))) if is_like_a_matrix => {
            let format = grid.format()?;
            grid.into_format(format, context)
        }
        (None, Some(Err(error))) if is_like_a_matrix => {
            Err(advice::as_no_matrix(error, &body, rows, options))
        }
        (None, _) => Err(advice::unrecognized(&body, rows, options)),
    }
}
