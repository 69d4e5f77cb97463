#!/usr/bin/env bash
# Clp takes no pivot from the bases that qnipm writes, and crossover survives a lack of memory.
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

# A dense basis needs a buffer for matrix products, which conjugate gradients have not taken before it.
fails_softly_without_room_for_products() {
  awk 'BEGIN {
    print "max\n x0\nst"; seed = 1
    for (i = 0; i < 100; i++) {
      sum = 0
      for (j = 0; j < 110; j++) { sum += entry = (seed = seed * 16807 % 2147483647) % 19 - 9; printf " %+d x%d", entry, j }
      print " = " sum
    }
    print "bounds\n x0 <= 2\nend"
  }' >dense.lp
  solve_within() {
    (ulimit -v $(($1 * 1024)) && "$QNIPM_COMMAND" solve dense.lp --set crossover=on --set threads=1 --set linear_solver=iterative) >dense.log 2>&1
  }
  # Bisects for the most megabytes that give no basis.
  local low=0 high=512 middle
  while ((high - low > 1)); do
    middle=$(((low + high) / 2))
    if solve_within $middle && grep -q 'found an optimal basis' dense.log; then high=$middle; else low=$middle; fi
  done
  solve_within $low && grep -q 'the interior answer stands: .*more than this process can allocate' dense.log
}

if [[ $(uname) == Linux ]]; then counted fails_softly_without_room_for_products; fi
for seed in {1..60}; do
  random_model $((seed * 7919)) >"model$seed.lp"
  counted clp_takes_no_pivot "model$seed.lp"
done
summary
