//! A table with one pair a row: `a,b,penalty` or `a,b,probability`.

use super::advice::seen;
use super::body::Body;
use super::status;
use crate::error::{ErrorKind, Result, invalid, quoted};
use crate::numbers::Numbers;
use crate::read::draft::Draft;
use crate::read::penalties::Origin;
use crate::read::reading::Context;
use crate::read::relations::{Relation, Relations, is_yes};
use crate::read::{Format, Role};
use crate::table::{Cell, Kind, Row, are_grouping_blanks};

/// The columns of a list of pairs.
pub(super) struct PairColumns {
    pub(super) ends: [usize; 2],
    /// With no value, every pair is an edge.
    pub(super) value: Option<(Role, usize)>,
    pub(super) conflict: Option<usize>,
    /// The students that a pair shares are its penalty.
    pub(super) counts_clashes: bool,
}

pub(super) fn read(body: &Body, context: &mut Context) -> Result<Draft> {
    context.read_as(Format::Pairs, None);
    let roles = &body.roles;
    let value = match (roles.one(Role::Penalty), roles.one(Role::Probability)) {
        (Some(penalty), Some(probability)) => {
            let cause = format!(
                "there are columns for both penalty and probability: give {} or {}",
                body.option(Role::Penalty, &[penalty]),
                body.option(Role::Probability, &[probability])
            );
            return Err(invalid(cause).of_kind(ErrorKind::Ambiguous));
        }
        (Some(column), None) => Some((Role::Penalty, column)),
        (None, Some(column)) => Some((Role::Probability, column)),
        (None, None) => roles.one(Role::Weight).map(|column| (Role::Weight, column)),
    };

    let ends = roles.ends().or_else(|| {
        let mut others = body.data_columns();
        others.retain(|&column| value.is_some_and(|(_, value)| value != column));
        others.try_into().ok()
    });
    let Some((ends, _)) = ends.zip(value) else {
        let options =
            body.spelling
                .columns(&[(Role::A, "1"), (Role::B, "2"), (Role::Penalty, "3")]);
        return Err(invalid(format!(
            "pairs need the columns a, b, and penalty or probability, but {}. Name them, as in \
             {options}",
            seen(body)
        )));
    };

    let columns = PairColumns {
        ends,
        value,
        conflict: roles.one(Role::Conflict),
        counts_clashes: false,
    };
    let mut relations = Relations::new(context);
    relations.refuses_loops = true;
    let draft = columns.read(body, relations, context)?;
    Ok(Draft {
        default_rule: None,
        ..draft
    })
}

impl PairColumns {
    /// Adds the pairs to the vertices that `relations` may already have.
    pub(super) fn read<'a>(
        &self,
        body: &Body<'a>,
        mut relations: Relations<'a>,
        context: &mut Context,
    ) -> Result<Draft> {
        let rows = &body.rows;
        let mut used = vec![(Role::A, self.ends[0]), (Role::B, self.ends[1])];
        used.extend(self.value);
        used.extend(self.conflict.map(|column| (Role::Conflict, column)));
        body.report(&used, context)?;
        let read: Vec<_> = used.iter().map(|&(_, column)| column).collect();
        status::warn_of_any(body, &read, &self.ends, context);

        let fills_down = self.is_grouped(body);
        if fills_down {
            let heading = quoted(&body.heading(self.ends[0]));
            context.warn(format!(
                "a blank under {heading} is read as the name above it"
            ));
        }

        let mut above = "";

        let value = self.value.map_or(usize::MAX, |(_, column)| column);
        let numbers = Numbers::of(context.options, rows.iter().map(|row| row.cell(value)));
        let in_percent = body
            .header
            .is_some_and(|header| header.text(value).contains('%'));
        for (entry, &row) in rows.iter().enumerate() {
            let mut add = || {
                let mut ends = [row.name(self.ends[0])?, row.name(self.ends[1])?];
                if fills_down && ends[0].is_empty() && !ends[1].is_empty() {
                    ends[0] = above;
                }
                above = ends[0];
                match (ends, self.relation(row, ends, numbers, in_percent)?) {
                    (["", ""], None) => Ok(()),
                    ([a, ""], None) => relations.names.declare(a).map(drop),
                    (["", _] | [_, ""], _) => {
                        Err(invalid("a pair needs two vertices, but one is missing"))
                    }
                    (_, Some(relation)) => relations.add(ends.map(Into::into), relation, entry),
                    ([a, b], None) => Err(invalid(format!(
                        "the pair {} and {} has no value: write a number or `conflict`",
                        quoted(a),
                        quoted(b)
                    ))),
                }
            };
            add().map_err(|error| row.locate(error))?;
        }

        let origin = |entry: usize| origin(rows[entry], self.ends, value);
        relations.into_draft(origin, context)
    }

    /// Whether it is a report that names each first end once, above its other pairs. A few blanks
    /// are slips.
    fn is_grouped(&self, body: &Body) -> bool {
        let blanks = body.rows.len() - body.values(self.ends[0]).count();
        are_grouping_blanks(blanks, body.rows.len()) && body.is_unique(self.ends[0])
    }

    /// What the row says about its pair, if anything.
    fn relation(
        &self,
        row: Row,
        ends: [&str; 2],
        numbers: Numbers,
        in_percent: bool,
    ) -> Result<Option<Relation>> {
        let is_conflict = self
            .conflict
            .map(|column| is_yes(row.value(column)?.text))
            .transpose()?;
        if is_conflict == Some(true) {
            return Ok(Some(Relation::Edge));
        }
        let Some((role, column)) = self.value else {
            let relation = if is_conflict.is_some() {
                Relation::Free
            } else {
                Relation::Edge
            };
            return Ok((!ends[1].is_empty()).then_some(relation));
        };
        let cell = row.value(column)?;
        if cell.text.is_empty() {
            return Ok(None);
        }

        if role == Role::Shared {
            let shared =
                numbers.parse(cell, || format!("the count of {} and {}", ends[0], ends[1]));
            let shared = shared.or_else(|error| {
                is_yes(cell.text)
                    .map(|yes| u64::from(yes).into())
                    .map_err(|_| error)
            })?;
            return Ok(Some(if shared.is_zero() {
                Relation::Free
            } else if self.counts_clashes {
                Relation::Penalty(shared)
            } else {
                Relation::Edge
            }));
        }

        // Under a heading such as `probability (%)`, 25 means 25%. A cell that shows 25% holds
        // 0.25.
        let is_bare = cell.kind != Kind::Percentage
            && cell.text.ends_with(|last: char| last.is_ascii_digit());
        let percentage;
        let (cell, numbers) = if in_percent && is_bare {
            percentage = format!("{}%", cell.text);
            (
                Cell::from(&*percentage),
                if cell.kind == Kind::Number {
                    numbers.with_point()
                } else {
                    numbers
                },
            )
        } else {
            (cell, numbers)
        };
        Relation::of_value(cell, role == Role::Probability, numbers, ends).map(Some)
    }
}

pub(super) fn origin(row: Row, ends: [usize; 2], value: usize) -> Origin {
    Origin {
        place: format!("line {}", row.line()),
        ends: ends.map(|column| row.text(column).into()),
        value: row.cell(value).shown(),
    }
}
