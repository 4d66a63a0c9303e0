//! Regions, each with a list of its neighbors, as map tools write them. A border is an edge.

use foldhash::HashSet;

use super::draft::Draft;
use super::reading::Context;
use super::relations::{Relation, Relations};
use crate::error::{Result, quoted};

#[derive(Default)]
pub(super) struct Neighborhood<'a> {
    pub(super) regions: Vec<(&'a str, Vec<&'a str>)>,
}

impl<'a> Neighborhood<'a> {
    /// Each region with each of its neighbors.
    fn entries(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.regions
            .iter()
            .flat_map(|(region, all)| all.iter().map(|&other| (*region, other)))
    }

    /// The number of entries in all lists.
    pub(super) fn borders(&self) -> usize {
        self.entries().count()
    }

    /// The number of entries that the neighbor's own list does not return.
    pub(super) fn one_sided(&self) -> usize {
        let listed: HashSet<_> = self.entries().collect();
        self.entries()
            .filter(|&(region, other)| !listed.contains(&(other, region)))
            .count()
    }

    pub(super) fn into_draft(self, context: &mut Context) -> Result<Draft> {
        let mut relations = Relations::new(context);
        for &(region, _) in &self.regions {
            relations.names.number(region)?;
        }
        let regions = relations.names.len();
        for (region, other) in self.entries() {
            relations.add([region.into(), other.into()], Relation::Edge, 0)?;
        }

        context.count("regions", regions);
        let unlisted = relations.names.len() - regions;
        if unlisted > 0 {
            context.warn(format!(
                "some neighbors have no list of their own, such as {}; they are added as \
                 vertices ({unlisted})",
                quoted(relations.names.name(regions))
            ));
        }
        relations.into_graph(context)
    }
}
