//! Small random tables with rules, wishes and earlier groups, against trying every grouping.

use rand::seq::index::sample;
use rand::{Rng, RngExt};
use robcol::Settings;
use robcol_group::{File, Format, Input, Problem, Size, Sources, Status};
use serde_json::Value;

/// Sums of distances agree to this share.
const TOLERANCE: f64 = 2e-6;

struct Case {
    ages: Vec<Option<f64>>,
    marks: Vec<Option<f64>>,
    towns: Vec<&'static str>,
    mark_weight: f64,
    groups: usize,
    alike: bool,
    range: Option<(usize, usize)>,
    apart: Vec<[usize; 2]>,
    together: Vec<[usize; 2]>,
    wishes: Vec<[usize; 2]>,
    fixed: Option<(usize, usize)>,
    earlier: Vec<Vec<usize>>,
}

fn random_pairs(rng: &mut impl Rng, people: usize, most: usize) -> Vec<[usize; 2]> {
    let mut pairs = Vec::new();
    for _ in 0..rng.random_range(0..=most) {
        let two = sample(rng, people, 2);
        pairs.push([two.index(0), two.index(1)]);
    }
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

fn standardized(column: &[Option<f64>]) -> Vec<f64> {
    let filled: Vec<f64> = column.iter().flatten().copied().collect();
    let count = filled.len() as f64;
    let mean = filled.iter().sum::<f64>() / count;
    let variance = filled.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / count;
    let score = |cell: &Option<f64>| (cell.unwrap_or(mean) - mean) / variance.sqrt();
    column.iter().map(score).collect()
}

impl Case {
    fn new(seed: u64) -> Self {
        let rng = &mut robcol_testing::rng(seed);
        let people = rng.random_range(5..=8);
        let groups = rng.random_range(2..=4);
        let alike = rng.random_bool(0.5);
        let rules = usize::from(rng.random_bool(0.6));

        let mut case = Self {
            ages: (0..people)
                .map(|_| Some(rng.random_range(100..900) as f64 / 10.0))
                .collect(),
            marks: (0..people)
                .map(|_| Some(rng.random_range(-300..300) as f64))
                .collect(),
            towns: (0..people)
                .map(|_| ["east", "west", ""][rng.random_range(0..3)])
                .collect(),
            mark_weight: [1.0, 0.25, 3.0][rng.random_range(0..3)],
            groups,
            alike,
            range: None,
            apart: random_pairs(rng, people, 3 * rules),
            together: random_pairs(rng, people, 2 * rules),
            wishes: Vec::new(),
            fixed: None,
            earlier: Vec::new(),
        };
        if rng.random_bool(0.3) {
            case.marks[1] = None;
        }
        if alike && rng.random_bool(0.7) {
            let least = rng.random_range(1..=people / groups);
            case.range = Some((least, rng.random_range(people.div_ceil(groups)..=people)));
        }
        if rng.random_bool(0.5) {
            case.wishes = random_pairs(rng, people, 6);
        }
        if rng.random_bool(0.3) {
            case.fixed = Some((rng.random_range(0..people), rng.random_range(0..groups)));
        }
        while rng.random_bool(0.3) {
            case.earlier
                .push((0..people).map(|_| rng.random_range(0..3)).collect());
        }
        case
    }

    fn people(&self) -> usize {
        self.ages.len()
    }

    fn sources(&self) -> Sources {
        let cell = |number: Option<f64>| number.map_or(String::new(), |own| own.to_string());
        let mut table = String::from("Name,Age,Mark,Town\n");
        for v in 0..self.people() {
            table += &format!(
                "p{v},{},{},{}\n",
                cell(self.ages[v]),
                cell(self.marks[v]),
                self.towns[v]
            );
        }

        let mut rules = String::new();
        for (word, pairs) in [
            ("apart", &self.apart),
            ("together", &self.together),
            ("wish", &self.wishes),
        ] {
            rules.extend(pairs.iter().map(|[u, v]| format!("{word},p{u},p{v}\n")));
        }
        rules.extend(
            self.fixed
                .map(|(v, group)| format!("fixed,p{v},{}\n", group + 1)),
        );

        let mut sources = Sources::new(Input::File(File::new("class.csv", table.into())));
        sources.groups = Some(self.groups);
        sources.alike = self.alike;
        sources.weights = vec![format!("Mark={}", self.mark_weight), "Town=1".into()];
        if let Some((least, most)) = self.range {
            sources.size = Size::Between(least, most);
        }
        if !rules.is_empty() {
            sources.rules.push(File::new("rules.csv", rules.into()));
        }
        for labels in &self.earlier {
            let rows = labels
                .iter()
                .enumerate()
                .map(|(v, label)| format!("p{v},{label}\n"));
            let table = format!("Name,Team\n{}", rows.collect::<String>());
            sources.avoid.push(File::new("earlier.csv", table.into()));
        }
        sources
    }

    fn keeps_rules(&self, labels: &[usize]) -> bool {
        let equal = (
            self.people() / self.groups,
            self.people().div_ceil(self.groups),
        );
        let (least, most) = self.range.unwrap_or(equal);
        let size = |group: usize| labels.iter().filter(|&&own| own == group).count();

        (0..self.groups).all(|group| (least..=most).contains(&size(group)))
            && self.apart.iter().all(|&[u, v]| labels[u] != labels[v])
            && self.together.iter().all(|&[u, v]| labels[u] == labels[v])
            && self.fixed.is_none_or(|(v, group)| labels[v] == group)
    }

    /// The misses and the diversity.
    fn measures(&self, labels: &[usize]) -> (usize, f64) {
        let ages = standardized(&self.ages);
        let marks = standardized(&self.marks);
        let mut misses = self
            .wishes
            .iter()
            .filter(|&&[u, v]| labels[u] != labels[v])
            .count();
        let mut diversity = 0.0;
        for u in 0..self.people() {
            for v in (0..u).filter(|&v| labels[u] == labels[v]) {
                misses += self.earlier.iter().filter(|own| own[u] == own[v]).count();
                diversity += (ages[u] - ages[v]).hypot(self.mark_weight * (marks[u] - marks[v]));
                diversity += f64::from(self.towns[u] != self.towns[v]);
            }
        }
        (misses, diversity)
    }

    fn best(&self) -> Option<(usize, f64)> {
        let digits = |code: usize| {
            Vec::from_iter(
                (0..self.people()).map(|v| code / self.groups.pow(v as u32) % self.groups),
            )
        };
        let all = (0..self.groups.pow(self.people() as u32)).map(digits);
        let measures = all
            .filter(|labels| self.keeps_rules(labels))
            .map(|labels| self.measures(&labels));

        let sign = if self.alike { 1.0 } else { -1.0 };
        measures.min_by(|a, b| a.0.cmp(&b.0).then((sign * a.1).total_cmp(&(sign * b.1))))
    }
}

#[test]
fn every_outcome_is_that_of_brute_force() {
    let rounds = std::env::var("ROBCOL_TEST_ROUNDS").map_or(300, |text| text.parse().unwrap());
    let mut infeasible = 0;
    let mut with_misses = 0;
    for seed in 0..rounds {
        let case = Case::new(seed);
        let problem =
            Problem::read(case.sources()).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let outcome = robcol_group::form(problem, &Settings::default(), |_| {}).unwrap();
        let Some((fewest_misses, best)) = case.best() else {
            assert_eq!(outcome.status(), Status::Infeasible, "seed {seed}");
            infeasible += 1;
            continue;
        };

        let labels = outcome.labels().unwrap();
        assert!(case.keeps_rules(labels), "seed {seed}");
        assert_eq!(outcome.status(), Status::Optimal, "seed {seed}");
        let (misses, diversity) = case.measures(labels);
        assert_eq!(misses, fewest_misses, "seed {seed}");
        with_misses += usize::from(misses > 0);

        let mut bytes = Vec::new();
        outcome.write(&mut bytes, Format::Json).unwrap();
        let stated: Value = serde_json::from_slice(&bytes).unwrap();
        let number = |key: &str| stated[key].as_f64().unwrap();
        for value in [diversity, number("diversity"), number("bound")] {
            assert!(
                (value - best).abs() <= TOLERANCE * best,
                "seed {seed}: {value}, not {best}"
            );
        }
        let excess = if case.alike {
            number("bound") - best
        } else {
            best - number("bound")
        };
        assert!(excess <= 1e-12 * best, "seed {seed}: the bound is false");
    }
    assert!(
        infeasible >= 5 && with_misses >= 30,
        "{infeasible} {with_misses}"
    );
}
