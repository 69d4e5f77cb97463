# shellcheck shell=bash disable=SC2034
# Tools that Debian 12 does not install in the usual way. Sourced after common.sh; each is cached in CACHE.

# Sets OLD_DEBIAN to a folder that holds Debian 11, with glibc 2.31, Julia 1.5 and Python 3.9. Its
# packages are only unpacked, which is enough to run programs from it and saves most of the time.
need_old_debian() {
  OLD_DEBIAN=$CACHE/debian-11
  [[ ! -f $OLD_DEBIAN/complete ]] || return 0
  need_linux
  if ! may_install || ((EUID != 0)); then skip "it needs root once, to unpack Debian 11 into $OLD_DEBIAN"; fi
  need_debian debootstrap
  echo "unpacking Debian 11 into $OLD_DEBIAN" >&2
  rm -rf "$OLD_DEBIAN"
  debootstrap --download-only --variant=minbase --include=julia,python3 bullseye "$OLD_DEBIAN" \
    >"$BUILD/debootstrap.log" ||
    skip "Debian 11 could not be fetched; see $BUILD/debootstrap.log"
  printf '%s\0' "$OLD_DEBIAN"/var/cache/apt/archives/*.deb | xargs -0 -I{} dpkg -x {} "$OLD_DEBIAN"
  rm -r "$OLD_DEBIAN/var/cache/apt/archives"
  touch "$OLD_DEBIAN/complete"
}

# Runs a program on the loader and the libraries of Debian 11, and of the folder given, and on no others.
on_old_debian() {
  local system=x86_64-linux-gnu
  "$OLD_DEBIAN/lib/$system/ld-2.31.so" --inhibit-cache \
    --library-path "$1:$OLD_DEBIAN/lib/$system:$OLD_DEBIAN/usr/lib/$system" "${@:2}"
}

# Sets the array JULIA to a command: the julia on PATH, or else that of Debian 11. The latter runs on this
# machine's glibc, which a library built here needs, and on its own copies of every other library.
need_julia() {
  local system=x86_64-linux-gnu glibc=$BUILD/glibc name
  JULIA=(julia)
  ! command -v julia >/dev/null || return 0
  need_old_debian
  mkdir -p "$glibc"
  for name in libc.so.6 libm.so.6 libpthread.so.0 libdl.so.2 librt.so.1 libutil.so.1 libresolv.so.2; do
    ln -sf "/lib/$system/$name" "$glibc"
  done
  JULIA=(env LD_LIBRARY_PATH="$glibc:$OLD_DEBIAN/usr/lib/$system:$OLD_DEBIAN/lib/$system" "$OLD_DEBIAN/usr/bin/julia")
}

# Sets the array CROSS_CARGO to a `cargo` that can build for this target. That is the usual one after
# `rustup target add`. Otherwise it is Debian's, which compiles the standard library from source.
need_rust_for() {
  local rust=$CACHE/debian-rust library
  CROSS_CARGO=("${CARGO:-cargo}")
  ! compgen -G "$(rustc --print target-libdir --target "$1")/libstd-*.rlib" >/dev/null || return 0
  if [[ ! -f $rust/complete ]]; then
    if ! may_install || ! command -v apt-get >/dev/null; then skip "it needs: rustup target add $1"; fi
    echo "unpacking Debian's Rust into $rust" >&2
    rm -rf "$rust" && mkdir -p "$rust"
    library=$(apt-cache depends rustc-web libstd-rust-web-dev | grep -om1 'libstd-rust-web-[0-9.]\+') ||
      skip "it needs: rustup target add $1"
    (cd "$rust" && apt-get -qq download rustc-web cargo-web libstd-rust-web-dev "$library" rust-web-src 2>/dev/null) ||
      skip "it needs: rustup target add $1"
    printf '%s\0' "$rust"/*.deb | xargs -0 -I{} dpkg -x {} "$rust"
    for library in "$rust"/*.deb; do dpkg -f "$library" Depends; done |
      grep -oE '\b(libllvm|libgit2|libssh2)[-0-9.]*' | sort -u >"$rust/libraries"
    rm "$rust"/*.deb
    touch "$rust/complete"
  fi
  # shellcheck disable=SC2046
  need_debian $(<"$rust/libraries")
  CROSS_CARGO=(env PATH="$rust/usr/bin:$PATH" LD_LIBRARY_PATH="$rust/usr/lib:$rust/usr/lib/x86_64-linux-gnu"
    RUSTC_BOOTSTRAP=1 cargo -Zbuild-std)
}

# Rust's own oldest, which RHEL 7 has.
OLDEST_GLIBC=2.17

# Sets PORTABLE_CC to a C compiler for this architecture that links against the symbols of OLDEST_GLIBC.
need_portable_cc() {
  need_python -r "$ROOT/packaging/requirements.txt"
  PORTABLE_CC=$CACHE/cc-$1-glibc-$OLDEST_GLIBC
  printf '#!/bin/sh\nexec cargo-zigbuild zig cc -- -target %s -O2 "$@"\n' "$1-linux-gnu.$OLDEST_GLIBC" >"$PORTABLE_CC"
  chmod +x "$PORTABLE_CC"
}
