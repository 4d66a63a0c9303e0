"""SCIP on the assignment model without its free pairs, for graphs too large to export.

Usage: scip_sparse.py INSTANCE.json SOLUTION SECONDS SEED
"""

import sys

from instance import greedy_clique, read, write_coloring
from pyscipopt import Model, quicksum
from scip import solve


def main(instance_file: str, solution_file: str, seconds: str, seed: str) -> None:
    instance = read(instance_file)
    model = Model()
    model.hideOutput()
    has = [[model.addVar(vtype="B") for _ in range(instance.colors)] for _ in instance.names]
    for colors in has:
        model.addCons(quicksum(colors) == 1)
    for color, v in enumerate(greedy_clique(instance)[: instance.colors]):
        model.addCons(has[v][color] == 1)
    for u, v in sorted(instance.edges):
        for a, b in zip(has[u], has[v], strict=True):
            model.addCons(a + b <= 1)
    for (u, v), penalty in instance.penalties.items():
        together = model.addVar(vtype="B", obj=float(penalty))
        for a, b in zip(has[u], has[v], strict=True):
            model.addCons(a + b - together <= 1)
    solve(model, seconds, seed)
    if model.getNSols() > 0:
        chosen = [[model.getVal(x) > 0.5 for x in colors] for colors in has]
        write_coloring(solution_file, instance, chosen)


if __name__ == "__main__":
    main(*sys.argv[1:])
