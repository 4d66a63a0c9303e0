//! Fractions that are measured for each case, and their means by case and by size.

use std::collections::HashMap;
use std::hash::Hash;

use robcol_report::{Plot, Series, Table, cell, percent};

use crate::Record;

/// A fraction measured for one case and one column of a table.
pub struct Measure<'a> {
    record: &'a Record,
    column: &'a str,
    value: Option<f64>,
}

/// The items by key, with the keys in order of first appearance.
pub fn grouped<T, K: Clone + Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<(K, Vec<T>)> {
    let mut groups = Vec::<(K, Vec<T>)>::new();
    let mut positions = HashMap::new();
    for item in items {
        let at = *positions.entry(key(&item)).or_insert(groups.len());
        if at == groups.len() {
            groups.push((key(&item), Vec::new()));
        }
        groups[at].1.push(item);
    }
    groups
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut sum = 0.0;
    let mut count = 0.0;
    for value in values {
        sum += value;
        count += 1.0;
    }
    (count > 0.0).then(|| sum / count)
}

/// Each run's excess over its case's proved optimum, for the heuristics.
pub fn excesses(records: &[Record]) -> Vec<Measure<'_>> {
    let mut optima = HashMap::new();
    for record in records.iter().filter(|record| record.status == "optimal") {
        if let Some(optimum) = record.rigidity.filter(|&optimum| optimum != 0.0) {
            optima.insert((&record.family, &record.case), optimum);
        }
    }

    let mut measures = Vec::new();
    for record in records.iter().filter(|record| record.bounds.is_empty()) {
        if let Some(optimum) = optima.get(&(&record.family, &record.case)) {
            let value = record
                .rigidity
                .map(|rigidity| (rigidity - optimum) / optimum.abs());
            measures.push(Measure {
                record,
                column: &record.method,
                value,
            });
        }
    }

    let is_inexact = |own: &Vec<Measure>| {
        own.iter().all(|measure| measure.record.is_heuristic())
            && !own.iter().all(|measure| measure.record.is_proved())
    };
    let by_method = grouped(measures, |measure| measure.column)
        .into_iter()
        .map(|(_, own)| own);
    by_method.filter(is_inexact).flatten().collect()
}

/// Each bound as a share of the best coloring's rigidity.
pub fn bound_shares(records: &[Record]) -> Vec<Measure<'_>> {
    let mut measures = Vec::new();
    for record in records {
        let best = record.rigidity.filter(|&best| best > 0.0);
        for bound in &record.bounds {
            let value = bound.value.zip(best).map(|(value, best)| value / best);
            measures.push(Measure {
                record,
                column: &bound.name,
                value,
            });
        }
    }
    measures
}

/// Cases down, columns across, and the mean over seeds in each cell. The last row is the mean of
/// all.
pub fn cross_table(measures: &[Measure]) -> Table {
    let by_column = grouped(measures, |measure| measure.column);
    let columns: Vec<_> = by_column.into_iter().map(|(column, _)| column).collect();
    let mut rows = grouped(measures, |measure| measure.record.case.as_str());
    if !measures.is_empty() {
        rows.push(("mean", measures.iter().collect()));
    }

    let mut table = Table::new(["case"].iter().chain(&columns));
    for (case, own) in rows {
        let cells = columns.iter().map(|column| mean_cell(&own, column));
        table.push([case.to_owned()].into_iter().chain(cells));
    }
    table
}

fn mean_cell(measures: &[&Measure], column: &str) -> String {
    let own = measures.iter().filter(|measure| measure.column == column);
    let values: Vec<_> = own.map(|measure| measure.value).collect();
    let text = cell(mean(values.iter().flatten().copied()).map(percent));
    match values.iter().filter(|value| value.is_none()).count() {
        0 => text,
        missing => format!("{text} ({missing} of {} without)", values.len()),
    }
}

/// Adds each column's mean against the number of vertices. `height` takes that mean in percent.
pub fn by_size(measures: &[Measure], mut plot: Plot, height: fn(f64) -> f64) -> Plot {
    let point = |(vertices, own): (Option<usize>, Vec<&Measure>)| {
        let mean = mean(own.iter().filter_map(|measure| measure.value))?;
        Some((vertices? as f64, height(100.0 * mean)))
    };
    for (column, own) in grouped(measures, |measure| measure.column) {
        let mut sizes = grouped(own, |measure| measure.record.vertices);
        sizes.sort_by_key(|(vertices, _)| *vertices);
        plot.series
            .push(Series::new(column, sizes.into_iter().filter_map(point)));
    }
    plot
}
