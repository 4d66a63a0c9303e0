#!/usr/bin/env bash
#SBATCH --job-name=robcol
#SBATCH --array=1-8
#SBATCH --cpus-per-task=2
#SBATCH --mem=6G
#SBATCH --time=12:00:00
#
# One shard of a suite for each task of a Slurm array, which must count from 1:
#   sbatch --array=1-32 scripts/slurm-array.sh study.toml
# Submit it again to resume. When all tasks have ended:
#   robcol bench study.toml --merge study.*-of-32.jsonl --report tables
set -euo pipefail
exec robcol bench "${1:?give the suite}" --shard "${SLURM_ARRAY_TASK_ID:?}/${SLURM_ARRAY_TASK_COUNT:?}"
