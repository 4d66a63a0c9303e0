#!/usr/bin/env bash
# Runs the suites in results/ (all of them, or those named) with their peers, and writes their tables.
# Of those, it keeps the ones that docs/benchmarks.md links to. `robcol bench --report` makes the others again.
# Runs that have a record are kept: delete results/NAME.jsonl to measure again.
set -euo pipefail
cd "$(dirname "$0")/.."
: "${ROBCOL_DATA:?set it to the folder of benchmark data, which docs/benchmarks.md describes}"
scripts/setup.sh toulbar2
PATH="$(scripts/python-env.sh):$PATH"
python3 scripts/random-rules.py target/rules
python3 scripts/iris.py target/iris.json
for seed in 0 1; do
  python3 scripts/draw-exams.py "$ROBCOL_DATA/toronto/tre-s-92.stu" target/exams "$seed"
done
if [ "$#" -eq 0 ]; then
  set -- results/*.toml
fi
for suite in "$@"; do
  name=$(basename "$suite" .toml)
  scripts/robcol.sh bench "results/$name.toml" --report "results/$name" --tables md
  for file in "results/$name"/*; do
    grep -qF "$file" docs/benchmarks.md || rm "$file"
  done
done
