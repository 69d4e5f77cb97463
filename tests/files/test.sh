#!/usr/bin/env bash
# Other programs read the files that we write, and find the same optimum.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
need_debian coinor-clp glpk-utils bzip2 xz-utils zstd
need_python -r "$ROOT/benchmarks/requirements.txt"
cd "$BUILD" || exit

rm -rf qnipm
cp -R "$ROOT/bindings/python/src/qnipm" .
cp "$QNIPM_LIBRARY" qnipm
OMP_NUM_THREADS=1 PYTHONPATH=$BUILD python "$HERE/other_readers.py"
