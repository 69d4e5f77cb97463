"""
An interior point solver for linear and convex quadratic programs, and its step routine.

The library is opened when the package is loaded. It is the file that `ENV["QNIPM_LIBRARY"]` names, or else the one
that was installed with this package, or else the one on the loader's path.
"""
module Qnipm

using Libdl, SparseArrays

export Problem, Solver, Stepper, Blocks, QnipmError
export read_problem, write_mps, write_lp, problem_data, update!, set_option!, option, solve!, interrupt!, write_solution
export change_cost!, change_col_bounds!, change_row_bounds!, change_matrix_values!, change_hessian_values!
export add_rows!, add_cols!, delete_rows!, delete_cols!, set_operator!, set_linear_solver!
export cost_ranges, rhs_ranges, write_basis, read_basis!, find_conflict!, find_sparse_ray!, solve_relaxed!
export set_log!, safe_step_lengths, last_warning, set_regularization!, record!, factorized!, adjust!, apply!, step!, counts

"The path of the library that is open."
libqnipm = ""
const library = Ref{Ptr{Cvoid}}(C_NULL)

entry(name::Symbol)::Ptr{Cvoid} = dlsym(library[], name)

function default_library()::String
    name = Sys.iswindows() ? "qnipm.dll" : "libqnipm.$dlext"
    # An installed package is in PREFIX/share/qnipm/julia.
    installed = normpath(@__DIR__, "..", "..", "..", "..", Sys.iswindows() ? "bin" : "lib", name)
    return isfile(installed) ? installed : name
end

function __init__()::Nothing
    path = get(default_library, ENV, "QNIPM_LIBRARY")
    try
        library[] = dlopen(path)
    catch thrown
        error("set ENV[\"QNIPM_LIBRARY\"] to the path of qnipm's library: ", sprint(showerror, thrown))
    end
    global libqnipm = dlpath(library[])
    await_math_opt_interface()
    return nothing
end

include("raw.jl")
include("handles.jl")
include("problem.jl")
include("changes.jl")
include("solver.jl")
include("callbacks.jl")
include("solve.jl")
include("conflict.jl")
include("stepper.jl")
include("optimizer.jl")

end
