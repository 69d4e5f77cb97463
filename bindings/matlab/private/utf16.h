/* MATLAB holds text as UTF-16, and mxCreateString does not take UTF-8 in every release. */
#ifndef UTF16_H
#define UTF16_H

#include <stddef.h>
#include <stdint.h>

/* Writes the code units of a UTF-8 string, which are never more than its bytes, and returns how many there are. */
static inline size_t to_utf16(const char *utf8, uint16_t *units) {
    size_t count = 0;
    for (const unsigned char *from = (const unsigned char *)utf8; *from;) {
        int missing = *from >= 0xF0 ? 3 : *from >= 0xE0 ? 2 : *from >= 0xC0 ? 1 : 0;
        uint32_t code = *from++ & (missing ? 0x3Fu >> missing : 0xFFu);
        for (; missing > 0 && (*from & 0xC0) == 0x80; missing--) code = code << 6 | (*from++ & 0x3Fu);
        /* A character that was cut short becomes the replacement character. */
        if (missing > 0) code = 0xFFFD;
        if (code > 0xFFFF) {
            units[count++] = (uint16_t)(0xD800 + ((code - 0x10000) >> 10));
            code = 0xDC00 + (code & 0x3FF);
        }
        units[count++] = (uint16_t)code;
    }
    return count;
}

#endif
