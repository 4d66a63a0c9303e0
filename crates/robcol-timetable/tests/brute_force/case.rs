//! A random term, and what its timetables are worth by the manual's definitions.

use rand::RngExt;
use rand::seq::index::sample;
use robcol::Settings;
use robcol::formats::PenaltyRule;
use robcol_timetable::{File, Format, Goal, Outcome, Slack, Sources, Term};
use serde_json::Value;

/// Three slots on a Thursday, one on the Friday, and one on the Monday.
const TIMES: [(i32, &str); 5] = [
    (5, "09:00"),
    (5, "12:00"),
    (5, "15:00"),
    (6, "09:00"),
    (9, "09:00"),
];

#[derive(Clone, Debug)]
pub enum Rule {
    Fixed(usize, usize),
    Allowed(usize, [usize; 2]),
    Not(usize, usize),
    Together(usize, usize),
    Apart(usize, usize),
    Seats(usize, usize),
    PerSlot(usize),
    Preferred(usize, usize),
    Cost(usize, usize, f64),
}

#[derive(Debug)]
pub struct Case {
    pub exams: usize,
    pub slots: usize,
    pub students: Vec<Vec<usize>>,
    pub rules: Vec<Rule>,
    pub has_days: bool,
    pub allows_clashes: bool,
    pub has_products: bool,
    pub slack: Option<f64>,
}

pub fn json(outcome: &Outcome) -> Value {
    let mut bytes = Vec::new();
    outcome.write(&mut bytes, Format::Json).unwrap();
    serde_json::from_slice(&bytes).unwrap()
}

impl Case {
    pub fn random(seed: u64) -> Self {
        let mut rng = robcol_testing::rng(seed);
        let exams = rng.random_range(5..=6);
        let slots = rng.random_range(3..=5);

        let mut students: Vec<_> = (0..exams).map(|exam| vec![exam]).collect();
        for _ in 0..rng.random_range(2..=4) {
            let count = rng.random_range(2..=3);
            let own = sample(&mut rng, exams, count).into_vec();
            students.extend(std::iter::repeat_n(own, rng.random_range(1..=4)));
        }

        // Rows about one exam add up, so each has at most one that allows and one that prefers.
        let mut rules = Vec::new();
        let count = rng.random_range(1..=exams);
        for exam in sample(&mut rng, exams, count) {
            let other = (exam + rng.random_range(1..exams)) % exams;
            let slot = rng.random_range(0..slots);
            rules.push(match rng.random_range(0..9) {
                0 => Rule::Fixed(exam, slot),
                1 => Rule::Allowed(exam, [slot, (slot + 1) % slots]),
                2 => Rule::Not(exam, slot),
                3 => Rule::Together(exam, other),
                4 => Rule::Apart(exam, other),
                5 => Rule::Seats(slot, rng.random_range(0..12)),
                6 => Rule::PerSlot(rng.random_range(1..=3)),
                7 => Rule::Preferred(exam, slot),
                _ => Rule::Cost(exam, slot, f64::from(rng.random_range(1..8)) / 64.0),
            });
        }

        let allows_clashes = rng.random_bool(0.25);
        Self {
            exams,
            slots,
            students,
            rules,
            has_days: rng.random_bool(0.5),
            allows_clashes,
            has_products: !allows_clashes && rng.random_bool(0.3),
            slack: [None, Some(0.0), Some(0.05), Some(0.5)][rng.random_range(0..4)],
        }
    }

