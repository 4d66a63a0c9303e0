//! What every timetable must keep to, and the instance that says so to the solver.

use std::collections::BTreeMap;

use robcol::formats::PenaltyRule;
use robcol::{Capacity, ClassSize, Instance, InstanceBuilder, Rules};

use crate::error::Result;
use crate::penalties::{Penalties, Rigidity, decimal};
use crate::rules::{Demand, Rule};
use crate::term::{Term, seats_under};

/// Binding rules and clashes, without their origins.
#[derive(Clone)]
pub(crate) struct Requirements {
    /// Pairs of exams that cannot share a slot.
    pub(crate) apart: Vec<(usize, usize)>,
    pub(crate) together: Vec<Vec<usize>>,
    /// An exam that is not here may be in any slot.
    allowed: BTreeMap<usize, Vec<usize>>,
    pub(crate) sizes: Vec<u64>,
    /// One for each slot.
    pub(crate) seats: Vec<Option<u64>>,
    pub(crate) per_slot: Option<usize>,
}

/// What an instance is to minimize.
pub(crate) struct Costs<'a> {
    pub(crate) of_pairs: PairCosts<'a>,
    /// By exam and slot.
    pub(crate) of_slots: BTreeMap<(usize, usize), Rigidity>,
}

#[derive(Clone, Copy)]
pub(crate) enum PairCosts<'a> {
    Nothing,
    Exact(&'a Penalties<'a>),
    /// The products of the term's head counts.
    Products(&'a Term),
}

impl Costs<'_> {
    pub(crate) const NONE: Self = Self {
        of_pairs: PairCosts::Nothing,
        of_slots: BTreeMap::new(),
    };
}

impl Requirements {
    /// All of the term's.
    pub(crate) fn of(term: &Term, allows_clashes: bool) -> Self {
        Self::of_rules(term, &term.rules).with_clashes(&forbidden_clashes(term, allows_clashes))
    }

