//! Penalties with too many digits for one unit.
//!
//! Searches add whole numbers of 64 bits, so they get such penalties rounded down. A bound for
//! those holds for the true ones too. A rigidity does not, so the instance also keeps what it was
//! given, and everything that is reported comes from the `exact_` methods here.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::RangeInclusive;

use crate::unit_choice::choose_unit;
use crate::{
    Coloring, ColoringError, Cost, Decimal, Instance, InstanceBuilder, InstanceError, Rules,
    Status, Unit,
};

/// Any number of this many digits is a [`Cost`].
const COST_DIGITS: i32 = 18;
/// Every penalty and every rigidity is within these powers of ten, and so a cap must be.
pub const CAP_EXPONENTS: RangeInclusive<i32> = -300..=300;

/// The instance whose penalties are just the costs that are searched and certified:
/// [capped](Instance::capped) if there is a cap, and [rounded](Instance::rounded). Its bounds hold
/// for the given one.
pub fn with_whole_costs(
    instance: &Instance,
    cap_exponent: Option<i32>,
) -> Result<Instance, InstanceError> {
    Ok(match cap_exponent {
        Some(exponent) => instance.capped(exponent)?.rounded().into_owned(),
        None => instance.rounded().into_owned(),
    })
}

/// The penalties as they were given, in the same form as the instance's costs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Unrounded {
    listed: Vec<Vec<(u32, Decimal)>>,
    factor: Decimal,
    weights: Vec<Cost>,
}

impl Unrounded {
    /// `penalties` are sorted, with the smaller end of each pair first.
    pub(crate) fn new(
        penalties: impl Iterator<Item = ((u32, u32), Decimal)>,
        factor: Decimal,
        weights: &[Cost],
    ) -> Self {
        let listed = vec![Vec::new(); weights.len()];
        let mut all = Self {
            listed,
            factor,
            weights: weights.to_vec(),
        };
        for ((u, v), penalty) in penalties {
            if penalty != all.unlisted(u as usize, v as usize) {
                all.listed[u as usize].push((v, penalty));
                all.listed[v as usize].push((u, penalty));
            }
        }
        all
    }

    pub(crate) fn induced(&self, vertices: &[usize]) -> Self {
        let positions: HashMap<u32, u32> = vertices.iter().map(|&v| v as u32).zip(0..).collect();
        let row = |&v: &usize| {
            let kept = |(u, penalty): &(u32, Decimal)| Some((*positions.get(u)?, *penalty));
            let mut row: Vec<_> = self.listed[v].iter().filter_map(kept).collect();
            row.sort_unstable_by_key(|&(u, _)| u);
            row
        };

        Self {
            listed: vertices.iter().map(row).collect(),
            factor: self.factor,
            weights: vertices.iter().map(|&v| self.weights[v]).collect(),
        }
    }

    /// Each listed pair's penalty, once.
    fn pair_penalties(&self) -> impl Iterator<Item = Decimal> + Clone {
        self.listed.iter().zip(0..).flat_map(|(row, v)| {
            let earlier = row.iter().take_while(move |&&(u, _)| u < v);
            earlier.map(|&(_, penalty)| penalty)
        })
    }

    /// The lists of a kernel in this unit.
    fn listed_in(&self, unit: Unit) -> Vec<Vec<(u32, Cost)>> {
        let factor = unit.floor(self.factor);
        let whole_row = |(row, weight): (&Vec<(u32, Decimal)>, &Cost)| {
            let costs = row.iter().map(|&(u, penalty)| (u, unit.floor(penalty)));
            costs
                .filter(|&(u, cost)| cost != factor * weight * self.weights[u as usize])
                .collect()
        };
        self.listed
            .iter()
            .zip(&self.weights)
            .map(whole_row)
            .collect()
    }

    fn unlisted(&self, u: usize, v: usize) -> Decimal {
        self.factor
            .times((self.weights[u] * self.weights[v]).unsigned_abs())
    }

