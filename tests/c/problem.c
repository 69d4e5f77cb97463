/* Building a problem and reading it back, with every way to get that wrong. */
#include "support.h"

enum { COLUMNS = QNIPM_LAYOUT_COLUMNS, ROWS = QNIPM_LAYOUT_ROWS, TRIPLETS = QNIPM_LAYOUT_TRIPLETS };

static void creation(void) {
    qnipm_problem *problem = NULL;
    INVALID(qnipm_problem_create(-1, 0, &problem), "num_cols is -1");
    INVALID(qnipm_problem_create(0, INT64_MIN, &problem), "num_rows is -9223372036854775808");
    INVALID(qnipm_problem_create(1, 1, NULL), "out is NULL");
    FAILS(qnipm_problem_create(INT64_MAX, 1, &problem), TOO_LARGE, "num_cols");
    CHECK(problem == NULL);
    qnipm_problem_free(NULL);

    OK(qnipm_problem_create(0, 0, &problem));
    OK(qnipm_problem_set_objective(problem, NULL, 2));
    OK(qnipm_problem_set_col_bounds(problem, NULL, NULL));
    OK(qnipm_problem_set_matrix(problem, TRIPLETS, 0, 0, NULL, NULL, NULL));
    INVALID(qnipm_problem_set_matrix(problem, COLUMNS, 0, 0, NULL, NULL, NULL), "outer is NULL");
    qnipm_problem_free(problem);
}

static void null_problem(void) {
    double v[2] = {0, 0};
    int32_t i[3] = {0, 0, 0};
    int64_t l[3] = {0, 0, 0};
    int32_t codes[] = {
        qnipm_problem_set_objective(NULL, v, 0), qnipm_problem_set_sense(NULL, 0),
        qnipm_problem_set_col_bounds(NULL, v, v), qnipm_problem_set_row_bounds(NULL, v, v),
        qnipm_problem_set_matrix(NULL, 0, 0, 0, i, i, v), qnipm_problem_set_matrix_i64(NULL, 0, 0, 0, l, l, v),
        qnipm_problem_set_hessian(NULL, 0, 0, 0, 0, i, i, v), qnipm_problem_set_hessian_i64(NULL, 0, 0, 0, 0, l, l, v),
        qnipm_problem_objective(NULL, v, v), qnipm_problem_col_bounds(NULL, v, v), qnipm_problem_row_bounds(NULL, v, v),
        qnipm_problem_matrix(NULL, 0, 0, i, i, v), qnipm_problem_matrix_i64(NULL, 0, 0, l, l, v),
        qnipm_problem_hessian(NULL, 0, 0, 0, i, i, v), qnipm_problem_hessian_i64(NULL, 0, 0, 0, l, l, v),
        qnipm_problem_col_name(NULL, 0, NULL, 0, l), qnipm_problem_row_name(NULL, 0, NULL, 0, l),
    };
    for (int k = 0; k < COUNT(codes); k++) INVALID(codes[k], "problem is NULL");
    CHECK(qnipm_problem_num_cols(NULL) == -1 && qnipm_problem_num_rows(NULL) == -1);
    CHECK(qnipm_problem_sense(NULL) == -1);
    CHECK(qnipm_problem_matrix_nnz(NULL) == -1 && qnipm_problem_hessian_nnz(NULL, 0) == -1);
}

