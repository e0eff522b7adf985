# Finds the user's Kokkos, or builds the one in Debian's Trilinos source package and caches it.
# Sourced by setup.sh.

cache=${OVERLAP_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/overlap}

# has_own_kokkos BACKEND: whether CMake finds Kokkos and Kokkos Kernels with that back end.
has_own_kokkos() {
  local probe status=0
  probe=$(mktemp -d)
  cmake -G Ninja -S "$root/cmake/probe" -B "$probe" -DBACKEND="${1^^}" "${compiler_options[@]}" \
    >/dev/null 2>&1 || status=1
  rm -rf "$probe"
  return $status
}

# Uses a private apt state, with deb-src lines derived from the system's own sources.
download_kokkos() {
  local apt=$cache/apt
  rm -rf "$apt" "$cache/source.partial"
  mkdir -p "$apt"/{lists/partial,cache/archives/partial,parts} "$cache/source.partial"
  source_lines >"$apt/sources.list"
  if [ ! -s "$apt/sources.list" ]; then
    as_root apt-get update -qq >&2 || true
    source_lines >"$apt/sources.list"
  fi
  local options=(-qq -o Dir::Etc::SourceList="$apt/sources.list" -o Dir::Etc::SourceParts="$apt/parts"
    -o Dir::State::Lists="$apt/lists" -o Dir::Cache="$apt/cache" -o APT::Sandbox::User="$(id -un)")
  say "downloading the Trilinos source package (170 MB) for Kokkos and Kokkos Kernels"
  apt-get "${options[@]}" update >&2 || true
  (cd "$apt" && apt-get "${options[@]}" source --download-only trilinos >&2) ||
    { list_requirements; die "could not download the source package trilinos"; }
  tar -C "$cache/source.partial" -xf "$apt"/trilinos_*.orig.tar.* --wildcards --strip-components=2 \
    '*/packages/kokkos/*' '*/packages/kokkos-kernels/*'
  adapt_to_cuda_13 "$cache/source.partial/kokkos/core/src/Cuda"
  mv "$cache/source.partial" "$cache/source"
  rm -rf "$apt"
}

source_lines() {
  local origin
  # shellcheck disable=SC2016
  for origin in Debian Ubuntu; do
    apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) $(COMPONENT)' \
      "Label: $origin" 'Identifier: Packages'
  done | sort -u
}

# Kokkos 3.4 predates CUDA 13. The prefetch is for unified memory and the half type is unused here.
adapt_to_cuda_13() {
  sed -i 's/cudaMemPrefetchAsync(ptr, bytes, \([^,]*\),/cudaMemPrefetchAsync(ptr, bytes,\n#if CUDART_VERSION >= 13000\ncudaMemLocation{cudaMemLocationTypeDevice, \1}, 0,\n#else\n\1,\n#endif\n/' \
    "$1/Kokkos_CudaSpace.cpp"
  sed -i 's/^#ifdef KOKKOS_ENABLE_CUDA$/#if 0/' "$1/Kokkos_Cuda_Half.hpp"
}

# build_kokkos BACKEND PREFIX
build_kokkos() {
  local prefix=$2 source=$cache/source log=$2.log
  local common=(-G Ninja -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_STANDARD=17 -DCMAKE_INSTALL_LIBDIR=lib
    -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DCMAKE_INSTALL_PREFIX="$prefix" "${compiler_options[@]}"
    -DCMAKE_CXX_COMPILER_LAUNCHER=)  # Kokkos has a launcher of its own for CUDA
  local kokkos=(-DKokkos_ENABLE_SERIAL=ON) kernels=(-DKokkosKernels_ADD_DEFAULT_ETI=OFF)
  case $1 in
    openmp) kokkos+=(-DKokkos_ENABLE_OPENMP=ON) ;;
    hip) kokkos+=(-DKokkos_ENABLE_HIP=ON "-DKokkos_ARCH_$(kokkos_architecture)=ON") ;;
    cuda)
      common+=(-DCMAKE_CXX_COMPILER="$source/kokkos/bin/nvcc_wrapper" -DCMAKE_CXX_FLAGS="-arch=$architecture")
      kokkos+=(-DKokkos_ENABLE_CUDA=ON -DKokkos_ENABLE_CUDA_LAMBDA=ON "-DKokkos_ARCH_$(kokkos_architecture)=ON")
      kernels+=(-DKokkosKernels_ENABLE_TPL_CUBLAS=OFF -DKokkosKernels_ENABLE_TPL_CUSPARSE=OFF) ;;
  esac
  [ -d "$source" ] || download_kokkos
  say "building Kokkos and Kokkos Kernels for $1, once, in $prefix"
  rm -rf "$prefix" "$prefix.build"
  { cmake -S "$source/kokkos" -B "$prefix.build/kokkos" "${common[@]}" "${kokkos[@]}" &&
    cmake --build "$prefix.build/kokkos" -j "$jobs" --target install &&
    cmake -S "$source/kokkos-kernels" -B "$prefix.build/kernels" "${common[@]}" "${kernels[@]}" \
      -DCMAKE_PREFIX_PATH="$prefix" &&
    cmake --build "$prefix.build/kernels" -j "$jobs" --target install
  } >"$log" 2>&1 || { tail -n 30 "$log" >&2; die "Kokkos did not build; the whole log is $log"; }
  rm -rf "$prefix.build" "$log"
  touch "$prefix/complete"
}

kokkos_architecture() {
  case $architecture in
    sm_80) echo AMPERE80 ;;
    sm_86) echo AMPERE86 ;;
    sm_75) echo TURING75 ;;
    sm_70) echo VOLTA70 ;;
    gfx906) echo VEGA906 ;;
    gfx908) echo VEGA908 ;;
    *) die "the packaged Kokkos does not know $architecture; name your own in CMAKE_PREFIX_PATH" ;;
  esac
}

# provide_kokkos BACKEND: sets kokkos_prefix, which stays empty if the user's own will do.
provide_kokkos() {
  kokkos_prefix=
  if has_own_kokkos "$1"; then return; fi
  kokkos_prefix=$cache/kokkos-$1${architecture:+-$architecture}${CXX:+-$(basename "$CXX")}
  [ ! -e "$kokkos_prefix/complete" ] || return 0
  is_debian || { list_requirements; exit 1; }
  [ -z "$architecture" ] || kokkos_architecture >/dev/null
  mkdir -p "$cache"
  (
    flock 9  # another checkout may be building the same one
    [ -e "$kokkos_prefix/complete" ] || build_kokkos "$1" "$kokkos_prefix"
  ) 9>"$cache/lock"
}
