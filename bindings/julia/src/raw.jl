# Generated from qnipm.h by `make header`. Do not edit.

const QNIPM_BASIS_LOWER = Int32(0)
const QNIPM_BASIS_BASIC = Int32(1)
const QNIPM_BASIS_UPPER = Int32(2)
const QNIPM_BASIS_FREE = Int32(3)
const QNIPM_CROSSOVER_NOT_RUN = Int32(0)
const QNIPM_CROSSOVER_BASIS = Int32(1)
const QNIPM_CROSSOVER_ACTIVE_SET = Int32(2)
const QNIPM_CROSSOVER_FAILED = Int32(3)
const QNIPM_CROSSOVER_STOPPED = Int32(4)
const QNIPM_CONFLICT_LOWER = Int32(1)
const QNIPM_CONFLICT_UPPER = Int32(2)
const QNIPM_VERSION_MAJOR = Int32(1)
const QNIPM_VERSION_MINOR = Int32(2)
const QNIPM_VERSION_PATCH = Int32(0)
const QNIPM_INFINITY = 1e20
const QNIPM_OK = Int32(0)
const QNIPM_ERROR_INVALID_ARGUMENT = Int32(1)
const QNIPM_ERROR_INVALID_OPTION = Int32(2)
const QNIPM_ERROR_OUT_OF_ORDER = Int32(3)
const QNIPM_ERROR_IO = Int32(4)
const QNIPM_ERROR_FORMAT = Int32(5)
const QNIPM_ERROR_UNSUPPORTED = Int32(6)
const QNIPM_ERROR_NOT_CONVEX = Int32(7)
const QNIPM_ERROR_OUT_OF_MEMORY = Int32(8)
const QNIPM_ERROR_TOO_LARGE = Int32(9)
const QNIPM_ERROR_CALLBACK = Int32(10)
const QNIPM_ERROR_INTERNAL = Int32(11)
const QNIPM_STATUS_NOT_SOLVED = Int32(0)
const QNIPM_STATUS_OPTIMAL = Int32(1)
const QNIPM_STATUS_INFEASIBLE = Int32(2)
const QNIPM_STATUS_UNBOUNDED = Int32(3)
const QNIPM_STATUS_NEAR_OPTIMAL = Int32(4)
const QNIPM_STATUS_ITERATION_LIMIT = Int32(5)
const QNIPM_STATUS_TIME_LIMIT = Int32(6)
const QNIPM_STATUS_INTERRUPTED = Int32(7)
const QNIPM_STATUS_NUMERICAL_FAILURE = Int32(8)
const QNIPM_REQUEST_DONE = Int32(0)
const QNIPM_REQUEST_BACKSOLVE = Int32(1)
const QNIPM_SINGULAR = Int32(1)
const QNIPM_LAYOUT_COLUMNS = Int32(0)
const QNIPM_LAYOUT_ROWS = Int32(1)
const QNIPM_LAYOUT_TRIPLETS = Int32(2)
const QNIPM_LAYOUT_DENSE_COLUMNS = Int32(3)
const QNIPM_LAYOUT_DENSE_ROWS = Int32(4)
const QNIPM_PART_FULL = Int32(0)
const QNIPM_PART_LOWER = Int32(1)
const QNIPM_PART_UPPER = Int32(2)
const QNIPM_OPTION_NAME = Int32(0)
const QNIPM_OPTION_DEFAULT = Int32(1)
const QNIPM_OPTION_ALLOWED = Int32(2)
const QNIPM_OPTION_HELP = Int32(3)
const QNIPM_SENSE_MINIMIZE = Int32(0)
const QNIPM_SENSE_MAXIMIZE = Int32(1)
const QNIPM_CERTIFICATE_NONE = Int32(0)
const QNIPM_CERTIFICATE_FARKAS = Int32(1)
const QNIPM_CERTIFICATE_RAY = Int32(2)
const QNIPM_CERTIFICATE_CROSSED_COL_BOUNDS = Int32(3)
const QNIPM_CERTIFICATE_CROSSED_ROW_BOUNDS = Int32(4)
const QNIPM_ADVICE_REUSE = Int32(0)
const QNIPM_ADVICE_FIRST = Int32(1)
const QNIPM_ADVICE_MEMORY_FULL = Int32(2)
const QNIPM_ADVICE_CENTRALITY = Int32(3)
const QNIPM_ADVICE_STEP_LENGTH = Int32(4)
const QNIPM_ADVICE_PROGRESS = Int32(5)
const QNIPM_ADVICE_REJECTED = Int32(6)

