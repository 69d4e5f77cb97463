! Module qnipm_c is generated from qnipm.h by `make header`; do not edit it. It is the C API as it
! is, and an argument left out is passed as NULL. The modules below it are not generated.
module qnipm_c
  use, intrinsic :: iso_c_binding
  implicit none

  integer, parameter :: QNIPM_BASIS_LOWER = 0
  integer, parameter :: QNIPM_BASIS_BASIC = 1
  integer, parameter :: QNIPM_BASIS_UPPER = 2
  integer, parameter :: QNIPM_BASIS_FREE = 3
  integer, parameter :: QNIPM_CROSSOVER_NOT_RUN = 0
  integer, parameter :: QNIPM_CROSSOVER_BASIS = 1
  integer, parameter :: QNIPM_CROSSOVER_ACTIVE_SET = 2
  integer, parameter :: QNIPM_CROSSOVER_FAILED = 3
  integer, parameter :: QNIPM_CROSSOVER_STOPPED = 4
  integer, parameter :: QNIPM_CONFLICT_LOWER = 1
  integer, parameter :: QNIPM_CONFLICT_UPPER = 2
  integer, parameter :: QNIPM_VERSION_MAJOR = 1
  integer, parameter :: QNIPM_VERSION_MINOR = 2
  integer, parameter :: QNIPM_VERSION_PATCH = 0
  real(c_double), parameter :: QNIPM_INFINITY = 1e20_c_double
  integer, parameter :: QNIPM_OK = 0
  integer, parameter :: QNIPM_ERROR_INVALID_ARGUMENT = 1
  integer, parameter :: QNIPM_ERROR_INVALID_OPTION = 2
  integer, parameter :: QNIPM_ERROR_OUT_OF_ORDER = 3
  integer, parameter :: QNIPM_ERROR_IO = 4
  integer, parameter :: QNIPM_ERROR_FORMAT = 5
  integer, parameter :: QNIPM_ERROR_UNSUPPORTED = 6
  integer, parameter :: QNIPM_ERROR_NOT_CONVEX = 7
  integer, parameter :: QNIPM_ERROR_OUT_OF_MEMORY = 8
  integer, parameter :: QNIPM_ERROR_TOO_LARGE = 9
  integer, parameter :: QNIPM_ERROR_CALLBACK = 10
  integer, parameter :: QNIPM_ERROR_INTERNAL = 11
  integer, parameter :: QNIPM_STATUS_NOT_SOLVED = 0
  integer, parameter :: QNIPM_STATUS_OPTIMAL = 1
  integer, parameter :: QNIPM_STATUS_INFEASIBLE = 2
  integer, parameter :: QNIPM_STATUS_UNBOUNDED = 3
  integer, parameter :: QNIPM_STATUS_NEAR_OPTIMAL = 4
  integer, parameter :: QNIPM_STATUS_ITERATION_LIMIT = 5
  integer, parameter :: QNIPM_STATUS_TIME_LIMIT = 6
  integer, parameter :: QNIPM_STATUS_INTERRUPTED = 7
  integer, parameter :: QNIPM_STATUS_NUMERICAL_FAILURE = 8
  integer, parameter :: QNIPM_REQUEST_DONE = 0
  integer, parameter :: QNIPM_REQUEST_BACKSOLVE = 1
  integer, parameter :: QNIPM_SINGULAR = 1
  integer, parameter :: QNIPM_LAYOUT_COLUMNS = 0
  integer, parameter :: QNIPM_LAYOUT_ROWS = 1
  integer, parameter :: QNIPM_LAYOUT_TRIPLETS = 2
  integer, parameter :: QNIPM_LAYOUT_DENSE_COLUMNS = 3
  integer, parameter :: QNIPM_LAYOUT_DENSE_ROWS = 4
  integer, parameter :: QNIPM_PART_FULL = 0
  integer, parameter :: QNIPM_PART_LOWER = 1
  integer, parameter :: QNIPM_PART_UPPER = 2
  integer, parameter :: QNIPM_OPTION_NAME = 0
  integer, parameter :: QNIPM_OPTION_DEFAULT = 1
  integer, parameter :: QNIPM_OPTION_ALLOWED = 2
  integer, parameter :: QNIPM_OPTION_HELP = 3
  integer, parameter :: QNIPM_SENSE_MINIMIZE = 0
  integer, parameter :: QNIPM_SENSE_MAXIMIZE = 1
  integer, parameter :: QNIPM_CERTIFICATE_NONE = 0
  integer, parameter :: QNIPM_CERTIFICATE_FARKAS = 1
  integer, parameter :: QNIPM_CERTIFICATE_RAY = 2
  integer, parameter :: QNIPM_CERTIFICATE_CROSSED_COL_BOUNDS = 3
  integer, parameter :: QNIPM_CERTIFICATE_CROSSED_ROW_BOUNDS = 4
  integer, parameter :: QNIPM_ADVICE_REUSE = 0
  integer, parameter :: QNIPM_ADVICE_FIRST = 1
  integer, parameter :: QNIPM_ADVICE_MEMORY_FULL = 2
  integer, parameter :: QNIPM_ADVICE_CENTRALITY = 3
  integer, parameter :: QNIPM_ADVICE_STEP_LENGTH = 4
  integer, parameter :: QNIPM_ADVICE_PROGRESS = 5
  integer, parameter :: QNIPM_ADVICE_REJECTED = 6

  abstract interface
    subroutine qnipm_log_callback(user, line) bind(c)
      import
      type(c_ptr), value :: user
      character(kind=c_char), intent(in) :: line(*)
    end subroutine
    function qnipm_iteration_callback(user, progress) bind(c)
      import
      type(c_ptr), value :: user
      type(c_ptr), value :: progress
      integer(c_int32_t) :: qnipm_iteration_callback
    end function
    function qnipm_backsolve_callback(user, x, y, z, s, w) bind(c)
      import
      type(c_ptr), value :: user
      real(c_double), intent(inout) :: x(*)
      real(c_double), intent(inout) :: y(*)
      real(c_double), intent(inout) :: z(*)
      real(c_double), intent(inout) :: s(*)
      real(c_double), intent(inout) :: w(*)
      integer(c_int32_t) :: qnipm_backsolve_callback
    end function
    function qnipm_analyse_callback(user, size, num_negative, nnz, col_starts, row_indices, cost_ratio) &
        bind(c)
      import
      type(c_ptr), value :: user
      integer(c_int64_t), value :: size
      integer(c_int64_t), value :: num_negative
      integer(c_int64_t), value :: nnz
      integer(c_int64_t), intent(in) :: col_starts(*)
      integer(c_int32_t), intent(in) :: row_indices(*)
      real(c_double), intent(inout) :: cost_ratio
      integer(c_int32_t) :: qnipm_analyse_callback
    end function
    function qnipm_factorize_callback(user, nnz, values) bind(c)
      import
      type(c_ptr), value :: user
      integer(c_int64_t), value :: nnz
      real(c_double), intent(in) :: values(*)
      integer(c_int32_t) :: qnipm_factorize_callback
    end function
    function qnipm_solve_callback(user, size, rhs) bind(c)
      import
      type(c_ptr), value :: user
      integer(c_int64_t), value :: size
      real(c_double), intent(inout) :: rhs(*)
      integer(c_int32_t) :: qnipm_solve_callback
    end function
    function qnipm_order_callback(user, size, order) bind(c)
      import
      type(c_ptr), value :: user
      integer(c_int64_t), value :: size
      integer(c_int32_t), intent(in) :: order(*)
      integer(c_int32_t) :: qnipm_order_callback
    end function
    function qnipm_product_callback(user, input_len, input, output_len, output) bind(c)
      import
      type(c_ptr), value :: user
      integer(c_int64_t), value :: input_len
      real(c_double), intent(in) :: input(*)
      integer(c_int64_t), value :: output_len
      real(c_double), intent(inout) :: output(*)
      integer(c_int32_t) :: qnipm_product_callback
    end function
    function qnipm_diagonal_callback(user, num_cols, diagonal) bind(c)
      import
      type(c_ptr), value :: user
      integer(c_int64_t), value :: num_cols
      real(c_double), intent(inout) :: diagonal(*)
      integer(c_int32_t) :: qnipm_diagonal_callback
    end function
    function qnipm_preconditioner_callback(user, num_cols, weights, num_rows, shifts) bind(c)
      import
      type(c_ptr), value :: user
      integer(c_int64_t), value :: num_cols
      real(c_double), intent(in) :: weights(*)
      integer(c_int64_t), value :: num_rows
      real(c_double), intent(in) :: shifts(*)
      integer(c_int32_t) :: qnipm_preconditioner_callback
    end function
  end interface

  interface
    function qnipm_solver_crossover_status(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: qnipm_solver_crossover_status
    end function
    function qnipm_solver_crossover_pivots(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_crossover_pivots
    end function
    function qnipm_solver_crossover_seconds(solver) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double) :: qnipm_solver_crossover_seconds
    end function
    function qnipm_solver_basis(solver, col_status, row_status) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), intent(inout), optional :: col_status(*)
      integer(c_int32_t), intent(inout), optional :: row_status(*)
      integer(c_int32_t) :: qnipm_solver_basis
    end function
    function qnipm_solver_cost_ranges(solver, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout), optional :: lower(*)
      real(c_double), intent(inout), optional :: upper(*)
      integer(c_int32_t) :: qnipm_solver_cost_ranges
    end function
    function qnipm_solver_rhs_ranges(solver, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout), optional :: lower(*)
      real(c_double), intent(inout), optional :: upper(*)
      integer(c_int32_t) :: qnipm_solver_rhs_ranges
    end function
    function qnipm_solver_cost_ranges_of(solver, count, cols, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: count
      integer(c_int64_t), intent(in), optional :: cols(*)
      real(c_double), intent(inout), optional :: lower(*)
      real(c_double), intent(inout), optional :: upper(*)
      integer(c_int32_t) :: qnipm_solver_cost_ranges_of
    end function
    function qnipm_solver_rhs_ranges_of(solver, count, rows, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), value :: count
      integer(c_int64_t), intent(in), optional :: rows(*)
      real(c_double), intent(inout), optional :: lower(*)
      real(c_double), intent(inout), optional :: upper(*)
      integer(c_int32_t) :: qnipm_solver_rhs_ranges_of
    end function
    function qnipm_solver_set_basis(solver, problem, col_status, row_status) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), value :: problem
      integer(c_int32_t), intent(in), optional :: col_status(*)
      integer(c_int32_t), intent(in), optional :: row_status(*)
      integer(c_int32_t) :: qnipm_solver_set_basis
    end function
    function qnipm_solver_read_basis(solver, problem, path) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in), optional :: path(*)
      integer(c_int32_t) :: qnipm_solver_read_basis
    end function
    function qnipm_solver_write_basis(solver, problem, path) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in), optional :: path(*)
      integer(c_int32_t) :: qnipm_solver_write_basis
    end function
    function qnipm_solver_set_log_callback(solver, callback, user) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_funptr), value :: callback
      type(c_ptr), value :: user
      integer(c_int32_t) :: qnipm_solver_set_log_callback
    end function
    function qnipm_solver_set_iteration_callback(solver, callback, user) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_funptr), value :: callback
      type(c_ptr), value :: user
      integer(c_int32_t) :: qnipm_solver_set_iteration_callback
    end function
    function qnipm_progress_iteration(progress) bind(c)
      import
      type(c_ptr), value :: progress
      integer(c_int64_t) :: qnipm_progress_iteration
    end function
    function qnipm_progress_is_quasi_newton(progress) bind(c)
      import
      type(c_ptr), value :: progress
      integer(c_int32_t) :: qnipm_progress_is_quasi_newton
    end function
    function qnipm_progress_factorizations(progress) bind(c)
      import
      type(c_ptr), value :: progress
      integer(c_int64_t) :: qnipm_progress_factorizations
    end function
    function qnipm_progress_objective(progress) bind(c)
      import
      type(c_ptr), value :: progress
      real(c_double) :: qnipm_progress_objective
    end function
    function qnipm_progress_primal_residual(progress) bind(c)
      import
      type(c_ptr), value :: progress
      real(c_double) :: qnipm_progress_primal_residual
    end function
    function qnipm_progress_dual_residual(progress) bind(c)
      import
      type(c_ptr), value :: progress
      real(c_double) :: qnipm_progress_dual_residual
    end function
    function qnipm_progress_gap(progress) bind(c)
      import
      type(c_ptr), value :: progress
      real(c_double) :: qnipm_progress_gap
    end function
    function qnipm_progress_mu(progress) bind(c)
      import
      type(c_ptr), value :: progress
      real(c_double) :: qnipm_progress_mu
    end function
    function qnipm_progress_primal_step(progress) bind(c)
      import
      type(c_ptr), value :: progress
      real(c_double) :: qnipm_progress_primal_step
    end function
    function qnipm_progress_dual_step(progress) bind(c)
      import
      type(c_ptr), value :: progress
      real(c_double) :: qnipm_progress_dual_step
    end function
    function qnipm_progress_seconds(progress) bind(c)
      import
      type(c_ptr), value :: progress
      real(c_double) :: qnipm_progress_seconds
    end function
    function qnipm_find_conflict(solver, problem, col_sides, row_sides, irreducible, miss, out) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), value :: problem
      integer(c_int32_t), intent(inout), optional :: col_sides(*)
      integer(c_int32_t), intent(inout), optional :: row_sides(*)
      integer(c_int32_t), intent(inout), optional :: irreducible
      real(c_double), intent(inout), optional :: miss
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: qnipm_find_conflict
    end function
    function qnipm_find_sparse_ray(solver, problem, ray) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), value :: problem
      real(c_double), intent(inout), optional :: ray(*)
      integer(c_int32_t) :: qnipm_find_sparse_ray
    end function
    function qnipm_solve_relaxed(solver, problem, col_weights, row_weights, col_lower_moves, &
        col_upper_moves, row_lower_moves, row_upper_moves, violation, out) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), value :: problem
      real(c_double), intent(in), optional :: col_weights(*)
      real(c_double), intent(in), optional :: row_weights(*)
      real(c_double), intent(inout), optional :: col_lower_moves(*)
      real(c_double), intent(inout), optional :: col_upper_moves(*)
      real(c_double), intent(inout), optional :: row_lower_moves(*)
      real(c_double), intent(inout), optional :: row_upper_moves(*)
      real(c_double), intent(inout), optional :: violation
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: qnipm_solve_relaxed
    end function
    function qnipm_version() bind(c)
      import
      type(c_ptr) :: qnipm_version
    end function
    function qnipm_error_name(code) bind(c)
      import
      integer(c_int32_t), value :: code
      type(c_ptr) :: qnipm_error_name
    end function
    function qnipm_status_name(status) bind(c)
      import
      integer(c_int32_t), value :: status
      type(c_ptr) :: qnipm_status_name
    end function
    function qnipm_stepper_adjust(stepper, x, y, z, s, w) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(in), optional :: x(*)
      real(c_double), intent(in), optional :: y(*)
      real(c_double), intent(inout), optional :: z(*)
      real(c_double), intent(in), optional :: s(*)
      real(c_double), intent(inout), optional :: w(*)
      integer(c_int32_t) :: qnipm_stepper_adjust
    end function
    function qnipm_stepper_apply(stepper, x, y, z, s, w, backsolve, user) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(inout), optional :: x(*)
      real(c_double), intent(inout), optional :: y(*)
      real(c_double), intent(inout), optional :: z(*)
      real(c_double), intent(inout), optional :: s(*)
      real(c_double), intent(inout), optional :: w(*)
      type(c_funptr), value :: backsolve
      type(c_ptr), value :: user
      integer(c_int32_t) :: qnipm_stepper_apply
    end function
    function qnipm_stepper_step(stepper, x, y, z, s, w, backsolve, user) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(inout), optional :: x(*)
      real(c_double), intent(inout), optional :: y(*)
      real(c_double), intent(inout), optional :: z(*)
      real(c_double), intent(inout), optional :: s(*)
      real(c_double), intent(inout), optional :: w(*)
      type(c_funptr), value :: backsolve
      type(c_ptr), value :: user
      integer(c_int32_t) :: qnipm_stepper_step
    end function
    function qnipm_stepper_step_lengths(stepper, primal_step, dual_step) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(inout), optional :: primal_step
      real(c_double), intent(inout), optional :: dual_step
      integer(c_int32_t) :: qnipm_stepper_step_lengths
    end function
    function qnipm_stepper_safe_step_lengths(stepper, x, y, z, s, w, primal_step, dual_step) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(in), optional :: x(*)
      real(c_double), intent(in), optional :: y(*)
      real(c_double), intent(in), optional :: z(*)
      real(c_double), intent(in), optional :: s(*)
      real(c_double), intent(in), optional :: w(*)
      real(c_double), intent(inout), optional :: primal_step
      real(c_double), intent(inout), optional :: dual_step
      integer(c_int32_t) :: qnipm_stepper_safe_step_lengths
    end function
    function qnipm_stepper_begin_apply(stepper, x, y, z, s, w) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(in), optional :: x(*)
      real(c_double), intent(in), optional :: y(*)
      real(c_double), intent(in), optional :: z(*)
      real(c_double), intent(in), optional :: s(*)
      real(c_double), intent(in), optional :: w(*)
      integer(c_int32_t) :: qnipm_stepper_begin_apply
    end function
    function qnipm_stepper_begin_step(stepper) bind(c)
      import
      type(c_ptr), value :: stepper
      integer(c_int32_t) :: qnipm_stepper_begin_step
    end function
    function qnipm_stepper_resume(stepper, x, y, z, s, w, request) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(inout), optional :: x(*)
      real(c_double), intent(inout), optional :: y(*)
      real(c_double), intent(inout), optional :: z(*)
      real(c_double), intent(inout), optional :: s(*)
      real(c_double), intent(inout), optional :: w(*)
      integer(c_int32_t), intent(inout), optional :: request
      integer(c_int32_t) :: qnipm_stepper_resume
    end function
    function qnipm_problem_change_cost(problem, col, cost) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: col
      real(c_double), value :: cost
      integer(c_int32_t) :: qnipm_problem_change_cost
    end function
    function qnipm_problem_change_col_bounds(problem, col, lower, upper) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: col
      real(c_double), value :: lower
      real(c_double), value :: upper
      integer(c_int32_t) :: qnipm_problem_change_col_bounds
    end function
    function qnipm_problem_change_row_bounds(problem, row, lower, upper) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: row
      real(c_double), value :: lower
      real(c_double), value :: upper
      integer(c_int32_t) :: qnipm_problem_change_row_bounds
    end function
    function qnipm_problem_change_matrix_values(problem, layout, nnz, values) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: layout
      integer(c_int64_t), value :: nnz
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_change_matrix_values
    end function
    function qnipm_problem_change_hessian_values(problem, part, layout, nnz, values) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: part
      integer(c_int32_t), value :: layout
      integer(c_int64_t), value :: nnz
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_change_hessian_values
    end function
    function qnipm_problem_add_rows(problem, count, lower, upper, layout, index_base, nnz, outer, inner, &
        values) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: count
      real(c_double), intent(in), optional :: lower(*)
      real(c_double), intent(in), optional :: upper(*)
      integer(c_int32_t), value :: layout
      integer(c_int32_t), value :: index_base
      integer(c_int64_t), value :: nnz
      integer(c_int32_t), intent(in), optional :: outer(*)
      integer(c_int32_t), intent(in), optional :: inner(*)
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_add_rows
    end function
    function qnipm_problem_add_rows_i64(problem, count, lower, upper, layout, index_base, nnz, outer, &
        inner, values) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: count
      real(c_double), intent(in), optional :: lower(*)
      real(c_double), intent(in), optional :: upper(*)
      integer(c_int32_t), value :: layout
      integer(c_int32_t), value :: index_base
      integer(c_int64_t), value :: nnz
      integer(c_int64_t), intent(in), optional :: outer(*)
      integer(c_int64_t), intent(in), optional :: inner(*)
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_add_rows_i64
    end function
    function qnipm_problem_add_cols(problem, count, c, lower, upper, layout, index_base, nnz, outer, &
        inner, values) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: count
      real(c_double), intent(in), optional :: c(*)
      real(c_double), intent(in), optional :: lower(*)
      real(c_double), intent(in), optional :: upper(*)
      integer(c_int32_t), value :: layout
      integer(c_int32_t), value :: index_base
      integer(c_int64_t), value :: nnz
      integer(c_int32_t), intent(in), optional :: outer(*)
      integer(c_int32_t), intent(in), optional :: inner(*)
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_add_cols
    end function
    function qnipm_problem_add_cols_i64(problem, count, c, lower, upper, layout, index_base, nnz, outer, &
        inner, values) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: count
      real(c_double), intent(in), optional :: c(*)
      real(c_double), intent(in), optional :: lower(*)
      real(c_double), intent(in), optional :: upper(*)
      integer(c_int32_t), value :: layout
      integer(c_int32_t), value :: index_base
      integer(c_int64_t), value :: nnz
      integer(c_int64_t), intent(in), optional :: outer(*)
      integer(c_int64_t), intent(in), optional :: inner(*)
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_add_cols_i64
    end function
    function qnipm_problem_delete_rows(problem, count, rows) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: count
      integer(c_int64_t), intent(in), optional :: rows(*)
      integer(c_int32_t) :: qnipm_problem_delete_rows
    end function
    function qnipm_problem_delete_cols(problem, count, cols) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: count
      integer(c_int64_t), intent(in), optional :: cols(*)
      integer(c_int32_t) :: qnipm_problem_delete_cols
    end function
    function qnipm_problem_set_col_names(problem, names) bind(c)
      import
      type(c_ptr), value :: problem
      type(c_ptr), intent(in) :: names(*)
      integer(c_int32_t) :: qnipm_problem_set_col_names
    end function
    function qnipm_problem_set_row_names(problem, names) bind(c)
      import
      type(c_ptr), value :: problem
      type(c_ptr), intent(in) :: names(*)
      integer(c_int32_t) :: qnipm_problem_set_row_names
    end function
    function qnipm_problem_set_integrality(problem, is_integer) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), intent(in), optional :: is_integer(*)
      integer(c_int32_t) :: qnipm_problem_set_integrality
    end function
    function qnipm_problem_integrality(problem, is_integer) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), intent(inout), optional :: is_integer(*)
      integer(c_int32_t) :: qnipm_problem_integrality
    end function
    function qnipm_solver_explanation(solver, buffer, capacity, length) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(inout), optional :: buffer(*)
      integer(c_int64_t), value :: capacity
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: qnipm_solver_explanation
    end function
    function qnipm_solver_worst_row(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_worst_row
    end function
    function qnipm_solver_worst_col(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_worst_col
    end function
    function qnipm_solver_strategies(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_strategies
    end function
    function qnipm_problem_read(path, out) bind(c)
      import
      character(kind=c_char), intent(in), optional :: path(*)
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: qnipm_problem_read
    end function
    function qnipm_problem_write_mps(problem, path) bind(c)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in), optional :: path(*)
      integer(c_int32_t) :: qnipm_problem_write_mps
    end function
    function qnipm_problem_write_lp(problem, path) bind(c)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in), optional :: path(*)
      integer(c_int32_t) :: qnipm_problem_write_lp
    end function
    function qnipm_problem_num_warnings(problem) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t) :: qnipm_problem_num_warnings
    end function
    function qnipm_problem_warning(problem, index, buffer, capacity, length) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: index
      character(kind=c_char), intent(inout), optional :: buffer(*)
      integer(c_int64_t), value :: capacity
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: qnipm_problem_warning
    end function
    function qnipm_solver_write_solution(solver, problem, path) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in), optional :: path(*)
      integer(c_int32_t) :: qnipm_solver_write_solution
    end function
    function qnipm_last_error() bind(c)
      import
      type(c_ptr) :: qnipm_last_error
    end function
    function qnipm_solver_set_linear_solver(solver, analyse, factorize, solve, user) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_funptr), value :: analyse
      type(c_funptr), value :: factorize
      type(c_funptr), value :: solve
      type(c_ptr), value :: user
      integer(c_int32_t) :: qnipm_solver_set_linear_solver
    end function
    function qnipm_solver_set_reduced_linear_solver(solver, order, analyse, factorize, solve, user) &
        bind(c)
      import
      type(c_ptr), value :: solver
      type(c_funptr), value :: order
      type(c_funptr), value :: analyse
      type(c_funptr), value :: factorize
      type(c_funptr), value :: solve
      type(c_ptr), value :: user
      integer(c_int32_t) :: qnipm_solver_set_reduced_linear_solver
    end function
    function qnipm_problem_set_matrix(problem, layout, index_base, nnz, outer, inner, values) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: layout
      integer(c_int32_t), value :: index_base
      integer(c_int64_t), value :: nnz
      integer(c_int32_t), intent(in), optional :: outer(*)
      integer(c_int32_t), intent(in), optional :: inner(*)
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_set_matrix
    end function
    function qnipm_problem_set_matrix_i64(problem, layout, index_base, nnz, outer, inner, values) &
        bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: layout
      integer(c_int32_t), value :: index_base
      integer(c_int64_t), value :: nnz
      integer(c_int64_t), intent(in), optional :: outer(*)
      integer(c_int64_t), intent(in), optional :: inner(*)
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_set_matrix_i64
    end function
    function qnipm_problem_set_hessian(problem, part, layout, index_base, nnz, outer, inner, values) &
        bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: part
      integer(c_int32_t), value :: layout
      integer(c_int32_t), value :: index_base
      integer(c_int64_t), value :: nnz
      integer(c_int32_t), intent(in), optional :: outer(*)
      integer(c_int32_t), intent(in), optional :: inner(*)
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_set_hessian
    end function
    function qnipm_problem_set_hessian_i64(problem, part, layout, index_base, nnz, outer, inner, values) &
        bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: part
      integer(c_int32_t), value :: layout
      integer(c_int32_t), value :: index_base
      integer(c_int64_t), value :: nnz
      integer(c_int64_t), intent(in), optional :: outer(*)
      integer(c_int64_t), intent(in), optional :: inner(*)
      real(c_double), intent(in), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_set_hessian_i64
    end function
    function qnipm_problem_matrix_nnz(problem) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t) :: qnipm_problem_matrix_nnz
    end function
    function qnipm_problem_hessian_nnz(problem, part) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: part
      integer(c_int64_t) :: qnipm_problem_hessian_nnz
    end function
    function qnipm_problem_matrix(problem, layout, index_base, outer, inner, values) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: layout
      integer(c_int32_t), value :: index_base
      integer(c_int32_t), intent(inout), optional :: outer(*)
      integer(c_int32_t), intent(inout), optional :: inner(*)
      real(c_double), intent(inout), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_matrix
    end function
    function qnipm_problem_matrix_i64(problem, layout, index_base, outer, inner, values) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: layout
      integer(c_int32_t), value :: index_base
      integer(c_int64_t), intent(inout), optional :: outer(*)
      integer(c_int64_t), intent(inout), optional :: inner(*)
      real(c_double), intent(inout), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_matrix_i64
    end function
    function qnipm_problem_hessian(problem, part, layout, index_base, outer, inner, values) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: part
      integer(c_int32_t), value :: layout
      integer(c_int32_t), value :: index_base
      integer(c_int32_t), intent(inout), optional :: outer(*)
      integer(c_int32_t), intent(inout), optional :: inner(*)
      real(c_double), intent(inout), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_hessian
    end function
    function qnipm_problem_hessian_i64(problem, part, layout, index_base, outer, inner, values) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: part
      integer(c_int32_t), value :: layout
      integer(c_int32_t), value :: index_base
      integer(c_int64_t), intent(inout), optional :: outer(*)
      integer(c_int64_t), intent(inout), optional :: inner(*)
      real(c_double), intent(inout), optional :: values(*)
      integer(c_int32_t) :: qnipm_problem_hessian_i64
    end function
    function qnipm_problem_set_operator(problem, multiply, multiply_transposed, multiply_hessian, &
        hessian_diagonal, normal_diagonal, build_preconditioner, apply_preconditioner, user) bind(c)
      import
      type(c_ptr), value :: problem
      type(c_funptr), value :: multiply
      type(c_funptr), value :: multiply_transposed
      type(c_funptr), value :: multiply_hessian
      type(c_funptr), value :: hessian_diagonal
      type(c_funptr), value :: normal_diagonal
      type(c_funptr), value :: build_preconditioner
      type(c_funptr), value :: apply_preconditioner
      type(c_ptr), value :: user
      integer(c_int32_t) :: qnipm_problem_set_operator
    end function
    function qnipm_solver_set_option(solver, name, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      character(kind=c_char), intent(in), optional :: value(*)
      integer(c_int32_t) :: qnipm_solver_set_option
    end function
    function qnipm_solver_set_option_int(solver, name, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), value :: value
      integer(c_int32_t) :: qnipm_solver_set_option_int
    end function
    function qnipm_solver_set_option_real(solver, name, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      real(c_double), value :: value
      integer(c_int32_t) :: qnipm_solver_set_option_real
    end function
    function qnipm_solver_option(solver, name, buffer, capacity, length) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      character(kind=c_char), intent(inout), optional :: buffer(*)
      integer(c_int64_t), value :: capacity
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: qnipm_solver_option
    end function
    function qnipm_solver_option_int(solver, name, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      integer(c_int64_t), intent(inout), optional :: value
      integer(c_int32_t) :: qnipm_solver_option_int
    end function
    function qnipm_solver_option_real(solver, name, value) bind(c)
      import
      type(c_ptr), value :: solver
      character(kind=c_char), intent(in), optional :: name(*)
      real(c_double), intent(inout), optional :: value
      integer(c_int32_t) :: qnipm_solver_option_real
    end function
    function qnipm_option_count() bind(c)
      import
      integer(c_int64_t) :: qnipm_option_count
    end function
    function qnipm_option_info(index, field, buffer, capacity, length) bind(c)
      import
      integer(c_int64_t), value :: index
      integer(c_int32_t), value :: field
      character(kind=c_char), intent(inout), optional :: buffer(*)
      integer(c_int64_t), value :: capacity
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: qnipm_option_info
    end function
    function qnipm_problem_create(num_cols, num_rows, out) bind(c)
      import
      integer(c_int64_t), value :: num_cols
      integer(c_int64_t), value :: num_rows
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: qnipm_problem_create
    end function
    subroutine qnipm_problem_free(problem) bind(c)
      import
      type(c_ptr), value :: problem
    end subroutine
    function qnipm_problem_set_objective(problem, c, offset) bind(c)
      import
      type(c_ptr), value :: problem
      real(c_double), intent(in), optional :: c(*)
      real(c_double), value :: offset
      integer(c_int32_t) :: qnipm_problem_set_objective
    end function
    function qnipm_problem_set_sense(problem, sense) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: sense
      integer(c_int32_t) :: qnipm_problem_set_sense
    end function
    function qnipm_problem_set_col_bounds(problem, lower, upper) bind(c)
      import
      type(c_ptr), value :: problem
      real(c_double), intent(in), optional :: lower(*)
      real(c_double), intent(in), optional :: upper(*)
      integer(c_int32_t) :: qnipm_problem_set_col_bounds
    end function
    function qnipm_problem_set_row_bounds(problem, lower, upper) bind(c)
      import
      type(c_ptr), value :: problem
      real(c_double), intent(in), optional :: lower(*)
      real(c_double), intent(in), optional :: upper(*)
      integer(c_int32_t) :: qnipm_problem_set_row_bounds
    end function
    function qnipm_problem_num_cols(problem) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t) :: qnipm_problem_num_cols
    end function
    function qnipm_problem_num_rows(problem) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t) :: qnipm_problem_num_rows
    end function
    function qnipm_problem_sense(problem) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t) :: qnipm_problem_sense
    end function
    function qnipm_problem_objective(problem, c, offset) bind(c)
      import
      type(c_ptr), value :: problem
      real(c_double), intent(inout), optional :: c(*)
      real(c_double), intent(inout), optional :: offset
      integer(c_int32_t) :: qnipm_problem_objective
    end function
    function qnipm_problem_col_bounds(problem, lower, upper) bind(c)
      import
      type(c_ptr), value :: problem
      real(c_double), intent(inout), optional :: lower(*)
      real(c_double), intent(inout), optional :: upper(*)
      integer(c_int32_t) :: qnipm_problem_col_bounds
    end function
    function qnipm_problem_row_bounds(problem, lower, upper) bind(c)
      import
      type(c_ptr), value :: problem
      real(c_double), intent(inout), optional :: lower(*)
      real(c_double), intent(inout), optional :: upper(*)
      integer(c_int32_t) :: qnipm_problem_row_bounds
    end function
    function qnipm_problem_col_name(problem, col, buffer, capacity, length) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: col
      character(kind=c_char), intent(inout), optional :: buffer(*)
      integer(c_int64_t), value :: capacity
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: qnipm_problem_col_name
    end function
    function qnipm_problem_row_name(problem, row, buffer, capacity, length) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: row
      character(kind=c_char), intent(inout), optional :: buffer(*)
      integer(c_int64_t), value :: capacity
      integer(c_int64_t), intent(inout), optional :: length
      integer(c_int32_t) :: qnipm_problem_row_name
    end function
    function qnipm_solver_status(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: qnipm_solver_status
    end function
    function qnipm_solver_num_cols(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_num_cols
    end function
    function qnipm_solver_num_rows(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_num_rows
    end function
    function qnipm_solver_solution(solver, x, y, z) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout), optional :: x(*)
      real(c_double), intent(inout), optional :: y(*)
      real(c_double), intent(inout), optional :: z(*)
      integer(c_int32_t) :: qnipm_solver_solution
    end function
    function qnipm_solver_objective(solver, objective) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout), optional :: objective
      integer(c_int32_t) :: qnipm_solver_objective
    end function
    function qnipm_solver_row_activities(solver, activities) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout), optional :: activities(*)
      integer(c_int32_t) :: qnipm_solver_row_activities
    end function
    function qnipm_solver_residuals(solver, primal, dual, gap) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout), optional :: primal
      real(c_double), intent(inout), optional :: dual
      real(c_double), intent(inout), optional :: gap
      integer(c_int32_t) :: qnipm_solver_residuals
    end function
    function qnipm_solver_certificate_kind(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: qnipm_solver_certificate_kind
    end function
    function qnipm_solver_farkas(solver, y, z) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout), optional :: y(*)
      real(c_double), intent(inout), optional :: z(*)
      integer(c_int32_t) :: qnipm_solver_farkas
    end function
    function qnipm_solver_ray(solver, ray) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(inout), optional :: ray(*)
      integer(c_int32_t) :: qnipm_solver_ray
    end function
    function qnipm_solver_crossed_index(solver, index) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), intent(inout), optional :: index
      integer(c_int32_t) :: qnipm_solver_crossed_index
    end function
    function qnipm_solver_iterations(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_iterations
    end function
    function qnipm_solver_newton_steps(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_newton_steps
    end function
    function qnipm_solver_quasi_newton_steps(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_quasi_newton_steps
    end function
    function qnipm_solver_factorizations(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_factorizations
    end function
    function qnipm_solver_backsolves(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_backsolves
    end function
    function qnipm_solver_inner_iterations(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_inner_iterations
    end function
    function qnipm_solver_analyses(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_analyses
    end function
    function qnipm_solver_factor_nonzeros(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t) :: qnipm_solver_factor_nonzeros
    end function
    function qnipm_solver_factor_flops(solver) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double) :: qnipm_solver_factor_flops
    end function
    function qnipm_solver_factor_seconds(solver) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double) :: qnipm_solver_factor_seconds
    end function
    function qnipm_solver_seconds(solver) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double) :: qnipm_solver_seconds
    end function
    function qnipm_solver_create(out) bind(c)
      import
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: qnipm_solver_create
    end function
    subroutine qnipm_solver_free(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine
    function qnipm_solver_set_start(solver, problem, x, y, z) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), value :: problem
      real(c_double), intent(in), optional :: x(*)
      real(c_double), intent(in), optional :: y(*)
      real(c_double), intent(in), optional :: z(*)
      integer(c_int32_t) :: qnipm_solver_set_start
    end function
    function qnipm_solver_clear_start(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: qnipm_solver_clear_start
    end function
    function qnipm_solve(solver, problem) bind(c)
      import
      type(c_ptr), value :: solver
      type(c_ptr), value :: problem
      integer(c_int32_t) :: qnipm_solve
    end function
    function qnipm_solver_interrupt(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: qnipm_solver_interrupt
    end function
    function qnipm_solver_clear_interrupt(solver) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t) :: qnipm_solver_clear_interrupt
    end function
    function qnipm_stepper_create(num_cols, num_rows, num_slacks, lower, upper, update, memory, out) &
        bind(c)
      import
      integer(c_int64_t), value :: num_cols
      integer(c_int64_t), value :: num_rows
      integer(c_int64_t), value :: num_slacks
      real(c_double), intent(in), optional :: lower(*)
      real(c_double), intent(in), optional :: upper(*)
      character(kind=c_char), intent(in), optional :: update(*)
      integer(c_int64_t), value :: memory
      type(c_ptr), intent(inout) :: out
      integer(c_int32_t) :: qnipm_stepper_create
    end function
    subroutine qnipm_stepper_free(stepper) bind(c)
      import
      type(c_ptr), value :: stepper
    end subroutine
    function qnipm_stepper_set_option(stepper, name, value) bind(c)
      import
      type(c_ptr), value :: stepper
      character(kind=c_char), intent(in), optional :: name(*)
      character(kind=c_char), intent(in), optional :: value(*)
      integer(c_int32_t) :: qnipm_stepper_set_option
    end function
    function qnipm_stepper_set_regularization(stepper, primal, dual, primal_diagonal, dual_diagonal) &
        bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), value :: primal
      real(c_double), value :: dual
      real(c_double), intent(in), optional :: primal_diagonal(*)
      real(c_double), intent(in), optional :: dual_diagonal(*)
      integer(c_int32_t) :: qnipm_stepper_set_regularization
    end function
    function qnipm_stepper_record(stepper, x, y, z, s, w, dual_residual, primal_residual, &
        slack_residual, primal_step, dual_step, advice) bind(c)
      import
      type(c_ptr), value :: stepper
      real(c_double), intent(in), optional :: x(*)
      real(c_double), intent(in), optional :: y(*)
      real(c_double), intent(in), optional :: z(*)
      real(c_double), intent(in), optional :: s(*)
      real(c_double), intent(in), optional :: w(*)
      real(c_double), intent(in), optional :: dual_residual(*)
      real(c_double), intent(in), optional :: primal_residual(*)
      real(c_double), intent(in), optional :: slack_residual(*)
      real(c_double), value :: primal_step
      real(c_double), value :: dual_step
      integer(c_int32_t), intent(inout), optional :: advice
      integer(c_int32_t) :: qnipm_stepper_record
    end function
    function qnipm_stepper_factorized(stepper) bind(c)
      import
      type(c_ptr), value :: stepper
      integer(c_int32_t) :: qnipm_stepper_factorized
    end function
    function qnipm_stepper_set_log_callback(stepper, callback, user) bind(c)
      import
      type(c_ptr), value :: stepper
      type(c_funptr), value :: callback
      type(c_ptr), value :: user
      integer(c_int32_t) :: qnipm_stepper_set_log_callback
    end function
    function qnipm_stepper_warning(stepper) bind(c)
      import
      type(c_ptr), value :: stepper
      type(c_ptr) :: qnipm_stepper_warning
    end function
    function qnipm_stepper_factorizations(stepper) bind(c)
      import
      type(c_ptr), value :: stepper
      integer(c_int64_t) :: qnipm_stepper_factorizations
    end function
    function qnipm_stepper_backsolves(stepper) bind(c)
      import
      type(c_ptr), value :: stepper
      integer(c_int64_t) :: qnipm_stepper_backsolves
    end function
    function qnipm_advice_name(advice) bind(c)
      import
      integer(c_int32_t), value :: advice
      type(c_ptr) :: qnipm_advice_name
    end function
  end interface
end module qnipm_c

! The callbacks' interfaces, and the procedures through which C reaches them. Use module qnipm, not this.
module qnipm_callbacks
  use qnipm_c
  implicit none

  integer, parameter :: dp = c_double, i4 = c_int32_t, i8 = c_int64_t

  !> The state after an iteration.
  type :: qnipm_progress
    integer :: iteration, factorizations
    logical :: quasi_newton
    real(dp) :: objective, primal_residual, dual_residual, gap, mu, primal_step, dual_step, seconds
  end type

  ! The integer functions return QNIPM_OK, or anything else to end the call with QNIPM_ERROR_CALLBACK.
  abstract interface
    subroutine qnipm_log(line)
      character(*), intent(in) :: line
    end subroutine
    !> Returns true to stop the solve.
    logical function qnipm_monitor(progress)
      import
      type(qnipm_progress), intent(in) :: progress
    end function
    !> The lower triangle in compressed columns, counted from 1. cost_ratio may be left at 0.
    integer function qnipm_analyse(num_negative, col_starts, row_indices, cost_ratio)
      import
      integer, intent(in) :: num_negative, row_indices(:)
      integer(i8), intent(in) :: col_starts(:)
      real(dp), intent(inout) :: cost_ratio
    end function
    !> May also return QNIPM_SINGULAR, to be called again with more regularization.
    integer function qnipm_factorize(values)
      import
      real(dp), intent(in) :: values(:)
    end function
    !> Overwrites a right-hand side with its solution, or writes the diagonal of Q.
    integer function qnipm_overwrite(vector)
      import
      real(dp), intent(inout) :: vector(:)
    end function
    integer function qnipm_product(input, output)
      import
      real(dp), intent(in) :: input(:)
      real(dp), intent(out) :: output(:)
    end function
    integer function qnipm_build(weights, shifts)
      import
      real(dp), intent(in) :: weights(:), shifts(:)
    end function
    !> Overwrites the five blocks of a right-hand side with its solution.
    integer function qnipm_backsolve(x, y, z, s, w)
      import
      real(dp), intent(inout) :: x(:), y(:), z(:), s(:), w(:)
    end function
  end interface

  ! The procedures that a handle calls back, at an address that does not move.
  type :: hooks
    procedure(qnipm_log), pointer, nopass :: log => null()
    procedure(qnipm_monitor), pointer, nopass :: monitor => null()
    procedure(qnipm_analyse), pointer, nopass :: analyse => null()
    procedure(qnipm_factorize), pointer, nopass :: factorize => null()
    procedure(qnipm_overwrite), pointer, nopass :: overwrite => null()
    procedure(qnipm_product), pointer, nopass :: a => null(), at => null(), q => null()
    procedure(qnipm_product), pointer, nopass :: normal => null(), apply => null()
    procedure(qnipm_build), pointer, nopass :: build => null()
  end type

contains

  function from_c(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    integer :: length
    call c_f_pointer(address, letters, [huge(length)])
    length = 0
    do while (letters(length + 1) /= c_null_char)
      length = length + 1
    end do
    text = transfer(letters(:length), repeat(' ', length))
  end function

  type(c_funptr) function only_if(wanted, callback)
    logical, intent(in) :: wanted
    ! By reference, gfortran would put the address in read-only data, which needs a text relocation.
    type(c_funptr), value :: callback
    only_if = c_null_funptr
    if (wanted) only_if = callback
  end function

  function hooks_of(user)
    type(c_ptr), intent(in) :: user
    type(hooks), pointer :: hooks_of
    call c_f_pointer(user, hooks_of)
  end function

  subroutine on_log(user, line) bind(c, name='')
    type(c_ptr), value :: user, line
    type(hooks), pointer :: own
    own => hooks_of(user)
    call own%log(from_c(line))
  end subroutine

  integer(c_int32_t) function on_iteration(user, p) bind(c, name='')
    type(c_ptr), value :: user, p
    type(hooks), pointer :: own
    type(qnipm_progress) :: progress
    own => hooks_of(user)
    progress = qnipm_progress(int(qnipm_progress_iteration(p)), int(qnipm_progress_factorizations(p)), &
                              qnipm_progress_is_quasi_newton(p) == 1, qnipm_progress_objective(p), &
                              qnipm_progress_primal_residual(p), qnipm_progress_dual_residual(p), &
                              qnipm_progress_gap(p), qnipm_progress_mu(p), qnipm_progress_primal_step(p), &
                              qnipm_progress_dual_step(p), qnipm_progress_seconds(p))
    on_iteration = merge(1_i4, 0_i4, own%monitor(progress))
  end function

  integer(c_int32_t) function on_analyse(user, n, num_negative, nnz, starts, rows, cost_ratio) bind(c, name='')
    type(c_ptr), value :: user
    integer(i8), value :: n, num_negative, nnz
    integer(i8), intent(in) :: starts(n + 1)
    integer(c_int32_t), intent(in) :: rows(nnz)
    real(dp), intent(inout) :: cost_ratio
    type(hooks), pointer :: own
    own => hooks_of(user)
    on_analyse = int(own%analyse(int(num_negative), starts + 1, int(rows) + 1, cost_ratio), i4)
  end function

  integer(c_int32_t) function on_factorize(user, nnz, values) bind(c, name='')
    type(c_ptr), value :: user
    integer(i8), value :: nnz
    real(dp), intent(in) :: values(nnz)
    type(hooks), pointer :: own
    own => hooks_of(user)
    on_factorize = int(own%factorize(values), i4)
  end function

  integer(c_int32_t) function on_overwrite(user, n, vector) bind(c, name='')
    type(c_ptr), value :: user
    integer(i8), value :: n
    real(dp), intent(inout) :: vector(n)
    type(hooks), pointer :: own
    own => hooks_of(user)
    on_overwrite = int(own%overwrite(vector), i4)
  end function

  integer(c_int32_t) function on_a(user, n, input, m, output) bind(c, name='')
    type(c_ptr), value :: user
    integer(i8), value :: n, m
    real(dp), intent(in) :: input(n)
    real(dp), intent(out) :: output(m)
    type(hooks), pointer :: own
    own => hooks_of(user)
    on_a = int(own%a(input, output), i4)
  end function

  integer(c_int32_t) function on_at(user, n, input, m, output) bind(c, name='')
    type(c_ptr), value :: user
    integer(i8), value :: n, m
    real(dp), intent(in) :: input(n)
    real(dp), intent(out) :: output(m)
    type(hooks), pointer :: own
    own => hooks_of(user)
    on_at = int(own%at(input, output), i4)
  end function

  integer(c_int32_t) function on_q(user, n, input, m, output) bind(c, name='')
    type(c_ptr), value :: user
    integer(i8), value :: n, m
    real(dp), intent(in) :: input(n)
    real(dp), intent(out) :: output(m)
    type(hooks), pointer :: own
    own => hooks_of(user)
    on_q = int(own%q(input, output), i4)
  end function

  integer(c_int32_t) function on_normal(user, n, input, m, output) bind(c, name='')
    type(c_ptr), value :: user
    integer(i8), value :: n, m
    real(dp), intent(in) :: input(n)
    real(dp), intent(out) :: output(m)
    type(hooks), pointer :: own
    own => hooks_of(user)
    on_normal = int(own%normal(input, output), i4)
  end function

  integer(c_int32_t) function on_apply(user, n, input, m, output) bind(c, name='')
    type(c_ptr), value :: user
    integer(i8), value :: n, m
    real(dp), intent(in) :: input(n)
    real(dp), intent(out) :: output(m)
    type(hooks), pointer :: own
    own => hooks_of(user)
    on_apply = int(own%apply(input, output), i4)
  end function

  integer(c_int32_t) function on_build(user, n, weights, m, shifts) bind(c, name='')
    type(c_ptr), value :: user
    integer(i8), value :: n, m
    real(dp), intent(in) :: weights(n), shifts(m)
    type(hooks), pointer :: own
    own => hooks_of(user)
    on_build = int(own%build(weights, shifts), i4)
  end function
end module qnipm_callbacks

! qnipm for Fortran: indices from 1, Fortran strings and optional arguments.
!
! A subroutine that can fail ends with optional stat and errmsg, as allocate does. Without stat, a
! failure stops the program with its message. The constants and the raw functions come with it.
module qnipm
  use qnipm_callbacks
  implicit none

  !> The work of the last solve.
  type :: qnipm_statistics
    integer(i8) :: iterations, newton_steps, quasi_newton_steps, factorizations, backsolves, inner_iterations
    integer(i8) :: analyses, factor_nonzeros
    real(dp) :: factor_flops, factor_seconds, seconds
    integer(i8) :: strategies = 0, crossover_pivots = 0
    real(dp) :: crossover_seconds = 0
  end type

  !> Made by create or read, and ended by destroy. A copy refers to the same problem.
  type :: qnipm_problem
    type(c_ptr) :: handle = c_null_ptr
    type(hooks), pointer, private :: hooks => null()
  contains
    procedure :: create => problem_create, read => problem_read, destroy => problem_destroy, write_mps
    procedure :: set_objective, set_col_bounds, set_row_bounds, set_matrix, set_hessian, set_operator
    procedure :: num_cols, num_rows, get_objective, get_bounds, get_matrix, get_hessian, col_name, row_name
    procedure :: set_col_names, set_row_names, set_integrality, get_integrality
    procedure :: change_cost, change_col_bounds, change_row_bounds, change_matrix_values, change_hessian_values
    procedure :: add_rows, add_cols, delete_rows, delete_cols, write_lp, num_warnings, warning => problem_warning
    procedure :: set_dense_matrix, set_dense_hessian, add_dense_rows, add_dense_cols
  end type

  type :: qnipm_solver
    type(c_ptr) :: handle = c_null_ptr
    type(hooks), pointer, private :: hooks => null()
  contains
    procedure :: create => solver_create, destroy => solver_destroy, option, set_log, set_monitor, set_linear_solver
    procedure, private :: set_text, set_integer, set_real, set_logical
    generic :: set_option => set_text, set_integer, set_real, set_logical
    procedure :: clear_start, clear_interrupt, explanation, worst_row, worst_col
    procedure :: crossover_status, get_basis, get_cost_ranges, get_rhs_ranges, write_basis
    procedure :: set_start, solve, interrupt, status, get_solution, get_certificate, statistics, write_solution
    procedure :: set_basis, read_basis, get_cost_ranges_of, get_rhs_ranges_of
    procedure :: find_conflict, find_sparse_ray, solve_relaxed
  end type

  !> The arrays x, y, z, s and w are as for qnipm_stepper in qnipm.h; s and w are left out without slacks.
  type :: qnipm_stepper
    type(c_ptr) :: handle = c_null_ptr
    integer, private :: cols = 0, rows = 0, slacks = 0
    type(hooks), pointer, private :: hooks => null()
  contains
    procedure :: create => stepper_create, destroy => stepper_destroy, set_option => stepper_set_option
    procedure :: set_regularization, record, factorized, adjust, apply, step, begin_apply, begin_step, resume
    procedure :: get_step_lengths, get_safe_step_lengths, factorizations, backsolves
    procedure :: set_log => stepper_set_log, warning => stepper_warning
  end type

  private :: problem_create, problem_read, problem_destroy, write_mps, set_objective, set_col_bounds, set_row_bounds
  private :: set_matrix, set_hessian, set_operator, num_cols, num_rows, get_objective, get_bounds, get_matrix
  private :: get_hessian, col_name, row_name, solver_create, solver_destroy, option, set_log, set_monitor
  private :: set_linear_solver, set_text, set_integer, set_real, set_start, solve, interrupt, status, get_solution
  private :: get_certificate, statistics, write_solution, stepper_create, stepper_destroy, stepper_set_option
  private :: set_regularization, record, factorized, adjust, apply, step, begin_apply, begin_step, resume
  private :: get_step_lengths, factorizations, backsolves, report, check, misfit, misfit_sparse, misfit_blocks, serve
  private :: set_col_names, set_row_names, set_integrality, get_integrality, set_names, out_of_range, set_logical
  private :: change_cost, change_col_bounds, change_row_bounds, change_matrix_values, change_hessian_values
  private :: add_rows, add_cols, delete_rows, delete_cols, clear_start, clear_interrupt
  private :: write_lp, num_warnings, problem_warning, explanation, worst_row, worst_col, crossover_status, get_basis
  private :: get_cost_ranges, get_rhs_ranges, write_basis, get_safe_step_lengths, stepper_set_log, stepper_warning
  private :: set_dense_matrix, set_dense_hessian, add_dense_rows, add_dense_cols, misfit_dense, set_basis, read_basis
  private :: get_cost_ranges_of, get_rhs_ranges_of, find_conflict, find_sparse_ray, solve_relaxed, adopt
  private :: from_c, to_c, hooks_of, on_log, on_iteration, on_analyse, on_factorize, on_overwrite, on_a, on_at, on_q
  private :: on_normal, on_apply, on_build, only_if, hooks, dp, i4, i8

contains

  ! ---- Text and errors

  function to_c(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1) :: to_c
    to_c = trim(text)//c_null_char
  end function

  function qnipm_version_text() result(text)
    character(:), allocatable :: text
    text = from_c(qnipm_version())
  end function

  function qnipm_message() result(text)
    character(:), allocatable :: text
    text = from_c(qnipm_last_error())
  end function

  function qnipm_status_text(code) result(text)
    integer, intent(in) :: code
    character(:), allocatable :: text
    text = from_c(qnipm_status_name(int(code, i4)))
  end function

  function qnipm_error_text(code) result(text)
    integer, intent(in) :: code
    character(:), allocatable :: text
    text = from_c(qnipm_error_name(int(code, i4)))
  end function

  function qnipm_advice_text(code) result(text)
    integer, intent(in) :: code
    character(:), allocatable :: text
    text = from_c(qnipm_advice_name(int(code, i4)))
  end function

  !> One QNIPM_OPTION_ field of option number 1 to qnipm_option_count().
  function qnipm_option_text(number, field) result(text)
    integer, intent(in) :: number, field
    character(:), allocatable :: text
    integer(i8) :: length
    call check(qnipm_option_info(number - 1_i8, int(field, i4), capacity=0_i8, length=length))
    allocate (character(length + 1) :: text)
    call check(qnipm_option_info(number - 1_i8, int(field, i4), text, length + 1))
    text = text(:length)
  end function

  subroutine report(code, message, stat, errmsg)
    integer, intent(in) :: code
    character(*), intent(in) :: message
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (.not. present(stat)) error stop 'qnipm: '//message
    stat = code
    if (present(errmsg)) errmsg = message
  end subroutine

  subroutine check(code, stat, errmsg)
    integer(i4), intent(in) :: code
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (present(stat)) stat = code
    if (code /= QNIPM_OK) call report(int(code), qnipm_message(), stat, errmsg)
  end subroutine

  ! Reports an array of the wrong size, which C cannot see. A negative need comes from a missing handle.
  function misfit(name, array, needed, stat, errmsg) result(bad)
    character(*), intent(in) :: name
    real(dp), intent(in), optional :: array(:)
    integer, intent(in) :: needed
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    logical :: bad
    character(100) :: message
    bad = present(array) .and. needed >= 0
    if (bad) bad = size(array) /= needed
    if (.not. bad) return
    write (message, '(a, " has ", i0, " entries, but ", i0, " are needed")') name, size(array), needed
    call report(QNIPM_ERROR_INVALID_ARGUMENT, trim(message), stat, errmsg)
  end function

  ! Reports an index that is out of range, counting from 1 as the library would not.
  function out_of_range(name, indices, count, stat, errmsg) result(bad)
    character(*), intent(in) :: name
    integer, intent(in) :: indices(:), count
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    logical :: bad
    character(100) :: message
    integer :: k
    k = findloc(indices < 1 .or. indices > count, .true., dim=1)
    bad = k > 0 .and. count >= 0
    if (.not. bad) return
    write (message, '(a, " ", i0, " is not from 1 to ", i0)') name, indices(k), count
    call report(QNIPM_ERROR_INVALID_ARGUMENT, trim(message), stat, errmsg)
  end function

  function misfit_sparse(layout, rows, cols, outer, inner, values, stat, errmsg) result(bad)
    integer, intent(in) :: layout, rows, cols, outer(:), inner(:)
    real(dp), intent(in) :: values(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    logical :: bad
    integer :: needed
    bad = .false.
    if (layout == QNIPM_LAYOUT_DENSE_COLUMNS .or. layout == QNIPM_LAYOUT_DENSE_ROWS) return
    needed = size(inner)
    if (layout == QNIPM_LAYOUT_COLUMNS) needed = cols + 1
    if (layout == QNIPM_LAYOUT_ROWS) needed = rows + 1
    bad = misfit('values', values, size(inner), stat, errmsg)
    if (.not. bad .and. size(outer) /= needed) bad = misfit('outer', real(outer, dp), needed, stat, errmsg)
  end function

  function misfit_dense(name, matrix, rows, cols, stat, errmsg) result(bad)
    character(*), intent(in) :: name
    real(dp), intent(in) :: matrix(:, :)
    integer, intent(in) :: rows, cols
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    logical :: bad
    character(120) :: message
    bad = min(rows, cols) >= 0 .and. any(shape(matrix) /= [rows, cols])
    if (.not. bad) return
    write (message, '(a, " is ", i0, " by ", i0, ", but must be ", i0, " by ", i0)') name, shape(matrix), rows, cols
    call report(QNIPM_ERROR_INVALID_ARGUMENT, trim(message), stat, errmsg)
  end function

  function misfit_blocks(self, x, y, z, s, w, stat, errmsg) result(bad)
    class(qnipm_stepper), intent(in) :: self
    real(dp), intent(in), optional :: x(:), y(:), z(:), s(:), w(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    logical :: bad
    bad = misfit('the x block', x, self%cols, stat, errmsg)
    if (.not. bad) bad = misfit('the y block', y, self%rows, stat, errmsg)
    if (.not. bad) bad = misfit('the z block', z, self%cols, stat, errmsg)
    if (.not. bad) bad = misfit('the s block', s, self%slacks, stat, errmsg)
    if (.not. bad) bad = misfit('the w block', w, self%slacks, stat, errmsg)
  end function

  ! ---- Problems

  subroutine problem_create(self, num_cols, num_rows, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    integer, intent(in) :: num_cols, num_rows
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call self%destroy()
    call check(qnipm_problem_create(int(num_cols, i8), int(num_rows, i8), self%handle), stat, errmsg)
  end subroutine

  subroutine problem_read(self, path, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call self%destroy()
    call check(qnipm_problem_read(to_c(path), self%handle), stat, errmsg)
  end subroutine

  subroutine problem_destroy(self)
    class(qnipm_problem), intent(inout) :: self
    call qnipm_problem_free(self%handle)
    self%handle = c_null_ptr
    if (associated(self%hooks)) deallocate (self%hooks)
  end subroutine

  subroutine write_mps(self, path, stat, errmsg)
    class(qnipm_problem), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_problem_write_mps(self%handle, to_c(path)), stat, errmsg)
  end subroutine

  subroutine write_lp(self, path, stat, errmsg)
    class(qnipm_problem), intent(in) :: self
    character(*), intent(in) :: path
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_problem_write_lp(self%handle, to_c(path)), stat, errmsg)
  end subroutine

  integer function num_warnings(self)
    class(qnipm_problem), intent(in) :: self
    num_warnings = int(qnipm_problem_num_warnings(self%handle))
  end function

  !> Number 1 to num_warnings() of the things that the reader passed over or had to assume.
  function problem_warning(self, number) result(text)
    class(qnipm_problem), intent(in) :: self
    integer, intent(in) :: number
    character(:), allocatable :: text
    integer(i8) :: length
    call check(qnipm_problem_warning(self%handle, number - 1_i8, capacity=0_i8, length=length))
    allocate (character(length + 1) :: text)
    call check(qnipm_problem_warning(self%handle, number - 1_i8, text, length + 1))
    text = text(:length)
  end function

  integer function num_cols(self)
    class(qnipm_problem), intent(in) :: self
    num_cols = int(qnipm_problem_num_cols(self%handle))
  end function

  integer function num_rows(self)
    class(qnipm_problem), intent(in) :: self
    num_rows = int(qnipm_problem_num_rows(self%handle))
  end function

  subroutine set_objective(self, c, offset, maximize, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    real(dp), intent(in) :: c(:)
    real(dp), intent(in), optional :: offset
    logical, intent(in), optional :: maximize
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    real(dp) :: constant
    integer(i4) :: code
    if (misfit('c', c, self%num_cols(), stat, errmsg)) return
    constant = 0
    if (present(offset)) constant = offset
    code = qnipm_problem_set_objective(self%handle, c, constant)
    if (code == QNIPM_OK .and. present(maximize)) &
      code = qnipm_problem_set_sense(self%handle, int(merge(QNIPM_SENSE_MAXIMIZE, QNIPM_SENSE_MINIMIZE, maximize), i4))
    call check(code, stat, errmsg)
  end subroutine

  subroutine set_col_bounds(self, lower, upper, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    real(dp), intent(in) :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit('lower', lower, self%num_cols(), stat, errmsg)) return
    if (misfit('upper', upper, self%num_cols(), stat, errmsg)) return
    call check(qnipm_problem_set_col_bounds(self%handle, lower, upper), stat, errmsg)
  end subroutine

  subroutine set_row_bounds(self, lower, upper, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    real(dp), intent(in) :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit('lower', lower, self%num_rows(), stat, errmsg)) return
    if (misfit('upper', upper, self%num_rows(), stat, errmsg)) return
    call check(qnipm_problem_set_row_bounds(self%handle, lower, upper), stat, errmsg)
  end subroutine

  subroutine set_matrix(self, layout, outer, inner, values, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    integer, intent(in) :: layout, outer(:), inner(:)
    real(dp), intent(in) :: values(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit_sparse(layout, self%num_rows(), self%num_cols(), outer, inner, values, stat, errmsg)) return
    call check(qnipm_problem_set_matrix_i64(self%handle, int(layout, i4), 1_i4, size(values, kind=i8), int(outer, i8), &
                                            int(inner, i8), values), stat, errmsg)
  end subroutine

  subroutine set_hessian(self, part, layout, outer, inner, values, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    integer, intent(in) :: part, layout, outer(:), inner(:)
    real(dp), intent(in) :: values(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit_sparse(layout, self%num_cols(), self%num_cols(), outer, inner, values, stat, errmsg)) return
    call check(qnipm_problem_set_hessian_i64(self%handle, int(part, i4), int(layout, i4), 1_i4, size(values, kind=i8), &
                                             int(outer, i8), int(inner, i8), values), stat, errmsg)
  end subroutine

  subroutine set_dense_matrix(self, a, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    real(dp), intent(in) :: a(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit_dense('a', a, self%num_rows(), self%num_cols(), stat, errmsg)) return
    call check(qnipm_problem_set_matrix_i64(self%handle, int(QNIPM_LAYOUT_DENSE_COLUMNS, i4), 1_i4, size(a, kind=i8), &
                                            values=a), stat, errmsg)
  end subroutine

  !> q is the whole square, of which only the given part is read.
  subroutine set_dense_hessian(self, part, q, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    integer, intent(in) :: part
    real(dp), intent(in) :: q(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit_dense('q', q, self%num_cols(), self%num_cols(), stat, errmsg)) return
    call check(qnipm_problem_set_hessian_i64(self%handle, int(part, i4), int(QNIPM_LAYOUT_DENSE_COLUMNS, i4), 1_i4, &
                                             size(q, kind=i8), values=q), stat, errmsg)
  end subroutine

  !> Gives A and Q by their products; see qnipm_problem_set_operator in qnipm.h.
  subroutine set_operator(self, multiply, multiply_transposed, multiply_hessian, hessian_diagonal, normal_diagonal, &
                          build_preconditioner, apply_preconditioner, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    procedure(qnipm_product) :: multiply, multiply_transposed
    procedure(qnipm_product), optional :: multiply_hessian, normal_diagonal, apply_preconditioner
    procedure(qnipm_overwrite), optional :: hessian_diagonal
    procedure(qnipm_build), optional :: build_preconditioner
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (.not. associated(self%hooks)) allocate (self%hooks)
    self%hooks%a => multiply
    self%hooks%at => multiply_transposed
    if (present(multiply_hessian)) self%hooks%q => multiply_hessian
    if (present(hessian_diagonal)) self%hooks%overwrite => hessian_diagonal
    if (present(normal_diagonal)) self%hooks%normal => normal_diagonal
    if (present(build_preconditioner)) self%hooks%build => build_preconditioner
    if (present(apply_preconditioner)) self%hooks%apply => apply_preconditioner
    call check(qnipm_problem_set_operator(self%handle, c_funloc(on_a), c_funloc(on_at), &
                                          only_if(present(multiply_hessian), c_funloc(on_q)), &
                                          only_if(present(hessian_diagonal), c_funloc(on_overwrite)), &
                                          only_if(present(normal_diagonal), c_funloc(on_normal)), &
                                          only_if(present(build_preconditioner), c_funloc(on_build)), &
                                          only_if(present(apply_preconditioner), c_funloc(on_apply)), &
                                          c_loc(self%hooks)), stat, errmsg)
  end subroutine

  subroutine get_objective(self, c, offset, maximize, stat, errmsg)
    class(qnipm_problem), intent(in) :: self
    real(dp), intent(inout), optional :: c(:), offset
    logical, intent(out), optional :: maximize
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit('c', c, self%num_cols(), stat, errmsg)) return
    if (present(maximize)) maximize = qnipm_problem_sense(self%handle) == QNIPM_SENSE_MAXIMIZE
    call check(qnipm_problem_objective(self%handle, c, offset), stat, errmsg)
  end subroutine

  subroutine get_bounds(self, col_lower, col_upper, row_lower, row_upper, stat, errmsg)
    class(qnipm_problem), intent(in) :: self
    real(dp), intent(inout), optional :: col_lower(:), col_upper(:), row_lower(:), row_upper(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i4) :: code
    if (misfit('col_lower', col_lower, self%num_cols(), stat, errmsg)) return
    if (misfit('col_upper', col_upper, self%num_cols(), stat, errmsg)) return
    if (misfit('row_lower', row_lower, self%num_rows(), stat, errmsg)) return
    if (misfit('row_upper', row_upper, self%num_rows(), stat, errmsg)) return
    code = qnipm_problem_col_bounds(self%handle, col_lower, col_upper)
    if (code == QNIPM_OK) code = qnipm_problem_row_bounds(self%handle, row_lower, row_upper)
    call check(code, stat, errmsg)
  end subroutine

  !> A as triplets.
  subroutine get_matrix(self, rows, cols, values, stat, errmsg)
    class(qnipm_problem), intent(in) :: self
    integer, allocatable, intent(out) :: rows(:), cols(:)
    real(dp), allocatable, intent(out) :: values(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i4), allocatable :: i(:), j(:)
    integer(i8) :: nnz
    nnz = qnipm_problem_matrix_nnz(self%handle)
    allocate (i(nnz), j(nnz), values(nnz))
    call check(qnipm_problem_matrix(self%handle, int(QNIPM_LAYOUT_TRIPLETS, i4), 1_i4, i, j, values), stat, errmsg)
    rows = i
    cols = j
  end subroutine

  !> The given part of Q as triplets.
  subroutine get_hessian(self, part, rows, cols, values, stat, errmsg)
    class(qnipm_problem), intent(in) :: self
    integer, intent(in) :: part
    integer, allocatable, intent(out) :: rows(:), cols(:)
    real(dp), allocatable, intent(out) :: values(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i4), allocatable :: i(:), j(:)
    integer(i8) :: nnz
    nnz = qnipm_problem_hessian_nnz(self%handle, int(part, i4))
    allocate (i(nnz), j(nnz), values(nnz))
    call check(qnipm_problem_hessian(self%handle, int(part, i4), int(QNIPM_LAYOUT_TRIPLETS, i4), 1_i4, i, j, values), &
               stat, errmsg)
    rows = i
    cols = j
  end subroutine

  function col_name(self, col) result(text)
    class(qnipm_problem), intent(in) :: self
    integer, intent(in) :: col
    character(:), allocatable :: text
    integer(i8) :: length
    call check(qnipm_problem_col_name(self%handle, col - 1_i8, capacity=0_i8, length=length))
    allocate (character(length + 1) :: text)
    call check(qnipm_problem_col_name(self%handle, col - 1_i8, text, length + 1))
    text = text(:length)
  end function

  function row_name(self, row) result(text)
    class(qnipm_problem), intent(in) :: self
    integer, intent(in) :: row
    character(:), allocatable :: text
    integer(i8) :: length
    call check(qnipm_problem_row_name(self%handle, row - 1_i8, capacity=0_i8, length=length))
    allocate (character(length + 1) :: text)
    call check(qnipm_problem_row_name(self%handle, row - 1_i8, text, length + 1))
    text = text(:length)
  end function

  subroutine set_names(self, set, names, count, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    procedure(qnipm_problem_set_col_names) :: set
    character(*), intent(in) :: names(:)
    integer, intent(in) :: count
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    character(len(names) + 1, kind=c_char), allocatable, target :: texts(:)
    type(c_ptr), allocatable :: addresses(:)
    integer :: k
    if (misfit('names', spread(0.0_dp, 1, size(names)), count, stat, errmsg)) return
    allocate (texts(size(names)), addresses(size(names)))
    do k = 1, size(names)
      texts(k) = to_c(names(k))
      addresses(k) = c_loc(texts(k) (1:1))
    end do
    call check(set(self%handle, addresses), stat, errmsg)
  end subroutine

  subroutine set_col_names(self, names, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    character(*), intent(in) :: names(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call set_names(self, qnipm_problem_set_col_names, names, self%num_cols(), stat, errmsg)
  end subroutine

  subroutine set_row_names(self, names, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    character(*), intent(in) :: names(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call set_names(self, qnipm_problem_set_row_names, names, self%num_rows(), stat, errmsg)
  end subroutine

  subroutine set_integrality(self, is_integer, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    logical, intent(in) :: is_integer(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit('is_integer', spread(0.0_dp, 1, size(is_integer)), self%num_cols(), stat, errmsg)) return
    call check(qnipm_problem_set_integrality(self%handle, merge(1_i4, 0_i4, is_integer)), stat, errmsg)
  end subroutine

  subroutine get_integrality(self, is_integer, stat, errmsg)
    class(qnipm_problem), intent(in) :: self
    logical, allocatable, intent(out) :: is_integer(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i4), allocatable :: marks(:)
    allocate (marks(self%num_cols()), source=0_i4)
    call check(qnipm_problem_integrality(self%handle, marks), stat, errmsg)
    is_integer = marks /= 0
  end subroutine

  ! ---- Changes to a problem

  subroutine change_cost(self, col, cost, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    integer, intent(in) :: col
    real(dp), intent(in) :: cost
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (out_of_range('column', [col], self%num_cols(), stat, errmsg)) return
    call check(qnipm_problem_change_cost(self%handle, col - 1_i8, cost), stat, errmsg)
  end subroutine

  subroutine change_col_bounds(self, col, lower, upper, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    integer, intent(in) :: col
    real(dp), intent(in) :: lower, upper
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (out_of_range('column', [col], self%num_cols(), stat, errmsg)) return
    call check(qnipm_problem_change_col_bounds(self%handle, col - 1_i8, lower, upper), stat, errmsg)
  end subroutine

  subroutine change_row_bounds(self, row, lower, upper, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    integer, intent(in) :: row
    real(dp), intent(in) :: lower, upper
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (out_of_range('row', [row], self%num_rows(), stat, errmsg)) return
    call check(qnipm_problem_change_row_bounds(self%handle, row - 1_i8, lower, upper), stat, errmsg)
  end subroutine

  !> One value for each stored entry: row by row for QNIPM_LAYOUT_ROWS, and otherwise as get_matrix gives them.
  subroutine change_matrix_values(self, layout, values, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    integer, intent(in) :: layout
    real(dp), intent(in) :: values(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_problem_change_matrix_values(self%handle, int(layout, i4), size(values, kind=i8), values), &
               stat, errmsg)
  end subroutine

  subroutine change_hessian_values(self, part, layout, values, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    integer, intent(in) :: part, layout
    real(dp), intent(in) :: values(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_problem_change_hessian_values(self%handle, int(part, i4), int(layout, i4), &
                                                   size(values, kind=i8), values), stat, errmsg)
  end subroutine

  !> The matrix is the new part of A, so its rows count from the first new one.
  subroutine add_rows(self, lower, upper, layout, outer, inner, values, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    real(dp), intent(in) :: lower(:), upper(:), values(:)
    integer, intent(in) :: layout, outer(:), inner(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit('upper', upper, size(lower), stat, errmsg)) return
    if (misfit_sparse(layout, size(lower), self%num_cols(), outer, inner, values, stat, errmsg)) return
    call check(qnipm_problem_add_rows_i64(self%handle, size(lower, kind=i8), lower, upper, int(layout, i4), 1_i4, &
                                          size(values, kind=i8), int(outer, i8), int(inner, i8), values), stat, errmsg)
  end subroutine

  !> The matrix is the new part of A, so its columns count from the first new one.
  subroutine add_cols(self, c, lower, upper, layout, outer, inner, values, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    real(dp), intent(in) :: c(:), lower(:), upper(:), values(:)
    integer, intent(in) :: layout, outer(:), inner(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit('lower', lower, size(c), stat, errmsg)) return
    if (misfit('upper', upper, size(c), stat, errmsg)) return
    if (misfit_sparse(layout, self%num_rows(), size(c), outer, inner, values, stat, errmsg)) return
    call check(qnipm_problem_add_cols_i64(self%handle, size(c, kind=i8), c, lower, upper, int(layout, i4), 1_i4, &
                                          size(values, kind=i8), int(outer, i8), int(inner, i8), values), stat, errmsg)
  end subroutine

  subroutine add_dense_rows(self, lower, upper, a, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    real(dp), intent(in) :: lower(:), upper(:), a(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit('upper', upper, size(lower), stat, errmsg)) return
    if (misfit_dense('a', a, size(lower), self%num_cols(), stat, errmsg)) return
    call check(qnipm_problem_add_rows_i64(self%handle, size(lower, kind=i8), lower, upper, &
                                          int(QNIPM_LAYOUT_DENSE_COLUMNS, i4), 1_i4, size(a, kind=i8), values=a), &
               stat, errmsg)
  end subroutine

  subroutine add_dense_cols(self, c, lower, upper, a, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    real(dp), intent(in) :: c(:), lower(:), upper(:), a(:, :)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit('lower', lower, size(c), stat, errmsg)) return
    if (misfit('upper', upper, size(c), stat, errmsg)) return
    if (misfit_dense('a', a, self%num_rows(), size(c), stat, errmsg)) return
    call check(qnipm_problem_add_cols_i64(self%handle, size(c, kind=i8), c, lower, upper, &
                                          int(QNIPM_LAYOUT_DENSE_COLUMNS, i4), 1_i4, size(a, kind=i8), values=a), &
               stat, errmsg)
  end subroutine

  subroutine delete_rows(self, rows, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    integer, intent(in) :: rows(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (out_of_range('row', rows, self%num_rows(), stat, errmsg)) return
    call check(qnipm_problem_delete_rows(self%handle, size(rows, kind=i8), rows - 1_i8), stat, errmsg)
  end subroutine

  subroutine delete_cols(self, cols, stat, errmsg)
    class(qnipm_problem), intent(inout) :: self
    integer, intent(in) :: cols(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (out_of_range('column', cols, self%num_cols(), stat, errmsg)) return
    call check(qnipm_problem_delete_cols(self%handle, size(cols, kind=i8), cols - 1_i8), stat, errmsg)
  end subroutine

  ! ---- Solvers

  subroutine solver_create(self, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call self%destroy()
    call check(qnipm_solver_create(self%handle), stat, errmsg)
  end subroutine

  subroutine solver_destroy(self)
    class(qnipm_solver), intent(inout) :: self
    call qnipm_solver_free(self%handle)
    self%handle = c_null_ptr
    if (associated(self%hooks)) deallocate (self%hooks)
  end subroutine

  subroutine set_text(self, name, value, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    character(*), intent(in) :: name, value
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_solver_set_option(self%handle, to_c(name), to_c(value)), stat, errmsg)
  end subroutine

  subroutine set_integer(self, name, value, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    character(*), intent(in) :: name
    integer, intent(in) :: value
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_solver_set_option_int(self%handle, to_c(name), int(value, i8)), stat, errmsg)
  end subroutine

  subroutine set_real(self, name, value, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    character(*), intent(in) :: name
    real(dp), intent(in) :: value
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_solver_set_option_real(self%handle, to_c(name), value), stat, errmsg)
  end subroutine

  subroutine set_logical(self, name, value, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    character(*), intent(in) :: name
    logical, intent(in) :: value
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call set_text(self, name, merge('on ', 'off', value), stat, errmsg)
  end subroutine

  !> An option's value as text, from which a number can be read.
  function option(self, name) result(text)
    class(qnipm_solver), intent(in) :: self
    character(*), intent(in) :: name
    character(:), allocatable :: text
    character(64) :: buffer
    integer(i8) :: length
    call check(qnipm_solver_option(self%handle, to_c(name), buffer, len(buffer, i8), length))
    text = buffer(:length)
  end function

  !> With no procedure, this and the next two remove the one that was set.
  subroutine set_log(self, log, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    procedure(qnipm_log), optional :: log
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (.not. associated(self%hooks)) allocate (self%hooks)
    if (present(log)) self%hooks%log => log
    call check(qnipm_solver_set_log_callback(self%handle, only_if(present(log), c_funloc(on_log)), c_loc(self%hooks)), &
               stat, errmsg)
  end subroutine

  subroutine set_monitor(self, monitor, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    procedure(qnipm_monitor), optional :: monitor
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (.not. associated(self%hooks)) allocate (self%hooks)
    if (present(monitor)) self%hooks%monitor => monitor
    call check(qnipm_solver_set_iteration_callback(self%handle, only_if(present(monitor), c_funloc(on_iteration)), &
                                                   c_loc(self%hooks)), stat, errmsg)
  end subroutine

  subroutine set_linear_solver(self, analyse, factorize, solve, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    procedure(qnipm_analyse), optional :: analyse
    procedure(qnipm_factorize), optional :: factorize
    procedure(qnipm_overwrite), optional :: solve
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (.not. associated(self%hooks)) allocate (self%hooks)
    if (present(analyse)) self%hooks%analyse => analyse
    if (present(factorize)) self%hooks%factorize => factorize
    if (present(solve)) self%hooks%overwrite => solve
    call check(qnipm_solver_set_linear_solver(self%handle, only_if(present(analyse), c_funloc(on_analyse)), &
                                              only_if(present(factorize), c_funloc(on_factorize)), &
                                              only_if(present(solve), c_funloc(on_overwrite)), c_loc(self%hooks)), &
               stat, errmsg)
  end subroutine

  subroutine set_start(self, problem, x, y, z, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    type(qnipm_problem), intent(in) :: problem
    real(dp), intent(in) :: x(:)
    real(dp), intent(in), optional :: y(:), z(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit('x', x, problem%num_cols(), stat, errmsg)) return
    if (misfit('y', y, problem%num_rows(), stat, errmsg)) return
    if (misfit('z', z, problem%num_cols(), stat, errmsg)) return
    call check(qnipm_solver_set_start(self%handle, problem%handle, x, y, z), stat, errmsg)
  end subroutine

  !> The next solve of this linear program goes on by simplex pivots from a basis, as get_basis gives one.
  subroutine set_basis(self, problem, col_status, row_status, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    type(qnipm_problem), intent(in) :: problem
    integer, intent(in) :: col_status(:), row_status(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit('col_status', real(col_status, dp), problem%num_cols(), stat, errmsg)) return
    if (misfit('row_status', real(row_status, dp), problem%num_rows(), stat, errmsg)) return
    call check(qnipm_solver_set_basis(self%handle, problem%handle, int(col_status, i4), int(row_status, i4)), stat, errmsg)
  end subroutine

  !> As set_basis, from an MPS basis file.
  subroutine read_basis(self, problem, path, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    type(qnipm_problem), intent(in) :: problem
    character(*), intent(in) :: path
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_solver_read_basis(self%handle, problem%handle, to_c(path)), stat, errmsg)
  end subroutine

  subroutine clear_start(self, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_solver_clear_start(self%handle), stat, errmsg)
  end subroutine

  subroutine solve(self, problem, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    type(qnipm_problem), intent(in) :: problem
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_solve(self%handle, problem%handle), stat, errmsg)
  end subroutine

  subroutine interrupt(self)
    class(qnipm_solver), intent(in) :: self
    call check(qnipm_solver_interrupt(self%handle))
  end subroutine

  subroutine clear_interrupt(self, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_solver_clear_interrupt(self%handle), stat, errmsg)
  end subroutine

  !> A QNIPM_STATUS_ constant.
  integer function status(self)
    class(qnipm_solver), intent(in) :: self
    status = qnipm_solver_status(self%handle)
  end function

  subroutine get_solution(self, x, y, z, objective, row_activities, primal_residual, dual_residual, gap, stat, errmsg)
    class(qnipm_solver), intent(in) :: self
    real(dp), allocatable, intent(out), optional :: x(:), y(:), z(:), row_activities(:)
    real(dp), intent(inout), optional :: objective, primal_residual, dual_residual, gap
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i4) :: code
    code = qnipm_solver_residuals(self%handle, primal_residual, dual_residual, gap)
    if (code == QNIPM_OK) then
      if (present(x)) allocate (x(qnipm_solver_num_cols(self%handle)))
      if (present(y)) allocate (y(qnipm_solver_num_rows(self%handle)))
      if (present(z)) allocate (z(qnipm_solver_num_cols(self%handle)))
      if (present(row_activities)) allocate (row_activities(qnipm_solver_num_rows(self%handle)))
      if (present(x)) code = max(code, qnipm_solver_solution(self%handle, x=x))
      if (present(y)) code = max(code, qnipm_solver_solution(self%handle, y=y))
      if (present(z)) code = max(code, qnipm_solver_solution(self%handle, z=z))
      if (present(row_activities)) code = max(code, qnipm_solver_row_activities(self%handle, row_activities))
      if (present(objective)) code = max(code, qnipm_solver_objective(self%handle, objective))
    end if
    call check(code, stat, errmsg)
  end subroutine

  !> kind is a QNIPM_CERTIFICATE_ constant. A Farkas vector fills rows and cols, a ray fills cols, and
  !> crossed bounds give their index, which is otherwise 0.
  subroutine get_certificate(self, kind, rows, cols, index)
    class(qnipm_solver), intent(in) :: self
    integer, intent(out) :: kind
    real(dp), allocatable, intent(out) :: rows(:), cols(:)
    integer, intent(out), optional :: index
    integer(i8) :: crossed
    kind = qnipm_solver_certificate_kind(self%handle)
    crossed = -1
    select case (kind)
    case (QNIPM_CERTIFICATE_FARKAS)
      allocate (rows(qnipm_solver_num_rows(self%handle)), cols(qnipm_solver_num_cols(self%handle)))
      call check(qnipm_solver_farkas(self%handle, rows, cols))
    case (QNIPM_CERTIFICATE_RAY)
      allocate (cols(qnipm_solver_num_cols(self%handle)))
      call check(qnipm_solver_ray(self%handle, cols))
    case (QNIPM_CERTIFICATE_CROSSED_COL_BOUNDS, QNIPM_CERTIFICATE_CROSSED_ROW_BOUNDS)
      call check(qnipm_solver_crossed_index(self%handle, crossed))
    end select
    if (present(index)) index = int(crossed) + 1
  end subroutine

  type(qnipm_statistics) function statistics(self)
    class(qnipm_solver), intent(in) :: self
    associate (h => self%handle)
      statistics = qnipm_statistics(qnipm_solver_iterations(h), qnipm_solver_newton_steps(h), &
                                    qnipm_solver_quasi_newton_steps(h), qnipm_solver_factorizations(h), &
                                    qnipm_solver_backsolves(h), qnipm_solver_inner_iterations(h), &
                                    qnipm_solver_analyses(h), qnipm_solver_factor_nonzeros(h), &
                                    qnipm_solver_factor_flops(h), qnipm_solver_factor_seconds(h), &
                                    qnipm_solver_seconds(h), qnipm_solver_strategies(h), &
                                    qnipm_solver_crossover_pivots(h), qnipm_solver_crossover_seconds(h))
    end associate
  end function

  subroutine write_solution(self, problem, path, stat, errmsg)
    class(qnipm_solver), intent(in) :: self
    type(qnipm_problem), intent(in) :: problem
    character(*), intent(in) :: path
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_solver_write_solution(self%handle, problem%handle, to_c(path)), stat, errmsg)
  end subroutine

  !> Why the last solve was not optimal; empty after an optimum.
  function explanation(self) result(text)
    class(qnipm_solver), intent(in) :: self
    character(:), allocatable :: text
    integer(i8) :: length
    call check(qnipm_solver_explanation(self%handle, capacity=0_i8, length=length))
    allocate (character(length + 1) :: text)
    call check(qnipm_solver_explanation(self%handle, text, length + 1))
    text = text(:length)
  end function

  !> The row that sets the primal residual, or 0.
  integer function worst_row(self)
    class(qnipm_solver), intent(in) :: self
    worst_row = int(qnipm_solver_worst_row(self%handle)) + 1
  end function

  !> The column that sets the dual residual, or 0.
  integer function worst_col(self)
    class(qnipm_solver), intent(in) :: self
    worst_col = int(qnipm_solver_worst_col(self%handle)) + 1
  end function

  !> A QNIPM_CROSSOVER_ constant.
  integer function crossover_status(self)
    class(qnipm_solver), intent(in) :: self
    crossover_status = qnipm_solver_crossover_status(self%handle)
  end function

  !> A QNIPM_BASIS_ constant for each column and row.
  subroutine get_basis(self, col_status, row_status, stat, errmsg)
    class(qnipm_solver), intent(in) :: self
    integer, allocatable, intent(out) :: col_status(:), row_status(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i4), allocatable :: cols(:), rows(:)
    allocate (cols(qnipm_solver_num_cols(self%handle)), rows(qnipm_solver_num_rows(self%handle)), source=0_i4)
    call check(qnipm_solver_basis(self%handle, cols, rows), stat, errmsg)
    col_status = cols
    row_status = rows
  end subroutine

  !> The values of each cost between which the basis stays optimal.
  subroutine get_cost_ranges(self, lower, upper, stat, errmsg)
    class(qnipm_solver), intent(in) :: self
    real(dp), allocatable, intent(out) :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    allocate (lower(qnipm_solver_num_cols(self%handle)), upper(qnipm_solver_num_cols(self%handle)))
    call check(qnipm_solver_cost_ranges(self%handle, lower, upper), stat, errmsg)
  end subroutine

  !> The values of each right-hand side between which the basis stays optimal.
  subroutine get_rhs_ranges(self, lower, upper, stat, errmsg)
    class(qnipm_solver), intent(in) :: self
    real(dp), allocatable, intent(out) :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    allocate (lower(qnipm_solver_num_rows(self%handle)), upper(qnipm_solver_num_rows(self%handle)))
    call check(qnipm_solver_rhs_ranges(self%handle, lower, upper), stat, errmsg)
  end subroutine

  !> get_cost_ranges for these columns alone.
  subroutine get_cost_ranges_of(self, cols, lower, upper, stat, errmsg)
    class(qnipm_solver), intent(in) :: self
    integer, intent(in) :: cols(:)
    real(dp), allocatable, intent(out) :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (out_of_range('column', cols, int(qnipm_solver_num_cols(self%handle)), stat, errmsg)) return
    allocate (lower(size(cols)), upper(size(cols)))
    call check(qnipm_solver_cost_ranges_of(self%handle, size(cols, kind=i8), cols - 1_i8, lower, upper), stat, errmsg)
  end subroutine

  !> get_rhs_ranges for these rows alone.
  subroutine get_rhs_ranges_of(self, rows, lower, upper, stat, errmsg)
    class(qnipm_solver), intent(in) :: self
    integer, intent(in) :: rows(:)
    real(dp), allocatable, intent(out) :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (out_of_range('row', rows, int(qnipm_solver_num_rows(self%handle)), stat, errmsg)) return
    allocate (lower(size(rows)), upper(size(rows)))
    call check(qnipm_solver_rhs_ranges_of(self%handle, size(rows, kind=i8), rows - 1_i8, lower, upper), stat, errmsg)
  end subroutine

  subroutine write_basis(self, problem, path, stat, errmsg)
    class(qnipm_solver), intent(in) :: self
    type(qnipm_problem), intent(in) :: problem
    character(*), intent(in) :: path
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_solver_write_basis(self%handle, problem%handle, to_c(path)), stat, errmsg)
  end subroutine

  ! ---- Infeasible and unbounded problems

  ! Puts a new handle in the place of the caller's problem, or frees it if none was passed.
  subroutine adopt(handle, problem)
    type(c_ptr), intent(in) :: handle
    type(qnipm_problem), intent(inout), optional :: problem
    if (present(problem)) then
      call problem%destroy()
      problem%handle = handle
    else
      call qnipm_problem_free(handle)
    end if
  end subroutine

  !> After a solve that ended infeasible. The sides are a QNIPM_CONFLICT_ constant for each member, and 0 elsewhere.
  !> members becomes a problem with those alone, which you destroy. explanation() then shows them as inequalities.
  subroutine find_conflict(self, problem, col_sides, row_sides, irreducible, miss, members, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    type(qnipm_problem), intent(in) :: problem
    integer, allocatable, intent(out), optional :: col_sides(:), row_sides(:)
    logical, intent(out), optional :: irreducible
    real(dp), intent(inout), optional :: miss
    type(qnipm_problem), intent(inout), optional :: members
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i4), allocatable :: cols(:), rows(:)
    integer(i4) :: code, shown
    type(c_ptr) :: made
    allocate (cols(problem%num_cols()), rows(problem%num_rows()))
    made = c_null_ptr
    shown = 0
    code = qnipm_find_conflict(self%handle, problem%handle, cols, rows, shown, miss, made)
    call check(code, stat, errmsg)
    if (code /= QNIPM_OK) return
    if (present(col_sides)) col_sides = cols
    if (present(row_sides)) row_sides = rows
    if (present(irreducible)) irreducible = shown /= 0
    call adopt(made, members)
  end subroutine

  !> After a solve that ended unbounded.
  subroutine find_sparse_ray(self, problem, ray, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    type(qnipm_problem), intent(in) :: problem
    real(dp), allocatable, intent(out) :: ray(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    allocate (ray(problem%num_cols()))
    call check(qnipm_find_sparse_ray(self%handle, problem%handle, ray), stat, errmsg)
  end subroutine

  !> Solves the problem after the least weighted sum of moves of bounds that makes it feasible; see
  !> qnipm_solve_relaxed in qnipm.h. relaxed becomes the problem with the moved bounds, which you destroy.
  subroutine solve_relaxed(self, problem, col_weights, row_weights, col_lower_moves, col_upper_moves, &
                           row_lower_moves, row_upper_moves, violation, relaxed, stat, errmsg)
    class(qnipm_solver), intent(inout) :: self
    type(qnipm_problem), intent(in) :: problem
    real(dp), intent(in), optional :: col_weights(:), row_weights(:)
    real(dp), allocatable, intent(out), optional :: col_lower_moves(:), col_upper_moves(:)
    real(dp), allocatable, intent(out), optional :: row_lower_moves(:), row_upper_moves(:)
    real(dp), intent(inout), optional :: violation
    type(qnipm_problem), intent(inout), optional :: relaxed
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    real(dp), allocatable :: cols(:, :), rows(:, :)
    integer(i4) :: code
    type(c_ptr) :: made
    if (misfit('col_weights', col_weights, problem%num_cols(), stat, errmsg)) return
    if (misfit('row_weights', row_weights, problem%num_rows(), stat, errmsg)) return
    allocate (cols(problem%num_cols(), 2), rows(problem%num_rows(), 2))
    made = c_null_ptr
    code = qnipm_solve_relaxed(self%handle, problem%handle, col_weights, row_weights, cols(:, 1), cols(:, 2), &
                               rows(:, 1), rows(:, 2), violation, made)
    call check(code, stat, errmsg)
    if (code /= QNIPM_OK) return
    if (present(col_lower_moves)) col_lower_moves = cols(:, 1)
    if (present(col_upper_moves)) col_upper_moves = cols(:, 2)
    if (present(row_lower_moves)) row_lower_moves = rows(:, 1)
    if (present(row_upper_moves)) row_upper_moves = rows(:, 2)
    call adopt(made, relaxed)
  end subroutine

  ! ---- The step routine

  !> Without lower, every column has the lower bound 0. Without upper, there are no slacks.
  subroutine stepper_create(self, num_cols, num_rows, update, memory, lower, upper, stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    integer, intent(in) :: num_cols, num_rows, memory
    character(*), intent(in) :: update
    real(dp), intent(in), optional :: lower(:), upper(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit('lower', lower, num_cols, stat, errmsg)) return
    call self%destroy()
    self%cols = num_cols
    self%rows = num_rows
    self%slacks = 0
    if (present(upper)) self%slacks = size(upper)
    call check(qnipm_stepper_create(int(num_cols, i8), int(num_rows, i8), int(self%slacks, i8), lower, upper, &
                                    to_c(update), int(memory, i8), self%handle), stat, errmsg)
  end subroutine

  subroutine stepper_destroy(self)
    class(qnipm_stepper), intent(inout) :: self
    call qnipm_stepper_free(self%handle)
    self%handle = c_null_ptr
    if (associated(self%hooks)) deallocate (self%hooks)
  end subroutine

  subroutine stepper_set_option(self, name, value, stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    character(*), intent(in) :: name, value
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_stepper_set_option(self%handle, to_c(name), to_c(value)), stat, errmsg)
  end subroutine

  subroutine set_regularization(self, primal, dual, primal_diagonal, dual_diagonal, stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    real(dp), intent(in) :: primal, dual
    real(dp), intent(in), optional :: primal_diagonal(:), dual_diagonal(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit_blocks(self, x=primal_diagonal, y=dual_diagonal, stat=stat, errmsg=errmsg)) return
    call check(qnipm_stepper_set_regularization(self%handle, primal, dual, primal_diagonal, dual_diagonal), stat, errmsg)
  end subroutine

  subroutine record(self, advice, x, y, z, dual_residual, primal_residual, s, w, slack_residual, step_lengths, &
                    stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    integer, intent(inout) :: advice
    real(dp), intent(in) :: x(:), y(:), z(:), dual_residual(:), primal_residual(:)
    real(dp), intent(in), optional :: s(:), w(:), slack_residual(:), step_lengths(2)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    real(dp) :: lengths(2)
    integer(i4) :: code, given
    if (misfit_blocks(self, x, y, z, s, w, stat, errmsg)) return
    if (misfit_blocks(self, dual_residual, primal_residual, s=slack_residual, stat=stat, errmsg=errmsg)) return
    lengths = 1
    if (present(step_lengths)) lengths = step_lengths
    code = qnipm_stepper_record(self%handle, x, y, z, s, w, dual_residual, primal_residual, slack_residual, &
                                lengths(1), lengths(2), given)
    if (code == QNIPM_OK) advice = given
    call check(code, stat, errmsg)
  end subroutine

  subroutine factorized(self, stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_stepper_factorized(self%handle), stat, errmsg)
  end subroutine

  subroutine adjust(self, x, y, z, s, w, stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    real(dp), intent(in) :: x(:), y(:)
    real(dp), intent(inout) :: z(:)
    real(dp), intent(in), optional :: s(:)
    real(dp), intent(inout), optional :: w(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit_blocks(self, x, y, z, s, w, stat, errmsg)) return
    call check(qnipm_stepper_adjust(self%handle, x, y, z, s, w), stat, errmsg)
  end subroutine

  subroutine begin_apply(self, x, y, z, s, w, stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    real(dp), intent(in) :: x(:), y(:), z(:)
    real(dp), intent(in), optional :: s(:), w(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit_blocks(self, x, y, z, s, w, stat, errmsg)) return
    call check(qnipm_stepper_begin_apply(self%handle, x, y, z, s, w), stat, errmsg)
  end subroutine

  subroutine begin_step(self, stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_stepper_begin_step(self%handle), stat, errmsg)
  end subroutine

  subroutine resume(self, request, x, y, z, s, w, stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    integer, intent(out) :: request
    real(dp), intent(inout) :: x(:), y(:), z(:)
    real(dp), intent(inout), optional :: s(:), w(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    integer(i4) :: given
    request = QNIPM_REQUEST_DONE
    given = QNIPM_REQUEST_DONE
    if (misfit_blocks(self, x, y, z, s, w, stat, errmsg)) return
    call check(qnipm_stepper_resume(self%handle, x, y, z, s, w, given), stat, errmsg)
    request = given
  end subroutine

  !> The arrays are the workspace for the backsolves, so a failure leaves them changed.
  subroutine apply(self, backsolve, x, y, z, s, w, stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    procedure(qnipm_backsolve) :: backsolve
    real(dp), intent(inout) :: x(:), y(:), z(:)
    real(dp), intent(inout), optional :: s(:), w(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call self%begin_apply(x, y, z, s, w, stat, errmsg)
    call serve(self, backsolve, x, y, z, s, w, stat, errmsg)
  end subroutine

  subroutine step(self, backsolve, x, y, z, s, w, stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    procedure(qnipm_backsolve) :: backsolve
    real(dp), intent(inout) :: x(:), y(:), z(:)
    real(dp), intent(inout), optional :: s(:), w(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call self%begin_step(stat, errmsg)
    call serve(self, backsolve, x, y, z, s, w, stat, errmsg)
  end subroutine

  subroutine serve(self, backsolve, x, y, z, s, w, stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    procedure(qnipm_backsolve) :: backsolve
    real(dp), intent(inout) :: x(:), y(:), z(:)
    real(dp), intent(inout), optional :: s(:), w(:)
    integer, intent(inout), optional :: stat
    character(*), intent(inout), optional :: errmsg
    real(dp) :: no_s(0), no_w(0)
    integer :: request, code
    do
      if (present(stat)) then
        if (stat /= QNIPM_OK) return
      end if
      call self%resume(request, x, y, z, s, w, stat, errmsg)
      if (request == QNIPM_REQUEST_DONE) return
      if (present(s) .and. present(w)) then
        code = backsolve(x, y, z, s, w)
      else
        code = backsolve(x, y, z, no_s, no_w)
      end if
      if (code /= QNIPM_OK) call report(QNIPM_ERROR_CALLBACK, 'the backsolve failed', stat, errmsg)
    end do
  end subroutine

  subroutine get_step_lengths(self, primal_step, dual_step, stat, errmsg)
    class(qnipm_stepper), intent(in) :: self
    real(dp), intent(inout) :: primal_step, dual_step
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    call check(qnipm_stepper_step_lengths(self%handle, primal_step, dual_step), stat, errmsg)
  end subroutine

  !> With no procedure, removes the one that was set.
  subroutine stepper_set_log(self, log, stat, errmsg)
    class(qnipm_stepper), intent(inout) :: self
    procedure(qnipm_log), optional :: log
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (.not. associated(self%hooks)) allocate (self%hooks)
    if (present(log)) self%hooks%log => log
    call check(qnipm_stepper_set_log_callback(self%handle, only_if(present(log), c_funloc(on_log)), c_loc(self%hooks)), &
               stat, errmsg)
  end subroutine

  !> The step lengths for a direction of your own, from the last point recorded.
  subroutine get_safe_step_lengths(self, primal_step, dual_step, x, y, z, s, w, stat, errmsg)
    class(qnipm_stepper), intent(in) :: self
    real(dp), intent(inout) :: primal_step, dual_step
    real(dp), intent(in) :: x(:), y(:), z(:)
    real(dp), intent(in), optional :: s(:), w(:)
    integer, intent(out), optional :: stat
    character(*), intent(inout), optional :: errmsg
    if (misfit_blocks(self, x, y, z, s, w, stat, errmsg)) return
    call check(qnipm_stepper_safe_step_lengths(self%handle, x, y, z, s, w, primal_step, dual_step), stat, errmsg)
  end subroutine

  !> The latest harmless mistake noticed in how the stepper is used; empty if there was none.
  function stepper_warning(self) result(text)
    class(qnipm_stepper), intent(in) :: self
    character(:), allocatable :: text
    type(c_ptr) :: found
    found = qnipm_stepper_warning(self%handle)
    if (.not. c_associated(found)) call report(QNIPM_ERROR_INVALID_ARGUMENT, qnipm_message())
    text = from_c(found)
  end function

  integer function factorizations(self)
    class(qnipm_stepper), intent(in) :: self
    factorizations = int(qnipm_stepper_factorizations(self%handle))
  end function

  integer function backsolves(self)
    class(qnipm_stepper), intent(in) :: self
    backsolves = int(qnipm_stepper_backsolves(self%handle))
  end function
end module qnipm
