# MathOptInterface's own tests of `Qnipm.Optimizer`, and what they leave untried.

import MathOptInterface
const MOI = MathOptInterface

function quiet(options::Pair...)
    optimizer = MOI.instantiate(MOI.OptimizerWithAttributes(Qnipm.Optimizer, options...))
    MOI.set(optimizer, MOI.Silent(), true)
    return optimizer
end

function loaded(text, options::Pair...)
    optimizer = quiet(options...)
    MOI.Utilities.loadfromstring!(optimizer, text)
    return optimizer
end

"Maximizes c'x + 7 with 20 rows Ax <= b and 0 <= x <= 1."
function plan(options::Pair...)
    noise(k) = abs(sin(k^2))
    optimizer = quiet(options...)
    x = MOI.add_variables(optimizer, 30)
    MOI.add_constraint.(optimizer, x, MOI.Interval(0.0, 1.0))
    form(i, constant = 0.0) = MOI.ScalarAffineFunction(MOI.ScalarAffineTerm.(noise.(30i .+ (1:30)), x), constant)
    rows = [MOI.add_constraint(optimizer, form(i), MOI.LessThan(4 + 2noise(i))) for i in 1:20]
    MOI.set(optimizer, MOI.ObjectiveSense(), MOI.MAX_SENSE)
    MOI.set(optimizer, MOI.ObjectiveFunction{MOI.ScalarAffineFunction{Float64}}(), form(0, 7.0))
    return optimizer, x, rows
end

printed(action) = mktemp((path, file) -> (redirect_stdout(action, file); close(file); read(path, String)))
solved(optimizer, attribute = MOI.TerminationStatus()) = (MOI.optimize!(optimizer); MOI.get(optimizer, attribute))

@testset "a warm start follows changes" begin
    (warm, x, rows), (cold, _, _) = plan("warm_start" => true), plan()
    MOI.optimize!(warm)
    total = sum(MOI.get(warm, MOI.VariablePrimal(), x))
    idle = x[argmin(MOI.get(warm, MOI.VariablePrimal(), x))]
    slack = rows[argmax(MOI.get(warm, MOI.ConstraintDual(), rows))]
    for optimizer in (warm, cold)
        MOI.add_constraint(optimizer, -sum(1.0 .* x), MOI.GreaterThan(-0.999total))
        MOI.delete(optimizer, idle)
        MOI.delete(optimizer, slack)
    end
    @test solved(warm, MOI.BarrierIterations()) < solved(cold, MOI.BarrierIterations())
    @test near(MOI.get(warm, MOI.ObjectiveValue()), MOI.get(cold, MOI.ObjectiveValue()))
end

@testset "with crossover, a warm start goes on from the basis" begin
    optimizer, x, rows = plan("warm_start" => true, "crossover" => true)
    before = solved(optimizer, MOI.ObjectiveValue())
    MOI.add_constraint(optimizer, sum(1.0 .* x), MOI.LessThan(0.9sum(MOI.get(optimizer, MOI.VariablePrimal(), x))))
    @test solved(optimizer, MOI.ObjectiveValue()) < before
    @test MOI.get(optimizer, MOI.BarrierIterations()) == 0 < MOI.get(optimizer, MOI.SimplexIterations())
end

@testset "a conflict is that of the model as it stands" begin
    optimizer = loaded("variables: x, y\nx >= 0.0\nx <= 1.0\ny <= 1.0\nc: x + y >= 1.0")
    @test solved(optimizer) == MOI.OPTIMAL
    row, x = MOI.get(optimizer, MOI.ConstraintIndex, "c"), MOI.get(optimizer, MOI.VariableIndex, "x")
    MOI.set(optimizer, MOI.ConstraintSet(), row, MOI.GreaterThan(3.0))
    MOI.compute_conflict!(optimizer)
    bounds = [MOI.ConstraintIndex{MOI.VariableIndex,S{Float64}}(x.value) for S in (MOI.GreaterThan, MOI.LessThan)]
    found = [MOI.get(optimizer, MOI.ConstraintConflictStatus(), c) for c in (row, bounds...)]
    @test found == [MOI.IN_CONFLICT, MOI.NOT_IN_CONFLICT, MOI.IN_CONFLICT]
