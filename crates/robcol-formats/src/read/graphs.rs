//! Graphs from other tools: GraphML, and networkx's node-link JSON. A link with a `penalty` or a
//! `probability` is a penalized pair, and any other is an edge.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

use roxmltree::Node;

use super::relations::{Relation, Relations, is_yes};
use super::{Draft, PenaltyRule};
use crate::error::{FormatError, Result, invalid, quoted};
use crate::json::{Json, Object};
use crate::numbers::Numbers;

/// Keeps a parsed document within about 2 GB.
const MAX_XML_NODES: u32 = 12_000_000;

type Attributes<'a> = HashMap<String, Cow<'a, str>>;

struct Graph<P> {
    relations: Relations<P>,
    ignored: BTreeSet<String>,
}

impl<P: Copy> Graph<P> {
    fn new() -> Self {
        Self { relations: Relations::new(), ignored: BTreeSet::new() }
    }

    fn link(&mut self, attributes: &Attributes, place: P) -> Result<()> {
        let get = |key: &str| attributes.get(key).map(|value| value.trim());
        let ends = attributes.get("source").zip(attributes.get("target"));
        let (a, b) = ends.ok_or_else(|| invalid("a link needs a source and a target"))?;
        let relation = match (get("penalty"), get("probability")) {
            _ if is_yes(get("conflict").unwrap_or_default())? => Relation::Edge,
            (Some(_), Some(_)) => {
                return Err(invalid("a link has both a penalty and a probability"));
            }
            (Some(penalty), None) => Relation::Penalty(penalty),
            (None, Some(probability)) => Relation::Probability(probability),
            (None, None) => Relation::Edge,
        };
        let known = ["source", "target", "penalty", "probability", "conflict", "id", "key"];
        self.ignored
            .extend(attributes.keys().filter(|key| !known.contains(&key.as_str())).cloned());
        self.relations.add((a, b), relation, Numbers::PLAIN, place)
    }

    fn into_draft<'a>(
        self,
        attributes: &Attributes,
        locate: impl Fn(P, FormatError) -> FormatError + 'a,
        warnings: &mut Vec<String>,
    ) -> Result<Draft<'a>>
    where
        P: 'a,
    {
        warnings.extend(self.ignored.iter().take(5).map(|key| {
            format!(
                "the links' attribute {} is ignored: only penalty, probability and conflict count",
                quoted(key)
            )
        }));
        let colors = |text: &Cow<str>| {
            text.trim().parse().map_err(|_| {
                invalid(format!("the graph's colors are {}, not a whole number", quoted(text)))
            })
        };
        Ok(Draft {
            default_rule: (!self.relations.has_penalties()).then_some(PenaltyRule::Unit),
            name: attributes
                .get("name")
                .map(|name| name.to_string())
                .filter(|name| !name.is_empty()),
            colors: attributes.get("colors").map(colors).transpose()?,
            ..self.relations.into_draft(locate, warnings)?
        })
    }
}

pub(super) fn node_link<'a>(root: &Object<'a>, warnings: &mut Vec<String>) -> Result<Draft<'a>> {
    let attributes = |value: Json<'a>| -> Result<Attributes<'a>> {
        let entries =
            value.object("an object")?.0.into_iter().filter(|(_, value)| value.text != "null");
        Ok(entries.map(|(key, value)| (key.to_lowercase(), value.label())).collect())
    };
    let missing = |key: &str| invalid(format!("the key \"{key}\" is missing"));
    let mut graph = Graph::new();
    for node in root.get("nodes").ok_or_else(|| missing("nodes"))?.list("a list of nodes")? {
        graph.relations.names.declare(
            attributes(node)?.get("id").ok_or_else(|| node.expected("a node with an id"))?,
        )?;
    }
    for link in root
        .get("links")
        .or(root.get("edges"))
        .ok_or_else(|| missing("links"))?
        .list("a list of links")?
    {
        graph.link(&attributes(link)?, link).map_err(|error| link.locate(error))?;
    }
    graph.into_draft(
        &root.get("graph").map(attributes).transpose()?.unwrap_or_default(),
        Json::locate,
        warnings,
    )
}

pub(super) fn graphml<'a>(text: &'a str, warnings: &mut Vec<String>) -> Result<Draft<'a>> {
    let limits = roxmltree::ParsingOptions { nodes_limit: MAX_XML_NODES, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(text.trim_start(), limits)
        .map_err(|error| invalid(format!("malformed XML: {error}")))?;
    let skipped = text.len() - text.trim_start().len();
    let locate = move |offset: usize, error: FormatError| {
        error.on_line(text[..skipped + offset].matches('\n').count() + 1)
    };
    let named =
        |name| document.descendants().filter(move |node: &Node| node.tag_name().name() == name);
    let graphs: Vec<_> = named("graph").collect();
    let ([root], None) = (&graphs[..], named("hyperedge").next()) else {
        return Err(invalid(
            "a GraphML file must hold exactly one graph, with no nested graphs or hyperedges",
        ));
    };
    let (mut titles, mut defaults) = (HashMap::new(), Vec::new());
    for key in named("key") {
        let title =
            key.attribute("attr.name").or(key.attribute("id")).unwrap_or_default().to_lowercase();
        let default = key
            .children()
            .find(|child| child.tag_name().name() == "default")
            .and_then(|child| child.text());
        defaults.extend(
            default.map(|value| (key.attribute("for").unwrap_or("all"), title.clone(), value)),
        );
        titles.insert(key.attribute("id"), title);
    }
    let attributes = |node: Node| -> Attributes<'static> {
        let defaults =
            defaults.iter().filter(|(scope, ..)| ["all", node.tag_name().name()].contains(scope));
        let data = node.children().filter(|child| child.tag_name().name() == "data");
        let data = data
            .filter_map(|data| Some((titles.get(&data.attribute("key"))?.clone(), data.text()?)));
        let ends = ["source", "target"]
            .into_iter()
            .filter_map(|end| Some((end.to_owned(), node.attribute(end)?)));
        let all = defaults.map(|(_, title, value)| (title.clone(), *value)).chain(data).chain(ends);
        all.map(|(key, value)| (key, value.to_owned().into())).collect()
    };
    let mut graph = Graph::new();
    for node in named("node") {
        let id = node
            .attribute("id")
            .ok_or_else(|| locate(node.range().start, invalid("a node has no id")))?;
        graph.relations.names.declare(id)?;
    }
    for edge in named("edge") {
        graph
            .link(&attributes(edge), edge.range().start)
            .map_err(|error| locate(edge.range().start, error))?;
    }
    graph.into_draft(&attributes(*root), locate, warnings)
}
