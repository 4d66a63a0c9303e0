//! The five formulations. `docs/formulations.md` has their mathematics; each row family there is
//! one function here.

mod assignment;
mod class_sizes;
mod cliques;
mod nearness;
mod representatives;
mod set_partitioning;
mod variant;

use std::collections::BTreeSet;

use good_lp::Expression;
use robcol_core::{Instance, Plain, Stop};

pub(crate) use self::assignment::color_count;
pub use self::nearness::Nearness;
pub use self::variant::{Order, Variant};
use crate::program::Program;
use crate::{Model, ModelError};

/// The most nonzeros of a model: building one this large takes about 1.5 GB.
const MAX_NONZEROS: u64 = 12_000_000;

/// A way to write the problem as an integer program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formulation {
    /// Yáñez and Ramírez's model, as published.
    Assignment,
    /// The assignment model with cliques, no color symmetry, and class sizes.
    AssignmentStrong,
    /// The asymmetric representatives model.
    Representatives,
    /// The representatives model with cliques, a better order, and class sizes.
    RepresentativesStrong,
    /// One variable for each stable set.
    SetPartitioning,
}

impl Formulation {
    /// Every formulation.
    pub const ALL: &[Self] = &[
        Self::Assignment,
        Self::AssignmentStrong,
        Self::Representatives,
        Self::RepresentativesStrong,
        Self::SetPartitioning,
    ];

    /// Its name on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Assignment => "assignment",
            Self::AssignmentStrong => "assignment-strong",
            Self::Representatives => "representatives",
            Self::RepresentativesStrong => "representatives-strong",
            Self::SetPartitioning => "set-partitioning",
        }
    }

    /// The size of the model, found without building it. Zero for set partitioning, whose size
    /// shows only as its sets are counted.
    fn estimated_nonzeros(self, instance: &Instance, order: &[usize]) -> u64 {
        match self {
            Self::Assignment => assignment::nonzeros(instance),
            Self::AssignmentStrong => {
                assignment::nonzeros(instance) + class_sizes::nonzeros(instance)
            }
            Self::Representatives => representatives::nonzeros(instance, order),
            Self::RepresentativesStrong => {
                representatives::nonzeros(instance, order) + class_sizes::nonzeros(instance)
            }
            Self::SetPartitioning => 0,
        }
    }

    /// The instance with a vertex for each color, where it has rules and the model has no colors of
    /// its own.
    fn anchored(self, instance: &Instance) -> Result<Option<Plain>, ModelError> {
        let has_colors = matches!(self, Self::Assignment | Self::AssignmentStrong);
        if has_colors || instance.rules().is_empty() {
            return Ok(None);
        }
        Ok(Some(Plain::unmerged(instance)?))
    }

    /// The model's nonzeros, counted or estimated without building it, unless they are too many.
    pub fn check_size(self, instance: &Instance) -> Result<u64, ModelError> {
        let anchored = self.anchored(instance)?;
        let modeled = anchored.as_ref().map_or(instance, |plain| &plain.instance);
        self.check_modeled(modeled, &Variant::default().order_for(self, modeled))
    }

    fn check_modeled(self, modeled: &Instance, order: &[usize]) -> Result<u64, ModelError> {
        match self.estimated_nonzeros(modeled, order) {
            nonzeros @ ..=MAX_NONZEROS => Ok(nonzeros),
            nonzeros => Err(ModelError::TooLarge {
                formulation: self.name(),
                nonzeros,
                limit: MAX_NONZEROS,
            }),
        }
    }

    /// Builds the model, unless it is too large or `stop` rises first.
    pub fn build<'a>(self, instance: &'a Instance, stop: &Stop) -> Result<Model<'a>, ModelError> {
        self.build_variant(instance, &Variant::default(), stop)
    }

    /// [`Formulation::build`], with another order of the vertices or without some rows.
    pub fn build_variant<'a>(
        self,
        instance: &'a Instance,
        variant: &Variant,
        stop: &Stop,
    ) -> Result<Model<'a>, ModelError> {
        instance.check_signs()?;
        variant.check(self, instance)?;
        let anchored = self.anchored(instance)?;
        let modeled = anchored.as_ref().map_or(instance, |plain| &plain.instance);
        let mut order = variant.order_for(self, modeled);
        self.check_modeled(modeled, &order)?;

        // Where there are anchors, they are the only representatives.
        let anchors = anchored.as_ref().map_or(0..0, Plain::anchors);
        order.sort_by_key(|v| !anchors.contains(v));

        let mut program = Program::new(stop);
        match self {
            Self::Assignment => assignment::published(modeled, &mut program),
            Self::AssignmentStrong => assignment::strong(modeled, &order, variant, &mut program),
            Self::Representatives => {
                representatives::published(modeled, &order, &anchors, &mut program)
            }
            Self::RepresentativesStrong => {
                representatives::strong(modeled, &order, &anchors, variant, &mut program)
            }
            Self::SetPartitioning => set_partitioning::all_sets(modeled, &anchors, &mut program),
        }?;
        Ok(Model {
            anchored,
            remarks: variant.remarks(),
            ..Model::new(instance, self, order, program)
        })
    }
}

