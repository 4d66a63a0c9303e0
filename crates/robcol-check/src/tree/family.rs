//! The stable sets that can be classes at a node: at first all that obey its decisions, which are
//! searched, and from the first `fix` or `list` on a list.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use robcol_core::{Cost, Decision};

use super::groups::{Found, Groups, Wanted};
use super::lanes::Lanes;
use super::{Tree, cliques, dolls, peeling};
use crate::exact::{Exact, exact};
use crate::limits::{Reserved, Run};
use crate::verdict::{Verdict, ensure, refusal};

/// Stands for the least reduced cost of a family that has no set.
const ABOVE_ALL: i128 = 1 << 100;

/// The duals of one step, on the tree's scale.
pub(super) struct Duals<'a> {
    pub(super) tree: &'a Tree<'a>,
    pub(super) step: usize,
    pub(super) values: Vec<i128>,
}

pub(super) enum Family<'a> {
    Open,
    Listed {
        store: Arc<Store<'a>>,
        members: Vec<usize>,
        _memory: Reserved<'a>,
    },
}

/// The sets that one search listed. The nodes below it hold indices.
pub(super) struct Store<'a> {
    vertices: Vec<u16>,
    /// Each set's range in `vertices`, and its cost.
    sets: Vec<(usize, usize, Cost)>,
    memory: Reserved<'a>,
}

impl Store<'_> {
    fn add(&mut self, vertices: impl Iterator<Item = u16> + Clone, cost: Cost) -> Verdict {
        // A vector that grows can be half empty.
        let bytes = exact(vertices.clone().count()) * 2i64 + size_of::<(usize, usize, Cost)>();
        self.memory.grow(bytes * 2i64)?;
        let start = self.vertices.len();
        self.vertices.extend(vertices);
        self.sets.push((start, self.vertices.len(), cost));
        Ok(())
    }

    fn vertices(&self, set: usize) -> impl Iterator<Item = usize> {
        let (start, end, _) = self.sets[set];
        self.vertices[start..end].iter().map(|&v| v.into())
    }

    fn reduced_cost(&self, set: usize, duals: &Duals) -> Verdict<i128> {
        let earned = Exact::sum(self.vertices(set).map(|v| duals.values[v].into()));
        (duals.tree.scale * self.sets[set].2 - earned).get()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Duals<'a> {
    fn groups(&self) -> Verdict<Groups<'a>> {
        let Tree {
            kernel,
            scale,
            outline,
            run,
            ..
        } = self.tree;
        Groups::new(
            kernel,
            &outline.decisions(self.step),
            &self.values,
            *scale,
            run,
        )
    }

    /// Searches by peeling if there is a least size. Otherwise it uses the tree's table or weights, where
    /// it has one and that suits these duals.
    fn search(&self, groups: &Groups, wanted: Wanted, found: Found) -> Verdict {
        let run = self.tree.run;
        if groups.least > 0 {
            return peeling::search(groups, wanted.most, found, run);
        }
        if let Some(table) = &self.tree.table
            && let Some(search) = dolls::TableSearch::at_node(table, groups, wanted)?
        {
            return search.through(groups, wanted, found, run);
        }
        if let Some(weights) = &self.tree.weights
            && let Some(search) = weights.at_node(groups, wanted)?
        {
            return search.through(wanted, found, run);
        }
        match Lanes::new(groups, wanted)? {
            Some(lanes) => lanes.search(wanted, found, run),
            None => cliques::search(groups, wanted, found, run),
        }
    }
}

impl<'a> Family<'a> {
    fn listed(store: &Arc<Store<'a>>, mut members: Vec<usize>, run: &'a Run) -> Verdict<Self> {
        members.shrink_to_fit();
        let _memory = run.reserve(exact(members.len()) * size_of::<usize>())?;
        Ok(Self::Listed {
            store: store.clone(),
            members,
            _memory,
        })
    }

    /// The sets that obey one more decision. An open family reads its decisions from the outline.
    pub(super) fn obeying(&self, decision: Decision, run: &'a Run) -> Verdict<Self> {
        run.poll()?;
        let Self::Listed { store, members, .. } = self else {
            return Ok(Self::Open);
        };

        // A set breaks the decision if it has this many of the two vertices.
        let banned = if decision.together { 1 } else { 2 };
        let obeys = |&set: &usize| {
            store
                .vertices(set)
                .filter(|&w| w == decision.u || w == decision.v)
                .count()
                != banned
        };
        Self::listed(store, members.iter().copied().filter(obeys).collect(), run)
    }

