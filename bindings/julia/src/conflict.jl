# Why a problem is infeasible or unbounded, and the least change of bounds that makes it feasible.

# The words for 0, the two QNIPM_CONFLICT_ constants, and their sum.
const SIDES = (:none, :lower, :upper, :both)

"""
    find_conflict!(solver, problem; log, monitor)

A small irreducible infeasible set of a problem that the last solve found infeasible. In the named tuple, `cols` and
`rows` say which bound of each is a member: `:none`, `:lower`, `:upper`, or `:both` if they are crossed. `irreducible`
is `false` when a limit or `monitor` ended the search with the smallest set so far. `miss` is the least sum of
violations of the member rows, `problem` has the members alone, and `explanation` shows them as inequalities.
"""
function find_conflict!(solver::Solver, problem::Problem; log::Union{Nothing,IO} = nothing, monitor = nothing)::NamedTuple
    rows, cols = size(problem)
    col_sides, row_sides, irreducible, miss = zeros(Int32, cols), zeros(Int32, rows), Ref{Int32}(0), Ref(0.0)
    members = Problem(C_NULL)
    watched(solver, log, monitor) do
        members.handle = created(out -> qnipm_find_conflict(solver, problem, col_sides, row_sides, irreducible, miss, out))
    end
    return (cols = Symbol[SIDES[k + 1] for k in col_sides], rows = Symbol[SIDES[k + 1] for k in row_sides],
            irreducible = irreducible[] == 1, miss = miss[], problem = members, explanation = explanation(solver))
end

"A ray with few nonzeros, of a problem that the last solve found unbounded."
function find_sparse_ray!(solver::Solver, problem::Problem; log::Union{Nothing,IO} = nothing,
                          monitor = nothing)::Vector{Float64}
    ray = zeros(size(problem)[2])
    watched(() -> check(qnipm_find_sparse_ray(solver, problem, ray)), solver, log, monitor)
    return ray
end

"""
    solve_relaxed!(solver, problem; col_weights = 1, row_weights = 1, log, monitor)

Finds the least weighted sum of moves of bounds that makes the problem feasible, and solves it so moved. Weights are
positive, and `Inf` holds both bounds still. `problem` itself does not change.

In the named tuple, `col_lower_moves`, `col_upper_moves`, `row_lower_moves` and `row_upper_moves` are each bound's new
value less its old one, and `violation` is their weighted sum. `problem` has the moved bounds, and `result` is its
solution. If the bounds that are held contradict each other, or a limit came first, `result.status` says so, nothing
moves, and `violation` is `NaN`.
"""
function solve_relaxed!(solver::Solver, problem::Problem; col_weights = 1, row_weights = 1,
                        log::Union{Nothing,IO} = nothing, monitor = nothing)::NamedTuple
    rows, cols = size(problem)
    weights = (validated(>(0), "not a positive number", "col_weights", col_weights, cols),
               validated(>(0), "not a positive number", "row_weights", row_weights, rows))
    moves = (col_lower_moves = zeros(cols), col_upper_moves = zeros(cols), row_lower_moves = zeros(rows),
             row_upper_moves = zeros(rows))
    violation, moved = Ref(0.0), Problem(C_NULL)
    watched(solver, log, monitor) do
        moved.handle = created(out -> qnipm_solve_relaxed(solver, problem, weights..., moves..., violation, out))
    end
    return (result = results(solver, rows, cols), violation = violation[], moves..., problem = moved)
end
