//! Costs for the formats that have only whole numbers, and which models those can hold.

use robcol_core::{Cost, Decimal};

use crate::{Formulation, Model, ModelError, cuts};

/// All numbers of an objective add up to less. Many solvers read them as floats, which are exact this far.
const MOST_TOTAL: f64 = (1u64 << 53) as f64;

pub(super) struct WholeCosts {
    /// What a cost of 1 stands for.
    pub(super) unit: Decimal,
    /// That, in the instance's units. It is a power of ten.
    divisor: Cost,
    /// The lowest penalty of two vertices, or 0 if none is negative.
    pub(super) lowest: Cost,
    /// That for each same-colored pair. Where penalties are raised, this is what they no longer count.
    pub(super) floor: Cost,
}

impl WholeCosts {
    /// For a `.wcnf` or an `.opb`, which hold any model whose variables are all binary.
    pub(super) fn new(model: &Model) -> Result<Self, ModelError> {
        check_binary(model)?;
        Ok(Self::with_spread(model, 1.0))
    }

    /// For a file whose numbers add up to `spread` times the total of the costs.
    pub(super) fn with_spread(model: &Model, spread: f64) -> Self {
        let costs = model.program.columns.iter().map(|column| column.cost);
        let lowest = costs.clone().fold(0, Cost::min);
        let total: f64 = costs.map(|cost| cost.abs() as f64 - lowest as f64).sum();
        let mut divisor: Cost = 1;
        while total / divisor as f64 * spread >= MOST_TOTAL && divisor < Cost::MAX / 10 {
            divisor *= 10;
        }

        let lowest = lowest.div_euclid(divisor);
        Self {
            unit: model.instance.unit().decimal(divisor),
            divisor,
            lowest,
            floor: lowest * model.instance.pairs_in_equal_classes() as Cost,
        }
    }

    /// The cost, rounded down.
    pub(super) fn of(&self, cost: Cost) -> Cost {
        cost.div_euclid(self.divisor)
    }

    /// A pair's penalty, raised so that none is negative.
    pub(super) fn raised(&self, penalty: Cost) -> Cost {
        self.of(penalty) - self.lowest
    }

    /// For a comment, where the file's objective lacks `offset`.
    pub(super) fn meaning(&self, offset: i128) -> String {
        match offset {
            0 => format!("the rigidity is the objective times {}", self.unit),
            _ => format!(
                "the rigidity is (the objective {offset:+}) times {}",
                self.unit
            ),
        }
    }

    /// The rigidity that a file's objective stands for, unless costs are rounded.
    pub(super) fn rigidity(&self, objective: f64, offset: i128) -> Option<f64> {
        (self.divisor == 1).then(|| (objective + offset as f64) * self.unit.to_f64())
    }
}

fn check_binary(model: &Model) -> Result<(), ModelError> {
    if model.program.columns.iter().all(|column| column.integer) {
        return Ok(());
    }
    Err(ModelError::Choice(format!(
        "{} has continuous variables, which only LP and MPS can hold, unless it is without class-sizes",
        model.formulation.name()
    )))
}

/// A `.wcsp` and a `.qubo` build on the assignment model's variables, and have no place for further rows.
pub(super) fn check_plain(model: &Model, extension: &str) -> Result<(), ModelError> {
    let has_cuts = model
        .program
        .rows
        .iter()
        .any(|row| row.name.starts_with(cuts::ROW_PREFIX));
    if model.formulation == Formulation::Assignment && model.has_every_coloring() && !has_cuts {
        return Ok(());
    }
    Err(ModelError::Choice(format!(
        "{extension} is only for the assignment model, with no cuts or rows added"
    )))
}