function qnipm_solver_crossover_status(solver)
    return ccall(entry(:qnipm_solver_crossover_status), Int32, (Ptr{Cvoid},), solver)
end

function qnipm_solver_crossover_pivots(solver)
    return ccall(entry(:qnipm_solver_crossover_pivots), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_crossover_seconds(solver)
    return ccall(entry(:qnipm_solver_crossover_seconds), Float64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_basis(solver, col_status, row_status)
    return ccall(entry(:qnipm_solver_basis), Int32, (Ptr{Cvoid}, Ptr{Int32}, Ptr{Int32},), solver, col_status, row_status)
end

function qnipm_solver_cost_ranges(solver, lower, upper)
    return ccall(entry(:qnipm_solver_cost_ranges), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64},), solver, lower, upper)
end

function qnipm_solver_rhs_ranges(solver, lower, upper)
    return ccall(entry(:qnipm_solver_rhs_ranges), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64},), solver, lower, upper)
end

function qnipm_solver_cost_ranges_of(solver, count, cols, lower, upper)
    return ccall(entry(:qnipm_solver_cost_ranges_of), Int32, (Ptr{Cvoid}, Int64, Ptr{Int64}, Ptr{Float64}, Ptr{Float64},), solver, count, cols, lower, upper)
end

function qnipm_solver_rhs_ranges_of(solver, count, rows, lower, upper)
    return ccall(entry(:qnipm_solver_rhs_ranges_of), Int32, (Ptr{Cvoid}, Int64, Ptr{Int64}, Ptr{Float64}, Ptr{Float64},), solver, count, rows, lower, upper)
end

function qnipm_solver_set_basis(solver, problem, col_status, row_status)
    return ccall(entry(:qnipm_solver_set_basis), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Int32}, Ptr{Int32},), solver, problem, col_status, row_status)
end

function qnipm_solver_read_basis(solver, problem, path)
    return ccall(entry(:qnipm_solver_read_basis), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Cstring,), solver, problem, path)
end

function qnipm_solver_write_basis(solver, problem, path)
    return ccall(entry(:qnipm_solver_write_basis), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Cstring,), solver, problem, path)
end

function qnipm_solver_set_log_callback(solver, callback, user)
    return ccall(entry(:qnipm_solver_set_log_callback), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid},), solver, callback, user)
end

function qnipm_solver_set_iteration_callback(solver, callback, user)
    return ccall(entry(:qnipm_solver_set_iteration_callback), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid},), solver, callback, user)
end

function qnipm_progress_iteration(progress)
    return ccall(entry(:qnipm_progress_iteration), Int64, (Ptr{Cvoid},), progress)
end

function qnipm_progress_is_quasi_newton(progress)
    return ccall(entry(:qnipm_progress_is_quasi_newton), Int32, (Ptr{Cvoid},), progress)
end

function qnipm_progress_factorizations(progress)
    return ccall(entry(:qnipm_progress_factorizations), Int64, (Ptr{Cvoid},), progress)
end

function qnipm_progress_objective(progress)
    return ccall(entry(:qnipm_progress_objective), Float64, (Ptr{Cvoid},), progress)
end

function qnipm_progress_primal_residual(progress)
    return ccall(entry(:qnipm_progress_primal_residual), Float64, (Ptr{Cvoid},), progress)
end

function qnipm_progress_dual_residual(progress)
    return ccall(entry(:qnipm_progress_dual_residual), Float64, (Ptr{Cvoid},), progress)
end

function qnipm_progress_gap(progress)
    return ccall(entry(:qnipm_progress_gap), Float64, (Ptr{Cvoid},), progress)
end

