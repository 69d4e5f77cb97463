// The C++ layer: ownership, size checks, and exceptions in both directions.
#undef NDEBUG
#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <fstream>
#include <qnipm.hpp>

using namespace qnipm;
using Vector = std::vector<double>;

static_assert(int(Status::numerical_failure) == QNIPM_STATUS_NUMERICAL_FAILURE && int(Part::upper) == QNIPM_PART_UPPER);
static_assert(int(Advice::rejected) == QNIPM_ADVICE_REJECTED && int(Layout::triplets) == QNIPM_LAYOUT_TRIPLETS);
static_assert(int(BasisStatus::free) == QNIPM_BASIS_FREE && int(CrossoverStatus::stopped) == QNIPM_CROSSOVER_STOPPED);
static_assert(int(Layout::dense_rows) == QNIPM_LAYOUT_DENSE_ROWS && int(ConflictSide::upper) == QNIPM_CONFLICT_UPPER);

struct Mine {};

template <class E, class F> E thrown(F body) {
    try {
        body();
    } catch (const E &error) {
        return error;
    }
    std::abort();
}

static Problem example() {
    Problem problem(2, 1);
    problem.set_objective({0, -1}, 2);
    problem.set_hessian_i64(Part::upper, Layout::columns, {0, 1, 2}, {0, 1}, std::array{2.0, 2.0});
    problem.set_matrix(Layout::rows, {0, 2}, {0, 1}, Vector{1, 1});
    problem.set_row_bounds({1}, {1});
    return problem;
}

static void expect_optimum(Solver &solver, const Problem &problem) {
    assert(solver.solve(problem) == Status::optimal);
    const Solution s = solver.solution();
    assert(std::abs(s.x[0] - 0.25) + std::abs(s.y[0] - 0.5) + std::abs(s.objective - 1.875) < 1e-6);
}

static void errors_and_files() {
    Problem problem = example();
    Solver solver;
    assert(std::string(thrown<Error>([&] { problem.set_objective({1}); }).what()) == "c has 1 entries, but 2 are needed");
    assert(thrown<Error>([&] { solver.set_option("tolerence", 1e-6); }).code() == QNIPM_ERROR_INVALID_OPTION);
    assert(thrown<Error>([&] { solver.solution(); }).code() == QNIPM_ERROR_OUT_OF_ORDER);
    assert(thrown<Error>([] { Problem("absent.mps"); }).code() == QNIPM_ERROR_IO);
    solver.set_option("threads", 1);
    assert(solver.option("threads") == "1");
    problem.write_mps("copy.mps");
    Problem copy("copy.mps");
    assert(copy.col_name(1) == "x1" && copy.objective().second == 2 && copy.hessian().values == (Vector{2, 2}));
    assert(copy.matrix().cols == (std::vector<int64_t>{0, 1}) && copy.row_bounds().upper == Vector{1});
    solver.set_start(copy, {0.3, 0.7});
    expect_optimum(solver, copy);
    assert(!solver.certificate());
    copy.set_col_bounds({0, 0}, {0.25, 0.25});
    assert(solver.solve(copy) == Status::infeasible && solver.certificate()->rows[0] > 0);
}

