# What the last solve found.

const STATUSES = Dict(:optimal => MOI.OPTIMAL, :near_optimal => MOI.ALMOST_OPTIMAL, :infeasible => MOI.INFEASIBLE,
                      :unbounded => MOI.DUAL_INFEASIBLE, :iteration_limit => MOI.ITERATION_LIMIT,
                      :time_limit => MOI.TIME_LIMIT, :interrupted => MOI.INTERRUPTED)
const REFUSALS = Dict(:not_convex => MOI.INVALID_MODEL, :out_of_memory => MOI.MEMORY_LIMIT)

termination(::Nothing) = MOI.OPTIMIZE_NOT_CALLED
termination(refusal::Qnipm.QnipmError) = REFUSALS[refusal.kind]
termination(result::NamedTuple) = get(STATUSES, result.status, MOI.NUMERICAL_ERROR)
MOI.get(o::Optimizer, ::MOI.TerminationStatus) = termination(o.result)

words(::Nothing) = "not solved"
words(refusal::Qnipm.QnipmError) = refusal.message
words(result::NamedTuple) = isempty(result.explanation) ? string(result.status) : "$(result.status): $(result.explanation)"
MOI.get(o::Optimizer, ::MOI.RawStatusString) = words(o.result)

"What the result holds: `:point`, `:ray`, `:farkas` or `:none`. Bounds that cross have no vector to show for it."
function content(o::Optimizer)::Symbol
    o.result isa NamedTuple || return :none
    certificate = o.result.certificate
    return certificate === nothing ? :point : certificate.kind in (:ray, :farkas) ? certificate.kind : :none
end

MOI.get(o::Optimizer, ::MOI.ResultCount) = content(o) == :none ? 0 : 1

function result_status(o::Optimizer, index::Int, certificate::Symbol, residual::Symbol)::MOI.ResultStatusCode
    if index != 1 || !(content(o) in (:point, certificate))
        return MOI.NO_SOLUTION
    elseif content(o) == certificate
        return MOI.INFEASIBILITY_CERTIFICATE
    elseif o.result.status == :optimal || o.result[residual] <= parse(Float64, Qnipm.option(o.solver, :tolerance))
        return MOI.FEASIBLE_POINT
    end
    return o.result.status == :near_optimal ? MOI.NEARLY_FEASIBLE_POINT : MOI.INFEASIBLE_POINT
end

MOI.get(o::Optimizer, attribute::MOI.PrimalStatus) = result_status(o, attribute.result_index, :ray, :primal_residual)
MOI.get(o::Optimizer, attribute::MOI.DualStatus) = result_status(o, attribute.result_index, :farkas, :dual_residual)

reported(o::Optimizer, field::Symbol, default) = o.result isa NamedTuple ? o.result[field] : default
MOI.get(o::Optimizer, ::MOI.SolveTimeSec) = Float64(reported(o, :seconds, 0.0))
MOI.get(o::Optimizer, ::MOI.BarrierIterations) = Int64(reported(o, :iterations, 0))
MOI.get(o::Optimizer, ::MOI.SimplexIterations) = Int64(reported(o, :crossover_pivots, 0))
MOI.get(o::Optimizer, ::MOI.RelativeGap) = Float64(reported(o, :gap, NaN))

# ---- Primal values

function MOI.get(o::Optimizer, attribute::MOI.VariablePrimal, v::MOI.VariableIndex)::Float64
    MOI.check_result_index_bounds(o, attribute)
    return (content(o) == :ray ? o.result.certificate.ray : o.result.x)[place(o, v)]
end

MOI.get(o::Optimizer, attribute::MOI.ConstraintPrimal, c::Constraint) = MOI.Utilities.get_fallback(o, attribute, c)

function MOI.get(o::Optimizer, attribute::MOI.ObjectiveValue)::Float64
    MOI.check_result_index_bounds(o, attribute)
    return content(o) == :ray ? Qnipm.problem_data(o.problem).c' * o.result.certificate.ray : o.result.objective
end

# ---- Dual values, which are positive at a lower bound whatever the sense

"The multipliers, and the sign that makes them duals."
multipliers(o::Optimizer) = content(o) == :farkas ? (o.result.certificate, 1.0) : (o.result, dual_sign(o))

function MOI.get(o::Optimizer, attribute::MOI.ConstraintDual, row::Row)::Float64
    MOI.check_result_index_bounds(o, attribute)
    found, sign = multipliers(o)
    return sign * found.y[place(o, row)]
end

function MOI.get(o::Optimizer, attribute::MOI.ConstraintDual, bound::Bound{S})::Float64 where {S}
    MOI.check_result_index_bounds(o, attribute)
    found, sign = multipliers(o)
    dual = sign * found.z[place(o, bound)]
    return S <: MOI.GreaterThan ? max(dual, 0.0) : S <: MOI.LessThan ? min(dual, 0.0) : dual
end

"The sum of each dual times the bound that it presses on."
function support(duals::Vector{Float64}, lower::Vector{Float64}, upper::Vector{Float64})::Float64
    return sum(Float64[d > 0 ? d * low : d < 0 ? d * high : 0.0 for (d, low, high) in zip(duals, lower, upper)])
end

function MOI.get(o::Optimizer, attribute::MOI.DualObjectiveValue)::Float64
    MOI.check_result_index_bounds(o, attribute)
    (found, sign), data = multipliers(o), Qnipm.problem_data(o.problem)
    value = dual_sign(o) * (support(sign * found.y, data.row_lower, data.row_upper) +
                            support(sign * found.z, data.col_lower, data.col_upper))
    return content(o) == :farkas ? value : value + data.offset - found.x' * (data.Q * found.x) / 2
end

function MOI.get(o::Optimizer, ::MOI.ObjectiveBound)::Float64
    return MOI.get(o, MOI.DualStatus()) == MOI.FEASIBLE_POINT ? MOI.get(o, MOI.DualObjectiveValue()) : -dual_sign(o) * Inf
end

# ---- The basis

const BASIS = Dict(:basic => MOI.BASIC, :lower => MOI.NONBASIC_AT_LOWER, :upper => MOI.NONBASIC_AT_UPPER,
                   :free => MOI.SUPER_BASIC)

function basis(o::Optimizer, attribute::MOI.AnyAttribute)::NamedTuple
    MOI.check_result_index_bounds(o, attribute)
    o.result.basis === nothing || return o.result.basis
    why = "qnipm has a basis only for a linear program that was solved with the option \"crossover\""
    throw(isdefined(MOI, :GetAttributeNotAllowed) ? MOI.GetAttributeNotAllowed(attribute, why) : ArgumentError(why))
end

MOI.get(o::Optimizer, attribute::MOI.VariableBasisStatus, v::MOI.VariableIndex) = BASIS[basis(o, attribute).cols[place(o, v)]]

function MOI.get(o::Optimizer, attribute::MOI.ConstraintBasisStatus, row::Row{S})::MOI.BasisStatusCode where {S}
    status = basis(o, attribute).rows[place(o, row)]
    return status in (:lower, :upper) && !(S <: MOI.Interval) ? MOI.NONBASIC : BASIS[status]
end
