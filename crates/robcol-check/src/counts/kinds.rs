//! Kinds of vertices. Those of one kind take the same room in a class, and have the same edge or
//! penalty with every other vertex.

use robcol_core::Cost;
use robcol_core::search::{Kernel, Load};

use crate::exact::Exact;
use crate::limits::Run;
use crate::verdict::{Verdict, ensure};

/// A search recurses once for each kind, and keeps a row of prices each time.
const MAX_KINDS: usize = 1_000;

pub(super) struct Kinds {
    /// The number of vertices of each.
    pub(super) sizes: Vec<u32>,
    /// The scaled penalty of two vertices of these kinds, or `None` for an edge.
    pub(super) penalties: Vec<Vec<Option<i128>>>,
    pub(super) loads: Vec<Load>,
    pub(super) room: Load,
    /// A class that leaves more of the class size than this is short of the least size.
    pub(super) spare_places: i64,
}

impl Kinds {
    /// Penalties are multiplied by `scale`.
    pub(super) fn checked(
        kernel: &Kernel,
        lists: &[Vec<usize>],
        scale: Exact,
        run: &Run,
    ) -> Verdict<Self> {
        ensure(lists.len() <= MAX_KINDS, || {
            format!("it may have at most {MAX_KINDS} kinds")
        })?;
        let mut all = lists.concat();
        all.sort_unstable();
        let is_partition = all.into_iter().eq(0..kernel.vertex_count());
        ensure(
            is_partition && lists.iter().all(|list| !list.is_empty()),
            || "its kinds need every vertex once, and none may be empty".into(),
        )?;

        for list in lists {
            check_alike(kernel, list, run)?;
        }

        // The first of one kind and the last of another are two vertices, unless the kind has only
        // one. That then has no pair to pay for.
        let lasts: Vec<_> = lists
            .iter()
            .filter_map(|list| list.last().copied())
            .collect();
        let mut penalties = Vec::new();
        for list in lists {
            let own = row(kernel, list[0]);
            let scaled = |&v: &usize| own[v].map(|penalty| (scale * penalty).get()).transpose();
            penalties.push(lasts.iter().map(scaled).collect::<Verdict<_>>()?);
        }

        Ok(Self {
            sizes: lists.iter().map(|list| list.len() as u32).collect(),
            penalties,
            loads: lists.iter().map(|list| kernel.load(list[0])).collect(),
            room: kernel.room(),
            spare_places: kernel.spare_places(),
        })
    }
}

/// The penalty of `v` with each vertex, or `None` for an edge.
fn row(kernel: &Kernel, v: usize) -> Vec<Option<Cost>> {
    let mut row: Vec<_> = kernel.penalty_row(v).into_iter().map(Some).collect();
    for u in kernel.neighbors(v) {
        row[u] = None;
    }
    row
}

/// Exchanging the first vertex with any other must change nothing. Those exchanges make up every
/// reordering of the list.
fn check_alike(kernel: &Kernel, list: &[usize], run: &Run) -> Verdict {
    let first = list[0];
    let of_first = row(kernel, first);
    for &v in &list[1..] {
        run.poll()?;
        let mut own = row(kernel, v);
        own.swap(first, v);
        ensure(
            own == of_first && kernel.load(v) == kernel.load(first),
            || format!("positions {first} and {v} are not alike"),
        )?;
    }
    Ok(())
}
