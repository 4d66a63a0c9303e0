//! Improves a coloring by solving a few of its classes again, exactly. Where classes are small,
//! branch-and-price does dozens of them in milliseconds, and finds what annealing does not.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use robcol_core::{Coloring, Incumbent, Instance};
use robcol_model::ModelError;

use crate::Options;
use crate::branch_and_price::BranchAndPrice;

/// A call makes at least about this many attempts.
const ATTEMPTS: u64 = 8;

pub(crate) struct Neighborhoods {
    rng: Xoshiro256PlusPlus,
    /// The number of classes taken. It grows while attempts end within their effort.
    width: usize,
}

impl Neighborhoods {
    pub(crate) fn new(seed: u64) -> Self {
        Self { rng: Xoshiro256PlusPlus::seed_from_u64(seed), width: 12 }
    }

    pub(crate) fn improve(&mut self, incumbent: &Incumbent, effort: u64) -> Result<(), ModelError> {
        let (instance, mut spent) = (incumbent.instance(), 0);
        while let Some(coloring) =
            incumbent.coloring().filter(|_| spent < effort && !incumbent.is_done())
        {
            let width = self.width.min(instance.usable_colors() * 3 / 4).max(2);
            let classes = self.shuffled_classes(instance, &coloring);
            let vertices: Vec<_> = classes[..width.min(classes.len())].concat();
            if vertices.len() > crate::branch_and_price::MAX_VERTICES {
                break;
            }
            let part = instance.induced(&vertices).with_colors(width);
            let local = Incumbent::new(&part, incumbent.stop().clone(), 0.0);
            local.offer(coloring.restricted(&vertices));
            let mut search = BranchAndPrice::new(&local)?;
            search.advance(&local, effort / ATTEMPTS, &Options::default())?;
            spent += search.work
                + 20 * instance.vertex_count() as u64
                + 2 * vertices.len().pow(2) as u64;
            self.width = if search.work < effort / ATTEMPTS / 2 { width + 1 } else { width - 1 };
            let mut colors = coloring.colors().to_vec();
            for (&v, color) in
                vertices.iter().zip(local.coloring().iter().flat_map(Coloring::colors))
            {
                colors[v] = classes.len() + color;
            }
            incumbent.offer(Coloring::new(colors));
        }
        Ok(())
    }

    /// All k classes in a random order, in which dear classes tend to come first.
    fn shuffled_classes(&mut self, instance: &Instance, coloring: &Coloring) -> Vec<Vec<usize>> {
        let mut classes = coloring.classes();
        classes.resize(instance.usable_colors(), Vec::new());
        classes.shuffle(&mut self.rng);
        classes.sort_by_cached_key(|class| {
            std::cmp::Reverse(
                ((instance.class_cost(class) as f64 + 1.0).sqrt() * 1e3 * self.rng.random::<f64>())
                    as u64,
            )
        });
        classes
    }
}
