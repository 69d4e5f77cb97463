"""Generated from qnipm.h by `make header`. Do not edit."""

from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int32, c_int64, c_void_p
from typing import Any

QNIPM_BASIS_LOWER = 0
QNIPM_BASIS_BASIC = 1
QNIPM_BASIS_UPPER = 2
QNIPM_BASIS_FREE = 3
QNIPM_CROSSOVER_NOT_RUN = 0
QNIPM_CROSSOVER_BASIS = 1
QNIPM_CROSSOVER_ACTIVE_SET = 2
QNIPM_CROSSOVER_FAILED = 3
QNIPM_CROSSOVER_STOPPED = 4
QNIPM_CONFLICT_LOWER = 1
QNIPM_CONFLICT_UPPER = 2
QNIPM_VERSION_MAJOR = 1
QNIPM_VERSION_MINOR = 2
QNIPM_VERSION_PATCH = 0
QNIPM_INFINITY = 1e20
QNIPM_OK = 0
QNIPM_ERROR_INVALID_ARGUMENT = 1
QNIPM_ERROR_INVALID_OPTION = 2
QNIPM_ERROR_OUT_OF_ORDER = 3
QNIPM_ERROR_IO = 4
QNIPM_ERROR_FORMAT = 5
QNIPM_ERROR_UNSUPPORTED = 6
QNIPM_ERROR_NOT_CONVEX = 7
QNIPM_ERROR_OUT_OF_MEMORY = 8
QNIPM_ERROR_TOO_LARGE = 9
QNIPM_ERROR_CALLBACK = 10
QNIPM_ERROR_INTERNAL = 11
QNIPM_STATUS_NOT_SOLVED = 0
QNIPM_STATUS_OPTIMAL = 1
QNIPM_STATUS_INFEASIBLE = 2
QNIPM_STATUS_UNBOUNDED = 3
QNIPM_STATUS_NEAR_OPTIMAL = 4
QNIPM_STATUS_ITERATION_LIMIT = 5
QNIPM_STATUS_TIME_LIMIT = 6
QNIPM_STATUS_INTERRUPTED = 7
QNIPM_STATUS_NUMERICAL_FAILURE = 8
QNIPM_REQUEST_DONE = 0
QNIPM_REQUEST_BACKSOLVE = 1
QNIPM_SINGULAR = 1
QNIPM_LAYOUT_COLUMNS = 0
QNIPM_LAYOUT_ROWS = 1
QNIPM_LAYOUT_TRIPLETS = 2
QNIPM_LAYOUT_DENSE_COLUMNS = 3
QNIPM_LAYOUT_DENSE_ROWS = 4
QNIPM_PART_FULL = 0
QNIPM_PART_LOWER = 1
QNIPM_PART_UPPER = 2
QNIPM_OPTION_NAME = 0
QNIPM_OPTION_DEFAULT = 1
QNIPM_OPTION_ALLOWED = 2
QNIPM_OPTION_HELP = 3
QNIPM_SENSE_MINIMIZE = 0
QNIPM_SENSE_MAXIMIZE = 1
QNIPM_CERTIFICATE_NONE = 0
QNIPM_CERTIFICATE_FARKAS = 1
QNIPM_CERTIFICATE_RAY = 2
QNIPM_CERTIFICATE_CROSSED_COL_BOUNDS = 3
QNIPM_CERTIFICATE_CROSSED_ROW_BOUNDS = 4
QNIPM_ADVICE_REUSE = 0
QNIPM_ADVICE_FIRST = 1
QNIPM_ADVICE_MEMORY_FULL = 2
QNIPM_ADVICE_CENTRALITY = 3
QNIPM_ADVICE_STEP_LENGTH = 4
QNIPM_ADVICE_PROGRESS = 5
QNIPM_ADVICE_REJECTED = 6

qnipm_log_callback = CFUNCTYPE(None, c_void_p, c_char_p)
qnipm_iteration_callback = CFUNCTYPE(c_int32, c_void_p, c_void_p)
qnipm_backsolve_callback = CFUNCTYPE(c_int32, c_void_p, POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double))
qnipm_analyse_callback = CFUNCTYPE(c_int32, c_void_p, c_int64, c_int64, c_int64, POINTER(c_int64), POINTER(c_int32), POINTER(c_double))
qnipm_factorize_callback = CFUNCTYPE(c_int32, c_void_p, c_int64, POINTER(c_double))
qnipm_solve_callback = CFUNCTYPE(c_int32, c_void_p, c_int64, POINTER(c_double))
qnipm_order_callback = CFUNCTYPE(c_int32, c_void_p, c_int64, POINTER(c_int32))
qnipm_product_callback = CFUNCTYPE(c_int32, c_void_p, c_int64, POINTER(c_double), c_int64, POINTER(c_double))
qnipm_diagonal_callback = CFUNCTYPE(c_int32, c_void_p, c_int64, POINTER(c_double))
qnipm_preconditioner_callback = CFUNCTYPE(c_int32, c_void_p, c_int64, POINTER(c_double), c_int64, POINTER(c_double))