function qnipm_progress_mu(progress)
    return ccall(entry(:qnipm_progress_mu), Float64, (Ptr{Cvoid},), progress)
end

function qnipm_progress_primal_step(progress)
    return ccall(entry(:qnipm_progress_primal_step), Float64, (Ptr{Cvoid},), progress)
end

function qnipm_progress_dual_step(progress)
    return ccall(entry(:qnipm_progress_dual_step), Float64, (Ptr{Cvoid},), progress)
end

function qnipm_progress_seconds(progress)
    return ccall(entry(:qnipm_progress_seconds), Float64, (Ptr{Cvoid},), progress)
end

function qnipm_find_conflict(solver, problem, col_sides, row_sides, irreducible, miss, out)
    return ccall(entry(:qnipm_find_conflict), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Int32}, Ptr{Int32}, Ptr{Int32}, Ptr{Float64}, Ptr{Ptr{Cvoid}},), solver, problem, col_sides, row_sides, irreducible, miss, out)
end

function qnipm_find_sparse_ray(solver, problem, ray)
    return ccall(entry(:qnipm_find_sparse_ray), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Float64},), solver, problem, ray)
end

function qnipm_solve_relaxed(solver, problem, col_weights, row_weights, col_lower_moves, col_upper_moves, row_lower_moves, row_upper_moves, violation, out)
    return ccall(entry(:qnipm_solve_relaxed), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Ptr{Cvoid}},), solver, problem, col_weights, row_weights, col_lower_moves, col_upper_moves, row_lower_moves, row_upper_moves, violation, out)
end

function qnipm_version()
    return ccall(entry(:qnipm_version), Cstring, ())
end

function qnipm_error_name(code)
    return ccall(entry(:qnipm_error_name), Cstring, (Int32,), code)
end

function qnipm_status_name(status)
    return ccall(entry(:qnipm_status_name), Cstring, (Int32,), status)
end

function qnipm_stepper_adjust(stepper, x, y, z, s, w)
    return ccall(entry(:qnipm_stepper_adjust), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64},), stepper, x, y, z, s, w)
end

function qnipm_stepper_apply(stepper, x, y, z, s, w, backsolve, user)
    return ccall(entry(:qnipm_stepper_apply), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Cvoid}, Ptr{Cvoid},), stepper, x, y, z, s, w, backsolve, user)
end

function qnipm_stepper_step(stepper, x, y, z, s, w, backsolve, user)
    return ccall(entry(:qnipm_stepper_step), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Cvoid}, Ptr{Cvoid},), stepper, x, y, z, s, w, backsolve, user)
end

function qnipm_stepper_step_lengths(stepper, primal_step, dual_step)
    return ccall(entry(:qnipm_stepper_step_lengths), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64},), stepper, primal_step, dual_step)
end

function qnipm_stepper_safe_step_lengths(stepper, x, y, z, s, w, primal_step, dual_step)
    return ccall(entry(:qnipm_stepper_safe_step_lengths), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64},), stepper, x, y, z, s, w, primal_step, dual_step)
end

function qnipm_stepper_begin_apply(stepper, x, y, z, s, w)
    return ccall(entry(:qnipm_stepper_begin_apply), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64},), stepper, x, y, z, s, w)
end

function qnipm_stepper_begin_step(stepper)
    return ccall(entry(:qnipm_stepper_begin_step), Int32, (Ptr{Cvoid},), stepper)
end

function qnipm_stepper_resume(stepper, x, y, z, s, w, request)
    return ccall(entry(:qnipm_stepper_resume), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Int32},), stepper, x, y, z, s, w, request)
end

function qnipm_problem_change_cost(problem, col, cost)
    return ccall(entry(:qnipm_problem_change_cost), Int32, (Ptr{Cvoid}, Int64, Float64,), problem, col, cost)
end

function qnipm_problem_change_col_bounds(problem, col, lower, upper)
    return ccall(entry(:qnipm_problem_change_col_bounds), Int32, (Ptr{Cvoid}, Int64, Float64, Float64,), problem, col, lower, upper)
end

