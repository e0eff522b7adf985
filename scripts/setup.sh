# What the scripts at the top share: options, packages, Kokkos, configuring and building.
# All keep to bash 3.2, in which an empty array counts as unset.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
. "$root/scripts/packages.sh"
. "$root/scripts/gpu.sh"
. "$root/scripts/trilinos.sh"
. "$root/scripts/kokkos.sh"
. "$root/scripts/python.sh"

preset=openmp
architecture=
cmake_options=()
arguments=()
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

# read_options ARGUMENT...: takes --preset, --arch and -DNAME=VALUE, and leaves the rest in `arguments`.
read_options() {
  while [ $# -gt 0 ]; do
    case $1 in
      --preset | --arch)
        [ $# -gt 1 ] || { say "$1 needs a value"; exit 2; }
        if [ "$1" = --preset ]; then preset=$2; else architecture=$2; fi
        shift ;;
      --preset=*) preset=${1#*=} ;;
      --arch=*) architecture=${1#*=} ;;
      -D?*=*) cmake_options+=("$1") ;;
      *) arguments+=("$1") ;;
    esac
    shift
  done
}

# run_cmake ARGUMENT...: with the user's options, and silent unless it fails.
run_cmake() {
  cmake "$@" ${cmake_options[@]+"${cmake_options[@]}"} >"$build/configure.log" 2>&1 ||
    { cat "$build/configure.log" >&2; list_requirements; exit 1; }
}

# choose_backend: sets `backend`, which is that of Kokkos, from the preset, and `compiler` if that needs its own.
choose_backend() {
  case $preset in
    openmp | mpi | checked) backend=openmp architecture= ;;
    serial) backend=serial architecture= ;;
    cuda | hip | mpi-cuda | mpi-hip) backend=${preset#mpi-} ;;
    sycl | mpi-sycl) backend=sycl architecture= ;;
    *) say "unknown preset '$preset'; choose openmp, serial, mpi, cuda, hip, sycl, mpi-cuda, mpi-hip, mpi-sycl or checked"; exit 2 ;;
  esac
  case $backend in
    hip) compiler=hipcc ;;
    sycl) compiler=icpx ;;
    *) compiler= ;;
  esac
}

# has_compiler: whether one is named, or has a name that CMake looks for.
has_compiler() {
  case ${cmake_options[*]:-} in *-DCMAKE_CXX_COMPILER[:=]* | *-DCMAKE_TOOLCHAIN_FILE*) return ;; esac
  [ -n "${CXX:-}$(command -v c++ CC g++ clang++ icpx hipcc)" ]
}

require_tools() {
  local tool
  has_compiler || { list_requirements; die "there is no C++ compiler on the PATH"; }
  for tool in cmake ninja; do
    command -v $tool >/dev/null || { list_requirements; die "$tool is not on the PATH"; }
  done
  case $backend in
    cuda) command -v nvcc >/dev/null || die "preset $preset needs nvcc, from the CUDA toolkit, on the PATH" ;;
    hip) command -v hipcc >/dev/null || die "preset $preset needs hipcc, from ROCm, on the PATH" ;;
    sycl) command -v icpx >/dev/null || die "preset $preset needs icpx, from oneAPI, on the PATH" ;;
  esac
}

# configure [EXTRA-PACKAGE...]
configure() {
  build=$root/build/$preset
  choose_backend
  # shellcheck disable=SC2046
  install_packages $(packages_for "$preset") ${1+"$@"}
  (install_packages libhdf5-dev) || say "going on without HDF5"
  require_tools
  if [ -e "$build/build.ninja" ]; then
    if [ -z "$architecture" ] || grep -q "^OVERLAP_GPU_ARCH:.*=$architecture$" "$build/CMakeCache.txt"; then
      [ ${#cmake_options[@]} -eq 0 ] || run_cmake "$build"
      return
    fi
  fi
  rm -f "$build/CMakeCache.txt" "$build/build.ninja"
  provide_kokkos "$backend"
  mkdir -p "$build"
  run_cmake -S "$root" --preset "$preset" ${kokkos_prefix:+-DCMAKE_PREFIX_PATH="$kokkos_prefix"} \
    ${architecture:+-DOVERLAP_GPU_ARCH="$architecture"}
}

# configure_with_tests
configure_with_tests() {
  configure "$(catch2_package)" git
  # run.sh may have configured before Catch2 was installed.
  grep -q '^OVERLAP_TESTS:BOOL=ON' "$build/CMakeCache.txt" || run_cmake "$build" -DOVERLAP_TESTS=ON
  configure_python
}

# build_target NAME: silent when there is nothing to do, and never on standard output.
build_target() {
  if cmake --build "$build" --target "$1" -- -n 2>/dev/null | grep -q 'no work to do'; then return; fi
  say "building preset $preset in $build"
  cmake --build "$build" -j "$jobs" --target "$1" >&2 || die "the build failed"
}
