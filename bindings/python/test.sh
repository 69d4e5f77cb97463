#!/usr/bin/env bash
# Installs the Python package in each way, and runs its own tests, SciPy's and the modelling tools' on the wheel.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
need_debian git
need_python -r "$HERE/tests/requirements.txt"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 PIP_DISABLE_PIP_VERSION_CHECK=1
unset QNIPM_WHEEL_LIBRARY QNIPM_WHEEL_PLATFORM

# installs FOLDER WHAT: the package must then work from that folder alone, with its library inside.
installs() {
  pip install --quiet --no-deps --no-build-isolation --no-compile --no-cache-dir --target "$1" "$2"
  [[ -f $1/qnipm/libqnipm.so && -f $1/qnipm/py.typed ]]
  PYTHONPATH=$1 solves_example python "$HERE/example.py"
}

from_a_wheel() {
  QNIPM_WHEEL_LIBRARY=$QNIPM_LIBRARY pip wheel --quiet --no-deps --no-build-isolation --wheel-dir wheels "$HERE"
  installs wheel wheels/qnipm-*-py3-none-linux_*.whl
}

# Cargo finds the release build up to date.
from_the_folder() {
  installs folder "$HERE"
}

# A clone is a new crate to Cargo, so this lends it the compiled dependencies and leaves it unoptimized.
from_git() {
  borrow_dependencies "$work/target"
  commit_working_tree "$work/qnipm.git"
  printf '#!/bin/sh\nexec cargo "$@" --quiet --config %s\n' "$UNOPTIMIZED" >quick-cargo
  chmod +x quick-cargo
  CARGO=$work/quick-cargo installs clone "git+file://$work/qnipm.git#subdirectory=bindings/python"
}

# Cargo can read the manifest only if every file that it names is there.
source_distribution_is_whole() {
  (cd "$HERE" && python -m hatchling build --target sdist --directory "$work/sources" 2>/dev/null)
  tar -xzf sources/qnipm-*.tar.gz -C sources --strip-components=1
  cargo metadata --quiet --locked --no-deps --format-version 1 --manifest-path sources/crate/Cargo.toml >/dev/null
  diff -r "$ROOT/src" sources/crate/src
  QNIPM_WHEEL_LIBRARY=$QNIPM_LIBRARY installs unpacked ./sources
}

# linopy's tests are in its source distribution alone.
need_linopy_tests() {
  local release
  release=$(grep ^linopy== "$HERE/tests/requirements.txt")
  export LINOPY_TESTS=$CACHE/${release/==/-}-tests
  [[ ! -f $LINOPY_TESTS/complete ]] || return 0
  if ! may_install || ! pip download --quiet --no-deps --no-binary linopy --dest linopy "$release"; then
    skip "it needs the source distribution of $release"
  fi
  mkdir -p "$LINOPY_TESTS"
  tar -xzf linopy/*.tar.gz -C "$LINOPY_TESTS" --strip-components=2 "${release/==/-}/test"
  touch "$LINOPY_TESTS/complete"
}

need_linopy_tests
counted from_a_wheel
PYTHONPATH=$work/wheel counted pytest --quiet "$HERE/tests"
counted from_the_folder
counted from_git
counted source_distribution_is_whole
summary
