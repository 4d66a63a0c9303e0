//! A coloring of a dense kernel, held so that all exchanges of one vertex can be valued by vector
//! instructions. Penalties are rounded to 32 bits, and an edge is a high penalty.

use multiversion::multiversion;
use robcol_core::search::{Kernel, Load};
use robcol_core::{Cost, Stop};

/// The sum of a vertex's penalties is below 2 to this power, so that no change overflows.
const ROW_BITS: i32 = 27;
/// The change of a step that cannot be taken. Noise can be taken off it without overflow.
pub(super) const BARRED: i32 = 1 << 30;

/// The rounded penalties.
pub(super) struct Matrix {
    n: usize,
    /// Row by row.
    values: Vec<i32>,
    /// One unit of cost is this many of these.
    pub(super) scale: f64,
}

impl Matrix {
    /// An edge costs `edge`, and no pair more. `None` if `stop` rises first.
    pub(super) fn new(kernel: &Kernel, edge: Cost, stop: &Stop) -> Option<Self> {
        let n = kernel.vertex_count();
        let row = |v: usize| {
            let mut row = kernel.penalty_row(v);
            for u in kernel.neighbors(v) {
                row[u] = edge;
            }
            row.into_iter().map(|penalty| penalty.min(edge) as f64)
        };

        // A power of two keeps small whole penalties exact.
        let greatest = stop.during(0..n).map(|v| row(v).sum()).fold(1.0, f64::max);
        let scale = (f64::from(ROW_BITS) - greatest.log2()).floor().exp2();

        let mut values = Vec::with_capacity(n * n);
        for v in stop.during(0..n) {
            values.extend(row(v).map(|penalty| (penalty * scale + 0.5) as i32));
        }
        (values.len() == n * n).then_some(Self { n, values, scale })
    }

    #[inline(always)]
    fn row(&self, v: usize) -> &[i32] {
        &self.values[v * self.n..][..self.n]
    }
}

/// What a vertex does.
#[derive(Clone, Copy)]
pub(super) enum Step {
    MoveTo(usize),
    ExchangeWith(usize),
}

pub(super) struct Prices {
    n: usize,
    pub(super) colors: Vec<u32>,
    /// For each color, what each vertex pays or would pay to that class.
    table: Vec<i32>,
    /// What each vertex pays to its own class.
    paid: Vec<i32>,
    loads: Vec<Load>,
    rooms: Vec<Load>,
    spare_places: i64,
    has_equal_loads: bool,
    /// For the vertex in hand: the change by a move to each color, and by an exchange with each
    /// vertex. The first is padded to a power of two, so that masking replaces a bounds check.
    moves: Vec<i32>,
    exchanges: Vec<i32>,
    /// Rounded, and with the edges within classes.
    pub(super) rigidity: i64,
    pub(super) conflicts: usize,
}

impl Prices {
    /// From a valid coloring.
    pub(super) fn new(kernel: &Kernel, matrix: &Matrix, colors: &[usize]) -> Self {
        let n = kernel.vertex_count();
        let k = kernel.usable_colors();
        let loads: Vec<_> = (0..n).map(|v| kernel.load(v)).collect();

        let mut table = vec![0; k * n];
        let mut rooms = vec![kernel.room(); k];
        for (v, &color) in colors.iter().enumerate() {
            rooms[color] -= loads[v];
            for (price, penalty) in table[color * n..][..n].iter_mut().zip(matrix.row(v)) {
                *price += penalty;
            }
        }
        let paid: Vec<_> = (0..n).map(|v| table[colors[v] * n + v]).collect();

        Self {
            n,
            colors: colors.iter().map(|&color| color as u32).collect(),
            table,
            spare_places: kernel.spare_places(),
            has_equal_loads: loads.iter().all(|&load| load == loads[0]),
            loads,
            rooms,
            moves: vec![BARRED; k.next_power_of_two()],
            exchanges: vec![0; n],
            rigidity: paid.iter().map(|&paid| i64::from(paid)).sum::<i64>() / 2,
            paid,
            conflicts: 0,
        }
    }

    /// The step of `v` whose change less its noise is lowest, if that is below `limit`.
    /// `noise` has an entry for each vertex, and then one for each color.
    pub(super) fn best_step(
        &mut self,
        matrix: &Matrix,
        v: usize,
        noise: &[i32],
        limit: i32,
    ) -> Option<Step> {
        let own = self.colors[v] as usize;
        let (of_exchanges, of_moves) = noise.split_at(self.n);

        let mut best = None;
        let mut lowest = limit;
        let can_leave = self.can_leave(v);
        for (color, room) in self.rooms.iter().enumerate() {
            let change = self.table[color * self.n + v] - self.paid[v];
            self.moves[color] = change;
            if change - of_moves[color] < lowest
                && color != own
                && can_leave
                && self.loads[v].fits(*room)
            {
                best = Some(Step::MoveTo(color));
                lowest = change - of_moves[color];
            }
        }

        self.moves[own] = BARRED;
        let mut least = value_exchanges(self, matrix.row(v), own, of_exchanges);
        if least < lowest && !self.has_equal_loads {
            least = self.bar_what_does_not_fit(v);
        }
        if least < lowest {
            best = position(&self.exchanges, least).map(Step::ExchangeWith);
        }
        best
    }

