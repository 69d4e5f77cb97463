# `Optimizer` is defined in ../ext, once MathOptInterface has been loaded. From Julia 1.9 on that is a package
# extension. Before, a callback includes the same file.

"The optimizer for JuMP and MathOptInterface: `Model(Qnipm.Optimizer)`. It works once either has been loaded."
Optimizer = () -> error("Qnipm.Optimizer needs `import JuMP` or `import MathOptInterface` first")

set_optimizer_type(type::Type) = (global Optimizer = type)

const MATH_OPT_INTERFACE = Base.PkgId(Base.UUID("b8f27783-ece8-5eb3-8dc8-9495eed66fee"), "MathOptInterface")

function include_extension(loaded::Base.PkgId)::Nothing
    if loaded == MATH_OPT_INTERFACE && !isdefined(Qnipm, :QnipmMathOptInterfaceExt)
        Core.eval(Qnipm, :(const MathOptInterface = $(Base.root_module(loaded))))
        Base.include(Qnipm, joinpath(@__DIR__, "..", "ext", "QnipmMathOptInterfaceExt.jl"))
    end
    return nothing
end

function await_math_opt_interface()::Nothing
    # A module cannot be added to while another package is being precompiled.
    if isdefined(Base, :get_extension) || ccall(:jl_generating_output, Cint, ()) == 1
        return nothing
    elseif Base.root_module_exists(MATH_OPT_INTERFACE)
        include_extension(MATH_OPT_INTERFACE)
    else
        push!(Base.package_callbacks, include_extension)
    end
    return nothing
end
