#!/usr/bin/env bash
# The LP bounds of the published formulations on random graphs, by n, density, k and vertex order.
# It writes the table of docs/research.md, and its arguments go to `robcol bounds`.
set -euo pipefail
cd "$(dirname "$0")/.."
cases=$(mktemp -d)
trap 'rm -r "$cases"' EXIT

# Each density has two values of k, in percent of n. A denser graph needs more colors.
for setting in "0.3 25" "0.3 35" "0.5 35" "0.5 45" "0.7 50" "0.7 60"; do
  read -r density percent <<<"$setting"
  for n in 40 60; do
    for seed in 1 2 3 4 5; do
      target/release/robcol generate gnp -n "$n" -p "$density" -k $((n * percent / 100)) --seed "$seed" \
        -o "$cases/$n-$density-$percent-$seed.json"
    done
  done
done

target/release/robcol bounds "$cases"/*.json --only assignment,representatives,set-partitioning \
  --order file,degree,clique,random --by n,density,k --format markdown "$@"
