"""The problem, the solver and the step routine."""

import copy
import gc
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import weakref

import numpy as np
import pytest
import qnipm
import scipy.sparse
from numpy.testing import assert_allclose
from qnipm import Problem, Solver, Stepper


def example(**parts):
    return Problem([0, -1], [[1, 1]], Q=2 * np.eye(2), offset=2, row_lower=1, row_upper=[1], **parts)


def optimum(solver, problem, **more):
    result = solver.solve(problem, **more)
    assert result.status == "optimal"
    return pytest.approx(result.objective, abs=1e-6)


def test_solving():
    lines, solver = [], Solver(tolerance=1e-9, warm_start=True)
    result = solver.solve(example(), log=lines.append)
    assert_allclose([*result.x, *result.y, *result.row_activities], [0.25, 0.75, 0.5, 1], atol=1e-7)
    assert result.iterations == result.newton_steps + result.quasi_newton_steps > 0
    assert any("Status: optimal" in line for line in lines)
    assert solver.option("warm_start") == "on" and qnipm.solver_options()["warm_start"].default == "off"


def test_certificates():
    farkas = Solver().solve(example(col_upper=0.25)).certificate
    assert farkas.kind == "farkas" and farkas.y[0] > 0 > farkas.z.max()
    assert Solver().solve(example(col_upper=[1, -1])).certificate.index == 1
    assert Solver().solve(Problem([1], maximize=True)).certificate.ray[0] > 0


@pytest.mark.parametrize(
    "matrix",
    [
        np.array([[1, 9, 1, 9]], np.int8)[:, ::2],
        np.ones((1, 2), ">f4"),
        scipy.sparse.lil_matrix(np.ones((1, 2), bool)),
        scipy.sparse.coo_array(([0.5, 1, 0.5], ([0, 0, 0], [1, 0, 1]))),
    ],
)
def test_kinds_of_data(matrix):
    problem = example()
    problem.update(A=matrix, c=np.array([[-1.0], [0.0]])[::-1])
    assert optimum(Solver(), problem) == 1.875


def test_errors_use_the_callers_names_and_change_nothing(tmp_path):
    problem = example()
    for parts, words in [
        ({"col_upper": [1, np.nan]}, r"col_upper\[1\] is nan"),
        ({"row_lower": [1, 2]}, "row_lower has 2 entries, but 1"),
        ({"A": [[1, np.inf]]}, r"A\[0, 1\] is inf"),
        ({"Q": [[1, 1], [0, 1]], "A": [[5, 5]]}, "not symmetric"),
    ]:
        with pytest.raises(ValueError, match=words):
            problem.update(c=[7, 7], **parts)
    with pytest.raises(TypeError, match="complex"):
        problem.update(c=[1j, 0])
    with pytest.raises(ValueError, match="read-only"):
        problem.c[0] = 1
    with pytest.raises(qnipm.Error, match="tolerance") as caught:
        Solver(tolerence=1)
    assert pickle.loads(pickle.dumps(caught.value)).kind == "invalid_option"
    with pytest.raises(OSError, match="absent"):
        Problem.read(tmp_path / "absent.mps")
    assert optimum(Solver(), problem) == 1.875


def test_changes_keep_the_warm_start():
    problem, solver = example(), Solver(warm_start=True)
    solver.solve(problem)
    for change, arguments, objective in [
        (problem.change_cost, (-1, 0), 2.5),
        (problem.change_row_bounds, (0, 2, 2), 4),
        (problem.change_matrix_values, ([2, 2],), 2.5),
        (problem.change_hessian_values, ([2, 6],), 2.75),
        (problem.add_rows, ([[1, 0]], -np.inf, 0.5), 3),
        (problem.delete_rows, ([False, True],), 2.75),
        (problem.add_cols, ([0], [[1]], 0, 1), 2.1875),
        (problem.delete_cols, (0,), 2.75),
        (problem.delete_cols, ([],), 2.75),
        (problem.change_col_bounds, (1, 0, 0), 5),
    ]:
        change(*arguments)
        lines = []
        assert optimum(solver, problem, log=lines.append) == objective
        assert "Warm start" in lines
    with pytest.raises(IndexError):
        problem.delete_rows([1])


def test_files_and_copies(tmp_path):
    problem, solver = example(), Solver(relax_integrality=True)
    problem.update(col_names=["east", "süd"], integrality=[0, 1])
    problem.write_mps(tmp_path / "a model.mps")
    twins = [Problem.read(tmp_path / "a model.mps"), copy.copy(problem), pickle.loads(pickle.dumps(problem))]
    problem.change_cost(0, 9)
    for twin in twins:
        assert twin.col_names == ("east", "süd") and list(twin.integrality) == [False, True]
        assert optimum(solver, twin) == 1.875
    solver.write_solution(problem, tmp_path / "answer")
    assert "süd" in (tmp_path / "answer").read_text(encoding="utf-8")
    with pytest.raises(TypeError):
        copy.copy(solver)