# The type of each function's result, and then those of its arguments.
FUNCTIONS: dict[str, list[Any]] = {
    "qnipm_solver_crossover_status": [c_int32, c_void_p],
    "qnipm_solver_crossover_pivots": [c_int64, c_void_p],
    "qnipm_solver_crossover_seconds": [c_double, c_void_p],
    "qnipm_solver_basis": [c_int32, c_void_p, POINTER(c_int32), POINTER(c_int32)],
    "qnipm_solver_cost_ranges": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double)],
    "qnipm_solver_rhs_ranges": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double)],
    "qnipm_solver_cost_ranges_of": [c_int32, c_void_p, c_int64, POINTER(c_int64), POINTER(c_double), POINTER(c_double)],
    "qnipm_solver_rhs_ranges_of": [c_int32, c_void_p, c_int64, POINTER(c_int64), POINTER(c_double), POINTER(c_double)],
    "qnipm_solver_set_basis": [c_int32, c_void_p, c_void_p, POINTER(c_int32), POINTER(c_int32)],
    "qnipm_solver_read_basis": [c_int32, c_void_p, c_void_p, c_char_p],
    "qnipm_solver_write_basis": [c_int32, c_void_p, c_void_p, c_char_p],
    "qnipm_solver_set_log_callback": [c_int32, c_void_p, qnipm_log_callback, c_void_p],
    "qnipm_solver_set_iteration_callback": [c_int32, c_void_p, qnipm_iteration_callback, c_void_p],
    "qnipm_progress_iteration": [c_int64, c_void_p],
    "qnipm_progress_is_quasi_newton": [c_int32, c_void_p],
    "qnipm_progress_factorizations": [c_int64, c_void_p],
    "qnipm_progress_objective": [c_double, c_void_p],
    "qnipm_progress_primal_residual": [c_double, c_void_p],
    "qnipm_progress_dual_residual": [c_double, c_void_p],
    "qnipm_progress_gap": [c_double, c_void_p],
    "qnipm_progress_mu": [c_double, c_void_p],
    "qnipm_progress_primal_step": [c_double, c_void_p],
    "qnipm_progress_dual_step": [c_double, c_void_p],
    "qnipm_progress_seconds": [c_double, c_void_p],
    "qnipm_find_conflict": [c_int32, c_void_p, c_void_p, POINTER(c_int32), POINTER(c_int32), POINTER(c_int32), POINTER(c_double), POINTER(c_void_p)],
    "qnipm_find_sparse_ray": [c_int32, c_void_p, c_void_p, POINTER(c_double)],
    "qnipm_solve_relaxed": [c_int32, c_void_p, c_void_p, POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_void_p)],
    "qnipm_version": [c_char_p],
    "qnipm_error_name": [c_char_p, c_int32],
    "qnipm_status_name": [c_char_p, c_int32],
    "qnipm_stepper_adjust": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double)],
    "qnipm_stepper_apply": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), qnipm_backsolve_callback, c_void_p],
    "qnipm_stepper_step": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), qnipm_backsolve_callback, c_void_p],
    "qnipm_stepper_step_lengths": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double)],
    "qnipm_stepper_safe_step_lengths": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double)],
    "qnipm_stepper_begin_apply": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double)],
    "qnipm_stepper_begin_step": [c_int32, c_void_p],
    "qnipm_stepper_resume": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_int32)],
    "qnipm_problem_change_cost": [c_int32, c_void_p, c_int64, c_double],
    "qnipm_problem_change_col_bounds": [c_int32, c_void_p, c_int64, c_double, c_double],
    "qnipm_problem_change_row_bounds": [c_int32, c_void_p, c_int64, c_double, c_double],
    "qnipm_problem_change_matrix_values": [c_int32, c_void_p, c_int32, c_int64, POINTER(c_double)],
    "qnipm_problem_change_hessian_values": [c_int32, c_void_p, c_int32, c_int32, c_int64, POINTER(c_double)],
    "qnipm_problem_add_rows": [c_int32, c_void_p, c_int64, POINTER(c_double), POINTER(c_double), c_int32, c_int32, c_int64, POINTER(c_int32), POINTER(c_int32), POINTER(c_double)],
    "qnipm_problem_add_rows_i64": [c_int32, c_void_p, c_int64, POINTER(c_double), POINTER(c_double), c_int32, c_int32, c_int64, POINTER(c_int64), POINTER(c_int64), POINTER(c_double)],
    "qnipm_problem_add_cols": [c_int32, c_void_p, c_int64, POINTER(c_double), POINTER(c_double), POINTER(c_double), c_int32, c_int32, c_int64, POINTER(c_int32), POINTER(c_int32), POINTER(c_double)],
    "qnipm_problem_add_cols_i64": [c_int32, c_void_p, c_int64, POINTER(c_double), POINTER(c_double), POINTER(c_double), c_int32, c_int32, c_int64, POINTER(c_int64), POINTER(c_int64), POINTER(c_double)],
    "qnipm_problem_delete_rows": [c_int32, c_void_p, c_int64, POINTER(c_int64)],
    "qnipm_problem_delete_cols": [c_int32, c_void_p, c_int64, POINTER(c_int64)],
    "qnipm_problem_set_col_names": [c_int32, c_void_p, POINTER(c_char_p)],
    "qnipm_problem_set_row_names": [c_int32, c_void_p, POINTER(c_char_p)],
    "qnipm_problem_set_integrality": [c_int32, c_void_p, POINTER(c_int32)],
    "qnipm_problem_integrality": [c_int32, c_void_p, POINTER(c_int32)],
    "qnipm_solver_explanation": [c_int32, c_void_p, c_char_p, c_int64, POINTER(c_int64)],
    "qnipm_solver_worst_row": [c_int64, c_void_p],
    "qnipm_solver_worst_col": [c_int64, c_void_p],
    "qnipm_solver_strategies": [c_int64, c_void_p],
    "qnipm_problem_read": [c_int32, c_char_p, POINTER(c_void_p)],
    "qnipm_problem_write_mps": [c_int32, c_void_p, c_char_p],
    "qnipm_problem_write_lp": [c_int32, c_void_p, c_char_p],
    "qnipm_problem_num_warnings": [c_int64, c_void_p],
    "qnipm_problem_warning": [c_int32, c_void_p, c_int64, c_char_p, c_int64, POINTER(c_int64)],
    "qnipm_solver_write_solution": [c_int32, c_void_p, c_void_p, c_char_p],
    "qnipm_last_error": [c_char_p],
    "qnipm_solver_set_linear_solver": [c_int32, c_void_p, qnipm_analyse_callback, qnipm_factorize_callback, qnipm_solve_callback, c_void_p],
    "qnipm_solver_set_reduced_linear_solver": [c_int32, c_void_p, qnipm_order_callback, qnipm_analyse_callback, qnipm_factorize_callback, qnipm_solve_callback, c_void_p],
    "qnipm_problem_set_matrix": [c_int32, c_void_p, c_int32, c_int32, c_int64, POINTER(c_int32), POINTER(c_int32), POINTER(c_double)],
    "qnipm_problem_set_matrix_i64": [c_int32, c_void_p, c_int32, c_int32, c_int64, POINTER(c_int64), POINTER(c_int64), POINTER(c_double)],
    "qnipm_problem_set_hessian": [c_int32, c_void_p, c_int32, c_int32, c_int32, c_int64, POINTER(c_int32), POINTER(c_int32), POINTER(c_double)],
    "qnipm_problem_set_hessian_i64": [c_int32, c_void_p, c_int32, c_int32, c_int32, c_int64, POINTER(c_int64), POINTER(c_int64), POINTER(c_double)],
    "qnipm_problem_matrix_nnz": [c_int64, c_void_p],
    "qnipm_problem_hessian_nnz": [c_int64, c_void_p, c_int32],
    "qnipm_problem_matrix": [c_int32, c_void_p, c_int32, c_int32, POINTER(c_int32), POINTER(c_int32), POINTER(c_double)],
    "qnipm_problem_matrix_i64": [c_int32, c_void_p, c_int32, c_int32, POINTER(c_int64), POINTER(c_int64), POINTER(c_double)],
    "qnipm_problem_hessian": [c_int32, c_void_p, c_int32, c_int32, c_int32, POINTER(c_int32), POINTER(c_int32), POINTER(c_double)],
    "qnipm_problem_hessian_i64": [c_int32, c_void_p, c_int32, c_int32, c_int32, POINTER(c_int64), POINTER(c_int64), POINTER(c_double)],
    "qnipm_problem_set_operator": [c_int32, c_void_p, qnipm_product_callback, qnipm_product_callback, qnipm_product_callback, qnipm_diagonal_callback, qnipm_product_callback, qnipm_preconditioner_callback, qnipm_product_callback, c_void_p],
    "qnipm_solver_set_option": [c_int32, c_void_p, c_char_p, c_char_p],
    "qnipm_solver_set_option_int": [c_int32, c_void_p, c_char_p, c_int64],
    "qnipm_solver_set_option_real": [c_int32, c_void_p, c_char_p, c_double],
    "qnipm_solver_option": [c_int32, c_void_p, c_char_p, c_char_p, c_int64, POINTER(c_int64)],
    "qnipm_solver_option_int": [c_int32, c_void_p, c_char_p, POINTER(c_int64)],
    "qnipm_solver_option_real": [c_int32, c_void_p, c_char_p, POINTER(c_double)],
    "qnipm_option_count": [c_int64],
    "qnipm_option_info": [c_int32, c_int64, c_int32, c_char_p, c_int64, POINTER(c_int64)],
    "qnipm_problem_create": [c_int32, c_int64, c_int64, POINTER(c_void_p)],
    "qnipm_problem_free": [None, c_void_p],
    "qnipm_problem_set_objective": [c_int32, c_void_p, POINTER(c_double), c_double],
    "qnipm_problem_set_sense": [c_int32, c_void_p, c_int32],
    "qnipm_problem_set_col_bounds": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double)],
    "qnipm_problem_set_row_bounds": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double)],
    "qnipm_problem_num_cols": [c_int64, c_void_p],
    "qnipm_problem_num_rows": [c_int64, c_void_p],
    "qnipm_problem_sense": [c_int32, c_void_p],
    "qnipm_problem_objective": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double)],
    "qnipm_problem_col_bounds": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double)],
    "qnipm_problem_row_bounds": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double)],
    "qnipm_problem_col_name": [c_int32, c_void_p, c_int64, c_char_p, c_int64, POINTER(c_int64)],
    "qnipm_problem_row_name": [c_int32, c_void_p, c_int64, c_char_p, c_int64, POINTER(c_int64)],
    "qnipm_solver_status": [c_int32, c_void_p],
    "qnipm_solver_num_cols": [c_int64, c_void_p],
    "qnipm_solver_num_rows": [c_int64, c_void_p],
    "qnipm_solver_solution": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double), POINTER(c_double)],
    "qnipm_solver_objective": [c_int32, c_void_p, POINTER(c_double)],
    "qnipm_solver_row_activities": [c_int32, c_void_p, POINTER(c_double)],
    "qnipm_solver_residuals": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double), POINTER(c_double)],
    "qnipm_solver_certificate_kind": [c_int32, c_void_p],
    "qnipm_solver_farkas": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double)],
    "qnipm_solver_ray": [c_int32, c_void_p, POINTER(c_double)],
    "qnipm_solver_crossed_index": [c_int32, c_void_p, POINTER(c_int64)],
    "qnipm_solver_iterations": [c_int64, c_void_p],
    "qnipm_solver_newton_steps": [c_int64, c_void_p],
    "qnipm_solver_quasi_newton_steps": [c_int64, c_void_p],
    "qnipm_solver_factorizations": [c_int64, c_void_p],
    "qnipm_solver_backsolves": [c_int64, c_void_p],
    "qnipm_solver_inner_iterations": [c_int64, c_void_p],
    "qnipm_solver_analyses": [c_int64, c_void_p],
    "qnipm_solver_factor_nonzeros": [c_int64, c_void_p],
    "qnipm_solver_factor_flops": [c_double, c_void_p],
    "qnipm_solver_factor_seconds": [c_double, c_void_p],
    "qnipm_solver_seconds": [c_double, c_void_p],
    "qnipm_solver_create": [c_int32, POINTER(c_void_p)],
    "qnipm_solver_free": [None, c_void_p],
    "qnipm_solver_set_start": [c_int32, c_void_p, c_void_p, POINTER(c_double), POINTER(c_double), POINTER(c_double)],
    "qnipm_solver_clear_start": [c_int32, c_void_p],
    "qnipm_solve": [c_int32, c_void_p, c_void_p],
    "qnipm_solver_interrupt": [c_int32, c_void_p],
    "qnipm_solver_clear_interrupt": [c_int32, c_void_p],
    "qnipm_stepper_create": [c_int32, c_int64, c_int64, c_int64, POINTER(c_double), POINTER(c_double), c_char_p, c_int64, POINTER(c_void_p)],
    "qnipm_stepper_free": [None, c_void_p],
    "qnipm_stepper_set_option": [c_int32, c_void_p, c_char_p, c_char_p],
    "qnipm_stepper_set_regularization": [c_int32, c_void_p, c_double, c_double, POINTER(c_double), POINTER(c_double)],
    "qnipm_stepper_record": [c_int32, c_void_p, POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), POINTER(c_double), c_double, c_double, POINTER(c_int32)],
    "qnipm_stepper_factorized": [c_int32, c_void_p],
    "qnipm_stepper_set_log_callback": [c_int32, c_void_p, qnipm_log_callback, c_void_p],
    "qnipm_stepper_warning": [c_char_p, c_void_p],
    "qnipm_stepper_factorizations": [c_int64, c_void_p],
    "qnipm_stepper_backsolves": [c_int64, c_void_p],
    "qnipm_advice_name": [c_char_p, c_int32],
}
