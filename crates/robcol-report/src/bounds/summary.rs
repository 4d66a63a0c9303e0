//! Each bound over many instances.

use serde_json::{Value, json};

use super::Row;
use crate::{Plot, Series, Style, Table, cell, percent};

/// A faster bound is drawn at this many seconds, since the axis is logarithmic.
const LEAST_SECONDS: f64 = 1e-4;

/// A property by which instances are grouped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// The number of vertices.
    Vertices,
    /// The share of the pairs that are edges, to one decimal.
    Density,
    /// The number of colors.
    Colors,
}

impl Property {
    /// Every property.
    pub const ALL: &[Self] = &[Self::Vertices, Self::Density, Self::Colors];

    /// Its name in options and in tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Vertices => "n",
            Self::Density => "density",
            Self::Colors => "k",
        }
    }

    fn of(self, row: &Row) -> f64 {
        match self {
            Self::Vertices => row.vertices as f64,
            Self::Density => (row.density * 10.0).round() / 10.0,
            Self::Colors => row.colors as f64,
        }
    }
}

/// One bound, over the instances on which it has a gap.
#[derive(Default)]
struct Tally {
    name: String,
    gaps: Vec<f64>,
    seconds: f64,
    closed: usize,
    /// Gaps to a coloring that is not proved optimal. The true ones may be smaller.
    unproved: usize,
    cut_short: usize,
    /// Instances without a gap.
    missing: usize,
}

/// The instances that agree in some properties.
struct Group<'a> {
    values: Vec<f64>,
    rows: Vec<&'a Row>,
}

impl Tally {
    fn mean(&self, total: f64) -> Option<f64> {
        (!self.gaps.is_empty()).then(|| total / self.gaps.len() as f64)
    }

    fn mean_gap(&self) -> Option<f64> {
        self.mean(self.gaps.iter().sum())
    }

    fn worst_gap(&self) -> Option<f64> {
        self.gaps.iter().copied().reduce(f64::max)
    }

    /// What a reader should know of its numbers.
    fn remarks(&self) -> Vec<String> {
        let counts = [
            (self.unproved, "to an unproved coloring"),
            (self.cut_short, "cut short"),
            (self.missing, "without a gap"),
        ];
        let some = counts.into_iter().filter(|&(count, _)| count > 0);
        some.map(|(count, what)| format!("{count} {what}"))
            .collect()
    }

    fn json(&self) -> Value {
        json!({
            "name": self.name,
            "cases": self.gaps.len(),
            "mean_gap": self.mean_gap(),
            "worst_gap": self.worst_gap(),
            "closed": self.closed,
            "mean_seconds": self.mean(self.seconds),
            "unproved": self.unproved,
            "cut_short": self.cut_short,
            "missing": self.missing,
        })
    }
}

/// In the order in which the bounds first come.
fn tallies<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<Tally> {
    let mut tallies = Vec::<Tally>::new();
    for row in rows {
        for bound in &row.bounds {
            let name = row.name_of(bound);
            let at = tallies
                .iter()
                .position(|own| own.name == name)
                .unwrap_or(tallies.len());
            if at == tallies.len() {
                tallies.push(Tally {
                    name,
                    ..Tally::default()
                });
            }

            let tally = &mut tallies[at];
            let Some(gap) = row.gap(bound) else {
                tally.missing += 1;
                continue;
            };
            let is_closed = row.is_closed_by(bound);
            tally.gaps.push(gap);
            tally.seconds += bound.seconds;
            tally.closed += usize::from(is_closed);
            tally.unproved += usize::from(!row.is_optimal && !is_closed);
            tally.cut_short += usize::from(bound.cut_short);
        }
    }
    tallies
}

