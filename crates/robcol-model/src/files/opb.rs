//! The pseudo-Boolean competitions' OPB, in its strict form: the variables are x1, x2, …, and each row
//! reads ≥ or =.

use std::io::{self, Write};

use super::whole_costs::WholeCosts;
use crate::Model;
use crate::rows::WholeRow;

pub(super) fn write(out: &mut dyn Write, model: &Model, costs: &WholeCosts) -> io::Result<()> {
    let columns = &model.program.columns;
    let rows = &model.program.rows;
    let objective: Vec<_> = columns
        .iter()
        .map(|column| costs.of(column.cost))
        .enumerate()
        .collect();

    // The first line also states the bits that any one line's numbers add up to.
    let total = |terms: &[(usize, i64)]| {
        terms
            .iter()
            .map(|term| u128::from(term.1.unsigned_abs()))
            .sum::<u128>()
    };
    let of_row = |row: &WholeRow| total(&row.terms) + u128::from(row.limit.unsigned_abs());
    let greatest = rows
        .iter()
        .map(of_row)
        .fold(total(&objective).max(1), u128::max);
    writeln!(
        out,
        "* #variable= {} #constraint= {} #equal= {} intsize= {}",
        columns.len(),
        rows.len(),
        rows.iter().filter(|row| row.is_equality).count(),
        greatest.ilog2() + 1
    )?;
    model.write_header(out, '*', false)?;
    writeln!(out, "* {}", costs.meaning(0))?;
    for (column, number) in columns.iter().zip(1..) {
        writeln!(out, "* x{number}: {}", column.name())?;
    }

    write!(out, "min: ")?;
    write_terms(out, &objective, 1)?;
    writeln!(out, ";")?;
    for row in rows {
        let (relation, sign) = if row.is_equality {
            ("=", 1)
        } else {
            (">=", -1)
        };
        write_terms(out, &row.terms, sign)?;
        writeln!(out, "{relation} {} ;", sign * row.limit)?;
    }
    Ok(())
}

fn write_terms(out: &mut dyn Write, terms: &[(usize, i64)], sign: i64) -> io::Result<()> {
    // The format has no empty sum.
    if terms.is_empty() {
        return write!(out, "+0 x1 ");
    }
    for &(at, coefficient) in terms {
        write!(out, "{:+} x{} ", sign * coefficient, at + 1)?;
    }
    Ok(())
}
