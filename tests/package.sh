#!/usr/bin/env bash
# Packs a build, unpacks it elsewhere, runs its program, and builds and runs the examples against it.
#   package.sh BUILD-FOLDER SOURCE-FOLDER COMPILER
set -euo pipefail
build=$1 source=$2 compiler=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

cpack --config "$build/CPackConfig.cmake" -B archive
mkdir unpacked
tar -xf archive/overlap-*.tar.gz -C unpacked --strip-components=1
unpacked/bin/overlap run unpacked/share/overlap/inputs/paper.yaml --set lattice=4x4x4 --set repeat=1 | grep '30% faster'

cp -r "$source/examples" examples
cmake -G Ninja -S examples -B examples/build -DCMAKE_PREFIX_PATH="$work/unpacked" -DCMAKE_CXX_COMPILER="$compiler" \
  -DCMAKE_CXX_FLAGS="-Wall -Wextra ${OVERLAP_WERROR:+-Werror}"
cmake --build examples/build
examples/build/own_links
examples/build/own_operator

cp -r "$source/tests/released" released
cmake -G Ninja -S released -B released/build -DCMAKE_PREFIX_PATH="$work/unpacked" -DCMAKE_CXX_COMPILER="$compiler" \
  -DCMAKE_CXX_FLAGS="-Wall -Wextra ${OVERLAP_WERROR:+-Werror}"
cmake --build released/build
released/build/released_api
released/build/released_field_view