function qnipm_problem_change_row_bounds(problem, row, lower, upper)
    return ccall(entry(:qnipm_problem_change_row_bounds), Int32, (Ptr{Cvoid}, Int64, Float64, Float64,), problem, row, lower, upper)
end

function qnipm_problem_change_matrix_values(problem, layout, nnz, values)
    return ccall(entry(:qnipm_problem_change_matrix_values), Int32, (Ptr{Cvoid}, Int32, Int64, Ptr{Float64},), problem, layout, nnz, values)
end

function qnipm_problem_change_hessian_values(problem, part, layout, nnz, values)
    return ccall(entry(:qnipm_problem_change_hessian_values), Int32, (Ptr{Cvoid}, Int32, Int32, Int64, Ptr{Float64},), problem, part, layout, nnz, values)
end

function qnipm_problem_add_rows(problem, count, lower, upper, layout, index_base, nnz, outer, inner, values)
    return ccall(entry(:qnipm_problem_add_rows), Int32, (Ptr{Cvoid}, Int64, Ptr{Float64}, Ptr{Float64}, Int32, Int32, Int64, Ptr{Int32}, Ptr{Int32}, Ptr{Float64},), problem, count, lower, upper, layout, index_base, nnz, outer, inner, values)
end

function qnipm_problem_add_rows_i64(problem, count, lower, upper, layout, index_base, nnz, outer, inner, values)
    return ccall(entry(:qnipm_problem_add_rows_i64), Int32, (Ptr{Cvoid}, Int64, Ptr{Float64}, Ptr{Float64}, Int32, Int32, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Float64},), problem, count, lower, upper, layout, index_base, nnz, outer, inner, values)
end

function qnipm_problem_add_cols(problem, count, c, lower, upper, layout, index_base, nnz, outer, inner, values)
    return ccall(entry(:qnipm_problem_add_cols), Int32, (Ptr{Cvoid}, Int64, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Int32, Int32, Int64, Ptr{Int32}, Ptr{Int32}, Ptr{Float64},), problem, count, c, lower, upper, layout, index_base, nnz, outer, inner, values)
end

function qnipm_problem_add_cols_i64(problem, count, c, lower, upper, layout, index_base, nnz, outer, inner, values)
    return ccall(entry(:qnipm_problem_add_cols_i64), Int32, (Ptr{Cvoid}, Int64, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Int32, Int32, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Float64},), problem, count, c, lower, upper, layout, index_base, nnz, outer, inner, values)
end

function qnipm_problem_delete_rows(problem, count, rows)
    return ccall(entry(:qnipm_problem_delete_rows), Int32, (Ptr{Cvoid}, Int64, Ptr{Int64},), problem, count, rows)
end

function qnipm_problem_delete_cols(problem, count, cols)
    return ccall(entry(:qnipm_problem_delete_cols), Int32, (Ptr{Cvoid}, Int64, Ptr{Int64},), problem, count, cols)
end

function qnipm_problem_set_col_names(problem, names)
    return ccall(entry(:qnipm_problem_set_col_names), Int32, (Ptr{Cvoid}, Ptr{Cstring},), problem, names)
end

function qnipm_problem_set_row_names(problem, names)
    return ccall(entry(:qnipm_problem_set_row_names), Int32, (Ptr{Cvoid}, Ptr{Cstring},), problem, names)
end

function qnipm_problem_set_integrality(problem, is_integer)
    return ccall(entry(:qnipm_problem_set_integrality), Int32, (Ptr{Cvoid}, Ptr{Int32},), problem, is_integer)
end

function qnipm_problem_integrality(problem, is_integer)
    return ccall(entry(:qnipm_problem_integrality), Int32, (Ptr{Cvoid}, Ptr{Int32},), problem, is_integer)
end

function qnipm_solver_explanation(solver, buffer, capacity, length)
    return ccall(entry(:qnipm_solver_explanation), Int32, (Ptr{Cvoid}, Ptr{UInt8}, Int64, Ptr{Int64},), solver, buffer, capacity, length)
end

