#!/usr/bin/env bash
# Runs one shard of a search in each task of a Slurm job array; see docs/cluster.md.
#   sbatch --array=1-8 cluster/optimize.sbatch FOLDER MODEL [flags of optimize]
#SBATCH --job-name=steadycore
#SBATCH --signal=B:TERM@60
#SBATCH --requeue
set -euo pipefail
folder=$1
shift
mkdir -p "$folder"
# To resubmit only some of the tasks, set SHARDS to the number of tasks in the original array.
exec steadycore optimize "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" \
  --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
  --save "$folder/shard-$SLURM_ARRAY_TASK_ID.ron" --resume
