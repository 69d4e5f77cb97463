/* Crossover: the basis, its ranges and its file, in the working folder. */
#include "support.h"

/* The optimum is 3 of wheat, at its bound, and 1 of rye. */
static const char MODEL[] = "min 2 wheat + 3 rye\nst\n demand: wheat + rye >= 4\n"
                            "bounds\n wheat <= 3\nend\n";

static void without_a_basis(qnipm_solver *solver, const qnipm_problem *problem, const char *reason) {
    int32_t untouched[] = {-1, -1};
    FAILS(qnipm_solver_basis(solver, untouched, NULL), OUT_OF_ORDER, reason);
    FAILS(qnipm_solver_cost_ranges(solver, NULL, NULL), OUT_OF_ORDER, reason);
    FAILS(qnipm_solver_rhs_ranges(solver, NULL, NULL), OUT_OF_ORDER, reason);
    FAILS(qnipm_solver_write_basis(solver, problem, "none.bas"), OUT_OF_ORDER, reason);
    CHECK(untouched[0] == -1 && untouched[1] == -1);
}

static void from_a_basis(const qnipm_problem *problem) {
    qnipm_solver *solver = solver_with("crossover=off");
    const int32_t cols[] = {QNIPM_BASIS_LOWER, QNIPM_BASIS_LOWER}, rows[] = {QNIPM_BASIS_BASIC}, bad[] = {4};
    OK(qnipm_solver_read_basis(solver, problem, "crops.bas"));
    CHECK(optimum(solver, problem) == 9);
    CHECK(qnipm_solver_iterations(solver) == 0 && qnipm_solver_crossover_pivots(solver) == 0);
    OK(qnipm_solver_set_basis(solver, problem, cols, rows));
    INVALID(qnipm_solver_set_basis(solver, problem, cols, bad), "row_status[0] is 4");
    INVALID(qnipm_solver_set_basis(solver, problem, NULL, rows), "col_status is NULL");
    FAILS(qnipm_solver_read_basis(solver, problem, "absent.bas"), IO, "absent.bas");
    FAILS(qnipm_solver_read_basis(solver, problem, "crops.lp"), FORMAT, "crops.lp: line 1");
    CHECK(optimum(solver, problem) == 9);
    CHECK(qnipm_solver_iterations(solver) == 0 && qnipm_solver_crossover_pivots(solver) > 0);
    CHECK(qnipm_solver_crossover_status(solver) == QNIPM_CROSSOVER_BASIS);
    qnipm_solver_free(solver);
}

int main(void) {
    qnipm_problem *problem = NULL, *quadratic = tiny_problem();
    qnipm_solver *solver = solver_with("crossover=on");
    int32_t cols[2], rows[1];
    double lower[2], upper[2];
    const int64_t first[] = {0}, second[] = {1};
    char text[99] = "";
    FILE *file = fopen("crops.lp", "w");
    CHECK(file && fputs(MODEL, file) >= 0 && fclose(file) == 0);
    OK(qnipm_problem_read("crops.lp", &problem));
    CHECK(qnipm_solver_crossover_status(solver) == QNIPM_CROSSOVER_NOT_RUN);
    without_a_basis(solver, problem, "did not run");

    CHECK(optimum(solver, problem) == 9);
    CHECK(qnipm_solver_crossover_status(solver) == QNIPM_CROSSOVER_BASIS);
    CHECK(qnipm_solver_crossover_pivots(solver) >= 0);
    CHECK(qnipm_solver_crossover_seconds(solver) <= qnipm_solver_seconds(solver));
    OK(qnipm_solver_basis(solver, cols, NULL));
    OK(qnipm_solver_basis(solver, NULL, rows));
    CHECK(cols[0] == QNIPM_BASIS_UPPER && cols[1] == QNIPM_BASIS_BASIC && rows[0] == QNIPM_BASIS_LOWER);
    OK(qnipm_solver_cost_ranges(solver, lower, upper));
    CHECK(lower[0] == -INFINITY && upper[0] == 3 && lower[1] == 2 && upper[1] == INFINITY);
    OK(qnipm_solver_rhs_ranges(solver, lower, upper));
    CHECK(lower[0] == 3 && upper[0] == INFINITY);
    OK(qnipm_solver_write_basis(solver, problem, "crops.bas"));
    file = fopen("crops.bas", "r");
    CHECK(file && fread(text, 1, sizeof text - 1, file) > 0 && fclose(file) == 0);
    CHECK(strstr(text, " UL wheat     _dummy_\n XL rye       demand\nENDATA\n"));

    OK(qnipm_solver_cost_ranges_of(solver, 1, second, lower, upper));
    CHECK(lower[0] == 2 && upper[0] == INFINITY);
    OK(qnipm_solver_rhs_ranges_of(solver, 1, first, lower, NULL));
    CHECK(lower[0] == 3);
    INVALID(qnipm_solver_rhs_ranges_of(solver, 1, second, lower, upper), "rows[0] is 1");
    INVALID(qnipm_solver_cost_ranges_of(solver, 1, NULL, lower, upper), "cols is NULL");
    from_a_basis(problem);

    INVALID(qnipm_solver_basis(NULL, cols, rows), "solver is NULL");
    INVALID(qnipm_solver_cost_ranges(NULL, lower, upper), "solver is NULL");
    INVALID(qnipm_solver_write_basis(solver, NULL, "crops.bas"), "problem is NULL");
    INVALID(qnipm_solver_write_basis(solver, problem, NULL), "path is NULL");
    FAILS(qnipm_solver_write_basis(solver, problem, "absent/crops.bas"), IO, "absent/crops.bas");
    CHECK(qnipm_solver_crossover_status(NULL) == -1 && qnipm_solver_crossover_pivots(NULL) == -1);
    CHECK(isnan(qnipm_solver_crossover_seconds(NULL)));

    NEAR(optimum(solver, quadratic), 2.875);
    CHECK(qnipm_solver_crossover_status(solver) == QNIPM_CROSSOVER_ACTIVE_SET);
    without_a_basis(solver, quadratic, "quadratic");

    qnipm_solver_free(solver);
    qnipm_problem_free(problem), qnipm_problem_free(quadratic);
    return finish();
}
