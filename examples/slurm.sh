#!/bin/bash
# A run that outlasts Slurm's time limit: it stops two minutes before, requeues and resumes.
#
#     sbatch examples/slurm.sh runs/mine my/cnfs --time 8h
#
# The first argument is the run folder, and the others go to `adssec evolve`. Submit it from a
# shell in which `adssec`, the compiler and MPI work. LAUNCHER must suit the MPI library:
#
#     MPICH, Intel MPI   srun --mpi=pmi2 --kill-on-bad-exit=1   (the default)
#     Open MPI           srun --mpi=pmix --kill-on-bad-exit=1
#     either             mpirun
#     one node, no MPI   the empty string
#
#SBATCH --ntasks=32
#SBATCH --time=02:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

run=${1:?name the run folder, then the instances}
shift
read -ra launcher <<<"${LAUNCHER-srun --mpi=pmi2 --kill-on-bad-exit=1}"

if [ -e "$run/run.json" ]; then
    "${launcher[@]}" adssec resume "$run" &
else
    "${launcher[@]}" adssec evolve --run "$run" "$@" &
fi
job=$!

# B: sends the signal to this script alone, which passes it on. It also ends a `wait`.
trap 'warned=1; kill -USR1 "$job"' USR1
while wait "$job"; status=$?; kill -0 "$job" 2>/dev/null; do :; done

# A clean stop has status 75, but srun may put its own in its place.
if [ "$status" -eq 75 ] || { [ -n "$warned" ] && [ "$status" -ne 0 ]; }; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
