#!/usr/bin/env bash
# Runs a job as a Slurm array, one task a bin. Start it in a folder that every node shares, with vicinity on PATH:
#   slurm.sh lcc.csv lcc edges.txt
set -euo pipefail
out=$1
job=("${@:2}" --work-dir runs --memory 1G)

RUN=$(vicinity run "${job[@]}" --prepare)
export RUN
bins=$(cat "$RUN/bin-count")
# A query that selects nothing has no bins, and Slurm refuses an empty array.
if ((bins == 0)); then exec vicinity run "${job[@]}" --out "$out"; fi

array=$(sbatch --parsable --array="0-$((bins - 1))" --cpus-per-task=1 --mem=1200M --output="$RUN/bin-%a.log" \
  --wrap 'vicinity execute "$RUN" --bin "$SLURM_ARRAY_TASK_ID" --workers "$SLURM_CPUS_PER_TASK" --memory 1G')

# The same command without --prepare gathers the rows, and first runs any bin whose task failed.
sbatch --wait --dependency="afterany:${array%%;*}" --mem=1200M --output="$RUN/gather.log" <<END
#!/usr/bin/env bash
vicinity run ${job[*]@Q} --out ${out@Q}
END
