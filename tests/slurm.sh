#!/bin/bash
# Runs examples/shards.sbatch, and srun, on a one-node Slurm that this script starts and stops.
#
#   sudo tests/slurm.sh [PATH OF THE SKGPU PROGRAM]
#
# It needs Debian's slurmctld, slurmd, slurm-client, munge and iproute2. It runs in namespaces of its own, with a loopback
# interface and no other, so it cannot meet a Slurm that the machine already has, and nothing that it starts outlives it.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
tool=$(realpath -m "${1:-$root/src/SkGpu.Cli/bin/Debug/net10.0/SkGpu.Cli}")
fail() { echo "FAILED: $*" >&2; exit 1; }

if [[ $$ != 1 || ${SKGPU_SLURM_ISOLATED:-} != 1 ]]; then
  [[ $EUID == 0 ]] || fail "slurmd needs root."
  [[ -x $tool ]] || fail "$tool is not a program. Build src/SkGpu.Cli first."
  for program in munged mungekey slurmctld slurmd sbatch ip unshare; do
    command -v "$program" >/dev/null || fail "$program is not installed."
  done
  SKGPU_SLURM_ISOLATED=1 exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$root/tests/slurm.sh" "$tool"
fi

ip link set lo up
# With no address but 127.0.0.1, glibc tells Slurm that there is no IPv4 at all.
ip address add 127.0.0.2/8 dev lo
hostname localhost
unset "${!SLURM_@}" "${!SBATCH_@}"
home=$(mktemp -d)
chmod 755 "$home"
daemons=()

stop() {
  local status=$?
  [[ $status == 0 ]] || tail -n 20 "$home"/*.log "$home"/work/*.log >&2 || true
  for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
    kill "${daemons[i]}" 2>/dev/null && wait "${daemons[i]}" || true
  done
  rm -rf "$home"
  exit "$status"
}
trap stop EXIT
trap 'exit 130' INT TERM

start() { "$@" >"$home/$1.log" 2>&1 & daemons+=($!); }

await() {
  local deadline=$((SECONDS + 180))
  until "$@"; do
    ((SECONDS < deadline)) || fail "gave up waiting for: $*"
    for daemon in "${daemons[@]}"; do kill -0 "$daemon" || fail "a daemon has stopped."; done
    sleep 0.2
  done
}
node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }
queue_is_empty() { local jobs; jobs=$(squeue --noheader) && [[ -z $jobs ]]; }

# The node claims three processors whatever it has, so that three tasks run at once.
export SLURM_CONF=$home/slurm.conf
mkdir "$home"/{state,spool,bin,work}
cat >"$SLURM_CONF" <<CONF
ClusterName=skgpu
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=3
PartitionName=test Nodes=localhost Default=YES State=UP
CONF

mungekey --create --keyfile="$home/munge.key"
start munged --foreground --key-file="$home/munge.key" --socket="$home/munge.socket" \
  --pid-file="$home/munged.pid" --seed-file="$home/munged.seed"
await test -S "$home/munge.socket"
start slurmctld -D
start slurmd -D -N localhost
await node_is_idle

ln -s "$tool" "$home/bin/skgpu"
export PATH=$home/bin:$PATH
cd "$home/work"
cp "$root/examples/mm1.csv" .
passed=0
pass() { echo "ok: $*"; passed=$((passed + 1)); }

# Submits the example as an array of four, and waits for its merge. Sets $job.
submit() {
  job=$(sbatch --parsable --array=0-3 --cpus-per-task=1 "$root/examples/shards.sbatch" "$@")
  await queue_is_empty
}

skgpu fit mm1.csv -o single.json >/dev/null
submit model.json fit mm1.csv
cmp single.json model.json
pass "an array of fits, merged by a dependent job, equals a single fit"

predict=(predict model.json --grid utilisation=0.3:0.9:100001)
skgpu "${predict[@]}" -o single.csv >/dev/null
submit "the result.csv" "${predict[@]}"
cmp single.csv "the result.csv"
pass "an array of predictions equals a single run"

rm "the result.csv" "the result.csv.part-2-of-4"
submit "the result.csv" "${predict[@]}"
cmp single.csv "the result.csv"
[[ $(grep -L "finished already" "skgpu-${job}"_?.log) == "skgpu-${job}_2.log" ]] ||
  fail "other parts than the lost one were computed."
pass "a repeated array computes only the part that was lost"

submit failed.csv predict model.json --grid nothing=0:1:10
[[ ! -e failed.csv && ! -e skgpu-${job}_merge.log ]] || fail "the merge ran after a task had failed."
grep -q "Submitted batch job" "skgpu-${job}_0.log" || fail "no merge was submitted."
pass "the merge of a failed array is cancelled"

timeout 180 srun --ntasks=3 skgpu "${predict[@]}" -o ranks.csv --shard auto >srun.log
skgpu merge ranks.csv | grep "from 3 parts" >/dev/null
cmp single.csv ranks.csv
pass "three tasks of srun equal a single run"

sbatch --array=1-2 --ntasks=3 --output=both-%a.log --wrap "srun skgpu ${predict[*]} -o both.csv --shard auto" >/dev/null
await queue_is_empty
skgpu merge both.csv | grep "from 6 parts" >/dev/null
cmp single.csv both.csv
pass "srun within an array equals a single run"

cat >inner.sh <<INNER
#!/bin/bash
[[ \$SLURM_PROCID == 0 ]] || sbatch --array=0-2 --output=inner-%a.log --wrap "skgpu ${predict[*]} -o inner.csv --shard auto"
INNER
timeout 180 srun --ntasks=2 bash inner.sh >/dev/null
await queue_is_empty
skgpu merge inner.csv | grep "from 3 parts" >/dev/null
cmp single.csv inner.csv
pass "an array that was submitted from inside srun equals a single run"

echo "$passed passed, 0 failed"
