//! The search that puts colorings together from a list.
//!
//! A set's *excess* is its reduced cost less the least one, and the k classes of a coloring below the
//! bound have no more than the *gap* together. The search takes the classes that are not empty from
//! the lowest excess up. All but the last have at most half the gap, and the last is what they leave.

use std::collections::HashSet;

use robcol_core::search::Load;

use super::family::{Duals, Family};
use crate::exact::{Exact, exact};
use crate::limits::Reserved;
use crate::verdict::{Verdict, ensure};

type Members = u128;

/// A set is a mask of this many bits.
const MAX_VERTICES: usize = Members::BITS as usize;
/// With an excess of at most this, and at most [`MAX_VERTICES`] classes, no sum can overflow.
const MAX_EXCESS: i128 = 1 << 100;
/// What a set takes in the list and in its index, which can both be half empty.
const LISTED_BYTES: usize = 2 * (size_of::<Class>() + size_of::<Members>());

#[derive(Clone, Copy)]
struct Class {
    members: Members,
    excess: i128,
}

struct List<'a> {
    duals: &'a Duals<'a>,
    least: i128,
    gap: i128,
    /// The excess of an empty class. With a least size it is above the gap, which rules one out.
    empty: i128,
    /// Those of up to half the gap, by rising excess.
    classes: Vec<Class>,
    members: HashSet<Members>,
}

/// The classes that can follow the chosen ones: those after the last, which share no vertex with
/// any. They are drawn from the level above on demand.
struct Level<'a> {
    classes: Vec<Class>,
    /// The last chosen class.
    taken: Members,
    /// The next one to look at, in the level above.
    cursor: usize,
    /// It has all that have a lower excess than this.
    drawn_below: i128,
    memory: Reserved<'a>,
}

/// One thread's way through the colorings.
struct Walk<'a> {
    list: &'a List<'a>,
    /// One for each chosen class. Those beyond are kept for their buffers.
    levels: Vec<Level<'a>>,
}

/// How far a coloring has come.
#[derive(Clone, Copy)]
struct Partial {
    chosen: usize,
    rest: Members,
    /// What the chosen classes leave of the gap.
    room: i128,
}

pub(super) fn check<'a>(family: &Family<'a>, duals: &Duals<'a>, least: i128, gap: i128) -> Verdict {
    let n = duals.values.len();
    let run = duals.tree.run;
    ensure(n <= MAX_VERTICES, || {
        format!("it may have at most {MAX_VERTICES} vertices")
    })?;
    ensure(
        [least, gap]
            .iter()
            .all(|value| (-MAX_EXCESS..=MAX_EXCESS).contains(value)),
        || "its numbers overflow".into(),
    )?;

    let mut memory = run.reserve(exact(0i64))?;
    let mut classes = Vec::new();
    let most = (exact(gap).floor_div(2i64) + least).get()?;
    family
        .between(least, most, duals)?
        .each_listed(duals, |vertices, reduced_cost| {
            let excess = (exact(reduced_cost) - least).get()?;
            classes.push(Class {
                members: mask(vertices.iter().map(|&v| v.into())),
                excess,
            });
            memory.grow(exact(LISTED_BYTES))
        })?;
    classes.sort_unstable_by_key(|class| (class.excess, class.members));

    let members = classes.iter().map(|class| class.members).collect();
    let empty = match duals.tree.kernel.least_size() {
        0 => exact(0i64) - least,
        _ => exact(gap.max(0)) + 1i64,
    };
    let list = List {
        duals,
        least,
        gap,
        empty: empty.get()?,
        classes,
        members,
    };
    let start = Partial {
        chosen: 0,
        rest: mask(0..n),
        room: gap,
    };
    list.refuse_last_class(start)?;

    let most = list.next_excess(start);
    run.all(
        list.classes.partition_point(|class| class.excess <= most),
        |first| {
            let mut walk = Walk {
                list: &list,
                levels: Vec::new(),
            };
            walk.choose(start, first, list.classes[first])
        },
    )
}

fn mask(vertices: impl Iterator<Item = usize>) -> Members {
    vertices.fold(0, |mask, v| mask | 1 << v)
}

