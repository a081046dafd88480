#!/bin/sh
# Usage: unshare --net --pid --fork --mount-proc --kill-child sh one-node-slurm.sh FOLDER COMMANDS
# Starts a Slurm cluster of one node that keeps everything in FOLDER, then runs the shell COMMANDS. In its own
# namespaces it reaches no network, and its daemons end with it.
set -eu
home=$1
export PATH="$PATH:/usr/sbin:/sbin" SLURM_CONF="$home/slurm.conf"
mkdir -p "$home/state" "$home/spool"

# Slurm resolves no name unless some address other than 127.0.0.1 is configured.
ip link set lo up
ip address add 127.0.0.2/8 dev lo

mungekey --create --keyfile "$home/munge.key"
munged --force --key-file "$home/munge.key" --socket "$home/munge.socket" \
  --pid-file "$home/munged.pid" --log-file "$home/munged.log" --seed-file "$home/munged.seed"

cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
AuthInfo=socket=$home/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
SlurmdParameters=config_overrides
MessageTimeout=60
BatchStartTimeout=120
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/slurmd.log
NodeName=node NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=study Nodes=node State=DOWN
END
slurmctld
slurmd -N node

# The daemons start in the background, and until the node has registered Slurm refuses a trial submission.
timeout 300 sh -c 'until [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; do sleep 0.1; done'

# A query that fails prints no jobs either, and must not pass for an empty queue.
finish() { timeout 900 sh -c 'until jobs=$(squeue --noheader) && [ -z "$jobs" ]; do sleep 0.2; done'; }
eval "$2"
