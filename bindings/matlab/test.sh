#!/usr/bin/env bash
# Builds the gateway in an installation whose path has spaces, and tests it under Octave.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../../scripts/common.sh"
need_debian octave octave-dev python3

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset PREFIX DESTDIR BINDIR LIBDIR INCLUDEDIR MAKEFLAGS
make --silent -C "$ROOT" install PREFIX="$work/a prefix" >/dev/null
cd "$work/a prefix" || exit
octave=(octave-cli --norc --no-history --quiet --path "$PWD/share/qnipm/matlab")

# MATLAB's loadlibrary takes plain C declarations: none of these may be in the header.
header_suits_loadlibrary() {
  ! grep -v '^#include' include/qnipm.h | "$CC" -E -P -xc - | grep -E '\b(union|enum|inline)\b|\.\.\.|[{}]'
}

# Only MATLAB uses this conversion, so it is tried on its own, with characters of each length and one cut short.
text_becomes_utf16() {
  "$CC" -std=c11 "${WARNINGS[@]}" -include share/qnipm/matlab/private/utf16.h -xc - -o utf16 <<'END'
#include <string.h>
int main(void) {
    uint16_t units[16], wanted[] = u"a\u00fc\u20ac\U0001F600\uFFFD";
    return to_utf16(u8"a\u00fc\u20ac\U0001F600\xe2\x82", units) != 6 || memcmp(units, wanted, 6 * sizeof *units);
}
END
  ./utf16
}

CFLAGS="-std=c99 ${WARNINGS[*]}" "${octave[@]}" --eval "qnipm_build('include', '$PWD/lib')"
counted solves_example "${octave[@]}" --eval qnipm_example
counted "${octave[@]}" --eval qnipm_test
counted python3 "$HERE/test_interrupt.py" "${octave[@]}"
counted text_becomes_utf16
counted header_suits_loadlibrary
summary
