//! What a coloring must obey besides the edges: capacities, a class size, allowed colors, and
//! groups that share a color. And what vertices pay for their colors.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashSet};

use crate::{ClassSize, Coloring, Cost, Decimal, Instance};

/// The greatest size of a vertex. Sums of sizes are then exact even as floats, which models use.
pub const MAX_SIZE: u64 = 1_000_000_000;

/// The most colors that rules may tell apart.
pub const MAX_DISTINCT_COLORS: usize = 2_000;

/// The rules of an instance. Start from the default, which has none, and give them to
/// [`Instance::with_rules`]. Vertices and colors are numbered from 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rules {
    /// A name for each color, or none at all.
    pub color_names: Vec<String>,
    /// A size for each vertex, or none at all: then each is 1.
    pub sizes: Vec<u64>,
    /// What the sizes in a class may add up to.
    pub capacity: Capacity,
    /// The colors that a vertex may have. One that is not listed may have any.
    pub allowed: BTreeMap<usize, Vec<usize>>,
    /// Each list shares one color, and pays the penalties within it.
    pub together: Vec<Vec<usize>>,
    /// What a vertex pays for a color, by `(vertex, color)`. It is part of the rigidity.
    pub color_costs: BTreeMap<(usize, usize), Decimal>,
    /// How many vertices a class may have, whatever their sizes.
    pub class_size: ClassSize,
}

/// The most that a class's *load*, the sum of its vertices' sizes, may be.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Capacity {
    /// No limit.
    #[default]
    Unlimited,
    /// One limit for all colors.
    All(u64),
    /// A limit, or none, for each color in turn. Colors past the end have none.
    Each(Vec<Option<u64>>),
}

/// One capacity for all colors, with the sizes that count against it. Searches meet only rules of
/// this form: see [`crate::Plain`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ClassLimit<'a> {
    /// One for each vertex.
    pub sizes: &'a [u64],
    /// The greatest load of a class.
    pub capacity: u64,
}

impl ClassLimit<'_> {
    /// The sum of the vertices' sizes.
    pub fn load(self, vertices: &[usize]) -> u64 {
        vertices.iter().map(|&v| self.sizes[v]).sum()
    }

    /// Whether each vertex would fit in a class of its own.
    pub fn holds_each(self) -> bool {
        self.sizes.iter().all(|&size| size <= self.capacity)
    }
}

/// Why rules do not suit an instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages say it")]
pub enum RulesError {
    #[error("there are names for {names} colors, so k cannot be {colors}")]
    NameCount { names: usize, colors: usize },
    #[error("two colors are called {0:?}")]
    RepeatedName(String),
    #[error("a color's name is empty")]
    EmptyName,
    #[error("there are {sizes} sizes, for {vertices} vertices")]
    SizeCount { sizes: usize, vertices: usize },
    #[error("the size of {vertex} is {size}, but the limit is {MAX_SIZE}")]
    SizeTooLarge { vertex: String, size: u64 },
    #[error("a rule names a vertex beyond the {0} that there are")]
    VertexOutOfRange(usize),
    #[error("a rule names a color beyond the {0} that there are")]
    ColorOutOfRange(usize),
    #[error("{0} is allowed no color at all")]
    NothingAllowed(String),
    #[error("the rules tell {0} colors apart, but the limit is {MAX_DISTINCT_COLORS}")]
    TooManyColors(usize),
    #[error("the rules bar vertices from colors {0} times, which is more than the limit on edges")]
    TooManyBars(usize),
    #[error("the most vertices in a class must be at least 1")]
    NoClassSize,
    #[error("the least class size is {least}, which is above the most, {most}")]
    LeastAboveMost { least: usize, most: usize },
    #[error("penalties cannot be negative, unless the class size makes all classes equal")]
    NegativePenalty,
    #[error("costs for colors cannot be negative")]
    NegativeColorCost,
}

impl Rules {
    /// Whether there are none, not even names or sizes.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether it matters which color a class has. Colorings must then keep their numbers, as
    /// [`crate::Coloring::numbered`] does, and k is part of the rules.
    pub fn tells_colors_apart(&self) -> bool {
        !self.color_names.is_empty()
            || !self.allowed.is_empty()
            || !self.color_costs.is_empty()
            || matches!(self.capacity, Capacity::Each(_))
    }

