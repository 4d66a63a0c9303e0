"""Colorings in the forms that callers have them."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple, Union

from . import _files
from ._errors import InputError, warn
from ._instance import Instance
from ._result import Result
from ._rules import color_in_json

Coloring = Union[Result, Mapping[Any, Hashable], Iterable[Any], _files.Readable]


class Stated(NamedTuple):
    """A result's file, each vertex's color, or why there is no color for each."""

    file: bytes | None = None
    colors: list[int] | None = None
    problem: str | None = None


def stated(instance: Instance, given: Any) -> Stated:
    if isinstance(given, Result):
        return Stated(file=_result_file(instance, given))
    if _files.is_readable(given):
        return Stated(file=_files.load(given)[0])
    if hasattr(given, "columns"):
        if not {"vertex", "color"} <= set(given.columns):
            raise InputError("a table of colors needs the columns vertex and color")
        return _of_pairs(instance, zip(given["vertex"], given["color"]))
    if hasattr(given, "items"):
        return _of_pairs(instance, given.items())
    if not isinstance(given, Iterable):
        raise TypeError(f"expected a result, a coloring or a path, not {type(given).__name__}")
    items = list(given)
    if items and all(isinstance(item, (list, set, frozenset)) for item in items):
        pairs = [(vertex, color) for color, members in enumerate(items, 1) for vertex in members]
        return _of_pairs(instance, pairs)
    if len(items) != len(instance._vertices):
        return Stated(
            problem=f"there are {len(items)} colors for {len(instance._vertices)} vertices"
        )
    return _of_pairs(instance, zip(instance._vertices, items))


def _result_file(instance: Instance, result: Result) -> bytes:
    """The result as JSON. If its instance has the same vertices, that does not rest on their names."""
    coloring = result.coloring
    if result.instance is instance or coloring is None or set(coloring) != set(instance._vertices):
        return result._render("json")
    in_order = [coloring[vertex] for vertex in instance._vertices]
    return json.dumps(result.to_dict() | {"coloring": in_order}).encode()


def _of_pairs(instance: Instance, pairs: Iterable[tuple[Any, Any]]) -> Stated:
    colors: dict[Any, int | None] = dict.fromkeys(instance._vertices)
    numbers: dict[Any, int] = {}
    for vertex, color in pairs:
        if vertex not in colors:
            return Stated(problem=f"vertex {vertex!r} is not in the instance")
        if _is_missing(color):
            continue
        number = numbers.setdefault(color, len(numbers))
        if colors[vertex] not in (None, number):
            return Stated(problem=f"vertex {vertex!r} has two colors")
        colors[vertex] = number
    for vertex, own in colors.items():
        if own is None:
            return Stated(problem=f"vertex {vertex!r} has no color")
    if instance._source.tells_colors_apart:
        given = [color_in_json(color) for color in numbers]
        in_order = [given[own] for own in colors.values() if own is not None]
        return Stated(file=json.dumps({"coloring": in_order}).encode())
    return Stated(colors=[own for own in colors.values() if own is not None])


def _is_missing(color: Any) -> bool:
    return color is None or (not isinstance(color, str) and str(color) in ("nan", "<NA>", "NaT"))


def start_colors(instance: Instance, start: Coloring) -> list[int]:
    """Each vertex's color in a start."""
    own = stated(instance, start)
    colors = own.colors
    if own.file is not None:
        colors, warnings = instance._source.read_coloring(own.file)
        warn(warnings)
    if colors is None:
        raise InputError(f"the start is not valid: {own.problem or 'it has no coloring'}")
    return colors