#[expect(
    clippy::arithmetic_side_effects,
    reason = "the limits above keep every value in range"
)]
impl List<'_> {
    fn colors_left(&self, partial: Partial) -> i128 {
        (self.duals.tree.kernel.usable_colors() - partial.chosen) as i128
    }

    /// The highest excess of a next class that is not the last. At least two of the classes that are
    /// left then have that much, and the others have that much too, or are empty.
    fn next_excess(&self, partial: Partial) -> i128 {
        let left = self.colors_left(partial);
        if left < 2 || partial.room < 0 {
            return -1;
        }
        let with_two = (partial.room - (left - 2) * self.empty).div_euclid(2);
        with_two.max(partial.room / left)
    }

    /// Refuses if the rest as one class makes a coloring below the bound.
    fn refuse_last_class(&self, partial: Partial) -> Verdict {
        let room = partial.room - (self.colors_left(partial) - 1) * self.empty;
        if room < 0 || room <= self.gap / 2 && !self.members.contains(&partial.rest) {
            return Ok(());
        }

        let tree = self.duals.tree;
        let kernel = tree.kernel;
        let class: Vec<_> = (0..kernel.vertex_count())
            .filter(|&v| partial.rest >> v & 1 == 1)
            .collect();
        let has_edge = |&v: &usize| kernel.neighbors(v).any(|u| partial.rest >> u & 1 == 1);
        let load: Load = class.iter().map(|&v| kernel.load(v)).sum();
        if class.iter().any(has_edge) || !load.settles_in(kernel.room(), kernel.spare_places()) {
            return Ok(());
        }

        let earned = Exact::sum(class.iter().map(|&v| self.duals.values[v].into()));
        let excess = tree.scale * kernel.class_cost(&class) - earned - self.least;
        ensure(excess.get()? > room, || {
            format!("a coloring costs less than {} units", tree.bound)
        })
    }
}

#[expect(
    clippy::arithmetic_side_effects,
    reason = "the limits above keep every value in range"
)]
impl Walk<'_> {
    /// Goes through the colorings whose next class is this one, which is at `at` in its level.
    fn choose(&mut self, before: Partial, at: usize, class: Class) -> Verdict {
        let run = self.list.duals.tree.run;
        run.poll()?;
        let partial = Partial {
            chosen: before.chosen + 1,
            rest: before.rest & !class.members,
            room: before.room - class.excess,
        };
        if partial.rest == 0 {
            // That class was the last, and has been tried as such.
            return Ok(());
        }
        self.list.refuse_last_class(partial)?;

        let most = self.list.next_excess(partial);
        if most < class.excess {
            return Ok(());
        }

        if self.levels.len() == before.chosen {
            let memory = run.reserve(exact(0i64))?;
            self.levels.push(Level {
                classes: Vec::new(),
                taken: 0,
                cursor: 0,
                drawn_below: 0,
                memory,
            });
        }
        let level = &mut self.levels[before.chosen];
        level.classes.clear();
        level.taken = class.members;
        level.cursor = at + 1;
        level.drawn_below = class.excess;
        self.draw(before.chosen, most)?;

        // Deeper levels draw more into this one, beyond the range that is wanted here.
        for at in 0..self.levels[before.chosen].classes.len() {
            self.choose(partial, at, self.levels[before.chosen].classes[at])?;
        }
        Ok(())
    }

    /// Sees to it that a level has all its classes up to this excess.
    fn draw(&mut self, depth: usize, most: i128) -> Verdict {
        if self.levels[depth].drawn_below > most {
            return Ok(());
        }
        if depth > 0 {
            self.draw(depth - 1, most)?;
        }

        let (above, own) = self.levels.split_at_mut(depth);
        let source = above
            .last()
            .map_or(&self.list.classes, |level| &level.classes);
        let level = &mut own[0];
        let capacity = level.classes.capacity();

        let mut cursor = level.cursor;
        while let Some(class) = source.get(cursor)
            && class.excess <= most
        {
            if class.members & level.taken == 0 {
                level.classes.push(*class);
            }
            cursor += 1;
        }
        level.cursor = cursor;
        level.drawn_below = most + 1;

        match level.classes.capacity() - capacity {
            0 => Ok(()),
            more => level.memory.grow(exact(more) * size_of::<Class>()),
        }
    }
}