    /// Whether loads are worth showing.
    pub fn has_loads(&self) -> bool {
        !self.sizes.is_empty()
    }

    /// What files call the color: its name, or its number from 1.
    pub fn color_label(&self, color: usize) -> Cow<'_, str> {
        match self.color_names.get(color) {
            Some(name) => Cow::Borrowed(name),
            None => Cow::Owned((color + 1).to_string()),
        }
    }

    /// The vertex's size.
    pub fn size(&self, v: usize) -> u64 {
        self.sizes.get(v).copied().unwrap_or(1)
    }

    /// The sum of the vertices' sizes.
    pub fn load(&self, vertices: &[usize]) -> u64 {
        vertices.iter().map(|&v| self.size(v)).sum()
    }

    /// The color's capacity, if it has one.
    pub fn capacity_of(&self, color: usize) -> Option<u64> {
        match &self.capacity {
            Capacity::Unlimited => None,
            Capacity::All(capacity) => Some(*capacity),
            Capacity::Each(capacities) => *capacities.get(color)?,
        }
    }

    /// Whether the vertex may have the color.
    pub fn allows(&self, v: usize, color: usize) -> bool {
        self.allowed
            .get(&v)
            .is_none_or(|colors| colors.contains(&color))
    }

    /// What the coloring pays for its vertices' colors: the part of its rigidity that is not from
    /// pairs.
    pub fn color_cost_of(&self, coloring: &Coloring) -> Decimal {
        Decimal::sum(&Vec::from_iter(self.paid_color_costs(coloring)))
    }

    pub(crate) fn paid_color_costs(&self, coloring: &Coloring) -> impl Iterator<Item = Decimal> {
        let colors = coloring.colors().iter().copied().enumerate();
        colors.filter_map(|placed| self.color_costs.get(&placed).copied())
    }

    /// Each vertex of a list in `together`, with the next one.
    pub fn joined_pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        self.together
            .iter()
            .flat_map(|list| list.array_windows())
            .copied()
    }

    /// The rules for an instance whose vertices are these disjoint groups. Other vertices are gone.
    pub(crate) fn for_groups<'a>(&self, groups: impl Iterator<Item = &'a [usize]>) -> Self {
        let mut rules = Self {
            color_names: self.color_names.clone(),
            capacity: self.capacity.clone(),
            class_size: self.class_size,
            ..Self::default()
        };
        if self.is_empty() {
            return rules;
        }

        // A group has the load and the costs of its members, and the colors that all of them may
        // have.
        let mut group_of = BTreeMap::new();
        for (group, members) in groups.enumerate() {
            if self.has_loads() {
                rules.sizes.push(self.load(members));
            }
            for colors in members.iter().filter_map(|v| self.allowed.get(v)) {
                let common = rules.allowed.entry(group).or_insert_with(|| colors.clone());
                common.retain(|color| colors.contains(color));
            }
            for &v in members {
                for (&(_, color), &cost) in self.color_costs.range((v, 0)..(v + 1, 0)) {
                    let total = rules.color_costs.entry((group, color)).or_default();
                    *total = total.plus(cost);
                }
            }
            if !self.together.is_empty() {
                group_of.extend(members.iter().map(|&v| (v, group)));
            }
        }

        for list in &self.together {
            rules.together.push(
                list.iter()
                    .filter_map(|v| group_of.get(v).copied())
                    .collect(),
            );
        }
        rules.tidy_lists();
        rules
    }

    /// Sorts the lists, and drops repeats and groups of one.
    fn tidy_lists(&mut self) {
        for list in self.allowed.values_mut().chain(&mut self.together) {
            list.sort_unstable();
            list.dedup();
        }
        self.together.retain(|list| list.len() > 1);
    }
}

impl Instance {
    /// Its rules.
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// What `v` pays for the color, rounded down to the unit.
    pub fn color_cost(&self, v: usize, color: usize) -> Cost {
        let cost = self.rules.color_costs.get(&(v, color));
        cost.map_or(0, |&cost| self.unit.floor(cost))
    }

