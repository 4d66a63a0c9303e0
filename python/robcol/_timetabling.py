"""`timetable` and its template."""

from __future__ import annotations

import json
import numbers
import os
from collections.abc import Sequence
from typing import Any, Literal

from . import _files, _keywords, _native
from ._errors import InputError, warn
from ._keywords import MemoryLimit, whole, word
from ._progress import Signal, ticker, unless_interrupted
from ._reading import Columns, Where, reading_keywords
from ._tables import Tables
from ._timetable import Timetable


def timetable(
    enrolments: Any,
    slots: Any = None,
    *,
    colors: int | None = None,
    rules: Any = None,
    per_slot: int | None = None,
    allow_clashes: bool = False,
    spacing: Literal["days", "carter"] | None = None,
    day_weights: Sequence[float] | None = None,
    slack: float | Literal["none", "default"] | None = "default",
    penalty: str | None = None,
    keep: Any = None,
    check: Any = None,
    column: Columns | None = None,
    where: Where = None,
    header: int | Literal["none"] | None = None,
    list: str | None = None,
    exact_names: bool = False,
    sheet: str | int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    memory_limit: MemoryLimit = None,
    seed: int = 0,
    stop: Signal | None = None,
) -> Timetable:
    """Make an exam timetable that is robust and well spaced, or check or repair one.

    It ends by itself, within a minute unless `time_limit` says otherwise. Ctrl-C stops it and is
    then raised, with the best so far as its attribute `result`. Exams and slots that were given as
    Python objects come back as those objects.

    Args:
        enrolments: A file, which may be a workbook with the slots and rules too; a DataFrame; a
            dictionary from student to exams; or pairs of a student and an exam.
        slots: Their number; a list of names or datetimes; or a file, a DataFrame or a list of
            dictionaries, with headings such as Slot, Date, Start and Seats.
        colors: The number of slots, as in the package's other functions.
        rules: A file or a DataFrame, or a list of those; rows such as `("fixed", "Law", "Mon am")`;
            or a dictionary such as `{"fixed": {"Law": "Mon am"}, "apart": [["Law", "Music"]]}`.
        per_slot: The most exams in a slot.
        allow_clashes: Let a person's exams or talks share a slot, as seldom as can be.
        spacing: By default "days" if the slots have them, and otherwise "carter".
        day_weights: What two exams cost back to back, otherwise on one day, and on days that follow
            each other. By default (8, 4, 1).
        slack: The fraction by which the rigidity may be above the least, for better spacing: by
            default 0.05, or 0 with `allow_clashes`. None or "none" is any amount.
        penalty: What two exams in a slot add to the rigidity: "probability", "product", "unit" or
            "zero".
        keep: A timetable to repair with the fewest moves: an earlier result, a file, a DataFrame,
            or a dictionary from exam to slot.
        check: A timetable in one of those forms, which is only to be judged.
        column, where, header, list, exact_names, sheet: How the enrolments are read, as in `read`.
        time_limit, threads, memory_limit, seed, stop: As in `solve`.
    """
    if keep is not None and check is not None:
        raise InputError("keep does not go with check")
    if slots is not None and colors is not None:
        raise InputError("slots does not go with colors")
    if isinstance(slots, numbers.Number):
        colors, slots = whole("slots", slots, least=1), None

    tables = Tables()
    files = {
        "enrolments": tables.of_enrolments(enrolments),
        "slots": None if slots is None else tables.of_slots(slots),
        "rules": tables.of_rules(rules),
        "keep": None if keep is None else tables.of_timetable("keep", keep),
        "check": None if check is None else tables.of_timetable("check", check),
    }
    keywords = {
        "slot_count": None if colors is None else whole("colors", colors, least=1),
        "per_slot": None if per_slot is None else whole("per_slot", per_slot, least=1),
        "allow_clashes": bool(allow_clashes),
        "penalty": None if penalty is None else word("penalty", penalty),
        "spacing": None if spacing is None else word("spacing", spacing),
        "day_weights": _weights(day_weights),
        "slack": None if slack == "default" else str(slack),
    }

    # A cell that was a Python object is one name, whatever is in it.
    if not _files.is_readable(enrolments):
        list = list or "none"
    words = {"header": header, "list": list, "sheet": sheet}
    reading = reading_keywords(words, column, where, exact_names)

    search = _keywords.settings(time_limit, threads, memory_limit, seed=seed)
    planned, interruption = _native.timetable(
        files, json.dumps(keywords), json.dumps(reading), search, ticker(None, stop, [])
    )
    warn(planned.warnings)
    return unless_interrupted(Timetable(planned, tables.exams, tables.slots), interruption)


def timetable_template(path: _files.Path) -> None:
    """Write a small .xlsx workbook that `timetable` solves as it is. It replaces no file."""
    _files.extension(path, ["xlsx"])
    if _files.exists(path):
        raise FileExistsError(f"{os.fsdecode(path)}: a template replaces no file")
    _files.save(path, _native.timetable_template())


def _weights(weights: Sequence[float] | None) -> str | None:
    if weights is None or isinstance(weights, str):
        return weights
    return ",".join(map(str, weights))
