//! All that has been read.

use crate::columns::Column;
use crate::distances::Distances;
use crate::rules::{Preferences, Rule};
use crate::sizes::Sizes;

/// People, and what their groups are to be like.
pub struct Problem {
    /// That of its file.
    pub(crate) name: String,
    /// One for each person. All differ.
    pub(crate) names: Vec<String>,
    /// The user's table. Distances have one of just the names.
    pub(crate) columns: Vec<Column>,
    pub(crate) distances: Distances,
    /// The distances were given, and do not come from traits.
    pub(crate) has_given_distances: bool,
    /// The least diversity is wanted, and not the most.
    pub(crate) alike: bool,
    pub(crate) sizes: Sizes,
    /// One for each group, or none: then they are numbered from 1.
    pub(crate) group_names: Vec<String>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) preferences: Preferences,
    pub(crate) warnings: Vec<String>,
}

impl Problem {
    /// What was guessed or left out in reading it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn people(&self) -> usize {
        self.names.len()
    }

    /// The diversity times this is to be least.
    pub(crate) fn sign(&self) -> f64 {
        if self.alike { 1.0 } else { -1.0 }
    }

    /// The members of each group, given each person's.
    pub(crate) fn groups(&self, labels: &[usize]) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); self.sizes.groups];
        for (person, &group) in labels.iter().enumerate() {
            groups[group].push(person);
        }
        groups
    }

    pub(crate) fn diversity(&self, labels: &[usize]) -> f64 {
        let groups = self.groups(labels);
        groups
            .iter()
            .map(|members| self.distances.within(members))
            .sum()
    }
}
