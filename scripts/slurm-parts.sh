#!/usr/bin/env bash
#SBATCH --job-name=robcol-part
#SBATCH --mem=4G
#SBATCH --time=12:00:00
#
# One job of a split for each task of a Slurm array. Further arguments go to each job:
#   sbatch --array=1-16 scripts/slurm-parts.sh proof --time-limit 42000
# Submit it again to resume, whole or as --array=3,7. When all tasks have ended:
#   robcol join proof -o result.json --certificate proof.json.gz
#
# Slurm usually allows no index above 1,000. For more jobs, submit further arrays with an offset:
#   sbatch --array=1-1000 scripts/slurm-parts.sh proof --offset 1000
set -euo pipefail
cd "${1:?give the folder that robcol split made}"
shift

offset=0
threads=(--threads "${SLURM_CPUS_PER_TASK:-1}")
flags=()
while [ "$#" -gt 0 ]; do
  case $1 in
    --offset)
      offset=${2:-}
      shift
      ;;
    --offset=*) offset=${1#*=} ;;
    --threads | --threads=*)
      threads=()
      flags+=("$1")
      ;;
    *) flags+=("$1") ;;
  esac
  shift || true
done
if ! [[ $offset =~ ^[0-9]+$ ]]; then
  echo "error: --offset needs a whole number" >&2
  exit 2
fi

line=$((${SLURM_ARRAY_TASK_ID:?} + 10#$offset))
read -ra job < <(sed -n "${line}p" jobs.txt) || {
  echo "error: jobs.txt has no line $line" >&2
  exit 2
}
exec "${job[@]}" "${threads[@]}" "${flags[@]}"
