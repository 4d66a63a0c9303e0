//! Tables and plots from records. A table or plot that the records say nothing for is not written.

use std::collections::HashMap;
use std::path::Path;

use robcol_report::{Plot, Series, Style, Table, cell, percent};

use super::contradictions;
use super::records::Record;
use crate::output::Files;

/// On a logarithmic axis, an excess below this many percent is drawn at it.
const LEAST_EXCESS: f64 = 0.01;

type Records<'a> = [&'a Record];

/// The items by key, with the keys in order of first appearance.
fn grouped<T, K: Clone + Eq + std::hash::Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<(K, Vec<T>)> {
    let (mut groups, mut positions) = (Vec::<(K, Vec<T>)>::new(), HashMap::new());
    for item in items {
        let at = *positions.entry(key(&item)).or_insert(groups.len());
        if at == groups.len() {
            groups.push((key(&item), Vec::new()));
        }
        groups[at].1.push(item);
    }
    groups
}

fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

fn seconds(value: f64) -> String {
    format!("{value:.3}")
}

/// One row for each family and method.
pub fn summary(records: &Records) -> Table {
    let mut table = Table::new([
        "family",
        "method",
        "runs",
        "colored",
        "proved",
        "checked",
        "failed",
        "contradicted",
        "mean gap",
        "total s",
        "longest s",
        "peak MB",
        "check s",
        "largest proof MB",
    ]);
    for ((family, method), runs) in grouped(records, |record| (&record.family, &record.method)) {
        let count = |holds: fn(&Record) -> bool| runs.iter().filter(|record| holds(record)).count();
        let proofs: Vec<_> = runs.iter().filter_map(|record| record.certificate.as_ref()).collect();
        let if_any = |count: usize| cell((count > 0).then_some(count));
        let if_proofs = |text: String| if proofs.is_empty() { String::new() } else { text };
        table.push([
            family.clone(),
            method.clone(),
            runs.len().to_string(),
            count(|record| record.rigidity.is_some()).to_string(),
            count(Record::is_proved).to_string(),
            if_proofs(proofs.iter().filter(|proof| proof.checked).count().to_string()),
            if_any(count(|record| record.error.is_some())),
            if_any(count(|record| record.status == contradictions::STATUS)),
            cell(mean(runs.iter().filter_map(|record| record.gap())).map(percent)),
            seconds(runs.iter().map(|record| record.seconds).sum()),
            seconds(runs.iter().map(|record| record.seconds).fold(0.0, f64::max)),
            cell(
                runs.iter()
                    .filter_map(|record| record.peak_memory_mb)
                    .reduce(f64::max)
                    .map(f64::round),
            ),
            if_proofs(seconds(proofs.iter().map(|proof| proof.seconds).sum())),
            cell(
                proofs
                    .iter()
                    .map(|proof| proof.bytes)
                    .max()
                    .map(|bytes| format!("{:.2}", bytes as f64 / 1e6)),
            ),
        ]);
    }
    table.without_empty_columns()
}

/// One row for each run that solved.
fn runs(records: &Records) -> Table {
    let mut table = Table::new([
        "family",
        "case",
        "method",
        "seed",
        "status",
        "rigidity",
        "lower bound",
        "gap",
        "bound from",
        "seconds",
        "MB",
        "checked",
        "note",
    ]);
    for record in records.iter().filter(|record| record.bounds.is_empty()) {
        table.push([
            record.family.clone(),
            record.case.clone(),
            record.method.clone(),
            record.seed.to_string(),
            record.status.clone(),
            cell(record.rigidity),
            cell(record.lower_bound),
            cell(record.gap().map(percent)),
            record.bound_from.join(", "),
            seconds(record.seconds),
            cell(record.peak_memory_mb.map(f64::round)),
            cell(record.certificate.as_ref().map(|proof| if proof.checked { "yes" } else { "no" })),
            cell(record.note.as_ref()),
        ]);
    }
    table.without_empty_columns()
}