function qnipm_solver_worst_row(solver)
    return ccall(entry(:qnipm_solver_worst_row), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_worst_col(solver)
    return ccall(entry(:qnipm_solver_worst_col), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_strategies(solver)
    return ccall(entry(:qnipm_solver_strategies), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_problem_read(path, out)
    return ccall(entry(:qnipm_problem_read), Int32, (Cstring, Ptr{Ptr{Cvoid}},), path, out)
end

function qnipm_problem_write_mps(problem, path)
    return ccall(entry(:qnipm_problem_write_mps), Int32, (Ptr{Cvoid}, Cstring,), problem, path)
end

function qnipm_problem_write_lp(problem, path)
    return ccall(entry(:qnipm_problem_write_lp), Int32, (Ptr{Cvoid}, Cstring,), problem, path)
end

function qnipm_problem_num_warnings(problem)
    return ccall(entry(:qnipm_problem_num_warnings), Int64, (Ptr{Cvoid},), problem)
end

function qnipm_problem_warning(problem, index, buffer, capacity, length)
    return ccall(entry(:qnipm_problem_warning), Int32, (Ptr{Cvoid}, Int64, Ptr{UInt8}, Int64, Ptr{Int64},), problem, index, buffer, capacity, length)
end

function qnipm_solver_write_solution(solver, problem, path)
    return ccall(entry(:qnipm_solver_write_solution), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Cstring,), solver, problem, path)
end

function qnipm_last_error()
    return ccall(entry(:qnipm_last_error), Cstring, ())
end

function qnipm_solver_set_linear_solver(solver, analyse, factorize, solve, user)
    return ccall(entry(:qnipm_solver_set_linear_solver), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid},), solver, analyse, factorize, solve, user)
end

function qnipm_solver_set_reduced_linear_solver(solver, order, analyse, factorize, solve, user)
    return ccall(entry(:qnipm_solver_set_reduced_linear_solver), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid},), solver, order, analyse, factorize, solve, user)
end

function qnipm_problem_set_matrix(problem, layout, index_base, nnz, outer, inner, values)
    return ccall(entry(:qnipm_problem_set_matrix), Int32, (Ptr{Cvoid}, Int32, Int32, Int64, Ptr{Int32}, Ptr{Int32}, Ptr{Float64},), problem, layout, index_base, nnz, outer, inner, values)
end

function qnipm_problem_set_matrix_i64(problem, layout, index_base, nnz, outer, inner, values)
    return ccall(entry(:qnipm_problem_set_matrix_i64), Int32, (Ptr{Cvoid}, Int32, Int32, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Float64},), problem, layout, index_base, nnz, outer, inner, values)
end

function qnipm_problem_set_hessian(problem, part, layout, index_base, nnz, outer, inner, values)
    return ccall(entry(:qnipm_problem_set_hessian), Int32, (Ptr{Cvoid}, Int32, Int32, Int32, Int64, Ptr{Int32}, Ptr{Int32}, Ptr{Float64},), problem, part, layout, index_base, nnz, outer, inner, values)
end

function qnipm_problem_set_hessian_i64(problem, part, layout, index_base, nnz, outer, inner, values)
    return ccall(entry(:qnipm_problem_set_hessian_i64), Int32, (Ptr{Cvoid}, Int32, Int32, Int32, Int64, Ptr{Int64}, Ptr{Int64}, Ptr{Float64},), problem, part, layout, index_base, nnz, outer, inner, values)
end

function qnipm_problem_matrix_nnz(problem)
    return ccall(entry(:qnipm_problem_matrix_nnz), Int64, (Ptr{Cvoid},), problem)
end

function qnipm_problem_hessian_nnz(problem, part)
    return ccall(entry(:qnipm_problem_hessian_nnz), Int64, (Ptr{Cvoid}, Int32,), problem, part)
end

function qnipm_problem_matrix(problem, layout, index_base, outer, inner, values)
    return ccall(entry(:qnipm_problem_matrix), Int32, (Ptr{Cvoid}, Int32, Int32, Ptr{Int32}, Ptr{Int32}, Ptr{Float64},), problem, layout, index_base, outer, inner, values)
end

