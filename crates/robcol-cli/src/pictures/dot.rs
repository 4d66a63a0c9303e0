//! Graphviz DOT: a cluster for each class, thin edges, and dashed lines for the pairs paid for.

use std::io::{self, Write};

use super::fill;
use crate::output::printable;
use crate::report::Report;

/// Graphviz cannot lay out more lines than this, and nobody could read them.
const MAX_LINES: usize = 2_000;

/// A DOT string whose backslashes and ampersands show as themselves.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    )
}

pub fn write_dot(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let (instance, (pairs, paid)) = (report.instance(), report.paid_pairs(MAX_LINES));
    let with_edges = instance.edge_count() <= MAX_LINES;
    let mut title = format!("{}: {}", instance.name(), report.outcome.status.name());
    title.extend(
        report.outcome.rigidity.map(|rigidity| format!(", rigidity {}", report.cost(rigidity))),
    );
    title.extend(
        (!with_edges).then(|| format!("; the {} edges are left out", instance.edge_count())),
    );
    title.extend(
        (paid > pairs.len())
            .then(|| format!("; the {} dearest of {paid} paid pairs are drawn", pairs.len())),
    );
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
        writeln!(
            out,
            "  subgraph cluster_{0} {{ label=\"color {0}\"; bgcolor=\"{1}\";{members} }}",
            at + 1,
            fill(at)
        )?;
    }
    for (u, v) in instance.edges().filter(|_| with_edges) {
        writeln!(out, "  v{} -- v{} [color=gray60];", u + 1, v + 1)?;
    }
    for pair in pairs {
        writeln!(
            out,
            "  v{} -- v{} [style=dashed, penwidth=2, color=firebrick, label=\"{}\"];",
            pair.u + 1,
            pair.v + 1,
            report.cost(pair.penalty)
        )?;
    }
    writeln!(out, "}}")
}
