"""Tables as files. Python's own objects are written as CSV, for the command's readers."""

from __future__ import annotations

import csv
import io
import itertools
import json
import numbers
import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from . import _files
from ._errors import InputError
from ._parts import encodable
from ._timetable import Timetable

File = tuple[str, bytes]


class Tables:
    """Makes files of objects, and remembers which object each name stands for."""

    def __init__(self) -> None:
        self.exams: dict[str, Hashable] = {}
        self.slots: dict[str, Hashable] = {}

    def of_enrolments(self, given: Any) -> File:
        if _files.is_readable(given):
            return loaded(given, "enrolments")
        if is_frame(given):
            return as_csv("enrolments", rows_of_frame(given), self.exams)

        if isinstance(given, Mapping):
            pairs = [(student, exam) for student, exams in given.items() for exam in _items(exams)]
        else:
            pairs = [_pair(pair) for pair in _iterable("enrolments", given)]
        rows = [[text_of(student), _named(exam, self.exams)] for student, exam in pairs]
        return as_csv("enrolments", [["student", "exam"], *rows], {})

    def of_slots(self, given: Any) -> File:
        if _files.is_readable(given):
            return loaded(given, "slots")
        if is_frame(given):
            return as_csv("slots", rows_of_frame(given), self.slots)

        slots = list(_iterable("slots", given))
        if slots and isinstance(slots[0], Mapping):
            return as_csv("slots", _rows_of_records(slots), self.slots)
        # A row of rules keeps them in this order, which a table of numbered names would not.
        return as_csv("slots", [["slots", *slots]], self.slots)

    def of_rules(self, given: Any) -> list[File]:
        if given is None:
            return []
        if _files.is_readable(given):
            return [loaded(given, "rules")]
        if is_frame(given):
            return [as_csv("rules", rows_of_frame(given), {})]
        if isinstance(given, Mapping):
            return [as_csv("rules", _rows_of_rules(given), {})] if any(given.values()) else []

        items = list(_iterable("rules", given))
        if all(_files.is_readable(item) or is_frame(item) for item in items):
            return [file for item in items for file in self.of_rules(item)]
        if isinstance(items[0], Mapping):
            return [as_csv("rules", _rows_of_records(items), {})]
        return [as_csv("rules", [_flat(row) for row in items], {})]

    def of_timetable(self, keyword: str, given: Any) -> File:
        if _files.is_readable(given):
            return loaded(given, keyword)
        if is_frame(given):
            return as_csv(keyword, rows_of_frame(given), {})

        slots = given.timetable if isinstance(given, Timetable) else given
        if slots is None:
            raise InputError(f"{keyword}: there is no timetable in it")
        if not hasattr(slots, "items"):
            raise TypeError(f"{keyword} must be a timetable or a file, not {type(given).__name__}")
        named = {text_of(exam): text_of(slot) for exam, slot in slots.items()}
        return keyword, json.dumps({"timetable": named}).encode()


def loaded(file: _files.Readable, default_name: str) -> File:
    data, name = _files.load(file)
    return encodable(name) or default_name, data


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "iloc")


def _iterable(keyword: str, value: Any) -> Iterable[Any]:
    if not isinstance(value, Iterable) or isinstance(value, (bytes, os.PathLike)):
        raise TypeError(f"{keyword} must be a file, a table or a list, not {type(value).__name__}")
    return value


def _is_list(value: Any) -> bool:
    return isinstance(value, (list, set, frozenset, range)) or getattr(value, "ndim", 0) > 0


def _items(value: Any) -> list[Any]:
    """The items of a list or a tuple. Anything else is one item."""
    if isinstance(value, (set, frozenset)):
        return sorted(value, key=str)
    return list(value) if _is_list(value) or isinstance(value, tuple) else [value]


def _pair(value: Any) -> tuple[Any, Any]:
    items = _items(value)
    if len(items) != 2:
        raise InputError(f"an enrolment is a student and an exam, not {value!r}")
    return items[0], items[1]


def _flat(row: Any) -> list[Any]:
    return [item for cell in _items(row) for item in _items(cell)]


def rows_of_frame(table: Any) -> list[list[Any]]:
    """A named index counts as a column, and a cell with a list becomes a row for each item."""
    if any(name is not None for name in table.index.names):
        table = table.reset_index(allow_duplicates=True)

    rows = [table.columns.tolist()]
    for cells in table.astype(object).where(table.notna(), None).itertuples(index=False, name=None):
        choices = (_items(cell) or [None] if _is_list(cell) else [cell] for cell in cells)
        rows.extend(map(list, itertools.product(*choices)))
    return rows


def _rows_of_records(records: list[Mapping[Any, Any]]) -> list[list[Any]]:
    headings = list(dict.fromkeys(key for record in records for key in record))
    return [headings, *([record.get(heading) for heading in headings] for record in records)]


def _rows_of_rules(rules: Mapping[str, Any]) -> list[list[Any]]:
    """Such as `{"fixed": {"Law": "Mon am"}, "apart": [["Law", "Music"]], "seats": 80}`."""
    rows = []
    for kind, stated in rules.items():
        if isinstance(stated, Mapping):
            for subject, value in stated.items():
                values = value.items() if isinstance(value, Mapping) else [value]
                rows += [_flat([kind, subject, own]) for own in values]
        elif kind in ("together", "apart"):
            rows += [_flat([kind, group]) for group in stated]
        else:
            rows.append(_flat([kind, stated]))
    return rows


def text_of(value: Any) -> str:
    if value is None:
        return ""
    if _is_list(value):
        return "; ".join(map(text_of, _items(value)))
    # pandas makes floats of a column of whole numbers that has a gap.
    is_fraction = isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral)
    if is_fraction and float(value).is_integer():
        return str(int(float(value)))
    # It also adds midnight to a date, and days to a time.
    return encodable(str(value).removesuffix(" 00:00:00").removeprefix("0 days "))


def _named(value: Any, objects: dict[str, Hashable]) -> str:
    text = text_of(value)
    if isinstance(value, Hashable):
        objects.setdefault(text.strip(), value)
    return text


def as_csv(name: str, rows: Iterable[Iterable[Any]], objects: dict[str, Hashable]) -> File:
    out = io.StringIO()
    writer = csv.writer(out, quoting=csv.QUOTE_ALL)
    writer.writerows([_named(cell, objects) for cell in row] for row in rows)
    return name, out.getvalue().encode()
