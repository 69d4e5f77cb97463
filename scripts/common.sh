# shellcheck shell=bash disable=SC2034
# Sourced by every test.sh and by the CI scripts. docs/development.md lists what it offers.
# It keeps to what macOS has, which is Bash 3.2 and no GNU tools.

set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
HERE=$(cd "$(dirname "$0")" && pwd)
BUILD=$ROOT/build/suites/${HERE#"$ROOT"/}
mkdir -p "$BUILD"
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/qnipm

: "${QNIPM_LIB_DIR:=${CARGO_TARGET_DIR:-target}/release}"
[[ $QNIPM_LIB_DIR == /* ]] || QNIPM_LIB_DIR=$ROOT/$QNIPM_LIB_DIR
export QNIPM_LIB_DIR QNIPM_LIBRARY=$QNIPM_LIB_DIR/libqnipm.so QNIPM_COMMAND=$QNIPM_LIB_DIR/qnipm
[[ $(uname -s) != Darwin ]] || QNIPM_LIBRARY=$QNIPM_LIB_DIR/libqnipm.dylib
export PYTHONDONTWRITEBYTECODE=1

: "${CC:=cc}" "${CXX:=c++}" "${FC:=gfortran}"
WARNINGS=(-O2 -g -Wall -Wextra -Werror -pedantic)
C_FLAGS=(-std=c99 "${WARNINGS[@]}" -Wshadow -Wstrict-prototypes -I"$ROOT/include")
CXX_FLAGS=(-std=c++17 "${WARNINGS[@]}" -Wshadow -I"$ROOT/include")
FORTRAN_FLAGS=(-std=f2018 "${WARNINGS[@]}" -fimplicit-none -fcheck=all -J"$BUILD")
LINK_FLAGS=(-L"$QNIPM_LIB_DIR" "-Wl,-rpath,$QNIPM_LIB_DIR" -lqnipm -lm)

# The exit status of a suite that could not run to its end.
SKIPPED=77

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Ends the suite as skipped, or as failed under CI=true.
skip() {
  [[ ${CI:-} != true ]] || fail "nothing may be skipped under CI=true: $*"
  echo "skipped from here on: $*" | tee "$BUILD/skipped" >&2
  exit "$SKIPPED"
}

# For what needs ELF files, glibc or GNU binutils.
need_linux() {
  [[ $(uname -s) == Linux ]] || skip "it needs Linux"
}

may_install() {
  [[ ${QNIPM_INSTALL_TOOLS:-yes} != no ]]
}

# Installs those of the Debian packages that are missing, and returns 1 if it cannot. A package also
# counts as present when a command has its name. The missing ones are left in MISSING.
try_debian() {
  local package apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  MISSING=()
  for package; do
    command -v "$package" >/dev/null ||
      [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      MISSING+=("$package")
  done
  ((${#MISSING[@]})) || return 0
  may_install && command -v apt-get >/dev/null || return 1
  if ((EUID != 0)); then
    sudo -n true 2>/dev/null || return 1
    apt=(sudo -n "${apt[@]}")
  fi
  echo "installing Debian packages: ${MISSING[*]}" >&2
  "${apt[@]}" update >&2 || echo "the package lists could not be updated" >&2
  "${apt[@]}" install -y --no-install-recommends "${MISSING[@]}" >"$BUILD/apt.log"
}

need_debian() {
  try_debian "$@" || skip "it needs the Debian packages ${MISSING[*]}"
}

# Puts first on PATH a cached Python environment made from these arguments to `pip install`.
need_python() {
  local argument key environment
  key=$(for argument; do
    if [[ -f $argument ]]; then cat "$argument"; else echo "$argument"; fi
  done | cksum | cut -d' ' -f1)
  environment=$CACHE/python-$key
  mkdir -p "$CACHE"
  {
    # Another checkout may be making the same environment.
    ! command -v flock >/dev/null || flock 6
    if [[ ! -f $environment/complete ]]; then
      may_install || skip "it needs the Python packages $*"
      python3 -c 'import ensurepip' 2>/dev/null || need_debian python3-venv
      echo "installing Python packages: $*" >&2
      python3 -m venv --clear "$environment"
      "$environment/bin/pip" install --quiet --disable-pip-version-check "$@" ||
        skip "it needs the Python packages $*"
      touch "$environment/complete"
    fi
  } 6>"$environment.lock"
  PATH=$environment/bin:$PATH
}

# `counted COMMAND...` runs one test and goes on if it fails. `summary` ends the suite with their count.
PASSED=0 FAILED=0
counted() {
  local status
  # In a condition, the shell would ignore `set -e` inside the test.
  set +e
  (set -e && "$@")
  status=$?
  set -e
  case $status in
    0) PASSED=$((PASSED + 1)) ;;
    "$SKIPPED") exit "$SKIPPED" ;;
    *) FAILED=$((FAILED + 1)) && echo "FAILED: $*" >&2 ;;
  esac
}

summary() {
  echo "$PASSED passed, $FAILED failed"
  ((FAILED == 0))
}

# Fails unless the command prints the answer to the problem that every language's example solves.
solves_example() {
  local output
  output=$("$@" | tr -d '\r')
  [[ $output == "optimal: x = (0.2500, 0.7500)" ]] || fail "$* printed: $output"
}

# Points Cargo at this folder, with a copy of the compiled dependencies. With `--config "$UNOPTIMIZED"`,
# a copy of our own crate then builds there in a few seconds.
UNOPTIMIZED=profile.release.package.qnipm.opt-level=0
borrow_dependencies() {
  local compiled part
  compiled=$(dirname "$QNIPM_LIB_DIR")/release
  for part in .fingerprint build deps; do
    mkdir -p "$1/release/$part"
    [[ ! -d $compiled/$part ]] ||
      find "$compiled/$part" -mindepth 1 -maxdepth 1 ! -name '*qnipm*' ! -name '*.o' \( ! -type f -o -name '*.*' \) \
        -exec sh -c 'cp -pR "$@" "$0"' "$1/release/$part" {} +
  done
  export CARGO_TARGET_DIR=$1
}

# Makes a bare repository at this path, with the working tree as its one commit.
commit_working_tree() {
  local git=(git -C "$ROOT" --git-dir="$1" --work-tree="$ROOT" -c user.name=test -c user.email=test@localhost)
  git init --quiet --bare "$1"
  "${git[@]}" add --all
  "${git[@]}" commit --quiet --no-gpg-sign --no-verify --message "The working tree"
}

# Runs a command under valgrind, and fails on any memory error or lost block.
memcheck() {
  need_debian valgrind
  valgrind --quiet --error-exitcode=1 --leak-check=full --fair-sched=try \
    --show-leak-kinds=definite,indirect --errors-for-leak-kinds=definite,indirect "$@"
}

# The name of every function in the header, sorted.
declared_functions() {
  sed -n 's/^[a-z].*[ *]\(qnipm_[a-z0-9_]*\)(.*/\1/p' "$ROOT/include/qnipm.h" | sort
}

# Fails unless the library that these arguments to nm name exports the header's functions and no more.
check_exports() {
  diff <(declared_functions) <(nm --defined-only --extern-only "$@" | awk 'NF == 3 {print $3}' | sort)
}
