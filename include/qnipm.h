/*
 * qnipm: an interior point solver for linear and convex quadratic programs, with quasi-Newton steps.
 * SPDX-License-Identifier: MIT
 *
 * Errors     Unless it says otherwise, a function returns QNIPM_OK or a QNIPM_ERROR_ code. A failure
 *            leaves outputs and handles unchanged, and qnipm_last_error names the cause.
 * Arrays     name[n] is the caller's array of n entries. Input is copied. An array may be NULL when it
 *            is empty, or where the function says so. Outputs must not overlap.
 * Text       Strings are UTF-8 and end in NUL. A function that gives text writes it and a NUL to
 *            buffer[capacity], and its length in bytes, without the NUL, to *length. Either may be
 *            NULL. Too small a buffer is an error.
 * Threads    Separate handles work from separate threads, and solvers may share a problem. A call that
 *            would disturb a handle in use fails with QNIPM_ERROR_OUT_OF_ORDER.
 * Callbacks  Each receives the user pointer that was set with it. It must return: no exception or
 *            longjmp may leave it.
 */

#ifndef QNIPM_H
#define QNIPM_H

/* Generated from src/ffi by `make header`. Do not edit. */

#include <stdint.h>

/**
 * The column, or the row's activity, is not basic and is at its lower bound.
 */
#define QNIPM_BASIS_LOWER 0

/**
 * Basic.
 */
#define QNIPM_BASIS_BASIC 1

/**
 * Not basic, and at its upper bound.
 */
#define QNIPM_BASIS_UPPER 2

/**
 * Not basic, with no bounds, and at zero.
 */
#define QNIPM_BASIS_FREE 3

/**
 * The option crossover is off, the solve found no optimum, or the problem is given by an operator.
 */
#define QNIPM_CROSSOVER_NOT_RUN 0

/**
 * The solution is a vertex of the linear program; see qnipm_solver_basis.
 */
#define QNIPM_CROSSOVER_BASIS 1

/**
 * The quadratic program was solved on its active set. There is no basis.
 */
#define QNIPM_CROSSOVER_ACTIVE_SET 2

/**
 * Crossover failed, and the interior answer stands.
 */
#define QNIPM_CROSSOVER_FAILED 3

/**
 * The time limit or the caller stopped crossover, and the interior answer stands.
 */
#define QNIPM_CROSSOVER_STOPPED 4

/**
 * The lower bound of this row or column is in the conflict.
 */
#define QNIPM_CONFLICT_LOWER 1

/**
 * Its upper bound is in the conflict. Crossed bounds have the sum of the two constants.
 */
#define QNIPM_CONFLICT_UPPER 2

/**
 * Changes when the ABI does; it is the number in the soname.
 */
#define QNIPM_VERSION_MAJOR 1

/**
 * Changes when something is added.
 */
#define QNIPM_VERSION_MINOR 2

/**
 * Changes with fixes.
 */
#define QNIPM_VERSION_PATCH 0

/**
 * A bound of this magnitude or more is infinite, as is an IEEE infinity.
 */
#define QNIPM_INFINITY 1e20

/**
 * Success, from a function or from a callback.
 */
#define QNIPM_OK 0

/**
 * An argument, or one of its entries, is not valid.
 */
#define QNIPM_ERROR_INVALID_ARGUMENT 1

/**
 * An option's name or value is not valid.
 */
#define QNIPM_ERROR_INVALID_OPTION 2

/**
 * The call needs another call to come first, or its handle is in use.
 */
#define QNIPM_ERROR_OUT_OF_ORDER 3

/**
 * A file could not be opened, read or written.
 */
#define QNIPM_ERROR_IO 4

/**
 * A file's contents are not a valid model.
 */
#define QNIPM_ERROR_FORMAT 5

/**
 * The model has something that is not solved here, such as integer columns.
 */
#define QNIPM_ERROR_UNSUPPORTED 6

/**
 * The objective is not convex (not concave, when maximizing).
 */
#define QNIPM_ERROR_NOT_CONVEX 7

/**
 * The memory needed is more than the machine or the memory_limit option allows.
 */
#define QNIPM_ERROR_OUT_OF_MEMORY 8

/**
 * The input is past one of the stated size limits.
 */
#define QNIPM_ERROR_TOO_LARGE 9

/**
 * One of the caller's callbacks failed.
 */
#define QNIPM_ERROR_CALLBACK 10

/**
 * A fault in this library.
 */
#define QNIPM_ERROR_INTERNAL 11

/**
 * No solve has finished.
 */
#define QNIPM_STATUS_NOT_SOLVED 0

/**
 * The answer meets the tolerance on the original data.
 */
#define QNIPM_STATUS_OPTIMAL 1

/**
 * No point meets the bounds.
 */
#define QNIPM_STATUS_INFEASIBLE 2

/**
 * There is a feasible point, and a ray along which the objective improves without end.
 */
#define QNIPM_STATUS_UNBOUNDED 3

/**
 * The answer misses the tolerance, by a factor of at most 1000.
 */
#define QNIPM_STATUS_NEAR_OPTIMAL 4

/**
 * The max_iterations option was reached.
 */
#define QNIPM_STATUS_ITERATION_LIMIT 5

/**
 * The time_limit option was reached.
 */
#define QNIPM_STATUS_TIME_LIMIT 6

/**
 * The caller stopped the solve.
 */
#define QNIPM_STATUS_INTERRUPTED 7

/**
 * Every strategy failed.
 */
#define QNIPM_STATUS_NUMERICAL_FAILURE 8

/**
 * From qnipm_stepper_resume: the arrays hold the direction.
 */
#define QNIPM_REQUEST_DONE 0

/**
 * From qnipm_stepper_resume: backsolve the arrays in place, and call again.
 */
#define QNIPM_REQUEST_BACKSOLVE 1

/**
 * From a qnipm_factorize_callback: the matrix is numerically singular, so regularize more and retry.
 */
#define QNIPM_SINGULAR 1

/**
 * outer[num_cols + 1] holds the start of each column and the end of the last; inner[nnz] holds rows.
 */
#define QNIPM_LAYOUT_COLUMNS 0

/**
 * outer[num_rows + 1] holds the start of each row and the end of the last; inner[nnz] holds columns.
 */
#define QNIPM_LAYOUT_ROWS 1