function qnipm_problem_matrix_i64(problem, layout, index_base, outer, inner, values)
    return ccall(entry(:qnipm_problem_matrix_i64), Int32, (Ptr{Cvoid}, Int32, Int32, Ptr{Int64}, Ptr{Int64}, Ptr{Float64},), problem, layout, index_base, outer, inner, values)
end

function qnipm_problem_hessian(problem, part, layout, index_base, outer, inner, values)
    return ccall(entry(:qnipm_problem_hessian), Int32, (Ptr{Cvoid}, Int32, Int32, Int32, Ptr{Int32}, Ptr{Int32}, Ptr{Float64},), problem, part, layout, index_base, outer, inner, values)
end

function qnipm_problem_hessian_i64(problem, part, layout, index_base, outer, inner, values)
    return ccall(entry(:qnipm_problem_hessian_i64), Int32, (Ptr{Cvoid}, Int32, Int32, Int32, Ptr{Int64}, Ptr{Int64}, Ptr{Float64},), problem, part, layout, index_base, outer, inner, values)
end

function qnipm_problem_set_operator(problem, multiply, multiply_transposed, multiply_hessian, hessian_diagonal, normal_diagonal, build_preconditioner, apply_preconditioner, user)
    return ccall(entry(:qnipm_problem_set_operator), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid},), problem, multiply, multiply_transposed, multiply_hessian, hessian_diagonal, normal_diagonal, build_preconditioner, apply_preconditioner, user)
end

function qnipm_solver_set_option(solver, name, value)
    return ccall(entry(:qnipm_solver_set_option), Int32, (Ptr{Cvoid}, Cstring, Cstring,), solver, name, value)
end

function qnipm_solver_set_option_int(solver, name, value)
    return ccall(entry(:qnipm_solver_set_option_int), Int32, (Ptr{Cvoid}, Cstring, Int64,), solver, name, value)
end

function qnipm_solver_set_option_real(solver, name, value)
    return ccall(entry(:qnipm_solver_set_option_real), Int32, (Ptr{Cvoid}, Cstring, Float64,), solver, name, value)
end

function qnipm_solver_option(solver, name, buffer, capacity, length)
    return ccall(entry(:qnipm_solver_option), Int32, (Ptr{Cvoid}, Cstring, Ptr{UInt8}, Int64, Ptr{Int64},), solver, name, buffer, capacity, length)
end

function qnipm_solver_option_int(solver, name, value)
    return ccall(entry(:qnipm_solver_option_int), Int32, (Ptr{Cvoid}, Cstring, Ptr{Int64},), solver, name, value)
end

function qnipm_solver_option_real(solver, name, value)
    return ccall(entry(:qnipm_solver_option_real), Int32, (Ptr{Cvoid}, Cstring, Ptr{Float64},), solver, name, value)
end

function qnipm_option_count()
    return ccall(entry(:qnipm_option_count), Int64, ())
end

function qnipm_option_info(index, field, buffer, capacity, length)
    return ccall(entry(:qnipm_option_info), Int32, (Int64, Int32, Ptr{UInt8}, Int64, Ptr{Int64},), index, field, buffer, capacity, length)
end

function qnipm_problem_create(num_cols, num_rows, out)
    return ccall(entry(:qnipm_problem_create), Int32, (Int64, Int64, Ptr{Ptr{Cvoid}},), num_cols, num_rows, out)
end

function qnipm_problem_free(problem)
    return ccall(entry(:qnipm_problem_free), Cvoid, (Ptr{Cvoid},), problem)
end

function qnipm_problem_set_objective(problem, c, offset)
    return ccall(entry(:qnipm_problem_set_objective), Int32, (Ptr{Cvoid}, Ptr{Float64}, Float64,), problem, c, offset)
end

function qnipm_problem_set_sense(problem, sense)
    return ccall(entry(:qnipm_problem_set_sense), Int32, (Ptr{Cvoid}, Int32,), problem, sense)
end

function qnipm_problem_set_col_bounds(problem, lower, upper)
    return ccall(entry(:qnipm_problem_set_col_bounds), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64},), problem, lower, upper)
end

