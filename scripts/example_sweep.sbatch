#!/bin/bash
# Submit with `sbatch THIS_FILE`, or with `bash THIS_FILE` where jobs may not submit jobs.
# After a time limit or a failure, submit it again: only the missing tasks run.
#SBATCH --array=1-100
#SBATCH --job-name=simsuite
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
#SBATCH --time=02:00:00
#SBATCH --output="/project/flu study/results/logs/%A_%a.log"
set -euo pipefail

simsuite=(/project/venv/bin/python -m simsuite)
plan='/project/flu study/plan.toml'
out='/project/flu study/results'
shards=100

submit_merge() {
    # afterany, not afterok: the merge also does whatever a failed shard has left.
    sbatch --parsable --array=1 --dependency="afterany:$1" "${@:2}" "$0" merge
}

if [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
    array=$(sbatch --parsable "$@" "$0" shard)
    merge=$(submit_merge "${array%%;*}" "$@")
    echo "Submitted array job $array and merge job $merge"
elif [[ ${1:-} == merge ]]; then
    exec "${simsuite[@]}" sweep "$plan" -o "$out"
else
    if [[ ${1:-} != shard && $SLURM_ARRAY_TASK_ID == "$SLURM_ARRAY_TASK_MIN" ]]; then
        submit_merge "$SLURM_ARRAY_JOB_ID" --partition="$SLURM_JOB_PARTITION" \
            ${SLURM_JOB_ACCOUNT:+"--account=$SLURM_JOB_ACCOUNT"} ||
            echo "No merge job was submitted. Run the sweep without --shard to merge." >&2
    fi
    exec "${simsuite[@]}" sweep "$plan" -o "$out" --shard "$SLURM_ARRAY_TASK_ID/$shards"
fi
