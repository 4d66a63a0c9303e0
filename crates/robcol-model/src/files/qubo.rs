//! The assignment model as a QUBO, in qbsolv's format. Bit v·k + c is x(v, c), and slack bits follow.
//!
//! A pair pays its penalty times Σ x(u, c)·x(v, c), which is never negative. Each row on the x alone
//! becomes a *breach*, which is 0 where it holds and otherwise at least 1. Breaches weigh more than all
//! costs together, so every minimum is an optimal coloring, if there is a coloring.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::whole_costs::{WholeCosts, check_plain};
use crate::formulations::color_count;
use crate::rows::WholeRow;
use crate::{Meaning, Model, ModelError};

/// Breaches whose numbers add up to more would leave the costs too few digits.
const MOST_SPREAD: f64 = 1e11;

pub(super) struct Qubo {
    costs: WholeCosts,
    objective: Quadratic,
}

impl Qubo {
    pub(super) fn new(model: &Model) -> Result<Self, ModelError> {
        let (costs, breaches) = costs_and_breaches(model)?;
        let objective = objective(model, &costs, breaches);
        Ok(Self { costs, objective })
    }

    pub(super) fn bit_count(&self) -> usize {
        self.objective.bits
    }

    /// The rigidity that a sample's energy stands for, unless costs are rounded.
    pub(super) fn rigidity(&self, energy: f64) -> Option<f64> {
        self.costs.rigidity(energy, self.objective.constant)
    }
}

/// The error says why a `.qubo` cannot hold the model.
pub(super) fn costs(model: &Model) -> Result<WholeCosts, ModelError> {
    let (costs, _) = costs_and_breaches(model)?;
    Ok(costs)
}

/// The larger the breaches' numbers are, the fewer digits the costs may have.
fn costs_and_breaches(model: &Model) -> Result<(WholeCosts, Quadratic), ModelError> {
    check_plain(model, ".qubo")?;
    let breaches = breaches(model);
    let costs = WholeCosts::with_spread(model, spread(model, &breaches)?);
    Ok((costs, breaches))
}

/// A polynomial of degree two in bits.
#[derive(Default)]
struct Quadratic {
    bits: usize,
    /// By two bits in order, or by one bit twice.
    coefficients: BTreeMap<(usize, usize), i128>,
    constant: i128,
}

impl Quadratic {
    fn add(&mut self, a: usize, b: usize, coefficient: i128) {
        *self.coefficients.entry((a.min(b), a.max(b))).or_default() += coefficient;
    }

    fn add_breach(&mut self, row: &WholeRow) {
        // Two bits that may not both be set need no slack.
        if let [(a, 1), (b, 1)] = row.terms[..]
            && row.limit == 1
            && !row.is_equality
        {
            self.add(a, b, 1);
            return;
        }

        // With slack in binary, an inequality is an equation.
        let mut terms: Vec<_> = row
            .terms
            .iter()
            .map(|&(at, own)| (at, i128::from(own)))
            .collect();
        let limit = i128::from(row.limit);
        let most_slack = limit - terms.iter().map(|term| term.1.min(0)).sum::<i128>();
        if !row.is_equality && most_slack > 0 {
            for place in 0..=most_slack.ilog2() {
                terms.push((self.bits, 1 << place));
                self.bits += 1;
            }
        }

        // (Σ terms − limit)²
        self.constant += limit * limit;
        for (at, &(a, first)) in terms.iter().enumerate() {
            self.add(a, a, first * first - 2 * first * limit);
            for &(b, second) in &terms[..at] {
                self.add(a, b, 2 * first * second);
            }
        }
    }
}

fn breaches(model: &Model) -> Quadratic {
    let colors = model.instance.vertex_count() * color_count(model.instance());
    let mut sum = Quadratic {
        bits: colors,
        ..Quadratic::default()
    };
    for row in &model.program.rows {
        if row.terms.iter().all(|term| term.0 < colors) {
            sum.add_breach(row);
        }
    }
    sum
}

/// At most how many times the total of the costs all numbers of the QUBO add up to.
fn spread(model: &Model, breaches: &Quadratic) -> Result<f64, ModelError> {
    let sizes = breaches.coefficients.values().map(|own| own.abs() as f64);
    let spread =
        sizes.sum::<f64>() + breaches.constant as f64 + color_count(model.instance()) as f64;
    if spread > MOST_SPREAD {
        return Err(ModelError::Choice(
            "the sizes are too large for a QUBO, which has their squares; .opb and .wcnf can hold them".into(),
        ));
    }
    Ok(spread)
}

fn objective(model: &Model, costs: &WholeCosts, breaches: Quadratic) -> Quadratic {
    let k = color_count(model.instance());
    let mut terms = Vec::new();
    let mut total = 0;
    for (at, column) in model.program.columns.iter().enumerate() {
        if let Meaning::Together(u, v) = column.meaning {
            let penalty = costs.raised(column.cost);
            terms.extend((0..k).map(|color| (u * k + color, v * k + color, penalty)));
            total += penalty;
        } else {
            terms.push((at, at, costs.of(column.cost)));
            total += costs.of(column.cost);
        }
    }

    let weight = i128::from(total) + 1;
    let mut sum = breaches;
    for coefficient in sum.coefficients.values_mut() {
        *coefficient *= weight;
    }
    sum.constant = sum.constant * weight + i128::from(costs.floor);
    for (a, b, cost) in terms {
        sum.add(a, b, cost.into());
    }
    sum
}

pub(super) fn write(out: &mut dyn Write, model: &Model, qubo: &Qubo) -> io::Result<()> {
    let sum = &qubo.objective;
    let k = color_count(model.instance());
    model.write_header(out, 'c', false)?;
    writeln!(out, "c {}", qubo.costs.meaning(sum.constant))?;
    writeln!(
        out,
        "c bit {k} * (v - 1) + (c - 1) says that vertex v has color c"
    )?;

    // Every bit is a node, even at a weight of 0, but no coupler may have that.
    let couplers = sum
        .coefficients
        .iter()
        .filter(|&(&(a, b), &own)| a < b && own != 0);
    writeln!(
        out,
        "p qubo 0 {} {} {}",
        sum.bits,
        sum.bits,
        couplers.clone().count()
    )?;
    for bit in 0..sum.bits {
        writeln!(
            out,
            "{bit} {bit} {}",
            sum.coefficients.get(&(bit, bit)).unwrap_or(&0)
        )?;
    }
    for ((a, b), coefficient) in couplers {
        writeln!(out, "{a} {b} {coefficient}")?;
    }
    Ok(())
}