def test_a_readers_warning_and_lp_files(tmp_path):
    example().write_lp(tmp_path / "model.lp")
    assert optimum(Solver(), Problem.read(tmp_path / "model.lp")) == 1.875
    example().write_mps(path := tmp_path / "model.mps")
    path.write_text(path.read_text() + "a remark\n")
    with pytest.warns(UserWarning, match="ENDATA"):
        Problem.read(path)


def test_crossover(tmp_path):
    problem, solver = Problem([1, 3], [[1, 1]], row_lower=2), Solver(crossover=True)
    result = solver.solve(problem)
    assert (result.crossover, list(result.x), result.explanation) == ("basis", [2, 0], "")
    assert [*result.col_basis, *result.row_basis] == [qnipm.BasisStatus.BASIC, *2 * [qnipm.BasisStatus.LOWER]]
    assert_allclose(solver.cost_ranges(), [[0, 1], [3, np.inf]])
    assert_allclose(solver.rhs_ranges(), [[0], [np.inf]])
    solver.write_basis(problem, tmp_path / "basis")
    assert "x0" in (tmp_path / "basis").read_text()
    stopped = Solver(max_iterations=0, presolve=False).solve(problem)
    assert stopped.explanation and stopped.strategies == 1 and stopped.col_basis is None


def test_a_given_basis_and_chosen_ranges(tmp_path):
    problem, solver = Problem([1, 3, 2], [[1, 1, 1], [1, 0, 0]], row_lower=[2, -np.inf], row_upper=[np.inf, 1]), Solver()
    result = solver.solve(problem, col_basis=3 * [qnipm.BasisStatus.LOWER], row_basis=2 * [qnipm.BasisStatus.BASIC])
    assert (list(result.x), result.iterations) == ([1, 0, 1], 0) and result.crossover_pivots > 0
    assert_allclose(solver.cost_ranges([-1, 1]), [[1, 2], [3, np.inf]])
    assert_allclose(solver.rhs_ranges([False, True]), [[0], [2]])
    solver.write_basis(problem, tmp_path / "basis")
    (other := Solver()).read_basis(problem, tmp_path / "basis")
    for again in (other.solve(problem), Solver().solve(problem, col_basis=result.col_basis, row_basis=result.row_basis)):
        assert (again.crossover, again.iterations, again.crossover_pivots) == ("basis", 0, 0)
    with pytest.raises(ValueError, match=r"row_basis\[1\] is 1.5"):
        solver.solve(problem, col_basis=[0, 0, 0], row_basis=[1, 1.5])
    with pytest.raises(ValueError, match="needs both"):
        solver.solve(problem, col_basis=[0, 0, 0])


def unaligned(matrix):
    return np.frombuffer(b"\0" + matrix.tobytes(), offset=1).reshape(matrix.shape)


@pytest.mark.parametrize(
    "kind", [np.array, np.asfortranarray, lambda A: np.repeat(A, 2, 1)[:, ::2], unaligned, scipy.sparse.csr_array]
)
def test_each_layout_of_a_matrix(kind):
    A = np.array([[1.0, 0, 3], [4, 5, 0]])
    problem = Problem(np.zeros(3), kind(A), Q=kind(A.T @ A))
    assert (problem.Q.toarray() == A.T @ A).all()
    problem.add_rows(kind(2 * A))
    problem.add_cols(np.zeros(3), kind(np.vstack([A, -A])))
    assert (problem.A.toarray() == np.block([[A, A], [2 * A, -A]])).all() and problem.A.nnz == 16


def test_callbacks_stop_the_solve():
    problem, solver = example(), Solver(presolve=False)
    assert solver.solve(problem, monitor=lambda progress: progress.iteration == 1).status == "interrupted"
    for name in ("log", "monitor"):
        with pytest.raises(ZeroDivisionError):
            solver.solve(problem, **{name: lambda _: 1 / 0})
    for meddle in (lambda _: solver.solve(problem), lambda _: problem.change_cost(0, 1)):
        with pytest.raises(qnipm.Error, match="in use"):
            solver.solve(problem, monitor=meddle)
    assert optimum(solver, problem, x=[0.3, 0.7]) == 1.875


def test_an_operator():
    problem, pivots = Problem([0, -1], offset=2, row_lower=[1], row_upper=1), []
    products = np.sum, lambda y: [y[0], y[0]]
    problem.set_operator(
        *products,
        multiply_hessian=lambda x: 2 * x,
        hessian_diagonal=lambda: [2, 2],
        normal_diagonal=np.sum,
        build_preconditioner=lambda weights, shifts: pivots.append(weights.sum() + shifts[0]),
        apply_preconditioner=lambda residual: residual / pivots[-1],
    )
    gc.collect()
    assert optimum(Solver(), problem) == 1.875 and pivots
    problem.set_operator(*products, multiply_hessian=lambda x: [1])
    with pytest.raises(ValueError, match="multiply_hessian has 1 entries"):
        Solver().solve(problem)
    problem.update(A=[[1, 1]], Q=2 * np.eye(2))
    assert optimum(Solver(), problem) == 1.875


