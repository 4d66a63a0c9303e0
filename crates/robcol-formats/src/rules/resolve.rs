//! Matching stated rules with an instance's vertices and colors, and adding them to its own rules.

use std::collections::{BTreeMap, BTreeSet};

use robcol_core::{Capacity, ClassSize, Decimal, Instance, MAX_DISTINCT_COLORS, Rules, RulesError};

use super::{StatedRules, Statement};
use crate::Reading;
use crate::error::{Result, invalid, quoted};
use crate::naming::{Naming, Palette};

/// The statements so far, by number.
struct Resolver<'a> {
    instance: &'a Instance,
    /// By the vertices' names, and by their ids in the file.
    namings: [Naming; 2],
    palette: Palette,
    sizes: BTreeMap<usize, u64>,
    /// `None` is for all other colors.
    capacities: BTreeMap<Option<usize>, u64>,
    allowed: BTreeMap<usize, BTreeSet<usize>>,
    fixed: BTreeSet<usize>,
    barred: BTreeMap<usize, BTreeSet<usize>>,
    together: Vec<Vec<usize>>,
    apart: Vec<Vec<usize>>,
    color_costs: BTreeMap<(usize, usize), Decimal>,
    class_size: Option<ClassSize>,
}

impl StatedRules {
    /// The instance with these rules added to its own, and warnings about any that they replace.
    /// With the `reading` of enrolments, a size that nothing gives is the exam's head count.
    pub fn add_to(
        &self,
        instance: Instance,
        reading: Option<&Reading>,
    ) -> Result<(Instance, Vec<String>)> {
        let n = instance.vertex_count();
        let mut rules = instance.rules().clone();
        let mut warnings = self.warnings.clone();
        if !self.color_names.is_empty() {
            if !rules.color_names.is_empty() && rules.color_names != self.color_names {
                return Err(invalid(
                    "the instance already has other names for its colors",
                ));
            }
            rules.color_names.clone_from(&self.color_names);
        }

        let ids = reading.map_or(&[][..], |reading| &reading.ids);
        let mut resolver = Resolver::new(&instance, ids, &rules.color_names);
        for (line, statement) in &self.statements {
            resolver
                .add(statement)
                .map_err(|error| error.on_line(*line))?;
        }

        let counts = reading
            .map(|reading| &reading.head_counts)
            .filter(|counts| counts.len() == n);
        let default_sizes = counts.map_or(vec![1; n], |counts| {
            counts.iter().map(|&count| count.into()).collect()
        });
        let apart = std::mem::take(&mut resolver.apart);
        let mut replaced = resolver.add_to(&mut rules, &default_sizes)?;
        if let Some(capacity) = self.capacity {
            let before = std::mem::replace(&mut rules.capacity, Capacity::All(capacity));
            if before != Capacity::Unlimited && before != rules.capacity {
                warnings.push(format!(
                    "the capacity {capacity} for all colors replaces those that were stated"
                ));
            }
        }
        if let Some(class_size) = self.class_size {
            let before = std::mem::replace(&mut rules.class_size, class_size);
            if before != ClassSize::Any && before != class_size {
                warnings.push("the option's class size replaces the one that was stated".into());
            }
        }
        if !rules.is_empty() && rules.sizes.is_empty() {
            rules.sizes = default_sizes;
        }

        replaced.dedup();
        warnings.extend(
            replaced
                .iter()
                .map(|what| format!("the rules replace {what} that the instance had")),
        );

        let was_rounded = instance.is_rounded();
        let ruled = instance
            .with_apart(&apart)?
            .with_rules(rules)
            .map_err(invalid)?;
        if !was_rounded {
            warnings.extend(ruled.rounding_warning());
        }
        Ok((ruled, warnings))
    }
}

impl<'a> Resolver<'a> {
    fn new(instance: &'a Instance, ids: &[String], color_names: &[String]) -> Self {
        let n = instance.vertex_count();
        let labels = (0..n).map(|v| instance.label(v).into());
        Self {
            instance,
            namings: [
                Naming::new(labels),
                Naming::new(ids.iter().take(n).cloned()),
            ],
            palette: Palette::new(color_names, instance.colors().max(color_names.len())),
            sizes: BTreeMap::new(),
            capacities: BTreeMap::new(),
            allowed: BTreeMap::new(),
            fixed: BTreeSet::new(),
            barred: BTreeMap::new(),
            together: Vec::new(),
            apart: Vec::new(),
            color_costs: BTreeMap::new(),
            class_size: None,
        }
    }

    fn vertex(&self, name: &str) -> Result<usize> {
        self.namings
            .iter()
            .find_map(|naming| naming.position(name))
            .ok_or_else(|| {
                let hint = match self.instance.names() {
                    Some(_) => self.namings[0].hint(name),
                    None => format!(", which are 1 to {}", self.instance.vertex_count()),
                };
                invalid(format!("{} is not among the vertices{hint}", quoted(name)))
            })
    }

    fn vertices(&self, names: &[String]) -> Result<Vec<usize>> {
        names.iter().map(|name| self.vertex(name)).collect()
    }

    fn colors(&self, names: &[String]) -> Result<Vec<usize>> {
        names.iter().map(|name| self.palette.color(name)).collect()
    }

