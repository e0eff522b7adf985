#!/usr/bin/env bash
# A compiler launcher for the tests that build the project again, through FetchContent or pip, from a copy
# of the same sources. It takes an object of the library or the program from the first build, once the
# preprocessor has shown that the second finds all its headers. Anything else is compiled.
#   OVERLAP_FIRST_BUILD=FOLDER reuse_objects.sh COMPILER ARGUMENT...
set -euo pipefail
arguments=("$@")
while [ $# -gt 1 ] && [ "$1" != -o ]; do shift; done
object=${2:-}
built=$OVERLAP_FIRST_BUILD/${object#_deps/overlap-build/}
# The Python module depends on the nanobind that pip has just fetched.
if [[ $object == python/* || $object != *CMakeFiles/overlap* || ! -f $built ]]; then exec "${arguments[@]}"; fi
"${arguments[@]}" -E
cp "$built" "$object"