class Dense:
    calls = 0

    def analyse(self, num_negative, indptr, indices):
        self.pattern = indices, indptr

    def factorize(self, values):
        lower = scipy.sparse.csc_array((values, *self.pattern)).toarray()
        self.matrix, self.calls = lower + np.tril(lower, -1).T, self.calls + 1
        return self.calls > 1

    def solve(self, rhs):
        return np.linalg.solve(self.matrix, rhs)


def test_a_linear_solver():
    solver, own = Solver(presolve=False), Dense()
    solver.set_linear_solver(own)
    assert optimum(solver, example()) == 1.875 and own.calls > 1
    own.solve = lambda rhs: 1 / 0
    with pytest.raises(ZeroDivisionError):
        solver.solve(example())
    solver.set_linear_solver(None)
    assert optimum(solver, example()) == 1.875


def slow():
    """Conjugate gradients on a long chain, which would run into the time limit."""
    n = 100_000
    chain = scipy.sparse.diags([1, -1, 1e-3], [0, 1, 2], shape=(n, n))
    solver = Solver(linear_solver="iterative", preconditioner_rank=0, threads=1, time_limit=60)
    return solver, Problem(np.sin(np.arange(n)), chain, row_upper=1e-3, col_upper=1)


def test_another_thread_runs_during_a_solve():
    solver, problem = slow()
    threading.Timer(0.3, solver.interrupt).start()
    assert solver.solve(problem).status == "interrupted"


@pytest.mark.skipif(os.name != "posix", reason="it sends itself a signal")
@pytest.mark.parametrize("monitor", [None, lambda _: time.sleep(0.2)])
def test_ctrl_c(monitor):
    solver, problem = slow()
    # A job in the background begins with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        solver.solve(problem, monitor=monitor)
    assert solver.result().status == "interrupted"
    assert optimum(solver, example()) == 1.875


@pytest.mark.skipif(os.name != "posix", reason="it sends itself a signal")
def test_a_signal_handler_may_solve_during_a_solve():
    (solver, problem), found = slow(), []

    def handle(*_):
        found.append(optimum(Solver(), example()))
        solver.interrupt()

    def send(progress):
        if progress.iteration == 0:
            signal.raise_signal(signal.SIGUSR1)

    before = signal.signal(signal.SIGUSR1, handle)
    status = solver.solve(problem, monitor=send).status
    signal.signal(signal.SIGUSR1, before)
    assert status == "interrupted" and found[0] == 1.875


def test_solves_share_a_thread_that_keeps_nothing_alive():
    problem, threads = example(), set()
    for _ in range(3):
        Solver().solve(problem, log=lambda _: threads.add(threading.current_thread()))
    handle = weakref.ref(problem._handle)
    del problem
    gc.collect()
    assert len(threads) == 1 and handle() is None


@pytest.mark.skipif(os.name != "posix", reason="it forks")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_solves():
    Solver().solve(example())
    child = multiprocessing.get_context("fork").Process(target=lambda: optimum(Solver(), example()), daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0 and "qnipm" not in [thread.name for thread in threading.enumerate()]
    assert optimum(Solver(), example()) == 1.875


def test_a_finalizer_solves_as_python_ends():
    program = """if True:
        import os, qnipm
        class Last:
            def __del__(self, solver=qnipm.Solver(), problem=qnipm.Problem([1]), write=os.write):
                write(1, solver.solve(problem).status.encode())
        last = Last()
        qnipm.Solver().solve(qnipm.Problem([1]))
    """
    assert subprocess.check_output([sys.executable, "-c", program], timeout=60) == b"optimal"


def test_the_step_routine():
    rng = np.random.default_rng(0)
    A, c = rng.normal(size=(10, 30)), rng.random(30)
    b = A @ rng.random(30)
    point, stepper, steps = qnipm.Blocks(np.ones(30), np.zeros(10), np.ones(30)), Stepper(10, np.zeros(30)), 0
    stepper.set_log((lines := []).append)

    def backsolve(rhs):
        scale = frozen.x / frozen.z
        dy = np.linalg.solve(A * scale @ A.T, rhs.y + A @ (scale * rhs.x - rhs.z / frozen.z))
        dz = rhs.x - A.T @ dy
        return (rhs.z - frozen.x * dz) / frozen.z, dy, dz

    while point.x @ point.z > 1e-8 and steps < 100:
        if stepper.record(point, A.T @ point.y + point.z - c, A @ point.x - b) != "reuse":
            frozen = point
            stepper.factorized()
        if steps == 0:
            assert_allclose(stepper.apply(point, backsolve).x, backsolve(point)[0], atol=1e-6)
        with pytest.raises(ZeroDivisionError):
            stepper.step(lambda rhs: 1 / 0)
        d, primal, dual = stepper.step(backsolve)
        assert all(0 < length <= 1 for length in stepper.safe_step_lengths(d))
        point, steps = qnipm.Blocks(point.x + primal * d.x, point.y + dual * d.y, point.z + dual * d.z), steps + 1
    assert optimum(Solver(), Problem(c, A, row_lower=b, row_upper=b)) == c @ point.x
    assert stepper.factorizations < steps <= stepper.backsolves
    assert len(lines) >= steps and stepper.warning == ""
    with pytest.raises(ValueError, match="the y block has 30 entries"):
        stepper.adjust((c, c, c))
