//! Graphs from other tools, whose links have attributes. A link with a `penalty` or a `probability`
//! is a penalized pair, one whose `conflict` is false is nothing, and any other is an edge.

mod edge_list;
mod gal;
mod graphml;
mod node_link;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

pub(super) use edge_list::{edge_list, is_edge_list};
pub(super) use gal::{gal, is_gal};
pub(super) use graphml::graphml;
pub(super) use node_link::node_link;

use super::draft::Draft;
use super::penalties::Origin;
use super::reading::Context;
use super::relations::{Relation, Relations, is_yes};
use super::{Format, Role};
use crate::error::{Result, invalid, quoted};
use crate::numbers::Numbers;

/// By their names in lower case.
type Attributes<'a> = BTreeMap<String, Cow<'a, str>>;

/// Attributes that only tell links apart.
const BOOKKEEPING: [&str; 4] = ["source", "target", "id", "key"];
/// No more attributes get a warning each.
const MAX_WARNINGS: usize = 5;

struct Graph<'a> {
    relations: Relations<'a>,
    /// The attribute for each of penalty, probability and conflict.
    keys: [(Role, String); 3],
    /// A link without a penalty costs 1, and is no edge.
    is_weighted: bool,
    numbers: Numbers,
    /// The attributes that links have had.
    seen: BTreeSet<String>,
    /// For each link with a value: where it is in the text, its ends, and the value.
    valued: Vec<(usize, [Cow<'a, str>; 3])>,
}

impl<'a> Graph<'a> {
    fn new(context: &Context) -> Self {
        let options = context.options;
        let is_weighted = options.format == Some(Format::Weights);
        let key = |role: Role| {
            let attribute = options.stated(role).next().unwrap_or(role.name());
            (role, attribute.to_lowercase())
        };

        let is_weight = is_weighted || options.stated(Role::Weight).next().is_some();
        let penalty = if is_weight && options.stated(Role::Penalty).next().is_none() {
            Role::Weight
        } else {
            Role::Penalty
        };

        Self {
            relations: Relations::new(context),
            keys: [penalty, Role::Probability, Role::Conflict].map(key),
            is_weighted,
            numbers: Numbers::plain(options),
            seen: BTreeSet::new(),
            valued: Vec::new(),
        }
    }

    /// `offset` is where the link is in the text.
    fn link(
        &mut self,
        ends: [Cow<'a, str>; 2],
        attributes: &Attributes<'a>,
        offset: usize,
    ) -> Result<()> {
        let [penalty, probability, conflict] =
            self.keys.each_ref().map(|(_, key)| attributes.get(key));
        let is_conflict = conflict.map(|text| is_yes(text.trim())).transpose()?;

        let relation = match penalty.or(probability) {
            _ if is_conflict == Some(true) => Relation::Edge,
            _ if penalty.is_some() && probability.is_some() => {
                return Err(invalid("a link has both a penalty and a probability"));
            }
            Some(value) => {
                self.valued
                    .push((offset, [ends[0].clone(), ends[1].clone(), value.clone()]));
                Relation::of_value(
                    value.trim().into(),
                    penalty.is_none(),
                    self.numbers,
                    [&ends[0], &ends[1]],
                )?
            }
            None if is_conflict == Some(false) => Relation::Free,
            None if self.is_weighted => {
                self.valued
                    .push((offset, [ends[0].clone(), ends[1].clone(), "1".into()]));
                Relation::Penalty(1.into())
            }
            None => Relation::Edge,
        };

        for key in attributes.keys() {
            if !self.seen.contains(key) {
                self.seen.insert(key.clone());
            }
        }
        self.relations
            .add(ends, relation, self.valued.len().saturating_sub(1))
    }

    /// `attributes` are the graph's own, and `declared` is the number of nodes that the file lists.
    fn into_draft(
        self,
        text: &str,
        attributes: &Attributes,
        declared: Option<usize>,
        context: &mut Context,
    ) -> Result<Draft> {
        self.report_attributes(context)?;
        let names = &self.relations.names;
        if let Some(declared) = declared.filter(|&declared| 0 < declared && declared < names.len())
        {
            context.warn(format!(
                "links have ends that are not among the nodes, such as {}; they are added as \
                 vertices ({})",
                quoted(names.name(declared)),
                names.len() - declared
            ));
        }

        let colors = |text: &Cow<str>| {
            let cause = || {
                format!(
                    "the graph's colors are {}, not a whole number",
                    quoted(text)
                )
            };
            text.trim().parse().map_err(|_| invalid(cause()))
        };
        let origin = |entry: usize| {
            let (offset, typed) = &self.valued[entry];
            let [a, b, value] = typed.each_ref().map(|text| text.to_string());
            Origin {
                place: format!("line {}", line_at(text, *offset)),
                ends: [a, b],
                value,
            }
        };
        Ok(Draft {
            name: attributes
                .get("name")
                .map(|name| name.to_string())
                .filter(|name| !name.is_empty()),
            colors: attributes.get("colors").map(colors).transpose()?,
            ..self.relations.into_draft(origin, context)?
        })
    }

    fn report_attributes(&self, context: &mut Context) -> Result<()> {
        let spelling = context.options.spelling;
        for (role, key) in &self.keys {
            if self.seen.contains(key) {
                context.reading.columns.push((*role, key.clone()));
            } else if context.options.stated(*role).any(|stated| stated != "none") {
                return Err(invalid(format!(
                    "no link has the attribute {}",
                    quoted(key)
                )));
            }
        }

        let is_used = |key: &String| {
            BOOKKEEPING.contains(&key.as_str()) || self.keys.iter().any(|(_, own)| own == key)
        };
        let ignored: Vec<_> = self
            .seen
            .iter()
            .filter(|key| !is_used(key))
            .cloned()
            .collect();
        for key in ignored.iter().take(MAX_WARNINGS) {
            context.warn(format!(
                "the links' attribute {} is ignored; if it is a penalty, give {column_penalty}",
                quoted(key),
                column_penalty = spelling.with("column", format!("penalty={key}"))
            ));
        }
        context.reading.ignored_columns = ignored;
        Ok(())
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    text.as_bytes()[..offset]
        .iter()
        .filter(|&&byte| byte == b'\n')
        .count()
        + 1
}
