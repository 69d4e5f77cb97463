/* Builds the Adams-Johnson LP relaxation of a quadratic assignment problem, and solves it with and
 * without quasi-Newton steps. Its factor is nearly dense, so factorizations are the main cost.
 *
 * usage: qap [ITEMS]      12 unless given; test arguments: 4
 */
#include <math.h>
#include <qnipm.h>
#include <stdio.h>
#include <stdlib.h>

enum { DEFAULT_ITEMS = 12, MAX_ITEMS = 30, GRID_WIDTH = 4 };

static void check(int32_t code) {
    if (code != QNIPM_OK) {
        fprintf(stderr, "qap: %s\n", qnipm_last_error());
        exit(EXIT_FAILURE);
    }
}

static void *zeros(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory) {
        fprintf(stderr, "qap: out of memory\n");
        exit(EXIT_FAILURE);
    }
    return memory;
}

/* Traffic between two items: symmetric, irregular, and zero for about a third of the pairs. */
static double flow(int i, int k) {
    uint32_t hash = (uint32_t)((i + 1) * (k + 1) * 31 + i + k) * 2654435761u;
    return fmax(0, (double)(hash >> 16 & 7) - 2);
}

/* Manhattan distance between two places on a grid. */
static double distance(int j, int l) {
    return abs(j / GRID_WIDTH - l / GRID_WIDTH) + abs(j % GRID_WIDTH - l % GRID_WIDTH);
}

/* Rows 0 to 2n - 1 use each item and each place once. Then x[i,j] has a row for each other item
 * and each other place, which sets it equal to the sum of its products with that item or place. */
static int item_row(int n, int i, int j, int k) {
    return 2 * n + (i * n + j) * 2 * (n - 1) + k - (k > i);
}

static int place_row(int n, int i, int j, int l) {
    return 2 * n + (i * n + j) * 2 * (n - 1) + n - 1 + l - (l > j);
}

typedef struct {
    int32_t cols, nnz, *start, *row;
    double *value, *cost;
} columns;

static void add_entry(columns *a, int row, double value) {
    a->row[a->nnz] = row;
    a->value[a->nnz++] = value;
}

static void end_column(columns *a, double cost) {
    a->cost[a->cols++] = cost;
    a->start[a->cols] = a->nnz;
}

/* x[i,j] puts item i at place j. */
static void add_assignments(columns *a, int n) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            add_entry(a, i, 1);
            add_entry(a, n + j, 1);
            for (int other = 0; other < n; other++) {
                if (other != i) add_entry(a, item_row(n, i, j, other), -1);
                if (other != j) add_entry(a, place_row(n, i, j, other), -1);
            }
            end_column(a, 0);
        }
}

/* One column stands for x[i,j] x[k,l], with i < k and j != l. */
static void add_products(columns *a, int n) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            for (int k = i + 1; k < n; k++)
                for (int l = 0; l < n; l++) {
                    if (l == j) continue;
                    add_entry(a, item_row(n, i, j, k), 1);
                    add_entry(a, place_row(n, i, j, l), 1);
                    add_entry(a, item_row(n, k, l, i), 1);
                    add_entry(a, place_row(n, k, l, j), 1);
                    end_column(a, 2 * flow(i, k) * distance(j, l));
                }
}

static qnipm_problem *relaxation(int n) {
    int products = n * n * (n - 1) * (n - 1) / 2;
    int cols = n * n + products, rows = 2 * n + 2 * n * n * (n - 1), nnz = 2 * n * n * n + 4 * products;
    columns a = {0, 0, zeros(cols + 1, sizeof(int32_t)), zeros(nnz, sizeof(int32_t)),
                 zeros(nnz, sizeof(double)), zeros(cols, sizeof(double))};
    double *b = zeros(rows, sizeof(double));
    add_assignments(&a, n);
    add_products(&a, n);
    for (int row = 0; row < 2 * n; row++) b[row] = 1;

    qnipm_problem *problem;
    check(qnipm_problem_create(cols, rows, &problem));
    check(qnipm_problem_set_objective(problem, a.cost, 0));
    check(qnipm_problem_set_matrix(problem, QNIPM_LAYOUT_COLUMNS, 0, a.nnz, a.start, a.row, a.value));
    check(qnipm_problem_set_row_bounds(problem, b, b));
    printf("QAP relaxation with %d items: %d rows, %d columns, %d nonzeros\n\n", n, rows, cols, nnz);
    free(a.start), free(a.row), free(a.value), free(a.cost), free(b);
    return problem;
}

/* Prints one line of the table, and returns the objective; NaN if it is not optimal. */
static double solve(const qnipm_problem *problem, const char *quasi_newton) {
    qnipm_solver *solver;
    double objective;
    check(qnipm_solver_create(&solver));
    check(qnipm_solver_set_option(solver, "quasi_newton", quasi_newton));
    /* The grid is symmetric, and folding would leave too small a factor for this comparison. */
    check(qnipm_solver_set_option(solver, "folding", "off"));
    check(qnipm_solve(solver, problem));
    check(qnipm_solver_objective(solver, &objective));
    int32_t status = qnipm_solver_status(solver);
    printf("%-13s %-8s %14.6f %11lld %15lld %8.2f\n", quasi_newton, qnipm_status_name(status), objective,
           (long long)qnipm_solver_iterations(solver), (long long)qnipm_solver_factorizations(solver),
           qnipm_solver_seconds(solver));
    fflush(stdout);
    qnipm_solver_free(solver);
    return status == QNIPM_STATUS_OPTIMAL ? objective : NAN;
}

int main(int argc, char **argv) {
    char *rest = "";
    long items = argc > 1 ? strtol(argv[1], &rest, 10) : DEFAULT_ITEMS;
    if (argc > 2 || *rest || items < 2 || items > MAX_ITEMS) {
        fprintf(stderr, "usage: qap [ITEMS], with 2 to %d items\n", MAX_ITEMS);
        return EXIT_FAILURE;
    }
    qnipm_problem *problem = relaxation((int)items);
    printf("quasi_newton  status        objective  iterations  factorizations  seconds\n");
    double without = solve(problem, "off"), with = solve(problem, "on");
    qnipm_problem_free(problem);
    return fabs(with - without) <= 1e-6 * (1 + fabs(without)) ? EXIT_SUCCESS : EXIT_FAILURE;
}
