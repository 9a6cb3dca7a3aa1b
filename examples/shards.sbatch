#!/bin/bash
# Runs one skgpu job as a Slurm array, and merges its parts in a job that waits for the whole array.
#
#   sbatch examples/shards.sbatch OUT COMMAND [ARGUMENT...]
#   sbatch --array=0-99 --cpus-per-task=64 examples/shards.sbatch surface.npy predict model.json points.npy
#
# COMMAND is predict, sweep or fit. Options of sbatch, such as --partition, --time and --gpus=1, override those below.
# After a failure, submit the same line again: finished parts are skipped.
#
#SBATCH --job-name=skgpu
#SBATCH --array=0-7
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=4
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --output=skgpu-%A_%a.log
#SBATCH --open-mode=append
set -euo pipefail

if [[ $# -lt 2 || -z ${SLURM_ARRAY_JOB_ID:-} ]]; then
  echo "usage: sbatch [SBATCH OPTIONS] shards.sbatch OUT COMMAND [ARGUMENT...]" >&2
  exit 2
fi
out=$1
shift
threads=${SLURM_CPUS_PER_TASK:-1}

# If sbatch was called from inside srun or mpirun, the size of that launch has come along. It is not this job's.
unset SLURM_STEP_NUM_TASKS PMI_SIZE OMPI_COMM_WORLD_SIZE

# The first task submits the merge. It starts once every task has succeeded, and is cancelled if one fails.
if [[ $SLURM_ARRAY_TASK_ID == "$SLURM_ARRAY_TASK_MIN" ]]; then
  printf '#!/bin/bash\nexec skgpu merge %q --threads %q\n' "$out" "$threads" |
    sbatch --job-name=skgpu-merge --output="skgpu-${SLURM_ARRAY_JOB_ID}_merge.log" \
      --dependency="afterok:$SLURM_ARRAY_JOB_ID" --kill-on-invalid-dep=yes \
      --partition="$SLURM_JOB_PARTITION" ${SLURM_JOB_ACCOUNT:+--account="$SLURM_JOB_ACCOUNT"} \
      --cpus-per-task="$threads" --time=04:00:00
fi

exec skgpu "$@" --output "$out" --shard auto --threads "$threads"
