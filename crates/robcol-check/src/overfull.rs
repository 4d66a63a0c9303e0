//! Sizes that do not fit. A vertex with an edge to all others has a class to itself, and the rest
//! have only the classes that are left. Or the vertices are too few to give each class the least size.

use robcol_core::ClassLimit;
use robcol_core::search::Kernel;

use crate::exact::{Exact, exact};
use crate::verdict::{Verdict, ensure, refusal};

pub(crate) fn check(kernel: &Kernel) -> Verdict {
    if kernel.is_underfull() {
        return Ok(());
    }

    let mut verdict = Err(refusal("there is no capacity"));
    for limit in kernel.class_limits() {
        verdict = verdict.or_else(|_| check_limit(kernel, limit));
    }
    verdict
}

fn check_limit(kernel: &Kernel, limit: ClassLimit) -> Verdict {
    if limit.sizes.iter().any(|&size| size > limit.capacity) {
        return Ok(());
    }

    let n = kernel.vertex_count();
    let (alone, rest): (Vec<_>, Vec<_>) =
        (0..n).partition(|&v| kernel.neighbors(v).len() == n.saturating_sub(1));
    let needed = Exact::sum(rest.iter().map(|&v| limit.sizes[v].into())).get()?;
    let Some(classes) = kernel.colors().checked_sub(alone.len()) else {
        return Ok(());
    };
    let room = (exact(limit.capacity) * classes).get()?;
    ensure(needed > room, || {
        format!("a load of {needed} fits in a capacity of {room}")
    })
}
