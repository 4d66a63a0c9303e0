//! CPLEX LP and free MPS, in the spelling that every reader knows.
//!
//! The LP objective names every variable, even at a cost of 0. So it is never empty, and readers
//! number the columns as MPS does, which solution files without names depend on.

use std::io::{self, Write};

use crate::Model;
use crate::program::Column;

/// Some readers stop at 255 characters; a line is broken once it passes this.
const LINE_WIDTH: usize = 90;

/// Writes the words after `head`, breaking lines between them.
fn wrapped(
    out: &mut impl Write,
    head: &str,
    words: impl Iterator<Item = String>,
) -> io::Result<()> {
    let mut width = head.len();
    write!(out, "{head}")?;
    for word in words {
        if width > head.len() && width + word.len() > LINE_WIDTH {
            write!(out, "\n ")?;
            width = head.len();
        }
        write!(out, " {word}")?;
        width += word.len() + 1;
    }
    writeln!(out)
}

impl Model<'_> {
    pub(super) fn write_lp(
        &self,
        out: &mut impl Write,
        names: &[String],
        relaxed: bool,
    ) -> io::Result<()> {
        let program = &self.program;
        let columns = || program.columns.iter().zip(names);
        let priced = |(column, name): (&Column, &String)| {
            let sign = if column.cost < 0 { '-' } else { '+' };
            format!("{sign} {} {name}", self.written(column.cost.abs()))
        };

        writeln!(out, "Minimize")?;
        wrapped(
            out,
            &format!(" {}:", self.objective_name()),
            columns().map(priced),
        )?;

        writeln!(out, "Subject To")?;
        for row in &program.rows {
            let mut terms = row.terms.clone();
            // The format has no empty row.
            if terms.is_empty() {
                terms.push((0, 0));
            }
            let term = |&(at, coefficient): &(usize, i64)| {
                let sign = if coefficient < 0 { '-' } else { '+' };
                match coefficient.abs() {
                    1 => format!("{sign} {}", names[at]),
                    size => format!("{sign} {size} {}", names[at]),
                }
            };
            let end = format!("{} {}", if row.is_equality { "=" } else { "<=" }, row.limit);
            wrapped(
                out,
                &format!(" {}:", row.name),
                terms.iter().map(term).chain([end]),
            )?;
        }

        let is_binary = |(column, _): &(&Column, &String)| column.integer && !relaxed;
        if !columns().all(|column| is_binary(&column)) {
            writeln!(out, "Bounds")?;
            for (_, name) in columns().filter(|column| !is_binary(column)) {
                writeln!(out, " 0 <= {name} <= 1")?;
            }
        }
        if !relaxed {
            // Not `bin`, which CBC takes for a variable before it silently solves the relaxation.
            writeln!(out, "Binaries")?;
            wrapped(
                out,
                "",
                columns().filter(is_binary).map(|(_, name)| name.clone()),
            )?;
        }
        writeln!(out, "End")
    }

    pub(super) fn write_mps(
        &self,
        out: &mut impl Write,
        names: &[String],
        relaxed: bool,
    ) -> io::Result<()> {
        let program = &self.program;
        let objective = self.objective_name();
        // Without the word FREE, CBC guesses at fixed columns line by line.
        writeln!(out, "NAME robcol FREE\nROWS\n N {objective}")?;
        let mut entries = vec![Vec::new(); names.len()];
        let mut limits = Vec::new();
        for row in &program.rows {
            let name = &row.name;
            writeln!(out, " {} {name}", if row.is_equality { 'E' } else { 'L' })?;
            for &(at, coefficient) in &row.terms {
                entries[at].push((name, coefficient));
            }
            if row.limit != 0 {
                limits.push((name, row.limit));
            }
        }

        writeln!(out, "COLUMNS")?;
        let mut among_integers = false;
        for ((column, name), entries) in program.columns.iter().zip(names).zip(entries) {
            if among_integers != (column.integer && !relaxed) {
                among_integers = !among_integers;
                let marker = if among_integers { "INTORG" } else { "INTEND" };
                writeln!(out, " MARKER 'MARKER' '{marker}'")?;
            }
            writeln!(out, " {name} {objective} {}", self.written(column.cost))?;
            for (row, coefficient) in entries {
                writeln!(out, " {name} {row} {coefficient}")?;
            }
        }
        if among_integers {
            writeln!(out, " MARKER 'MARKER' 'INTEND'")?;
        }

        writeln!(out, "RHS")?;
        for (row, limit) in limits {
            writeln!(out, " RHS {row} {limit}")?;
        }
        writeln!(out, "BOUNDS")?;
        for name in names {
            writeln!(out, " UP BOUND {name} 1")?;
        }
        writeln!(out, "ENDATA")
    }
}
