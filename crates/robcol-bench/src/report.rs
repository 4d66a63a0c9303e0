//! Tables and plots from records. A table or plot that the records say nothing for is not written.

use robcol_report::{Plot, Series, Style, Table, cell, percent};

use crate::contradictions;
use crate::measures::{bound_shares, by_size, cross_table, excesses, grouped, mean};
use crate::records::Record;

/// On a logarithmic axis, an excess below this many percent is drawn at it.
const LEAST_EXCESS: f64 = 0.01;

fn seconds(value: f64) -> String {
    format!("{value:.3}")
}

/// One row for each family and method.
pub fn summary(records: &[Record]) -> Table {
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
        let if_any = |count: usize| cell((count > 0).then_some(count));
        let times = runs.iter().map(|record| record.seconds);
        let peak = runs
            .iter()
            .filter_map(|record| record.peak_memory_mb)
            .reduce(f64::max);

        let proofs: Vec<_> = runs
            .iter()
            .filter_map(|record| record.certificate.as_ref())
            .collect();
        let if_proofs = |text: String| {
            if proofs.is_empty() {
                String::new()
            } else {
                text
            }
        };
        let largest_proof = proofs.iter().map(|proof| proof.bytes).max();

        table.push([
            family.clone(),
            method.clone(),
            runs.len().to_string(),
            count(|record| record.rigidity.is_some()).to_string(),
            count(Record::is_proved).to_string(),
            if_proofs(
                proofs
                    .iter()
                    .filter(|proof| proof.checked)
                    .count()
                    .to_string(),
            ),
            if_any(count(|record| record.error.is_some())),
            if_any(count(|record| record.status == contradictions::STATUS)),
            cell(mean(runs.iter().filter_map(|record| record.gap())).map(percent)),
            seconds(times.clone().sum()),
            seconds(times.fold(0.0, f64::max)),
            cell(peak.map(f64::round)),
            if_proofs(seconds(proofs.iter().map(|proof| proof.seconds).sum())),
            cell(largest_proof.map(|bytes| format!("{:.2}", bytes as f64 / 1e6))),
        ]);
    }
    table.without_empty_columns()
}

/// One row for each run that solved.
fn runs(records: &[Record]) -> Table {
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
            cell(
                record
                    .certificate
                    .as_ref()
                    .map(|proof| if proof.checked { "yes" } else { "no" }),
            ),
            cell(record.note.as_ref()),
        ]);
    }
    table.without_empty_columns()
}

fn bound_values(records: &[Record]) -> Table {
    let mut table = Table::new(["case", "best", "bound", "value", "seconds", "note"]);
    for (record, bound) in records
        .iter()
        .flat_map(|record| record.bounds.iter().map(move |bound| (record, bound)))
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
fn speeds(records: &[Record]) -> Table {
    let mut table = Table::new([
        "family",
        "method",
        "vertices",
        "million moves a second",
        "mean s",
        "peak MB",
    ]);
    let heuristics = records
        .iter()
        .filter(|record| record.is_heuristic() && record.moves > Some(0) && !record.is_proved());

    for ((family, method, vertices), runs) in grouped(heuristics, |record| {
        (&record.family, &record.method, record.vertices)
    }) {
        let rate = mean(
            runs.iter()
                .filter_map(|record| Some(record.moves? as f64 / record.search_seconds? / 1e6)),
        );
        let peak = runs
            .iter()
            .filter_map(|record| record.peak_memory_mb)
            .reduce(f64::max);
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

/// For each family, what each method of the solver was given, and what it gained.
fn gains(records: &[Record]) -> Table {
    let mut table = Table::new([
        "family",
        "run as",
        "method",
        "share of the time",
        "runs with its bound",
        "runs with a better coloring",
    ]);

    for ((family, run_as), runs) in grouped(records, |record| (&record.family, &record.method)) {
        let all = runs.iter().flat_map(|record| &record.work);
        let total: f64 = all.clone().map(|work| work.seconds).sum();

        for (method, own) in grouped(all, |work| &work.method) {
            let time: f64 = own.iter().map(|work| work.seconds).sum();
            let with_bound = runs
                .iter()
                .filter(|record| record.bound_from.contains(method));
            let with_coloring = own.iter().filter(|work| work.rigidity_gain > 0.0);
            table.push([
                family.clone(),
                run_as.clone(),
                method.clone(),
                percent(time / total.max(f64::MIN_POSITIVE)),
                with_bound.count().to_string(),
                with_coloring.count().to_string(),
            ]);
        }
    }
    table
}

fn proved_in_time(records: &[Record]) -> Plot {
    let mut plot = Plot::new(
        "Cases proved against time",
        "seconds for one case",
        "cases proved",
    );
    plot.log_x = true;
    plot.stepped = true;

    for (method, runs) in grouped(records, |record| &record.method) {
        let mut times: Vec<_> = runs
            .iter()
            .filter(|record| record.is_proved())
            .map(|record| record.seconds.log10())
            .collect();
        times.sort_by(f64::total_cmp);
        if times.is_empty() {
            continue;
        }

        let label = format!("{method}: {} of {}", times.len(), runs.len());
        let points = times
            .into_iter()
            .zip(1..)
            .map(|(time, count)| (time, f64::from(count)));
        plot.series.push(Series::new(&label, points));
    }
    plot
}

/// The name and the text of each file of a report. `extensions` are those of the tables.
pub fn report_files(records: &[Record], extensions: &[String]) -> Vec<(String, String)> {
    let excesses = excesses(records);
    let shares = bound_shares(records);
    let mut files = Vec::new();

    let tables = [
        ("summary", summary(records)),
        ("runs", runs(records)),
        ("excess", cross_table(&excesses)),
        ("speed", speeds(records)),
        ("gains", gains(records)),
        ("bounds", bound_values(records)),
        ("bound-shares", cross_table(&shares)),
    ];
    for (name, table) in tables.iter().filter(|(_, table)| !table.is_empty()) {
        for (extension, style) in Style::EXTENSIONS {
            if extensions.iter().any(|wanted| wanted == extension) {
                files.push((format!("{name}.{extension}"), table.render(*style)));
            }
        }
    }

    let mut excess = Plot::new(
        "Excess over the proved optimum",
        "vertices",
        "mean excess, % (0 is drawn at 0.01)",
    );
    excess.log_y = true;
    let share = Plot::new(
        "Bound by formulation",
        "vertices",
        "bound, % of the best rigidity",
    );
    let plots = [
        ("proved", proved_in_time(records)),
        (
            "excess",
            by_size(&excesses, excess, |percent| {
                percent.max(LEAST_EXCESS).log10()
            }),
        ),
        ("bound-shares", by_size(&shares, share, |percent| percent)),
    ];
    for (name, plot) in plots.iter().filter(|(_, plot)| !plot.series.is_empty()) {
        files.push((format!("{name}.svg"), plot.svg()));
    }
    files
}