    pub fn term(&self) -> Term {
        let mut enrolments = String::from("student,exam\n");
        for (student, exams) in self.students.iter().enumerate() {
            enrolments.extend(exams.iter().map(|exam| format!("S{student},E{exam}\n")));
        }

        let mut slots = String::from(if self.has_days {
            "Slot,Date,Start\n"
        } else {
            "Slot\n"
        });
        for (slot, (day, start)) in TIMES[..self.slots].iter().enumerate().rev() {
            let when = if self.has_days {
                format!(",2031-06-0{day},{start}")
            } else {
                String::new()
            };
            slots += &format!("P{slot}{when}\n");
        }

        let row = |rule: &Rule| match rule {
            Rule::Fixed(exam, slot) => format!("fixed,E{exam},P{slot}\n"),
            Rule::Allowed(exam, [a, b]) => format!("allowed,E{exam},P{a},P{b}\n"),
            Rule::Not(exam, slot) => format!("not,E{exam},P{slot}\n"),
            Rule::Together(u, v) => format!("together,E{u},E{v}\n"),
            Rule::Apart(u, v) => format!("apart,E{u},E{v}\n"),
            Rule::Seats(slot, seats) => format!("seats,P{slot},{seats}\n"),
            Rule::PerSlot(most) => format!("per slot,{most}\n"),
            Rule::Preferred(exam, slot) => format!("preferred,E{exam},P{slot}\n"),
            Rule::Cost(exam, slot, cost) => format!("cost,E{exam},P{slot},{cost}\n"),
        };
        let mut sources = Sources::new(File::new("term.csv", enrolments.into()));
        sources.slots = Some(File::new("slots.csv", slots.into()));
        sources.rules = vec![File::new(
            "rules.csv",
            self.rules.iter().map(row).collect::<String>().into(),
        )];
        Term::read(&sources).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }

    pub fn goal(&self) -> Goal {
        let mut goal = Goal::default();
        goal.allow_clashes = self.allows_clashes;
        goal.penalty = self.has_products.then_some(PenaltyRule::Product);
        goal.slack = Some(self.slack.map_or(Slack::Unlimited, Slack::Fraction));
        goal
    }

