#!/usr/bin/env bash
# Measures the figures of docs/benchmarks.md into results/: all of them, or those named.
# A name is that of a suite there, or timetables, groups or scaling.
# A suite's runs that have a record are kept: delete results/NAME.jsonl to measure again.
set -euo pipefail
cd "$(dirname "$0")/.."
: "${ROBCOL_DATA:?set it to the folder of benchmark data, which docs/benchmarks.md describes}"
scripts/setup.sh toulbar2
PATH="$(scripts/python-env.sh):$PATH"
scripts/robcol.sh --version

# The instances that suites take from scripts.
python3 scripts/random-rules.py target/rules
python3 scripts/iris.py target/iris.json
for seed in 0 1; do
  python3 scripts/draw-exams.py "$ROBCOL_DATA/toronto/tre-s-92.stu" target/exams "$seed"
done

# Only the tables that the manual links to are kept. `robcol bench --report` makes the others again.
suite() {
  local name=$1 file
  target/release/robcol bench "results/$name.toml" --report "results/$name" --tables md
  for file in "results/$name"/*; do
    grep -qF "$file" docs/benchmarks.md || rm "$file"
  done
}

timetables() {
  scripts/timetables.py spacing --slack none >results/timetables/no-slack.csv
  scripts/timetables.py spacing --penalty product >results/timetables/default-slack.csv
  scripts/timetables.py repair --only hec tre --seeds 5 >results/timetables/repair.csv
  scripts/timetables.py conflict --only hec --seeds 5 >results/timetables/conflict.csv
}

groups() {
  local work
  for work in library tables cp-sat; do
    python3 scripts/groups.py "$work" >"results/groups/$work.csv"
  done
}

scaling() {
  python3 scripts/scaling.py target/release/robcol "$ROBCOL_DATA" >results/scaling.md
}

if [ "$#" -eq 0 ]; then
  set -- results/*.toml timetables groups scaling
fi
for name in "$@"; do
  case $name in
    timetables) timetables ;;
    groups) groups ;;
    scaling) scaling ;;
    *) suite "$(basename "$name" .toml)" ;;
  esac
done
