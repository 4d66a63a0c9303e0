"""Solves an exported model with SCIP, as a peer for `robcol bench`.

Usage: scip.py MODEL SOLUTION SECONDS SEED [START]
"""

import json
import resource
import sys

from pyscipopt import Model


def solve(model: Model, seconds: str, seed: str) -> None:
    """Solves the model, and prints SCIP's claim."""
    model.setParam("limits/time", float(seconds))
    model.setParam("randomization/randomseedshift", int(seed))
    model.optimize()
    bound = model.getDualbound()
    claim = {
        "status": model.getStatus(),
        "lower_bound": None if model.isInfinity(abs(bound)) else round(bound, 9),
        "seconds": model.getSolvingTime(),
        "peak_memory_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
        "version": f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}",
    }
    print(json.dumps(claim))


def main(model_file: str, solution_file: str, seconds: str, seed: str, start: str = "") -> None:
    model = Model()
    model.hideOutput()
    model.readProblem(model_file)
    if start and not model.checkSol(model.readSolFile(start), original=True):
        sys.exit("SCIP refused the start")
    solve(model, seconds, seed)
    if model.getNSols() > 0:
        model.writeBestSol(solution_file)


if __name__ == "__main__":
    main(*sys.argv[1:])