/**
 * outer[nnz] holds rows and inner[nnz] holds columns.
 */
#define QNIPM_LAYOUT_TRIPLETS 2

/**
 * values[nnz] holds every entry, one column after another, as in Fortran; nnz is rows times columns.
 * outer and inner are not used, and zeros are not stored. A triangle of Q is given within the whole
 * square, of which the rest is not read.
 */
#define QNIPM_LAYOUT_DENSE_COLUMNS 3

/**
 * The same with one row after another, as in C.
 */
#define QNIPM_LAYOUT_DENSE_ROWS 4

/**
 * Both triangles of Q, which must be symmetric.
 */
#define QNIPM_PART_FULL 0

/**
 * The diagonal of Q and what lies below it.
 */
#define QNIPM_PART_LOWER 1

/**
 * The diagonal of Q and what lies above it.
 */
#define QNIPM_PART_UPPER 2

/**
 * The name that an option is set by.
 */
#define QNIPM_OPTION_NAME 0

/**
 * An option's value until it is set.
 */
#define QNIPM_OPTION_DEFAULT 1

/**
 * The values that an option takes, in words.
 */
#define QNIPM_OPTION_ALLOWED 2

/**
 * What an option does.
 */
#define QNIPM_OPTION_HELP 3

/**
 * Minimize the objective; the default.
 */
#define QNIPM_SENSE_MINIMIZE 0

/**
 * Maximize the objective; Q must then be negative semidefinite.
 */
#define QNIPM_SENSE_MAXIMIZE 1

/**
 * The status is neither infeasible nor unbounded.
 */
#define QNIPM_CERTIFICATE_NONE 0

/**
 * Infeasible; see qnipm_solver_farkas.
 */
#define QNIPM_CERTIFICATE_FARKAS 1

/**
 * Unbounded; see qnipm_solver_ray.
 */
#define QNIPM_CERTIFICATE_RAY 2

/**
 * Infeasible: a column's lower bound is above its upper bound; see qnipm_solver_crossed_index.
 */
#define QNIPM_CERTIFICATE_CROSSED_COL_BOUNDS 3

/**
 * Infeasible: a row's lower bound is above its upper bound; see qnipm_solver_crossed_index.
 */
#define QNIPM_CERTIFICATE_CROSSED_ROW_BOUNDS 4

/**
 * Take a quasi-Newton step on the factorization that there is. Any other advice says to factorize.
 */
#define QNIPM_ADVICE_REUSE 0

/**
 * There is no factorization yet.
 */
#define QNIPM_ADVICE_FIRST 1

/**
 * The secant memory is full.
 */
#define QNIPM_ADVICE_MEMORY_FULL 2

/**
 * The last step cut complementarity too little, did harm, or ended too near the boundary.
 */
#define QNIPM_ADVICE_CENTRALITY 3

/**
 * The last step was too short.
 */
#define QNIPM_ADVICE_STEP_LENGTH 4

/**
 * Quasi-Newton steps gain less for their work than a new factorization would.
 */
#define QNIPM_ADVICE_PROGRESS 5

/**
 * Go back to the point before the last step, and factorize there. Only with reject_steps=on.
 */
#define QNIPM_ADVICE_REJECTED 6

/**
 * Optimize x'Qx/2 + c'x + offset subject to bounds on Ax and on x.
 */
typedef struct qnipm_problem qnipm_problem;

/**
 * The state after an iteration. Valid only during the iteration callback that receives it.
 */
typedef struct qnipm_progress qnipm_progress;

/**
 * Options, callbacks, the last result, and what can be reused from the last solve.
 */
typedef struct qnipm_solver qnipm_solver;

/**
 * The secant memory for an interior point code that has its own data, loop and factorization.
 *
 * Points, directions and right-hand sides are five arrays: x[num_cols], y[num_rows], z[num_cols],
 * s[num_slacks] and w[num_slacks]. The blocks of the Newton system, with regularization Rp and Rd, are
 *   x: A'dy + dz - dw - (Q + Rp) dx     z: z dx + (x - lower) dz
 *   y: A dx + Rd dy                     s: dx + ds        w: w ds + s dw
 * A backsolve overwrites each block with the unknown of the same name. If no column has a lower bound,
 * z may be NULL. Rows Gx + s = h go in the s and w blocks.
 */
typedef struct qnipm_stepper qnipm_stepper;

/**
 * Receives one line of the log, without its newline.
 */
typedef void (*qnipm_log_callback)(void *user, const char *line);

/**
 * Sees each iterate. Returns 0 to go on, or anything else to stop with QNIPM_STATUS_INTERRUPTED.
 */
typedef int32_t (*qnipm_iteration_callback)(void *user, const qnipm_progress *progress);

/**
 * Overwrites a right-hand side with the solution of the host's factorized system; see
 * qnipm_stepper. Returns QNIPM_OK, or anything else to fail the call with QNIPM_ERROR_CALLBACK.
 */
typedef int32_t (*qnipm_backsolve_callback)(void *user, double *x, double *y, double *z, double *s, double *w);

/**
 * Receives the pattern of the lower triangle in compressed columns, counted from 0:
 * col_starts[size + 1] and row_indices[nnz]. Rows ascend within a column, and each column begins
 * with its diagonal entry. The first num_negative pivots are negative and the rest positive. Called
 * again whenever the pattern changes.
 *
 * May set *cost_ratio to the cost of a factorization divided by that of a solve, which
 * quasi_newton=auto follows; left at 0, it is estimated from the pattern. Returns QNIPM_OK, or
 * anything else to end the solve with QNIPM_ERROR_CALLBACK.
 */
typedef int32_t (*qnipm_analyse_callback)(void *user,
                                          int64_t size,
                                          int64_t num_negative,
                                          int64_t nnz,
                                          const int64_t *col_starts,
                                          const int32_t *row_indices,
                                          double *cost_ratio);

/**
 * Factorizes the matrix with values[nnz]. Returns QNIPM_OK, QNIPM_SINGULAR, or anything else to
 * end the solve with QNIPM_ERROR_CALLBACK.
 */
typedef int32_t (*qnipm_factorize_callback)(void *user, int64_t nnz, const double *values);

/**
 * Overwrites rhs[size] with the solution. Returns QNIPM_OK, or anything else to end the solve with
 * QNIPM_ERROR_CALLBACK.
 */
