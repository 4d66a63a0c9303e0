"""Writes rules for the papers' 22 sizes, as `results/rules.toml` needs them.

Sizes are from 1 to 9, the capacity is 25% over the mean load, rounded up, and a tenth of the
vertices are held to three colors.

Usage: random-rules.py FOLDER [SEED]
"""

import json
import math
import random
import sys
from pathlib import Path

# Each number of vertices, with the smaller of its two values of k.
SIZES = {20: 7, 30: 10, 40: 14, 50: 17, 60: 20, 70: 24, 80: 27, 90: 30, 100: 34, 110: 37, 120: 40}


def rules(vertices: int, colors: int, seed: str) -> dict[str, object]:
    rng = random.Random(f"{vertices} {colors} {seed}")
    sizes = {v: rng.randint(1, 9) for v in range(1, vertices + 1)}
    held = sorted(rng.sample(list(sizes), vertices // 10))
    return {
        "sizes": sizes,
        "capacity": math.ceil(1.25 * sum(sizes.values()) / colors),
        "allowed": {v: sorted(rng.sample(range(1, colors + 1), 3)) for v in held},
    }


def main(folder: str, seed: str = "0") -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    for vertices, fewer in SIZES.items():
        for colors in (fewer, fewer + 1):
            text = json.dumps(rules(vertices, colors, seed))
            Path(folder, f"gnp-{vertices}-k{colors}.json").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