/// A fraction measured for one case and one column of a table.
struct Measure<'a> {
    record: &'a Record,
    column: &'a str,
    value: Option<f64>,
}

/// Each run's excess over its case's proved optimum, for the heuristics.
fn excesses<'a>(records: &Records<'a>) -> Vec<Measure<'a>> {
    let proved = records.iter().filter(|record| record.status == "optimal");
    let optima: HashMap<_, _> = proved
        .filter_map(|record| {
            Some(((&record.family, &record.case), record.rigidity.filter(|&r| r > 0.0)?))
        })
        .collect();
    let measures = records.iter().filter(|record| record.bounds.is_empty()).filter_map(|&record| {
        let optimum = optima.get(&(&record.family, &record.case))?;
        Some(Measure {
            record,
            column: &record.method,
            value: record.rigidity.map(|rigidity| rigidity / optimum - 1.0),
        })
    });
    let inexact = |(_, own): &(_, Vec<Measure>)| {
        own.iter().all(|measure| measure.record.is_heuristic())
            && !own.iter().all(|measure| measure.record.is_proved())
    };
    grouped(measures, |measure| measure.column)
        .into_iter()
        .filter(inexact)
        .flat_map(|(_, own)| own)
        .collect()
}

/// Each bound as a share of the best coloring's rigidity.
fn bound_shares<'a>(records: &Records<'a>) -> Vec<Measure<'a>> {
    let of_record = |&record: &&'a Record| {
        let best = record.rigidity.filter(|&best| best > 0.0);
        record.bounds.iter().map(move |bound| Measure {
            record,
            column: &bound.name,
            value: bound.value.zip(best).map(|(value, best)| value / best),
        })
    };
    records.iter().flat_map(of_record).collect()
}

/// Cases down, columns across, and the mean over seeds in each cell. The last row is the mean of all.
fn cross_table(measures: &[Measure]) -> Table {
    let columns: Vec<_> =
        grouped(measures, |measure| measure.column).into_iter().map(|(column, _)| column).collect();
    let mut table = Table::new(["case"].iter().chain(&columns));
    let mut rows = grouped(measures, |measure| measure.record.case.as_str());
    rows.extend((!measures.is_empty()).then(|| ("mean", measures.iter().collect())));
    for (case, own) in rows {
        let entry = |column: &&str| {
            let values: Vec<_> = own
                .iter()
                .filter(|measure| measure.column == *column)
                .map(|measure| measure.value)
                .collect();
            let missing = values.iter().filter(|value| value.is_none()).count();
            cell(mean(values.iter().flatten().copied()).map(percent))
                + &cell((missing > 0).then(|| format!(" ({missing} of {} without)", values.len())))
        };
        table.push([case.to_owned()].into_iter().chain(columns.iter().map(entry)));
    }
    table
}

fn bound_values(records: &Records) -> Table {
    let mut table = Table::new(["case", "best", "bound", "value", "seconds", "note"]);
    for (record, bound) in
        records.iter().flat_map(|record| record.bounds.iter().map(move |bound| (record, bound)))
    {
        table.push([
            record.case.clone(),
            cell(record.rigidity),
            bound.name.clone(),
            cell(bound.value),
            seconds(bound.seconds),
            cell(bound.cut_short.then_some("cut short")),
        ]);
    }
    table.without_empty_columns()
}

