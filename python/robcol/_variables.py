"""A model's variables, and what they say about a coloring."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ._instance import Instance
from ._parts import Vertex

_MEANINGS = {
    "color": "{0} has color {number}",
    "represents": "{0} represents the class of {1}",
    "together": "{0} and {1} share a color",
    "represented": "{0} and {1} share a color, and neither represents it",
    "class": "one class is {all}",
    "in large": "{0} is in a class of {number} or more",
    "together in large": "{0} and {1} share a class of {number} or more",
    "share": "1 over the size of the class of {0}, if that is {number} or more",
}
# The last index of these is no vertex.
_WITH_NUMBER = ("color", "in large", "together in large", "share")


class Variable(NamedTuple):
    """One variable of a model. It lies between 0 and 1.

    Attributes:
        name: As in exported files.
        kind: "color", "represents", "together", "represented" or "class"; in a strong model also
            "in large", "together in large" or "share".
        vertices: Those that it is about. Where rules tell colors apart in a model without colors,
            a string such as "color 2" stands for each.
        number: For "color" the color, from 1; for a strong model's, the least size of a large class.
        cost: Its coefficient in the objective.
    """

    name: str
    kind: str
    vertices: tuple[Vertex, ...]
    number: int | None
    cost: float
    is_integer: bool

    @property
    def meaning(self) -> str:
        """What it says, in words."""
        listed = ", ".join(map(str, self.vertices))
        return _MEANINGS[self.kind].format(*self.vertices, number=self.number, all=listed)


def variables_of(
    instance: Instance, listed: Sequence[tuple[str, str, list[int], float, bool]]
) -> dict[str, Variable]:
    """From what the compiled module lists."""
    own = instance.vertices

    def vertex(at: int) -> Vertex:
        return own[at] if at < len(own) else f"color {at - len(own) + 1}"

    variables = {}
    for name, kind, indices, cost, is_integer in listed:
        number = indices.pop() if kind in _WITH_NUMBER else None
        variables[name] = Variable(
            name, kind, tuple(map(vertex, indices)), number, cost, is_integer
        )
    return variables
