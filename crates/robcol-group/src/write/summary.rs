//! An outcome for a terminal.

use robcol_report::printable;

use super::facts;
use crate::outcome::{Answer, Outcome};

/// Values start in this column.
const TITLE_WIDTH: usize = 12;
/// A list has no more lines, and a group no more names. The files have them all.
const MOST_SHOWN: usize = 40;

pub(super) fn of(outcome: &Outcome) -> String {
    let problem = &outcome.problem;
    let titled = |(title, value): (&str, String)| format!("{title:TITLE_WIDTH$}{value}");
    let mut paragraphs = vec![Vec::from_iter(facts::all(outcome).into_iter().map(titled))];

    match &outcome.answer {
        Answer::Grouping(grouping) => {
            let groups = problem.groups(&grouping.labels);
            let line = |(group, members): (usize, &Vec<usize>)| {
                let names = shortened(facts::names(problem, members)).join(", ");
                titled((&(facts::group_title(problem, group) + " "), names))
            };
            paragraphs.push(shortened(groups.iter().enumerate().map(line).collect()));
            paragraphs.push(list(
                "wishes that are not met",
                facts::unmet_wishes(problem, grouping),
            ));
            paragraphs.push(list("partners again", facts::repeats(problem, grouping)));
        }
        Answer::Conflict(rules) => {
            let rules = rules.iter().map(|rule| facts::rule(problem, rule));
            paragraphs.push(list(&facts::conflict_lead(problem), rules.collect()));
        }
        Answer::Unknown => {}
    }

    let text = |lines: &Vec<String>| {
        lines
            .iter()
            .map(|line| printable(line) + "\n")
            .collect::<String>()
    };
    let filled = paragraphs.iter().filter(|lines| !lines.is_empty());
    Vec::from_iter(filled.map(text)).join("\n")
}

/// No lines at all, if there are no items.
fn list(title: &str, items: Vec<String>) -> Vec<String> {
    if items.is_empty() {
        return items;
    }
    let indented = shortened(items).into_iter().map(|item| format!("  {item}"));
    [title.to_owned()].into_iter().chain(indented).collect()
}

fn shortened(mut items: Vec<String>) -> Vec<String> {
    if items.len() > MOST_SHOWN {
        let more = items.drain(MOST_SHOWN..).count();
        items.push(format!("and {more} more"));
    }
    items
}
