# The optimizer's own attributes, which outlast `MOI.empty!`.

MOI.get(::Optimizer, ::MOI.SolverName) = "qnipm"
MOI.get(::Optimizer, ::MOI.SolverVersion) = "v" * unsafe_string(Qnipm.qnipm_version())
MOI.get(o::Optimizer, ::MOI.RawSolver) = o.solver

MOI.supports(::Optimizer, ::Union{MOI.Silent,MOI.TimeLimitSec,MOI.NumberOfThreads}) = true

log_stream(o::Optimizer) = o.silent ? nothing : stdout
MOI.get(o::Optimizer, ::MOI.Silent) = o.silent
MOI.set(o::Optimizer, ::MOI.Silent, silent::Bool) = (o.silent = silent; nothing)

function MOI.get(o::Optimizer, ::MOI.TimeLimitSec)::Union{Nothing,Float64}
    seconds = parse(Float64, Qnipm.option(o.solver, :time_limit))
    return isfinite(seconds) ? seconds : nothing
end

function MOI.set(o::Optimizer, ::MOI.TimeLimitSec, seconds::Union{Nothing,Real})::Nothing
    return MOI.set(o, MOI.RawOptimizerAttribute("time_limit"), Float64(something(seconds, Inf)))
end

MOI.get(o::Optimizer, ::MOI.NumberOfThreads) = tryparse(Int, Qnipm.option(o.solver, :threads))

function MOI.set(o::Optimizer, ::MOI.NumberOfThreads, threads::Union{Nothing,Integer})::Nothing
    return MOI.set(o, MOI.RawOptimizerAttribute("threads"), something(threads, "auto"))
end

function MOI.supports(::Optimizer, attribute::MOI.RawOptimizerAttribute)::Bool
    name(k) = Qnipm.fetched((a, b, c) -> Qnipm.qnipm_option_info(k - 1, Qnipm.QNIPM_OPTION_NAME, a, b, c))
    return any(k -> name(k) == attribute.name, 1:Qnipm.qnipm_option_count())
end

function option_name(o::Optimizer, attribute::MOI.RawOptimizerAttribute)::Symbol
    MOI.supports(o, attribute) || throw(MOI.UnsupportedAttribute(attribute, "qnipm has no such option"))
    return Symbol(attribute.name)
end

function MOI.get(o::Optimizer, attribute::MOI.RawOptimizerAttribute)
    return get(() -> Qnipm.option(o.solver, option_name(o, attribute)), o.options, attribute.name)
end

function MOI.set(o::Optimizer, attribute::MOI.RawOptimizerAttribute, value)::Nothing
    Qnipm.set_option!(o.solver, option_name(o, attribute), value)
    o.options[attribute.name] = value
    return nothing
end
