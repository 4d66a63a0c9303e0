//! An outcome as users read it: the summary, the JSON, and the files of `-o`.

use std::fmt::Write as _;
use std::io::{self, Write};

use robcol::{Coloring, Cost, Instance, Outcome, Status, StopReason, formats};
use serde_json::{Map, Value, json};

use crate::input::Problem;
use crate::output::{Destination, print, printable};
use crate::table::percent;
use crate::{colors, machine, pictures};

/// The summary and the JSON name this many of the dearest same-colored pairs.
const RISKIEST_SHOWN: usize = 10;
const TOO_FEW_ADVICE: &str =
    "-k min finds the least k that will do, and --penalty clashes the fewest clashes at this k";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ResultFormat {
    Json,
    Csv,
    Dot,
    Svg,
    Html,
}

impl ResultFormat {
    pub const EXTENSIONS: &[(&str, Self)] = &[
        ("json", Self::Json),
        ("csv", Self::Csv),
        ("dot", Self::Dot),
        ("svg", Self::Svg),
        ("html", Self::Html),
    ];
}

/// Two vertices of one color, and what that costs.
#[derive(Clone, Copy)]
pub struct PaidPair {
    pub u: usize,
    pub v: usize,
    pub penalty: Cost,
}

/// The dearest same-colored pairs, at most `limit`, dearest first; and how many are paid for in all.
pub fn paid_pairs(
    instance: &Instance,
    coloring: &Coloring,
    limit: usize,
) -> (Vec<PaidPair>, usize) {
    let (mut pairs, mut count) = (Vec::<PaidPair>::new(), 0);
    let keep_dearest = |pairs: &mut Vec<PaidPair>| {
        pairs.sort_by_key(|pair| (-pair.penalty, pair.u, pair.v));
        pairs.truncate(limit);
    };
    let (colors, (factor, weights)) = (coloring.colors(), instance.product());
    for mut class in coloring.classes() {
        // Unlisted penalties grow with the weights, so only the heaviest can be among the dearest.
        class.sort_by_key(|&v| -weights[v]);
        let weighty = class.iter().filter(|&&v| factor * weights[v] > 0).count();
        count += weighty * weighty.saturating_sub(1) / 2;
        for (at, &u) in class.iter().enumerate() {
            let heavier = class[..at.min(weighty)]
                .iter()
                .filter(|&&v| instance.listed_penalty(u, v).is_none())
                .take(limit);
            let listed: Vec<_> =
                instance.listed(u).filter(|&(v, _)| v < u && colors[v] == colors[u]).collect();
            count += listed.iter().filter(|&&(_, penalty)| penalty > 0).count();
            count -= listed.iter().filter(|&&(v, _)| instance.unlisted_penalty(u, v) > 0).count();
            let all = heavier.map(|&v| (v, instance.unlisted_penalty(u, v))).chain(listed);
            pairs.extend(all.filter(|&(_, penalty)| penalty > 0).map(|(v, penalty)| PaidPair {
                u: u.min(v),
                v: u.max(v),
                penalty,
            }));
            if pairs.len() > 4 * limit {
                keep_dearest(&mut pairs);
            }
        }
    }
    keep_dearest(&mut pairs);
    (pairs, count)
}

pub fn versions() -> Value {
    json!({"robcol": env!("CARGO_PKG_VERSION"), "highs": robcol::highs_version()})
}

pub struct Report<'a> {
    pub problem: &'a Problem,
    pub outcome: &'a Outcome,
    /// Further keys for the JSON.
    pub more: Map<String, Value>,
}

impl<'a> Report<'a> {
    pub fn new(problem: &'a Problem, outcome: &'a Outcome) -> Self {
        Self { problem, outcome, more: Map::new() }
    }