end

@testset "start values" begin
    optimizer, x, rows = plan()
    cold = solved(optimizer, MOI.BarrierIterations())
    MOI.set(optimizer, MOI.VariablePrimalStart(), x, MOI.get(optimizer, MOI.VariablePrimal(), x))
    for group in (rows, MOI.get(optimizer, MOI.ListOfConstraintIndices{MOI.VariableIndex,MOI.Interval{Float64}}()))
        MOI.set(optimizer, MOI.ConstraintDualStart(), group, MOI.get(optimizer, MOI.ConstraintDual(), group))
    end
    @test solved(optimizer, MOI.BarrierIterations()) <= 1 < cold
end

@testset "options and limits" begin
    optimizer, _, _ = plan("max_iterations" => 1)
    @test MOI.get(optimizer, MOI.RawOptimizerAttribute("max_iterations")) === 1
    @test solved(optimizer) == MOI.ITERATION_LIMIT
    MOI.set(optimizer, MOI.TimeLimitSec(), 0)
    @test solved(optimizer) == MOI.TIME_LIMIT
    @test_throws MOI.UnsupportedAttribute quiet("tolerence" => 1e-6)
    @test_throws QnipmError quiet("tolerance" => -1)
end

@testset "what is refused" begin
    optimizer = loaded("variables: x\nmaxobjective: 1.0 * x * x\nx in Interval(0.0, 1.0)")
    @test solved(optimizer) == MOI.INVALID_MODEL
    @test occursin("not convex", MOI.get(optimizer, MOI.RawStatusString()))
    @test_throws MOI.UnsupportedConstraint MOI.add_constraint(optimizer, MOI.add_variable(optimizer), MOI.Integer())
end

@testset "the dual objective of a concave maximum" begin
    optimizer = loaded("variables: x, y\nmaxobjective: -1.0*x*x + 1.0*x*y + -1.0*y*y + 4.0*x + 5.0\nc: x + y <= 2.0")
    @test near(solved(optimizer, MOI.ObjectiveValue()), 28 / 3)
    @test near(MOI.get(optimizer, MOI.DualObjectiveValue()), 28 / 3)
end

@testset "the log, and an interrupt" begin
    optimizer, _, _ = plan()
    MOI.set(optimizer, MOI.Silent(), false)
    @test occursin("optimal", printed(() -> MOI.optimize!(optimizer)))
    MOI.set(optimizer, MOI.Silent(), true)
    @test printed(() -> MOI.optimize!(optimizer)) == ""
    interrupt!(MOI.get(optimizer, MOI.RawSolver()))
    @test solved(optimizer) == MOI.INTERRUPTED
    @test solved(optimizer) == MOI.OPTIMAL
end

# The page is there in a checkout, and not in an installed package.
const PAGE = joinpath(@__DIR__, "..", "..", "..", "docs", "modelling-tools.md")
if Base.find_package("JuMP") !== nothing && isfile(PAGE)
    @testset "the manual's example, whose last comment is what it prints last" begin
        example = match(r"```julia\n(.*?)\n```"s, read(PAGE, String))[1]
        @test last(split(printed(() -> include_string(Module(), example)), '\n'; keepempty = false)) == last(split(example, "# "))
    end
end

@testset "MathOptInterface's suite" begin
    basis = Any[MOI.VariableBasisStatus, MOI.ConstraintBasisStatus]
    config(exclude) = MOI.Test.Config(; atol = 1e-6, rtol = 1e-6, exclude)
    # The bridges of early releases, such as 1.1.2, throw when asked whether a bound takes a dual start.
    exclude = isdefined(MOI.Bridges, :reduce_bridged) ? ["test_model_ModelFilter_AbstractConstraintAttribute"] : String[]
    MOI.Test.runtests(MOI.Bridges.full_bridge_optimizer(quiet(), Float64), config(basis); exclude)
    MOI.Test.runtests(quiet("crossover" => true), config(Any[]); include = ["test_linear_"])
end
