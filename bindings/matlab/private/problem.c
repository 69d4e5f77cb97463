/* Problems: from and to a model struct, files, and changes. The .m files have checked the values. */
#include "gateway.h"

/* A full or sparse matrix in the form that the library takes. Indices count from 1, so that its messages do. */
typedef struct {
    int32_t layout;
    int64_t nnz, *starts, *indices;
    const double *values;
} laid_out;

#define ENTRIES(matrix) (matrix).layout, 1, (matrix).nnz, (matrix).starts, (matrix).indices, (matrix).values

static int64_t *from_one(const mwIndex *indices, size_t count) {
    int64_t *wide = mxMalloc((count + 1) * sizeof *wide);
    for (size_t k = 0; k < count; k++) wide[k] = (int64_t)indices[k] + 1;
    return wide;
}

static laid_out entries(const mxArray *matrix, const char *name, size_t rows, size_t cols) {
    if (!mxIsDouble(matrix) || mxIsComplex(matrix)) INVALID("%s must be a real matrix", name);
    if (mxGetM(matrix) != rows || mxGetN(matrix) != cols) INVALID("%s must be %.0f by %.0f", name, (double)rows, (double)cols);
    if (!mxIsSparse(matrix)) return (laid_out){QNIPM_LAYOUT_DENSE_COLUMNS, (int64_t)(rows * cols), NULL, NULL, mxGetPr(matrix)};
    size_t nnz = (size_t)mxGetJc(matrix)[cols];
    return (laid_out){QNIPM_LAYOUT_COLUMNS, (int64_t)nnz, from_one(mxGetJc(matrix), cols + 1), from_one(mxGetIr(matrix), nnz),
                      mxGetPr(matrix)};
}

static size_t num_cols(const object *self) { return (size_t)qnipm_problem_num_cols(self->problem); }
static size_t num_rows(const object *self) { return (size_t)qnipm_problem_num_rows(self->problem); }

static void set_names(qnipm_problem *p, const mxArray *cells, size_t count,
                      int32_t (*set)(qnipm_problem *, const char *const *)) {
    if (mxIsEmpty(cells)) return;
    if (!mxIsCell(cells) || mxGetNumberOfElements(cells) != count) INVALID("%.0f names are needed", (double)count);
    const char **names = mxMalloc(count * sizeof *names);
    for (size_t k = 0; k < count; k++) names[k] = text(mxGetCell(cells, (mwIndex)k));
    check(set(p, names));
}

static mxArray *build(object *self, const mxArray *in[]) {
    const mxArray *model = in[0];
    size_t cols = mxGetNumberOfElements(field(model, "c")), rows = mxGetM(field(model, "A"));
    check(qnipm_problem_create((int64_t)cols, (int64_t)rows, &self->problem));
    qnipm_problem *p = self->problem;
    check(qnipm_problem_set_objective(p, vector(model, "c", cols), *vector(model, "offset", 1)));
    check(qnipm_problem_set_sense(p, *vector(model, "maximize", 1) != 0 ? QNIPM_SENSE_MAXIMIZE : QNIPM_SENSE_MINIMIZE));
    check(qnipm_problem_set_col_bounds(p, vector(model, "col_lower", cols), vector(model, "col_upper", cols)));
    check(qnipm_problem_set_row_bounds(p, vector(model, "row_lower", rows), vector(model, "row_upper", rows)));
    laid_out a = entries(field(model, "A"), "A", rows, cols), q = entries(field(model, "Q"), "Q", cols, cols);
    check(qnipm_problem_set_matrix_i64(p, ENTRIES(a)));
    check(qnipm_problem_set_hessian_i64(p, QNIPM_PART_FULL, ENTRIES(q)));
    set_names(p, field(model, "col_names"), cols, qnipm_problem_set_col_names);
    set_names(p, field(model, "row_names"), rows, qnipm_problem_set_row_names);
    const double *integer = vector(model, "integer", cols);
    int32_t *marks = mxMalloc((cols + 1) * sizeof *marks);
    for (size_t j = 0; j < cols; j++) marks[j] = integer[j] != 0;
    check(qnipm_problem_set_integrality(p, marks));
    return NULL;
}

