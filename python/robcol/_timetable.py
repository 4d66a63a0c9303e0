"""The result of `timetable`."""

from __future__ import annotations

import json
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from . import _files, _native
from ._errors import InputError

EXTENSIONS = ("xlsx", "csv", "ics", "html", "json", "lp", "mps")


@dataclass(frozen=True)
class Spacing:
    """How well a timetable is spaced. The counts are of students, and None where slots have no days."""

    measure: str
    cost: float
    lower_bound: float
    same_day: int | None
    back_to_back: int
    three_in_a_day: int | None

    def __getitem__(self, key: str) -> Any:
        """A field, as in the command's JSON."""
        return vars(self)[key]


@dataclass(frozen=True)
class Move:
    """An exam that a repair has moved."""

    exam: Hashable
    from_: Hashable
    to: Hashable
    students: int


class Timetable:
    """A timetable with all that is known of it, or why there is none. Printing it gives a summary.

    Attributes:
        status: "optimal", "feasible", "infeasible" or "unknown"; for a check, "valid" or "invalid".
        slots: In time order.
        timetable: Each exam's slot, or None.
        rigidity, lower_bound: This timetable's, and the bound on any timetable's.
        spacing: Its cost and bound, and the students' load.
        late_enrolments: The chance of no clash after 1, 5 and 30 late enrolments.
        moved, added: With `keep`, the moves, and the exams that are new.
        missed: With `allow_clashes`, the chosen talks that people cannot attend.
        faults: With `check`, what is wrong. Each is a dictionary, whose "text" says it in words.
        conflict: Where there is no timetable, the rules that cannot all hold, in the same form.
    """

    def __init__(
        self, planned: _native.Planned, exams: Mapping[str, Hashable], slots: Mapping[str, Hashable]
    ) -> None:
        def exam(name: str) -> Hashable:
            return exams.get(name, name)

        def slot(name: str) -> Hashable:
            return slots.get(name, name)

        self._planned = planned
        result = self.to_dict()
        self.status: str = result["status"]
        self.slots = [slot(name) for name in result["slots"]]
        self.rigidity: float | None = result["rigidity"]
        self.lower_bound: float | None = result["lower_bound"]
        self.seconds: float = result["seconds"]

        self.timetable: dict[Hashable, Hashable] | None = None
        self.spacing: Spacing | None = None
        if result["timetable"] is not None:
            self.timetable = {exam(name): slot(own) for name, own in result["timetable"].items()}
            self.spacing = Spacing(**result["spacing"])

        chances = result.get("late_enrolments", {})
        self.late_enrolments: dict[int, float] = {int(count): chances[count] for count in chances}
        self.moved = [
            Move(exam(move["exam"]), slot(move["from"]), slot(move["to"]), move["students"])
            for move in result.get("moved", [])
        ]
        self.added = [exam(name) for name in result.get("added", [])]
        self.missed: int | None = result.get("missed")
        self.faults: list[dict[str, Any]] = result.get("faults", [])
        self.conflict: list[dict[str, Any]] | None = result.get("conflict")

    def to_dict(self) -> dict[str, Any]:
        """All that the command prints with `--json`."""
        return dict(json.loads(self._planned.render("json")))

    def to_pandas(self) -> Any:
        """A row for each exam, with its slot, in time order."""
        import pandas

        if self.timetable is None:
            raise InputError("there is no timetable")
        order = {slot: at for at, slot in enumerate(self.slots)}
        rows = sorted(self.timetable.items(), key=lambda row: order[row[1]])
        return pandas.DataFrame(rows, columns=["exam", "slot"])

    def save(self, path: _files.Path) -> None:
        """Write .xlsx, .csv, .ics, .html or .json, or the model of the spacing as .lp or .mps.

        Without a timetable, only a new page or JSON file is written, which says why.
        """
        extension = _files.extension(path, EXTENSIONS)
        if self.timetable is None:
            _files.check_holds_no_answer(path, "timetable")
        _files.save(path, self._planned.render(extension))

    def __str__(self) -> str:
        return self._planned.summary().rstrip("\n")

    def __repr__(self) -> str:
        cost = None if self.spacing is None else round(self.spacing.cost, 4)
        return f"<robcol.Timetable: {self.status}, rigidity={self.rigidity}, spacing={cost}>"