static void vectors(qnipm_problem *problem) {
    double c[] = {1, 2, 3}, low[] = {-QNIPM_INFINITY, 1, -INFINITY}, up[] = {1e30, 2, 5}, bad[] = {0, NAN, 0};
    double first[3], second[3], offset;
    CHECK(qnipm_problem_num_cols(problem) == 3 && qnipm_problem_num_rows(problem) == 2);
    OK(qnipm_problem_col_bounds(problem, first, second));
    CHECK(first[2] == 0 && second[2] == INFINITY);
    OK(qnipm_problem_row_bounds(problem, first, second));
    CHECK(first[1] == -INFINITY && second[1] == INFINITY);

    OK(qnipm_problem_set_objective(problem, c, 4));
    INVALID(qnipm_problem_set_objective(problem, NULL, 0), "c is NULL");
    INVALID(qnipm_problem_set_objective(problem, bad, 0), "c[1] is NaN");
    INVALID(qnipm_problem_set_objective(problem, up, INFINITY), "offset is inf");
    INVALID(qnipm_problem_set_objective(problem, (double *)((uintptr_t)c + 1), 0), "c is not aligned");
    OK(qnipm_problem_objective(problem, first, NULL));
    OK(qnipm_problem_objective(problem, NULL, &offset));
    SAME(first, c);
    CHECK(offset == 4);

    OK(qnipm_problem_set_col_bounds(problem, low, up));
    OK(qnipm_problem_set_row_bounds(problem, low, up));
    INVALID(qnipm_problem_set_col_bounds(problem, c, NULL), "upper is NULL");
    INVALID(qnipm_problem_set_row_bounds(problem, NULL, c), "lower is NULL");
    INVALID(qnipm_problem_set_col_bounds(problem, c, bad), "upper[1] is NaN");
    INVALID(qnipm_problem_set_row_bounds(problem, up, up), "lower[0] is 1e30");
    OK(qnipm_problem_col_bounds(problem, first, second));
    CHECK(first[0] == -INFINITY && first[1] == 1 && second[0] == INFINITY && second[2] == 5);
    OK(qnipm_problem_row_bounds(problem, NULL, second));
    CHECK(second[1] == 2);

    CHECK(qnipm_problem_sense(problem) == QNIPM_SENSE_MINIMIZE);
    OK(qnipm_problem_set_sense(problem, QNIPM_SENSE_MAXIMIZE));
    INVALID(qnipm_problem_set_sense(problem, -1), "sense is -1");
    CHECK(qnipm_problem_sense(problem) == QNIPM_SENSE_MAXIMIZE);

    char name[] = "old";
    OK(qnipm_problem_col_name(problem, 2, name, sizeof name, NULL));
    CHECK(name[0] == '\0');
    INVALID(qnipm_problem_col_name(problem, 3, name, sizeof name, NULL), "col is 3, out of range for 3 columns");
    INVALID(qnipm_problem_row_name(problem, -1, name, sizeof name, NULL), "row is -1");
}

/* [1 0 2; 3 4 0] in each layout, as the getters order it. */
static const struct {
    int outer_len;
    int32_t outer[4], inner[4];
    double values[4];
} forms[] = {
    [COLUMNS] = {4, {0, 2, 3, 4}, {0, 1, 1, 0}, {1, 3, 4, 2}},
    [ROWS] = {3, {0, 2, 4}, {0, 2, 0, 1}, {1, 2, 3, 4}},
    [TRIPLETS] = {4, {0, 1, 1, 0}, {0, 0, 1, 2}, {1, 3, 4, 2}},
};

static void check_matrix(const qnipm_problem *problem) {
    CHECK(qnipm_problem_matrix_nnz(problem) == 4);
    for (int layout = 0; layout < COUNT(forms); layout++)
        for (int base = 0; base <= 1; base++) {
            int32_t outer[4], inner[4];
            int64_t wide_outer[4], wide_inner[4];
            double values[4];
            OK(qnipm_problem_matrix(problem, layout, base, outer, inner, NULL));
            OK(qnipm_problem_matrix_i64(problem, layout, base, wide_outer, wide_inner, values));
            for (int k = 0; k < forms[layout].outer_len; k++)
                CHECK(outer[k] == forms[layout].outer[k] + base && wide_outer[k] == outer[k]);
            for (int k = 0; k < 4; k++)
                CHECK(inner[k] == forms[layout].inner[k] + base && wide_inner[k] == inner[k]);
            SAME(values, forms[layout].values);
        }
}

static void matrices(qnipm_problem *problem) {
    for (int layout = 0; layout < COUNT(forms); layout++) {
        int64_t outer[4], inner[4];
        for (int k = 0; k < 4; k++) outer[k] = forms[layout].outer[k] + 1, inner[k] = forms[layout].inner[k] + 1;
        OK(qnipm_problem_set_matrix(problem, layout, 0, 4, forms[layout].outer, forms[layout].inner, forms[layout].values));
        check_matrix(problem);
        OK(qnipm_problem_set_matrix(problem, TRIPLETS, 0, 0, NULL, NULL, NULL));
        CHECK(qnipm_problem_matrix_nnz(problem) == 0);
        OK(qnipm_problem_set_matrix_i64(problem, layout, 1, 4, outer, inner, forms[layout].values));
        check_matrix(problem);
    }
    int32_t rows[] = {1, 0, 1, 0, 1}, cols[] = {1, 2, 0, 0, 1};
    double shuffled_with_a_repeat[] = {1.5, 2, 3, 1, 2.5};
    OK(qnipm_problem_set_matrix(problem, TRIPLETS, 0, 5, rows, cols, shuffled_with_a_repeat));
    check_matrix(problem);
}

