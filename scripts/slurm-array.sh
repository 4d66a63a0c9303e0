#!/usr/bin/env bash
#SBATCH --job-name=robcol
#SBATCH --array=1-8
#SBATCH --cpus-per-task=2
#SBATCH --mem=6G
#SBATCH --time=12:00:00
#
# One shard of a suite for each task of a Slurm array, which must count from 1:
#   sbatch --array=1-32 scripts/slurm-array.sh study.toml
# Submit it again to resume, whole or as --array=3,7. The number of shards is then that of the record
# files, unless it follows the suite's name. When all tasks have ended:
#   robcol bench study.toml --merge study.*-of-32.jsonl --report tables
set -euo pipefail
suite=${1:?give the suite}
task=${SLURM_ARRAY_TASK_ID:?}
tasks=${SLURM_ARRAY_TASK_COUNT:?}
last=${SLURM_ARRAY_TASK_MAX:-$((task > tasks ? task : tasks))}

# The fewest shards that earlier record files are of, if those include this array's last task.
shards_on_record() {
  local file count
  for file in "${suite%.*}".*-of-*.jsonl; do
    count=${file##*-of-}
    count=${count%.jsonl}
    if [[ $count =~ ^[0-9]+$ ]] && [ "$count" -ge "$last" ]; then
      echo "$count"
    fi
  done | sort -n | sed -n 1p
}

shards=${2:-$(shards_on_record)}
if [ -z "$shards" ] && [ "$last" -ne "$tasks" ]; then
  echo "error: the array is not 1 to N, so give the number of shards after the suite" >&2
  exit 2
fi
exec robcol bench "$suite" --shard "$task/${shards:-$tasks}"
