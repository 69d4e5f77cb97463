#!/usr/bin/env bash
# Installs the library as a packager and as a user would, and builds programs outside the checkout.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
# shellcheck source=scripts/toolchains.sh
source "$ROOT/scripts/toolchains.sh"
need_linux
need_debian pkg-config cmake unzip

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp "$HERE"/outside/* "$ROOT"/examples-c/minimal.c "$ROOT"/tests/c/support.[ch] "$work"
cd "$work" || exit
unset PREFIX DESTDIR BINDIR LIBDIR INCLUDEDIR MAKEFLAGS LD_LIBRARY_PATH
printf 'Minimize\n x\nSubject To\n x >= 2\nEnd\n' >model.lp

project_make() {
  make --silent --no-print-directory -C "$ROOT" "$@"
}

needs_shared_library() {
  [[ $(readelf -d "$1") == *"[libqnipm.so.1]"* ]]
}

# build OUTPUT PKG_CONFIG_OPTIONS COMPILER_ARGUMENTS..., reading pkg-config's escapes as a shell would.
build() {
  local flags
  eval "flags=($(pkg-config --cflags --libs ${2:+"$2"} qnipm))"
  "$CC" -std=c99 "${WARNINGS[@]}" -o "$1" "${@:3}" "${flags[@]}"
}

# check_installation PREFIX LIBDIR
check_installation() {
  export PKG_CONFIG_PATH=$2/pkgconfig
  check_exports --dynamic "$2/libqnipm.so"
  check_exports "$2/libqnipm.a"
  diff -r "$ROOT/include" "$1/include" --exclude qnipm.f90
  [[ $("$1/bin/qnipm" solve model.lp --json) == *'"optimal"'* ]] || fail "the installed command does not solve"
  [[ $("$1/bin/qnipm" --version) == *"$(pkg-config --modversion qnipm)" ]] || fail "the versions differ"

  build shared "" minimal.c
  needs_shared_library shared || fail "the program does not ask for the soname"
  solves_example env LD_LIBRARY_PATH="$2" ./shared
  build static --static minimal.c -static 2>static.log || fail "$(cat static.log)"
  solves_example ./static

  rm -rf cmake-build
  cmake -S . -B cmake-build -DCMAKE_PREFIX_PATH="$1" >/dev/null
  cmake --build cmake-build >/dev/null
  solves_example cmake-build/shared
  solves_example cmake-build/static
  ! needs_shared_library cmake-build/static || fail "qnipm::static links the shared library"
}

libdir=$work/usr/lib/$("$CC" -print-multiarch)
folders=(PREFIX="$work/usr" LIBDIR="$libdir")

install_under_destdir_with_a_multiarch_libdir() {
  project_make install DESTDIR="$work/staging area" "${folders[@]}"
  [[ ! -e usr ]] || fail "DESTDIR was not honoured"
  ! grep -rIl "staging area" "staging area" || fail "DESTDIR is written into installed files"
  mv "staging area$work/usr" usr
  check_installation "$work/usr" "$libdir"
}

link_beside_the_hosts_own_metis() {
  "$CC" -std=c99 "${WARNINGS[@]}" -Iusr/include own_metis.c support.c -o own_metis \
    -Wl,--whole-archive "$libdir/libqnipm.a" -Wl,--no-whole-archive -lpthread -ldl -lm
  ./own_metis
}

uninstall() {
  touch usr/include/other.h
  project_make uninstall "${folders[@]}"
  [[ $(find usr ! -type d) == usr/include/other.h ]] || fail "uninstall left: $(find usr ! -type d)"
}

unpack_the_archive_elsewhere() {
  project_make dist DIST_DIR="$work/dist" >/dev/null
  mkdir "moved here"
  tar -xzf dist/qnipm-*.tar.gz -C "moved here" --strip-components=1
  check_installation "$work/moved here" "$work/moved here/lib"
}

archive_and_wheel_need_no_newer_glibc() {
  local newest
  unzip -q dist/qnipm-*-manylinux_*.whl -d wheel
  newest=$(objdump -p "moved here"/{bin/qnipm,lib/libqnipm.so} wheel/qnipm/libqnipm.so |
    grep -o 'GLIBC_[0-9A-Z_.]*' | sort -V | tail -n 1)
  printf '%s\n' "$newest" "GLIBC_$OLDEST_GLIBC" | sort -VC || fail "they need $newest"
}

archive_and_wheel_carry_the_notices() {
  local notices=THIRD-PARTY-NOTICES.txt
  cmp "$ROOT/packaging/$notices" "moved here/share/qnipm/$notices"
  cmp "$ROOT/packaging/$notices" "$(find wheel/*.dist-info -name "$notices")"
}

# Its Python has no NumPy, so this calls the wheel's library through the package's raw layer alone.
archive_and_wheel_run_on_old_debian() {
  need_old_debian
  [[ $(on_old_debian . "moved here/bin/qnipm" solve model.lp --json) == *'"optimal"'* ]]
  PYTHONHOME=$OLD_DEBIAN/usr on_old_debian . "$OLD_DEBIAN/usr/bin/python3.9" test_raw_layer.py wheel/qnipm model.lp
}

counted install_under_destdir_with_a_multiarch_libdir
counted link_beside_the_hosts_own_metis
counted uninstall
counted unpack_the_archive_elsewhere
counted archive_and_wheel_need_no_newer_glibc
counted archive_and_wheel_carry_the_notices
[[ $(uname -m) != x86_64 ]] || counted archive_and_wheel_run_on_old_debian
summary
