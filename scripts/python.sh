# Provides the Python that the tests need. Sourced by setup.sh.

# provide_python: sets `python`, or leaves it empty if there is none and nothing may be installed.
provide_python() {
  local modules="import h5py, matplotlib, nanobind, numpy, pyerrors, pytest, scipy" extra=
  case $preset in mpi*) modules="$modules, mpi4py" extra=mpi4py ;; esac
  python=$root/build/venv/bin/python
  if "$python" -c "$modules" 2>/dev/null; then return; fi
  if [ -n "${OVERLAP_NO_INSTALL:-}" ]; then
    python=$(command -v python3) && "$python" -c "$modules" 2>/dev/null || python=
    return
  fi
  install_packages python3-dev python3-venv
  say "installing the Python packages of the tests in $root/build/venv"
  { [ -x "$python" ] || python3 -m venv "$root/build/venv"; } &&
    "$python" -m pip install --quiet --disable-pip-version-check -r "$root/tests/python/requirements.txt" $extra >&2 ||
    die "could not install them; OVERLAP_NO_INSTALL=1 leaves the Python tests out"
}

# configure_python: a sanitized module could not be loaded into Python.
configure_python() {
  local python=
  [ "$preset" = checked ] || provide_python
  [ -z "$python" ] || grep -q '^OVERLAP_PYTHON:BOOL=ON' "$build/CMakeCache.txt" ||
    run_cmake "$build" -DOVERLAP_PYTHON=ON -DPython_EXECUTABLE="$python"
}
