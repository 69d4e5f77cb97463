#!/usr/bin/env bash
# `install.sh install` and `install.sh uninstall`, from one list of files. The Makefile runs this, and
# gives it the folders, VERSION, SONAME, STAGE, SYSTEM, SYSTEM_LIBS and QNIPM_LIB_DIR. It keeps to what
# macOS has, which is Bash 3.2 and no GNU tools.
set -euo pipefail
umask 022
action=$1
: "${DESTDIR:=}" "${BINDIR:=$PREFIX/bin}" "${LIBDIR:=$PREFIX/lib}" "${INCLUDEDIR:=$PREFIX/include}"
for folder in PREFIX BINDIR LIBDIR INCLUDEDIR; do
  if [[ ${!folder} != /* ]]; then
    echo "$folder is '${!folder}', but must be an absolute path" >&2
    exit 2
  fi
done
cmake_dir=$LIBDIR/cmake/qnipm data_dir=$PREFIX/share/qnipm

# The path from the first absolute folder to the second.
relative() {
  local from to up=
  from=$(tr -s / <<<"$1/") to=$(tr -s / <<<"$2/")
  while [[ $to != "$from"* ]]; do from=${from%/*/}/ up=../$up; done
  to=$up${to#"$from"}
  to=${to%/}
  echo "${to:-.}"
}

# For CMake: the shared library as seen from LIBDIR, and the property that says how programs link it.
case $SYSTEM in
  linux) shared=libqnipm.so.$VERSION linked_as="IMPORTED_SONAME \"$SONAME\"" ;;
  macos) shared=libqnipm.${VERSION%%.*}.dylib linked_as="IMPORTED_SONAME \"$LIBDIR/$shared\"" ;;
  windows) shared=$(relative "$LIBDIR" "$BINDIR")/qnipm.dll linked_as="IMPORTED_IMPLIB \"\${_qnipm_lib}/qnipm.lib\"" ;;
esac

# Replaces each @NAME@ in a template. pkg-config needs the spaces in a path escaped.
fill() {
  local text pair prefix=${PREFIX// /\\ } libdir includedir
  [[ -z ${RELOCATABLE:-} ]] || prefix="\${pcfiledir}/$(relative "$LIBDIR/pkgconfig" "$PREFIX")"
  libdir=$(relative "$PREFIX" "$LIBDIR") includedir=$(relative "$PREFIX" "$INCLUDEDIR")
  text=$(<"$1")
  for pair in "VERSION=$VERSION" "MAJOR=${VERSION%%.*}" "SYSTEM_LIBS=$SYSTEM_LIBS" "SHARED_LIBRARY=$shared" \
    "LINKED_AS=$linked_as" "PREFIX=$prefix" "LIBDIR=${libdir// /\\ }" "INCLUDEDIR=${includedir// /\\ }" \
    "CMAKE_TO_INCLUDEDIR=$(relative "$cmake_dir" "$INCLUDEDIR")"; do
    while [[ $text == *"@${pair%%=*}@"* ]]; do
      text=${text%%"@${pair%%=*}@"*}${pair#*=}${text#*"@${pair%%=*}@"}
    done
  done
  printf '%s\n' "$text"
}

# place KIND SOURCE DESTINATION, where KIND is a file mode, "link" or "template".
place() {
  local kind=$1 source=$2 destination=$DESTDIR$3
  rm -f "$destination"
  [[ $action == install ]] || return 0
  mkdir -p "$(dirname "$destination")"
  case $kind in
    link) ln -s "$source" "$destination" ;;
    template) fill "$source" >"$destination" ;;
    *) install -m "$kind" "$source" "$destination" ;;
  esac
}

case $SYSTEM in
  linux)
    place 755 "$STAGE/libqnipm.so" "$LIBDIR/$shared"
    place link "$shared" "$LIBDIR/$SONAME"
    place link "$SONAME" "$LIBDIR/libqnipm.so"
    place 644 "$STAGE/libqnipm.a" "$LIBDIR/libqnipm.a"
    ;;
  macos)
    place 755 "$STAGE/libqnipm.dylib" "$LIBDIR/$shared"
    place link "$shared" "$LIBDIR/libqnipm.dylib"
    if [[ $action == install ]]; then
      # A program finds the library by the name inside it. Changing that spoils the signature.
      install_name_tool -id "$LIBDIR/$shared" "$DESTDIR$LIBDIR/$shared"
      codesign --force --sign - "$DESTDIR$LIBDIR/$shared"
    fi
    ;;
  windows)
    place 755 "$STAGE/qnipm.dll" "$BINDIR/qnipm.dll"
    place 644 "$STAGE/qnipm.lib" "$LIBDIR/qnipm.lib"
    place 644 "$STAGE/libqnipm.dll.a" "$LIBDIR/libqnipm.dll.a"
    ;;
esac
command=${BUILT_COMMAND:-$QNIPM_LIB_DIR/qnipm}
place 755 "$command" "$BINDIR/${command##*/}"
for file in include/* bindings/fortran/qnipm.f90; do
  place 644 "$file" "$INCLUDEDIR/${file##*/}"
done
place template packaging/qnipm.pc.in "$LIBDIR/pkgconfig/qnipm.pc"
for name in qnipmConfig qnipmConfigVersion; do
  place template "packaging/$name.cmake.in" "$cmake_dir/$name.cmake"
done
for file in LICENSE packaging/THIRD-PARTY-NOTICES.txt; do
  place 644 "$file" "$data_dir/${file##*/}"
done
for file in bindings/matlab/{*.m,private/*.[chm]} bindings/julia/{Project.toml,*.jl,*/*.jl}; do
  place 644 "$file" "$data_dir/${file#bindings/}"
done

if [[ $action == uninstall ]]; then
  find "$DESTDIR$cmake_dir" "$DESTDIR$data_dir" -type d -empty -delete 2>/dev/null || true
fi
echo "${action}ed qnipm $VERSION in $DESTDIR$PREFIX"
