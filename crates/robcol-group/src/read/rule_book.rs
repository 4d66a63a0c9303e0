//! Rows of rules, matched with the people and the groups.

use std::collections::{BTreeMap, BTreeSet};

use robcol::formats::sheets::{Naming, quoted};

use super::file::Place;
use super::names::{Names, split_list, text_of};
use super::rule_rows::{Kind, Row};
use super::table::is_missing;
use crate::columns::{Column, Role};
use crate::error::{Result, wrong};
use crate::rules::{Demand, Preferences, Rule, Wish};

pub(super) struct RuleBook<'a> {
    names: &'a Names,
    groups: usize,
    group_naming: Naming,
    rules: Vec<Rule>,
    wishes: BTreeSet<Wish>,
    /// The groups that a person may still be in, and where that was last narrowed.
    allowed: BTreeMap<usize, (Vec<usize>, Place)>,
}

/// The names that the rows give the groups, which may be none.
pub(super) fn group_names(rows: &[Row]) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for row in rows.iter().filter(|row| row.kind == Kind::GroupNames) {
        for name in &row.cells {
            if names.contains(name) {
                return Err(row
                    .place
                    .error(format!("two groups are called {}", quoted(name))));
            }
            names.push(name.clone());
        }
    }

    // A number alone is how many there are.
    match &names[..] {
        [only] if let Ok(count @ 2..=super::MAX_PEOPLE) = only.parse() => {
            Ok((1..=count).map(|number| number.to_string()).collect())
        }
        _ => Ok(names),
    }
}

impl<'a> RuleBook<'a> {
    pub(super) fn new(names: &'a Names, group_names: &[String], groups: usize) -> Self {
        Self {
            names,
            groups,
            group_naming: Naming::new(group_names.iter().cloned()),
            rules: Vec::new(),
            wishes: BTreeSet::new(),
            allowed: BTreeMap::new(),
        }
    }

    /// Takes the wishes, and those to be kept apart, that stand in the table itself. A wish for someone
    /// who is not there is only worth a warning.
    pub(super) fn add_columns(
        &mut self,
        columns: &[Column],
        file: &str,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        for column in columns
            .iter()
            .filter(|own| matches!(own.role, Role::Wishes | Role::Apart))
        {
            let place = format!("{file}, under {}", quoted(&column.title));
            for (person, cell) in column.cells.iter().map(text_of).enumerate() {
                if is_missing(&cell) {
                    continue;
                }
                if let Role::Wishes = column.role {
                    let wished = self.known_people(&cell, &place, warnings);
                    self.add_wishes(person, &wished);
                    continue;
                }

                let others = self
                    .names
                    .people(&cell)
                    .map_err(|cause| wrong(format!("{place}: {cause}")))?;
                for other in others.into_iter().filter(|&other| other != person) {
                    self.rules.push(Rule {
                        demand: Demand::Apart(vec![person, other]),
                        place: place.clone(),
                    });
                }
            }
        }
        Ok(())
    }

    fn known_people(&self, cell: &str, place: &str, warnings: &mut Vec<String>) -> Vec<usize> {
        if let Ok(all) = self.names.people(cell) {
            return all;
        }

        let mut known = Vec::new();
        for name in split_list(cell) {
            match self.names.people(name) {
                Ok(people) => known.extend(people),
                Err(cause) => warnings.push(format!("{place}: a wish is left out, since {cause}")),
            }
        }
        known
    }

    pub(super) fn add(&mut self, row: &Row) -> Result<()> {
        let place = &row.place;
        match (row.kind, &row.cells[..]) {
            (Kind::GroupNames, _) => {}
            (Kind::Within | Kind::Barred, [people, groups @ ..]) if !groups.is_empty() => {
                let group = |name: &String| self.group(name, place);
                let groups: Vec<_> = groups.iter().map(group).collect::<Result<_>>()?;
                for person in self.people(std::slice::from_ref(people), place)? {
                    let all = || (Vec::from_iter(0..self.groups), place.clone());
                    let (allowed, last_place) = self.allowed.entry(person).or_insert_with(all);
                    allowed.retain(|own| groups.contains(own) == (row.kind == Kind::Within));
                    last_place.clone_from(place);
                }
            }
            (Kind::Within | Kind::Barred, _) => {
                return Err(place.error("this rule needs a name and a group"));
            }
            (kind, cells) => self.add_among(kind, self.people(cells, place)?, place)?,
        }
        Ok(())
    }

    fn add_among(&mut self, kind: Kind, people: Vec<usize>, place: &Place) -> Result<()> {
        if BTreeSet::from_iter(&people).len() < people.len().max(2) {
            return Err(place.error("this rule needs at least two names, and none twice"));
        }

        let demand = match kind {
            Kind::Apart => Demand::Apart(people),
            Kind::Together => Demand::Together(people),
            _ => {
                self.add_wishes(people[0], &people[1..]);
                return Ok(());
            }
        };
        self.rules.push(Rule {
            demand,
            place: place.to_string(),
        });
        Ok(())
    }

    fn add_wishes(&mut self, by: usize, others: &[usize]) {
        let others = others.iter().filter(|&&other| other != by);
        self.wishes.extend(others.map(|&with| Wish { by, with }));
    }

    fn people(&self, cells: &[String], place: &Place) -> Result<Vec<usize>> {
        let mut people = Vec::new();
        for cell in cells {
            people.extend(
                self.names
                    .people(cell)
                    .map_err(|cause| place.error(cause))?,
            );
        }
        Ok(people)
    }

    /// A group by its name, or by its number from 1, which may follow a word such as `Team`.
    fn group(&self, name: &str, place: &Place) -> Result<usize> {
        let digits = name
            .trim_start_matches(|character: char| character.is_alphabetic() || character == ' ');
        let number = digits.trim_end_matches(".0").parse::<usize>().ok();
        let numbered = number.filter(|number| (1..=self.groups).contains(number));

        let found = self
            .group_naming
            .position(name)
            .or(numbered.map(|number| number - 1));
        found.ok_or_else(|| {
            place.error(format!(
                "{} is no group: they are 1 to {}, or as a row that starts with groups names them{}",
                quoted(name),
                self.groups,
                self.group_naming.hint(name)
            ))
        })
    }

    pub(super) fn finish(mut self) -> Result<(Vec<Rule>, Preferences)> {
        for (person, (groups, place)) in self.allowed {
            if groups.is_empty() {
                return Err(
                    place.error("with the rules before it, this leaves someone no group at all")
                );
            }
            self.rules.push(Rule {
                demand: Demand::Within(person, groups),
                place: place.to_string(),
            });
        }

        let preferences = Preferences {
            wishes: self.wishes.into_iter().collect(),
            ..Preferences::default()
        };
        Ok((self.rules, preferences))
    }
}
