"""The test problems of the installed qpsolvers, through its own functions."""

import numpy as np
import pytest
import qnipm.qpsolvers  # noqa: F401
import qpsolvers
import scipy.optimize
from numpy.testing import assert_allclose
from qpsolvers import problems

NAMES = [name for name in vars(problems) if name.startswith("get_qp")]
# `is_optimal` still checks our multipliers for these.
OTHER_MULTIPLIERS = {
    "get_qpsut02": "they are not unique",
    "get_qpsut04": "the stored y has the sign that qpsolvers' own dual residual rejects",
}


@pytest.mark.parametrize("name", NAMES)
def test_theirs(name):
    problem, known = getattr(problems, name)()
    solution = qpsolvers.solve_problem(problem, "qnipm")
    assert solution.found
    assert solution.is_optimal(1e-6)
    assert solution.obj == pytest.approx(solution.x @ (problem.P @ solution.x / 2 + problem.q))
    for part in ("x",) if name in OTHER_MULTIPLIERS else ("x", "y", "z", "z_box"):
        if getattr(known, part) is not None:
            assert_allclose(getattr(solution, part), getattr(known, part), rtol=1e-5, atol=1e-5, err_msg=part)


@pytest.mark.parametrize("sparse_conversion", [False, True])
def test_their_least_squares(sparse_conversion):
    R, s, G, h, A, b, lb, _ = data = problems.get_sparse_least_squares(150)
    x = qpsolvers.solve_ls(*data, solver="qnipm", sparse_conversion=sparse_conversion)
    assert max(*(G @ x - h), *abs(A @ x - b), *(lb - x)) < 1e-7
    peer = qpsolvers.solve_ls(*data, solver="clarabel")
    assert np.linalg.norm(R @ x - s) == pytest.approx(np.linalg.norm(R @ peer - s), rel=1e-8)


def test_weighted_least_squares_with_bounds():
    rng = np.random.default_rng(0)
    R, s, weights = rng.normal(size=(40, 8)), rng.normal(size=40), rng.uniform(1, 2, 40)
    x = qpsolvers.solve_ls(R, s, lb=np.zeros(8), W=np.diag(weights**2), solver="qnipm")
    assert_allclose(x, scipy.optimize.nnls(weights[:, None] * R, weights * s)[0], atol=1e-7)


def test_without_an_optimum():
    one = np.ones((1, 1))
    infeasible = qpsolvers.solve_problem(qpsolvers.Problem(one, one, one, -one, lb=0 * one), "qnipm")
    assert (infeasible.found, infeasible.x, infeasible.extras["result"].certificate.kind) == (False, None, "farkas")
    with pytest.warns(UserWarning, match="time_limit"):
        assert not qpsolvers.solve_problem(problems.get_qpgurdu()[0], "qnipm", time_limit=0).found
    with pytest.raises(qpsolvers.ProblemError, match="not convex"):
        qpsolvers.solve_qp(-one, one, solver="qnipm")
    with pytest.raises(qpsolvers.ParamError, match="tolerence"):
        qpsolvers.solve_qp(one, one, solver="qnipm", tolerence=1e-6)


def test_a_start_and_ctrl_c(plan, ctrl_c):
    problem = qpsolvers.Problem(np.eye(30), -plan.c, plan.A, plan.b, lb=np.zeros(30))
    ctrl_c(lambda: qpsolvers.solve_problem(problem, "qnipm", verbose=True))
    x = qpsolvers.solve_problem(problem, "qnipm").x
    with pytest.warns(UserWarning, match="iteration_limit"):
        cold, warm = (qpsolvers.solve_problem(problem, "qnipm", start, max_iterations=0).x for start in (None, x))
    assert np.linalg.norm(warm - x) < np.linalg.norm(cold - x)
