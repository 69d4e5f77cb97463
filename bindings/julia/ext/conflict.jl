# An irreducible infeasible set.

"Solves the model first, unless it has been solved as it stands."
function MOI.compute_conflict!(o::Optimizer)::Nothing
    o.edited && MOI.optimize!(o)
    status = termination(o.result)
    if status == MOI.INFEASIBLE
        o.conflict = Qnipm.find_conflict!(o.solver, o.problem; log = log_stream(o))
    else
        o.conflict = status in (MOI.OPTIMAL, MOI.DUAL_INFEASIBLE) ? MOI.NO_CONFLICT_EXISTS : MOI.NO_CONFLICT_FOUND
    end
    return nothing
end

MOI.get(o::Optimizer, ::MOI.ConflictStatus) = o.conflict isa NamedTuple ? MOI.CONFLICT_FOUND : o.conflict

# Later releases of MathOptInterface number the conflicts.
@static if isdefined(MOI, :ConflictCount)
    MOI.get(o::Optimizer, ::MOI.ConflictCount) = o.conflict isa NamedTuple ? 1 : 0
    check_conflict(o::Optimizer, attribute) = MOI.check_conflict_index_bounds(o, attribute)
else
    check_conflict(o::Optimizer, _) = o.conflict isa NamedTuple || error("compute_conflict! has found no conflict")
end

function MOI.get(o::Optimizer, attribute::MOI.ConstraintConflictStatus,
                 c::Union{Bound{S},Row{S}})::MOI.ConflictParticipationStatusCode where {S}
    check_conflict(o, attribute)
    side = (c isa Bound ? o.conflict.cols : o.conflict.rows)[place(o, c)]
    if side == :none || (side == :lower && S <: MOI.LessThan) || (side == :upper && S <: MOI.GreaterThan)
        return MOI.NOT_IN_CONFLICT
    end
    return o.conflict.irreducible ? MOI.IN_CONFLICT : MOI.MAYBE_IN_CONFLICT
end