typedef int32_t (*qnipm_solve_callback)(void *user, int64_t size, double *rhs);

/**
 * Receives the built-in solver's fill-reducing ordering of a reduced system, just before the analysis:
 * order[k] is the row and column to eliminate in step k, counted from 0. Returns QNIPM_OK, or anything
 * else to end the solve with QNIPM_ERROR_CALLBACK.
 */
typedef int32_t (*qnipm_order_callback)(void *user, int64_t size, const int32_t *order);

/**
 * Overwrites output[output_len] with a linear map of input[input_len]. Returns QNIPM_OK, or anything
 * else to end the solve with QNIPM_ERROR_CALLBACK.
 */
typedef int32_t (*qnipm_product_callback)(void *user,
                                          int64_t input_len,
                                          const double *input,
                                          int64_t output_len,
                                          double *output);

/**
 * Overwrites diagonal[num_cols] with the diagonal of Q. Returns as qnipm_product_callback does.
 */
typedef int32_t (*qnipm_diagonal_callback)(void *user, int64_t num_cols, double *diagonal);

/**
 * Builds a positive definite preconditioner for A diag(weights) A' + diag(shifts). Returns as
 * qnipm_product_callback does.
 */
typedef int32_t (*qnipm_preconditioner_callback)(void *user,
                                                 int64_t num_cols,
                                                 const double *weights,
                                                 int64_t num_rows,
                                                 const double *shifts);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * How the last solve's crossover ended, as a QNIPM_CROSSOVER_ constant; -1 on error.
 */
int32_t qnipm_solver_crossover_status(const qnipm_solver *solver);

/**
 * Exchanges of a basic variable in the last solve's crossover, or in its pivots from a basis;
 * -1 on error.
 */
int64_t qnipm_solver_crossover_pivots(const qnipm_solver *solver);

/**
 * Wall time of the last solve's crossover, which qnipm_solver_seconds includes; NaN on error.
 */
double qnipm_solver_crossover_seconds(const qnipm_solver *solver);

/**
 * Copies the optimal basis, as QNIPM_BASIS_ constants, into col_status[num_cols] and
 * row_status[num_rows]. NULL skips one. There is a basis when the crossover status is
 * QNIPM_CROSSOVER_BASIS: after an optimal solve of a linear program with the option crossover=on.
 */
int32_t qnipm_solver_basis(const qnipm_solver *solver, int32_t *col_status, int32_t *row_status);

/**
 * Gives the values of each cost over which the basis stays optimal while nothing else changes:
 * lower[num_cols] and upper[num_cols], with IEEE infinities. NULL skips one. Each call takes a
 * sparse solve for each basic column.
 */
int32_t qnipm_solver_cost_ranges(const qnipm_solver *solver, double *lower, double *upper);

/**
 * The same for each row's right-hand side, which is the bound nearer its activity, or both bounds
 * of an equation: lower[num_rows] and upper[num_rows]. Each call takes a sparse solve for each
 * row that is not basic.
 */
int32_t qnipm_solver_rhs_ranges(const qnipm_solver *solver, double *lower, double *upper);

/**
 * qnipm_solver_cost_ranges for cols[count] alone, which count from 0: lower[count] and upper[count].
 */
int32_t qnipm_solver_cost_ranges_of(const qnipm_solver *solver,
                                    int64_t count,
                                    const int64_t *cols,
                                    double *lower,
                                    double *upper);

/**
 * qnipm_solver_rhs_ranges for rows[count] alone, which count from 0: lower[count] and upper[count].
 */
int32_t qnipm_solver_rhs_ranges_of(const qnipm_solver *solver,
                                   int64_t count,
                                   const int64_t *rows,
                                   double *lower,
                                   double *upper);

/**
 * Begins the next solve of this linear program with simplex pivots from the basis
 * col_status[num_cols] and row_status[num_rows], whatever the options. The interior point method
 * takes over if they cost more than it would. A basis that is singular, or has too many or too
 * few basic entries, is mended. That solve uses the basis up, even if it fails.
 */
int32_t qnipm_solver_set_basis(qnipm_solver *solver,
                               const qnipm_problem *problem,
                               const int32_t *col_status,
                               const int32_t *row_status);

/**
 * qnipm_solver_set_basis from a file in the MPS basis format, with the names of problem.
 */
int32_t qnipm_solver_read_basis(qnipm_solver *solver, const qnipm_problem *problem, const char *path);

/**
 * Writes the basis in the MPS basis format, with the names of problem. The file is replaced
 * atomically.
 */
int32_t qnipm_solver_write_basis(const qnipm_solver *solver, const qnipm_problem *problem, const char *path);

/**
 * Sets the log's receiver; NULL removes it. Without one, nothing is printed.
 */
int32_t qnipm_solver_set_log_callback(qnipm_solver *solver, qnipm_log_callback callback, void *user);

/**
 * Sets the iteration callback; NULL removes it.
 */
int32_t qnipm_solver_set_iteration_callback(qnipm_solver *solver,
                                            qnipm_iteration_callback callback,
                                            void *user);

/**
 * Steps taken so far, 0 at the starting point; -1 on error.
 */
int64_t qnipm_progress_iteration(const qnipm_progress *progress);

/**
 * 1 if the last step was a quasi-Newton step, otherwise 0; -1 on error.
 */
int32_t qnipm_progress_is_quasi_newton(const qnipm_progress *progress);

/**
 * Factorizations so far; -1 on error.
 */
int64_t qnipm_progress_factorizations(const qnipm_progress *progress);

/**
 * The primal objective; NaN on error.
 */
double qnipm_progress_objective(const qnipm_progress *progress);

/**
 * The relative primal residual; NaN on error.
 */
double qnipm_progress_primal_residual(const qnipm_progress *progress);

/**
 * The relative dual residual; NaN on error.
 */
double qnipm_progress_dual_residual(const qnipm_progress *progress);

/**
 * The relative gap; NaN on error.
 */
double qnipm_progress_gap(const qnipm_progress *progress);

/**
 * The mean complementarity product; NaN on error.
 */
double qnipm_progress_mu(const qnipm_progress *progress);

/**
 * The last primal step length; NaN on error.
 */
double qnipm_progress_primal_step(const qnipm_progress *progress);

/**
 * The last dual step length; NaN on error.
 */
double qnipm_progress_dual_step(const qnipm_progress *progress);

