//! Exams that go together are one *group*, and every other exam is a group of its own.

use std::collections::BTreeSet;

use robcol::Decision;

use crate::Timetable;
use crate::requirements::Requirements;

pub(crate) struct Groups {
    /// Each group's exams, in order.
    pub(crate) members: Vec<Vec<usize>>,
    pub(crate) group_of: Vec<usize>,
}

impl Groups {
    pub(crate) fn of(requirements: &Requirements) -> Self {
        let exam_count = requirements.sizes.len();
        let pairs = requirements
            .together
            .iter()
            .flat_map(|exams| exams.array_windows());
        let joined: Vec<_> = pairs
            .map(|&[u, v]| Decision {
                u,
                v,
                together: true,
            })
            .collect();
        let members = Decision::groups(exam_count, &joined);

        let mut group_of = vec![0; exam_count];
        for (group, exams) in members.iter().enumerate() {
            for &exam in exams {
                group_of[exam] = group;
            }
        }
        Self { members, group_of }
    }

    /// The pairs of groups that cannot share a slot, each once.
    pub(crate) fn opposed(&self, requirements: &Requirements) -> BTreeSet<(usize, usize)> {
        let of_groups = |&(u, v): &(usize, usize)| {
            let a = self.group_of[u];
            let b = self.group_of[v];
            (a.min(b), a.max(b))
        };
        requirements.apart.iter().map(of_groups).collect()
    }

    /// The timetable in which the groups have these slots.
    pub(crate) fn timetable(&self, slots: &[usize]) -> Timetable {
        self.group_of.iter().map(|&group| slots[group]).collect()
    }
}
