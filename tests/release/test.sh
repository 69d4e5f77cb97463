#!/usr/bin/env bash
# The checks that guard a release, and the parts of packaging that this machine's platform does not reach.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
need_python -r "$ROOT/packaging/requirements.txt"
cd "$BUILD" || exit

# abi_version VERSION DECLARATIONS RELEASE...
abi_version() {
  seq "$2" >list
  printf '%s\n' "# A comment" "${@:3}" >releases
  "$ROOT/scripts/abi-version.sh" "$1" list releases 2>&1 && echo passes
}

a_longer_abi_list_needs_a_new_minor_version() {
  [[ $(abi_version 1.2.1 5 "1.2 5") == passes ]]
  [[ $(abi_version 1.2.1 6 "1.2 5") == *"raise the minor version"*instead. ]]
  [[ $(abi_version 1.2.0 6 "1.2 5" "1.2 6") == *"does not come after 1.2" ]]
  [[ $(abi_version 1.10.0 6 "1.1 6") == *'add the line "1.10 6" to releases' ]]
  [[ $(abi_version 1.10.0 6 "1.9 5" "1.10 6") == passes ]]
}

counted a_longer_abi_list_needs_a_new_minor_version
PYTHONPATH=$ROOT/scripts:$ROOT/bindings/python counted python -m unittest discover --quiet -s "$HERE"
summary
