//! CPLEX LP and free MPS, in the spelling that every reader knows.
//!
//! The LP objective names every variable, even at a cost of 0. So it is never empty, and readers
//! number the columns as MPS does, which solution files without names depend on.

use std::io::{self, Write};

use robcol_core::{Cost, Decimal, Plain};

use crate::Model;
use crate::model::Column;

/// Some readers stop at 255 characters; a line is broken once it passes this.
const LINE_WIDTH: usize = 90;
/// The most characters of a user's name that a comment shows.
const COMMENT_WIDTH: usize = 60;
/// Solvers take objective values that differ by less than 10 to about this power for equal.
const TOLERANCE_MAGNITUDE: i32 = -5;
/// Scaling takes no cost past 10 to this power, where solvers lose precision instead.
const GREATEST_MAGNITUDE: i32 = 8;

/// A format for models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelFormat {
    /// CPLEX LP.
    Lp,
    /// Free MPS.
    Mps,
}

/// A user's text as printable ASCII on one short line, so that it stays a comment.
fn commented(text: &str) -> String {
    text.chars()
        .flat_map(char::escape_default)
        .take(COMMENT_WIDTH)
        .collect()
}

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
    /// The same model, whose files have the objective multiplied by a power of ten: the one that
    /// lifts its least cost to 1, as far as its greatest cost allows.
    pub fn scaled(mut self) -> Self {
        if let Some((least, greatest)) = self.cost_range() {
            self.scale = (-least.magnitude())
                .min(GREATEST_MAGNITUDE - greatest.magnitude())
                .max(0);
        }
        self
    }

    /// In files, the objective is the rigidity times 10 to this power.
    pub fn scale(&self) -> i32 {
        self.scale
    }

    /// The least positive cost as it is written, if it is under the usual tolerances of solvers.
    /// They may then call a worse coloring optimal.
    pub fn cost_under_tolerances(&self) -> Option<Decimal> {
        let least = self.cost_range()?.0.shifted(self.scale);
        (least.magnitude() < TOLERANCE_MAGNITUDE).then_some(least)
    }

    /// The least and the greatest size of a cost that is not 0, in the user's units.
    fn cost_range(&self) -> Option<(Decimal, Decimal)> {
        let costs = self
            .program
            .columns
            .iter()
            .map(|column| column.cost.abs())
            .filter(|&cost| cost > 0);
        let unit = self.instance.unit();
        Some((
            unit.decimal(costs.clone().min()?),
            unit.decimal(costs.max()?),
        ))
    }

    pub(super) fn written(&self, cost: Cost) -> Decimal {
        match &self.objective {
            Some(objective) => Decimal::new(cost.unsigned_abs(), objective.exponent),
            None => self.instance.unit().decimal(cost).shifted(self.scale),
        }
    }

    fn objective_name(&self) -> &'static str {
        self.objective
            .as_ref()
            .map_or("rigidity", |objective| objective.name)
    }

    /// Writes the model, or its LP relaxation, with the objective in the user's units unless it is
    /// [scaled](Model::scaled). The same model always gives the same bytes.
    pub fn write(&self, mut out: impl Write, format: ModelFormat, relaxed: bool) -> io::Result<()> {
        self.write_as(&mut out, format, relaxed)
    }

    /// It is not generic, so that it is compiled and optimized here, and not in each caller.
    fn write_as(
        &self,
        mut out: &mut dyn Write,
        format: ModelFormat,
        relaxed: bool,
    ) -> io::Result<()> {
        let names: Vec<_> = self.program.columns.iter().map(Column::name).collect();
        match format {
            ModelFormat::Lp => {
                self.write_header(&mut out, '\\', relaxed)?;
                self.write_lp(&mut out, &names, relaxed)
            }
            ModelFormat::Mps => {
                self.write_header(&mut out, '*', relaxed)?;
                self.write_mps(&mut out, &names, relaxed)
            }
        }
    }

    fn write_header(&self, out: &mut impl Write, mark: char, relaxed: bool) -> io::Result<()> {
        let instance = self.instance;
        writeln!(out, "{mark} Robust coloring model written by robcol")?;
        writeln!(out, "{mark} instance: \"{}\"", commented(instance.name()))?;
        writeln!(
            out,
            "{mark} vertices: {}, k: {}",
            instance.vertex_count(),
            instance.colors()
        )?;
        let kind = if relaxed { " (LP relaxation)" } else { "" };
        writeln!(out, "{mark} formulation: {}{kind}", self.formulation.name())?;
        if let Some(objective) = &self.objective {
            writeln!(out, "{mark} objective: {}", objective.meaning)?;
        }
        if self.scale != 0 {
            writeln!(out, "{mark} objective: the rigidity times 1e{}", self.scale)?;
        }

        for (name, number) in instance.names().unwrap_or_default().iter().zip(1..) {
            writeln!(out, "{mark} vertex {number}: \"{}\"", commented(name))?;
        }
        for (name, number) in instance.rules().color_names.iter().zip(1..) {
            writeln!(out, "{mark} color {number}: \"{}\"", commented(name))?;
        }
        for (anchor, number) in self.anchored.iter().flat_map(Plain::anchors).zip(1..) {
            writeln!(
                out,
                "{mark} vertex {} stands for color {number}",
                anchor + 1
            )?;
        }
        Ok(())
    }

    fn write_lp(&self, out: &mut impl Write, names: &[String], relaxed: bool) -> io::Result<()> {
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
            let (mut terms, limit) = program.terms(row);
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
            let end = format!("{} {limit}", if row.is_equality() { "=" } else { "<=" });
            wrapped(
                out,
                &format!(" {}:", row.name().unwrap_or_default()),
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

    fn write_mps(&self, out: &mut impl Write, names: &[String], relaxed: bool) -> io::Result<()> {
        let program = &self.program;
        let objective = self.objective_name();
        // Without the word FREE, CBC guesses at fixed columns line by line.
        writeln!(out, "NAME robcol FREE\nROWS\n N {objective}")?;
        let mut entries = vec![Vec::new(); names.len()];
        let mut limits = Vec::new();
        for row in &program.rows {
            let name = row.name().unwrap_or_default();
            writeln!(out, " {} {name}", if row.is_equality() { 'E' } else { 'L' })?;
            let (terms, limit) = program.terms(row);
            for (at, coefficient) in terms {
                entries[at].push((name, coefficient));
            }
            if limit != 0 {
                limits.push((name, limit));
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
