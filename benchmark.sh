#!/usr/bin/env bash
# Sets up and builds if need be, checks the kernels, runs the quick tests, and then times this machine for about ten minutes.
#   ./benchmark.sh [--preset NAME] [--arch GPU] [-DOPTION=VALUE]... [--set KEY=VALUE]...
# It ends with the page benchmark-PRESET.html. The options of `overlap run` go to the study of inputs/benchmark.yaml.
set -euo pipefail
. "$(dirname "$0")/scripts/setup.sh"

read_options ${1+"$@"}
configure_with_tests
build_target all
# The times of wrong results are worth nothing.
"$build/overlap" check >&2 || die "the check of the kernels failed, so nothing was timed"
ctest --test-dir "$build" --output-on-failure --no-tests=error -LE slow >&2 ||
  die "a test failed, so nothing was timed; the log is $build/Testing/Temporary/LastTest.log"

name=benchmark-$preset
results=()
# measure RESULT-FILE INPUT [OPTION]...
measure() {
  results+=("$1")
  "$build/overlap" run "$root/inputs/$2" --json "$1" "${@:3}"
}

measure "$name.json" benchmark.yaml ${arguments[@]+"${arguments[@]}"}

if [ "$backend" = openmp ]; then
  all=$(sed -n 's/^ *"threads": *\([0-9]*\).*/\1/p' "$name.json" | sed -n 1p)
  counts=()
  for ((threads = 1; threads < all; threads *= 2)); do counts+=("$threads"); done
  counts+=("$all")
  for threads in "${counts[@]}"; do
    OMP_NUM_THREADS=$threads measure "$name-threads-$threads.json" benchmark-threads.yaml --set repeat_within=$((90 / ${#counts[@]}))
  done
fi

# The propagator takes the modes from the store, as a user's would.
store=$(mktemp -d)
trap 'rm -rf "$store"' EXIT
measure "$name-modes.json" benchmark-job.yaml --set task=spectrum --set store="$store"
measure "$name-propagator.json" benchmark-job.yaml --set store="$store"

"$build/overlap" report "${results[@]}" --apart --output "$name.html" --figures "$name-figures" >/dev/null
say "the tests passed. To see these times beside those of other machines:"
say "  $build/overlap report $name.json OTHER.json... --output report.html"
say "the page is $name.html, and its plots are in $name-figures/"
