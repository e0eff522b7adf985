#!/usr/bin/env bash
# Simulates one sign function of the paper's experiment with last-level caches of several sizes.
#   scripts/cachegrind.sh [SIZE-IN-KiB...]
set -euo pipefail
. "$(dirname "$0")/setup.sh"
[ $# -gt 0 ] || set -- 256 1024 4096 16384

# Valgrind cannot run AVX-512, so this takes a build of its own.
preset=serial
build=$root/build/cachegrind
# shellcheck disable=SC2046
install_packages $(packages_for serial) valgrind
provide_kokkos serial
[ "$(uname -m)" = x86_64 ] && cpu=x86-64-v3 || cpu=
cmake -S "$root" --preset serial -B "$build" -DOVERLAP_CPU_ARCH="$cpu" \
  ${kokkos_prefix:+-DCMAKE_PREFIX_PATH="$kokkos_prefix"} >/dev/null
build_target overlap_program

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
paper=("$build/overlap" run "$root/inputs/paper.yaml" --quiet --set scan=null --set repeat=1)
"${paper[@]}" --set task=generate --set output.gauge=field.npy >/dev/null

# counts KiB METHOD DROP SOURCES: prints instructions, and data misses in the first and last level.
counts() {
  valgrind --tool=cachegrind --cache-sim=yes --I1=32768,8,64 --D1=32768,8,64 --LL=$(($1 * 1024)),8,64 \
    --cachegrind-out-file="counts.$4" --log-file="log.$4" "${paper[@]}" --set task=sign --set gauge.file=field.npy \
    --set sign.method="$2" --set sign.drop_converged="$3" --set source.count="$4" >/dev/null
  awk '/^summary:/ { print $2, $6 + $9, $7 + $10 }' "counts.$4"
}

echo "cache_KiB  method       drop_converged  instructions  L1_misses  last_level_misses"
for size in "$@"; do
  for way in single-pass:true single-pass:false two-pass:true; do
    # The difference between two sources and one leaves out the set-up and the cold start.
    counts "$size" "${way%:*}" "${way#*:}" 1 >one &
    counts "$size" "${way%:*}" "${way#*:}" 2 >two
    wait $!
    paste one two | awk -v size="$size" -v method="${way%:*}" -v drop="${way#*:}" \
      '{ printf "%-9d  %-11s  %-14s  %-12.0f  %-9.0f  %.0f\n", size, method, drop, $4 - $1, $5 - $2, $6 - $3 }'
  done
done