    fn rigidity(&self, coloring: &Coloring, rules: &Rules) -> Decimal {
        let colors = coloring.colors();
        let mut class_weights = vec![0; coloring.class_count()];
        let mut unlisted_products: Cost = 0;
        let mut terms: Vec<_> = rules.paid_color_costs(coloring).collect();

        // The products of all same-colored pairs, less those of the pairs that have a penalty of
        // their own.
        for (v, &color) in colors.iter().enumerate() {
            unlisted_products += self.weights[v] * class_weights[color];
            class_weights[color] += self.weights[v];
            for &(u, penalty) in self.listed[v]
                .iter()
                .take_while(|&&(u, _)| (u as usize) < v)
            {
                if colors[u as usize] == color {
                    unlisted_products -= self.weights[u as usize] * self.weights[v];
                    terms.push(penalty);
                }
            }
        }

        terms.push(self.factor.times(unlisted_products.unsigned_abs()));
        Decimal::sum(&terms)
    }

    /// The power of ten of the finest digit in any penalty or color cost.
    fn finest_exponent(&self, rules: &Rules) -> i32 {
        let positive = self
            .pair_penalties()
            .chain(rules.color_costs.values().copied())
            .chain([self.factor])
            .filter(|penalty| !penalty.is_zero());
        positive.map(Decimal::exponent).min().unwrap_or(0)
    }
}

impl Instance {
    /// Whether some penalty is no whole number of units, so that its [`Cost`] is rounded down.
    pub fn is_rounded(&self) -> bool {
        self.unrounded.is_some()
    }

    /// What a user should know, if it is rounded.
    pub fn rounding_warning(&self) -> Option<String> {
        self.is_rounded().then(|| {
            format!(
                "the penalties have too many digits to add exactly, so searches and models \
                 have them \
                 rounded down to multiples of 1e{}; a result has its true rigidity",
                self.unit.0
            )
        })
    }

