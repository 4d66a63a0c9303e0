//! The node-link JSON of networkx and D3.

use std::borrow::Cow;

use foldhash::HashSet;

use super::{Attributes, Graph};
use crate::error::{Result, invalid};
use crate::json::{Json, Object};
use crate::read::Format;
use crate::read::draft::Draft;
use crate::read::reading::Context;

/// A tuple is one name, on one line, however the file is indented.
fn label(value: Json<'_>) -> Cow<'_, str> {
    if !value.text.starts_with('[') || !value.text.contains('\n') {
        return value.label();
    }
    let lines = value.text.lines().map(str::trim);
    lines
        .map(|line| {
            if line.ends_with(',') {
                format!("{line} ")
            } else {
                line.into()
            }
        })
        .collect::<String>()
        .into()
}

fn attributes(value: Json<'_>) -> Result<Attributes<'_>> {
    let entries = value
        .object("an object")?
        .0
        .into_iter()
        .filter(|(_, value)| value.text != "null");
    Ok(entries
        .map(|(key, value)| (key.to_lowercase(), label(value)))
        .collect())
}

pub(in super::super) fn node_link(root: &Object, context: &mut Context) -> Result<Draft> {
    context.read_as(Format::NodeLink, None);
    let missing = |key: &str| invalid(format!("the key \"{key}\" is missing"));
    let nodes = root.get("nodes").ok_or_else(|| missing("nodes"))?;
    let mut ids = Vec::new();
    for node in nodes.list("a list of nodes")? {
        let mut own = attributes(node)?;
        let id = ["id", "name", "label"]
            .into_iter()
            .find_map(|key| own.remove(key));
        ids.push(id.ok_or_else(|| node.expected("a node with an id"))?);
    }

    let links = root
        .get("links")
        .or(root.get("edges"))
        .ok_or_else(|| missing("links"))?;
    let links = links.list("a list of links")?;
    let ends = |link: Json<'_>, own: &Attributes<'_>| {
        let ends = own.get("source").zip(own.get("target"));
        let (a, b) =
            ends.ok_or_else(|| link.locate(invalid("a link needs a source and a target")))?;
        Result::Ok([a.to_string(), b.to_string()])
    };

    // Older networkx and D3 give an end as a position in the list of nodes.
    let known: HashSet<&str> = ids.iter().map(|id| &**id).collect();
    let position = |end: &str| end.parse::<usize>().ok().filter(|&at| at < ids.len());
    let mut are_positions = true;
    let mut are_ids = true;
    for &link in &links {
        for end in ends(link, &attributes(link)?)? {
            are_positions &= position(&end).is_some();
            are_ids &= known.contains(&*end);
        }
        if !are_positions {
            break;
        }
    }
    let by_position = are_positions && !are_ids;
    if by_position {
        context.warn(
            "the links' ends are not the nodes' ids, so they are read as positions in \
            the list of nodes, from 0",
        );
    }

    let mut graph = Graph::new(context);
    for id in &ids {
        graph.relations.names.declare(id.clone())?;
    }
    let declared = graph.relations.names.len();
    for &link in &links {
        let own = attributes(link)?;
        let ends = ends(link, &own)?.map(|end| match position(&end) {
            Some(at) if by_position => ids[at].clone(),
            _ => end.into(),
        });
        graph
            .link(ends, &own, link.offset())
            .map_err(|error| link.locate(error))?;
    }

    context.count("nodes", ids.len());
    context.count("links", links.len());
    // Older networkx writes an empty list here.
    let own = root
        .get("graph")
        .filter(|own| own.text.starts_with('{'))
        .map(attributes)
        .transpose()?;
    graph.into_draft(
        nodes.document(),
        &own.unwrap_or_default(),
        Some(declared),
        context,
    )
}
