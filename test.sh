#!/usr/bin/env bash
# Sets up and builds if need be, then runs every test.
#   ./test.sh [--preset NAME] [--arch GPU] [--build-only] [options of ctest]
set -euo pipefail
. "$(dirname "$0")/scripts/setup.sh"

read_options "$@"
configure catch2 git
# run.sh may have configured before Catch2 was installed.
grep -q '^OVERLAP_TESTS:BOOL=ON' "$build/CMakeCache.txt" || cmake "$build" -DOVERLAP_TESTS=ON >/dev/null
build_target all
[ "${arguments[0]:-}" != --build-only ] || exit 0
exec ctest --test-dir "$build" --output-on-failure --no-tests=error "${arguments[@]}"
