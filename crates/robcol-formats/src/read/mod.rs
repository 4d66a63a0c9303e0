//! Reading instances. A format is chosen on evidence, and no reader is a fallback: a file that
//! shows none, or fits two readings, is refused with the options that settle it.

mod dimacs;
mod draft;
mod enrolments;
mod foreign;
mod graphs;
mod grid;
mod market;
mod names;
mod native;
mod neighborhood;
mod options;
mod penalties;
mod reading;
mod relations;
mod students;
mod tables;

use std::path::Path;

pub(crate) use enrolments::is_competition_file;
pub use options::{Column, Combine, Format, Header, ListSeparator, PenaltyRule, ReadOptions, Role};
pub use reading::Reading;
pub(crate) use reading::write_choices;
use robcol_core::Instance;
pub use students::Enrolments;
pub(crate) use tables::{drop_footer, is_identifier_word};

use self::draft::Found;
use self::reading::Context;
use crate::error::{Result, invalid, quoted};
use crate::json::Json;
use crate::table::Table;
use crate::workbook::{RULES_SHEET, Sheet, is_workbook};
use crate::{Distances, MAX_BYTES, StatedRules, decode, read_bytes};

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Content {
    /// An instance.
    Instance(Instance),
    /// Dissimilarities, which give an instance for each threshold.
    Distances(Distances),
}

/// A file that has been read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// What it holds.
    pub content: Content,
    /// The penalties are −ln(1 − probability), so exp(−rigidity) is the chance that a coloring
    /// survives.
    pub from_probabilities: bool,
    /// What was guessed, ignored or rounded, and what is legal but unlikely.
    pub warnings: Vec<String>,
    /// Its format, columns and counts.
    pub reading: Reading,
}