    /// Those of some rules, with no regard to students who sit two exams.
    pub(crate) fn of_rules<'a>(
        term: &Term,
        rules: impl IntoIterator<Item = &'a Rule> + Clone,
    ) -> Self {
        let mut all = Self {
            apart: Vec::new(),
            together: Vec::new(),
            allowed: BTreeMap::new(),
            sizes: term.exams.iter().map(|exam| exam.size).collect(),
            seats: seats_under(rules.clone(), term.slots.len()),
            per_slot: None,
        };
        for rule in rules {
            all.add(&rule.demand);
        }
        all
    }

    pub(crate) fn with_clashes(mut self, clashes: &[(usize, usize)]) -> Self {
        self.apart.extend(clashes);
        self
    }

    fn add(&mut self, demand: &Demand) {
        match demand {
            Demand::Fixed(exam, slots) | Demand::Allowed(exam, slots) => {
                self.slots_of(*exam).retain(|slot| slots.contains(slot));
            }
            Demand::Barred(exam, slots) | Demand::TooLong(exam, slots) => {
                self.slots_of(*exam).retain(|slot| !slots.contains(slot));
            }
            Demand::Together(exams) => self.together.push(exams.clone()),
            Demand::Apart(exams) | Demand::Speaker(_, exams) => {
                for (at, &v) in exams.iter().enumerate() {
                    self.apart.extend(exams[..at].iter().map(|&u| (u, v)));
                }
            }
            Demand::PerSlot(most) => {
                self.per_slot = Some(self.per_slot.map_or(*most, |known| known.min(*most)));
            }
            Demand::Seats(..) | Demand::Preferred(..) | Demand::Cost(..) => {}
        }
    }

    fn slots_of(&mut self, exam: usize) -> &mut Vec<usize> {
        let slot_count = self.seats.len();
        self.allowed
            .entry(exam)
            .or_insert_with(|| (0..slot_count).collect())
    }

    /// Whether each of the exams may be in the slot.
    pub(crate) fn allows(&self, exams: &[usize], slot: usize) -> bool {
        let mut lists = exams.iter().filter_map(|exam| self.allowed.get(exam));
        lists.all(|slots| slots.binary_search(&slot).is_ok())
    }

    /// Whether some exam is allowed no slot at all. An instance cannot say that.
    pub(crate) fn leave_an_exam_no_slot(&self) -> bool {
        self.allowed.values().any(Vec::is_empty)
    }

    /// The instance whose vertices are the exams, and whose colors are the slots.
    pub(crate) fn instance(&self, costs: &Costs) -> Result<Instance> {
        self.instance_from(
            InstanceBuilder::new(self.sizes.len())?,
            Rules::default(),
            costs,
        )
    }

    /// [`Requirements::instance`], with the term's names.
    pub(crate) fn named_instance(&self, term: &Term, costs: &Costs) -> Result<Instance> {
        let names = term.exams.iter().map(|exam| exam.name.clone());
        let mut builder = InstanceBuilder::with_names(names.collect())?;
        builder.name(&term.name);

        let mut rules = Rules::default();
        rules.color_names = term.slots.iter().map(|slot| slot.name.clone()).collect();
        self.instance_from(builder, rules, costs)
    }

    fn instance_from(
        &self,
        mut builder: InstanceBuilder,
        mut rules: Rules,
        costs: &Costs,
    ) -> Result<Instance> {
        for &(u, v) in &self.apart {
            builder.edge(u, v)?;
        }
        add_pair_costs(&mut builder, costs.of_pairs)?;
        let (instance, _warnings) = builder.build(self.seats.len())?;

        rules.allowed.clone_from(&self.allowed);
        rules.together.clone_from(&self.together);
        rules.class_size = self.per_slot.map_or(ClassSize::Any, ClassSize::AtMost);
        rules.color_costs = costs
            .of_slots
            .iter()
            .map(|(&at, &cost)| (at, decimal(cost)))
            .collect();
        rules.capacity = self.capacity();
        if rules.capacity != Capacity::Unlimited {
            rules.sizes.clone_from(&self.sizes);
        }
        Ok(instance.with_rules(rules)?)
    }

    /// Slots that are all alike are searched much faster.
    fn capacity(&self) -> Capacity {
        let first = self.seats[0];
        if self.seats.iter().all(|&seats| seats == first) {
            first.map_or(Capacity::Unlimited, Capacity::All)
        } else {
            Capacity::Each(self.seats.clone())
        }
    }
}

/// The pairs of exams that students keep apart.
pub(crate) fn forbidden_clashes(term: &Term, allows_clashes: bool) -> Vec<(usize, usize)> {
    if allows_clashes {
        return Vec::new();
    }
    term.overlaps.iter().map(|overlap| overlap.exams).collect()
}

fn add_pair_costs(builder: &mut InstanceBuilder, costs: PairCosts) -> Result<()> {
    let penalties = match costs {
        PairCosts::Nothing => return Ok(()),
        PairCosts::Exact(penalties) => penalties,
        PairCosts::Products(term) => {
            let head_counts: Vec<_> = term
                .exams
                .iter()
                .map(|exam| exam.head_count() as u32)
                .collect();
            return Ok(builder.product_penalty(&head_counts)?);
        }
    };

    let term = penalties.term;
    match penalties.rule {
        PenaltyRule::Product => add_pair_costs(builder, PairCosts::Products(term))?,
        PenaltyRule::Unit => builder.default_penalty(1.into()),
        PenaltyRule::Clashes => {
            for overlap in &term.overlaps {
                let (u, v) = overlap.exams;
                builder.penalty(u, v, overlap.students.into())?;
            }
        }
        PenaltyRule::Probability => {
            for v in 0..term.exams.len() {
                for u in (0..v).filter(|&u| term.shared(u, v) == 0) {
                    builder.penalty(u, v, decimal(penalties.of_pair(u, v)))?;
                }
            }
        }
        _ => {}
    }
    Ok(())
}
