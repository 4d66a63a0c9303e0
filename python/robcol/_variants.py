"""The keywords that vary a formulation."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Union

from ._errors import InputError
from ._instance import Instance
from ._keywords import whole, words
from ._parts import Vertex

Order = Union[str, Iterable[Vertex], None]
Words = Union[str, Iterable[str], None]

_ORDERS = ("file", "degree", "clique", "random")


def variant_keywords(instance: Instance, order: Order, without: Words, seed: int) -> dict[str, Any]:
    """For the compiled module."""
    return {
        "orders": _orders(instance, order),
        "without": words("without", without),
        "seed": whole("seed", seed),
    }


def _orders(instance: Instance, order: Order) -> list[str] | list[list[int]]:
    if order is None or isinstance(order, str):
        return words("order", order)

    positions = {vertex: at for at, vertex in enumerate(instance.vertices)}
    listed = list(order)
    unknown = [vertex for vertex in listed if vertex not in positions]
    if not unknown:
        return [[positions[vertex] for vertex in listed]]
    if all(name in _ORDERS for name in listed):
        return [str(name) for name in listed]
    raise InputError(f"order has {unknown[0]!r}, which is no vertex of the instance")
