"""
    solve!(solver, problem; log, monitor, x, y, z, basis)

Returns a named tuple with `status`, `objective`, `x`, `y`, `z`, `row_activities`, the residuals, the counts
and `certificate`. `explanation` says why a status is not `:optimal`; `worst_row` and `worst_col` set the residuals.
With the option `crossover`, the field of that name says how it ended, and `basis` has `cols` and `rows`.

`log` is a stream. `monitor` receives each iterate's progress, and returns `true` to stop.
`x`, with `y` and `z` if they are known, is a point to start from. `basis`, like that of a result, is one from which a
linear program goes on by simplex pivots. Ctrl-C stops the solve at the next iteration.
"""
function solve!(solver::Solver, problem::Problem; log::Union{Nothing,IO} = nothing, monitor = nothing,
                x = nothing, y = nothing, z = nothing, basis = nothing)::NamedTuple
    rows, cols = size(problem)
    start = (finite("x", x, cols), finite("y", y, rows), finite("z", z, cols))
    codes = basis === nothing ? nothing : (basis_codes("basis.cols", basis.cols, cols), basis_codes("basis.rows", basis.rows, rows))
    watched(solver, log, monitor) do
        x === nothing || check(qnipm_solver_set_start(solver, problem, start...))
        codes === nothing || check(qnipm_solver_set_basis(solver, problem, codes...))
        check(qnipm_solve(solver, problem))
    end
    return results(solver, rows, cols)
end

"Runs `action`, a long call into the library, with these callbacks and so that Ctrl-C can stop it."
function watched(action::Function, solver::Solver, log::Union{Nothing,IO}, monitor)::Nothing
    # Both are always set, since they are where Ctrl-C is noticed.
    log_callback = @cfunction(on_log, Cvoid, (Ptr{Cvoid}, Cstring))
    iteration_callback = @cfunction(on_iteration, Int32, (Ptr{Cvoid}, Ptr{Cvoid}))
    return with_callbacks(Call(solver, log, monitor, nothing)) do
        try
            check(qnipm_solver_set_log_callback(solver, log_callback, C_NULL))
            check(qnipm_solver_set_iteration_callback(solver, iteration_callback, C_NULL))
            action()
        finally
            qnipm_solver_set_log_callback(solver, C_NULL, C_NULL)
            qnipm_solver_set_iteration_callback(solver, C_NULL, C_NULL)
        end
    end
end

explanation(solver::Solver) = fetched((a, b, c) -> qnipm_solver_explanation(solver, a, b, c))

function results(s::Solver, rows::Integer, cols::Integer)::NamedTuple
    x, y, z, activities = zeros(cols), zeros(rows), zeros(cols), zeros(rows)
    objective, primal, dual, gap = Ref(0.0), Ref(0.0), Ref(0.0), Ref(0.0)
    check(qnipm_solver_solution(s, x, y, z))
    check(qnipm_solver_row_activities(s, activities))
    check(qnipm_solver_objective(s, objective))
    check(qnipm_solver_residuals(s, primal, dual, gap))
    return (status = Symbol(unsafe_string(qnipm_status_name(qnipm_solver_status(s)))), objective = objective[],
            x = x, y = y, z = z, row_activities = activities, primal_residual = primal[], dual_residual = dual[],
            gap = gap[], iterations = qnipm_solver_iterations(s), newton_steps = qnipm_solver_newton_steps(s),
            quasi_newton_steps = qnipm_solver_quasi_newton_steps(s), factorizations = qnipm_solver_factorizations(s),
            backsolves = qnipm_solver_backsolves(s), inner_iterations = qnipm_solver_inner_iterations(s),
            analyses = qnipm_solver_analyses(s), seconds = qnipm_solver_seconds(s),
            certificate = certificate(s, rows, cols),
            explanation = explanation(s),
            worst_row = from_one(qnipm_solver_worst_row(s)), worst_col = from_one(qnipm_solver_worst_col(s)),
            strategies = qnipm_solver_strategies(s), crossover = CROSSOVER[qnipm_solver_crossover_status(s) + 1],
            crossover_pivots = qnipm_solver_crossover_pivots(s), crossover_seconds = qnipm_solver_crossover_seconds(s),
            basis = basis(s, rows, cols))
