"""Solves an instance with toulbar2, as a peer for `robcol bench`.

The model is a cost function network with one variable for each vertex. Colors are interchangeable,
so a greedy clique is precolored, and the i-th vertex may take only the first i colors.

Usage: toulbar2.py INSTANCE.json SOLUTION SECONDS SEED [FLAG OF TOULBAR2]...
"""

import json
import math
import re
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from instance import Instance, greedy_clique, read, whole_scale, write_coloring


def network(instance: Instance, scale: int) -> str:
    """The instance in the wcsp format."""
    count, colors = len(instance.names), instance.colors
    costs = {pair: int(p * scale) for pair, p in instance.penalties.items() if p > 0}
    forbidden = sum(costs.values()) + 1
    costs |= dict.fromkeys(instance.edges, forbidden)
    clique = greedy_clique(instance)[:colors]
    order = clique + [v for v in range(count) if v not in clique]
    functions = []
    for place, v in enumerate(order[:colors]):
        allowed = [place] if place < len(clique) else list(range(place + 1))
        tuples = "".join(f"\n{color} 0" for color in allowed)
        functions.append(f"1 {v} {forbidden} {len(allowed)}{tuples}")
    for (u, v), cost in sorted(costs.items()):
        tuples = "".join(f"\n{color} {color} {cost}" for color in range(colors))
        functions.append(f"2 {u} {v} 0 {colors}{tuples}")
    header = f"robcol {count} {colors} {len(functions)} {forbidden}"
    return "\n".join([header, " ".join([str(colors)] * count), *functions, ""])


def main(instance_file: str, solution_file: str, seconds: str, seed: str, *flags: str) -> None:
    instance = read(instance_file)
    scale = whole_scale(instance)
    with tempfile.TemporaryDirectory() as folder:
        model, values = Path(folder, "model.wcsp"), Path(folder, "values")
        model.write_text(network(instance, scale), encoding="ascii")
        limit = math.ceil(float(seconds))
        command = ["toulbar2", str(model), f"-timer={limit}", f"-seed={seed}", f"-w={values}"]
        log = subprocess.run([*command, *flags], capture_output=True, text=True, check=False).stdout
        colors = [int(word) for word in values.read_text().split()] if values.exists() else []
    if colors:
        has = [[color == own for color in range(instance.colors)] for own in colors]
        write_coloring(solution_file, instance, has)
    bounds = re.findall(r"(?:^Optimum: |bounds: \[|gap: \[)(\d+)", log, re.MULTILINE)
    if re.search(r"^Optimum: ", log, re.MULTILINE):
        status = "optimal"
    elif "No solution in" in log:
        status = "infeasible"
    else:
        status = "stopped"
    version = re.search(r"version : ([\d.]+)", log)
    claim = {
        "status": status,
        "lower_bound": max(map(int, bounds), default=0) / scale,
        "peak_memory_mb": resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024,
        "version": version and version[1],
    }
    print(json.dumps(claim))


if __name__ == "__main__":
    main(*sys.argv[1:])
