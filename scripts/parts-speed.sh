#!/usr/bin/env bash
# Times one proof on one thread, and then its 16 parts, two at a time.
# Usage: parts-speed.sh FLAGS OF `robcol generate gnp`, such as -n 140 -k 30 --seed 2
set -euo pipefail
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
cd "$folder"
robcol generate gnp "$@" -o instance.json
TIMEFORMAT='whole: %1R s'
time robcol solve instance.json --threads 1 --quiet | grep -E '^(status|rigidity)'
robcol split instance.json --parts 16 -o proof
(cd proof && parallel --jobs 2 --joblog ../log <jobs.txt >/dev/null)
awk 'NR > 1 { sum += $4; if ($4 > most) most = $4 } END { printf "parts: %.1f s together, %.1f s the longest\n", sum, most }' log
TIMEFORMAT='join: %1R s'
time robcol join proof -o result.json --certificate proof.json.gz >/dev/null
robcol verify instance.json result.json --certificate proof.json.gz
