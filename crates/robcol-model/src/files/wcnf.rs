//! Weighted MaxSAT. The model's variables come first, each row becomes hard clauses, and each cost a soft
//! clause of one literal.

use std::io::{self, Write};

use super::clauses::Clauses;
use super::whole_costs::WholeCosts;
use crate::Model;

pub(super) fn write(out: &mut dyn Write, model: &Model, costs: &WholeCosts) -> io::Result<()> {
    let columns = &model.program.columns;
    model.write_header(out, 'c', false)?;
    writeln!(out, "c {}", costs.meaning(offset(model, costs)))?;
    for (column, number) in columns.iter().zip(1..) {
        writeln!(out, "c {number}: {}", column.name())?;
    }

    let mut clauses = Clauses::after(columns.len());
    for row in &model.program.rows {
        for clause in clauses.of_row(row) {
            write!(out, "h")?;
            for literal in clause {
                write!(out, " {literal}")?;
            }
            writeln!(out, " 0")?;
        }
    }

    for (column, number) in columns.iter().zip(1..) {
        match costs.of(column.cost) {
            0 => {}
            cost @ 1.. => writeln!(out, "{cost} -{number} 0")?,
            cost => writeln!(out, "{} {number} 0", -cost)?,
        }
    }
    Ok(())
}

/// A negative cost is paid in any case, and its size again where its variable is false.
pub(super) fn offset(model: &Model, costs: &WholeCosts) -> i128 {
    let all = model
        .program
        .columns
        .iter()
        .map(|column| costs.of(column.cost));
    all.map(|cost| i128::from(cost.min(0))).sum()
}
