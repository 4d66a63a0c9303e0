//! With few colors, putting colorings together from a list is far faster than branching on LPs.
//!
//! A set's *excess* is its reduced cost less the least one. The excesses of the k classes of a
//! coloring below the goal add up to no more than the gap. So take the classes from the lowest excess
//! up: with j to go, the next has at most 1/j of what is left of the gap, and few sets are that low.
//! The last class is whatever the others leave, so the list need only reach half the gap.

use foldhash::HashSet;
use robcol_check::Step;
use robcol_core::Cost;
use robcol_core::search::Effort;

use super::groups::{Groups, Index};
use super::node::Context;
use super::pricing::{Allowance, Sweep};
use super::scale::Priced;
use crate::workers::share;

/// A set is a mask of this many bits.
const MAX_VERTICES: usize = Members::BITS as usize;
/// With more colors, there are too many ways to begin, and a tree is faster.
const MAX_COLORS: usize = 5;

/// A thread works this long on a branch, and then hands what is left of it back to all. Starting
/// on one can take a pass through the list.
const BRANCH_EFFORT: Effort = 400_000;
/// Looking at a set is one step, and so many are one unit of effort. Choosing it takes this many.
const STEPS_PER_EFFORT: u64 = 20;
const CHOICE_STEPS: u64 = 30;
/// What it takes to sort a set into the list.
const CLASS_EFFORT: Effort = 4;

type Members = u128;

#[derive(Clone, Copy)]
struct Class {
    members: Members,
    excess: i64,
}

/// The colorings that begin with these classes, and go on with the one at `from` or a later one.
struct Branch {
    /// Each with its place among those that could follow the one before.
    chosen: Vec<(usize, Class)>,
    from: usize,
}

/// The search for the colorings below one goal. Threads share its branches, and it can be paused.
pub(super) struct Assembly {
    pub(super) goal: Cost,
    list: List,
    open: Vec<Branch>,
    pub(super) spent: Effort,
}

/// All sets up to some excess.
struct List {
    priced: Priced,
    highest_excess: i64,
    /// By rising excess.
    classes: Vec<Class>,
    members: HashSet<Members>,
}

pub(super) fn suits(vertices: usize, colors: usize) -> bool {
    vertices <= MAX_VERTICES && colors <= MAX_COLORS
}

/// The highest reduced cost that the list must reach.
pub(super) fn reach(priced: &Priced, colors: usize, threshold: i128) -> i64 {
    priced.least + gap(priced, colors, threshold) / 2
}

fn gap(priced: &Priced, colors: usize, threshold: i128) -> i64 {
    priced.admitted(colors, threshold) - priced.least
}

impl Assembly {
    /// `list` has sets of single vertices, under the duals of `priced`. `None` if it falls short of
    /// [`reach`].
    pub(super) fn new(priced: Priced, list: &Sweep, context: &Context) -> Option<Self> {
        let most = reach(&priced, context.colors(), context.threshold());
        if list.reach() < most {
            return None;
        }

        let class = |(cost, set): (i64, &[Index])| Class {
            members: set.iter().map(|&v| 1 << v).sum(),
            excess: cost - priced.least,
        };
        let mut classes: Vec<_> = list
            .sets()
            .filter(|&(cost, _)| cost <= most)
            .map(class)
            .collect();
        classes.sort_unstable_by_key(|class| (class.excess, class.members));

        Some(Self {
            goal: context.goal,
            spent: CLASS_EFFORT * classes.len() as Effort,
            list: List {
                highest_excess: most - priced.least,
                priced,
                members: classes.iter().map(|class| class.members).collect(),
                classes,
            },
            open: vec![Branch {
                chosen: Vec::new(),
                from: 0,
            }],
        })
    }

    /// Once it is exhausted, this closes the root of a certificate's tree.
    pub(super) fn into_step(self) -> Step {
        let Priced { duals, least } = self.list.priced;
        Step::Assemble { duals, least }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.open.is_empty()
    }

    /// Searches on within the allowance, and offers the colorings that it finds. `groups` are the
    /// single vertices.
    pub(super) fn search(&mut self, groups: &Groups, context: &Context, allowance: Allowance) {
        let Self {
            list, open, spent, ..
        } = self;
        let end = spent.saturating_add(allowance.effort);
        let effort = allowance.effort.min(BRANCH_EFFORT);
        let walk = || Walk {
            list,
            groups,
            context,
            levels: Vec::new(),
            chosen: Vec::new(),
            gap: 0,
            steps: 0,
            last_step: effort * STEPS_PER_EFFORT,
            left: Vec::new(),
        };

        share(
            &mut (open, spent),
            &mut vec![(); allowance.threads],
            |(open, spent)| open.pop_if(|_| **spent < end && !context.is_over()),
            |(), branch| walk().through(branch),
            |(open, spent), (), (more, left)| {
                **spent += more;
                open.extend(left);
            },
        );
    }
}

