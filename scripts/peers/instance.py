"""Instances and colorings, for the peers that build a model of their own."""

import json
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations
from pathlib import Path

Pair = tuple[int, int]


@dataclass
class Instance:
    names: list[str]
    colors: int
    edges: set[Pair]
    penalties: dict[Pair, Decimal]


def read(path: str) -> Instance:
    """Reads the JSON that `robcol convert` writes, in which a pair's smaller end is first."""
    data = json.loads(Path(path).read_text(encoding="utf-8"), parse_float=Decimal)
    vertices = data["vertices"]
    labels = list(range(1, vertices + 1)) if isinstance(vertices, int) else vertices
    index = {label: at for at, label in enumerate(labels)}
    edges = {(index[u], index[v]) for u, v in data["edges"]}
    penalties = {}
    if default := data.get("default_penalty"):
        pairs = combinations(range(len(labels)), 2)
        penalties = {pair: Decimal(default) for pair in pairs if pair not in edges}
    penalties |= {(index[u], index[v]): Decimal(p) for u, v, p in data["penalties"]}
    return Instance([str(label) for label in labels], data["colors"], edges, penalties)


def whole_scale(instance: Instance) -> int:
    """The power of ten that makes every penalty whole."""
    places = max((-int(p.as_tuple().exponent) for p in instance.penalties.values()), default=0)
    return int(10 ** max(places, 0))


def greedy_clique(instance: Instance) -> list[int]:
    neighbors: list[set[int]] = [set() for _ in instance.names]
    for u, v in instance.edges:
        neighbors[u].add(v)
        neighbors[v].add(u)
    clique: list[int] = []
    for v in sorted(range(len(neighbors)), key=lambda v: -len(neighbors[v])):
        if neighbors[v].issuperset(clique):
            clique.append(v)
    return clique


def write_coloring(path: str, instance: Instance, has: list[list[bool]]) -> None:
    coloring = {name: row.index(True) + 1 for name, row in zip(instance.names, has, strict=True)}
    Path(path).write_text(json.dumps({"coloring": coloring}), encoding="utf-8")
