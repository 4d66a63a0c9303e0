"""Instances and colorings, for the peers that build a model of their own."""

from __future__ import annotations

import json
import sys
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
    sizes: list[int]
    capacities: list[int | None]
    allowed: dict[int, set[int]]
    together: list[list[int]]

    def has_alike_colors(self) -> bool:
        return not self.allowed and len(set(self.capacities)) == 1


def read(path: str, with_rules: bool = False) -> Instance:
    """Reads the JSON that `robcol convert` writes, in which a pair's smaller end is first."""
    data = json.loads(Path(path).read_text(encoding="utf-8"), parse_float=Decimal)
    if data["version"] > 1 and not with_rules:
        sys.exit("this peer's model has no rules")
    if data["version"] > 2:
        sys.exit("this peer's model has no class size, costs for colors or negative penalties")
    vertices = data["vertices"]
    labels = list(range(1, vertices + 1)) if isinstance(vertices, int) else vertices
    index = {label: at for at, label in enumerate(labels)}
    edges = {(index[u], index[v]) for u, v in data["edges"]}
    penalties = {}
    if default := data.get("default_penalty"):
        pairs = combinations(range(len(labels)), 2)
        penalties = {pair: Decimal(default) for pair in pairs if pair not in edges}
    penalties |= {(index[u], index[v]): Decimal(p) for u, v, p in data["penalties"]}
    names = [str(label) for label in labels]
    colors = data["colors"]
    colors = list(range(1, colors + 1)) if isinstance(colors, int) else colors
    capacity = data.get("capacity")
    return Instance(
        names,
        len(colors),
        edges,
        penalties,
        sizes=[data.get("sizes", {}).get(name, 1) for name in names],
        capacities=[
            capacity.get(str(c)) if isinstance(capacity, dict) else capacity for c in colors
        ],
        allowed={
            names.index(name): {colors.index(color) for color in own}
            for name, own in data.get("allowed", {}).items()
        },
        together=[[index[label] for label in group] for group in data.get("together", [])],
    )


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
