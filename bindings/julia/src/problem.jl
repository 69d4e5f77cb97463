"""
    Problem(c, A; Q, offset, maximize, row_lower, row_upper, col_lower, col_upper)

Optimize `x'Q*x/2 + c'x + offset` with bounds on `A*x` and on `x`. A bound is a vector, or one number for
all. Rows are free and columns lie in `[0, Inf)` unless stated. `Q` has both triangles. The keywords
`col_names`, `row_names` and `integer` label the problem for files. `copy` gives an independent problem.
"""
mutable struct Problem <: Handle
    handle::Ptr{Cvoid}
    # Keeps alive what the library calls back.
    operator::Any

    function Problem(handle::Ptr{Cvoid})
        return finalizer(new(handle, nothing)) do problem
            qnipm_problem_free(problem.handle)
            problem.handle = C_NULL
        end
    end
end

function Problem(c::AbstractVector{<:Real}, A::AbstractMatrix{<:Real}; parts...)
    problem = Problem(created(out -> qnipm_problem_create(size(A, 2), size(A, 1), out)))
    return update!(problem; c = c, A = A, parts...)
end

"Reads an MPS, QPS or LP file. What the reader had to assume draws a warning."
function read_problem(path::AbstractString)::Problem
    problem = Problem(created(out -> qnipm_problem_read(path, out)))
    for k in 1:qnipm_problem_num_warnings(problem)
        @warn fetched((a, b, c) -> qnipm_problem_warning(problem, k - 1, a, b, c))
    end
    return problem
end

write_lp(problem::Problem, path::AbstractString) = check(qnipm_problem_write_lp(problem, path))
write_mps(problem::Problem, path::AbstractString) = check(qnipm_problem_write_mps(problem, path))

"The numbers of rows and of columns."
Base.size(problem::Problem) = (qnipm_problem_num_rows(problem), qnipm_problem_num_cols(problem))

function Base.show(io::IO, problem::Problem)::Nothing
    rows, cols = size(problem)
    return print(io, "Problem with ", rows, rows == 1 ? " row" : " rows", " and ", cols, cols == 1 ? " column" : " columns")
end

function col_name(problem::Problem, col::Integer)::String
    return fetched((a, b, c) -> qnipm_problem_col_name(problem, from_zero("col", col, size(problem)[2]), a, b, c))
end

function row_name(problem::Problem, row::Integer)::String
    return fetched((a, b, c) -> qnipm_problem_row_name(problem, from_zero("row", row, size(problem)[1]), a, b, c))
end

"A `Matrix{Float64}` or a `SparseMatrixCSC{Float64,Int64}` is passed as it is; anything else is converted to one."
function stored(name::String, matrix::AbstractMatrix{<:Real}, shape::Tuple)::AbstractMatrix{Float64}
    if size(matrix) != shape
        throw(DimensionMismatch("$name has the size $(size(matrix)), but $shape is needed"))
    end
    is_dense(matrix) && return convert(Matrix{Float64}, matrix)
    return convert(SparseMatrixCSC{Float64,Int64}, matrix isa SparseMatrixCSC ? matrix : sparse(matrix))
end

"Whether every entry is held, perhaps under a wrapper such as `Symmetric` or `Adjoint`."
is_dense(matrix::AbstractArray) = matrix isa StridedMatrix || (parent(matrix) !== matrix && is_dense(parent(matrix)))

"The layout, index base, nnz, outer, inner and values that C takes."
entries(M::SparseMatrixCSC{Float64,Int64}) = (QNIPM_LAYOUT_COLUMNS, 1, nnz(M), M.colptr, M.rowval, M.nzval)
entries(M::Matrix{Float64}) = (QNIPM_LAYOUT_DENSE_COLUMNS, 1, length(M), C_NULL, C_NULL, M)

"The matrix from a C function, given as `get(layout, index_base, outer, inner, values)`."
function fetched_matrix(get::Function, rows::Integer, cols::Integer, count::Integer)::SparseMatrixCSC{Float64,Int64}
    starts, indices, values = zeros(Int64, cols + 1), zeros(Int64, count), zeros(count)
    check(get(QNIPM_LAYOUT_COLUMNS, 1, starts, indices, values))
    return SparseMatrixCSC(rows, cols, starts, indices, values)
end

"A copy of every part of the problem, under the names that `update!` takes."
function problem_data(problem::Problem)::NamedTuple
    rows, cols = size(problem)
    c, offset, integer = zeros(cols), Ref(0.0), zeros(Int32, cols)
    row_lower, row_upper, col_lower, col_upper = zeros(rows), zeros(rows), zeros(cols), zeros(cols)
    check(qnipm_problem_objective(problem, c, offset))
    check(qnipm_problem_row_bounds(problem, row_lower, row_upper))
    check(qnipm_problem_col_bounds(problem, col_lower, col_upper))
    check(qnipm_problem_integrality(problem, integer))
    A = fetched_matrix((out...) -> qnipm_problem_matrix_i64(problem, out...), rows, cols,
                       qnipm_problem_matrix_nnz(problem))
    Q = fetched_matrix((out...) -> qnipm_problem_hessian_i64(problem, QNIPM_PART_FULL, out...), cols, cols,
                       qnipm_problem_hessian_nnz(problem, QNIPM_PART_FULL))
    names(name, count) = count == 0 || isempty(name(problem, 1)) ? nothing : [name(problem, k) for k in 1:count]
    return (c = c, A = A, Q = Q, offset = offset[], maximize = qnipm_problem_sense(problem) == QNIPM_SENSE_MAXIMIZE,
            row_lower = row_lower, row_upper = row_upper, col_lower = col_lower, col_upper = col_upper,
            col_names = names(col_name, cols), row_names = names(row_name, rows), integer = integer .!= 0)
end

function Base.copy(problem::Problem)::Problem
    data = problem_data(problem)
    twin = Problem(data.c, data.A; data...)
    return problem.operator === nothing ? twin : attach!(twin, problem.operator)
end
