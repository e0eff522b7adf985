# What run.sh and test.sh share: options, packages, Kokkos, configuring and building.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
. "$root/scripts/packages.sh"
. "$root/scripts/kokkos.sh"

preset=openmp
architecture=
wanted_packages=()
compiler_options=()
arguments=()
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

# read_options ARGUMENT...: takes --preset and --arch, and leaves the rest in `arguments`.
read_options() {
  while [ $# -gt 0 ]; do
    case $1 in
      --preset | --arch)
        [ $# -gt 1 ] || { say "$1 needs a value"; exit 2; }
        if [ "$1" = --preset ]; then preset=$2; else architecture=$2; fi
        shift ;;
      --preset=*) preset=${1#*=} ;;
      --arch=*) architecture=${1#*=} ;;
      *) arguments+=("$1") ;;
    esac
    shift
  done
}

# configure [EXTRA-PACKAGE...]
configure() {
  local backend
  build=$root/build/$preset
  case $preset in
    openmp | mpi | checked) backend=openmp architecture= ;;
    serial) backend=serial architecture= ;;
    cuda | hip) backend=$preset ;;
    *) say "unknown preset '$preset'; choose openmp, serial, mpi, cuda, hip or checked"; exit 2 ;;
  esac
  # shellcheck disable=SC2046
  install_packages $(packages_for "$preset") "$@"
  local tool
  for tool in cmake ninja; do
    command -v $tool >/dev/null || { list_requirements; die "$tool is not on the PATH"; }
  done
  if [ -e "$build/build.ninja" ]; then
    if [ -z "$architecture" ] || grep -q "^OVERLAP_GPU_ARCH:.*=$architecture$" "$build/CMakeCache.txt"; then
      return
    fi
  fi
  rm -f "$build/CMakeCache.txt" "$build/build.ninja"
  case $backend in
    cuda)
      command -v nvcc >/dev/null || die "preset cuda needs nvcc, from the CUDA toolkit, on the PATH"
      architecture=${architecture:-sm_80} ;;
    hip)
      architecture=${architecture:-gfx908}
      compiler_options=(-DCMAKE_CXX_COMPILER=hipcc -DCMAKE_CXX_FLAGS="--offload-arch=$architecture") ;;
  esac
  provide_kokkos "$backend"
  mkdir -p "$build"
  cmake -S "$root" --preset "$preset" ${kokkos_prefix:+-DCMAKE_PREFIX_PATH="$kokkos_prefix"} \
    ${architecture:+-DOVERLAP_GPU_ARCH="$architecture"} >"$build/configure.log" 2>&1 ||
    { cat "$build/configure.log" >&2; list_requirements; exit 1; }
}

# build_target NAME: silent when there is nothing to do, and never on standard output.
build_target() {
  if cmake --build "$build" --target "$1" -- -n 2>/dev/null | grep -q 'no work to do'; then return; fi
  say "building preset $preset in $build"
  cmake --build "$build" -j "$jobs" --target "$1" >&2 || die "the build failed"
}
