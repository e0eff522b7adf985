#!/usr/bin/env bash
# Makes a git repository of the project's files as they are now, committed or not.
#   copy_as_repository.sh FOLDER
set -euo pipefail
mkdir "$1"
copy=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
cp -r CMakeLists.txt LICENSE README.md pyproject.toml cmake compat core docs drivers inputs operators python scripts solvers "$copy"
cd "$copy"
git init -q -b main
git add .
git -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false commit -qm test
