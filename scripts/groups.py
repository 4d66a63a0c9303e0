"""Measures `robcol group`, and scores each grouping again from the input alone.

Each measurement is one line of CSV on standard output. ROBCOL_DATA names the folder that has
`groups/`. Run it with the Python that scripts/python-env.sh makes.

Usage: groups.py library|tables|cp-sat
"""

from __future__ import annotations

import csv
import gzip
import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy
from numpy.typing import NDArray
from ortools.sat.python import cp_model
from scipy.spatial.distance import pdist, squareform
from sklearn.datasets import load_breast_cancer, load_wine
from sklearn.metrics import adjusted_rand_score

PROGRAM = Path(__file__).parents[1] / "target" / "release" / "robcol"
PEER_SECONDS = 10
PEER_THREADS = 2
# CP-SAT takes whole numbers. The library's distances have no more decimals than this keeps.
PEER_SCALE = 10**6

Row = dict[str, object]
Matrix = NDArray[numpy.float64]


def library_files(pattern: str) -> list[Path]:
    return sorted((Path(os.environ["ROBCOL_DATA"]) / "groups").glob(pattern))


def read_library(path: Path) -> tuple[Matrix, int]:
    """The distances, and the number of groups."""
    first, *lines = gzip.decompress(path.read_bytes()).decode().strip().splitlines()
    people, groups = map(int, first.split()[:2])
    distances = numpy.zeros((people, people))
    for u, v, distance in map(str.split, lines):
        distances[int(u), int(v)] = distances[int(v), int(u)] = float(distance)
    return distances, groups


def best_exchange(distances: Matrix, labels: NDArray[numpy.int64]) -> float:
    """The most that exchanging two rows adds to the sum of these distances within groups."""
    to_groups = distances @ numpy.eye(labels.max() + 1)[labels]
    moves = to_groups[:, labels] - to_groups[numpy.arange(len(labels)), labels][:, None]
    gains = moves + moves.T - 2 * distances
    return float(gains[labels[:, None] != labels].max())


def measured(name: str, path: Path, distances: Matrix, *flags: str) -> tuple[Row, Any]:
    """One run's record, and its labels."""
    # A child's peak memory starts at its parent's, so a small program stands between.
    command = ["/usr/bin/time", "-f", "%M", str(PROGRAM), "group", str(path), "--json", *flags]
    started = time.perf_counter()
    ran = subprocess.run([*command, "--quiet"], capture_output=True, check=True)
    seconds = time.perf_counter() - started

    result = json.loads(ran.stdout)
    labels = numpy.array(result["labels"]) - 1
    diversity = distances[labels[:, None] == labels].sum() / 2
    if not numpy.isclose(diversity, result["diversity"], rtol=1e-9):
        sys.exit(f"{name}: the diversity is {diversity}, but is stated as {result['diversity']}")

    sign = -1 if "--alike" in flags else 1
    row: Row = {
        "case": name,
        "status": result["status"],
        "diversity": round(diversity, 4),
        "gap": round(result["gap"], 6),
        "seconds": round(seconds, 2),
        "memory_mb": int(ran.stderr.split()[-1]) // 1024,
        "exchange_improves": best_exchange(sign * distances, labels) > 1e-9,
    }
    return row, labels


def library() -> Iterator[Row]:
    for path in library_files("*_n0[36]0_*"):
        yield measured(path.name.split(".")[0], path, read_library(path)[0])[0]


def tables() -> Iterator[Row]:
    normal = numpy.random.default_rng(0).normal
    wine = load_wine()
    cases = [
        ("breast cancer 560 x 30", load_breast_cancer().data[:560], "-k 112"),
        ("normal 560 x 30", normal(size=(560, 30)), "-k 112"),
        ("normal 5000 x 10", normal(size=(5000, 10)), "-k 10"),
        ("normal 5000 x 10", normal(size=(5000, 10)), "-k 500"),
        ("wine", wine.data, "-k 3 --alike --size any"),
    ]

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for name, numbers, flags in cases:
            numpy.savetxt(path, numbers, delimiter=",")
            distances = squareform(pdist(numbers / numbers.std(axis=0)))
            row, labels = measured(f"{name}, {flags}", path, distances, *flags.split())
            row["adjusted_rand_index"] = ""
            if name == "wine":
                row["adjusted_rand_index"] = round(adjusted_rand_score(wine.target, labels), 3)
            yield row


def solve_with_cp_sat(distances: Matrix, groups: int) -> Row:
    """The assignment model, with a variable for each pair, and each person's number of partners."""
    people = range(len(distances))
    size = len(people) // groups
    model = cp_model.CpModel()
    has = [[model.new_bool_var("") for _ in range(groups)] for _ in people]
    together = {pair: model.new_bool_var("") for pair in itertools.combinations(people, 2)}

    for v in people:
        model.add_exactly_one(has[v][: v + 1])
        model.add_bool_and(~later for later in has[v][v + 1 :])
        model.add(sum(own for pair, own in together.items() if v in pair) == size - 1)
    for group in range(groups):
        model.add(sum(has[v][group] for v in people) == size)
    for (u, v), own in together.items():
        for a, b in zip(has[u], has[v], strict=True):
            model.add_bool_or(~a, ~b, own)
            model.add_bool_or(~a, b, ~own)
    model.maximize(sum(round(distances[pair] * PEER_SCALE) * own for pair, own in together.items()))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = PEER_SECONDS
    solver.parameters.num_workers = PEER_THREADS
    status = solver.status_name(solver.solve(model)).lower()
    return {
        "cp_sat_status": status,
        "cp_sat_diversity": round(solver.objective_value / PEER_SCALE, 4),
        "cp_sat_bound": round(solver.best_objective_bound / PEER_SCALE, 4),
        "cp_sat_seconds": round(solver.wall_time, 2),
    }


def beside_cp_sat() -> Iterator[Row]:
    for path in library_files("*_n0[36]0_ss_01*"):
        distances, groups = read_library(path)
        row, _ = measured(path.name.split(".")[0], path, distances)
        yield row | solve_with_cp_sat(distances, groups)


def main(task: str) -> None:
    rows = {"library": library, "tables": tables, "cp-sat": beside_cp_sat}[task]()
    writer = csv.writer(sys.stdout, lineterminator="\n")
    for number, row in enumerate(rows):
        if number == 0:
            writer.writerow(row)
        writer.writerow(row.values())
        sys.stdout.flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
