#!/usr/bin/env python3
"""Shows that a change has left every result as it was.

    scripts/same-results.py record before.json     # with the program before the change
    scripts/same-results.py compare before.json    # with the program after it

One thread and one seed give one result. So this runs varied cases that end by themselves, and
compares their colorings, bounds, node counts, efforts and certificates. It also compares what the
readers make of the tests' input files, and the help texts. Floats may differ between machines, so
record and compare on the same one.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import random
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
# No case takes more than a few seconds.
TIMEOUT_SECONDS = 120
# These keys of a result differ from run to run.
UNSTEADY_KEYS = {"seconds", "peak_memory_mb", "arguments", "versions"}

Json = dict[str, Any]
# A pair's penalty, or None for an edge.
Pair = Callable[[random.Random, int, int], "float | None"]


def instance(n: int, k: int, pair: Pair, **keys: object) -> Json:
    rng = random.Random(n * 1000 + k)
    edges = []
    penalties = []
    for u, v in combinations(range(1, n + 1), 2):
        penalty = pair(rng, u, v)
        if penalty is None:
            edges.append([u, v])
        elif penalty:
            penalties.append([u, v, penalty])
    return {"vertices": n, "colors": k, "edges": edges, "penalties": penalties, **keys}


def gnp(density: float, penalized: float = 1.0) -> Pair:
    """Edges with one chance, and uniform penalties on a share of the other pairs."""

    def pair(rng: random.Random, u: int, v: int) -> float | None:
        if rng.random() < density:
            return None
        return rng.randint(1, 1000) if rng.random() < penalized else 0

    return pair


def clustered(size: int, inside: Pair, between: Pair) -> Pair:
    def pair(rng: random.Random, u: int, v: int) -> float | None:
        return (inside if u // size == v // size else between)(rng, u, v)

    return pair


def band(rng: random.Random, u: int, v: int) -> float | None:
    return rng.randint(1, 9) if v - u < 9 else 0


def twins(rng: random.Random, u: int, v: int) -> float | None:
    return 0 if u % 14 == v % 14 else 1 + (u % 14) * (v % 14) % 11


def heavy(rng: random.Random, u: int, v: int) -> float | None:
    return 1_000_000 if rng.random() < 0.2 else rng.randint(1, 50)


def mixed(rng: random.Random, u: int, v: int) -> float | None:
    return 1e15 if rng.random() < 0.2 else rng.random()


def products(rng: random.Random, u: int, v: int) -> float | None:
    return None if rng.random() < 0.3 else (1 + u % 7) * (1 + v % 7)


def noisy_products(rng: random.Random, u: int, v: int) -> float | None:
    return round((10 + 7 * u) * (10 + 7 * v) * rng.uniform(0.9, 1.1))


def seats(n: int, k: int, slack: float) -> Json:
    sizes = {str(v): 1 + v * 7 % 10 for v in range(1, n + 1)}
    return {"version": 2, "sizes": sizes, "capacity": int(sum(sizes.values()) / k * slack) + 1}


def all_rules(n: int, k: int) -> Json:
    allowed = {str(v): [1 + v % k, 1 + (v + 1) % k] for v in range(3, n, 5)}
    return {**seats(n, k, 1.25), "allowed": allowed, "together": [[1, 2], [4, 9]]}


# Each instance, with the flags of each of its runs.
SOLVES: dict[str, tuple[Callable[[], Json], list[str]]] = {
    "tiny": (
        lambda: instance(11, 4, gnp(0.3)),
        [
            "",
            "--no-warm-start",
            "--method assignment",
            "--method assignment-strong",
            "--method representatives",
            "--method representatives-strong --no-warm-start",
        ],
    ),
    "small-classes": (
        lambda: instance(60, 20, gnp(0.5)),
        [
            "",
            "--seed 5",
            "--method anneal",
            "--method anneal --preset published",
            "--method tabu",
            "--method grasp",
            "--method scatter",
            "--method genetic",
            "--method partial-enumeration --iterations 20000",
        ],
    ),
    "small-classes-150": (lambda: instance(150, 50, gnp(0.5)), [""]),
    "small-classes-400": (lambda: instance(400, 133, gnp(0.5)), ["--gap 0.05"]),
    "small-classes-100": (lambda: instance(100, 22, gnp(0.5)), ["--gap 0.02"]),
    "small-classes-250": (lambda: instance(250, 50, gnp(0.5)), ["--gap 0.12"]),
    "tight": (lambda: instance(60, 13, gnp(0.5)), ["", "--no-warm-start"]),
    "middle-classes": (lambda: instance(44, 8, gnp(0.1)), ["", "--method branch-and-price"]),
    "middle-classes-120": (lambda: instance(120, 20, gnp(0.2)), ["--gap 0.08"]),
    "large-classes": (
        lambda: instance(36, 3, gnp(0)),
        ["", "--method semidefinite", "--method semidefinite --no-warm-start"],
    ),
    "large-classes-priced": (lambda: instance(32, 4, gnp(0)), ["--method branch-and-price"]),
    "cut": (lambda: instance(70, 2, gnp(0, 0.5)), [""]),
    "free-pairs": (lambda: instance(45, 4, gnp(0.05, 0.3)), ["", "--method branch-and-price"]),
    "sparse-cut": (lambda: instance(1000, 2, gnp(0, 0.01)), ["--gap 0.21"]),
    "sparse": (
        lambda: instance(700, 3, gnp(0.001, 0.03)),
        ["--gap 0.57", "--method anneal --iterations 2000000"],
    ),
    "nearly-free": (lambda: instance(66, 4, gnp(0.05, 0.08)), [""]),
    "clusters": (
        lambda: instance(400, 4, clustered(16, gnp(0.1, 0.8), gnp(0.001, 0.003))),
        ["--gap 0.12"],
    ),
    "blocks": (lambda: instance(150, 3, clustered(12, gnp(0.1), gnp(0, 0.001))), [""]),
    "band": (lambda: instance(200, 3, band), [""]),
    "twins": (lambda: instance(60, 3, twins), [""]),
    "heavy": (lambda: instance(30, 6, heavy), [""]),
    "mixed": (lambda: instance(24, 6, mixed), [""]),
    "products": (lambda: instance(60, 12, products), [""]),
    "heavy-products": (lambda: instance(90, 11, products), ["--gap 0.0001"]),
    "noisy-products": (lambda: instance(26, 5, noisy_products), [""]),
    "unit": (lambda: instance(100, 17, gnp(0.5, 0), default_penalty=1), ["", "--method anneal"]),
    "unit-dense": (lambda: instance(70, 32, gnp(0.9, 0), default_penalty=1), [""]),
    "exceptions": (lambda: instance(30, 6, gnp(0.2, 0.2), default_penalty=300), [""]),
    "hard-to-color": (lambda: instance(150, 20, gnp(0.5, 0)), [""]),
    "too-few": (lambda: instance(55, 9, gnp(0.5)), ["", "--method branch-and-price", "-k 5"]),
    "too-few-locally": (
        lambda: instance(600, 5, clustered(60, gnp(0.22, 0), gnp(0.01, 0))),
        [""],
    ),
    "least-k": (lambda: instance(40, 1, gnp(0.4)), ["-k min"]),
    "seats": (
        lambda: instance(36, 9, gnp(0.3), **seats(36, 9, 1.05)),
        ["", "--method anneal", "--method partial-enumeration --iterations 20000"],
    ),
    "tight-seats": (lambda: instance(120, 13, gnp(0.3, 0), **seats(120, 13, 1.0)), [""]),
    "rules": (lambda: instance(40, 8, gnp(0.08), **all_rules(40, 8)), [""]),
    "rules-small": (
        lambda: instance(10, 3, gnp(0.05), **all_rules(10, 3)),
        ["--method semidefinite", "--method assignment-strong", "--method representatives"],
    ),
}
FORMULATIONS = ["assignment", "assignment-strong", "representatives", "representatives-strong"]
OTHER_COMMANDS = [
    "bounds tiny.json rules-small.json --json --threads 1 --root-cuts",
    "bounds free-pairs.json --json --threads 1 --only semidefinite,semidefinite-cuts,subgraphs",
    "sweep tiny.json -k 2..7 --json --threads 1",
    f"solve {ROOT}/instances/points-150.csv -k 5 --json --threads 1",
    "generate gnp -n 30 -k 9 --seed 3 -o -",
    "--help",
    *(f"{name} --help" for name in ["solve", "verify", "bounds", "export", "split", "bench"]),
    *(
        f"export {name}.json --formulation {formulation} -o -"
        for name in ["tiny", "rules-small"]
        for formulation in [*FORMULATIONS, "set-partitioning"]
    ),
]


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def steady(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: steady(own) for key, own in value.items() if key not in UNSTEADY_KEYS}
    if isinstance(value, list):
        return [steady(own) for own in value]
    return value


def run(robcol: Path, command: str, folder: Path) -> Json:
    """What one command gives, without its times."""
    words = shlex.split(command)
    done = subprocess.run(
        [robcol, *words], cwd=folder, capture_output=True, timeout=TIMEOUT_SECONDS, check=False
    )

    record: Json = {"exit": done.returncode, "messages": done.stderr.decode(errors="replace")}
    if "--json" in words and done.stdout:
        printed = steady(json.loads(done.stdout))
        record.update(printed if isinstance(printed, dict) else {"rows": printed})
    else:
        record["output"] = digest(done.stdout)
    if "--certificate" in words:
        record["certificate"] = digest((folder / words[-1]).read_bytes())
    if "--verbose" in words:
        # They are the table of work again, with times.
        del record["messages"]
    return record


def commands(folder: Path) -> list[str]:
    """Writes the instances into the folder, and lists all that is run there."""
    all_commands = []
    for name, (make, runs) in SOLVES.items():
        (folder / f"{name}.json").write_text(json.dumps(make()))
        for number, flags in enumerate(runs):
            command = f"solve {name}.json {flags} --threads 1 --json --quiet --verbose"
            if "--method" not in flags or "branch-and-price" in flags or "semidefinite" in flags:
                command += f" --certificate {name}-{number}.proof"
            all_commands.append(command)

    (folder / "inputs").symlink_to(ROOT / "crates/robcol-cli/tests/inputs")
    for path in sorted((folder / "inputs").iterdir()):
        name = shlex.quote(f"inputs/{path.name}")
        all_commands.append(f"convert {name} -k 3 -o -")
        all_commands.append(f"verify inputs/base.csv {name} -k 4")
    return all_commands + OTHER_COMMANDS


def differences(before: dict[str, Json], after: dict[str, Json]) -> list[str]:
    lines = []
    for command in sorted(before.keys() & after.keys()):
        old, new = before[command], after[command]
        keys = [key for key in {**old, **new} if old.get(key) != new.get(key)]
        if keys:
            lines.append(command)
            lines += [f"    {key}: {old.get(key)!s:.200} -> {new.get(key)!s:.200}" for key in keys]
    return lines


def main() -> int:
    parser = argparse.ArgumentParser(description="Records results, or compares them with a record.")
    parser.add_argument("action", choices=["record", "compare"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--robcol", type=Path, default=ROOT / "target/release/robcol")
    parser.add_argument("--only", default="", help="only the commands that contain this")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(2) as pool:
        folder = Path(name)
        chosen = [command for command in commands(folder) if arguments.only in command]
        records = pool.map(lambda own: run(arguments.robcol.resolve(), own, folder), chosen)
        results = dict(zip(chosen, records, strict=True))

    if arguments.action == "record":
        arguments.file.write_text(json.dumps(results, indent=1))
        print(f"recorded {len(results)} commands")
        return 0

    before = json.loads(arguments.file.read_text())
    lines = differences(before, results)
    print("\n".join(lines) or f"all {len(before.keys() & results.keys())} commands give the same")
    return 1 if lines else 0


if __name__ == "__main__":
    sys.exit(main())