/**
 * Seconds since the solve began; NaN on error.
 */
double qnipm_progress_seconds(const qnipm_progress *progress);

/**
 * Finds a small irreducible infeasible set of problem, which the last solve must have found
 * infeasible. The certificate becomes that of the set, and the explanation shows the set. The search
 * has time_limit to itself. If that or the caller stops it, it gives the smallest set so far.
 *
 * col_sides[num_cols] and row_sides[num_rows] get a QNIPM_CONFLICT_ constant for each member, and 0
 * elsewhere. *irreducible is 1 if the others were shown to be feasible without any one member, and
 * otherwise 0. *miss is the least sum of violations of the member rows. *out is a new problem with
 * the members alone, which the caller frees. NULL skips any of these.
 */
int32_t qnipm_find_conflict(qnipm_solver *solver,
                            const qnipm_problem *problem,
                            int32_t *col_sides,
                            int32_t *row_sides,
                            int32_t *irreducible,
                            double *miss,
                            qnipm_problem **out);

/**
 * Finds a ray of problem with few columns. The last solve must have found it unbounded. The ray is
 * copied to ray[num_cols] unless that is NULL. It becomes the certificate, and the explanation names
 * its columns. If the search is stopped or finds no sparser ray, it gives the solve's own.
 */
int32_t qnipm_find_sparse_ray(qnipm_solver *solver, const qnipm_problem *problem, double *ray);

/**
 * Finds the least weighted sum of moves of bounds that makes problem feasible, takes the moves with
 * the best objective among those, and solves the problem that they give. The solver's status and
 * results are those of that solve. problem itself does not change.
 *
 * col_weights[num_cols] and row_weights[num_rows] are positive. An infinite weight holds both bounds
 * still, and NULL gives each the weight 1. The four arrays of moves get each bound's new value less its
 * old one, and *violation their weighted sum. *out is a new problem with the moved bounds, which the
 * caller frees. NULL skips any of these. If the bounds that are held contradict each other, or a limit
 * comes first, the status says so, nothing moves, and *violation is NaN.
 */
int32_t qnipm_solve_relaxed(qnipm_solver *solver,
                            const qnipm_problem *problem,
                            const double *col_weights,
                            const double *row_weights,
                            double *col_lower_moves,
                            double *col_upper_moves,
                            double *row_lower_moves,
                            double *row_upper_moves,
                            double *violation,
                            qnipm_problem **out);

/**
 * The version of the library that is running, such as "1.2.0". The string is never freed.
 */
const char *qnipm_version(void);

/**
 * The name of an error code, such as "invalid_argument"; "unknown" for any other number. The
 * string is never freed.
 */
const char *qnipm_error_name(int32_t code);

/**
 * The name of a status, such as "near_optimal"; "unknown" for any other number. The string is
 * never freed.
 */
const char *qnipm_status_name(int32_t status);

/**
 * Changes the z and w blocks of a right-hand side, so that the host's own backsolve of it gives the
 * quasi-Newton direction. For broyden_bad and broyden_sparse only.
 */
int32_t qnipm_stepper_adjust(qnipm_stepper *stepper,
                             const double *x,
                             const double *y,
                             double *z,
                             const double *s,
                             double *w);

/**
 * Overwrites a right-hand side with the quasi-Newton direction for it. After a failed backsolve
 * the stepper stays usable.
 */
int32_t qnipm_stepper_apply(qnipm_stepper *stepper,
                            double *x,
                            double *y,
                            double *z,
                            double *s,
                            double *w,
                            qnipm_backsolve_callback backsolve,
                            void *user);

/**
 * Writes a whole predictor-corrector direction from the last point recorded, with centrality
 * correctors. qnipm_stepper_step_lengths then says how far to go.
 */
int32_t qnipm_stepper_step(qnipm_stepper *stepper,
                           double *x,
                           double *y,
                           double *z,
                           double *s,
                           double *w,
                           qnipm_backsolve_callback backsolve,
                           void *user);

/**
 * Gives the last whole step's length for x and s, and for y, z and w. Both keep the point inside.
 */
int32_t qnipm_stepper_step_lengths(const qnipm_stepper *stepper, double *primal_step, double *dual_step);

/**
 * Gives step lengths for the host's own direction from the last point recorded: one for x and s, and
 * one for y, z and w. They follow the rule of a whole step, and so leave room for quasi-Newton steps.
 */
int32_t qnipm_stepper_safe_step_lengths(const qnipm_stepper *stepper,
                                        const double *x,
                                        const double *y,
                                        const double *z,
                                        const double *s,
                                        const double *w,
                                        double *primal_step,
                                        double *dual_step);

/**
 * qnipm_stepper_apply by reverse communication: takes the right-hand side. Go on with qnipm_stepper_resume.
 */
int32_t qnipm_stepper_begin_apply(qnipm_stepper *stepper,
                                  const double *x,
                                  const double *y,
                                  const double *z,
                                  const double *s,
                                  const double *w);

/**
 * qnipm_stepper_step by reverse communication. Go on with qnipm_stepper_resume.
 */
int32_t qnipm_stepper_begin_step(qnipm_stepper *stepper);

/**
 * Goes on with what was begun: reads the result of the backsolve last asked for, if any, fills
 * the arrays, and gives a QNIPM_REQUEST_ constant. A result that is not finite ends what was begun
 * with QNIPM_ERROR_CALLBACK. To give up for any other reason, begin anew.
 */
int32_t qnipm_stepper_resume(qnipm_stepper *stepper,
                             double *x,
                             double *y,
                             double *z,
                             double *s,
                             double *w,
                             int32_t *request);

/**
 * Changes the cost of one column, counted from 0.
 */
int32_t qnipm_problem_change_cost(qnipm_problem *problem, int64_t col, double cost);

/**
 * Changes the bounds of one column, counted from 0.
 */
int32_t qnipm_problem_change_col_bounds(qnipm_problem *problem, int64_t col, double lower, double upper);

/**
 * Changes the bounds of one row, counted from 0.
 */
int32_t qnipm_problem_change_row_bounds(qnipm_problem *problem, int64_t row, double lower, double upper);

/**
 * Changes the values of A and keeps its pattern. values[nnz] has one for each stored entry, in the
 * order in which qnipm_problem_matrix gives them for this layout. An entry that becomes zero stays stored.
 */
