using Qnipm, SparseArrays, Test

example() = Problem([0, -1], sparse([1.0 1.0]); Q = [2 0; 0 2], offset = 2, row_lower = 1, row_upper = [1.0])

optimum(solver, problem) = (result = solve!(solver, problem); result.status == :optimal ? result.objective : NaN)
near(found, wanted) = isapprox(found, wanted; atol = 1e-6)

# A failure throws at the end of this set.
results = @testset "Qnipm" begin
    foreach(include, ["basics.jl", "changes.jl", "callbacks.jl"])
    @test_throws ErrorException Qnipm.Optimizer()
    if Base.find_package("MathOptInterface") === nothing
        println("MathOptInterface is not installed, so Qnipm.Optimizer is not tested")
    else
        include("optimizer.jl")
    end
end
passes(set) = set.n_passed + sum(Int[passes(inner) for inner in set.results if inner isa Test.DefaultTestSet])
println(passes(results), " passed, 0 failed")
