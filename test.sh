#!/usr/bin/env bash
# Sets up and builds if need be, then runs every test.
#   ./test.sh [--preset NAME] [--arch GPU] [-DOPTION=VALUE]... [--build-only] [options of ctest]
set -euo pipefail
. "$(dirname "$0")/scripts/setup.sh"

read_options ${1+"$@"}
configure_with_tests
build_target all
[ "${arguments[0]:-}" != --build-only ] || exit 0
exec ctest --test-dir "$build" --output-on-failure --no-tests=error ${arguments[@]+"${arguments[@]}"}
