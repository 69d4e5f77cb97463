#!/usr/bin/env bash
# The fit finds planted constants. .ci/lint checks that the benchmark compiles.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
need_python -r "$ROOT/benchmarks/requirements.txt"
cd "$HERE" || exit
python -B -m unittest --quiet test_fit
