//! An outcome as tables, for a workbook or for CSV.

use robcol_office::{Cell, Table};

use super::facts;
use crate::outcome::{Grouping, Outcome};
use crate::problem::Problem;

pub(crate) const GROUPS_SHEET: &str = "Groups";
pub(crate) const SUMMARY_SHEET: &str = "Summary";
const GROUP_HEADING: &str = "Group";

/// Whether it is `Group`, or `Group 2` and so on, as our column is headed.
pub(crate) fn is_our_heading(heading: &str) -> bool {
    let number = heading.strip_prefix(GROUP_HEADING).map(str::trim_start);
    number.is_some_and(|number| number.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The sheets of a workbook.
pub(super) fn all<'a>(outcome: &'a Outcome, grouping: &Grouping) -> Vec<Table<'a>> {
    let problem = &outcome.problem;
    vec![
        people(problem, grouping),
        groups(problem, grouping),
        summary(outcome, grouping),
    ]
}

/// The user's table, with a last column for the group.
pub(super) fn people<'a>(problem: &'a Problem, grouping: &Grouping) -> Table<'a> {
    let mut headings: Vec<_> = problem
        .columns
        .iter()
        .map(|column| column.heading.clone())
        .collect();
    let mut heading = GROUP_HEADING.to_owned();
    for number in 2.. {
        if !headings
            .iter()
            .any(|own| own.eq_ignore_ascii_case(&heading))
        {
            break;
        }
        heading = format!("{GROUP_HEADING} {number}");
    }
    headings.push(heading);

    let row = |(person, &group): (usize, &usize)| {
        let own = problem
            .columns
            .iter()
            .map(|column| column.cells[person].clone());
        own.chain([group_cell(problem, group)]).collect()
    };
    Table {
        name: "Table".into(),
        headings,
        rows: grouping.labels.iter().enumerate().map(row).collect(),
    }
}

fn group_cell(problem: &Problem, group: usize) -> Cell<'_> {
    match problem.group_names.get(group) {
        Some(name) => Cell::text(name.as_str()),
        None => Cell::Count(group as u64 + 1),
    }
}

fn groups<'a>(problem: &'a Problem, grouping: &Grouping) -> Table<'a> {
    let row = |(group, members): (usize, Vec<usize>)| {
        vec![
            group_cell(problem, group),
            Cell::Count(members.len() as u64),
            Cell::text(facts::names(problem, &members).join("; ")),
        ]
    };
    Table {
        name: GROUPS_SHEET.into(),
        headings: [GROUP_HEADING, "Size", "Members"].map(String::from).into(),
        rows: problem
            .groups(&grouping.labels)
            .into_iter()
            .enumerate()
            .map(row)
            .collect(),
    }
}

fn summary<'a>(outcome: &Outcome, grouping: &Grouping) -> Table<'a> {
    let problem = &outcome.problem;
    let mut facts = facts::all(outcome);
    facts.extend(
        facts::unmet_wishes(problem, grouping)
            .into_iter()
            .map(|text| ("not met", text)),
    );
    facts.extend(
        facts::repeats(problem, grouping)
            .into_iter()
            .map(|text| ("again", text)),
    );

    let row = |(title, value): (&'static str, String)| vec![Cell::text(title), Cell::text(value)];
    Table {
        name: SUMMARY_SHEET.into(),
        headings: ["What", "Value"].map(String::from).into(),
        rows: facts.into_iter().map(row).collect(),
    }
}
