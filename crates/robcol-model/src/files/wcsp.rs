//! toulbar2's weighted constraints. Variable v is the color of vertex v, and each pair has a table.
//!
//! A limit on a class is a *tally*: a chain of further variables, each of which is the class's load up to
//! one vertex. The format has no comments.

use std::io::{self, Write};

use robcol_core::{ClassSize, Cost, Instance};

use super::whole_costs::{WholeCosts, check_plain};
use crate::formulations::{color_count, non_edges, size_limits};
use crate::{Model, ModelError};

/// toulbar2 keeps every cell of a tally's tables, in eight bytes.
const MOST_CELLS: f64 = 2e8;

struct Tally {
    color: usize,
    /// What each vertex adds.
    sizes: Vec<u64>,
    least: u64,
    most: u64,
}

/// A cost function: the tuples of values that are listed, and the cost of all others.
struct Table {
    scope: Vec<usize>,
    usual: Cost,
    listed: Vec<(Vec<u64>, Cost)>,
}

fn tallies(instance: &Instance) -> Vec<Tally> {
    let n = instance.vertex_count();
    let rules = instance.rules();
    let sizes: Vec<_> = (0..n).map(|v| rules.size(v)).collect();
    let divisor = sizes.iter().copied().fold(0, num_integer::gcd).max(1);
    let (least, most) = size_limits(instance);

    let mut tallies = Vec::new();
    for color in 0..color_count(instance) {
        if let Some(capacity) = rules
            .capacity_of(color)
            .filter(|&capacity| capacity < sizes.iter().sum())
        {
            tallies.push(Tally {
                color,
                sizes: sizes.iter().map(|size| size / divisor).collect(),
                least: 0,
                most: capacity / divisor,
            });
        }
        if rules.class_size != ClassSize::Any {
            tallies.push(Tally {
                color,
                sizes: vec![1; n],
                least: least as u64,
                most: most.min(n) as u64,
            });
        }
    }
    tallies
}

/// The error says why a `.wcsp` cannot hold the model.
pub(super) fn costs(model: &Model) -> Result<WholeCosts, ModelError> {
    check_plain(model, ".wcsp")?;
    check_tallies(model)?;
    Ok(WholeCosts::with_spread(model, 1.0))
}

fn check_tallies(model: &Model) -> Result<(), ModelError> {
    let instance = model.instance();
    let per_load = (instance.vertex_count() * color_count(instance)) as f64;
    let cells = |tally: &Tally| per_load * (tally.most as f64 + 1.0).powi(2);
    if tallies(instance).iter().map(cells).sum::<f64>() > MOST_CELLS {
        return Err(ModelError::Choice(
            "the limits on a class are too large for the tables of a .wcsp; .opb and .wcnf can hold them".into(),
        ));
    }
    Ok(())
}

pub(super) fn variable_count(instance: &Instance) -> usize {
    instance.vertex_count() * (1 + tallies(instance).len())
}

pub(super) fn write(out: &mut dyn Write, model: &Model, costs: &WholeCosts) -> io::Result<()> {
    let instance = model.instance();
    let k = color_count(instance);

    // No coloring costs this much, so it forbids a tuple.
    let raised = model
        .program
        .columns
        .iter()
        .map(|column| costs.raised(column.cost));
    let top = raised.sum::<Cost>() + 1;

    let mut domains = vec![k as u64; instance.vertex_count()];
    let mut tables = of_vertices(instance, costs, top);
    tables.extend(of_pairs(instance, costs, top));
    for tally in tallies(instance) {
        tables.extend(tally.tables(domains.len(), k, top));
        domains.extend(tally.sizes.iter().map(|_| tally.most + 1));
    }

    let widest = domains.iter().max().unwrap_or(&1);
    writeln!(
        out,
        "robcol {} {widest} {} {top}",
        domains.len(),
        tables.len()
    )?;
    writeln!(out, "{}", spaced(&domains))?;
    for Table {
        scope,
        usual,
        listed,
    } in tables
    {
        writeln!(
            out,
            "{} {} {usual} {}",
            scope.len(),
            spaced(&scope),
            listed.len()
        )?;
        for (values, cost) in listed {
            writeln!(out, "{} {cost}", spaced(&values))?;
        }
    }
    Ok(())
}

fn spaced(numbers: &[impl ToString]) -> String {
    Vec::from_iter(numbers.iter().map(ToString::to_string)).join(" ")
}

fn of_vertices(instance: &Instance, costs: &WholeCosts, top: Cost) -> Vec<Table> {
    let table = |v: usize| {
        let allowed = (0..color_count(instance)).filter(|&color| instance.rules().allows(v, color));
        Table {
            scope: vec![v],
            usual: top,
            listed: allowed
                .map(|color| (vec![color as u64], costs.of(instance.color_cost(v, color))))
                .collect(),
        }
    };
    (0..instance.vertex_count()).map(table).collect()
}

fn of_pairs(instance: &Instance, costs: &WholeCosts, top: Cost) -> Vec<Table> {
    let table = |(u, v): (usize, usize), if_same: Cost, otherwise: Cost| Table {
        scope: vec![u, v],
        usual: otherwise,
        listed: (0..color_count(instance) as u64)
            .map(|color| (vec![color, color], if_same))
            .collect(),
    };

    let mut tables: Vec<_> = instance.edges().map(|edge| table(edge, top, 0)).collect();
    for (u, v) in non_edges(instance) {
        let penalty = costs.raised(instance.penalty(u, v));
        if penalty > 0 {
            tables.push(table((u, v), penalty, 0));
        }
    }
    let joined = instance.rules().joined_pairs().filter(|[u, v]| u != v);
    tables.extend(joined.map(|[u, v]| table((u, v), 0, top)));
    tables
}

impl Tally {
    /// Its variables are numbered from `first`.
    fn tables(&self, first: usize, k: usize, top: Cost) -> Vec<Table> {
        let mut tables = Vec::new();
        for (v, &size) in self.sizes.iter().enumerate() {
            let least = if v + 1 == self.sizes.len() {
                self.least
            } else {
                0
            };
            let most_before = if v == 0 { 0 } else { self.most };

            let mut table = Table {
                scope: vec![v, first + v],
                usual: top,
                listed: Vec::new(),
            };
            if v > 0 {
                table.scope.push(first + v - 1);
            }
            for before in 0..=most_before {
                for color in 0..k {
                    let after = before + if color == self.color { size } else { 0 };
                    if (least..=self.most).contains(&after) {
                        let values = [color as u64, after, before];
                        table.listed.push((values[..table.scope.len()].to_vec(), 0));
                    }
                }
            }
            tables.push(table);
        }
        tables
    }
}
