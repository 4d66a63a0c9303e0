//! The row and the column of totals that a pivot table adds to a matrix. `Total` can be a name too,
//! so the numbers must add up.

use crate::table::Row;
use crate::text::names_a_total;

/// Sums of rounded numbers can be off by this share.
const TOLERANCE: f64 = 1e-3;

/// Whether the last row has the totals of the rows above it.
pub(super) fn has_total_row(rows: &[Row]) -> bool {
    let Some((last, others)) = rows.split_last() else {
        return false;
    };
    if !last.filled().next().is_some_and(is_label) {
        return false;
    }

    let above: f64 = others
        .iter()
        .map(|&row| numbers(row).iter().sum::<f64>())
        .sum();
    is_total(numbers(*last).iter().sum(), above)
}

/// Whether the last column has the total of each row.
pub(super) fn has_total_column(header: Row, rows: &[Row]) -> bool {
    let has_more_than_a_name = |row: &Row| row.filled().count() > 1;
    if !header.filled().next_back().is_some_and(is_label) || !rows.iter().all(has_more_than_a_name)
    {
        return false;
    }

    let mut in_last_column = 0.0;
    let mut in_others = 0.0;
    for &row in rows {
        let mut numbers = numbers(row);
        in_last_column += numbers.pop().unwrap_or(0.0);
        in_others += numbers.iter().sum::<f64>();
    }
    is_total(in_last_column, in_others)
}

/// pandas calls its totals `All`.
fn is_label(text: &str) -> bool {
    names_a_total(text) || text == "All"
}

/// The numbers after the row's name.
fn numbers(row: Row) -> Vec<f64> {
    row.filled()
        .skip(1)
        .filter_map(|text| text.replace(',', ".").parse().ok())
        .collect()
}

fn is_total(stated: f64, sum: f64) -> bool {
    sum > 0.0 && (stated - sum).abs() <= TOLERANCE * sum
}
