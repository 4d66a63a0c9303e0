"""Instances from networkx graphs."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal

from ._errors import InputError, warn
from ._instance import Instance, of_parts
from ._keywords import NamedColors, decimal_text
from ._parts import Numbering, Parts
from ._rules import ClassSize


def from_networkx(
    graph: Any,
    *,
    colors: NamedColors,
    default_penalty: Any = 0,
    weight: Hashable | None = None,
    penalty: Literal["clashes"] | None = None,
    name: str | None = None,
    class_size: ClassSize = None,
) -> Instance:
    """Make an instance of a networkx graph, whose nodes become the vertices. Directions are ignored.

    A link is an edge, whose ends must get different colors, unless it has one of these attributes:
    `penalty`, which is what one color for both ends costs; or `probability`, the chance that it
    turns out to be an edge. An attribute `conflict` overrides them: if true the link is an edge,
    and if false it is none.

    Args:
        colors: The most colors that a coloring may use, "min", or a list of their names.
        default_penalty: What two nodes without a link cost. With 1, classes are as even as can be.
        weight: The attribute to take as the penalty, such as "weight".
        penalty: With "clashes", no pair is forbidden and an edge costs 1.
        name: By default, the graph's.
        class_size: As in `Instance.with_rules`.
    """
    if not all(hasattr(graph, part) for part in ("nodes", "edges", "graph")):
        raise TypeError(f"expected a networkx graph, not {type(graph).__name__}")
    positions = Numbering(graph.nodes).positions
    key = "penalty" if weight is None else weight
    parts = Parts()
    loops = weighted_edges = 0
    for a, b, data in graph.edges(data=True):
        u, v = positions[a], positions[b]
        if u == v:
            loops += 1
        elif not data or _is_conflict(data, a, b):
            parts.edges.append((u, v))
        elif data.get(key) is not None:
            parts.penalties.append((u, v, decimal_text(data[key])))
        elif data.get("probability") is not None:
            parts.probabilities.append((u, v, decimal_text(data["probability"])))
        elif data.get("conflict") is None:
            parts.edges.append((u, v))
            weighted_edges += "weight" in data
    if weight is not None and graph.edges and not _has_attribute(graph, weight):
        raise InputError(f"no link has the attribute {weight!r}")
    if loops:
        warn([f"loops, which join a vertex to itself, are left out ({loops})"])
    if weighted_edges and weight is None and not parts.penalties:
        warn(['the links\' weights are ignored; if they are penalties, give weight="weight"'])
    name = str(graph.graph.get("name", "")) if name is None else name
    return of_parts(parts, positions, colors, default_penalty, penalty, name, class_size)


def _is_conflict(data: dict[Any, Any], a: Hashable, b: Hashable) -> bool:
    value = data.get("conflict")
    if value not in (None, True, False):
        raise InputError(f"the conflict of {a!r} and {b!r} is {value!r}, but must be True or False")
    return bool(value)


def _has_attribute(graph: Any, key: Hashable) -> bool:
    return any(key in data for _, _, data in graph.edges(data=True))