    /// Its capacity, if there is one for all colors.
    #[inline]
    pub fn class_limit(&self) -> Option<ClassLimit<'_>> {
        match self.rules.capacity {
            Capacity::All(capacity) => Some(ClassLimit {
                sizes: &self.rules.sizes,
                capacity,
            }),
            _ => None,
        }
    }

    /// The same problem with these rules in place of its own.
    ///
    /// ```
    /// use robcol_core::{Capacity, Coloring, InstanceBuilder, Rules};
    ///
    /// let (instance, _warnings) = InstanceBuilder::new(3)?.build(2)?;
    /// let mut rules = Rules::default();
    /// rules.color_names = vec!["Monday".into(), "Tuesday".into()];
    /// rules.sizes = vec![120, 80, 50];
    /// rules.capacity = Capacity::All(150);
    /// rules.allowed.insert(0, vec![1]);
    /// let instance = instance.with_rules(rules)?;
    /// assert!(instance.rigidity(&Coloring::numbered([1, 0, 0])).is_ok());
    /// assert!(instance.rigidity(&Coloring::numbered([0, 1, 1])).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_rules(self, mut rules: Rules) -> Result<Self, RulesError> {
        self.check_colors_of(&rules)?;
        self.check_vertices_of(&rules)?;

        // One form for each meaning, so that an instance equals itself when read back from a file.
        rules.class_size = rules.class_size.checked()?;
        rules.tidy_lists();
        rules.color_costs.retain(|_, cost| !cost.is_zero());

        if let Capacity::Each(capacities) = &mut rules.capacity {
            while capacities.pop_if(|last| last.is_none()).is_some() {}
            if capacities.is_empty() {
                rules.capacity = Capacity::Unlimited;
            }
        }
        if rules.capacity != Capacity::Unlimited {
            rules.sizes.resize(self.vertex_count(), 1);
        } else if rules.sizes.iter().all(|&size| size == 1) {
            rules.sizes.clear();
        }

        Ok(self.with_checked_rules(rules))
    }

    /// The same problem without its rules.
    pub fn without_rules(self) -> Self {
        self.with_checked_rules(Rules::default())
    }

    pub(crate) fn with_checked_rules(self, rules: Rules) -> Self {
        let has_same_costs = rules.color_costs == self.rules.color_costs;
        let ruled = Self { rules, ..self };
        if has_same_costs {
            ruled
        } else {
            ruled.in_finest_unit()
        }
    }

    fn check_colors_of(&self, rules: &Rules) -> Result<(), RulesError> {
        let names = rules.color_names.len();
        let colors = self.colors();
        if names > 0 && names != colors {
            return Err(RulesError::NameCount { names, colors });
        }
        if rules.tells_colors_apart() && colors > MAX_DISTINCT_COLORS {
            return Err(RulesError::TooManyColors(colors));
        }

        let mut seen = HashSet::new();
        if let Some(name) = rules
            .color_names
            .iter()
            .find(|name| !seen.insert(name.as_str()))
        {
            return Err(RulesError::RepeatedName(name.clone()));
        }
        if seen.contains("") {
            return Err(RulesError::EmptyName);
        }

        if rules.color_costs.values().any(|cost| cost.is_negative()) {
            return Err(RulesError::NegativeColorCost);
        }

        let has_too_many = matches!(&rules.capacity, Capacity::Each(all) if all.len() > colors);
        let paid_for = rules.color_costs.keys().map(|(_, color)| color);
        let mut named = rules.allowed.values().flatten().chain(paid_for);
        if has_too_many || named.any(|&color| color >= colors) {
            return Err(RulesError::ColorOutOfRange(colors));
        }
        Ok(())
    }

    fn check_vertices_of(&self, rules: &Rules) -> Result<(), RulesError> {
        let sizes = rules.sizes.len();
        let vertices = self.vertex_count();
        if sizes > 0 && sizes != vertices {
            return Err(RulesError::SizeCount { sizes, vertices });
        }
        if rules
            .allowed
            .keys()
            .chain(rules.together.iter().flatten())
            .chain(rules.color_costs.keys().map(|(v, _)| v))
            .any(|&v| v >= vertices)
        {
            return Err(RulesError::VertexOutOfRange(vertices));
        }

        if let Some(v) = rules.sizes.iter().position(|&size| size > MAX_SIZE) {
            return Err(RulesError::SizeTooLarge {
                vertex: self.in_message(v),
                size: rules.sizes[v],
            });
        }
        match rules.allowed.iter().find(|(_, colors)| colors.is_empty()) {
            Some((&v, _)) => Err(RulesError::NothingAllowed(self.in_message(v))),
            None => Ok(()),
        }
    }
}