/// The classes that can follow the chosen ones: those after the last, which share no vertex with
/// any. Few of a list are ever needed, so they are drawn from the level above on demand.
#[derive(Default)]
struct Level {
    classes: Vec<Class>,
    /// The last chosen class.
    taken: Members,
    /// The next one to look at, in the level above.
    cursor: usize,
    /// It has all that have a lower excess than this.
    drawn_below: i64,
}

/// One thread's way through a branch.
struct Walk<'a> {
    list: &'a List,
    groups: &'a Groups,
    context: &'a Context<'a>,
    /// One for each chosen class. Those beyond are kept for their buffers.
    levels: Vec<Level>,
    chosen: Vec<(usize, Class)>,
    gap: i64,
    steps: u64,
    last_step: u64,
    /// What it has not searched. The deepest is last.
    left: Vec<Branch>,
}

impl Walk<'_> {
    /// Returns what it spent, and what is left of the branch.
    fn through(mut self, branch: Branch) -> (Effort, Vec<Branch>) {
        self.levels
            .resize_with(self.context.colors(), Level::default);
        self.renew_gap();

        let mut rest = Members::MAX >> (MAX_VERTICES - self.groups.count());
        let mut used = 0;
        for (at, class) in branch.chosen {
            self.draw(self.chosen.len(), class.excess);
            self.choose(at, class);
            rest &= !class.members;
            used += class.excess;
        }

        // A branch that is taken up again has its whole effort for new work.
        self.last_step += self.steps;
        self.extend(rest, used, branch.from);
        self.left.reverse();
        (self.steps / STEPS_PER_EFFORT + 1, self.left)
    }

    fn renew_gap(&mut self) {
        self.gap = gap(
            &self.list.priced,
            self.context.colors(),
            self.context.threshold(),
        );
    }

    fn following(&self, depth: usize) -> &[Class] {
        match depth.checked_sub(1) {
            Some(level) => &self.levels[level].classes,
            None => &self.list.classes,
        }
    }

    fn choose(&mut self, at: usize, class: Class) {
        let level = &mut self.levels[self.chosen.len()];
        level.classes.clear();
        level.taken = class.members;
        level.cursor = at + 1;
        level.drawn_below = class.excess;

        self.chosen.push((at, class));
        self.steps += CHOICE_STEPS;
    }

    /// Sees to it that the classes which can follow the first `depth` are all there, up to this
    /// excess.
    fn draw(&mut self, depth: usize, most: i64) {
        if depth == 0 || self.levels[depth - 1].drawn_below > most {
            return;
        }
        self.draw(depth - 1, most);

        let (above, own) = self.levels.split_at_mut(depth - 1);
        let source = above
            .last()
            .map_or(&self.list.classes, |level| &level.classes);
        let level = &mut own[0];

        let first = level.cursor;
        let mut cursor = first;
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
        self.steps += (cursor - first) as u64;
    }

    /// Goes through the ways to color the `rest`, after classes with the excess `used`.
    fn extend(&mut self, rest: Members, used: i64, from: usize) {
        let depth = self.chosen.len();
        let to_go = (self.context.colors() - depth) as i64;
        let of_empty = self.groups.empty_cost - self.list.priced.least;

        if from == 0 && of_empty.saturating_mul(to_go - 1) <= self.gap - used {
            self.try_last_class(rest, self.gap - used - of_empty * (to_go - 1));
        }
        if to_go == 1 {
            return;
        }

        // The next class has the lowest excess of those that are not empty, and they are at least two.
        let room = self.gap - used;
        let with_two = room.saturating_sub(of_empty.saturating_mul(to_go - 2)) / 2;
        let most = with_two.max(room / to_go);
        self.draw(depth, most);

        let mut at = from;
        while let Some(&class) = self.following(depth).get(at)
            && class.excess <= most
        {
            if self.steps > self.last_step && at > from {
                self.left.push(Branch {
                    chosen: self.chosen.clone(),
                    from: at,
                });
                return;
            }
            if class.members != rest {
                self.choose(at, class);
                self.extend(rest & !class.members, used + class.excess, 0);
                self.chosen.pop();
            }
            at += 1;
        }
    }

    /// Offers the coloring that has the `rest` as one class, if its excess is at most `room`.
    fn try_last_class(&mut self, rest: Members, room: i64) {
        if room <= self.list.highest_excess && !self.list.members.contains(&rest) {
            return;
        }

        let priced = &self.list.priced;
        let last = vertices(rest);
        self.steps += last.len().pow(2) as u64;
        if !self.groups.can_be_class(&last) {
            return;
        }

        let reduced_cost = self.groups.reduced_cost(&last, &priced.duals);
        if reduced_cost - priced.least <= room {
            let classes = self.chosen.iter().map(|(_, class)| vertices(class.members));
            self.context.offer(classes.chain([last]));
            self.renew_gap();
        }
    }
}

fn vertices(mut members: Members) -> Vec<Index> {
    let mut vertices = Vec::with_capacity(members.count_ones() as usize);
    while members != 0 {
        vertices.push(members.trailing_zeros() as Index);
        members &= members - 1;
    }
    vertices
}
