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
    /// [unmerged](Plain::unmerged), since a class size cannot count a vertex as several. So it is with a
    /// least class size, and with negative penalties.
    pub fn new(given: &Instance) -> Result<Self, RulesError> {
        if needs_own_class_size(given) {
            return Self::unmerged(given);
        }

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
        let mapping = Mapping::of_rules_on_groups(given, &given.kernel, groups)?;
        let mut plain = Self::of_mapping(given, mapping);
        plain
            .instance
            .rules
            .together
            .clone_from(&given.rules.together);
        Ok(plain)
    }

    fn of_mapping(given: &Instance, mapping: Mapping) -> Self {
        let mut rules = Rules::default();
        let kernel = mapping.kernel();
        let anchors_in_a_class = usize::from(!mapping.anchors().is_empty());

        // A most alone is a capacity, if there is no other.
        let mut capacity = kernel.capacity_limit();
        if needs_own_class_size(given) {
            let (least, most) = given.class_sizes().into_inner();
            let least = least.min(given.vertex_count() + 1);
            let most = most.min(given.vertex_count()).max(least);
            rules.class_size =
                ClassSize::Between(least + anchors_in_a_class, most + anchors_in_a_class)
                    .checked()
                    .unwrap_or_default();
        } else if capacity.is_none() {
            capacity = kernel.class_size_limit();
        } else if let Some(limit) = kernel.class_size_limit() {
            rules.class_size = ClassSize::AtMost(limit.capacity as usize + anchors_in_a_class);
        }
        if let Some(limit) = capacity {
            rules.sizes = limit.sizes.to_vec();
            rules.capacity = Capacity::All(limit.capacity);
        }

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

fn needs_own_class_size(given: &Instance) -> bool {
    given.rules.class_size.has_least() || given.has_negative_penalties()
}
