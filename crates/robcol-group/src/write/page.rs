//! An outcome as one page. The groups come first and show only names, so that the top can be handed out.

use robcol_report::escaped;

use super::{facts, pictures};
use crate::outcome::{Answer, Grouping, Outcome};
use crate::problem::Problem;

const STYLE: &str = include_str!("page.css");
/// A group of more members takes the whole width.
const LARGE_GROUP: usize = 30;

pub(super) fn of(outcome: &Outcome) -> String {
    let problem = &outcome.problem;
    let mut body = String::new();
    match &outcome.answer {
        Answer::Grouping(grouping) => {
            body += &groups(problem, grouping);
            body += &misses(problem, grouping);
            body += &pictures::all(problem, grouping);
        }
        Answer::Conflict(rules) => {
            let rules: Vec<_> = rules
                .iter()
                .map(|rule| facts::rule(problem, rule))
                .collect();
            let lead = facts::conflict_lead(problem);
            body += &format!(
                "<h2>There is no grouping</h2>\n<p>{lead}</p>\n{}",
                list(&rules)
            );
        }
        Answer::Unknown => {}
    }
    body += &about(outcome);

    robcol_office::page(
        &format!("{}: groups", problem.name),
        &facts::size(problem),
        STYLE,
        &body,
    )
}

fn groups(problem: &Problem, grouping: &Grouping) -> String {
    let groups = problem.groups(&grouping.labels);
    let card = |(group, members): (usize, &Vec<usize>)| {
        format!(
            "<section class=\"group\"><h3>{} <small>{}</small></h3>\n{}</section>\n",
            escaped(&facts::group_title(problem, group)),
            members.len(),
            list(&facts::names(problem, members))
        )
    };

    let cards: String = groups.iter().enumerate().map(card).collect();
    let are_large = groups.iter().any(|members| members.len() > LARGE_GROUP);
    format!(
        "<div class=\"groups{}\">\n{cards}</div>\n",
        if are_large { " large" } else { "" }
    )
}

fn misses(problem: &Problem, grouping: &Grouping) -> String {
    let section = |title: &str, items: &[String], if_none: &str| match items {
        [] => format!("<h2>{title}</h2>\n<p>{if_none}</p>\n"),
        _ => format!("<h2>{title}</h2>\n{}", list(items)),
    };

    let mut html = String::new();
    if !problem.preferences.wishes.is_empty() {
        let unmet = facts::unmet_wishes(problem, grouping);
        html += &section(
            "Wishes that are not met",
            &unmet,
            "None: every wish is met.",
        );
    }
    if !problem.preferences.partners.is_empty() {
        let repeats = facts::repeats(problem, grouping);
        html += &section("Partners again", &repeats, "None: all partners are new.");
    }
    html
}

fn about(outcome: &Outcome) -> String {
    let row = |(title, value): (&str, String)| {
        format!("<tr><th>{title}</th><td>{}</td></tr>\n", escaped(&value))
    };
    let rows: String = facts::all(outcome).into_iter().map(row).collect();
    format!("<h2>How they were made</h2>\n<table class=\"plain\">\n{rows}</table>\n")
}

fn list(items: &[String]) -> String {
    let items: String = items
        .iter()
        .map(|item| format!("<li>{}</li>\n", escaped(item)))
        .collect();
    format!("<ul>\n{items}</ul>\n")
}