impl<'a> Model<'a> {
    /// The set-partitioning model on just these sets. Each is in increasing order, and keeps the rules.
    #[doc(hidden)]
    pub fn of_sets(instance: &'a Instance, sets: &[Vec<usize>]) -> Result<Self, ModelError> {
        let formulation = Formulation::SetPartitioning;
        let anchored = formulation.anchored(instance)?;
        let modeled = anchored.as_ref().map_or(instance, |plain| &plain.instance);

        let mut program = Program::default();
        for set in sets {
            set_partitioning::add_set(modeled, set, &mut program);
        }
        set_partitioning::add_rows(modeled, &mut program)?;

        let order = file_order(modeled);
        Ok(Self {
            anchored,
            remarks: vec!["columns: only those that were generated".into()],
            is_restricted: true,
            ..Self::new(instance, formulation, order, program)
        })
    }
}

type Added = Result<(), ModelError>;

fn file_order(instance: &Instance) -> Vec<usize> {
    (0..instance.vertex_count()).collect()
}

/// The pairs that go together, each once: two rows cannot have one name.
fn joined_pairs(instance: &Instance) -> BTreeSet<[usize; 2]> {
    instance.rules().joined_pairs().collect()
}

/// Σ z(u, v) = the same-colored pairs of equal classes. Other rows only keep a z from being too low,
/// which is not enough where a penalty is negative.
fn pairs_are_counted(
    instance: &Instance,
    program: &mut Program,
    together: impl Fn(usize, usize) -> Expression,
) -> Added {
    if !instance.has_negative_penalties() {
        return Ok(());
    }

    let pairs: Expression = non_edges(instance).map(|(u, v)| together(u, v)).sum();
    program.row(
        "pairs",
        &[],
        pairs.eq(instance.pairs_in_equal_classes() as f64),
    )
}

/// The least and the most vertices in a class. A model has at most n colors, so where k is more, the
/// least is one that none of them can reach.
pub(crate) fn size_limits(instance: &Instance) -> (usize, usize) {
    let n = instance.vertex_count();
    let (least, most) = instance.class_sizes().into_inner();
    if least > 0 && (instance.colors() > n || least > n) {
        return (n + 1, most);
    }
    (least, most)
}

/// Σ classes ≤ k, or = k with a least size
fn colors_suffice(instance: &Instance, program: &mut Program, classes: Expression) -> Added {
    let k = instance.usable_colors() as f64;
    if size_limits(instance).0 > 0 {
        return program.row("colors", &[], classes.eq(k));
    }
    program.row("colors", &[], classes.leq(k))
}

/// The pairs that are not edges, smaller vertex first.
pub(crate) fn non_edges(instance: &Instance) -> impl Iterator<Item = (usize, usize)> + '_ {
    let n = instance.vertex_count();
    (0..n)
        .flat_map(move |u| (u + 1..n).map(move |v| (u, v)))
        .filter(|&(u, v)| !instance.is_edge(u, v))
}

#[cfg(test)]
mod tests {
    use robcol_core::Coloring;

    use super::*;

    /// Some valid colorings: greedy ones, from rotating first choices.
    fn colorings(instance: &Instance) -> impl Iterator<Item = Coloring> {
        let n = instance.vertex_count();
        let k = instance.usable_colors();
        (0..6).filter_map(move |shift| {
            let mut colors: Vec<usize> = Vec::new();
            for v in 0..n {
                let open = |&c: &usize| instance.neighbors(v).all(|u| colors.get(u) != Some(&c));
                colors.push((0..k).map(|c| (c + v * shift / 2) % k).find(open)?);
            }
            Some(Coloring::new(colors))
        })
    }

    #[test]
    fn a_valid_coloring_satisfies_every_row_at_its_rigidity_and_decodes_to_itself() {
        for instance in robcol_testing::small_instances(120, 11) {
            for formulation in Formulation::ALL {
                let model = formulation.build(&instance, &Stop::new()).unwrap();
                for coloring in colorings(&instance) {
                    let values = model.encode(&coloring);
                    assert!(
                        model.admits(&coloring),
                        "{} {formulation:?}",
                        instance.name()
                    );

                    let costs = model.program.columns.iter().zip(&values);
                    assert_eq!(
                        Ok(costs.map(|(c, &x)| c.cost * x as i64).sum()),
                        instance.rigidity(&coloring)
                    );
                    assert_eq!(model.decode(&values), Ok(coloring));
                }
            }
        }
    }

    #[test]
    fn the_published_models_have_the_size_that_is_announced() {
        for instance in robcol_testing::small_instances(40, 14) {
            for formulation in [Formulation::Assignment, Formulation::Representatives] {
                let size = formulation.build(&instance, &Stop::new()).unwrap().size();
                assert_eq!(
                    size.nonzeros as u64,
                    formulation.check_size(&instance).unwrap()
                );
            }
        }
    }
}
