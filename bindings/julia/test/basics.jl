@testset "solving" begin
    solver, problem, stream = Solver(tolerance = 1e-9, warm_start = true), example(), IOBuffer()
    result = solve!(solver, problem; log = stream)
    @test result.status == :optimal
    @test isapprox([result.x; result.y; result.objective], [0.25, 0.75, 0.5, 1.875]; atol = 1e-6)
    @test occursin("Status: optimal", String(take!(stream)))
    @test option(solver, :warm_start) == "on"
    set_option!(solver, :warm_start, false)
    @test solve!(solver, update!(problem; c = [0.0, -1.01])).analyses == 0
    @test solve!(solver, update!(problem; col_upper = 0.25)).certificate.kind == :farkas
end

@testset "files, errors and callbacks" begin
    path = tempname()
    write_mps(example(), path)
    @test size(read_problem(path)) == (1, 2)
    @test Qnipm.col_name(read_problem(path), 2) == "x1"
    rm(path)
    @test_throws QnipmError read_problem(path)
    @test_throws QnipmError Solver(tolerence = 1e-6)
    @test_throws DimensionMismatch update!(example(); c = [1.0])
    solver = Solver(presolve = :off)
    @test solve!(solver, example(); monitor = progress -> progress.iteration == 1).status == :interrupted
    @test_throws ErrorException solve!(solver, example(); monitor = progress -> error("mine"))
    @test solve!(solver, example(); x = [0.3, 0.7]).status == :optimal
end

@testset "warnings, LP files and crossover" begin
    path = tempname()
    write_lp(example(), path)
    @test near(optimum(Solver(), read_problem(path)), 1.875)
    write_mps(example(), path)
    open(file -> println(file, "a remark"), path, "a")
    @test_logs (:warn, r"ENDATA") read_problem(path)
    problem, solver = Problem([1, 3], [1 1]; row_lower = 2), Solver(crossover = true)
    result = solve!(solver, problem)
    @test (result.crossover, result.x, result.basis) == (:basis, [2, 0], (cols = [:basic, :lower], rows = [:lower]))
    @test cost_ranges(solver) == (lower = [0, 1], upper = [3, Inf]) && rhs_ranges(solver).lower == [0]
    write_basis(solver, problem, path)
    @test occursin("x0", read(path, String))
    rm(path)
    @test !isempty(solve!(Solver(max_iterations = 0, presolve = false), problem).explanation)
end

@testset "the step routine" begin
    # Minimize c'x with sum(x) = 1 and x >= 0.
    c, x0, z0 = [3.0, 2.0, 5.0, 4.0], ones(4), ones(4)
    p, d = Blocks(ones(4), zeros(1), ones(4)), Blocks(zeros(4), zeros(1), zeros(4))
    stepper, steps = Stepper(1, zeros(4)), 0
    log = IOBuffer()
    set_log!(stepper, log)
    while sum(p.x .* p.z) > 1e-9 && steps < 50
        if record!(stepper, p, p.y[1] .+ p.z .- c, [sum(p.x) - 1]) != :reuse
            x0 .= p.x
            z0 .= p.z
            factorized!(stepper)
        end
        primal_step, dual_step = step!(stepper, d) do v
            v.y[1] = (v.y[1] + sum((x0 .* v.x .- v.z) ./ z0)) / sum(x0 ./ z0)
            dz = v.x .- v.y[1]
            v.x .= (v.z .- x0 .* dz) ./ z0
            v.z .= dz
        end
        p.x .+= primal_step .* d.x
        p.y .+= dual_step .* d.y
        p.z .+= dual_step .* d.z
        steps += 1
    end
    @test isapprox(p.y[1], 2; atol = 1e-7)
    @test count(==('\n'), String(take!(log))) >= steps && last_warning(stepper) == ""
    @test all(length -> 0 < length <= 1, safe_step_lengths(stepper, d))
    @test counts(stepper).factorizations < steps
    @test_throws QnipmError adjust!(stepper, d)
end

@testset "a given basis, and chosen ranges" begin
    problem, solver, path = Problem([1, 3, 2], [1 1 1; 1 0 0]; row_lower = [2, -Inf], row_upper = [Inf, 1]), Solver(), tempname()
    result = solve!(solver, problem; basis = (cols = fill(:lower, 3), rows = fill(:basic, 2)))
    @test (result.x, result.iterations) == ([1, 0, 1], 0) && result.crossover_pivots > 0
    @test solve!(Solver(), problem; basis = result.basis).crossover_pivots == 0
    @test cost_ranges(solver, [3, 2]) == (lower = [1, 2], upper = [3, Inf])
    @test rhs_ranges(solver, [false, true]) == rhs_ranges(solver, 2) == (lower = [0], upper = [2])
    @test_throws QnipmError cost_ranges(solver, 4)
    write_basis(solver, problem, path)
    read_basis!(solver, problem, path)
    @test solve!(solver, problem).basis == result.basis
    rm(path)
    @test_throws QnipmError solve!(solver, problem; basis = (cols = fill(:lowest, 3), rows = fill(:basic, 2)))
    @test_throws DimensionMismatch solve!(solver, problem; basis = (cols = [:lower], rows = fill(:basic, 2)))
end

@testset "conflicts, rays and the least violation" begin
    problem = Problem([1, 1, 1], [1 1 0; 0 1 1]; row_lower = [5, 1], col_upper = [1, 2, 9], row_names = ["demand", "other"])
    solver = Solver()
    @test_throws QnipmError find_conflict!(solver, problem)
    @test solve!(solver, problem).status == :infeasible
    conflict = find_conflict!(solver, problem)
    @test (conflict.cols, conflict.rows, conflict.irreducible) == ([:upper, :upper, :none], [:lower, :none], true)
    @test near(conflict.miss, 2) && size(conflict.problem) == (1, 2) && occursin("demand", conflict.explanation)
    relaxed = solve_relaxed!(solver, problem; col_weights = [3, 2, 1], row_weights = Inf)
    @test near(relaxed.col_upper_moves, [0, 2, 0]) && near(relaxed.violation, 4) && near(relaxed.result.x, [1, 4, 0])
    @test near(problem_data(relaxed.problem).col_upper, [1, 4, 9]) && iszero(relaxed.row_lower_moves)
    @test isnan(solve_relaxed!(solver, problem; col_weights = Inf, row_weights = Inf).violation)
    @test_throws QnipmError solve_relaxed!(solver, problem; row_weights = 0)
    endless = Problem(-ones(4), [1 -1 1 -1]; row_lower = 0, row_upper = 0)
    @test solve!(solver, endless).status == :unbounded
    @test count(!iszero, find_sparse_ray!(solver, endless)) == 2
end

@testset "dense matrices, and how a problem is shown" begin
    A = [1.0 0 3; 4 5 0]
    for given in (A, Int.(A), permutedims(A)', view([A A], :, 4:6), sparse(A')')
        held = problem_data(Problem(zeros(3), given)).A
        @test held == A && nnz(held) == 4
    end
    @test Qnipm.is_dense(A') && !Qnipm.is_dense(sparse(A)')
    @test repr(example()) == "Problem with 1 row and 2 columns"
end