static void changes() {
    Problem problem = example();
    Solver solver;
    solver.set_option("warm_start", true);
    solver.set_option("presolve", false);
    assert(solver.option("warm_start") == "on" && solver.option("presolve") == "off");
    const auto expect = [&](double objective) {
        assert(solver.solve(problem) == Status::optimal && std::abs(solver.solution().objective - objective) < 1e-6);
    };
    problem.change_cost(1, 0), problem.change_row_bounds(0, 2, 2), expect(4);
    problem.change_matrix_values(Layout::columns, {2, 2}), expect(2.5);
    problem.change_hessian_values(Part::lower, Layout::rows, {2, 6}), expect(2.75);
    problem.add_rows({0}, {0.5}, Layout::rows, {0, 1}, {0}, {1}), expect(3);
    problem.add_rows_i64({0}, {0.25}, Layout::triplets, {0}, {0}, {1}), expect(3.75);
    problem.delete_rows({1, 2}), expect(2.75);
    problem.add_cols({0}, {0}, {1}, Layout::columns, {0, 1}, {0}, {1}), expect(2.1875);
    problem.add_cols_i64({0}, {0}, {1}, Layout::triplets, {0}, {0}, {1}), expect(2);
    problem.delete_cols({0, 3}), expect(2.75);
    problem.change_col_bounds(1, 0, 0), expect(5);
    assert(thrown<Error>([&] { problem.add_rows({0}, {1, 1}, Layout::rows, {0, 0}, {}, {}); }).code() == QNIPM_ERROR_INVALID_ARGUMENT);
    solver.set_start(problem, {0, 0}), solver.clear_start();
    solver.interrupt(), solver.clear_interrupt(), expect(5);
    problem.set_col_names({"east", "west"}), problem.set_row_names({"total"}), problem.set_integrality({0, 1});
    assert(problem.col_name(1) == "west" && problem.row_name(0) == "total" && problem.integrality()[1] == 1);
}

static void warnings_and_crossover() {
    Problem problem(2, 1);
    problem.set_objective({1, 3}), problem.set_row_bounds({2}, {QNIPM_INFINITY});
    problem.set_matrix(Layout::rows, {0, 2}, {0, 1}, {1, 1});
    problem.write_mps("remark.mps"), problem.write_lp("copy.lp");
    std::ofstream("remark.mps", std::ios::app) << "a remark\n";
    assert(Problem("remark.mps").warnings().size() == 1 && Problem("copy.lp").objective().first == (Vector{1, 3}));
    Solver solver;
    solver.set_option("crossover", true);
    assert(solver.solve(problem) == Status::optimal && solver.explanation().empty());
    assert(solver.basis()->cols == (std::vector{BasisStatus::basic, BasisStatus::lower}));
    assert(solver.cost_ranges().lower == (Vector{0, 1}) && solver.rhs_ranges().lower == Vector{0});
    solver.write_basis(problem, "copy.bas");
    solver.set_option("max_iterations", 0), solver.set_option("presolve", false), solver.solve(problem);
    assert(!solver.basis() && !solver.explanation().empty() && solver.strategies() == 1 && solver.worst_row() < 1);
}

static void dense_matrices_and_a_given_basis() {
    Problem problem(2, 1);
    problem.set_objective({1, 3}), problem.set_row_bounds({2}, {QNIPM_INFINITY});
    problem.set_matrix(Layout::dense_rows, {}, {}, {1, 1});
    problem.add_rows({-QNIPM_INFINITY}, {1}, Layout::dense_rows, {}, {}, {1, 0});
    problem.add_cols({2}, {0}, {QNIPM_INFINITY}, Layout::dense_columns, {}, {}, {1, 0});
    assert(problem.matrix().cols == (std::vector<int64_t>{0, 0, 1, 2}));
    assert(thrown<Error>([&] { problem.set_matrix(Layout::dense_rows, {}, {}, {1}); }).code() == QNIPM_ERROR_INVALID_ARGUMENT);
    Solver solver;
    solver.set_basis(problem, {std::vector(3, BasisStatus::lower), std::vector(2, BasisStatus::basic)});
    assert(solver.solve(problem) == Status::optimal && solver.statistics().iterations == 0);
    assert(solver.solution().x == (Vector{1, 0, 1}) && solver.crossover().pivots > 0);
    assert(solver.cost_ranges_of({2, 1}).lower == (Vector{1, 2}) && solver.rhs_ranges_of({1}).upper == Vector{2});
    solver.write_basis(problem, "given.bas");
    Solver other;
    other.read_basis(problem, "given.bas"), other.solve(problem);
    assert(other.basis()->cols == solver.basis()->cols && other.crossover().pivots == 0);
    assert(thrown<Error>([&] { solver.set_basis(problem, {}); }).code() == QNIPM_ERROR_INVALID_ARGUMENT);
}