    /// The limit is so long that no share of it is ever reached.
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.threads = Some(1);
        settings.time_limit = Some(std::time::Duration::from_secs(100_000));
        settings
    }

    pub fn timetable_in(&self, result: &Value) -> Vec<usize> {
        let slot = |exam| {
            result["timetable"][format!("E{exam}")].as_str().unwrap()[1..]
                .parse()
                .unwrap()
        };
        (0..self.exams).map(slot).collect()
    }

    pub fn all_timetables(&self) -> impl Iterator<Item = Vec<usize>> {
        let digits = |number: usize| {
            (0..self.exams as u32)
                .map(|exam| number / self.slots.pow(exam) % self.slots)
                .collect()
        };
        (0..self.slots.pow(self.exams as u32)).map(digits)
    }

    pub fn valid_timetables(&self) -> Vec<Vec<usize>> {
        let is_valid = |timetable: &Vec<usize>| {
            self.rules.iter().all(|rule| self.keeps_to(timetable, rule))
                && (self.allows_clashes || self.clashes(timetable) == 0)
        };
        self.all_timetables().filter(is_valid).collect()
    }

    pub fn keeps_to(&self, timetable: &[usize], rule: &Rule) -> bool {
        let exams_in = |slot: usize| (0..self.exams).filter(move |&exam| timetable[exam] == slot);
        match *rule {
            Rule::Fixed(exam, slot) => timetable[exam] == slot,
            Rule::Allowed(exam, slots) => slots.contains(&timetable[exam]),
            Rule::Not(exam, slot) => timetable[exam] != slot,
            Rule::Together(u, v) => timetable[u] == timetable[v],
            Rule::Apart(u, v) => timetable[u] != timetable[v],
            Rule::Seats(slot, seats) => {
                exams_in(slot)
                    .map(|exam| self.head_count(exam))
                    .sum::<usize>()
                    <= seats
            }
            Rule::PerSlot(most) => (0..self.slots).all(|slot| exams_in(slot).count() <= most),
            Rule::Preferred(..) | Rule::Cost(..) => true,
        }
    }

    fn head_count(&self, exam: usize) -> usize {
        self.students
            .iter()
            .filter(|own| own.contains(&exam))
            .count()
    }

    /// Every two exams of each student.
    fn student_pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.students
            .iter()
            .flat_map(|own| pairs(own.len()).map(|(a, b)| (own[a], own[b])))
    }

    pub fn clashes(&self, timetable: &[usize]) -> usize {
        self.student_pairs()
            .filter(|&(u, v)| timetable[u] == timetable[v])
            .count()
    }

    pub fn missed(&self, timetable: &[usize]) -> usize {
        let is_missed = |own: &[usize], at: usize| {
            own[..at]
                .iter()
                .any(|&other| timetable[other] == timetable[own[at]])
        };
        self.students
            .iter()
            .map(|own| (0..own.len()).filter(|&at| is_missed(own, at)).count())
            .sum()
    }

    fn product(&self, (u, v): (usize, usize)) -> f64 {
        (self.head_count(u) * self.head_count(v)) as f64
    }

    fn total_product(&self) -> f64 {
        let share_none = |&(u, v): &(usize, usize)| {
            !self
                .students
                .iter()
                .any(|own| own.contains(&u) && own.contains(&v))
        };
        pairs(self.exams)
            .filter(share_none)
            .map(|pair| self.product(pair))
            .sum()
    }

    pub fn risk(&self, timetable: &[usize]) -> f64 {
        let products = pairs(self.exams)
            .filter(|&(u, v)| timetable[u] == timetable[v])
            .map(|pair| self.product(pair));
        let of_pairs = if self.allows_clashes {
            self.clashes(timetable) as f64
        } else if self.has_products {
            products.sum()
        } else {
            let total = self.total_product();
            products
                .map(|product| -(1.0 - (product / total).min(0.999_999)).ln())
                .sum()
        };

        let paid = |rule: &Rule| match *rule {
            Rule::Cost(exam, slot, cost) if timetable[exam] == slot => cost,
            _ => 0.0,
        };
        of_pairs + self.rules.iter().map(paid).sum::<f64>()
    }

    pub fn unmet(&self, timetable: &[usize]) -> usize {
        let is_unmet =
            |rule: &&Rule| matches!(**rule, Rule::Preferred(exam, slot) if timetable[exam] != slot);
        self.rules.iter().filter(is_unmet).count()
    }

    /// A preference costs the least power of ten that is no less than all pairs together.
    pub fn rigidity(&self, timetable: &[usize]) -> f64 {
        let all_pairs = match (self.allows_clashes, self.has_products) {
            _ if self.unmet(timetable) == 0 => 1.0,
            (true, _) => self.student_pairs().count() as f64,
            (false, true) => self.total_product().max(1.0),
            (false, false) => 1.0,
        };
        self.risk(timetable) + self.unmet(timetable) as f64 * 10f64.powf(all_pairs.log10().ceil())
    }

    pub fn spacing(&self, timetable: &[usize]) -> f64 {
        let cost = |(u, v): (usize, usize)| {
            let (a, b) = (timetable[u], timetable[v]);
            match (
                self.has_days,
                a.abs_diff(b),
                TIMES[a].0.abs_diff(TIMES[b].0),
            ) {
                (_, 0, _) => 0,
                (false, apart, _) => 32 >> apart,
                (true, 1, 0) => 8,
                (true, _, 0) => 4,
                (true, _, days) => u32::from(days == 1),
            }
        };
        f64::from(self.student_pairs().map(cost).sum::<u32>()) / self.students.len() as f64
    }

    /// The students with two exams in a day, with two back to back, and with three in a day.
    pub fn student_counts(&self, timetable: &[usize]) -> [usize; 3] {
        let day = |exam: usize| TIMES[timetable[exam]].0;
        let most_in_a_day = |own: &Vec<usize>| {
            own.iter()
                .map(|&u| own.iter().filter(|&&v| day(u) == day(v)).count())
                .max()
                .unwrap()
        };
        let follows = |own: &Vec<usize>| {
            own.iter().any(|&u| {
                own.iter()
                    .any(|&v| day(u) == day(v) && timetable[v] == timetable[u] + 1)
            })
        };

        let count = |test: &dyn Fn(&Vec<usize>) -> bool| {
            self.students.iter().filter(|own| test(own)).count()
        };
        [
            count(&|own| most_in_a_day(own) >= 2),
            count(&follows),
            count(&|own| most_in_a_day(own) >= 3),
        ]
    }
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|v| (0..v).map(move |u| (u, v)))
}
