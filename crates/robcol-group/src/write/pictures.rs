//! Each trait's balance across the groups, with a row for each group. No picture relies on color alone.

use std::cmp::Reverse;
use std::fmt::Write;

use chrono::NaiveDate;
use robcol_report::escaped;

use super::facts::{self, with_digits};
use crate::columns::{Values, mean};
use crate::outcome::Grouping;
use crate::problem::Problem;

// All lengths are in pixels.
const WIDTH: f64 = 360.0;
/// The groups' titles stand to the left of the plot, and their means to the right.
const LEFT: f64 = 72.0;
const PLOT_WIDTH: f64 = 228.0;
const ROW_HEIGHT: f64 = 20.0;
/// With more groups than fit in this height, rows are thinner and have no text.
const MOST_HEIGHT: f64 = 500.0;
const AXIS_HEIGHT: f64 = 18.0;
/// A count is written in a bar that is this wide.
const LEGIBLE_WIDTH: f64 = 26.0;

/// A title has no more characters, and a number these digits.
const TITLE_CHARACTERS: usize = 10;
const DIGITS: i32 = 3;
/// With more people, a group is a line from its least to its greatest, and not a dot for each.
const MOST_DOTS: usize = 400;
/// Light fills that differ for most eyes. Rarer values share the last.
const FILLS: [&str; 8] = [
    "#9ecae9", "#ffbf79", "#a7d9a0", "#e6b8de", "#f2e394", "#8fd3cc", "#ff9d98", "#d9d9d9",
];

/// The rows of one picture.
struct Rows<'a> {
    problem: &'a Problem,
    groups: Vec<Vec<usize>>,
    height: f64,
}

/// The section of a page.
pub(super) fn all(problem: &Problem, grouping: &Grouping) -> String {
    let groups = problem.groups(&grouping.labels);
    let rows = Rows {
        problem,
        height: ROW_HEIGHT.min(MOST_HEIGHT / groups.len() as f64),
        groups,
    };

    let mut figures = Vec::new();
    for column in &problem.columns {
        match column.as_trait().map(|own| &own.values) {
            Some(Values::Numbers { all, are_dates }) => {
                figures.push(rows.numbers(&column.title, all, *are_dates))
            }
            Some(Values::Categories { names, all }) => {
                figures.push(rows.categories(&column.title, names, all))
            }
            None => {}
        }
    }
    if problem.has_given_distances {
        figures.push(rows.numbers(
            "Each member's mean distance to the rest of the group",
            &rows.mean_distances(),
            false,
        ));
    }
    if figures.is_empty() {
        return String::new();
    }

    format!(
        "<h2>The groups side by side</h2>\n<p class=\"note\">For a number, a bar marks each group's mean, and the \
         dashed line that of all.</p>\n<div class=\"traits\">\n{}</div>\n",
        figures.concat()
    )
}

