#!/usr/bin/env bash
# Runs the program on three hosts that are network namespaces, joined by TCP alone, and compares with one rank.
#   several_hosts.sh MPIEXEC PROGRAM
set -euo pipefail
launcher=$1 program=$2

if [ "${3:-}" != inside ]; then
  # All of it lives in namespaces of its own, and ends with them.
  own=(unshare --net --mount --uts --pid --fork --kill-child --mount-proc)
  [ "$(id -u)" -eq 0 ] || own+=(--map-root-user)
  if ! command -v ip >/dev/null || ! "${own[@]}" ip link add name near type veth peer name far 2>/dev/null; then
    echo "SKIPPED: this system does not let a test make network namespaces"
    exit
  fi
  if "$launcher" --version 2>&1 | tr '\n' ' ' | grep -q 'HYDRA.*Version: *4\.0.*ch4:ucx'; then
    echo "SKIPPED: over TCP, MPICH 4.0 on UCX often hangs in MPI_Finalize, whatever the program"
    exit
  fi
  exec "${own[@]}" bash "$0" "$launcher" "$program" inside
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mount -t tmpfs none /run
cat /etc/hosts >hosts
mount --bind hosts /etc/hosts

# This namespace is the first host, and each host has a cable to its bridge. UCX looks for devices in /sys, and takes no bridge.
mount -t sysfs none /sys
hostname host1
ip link set lo up
ip link add hub type bridge
ip link set hub up
ip link add port1 type veth peer name wire
ip link set port1 master hub up
ip address add 10.99.0.1/24 dev wire
ip link set wire up
echo "10.99.0.1 host1" >>hosts
for n in 2 3; do
  echo "10.99.0.$n host$n" >>hosts
  ip netns add host$n
  ip link add port$n type veth peer name wire netns host$n
  ip link set port$n master hub up
  ip -n host$n address add 10.99.0.$n/24 dev wire
  ip -n host$n link set wire up
  ip -n host$n link set lo up
done
cat >remote <<'END'
#!/usr/bin/env bash
# In place of ssh. Each host has a name and shared memory of its own.
while [ "${1#-}" != "$1" ]; do shift; done
host=$1
shift
exec ip netns exec "$host" unshare --uts --ipc --mount sh -c "hostname $host; mount -t tmpfs none /dev/shm; $*"
END
chmod +x remote

if "$launcher" --version 2>&1 | grep -qi hydra; then
  export UCX_TLS=tcp,self FI_PROVIDER=tcp
  options=(-launcher rsh -launcher-exec "$work/remote" -iface wire -hosts host1:1,host2:2,host3:1)
else
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  options=(--mca plm_rsh_agent "$work/remote" --mca pml ob1 --mca btl tcp,self --mca btl_tcp_if_include wire
    --mca mpi_yield_when_idle 1 --bind-to none --host host1:1,host2:2,host3:1)
fi
export OMP_NUM_THREADS=1
on_hosts() { timeout -k 5 240 "$launcher" "${options[@]}" -n 4 "$@"; }
[ "$(on_hosts hostname | sort -u | xargs)" = "host1 host2 host3" ]

cat >in.yaml <<'END'
task: propagator
lattice: [4, 4, 4, 8]
gauge: {group: SU(2), beta: 4, start: hot, sweeps: 5, smearing: {steps: 2}}
propagator: {masses: 0.5, tolerance: 1e-10}
END
mkdir one four
"$program" run in.yaml --quiet --set output.gauge=one/u.ildg >one/out
received() { ip netns exec host3 cat /sys/class/net/wire/statistics/rx_bytes; }
before=$(received)
on_hosts "$program" run in.yaml --quiet --set output.gauge=four/u.ildg --set 'ranks=[2, 1, 1, 2]' >four/out
[ $(($(received) - before)) -gt 1000000 ]
cmp one/u.ildg four/u.ildg
on_hosts "$program" inspect one/u.ildg | grep -q 'checksum.*ok'

# The eight slices of the pion agree to 1e-7, which is what the table shows.
pion() { awk '$1 == 0.5 && NF == 4 { print $3 }' "$1"; }
paste <(pion one/out) <(pion four/out) | tee /dev/stderr |
  awk '$1 > 0 && ($2 / $1 - 1) ^ 2 < 4e-14 { ++agreeing } END { exit agreeing != 8 }'

# A failure on all hosts gives one message.
if on_hosts "$program" run in.yaml --set propagator.masses=2 2>errors; then exit 1; fi
[ "$(grep -c 'overlap: error' errors)" -eq 1 ]
