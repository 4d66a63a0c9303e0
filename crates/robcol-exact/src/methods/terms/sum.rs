//! The bound of a sum of terms. A *term* is y·b(u)·b(v), for a whole vector b and y ≥ 0. Its share
//! of a rigidity is least when the classes' sums of b are even. Where the terms together claim more
//! than a pair's penalty, that *shortfall* is taken off, so any terms give a true bound.

use robcol_check::{Cut, Rule};
use robcol_core::search::{Effort, Kernel};
use robcol_core::{Cost, Stop};

use crate::proof::{Proof, least_products, rounded_up};

/// Adding this many claims or penalties to a row is one unit of effort.
const ENTRIES_PER_EFFORT: u64 = 12;

/// A certificate calls a term a cut.
pub(crate) type Term = Cut;

/// The term that is `multiplier` on the pairs among `members`, which are in increasing order.
pub(super) fn shared_by(members: impl IntoIterator<Item = usize>, multiplier: i64) -> Term {
    Term {
        multiplier,
        entries: members.into_iter().map(|v| (v, 1)).collect(),
    }
}

/// The least that b(u)·b(v) can add up to over the same-colored pairs.
fn least(term: &Term, colors: usize) -> i128 {
    least_products(term.entries.iter().map(|&(_, entry)| entry), colors)
}

pub(super) struct Sum<'a> {
    kernel: &'a Kernel,
    terms: Vec<Term>,
    /// A multiplier counts 2 to minus this power units.
    fraction_bits: u32,
    /// For each vertex, the terms that have it, each with its place among the entries.
    terms_of: Vec<Vec<(usize, usize)>>,
    /// These two are all 0 between rows: what the terms claim of each pair, and by how much its
    /// penalty is above that of an unlisted one.
    claims: Vec<i128>,
    excesses: Vec<Cost>,
    entries_seen: u64,
}

impl<'a> Sum<'a> {
    /// Terms that can be 0 in a coloring are left out.
    pub(super) fn new(kernel: &'a Kernel, mut terms: Vec<Term>, fraction_bits: u32) -> Self {
        terms.retain(|term| least(term, kernel.usable_colors()) > 0);

        let n = kernel.vertex_count();
        let mut terms_of = vec![Vec::new(); n];
        for (index, term) in terms.iter().enumerate() {
            for (at, &(v, _)) in term.entries.iter().enumerate() {
                terms_of[v].push((index, at));
            }
        }
        Self {
            kernel,
            terms,
            fraction_bits,
            terms_of,
            claims: vec![0; n],
            excesses: vec![0; n],
            entries_seen: 0,
        }
    }

    pub(super) fn spent(&self) -> Effort {
        self.entries_seen / ENTRIES_PER_EFFORT
    }

    /// Calls `visit` with what the terms leave of the penalty of `v` with each earlier vertex that
    /// shares a term with it, and no edge. With `only`, that term must be among them.
    fn surpluses(&mut self, v: usize, only: Option<usize>, mut visit: impl FnMut(i128)) {
        /// The excess of an edge, and of a pair that has been visited.
        const PASSED_OVER: Cost = Cost::MIN;

        let kernel = self.kernel;
        let earlier = |&(index, at): &(usize, usize)| &self.terms[index].entries[..at];
        for own @ &(index, at) in &self.terms_of[v] {
            let term = &self.terms[index];
            let weight = i128::from(term.multiplier) * i128::from(term.entries[at].1);
            for &(u, entry) in earlier(own) {
                self.claims[u] += weight * i128::from(entry);
            }
            self.entries_seen += 3 * at as u64;
        }

        let listed = || kernel.listed(v).take_while(|&(u, _)| u < v);
        for (u, penalty) in listed() {
            self.excesses[u] = penalty - kernel.unlisted_penalty(u, v);
        }
        for u in kernel.neighbors(v) {
            self.excesses[u] = PASSED_OVER;
        }
        self.entries_seen += (kernel.listed(v).len() + kernel.neighbors(v).len()) as u64;

        let is_wanted = |&&(index, _): &&(usize, usize)| only.is_none_or(|only| only == index);
        for &(u, _) in self.terms_of[v].iter().filter(is_wanted).flat_map(earlier) {
            let excess = std::mem::replace(&mut self.excesses[u], PASSED_OVER);
            if excess != PASSED_OVER {
                let penalty = i128::from(kernel.unlisted_penalty(u, v) + excess);
                visit((penalty << self.fraction_bits) - self.claims[u]);
            }
        }

        let in_terms = self.terms_of[v].iter().flat_map(earlier).map(|&(u, _)| u);
        for u in in_terms
            .chain(listed().map(|(u, _)| u))
            .chain(kernel.neighbors(v))
        {
            self.claims[u] = 0;
            self.excesses[u] = 0;
        }
    }

    /// Gives each term in turn the multiplier that suits the others best. Its entries must all be 1.
    ///
    /// A coloring pays at least `least` of the term's pairs. Raising the multiplier gains that many
    /// times the rise, and loses it once for each pair that has no surplus left.
    pub(super) fn tighten(&mut self, stop: &Stop) {
        let mut surpluses = Vec::new();
        for index in stop.during(0..self.terms.len()) {
            surpluses.clear();
            for at in stop.during(0..self.terms[index].entries.len()) {
                let (v, _) = self.terms[index].entries[at];
                self.surpluses(v, Some(index), |surplus| surpluses.push(surplus as i64));
            }

            let term = &mut self.terms[index];
            let paid = least(term, self.kernel.usable_colors()) as usize;
            if paid <= surpluses.len() {
                let (_, &mut rise, _) = surpluses.select_nth_unstable(paid - 1);
                term.multiplier = (term.multiplier + rise).max(0);
            }
        }
    }

    /// The bound, unless `stop` rises first.
    pub(super) fn bound(&mut self, stop: &Stop) -> Option<Cost> {
        let k = self.kernel.usable_colors();
        let of_term = |term: &Term| i128::from(term.multiplier) * least(term, k);
        let mut value: i128 = self.terms.iter().map(of_term).sum();

        for v in stop.during(0..self.kernel.vertex_count()) {
            self.surpluses(v, None, |surplus| value += surplus.min(0));
        }
        (!stop.is_raised()).then(|| rounded_up(value, 1 << self.fraction_bits))
    }

    /// The terms that count.
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.terms.iter().filter(|term| term.multiplier > 0)
    }

    /// For the value of [`Sum::bound`].
    pub(super) fn proof(&self, bound: Cost) -> Proof {
        let rule = Rule::SemidefiniteCuts {
            vectors: vec![Vec::new(); self.kernel.vertex_count()],
            exponent: -(self.fraction_bits as i32),
            cuts: self.terms().cloned().collect(),
        };
        Proof::new(self.kernel, bound, rule)
    }
}
