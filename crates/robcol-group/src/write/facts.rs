//! The sentences of a summary, a page and a workbook.

use robcol_core::words::{abridged, counted};
use robcol_report::percent;

use crate::columns::{Column, Role, Trait, Values};
use crate::outcome::{Answer, Grouping, Outcome, gap};
use crate::problem::Problem;
use crate::rules::{Demand, Pair, Rule, Wish};

/// Numbers are shown with this many significant digits, and all of their whole part.
const DIGITS: i32 = 6;
/// A sentence names no more columns.
const MOST_NAMED: usize = 12;

/// Titles and values.
pub(super) fn all(outcome: &Outcome) -> Vec<(&'static str, String)> {
    let problem = &outcome.problem;
    let mut facts = vec![
        ("table", format!("{} ({})", problem.name, size(problem))),
        ("goal", goal(problem).into()),
    ];
    facts.extend(columns(problem));
    if !problem.rules.is_empty() {
        facts.push(("rules", counted(problem.rules.len(), "rule")));
    }

    facts.push(("status", status(outcome)));
    if let Some(grouping) = outcome.grouping() {
        facts.extend(misses(problem, grouping));
        facts.push((
            "diversity",
            format!(
                "{} (the sum of the distances within groups)",
                shown(grouping.diversity)
            ),
        ));
        if !grouping.is_optimal {
            facts.push(("bound", bound(problem, grouping)));
        }
    }
    facts.push(("time", format!("{:.3} s", outcome.seconds)));
    facts
}

/// Such as `23 rows in 5 groups of 4 or 5`.
pub(super) fn size(problem: &Problem) -> String {
    let sizes = problem.sizes;
    let range = match sizes.most - sizes.least {
        0 => sizes.most.to_string(),
        1 => format!("{} or {}", sizes.least, sizes.most),
        _ => format!("{} to {}", sizes.least, sizes.most),
    };
    format!(
        "{} in {} of {range}",
        counted(problem.people(), "row"),
        counted(sizes.groups, "group")
    )
}

fn goal(problem: &Problem) -> &'static str {
    match (problem.preferences.is_empty(), problem.alike) {
        (true, false) => "each group as mixed as can be",
        (true, true) => "each group as alike as can be",
        (false, false) => "first the fewest unmet wishes and repeated partners, then the best mix",
        (false, true) => {
            "first the fewest unmet wishes and repeated partners, then the most alike groups"
        }
    }
}

/// Which columns were used, and how.
fn columns(problem: &Problem) -> Vec<(&'static str, String)> {
    if problem.has_given_distances {
        return vec![("distances", "as the file has them".into())];
    }

    let listed = |describe: fn(&Column) -> Option<String>| {
        in_words(problem.columns.iter().filter_map(describe).collect())
    };
    let lines = [
        (
            "names",
            listed(|own| matches!(own.role, Role::Name).then(|| own.title.clone())),
            "",
        ),
        (
            "numbers",
            listed(|own| as_trait(own, true)),
            "; standardized, for a Euclidean distance",
        ),
        (
            "categories",
            listed(|own| as_trait(own, false)),
            "; each adds 1 where two rows differ",
        ),
        (
            "wishes in",
            listed(|own| matches!(own.role, Role::Wishes).then(|| own.title.clone())),
            "",
        ),
        (
            "apart in",
            listed(|own| matches!(own.role, Role::Apart).then(|| own.title.clone())),
            "",
        ),
        ("not used", listed(as_unused), ""),
    ];
    let filled = lines.into_iter().filter(|(_, list, _)| !list.is_empty());
    filled
        .map(|(title, list, end)| (title, list + end))
        .collect()
}

fn as_trait(column: &Column, has_numbers: bool) -> Option<String> {
    let own = column.as_trait()?;
    if matches!(own.values, Values::Numbers { .. }) != has_numbers {
        return None;
    }

    let mut notes = Vec::new();
    if own.weight != 1.0 {
        notes.push(format!("times {}", own.weight));
    }
    notes.extend(empty_cells(own));
    Some(match notes.len() {
        0 => column.title.clone(),
        _ => format!("{} ({})", column.title, notes.join(", ")),
    })
}

/// What the trait's empty cells mean, if it has any.
fn empty_cells(own: &Trait) -> Option<String> {
    let meaning = match own.values {
        Values::Numbers { .. } => "the mean",
        Values::Categories { .. } => "a value of its own",
    };
    (own.empty_cells > 0)
        .then(|| format!("{} as {meaning}", counted(own.empty_cells, "empty cell")))
}

fn as_unused(column: &Column) -> Option<String> {
    Some(format!("{} ({})", column.title, why_unused(&column.role)?))
}

