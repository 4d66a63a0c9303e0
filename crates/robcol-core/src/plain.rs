//! The plain form of an instance with rules, as an instance of its own. Models are built on it.
//! Searches take the same form as a [`Mapping`], whose module says how it is made.

use std::ops::Range;

use crate::search::Mapping;
use crate::{Capacity, ClassSize, Coloring, Cost, Instance, Rules, RulesError};

/// An instance with rules, as one that has at most a [`crate::ClassLimit`] and a class size.
///
/// Vertices that go together become one. Where colors differ, k further vertices, the *anchors*,
/// form a clique, so that each stands for one color.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plain {
    /// Its vertices are the groups, and then the anchors in the order of their colors. Its
    /// penalties are [rounded](Instance::rounded).
    pub instance: Instance,
    /// The given instance's vertices that each of the first vertices stands for.
    pub groups: Vec<Vec<usize>>,
    /// The penalties within the groups, which every coloring pays.
    pub paid: Cost,
    /// An edge within a group. If there is one, the given instance has no coloring.
    pub clash: Option<(usize, usize)>,
    mapping: Mapping,
}

impl Plain {
    /// The plain form of an instance. Under both a capacity and a class size it is
    /// [unmerged](Plain::unmerged), since a class size cannot count a vertex as several.
    pub fn new(given: &Instance) -> Result<Self, RulesError> {
        let mapping = Mapping::of_rules(given)?;
        let has_both_limits = mapping.kernel().class_limits().count() > 1;
        if has_both_limits {
            return Self::unmerged(given);
        }
        Ok(Self::of_mapping(given, mapping))
    }

    /// The form in which every vertex keeps its number, and `together` stays a rule.
    pub fn unmerged(given: &Instance) -> Result<Self, RulesError> {
        let groups = (0..given.vertex_count()).map(|v| vec![v]).collect();
        let mut plain = Self::of_mapping(given, Mapping::of_rules_on_groups(given, groups)?);
        plain
            .instance
            .rules
            .together
            .clone_from(&given.rules.together);
        Ok(plain)
    }

    fn of_mapping(given: &Instance, mapping: Mapping) -> Self {
        let mut rules = Rules::default();
        let mut limits = mapping.kernel().class_limits();
        if let Some(limit) = limits.next() {
            rules.sizes = limit.sizes.to_vec();
            rules.capacity = Capacity::All(limit.capacity);
        }
        if let Some(limit) = limits.next() {
            let anchors_in_a_class = usize::from(!mapping.anchors().is_empty());
            rules.class_size = ClassSize::AtMost(limit.capacity as usize + anchors_in_a_class);
        }
        drop(limits);

        Self {
            instance: given.derived(mapping.kernel().without_limits(), rules),
            groups: mapping.groups()[..mapping.anchors().start].to_vec(),
            paid: mapping.paid(),
            clash: mapping.clash(given),
            mapping,
        }
    }

    /// The vertices that stand for the colors, in their order. There are none if all colors are
    /// alike.
    pub fn anchors(&self) -> Range<usize> {
        self.mapping.anchors()
    }

    /// A valid coloring of the given instance, as one of the plain instance.
    pub fn lowered(&self, coloring: &Coloring) -> Coloring {
        self.mapping.down(coloring)
    }

    /// A coloring of the plain instance, as one of the given instance. It is valid if that was.
    pub fn lifted(&self, coloring: &Coloring) -> Coloring {
        self.mapping.up(coloring)
    }
}