    pub fn instance(&self) -> &'a Instance {
        &self.problem.instance
    }

    pub fn cost(&self, cost: Cost) -> String {
        self.instance().unit().decimal(cost).to_string()
    }

    /// The probability behind a penalty or a rigidity, if the penalties came from probabilities.
    pub fn risk(&self, cost: Cost) -> Option<f64> {
        self.problem.from_probabilities.then(|| -(-self.instance().unit().to_f64(cost)).exp_m1())
    }

    /// The chance that no same-colored pair becomes an edge.
    fn survival(&self) -> Option<f64> {
        Some((-self.instance().unit().to_f64(self.outcome.rigidity?)).exp())
            .filter(|_| self.problem.from_probabilities)
    }

    pub fn paid_pairs(&self, limit: usize) -> (Vec<PaidPair>, usize) {
        self.outcome
            .coloring
            .as_ref()
            .map(|coloring| paid_pairs(self.instance(), coloring, limit))
            .unwrap_or_default()
    }

    pub fn classes(&self) -> Vec<Vec<usize>> {
        self.outcome.coloring.as_ref().map(Coloring::classes).unwrap_or_default()
    }

    pub fn names(&self, vertices: &[usize]) -> String {
        vertices.iter().map(|&v| self.instance().label(v)).collect::<Vec<_>>().join(", ")
    }

    fn status(&self) -> String {
        let (outcome, k) = (self.outcome, self.instance().colors());
        let why = match (outcome.status, outcome.stopped) {
            (Status::Optimal, _) => return "optimal".into(),
            (Status::Infeasible, _) => match &outcome.clique {
                Some(clique) => format!(
                    "k = {k} is too few, since {} form a clique of {}",
                    self.names(clique),
                    clique.len()
                ),
                None => format!(
                    "no coloring with k = {k} exists, as {} proved",
                    outcome.bound_from.join(" and ")
                ),
            },
            (_, StopReason::GapLimit) => "stopped at the gap asked for".into(),
            (_, StopReason::TimeLimit) => "stopped at the time limit".into(),
            (_, StopReason::MemoryLimit) => {
                "stopped at the memory limit; --memory-limit raises it".into()
            }
            (_, StopReason::Cancelled) => "interrupted".into(),
            (Status::Unknown, _) => "no valid coloring was found".into(),
            _ => "not proved optimal".into(),
        };
        format!("{} ({why})", outcome.status.name())
    }

    /// The lines of the summary, as titles and values.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let (instance, outcome) = (self.instance(), self.outcome);
        let (n, m, k) = (instance.vertex_count(), instance.edge_count(), instance.colors());
        let sources = if outcome.bound_from.is_empty() {
            String::new()
        } else {
            format!(" ({})", outcome.bound_from.join(", "))
        };
        let threshold = self.problem.threshold.as_ref().map(|threshold| {
            format!(
                "{} ({})",
                threshold.value,
                if threshold.critical {
                    "critical: the least for this k"
                } else {
                    "not proved to be the least"
                }
            )
        });
        let facts = [
            ("instance", Some(format!("{} ({n} vertices, {m} edges, k = {k})", instance.name()))),
            ("read as", Some(self.problem.input.reading.to_string())),
            ("status", Some(self.status())),
            (
                "next",
                (outcome.status == Status::Infeasible && threshold.is_none())
                    .then(|| TOO_FEW_ADVICE.into()),
            ),
            ("least k", self.problem.least_colors.as_ref().map(colors::described)),
            ("threshold", threshold),
            ("rigidity", outcome.rigidity.map(|rigidity| self.cost(rigidity))),
            (
                "lower bound",
                (outcome.status != Status::Infeasible)
                    .then(|| self.cost(outcome.lower_bound) + &sources),
            ),
            ("gap", outcome.gap().map(percent)),
            (
                "survival",
                self.survival().map(|chance| {
                    format!("{} (the chance that the coloring stays valid)", percent(chance))
                }),
            ),
            ("time", Some(format!("{:.3} s", outcome.seconds))),
        ];
        let warnings =
            self.problem.input.warnings.iter().map(|warning| ("warning", warning.clone()));
        facts
            .into_iter()
            .filter_map(|(title, value)| Some((title, value?)))
            .chain(warnings)
            .collect()
    }

    pub fn summary(&self) -> String {
        let mut text = String::new();
        for (title, value) in self.facts() {
            let _ = writeln!(text, "{title:13}{}", printable(&value));
        }
        for (class, number) in self.classes().iter().zip(1..) {
            let _ = writeln!(
                text,
                "{}color {number:<7}{}",
                if number == 1 { "\n" } else { "" },
                printable(&self.names(class))
            );
        }
        for (at, (pair, risk)) in self.riskiest().enumerate() {
            let _ = writeln!(
                text,
                "{}{:>11}  {}",
                if at == 0 { "\nriskiest pairs\n" } else { "" },
                percent(risk),
                printable(&self.names(&[pair.u, pair.v]))
            );
        }
        text
    }

    fn riskiest(&self) -> impl Iterator<Item = (PaidPair, f64)> {
        let pairs = if self.problem.from_probabilities {
            self.paid_pairs(RISKIEST_SHOWN).0
        } else {
            Vec::new()
        };
        pairs.into_iter().filter_map(|pair| Some((pair, self.risk(pair.penalty)?)))
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let (instance, mut more) = (self.instance(), self.more.clone());
        if let Some(chance) = self.survival() {
            let pair = |(pair, risk): (PaidPair, f64)| json!({"a": instance.label(pair.u), "b": instance.label(pair.v), "probability": (risk * 1e10).round() / 1e10});
            more.insert("survival".into(), chance.into());
            more.insert("riskiest_pairs".into(), self.riskiest().map(pair).collect());
        }
        if let Some(least) = &self.problem.least_colors {
            more.insert("least_colors".into(), colors::json(least));
        }
        if let Some(threshold) = &self.problem.threshold {
            more.insert("threshold".into(), threshold.value.to_f64().into());
            more.insert("threshold_is_critical".into(), threshold.critical.into());
        }
        more.insert(
            "peak_memory_mb".into(),
            machine::peak_memory().map(|bytes| bytes >> 20).into(),
        );
        more.insert("versions".into(), versions());
        more.insert("input".into(), self.problem.input.json());
        formats::write_result(out, instance, self.outcome, &more)
    }

    pub fn write(&self, out: &mut dyn Write, format: ResultFormat) -> io::Result<()> {
        match format {
            ResultFormat::Json => self.write_json(out),
            ResultFormat::Csv => {
                formats::write_coloring_csv(out, self.instance(), self.outcome.coloring.as_ref())
            }
            ResultFormat::Dot => pictures::write_dot(out, self),
            ResultFormat::Svg => out.write_all(pictures::classes(self).as_bytes()),
            ResultFormat::Html => out.write_all(pictures::page(self).as_bytes()),
        }
    }

    /// Writes every file and prints the summary or the JSON, even if one of them fails.
    pub fn deliver(
        &self,
        as_json: bool,
        files: &[(Destination, ResultFormat)],
    ) -> anyhow::Result<()> {
        let mut text = Vec::new();
        if as_json {
            self.write_json(&mut text)?
        } else {
            text = self.summary().into()
        }
        let mut results: Vec<_> =
            files.iter().map(|(file, format)| file.write(|out| self.write(out, *format))).collect();
        results.push(print(text));
        results.into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dearest_pairs_are_those_of_a_full_scan() {
        for instance in robcol_testing::small_instances(200, 14) {
            let Some(coloring) =
                robcol::solve(&instance, &robcol::Settings::default()).unwrap().coloring
            else {
                continue;
            };
            let (n, colors) = (instance.vertex_count(), coloring.colors());
            let pairs = (0..n)
                .flat_map(|v| (0..v).map(move |u| (u, v)))
                .filter(|&(u, v)| colors[u] == colors[v]);
            let mut expected: Vec<_> =
                pairs.map(|(u, v)| instance.penalty(u, v)).filter(|&penalty| penalty > 0).collect();
            expected.sort_unstable_by(|a, b| b.cmp(a));
            for limit in [1, 3, 100] {
                let (found, count) = paid_pairs(&instance, &coloring, limit);
                assert_eq!(count, expected.len());
                assert!(
                    found.iter().map(|pair| &pair.penalty).eq(expected.iter().take(limit)),
                    "{}",
                    instance.name()
                );
            }
        }
    }
}
