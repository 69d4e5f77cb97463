# Building, changing and reading the model. What is supported is said here, and `o.model` does the rest.

const Objective = MOI.ObjectiveFunction{<:Union{MOI.VariableIndex,Affine,Quadratic}}
const Constraint = Union{Bound,Row}

edited(o::Optimizer) = (o.edited = true; o.model)

MOI.supports_incremental_interface(::Optimizer) = true
MOI.copy_to(o::Optimizer, source::MOI.ModelLike) = MOI.Utilities.default_copy_to(o, source)

MOI.add_variable(o::Optimizer) = MOI.add_variable(edited(o))
MOI.supports_constraint(::Optimizer, ::Type{<:Union{MOI.VariableIndex,Affine}}, ::Type{<:Limits}) = true
MOI.add_constraint(o::Optimizer, f::Union{MOI.VariableIndex,Affine}, set::Limits) = MOI.add_constraint(edited(o), f, set)

MOI.is_valid(o::Optimizer, index::Union{MOI.VariableIndex,Constraint}) = MOI.is_valid(o.model, index)
MOI.delete(o::Optimizer, index::Union{MOI.VariableIndex,Constraint}) = MOI.delete(edited(o), index)
MOI.delete(o::Optimizer, variables::Vector{MOI.VariableIndex}) = MOI.delete(edited(o), variables)

const Change = Union{MOI.ScalarCoefficientChange{Float64},MOI.ScalarConstantChange{Float64}}
MOI.modify(o::Optimizer, row::Row, change::Change) = MOI.modify(edited(o), row, change)
MOI.modify(o::Optimizer, objective::Objective, change::Change) = MOI.modify(edited(o), objective, change)

const Settable = Union{MOI.Name,MOI.ObjectiveSense,Objective}
const Readable = Union{MOI.Name,MOI.ObjectiveSense,MOI.ObjectiveFunction,MOI.ObjectiveFunctionType,
                       MOI.NumberOfVariables,MOI.ListOfVariableIndices,MOI.NumberOfConstraints,
                       MOI.ListOfConstraintIndices,MOI.ListOfConstraintTypesPresent,MOI.ListOfModelAttributesSet,
                       MOI.ListOfVariableAttributesSet,MOI.ListOfConstraintAttributesSet}
MOI.supports(::Optimizer, ::Settable) = true
MOI.set(o::Optimizer, attribute::Settable, value) = MOI.set(edited(o), attribute, value)
MOI.get(o::Optimizer, attribute::Readable) = MOI.get(o.model, attribute)

const OfVariable = Union{MOI.VariableName,MOI.VariablePrimalStart}
MOI.supports(::Optimizer, ::OfVariable, ::Type{MOI.VariableIndex}) = true
MOI.set(o::Optimizer, attribute::OfVariable, v::MOI.VariableIndex, value) = MOI.set(edited(o), attribute, v, value)
MOI.get(o::Optimizer, attribute::OfVariable, v::MOI.VariableIndex) = MOI.get(o.model, attribute, v)
MOI.get(o::Optimizer, type::Type{MOI.VariableIndex}, name::String) = MOI.get(o.model, type, name)

const OfConstraint = Union{MOI.ConstraintName,MOI.ConstraintDualStart,MOI.ConstraintFunction,MOI.ConstraintSet}
MOI.supports(::Optimizer, ::MOI.ConstraintName, ::Type{<:Row}) = true
MOI.supports(::Optimizer, ::MOI.ConstraintDualStart, ::Type{<:Constraint}) = true
MOI.set(o::Optimizer, attribute::OfConstraint, c::Constraint, value) = MOI.set(edited(o), attribute, c, value)
MOI.get(o::Optimizer, attribute::OfConstraint, c::Constraint) = MOI.get(o.model, attribute, c)
MOI.get(o::Optimizer, type::Type{<:MOI.ConstraintIndex}, name::String) = MOI.get(o.model, type, name)
