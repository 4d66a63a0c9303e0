//! The HTML report: one file, with no scripts and nothing to fetch.

use robcol::{PaidPairs, Progress};

use super::{Plot, Series, classes, escaped};
use crate::facts::{Digits, facts};
use crate::text::readable;
use crate::{Report, percent};

/// The page lists this many of the most expensive pairs.
const PAIRS_SHOWN: usize = 25;

const STYLE: &str = "\
body{font:15px/1.5 \
system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:1000px;margin:2rem auto;padding:0 \
1rem}\
table{border-collapse:collapse}\
th,td{text-align:left;vertical-align:top;padding:.25rem 1.2rem .25rem 0;border-bottom:1px \
solid #ddd}\
td,h1{overflow-wrap:anywhere}th,.number{white-space:nowrap}.number{text-align:right;font-variant-numeric:tabular-nums}\
svg{max-width:100%;height:auto}summary{cursor:pointer;margin:.5rem 0}";

fn table(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let class = |title: &str| {
        if ["Color", "Size", "Load", "Penalty", "Probability"].contains(&title) {
            " class=\"number\""
        } else {
            ""
        }
    };
    let cell =
        |(text, title): (&String, &&str)| format!("<td{}>{}</td>", class(title), escaped(text));

    let head: String = header
        .iter()
        .map(|title| format!("<th scope=\"col\"{}>{title}</th>", class(title)))
        .collect();
    let body: String = rows
        .map(|row| {
            format!(
                "<tr>{}</tr>\n",
                row.iter().zip(header).map(cell).collect::<String>()
            )
        })
        .collect();
    format!("<table>\n<tr>{head}</tr>\n{body}</table>\n")
}

fn members(report: &Report) -> String {
    let rules = report.instance().rules();
    let rows = report
        .classes()
        .into_iter()
        .enumerate()
        .map(|(color, class)| {
            let load = report
                .load(color, &class)
                .unwrap_or_else(|| class.len().to_string());
            vec![rules.color_label(color).into(), load, report.names(&class)]
        });
    table(
        &[
            "Color",
            if rules.has_loads() { "Load" } else { "Size" },
            "Vertices",
        ],
        rows,
    )
}

fn pairs(report: &Report) -> String {
    let instance = report.instance();
    let PaidPairs {
        pairs, count: paid, ..
    } = report.paid_pairs(PAIRS_SHOWN);
    let coloring = match &report.outcome.coloring {
        Some(coloring) if paid > 0 => coloring,
        _ => return "<p>No pair is paid for.</p>\n".into(),
    };

    let header = ["Vertex", "With", "Color", "Penalty", "Probability"];
    let rows = pairs.iter().map(|pair| {
        let u = instance.label(pair.u);
        let v = instance.label(pair.v);
        let color = instance.rules().color_label(coloring.colors()[pair.u]);
        [
            u.into(),
            v.into(),
            color.into(),
            readable(pair.penalty).to_string(),
        ]
        .into_iter()
        .chain(report.problem.probability(pair.penalty).map(percent))
        .collect()
    });
    let table = table(
        &header[..4 + usize::from(report.problem.origin.from_probabilities)],
        rows,
    );
    format!(
        "<p>The {} most expensive of the {paid} same-colored pairs that have a \
         penalty.</p>\n{table}",
        pairs.len()
    )
}

fn history(report: &Report) -> String {
    let unit = report.instance().unit();
    let history = &report.outcome.history;
    let series = |label: &str, value: fn(&Progress) -> Option<robcol::Cost>| {
        Series::new(
            label,
            history
                .iter()
                .filter_map(|progress| Some((progress.seconds, unit.to_f64(value(progress)?)))),
        )
    };

    let mut plot = Plot::new("", "seconds", "rigidity");
    plot.series = vec![
        series("best coloring", |progress| progress.rigidity),
        series("lower bound", |progress| Some(progress.lower_bound)),
    ];
    plot.stepped = true;
    plot.svg()
}

pub fn page(report: &Report) -> String {
    let name = escaped(report.name());
    let fact = |(title, value): (&str, String)| {
        format!(
            "<tr><th scope=\"row\">{title}</th><td>{}</td></tr>\n",
            escaped(&value)
        )
    };
    let facts: String = facts(report, Digits::Readable)
        .into_iter()
        .map(fact)
        .collect();

    let members = members(report);
    let picture = classes(report);
    let pairs = pairs(report);
    let history = history(report);

    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src \
         'unsafe-inline'\">\n\
         <title>{name}: robust coloring</title>\n<style>{STYLE}</style>\n</head>\n<body>\n\
         <h1>{name}</h1>\n<table>\n{facts}</table>\n\
         <h2>Classes</h2>\n{picture}<details><summary>The classes as a \
         table</summary>\n{members}</details>\n\
         <h2>Riskiest pairs</h2>\n{pairs}\
         <h2>Bounds over time</h2>\n{history}</body>\n</html>\n"
    )
}