static mxArray *sparse_copy(const qnipm_problem *p, int hessian) {
    int64_t cols = qnipm_problem_num_cols(p), rows = hessian ? cols : qnipm_problem_num_rows(p);
    int64_t nnz = hessian ? qnipm_problem_hessian_nnz(p, QNIPM_PART_FULL) : qnipm_problem_matrix_nnz(p);
    mxArray *matrix = mxCreateSparse((mwSize)rows, (mwSize)cols, (mwSize)nnz + 1, mxREAL);
    int64_t *starts = mxMalloc((size_t)(cols + 1 + nnz) * sizeof *starts), *indices = starts + cols + 1;
    double *values = mxGetPr(matrix);
    check(hessian ? qnipm_problem_hessian_i64(p, QNIPM_PART_FULL, QNIPM_LAYOUT_COLUMNS, 0, starts, indices, values)
                  : qnipm_problem_matrix_i64(p, QNIPM_LAYOUT_COLUMNS, 0, starts, indices, values));
    /* The library may store zeros, which a sparse matrix here must not. */
    mwIndex kept = 0, *kept_starts = mxGetJc(matrix), *kept_indices = mxGetIr(matrix);
    for (int64_t j = 0; j < cols; j++) {
        for (int64_t k = starts[j]; k < starts[j + 1]; k++) {
            if (values[k] != 0) kept_indices[kept] = (mwIndex)indices[k], values[kept++] = values[k];
        }
        kept_starts[j + 1] = kept;
    }
    return matrix;
}

/* A cell for each of the problem's count texts, or no cells if they are empty. */
static mxArray *texts(const qnipm_problem *p, int64_t count,
                      int32_t (*get)(const qnipm_problem *, int64_t, char *, int64_t, int64_t *)) {
    int64_t length = 0;
    if (count > 0) check(get(p, 0, NULL, 0, &length));
    if (length == 0) count = 0;
    mxArray *cells = mxCreateCellMatrix((mwSize)count, 1);
    for (int64_t k = 0; k < count; k++) {
        check(get(p, k, NULL, 0, &length));
        char *buffer = mxMalloc((size_t)length + 1);
        check(get(p, k, buffer, length + 1, NULL));
        mxSetCell(cells, (mwIndex)k, new_text(buffer));
        mxFree(buffer);
    }
    return cells;
}

static mxArray *integer_marks(const qnipm_problem *p, int64_t cols) {
    mxArray *integer = mxCreateLogicalMatrix((mwSize)cols, 1);
    int32_t *marks = mxMalloc((size_t)(cols + 1) * sizeof *marks);
    mxLogical *values = mxGetLogicals(integer);
    check(qnipm_problem_integrality(p, marks));
    for (int64_t j = 0; j < cols; j++) values[j] = marks[j] != 0;
    return integer;
}

mxArray *model_record(const qnipm_problem *p) {
    int64_t cols = qnipm_problem_num_cols(p), rows = qnipm_problem_num_rows(p);
    mxArray *model = new_record();
    check(qnipm_problem_objective(p, put_vector(model, "c", cols), put_vector(model, "offset", 1)));
    check(qnipm_problem_col_bounds(p, put_vector(model, "col_lower", cols), put_vector(model, "col_upper", cols)));
    check(qnipm_problem_row_bounds(p, put_vector(model, "row_lower", rows), put_vector(model, "row_upper", rows)));
    put(model, "A", sparse_copy(p, 0)), put(model, "Q", sparse_copy(p, 1));
    put(model, "maximize", mxCreateLogicalScalar(qnipm_problem_sense(p) == QNIPM_SENSE_MAXIMIZE));
    put(model, "integer", integer_marks(p, cols));
    put(model, "col_names", texts(p, cols, qnipm_problem_col_name));
    put(model, "row_names", texts(p, rows, qnipm_problem_row_name));
    return model;
}

static mxArray *model_of(object *self, const mxArray *in[]) {
    (void)in;
    return model_record(self->problem);
}

static mxArray *shape(object *self, const mxArray *in[]) {
    mxArray *pair = mxCreateDoubleMatrix(1, 2, mxREAL);
    (void)in;
    mxGetPr(pair)[0] = (double)num_rows(self), mxGetPr(pair)[1] = (double)num_cols(self);
    return pair;
}

/* Gives the reader's warnings. */
static mxArray *read_file(object *self, const mxArray *in[]) {
    check(qnipm_problem_read(text(in[0]), &self->problem));
    return texts(self->problem, qnipm_problem_num_warnings(self->problem), qnipm_problem_warning);
}

static mxArray *write_lp(object *self, const mxArray *in[]) {
    check(qnipm_problem_write_lp(self->problem, text(in[0])));
    return NULL;
}

static mxArray *write_mps(object *self, const mxArray *in[]) {
    check(qnipm_problem_write_mps(self->problem, text(in[0])));
    return NULL;
}

/* ---- Changes. Indices arrive counted from 1. */

