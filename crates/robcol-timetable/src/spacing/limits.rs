//! What the search for spacing may not make worse.

use crate::goal::Slack;
use crate::penalties::{Penalties, Rigidity};
use crate::read::Placement;

pub(crate) struct Limits {
    /// The cap on the [risk](crate::penalties).
    pub(crate) most_risk: Option<Rigidity>,
    /// For each exam and slot a *charge*: 1 for a preference that is not met, and for a move more
    /// than for all of those.
    pub(super) charges: Vec<Vec<u64>>,
    pub(super) most_charged: u64,
}

impl Limits {
    /// No more moves from `old` and unmet preferences than the timetable has, and a risk within the
    /// slack of its own.
    pub(crate) fn around(
        timetable: &[usize],
        penalties: &Penalties,
        slack: Slack,
        old: Option<&[Placement]>,
    ) -> Self {
        let move_charge = penalties.preference_count() as u64 + 1;
        let charge = |exam: usize, slot: usize| {
            let is_moved = old.is_some_and(|old| old[exam].is_moved_by(slot));
            u64::from(is_moved) * move_charge + u64::from(penalties.is_unwanted(exam, slot))
        };

        let slot_count = penalties.term.slots.len();
        let row = |exam| (0..slot_count).map(|slot| charge(exam, slot)).collect();
        let charges: Vec<Vec<_>> = (0..timetable.len()).map(row).collect();
        Self {
            most_risk: slack.cap(penalties.risk(timetable)),
            most_charged: charges
                .iter()
                .zip(timetable)
                .map(|(row, &slot)| row[slot])
                .sum(),
            charges,
        }
    }

    /// Whether they can rule out a valid timetable.
    pub(crate) fn are_binding(&self) -> bool {
        self.most_risk.is_some() || self.charges.iter().flatten().any(|&charge| charge > 0)
    }
}
