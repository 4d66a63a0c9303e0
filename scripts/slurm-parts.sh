#!/usr/bin/env bash
#SBATCH --job-name=robcol-part
#SBATCH --mem=4G
#SBATCH --time=12:00:00
#
# One job of a split for each task of a Slurm array. Further arguments go to each job:
#   sbatch --array=1-16 scripts/slurm-parts.sh proof --time-limit 42000
# Submit it again to resume, whole or as --array=3,7. When all tasks have ended:
#   robcol join proof -o result.json --certificate proof.json.gz
set -euo pipefail
cd "${1:?give the folder that robcol split made}"
shift
read -ra job < <(sed -n "${SLURM_ARRAY_TASK_ID:?}p" jobs.txt) || {
  echo "error: jobs.txt has no line $SLURM_ARRAY_TASK_ID" >&2
  exit 2
}
exec "${job[@]}" --threads "${SLURM_CPUS_PER_TASK:-1}" "$@"
