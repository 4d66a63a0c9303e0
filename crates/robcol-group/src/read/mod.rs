//! From the user's files and options to a [`Problem`].

mod distances;
mod earlier;
mod file;
mod headings;
mod names;
mod roles;
mod rule_book;
mod rule_rows;
mod table;

use robcol::formats::sheets::{Sheet, letters};
use robcol::formats::{Format, ReadOptions};
use robcol_office::Cell;

pub use self::file::File;
use self::names::Names;
use self::rule_book::RuleBook;
use self::table::Table;
use crate::columns::{Column, Role};
use crate::distances::Distances;
use crate::error::{Result, wrong};
use crate::problem::Problem;
use crate::sizes::{Size, Sizes};

/// Each pair takes about 100 bytes while it is solved, which makes 2.5 GB here.
pub(crate) const MAX_PEOPLE: usize = 7_000;

/// Who or what is to be grouped.
pub enum Input {
    /// A table with a row for each, or distances in any form that robcol reads.
    File(File),
    /// The distances of the pairs (0, 1), (0, 2), …, (1, 2), …, as SciPy's `pdist` gives them. It
    /// needs [`Sources::row_names`].
    Condensed(Vec<f64>),
}

/// The files and options of a problem.
#[non_exhaustive]
pub struct Sources {
    /// The people.
    pub input: Input,
    /// What the rows are called where no column names them. By default they are numbered from 1. With
    /// these, a file must have just a line of headings and a line for each.
    pub row_names: Vec<String>,
    /// The number of groups.
    pub groups: Option<usize>,
    /// Their size.
    pub size: Size,
    /// Similar rows are to be together.
    pub alike: bool,
    /// If there are any, only these columns count. Each is a heading, perhaps with `=WEIGHT`.
    pub used: Vec<String>,
    /// Each is `HEADING=WEIGHT`, and leaves the other columns as they are.
    pub weights: Vec<String>,
    /// The headings of columns whose numbers are only labels.
    pub categories: Vec<String>,
    /// Tables of rules.
    pub rules: Vec<File>,
    /// Earlier groupings.
    pub avoid: Vec<File>,
    /// How the input is read, and how messages name options.
    pub options: ReadOptions,
    /// The threads for working out the distances.
    pub threads: usize,
}

/// What the input holds.
struct People {
    names: Names,
    columns: Vec<Column>,
    distances: Distances,
    has_given_distances: bool,
    /// The number of groups, if the file states one.
    groups: Option<usize>,
}

impl Sources {
    /// Neither the number of groups nor their size is chosen yet.
    pub fn new(input: Input) -> Self {
        Self {
            input,
            row_names: Vec::new(),
            groups: None,
            size: Size::Equal,
            alike: false,
            used: Vec::new(),
            weights: Vec::new(),
            categories: Vec::new(),
            rules: Vec::new(),
            avoid: Vec::new(),
            options: ReadOptions::default(),
            threads: 1,
        }
    }

    fn chooses_columns(&self) -> bool {
        !(self.used.is_empty() && self.weights.is_empty() && self.categories.is_empty())
    }
}

impl Problem {
    /// Reads everything, and works out the distances.
    pub fn read(sources: Sources) -> Result<Self> {
        let mut warnings = Vec::new();
        let mut rule_sheets = Vec::new();
        let (name, people) = match &sources.input {
            Input::Condensed(values) => ("distances", People::of_condensed(values, &sources)?),
            Input::File(file) => {
                let sheets = file.sheets_of_people(&sources.options, &mut warnings)?;
                rule_sheets.extend(sheets.of_rules.into_iter().map(|sheet| (file, sheet)));
                (
                    file.stem(),
                    People::of_sheet(file, sheets.main, &sources, &mut warnings)?,
                )
            }
        };

        // Rules name the groups, and so may give their number. The others need that number.
        let mut rows = Vec::new();
        for (file, sheet) in &rule_sheets {
            rows.extend(rule_rows::of_sheet(file, sheet, &people.names)?);
        }
        for file in &sources.rules {
            let is_input =
                matches!(&sources.input, Input::File(input) if input.has_content_of(file));
            if !is_input || rule_sheets.is_empty() {
                rows.extend(rule_rows::of_file(file, &people.names)?);
            }
        }
        let group_names = rule_book::group_names(&rows)?;
        let sizes = sizes(&sources, &people, &group_names)?;

        let mut book = RuleBook::new(&people.names, &group_names, sizes.groups);
        book.add_columns(&people.columns, name, &mut warnings)?;
        for row in &rows {
            book.add(row)?;
        }
        let (rules, mut preferences) = book.finish()?;
        for file in &sources.avoid {
            earlier::add_partners(
                file,
                &people.names,
                &people.columns,
                &mut preferences.partners,
                &mut warnings,
            )?;
        }

        let has_traits = people
            .columns
            .iter()
            .any(|column| column.as_trait().is_some());
        if !has_traits && !people.has_given_distances && preferences.is_empty() {
            warnings.push(format!(
                "{name}: no column is a trait, so the groups are drawn by lot"
            ));
        }
        Ok(Self {
            name: name.into(),
            names: people.names.into_all(),
            columns: people.columns,
            distances: people.distances,
            has_given_distances: people.has_given_distances,
            alike: sources.alike,
            sizes,
            group_names,
            rules,
            preferences,
            warnings,
        })
    }
}

