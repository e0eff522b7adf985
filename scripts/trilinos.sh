# Gets the sources of Kokkos and Kokkos Kernels out of a Trilinos source package. Sourced by setup.sh.

# source_lines [SUITE]: deb-src lines for the system's own sources, or for another suite of its Debian mirror.
source_lines() {
  local origin
  # shellcheck disable=SC2016
  if [ $# -gt 0 ]; then
    apt-get indextargets --format "deb-src \$(REPO_URI) $1 main" 'Label: Debian' 'Identifier: Packages'
  else
    for origin in Debian Ubuntu; do
      apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) $(COMPONENT)' "Label: $origin" 'Identifier: Packages'
    done
  fi | sort -u
}

# try_download FOLDER [SUITE]: with a private apt state. It fails unless it gets Kokkos 3.4 or later.
try_download() {
  local to=$1 apt=$1.apt
  shift
  rm -rf "$apt" "$to"
  mkdir -p "$apt"/{lists/partial,cache/archives/partial,parts} "$to"
  source_lines ${1+"$1"} >"$apt/sources.list"
  local options=(-qq -o Dir::Etc::SourceList="$apt/sources.list" -o Dir::Etc::SourceParts="$apt/parts"
    -o Dir::State::Lists="$apt/lists" -o Dir::Cache="$apt/cache" -o APT::Sandbox::User="$(id -un)")
  apt-get "${options[@]}" update >&2 || true
  # Only the upstream archive is of use, and some mirrors lack the package's other files.
  local address name sum
  read -r address name _ sum <<<"$(cd "$apt" && apt-get "${options[@]}" source --print-uris trilinos |
    grep '\.orig\.tar\.[a-z0-9]* ' | tr -d "'")"
  [ -n "$sum" ] && /usr/lib/apt/apt-helper "${options[@]}" download-file "$address" "$apt/$name" "$sum" >&2 &&
    tar -C "$to" -xf "$apt/$name" --wildcards --strip-components=2 \
      '*/packages/kokkos/*' '*/packages/kokkos-kernels/*' &&
    [ "$(kokkos_version "$to/kokkos")" -ge 304 ] && rm -rf "$apt"
}

# kokkos_version SOURCE-FOLDER: such as 304 for 3.4; 0 if it does not say.
kokkos_version() {
  awk -F '[ )]' '/Kokkos_VERSION_MAJOR [0-9]/ { n += 100 * $2 } /Kokkos_VERSION_MINOR [0-9]/ { n += $2 } END { print n + 0 }' \
    "$1/CMakeLists.txt"
}

# download_kokkos FOLDER
download_kokkos() {
  [ -n "$(source_lines)${OVERLAP_NO_INSTALL:-}" ] || as_root apt-get update -qq >&2 || true
  say "downloading the Trilinos source package (170 MB) for Kokkos and Kokkos Kernels"
  try_download "$1.partial" ||
    { say "that gave no usable Kokkos; trying the package of Debian 12"; try_download "$1.partial" bookworm; } ||
    { list_requirements; die "could not download the source package trilinos"; }
  mv "$1.partial" "$1"
}

# mend FILE EXPRESSION: with sed, if this version has the file.
mend() { [ ! -e "$1" ] || sed -i "$2" "$1"; }

# mend_kokkos SOURCE-FOLDER: for compilers that came after Kokkos 3. Once is enough, and twice does no harm.
mend_kokkos() {
  local core=$1/core/src
  [ "$(kokkos_version "$1")" -lt 400 ] || return 0
  # From g++ 13 on, no other header brings this one.
  grep -q '<cstdint>' "$core/Kokkos_Macros.hpp" ||
    mend "$core/Kokkos_Macros.hpp" 's/^#define KOKKOS_MACROS_HPP$/&\n#include <cstdint>/'
  # For CUDA 13. The prefetch is for unified memory, and the half type is unused here.
  mend "$core/Cuda/Kokkos_CudaSpace.cpp" 's/cudaMemPrefetchAsync(ptr, bytes, \([^,]*\),/cudaMemPrefetchAsync(ptr, bytes,\n#if CUDART_VERSION >= 13000\ncudaMemLocation{cudaMemLocationTypeDevice, \1}, 0,\n#else\n\1,\n#endif\n/'
  mend "$core/Cuda/Kokkos_Cuda_Half.hpp" 's/^#ifdef KOKKOS_ENABLE_CUDA$/#if 0/'
}
