//! Colorings, and their rigidity.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::{Capacity, Cost, Instance};

/// A color for each vertex. Colors count from 0 in order of first use, so two colorings that differ
/// only in the names of their colors are equal, unless they are [numbered](Coloring::numbered).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Coloring(Vec<usize>);

/// Why a coloring is not valid for an instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say it")]
pub enum ColoringError {
    #[error("the coloring has {found} vertices, but the instance has {expected}")]
    WrongSize { found: usize, expected: usize },
    #[error("the coloring uses {used} colors, but only {allowed} are allowed")]
    TooManyColors { used: usize, allowed: usize },
    #[error("{u} and {v} have the same color, but an edge joins them (edges like this: {count})")]
    Conflict { u: String, v: String, count: usize },
    #[error("{vertex} has color {color}, but is allowed only {allowed}")]
    NotAllowed {
        vertex: String,
        color: String,
        allowed: String,
    },
    #[error("{u} and {v} have different colors, but must be together")]
    Separated { u: String, v: String },
    #[error("{color} has a load of {load}, but its capacity is {capacity}")]
    OverCapacity {
        color: String,
        load: u64,
        capacity: u64,
    },
    #[error("{color} has {count} vertices, but a class may have only {most}")]
    TooLarge {
        color: String,
        count: usize,
        most: usize,
    },
    #[error("{color} has {count} vertices, but a class needs at least {least}")]
    TooSmall {
        color: String,
        count: usize,
        least: usize,
    },
    #[error("the coloring uses {used} colors, but the class size asks for all {colors}")]
    TooFewColors { used: usize, colors: usize },
}

impl Coloring {
    /// Takes one color for each vertex, in order. Any numbers will do.
    pub fn new(colors: impl IntoIterator<Item = usize>) -> Self {
        let mut renamed = HashMap::new();
        let rename = |color| {
            let next = renamed.len();
            *renamed.entry(color).or_insert(next)
        };
        Self(colors.into_iter().map(rename).collect())
    }

    /// Takes each vertex's color as its position among the instance's colors, from 0. That is
    /// needed where [rules tell colors apart](crate::Rules::tells_colors_apart). Some classes may
    /// be empty.
    pub fn numbered(colors: impl IntoIterator<Item = usize>) -> Self {
        Self(colors.into_iter().collect())
    }

    /// The color of each vertex.
    pub fn colors(&self) -> &[usize] {
        &self.0
    }

    /// The number of colors up to the last one used.
    pub fn class_count(&self) -> usize {
        self.0.iter().max().map_or(0, |last| last.saturating_add(1))
    }

    /// The vertices of each color.
    pub fn classes(&self) -> Vec<Vec<usize>> {
        let mut classes = vec![Vec::new(); self.class_count()];
        for (v, &color) in self.0.iter().enumerate() {
            classes[color].push(v);
        }
        classes
    }

    /// The coloring of `vertices` alone, to go with [`Instance::induced`].
    pub fn restricted(&self, vertices: &[usize]) -> Self {
        Self::new(vertices.iter().map(|&v| self.0[v]))
    }
}

impl Instance {
    /// [`Coloring::classes`], with one for each of the k colors if the rules tell them apart.
    pub fn classes(&self, coloring: &Coloring) -> Vec<Vec<usize>> {
        let mut classes = coloring.classes();
        if self.rules.tells_colors_apart() && classes.len() < self.colors() {
            classes.resize(self.colors(), Vec::new());
        }
        classes
    }

    /// The total penalty of the same-colored pairs, and any color costs, if the coloring is valid.
    /// Where the instance
    /// [is rounded](Instance::is_rounded), [`Instance::exact_rigidity`] can be higher.
    pub fn rigidity(&self, coloring: &Coloring) -> Result<Cost, ColoringError> {
        if let Some(error) = self.violations(coloring).next() {
            return Err(error);
        }

        let color_costs = self.rules.paid_color_costs(coloring);
        let for_colors: Cost = color_costs.map(|cost| self.unit.floor(cost)).sum();
        Ok(self.kernel.cost_of(coloring) + for_colors)
    }