int32_t qnipm_problem_change_matrix_values(qnipm_problem *problem,
                                           int32_t layout,
                                           int64_t nnz,
                                           const double *values);

/**
 * Changes the values of Q and keeps its pattern. values[nnz] is in the order in which
 * qnipm_problem_hessian gives them for this part and layout.
 */
int32_t qnipm_problem_change_hessian_values(qnipm_problem *problem,
                                            int32_t part,
                                            int32_t layout,
                                            int64_t nnz,
                                            const double *values);

/**
 * Appends count rows, with the bounds lower[count] and upper[count]. The other arguments give the new
 * part of A, a matrix of count rows and num_cols columns, as for qnipm_problem_set_matrix. A call takes
 * time for what it adds, and copies nothing else. If the rows have names, the new ones get numbered names.
 */
int32_t qnipm_problem_add_rows(qnipm_problem *problem,
                               int64_t count,
                               const double *lower,
                               const double *upper,
                               int32_t layout,
                               int32_t index_base,
                               int64_t nnz,
                               const int32_t *outer,
                               const int32_t *inner,
                               const double *values);

/**
 * qnipm_problem_add_rows with 64-bit indices.
 */
int32_t qnipm_problem_add_rows_i64(qnipm_problem *problem,
                                   int64_t count,
                                   const double *lower,
                                   const double *upper,
                                   int32_t layout,
                                   int32_t index_base,
                                   int64_t nnz,
                                   const int64_t *outer,
                                   const int64_t *inner,
                                   const double *values);

/**
 * Appends count columns, with c[count], lower[count] and upper[count] and no entries in Q. The new
 * part of A has num_rows rows and count columns; see qnipm_problem_add_rows.
 */
int32_t qnipm_problem_add_cols(qnipm_problem *problem,
                               int64_t count,
                               const double *c,
                               const double *lower,
                               const double *upper,
                               int32_t layout,
                               int32_t index_base,
                               int64_t nnz,
                               const int32_t *outer,
                               const int32_t *inner,
                               const double *values);

/**
 * qnipm_problem_add_cols with 64-bit indices.
 */
int32_t qnipm_problem_add_cols_i64(qnipm_problem *problem,
                                   int64_t count,
                                   const double *c,
                                   const double *lower,
                                   const double *upper,
                                   int32_t layout,
                                   int32_t index_base,
                                   int64_t nnz,
                                   const int64_t *outer,
                                   const int64_t *inner,
                                   const double *values);

/**
 * Deletes rows[count], which count from 0 and may come in any order or repeat. The others keep their order.
 */
int32_t qnipm_problem_delete_rows(qnipm_problem *problem, int64_t count, const int64_t *rows);

/**
 * Deletes cols[count], with their entries of A and Q, as qnipm_problem_delete_rows does rows.
 */
int32_t qnipm_problem_delete_cols(qnipm_problem *problem, int64_t count, const int64_t *cols);

/**
 * Names the columns, for files and messages. names[num_cols] must differ, and none may be empty or
 * hold a control character.
 */
int32_t qnipm_problem_set_col_names(qnipm_problem *problem, const char *const *names);

/**
 * Names the rows with names[num_rows], as qnipm_problem_set_col_names does the columns.
 */
int32_t qnipm_problem_set_row_names(qnipm_problem *problem, const char *const *names);

/**
 * Marks as integer each column for which is_integer[num_cols] is not 0. Files keep the marks, and a
 * solve refuses a problem that has any unless the option relax_integrality is on.
 */
int32_t qnipm_problem_set_integrality(qnipm_problem *problem, const int32_t *is_integer);

/**
 * Fills is_integer[num_cols] with 1 for each column that is marked as integer, and 0 for the others.
 */
int32_t qnipm_problem_integrality(const qnipm_problem *problem, int32_t *is_integer);

/**
 * Gives, as text, why the last solve did not end optimal, with the row or column that is worst. It
 * is empty after an optimum and before any solve. It is meant for people, and its words may change.
 */
int32_t qnipm_solver_explanation(const qnipm_solver *solver, char *buffer, int64_t capacity, int64_t *length);

/**
 * The row, counted from 0, that sets the solution's primal residual; -1 if no row is violated beyond
 * rounding, before any solve, and on error.
 */
int64_t qnipm_solver_worst_row(const qnipm_solver *solver);

/**
 * The column, counted from 0, that sets the solution's dual residual; -1 if none has a residual beyond
 * rounding, before any solve, and on error.
 */
int64_t qnipm_solver_worst_col(const qnipm_solver *solver);

/**
 * The ways of solving that the last solve tried: 1 unless the first failed or left a doubt; -1 on error.
 */
int64_t qnipm_solver_strategies(const qnipm_solver *solver);

/**
 * Makes a problem from an MPS, QPS or CPLEX LP file, plain or compressed with gzip, bzip2, xz or zstd.
 */
int32_t qnipm_problem_read(const char *path, qnipm_problem **out);

/**
 * Writes free-format MPS that reads back to the same model, compressed if path ends in .gz, .bz2 or
 * .zst. The file is replaced atomically. Names that other programs would misread are respelled, and the
 * objective's constant is a fixed column; comments let qnipm_problem_read undo both.
 */
int32_t qnipm_problem_write_mps(const qnipm_problem *problem, const char *path);

/**
 * Writes the CPLEX LP format, in the same way as qnipm_problem_write_mps.
 */
int32_t qnipm_problem_write_lp(const qnipm_problem *problem, const char *path);

/**
 * How many warnings the reader of the problem's file gave; -1 on error.
 */
int64_t qnipm_problem_num_warnings(const qnipm_problem *problem);

/**
 * Gives, as text, a warning, counted from 0: what the reader passed over or had to assume, and where.
 */
int32_t qnipm_problem_warning(const qnipm_problem *problem,
                              int64_t index,
                              char *buffer,
                              int64_t capacity,
                              int64_t *length);

/**
 * Writes the last result with the names of problem. The file is replaced atomically.
 */
int32_t qnipm_solver_write_solution(const qnipm_solver *solver,
                                    const qnipm_problem *problem,
                                    const char *path);

/**
 * The message of this thread's latest failed call; empty if there was none. It is valid until
 * another call fails on this thread. A successful call leaves it alone.
 */
const char *qnipm_last_error(void);

