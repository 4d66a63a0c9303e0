"""Exceptions and warnings."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable


class Error(Exception):
    """The base of robcol's exceptions."""


class InputError(Error, ValueError):
    """An instance, a file or a keyword's value is wrong. The message says how."""


class LimitError(Error):
    """A limit came first, in work that has no best so far to return."""


class SolverError(Error):
    """The solver has failed, and claims nothing. This is a bug."""


class InputWarning(UserWarning):
    """Something was guessed, ignored or could not be written."""


def warn(messages: Iterable[str]) -> None:
    """Issue the warnings from the caller's own line."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=level)
