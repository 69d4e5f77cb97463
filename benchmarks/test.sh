#!/usr/bin/env bash
# The benchmarks run, on small problems. Nothing is asserted about time.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"
need_python -r "$HERE/requirements.txt"

passed=0
expect() {
  local output
  output=$(python "$HERE/main.py" "${@:2}" 2>&1) || fail "$output"
  grep -Eq -- "$1" <<<"$output" || fail "${*:2} printed: $output"
  passed=$((passed + 1))
}

rm -f "$BUILD"/*.png "$BUILD/results.jsonl"
expect 'qnipm. \| 2/2 \| 0' --only 'control|assignment8' --out "$BUILD/results.jsonl"
expect 'piqp. \| 2/2 \| 0' report "$BUILD/results.jsonl" --picture "$BUILD/profiles.png"
expect 'multisecant. \| 2/2' updates "$ROOT/tests/cases" --only '^ranges'
expect 'clarabel. \| 1/1 \| 0' "$ROOT/tests/cases" --only equalities-inconsistent --infeasible .
expect 'qnipm. \| 0/1 \| 1' --only control -s qnipm --unbounded control
expect 'hipdlp. \| 1/1 \| 0' --only assignment8 -s qnipm:first_order=on,tolerance=1e-4 -s hipdlp --accuracy 1e-3
expect 'assignment5 \| optimal' usage --assignment 5
expect '1000 columns \| optimal' growth --sizes 1000
expect 'control \| ' lengthening --only control
expect '' memory --only control --picture "$BUILD/memory.png"
[[ -s $BUILD/profiles.png && -s $BUILD/memory.png ]] || fail "a picture is missing"
echo "$passed passed, 0 failed"