/**
 * Hands the linear algebra to the caller. The callbacks receive the symmetric quasi-definite matrix
 *   [ -(Q + D)  A' ]
 *   [     A     R  ]
 * of the presolved and scaled problem, where D and R are positive diagonal matrices. The arrays that
 * they receive are valid only during the call. Three NULL callbacks restore the built-in solvers.
 */
int32_t qnipm_solver_set_linear_solver(qnipm_solver *solver,
                                       qnipm_analyse_callback analyse,
                                       qnipm_factorize_callback factorize,
                                       qnipm_solve_callback solve,
                                       void *user);

/**
 * Like qnipm_solver_set_linear_solver, but the callbacks receive the smaller matrix that the built-in
 * solver would factorize, in which some columns of A are eliminated. It is quasi-definite too, and
 * positive definite when num_negative is 0. The options linear_system and ordering apply. order may be NULL.
 */
int32_t qnipm_solver_set_reduced_linear_solver(qnipm_solver *solver,
                                               qnipm_order_callback order,
                                               qnipm_analyse_callback analyse,
                                               qnipm_factorize_callback factorize,
                                               qnipm_solve_callback solve,
                                               void *user);

/**
 * Sets A, in place of any operator. layout is a QNIPM_LAYOUT_ constant. index_base, 0 or 1, applies
 * to indices and starts alike. Entries may come in any order, and repeated ones add up.
 */
int32_t qnipm_problem_set_matrix(qnipm_problem *problem,
                                 int32_t layout,
                                 int32_t index_base,
                                 int64_t nnz,
                                 const int32_t *outer,
                                 const int32_t *inner,
                                 const double *values);

/**
 * qnipm_problem_set_matrix with 64-bit indices.
 */
int32_t qnipm_problem_set_matrix_i64(qnipm_problem *problem,
                                     int32_t layout,
                                     int32_t index_base,
                                     int64_t nnz,
                                     const int64_t *outer,
                                     const int64_t *inner,
                                     const double *values);

/**
 * Sets Q from the given QNIPM_PART_ of it, with arrays as for qnipm_problem_set_matrix. An entry on
 * the wrong side of the diagonal, or a full Q that is not symmetric, is an error.
 */
int32_t qnipm_problem_set_hessian(qnipm_problem *problem,
                                  int32_t part,
                                  int32_t layout,
                                  int32_t index_base,
                                  int64_t nnz,
                                  const int32_t *outer,
                                  const int32_t *inner,
                                  const double *values);

/**
 * qnipm_problem_set_hessian with 64-bit indices.
 */
int32_t qnipm_problem_set_hessian_i64(qnipm_problem *problem,
                                      int32_t part,
                                      int32_t layout,
                                      int32_t index_base,
                                      int64_t nnz,
                                      const int64_t *outer,
                                      const int64_t *inner,
                                      const double *values);

/**
 * The number of stored entries of A; -1 on error.
 */
int64_t qnipm_problem_matrix_nnz(const qnipm_problem *problem);

/**
 * The number of stored entries in the given QNIPM_PART_ of Q; -1 on error.
 */
int64_t qnipm_problem_hessian_nnz(const qnipm_problem *problem, int32_t part);

/**
 * Copies A, sorted and without repeats, into arrays sized by layout and qnipm_problem_matrix_nnz.
 * NULL skips one. A dense layout fills only values, which must have room for rows times columns.
 */
int32_t qnipm_problem_matrix(const qnipm_problem *problem,
                             int32_t layout,
                             int32_t index_base,
                             int32_t *outer,
                             int32_t *inner,
                             double *values);

/**
 * qnipm_problem_matrix with 64-bit indices.
 */
int32_t qnipm_problem_matrix_i64(const qnipm_problem *problem,
                                 int32_t layout,
                                 int32_t index_base,
                                 int64_t *outer,
                                 int64_t *inner,
                                 double *values);

/**
 * Copies the given QNIPM_PART_ of Q into arrays sized by layout and qnipm_problem_hessian_nnz.
 * NULL skips one. A dense layout fills the whole square, with zeros outside that part.
 */
int32_t qnipm_problem_hessian(const qnipm_problem *problem,
                              int32_t part,
                              int32_t layout,
                              int32_t index_base,
                              int32_t *outer,
                              int32_t *inner,
                              double *values);

/**
 * qnipm_problem_hessian with 64-bit indices.
 */
int32_t qnipm_problem_hessian_i64(const qnipm_problem *problem,
                                  int32_t part,
                                  int32_t layout,
                                  int32_t index_base,
                                  int64_t *outer,
                                  int64_t *inner,
                                  double *values);

/**
 * Gives A and Q by their products, in place of stored matrices. multiply is A x, and
 * multiply_transposed is A'y. The other callbacks may be NULL:
 *   multiply_hessian      Q x; NULL for a linear program. Convexity is taken on trust.
 *   hessian_diagonal      the diagonal of Q.
 *   normal_diagonal       the diagonal of A diag(input) A'.
 *   build_preconditioner  builds a preconditioner, and apply_preconditioner applies its inverse to a
 *                         vector of num_rows. Give both or neither.
 */
int32_t qnipm_problem_set_operator(qnipm_problem *problem,
                                   qnipm_product_callback multiply,
                                   qnipm_product_callback multiply_transposed,
                                   qnipm_product_callback multiply_hessian,
                                   qnipm_diagonal_callback hessian_diagonal,
                                   qnipm_product_callback normal_diagonal,
                                   qnipm_preconditioner_callback build_preconditioner,
                                   qnipm_product_callback apply_preconditioner,
                                   void *user);

/**
 * Sets any option from text, such as "quasi_newton" to "on" or "tolerance" to "1e-6".
 */
int32_t qnipm_solver_set_option(qnipm_solver *solver, const char *name, const char *value);

/**
 * Sets a numeric option from an integer.
 */
int32_t qnipm_solver_set_option_int(qnipm_solver *solver, const char *name, int64_t value);

/**
 * Sets a numeric option from a double. An integer option takes only a whole number.
 */
int32_t qnipm_solver_set_option_real(qnipm_solver *solver, const char *name, double value);

/**
 * Gives any option's value as text that can be set again.
 */
int32_t qnipm_solver_option(const qnipm_solver *solver,
                            const char *name,
                            char *buffer,
                            int64_t capacity,
                            int64_t *length);

/**
 * Gives an integer option's value. Any other value, "auto" included, is an error.
 */
