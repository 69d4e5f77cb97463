#!/usr/bin/env bash
# The C API from C: every function and error path, and the library's conduct in a host process.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
cd "$BUILD" || exit

API_TESTS=()
for source in "$HERE"/*.c; do
  name=$(basename "$source" .c)
  [[ $name == support || $name == guest ]] || API_TESTS+=("$name")
done
ADDRESS_SPACE_KB=200000
passed=0 failed=0

# A test passes only in silence, which shows that the library prints nothing.
silently() {
  local output
  if output=$("$@" 2>&1) && [[ -z $output ]]; then
    passed=$((passed + 1))
  else
    failed=$((failed + 1))
    printf 'FAILED: %s\n%s\n' "$*" "$(head -n 30 <<<"$output")"
  fi
}

with_little_address_space() (
  ulimit -v "$ADDRESS_SPACE_KB"
  "$@"
)

# The step routine has its own suite.
untested_functions() {
  local name
  for name in $(declared_functions | grep -Ev '^qnipm_(stepper|advice)'); do
    grep -qw "$name" "$HERE"/*.c || echo "$name"
  done
}

"$CC" "${C_FLAGS[@]}" -c "$HERE/support.c"
for name in "${API_TESTS[@]}"; do
  "$CC" "${C_FLAGS[@]}" "$HERE/$name.c" support.o -o "$name" -pthread "${LINK_FLAGS[@]}" -lm
done

silently untested_functions
for name in "${API_TESTS[@]}"; do silently "./$name"; done
((failed > 0)) || need_linux
"$CC" "${C_FLAGS[@]}" "$HERE/guest.c" support.o -o guest -pthread "${LINK_FLAGS[@]}" -lm
silently check_exports --dynamic "$QNIPM_LIBRARY"
for name in host_state float_state host_threads thread_count after_fork leaks memory_limit; do silently ./guest "$name"; done
silently with_little_address_space ./guest address_space

if ((failed == 0)); then
  need_debian g++ valgrind
  silently "$CXX" "${CXX_FLAGS[@]}" -fsyntax-only -xc++ "$ROOT/include/qnipm.h"
  for name in "${API_TESTS[@]}"; do silently memcheck "./$name"; done
fi
echo "$passed passed, $failed failed"
((failed == 0))
