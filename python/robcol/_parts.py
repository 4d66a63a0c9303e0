"""From the caller's own objects to numbered vertices and pairs."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Union

from ._errors import InputError
from ._keywords import decimal_text, whole

# Any hashable object. `Any` lets callers use what comes back as the type that they put in.
Vertex = Any
Valued = Union[Mapping[Any, Any], Iterable[tuple[Hashable, Hashable, Any]]]

# The library refuses more, and a mistaken count should not fill the memory first.
MAX_VERTICES = 50_000


@dataclass
class Parts:
    """What the compiled module builds an instance from."""

    name: str = ""
    names: list[str] = field(default_factory=list)
    edges: list[tuple[int, int]] = field(default_factory=list)
    penalties: list[tuple[int, int, str]] = field(default_factory=list)
    probabilities: list[tuple[int, int, str]] = field(default_factory=list)
    default_penalty: str = "0"
    edges_cost_one: bool = False
    is_signed: bool = False


class Numbering:
    """Each vertex's position. If no vertices are given, it takes them in order of appearance."""

    def __init__(self, vertices: Iterable[Hashable] | int | None) -> None:
        self.positions: dict[Vertex, int] = {}
        self._is_open = vertices is None
        for vertex in () if vertices is None else _each(vertices):
            count = len(self.positions)
            if self._add(vertex) != count:
                raise InputError(f"the vertex {vertex!r} is listed twice")

    def _add(self, vertex: Vertex) -> int:
        try:
            position = self.positions.setdefault(vertex, len(self.positions))
        except TypeError:
            raise TypeError(f"a vertex must be hashable, and {vertex!r} is not") from None
        if position >= MAX_VERTICES:
            raise InputError(f"there are more than {MAX_VERTICES} vertices, which is the limit")
        return position

    def position(self, vertex: Vertex, where: str) -> int:
        if self._is_open or not isinstance(vertex, Hashable):
            return self._add(vertex)
        if vertex not in self.positions:
            raise InputError(f"{where} has {vertex!r}, which is not among the vertices")
        return self.positions[vertex]

    def pair(self, pair: Any, where: str) -> tuple[int, int]:
        u, v = _items(pair, 2, f"a pair in {where} must be two vertices")
        return self.position(u, where), self.position(v, where)

    def valued(self, entries: Valued, where: str) -> list[tuple[int, int, str]]:
        if hasattr(entries, "items"):
            return [(*self.pair(key, where), decimal_text(value)) for key, value in entries.items()]
        shape = f"an entry of {where} must be two vertices and a number"
        triples = (_items(entry, 3, shape) for entry in entries)
        return [(*self.pair((u, v), where), decimal_text(value)) for u, v, value in triples]


def _each(vertices: Iterable[Hashable] | int) -> Iterator[Hashable]:
    if isinstance(vertices, (str, bytes)):
        raise TypeError(
            f"vertices must be a list or a count, not the text {vertices!r}; "
            "robcol.read reads a file"
        )
    if isinstance(vertices, Iterable):
        return iter(vertices)
    return iter(range(whole("vertices", vertices)))


def _items(entry: Any, count: int, rule: str) -> tuple[Any, ...]:
    is_sequence = type(entry) is tuple or (
        isinstance(entry, Iterable) and not isinstance(entry, (str, bytes))
    )
    items = tuple(entry) if is_sequence else ()
    if len(items) != count:
        raise InputError(f"{rule}, not {entry!r}")
    return items


def encodable(text: str) -> str:
    """The text without lone surrogates, which no file can hold."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def distinct_names(vertices: Iterable[Vertex]) -> list[str]:
    """What files and messages call the vertices: `str` of each, numbered where two are alike."""
    names = [encodable(str(vertex)) for vertex in vertices]
    taken = set(names)
    repeats: dict[str, int] = {}
    for position, name in enumerate(names):
        if name not in repeats:
            repeats[name] = 1
            continue
        while names[position] in taken:
            repeats[name] += 1
            names[position] = f"{name} ({repeats[name]})"
        taken.add(names[position])
    return names
