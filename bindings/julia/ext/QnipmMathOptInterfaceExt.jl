"`Qnipm.Optimizer`, which makes qnipm a solver for MathOptInterface 1.x, and so for JuMP."
module QnipmMathOptInterfaceExt

@static if isdefined(Base, :get_extension)
    import MathOptInterface
    import Qnipm
else
    using ..Qnipm: Qnipm, MathOptInterface
end
using SparseArrays

const MOI = MathOptInterface

const Affine = MOI.ScalarAffineFunction{Float64}
const Quadratic = MOI.ScalarQuadraticFunction{Float64}
const SETS = (MOI.GreaterThan{Float64}, MOI.LessThan{Float64}, MOI.EqualTo{Float64}, MOI.Interval{Float64})
const Limits = Union{SETS...}
const Bound{S<:Limits} = MOI.ConstraintIndex{MOI.VariableIndex,S}
const Row{S<:Limits} = MOI.ConstraintIndex{Affine,S}

"The order of the library's columns, or of its rows, each known by a key that no change to the model alters."
mutable struct Order
    keys::Vector{Int64}
    positions::Dict{Int64,Int}
end

Order() = Order(Int64[], Dict{Int64,Int}())

"""
    Qnipm.Optimizer()

Takes a model piece by piece, and gives it to the library as whole arrays at each `optimize!`. Each of qnipm's
options is a `RawOptimizerAttribute`.
"""
mutable struct Optimizer <: MOI.AbstractOptimizer
    model::MOI.Utilities.UniversalFallback{MOI.Utilities.Model{Float64}}
    solver::Qnipm.Solver
    # The options as they were given, since the library has only their text.
    options::Dict{String,Any}
    silent::Bool
    # The model as it was last solved, and what came of that.
    problem::Qnipm.Problem
    cols::Order
    rows::Order
    result::Union{Nothing,NamedTuple,Qnipm.QnipmError}
    conflict::Union{MOI.ConflictStatusCode,NamedTuple}
    # Whether the model has changed since.
    edited::Bool

    function Optimizer()
        model = MOI.Utilities.UniversalFallback(MOI.Utilities.Model{Float64}())
        optimizer = new(model, Qnipm.Solver(), Dict{String,Any}(), false)
        MOI.empty!(optimizer)
        return optimizer
    end
end

function MOI.empty!(o::Optimizer)::Nothing
    MOI.empty!(o.model)
    o.solver, o.problem = copy(o.solver), Qnipm.Problem(Float64[], spzeros(0, 0))
    o.cols, o.rows, o.result = Order(), Order(), nothing
    o.conflict, o.edited = MOI.COMPUTE_CONFLICT_NOT_CALLED, true
    return nothing
end

MOI.is_empty(o::Optimizer) = MOI.is_empty(o.model)
Base.summary(io::IO, ::Optimizer) = print(io, "Qnipm.Optimizer")

include("model.jl")
include("options.jl")
include("optimize.jl")
include("results.jl")
include("conflict.jl")

__init__() = Qnipm.set_optimizer_type(Optimizer)

end
