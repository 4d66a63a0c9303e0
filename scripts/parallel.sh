#!/usr/bin/env bash
# Runs a suite as N shards under GNU parallel, and merges their records.
# Usage: parallel.sh SUITE N [OPTIONS OF PARALLEL, such as --sshloginfile HOSTS --workdir .]
set -euo pipefail
suite=${1:?give the suite}
count=${2:?give the number of shards}
shift 2
seq "$count" | parallel --quote --line-buffer "$@" robcol bench "$suite" --shard "{}/$count" >/dev/null
robcol bench "$suite" --merge "${suite%.*}".*-of-"$count".jsonl
