#!/usr/bin/env bash
# Runs the Julia package's tests, and checks how the package finds the library.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
# shellcheck source=scripts/toolchains.sh
source "$ROOT/scripts/toolchains.sh"
need_julia

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
package="$work/a prefix/share/qnipm/julia"
mkdir -p "$package" "$work/a prefix/lib"
cp -r "$HERE"/{Project.toml,src,ext,test,example.jl} "$package"
export JULIA_LOAD_PATH=$package:@stdlib JULIA_DEPOT_PATH=$work/depot

run() {
  "${JULIA[@]}" --startup-file=no --optimize=0 "$@"
}

# The package was precompiled while QNIPM_LIBRARY named another file.
finds_the_installed_library() {
  cp "$QNIPM_LIBRARY" "$work/a prefix/lib"
  unset QNIPM_LIBRARY
  [[ $(run -e 'using Qnipm; print(Qnipm.libqnipm)') == "$work/a prefix/lib/libqnipm.so" ]]
  [[ $(run "$package/example.jl" | tail -n 1) == "optimal: x = [0.2"[45]* ]]
}

explains_a_missing_library() {
  [[ $(QNIPM_LIBRARY=$work/absent.so run -e 'using Qnipm' 2>&1) == *QNIPM_LIBRARY*absent.so* ]]
}

counted run "$package/test/runtests.jl"
counted finds_the_installed_library
counted explains_a_missing_library
summary