static void bad_matrices(qnipm_problem *problem) {
    int32_t starts[] = {0, 1, 2, 2}, falling[] = {0, 2, 1, 2}, rows[] = {0, 1}, far[] = {0, 2}, negative[] = {-1, 0};
    int64_t zeros[] = {0, 0}, wrapping[] = {0, INT64_C(1) << 32};
    double v[] = {1, 1}, nan[] = {1, NAN};
    INVALID(qnipm_problem_set_matrix(problem, 5, 0, 2, starts, rows, v), "layout is 5");
    INVALID(qnipm_problem_set_matrix(problem, COLUMNS, 2, 2, starts, rows, v), "index_base is 2");
    INVALID(qnipm_problem_set_matrix(problem, COLUMNS, 0, -2, starts, rows, v), "nnz is -2");
    FAILS(qnipm_problem_set_matrix(problem, COLUMNS, 0, INT64_MAX, starts, rows, v), TOO_LARGE, "nnz");
    INVALID(qnipm_problem_set_matrix(problem, COLUMNS, 0, 2, NULL, rows, v), "outer is NULL");
    INVALID(qnipm_problem_set_matrix(problem, COLUMNS, 0, 2, starts, NULL, v), "inner is NULL");
    INVALID(qnipm_problem_set_matrix(problem, COLUMNS, 0, 2, starts, rows, NULL), "values is NULL");
    INVALID(qnipm_problem_set_matrix(problem, COLUMNS, 1, 2, starts, rows, v), "outer[1] is 0");
    INVALID(qnipm_problem_set_matrix(problem, COLUMNS, 0, 2, falling, rows, v), "outer[2] is 1");
    INVALID(qnipm_problem_set_matrix(problem, COLUMNS, 0, 1, starts, rows, v), "outer[3] is 2");
    INVALID(qnipm_problem_set_matrix(problem, COLUMNS, 0, 2, starts, far, v), "inner[1] is 2");
    INVALID(qnipm_problem_set_matrix(problem, TRIPLETS, 0, 2, negative, rows, v), "outer[0] is -1");
    INVALID(qnipm_problem_set_matrix(problem, COLUMNS, 0, 2, starts, rows, nan), "values[1] is NaN");
    INVALID(qnipm_problem_set_matrix_i64(problem, TRIPLETS, 0, 2, zeros, wrapping, v), "inner[1] is 4294967296");
    INVALID(qnipm_problem_matrix(problem, -1, 0, NULL, NULL, NULL), "layout is -1");
    check_matrix(problem);
}