pub(super) fn why_unused(role: &Role) -> Option<&'static str> {
    match role {
        Role::Identifier => Some("an identifier"),
        Role::Unused(reason) => Some(reason),
        _ => None,
    }
}

fn status(outcome: &Outcome) -> String {
    let why = match &outcome.answer {
        Answer::Grouping(grouping) if grouping.is_optimal => return "optimal".into(),
        Answer::Grouping(_) => "not proved to be the best",
        Answer::Conflict(_) => "no grouping keeps the rules",
        Answer::Unknown => "no grouping that keeps the rules was found in the time",
    };
    format!("{} ({why})", outcome.status().name())
}

fn misses(problem: &Problem, grouping: &Grouping) -> Vec<(&'static str, String)> {
    let preferences = &problem.preferences;
    let labels = &grouping.labels;
    let mut facts = Vec::new();
    if !preferences.wishes.is_empty() {
        let all = preferences.wishes.len();
        facts.push((
            "wishes",
            format!(
                "{} of {all} met",
                all - preferences.unmet_wishes(labels).count()
            ),
        ));
    }
    if !preferences.partners.is_empty() {
        let again = preferences.repeats(labels).count();
        facts.push((
            "repeats",
            format!(
                "{again} of {} together again",
                counted(preferences.partners.len(), "earlier pair")
            ),
        ));
    }

    let misses = preferences.misses(labels);
    if misses > grouping.least_misses {
        facts.push((
            "misses",
            format!(
                "{misses} (no grouping has fewer than {})",
                grouping.least_misses
            ),
        ));
    } else if misses > 0 {
        facts.push(("misses", format!("{misses} (no grouping has fewer)")));
    }
    facts
}

fn bound(problem: &Problem, grouping: &Grouping) -> String {
    let side = if problem.alike { "at least" } else { "at most" };
    let gap = percent(gap(grouping.diversity, grouping.bound));
    format!("{side} {} (a gap of {gap})", shown(grouping.bound))
}

/// The group's name, or else `Group` and its number.
pub(super) fn group_title(problem: &Problem, group: usize) -> String {
    match problem.group_names.get(group) {
        Some(name) if name.parse::<usize>().is_err() => name.clone(),
        Some(number) => format!("Group {number}"),
        None => format!("Group {}", group + 1),
    }
}

pub(super) fn names(problem: &Problem, people: &[usize]) -> Vec<String> {
    people
        .iter()
        .map(|&person| problem.names[person].clone())
        .collect()
}

pub(super) fn rule(problem: &Problem, rule: &Rule) -> String {
    let text = match &rule.demand {
        Demand::Apart(people) => format!("{} are apart", in_words(names(problem, people))),
        Demand::Together(people) => format!("{} are together", in_words(names(problem, people))),
        Demand::Within(person, groups) => {
            let titles: Vec<_> = groups
                .iter()
                .map(|&group| group_title(problem, group))
                .collect();
            format!("{} is in {}", problem.names[*person], titles.join(" or "))
        }
    };
    format!("{text} ({})", rule.place)
}

pub(super) fn conflict_lead(problem: &Problem) -> String {
    format!("With {}, these rules cannot all hold:", size(problem))
}

pub(super) fn unmet_wishes(problem: &Problem, grouping: &Grouping) -> Vec<String> {
    let sentence = |wish: Wish| {
        format!(
            "{} wished to be with {}",
            problem.names[wish.by], problem.names[wish.with]
        )
    };
    problem
        .preferences
        .unmet_wishes(&grouping.labels)
        .map(sentence)
        .collect()
}

pub(super) fn repeats(problem: &Problem, grouping: &Grouping) -> Vec<String> {
    let sentence = |((u, v), times): (Pair, usize)| {
        format!(
            "{} and {} have shared {}",
            problem.names[u],
            problem.names[v],
            counted(times, "group")
        )
    };
    problem
        .preferences
        .repeats(&grouping.labels)
        .map(sentence)
        .collect()
}

/// The number at a readable length.
pub(super) fn shown(number: f64) -> String {
    with_digits(number, DIGITS)
}

pub(super) fn with_digits(number: f64, digits: i32) -> String {
    if number == 0.0 {
        return "0".into();
    }
    let magnitude = number.abs().log10().floor() as i32;
    if !(-DIGITS..=2 * DIGITS).contains(&magnitude) {
        return format!("{number:.*e}", digits as usize - 1);
    }

    let text = format!("{number:.*}", (digits - 1 - magnitude).max(0) as usize);
    if text.contains('.') {
        return text.trim_end_matches('0').trim_end_matches('.').into();
    }
    text
}

fn in_words(items: Vec<String>) -> String {
    abridged(items, MOST_NAMED)
}
