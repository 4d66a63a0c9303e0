"""The result of `group`."""

from __future__ import annotations

import json
from collections.abc import Hashable
from typing import Any

from . import _files, _native
from ._people import People

EXTENSIONS = ("xlsx", "csv", "html", "json")


class Grouping:
    """Groups with all that is known of them, or why there are none. Printing it gives a summary.

    Attributes:
        status: "optimal", "feasible", "infeasible" or "unknown".
        labels: Each row's group, from 1, in the order of the rows; or None.
        groups: The members of each group. They are the table's names, or else its index.
        diversity: The sum of the distances within groups.
        bound: No grouping with as few misses has more diversity, or with `alike` less.
        gap: How far the bound is from the diversity, as a share of that.
        unmet_wishes, repeated_partners: Pairs of members. Each is a miss.
        columns: What each column was used for, as dictionaries.
        conflict: Where there is no grouping, the rules that cannot all hold, in words.
    """

    def __init__(self, grouped: _native.Grouped, people: People) -> None:
        self._grouped = grouped
        result = self.to_dict()
        self.status: str = result["status"]
        self.labels: list[int] | None = result["labels"]
        self.diversity: float | None = result["diversity"]
        self.bound: float | None = result["bound"]
        self.gap: float | None = result["gap"]
        self.seconds: float = result["seconds"]
        self.columns: list[dict[str, Any]] = result["columns"]
        self.conflict: list[str] | None = result.get("conflict")

        # Rows may have objects of their own. Each group has its names in the order of the rows.
        members = people.members(self.columns)
        objects: dict[str, Hashable] = {}
        if members is not None and self.labels is not None:
            unseen = [iter(names) for names in result["groups"]]
            objects = {next(unseen[label - 1]): own for label, own in zip(self.labels, members)}

        def own(names: list[str]) -> list[Hashable]:
            return [objects.get(name, name) for name in names]

        self.groups = None if self.labels is None else [own(names) for names in result["groups"]]
        self.unmet_wishes = [tuple(own(pair)) for pair in result.get("unmet_wishes", [])]
        self.repeated_partners = [tuple(own(pair)) for pair in result.get("repeated_partners", [])]

    def to_dict(self) -> dict[str, Any]:
        """All that the command prints with `--json`."""
        return dict(json.loads(self._grouped.render("json")))

    def save(self, path: _files.Path) -> None:
        """Write the table with a column for the group, as .xlsx or .csv; or .html or .json.

        Without a grouping, only a new page or JSON file is written, which says why.
        """
        extension = _files.extension(path, EXTENSIONS)
        if self.labels is None:
            _files.check_holds_no_answer(path, "grouping")
        _files.save(path, self._grouped.render(extension))

    def __str__(self) -> str:
        return self._grouped.summary().rstrip("\n")

    def __repr__(self) -> str:
        diversity = None if self.diversity is None else float(f"{self.diversity:.6g}")
        return f"<robcol.Grouping: {self.status}, diversity={diversity}>"
