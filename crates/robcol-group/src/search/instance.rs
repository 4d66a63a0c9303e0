//! A problem as the solver's instance: a vertex for each person, and a color for each group.
//!
//! A wish is a negative penalty, which needs classes of equal size. Where the groups may differ, further
//! vertices, the *fillers*, take the places that people leave empty. They pay nothing, and form as many
//! cliques as a group may have empty places.

use robcol::{ClassSize, Coloring, Cost, Instance, InstanceBuilder, Rules};

use super::scale::Scale;
use crate::error::{Result, wrong};
use crate::problem::Problem;
use crate::read::MAX_PEOPLE;
use crate::rules::{Demand, Rule};

pub(super) struct Model<'a> {
    problem: &'a Problem,
    pub(super) instance: Instance,
    /// The fillers of each clique.
    fillers: Vec<Vec<usize>>,
}

impl<'a> Model<'a> {
    /// It has just these rules, and no penalties.
    pub(super) fn of_rules(problem: &'a Problem, rules: &[Rule]) -> Result<Self> {
        Self::new(problem, rules.iter().map(|rule| &rule.demand), false)
    }

    /// Its rigidity is the misses, less the number of wishes.
    pub(super) fn of_misses(problem: &'a Problem) -> Result<Self> {
        let ties = problem.preferences.ties(problem.people());
        let model = Self::with_priced_wishes(problem)?;
        Ok(model.with_penalties(|person, row| {
            for &(other, rise) in &ties[person] {
                row[other] += rise;
            }
        }))
    }

    /// Its rigidity is the diversity times the problem's sign, plus `miss_cost` times that of
    /// [`Model::of_misses`]. Without a cost, nothing may be missed.
    pub(super) fn of_distances(
        problem: &'a Problem,
        scale: Scale,
        miss_cost: Option<Cost>,
    ) -> Result<Self> {
        let model = match miss_cost {
            Some(_) => Self::with_priced_wishes(problem)?,
            None => Self::without_misses(problem)?,
        };

        let ties = problem.preferences.ties(problem.people());
        let sign = problem.sign();
        Ok(model.with_penalties(|person, row| {
            for (cost, distance) in row.iter_mut().zip(problem.distances.row(person)) {
                *cost = scale.cost(sign * distance);
            }
            for &(other, rise) in &ties[person] {
                row[other] += rise * miss_cost.unwrap_or(0);
            }
        }))
    }

    fn with_priced_wishes(problem: &'a Problem) -> Result<Self> {
        let needs_fillers = !problem.sizes.are_equal() && !problem.preferences.wishes.is_empty();
        Self::new(
            problem,
            problem.rules.iter().map(|rule| &rule.demand),
            needs_fillers,
        )
    }

    fn without_misses(problem: &'a Problem) -> Result<Self> {
        let preferences = &problem.preferences;
        let wished = preferences
            .wishes
            .iter()
            .map(|wish| Demand::Together(vec![wish.by, wish.with]));
        let avoided = preferences
            .partners
            .keys()
            .map(|&(u, v)| Demand::Apart(vec![u, v]));
        let further: Vec<_> = wished.chain(avoided).collect();

        let stated = problem.rules.iter().map(|rule| &rule.demand);
        Self::new(problem, stated.chain(&further), false)
    }

    fn new<'b>(
        problem: &'a Problem,
        demands: impl Iterator<Item = &'b Demand>,
        has_fillers: bool,
    ) -> Result<Self> {
        let sizes = problem.sizes;
        let mut rules = Rules::default();
        rules.class_size = ClassSize::Between(sizes.least, sizes.most);

        let mut vertices = problem.people();
        let mut fillers = Vec::new();
        if has_fillers {
            vertices = sizes.groups * sizes.most;
            if vertices > MAX_PEOPLE {
                return Err(wrong(format!(
                    "with wishes, the groups may have {MAX_PEOPLE} places in all, and these sizes give them \
                     {vertices}: narrow their range"
                )));
            }
            rules.class_size = ClassSize::Equal;
            fillers = vec![Vec::new(); sizes.most - sizes.least];
            for (filler, clique) in (problem.people()..vertices).zip((0..fillers.len()).cycle()) {
                fillers[clique].push(filler);
            }
        }

        let mut apart = fillers.clone();
        for demand in demands {
            match demand {
                Demand::Apart(people) => apart.push(people.clone()),
                Demand::Together(people) => rules.together.push(people.clone()),
                Demand::Within(person, groups) => {
                    drop(rules.allowed.insert(*person, groups.clone()))
                }
            }
        }

        let (graph, _) = InstanceBuilder::new(vertices)?.build(sizes.groups)?;
        Ok(Self {
            problem,
            instance: graph.with_apart(&apart)?.with_rules(rules)?,
            fillers,
        })
    }

    /// `fill` writes a person's penalties with the others into a row of zeros.
    fn with_penalties(self, fill: impl Fn(usize, &mut [Cost])) -> Self {
        let people = self.problem.people();
        let vertices = self.instance.vertex_count();
        let row = |vertex: usize| {
            let mut row = vec![0; vertices];
            if vertex < people {
                fill(vertex, &mut row[..people]);
            }
            row
        };
        Self {
            instance: Instance::of_rows(self.instance, row),
            ..self
        }
    }

    pub(super) fn labels(&self, coloring: &Coloring) -> Vec<usize> {
        coloring.colors()[..self.problem.people()].to_vec()
    }

    /// The grouping as a coloring, if it keeps the rules.
    pub(super) fn valid_coloring(&self, labels: &[usize]) -> Option<Coloring> {
        let mut colors = labels.to_vec();
        colors.resize(self.instance.vertex_count(), 0);

        // Each clique goes to the groups that are then smallest.
        let groups = self.problem.groups(labels);
        let mut sizes: Vec<_> = groups.iter().map(Vec::len).zip(0..).collect();
        for clique in &self.fillers {
            sizes.sort_unstable();
            for (&filler, (size, group)) in clique.iter().zip(&mut sizes) {
                colors[filler] = *group;
                *size += 1;
            }
        }

        let coloring = Coloring::numbered(colors);
        self.instance
            .rigidity(&coloring)
            .is_ok()
            .then_some(coloring)
    }
}
