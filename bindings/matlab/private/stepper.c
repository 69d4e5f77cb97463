/* Steppers. A point or right-hand side is a struct with the fields x, y, z, s and w. */
#include "gateway.h"

#include <stdio.h>
#include <string.h>

static mxArray *new_stepper(object *self, const mxArray *in[]) {
    double rows = number(in[0], "num_rows"), memory = number(in[4], "memory");
    if (!(rows >= 0 && rows < 1e15 && memory >= 0 && memory < 1e15)) INVALID("num_rows and memory must be counts");
    self->rows = (size_t)rows, self->cols = mxGetNumberOfElements(in[1]), self->slacks = mxGetNumberOfElements(in[2]);
    check(qnipm_stepper_create((int64_t)self->cols, (int64_t)rows, (int64_t)self->slacks,
                               numbers(in[1], "lower", self->cols, 0), numbers(in[2], "upper", self->slacks, 0),
                               text(in[3]), (int64_t)memory, &self->stepper));
    return NULL;
}

/* A copy of the struct, with pointers to its five arrays. s and w may be missing when they are empty. */
static mxArray *blocks(const object *self, const mxArray *given, double *arrays[5]) {
    const char *keys[] = {"x", "y", "z", "s", "w"};
    size_t counts[] = {self->cols, self->rows, self->cols, self->slacks, self->slacks};
    mxArray *copy = new_record();
    for (int k = 0; k < COUNT(keys); k++) {
        arrays[k] = put_vector(copy, keys[k], (int64_t)counts[k]);
        if (given && counts[k]) memcpy(arrays[k], vector(given, keys[k], counts[k]), counts[k] * sizeof(double));
    }
    return copy;
}

static mxArray *regularize(object *self, const mxArray *in[]) {
    check(qnipm_stepper_set_regularization(self->stepper, 0, 0, numbers(in[0], "primal", self->cols, 0),
                                           numbers(in[1], "dual", self->rows, 0)));
    return NULL;
}

/* point, the three residuals, and the step lengths. */
static mxArray *record(object *self, const mxArray *in[]) {
    double *p[5];
    const double *lengths = numbers(in[4], "step_lengths", 2, 0);
    int32_t advice;
    blocks(self, in[0], p);
    check(qnipm_stepper_record(self->stepper, p[0], p[1], p[2], p[3], p[4], numbers(in[1], "dual_residual", self->cols, 0),
                               numbers(in[2], "primal_residual", self->rows, 0),
                               numbers(in[3], "slack_residual", self->slacks, 0), lengths[0], lengths[1], &advice));
    return mxCreateString(qnipm_advice_name(advice));
}

static mxArray *factorized(object *self, const mxArray *in[]) {
    (void)in;
    check(qnipm_stepper_factorized(self->stepper));
    return NULL;
}

static mxArray *adjust(object *self, const mxArray *in[]) {
    double *v[5];
    mxArray *rhs = blocks(self, in[0], v);
    check(qnipm_stepper_adjust(self->stepper, v[0], v[1], v[2], v[3], v[4]));
    return rhs;
}

/* A right-hand side to apply the inverse to, or [] for a whole step. */
static mxArray *begin(object *self, const mxArray *in[]) {
    double *v[5];
    int whole = mxIsEmpty(in[0]);
    mxArray *work = blocks(self, whole ? NULL : in[0], v);
    check(whole ? qnipm_stepper_begin_step(self->stepper)
                : qnipm_stepper_begin_apply(self->stepper, v[0], v[1], v[2], v[3], v[4]));
    return work;
}

/* Gives {blocks, whether they wait for a backsolve}. */
static mxArray *resume(object *self, const mxArray *in[]) {
    double *v[5];
    int32_t request;
    mxArray *pair = mxCreateCellMatrix(1, 2);
    mxSetCell(pair, 0, blocks(self, in[0], v));
    check(qnipm_stepper_resume(self->stepper, v[0], v[1], v[2], v[3], v[4], &request));
    mxSetCell(pair, 1, mxCreateLogicalScalar(request == QNIPM_REQUEST_BACKSOLVE));
    return pair;
}

static mxArray *step_lengths(object *self, const mxArray *in[]) {
    mxArray *lengths = mxCreateDoubleMatrix(1, 2, mxREAL);
    (void)in;
    check(qnipm_stepper_step_lengths(self->stepper, mxGetPr(lengths), mxGetPr(lengths) + 1));
    return lengths;
}

static mxArray *safe_step_lengths(object *self, const mxArray *in[]) {
    double *d[5];
    mxArray *lengths = mxCreateDoubleMatrix(1, 2, mxREAL);
    blocks(self, in[0], d);
    check(qnipm_stepper_safe_step_lengths(self->stepper, d[0], d[1], d[2], d[3], d[4], mxGetPr(lengths), mxGetPr(lengths) + 1));
    return lengths;
}

/* Printing can throw in Octave, so the lines wait here until the library has returned. */
static void keep_line(void *user, const char *line) {
    object *self = user;
    size_t used = strlen(self->log);
    snprintf(self->log + used, sizeof self->log - used, "%s\n", line);
}

static mxArray *take_log(object *self, const mxArray *in[]) {
    mxArray *lines = new_text(counted_from_one(self->log));
    (void)in;
    self->log[0] = '\0';
    return lines;
}

static mxArray *set_logging(object *self, const mxArray *in[]) {
    check(qnipm_stepper_set_log_callback(self->stepper, number(in[0], "verbose") != 0 ? keep_line : NULL, self));
    return NULL;
}

static mxArray *last_warning(object *self, const mxArray *in[]) {
    (void)in;
    return new_text(qnipm_stepper_warning(self->stepper));
}

static mxArray *counts(object *self, const mxArray *in[]) {
    mxArray *result = new_record();
    (void)in;
    *put_vector(result, "factorizations", 1) = (double)qnipm_stepper_factorizations(self->stepper);
    *put_vector(result, "backsolves", 1) = (double)qnipm_stepper_backsolves(self->stepper);
    return result;
}

const command STEPPER_COMMANDS[] = {
    {"stepper", 5, new_stepper}, {"regularize", 2, regularize}, {"record", 5, record}, {"factorized", 0, factorized},
    {"adjust", 1, adjust}, {"begin", 1, begin}, {"resume", 1, resume}, {"step_lengths", 0, step_lengths},
    {"counts", 0, counts}, {"safe_step_lengths", 1, safe_step_lengths}, {"take_log", 0, take_log},
    {"set_logging", 1, set_logging}, {"last_warning", 0, last_warning}, {NULL, 0, NULL},
};
