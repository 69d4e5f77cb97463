#!/usr/bin/env bash
# Runs the test.sh of each folder given, or of every folder that has one, and counts the outcomes.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$ROOT" || exit

suites=("$@")
if ((${#suites[@]} == 0)); then
  while IFS= read -r script; do suites+=("$(dirname "${script#./}")"); done < <(
    find . \( -name '.?*' -o -name target -o -name build -o -name dist \) -prune -o -name test.sh -print | sort
  )
fi

passed=0 failed=() skipped=()
for suite in "${suites[@]}"; do
  echo "== $suite"
  started=$SECONDS status=0
  bash "$suite/test.sh" </dev/null || status=$?
  echo "== $suite took $((SECONDS - started)) s"
  case $status in
    0) passed=$((passed + 1)) ;;
    "$SKIPPED") skipped+=("$suite: $(cat "build/suites/$suite/skipped")") ;;
    *) failed+=("$suite: FAILED") ;;
  esac
done

# Before Bash 4.4, an empty array counts as unset.
printf '%s\n' ${skipped[@]+"${skipped[@]}"} ${failed[@]+"${failed[@]}"}
echo "suites: $passed passed, ${#failed[@]} failed, ${#skipped[@]} skipped"
((${#failed[@]} == 0))
