"""Checks of the values that callers give, so that an error names its keyword."""

from __future__ import annotations

import json
import numbers
import operator
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Literal, Union

from ._errors import InputError

Colors = Union[int, Literal["min"]]
NamedColors = Union[Colors, Sequence[Hashable]]
MemoryLimit = Union[float, str, None]

# How the compiled module is told "the least k".
LEAST = 0


def whole(keyword: str, value: Any, least: int = 0) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or isinstance(value, bool):
        raise TypeError(f"{keyword} must be a whole number, not {value!r}")
    if not least <= number < 2**64:
        raise InputError(f"{keyword} is {number}, but must be from {least} to 2**64 - 1")
    return number


def real(keyword: str, value: Any, most: float = float("inf")) -> float:
    if isinstance(value, (bool, str, bytes)) or not hasattr(value, "__float__"):
        raise TypeError(f"{keyword} must be a number, not {value!r}")
    if not 0 <= float(value) <= most:
        allowed = "0 or more" if most == float("inf") else f"from 0 to {most}"
        raise InputError(f"{keyword} is {value}, but must be {allowed}")
    return min(float(value), sys.float_info.max)


def word(keyword: str, value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{keyword} must be a string, not {value!r}")
    return value


def words(keyword: str, value: str | Iterable[str] | None) -> list[str]:
    """From a list, or from one string with commas."""
    if value is None:
        return []
    listed = value.split(",") if isinstance(value, str) else value
    return [word(keyword, own) for own in listed]


def color_count(colors: Any) -> int:
    if not isinstance(colors, str):
        return whole("colors", colors, least=1)
    if colors != "min":
        raise InputError(f'colors is {colors!r}, but must be a whole number or "min"')
    return LEAST


def decimal_text(value: Any) -> str:
    """The number as Python prints it. The compiled module says if that is no number."""
    if type(value) is float or type(value) is int:
        return str(value)
    if isinstance(value, Fraction):
        return str(float(value))
    text = str(value)
    return {"True": "1", "False": "0"}.get(text, text)


def settings(
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: MemoryLimit = None,
    *,
    method: str = "auto",
    gap: float = 0,
    seed: int = 0,
    no_warm_start: bool = False,
    skip: str | Iterable[str] = (),
    parameters: Mapping[str, Any] | None = None,
    variant: Mapping[str, Any] | None = None,
) -> str:
    """The keywords of a search, for the compiled module."""
    given = {name: value for name, value in (parameters or {}).items() if value is not None}
    return json.dumps(
        {
            "time_limit": None if time_limit is None else real("time_limit", time_limit),
            "threads": None if threads is None else whole("threads", threads, least=1),
            "memory_limit": None if memory_limit is None else str(memory_limit),
            "method": word("method", method),
            "gap": real("gap", gap, most=1),
            "seed": whole("seed", seed),
            "no_warm_start": bool(no_warm_start),
            "skip": [word("skip", name) for name in ([skip] if isinstance(skip, str) else skip)],
            "parameters": {name: _parameter(name, value) for name, value in given.items()},
        }
        | ({} if variant is None else {"variant": variant})
    )


def _parameter(name: str, value: Any) -> object:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return whole(name, value)
    return real(name, value) if isinstance(value, (float, Fraction)) else str(value)