int32_t qnipm_solver_option_int(const qnipm_solver *solver, const char *name, int64_t *value);

/**
 * Gives a numeric option's value. A word, "auto" included, is an error.
 */
int32_t qnipm_solver_option_real(const qnipm_solver *solver, const char *name, double *value);

/**
 * The number of solver options.
 */
int64_t qnipm_option_count(void);

/**
 * Gives, as text, one QNIPM_OPTION_ field of the solver option at index, counted from 0. The order
 * may differ between versions.
 */
int32_t qnipm_option_info(int64_t index, int32_t field, char *buffer, int64_t capacity, int64_t *length);

/**
 * Makes a problem with no costs and no entries, columns in [0, infinity) and free rows.
 */
int32_t qnipm_problem_create(int64_t num_cols, int64_t num_rows, qnipm_problem **out);

/**
 * Frees a problem. NULL is ignored. A problem that is in use is not freed, and qnipm_last_error says so.
 */
void qnipm_problem_free(qnipm_problem *problem);

/**
 * Sets c[num_cols] and the constant term.
 */
int32_t qnipm_problem_set_objective(qnipm_problem *problem, const double *c, double offset);

/**
 * Sets the direction of optimization, a QNIPM_SENSE_ constant.
 */
int32_t qnipm_problem_set_sense(qnipm_problem *problem, int32_t sense);

/**
 * Sets the bounds on x: lower[num_cols] and upper[num_cols]. See QNIPM_INFINITY.
 */
int32_t qnipm_problem_set_col_bounds(qnipm_problem *problem, const double *lower, const double *upper);

/**
 * Sets the bounds on Ax: lower[num_rows] and upper[num_rows]. See QNIPM_INFINITY.
 */
int32_t qnipm_problem_set_row_bounds(qnipm_problem *problem, const double *lower, const double *upper);

/**
 * The length of x; -1 on error.
 */
int64_t qnipm_problem_num_cols(const qnipm_problem *problem);

/**
 * The length of Ax; -1 on error.
 */
int64_t qnipm_problem_num_rows(const qnipm_problem *problem);

/**
 * The direction of optimization, a QNIPM_SENSE_ constant; -1 on error.
 */
int32_t qnipm_problem_sense(const qnipm_problem *problem);

/**
 * Copies c[num_cols] and the constant term. NULL skips one.
 */
int32_t qnipm_problem_objective(const qnipm_problem *problem, double *c, double *offset);

/**
 * Copies the bounds on x, with IEEE infinities: lower[num_cols] and upper[num_cols]. NULL skips one.
 */
int32_t qnipm_problem_col_bounds(const qnipm_problem *problem, double *lower, double *upper);

/**
 * Copies the bounds on Ax, with IEEE infinities: lower[num_rows] and upper[num_rows]. NULL skips one.
 */
int32_t qnipm_problem_row_bounds(const qnipm_problem *problem, double *lower, double *upper);

/**
 * Gives, as text, the name of a column, counted from 0; empty if it has none.
 */
int32_t qnipm_problem_col_name(const qnipm_problem *problem,
                               int64_t col,
                               char *buffer,
                               int64_t capacity,
                               int64_t *length);

/**
 * Gives, as text, the name of a row, counted from 0; empty if it has none.
 */
int32_t qnipm_problem_row_name(const qnipm_problem *problem,
                               int64_t row,
                               char *buffer,
                               int64_t capacity,
                               int64_t *length);

/**
 * How the last solve ended, as a QNIPM_STATUS_ constant; -1 on error.
 */
int32_t qnipm_solver_status(const qnipm_solver *solver);

/**
 * The length of the solution's x and z; 0 before any solve, and -1 on error.
 */
int64_t qnipm_solver_num_cols(const qnipm_solver *solver);

/**
 * The length of the solution's y; 0 before any solve, and -1 on error.
 */
int64_t qnipm_solver_num_rows(const qnipm_solver *solver);

/**
 * Copies the optimum, or the best iterate when the status is not optimal: x[num_cols], the row
 * multipliers y[num_rows] and the column multipliers z[num_cols]. NULL skips one. At an optimum
 * Qx + c = A'y + z, for the objective as it was given.
 */
int32_t qnipm_solver_solution(const qnipm_solver *solver, double *x, double *y, double *z);

/**
 * Gives the objective value of the solution, offset included.
 */
int32_t qnipm_solver_objective(const qnipm_solver *solver, double *objective);

/**
 * Copies Ax into activities[num_rows].
 */
int32_t qnipm_solver_row_activities(const qnipm_solver *solver, double *activities);

/**
 * Gives the solution's relative primal residual, dual residual and gap, measured on the original
 * data. NULL skips one.
 */
int32_t qnipm_solver_residuals(const qnipm_solver *solver, double *primal, double *dual, double *gap);

/**
 * Which proof the last solve gave, as a QNIPM_CERTIFICATE_ constant; -1 on error.
 */
int32_t qnipm_solver_certificate_kind(const qnipm_solver *solver);

/**
 * Copies the proof of infeasibility, y[num_rows] and z[num_cols]; NULL skips one. A'y + z = 0,
 * while the sum of each multiplier times its bound (the lower one where it is positive, the upper
 * one where it is negative) is positive. The sense plays no part.
 */
int32_t qnipm_solver_farkas(const qnipm_solver *solver, double *y, double *z);

/**
 * Copies the proof of unboundedness into ray[num_cols]: a direction that keeps the solution's x
 * feasible, has no curvature and improves the objective.
 */
int32_t qnipm_solver_ray(const qnipm_solver *solver, double *ray);

/**
 * Gives the column or row, counted from 0, whose bounds are crossed.
 */
int32_t qnipm_solver_crossed_index(const qnipm_solver *solver, int64_t *index);

/**
 * Newton and quasi-Newton steps of the last solve together; -1 on error.
 */
int64_t qnipm_solver_iterations(const qnipm_solver *solver);

/**
 * Steps taken on a new factorization; -1 on error.
 */
int64_t qnipm_solver_newton_steps(const qnipm_solver *solver);

/**
 * Steps taken on an earlier factorization; -1 on error.
 */
int64_t qnipm_solver_quasi_newton_steps(const qnipm_solver *solver);

/**
 * Every numeric factorization (with the iterative solver, every preconditioner built); -1 on error.
 */
