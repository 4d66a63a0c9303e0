//! The assignment model with another objective: a weighted pair of vertices pays by how near its
//! two colors are. The rigidity becomes a row.
//!
//! z(u, v, l) says that the colors of u and v have the l-th of the values that nearness takes.

use std::collections::BTreeSet;

use good_lp::Expression;
use robcol_core::{Cost, Instance, Stop};

use super::assignment::{self, Assignment};
use super::{Added, MAX_NONZEROS, file_order};
use crate::program::Program;
use crate::{Formulation, Model, ModelError};
use crate::{Meaning, Objective};

/// The terms of the objective, and the limits under which it is minimized.
#[doc(hidden)]
pub struct Nearness<'a> {
    pub objective: Objective,
    /// Two vertices and their weight.
    pub pairs: &'a [(usize, usize, u64)],
    /// For each two colors, what a pair of weight 1 pays.
    pub of_colors: &'a [Vec<u64>],
    /// In the instance's unit.
    pub most_rigidity: Option<Cost>,
    /// For each vertex and color a charge, and the most that a coloring's may add up to.
    pub charges: &'a [Vec<u64>],
    pub most_charged: u64,
}

impl Nearness<'_> {
    /// Builds the model. The instance must tell its colors apart.
    pub fn model<'a>(&self, instance: &'a Instance, stop: &Stop) -> Result<Model<'a>, ModelError> {
        self.check_size(instance)?;

        let mut program = Program::new(stop);
        let mut model = Assignment::of_colors(instance, &mut program, |_, _| true);
        model.one_color_each(&mut program)?;
        model.cliques_differ(&mut program)?;
        model.rules_hold(&mut program)?;
        if self.most_rigidity.is_some() {
            model.add_pairs(&mut program)?;
            model.shared_colors_are_paid(&mut program)?;
        }

        self.rigidity_is_capped(&mut program)?;
        self.charges_are_capped(&model, &mut program)?;
        self.near_pairs_are_paid(&model, &mut program)?;
        Ok(Model {
            objective: Some(self.objective.clone()),
            ..Model::new(
                instance,
                Formulation::Assignment,
                file_order(instance),
                program,
            )
        })
    }

    fn check_size(&self, instance: &Instance) -> Added {
        // Each near color of a row comes with at most two more terms.
        let near = self.of_colors.iter().flatten().filter(|&&value| value > 0);
        let mut nonzeros = 3 * near.count() as u64 * self.pairs.len() as u64;
        if self.most_rigidity.is_some() {
            nonzeros += assignment::nonzeros(instance);
        }

        if nonzeros > MAX_NONZEROS {
            return Err(ModelError::TooLarge {
                formulation: Formulation::Assignment.name(),
                nonzeros,
                limit: MAX_NONZEROS,
            });
        }
        Ok(())
    }

    /// The costs so far, which are the rigidity's, leave the objective for a row.
    fn rigidity_is_capped(&self, program: &mut Program) -> Added {
        let mut rigidity = Expression::default();
        for column in &mut program.columns {
            rigidity.add_mul(std::mem::take(&mut column.cost) as f64, column.variable);
        }
        match self.most_rigidity {
            Some(most) => program.row("rigidity", &[], rigidity.leq(most as f64)),
            None => Ok(()),
        }
    }

    /// Σ charge(v, c)·x(v, c) ≤ the most
    fn charges_are_capped(&self, model: &Assignment, program: &mut Program) -> Added {
        if self.charges.iter().flatten().all(|&charge| charge == 0) {
            return Ok(());
        }

        let mut charged = Expression::default();
        for (v, charges) in self.charges.iter().enumerate() {
            for (c, &charge) in charges.iter().enumerate() {
                charged += charge as f64 * model.has_color(v, c);
            }
        }
        program.row("charges", &[], charged.leq(self.most_charged as f64))
    }

    /// x(u, c) + Σ x(v, d) − 1 ≤ z(u, v, l), over the colors d whose nearness to c is the l-th
    /// value
    fn near_pairs_are_paid(&self, model: &Assignment, program: &mut Program) -> Added {
        let mut values: BTreeSet<_> = self.of_colors.iter().flatten().copied().collect();
        values.remove(&0);

        for &(u, v, weight) in self.pairs {
            for (level, &value) in values.iter().rev().enumerate() {
                let z = program.binary(Meaning::Near(u, v, level), (weight * value) as Cost);
                for (c, row) in self.of_colors.iter().enumerate() {
                    if row.contains(&value) {
                        let colors = (0..row.len()).filter(|&d| row[d] == value);
                        let near: Expression = colors.map(|d| model.has_color(v, d)).sum();
                        let both = model.has_color(u, c) + near;
                        program.row("near", &[u, v, level, c], (both - z).leq(1))?;
                    }
                }
            }
        }
        Ok(())
    }
}
