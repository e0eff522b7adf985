#!/usr/bin/env bash
# Installs the package in a fresh environment outside the checkout, and runs the example there.
#   install.sh folder|git|wheel PYTHON [options of pip]
set -euo pipefail
way=$1 python=$2
shift 2
root=$(cd "$(dirname "$0")/../.." && pwd)
[ -z "${OVERLAP_NO_INSTALL:-}" ] || { echo "SKIPPED: pip would download packages"; exit 0; }
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH
"$python" -m venv env
pip() { env/bin/python -m pip --quiet --disable-pip-version-check "$@"; }
case $way in
  folder) pip install "$@" "$root" ;;
  git) "$root/tests/copy_as_repository.sh" origin && pip install "$@" "git+file://$work/origin" ;;
  wheel) pip wheel --no-deps "$@" "$root" && pip install ./overlap_dirac-*.whl ;;
esac
pip install matplotlib

env/bin/python "$root/examples/low_modes.py" "$root/tests/data/u1_16x16_charge2.npy" modes.png | grep -x 'index -2, with 2 zero modes'
test -s modes.png
env/bin/overlap inspect "$root/tests/data/u1_16x16_charge2.npy" | grep plaquette
test -e env/lib/python*/site-packages/overlap/py.typed
