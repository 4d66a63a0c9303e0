//! The scheduler alone, on methods whose bounds follow a script.

use robcol_core::search::Need;
use robcol_core::{Capacity, Coloring, InstanceBuilder, Rules, Stop};

use super::*;
use crate::Options;
use crate::methods::Question;

/// One less than the rigidity of the only coloring.
const NEARLY_ALL: Cost = 1_000_000;
const TURNS: usize = 150;

struct Scripted {
    /// Its bound after this much effort.
    script: fn(u64) -> Cost,
    least_effort: Effort,
    /// It wants no turn after this much.
    last_effort: Effort,
    spent: Effort,
}

impl Scripted {
    fn boxed(
        script: fn(u64) -> Cost,
        least_effort: Effort,
        last_effort: Effort,
    ) -> Option<Box<dyn Method>> {
        Some(Box::new(Self {
            script,
            least_effort,
            last_effort,
            spent: 0,
        }))
    }
}

impl Method for Scripted {
    fn state(&self) -> State {
        if self.spent >= self.last_effort {
            return State::Finished;
        }
        State::Ready(Request {
            prior: 0.5,
            least_effort: self.least_effort,
            threads: 1,
        })
    }

    fn bound(&self) -> Option<Cost> {
        (self.spent > 0).then(|| (self.script)(self.spent))
    }

    fn work(&mut self, turn: &Turn) -> Result<Effort, ModelError> {
        assert!(turn.effort >= self.least_effort && turn.threads == 1);
        self.spent += turn.effort;
        turn.incumbent.raise_bound((self.script)(self.spent));
        Ok(turn.effort)
    }

    fn finish(self: Box<Self>, _: &Kernel) -> MethodReport {
        let proof = Proof {
            bound: self.bound().unwrap_or(0),
            parts: Vec::new(),
        };
        MethodReport {
            proof,
            ..MethodReport::default()
        }
    }
}

const fn listing(name: &'static str, start: fn(&Setup) -> Option<Box<dyn Method>>) -> Listing {
    Listing {
        name,
        role: Role::Bounds,
        opens: false,
        question: None,
        need: Need::Nothing,
        is_selected: |_| true,
        start,
    }
}

const STALLED: Listing = listing("stalled", |_| {
    Scripted::boxed(|_| NEARLY_ALL / 10, 1, u64::MAX)
});
const RISING: Listing = listing("rising", |_| {
    Scripted::boxed(
        |spent| NEARLY_ALL / 40 * Cost::from(spent.ilog2()),
        1,
        u64::MAX,
    )
});
const BRIEF: Listing = listing("brief", |_| Scripted::boxed(|_| 1, 1, 20_000));
const DEMANDING: Listing = listing("demanding", |_| Scripted::boxed(|_| 1, 1_000_000, u64::MAX));
const UNSUITED: Listing = listing("unsuited", |_| None);
/// The kernel of these tests has a capacity.
const UNAWARE: Listing = Listing {
    need: Need::NoLimits,
    ..RISING
};

/// What each method was given and hands in, and whether the last turn found a taker.
fn scheduled(
    listings: &'static [Listing],
    threads: usize,
    limit: u64,
) -> (Vec<(MethodWork, MethodReport)>, bool) {
    let mut builder = InstanceBuilder::new(2).unwrap();
    builder.penalty(0, 1, 1_000_001.into()).unwrap();
    let mut rules = Rules::default();
    rules.capacity = Capacity::All(2);
    let instance = builder.build(1).unwrap().0.with_rules(rules).unwrap();
    let kernel = Kernel::relaxation_of(&instance);
    let incumbent = Incumbent::on(&kernel, Stop::new(), 0.0);
    incumbent.offer(Coloring::new([0, 0]));

    let options = Options {
        threads,
        ..Options::default()
    };
    let setup = Setup {
        terms: Default::default(),
        kernel: &kernel,
        question: Question::Least,
        options: &options,
        solver: None,
    };
    let mut scheduler = Scheduler::new(listings, &setup);
    let is_going_on = (0..TURNS).all(|_| scheduler.turn(&incumbent, limit).unwrap());
    (scheduler.finish(&kernel), is_going_on)
}

#[test]
fn a_rising_bound_gets_most_effort_and_a_stalled_one_is_not_starved() {
    let (all, _) = scheduled(&[STALLED, RISING], 1, u64::MAX);
    let [(stalled, beaten), (rising, best)] = &all[..] else {
        panic!()
    };
    assert!(
        rising.effort > 2 * stalled.effort && 200 * stalled.effort > rising.effort,
        "{stalled:?} {rising:?}"
    );
    assert_eq!(
        (beaten.proof.bound, best.proof.bound),
        (0, stalled.bound_gain + rising.bound_gain)
    );
}

#[test]
fn a_spare_thread_goes_to_the_next_method() {
    let share = |threads| {
        let (all, _) = scheduled(&[STALLED, RISING], threads, u64::MAX);
        all[0].0.effort as f64 / all[1].0.effort as f64
    };
    assert!(share(2) > 2.0 * share(1));
}

#[test]
fn turns_end_once_no_method_can_use_one() {
    let (all, is_going_on) = scheduled(&[UNSUITED, UNAWARE, BRIEF, DEMANDING], 1, 100_000);
    let efforts: Vec<_> = all
        .iter()
        .map(|(work, _)| (work.method, work.effort))
        .collect();
    assert_eq!(
        (efforts, is_going_on),
        (vec![("brief", 20_000), ("demanding", 0)], false)
    );
}
