//! GraphML.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use roxmltree::{Document, Node, ParsingOptions};

use super::{Attributes, Graph, line_at};
use crate::error::{Result, invalid, quoted};
use crate::read::Role;
use crate::read::draft::Draft;
use crate::read::reading::Context;

/// Keeps a parsed document within about 2 GB.
const MAX_XML_NODES: u32 = 12_000_000;

fn is(node: &Node, name: &str) -> bool {
    node.tag_name().name() == name
}

/// All the text within an element, which a comment or a further element may interrupt.
fn text_within<'a>(element: Node<'a, '_>) -> Option<Cow<'a, str>> {
    let mut pieces = element
        .descendants()
        .filter(Node::is_text)
        .filter_map(|node| node.text());
    let first = Cow::Borrowed(pieces.next()?);
    Some(pieces.fold(first, |text, piece| text + piece))
}

/// What the `key` elements declare.
struct Keys<'a> {
    titles: HashMap<&'a str, String>,
    /// The element that each is for, its title and its value.
    defaults: Vec<(&'a str, String, Cow<'a, str>)>,
}

impl<'a> Keys<'a> {
    fn of(document: &'a Document) -> Self {
        let mut keys = Self {
            titles: HashMap::default(),
            defaults: Vec::new(),
        };
        for key in document.descendants().filter(|node| is(node, "key")) {
            let id = key.attribute("id").unwrap_or_default();
            let title = key.attribute("attr.name").unwrap_or(id).to_lowercase();
            if let Some(value) = key
                .children()
                .find(|child| is(child, "default"))
                .and_then(text_within)
            {
                keys.defaults
                    .push((key.attribute("for").unwrap_or("all"), title.clone(), value));
            }
            keys.titles.insert(id, title);
        }
        keys
    }

    fn attributes(&self, node: Node<'a, '_>) -> Attributes<'a> {
        let defaults = self
            .defaults
            .iter()
            .filter(|(scope, ..)| *scope == "all" || is(&node, scope));
        let mut all: Attributes = defaults
            .map(|(_, title, value)| (title.clone(), value.clone()))
            .collect();
        for data in node.children().filter(|child| is(child, "data")) {
            // yEd keeps a node's label within its drawing.
            if let Some(label) = data.descendants().find(|inner| is(inner, "NodeLabel")) {
                all.entry("label".into())
                    .or_insert(label.text().unwrap_or_default().into());
            } else if let (Some(key), Some(text)) = (data.attribute("key"), text_within(data)) {
                // A file that was written by hand may use a key that it does not declare.
                let title = self
                    .titles
                    .get(key)
                    .cloned()
                    .unwrap_or_else(|| key.to_lowercase());
                all.insert(title, text);
            }
        }
        all
    }
}

pub(in super::super) fn graphml(whole: &str, context: &mut Context) -> Result<Draft> {
    let text = whole.trim_start();
    let offset = |node: Node| whole.len() - text.len() + node.range().start;
    // Entities can make a small file unpack to a huge one.
    if text.contains("<!ENTITY") {
        return Err(invalid(
            "the file declares XML entities, which robcol does not expand",
        ));
    }

    let limits = ParsingOptions {
        nodes_limit: MAX_XML_NODES,
        allow_dtd: true,
        ..Default::default()
    };
    let document = Document::parse_with_options(text, limits)
        .map_err(|error| invalid(format!("malformed XML: {error}")))?;
    let named = |name| document.descendants().filter(move |node| is(node, name));
    let graphs: Vec<_> = named("graph").collect();
    if graphs.len() != 1 || named("hyperedge").next().is_some() {
        return Err(invalid(format!(
            "this XML file, whose root is {}, is not GraphML with exactly one graph and no \
             hyperedges",
            quoted(document.root_element().tag_name().name())
        )));
    }
    let root = graphs[0];

    let keys = Keys::of(&document);
    let mut ids = Vec::new();
    for node in named("node") {
        let missing = || invalid("a node has no id").on_line(line_at(whole, offset(node)));
        ids.push(node.attribute("id").ok_or_else(missing)?);
    }
    let nodes: Vec<_> = named("node").map(|node| keys.attributes(node)).collect();
    let names = names(&nodes, context)?;

    let mut graph = Graph::new(context);
    for &id in &ids {
        graph.relations.names.declare(id)?;
    }
    let declared = graph.relations.names.len();
    for edge in named("edge") {
        let ends = edge.attribute("source").zip(edge.attribute("target"));
        let ends = ends.ok_or_else(|| invalid("a link needs a source and a target"));
        ends.and_then(|(a, b)| {
            graph.link([a.into(), b.into()], &keys.attributes(edge), offset(edge))
        })
        .map_err(|error| error.on_line(line_at(whole, offset(edge))))?;
    }

    context.count("nodes", ids.len());
    context.count("links", named("edge").count());
    let mut draft = graph.into_draft(whole, &keys.attributes(root), Some(declared), context)?;
    // The ids keep the vertices in order, so a certificate does not depend on the names.
    if let Some(names) = names.filter(|names| !names.iter().eq(&ids)) {
        let mut name_of: HashMap<_, _> = ids.into_iter().zip(names).collect();
        context.reading.ids = draft.builder.labels();
        draft
            .builder
            .rename(|id| name_of.remove(&*id).unwrap_or(id))?;
    }
    Ok(draft)
}

/// The nodes' names or labels, if each has one of its own.
fn names(nodes: &[Attributes], context: &mut Context) -> Result<Option<Vec<String>>> {
    let stated = context
        .options
        .stated(Role::Name)
        .next()
        .map(str::to_lowercase);
    let keys = match stated.as_deref() {
        Some("none") => return Ok(None),
        Some(key) => vec![key],
        None => vec!["name", "label"],
    };

    let mut unfit = None;
    for key in keys {
        let own = |node: &Attributes| {
            node.get(key)
                .map(|name| name.split_whitespace().collect::<Vec<_>>().join(" "))
        };
        let names: Vec<_> = nodes
            .iter()
            .filter_map(own)
            .filter(|name| !name.is_empty())
            .collect();
        if !names.is_empty() && names.iter().collect::<HashSet<_>>().len() == nodes.len() {
            context.reading.columns.push((Role::Name, key.into()));
            return Ok(Some(names));
        }
        unfit = unfit.or((!names.is_empty()).then_some(key));
    }

    match (stated.as_deref(), unfit) {
        (Some("id"), _) | (None, None) => {}
        (Some(key), _) => {
            return Err(invalid(format!(
                "not every node has a {} of its own",
                quoted(key)
            )));
        }
        (None, Some(key)) => context.warn(format!(
            "not every node has a {key} of its own, so the vertices are named by their ids"
        )),
    }
    Ok(None)
}