/// Reads the instance at `path`, dropping any warnings.
pub fn read_instance(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Instance> {
    match read(std::fs::File::open(&path)?, path.as_ref(), options)?.content {
        Content::Instance(instance) => Ok(instance),
        Content::Distances(_) => Err(invalid(
            "the file holds distances, which need a threshold to become an instance",
        )),
    }
}

/// Reads an instance or distances. `path` only hints at the format and gives a default name.
pub fn read(source: impl std::io::Read, path: &Path, options: &ReadOptions) -> Result<Loaded> {
    let file_name = path.file_name().unwrap_or_default().to_string_lossy();
    let file_name = file_name.strip_suffix(".gz").unwrap_or(&file_name);
    let file_name = file_name.strip_suffix(".b").unwrap_or(file_name);
    let (stem, extension) = file_name.rsplit_once('.').unwrap_or((file_name, ""));

    let mut context = Context::new(options);
    let bytes = read_bytes(source, MAX_BYTES)?;
    let (content, from_probabilities) =
        match from_bytes(bytes, path, &extension.to_lowercase(), &mut context)? {
            Found::Instance(draft) => {
                let (instance, from_probabilities) = draft.finish(stem, &mut context)?;
                (Content::Instance(instance), from_probabilities)
            }
            Found::Distances(_) if options.rules.is_some() => {
                return Err(StatedRules::refusal_for_distances());
            }
            Found::Distances(distances) => (Content::Distances(distances.named(stem)), false),
        };
    check_filters_applied(&context)?;
    warn_of_unused_column(&mut context);
    Ok(Loaded {
        content,
        from_probabilities,
        warnings: context.warnings,
        reading: context.reading,
    })
}

fn warn_of_unused_column(context: &mut Context) {
    let options = context.options;
    let is_unused = |role: &Role| {
        // Students that are all one name are dropped, with a warning of their own.
        let is_dropped = *role == Role::Student && context.reading.format == Format::Enrolments;
        role.is_for_tables()
            && !is_dropped
            && options.stated(*role).all(|heading| heading != "none")
            && context.reading.columns.iter().all(|(used, _)| used != role)
    };

    if let Some(role) = options
        .columns
        .iter()
        .map(|column| column.role)
        .find(is_unused)
    {
        let option = options.spelling.name("column");
        let format = context.reading.format.name();
        context.warn(format!(
            "{option} {} has no effect, since the file is read as {format}",
            role.name()
        ));
    }
}

/// Rows that were to be left out must not be read in silence.
fn check_filters_applied(context: &Context) -> Result<()> {
    let spelling = context.options.spelling;
    let options = context.options;
    match options
        .filters
        .iter()
        .find(|filter| !context.reading.filters.contains(filter))
    {
        Some(filter) if !options.filters_may_miss => Err(invalid(format!(
            "{where_option} names the column {}, and there is none",
            quoted(&filter.heading),
            where_option = spelling.name("where")
        ))),
        _ => Ok(()),
    }
}

fn from_bytes(
    bytes: Vec<u8>,
    path: &Path,
    extension: &str,
    context: &mut Context,
) -> Result<Found> {
    let spelling = context.options.spelling;
    let options = context.options;
    if is_workbook(&bytes) {
        let sheet = Sheet::read(
            &bytes,
            options.sheet.as_deref(),
            options.spelling,
            &mut context.warnings,
        )?;
        drop(bytes);
        let has_rules = options
            .rules
            .as_ref()
            .is_some_and(StatedRules::are_from_a_file);
        if sheet.is_beside_rules && !has_rules {
            context.warn(format!(
                "the sheet {} is not read; to keep to its rules, name this workbook with \
                 {rules_option} too",
                quoted(RULES_SHEET),
                rules_option = spelling.name("rules")
            ));
        }
        context.reading.sheet = Some(sheet.name);
        return tables::read(sheet.table, extension, context);
    }

    if let Some(binary) = dimacs::Binary::split(&bytes) {
        return Ok(binary.read(context)?.into());
    }

    let text = decode(bytes, &mut context.warnings)?;
    if text.trim().is_empty() {
        return Err(invalid("the file is empty"));
    }
    if let Some(draft) = from_text(&text, path, extension, context)? {
        return Ok(draft.into());
    }
    let table = Table::from_text(&text)?;
    drop(text);
    tables::read(table, extension, context)
}

/// Reads the formats that are not tables. Each shows itself by its content, or else its extension.
fn from_text(
    text: &str,
    path: &Path,
    extension: &str,
    context: &mut Context,
) -> Result<Option<draft::Draft>> {
    let stated = context.options.format;
    // A graph file's weights can be asked for as penalties, or not.
    let is_open = matches!(stated, None | Some(Format::Weights | Format::Edges));
    let may_be = |format| is_open || stated == Some(format);
    if stated.is_none() || stated == Some(Format::GraphMl) {
        foreign::refuse(
            text,
            path,
            extension,
            stated.is_none(),
            context.options.spelling,
        )?;
    }

    let start = text.trim_start();
    let is_table = ["csv", "tsv"].contains(&extension);
    let format = match extension {
        _ if market::has_banner(start)
            && (may_be(Format::MatrixMarket) || may_be(Format::Adjacency)) =>
        {
            Format::MatrixMarket
        }
        _ if enrolments::is_competition_file(start) && may_be(Format::Enrolments) => {
            return enrolments::read_competition_file(text, context).map(Some);
        }
        _ if is_open && graphs::is_edge_list(text) => {
            return graphs::edge_list(text, context).map(Some);
        }
        "gal" if is_open => Format::Gal,
        _ if is_open && stated != Some(Format::Weights) && graphs::is_gal(text) => Format::Gal,
        _ if !is_open => stated.unwrap_or(Format::Json),
        _ if start.starts_with('{') && !is_table => Format::Json,
        _ if start.starts_with('<') && !is_table => Format::GraphMl,
        _ if dimacs::has_problem_line(text) => Format::Dimacs,
        _ if stated.is_some() => return Ok(None),
        "json" => Format::Json,
        "col" | "dimacs" => Format::Dimacs,
        "graphml" => Format::GraphMl,
        _ => return Ok(None),
    };

    context.read_as(format, None);
    let draft = match format {
        Format::Json | Format::NodeLink => {
            let root = Json::parse(text)?.object("an object")?;
            let has_nodes = root
                .get("nodes")
                .is_some_and(|nodes| nodes.text.starts_with('['));
            if format == Format::NodeLink || has_nodes && root.get("vertices").is_none() {
                graphs::node_link(&root, context)?
            } else {
                native::read(&root, context)?
            }
        }
        Format::Dimacs => dimacs::read(text, context)?,
        Format::GraphMl => graphs::graphml(text, context)?,
        Format::Gal => graphs::gal(text, context)?,
        Format::MatrixMarket => market::read(text, context)?,
        _ => return Ok(None),
    };
    Ok(Some(draft))
}
