//! Writing a model: the formats, the size of its costs, and its header.

use std::io::{self, Write};

use robcol_core::{Cost, Decimal, Plain};

use super::whole_costs::WholeCosts;
use super::{opb, qubo, wcnf, wcsp};
use crate::program::Column;
use crate::{Model, ModelError};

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
    /// Weighted MaxSAT, as the MaxSAT Evaluations have had it since 2022.
    Wcnf,
    /// Pseudo-Boolean, as the competitions have it.
    Opb,
    /// toulbar2's weighted constraints, with one variable for each vertex. It is for the assignment model.
    Wcsp,
    /// The assignment model as a QUBO, as qbsolv has it.
    Qubo,
}

impl ModelFormat {
    /// Each format's extension.
    pub const EXTENSIONS: &[(&str, Self)] = &[
        ("lp", Self::Lp),
        ("mps", Self::Mps),
        ("wcnf", Self::Wcnf),
        ("opb", Self::Opb),
        ("wcsp", Self::Wcsp),
        ("qubo", Self::Qubo),
    ];

    /// Whether it is LP or MPS. Only those can hold a relaxation, and have costs in the user's units.
    pub fn is_linear(self) -> bool {
        matches!(self, Self::Lp | Self::Mps)
    }
}

/// A user's text as printable ASCII on one short line, so that it stays a comment.
fn commented(text: &str) -> String {
    text.chars()
        .flat_map(char::escape_default)
        .take(COMMENT_WIDTH)
        .collect()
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

    pub(super) fn objective_name(&self) -> &'static str {
        self.objective
            .as_ref()
            .map_or("rigidity", |objective| objective.name)
    }

    /// Writes the model, or its LP relaxation, with the objective in the user's units unless it is
    /// [scaled](Model::scaled). The same model always gives the same bytes. A format that
    /// [does not suit](Model::whole_unit) it is `InvalidInput`.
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
        let invalid = |error: ModelError| io::Error::new(io::ErrorKind::InvalidInput, error);
        if relaxed && !format.is_linear() {
            return Err(invalid(ModelError::Choice(
                "only LP and MPS can hold a relaxation".into(),
            )));
        }

        let names = || Vec::from_iter(self.program.columns.iter().map(Column::name));
        let costs = || WholeCosts::new(self).map_err(invalid);
        match format {
            ModelFormat::Lp => {
                self.write_header(out, '\\', relaxed)?;
                self.write_lp(&mut out, &names(), relaxed)
            }
            ModelFormat::Mps => {
                self.write_header(out, '*', relaxed)?;
                self.write_mps(&mut out, &names(), relaxed)
            }
            ModelFormat::Wcnf => wcnf::write(out, self, &costs()?),
            ModelFormat::Opb => opb::write(out, self, &costs()?),
            ModelFormat::Wcsp => wcsp::write(out, self, &wcsp::costs(self).map_err(invalid)?),
            ModelFormat::Qubo => qubo::write(out, self, &qubo::Qubo::new(self).map_err(invalid)?),
        }
    }

    /// For a format whose costs are whole numbers, what 1 stands for. If that is above the instance's unit,
    /// the costs are rounded down. The error says why the format cannot hold the model.
    pub fn whole_unit(&self, format: ModelFormat) -> Result<Option<Decimal>, ModelError> {
        let costs = match format {
            ModelFormat::Lp | ModelFormat::Mps => return Ok(None),
            ModelFormat::Wcnf | ModelFormat::Opb => WholeCosts::new(self)?,
            ModelFormat::Wcsp => wcsp::costs(self)?,
            ModelFormat::Qubo => qubo::costs(self)?,
        };
        Ok(Some(costs.unit))
    }

    pub(super) fn write_header(
        &self,
        out: &mut dyn Write,
        mark: char,
        relaxed: bool,
    ) -> io::Result<()> {
        let instance = self.instance();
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
        for remark in &self.remarks {
            writeln!(out, "{mark} {remark}")?;
        }
        if self.own_rows > 0 {
            writeln!(
                out,
                "{mark} rows of the user's own, which may cut off colorings: {}",
                self.own_rows
            )?;
        }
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
}
