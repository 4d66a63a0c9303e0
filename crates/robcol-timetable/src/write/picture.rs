//! The students' load as a picture: a bar for each day, split by how many exams they have on it.

use robcol_report::escaped;

use super::facts::{Words, capitalized};
use crate::student_load::{StudentLoad, days_in_turn};
use crate::term::Term;

/// In pixels.
const WIDTH: usize = 760;
const LABEL_WIDTH: usize = 130;
const BAR_WIDTH: f64 = 400.0;
const ROW_HEIGHT: usize = 20;
const LEGEND_HEIGHT: usize = 30;
const LEGEND_SPACING: usize = 150;
const LABEL_CHARACTERS: usize = 18;

/// They differ in lightness too, for paper.
const COLORS: [&str; 3] = ["#b9d3e8", "#e08a1e", "#7a1712"];

pub(super) fn figure(term: &Term, load: &StudentLoad, words: Words) -> String {
    let Words { exam, student } = words;
    let period = if term.has_days() { "day" } else { "slot" };
    let caption = format!(
        "{}s with {exam}s in each {period}, by how many they have in it",
        capitalized(student)
    );
    let height = LEGEND_HEIGHT + ROW_HEIGHT * load.by_day.len();

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {WIDTH} {height}\" \
         role=\"img\" aria-label=\"{caption}\" font-size=\"12\">\n"
    );
    let kinds = [
        format!("one {exam}"),
        format!("two {exam}s"),
        "three or more".into(),
    ];
    for (at, (kind, color)) in kinds.iter().zip(COLORS).enumerate() {
        let x = LABEL_WIDTH + at * LEGEND_SPACING;
        svg += &format!(
            "<rect x=\"{x}\" y=\"4\" width=\"12\" height=\"12\" fill=\"{color}\"/><text x=\"{}\" y=\"14\">{kind}</text>\n",
            x + 17
        );
    }

    let busiest = load
        .by_day
        .iter()
        .map(|counts| counts.iter().sum::<usize>())
        .max()
        .unwrap_or(0);
    let scale = BAR_WIDTH / busiest.max(1) as f64;
    for (at, (label, counts)) in labels(term).iter().zip(&load.by_day).enumerate() {
        svg += &bar(label, *counts, LEGEND_HEIGHT + at * ROW_HEIGHT, scale);
    }
    format!("<figure>\n<figcaption>{caption}.</figcaption>\n{svg}</svg>\n</figure>\n")
}

/// One for each bar.
fn labels(term: &Term) -> Vec<String> {
    let mut labels = Vec::new();
    for (slot, day) in term.slots.iter().zip(days_in_turn(term)) {
        if day == labels.len() {
            let label = slot.day.as_ref().map_or(&slot.name, |day| &day.label);
            labels.push(label.chars().take(LABEL_CHARACTERS).collect());
        }
    }
    labels
}

fn bar(label: &str, counts: [usize; 3], top: usize, scale: f64) -> String {
    let baseline = top + ROW_HEIGHT * 3 / 5;
    let mut svg = format!(
        "<text x=\"{}\" y=\"{baseline}\" text-anchor=\"end\">{}</text>",
        LABEL_WIDTH - 8,
        escaped(label)
    );

    // The heavy loads come first, so that they can be compared from one edge.
    let mut x = LABEL_WIDTH as f64;
    for (count, color) in counts
        .into_iter()
        .zip(COLORS)
        .rev()
        .filter(|&(count, _)| count > 0)
    {
        let width = (count as f64 * scale).max(1.0);
        svg += &format!(
            "<rect x=\"{x:.1}\" y=\"{top}\" width=\"{width:.1}\" height=\"{}\" fill=\"{color}\"/>",
            ROW_HEIGHT - 4
        );
        x += width;
    }

    let [one, two, more] = counts;
    let mut text = (one + two + more).to_string();
    if two > 0 {
        text += &format!(", {two} with two");
    }
    if more > 0 {
        text += &format!(", {more} with more");
    }
    svg + &format!(
        "<text x=\"{:.1}\" y=\"{baseline}\">{text}</text>\n",
        x + 6.0
    )
}
