#!/usr/bin/env bash
# `abi-version.sh VERSION LIST RELEASES` fails unless the record of releases ends with this minor version and
# the length of this ABI list. The list only grows, so it cannot change unless a new minor version is recorded.
set -euo pipefail
awk -v version="${1%.*}" -v size="$(($(wc -l <"$2")))" -v file="$3" '
  function stop(message) { print "FAILED: " message >"/dev/stderr"; failed = 1; exit 1 }
  /^[^#]/ {
    split($1, parts, ".")
    if (parts[1] * 1000 + parts[2] <= rank) stop(file ": " $1 " does not come after " last)
    rank = parts[1] * 1000 + parts[2]; last = $1; recorded = $2
  }
  END {
    if (failed) exit 1
    if (last "" != version "") stop("add the line \"" version " " size "\" to " file)
    if (recorded != size)
      stop("the ABI list has " size " declarations, and " version " has " recorded ": raise the minor version." \
        " If " version " is not released yet, change its line in " file " instead.")
  }' "$3"
