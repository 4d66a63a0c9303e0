#!/usr/bin/env python3
"""Measures `robcol timetable` on the Toronto enrolments, with the exams renumbered.

Every timetable is checked and scored here again, from the enrolments alone. Each measurement is one
line of CSV on standard output. ROBCOL_DATA names the folder that has `toronto.csv` and `toronto/`.
Flags that are not this script's go to robcol.

    scripts/timetables.py spacing --slack none
    scripts/timetables.py repair --only hec tre
    scripts/timetables.py conflict --only hec
"""

from __future__ import annotations

import argparse
import collections
import csv
import itertools
import json
import os
import random
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROGRAM = Path(__file__).parents[1] / "target" / "release" / "robcol"
CARTER = {1: 16, 2: 8, 3: 4, 4: 2, 5: 1}
SPARE_SLOTS = 2
LATE_ENROLMENTS = 30
RULES = 100
# Six exams that all clash are allowed five slots, and four of them only through `together`.
CROWDED_EXAMS = 6
STAND_INS = 4
# The timetable that is to be repaired or ruled need not be the best.
FIRST_RUN = ["--time-limit", "5"]

Row = dict[str, object]


@dataclass
class Term:
    students: list[list[str]]
    slots: int
    best_known: float
    folder: Path

    def run(self, flags: list[str], spare: int = 0) -> tuple[dict[str, Any], Row]:
        """The result, and what it took."""
        path = self.folder / "term.stu"
        path.write_text("".join(" ".join(exams) + "\n" for exams in self.students))
        command = [str(PROGRAM), "timetable", str(path), "-k", str(self.slots + spare), "--json"]

        started = time.monotonic()
        with open(self.folder / "result.json", "w+") as out:
            process = subprocess.Popen([*command, "-q", *flags], stdout=out)
            usage = os.wait4(process.pid, 0)[2]
            seconds = time.monotonic() - started
            out.seek(0)
            return json.load(out), {"seconds": round(seconds, 1), "mb": usage.ru_maxrss // 1024}

    def pairs(self) -> list[tuple[str, str]]:
        return [pair for exams in self.students for pair in itertools.combinations(exams, 2)]

    def carter_cost(self, timetable: dict[str, str]) -> float:
        apart = [abs(int(timetable[a]) - int(timetable[b])) for a, b in self.pairs()]
        assert 0 not in apart, "a clash"
        return sum(CARTER.get(slots, 0) for slots in apart) / len(self.students)


def spacing(term: Term, flags: list[str], _: random.Random) -> Row:
    result, took = term.run(flags)
    cost = term.carter_cost(result["timetable"])
    assert abs(cost - result["spacing"]["cost"]) < 1e-9
    return {
        "cost": round(cost, 4),
        "over_best_known_percent": round(100 * (cost / term.best_known - 1), 2),
        "rigidity_over_bound_percent": round(
            100 * (result["rigidity"] / result["lower_bound"] - 1), 2
        ),
        **took,
    }


def repair(term: Term, flags: list[str], rng: random.Random) -> Row:
    old, _ = term.run(FIRST_RUN, SPARE_SLOTS)
    (term.folder / "old.json").write_text(json.dumps(old))
    exams = sorted(old["timetable"])
    for student in rng.sample(term.students, LATE_ENROLMENTS):
        student.append(rng.choice([exam for exam in exams if exam not in student]))

    result, took = term.run(["--keep", str(term.folder / "old.json"), *flags], SPARE_SLOTS)
    term.carter_cost(result["timetable"])
    moves = sum(result["timetable"][exam] != old["timetable"][exam] for exam in exams)
    assert moves == len(result["moved"])
    return {"moves": moves, "lower_bound": result["moved_lower_bound"], **took}


def conflict(term: Term, flags: list[str], rng: random.Random) -> Row:
    """Ten rules that cannot all hold, among rules that one timetable keeps to."""
    timetable = term.run(FIRST_RUN)[0]["timetable"]
    exams = sorted(timetable)
    slots = sorted(set(timetable.values()))
    neighbors = collections.defaultdict(set)
    for a, b in term.pairs():
        neighbors[a].add(b)
        neighbors[b].add(a)

    clique: list[str] = []
    for exam in rng.sample(exams, len(exams)):
        if len(clique) < CROWDED_EXAMS and neighbors[exam].issuperset(clique):
            clique.append(exam)

    rules = []
    used = set(clique)
    few_slots = rng.sample(slots, len(clique) - 1)
    for at, exam in enumerate(clique):
        free = [other for other in exams if other not in used and other not in neighbors[exam]]
        if at < STAND_INS and free:
            rules.append(["together", exam, rng.choice(free)])
            exam = rules[-1][-1]
            used.add(exam)
        rules.append(["allowed", exam, *few_slots])

    while len(rules) < RULES:
        a, b = rng.sample([exam for exam in exams if exam not in used], 2)
        if timetable[a] != timetable[b]:
            kept = [["fixed", a, timetable[a]], ["not", a, timetable[b]], ["apart", a, b]]
            rules.append(rng.choices(kept, weights=[1, 4, 2])[0])

    rng.shuffle(rules)
    (term.folder / "rules.csv").write_text("".join(",".join(rule) + "\n" for rule in rules))
    result, took = term.run(["--rules", str(term.folder / "rules.csv"), *flags])
    clashes = sum(entry["rule"] == "clash" for entry in result["conflict"])
    named = len(result["conflict"]) - clashes
    return {"rules": named, "clashes": clashes, "minimal": result["conflict_is_minimal"], **took}


def renumbered(path: Path, rng: random.Random) -> list[list[str]]:
    students = [line.split() for line in path.read_text().splitlines() if line.strip()]
    exams = sorted({exam for own in students for exam in own})
    numbers = dict(zip(exams, rng.sample(range(1, len(exams) + 1), len(exams))))
    return [[str(numbers[exam]) for exam in own] for own in students]


def main() -> None:
    works = {"spacing": spacing, "repair": repair, "conflict": conflict}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("work", choices=works)
    parser.add_argument("--only", nargs="+", default=[""], help="how the instances' names start")
    parser.add_argument("--seeds", type=int, default=1, help="the number of renumberings")
    arguments, flags = parser.parse_known_args()

    data = Path(os.environ["ROBCOL_DATA"])
    with open(data / "toronto.csv") as listing:
        cases = [
            row
            for row in csv.DictReader(listing)
            if row["instance"].startswith(tuple(arguments.only))
        ]

    for at, (case, seed) in enumerate(itertools.product(cases, range(arguments.seeds))):
        rng = random.Random(seed)
        students = renumbered(data / "toronto" / f"{case['instance']}.stu", rng)
        with tempfile.TemporaryDirectory() as folder:
            term = Term(students, int(case["slots"]), float(case["best_known"]), Path(folder))
            measured = works[arguments.work](term, flags, rng)

        row = {"instance": case["instance"], "seed": seed, "flags": " ".join(flags), **measured}
        if at == 0:
            print(",".join(row))
        print(",".join(map(str, row.values())), flush=True)


if __name__ == "__main__":
    main()