static void conflicts() {
    Problem problem(3, 2);
    problem.set_objective({1, 1, 1}), problem.set_matrix(Layout::dense_rows, {}, {}, {1, 1, 0, 0, 1, 1});
    problem.set_row_bounds({5, 1}, Vector(2, QNIPM_INFINITY)), problem.set_col_bounds({0, 0, 0}, {1, 2, 9});
    Solver solver;
    assert(thrown<Error>([&] { solver.find_conflict(problem); }).code() == QNIPM_ERROR_OUT_OF_ORDER);
    assert(solver.solve(problem) == Status::infeasible);
    solver.set_log([](const char *) { throw Mine{}; });
    thrown<Mine>([&] { solver.find_conflict(problem); });
    solver.set_log(nullptr);
    const Conflict conflict = solver.find_conflict(problem);
    assert(conflict.cols == (std::vector{ConflictSide::upper, ConflictSide::upper, ConflictSide::none}));
    assert(conflict.rows[0] == ConflictSide::lower && conflict.irreducible && std::abs(conflict.miss - 2) < 1e-6);
    assert(conflict.problem.num_rows() == 1 && conflict.problem.num_cols() == 2);
    const Relaxation relaxed = solver.solve_relaxed(problem, {3, 2, 1}, Vector(2, INFINITY));
    assert(std::abs(relaxed.violation - 4) + std::abs(relaxed.col_moves.upper[1] - 2) < 1e-6);
    assert(std::abs(relaxed.problem.col_bounds().upper[1] - 4) + std::abs(solver.solution().x[1] - 4) < 1e-6);
    assert(std::abs(solver.solve_relaxed(problem, Vector(3, INFINITY)).row_moves.lower[0] + 2) < 1e-6);

    Problem endless(4, 1);
    endless.set_objective(Vector(4, -1)), endless.set_row_bounds({0}, {0});
    endless.set_matrix(Layout::dense_rows, {}, {}, {1, -1, 1, -1});
    assert(solver.solve(endless) == Status::unbounded);
    const Vector ray = solver.find_sparse_ray(endless);
    assert(std::count(ray.begin(), ray.end(), 0.0) == 2);
}

static void callbacks_survive_moves_and_exceptions() {
    const Problem problem = example();
    int lines = 0;
    Solver first;
    first.set_log([&](const char *) { lines++; });
    Solver solver = std::move(first);
    expect_optimum(solver, problem);
    assert(lines > solver.statistics().iterations);
    solver.set_log([](const char *) { throw Mine{}; });
    thrown<Mine>([&] { solver.solve(problem); });
    solver.set_log(nullptr);
    solver.set_monitor([](const Progress &) -> bool { throw Mine{}; });
    thrown<Mine>([&] { solver.solve(problem); });
    solver.set_monitor([](const Progress &progress) { return progress.iteration == 1; });
    assert(solver.solve(problem) == Status::interrupted);
    solver.set_monitor(nullptr);
    expect_optimum(solver, problem);
}

