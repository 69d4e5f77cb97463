/* Solvers: options, results and bases. */
#include "gateway.h"

static mxArray *new_solver(object *self, const mxArray *in[]) {
    (void)in;
    check(qnipm_solver_create(&self->solver));
    return NULL;
}

static mxArray *set_option(object *self, const mxArray *in[]) {
    const char *name = text(in[0]), *value = text(in[1]);
    check(self->stepper ? qnipm_stepper_set_option(self->stepper, name, value)
                        : qnipm_solver_set_option(self->solver, name, value));
    return NULL;
}

static mxArray *get_option(object *self, const mxArray *in[]) {
    char value[64];
    check(qnipm_solver_option(self->solver, text(in[0]), value, sizeof value, NULL));
    return mxCreateString(value);
}

static void put_certificate(mxArray *result, const qnipm_solver *s) {
    const char *kinds[] = {"none", "farkas", "ray", "crossed_col_bounds", "crossed_row_bounds"};
    int32_t kind = qnipm_solver_certificate_kind(s);
    int64_t index, cols = qnipm_solver_num_cols(s), rows = qnipm_solver_num_rows(s);
    mxArray *proof = new_record();
    put(proof, "kind", mxCreateString(kind < COUNT(kinds) ? kinds[kind] : "unknown"));
    if (kind == QNIPM_CERTIFICATE_FARKAS) {
        check(qnipm_solver_farkas(s, put_vector(proof, "y", rows), put_vector(proof, "z", cols)));
    } else if (kind == QNIPM_CERTIFICATE_RAY) {
        check(qnipm_solver_ray(s, put_vector(proof, "ray", cols)));
    } else if (qnipm_solver_crossed_index(s, &index) == QNIPM_OK) {
        *put_vector(proof, "index", 1) = (double)index + 1;
    }
    put(result, "certificate", proof);
}

void put_explanation(mxArray *result, const qnipm_solver *s) {
    int64_t length;
    check(qnipm_solver_explanation(s, NULL, 0, &length));
    char *buffer = mxMalloc((size_t)length + 1);
    check(qnipm_solver_explanation(s, buffer, length + 1, NULL));
    put(result, "explanation", new_text(counted_from_one(buffer)));
}

static void put_crossover(mxArray *result, const qnipm_solver *s) {
    const char *words[] = {"not_run", "basis", "active_set", "failed", "stopped"};
    int32_t status = qnipm_solver_crossover_status(s);
    int found = status == QNIPM_CROSSOVER_BASIS;
    int64_t cols = found ? qnipm_solver_num_cols(s) : 0, rows = found ? qnipm_solver_num_rows(s) : 0;
    put(result, "crossover", mxCreateString(status < COUNT(words) ? words[status] : "unknown"));
    *put_vector(result, "crossover_seconds", 1) = qnipm_solver_crossover_seconds(s);
    int32_t *statuses = mxMalloc((size_t)(cols + rows + 1) * sizeof *statuses);
    if (found) check(qnipm_solver_basis(s, statuses, statuses + cols));
    put_codes(result, "col_basis", statuses, cols), put_codes(result, "row_basis", statuses + cols, rows);
}

