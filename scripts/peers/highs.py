"""Solves an exported model with HiGHS's own readers and writers, as a peer for `robcol bench`.

Usage: highs.py MODEL SOLUTION SECONDS [STYLE [START]]
"""

import json
import math
import sys

import highspy


def main(model: str, solution: str, seconds: str, style: str = "0", start: str = "") -> None:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", float(seconds))
    highs.setOptionValue("mip_rel_gap", 0.0)
    if highs.readModel(model) == highspy.HighsStatus.kError:
        sys.exit("HiGHS could not read the model")
    if start and highs.readSolution(start, 0) != highspy.HighsStatus.kOk:
        sys.exit("HiGHS could not read the start")
    highs.run()
    highs.writeSolution(solution, int(style))
    bound = highs.getInfo().mip_dual_bound
    claim = {
        "status": highs.modelStatusToString(highs.getModelStatus()).lower(),
        "lower_bound": bound if math.isfinite(bound) else None,
        "version": highs.version(),
    }
    print(json.dumps(claim))


if __name__ == "__main__":
    main(*sys.argv[1:])
