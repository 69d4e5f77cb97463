# Changes to a problem. With `warm_start = true`, the next solve starts from the last solution after any of them.

"Changes the parts that are named, as in `Problem`, and keeps the others."
function update!(problem::Problem; c = nothing, offset = nothing, maximize = nothing, A = nothing, Q = nothing,
                 row_lower = nothing, row_upper = nothing, col_lower = nothing, col_upper = nothing,
                 col_names = nothing, row_names = nothing, integer = nothing)::Problem
    rows, cols = size(problem)
    if c !== nothing || offset !== nothing
        old_c, old_offset = zeros(cols), Ref(0.0)
        check(qnipm_problem_objective(problem, old_c, old_offset))
        check(qnipm_problem_set_objective(problem, finite("c", something(c, old_c), cols), something(offset, old_offset[])))
    end
    if maximize !== nothing
        check(qnipm_problem_set_sense(problem, maximize ? QNIPM_SENSE_MAXIMIZE : QNIPM_SENSE_MINIMIZE))
    end
    update_bounds!(qnipm_problem_row_bounds, qnipm_problem_set_row_bounds, problem, "row", row_lower, row_upper, rows)
    update_bounds!(qnipm_problem_col_bounds, qnipm_problem_set_col_bounds, problem, "col", col_lower, col_upper, cols)
    if A !== nothing
        check(qnipm_problem_set_matrix_i64(problem, entries(stored("A", A, (rows, cols)))...))
        problem.operator = nothing
    end
    if Q !== nothing
        check(qnipm_problem_set_hessian_i64(problem, QNIPM_PART_FULL, entries(stored("Q", Q, (cols, cols)))...))
    end
    update_names!(qnipm_problem_set_col_names, problem, "col_names", col_names, cols)
    update_names!(qnipm_problem_set_row_names, problem, "row_names", row_names, rows)
    if integer !== nothing
        check(qnipm_problem_set_integrality(problem, Vector{Int32}(sized("integer", integer, cols) .!= 0)))
    end
    return problem
end

function update_bounds!(get::Function, set::Function, problem::Problem, kind::String, lower, upper, count::Integer)::Nothing
    if lower !== nothing || upper !== nothing
        old_lower, old_upper = zeros(count), zeros(count)
        check(get(problem, old_lower, old_upper))
        check(set(problem, lower_bounds("$(kind)_lower", something(lower, old_lower), count),
                  upper_bounds("$(kind)_upper", something(upper, old_upper), count)))
    end
    return nothing
end

function update_names!(set::Function, problem::Problem, name::String, names, count::Integer)::Nothing
    if names !== nothing
        if length(names) != count
            throw(DimensionMismatch("$name has $(length(names)) entries, but $count are needed"))
        end
        check(set(problem, String[string(each) for each in names]))
    end
    return nothing
end

"The problem, once `code` has been checked."
function changed(problem::Problem, code::Int32)::Problem
    check(code)
    return problem
end

function change_cost!(problem::Problem, col::Integer, cost::Real)::Problem
    return changed(problem, qnipm_problem_change_cost(problem, from_zero("col", col, size(problem)[2]), cost))
end

function change_col_bounds!(problem::Problem, col::Integer, lower::Real, upper::Real)::Problem
    return changed(problem, qnipm_problem_change_col_bounds(problem, from_zero("col", col, size(problem)[2]), lower, upper))
end

function change_row_bounds!(problem::Problem, row::Integer, lower::Real, upper::Real)::Problem
    return changed(problem, qnipm_problem_change_row_bounds(problem, from_zero("row", row, size(problem)[1]), lower, upper))
end

"Changes the values of `A`, given in the order of `nonzeros(A)`, and keeps its pattern."
function change_matrix_values!(problem::Problem, values::AbstractVector{<:Real})::Problem
    count = length(values)
    code = qnipm_problem_change_matrix_values(problem, QNIPM_LAYOUT_COLUMNS, count, finite("values", values, count))
    return changed(problem, code)
end

"Changes the values of both triangles of `Q`, given in the order of `nonzeros(Q)`, and keeps its pattern."
function change_hessian_values!(problem::Problem, values::AbstractVector{<:Real})::Problem
    count = length(values)
    code = qnipm_problem_change_hessian_values(problem, QNIPM_PART_FULL, QNIPM_LAYOUT_COLUMNS, count,
                                               finite("values", values, count))
    return changed(problem, code)
end

"Appends the rows `lower <= A*x <= upper`."
function add_rows!(problem::Problem, A::AbstractMatrix{<:Real}; lower = -Inf, upper = Inf)::Problem
    count = size(A, 1)
    code = qnipm_problem_add_rows_i64(problem, count, lower_bounds("lower", lower, count), upper_bounds("upper", upper, count),
                                      entries(stored("A", A, (count, size(problem)[2])))...)
    return changed(problem, code)
end

"Appends columns with the costs `c`, the entries `A` and these bounds. They have no entries in `Q`."
function add_cols!(problem::Problem, c::AbstractVector{<:Real}, A::AbstractMatrix{<:Real}; lower = 0, upper = Inf)::Problem
    count = length(c)
    code = qnipm_problem_add_cols_i64(problem, count, finite("c", c, count), lower_bounds("lower", lower, count),
                                      upper_bounds("upper", upper, count),
                                      entries(stored("A", A, (size(problem)[1], count)))...)
    return changed(problem, code)
end

selected(name::String, indices, count::Integer) = Int64[from_zero(name, index, count) for index in vcat(indices)]
selected(name::String, mask::AbstractVector{Bool}, count::Integer) = findall(!iszero, sized(name, mask, count)) .- 1

"Deletes the rows that indices or a mask select. The others keep their order."
function delete_rows!(problem::Problem, rows)::Problem
    chosen = selected("a row", rows, size(problem)[1])
    return changed(problem, qnipm_problem_delete_rows(problem, length(chosen), chosen))
end

"Deletes the columns that indices or a mask select. The others keep their order."
function delete_cols!(problem::Problem, cols)::Problem
    chosen = selected("a column", cols, size(problem)[2])
    return changed(problem, qnipm_problem_delete_cols(problem, length(chosen), chosen))
end
