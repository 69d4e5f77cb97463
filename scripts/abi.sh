#!/usr/bin/env bash
# Keeps include/qnipm.h and packaging/abi.txt in step with src/ffi.
#   abi.sh update   regenerates both; refuses to drop or change a line of the list
#   abi.sh check    fails if either is stale, or if a listed declaration is gone or changed, or if the
#                   list has grown and the minor version has not
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$ROOT" || exit
export LC_ALL=C

CBINDGEN_VERSION=0.29.4
header=$BUILD/qnipm.h list=$BUILD/abi.txt

# The header's text depends on the generator's version. Debian has a recent one as cbindgen-web.
find_cbindgen() {
  local cache=$CACHE/cbindgen
  PATH=$cache/bin:$PATH
  command -v cbindgen >/dev/null || try_debian cbindgen-web || true
  if [[ $(cbindgen --version 2>/dev/null) != "cbindgen ${CBINDGEN_VERSION%.*}."* ]]; then
    may_install || skip "it needs cbindgen $CBINDGEN_VERSION"
    cargo install --quiet --locked --debug --root "$cache" --version "$CBINDGEN_VERSION" cbindgen
    hash -r
  fi
}

# One line for each constant, type and function. The version constants are meant to change.
declarations() {
  grep '^#define QNIPM_[A-Z0-9_]* ' "$header" | grep -v '^#define QNIPM_VERSION_'
  grep -v '^#include' "$header" | "$CC" -E -P -xc - | tr -s ' \n' ' ' | tr ';' '\n' | sed -n 's/^ *\([^ ].*\)/\1;/p'
}

find_cbindgen
cbindgen --quiet --config cbindgen.toml --output "$header" src/ffi/mod.rs
declarations | sort >"$list"

broken=$(comm -23 packaging/abi.txt "$list")
[[ -z $broken ]] || fail "the ABI promise forbids removing or changing these:"$'\n'"$broken"

case ${1:-} in
  update)
    cp "$header" include/qnipm.h
    cp "$list" packaging/abi.txt
    ;;
  check)
    diff -u include/qnipm.h "$header" || fail "include/qnipm.h is stale: run make header"
    diff -u packaging/abi.txt "$list" || fail "packaging/abi.txt is stale: run make header"
    scripts/abi-version.sh "$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)" "$list" packaging/releases.txt
    echo "the header and the ABI list are current"
    ;;
  *) fail "usage: abi.sh update|check" ;;
esac