static void dense_matrices(qnipm_problem *problem) {
    enum { BY_COLUMNS = QNIPM_LAYOUT_DENSE_COLUMNS, BY_ROWS = QNIPM_LAYOUT_DENSE_ROWS };
    double by_columns[] = {1, 3, 0, 4, 2, 0}, by_rows[] = {1, 0, 2, 3, 4, 0}, bad[] = {1, 0, 2, NAN, 4, 0}, read[6];
    OK(qnipm_problem_set_matrix(problem, BY_COLUMNS, 0, 6, NULL, NULL, by_columns));
    check_matrix(problem);
    OK(qnipm_problem_matrix(problem, BY_ROWS, 0, NULL, NULL, read));
    SAME(read, by_rows);
    OK(qnipm_problem_set_matrix_i64(problem, BY_ROWS, 1, 6, NULL, NULL, by_rows));
    OK(qnipm_problem_matrix_i64(problem, BY_COLUMNS, 1, NULL, NULL, read));
    SAME(read, by_columns);
    INVALID(qnipm_problem_set_matrix(problem, BY_ROWS, 0, 4, NULL, NULL, by_rows), "a dense 2 by 3 matrix has 6");
    INVALID(qnipm_problem_set_matrix(problem, BY_ROWS, 0, 6, NULL, NULL, bad), "values[3] is NaN");
    INVALID(qnipm_problem_set_matrix(problem, BY_ROWS, 0, 6, NULL, NULL, NULL), "values is NULL");
    INVALID(qnipm_problem_set_matrix(problem, BY_ROWS, 2, 6, NULL, NULL, by_rows), "index_base is 2");
    INVALID(qnipm_problem_change_matrix_values(problem, BY_ROWS, 6, by_rows), "no pattern to keep");
    check_matrix(problem);

    double lower[] = {5, NAN, NAN, 0, 6, NAN, 7, 0, 8}, skew[] = {5, 0, 7, 0, 6, 0, 9, 0, 8}, square[9];
    OK(qnipm_problem_set_hessian(problem, QNIPM_PART_LOWER, BY_ROWS, 0, 9, NULL, NULL, lower));
    INVALID(qnipm_problem_set_hessian(problem, QNIPM_PART_LOWER, BY_COLUMNS, 0, 9, NULL, NULL, lower), "values[1] is NaN");
    INVALID(qnipm_problem_set_hessian(problem, QNIPM_PART_FULL, BY_ROWS, 0, 9, NULL, NULL, skew), "not symmetric");
    CHECK(qnipm_problem_hessian_nnz(problem, QNIPM_PART_FULL) == 5);
    OK(qnipm_problem_hessian(problem, QNIPM_PART_UPPER, BY_ROWS, 0, NULL, NULL, square));
    SAME(square, ((double[]){5, 0, 7, 0, 6, 0, 0, 0, 8}));

    double low[] = {0}, up[] = {1}, row[] = {0, 9, 0};
    int64_t added[] = {2};
    OK(qnipm_problem_add_rows(problem, 1, low, up, BY_ROWS, 0, 3, NULL, NULL, row));
    CHECK(qnipm_problem_matrix_nnz(problem) == 5);
    OK(qnipm_problem_delete_rows(problem, 1, added));
    check_matrix(problem);
}

static void hessians(qnipm_problem *problem) {
    int32_t rows[] = {0, 2}, cols[] = {0, 0}, outer[3], inner[3];
    int64_t wide_rows[] = {1, 1}, wide_cols[] = {1, 3}, starts[4];
    double given[] = {5, 7}, values[3];
    OK(qnipm_problem_set_hessian(problem, QNIPM_PART_LOWER, TRIPLETS, 0, 2, rows, cols, given));
    INVALID(qnipm_problem_set_hessian(problem, QNIPM_PART_UPPER, TRIPLETS, 0, 2, rows, cols, given), "(2, 0) below");
    INVALID(qnipm_problem_set_hessian(problem, QNIPM_PART_FULL, TRIPLETS, 0, 2, rows, cols, given), "not symmetric");
    INVALID(qnipm_problem_set_hessian(problem, 3, TRIPLETS, 0, 2, rows, cols, given), "part is 3");
    CHECK(qnipm_problem_hessian_nnz(problem, 4) == -1);
    SAID("part is 4");
    CHECK(qnipm_problem_hessian_nnz(problem, QNIPM_PART_FULL) == 3);
    CHECK(qnipm_problem_hessian_nnz(problem, QNIPM_PART_UPPER) == 2);
    OK(qnipm_problem_hessian(problem, QNIPM_PART_FULL, TRIPLETS, 0, outer, inner, values));
    SAME(outer, ((int32_t[]){0, 2, 0}));
    SAME(inner, ((int32_t[]){0, 0, 2}));
    SAME(values, ((double[]){5, 7, 7}));

    given[1] = 8;
    OK(qnipm_problem_set_hessian_i64(problem, QNIPM_PART_UPPER, TRIPLETS, 1, 2, wide_rows, wide_cols, given));
    OK(qnipm_problem_hessian_i64(problem, QNIPM_PART_LOWER, COLUMNS, 1, starts, wide_rows, values));
    SAME(starts, ((int64_t[]){1, 3, 3, 3}));
    CHECK(wide_rows[1] == 3 && values[1] == 8);
}

int main(void) {
    CHECK(strcmp(qnipm_last_error(), "") == 0);
    creation();
    null_problem();
    qnipm_problem *problem = NULL;
    OK(qnipm_problem_create(3, 2, &problem));
    vectors(problem);
    matrices(problem);
    bad_matrices(problem);
    dense_matrices(problem);
    hessians(problem);
    qnipm_problem_free(problem);
    return finish();
}
