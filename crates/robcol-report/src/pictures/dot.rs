//! Graphviz DOT: a cluster for each class, thin edges, and dashed lines for the pairs paid for.

use std::io::{self, Write};

use super::fill;
use crate::text::readable;
use crate::{Report, printable};

/// Graphviz cannot lay out more lines than this, and nobody could read them.
const MAX_LINES: usize = 2_000;

/// A DOT string whose backslashes and ampersands show as themselves.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        printable(text)
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
    )
}

pub fn write_dot(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let instance = report.instance();
    let paid = report.paid_pairs(MAX_LINES);
    let with_edges = instance.edge_count() <= MAX_LINES;

    let mut title = format!("{}: {}", report.name(), report.headline());
    if !with_edges {
        title += &format!("; the {} edges are left out", instance.edge_count());
    }
    if paid.count > MAX_LINES {
        title += &format!(
            "; the {MAX_LINES} most expensive of {} paid pairs are drawn",
            paid.count
        );
    }
    writeln!(
        out,
        "graph coloring {{\n  label={};\n  layout=fdp;\n  node [style=filled, fillcolor=white];",
        quoted(&title)
    )?;

    for v in 0..instance.vertex_count() {
        writeln!(out, "  v{} [label={}];", v + 1, quoted(&instance.label(v)))?;
    }
    for (at, class) in report.classes().iter().enumerate() {
        let members: String = class.iter().map(|v| format!(" v{};", v + 1)).collect();
        let load = report
            .load(at, class)
            .map(|load| format!(": {load}"))
            .unwrap_or_default();
        writeln!(
            out,
            "  subgraph cluster_{} {{ label={}; bgcolor=\"{}\";{members} }}",
            at + 1,
            quoted(&(report.title(at) + &load)),
            fill(at)
        )?;
    }

    if with_edges {
        for (u, v) in instance.edges() {
            writeln!(out, "  v{} -- v{} [color=gray60];", u + 1, v + 1)?;
        }
    }
    for pair in paid.pairs {
        writeln!(
            out,
            "  v{} -- v{} [style=dashed, penwidth=2, color=firebrick, label=\"{}\"];",
            pair.u + 1,
            pair.v + 1,
            readable(pair.penalty)
        )?;
    }
    writeln!(out, "}}")
}