impl Rows<'_> {
    fn has_text(&self) -> bool {
        self.height == ROW_HEIGHT
    }

    fn middle(&self, group: usize) -> f64 {
        (group as f64 + 0.5) * self.height
    }

    fn bottom(&self) -> f64 {
        self.groups.len() as f64 * self.height
    }

    fn mean_distances(&self) -> Vec<Option<f64>> {
        let mut means = vec![None; self.problem.people()];
        for members in &self.groups {
            for &person in members {
                let others = members.iter().filter(|&&other| other != person);
                means[person] =
                    mean(others.map(|&other| self.problem.distances.row(person)[other]));
            }
        }
        means
    }

    fn numbers(&self, title: &str, all: &[Option<f64>], are_dates: bool) -> String {
        let filled = all.iter().flatten().copied();
        let Some(overall) = mean(filled.clone()) else {
            return String::new();
        };
        let (least, most) = range(filled);
        let x = |number: f64| {
            LEFT + PLOT_WIDTH * (number - least) / (most - least).max(f64::MIN_POSITIVE)
        };
        let label = |number: f64| match NaiveDate::from_num_days_from_ce_opt(number.round() as i32)
        {
            Some(date) if are_dates => date.format("%Y-%m").to_string(),
            _ => with_digits(number, DIGITS),
        };

        let mut spreads = String::new();
        let mut means = String::new();
        let mut svg = String::new();
        for (group, members) in self.groups.iter().enumerate() {
            let own = members.iter().filter_map(|&person| all[person]);
            let Some(own_mean) = mean(own.clone()) else {
                continue;
            };
            let y = self.middle(group);
            if all.len() <= MOST_DOTS && self.has_text() {
                for number in own {
                    let _ = write!(
                        svg,
                        "<circle cx=\"{:.1}\" cy=\"{y}\" r=\"3.5\" fill=\"#3b7cb5\" fill-opacity=\".45\"/>",
                        x(number)
                    );
                }
            } else {
                let (low, high) = range(own);
                let _ = write!(spreads, "M{:.1} {y:.1}H{:.1}", x(low), x(high));
            }

            let _ = write!(
                means,
                "M{:.1} {:.1}v{:.1}",
                x(own_mean),
                y - 0.4 * self.height,
                0.8 * self.height
            );
            if self.has_text() {
                svg += &text(WIDTH, y, "end", &label(own_mean));
            }
        }

        let bottom = self.bottom();
        let thickness = (self.height / 2.0).min(3.0);
        let _ = write!(
            svg,
            "<path d=\"{spreads}\" stroke=\"#9ecae9\" stroke-width=\"{thickness:.1}\"/>\
             <path d=\"M{:.1} 0V{bottom}\" stroke=\"#666\" stroke-dasharray=\"3 3\"/>\
             <path d=\"{means}\" stroke=\"#1a1a1a\" stroke-width=\"2.5\"/>\
             <path d=\"M{LEFT} {bottom}h{PLOT_WIDTH}\" stroke=\"#999\"/>",
            x(overall)
        );
        svg += &text(LEFT, bottom + AXIS_HEIGHT / 2.0, "start", &label(least));
        svg += &text(
            LEFT + PLOT_WIDTH,
            bottom + AXIS_HEIGHT / 2.0,
            "end",
            &label(most),
        );
        self.figure(title, &svg, "")
    }

    /// A bar for each group, with the commonest values first. Each has a letter as well as a fill.
    fn categories(&self, title: &str, names: &[String], all: &[usize]) -> String {
        let mut totals = vec![0usize; names.len()];
        for &category in all {
            totals[category] += 1;
        }
        let mut order: Vec<_> = (0..names.len()).collect();
        order.sort_by_key(|&category| Reverse(totals[category]));
        let mut parts = vec![0; names.len()];
        for (rank, &category) in order.iter().enumerate() {
            parts[category] = rank.min(FILLS.len() - 1);
        }

        let mut svg = String::new();
        for (group, members) in self.groups.iter().enumerate() {
            let mut counts = [0usize; FILLS.len()];
            for &person in members {
                counts[parts[all[person]]] += 1;
            }
            svg += &self.bar(group, &counts);
        }

        let mut legend = String::new();
        for (part, &category) in order.iter().enumerate().take(FILLS.len()) {
            let name = match names[category].as_str() {
                _ if part + 1 == FILLS.len() && names.len() > FILLS.len() => "all others",
                "" => "(empty)",
                name => name,
            };
            let _ = write!(
                legend,
                "<b style=\"background:{}\">{}</b>&nbsp;{} ",
                FILLS[part],
                letter(part),
                escaped(name)
            );
        }
        self.figure(title, &svg, &format!("<p class=\"legend\">{legend}</p>"))
    }

    fn bar(&self, group: usize, counts: &[usize]) -> String {
        let largest = self.groups.iter().map(Vec::len).max().unwrap_or(1);
        let y = self.middle(group);
        let height = 0.85 * self.height;

        let mut svg = String::new();
        let mut left = LEFT;
        for (part, &count) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
            let width = (WIDTH - LEFT) * count as f64 / largest as f64;
            let _ = write!(
                svg,
                "<rect x=\"{left:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{height:.1}\" fill=\"{}\"/>",
                y - height / 2.0,
                (width - 1.0).max(width / 2.0),
                FILLS[part]
            );
            if self.has_text() && width >= LEGIBLE_WIDTH {
                svg += &text(
                    left + width / 2.0,
                    y,
                    "middle",
                    &format!("{count} {}", letter(part)),
                );
            }
            left += width;
        }
        svg
    }

    fn figure(&self, title: &str, plot: &str, legend: &str) -> String {
        // Thin rows leave room for only the first and the last title.
        let last = self.groups.len() - 1;
        let mut titles = String::new();
        for group in (0..=last).filter(|&group| self.has_text() || group == 0 || group == last) {
            let y = self
                .middle(group)
                .clamp(ROW_HEIGHT / 2.0, self.bottom() - ROW_HEIGHT / 2.0);
            let own: String = facts::group_title(self.problem, group)
                .chars()
                .take(TITLE_CHARACTERS)
                .collect();
            titles += &text(0.0, y, "start", &own);
        }

        let title = escaped(title);
        let height = self.bottom() + if legend.is_empty() { AXIS_HEIGHT } else { 2.0 };
        format!(
            "<figure><figcaption>{title}</figcaption>\n<svg viewBox=\"0 0 {WIDTH} {height:.0}\" width=\"{WIDTH}\" \
             height=\"{height:.0}\" role=\"img\" aria-label=\"{title}, in each group\">{titles}{plot}</svg>\n{legend}</figure>\n"
        )
    }
}

fn range(numbers: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    (
        numbers.clone().fold(f64::MAX, f64::min),
        numbers.fold(f64::MIN, f64::max),
    )
}

fn letter(part: usize) -> char {
    char::from(b'a' + part as u8)
}

fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    let content = escaped(content);
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" dy=\".35em\" text-anchor=\"{anchor}\">{content}</text>"
    )
}
