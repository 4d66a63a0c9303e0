"""Timetables from Python."""

from __future__ import annotations

import datetime
import itertools
from pathlib import Path
from typing import Any

import pandas
import pytest

import robcol

INSTANCES = Path(__file__).parents[2] / "instances"
STUDENTS: dict[str, list[Any]] = {
    "a": ["Law", "Music, early"],
    "b": ["Law", 7],
    "c": [7, "Optics"],
    "d": ["Optics"],
}
PAIRS = [(student, exam) for student, exams in STUDENTS.items() for exam in exams]
TIMES = [
    datetime.datetime.fromisoformat(f"2031-06-0{day} {hour}:00")
    for day in "25"
    for hour in ("09", "14")
]


def carter(timetable: dict[Any, Any]) -> float:
    pairs = (pair for exams in STUDENTS.values() for pair in itertools.combinations(exams, 2))
    return sum(32 >> abs(int(timetable[a]) - int(timetable[b])) for a, b in pairs) / len(STUDENTS)


@pytest.mark.parametrize(
    "enrolments",
    [
        STUDENTS,
        PAIRS,
        pandas.DataFrame(PAIRS, columns=["Student", "Exam"]),
        pandas.DataFrame({"exams": pandas.Series(STUDENTS)}).rename_axis("student"),
    ],
)
def test_enrolments_of_any_form_give_the_best_spacing_and_their_own_objects(
    enrolments: Any,
) -> None:
    result = robcol.timetable(enrolments, slots=3, slack=None)
    assert result.timetable is not None and result.spacing is not None
    assert set(result.timetable) == {"Law", "Music, early", 7, "Optics"}
    assert (result.status, result.slots) == ("optimal", ["1", "2", "3"])
    assert result.spacing.cost == result.spacing["lower_bound"] == carter(result.timetable) == 6


@pytest.mark.parametrize(
    "slots",
    [
        TIMES[::-1],
        pandas.DataFrame(
            {
                "Start": [time.time() for time in TIMES],
                "Date": pandas.to_datetime(TIMES).normalize(),
            }
        ),
        [{"Date": time.date(), "Start": time.time(), "Seats": None} for time in TIMES],
    ],
)
def test_slots_with_dates_are_spaced_by_days(slots: Any, tmp_path: Path) -> None:
    result = robcol.timetable(STUDENTS, slots=slots, slack="none")
    assert result.spacing is not None
    assert (result.spacing.measure, result.spacing.cost, result.spacing.same_day) == ("days", 0, 0)
    assert [str(slot)[:16] for slot in result.slots] == [str(time)[:16] for time in TIMES]

    result.save(tmp_path / "term.ics")
    assert (tmp_path / "term.ics").read_text().count("DTSTART:203106") == 4


@pytest.mark.parametrize(
    "rules",
    [
        {"fixed": {"Law": "b"}, "allowed": {7: ["b", "c"]}, "together": [["Law", "Optics"]]},
        [("fixed", "Law", "b"), ("allowed", 7, ["b", "c"]), ("together", "Law", "Optics")],
        pandas.DataFrame(
            {
                "Exam": ["Law", 7, "Law"],
                "Rule": ["fixed", "allowed", "together"],
                "Value": ["b", "b;c", "Optics"],
            }
        ),
    ],
)
def test_rules_of_any_form_hold(rules: Any) -> None:
    placed = robcol.timetable(STUDENTS, slots=["c", "b", "a"], rules=rules).timetable
    assert placed is not None and (placed["Law"], placed[7], placed["Optics"]) == ("b", "c", "b")


def test_the_rigidity_and_its_bound_are_those_of_solve() -> None:
    solved = robcol.solve(robcol.read(INSTANCES / "term.csv", colors=6))
    result = robcol.timetable(INSTANCES / "term.csv", slots=6, slack=0)
    assert result.rigidity == solved.rigidity
    assert result.lower_bound == pytest.approx(solved.rigidity, rel=1e-8)


def test_a_term_goes_from_the_template_to_a_repair(tmp_path: Path) -> None:
    robcol.timetable_template(tmp_path / "term.xlsx")
    with pytest.raises(FileExistsError):
        robcol.timetable_template(tmp_path / "term.xlsx")
    first = robcol.timetable(tmp_path / "term.xlsx")
    first.save(tmp_path / "first.xlsx")
    assert first.timetable is not None and len(first.to_pandas()) == 12

    late = {"not": {"CSC101": first.timetable["CSC101"]}}
    checked = robcol.timetable(tmp_path / "term.xlsx", rules=late, check=tmp_path / "first.xlsx")
    assert (checked.status, [fault["exams"] for fault in checked.faults]) == (
        "invalid",
        [["CSC101"]],
    )

    for old in (first, first.timetable, first.to_pandas()):
        repaired = robcol.timetable(tmp_path / "term.xlsx", rules=late, keep=old)
        assert repaired.timetable is not None and repaired.status == "optimal"
        changed = {
            exam for exam, slot in repaired.timetable.items() if slot != first.timetable[exam]
        }
        assert {move.exam for move in repaired.moved} == changed and "CSC101" in changed


def test_without_a_timetable_the_conflict_is_named_and_no_file_is_lost(tmp_path: Path) -> None:
    result = robcol.timetable(
        STUDENTS, slots=3, rules=[("apart", "Law", "Optics"), ("together", "Law", 7)]
    )
    assert result.conflict is not None and result.timetable is None
    assert [(entry["rule"], entry["rows"], entry["students"]) for entry in result.conflict] == [
        ("together", [2], []),
        ("clash", [], ["b"]),
    ]

    (tmp_path / "old.json").write_text("{}")
    with pytest.raises(robcol.InputError, match="left as it was"):
        result.save(tmp_path / "old.json")
    assert (tmp_path / "old.json").read_text() == "{}"


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "slots=N"),
        ({"slots": 0}, "slots is 0"),
        ({"slots": 3, "slack": -1}, "slack"),
        ({"slots": 3, "spacing": "days"}, "needs slots with days"),
        ({"slots": 3, "rules": {"fixed": {"Lwa": 1}}}, 'did you mean "Law"'),
        ({"slots": ["a", "a"]}, "two slots"),
    ],
)
def test_wrong_keywords_are_explained(keywords: dict[str, Any], message: str) -> None:
    with pytest.raises(robcol.InputError, match=message):
        robcol.timetable(STUDENTS, **keywords)
