#!/usr/bin/env bash
# Clp takes no pivot from the bases that qnipm writes.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
need_debian coinor-clp
cd "$BUILD" || exit

# random_model SEED prints a program with every kind of row and bound, built around an optimum that is a whole face.
random_model() {
  awk -v seed="$1" '
    function pick(count) { seed = seed * 16807 % 2147483647; return seed % count }
    # Sets lower, upper and a multiplier that fit this value.
    function around(value, kind) {
      kind = pick(8)
      lower = kind == 0 || kind == 2 || kind == 5 ? "-inf" : kind == 4 || kind == 7 ? value : value - 1 - pick(3)
      upper = kind == 0 || kind == 1 || kind == 4 ? "inf" : kind >= 5 ? value : value + 1 + pick(3)
      multiplier = kind < 4 ? 0 : kind == 4 ? 1 + pick(5) : -1 - pick(5)
    }
    BEGIN {
      cols = 10 + pick(20); rows = 5 + pick(20)
      for (j = 0; j < cols; j++) {
        around(x[j] = pick(9) - 4)
        name[j] = (j % 2 ? "x" : "a_long_column_") j; cost[j] = multiplier
        bounds = bounds sprintf(" %s <= %s <= %s\n", lower, name[j], upper)
      }
      for (i = 0; i < rows; i++) {
        terms = ""; activity = 0
        for (j = 0; j < cols; j++) {
          entry[j] = j == i % cols || pick(8) == 0 ? (1 + pick(4)) * (2 * pick(2) - 1) : 0
          if (entry[j]) terms = terms sprintf(" %+d %s", entry[j], name[j])
          activity += entry[j] * x[j]
        }
        around(activity)
        for (j = 0; j < cols; j++) cost[j] += multiplier * entry[j]
        body = body sprintf(" row%d: %s <=%s <= %s\n", i, lower, terms, upper)
      }
      printf "min\n"
      for (j = 0; j < cols; j++) printf " %+d %s\n", cost[j], name[j]
      printf "st\n%sbounds\n%send\n", body, bounds
    }'
}

clp_takes_no_pivot() {
  "$QNIPM_COMMAND" convert "$1" model.mps && "$QNIPM_COMMAND" solve "$1" --quiet --basis ours.bas >/dev/null || return
  clp model.mps -presolve off -basisI ours.bas -primalS >clp.log
  grep -q '^Optimal objective .* - 0 iterations' clp.log || { cat clp.log ours.bas && false; }
}

for seed in {1..60}; do
  random_model $((seed * 7919)) >"model$seed.lp"
  counted clp_takes_no_pivot "model$seed.lp"
done
summary
