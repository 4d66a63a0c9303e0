//! The ways to vary a formulation: the order of the vertices, and rows to leave out.

use std::cmp::Reverse;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::{Instance, VertexSet};

use super::{Formulation, cliques, file_order};
use crate::ModelError;

/// The optional rows of `assignment-strong`. `representatives-strong` has all but the first.
const OPTIONAL_ROWS: [&str; 10] = [
    "symmetry",
    "clique",
    "class-sizes",
    "within",
    "class",
    "count",
    "large",
    "share",
    "mates",
    "third",
];

/// An order of the vertices.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// As in the instance.
    File,
    /// By falling degree.
    Degree,
    /// A large clique, and then the others by falling degree.
    Clique,
    /// Shuffled with this seed.
    Random(u64),
    /// These vertices, and then any others as in the instance.
    Listed(Vec<usize>),
}

/// How a model differs from its formulation's usual one. By default it does not.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variant {
    /// In place of the formulation's own order. Only those that [have one](Formulation::has_order)
    /// change with it.
    pub order: Option<Order>,
    /// Some of the formulation's [optional rows](Formulation::optional_rows), to leave out.
    pub without: Vec<String>,
}

impl Order {
    /// The order with this name, if there is one. Only `random` takes the seed.
    pub fn named(name: &str, seed: u64) -> Option<Self> {
        let all = [Self::File, Self::Degree, Self::Clique, Self::Random(seed)];
        all.into_iter().find(|order| order.name() == name)
    }

    /// Its name in options and in tables.
    pub fn name(&self) -> &'static str {
        match self {
            Self::File => "file",
            Self::Degree => "degree",
            Self::Clique => "clique",
            Self::Random(_) => "random",
            Self::Listed(_) => "listed",
        }
    }

    fn of(&self, instance: &Instance) -> Vec<usize> {
        let mut order = file_order(instance);
        match self {
            Self::File => {}
            Self::Degree => order.sort_by_key(|&v| Reverse(instance.neighbors(v).len())),
            Self::Clique => order = cliques::clique_first_order(instance),
            Self::Random(seed) => order.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(*seed)),
            Self::Listed(first) => {
                let listed = VertexSet::of(order.len(), first.iter().copied());
                order.retain(|&v| !listed.contains(v));
                order.splice(..0, first.iter().copied());
            }
        }
        order
    }
}

impl Formulation {
    /// The families of rows without which its model is still right, by their names in the manual.
    pub fn optional_rows(self) -> &'static [&'static str] {
        match self {
            Self::AssignmentStrong => &OPTIONAL_ROWS,
            Self::RepresentativesStrong => &OPTIONAL_ROWS[1..],
            Self::Assignment | Self::Representatives | Self::SetPartitioning => &[],
        }
    }

    /// Whether its model depends on the order of the vertices.
    pub fn has_order(self) -> bool {
        !matches!(self, Self::Assignment | Self::SetPartitioning)
    }
}

impl Variant {
    /// Whether it suits the formulation and the instance. Building a model checks that itself.
    pub fn check(&self, formulation: Formulation, instance: &Instance) -> Result<(), ModelError> {
        let optional = formulation.optional_rows();
        if let Some(rows) = self
            .without
            .iter()
            .find(|rows| !optional.contains(&rows.as_str()))
        {
            let choice = match optional {
                [] => "it needs all its rows, and only the strong models have optional ones".into(),
                _ => format!("its optional rows are {}", optional.join(", ")),
            };
            return Err(ModelError::Choice(format!(
                "{} cannot go without {rows:?}: {choice}",
                formulation.name()
            )));
        }

        let Some(Order::Listed(first)) = &self.order else {
            return Ok(());
        };
        let mut is_listed = vec![false; instance.vertex_count()];
        for &v in first {
            match is_listed.get_mut(v) {
                None => {
                    return Err(ModelError::Choice(format!(
                        "the order has vertex {v}, which the instance lacks"
                    )));
                }
                Some(true) => {
                    return Err(ModelError::Choice(format!(
                        "the order has {:?} twice",
                        instance.label(v)
                    )));
                }
                Some(own) => *own = true,
            }
        }
        Ok(())
    }

    /// The formulation's order of the vertices.
    pub(super) fn order_for(&self, formulation: Formulation, instance: &Instance) -> Vec<usize> {
        let is_strong = matches!(
            formulation,
            Formulation::AssignmentStrong | Formulation::RepresentativesStrong
        );
        match &self.order {
            Some(order) if formulation.has_order() => order.of(instance),
            _ if is_strong => Order::Clique.of(instance),
            _ => Order::File.of(instance),
        }
    }

    pub(super) fn keeps(&self, rows: &str) -> bool {
        !self.without.iter().any(|own| own == rows)
    }

    /// For the header of a file.
    pub(super) fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        match &self.order {
            Some(Order::Random(seed)) => remarks.push(format!("order: random, with seed {seed}")),
            Some(order) => remarks.push(format!("order: {}", order.name())),
            None => {}
        }
        if !self.without.is_empty() {
            remarks.push(format!("without: {}", self.without.join(", ")));
        }
        remarks
    }
}
