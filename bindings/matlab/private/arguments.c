/* Errors, arguments and results. */
#include "gateway.h"
#include "utf16.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int ends_with(const char *start, const char *end, const char *suffix) {
    size_t length = strlen(suffix);
    return (size_t)(end - start) >= length && memcmp(end - length, suffix, length) == 0;
}

/* Whether a number at `at` is an index. An indented line lists a bound or an inequality, with the user's bare names. */
static int is_index(const char *line, const char *at) {
    if (strncmp(line, "  ", 2) == 0) return ends_with(line, at, "bound of column ") || ends_with(line, at, "bound of row ");
    return ends_with(line, at, "[") || ends_with(line, at, "column ") || ends_with(line, at, "row ");
}

/* "x[0]" becomes "x(1)" and "row 0" becomes "row 1". Text in quotes is the user's, and stays. */
char *counted_from_one(const char *message) {
    char *copy = mxMalloc(2 * strlen(message) + 1), *to = copy, *end;
    int quoted = 0;
    for (const char *from = message, *line = message; *from;) {
        int bracket = ends_with(message, from, "[");
        if (*from == '\n') line = from + 1, quoted = 0;
        if (!quoted && isdigit((unsigned char)*from) && is_index(line, from)) {
            double index = (double)strtoull(from, &end, 10) + 1;
            bracket = bracket && *end == ']';
            to += bracket ? sprintf(to - 1, "(%.0f)", index) - 1 : sprintf(to, "%.0f", index);
            from = end + bracket;
        } else {
            if (*from == '"' && !ends_with(message, from, "\\")) quoted = !quoted;
            *to++ = *from++;
        }
    }
    *to = '\0';
    return copy;
}

void raise_error(int32_t code, const char *message) {
    char id[64];
    snprintf(id, sizeof id, "qnipm:%s", qnipm_error_name(code));
    /* These two name files and places in them. */
    int about_file = code == QNIPM_ERROR_IO || code == QNIPM_ERROR_FORMAT;
    mexErrMsgIdAndTxt(id, "%s", about_file ? message : counted_from_one(message));
}

void check(int32_t code) {
    if (code != QNIPM_OK) raise_error(code, qnipm_last_error());
}

const double *numbers(const mxArray *value, const char *name, size_t count, int optional) {
    if (mxIsEmpty(value) && (optional || count == 0)) return NULL;
    if (!mxIsDouble(value) || mxIsComplex(value) || mxIsSparse(value)) INVALID("%s must be full, real and double", name);
    if (mxGetNumberOfElements(value) != count) {
        INVALID("%s has %.0f entries, but %.0f are needed", name, (double)mxGetNumberOfElements(value), (double)count);
    }
    return mxGetPr(value);
}

double number(const mxArray *value, const char *name) { return *numbers(value, name, 1, 0); }

const mxArray *field(const mxArray *record, const char *name) {
    const mxArray *value = mxIsStruct(record) ? mxGetField(record, 0, name) : NULL;
    if (!value) INVALID("the field %s is missing", name);
    return value;
}

const double *vector(const mxArray *record, const char *name, size_t count) {
    return numbers(field(record, name), name, count, 0);
}

char *text(const mxArray *value) {
    if (!value || !mxIsChar(value)) INVALID("expected text");
#ifndef HAVE_OCTAVE
    /* MATLAB's own encoding follows the system's, and Octave's is UTF-8. */
    return mxArrayToUTF8String(value);
#else
    return mxArrayToString(value);
#endif
}

int64_t *indices_of(const mxArray *given) {
    size_t count = mxGetNumberOfElements(given);
    const double *values = numbers(given, "the indices", count, 0);
    int64_t *indices = mxMalloc((count + 1) * sizeof *indices);
    for (size_t k = 0; k < count; k++) indices[k] = (int64_t)values[k] - 1;
    return indices;
}

mxArray *new_text(const char *utf8) {
#ifndef HAVE_OCTAVE
    uint16_t *units = mxMalloc((strlen(utf8) + 1) * sizeof *units);
    size_t count = to_utf16(utf8, units);
    mwSize size[] = {count > 0, (mwSize)count};
    mxArray *value = mxCreateCharArray(2, size);
    for (size_t k = 0; k < count; k++) mxGetChars(value)[k] = (mxChar)units[k];
    mxFree(units);
    return value;
#else
    return mxCreateString(utf8);
#endif
}

mxArray *new_record(void) { return mxCreateStructMatrix(1, 1, 0, NULL); }

void put(mxArray *record, const char *name, mxArray *value) {
    mxSetFieldByNumber(record, 0, mxAddField(record, name), value);
}

double *put_vector(mxArray *record, const char *name, int64_t count) {
    mxArray *value = mxCreateDoubleMatrix((mwSize)count, 1, mxREAL);
    put(record, name, value);
    return mxGetPr(value);
}

void put_codes(mxArray *record, const char *name, const int32_t *codes, int64_t count) {
    double *values = put_vector(record, name, count);
    for (int64_t k = 0; k < count; k++) values[k] = codes[k];
}
