#!/usr/bin/env bash
# Sets up and builds if need be, then runs an experiment.
#   ./run.sh INPUT.yaml [--preset NAME] [--arch GPU] [-DOPTION=VALUE]... [options of `overlap run`]
set -euo pipefail
. "$(dirname "$0")/scripts/setup.sh"

read_options ${1+"$@"}
if [ ${#arguments[@]} -eq 0 ]; then
  say "usage: ./run.sh INPUT.yaml [--preset NAME] [--arch GPU] [--set KEY=VALUE]... [--json FILE]"
  exit 2
fi
configure
build_target overlap_program
exec "$build/overlap" run "${arguments[@]}"