mxArray *result_record(const qnipm_solver *s) {
    const char *keys[] = {"iterations", "newton_steps", "quasi_newton_steps", "factorizations", "backsolves",
                          "inner_iterations", "analyses", "factor_nonzeros", "strategies", "crossover_pivots"};
    int64_t counts[] = {qnipm_solver_iterations(s), qnipm_solver_newton_steps(s), qnipm_solver_quasi_newton_steps(s),
                        qnipm_solver_factorizations(s), qnipm_solver_backsolves(s), qnipm_solver_inner_iterations(s),
                        qnipm_solver_analyses(s), qnipm_solver_factor_nonzeros(s), qnipm_solver_strategies(s),
                        qnipm_solver_crossover_pivots(s)};
    int64_t cols = qnipm_solver_num_cols(s), rows = qnipm_solver_num_rows(s);
    mxArray *r = new_record();
    put(r, "status", mxCreateString(qnipm_status_name(qnipm_solver_status(s))));
    check(qnipm_solver_objective(s, put_vector(r, "objective", 1)));
    check(qnipm_solver_solution(s, put_vector(r, "x", cols), put_vector(r, "y", rows), put_vector(r, "z", cols)));
    check(qnipm_solver_row_activities(s, put_vector(r, "row_activities", rows)));
    check(qnipm_solver_residuals(s, put_vector(r, "primal_residual", 1), put_vector(r, "dual_residual", 1),
                                 put_vector(r, "gap", 1)));
    for (int k = 0; k < COUNT(keys); k++) *put_vector(r, keys[k], 1) = (double)counts[k];
    *put_vector(r, "seconds", 1) = qnipm_solver_seconds(s);
    put_certificate(r, s), put_explanation(r, s);
    *put_vector(r, "worst_row", 1) = (double)qnipm_solver_worst_row(s) + 1;
    *put_vector(r, "worst_col", 1) = (double)qnipm_solver_worst_col(s) + 1;
    put_crossover(r, s);
    return r;
}

static const int32_t *basis_codes(const mxArray *given, const char *name, int64_t count) {
    const double *values = numbers(given, name, (size_t)count, 0);
    int32_t *codes = mxMalloc((size_t)(count + 1) * sizeof *codes);
    for (int64_t k = 0; k < count; k++) codes[k] = (int32_t)values[k];
    return codes;
}

/* A problem's handle, col_basis and row_basis. */
static mxArray *set_basis(object *self, const mxArray *in[]) {
    const qnipm_problem *p = idle_object(in[0])->problem;
    check(qnipm_solver_set_basis(self->solver, p, basis_codes(in[1], "col_basis", qnipm_problem_num_cols(p)),
                                 basis_codes(in[2], "row_basis", qnipm_problem_num_rows(p))));
    return NULL;
}

/* A problem's handle and a path. */
static mxArray *read_basis(object *self, const mxArray *in[]) {
    check(qnipm_solver_read_basis(self->solver, idle_object(in[0])->problem, text(in[1])));
    return NULL;
}

static mxArray *write_basis(object *self, const mxArray *in[]) {
    check(qnipm_solver_write_basis(self->solver, idle_object(in[0])->problem, text(in[1])));
    return NULL;
}

/* The numbers of rows and of columns in the last result. */
static mxArray *solved_shape(object *self, const mxArray *in[]) {
    mxArray *pair = mxCreateDoubleMatrix(1, 2, mxREAL);
    (void)in;
    mxGetPr(pair)[0] = (double)qnipm_solver_num_rows(self->solver);
    mxGetPr(pair)[1] = (double)qnipm_solver_num_cols(self->solver);
    return pair;
}

/* A matrix with a row for each index, whose two columns are the lower and upper ends. */
static mxArray *ranges(const qnipm_solver *s, const mxArray *chosen,
                       int32_t (*get)(const qnipm_solver *, int64_t, const int64_t *, double *, double *)) {
    int64_t count = (int64_t)mxGetNumberOfElements(chosen);
    mxArray *ends = mxCreateDoubleMatrix((mwSize)count, 2, mxREAL);
    check(count ? get(s, count, indices_of(chosen), mxGetPr(ends), mxGetPr(ends) + count) : get(s, 0, NULL, NULL, NULL));
    return ends;
}

static mxArray *cost_ranges(object *self, const mxArray *in[]) { return ranges(self->solver, in[0], qnipm_solver_cost_ranges_of); }
static mxArray *rhs_ranges(object *self, const mxArray *in[]) { return ranges(self->solver, in[0], qnipm_solver_rhs_ranges_of); }

const command SOLVER_COMMANDS[] = {
    {"solver", 0, new_solver}, {"set", 2, set_option}, {"get", 1, get_option}, {"solved_shape", 0, solved_shape},
    {"cost_ranges", 1, cost_ranges}, {"rhs_ranges", 1, rhs_ranges}, {"set_basis", 3, set_basis},
    {"read_basis", 2, read_basis}, {"write_basis", 2, write_basis}, {NULL, 0, NULL},
};
