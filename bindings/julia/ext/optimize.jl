# From the model to the library's arrays, and the solve.

key(v::MOI.VariableIndex) = v.value
key(bound::Bound) = bound.value
# Rows of different sets may share a value.
key(row::Row{S}) where {S} = length(SETS) * row.value + findfirst(==(S), SETS)::Int

order(o::Optimizer, ::Union{MOI.VariableIndex,Bound}) = o.cols
order(o::Optimizer, ::Row) = o.rows

"Where the library has a row, or the column of a variable or a bound."
place(o::Optimizer, index) = get(() -> throw(MOI.InvalidIndex(index)), order(o, index).positions, key(index))

constraints(o::Optimizer, F::Type, S::Type) = MOI.get(o.model, MOI.ListOfConstraintIndices{F,S}())

"Drops the keys that are gone and appends the new ones. Returns a mask of the former, and the count of the latter."
function follow!(order::Order, keys::Vector{Int64})::Tuple{BitVector,Int}
    present = Set(keys)
    gone, added = BitVector([!(k in present) for k in order.keys]), [k for k in keys if !haskey(order.positions, k)]
    order.keys = [order.keys[.!gone]; added]
    order.positions = Dict(zip(order.keys, eachindex(order.keys)))
    return gone, length(added)
end

"Deletes and adds rows and columns as the model has, so that the library's warm start follows them."
function reshape!(o::Optimizer)::Nothing
    gone, added = follow!(o.cols, Int64[key(v) for v in MOI.get(o.model, MOI.ListOfVariableIndices())])
    any(gone) && Qnipm.delete_cols!(o.problem, gone)
    added > 0 && Qnipm.add_cols!(o.problem, zeros(added), spzeros(size(o.problem)[1], added))
    gone, added = follow!(o.rows, reduce(vcat, [map(key, constraints(o, Affine, S)) for S in SETS]; init = Int64[]))
    any(gone) && Qnipm.delete_rows!(o.problem, gone)
    added > 0 && Qnipm.add_rows!(o.problem, spzeros(added, size(o.problem)[2]))
    return nothing
end

limits(set::MOI.GreaterThan) = (set.lower, Inf)
limits(set::MOI.LessThan) = (-Inf, set.upper)
limits(set::MOI.EqualTo) = (set.value, set.value)
limits(set::MOI.Interval) = (set.lower, set.upper)

function gather!(lower::Vector{Float64}, upper::Vector{Float64}, o::Optimizer, bounds::Vector{<:Bound})::Nothing
    for bound in bounds
        j, (low, high) = place(o, bound), limits(MOI.get(o.model, MOI.ConstraintSet(), bound))
        lower[j], upper[j] = max(lower[j], low), min(upper[j], high)
    end
    return nothing
end

function gather!(lower::Vector{Float64}, upper::Vector{Float64}, o::Optimizer, rows::Vector{<:Row}, entries)::Nothing
    for row in rows
        i, f = place(o, row), MOI.get(o.model, MOI.ConstraintFunction(), row)::Affine
        lower[i], upper[i] = limits(MOI.get(o.model, MOI.ConstraintSet(), row)) .- f.constant
        for term in f.terms
            push!(entries.is, i)
            push!(entries.js, place(o, term.variable))
            push!(entries.values, term.coefficient)
        end
    end
    return nothing
end

function constraint_arrays(o::Optimizer)::NamedTuple
    m, n = size(o.problem)
    col_lower, col_upper, row_lower, row_upper = fill(-Inf, n), fill(Inf, n), zeros(m), zeros(m)
    entries = (is = Int[], js = Int[], values = Float64[])
    for S in SETS
        gather!(col_lower, col_upper, o, constraints(o, MOI.VariableIndex, S))
        gather!(row_lower, row_upper, o, constraints(o, Affine, S), entries)
    end
    return (; A = sparse(entries..., m, n), col_lower, col_upper, row_lower, row_upper)
end

"MathOptInterface's quadratic function is x'Qx/2 too, and one term stands for both Q[i, j] and Q[j, i]."
function objective_arrays(o::Optimizer)::NamedTuple
    n, sense = size(o.problem)[2], MOI.get(o.model, MOI.ObjectiveSense())
    f::Quadratic = sense == MOI.FEASIBILITY_SENSE ? zero(Quadratic) : MOI.get(o.model, MOI.ObjectiveFunction{Quadratic}())
    c = zeros(n)
    for term in f.affine_terms
        c[place(o, term.variable)] += term.coefficient
    end
    is, js = Int[place(o, t.variable_1) for t in f.quadratic_terms], Int[place(o, t.variable_2) for t in f.quadratic_terms]
    half = sparse(is, js, [t.coefficient for t in f.quadratic_terms] ./ (1 .+ (is .== js)), n, n)
    return (c = c, Q = half + half', offset = f.constant, maximize = sense == MOI.MAX_SENSE)
end

"MathOptInterface's duals are y and z when minimizing, and their negatives when maximizing."
dual_sign(o::Optimizer) = Qnipm.qnipm_problem_sense(o.problem) == Qnipm.QNIPM_SENSE_MAXIMIZE ? -1.0 : 1.0

function dual_start(o::Optimizer, F::Type, count::Integer)::Vector{Float64}
    start, sign = zeros(count), dual_sign(o)
    for S in SETS, c in constraints(o, F, S)
        start[place(o, c)] += sign * something(MOI.get(o.model, MOI.ConstraintDualStart(), c), 0.0)
    end
    return start
end

"The keywords of `solve!` for the start values. A variable without one starts as near to zero as it can."
function start(o::Optimizer, lower::Vector{Float64}, upper::Vector{Float64})::NamedTuple
    MOI.VariablePrimalStart() in MOI.get(o.model, MOI.ListOfVariableAttributesSet()) || return NamedTuple()
    given = [MOI.get(o.model, MOI.VariablePrimalStart(), MOI.VariableIndex(k)) for k in o.cols.keys]
    all(isnothing, given) && return NamedTuple()
    m, n = size(o.problem)
    x = Float64[something(given[j], clamp(0.0, lower[j], upper[j])) for j in 1:n]
    y, z = dual_start(o, Affine, m), dual_start(o, MOI.VariableIndex, n)
    return iszero(y) && iszero(z) ? (; x) : (; x, y, z)
end

"Ctrl-C ends the solve with the status `INTERRUPTED`, and a Q that is not convex with `INVALID_MODEL`."
function MOI.optimize!(o::Optimizer)::Nothing
    o.result, o.conflict, o.edited = nothing, MOI.COMPUTE_CONFLICT_NOT_CALLED, true
    reshape!(o)
    arrays = constraint_arrays(o)
    Qnipm.update!(o.problem; arrays..., objective_arrays(o)...)
    keywords = (; log = log_stream(o), start(o, arrays.col_lower, arrays.col_upper)...)
    o.result = try
        Qnipm.solve!(o.solver, o.problem; keywords...)
    catch thrown
        if thrown isa InterruptException && Qnipm.qnipm_solver_status(o.solver) == Qnipm.QNIPM_STATUS_INTERRUPTED
            Qnipm.results(o.solver, size(o.problem)...)
        elseif thrown isa Qnipm.QnipmError && haskey(REFUSALS, thrown.kind)
            thrown
        else
            rethrow()
        end
    end
    o.edited = false
    return nothing
end