fn groups<'a>(rows: &'a [Row], by: &[Property]) -> Vec<Group<'a>> {
    let mut groups = Vec::<Group>::new();
    for row in rows {
        let values: Vec<_> = by.iter().map(|property| property.of(row)).collect();
        match groups.iter_mut().find(|group| group.values == values) {
            Some(group) => group.rows.push(row),
            None => groups.push(Group {
                values,
                rows: vec![row],
            }),
        }
    }
    groups.sort_by(|a, b| {
        a.values
            .partial_cmp(&b.values)
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    groups
}

/// A line for each bound, with its gaps, the cases that it closes and its time. With properties to group
/// `by`, a line for each group of instances instead, with each bound's mean gap.
pub fn summary(rows: &[Row], by: &[Property], style: Style) -> String {
    match (style, by) {
        (Style::Json, _) => format!("{:#}\n", json(rows, by)),
        (_, []) => of_bounds(rows).render(style),
        _ => of_groups(rows, by).render(style),
    }
}

fn json(rows: &[Row], by: &[Property]) -> Value {
    let mut all = Vec::new();
    for group in groups(rows, by) {
        for tally in tallies(group.rows) {
            let mut keys = tally.json();
            for (property, &value) in by.iter().zip(&group.values) {
                keys[property.name()] = match property {
                    Property::Density => value.into(),
                    _ => (value as u64).into(),
                };
            }
            all.push(keys);
        }
    }
    all.into()
}

fn of_bounds(rows: &[Row]) -> Table {
    let mut table = Table::new([
        "bound",
        "cases",
        "mean gap",
        "worst gap",
        "closed",
        "mean seconds",
        "note",
    ]);

    for tally in tallies(rows) {
        table.push([
            tally.name.clone(),
            tally.gaps.len().to_string(),
            cell(tally.mean_gap().map(percent)),
            cell(tally.worst_gap().map(percent)),
            tally.closed.to_string(),
            cell(
                tally
                    .mean(tally.seconds)
                    .map(|seconds| format!("{seconds:.3}")),
            ),
            tally.remarks().join(", "),
        ]);
    }
    table.without_empty_columns()
}

fn of_groups(rows: &[Row], by: &[Property]) -> Table {
    let names: Vec<_> = tallies(rows).into_iter().map(|tally| tally.name).collect();
    let properties = by.iter().map(|property| property.name()).chain(["cases"]);
    let mut table = Table::new(
        properties
            .chain(names.iter().map(String::as_str))
            .chain(["note"]),
    );

    for group in groups(rows, by) {
        let mut cells: Vec<_> = group.values.iter().map(f64::to_string).collect();
        cells.push(group.rows.len().to_string());

        let tallies = tallies(group.rows);
        for name in &names {
            let own = tallies.iter().find(|tally| tally.name == *name);
            cells.push(cell(own.and_then(Tally::mean_gap).map(percent)));
        }

        // The note has the most that any bound has of each.
        let most = |count: fn(&Tally) -> usize| tallies.iter().map(count).max().unwrap_or(0);
        let worst = Tally {
            unproved: most(|own| own.unproved),
            cut_short: most(|own| own.cut_short),
            missing: most(|own| own.missing),
            ..Tally::default()
        };
        cells.push(worst.remarks().join(", "));
        table.push(cells);
    }
    table.without_empty_columns()
}

/// Each bound's mean gap against its mean time, as SVG.
pub fn plot(rows: &[Row]) -> String {
    let tallies = tallies(rows);
    let mut title = "Each bound's gap and time".to_owned();
    if tallies.iter().any(|tally| tally.unproved > 0) {
        title += " (some optima are not proved)";
    }

    let mut plot = Plot::new(&title, "mean seconds", "mean gap, in percent");
    plot.log_x = true;
    for tally in tallies {
        let seconds = tally
            .mean(tally.seconds)
            .map(|own| own.max(LEAST_SECONDS).log10());
        let point = seconds.zip(tally.mean_gap().map(|gap| 100.0 * gap));
        plot.series
            .push(Series::new(&tally.name, point).unconnected());
    }
    plot.svg()
}
