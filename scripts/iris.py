"""Writes Fisher's iris data as an instance: the 150 flowers in 30 groups of five, as mixed as can be.

The four measurements are standardized. A pair's penalty is 7 less its Euclidean distance, so the
diversity, which is the sum of the distances within the groups, is 2100 less the rigidity.

Usage: iris.py FILE.json
"""

import json
import math
import sys
from itertools import combinations
from pathlib import Path

from sklearn.datasets import load_iris

GROUPS = 30
# This is above every distance.
CONSTANT = 7


def main(file: str) -> None:
    measurements = load_iris().data
    flowers = (measurements - measurements.mean(axis=0)) / measurements.std(axis=0)

    penalties = [
        [u + 1, v + 1, round(CONSTANT - math.dist(flowers[u], flowers[v]), 6)]
        for u, v in combinations(range(len(flowers)), 2)
    ]
    instance = {
        "version": 3,
        "vertices": len(flowers),
        "colors": GROUPS,
        "class_size": [0, len(flowers) // GROUPS],
        "penalties": penalties,
    }
    Path(file).write_text(json.dumps(instance), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
