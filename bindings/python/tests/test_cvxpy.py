"""CVXPY's own standard LP and QP tests, from the installed CVXPY, on our solver object."""

import cvxpy as cp
import numpy as np
import pytest
import qnipm
from cvxpy.tests import solver_test_helpers as standard
from cvxpy.tests import test_qp_solvers as theirs
from qnipm.cvxpy import QNIPM

# CVXPY's tests of mixed-integer problems, named test_mi_, are left out since qnipm solves none.
EXCLUDED = {"test_lp_7": "it imports sdpap, and is for that solver's multiple precision alone"}
STANDARD = [
    pytest.param(getattr(group, name), id=name, marks=[pytest.mark.skip(EXCLUDED[name])] if name in EXCLUDED else [])
    for group in (standard.StandardTestLPs, standard.StandardTestQPs, standard.StandardTestInfeasibleProblems)
    for name in vars(group)
    if name.startswith(("test_lp_", "test_qp_"))
]


@pytest.mark.parametrize("test", STANDARD)
def test_standard(test):
    test(solver=QNIPM())


@pytest.mark.parametrize("name", ["test_all_solvers", "test_parametric", "test_square_param"])
def test_quadratic(name):
    case = theirs.TestQp()
    case.setUp()
    case.solvers = [QNIPM()]
    getattr(case, name)()


def test_options_and_warm_start():
    rng = np.random.default_rng(0)
    x, target = cp.Variable(30), cp.Parameter(40, value=rng.normal(size=40))
    problem = cp.Problem(cp.Minimize(cp.sum_squares(rng.normal(size=(40, 30)) @ x - target)), [x >= 0])
    problem.solve(solver=QNIPM(), tolerance=1e-9)
    cold = problem.solver_stats.num_iters
    target.value = 1.001 * target.value
    warm = problem.solve(solver=QNIPM())
    assert problem.solver_stats.num_iters < cold
    assert warm == pytest.approx(problem.solve(solver=QNIPM(), warm_start=False))
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=QNIPM(), warm_start=False, max_iterations=1)
    assert problem.status == cp.USER_LIMIT


def test_integer_variables_are_refused():
    x = cp.Variable(integer=True)
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(x), [x >= 0.5]).solve(solver=QNIPM())


def test_a_matrix_that_is_not_convex_is_a_solver_error():
    x = cp.Variable(2)
    objective = cp.quad_form(x, cp.psd_wrap(np.diag([1.0, -1.0])))
    with pytest.raises(cp.SolverError, match="not convex"):
        cp.Problem(cp.Minimize(objective), [x >= 0, x <= 1]).solve(solver=QNIPM())


def test_the_constant_reaches_the_solver():
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(cp.square(x) - 2e3 * x + 1e6 + 5), [x >= 0])
    problem.solve(solver=QNIPM())
    assert (problem.solution.opt_val, problem.solver_stats.extra_stats.objective) == pytest.approx((5, 5))


@pytest.mark.parametrize("attributes", [{}, {"nonneg": True}])
def test_the_start_is_the_variables_value(attributes, monkeypatch):
    starts, solve = [], qnipm.Solver.solve
    monkeypatch.setattr(qnipm.Solver, "solve", lambda *given, **more: starts.append(more) or solve(*given, **more))
    x = cp.Variable(2, value=[3, 4], **attributes)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(2 * x - 1)), [x <= 9])
    problem.solve(solver=QNIPM())
    assert sorted(starts[-1]["x"]) == [3, 4, 5, 7], "the residuals that CVXPY adds follow from x"
    problem.solve(solver=QNIPM())
    assert "y" in starts[-1]
    problem.solve(solver=QNIPM(), warm_start=False)
    assert "x" not in starts[-1]
    if not attributes:
        x.value = [1, 2]
        problem.solve(solver=QNIPM())
        assert sorted(starts[-1]["x"]) == [1, 1, 2, 3]
    assert x.value == pytest.approx([0.5, 0.5])