static void own_linear_solver_and_operator() {
    Problem problem = example();
    Solver solver;
    Vector k; // The lower triangle by columns: K11, K31, K22, K32, K33.
    LinearSolver own;
    own.analyse = [](int64_t negative, auto starts, auto rows) { return negative == 2 && starts[3] == 5 && rows[1] == 2 ? 100.0 : throw Mine{}; };
    own.factorize = [&](Input values) { return !std::exchange(k, Vector(values.begin(), values.end())).empty(); };
    own.solve = [&](Output v) {
        v[2] = (v[2] - k[1] * v[0] / k[0] - k[3] * v[1] / k[2]) / (k[4] - k[1] * k[1] / k[0] - k[3] * k[3] / k[2]);
        v[0] = (v[0] - k[1] * v[2]) / k[0], v[1] = (v[1] - k[3] * v[2]) / k[2];
    };
    solver.set_option("presolve", "off");
    solver.set_linear_solver(own);
    expect_optimum(solver, problem);
    assert(solver.statistics().quasi_newton_steps > 0);
    own.solve = [](Output) { throw Mine{}; };
    solver.set_linear_solver(own);
    thrown<Mine>([&] { solver.solve(problem); });
    solver.set_linear_solver({});

    Operator products;
    products.multiply = [](Input x, Output out) { out[0] = x[0] + x[1]; };
    products.multiply_transposed = [](Input y, Output out) { out[0] = out[1] = y[0]; };
    products.multiply_hessian = [](Input x, Output out) { out[0] = 2 * x[0], out[1] = 2 * x[1]; };
    products.hessian_diagonal = [](Output out) { out[0] = out[1] = 2; };
    problem.set_operator(products);
    expect_optimum(solver, problem);
    products.normal_diagonal = [](Input, Output) { throw Mine{}; };
    problem.set_operator(products);
    thrown<Mine>([&] { solver.solve(problem); });
}

// Minimize c'x with sum(x) = 1 and x >= 0.
static void step_routine() {
    const Vector c{3, 2, 5, 4};
    Vector x(4, 1), y{0}, z(4, 1), x0, z0, dx(4), dy(1), dz(4), dual(4);
    Stepper stepper(1, Vector(4, 0), {}, "multisecant", 5);
    stepper.set_option("reject_steps", false);
    const auto backsolve = [&](Blocks<double> v) {
        double pivot = 0;
        for (int j = 0; j < 4; j++) pivot += x0[j] / z0[j], v.y[0] += (x0[j] * v.x[j] - v.z[j]) / z0[j];
        v.y[0] /= pivot;
        for (int j = 0; j < 4; j++) v.x[j] = (v.z[j] - x0[j] * (v.x[j] - v.y[0])) / z0[j], v.z[j] = (v.z[j] - z0[j] * v.x[j]) / x0[j];
    };
    int steps = 0, lines = 0;
    stepper.set_log([&](const char *) { lines++; });
    for (; x[0] * z[0] + x[1] * z[1] > 1e-9; steps++) {
        for (int j = 0; j < 4; j++) dual[j] = y[0] + z[j] - c[j];
        if (stepper.record({x, y, z}, dual, {x[0] + x[1] + x[2] + x[3] - 1}) != Advice::reuse) x0 = x, z0 = z, stepper.factorized();
        thrown<Mine>([&] { stepper.step({dx, dy, dz}, [](auto) { throw Mine{}; }); });
        const auto [primal_step, dual_step] = stepper.step({dx, dy, dz}, backsolve);
        for (int j = 0; j < 4; j++) x[j] += primal_step * dx[j], z[j] += dual_step * dz[j];
        y[0] += dual_step * dy[0];
        assert(steps < 50);
    }
    assert(std::abs(y[0] - 2) < 1e-7 && stepper.factorizations() < steps);
    assert(lines >= steps && stepper.warning().empty() && stepper.safe_step_lengths({dx, dy, dz}).first > 0);
    assert(thrown<Error>([&] { stepper.apply({dx, dx, dz}, backsolve); }).code() == QNIPM_ERROR_INVALID_ARGUMENT);
    assert(thrown<Error>([&] { stepper.adjust({dx, dy, dz}); }).code() == QNIPM_ERROR_UNSUPPORTED);
    stepper.begin_apply({dx, dy, dz});
    assert(stepper.resume({dx, dy, dz}));
}

int main() {
    const auto tests = {errors_and_files, changes, warnings_and_crossover, callbacks_survive_moves_and_exceptions,
                        dense_matrices_and_a_given_basis, conflicts, own_linear_solver_and_operator, step_routine};
    for (const auto test : tests) test();
}
