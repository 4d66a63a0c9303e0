//! Graph formats that robcol knows by sight and does not read. Each is refused by its name, with a
//! command that converts it.

use std::path::Path;

use crate::Spelling;
use crate::error::{Result, invalid, shell_word};

/// Formats are told from this many bytes at the start.
const SAMPLE_BYTES: usize = 2_000;

/// `by_name` lets the extension count too.
pub(super) fn refuse(
    text: &str,
    path: &Path,
    extension: &str,
    by_name: bool,
    spelling: Spelling,
) -> Result<()> {
    let file = shell_word(&path.to_string_lossy());
    let extension = if by_name { extension } else { "" };
    let (name, command) = if let Some((name, reader)) = networkx_reader(text, extension) {
        let script = format!(
            "import json, sys, networkx as nx; file = sys.argv[1]; \
             json.dump(nx.node_link_data({reader}), sys.stdout, default=str)"
        );
        (name, format!("python3 -c '{script}' {file} > graph.json"))
    } else if let Some(metis) = Metis::of(text, extension) {
        (
            "METIS",
            format!("awk '{}' {file} > graph.col", metis.awk_program()),
        )
    } else {
        return Ok(());
    };

    let otherwise = if name == "METIS" {
        format!(
            " (if it is an edge list, give {})",
            spelling.with("from", "edges")
        )
    } else {
        String::new()
    };
    Err(invalid(format!(
        "this is a graph in the {name} format, which robcol does not read{otherwise}; convert \
         it with: {command}"
    )))
}

/// The format's name, and the networkx call that reads `file`.
fn networkx_reader(text: &str, extension: &str) -> Option<(&'static str, &'static str)> {
    let text = text.trim();
    let sample = text[..text.floor_char_boundary(SAMPLE_BYTES)].to_lowercase();
    let mut lines = sample
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty() && !line.starts_with(['#', '%']));
    let first = lines.clone().next().unwrap_or_default();
    let words: Vec<_> = first.split_whitespace().collect();
    let opens_graph = |line: &str| {
        line.strip_prefix("graph")
            .is_some_and(|rest| ["", "["].contains(&rest.trim()) || rest.trim().starts_with("[ "))
    };

    Some(match words[..] {
        _ if sample.starts_with('<') && sample.contains("<gexf") => ("GEXF", "nx.read_gexf(file)"),
        ["*vertices" | "*network", ..] => ("Pajek", "nx.read_pajek(file)"),
        _ if lines.any(opens_graph) && sample.contains("node") && sample.contains('[') => {
            let has_labels = sample.contains("label");
            (
                "GML",
                if has_labels {
                    "nx.read_gml(file)"
                } else {
                    "nx.read_gml(file, label=None)"
                },
            )
        }
        ["graph" | "digraph" | "strict" | "graph{" | "digraph{", ..]
            if sample.contains('{') && text.ends_with('}') =>
        {
            ("DOT", "nx.nx_pydot.read_dot(file)")
        }
        _ if extension == "s6"
            || sample.starts_with(">>sparse6<<")
            || text.strip_prefix(':').is_some_and(is_six_bit) =>
        {
            ("sparse6", "nx.read_sparse6(file)")
        }
        _ if ["g6", "graph6"].contains(&extension)
            || sample.starts_with(">>graph6<<")
            || extension != "stu" && is_graph6(text) =>
        {
            ("graph6", "nx.read_graph6(file)")
        }
        _ if extension == "adjlist" => ("adjacency list", "nx.read_adjlist(file)"),
        _ => return None,
    })
}

fn is_six_bit(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| (63..=126).contains(&byte))
}

/// The first characters give the number of vertices, and each further one holds six pairs.
fn is_graph6(text: &str) -> bool {
    let line = text.lines().next().unwrap_or_default();
    if !is_six_bit(line) || line.len() < 2 || text.lines().any(|other| !is_six_bit(other)) {
        return false;
    }

    let digits = if line.starts_with('~') {
        line.get(1..4)
    } else {
        line.get(..1)
    }
    .unwrap_or_default();
    let n = digits
        .bytes()
        .fold(0usize, |n, byte| 64 * n + usize::from(byte - 63));
    line.len()
        == digits.len()
            + usize::from(line.starts_with('~'))
            + (n * n.saturating_sub(1) / 2).div_ceil(6)
}

/// A line of counts, and then a line of neighbors for each vertex.
struct Metis {
    /// The numbers before a line's first neighbor.
    skipped: usize,
    /// The numbers for each neighbor.
    stride: usize,
}

impl Metis {
    fn of(text: &str, extension: &str) -> Option<Self> {
        let mut lines = text
            .trim_start()
            .lines()
            .filter(|line| !line.starts_with('%'));
        let numbers = |line: &str| {
            line.split_whitespace()
                .map(|word| word.parse().ok())
                .collect::<Option<Vec<usize>>>()
        };
        let counts = numbers(lines.next()?).filter(|counts| (2..=4).contains(&counts.len()))?;
        let n = counts[0];
        let m = counts[1];

        // The third number has a digit each for sizes, weights of vertices and weights of edges.
        let kind = counts.get(2).copied().unwrap_or(0);
        let [sizes, weights, edge_weights] = [kind / 100, kind / 10 % 10, kind % 10];
        if sizes.max(weights).max(edge_weights) > 1 || m == 0 {
            return None;
        }
        let skipped = sizes + weights * counts.get(3).copied().unwrap_or(1).min(1 << 20);
        let metis = Self {
            skipped,
            stride: 1 + edge_weights,
        };

        // Every edge is listed at both its ends, so these sums agree.
        let mut arcs = 0usize;
        let mut forward = 0usize;
        let mut backward = 0usize;
        for (line, v) in lines.zip(1usize..) {
            for &u in numbers(line)?
                .iter()
                .skip(metis.skipped)
                .step_by(metis.stride)
            {
                if u == 0 || u == v || u.max(v) > n {
                    return None;
                }
                arcs += 1;
                forward = forward.wrapping_add(u.wrapping_mul(u).wrapping_mul(v));
                backward = backward.wrapping_add(v.wrapping_mul(v).wrapping_mul(u));
            }
        }
        let is_named = ["graph", "metis"].contains(&extension);
        (forward == backward && arcs > 0 && (arcs / 2 == m || is_named)).then_some(metis)
    }

    fn awk_program(&self) -> String {
        let first = self.skipped + 1;
        let stride = self.stride;
        format!(
            "{{sub(/\\r/, \"\")}} /^%/ || !v && !NF {{next}} !v++ {{print \"p edge\", $1, $2; \
             next}} \
             {{for (i = {first}; i <= NF; i += {stride}) print \"e\", v - 1, $i}}"
        )
    }
}