end

from_one(index::Int64) = index < 0 ? nothing : index + 1

# The words for the QNIPM_CROSSOVER_ and QNIPM_BASIS_ constants, in order.
const CROSSOVER = (:not_run, :basis, :active_set, :failed, :stopped)
const BASIS = (:lower, :basic, :upper, :free)

function basis(solver::Solver, rows::Integer, cols::Integer)::Union{Nothing,NamedTuple}
    qnipm_solver_crossover_status(solver) == QNIPM_CROSSOVER_BASIS || return nothing
    col_status, row_status = zeros(Int32, cols), zeros(Int32, rows)
    check(qnipm_solver_basis(solver, col_status, row_status))
    return (cols = Symbol[BASIS[k + 1] for k in col_status], rows = Symbol[BASIS[k + 1] for k in row_status])
end

function basis_codes(name::String, words::AbstractVector{Symbol}, count::Integer)::Vector{Int32}
    codes = Int32[something(findfirst(==(word), BASIS), 0) - 1 for word in words]
    k = findfirst(<(0), sized(name, codes, count))
    k === nothing || throw(QnipmError(:invalid_argument, "$name[$k] is $(repr(words[k])), not one of $BASIS"))
    return codes
end

function ranges(get::Function, solver::Solver, name::String, indices, count::Integer)::NamedTuple
    chosen = selected(name, indices isa Colon ? (1:count) : indices, count)
    lower, upper = zeros(length(chosen)), zeros(length(chosen))
    check(get(solver, length(chosen), chosen, lower, upper))
    return (lower = lower, upper = upper)
end

"""
The `lower` and `upper` values of each cost between which crossover's basis stays optimal. Indices or a mask select
the columns, and the others then take no time.
"""
function cost_ranges(solver::Solver, cols = :)::NamedTuple
    return ranges(qnipm_solver_cost_ranges_of, solver, "a column", cols, qnipm_solver_num_cols(solver))
end

"As `cost_ranges`, for the right-hand sides of these rows."
function rhs_ranges(solver::Solver, rows = :)::NamedTuple
    return ranges(qnipm_solver_rhs_ranges_of, solver, "a row", rows, qnipm_solver_num_rows(solver))
end

"Reads an MPS basis file, with the names of `problem`. The next solve goes on from it by simplex pivots."
function read_basis!(solver::Solver, problem::Problem, path::AbstractString)::Nothing
    return check(qnipm_solver_read_basis(solver, problem, path))
end

"Writes crossover's basis as an MPS basis file."
function write_basis(solver::Solver, problem::Problem, path::AbstractString)::Nothing
    return check(qnipm_solver_write_basis(solver, problem, path))
end

function certificate(solver::Solver, rows::Integer, cols::Integer)::Union{Nothing,NamedTuple}
    kind = qnipm_solver_certificate_kind(solver)
    y, z, index = zeros(rows), zeros(cols), Ref{Int64}(0)
    if kind == QNIPM_CERTIFICATE_NONE
        return nothing
    elseif kind == QNIPM_CERTIFICATE_FARKAS
        check(qnipm_solver_farkas(solver, y, z))
        return (kind = :farkas, y = y, z = z)
    elseif kind == QNIPM_CERTIFICATE_RAY
        check(qnipm_solver_ray(solver, z))
        return (kind = :ray, ray = z)
    end
    check(qnipm_solver_crossed_index(solver, index))
    crossed = kind == QNIPM_CERTIFICATE_CROSSED_COL_BOUNDS ? :crossed_col_bounds : :crossed_row_bounds
    return (kind = crossed, index = index[] + 1)
end
