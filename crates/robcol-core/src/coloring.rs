//! Colorings, and their rigidity.

use std::collections::HashMap;

use crate::{Capacity, Cost, Instance};

/// A color for each vertex. Colors count from 0 in order of first use, so two colorings that
/// differ only in the names of their colors are equal, unless they are [numbered](Coloring::numbered).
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
    NotAllowed { vertex: String, color: String, allowed: String },
    #[error("{u} and {v} have different colors, but must be together")]
    Separated { u: String, v: String },
    #[error("{color} has a load of {load}, but its capacity is {capacity}")]
    OverCapacity { color: String, load: u64, capacity: u64 },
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

    /// Takes each vertex's color as its position among the instance's colors, from 0. That is needed
    /// where [rules tell colors apart](crate::Rules::tells_colors_apart). Some classes may be empty.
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
        if self.rules.tells_colors_apart() && classes.len() < self.colors {
            classes.resize(self.colors, Vec::new());
        }
        classes
    }

    /// The total penalty of the same-colored pairs, if the coloring is valid. Where the instance
    /// [is rounded](Instance::is_rounded), [`Instance::exact_rigidity`] can be higher.
    pub fn rigidity(&self, coloring: &Coloring) -> Result<Cost, ColoringError> {
        let colors = coloring.colors();
        let (found, expected) = (colors.len(), self.vertex_count());
        if found != expected {
            return Err(ColoringError::WrongSize { found, expected });
        }
        let (used, allowed) = (coloring.class_count(), self.colors);
        if used > allowed {
            return Err(ColoringError::TooManyColors { used, allowed });
        }
        let mut conflicts = self.edges().filter(|&(u, v)| colors[u] == colors[v]);
        if let Some((u, v)) = conflicts.next() {
            let [u, v] = [u, v].map(|end| self.in_message(end));
            return Err(ColoringError::Conflict { u, v, count: 1 + conflicts.count() });
        }
        self.check_rules(coloring)?;
        let mut class_weights = vec![0; used];
        let mut rigidity = 0;
        for (v, &color) in colors.iter().enumerate() {
            rigidity += self.factor * self.weights[v] * class_weights[color];
            class_weights[color] += self.weights[v];
            for (u, penalty) in self.listed(v).take_while(|&(u, _)| u < v) {
                if colors[u] == color {
                    rigidity += penalty - self.unlisted_penalty(u, v);
                }
            }
        }
        Ok(rigidity)
    }

    /// The first rule that the coloring breaks. It has a color for each vertex, and all are below k.
    fn check_rules(&self, coloring: &Coloring) -> Result<(), ColoringError> {
        let (rules, colors) = (&self.rules, coloring.colors());
        if let Some((&v, allowed)) =
            rules.allowed.iter().find(|(v, own)| !own.contains(&colors[**v]))
        {
            let allowed: Vec<_> =
                allowed.iter().map(|&color| self.color_in_message(color)).collect();
            return Err(ColoringError::NotAllowed {
                vertex: self.in_message(v),
                color: self.color_in_message(colors[v]),
                allowed: allowed.join(", "),
            });
        }
        if let Some([u, v]) = rules.joined_pairs().find(|&[u, v]| colors[u] != colors[v]) {
            return Err(ColoringError::Separated { u: self.in_message(u), v: self.in_message(v) });
        }
        if rules.capacity == Capacity::Unlimited {
            return Ok(());
        }
        let mut loads = vec![0; coloring.class_count()];
        for (&color, size) in colors.iter().zip(&rules.sizes) {
            loads[color] += size;
        }
        for (v, &color) in colors.iter().enumerate() {
            if let Some(capacity) = rules.capacity_of(color).filter(|&most| loads[color] > most) {
                // Where colors are all alike, a coloring does not keep the numbers that it was given.
                let color_name = match rules.tells_colors_apart() {
                    true => format!("color {}", self.color_in_message(color)),
                    false => format!("the color of {}", self.in_message(v)),
                };
                return Err(ColoringError::OverCapacity {
                    color: color_name,
                    load: loads[color],
                    capacity,
                });
            }
        }
        Ok(())
    }

    fn color_in_message(&self, color: usize) -> String {
        match self.rules.color_names.get(color) {
            Some(name) => name.clone(),
            None => self.numbering.in_message(None, color),
        }
    }
}
