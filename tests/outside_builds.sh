#!/usr/bin/env bash
# Builds and runs users' projects outside this tree, in the two ways that docs/library.md describes.
#   outside_builds.sh installed|fetched BUILD-FOLDER SOURCE-FOLDER
set -euo pipefail
way=$1 build=$2 source=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
# Kokkos has a launcher of its own for CUDA.
unset CMAKE_CXX_COMPILER_LAUNCHER

# as_in_the_build NAME: an option with the value that it has there.
as_in_the_build() { echo "-D$1=$(sed -n "s/^$1:[A-Z]*=//p" "$build/CMakeCache.txt")"; }

# build_project FOLDER OPTION...
build_project() {
  cp -r "$source/$1" project
  cmake -G Ninja -S project -B project/build "$(as_in_the_build CMAKE_CXX_COMPILER)" \
    -DCMAKE_CXX_FLAGS="-Wall -Wextra ${OVERLAP_WERROR:+-Werror}" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "${@:2}"
  cmake --build project/build -j "$(getconf _NPROCESSORS_ONLN)" --target "${targets[@]}"
}

run_project() {
  for program in "${targets[@]}"; do "project/build/$program"; done
  rm -rf project
}

build_and_run_examples() {
  targets=(own_links own_operator own_preconditioner own_kernel)
  build_project examples "$@"
  # Only the file with a kernel is shown Kokkos' headers and flags, and so needs a GPU compiler.
  grep '"command".*own_kernel.cpp' project/build/compile_commands.json | grep -qi kokkos
  if grep '"command".*own_links.cpp' project/build/compile_commands.json | grep -qi kokkos; then exit 1; fi
  run_project
}

if [ "$way" = fetched ]; then
  "$source/tests/copy_as_repository.sh" origin
  if ! grep -qE '^OVERLAP_BACKEND:.*=(CUDA|HIP|SYCL)' "$build/CMakeCache.txt"; then
    export CMAKE_CXX_COMPILER_LAUNCHER=$source/tests/reuse_objects.sh OVERLAP_FIRST_BUILD=$build
  fi
  options=()
  for name in Kokkos_DIR KokkosKernels_DIR OVERLAP_CHECKS OVERLAP_GPU_LAYOUT OVERLAP_GPU_ARCH OVERLAP_CPU_ARCH OVERLAP_MPI; do
    options+=("$(as_in_the_build $name)")
  done
  build_and_run_examples -DOVERLAP_GIT_URL="file://$work/origin" "${options[@]}"
  exit
fi

cpack --config "$build/CPackConfig.cmake" -B archive
mkdir unpacked
tar -xf archive/overlap-*.tar.gz -C unpacked --strip-components=1
# The packed program and input give eight eigenvalues, on which the two methods agree.
unpacked/bin/overlap run unpacked/share/overlap/inputs/paper.yaml --set lattice=2x2x4 --set repeat=1 |
  awk '$3 ~ /^\([+-]\)$/ && $2 > 0 && ($2 - $4) ^ 2 < 1e-16 { ++agreeing } END { exit agreeing != 8 }'

build_and_run_examples -DCMAKE_PREFIX_PATH="$work/unpacked"
targets=(released_api released_field_view released_api_1.1.0 released_views_1.1.0)
build_project tests/released -DCMAKE_PREFIX_PATH="$work/unpacked"
run_project