fn sizes(sources: &Sources, people: &People, group_names: &[String]) -> Result<Sizes> {
    let spelling = sources.options.spelling;
    let named = (!group_names.is_empty()).then_some(group_names.len());
    if let Some((named, asked)) = named.zip(sources.groups)
        && named != asked
    {
        return Err(wrong(format!(
            "the rules name {named} groups, but {asked} are asked for"
        )));
    }

    let mut groups = sources.groups.or(named);
    if sources.size == Size::Equal {
        groups = groups.or(people.groups);
    }
    let sizes = Sizes::new(people.names.count(), groups, sources.size, spelling)?;
    if !sources.alike && !sizes.are_equal() {
        return Err(wrong(format!(
            "mixed groups need equal sizes, since a larger group always has more diversity; a range of \
             sizes goes with {}",
            spelling.of("alike", None)
        )));
    }
    Ok(sizes)
}

impl People {
    fn of_sheet(
        file: &File,
        mut sheet: Sheet,
        sources: &Sources,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let options = &sources.options;
        let place = file.place(&sheet);
        let may_have_distances =
            options.format == Some(Format::Distances) || !sources.chooses_columns();
        if may_have_distances && let Some(given) = distances::read(file, &sheet, options, warnings)?
        {
            let people = Self::of_distances(given.names, given.distances, sources)?;
            return Ok(Self {
                groups: given.groups,
                ..people
            });
        }

        sheet.filter(options).map_err(|error| place.with(&error))?;
        let mut doubts = sheet.warnings.clone();
        let table = if sources.row_names.is_empty() {
            Table::new(&sheet, options.header, place.clone(), &mut doubts)?
        } else {
            Table::plain(&sheet, place.clone())
        };
        check_count(table.rows.len())?;
        let columns = roles::columns(&table, sources, &mut doubts)?;
        let names = Names::of_table(&table, &columns, &sources.row_names, &mut doubts);
        warnings.extend(doubts.iter().map(|doubt| format!("{place}: {doubt}")));

        let traits: Vec<_> = columns.iter().filter_map(Column::as_trait).collect();
        Ok(Self {
            distances: Distances::of_traits(names.count(), &traits, sources.threads),
            names,
            columns,
            has_given_distances: false,
            groups: None,
        })
    }

    fn of_condensed(values: &[f64], sources: &Sources) -> Result<Self> {
        let names = &sources.row_names;
        let count = names.len();
        check_count(count)?;
        if values.len() != count * (count - 1) / 2 {
            return Err(wrong(format!(
                "{count} rows do not have {} pairs",
                values.len()
            )));
        }

        let ends = (0..count).flat_map(|u| (u + 1..count).map(move |v| (u, v)));
        let pairs = ends.zip(values).map(|((u, v), &distance)| (u, v, distance));
        if let Some((u, v, distance)) = pairs.clone().find(|pair| !distances::is_in_range(pair.2)) {
            return Err(wrong(format!(
                "the distance of {} and {} is {distance:e}, but must be 0, or from 1e-280 to 1e280",
                names[u], names[v]
            )));
        }
        Self::of_distances(names.clone(), Distances::of_pairs(count, pairs), sources)
    }

    fn of_distances(names: Vec<String>, distances: Distances, sources: &Sources) -> Result<Self> {
        if sources.chooses_columns() {
            return Err(wrong("distances have no columns to choose or to weight"));
        }

        let column = Column {
            heading: "Name".into(),
            title: "Name".into(),
            cells: names.iter().cloned().map(Cell::text).collect(),
            role: Role::Name,
        };
        Ok(Self {
            names: Names::of_list(names),
            columns: vec![column],
            distances,
            has_given_distances: true,
            groups: None,
        })
    }
}

fn check_count(people: usize) -> Result<()> {
    match people {
        0 => Err(wrong("there are no rows to group")),
        1..=MAX_PEOPLE => Ok(()),
        _ => Err(wrong(format!(
            "there are {people} rows, but the limit is {MAX_PEOPLE}"
        ))),
    }
}

/// Whether a sheet's name is this word, in whatever case.
fn is_called(sheet: &Sheet, word: &str) -> bool {
    sheet
        .name
        .as_deref()
        .is_some_and(|name| letters(name) == word)
}