/// Moves a second, for the methods that only make moves.
fn speeds(records: &Records) -> Table {
    let mut table =
        Table::new(["family", "method", "vertices", "million moves a second", "mean s", "peak MB"]);
    let heuristics = records
        .iter()
        .filter(|record| record.is_heuristic() && record.moves > Some(0) && !record.is_proved());
    for ((family, method, vertices), runs) in
        grouped(heuristics, |record| (&record.family, &record.method, record.vertices))
    {
        let rate = mean(
            runs.iter()
                .filter_map(|record| Some(record.moves? as f64 / record.search_seconds? / 1e6)),
        );
        let peak = runs.iter().filter_map(|record| record.peak_memory_mb).reduce(f64::max);
        let time = mean(runs.iter().map(|record| record.seconds));
        table.push([
            family.clone(),
            method.clone(),
            cell(vertices),
            cell(rate.map(|rate| format!("{rate:.1}"))),
            cell(time.map(seconds)),
            cell(peak),
        ]);
    }
    table
}

/// The mean of each column against the number of vertices.
fn by_size(measures: &[Measure], mut plot: Plot, y: fn(f64) -> f64) -> Plot {
    for (column, own) in grouped(measures, |measure| measure.column) {
        let mut sizes = grouped(own, |measure| measure.record.vertices);
        sizes.sort_by_key(|(vertices, _)| *vertices);
        let point = |(vertices, own): (Option<usize>, Vec<&Measure>)| {
            Some((
                vertices? as f64,
                y(100.0 * mean(own.iter().filter_map(|measure| measure.value))?),
            ))
        };
        plot.series.push(Series::new(column, sizes.into_iter().filter_map(point)));
    }
    plot
}

fn proved_in_time(records: &Records) -> Plot {
    let mut plot = Plot::new("Cases proved against time", "seconds for one case", "cases proved");
    plot.log_x = true;
    plot.stepped = true;
    for (method, runs) in grouped(records, |record| &record.method) {
        let mut times: Vec<_> = runs
            .iter()
            .filter(|record| record.is_proved())
            .map(|record| record.seconds.log10())
            .collect();
        times.sort_by(f64::total_cmp);
        let label = format!("{method}: {} of {}", times.len(), runs.len());
        plot.series.extend((!times.is_empty()).then(|| {
            Series::new(
                &label,
                times.into_iter().zip(1..).map(|(time, count)| (time, f64::from(count))),
            )
        }));
    }
    plot
}

/// `extensions` are those of the tables. Nothing is written if a name is that of an input in `files`.
pub fn write(
    records: &Records,
    folder: &Path,
    extensions: &[String],
    mut files: Files,
) -> anyhow::Result<()> {
    let mut texts = Vec::new();
    let (excesses, shares) = (excesses(records), bound_shares(records));
    let tables = [
        ("summary", summary(records)),
        ("runs", runs(records)),
        ("excess", cross_table(&excesses)),
        ("speed", speeds(records)),
        ("bounds", bound_values(records)),
        ("bound-shares", cross_table(&shares)),
    ];
    for (name, table) in tables.iter().filter(|(_, table)| !table.is_empty()) {
        for (extension, style) in Style::EXTENSIONS {
            if extensions.iter().any(|wanted| wanted == extension) {
                texts.push((format!("{name}.{extension}"), table.render(*style)));
            }
        }
    }
    let mut excess = Plot::new(
        "Excess over the proved optimum",
        "vertices",
        "mean excess, % (0 is drawn at 0.01)",
    );
    excess.log_y = true;
    let plots = [
        ("proved", proved_in_time(records)),
        ("excess", by_size(&excesses, excess, |percent| percent.max(LEAST_EXCESS).log10())),
        (
            "bound-shares",
            by_size(
                &shares,
                Plot::new("Bound by formulation", "vertices", "bound, % of the best rigidity"),
                |percent| percent,
            ),
        ),
    ];
    for (name, plot) in plots.iter().filter(|(_, plot)| !plot.series.is_empty()) {
        texts.push((format!("{name}.svg"), plot.svg()));
    }
    let destinations = texts.iter().map(|(name, _)| files.destination(&folder.join(name)));
    let destinations = destinations.collect::<anyhow::Result<Vec<_>>>()?;
    destinations.iter().zip(&texts).try_for_each(|(file, (_, text))| file.write_text(text))
}