static mxArray *change_costs(object *self, const mxArray *in[]) {
    size_t count = mxGetNumberOfElements(in[0]);
    const int64_t *cols = indices_of(in[0]);
    const double *costs = numbers(in[1], "cost", count, 0);
    for (size_t k = 0; k < count; k++) check(qnipm_problem_change_cost(self->problem, cols[k], costs[k]));
    return NULL;
}

static mxArray *change_bounds(object *self, const mxArray *in[], int32_t (*change)(qnipm_problem *, int64_t, double, double)) {
    size_t count = mxGetNumberOfElements(in[0]);
    const int64_t *indices = indices_of(in[0]);
    const double *lower = numbers(in[1], "lower", count, 0), *upper = numbers(in[2], "upper", count, 0);
    for (size_t k = 0; k < count; k++) check(change(self->problem, indices[k], lower[k], upper[k]));
    return NULL;
}

static mxArray *change_col_bounds(object *self, const mxArray *in[]) {
    return change_bounds(self, in, qnipm_problem_change_col_bounds);
}

static mxArray *change_row_bounds(object *self, const mxArray *in[]) {
    return change_bounds(self, in, qnipm_problem_change_row_bounds);
}

static mxArray *set_matrix(object *self, const mxArray *in[]) {
    laid_out a = entries(in[0], "A", num_rows(self), num_cols(self));
    check(qnipm_problem_set_matrix_i64(self->problem, ENTRIES(a)));
    return NULL;
}

static mxArray *set_hessian(object *self, const mxArray *in[]) {
    laid_out q = entries(in[0], "Q", num_cols(self), num_cols(self));
    check(qnipm_problem_set_hessian_i64(self->problem, QNIPM_PART_FULL, ENTRIES(q)));
    return NULL;
}

static mxArray *change_matrix_values(object *self, const mxArray *in[]) {
    size_t nnz = mxGetNumberOfElements(in[0]);
    const double *values = numbers(in[0], "values", nnz, 0);
    check(qnipm_problem_change_matrix_values(self->problem, QNIPM_LAYOUT_COLUMNS, (int64_t)nnz, values));
    return NULL;
}

static mxArray *change_hessian_values(object *self, const mxArray *in[]) {
    size_t nnz = mxGetNumberOfElements(in[0]);
    const double *values = numbers(in[0], "values", nnz, 0);
    check(qnipm_problem_change_hessian_values(self->problem, QNIPM_PART_FULL, QNIPM_LAYOUT_COLUMNS, (int64_t)nnz, values));
    return NULL;
}

/* A, lower and upper. */
static mxArray *add_rows(object *self, const mxArray *in[]) {
    size_t count = mxGetM(in[0]);
    laid_out a = entries(in[0], "A", count, num_cols(self));
    check(qnipm_problem_add_rows_i64(self->problem, (int64_t)count, numbers(in[1], "lower", count, 0),
                                     numbers(in[2], "upper", count, 0), ENTRIES(a)));
    return NULL;
}

/* c, A, lower and upper. */
static mxArray *add_cols(object *self, const mxArray *in[]) {
    size_t count = mxGetNumberOfElements(in[0]);
    laid_out a = entries(in[1], "A", num_rows(self), count);
    check(qnipm_problem_add_cols_i64(self->problem, (int64_t)count, numbers(in[0], "c", count, 0),
                                     numbers(in[2], "lower", count, 0), numbers(in[3], "upper", count, 0), ENTRIES(a)));
    return NULL;
}

static mxArray *delete_rows(object *self, const mxArray *in[]) {
    check(qnipm_problem_delete_rows(self->problem, (int64_t)mxGetNumberOfElements(in[0]), indices_of(in[0])));
    return NULL;
}

static mxArray *delete_cols(object *self, const mxArray *in[]) {
    check(qnipm_problem_delete_cols(self->problem, (int64_t)mxGetNumberOfElements(in[0]), indices_of(in[0])));
    return NULL;
}

const command PROBLEM_COMMANDS[] = {
    {"problem", 1, build}, {"model", 0, model_of}, {"shape", 0, shape}, {"read", 1, read_file},
    {"write_mps", 1, write_mps}, {"change_costs", 2, change_costs}, {"change_col_bounds", 3, change_col_bounds},
    {"change_row_bounds", 3, change_row_bounds}, {"set_matrix", 1, set_matrix}, {"set_hessian", 1, set_hessian},
    {"change_matrix_values", 1, change_matrix_values}, {"change_hessian_values", 1, change_hessian_values},
    {"add_rows", 3, add_rows}, {"add_cols", 4, add_cols}, {"delete_rows", 1, delete_rows},
    {"delete_cols", 1, delete_cols}, {"write_lp", 1, write_lp}, {NULL, 0, NULL},
};