    /// The problem that searches see: its penalties are just the costs.
    pub fn rounded(&self) -> Cow<'_, Self> {
        if !self.is_rounded() {
            return Cow::Borrowed(self);
        }
        Cow::Owned(self.with_costs(self.kernel.clone()))
    }

    /// Its rules, with their color costs rounded down to the unit.
    pub(crate) fn whole_rules(&self) -> Cow<'_, Rules> {
        let mut rules = Cow::Borrowed(&self.rules);
        if self.is_rounded() {
            for cost in rules.to_mut().color_costs.values_mut() {
                *cost = self.unit.decimal(self.unit.floor(*cost));
            }
        }
        rules
    }

    /// The same problem with its unit chosen anew, after a change to its edges or color costs.
    pub(crate) fn in_finest_unit(self) -> Self {
        let (factor, weights) = self.exact_product();
        let row = |v: usize| {
            let listed = self.exact_listed(v).into_iter();
            let kept = listed.filter(|&(u, _)| !self.is_edge(u, v));
            kept.map(|(u, penalty)| (u as u32, penalty)).collect()
        };
        let given = Unrounded {
            listed: (0..self.vertex_count()).map(row).collect(),
            factor,
            weights: weights.to_vec(),
        };

        let color_costs = self.rules.color_costs.values().copied();
        let listed = given.pair_penalties().chain(color_costs);
        let (unit, is_rounded) = choose_unit(listed, factor, weights);
        Self {
            kernel: self
                .kernel
                .with_penalties(given.listed_in(unit), unit.floor(factor)),
            unit,
            unrounded: is_rounded.then(|| Box::new(given)),
            ..self
        }
    }

    /// [`Instance::product`], with the factor as it was given.
    pub fn exact_product(&self) -> (Decimal, &[Cost]) {
        match &self.unrounded {
            Some(given) => (given.factor, &given.weights),
            None => {
                let (factor, weights) = self.product();
                (self.unit.decimal(factor), weights)
            }
        }
    }

    /// [`Instance::unlisted_penalty`], as it was given.
    pub fn exact_unlisted_penalty(&self, u: usize, v: usize) -> Decimal {
        match &self.unrounded {
            Some(given) => given.unlisted(u, v),
            None => self.unit.decimal(self.unlisted_penalty(u, v)),
        }
    }

    /// [`Instance::listed`], as they were given.
    pub fn exact_listed(&self, v: usize) -> Vec<(usize, Decimal)> {
        match &self.unrounded {
            Some(given) => given.listed[v]
                .iter()
                .map(|&(u, p)| (u as usize, p))
                .collect(),
            None => self
                .listed(v)
                .map(|(u, cost)| (u, self.unit.decimal(cost)))
                .collect(),
        }
    }

    /// [`Instance::penalty_row`], as it was given.
    pub fn exact_penalty_row(&self, v: usize) -> Vec<Decimal> {
        let mut row: Vec<_> = (0..self.vertex_count())
            .map(|u| self.exact_unlisted_penalty(u, v))
            .collect();
        for (u, penalty) in self.exact_listed(v) {
            row[u] = penalty;
        }
        for u in self.neighbors(v).chain([v]) {
            row[u] = Decimal::default();
        }
        row
    }

    /// [`Instance::penalized`], as they were given.
    pub fn exact_penalized(&self, v: usize) -> Vec<(usize, Decimal)> {
        let mut all = if self.exact_product().0.is_zero() {
            self.exact_listed(v)
        } else {
            self.exact_penalty_row(v).into_iter().enumerate().collect()
        };
        all.retain(|(_, penalty)| !penalty.is_zero());
        all
    }

    /// The rigidity under the penalties as they were given, to 19 digits, if the coloring is valid.
    pub fn exact_rigidity(&self, coloring: &Coloring) -> Result<Decimal, ColoringError> {
        let cost = self.rigidity(coloring)?;
        Ok(match &self.unrounded {
            Some(given) => given.rigidity(coloring, &self.rules),
            None => self.unit.decimal(cost),
        })
    }

    /// [`Status::of`] an exact rigidity and bound, counted in the finest digit of any penalty.
    pub fn status(&self, rigidity: Decimal, bound: Decimal) -> Status {
        let mut unit = self.unit;
        if let Some(given) = &self.unrounded {
            unit = Unit(given.finest_exponent(&self.rules));
            if !rigidity.is_zero() {
                unit.0 = unit
                    .0
                    .max(rigidity.magnitude().saturating_sub(COST_DIGITS - 1));
            }
        }
        Status::of(unit.floor(rigidity), unit.floor(bound))
    }

    /// The same problem with each listed or default penalty, and each color cost, cut to at most
    /// 10^`exponent`, in the finest unit that then fits. Its bounds hold for this one. If some
    /// coloring costs less than the cap, both have the same optimum.
    pub fn capped(&self, exponent: i32) -> Result<Self, InstanceError> {
        let cap = Decimal::new(1, exponent);
        let mut builder = InstanceBuilder::new(self.vertex_count())?;

        let (factor, weights) = self.exact_product();
        if weights.iter().all(|&weight| weight == 1) {
            builder.default_penalty(factor.min(cap));
        } else if factor == 1.into() {
            let weights: Result<Vec<u32>, _> = weights.iter().map(|&w| w.try_into()).collect();
            builder.product_penalty(&weights.map_err(|_| InstanceError::BadWeights)?)?;
        } else {
            return Err(InstanceError::BadWeights);
        }

        for v in 0..self.vertex_count() {
            for u in self.neighbors(v).take_while(|&u| u < v) {
                builder.edge(u, v)?;
            }
            for (u, penalty) in self.exact_listed(v).into_iter().take_while(|&(u, _)| u < v) {
                builder.penalty(u, v, penalty.min(cap))?;
            }
        }

        let mut rules = self.rules.clone();
        for cost in rules.color_costs.values_mut() {
            *cost = cap.min(*cost);
        }

        let (capped, _) = builder.build(self.colors())?;
        let named = Self {
            name: self.name.clone(),
            names: self.names.clone(),
            ..capped
        };
        Ok(named.with_checked_rules(rules))
    }
}