int64_t qnipm_solver_factorizations(const qnipm_solver *solver);

/**
 * Solves with a factorization, refinement included; -1 on error.
 */
int64_t qnipm_solver_backsolves(const qnipm_solver *solver);

/**
 * Iterations of the iterative linear solver; -1 on error.
 */
int64_t qnipm_solver_inner_iterations(const qnipm_solver *solver);

/**
 * Orderings with symbolic analysis, 0 when the last solve's was reused; -1 on error.
 */
int64_t qnipm_solver_analyses(const qnipm_solver *solver);

/**
 * Entries of the largest factor or preconditioner, 0 with the caller's linear solver; -1 on error.
 */
int64_t qnipm_solver_factor_nonzeros(const qnipm_solver *solver);

/**
 * Floating-point operations of one factorization of the largest factor; NaN on error.
 */
double qnipm_solver_factor_flops(const qnipm_solver *solver);

/**
 * Wall time spent factorizing; NaN on error.
 */
double qnipm_solver_factor_seconds(const qnipm_solver *solver);

/**
 * Wall time of the last solve; NaN on error.
 */
double qnipm_solver_seconds(const qnipm_solver *solver);

/**
 * Makes a silent solver with default options.
 */
int32_t qnipm_solver_create(qnipm_solver **out);

/**
 * Frees a solver. NULL is ignored. A solver that is in use is not freed, and qnipm_last_error says so.
 */
void qnipm_solver_free(qnipm_solver *solver);

/**
 * Starts the next solve of problem from x[num_cols], y[num_rows] and z[num_cols], falling back to
 * a cold start if that does not help. y and z may be NULL, which stands for zeros. The start
 * follows rows and columns that are added or deleted later. That solve uses it up, even if it fails.
 */
int32_t qnipm_solver_set_start(qnipm_solver *solver,
                               const qnipm_problem *problem,
                               const double *x,
                               const double *y,
                               const double *z);

/**
 * Withdraws the point given to qnipm_solver_set_start and the basis given to qnipm_solver_set_basis.
 */
int32_t qnipm_solver_clear_start(qnipm_solver *solver);

/**
 * Solves the problem. Returns QNIPM_OK whenever it reached a status, optimal or not. After an
 * error, the results of the last solve remain.
 */
int32_t qnipm_solve(qnipm_solver *solver, const qnipm_problem *problem);

/**
 * Asks the running solve, or the next one if none is running, to stop at its best iterate. May be
 * called from any thread, from a callback or from a signal handler.
 */
int32_t qnipm_solver_interrupt(qnipm_solver *solver);

/**
 * Withdraws an interruption that came too late for the solve that it was meant for, so that it does
 * not stop the next one.
 */
int32_t qnipm_solver_clear_interrupt(qnipm_solver *solver);

/**
 * Makes a stepper, with all the memory that it will use. lower[num_cols] holds the lower bounds,
 * infinite for a column without a z; NULL stands for zeros. upper[num_slacks] is infinite for each
 * entry of s and w that is not in use; with NULL, all are. update is "broyden_bad",
 * "broyden_sparse", "broyden_good", "schubert" or "multisecant". memory is the most quasi-Newton
 * steps on one factorization.
 */
int32_t qnipm_stepper_create(int64_t num_cols,
                             int64_t num_rows,
                             int64_t num_slacks,
                             const double *lower,
                             const double *upper,
                             const char *update,
                             int64_t memory,
                             qnipm_stepper **out);

/**
 * Frees a stepper. NULL is ignored. A stepper that is in use is not freed, and qnipm_last_error says so.
 */
void qnipm_stepper_free(qnipm_stepper *stepper);

/**
 * Sets an option from text, such as "residuals" to "rhs_minus_lhs".
 */
int32_t qnipm_stepper_set_option(qnipm_stepper *stepper, const char *name, const char *value);

/**
 * States the regularization of the factorizations from the next one on: Rp is primal plus
 * primal_diagonal[num_cols], and Rd is dual plus dual_diagonal[num_rows]. A diagonal may be NULL.
 * Only the rank-one updates with safeguards=off use it.
 */
int32_t qnipm_stepper_set_regularization(qnipm_stepper *stepper,
                                         double primal,
                                         double dual,
                                         const double *primal_diagonal,
                                         const double *dual_diagonal);

/**
 * Takes in each iterate, the first too, with its residuals dual_residual[num_cols]
 * (A'y + z - w - Qx - c), primal_residual[num_rows] (Ax - b) and slack_residual[num_slacks] (x + s - upper), and the
 * step lengths that led to it, which only restart=step_length looks at. The options "residuals" and
 * "dual_equation" allow other signs. Gives a QNIPM_ADVICE_ constant. Fails with
 * QNIPM_ERROR_INVALID_ARGUMENT, and a message that names it, when a mistake in the host is doing harm.
 */
int32_t qnipm_stepper_record(qnipm_stepper *stepper,
                             const double *x,
                             const double *y,
                             const double *z,
                             const double *s,
                             const double *w,
                             const double *dual_residual,
                             const double *primal_residual,
                             const double *slack_residual,
                             double primal_step,
                             double dual_step,
                             int32_t *advice);

/**
 * Says that the host has factorized at the last point recorded and not rejected. It may do so
 * whatever the advice.
 */
int32_t qnipm_stepper_factorized(qnipm_stepper *stepper);

/**
 * Sets the receiver of the stepper's log; NULL removes it. The log has a line for each iterate, with
 * the advice and its reason, and one for each warning.
 */
int32_t qnipm_stepper_set_log_callback(qnipm_stepper *stepper, qnipm_log_callback callback, void *user);

/**
 * The latest mistake noticed in the host that has done no harm, such as a wrong sign that nothing
 * depends on. Empty if there is none, and NULL on error. The string is never freed.
 */
const char *qnipm_stepper_warning(const qnipm_stepper *stepper);

/**
 * The factorizations that the host has told of; -1 on error.
 */
int64_t qnipm_stepper_factorizations(const qnipm_stepper *stepper);

/**
 * The backsolves asked for, one for each adjusted right-hand side included; -1 on error.
 */
int64_t qnipm_stepper_backsolves(const qnipm_stepper *stepper);

/**
 * The name of an advice, such as "memory_full"; "unknown" for any other number. The string is never freed.
 */
const char *qnipm_advice_name(int32_t advice);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* QNIPM_H */