function qnipm_problem_set_row_bounds(problem, lower, upper)
    return ccall(entry(:qnipm_problem_set_row_bounds), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64},), problem, lower, upper)
end

function qnipm_problem_num_cols(problem)
    return ccall(entry(:qnipm_problem_num_cols), Int64, (Ptr{Cvoid},), problem)
end

function qnipm_problem_num_rows(problem)
    return ccall(entry(:qnipm_problem_num_rows), Int64, (Ptr{Cvoid},), problem)
end

function qnipm_problem_sense(problem)
    return ccall(entry(:qnipm_problem_sense), Int32, (Ptr{Cvoid},), problem)
end

function qnipm_problem_objective(problem, c, offset)
    return ccall(entry(:qnipm_problem_objective), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64},), problem, c, offset)
end

function qnipm_problem_col_bounds(problem, lower, upper)
    return ccall(entry(:qnipm_problem_col_bounds), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64},), problem, lower, upper)
end

function qnipm_problem_row_bounds(problem, lower, upper)
    return ccall(entry(:qnipm_problem_row_bounds), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64},), problem, lower, upper)
end

function qnipm_problem_col_name(problem, col, buffer, capacity, length)
    return ccall(entry(:qnipm_problem_col_name), Int32, (Ptr{Cvoid}, Int64, Ptr{UInt8}, Int64, Ptr{Int64},), problem, col, buffer, capacity, length)
end

function qnipm_problem_row_name(problem, row, buffer, capacity, length)
    return ccall(entry(:qnipm_problem_row_name), Int32, (Ptr{Cvoid}, Int64, Ptr{UInt8}, Int64, Ptr{Int64},), problem, row, buffer, capacity, length)
end

function qnipm_solver_status(solver)
    return ccall(entry(:qnipm_solver_status), Int32, (Ptr{Cvoid},), solver)
end

function qnipm_solver_num_cols(solver)
    return ccall(entry(:qnipm_solver_num_cols), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_num_rows(solver)
    return ccall(entry(:qnipm_solver_num_rows), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_solution(solver, x, y, z)
    return ccall(entry(:qnipm_solver_solution), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64},), solver, x, y, z)
end

function qnipm_solver_objective(solver, objective)
    return ccall(entry(:qnipm_solver_objective), Int32, (Ptr{Cvoid}, Ptr{Float64},), solver, objective)
end

function qnipm_solver_row_activities(solver, activities)
    return ccall(entry(:qnipm_solver_row_activities), Int32, (Ptr{Cvoid}, Ptr{Float64},), solver, activities)
end

function qnipm_solver_residuals(solver, primal, dual, gap)
    return ccall(entry(:qnipm_solver_residuals), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64},), solver, primal, dual, gap)
end

function qnipm_solver_certificate_kind(solver)
    return ccall(entry(:qnipm_solver_certificate_kind), Int32, (Ptr{Cvoid},), solver)
end

function qnipm_solver_farkas(solver, y, z)
    return ccall(entry(:qnipm_solver_farkas), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64},), solver, y, z)
end

function qnipm_solver_ray(solver, ray)
    return ccall(entry(:qnipm_solver_ray), Int32, (Ptr{Cvoid}, Ptr{Float64},), solver, ray)
end

function qnipm_solver_crossed_index(solver, index)
    return ccall(entry(:qnipm_solver_crossed_index), Int32, (Ptr{Cvoid}, Ptr{Int64},), solver, index)
end

