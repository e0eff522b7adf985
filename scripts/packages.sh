# Installs the system packages that a build needs. Sourced by setup.sh.

wanted_packages=

say() { printf 'overlap: %s\n' "$*" >&2; }
die() { say "$*"; exit 1; }

is_debian() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

# as_root COMMAND...: through sudo only if we are not root already.
as_root() {
  if [ "$(id -u)" -eq 0 ]; then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    die "this needs root, and there is no sudo; ask an administrator to run: $*"
  fi
}

# missing_packages NAME...: those that are not installed, on one line.
missing_packages() {
  local name
  for name in "$@"; do
    dpkg-query -W -f='${Status}\n' "$name" 2>/dev/null | grep -q 'ok installed' || printf '%s ' "$name"
  done
}

# install_packages NAME...: Debian package names. Elsewhere, CMake will tell what is missing.
install_packages() {
  wanted_packages="$wanted_packages $*"
  if [ -n "${OVERLAP_NO_INSTALL:-}" ] || ! is_debian; then return; fi
  local missing
  read -r -a missing <<<"$(missing_packages "$@")"
  [ ${#missing[@]} -gt 0 ] || return 0
  say "installing ${missing[*]}"
  as_root apt-get update -qq >&2 || say "some package lists could not be updated; going on"
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    "${missing[@]}" >/dev/null || die "could not install ${missing[*]}"
}

list_requirements() {
  say "the build needs Kokkos and Kokkos Kernels (3.4 to 5, with the back end of preset"
  say "'$preset'; name them in CMAKE_PREFIX_PATH) and your system's version of these Debian packages:"
  say " $wanted_packages"
  local missing=
  # shellcheck disable=SC2086
  ! is_debian || missing=$(missing_packages $wanted_packages)
  [ -z "$missing" ] || say "these are not installed here; to get them, run: sudo apt-get install $missing"
  say "docs/building.md has a recipe for a cluster"
}

# From Catch2 3 on, its library is a package of its own.
catch2_package() {
  if is_debian && ! dpkg-query -W catch2 2>/dev/null | grep -q '\s2\.' && apt-cache show libcatch2-dev >/dev/null 2>&1; then
    echo libcatch2-dev
  else
    echo catch2
  fi
}

# packages_for PRESET
packages_for() {
  echo g++ cmake ninja-build libyaml-cpp-dev libcli11-dev nlohmann-json3-dev libfmt-dev \
    libeigen3-dev libboost-dev librandom123-dev zlib1g-dev libhwloc-dev
  case $1 in
    mpi*) command -v mpicxx >/dev/null || echo libopenmpi-dev openmpi-bin ;;
  esac
  case $1 in
    *hip) command -v hipcc >/dev/null || echo hipcc libamdhip64-dev rocm-device-libs ;;
  esac
}