    /// Everything that is wrong with the coloring: its number of colors, and then each broken edge
    /// and rule. One of the wrong size has only that wrong with it.
    pub fn violations<'a>(
        &'a self,
        coloring: &'a Coloring,
    ) -> impl Iterator<Item = ColoringError> + 'a {
        let colors = coloring.colors();
        let found = colors.len();
        let expected = self.vertex_count();
        let wrong_size =
            (found != expected).then_some(ColoringError::WrongSize { found, expected });

        let others = wrong_size.is_none().then(|| {
            let used = coloring.class_count();
            let allowed = self.colors();
            let too_many =
                (used > allowed).then_some(ColoringError::TooManyColors { used, allowed });
            too_many
                .into_iter()
                .chain(self.broken_edges(colors))
                .chain(self.barred_colors(colors))
                .chain(self.separated_pairs(colors))
                .chain(self.overfull_colors(colors))
                .chain(self.missized_colors(colors))
                .chain(self.unused_colors(colors))
        });
        wrong_size.into_iter().chain(others.into_iter().flatten())
    }

    fn broken_edges<'a>(&'a self, colors: &'a [usize]) -> impl Iterator<Item = ColoringError> + 'a {
        let broken = self.edges().filter(|&(u, v)| colors[u] == colors[v]);
        let count = broken.clone().count();
        broken
            .take(count)
            .map(move |(u, v)| ColoringError::Conflict {
                u: self.in_message(u),
                v: self.in_message(v),
                count,
            })
    }

    fn barred_colors<'a>(
        &'a self,
        colors: &'a [usize],
    ) -> impl Iterator<Item = ColoringError> + 'a {
        let barred = self
            .rules
            .allowed
            .iter()
            .filter(|(v, own)| !own.contains(&colors[**v]));
        barred.map(|(&v, own)| {
            let allowed: Vec<_> = own
                .iter()
                .map(|&color| self.color_in_message(color))
                .collect();
            ColoringError::NotAllowed {
                vertex: self.in_message(v),
                color: self.color_in_message(colors[v]),
                allowed: allowed.join(", "),
            }
        })
    }

    fn separated_pairs<'a>(
        &'a self,
        colors: &'a [usize],
    ) -> impl Iterator<Item = ColoringError> + 'a {
        let separated = self
            .rules
            .joined_pairs()
            .filter(|&[u, v]| colors[u] != colors[v]);
        separated.map(|[u, v]| ColoringError::Separated {
            u: self.in_message(u),
            v: self.in_message(v),
        })
    }

    /// In the order of their first vertices.
    fn overfull_colors<'a>(
        &'a self,
        colors: &'a [usize],
    ) -> impl Iterator<Item = ColoringError> + 'a {
        let has_capacity = self.rules.capacity != Capacity::Unlimited;
        let limited = if has_capacity { colors } else { &[] };
        let mut loads = BTreeMap::<usize, u64>::new();
        for (&color, size) in limited.iter().zip(&self.rules.sizes) {
            *loads.entry(color).or_default() += size;
        }

        limited.iter().enumerate().filter_map(move |(v, &color)| {
            let load = loads.remove(&color)?;
            let capacity = self
                .rules
                .capacity_of(color)
                .filter(|&capacity| load > capacity)?;
            Some(ColoringError::OverCapacity {
                color: self.class_in_message(v, color),
                load,
                capacity,
            })
        })
    }

    /// Those with too many vertices or too few, in the order of their first vertices.
    fn missized_colors<'a>(
        &'a self,
        colors: &'a [usize],
    ) -> impl Iterator<Item = ColoringError> + 'a {
        let (least, most) = self.class_sizes().into_inner();
        let is_limited = least > 1 || most < colors.len();
        let limited = if is_limited { colors } else { &[] };
        let mut counts = BTreeMap::<usize, usize>::new();
        for &color in limited {
            *counts.entry(color).or_default() += 1;
        }

        limited.iter().enumerate().filter_map(move |(v, &color)| {
            let count = counts.remove(&color)?;
            if (least..=most).contains(&count) {
                return None;
            }
            let color = self.class_in_message(v, color);
            Some(if count > most {
                ColoringError::TooLarge { color, count, most }
            } else {
                ColoringError::TooSmall {
                    color,
                    count,
                    least,
                }
            })
        })
    }

    fn unused_colors(&self, colors: &[usize]) -> Option<ColoringError> {
        if *self.class_sizes().start() == 0 {
            return None;
        }

        let used = BTreeSet::from_iter(colors).len();
        (used < self.colors()).then_some(ColoringError::TooFewColors {
            used,
            colors: self.colors(),
        })
    }

    /// Where colors are all alike, a coloring does not keep the numbers that it was given.
    fn class_in_message(&self, v: usize, color: usize) -> String {
        if self.rules.tells_colors_apart() {
            format!("color {}", self.color_in_message(color))
        } else {
            format!("the color of {}", self.in_message(v))
        }
    }

    fn color_in_message(&self, color: usize) -> String {
        match self.rules.color_names.get(color) {
            Some(name) => name.clone(),
            None => self.numbering.in_message(None, color),
        }
    }
}
