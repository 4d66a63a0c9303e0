"""Rules: from the caller's own objects to the JSON that the compiled module reads, and back."""

from __future__ import annotations

import difflib
import json
import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Optional, Union

from . import _files
from ._errors import InputError
from ._keywords import whole
from ._parts import Vertex, encodable

Capacity = Union[int, Mapping[Any, Optional[int]], None]
ClassSize = Union[Sequence[int], Literal["equal"], None]
ColorCosts = Optional[Mapping[Any, Mapping[Any, Any]]]
RuleSource = Union[_files.Readable, Mapping[str, Any], None]

# What the compiled module takes: a file of rules, and one capacity for all colors.
Given = tuple[Optional[bytes], Optional[int]]
# What it gives back: names, sizes, capacities, allowed colors and groups, all by number from 0.
Shown = tuple[list[str], list[int], list[Optional[int]], dict[int, list[int]], list[list[int]]]

_KEYS = ("colors", "sizes", "capacity", "allowed", "together", "apart", "color_costs", "class_size")


class Rules(NamedTuple):
    """An instance's rules. A color is its name, or else its number from 1.

    Attributes:
        color_names: A name for each color, if they have names.
        sizes: Each vertex's size, if there are sizes or capacities.
        capacity: One for all colors, one for each color that has a limit, or None.
        allowed: The colors that a vertex may have, unless it may have any.
        together: The groups that share a color.
    """

    color_names: list[str] | None
    sizes: dict[Vertex, int]
    capacity: int | dict[str | int, int] | None
    allowed: dict[Vertex, list[str | int]]
    together: list[list[Vertex]]


def shown(native: Shown, vertices: Sequence[Vertex], tells_colors_apart: bool) -> Rules:
    names, sizes, capacities, allowed, together = native

    def color(position: int) -> str | int:
        return names[position] if names else position + 1

    each = {color(at): own for at, own in enumerate(capacities) if own is not None}
    return Rules(
        color_names=names or None,
        sizes=dict(zip(vertices, sizes)),
        capacity=(each or None) if tells_colors_apart else capacities[0],
        allowed={vertices[v]: [color(at) for at in own] for v, own in allowed.items()},
        together=[[vertices[v] for v in group] for group in together],
    )


def is_names(colors: Any) -> bool:
    """Whether `colors` lists names, and is not a count or "min"."""
    return isinstance(colors, Iterable) and not isinstance(colors, (str, bytes))


def color_names(colors: Iterable[Hashable]) -> list[str]:
    if isinstance(colors, (set, frozenset)):
        raise TypeError("the colors' names need an order: give a list")
    names = []
    for color in colors:
        if not isinstance(color, Hashable):
            raise TypeError(f"a color's name must be hashable, and {color!r} is not")
        names.append(encodable(str(color)))
    if not names:
        raise InputError("colors is an empty list, but there must be at least one")
    return names


def of_file(rules: RuleSource, capacity: Capacity) -> tuple[Given, dict[str, Any]]:
    """What the compiled module reads as it is, and the keys that are left for `as_json`."""
    keys = dict(rules) if isinstance(rules, Mapping) else {}
    for key in keys:
        if key not in _KEYS:
            raise InputError(f"rules has the key {key!r}, but the keys are {', '.join(_KEYS)}")
    if hasattr(capacity, "items") or (keys and capacity is not None):
        keys["capacity"], capacity = capacity, None
    file = None if rules is None or isinstance(rules, Mapping) else _files.load(rules)[0]
    return (file, None if capacity is None else whole("capacity", capacity)), keys


def as_json(keys: Mapping[str, Any], names: Mapping[Vertex, str]) -> bytes:
    """The rules with each vertex as its name in `names`."""

    def vertex(own: Vertex, where: str) -> str:
        if isinstance(own, Hashable) and own in names:
            return names[own]
        known = {str(other): other for other in names}
        near = difflib.get_close_matches(str(own), known, n=1)
        hint = f"; did you mean {known[near[0]]!r}?" if near else ""
        raise InputError(f"{where} has {own!r}, which is not among the vertices{hint}")

    rules: dict[str, Any] = {}
    colors, capacity = keys.get("colors"), keys.get("capacity")
    if colors is not None:
        rules["colors"] = color_names(colors) if is_names(colors) else whole("colors", colors, 1)
    if hasattr(capacity, "items"):
        limited = ((color, own) for color, own in _entries(keys, "capacity") if own is not None)
        rules["capacity"] = {str(color): _count("a capacity", own) for color, own in limited}
    elif capacity is not None:
        rules["capacity"] = _count("capacity", capacity)
    rules["sizes"] = {
        vertex(own, "sizes"): _count(f"the size of {own!r}", size)
        for own, size in _entries(keys, "sizes")
    }
    rules["allowed"] = {
        vertex(own, "allowed"): [str(color) for color in (some if is_names(some) else [some])]
        for own, some in _entries(keys, "allowed")
    }
    for key in ("together", "apart"):
        rules[key] = [[vertex(own, key) for own in group] for group in _groups(keys, key)]
    rules["color_costs"] = {
        vertex(own, "color_costs"): _costs(own, costs)
        for own, costs in _entries(keys, "color_costs")
    }
    if keys.get("class_size") is not None:
        rules["class_size"] = _class_size(keys["class_size"])
    return json.dumps(rules).encode()


def _groups(keys: Mapping[str, Any], key: str) -> list[Any]:
    groups = [] if keys.get(key) is None else list(keys[key])
    for group in groups:
        if not is_names(group):
            raise InputError(f"{key} must be a list of lists of vertices, but has {group!r}")
    return groups


def _costs(vertex: Vertex, costs: Any) -> dict[str, str]:
    """Each cost as text, which keeps its digits."""
    if not hasattr(costs, "items"):
        raise TypeError(f"the color costs of {vertex!r} must be a dictionary from color to cost")
    return {str(color): str(cost) for color, cost in costs.items()}


def _class_size(value: Any) -> list[int] | str:
    if isinstance(value, str) and value == "equal":
        return value
    ends = list(value) if is_names(value) and not isinstance(value, range) else []
    if len(ends) != 2:
        raise InputError(
            f'class_size must be the least and the most, as (3, 4), or "equal", not {value!r}'
        )
    return [_count("a class size", end) for end in ends]


def _entries(keys: Mapping[str, Any], key: str) -> Iterable[tuple[Any, Any]]:
    value = keys.get(key)
    if value is None:
        return []
    if not hasattr(value, "items"):
        raise TypeError(f"{key} must be a dictionary, not {type(value).__name__}")
    return list(value.items())


def _count(what: str, value: Any) -> int:
    """A whole number, also if pandas has made a float of it."""
    is_whole_float = isinstance(value, float) and value.is_integer()
    return whole(what, int(value) if is_whole_float else value)


def color_in_json(color: Any) -> Any:
    """In a coloring, a whole number is a position from 1, and anything else is a name."""
    is_number = isinstance(color, numbers.Integral) or (
        isinstance(color, float) and color.is_integer()
    )
    return int(color) if is_number else str(color)
