#!/usr/bin/env bash
# The Rust tests, with debug assertions and overflow checks in our crate. Its arguments go to `cargo test`.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
cd "$ROOT" || exit

# The dependencies are those of the release build. Our crate's libraries have the same names however they are
# built, so these go in a folder of their own.
borrow_dependencies "$(dirname "$QNIPM_LIB_DIR")/checked"
options=(--locked --quiet --release)
for setting in debug-assertions=true overflow-checks=true opt-level=1 codegen-units=256; do
  options+=(--config "profile.release.package.qnipm.$setting")
done
export QNIPM_EXPECT_CHECKS=yes
cargo test "${options[@]}" --no-fail-fast "$@"
(($# > 0)) || cargo run "${options[@]}" --example frontier | grep -q '^0.1100 .*1.000]$' ||
  fail "the frontier does not end at the best return"