    /// Calls `visit` with the vertices and the reduced cost of each set, once they are listed.
    pub(super) fn each_listed(
        &self,
        duals: &Duals,
        mut visit: impl FnMut(&[u16], i128) -> Verdict,
    ) -> Verdict {
        let Self::Listed { store, members, .. } = self else {
            return Err(refusal("its sets are not listed"));
        };
        for &set in members {
            let (start, end, _) = store.sets[set];
            visit(&store.vertices[start..end], store.reduced_cost(set, duals)?)?;
        }
        Ok(())
    }

    /// The least reduced cost. Without a least size, the empty set counts with its 0.
    pub(super) fn least(&self, duals: &Duals) -> Verdict<i128> {
        let has_least = duals.tree.kernel.least_size() > 0;
        let ceiling = if has_least { ABOVE_ALL } else { 0 };
        if let Self::Listed { store, members, .. } = self {
            let lower = |least: i128, &set| Ok(store.reduced_cost(set, duals)?.min(least));
            return members.iter().try_fold(ceiling, lower);
        }

        let least = Mutex::new(ceiling);
        let found = |_: &[usize], cost: i128| {
            let mut least = lock(&least);
            *least = cost.min(*least);
            (exact(*least) - 1i64).get()
        };
        if has_least {
            peeling::search(&duals.groups()?, ceiling, &found, duals.tree.run)?;
        } else {
            cliques::search(&duals.groups()?, Wanted::any(-1), &found, duals.tree.run)?;
        }
        Ok(*lock(&least))
    }

    /// Whether some set has a reduced cost of at most `most`, which is negative unless there
    /// is a least size. If so, the whole check is called off.
    pub(super) fn has_set_up_to(&self, most: i128, duals: &Duals) -> Verdict<bool> {
        if matches!(self, Self::Listed { .. }) {
            return Ok(self.least(duals)? <= most);
        }

        let exists = AtomicBool::new(false);
        let found = |_: &[usize], _| {
            exists.store(true, Relaxed);
            Err(refusal("a set refutes it"))
        };
        let verdict = duals.search(&duals.groups()?, Wanted::any(most), &found);
        if exists.into_inner() {
            Ok(true)
        } else {
            verdict.map(|()| false)
        }
    }

    /// The sets with a reduced cost up to `most`. Refuses if there is one below `least`.
    pub(super) fn between(&self, least: i128, most: i128, duals: &Duals<'a>) -> Verdict<Self> {
        let run = duals.tree.run;
        let is_kept = |cost: i128| {
            ensure(cost >= least, || {
                "a set is below its least reduced cost".into()
            })?;
            Verdict::Ok(cost <= most)
        };

        if let Self::Listed { store, members, .. } = self {
            let mut kept = Vec::new();
            for &set in members {
                if is_kept(store.reduced_cost(set, duals)?)? {
                    kept.push(set);
                }
            }
            return Self::listed(store, kept, run);
        }

        let groups = duals.groups()?;
        let memory = run.reserve(exact(0i64))?;
        let store = Mutex::new(Store {
            vertices: Vec::new(),
            sets: Vec::new(),
            memory,
        });
        let reach = most.max(least);
        let found = |set: &[usize], reduced: i128| {
            if is_kept(reduced)? {
                let vertices = set
                    .iter()
                    .flat_map(|&group| &groups.members[group])
                    .copied();
                let earned = Exact::sum(vertices.clone().map(|v| duals.values[v].into()));
                let cost = (earned + reduced).floor_div(duals.tree.scale).get()?;
                let cost = cost
                    .try_into()
                    .map_err(|_| refusal("its numbers overflow"))?;
                lock(&store).add(vertices.map(|v| v as u16), cost)?;
            }
            Ok(reach)
        };

        duals.search(&groups, Wanted::every(reach), &found)?;
        let store = Arc::new(store.into_inner().unwrap_or_else(PoisonError::into_inner));
        Self::listed(&store, (0..store.sets.len()).collect(), run)
    }
}