    fn add(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Size(name, size) => self.set_size(name, *size),
            Statement::Capacity(name, capacity) => self.set_capacity(name.as_deref(), *capacity),
            Statement::Allowed(name, colors) => self.allow(name, colors, false),
            Statement::Fixed(name, color) => self.allow(name, std::slice::from_ref(color), true),
            Statement::Barred(name, colors) => self.bar(name, colors),
            Statement::Together(names) => self.keep_together(names),
            Statement::Apart(names) => self.keep_apart(names),
            Statement::Cost(name, color, cost) => self.set_cost(name, color, *cost),
            Statement::ClassSize(class_size) => self.set_class_size(*class_size),
        }
    }

    fn set_size(&mut self, name: &str, size: u64) -> Result<()> {
        let earlier = self.sizes.insert(self.vertex(name)?, size);
        twice(&format!("the size of {}", quoted(name)), earlier, size)
    }

    fn set_cost(&mut self, name: &str, color: &str, cost: Decimal) -> Result<()> {
        let placed = (self.vertex(name)?, self.palette.color(color)?);
        let earlier = self.color_costs.insert(placed, cost);
        let what = format!("the cost of {} for {}", quoted(color), quoted(name));
        twice(&what, earlier, cost)
    }

    fn set_class_size(&mut self, class_size: ClassSize) -> Result<()> {
        let earlier = self.class_size.replace(class_size);
        if earlier.is_some_and(|earlier| earlier != class_size) {
            return Err(invalid("there are two different class sizes"));
        }
        Ok(())
    }

    /// Without a name, it is the capacity of all colors.
    fn set_capacity(&mut self, name: Option<&str>, capacity: u64) -> Result<()> {
        let color = name.map(|name| self.palette.color(name)).transpose()?;
        let earlier = self.capacities.insert(color, capacity);
        let whose = name.map_or("all colors".into(), quoted);
        twice(&format!("the capacity of {whose}"), earlier, capacity)
    }

    fn keep_together(&mut self, names: &[String]) -> Result<()> {
        self.together.push(self.vertices(names)?);
        Ok(())
    }

    fn keep_apart(&mut self, names: &[String]) -> Result<()> {
        let vertices = self.vertices(names)?;
        let mut seen = BTreeSet::new();
        if let Some(at) = vertices.iter().position(|&v| !seen.insert(v)) {
            let name = quoted(&names[at]);
            return Err(invalid(format!("{name} cannot be apart from itself")));
        }

        self.apart.push(vertices);
        Ok(())
    }

    fn allow(&mut self, name: &str, colors: &[String], is_fixed: bool) -> Result<()> {
        let v = self.vertex(name)?;
        let colors = self.colors(colors)?;
        if colors.is_empty() {
            return Err(invalid(RulesError::NothingAllowed(quoted(name))));
        }
        if is_fixed {
            self.fixed.insert(v);
        }
        let allowed = self.allowed.entry(v).or_default();
        allowed.extend(colors);
        if self.fixed.contains(&v) && allowed.len() > 1 {
            return Err(invalid(format!(
                "{} is fixed to one color, and is given another too",
                quoted(name)
            )));
        }
        Ok(())
    }

    fn bar(&mut self, name: &str, colors: &[String]) -> Result<()> {
        let v = self.vertex(name)?;
        let colors = self.colors(colors)?;
        self.barred.entry(v).or_default().extend(colors);
        Ok(())
    }

    /// Returns the kinds of rule of which it has replaced some.
    fn add_to(self, rules: &mut Rules, default_sizes: &[u64]) -> Result<Vec<&'static str>> {
        let k = self.instance.colors();
        let mut replaced = Vec::new();
        let is_by_color = self.capacities.keys().any(Option::is_some) || !self.barred.is_empty();
        if is_by_color && k > MAX_DISTINCT_COLORS {
            return Err(invalid(RulesError::TooManyColors(k)));
        }

        if !self.sizes.is_empty() && rules.sizes.is_empty() {
            rules.sizes = default_sizes.to_vec();
        }
        for (v, size) in self.sizes {
            let before = std::mem::replace(&mut rules.sizes[v], size);
            if before != size && before != default_sizes[v] {
                replaced.push("sizes");
            }
        }

        let for_all = self.capacities.get(&None).copied();
        if !self.capacities.is_empty() {
            let new = |color| self.capacities.get(&Some(color)).copied().or(for_all);
            let colors = 0..k.min(MAX_DISTINCT_COLORS);
            if colors.clone().any(|color| {
                new(color)
                    .zip(rules.capacity_of(color))
                    .is_some_and(|(a, b)| a != b)
            }) {
                replaced.push("capacities");
            }
            rules.capacity = match for_all {
                Some(capacity) if self.capacities.len() == 1 => Capacity::All(capacity),
                _ => Capacity::Each(
                    colors
                        .map(|color| new(color).or(rules.capacity_of(color)))
                        .collect(),
                ),
            };
        }

        for (v, colors) in self.allowed {
            let colors = Vec::from_iter(colors);
            if rules
                .allowed
                .insert(v, colors.clone())
                .is_some_and(|before| before != colors)
            {
                replaced.push("allowed colors");
            }
        }
        for (v, barred) in self.barred {
            let allowed = rules.allowed.entry(v).or_insert_with(|| (0..k).collect());
            allowed.retain(|color| !barred.contains(color));
        }
        rules.together.extend(self.together);

        for (placed, cost) in self.color_costs {
            if rules
                .color_costs
                .insert(placed, cost)
                .is_some_and(|before| before != cost)
            {
                replaced.push("color costs");
            }
        }
        if let Some(class_size) = self.class_size {
            let before = std::mem::replace(&mut rules.class_size, class_size);
            if before != ClassSize::Any && before != class_size {
                replaced.push("the class size");
            }
        }
        Ok(replaced)
    }
}

/// Refuses a second value for one thing, unless it is the same.
fn twice<T: PartialEq + std::fmt::Display>(what: &str, earlier: Option<T>, now: T) -> Result<()> {
    match earlier {
        Some(earlier) if earlier != now => Err(invalid(format!(
            "{what} is given twice, as {earlier} and as {now}"
        ))),
        _ => Ok(()),
    }
}
