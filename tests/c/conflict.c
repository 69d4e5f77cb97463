/* Conflicts, sparse rays and the least violation, in the working folder. */
#include "support.h"

/* At most 3 can be had of the 5 that are needed. */
static const char SHORTAGE[] = "min x\nst\n spare: x - y <= 9\n need: x + y >= 5\nbounds\n x <= 1\n y <= 2\nend\n";
/* Either column can grow alone, and y gains more. */
static const char ENDLESS[] = "max x + 3 y\nst\n least: x + y >= 1\nend\n";

static qnipm_problem *from_text(const char *text) {
    qnipm_problem *problem = NULL;
    FILE *file = fopen("conflict.lp", "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
    OK(qnipm_problem_read("conflict.lp", &problem));
    return problem;
}

static void explains(const qnipm_solver *solver, const char *words) {
    char text[500] = "";
    OK(qnipm_solver_explanation(solver, text, sizeof text, NULL));
    CHECK(strstr(text, words));
}

static void conflicts(qnipm_solver *solver) {
    qnipm_problem *problem = from_text(SHORTAGE), *part = NULL;
    int32_t cols[] = {-1, -1}, rows[] = {-1, -1}, irreducible = -1;
    double miss = -1, y[2];
    FAILS(qnipm_find_conflict(solver, problem, cols, rows, &irreducible, &miss, &part), OUT_OF_ORDER, "not_solved");
    CHECK(cols[0] == -1 && rows[0] == -1 && irreducible == -1 && miss == -1 && !part);

    OK(qnipm_solve(solver, problem));
    OK(qnipm_find_conflict(solver, problem, cols, rows, &irreducible, &miss, &part));
    CHECK(cols[0] == QNIPM_CONFLICT_UPPER && cols[1] == QNIPM_CONFLICT_UPPER);
    CHECK(rows[0] == 0 && rows[1] == QNIPM_CONFLICT_LOWER && irreducible == 1);
    NEAR(miss, 2);
    CHECK(qnipm_problem_num_rows(part) == 1 && qnipm_problem_num_cols(part) == 2);
    OK(qnipm_solver_farkas(solver, y, NULL));
    CHECK(y[0] == 0 && y[1] > 0);
    explains(solver, "need: x + y >= 5");
    OK(qnipm_find_conflict(solver, problem, NULL, NULL, NULL, NULL, NULL));
    INVALID(qnipm_find_conflict(NULL, problem, NULL, NULL, NULL, NULL, NULL), "solver is NULL");
    INVALID(qnipm_find_conflict(solver, NULL, NULL, NULL, NULL, NULL, NULL), "problem is NULL");

    OK(qnipm_problem_change_col_bounds(problem, 1, 8, 7));
    INVALID(qnipm_find_conflict(solver, problem, NULL, NULL, NULL, NULL, NULL), "solve it again");
    OK(qnipm_solve(solver, problem));
    OK(qnipm_find_conflict(solver, problem, cols, rows, NULL, &miss, NULL));
    CHECK(cols[0] == 0 && cols[1] == QNIPM_CONFLICT_LOWER + QNIPM_CONFLICT_UPPER && rows[1] == 0 && miss == 1);
    qnipm_problem_free(problem), qnipm_problem_free(part);
}

static void rays(qnipm_solver *solver) {
    qnipm_problem *problem = from_text(ENDLESS);
    double ray[2];
    FAILS(qnipm_find_sparse_ray(solver, problem, ray), OUT_OF_ORDER, "infeasible");
    OK(qnipm_solve(solver, problem));
    OK(qnipm_find_sparse_ray(solver, problem, ray));
    CHECK((ray[0] > 0) + (ray[1] > 0) == 1);
    explains(solver, ray[0] > 0 ? "column \"x\" rises" : "column \"y\" rises");
    OK(qnipm_find_sparse_ray(solver, problem, NULL));
    INVALID(qnipm_find_sparse_ray(solver, NULL, ray), "problem is NULL");
    qnipm_problem_free(problem);
}

static void relaxations(qnipm_solver *solver) {
    qnipm_problem *problem = from_text(SHORTAGE), *moved = NULL;
    const double dear[] = {3, 3}, held[] = {INFINITY, QNIPM_INFINITY}, none[] = {1, 0};
    double moves[4][2], upper[2], violation, objective;
    OK(qnipm_solve_relaxed(solver, problem, dear, NULL, moves[0], moves[1], moves[2], moves[3], &violation, NULL));
    CHECK(qnipm_solver_status(solver) == QNIPM_STATUS_OPTIMAL);
    CHECK(moves[0][0] == 0 && moves[1][1] == 0 && moves[2][0] == 0 && moves[3][1] == 0);
    OK(qnipm_solver_objective(solver, &objective));
    NEAR(moves[2][1], -2), NEAR(violation, 2), NEAR(objective, 1);

    OK(qnipm_solve_relaxed(solver, problem, dear, held, NULL, moves[1], NULL, NULL, &violation, &moved));
    OK(qnipm_problem_col_bounds(moved, NULL, upper));
    NEAR(moves[1][1], 2), NEAR(violation, 6), NEAR(upper[1], 4);

    OK(qnipm_solve_relaxed(solver, problem, held, held, NULL, moves[1], NULL, NULL, &violation, NULL));
    CHECK(qnipm_solver_status(solver) == QNIPM_STATUS_INFEASIBLE && isnan(violation) && moves[1][1] == 0);
    INVALID(qnipm_solve_relaxed(solver, problem, NULL, none, NULL, NULL, NULL, NULL, NULL, NULL), "row_weights[1] is 0");
    qnipm_problem_free(problem), qnipm_problem_free(moved);
}

int main(void) {
    qnipm_solver *solver = solver_with("");
    conflicts(solver), rays(solver), relaxations(solver);
    qnipm_solver_free(solver);
    return finish();
}