function qnipm_solver_iterations(solver)
    return ccall(entry(:qnipm_solver_iterations), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_newton_steps(solver)
    return ccall(entry(:qnipm_solver_newton_steps), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_quasi_newton_steps(solver)
    return ccall(entry(:qnipm_solver_quasi_newton_steps), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_factorizations(solver)
    return ccall(entry(:qnipm_solver_factorizations), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_backsolves(solver)
    return ccall(entry(:qnipm_solver_backsolves), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_inner_iterations(solver)
    return ccall(entry(:qnipm_solver_inner_iterations), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_analyses(solver)
    return ccall(entry(:qnipm_solver_analyses), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_factor_nonzeros(solver)
    return ccall(entry(:qnipm_solver_factor_nonzeros), Int64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_factor_flops(solver)
    return ccall(entry(:qnipm_solver_factor_flops), Float64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_factor_seconds(solver)
    return ccall(entry(:qnipm_solver_factor_seconds), Float64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_seconds(solver)
    return ccall(entry(:qnipm_solver_seconds), Float64, (Ptr{Cvoid},), solver)
end

function qnipm_solver_create(out)
    return ccall(entry(:qnipm_solver_create), Int32, (Ptr{Ptr{Cvoid}},), out)
end

function qnipm_solver_free(solver)
    return ccall(entry(:qnipm_solver_free), Cvoid, (Ptr{Cvoid},), solver)
end

function qnipm_solver_set_start(solver, problem, x, y, z)
    return ccall(entry(:qnipm_solver_set_start), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64},), solver, problem, x, y, z)
end

function qnipm_solver_clear_start(solver)
    return ccall(entry(:qnipm_solver_clear_start), Int32, (Ptr{Cvoid},), solver)
end

function qnipm_solve(solver, problem)
    return ccall(entry(:qnipm_solve), Int32, (Ptr{Cvoid}, Ptr{Cvoid},), solver, problem)
end

function qnipm_solver_interrupt(solver)
    return ccall(entry(:qnipm_solver_interrupt), Int32, (Ptr{Cvoid},), solver)
end

function qnipm_solver_clear_interrupt(solver)
    return ccall(entry(:qnipm_solver_clear_interrupt), Int32, (Ptr{Cvoid},), solver)
end

function qnipm_stepper_create(num_cols, num_rows, num_slacks, lower, upper, update, memory, out)
    return ccall(entry(:qnipm_stepper_create), Int32, (Int64, Int64, Int64, Ptr{Float64}, Ptr{Float64}, Cstring, Int64, Ptr{Ptr{Cvoid}},), num_cols, num_rows, num_slacks, lower, upper, update, memory, out)
end

function qnipm_stepper_free(stepper)
    return ccall(entry(:qnipm_stepper_free), Cvoid, (Ptr{Cvoid},), stepper)
end

function qnipm_stepper_set_option(stepper, name, value)
    return ccall(entry(:qnipm_stepper_set_option), Int32, (Ptr{Cvoid}, Cstring, Cstring,), stepper, name, value)
end

function qnipm_stepper_set_regularization(stepper, primal, dual, primal_diagonal, dual_diagonal)
    return ccall(entry(:qnipm_stepper_set_regularization), Int32, (Ptr{Cvoid}, Float64, Float64, Ptr{Float64}, Ptr{Float64},), stepper, primal, dual, primal_diagonal, dual_diagonal)
end

function qnipm_stepper_record(stepper, x, y, z, s, w, dual_residual, primal_residual, slack_residual, primal_step, dual_step, advice)
    return ccall(entry(:qnipm_stepper_record), Int32, (Ptr{Cvoid}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Ptr{Float64}, Float64, Float64, Ptr{Int32},), stepper, x, y, z, s, w, dual_residual, primal_residual, slack_residual, primal_step, dual_step, advice)
end

function qnipm_stepper_factorized(stepper)
    return ccall(entry(:qnipm_stepper_factorized), Int32, (Ptr{Cvoid},), stepper)
end

function qnipm_stepper_set_log_callback(stepper, callback, user)
    return ccall(entry(:qnipm_stepper_set_log_callback), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid},), stepper, callback, user)
end

function qnipm_stepper_warning(stepper)
    return ccall(entry(:qnipm_stepper_warning), Cstring, (Ptr{Cvoid},), stepper)
end

function qnipm_stepper_factorizations(stepper)
    return ccall(entry(:qnipm_stepper_factorizations), Int64, (Ptr{Cvoid},), stepper)
end

function qnipm_stepper_backsolves(stepper)
    return ccall(entry(:qnipm_stepper_backsolves), Int64, (Ptr{Cvoid},), stepper)
end

function qnipm_advice_name(advice)
    return ccall(entry(:qnipm_advice_name), Cstring, (Int32,), advice)
end
