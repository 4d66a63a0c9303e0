//! What a grouping must keep to, and what it should.

use std::collections::BTreeMap;

/// Two people, the earlier first.
pub(crate) type Pair = (usize, usize);

pub(crate) fn pair(first: usize, second: usize) -> Pair {
    (first.min(second), first.max(second))
}

/// A rule that every grouping keeps.
#[derive(Clone)]
pub(crate) struct Rule {
    pub(crate) demand: Demand,
    /// The file and the line that state it.
    pub(crate) place: String,
}

#[derive(Clone)]
pub(crate) enum Demand {
    /// No two of them share a group.
    Apart(Vec<usize>),
    Together(Vec<usize>),
    /// The person is in one of these groups. Nobody has two such rules.
    Within(usize, Vec<usize>),
}

/// One person's wish to be with another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Wish {
    pub(crate) by: usize,
    pub(crate) with: usize,
}

/// What a grouping meets as far as it can. Each failure is one *miss*.
#[derive(Default)]
pub(crate) struct Preferences {
    /// In order, and each once.
    pub(crate) wishes: Vec<Wish>,
    /// How many earlier groups each pair has shared. Each of those is a miss if they share another.
    pub(crate) partners: BTreeMap<Pair, usize>,
}

impl Preferences {
    pub(crate) fn is_empty(&self) -> bool {
        self.wishes.is_empty() && self.partners.is_empty()
    }

    pub(crate) fn unmet_wishes(&self, labels: &[usize]) -> impl Iterator<Item = Wish> {
        let wishes = self.wishes.iter().copied();
        wishes.filter(|wish| labels[wish.by] != labels[wish.with])
    }

    pub(crate) fn repeats(&self, labels: &[usize]) -> impl Iterator<Item = (Pair, usize)> {
        let partners = self.partners.iter().map(|(&pair, &times)| (pair, times));
        partners.filter(|&((u, v), _)| labels[u] == labels[v])
    }

    pub(crate) fn misses(&self, labels: &[usize]) -> usize {
        let repeats: usize = self.repeats(labels).map(|(_, times)| times).sum();
        self.unmet_wishes(labels).count() + repeats
    }

    /// For each person, by how much the misses rise if they share a group with each of some others.
    /// With nobody together, every wish is missed.
    pub(crate) fn ties(&self, people: usize) -> Vec<Vec<(usize, i64)>> {
        let of_wishes = self.wishes.iter().map(|wish| ((wish.by, wish.with), -1));
        let of_partners = self
            .partners
            .iter()
            .map(|(&pair, &times)| (pair, times as i64));

        let mut ties = vec![Vec::new(); people];
        for ((u, v), rise) in of_wishes.chain(of_partners) {
            ties[u].push((v, rise));
            ties[v].push((u, rise));
        }
        ties
    }
}