    /// Whether the class of `v` keeps the least size without it.
    fn can_leave(&self, v: usize) -> bool {
        (-self.loads[v]).settles_in(self.rooms[self.colors[v] as usize], self.spare_places)
    }

    /// The least positive change among the steps of `v`, which have just been valued with no noise.
    pub(super) fn least_rise(&self, v: usize) -> Option<i32> {
        let fitting = self
            .moves
            .iter()
            .zip(&self.rooms)
            .filter(|(_, room)| self.can_leave(v) && self.loads[v].fits(**room));
        let changes = fitting.map(|(change, _)| change).chain(&self.exchanges);
        changes
            .copied()
            .filter(|change| (1..BARRED / 2).contains(change))
            .min()
    }

    /// Returns the least value that is left.
    fn bar_what_does_not_fit(&mut self, v: usize) -> i32 {
        let own_room = self.rooms[self.colors[v] as usize];
        let mut least = BARRED;
        for (u, value) in self.exchanges.iter_mut().enumerate() {
            let gained = self.loads[u] - self.loads[v];
            let other_room = self.rooms[self.colors[u] as usize];
            let fits = gained.settles_in(own_room, self.spare_places)
                & (-gained).settles_in(other_room, self.spare_places);
            *value = if fits { *value } else { BARRED };
            least = least.min(*value);
        }
        least
    }

    pub(super) fn take(&mut self, kernel: &Kernel, matrix: &Matrix, v: usize, step: Step) {
        let own = self.colors[v] as usize;
        match step {
            Step::MoveTo(color) => self.recolor(kernel, matrix, v, color),
            Step::ExchangeWith(u) => {
                self.recolor(kernel, matrix, v, self.colors[u] as usize);
                self.recolor(kernel, matrix, u, own);
            }
        }
    }

    fn recolor(&mut self, kernel: &Kernel, matrix: &Matrix, v: usize, to: usize) {
        let from = self.colors[v] as usize;
        for u in kernel.neighbors(v) {
            self.conflicts += usize::from(self.colors[u] as usize == to);
            self.conflicts -= usize::from(self.colors[u] as usize == from);
        }
        self.rooms[from] += self.loads[v];
        self.rooms[to] -= self.loads[v];

        let price = self.table[to * self.n + v];
        self.rigidity += i64::from(price - self.paid[v]);
        self.colors[v] = to as u32;
        self.paid[v] = price;
        shift_prices(self, matrix.row(v), from, to);
    }
}

/// Values each exchange of the vertex in hand, less its noise, and returns the least.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn value_exchanges(prices: &mut Prices, row: &[i32], own: usize, noise: &[i32]) -> i32 {
    let n = prices.n;
    let moves = &prices.moves[..];
    let Some(mask) = moves.len().checked_sub(1) else {
        return BARRED;
    };
    let in_own = &prices.table[own * n..][..n];
    let colors = &prices.colors[..n];
    let paid = &prices.paid[..n];
    let row = &row[..n];
    let noise = &noise[..n];
    let exchanges = &mut prices.exchanges[..n];

    for (value, &color) in exchanges.iter_mut().zip(colors) {
        *value = moves[color as usize & mask];
    }

    // Both moves count the pair's own penalty, which neither class will have.
    let mut least = BARRED;
    for u in 0..n {
        exchanges[u] += in_own[u] - paid[u] - 2 * row[u] - noise[u];
        least = least.min(exchanges[u]);
    }
    least
}

/// Where the value is. Looking for the least position is what lets the compiler use vectors.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn position(values: &[i32], wanted: i32) -> Option<usize> {
    let mut first = u32::MAX;
    for (at, &value) in values.iter().enumerate() {
        first = first.min(if value == wanted { at as u32 } else { u32::MAX });
    }
    (first != u32::MAX).then_some(first as usize)
}

/// Takes a vertex's row off the prices of one class, and adds it to those of another.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn shift_prices(prices: &mut Prices, row: &[i32], from: usize, to: usize) {
    let n = prices.n;
    for (price, penalty) in prices.table[from * n..][..n].iter_mut().zip(row) {
        *price -= penalty;
    }
    for (price, penalty) in prices.table[to * n..][..n].iter_mut().zip(row) {
        *price += penalty;
    }
    for ((paid, &color), penalty) in prices.paid.iter_mut().zip(&prices.colors).zip(row) {
        *paid += (i32::from(color == to as u32) - i32::from(color == from as u32)) * penalty;
    }
}
