#!/usr/bin/env bash
# One shard of a search for each task of a Slurm job array; see docs/cluster.md.
#   sbatch --array=1-8 cluster/optimize.sbatch FOLDER MODEL [flags of optimize]
#SBATCH --job-name=steadycore
#SBATCH --signal=B:TERM@60
#SBATCH --requeue
set -euo pipefail
folder=$1
shift
mkdir -p "$folder"
# Set SHARDS to the first count when submitting only some of the tasks again.
exec steadycore optimize "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" \
  --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
  --save "$folder/shard-$SLURM_ARRAY_TASK_ID.ron" --resume
