"""What linprog and solve_qp do beyond the tests of their models."""

import inspect
from dataclasses import replace

import numpy as np
import pytest
import qnipm
import scipy.optimize
import scipy.sparse
from numpy.testing import assert_allclose

LP = {"c": [-1, 4, 1], "A_ub": [[-3, 1, 0], [1, 2, 1]], "b_ub": [6, 4], "A_eq": [[1, 0, -1]], "b_eq": [2]}


def test_linprog_has_scipys_arguments_and_fields():
    defaults = [
        [(p.name, p.default) for p in inspect.signature(f).parameters.values()]
        for f in (qnipm.linprog, scipy.optimize.linprog)
    ]
    assert defaults[0] == defaults[1]
    bounds = [(None, None), (-3, None), (0, 3)]
    ours, theirs = qnipm.linprog(**LP, bounds=bounds), scipy.optimize.linprog(**LP, bounds=bounds)
    assert {name for name in theirs if not name.startswith("mip_")} <= set(ours)
    for name in ("x", "fun", "slack", "con", "status"):
        assert_allclose(ours[name], theirs[name], atol=1e-12)
    for name in ("ineqlin", "eqlin", "lower", "upper"):
        assert_allclose(ours[name].residual, theirs[name].residual, atol=1e-12)


def test_linprog_refuses_what_it_cannot_do():
    for more in ({"integrality": [1, 0, 0]}, {"callback": print}):
        with pytest.raises(NotImplementedError):
            qnipm.linprog(**LP, **more)
    with pytest.raises(ValueError, match=r"b_ub\[1\] is nan"):
        qnipm.linprog([1], [[1], [1]], [1, np.nan])
    with pytest.warns(scipy.optimize.OptimizeWarning, match="maxiter"):
        assert qnipm.linprog(**LP, options={"maxiter": -1}).success


@pytest.mark.parametrize(
    ("huge", "named"),
    [
        ({"A_eq": [[1]], "b_eq": [1e20]}, "b_eq[0]"),
        ({"A_eq": [[1]], "b_eq": [-1e25]}, "b_eq[0]"),
        ({"A_ub": [[1], [1]], "b_ub": [1e20, -1e20]}, "b_ub[1]"),
        ({"bounds": (1e20, None)}, "lower bound of x[0]"),
        ({"bounds": (None, -1e20)}, "upper bound of x[0]"),
    ],
)
def test_linprog_gives_scipys_status_for_a_bound_that_counts_as_infinite(huge, named):
    ours = qnipm.linprog([1], **huge)
    assert ours.status == scipy.optimize.linprog([1], **huge).status
    assert named in ours.message


@pytest.mark.parametrize("ending", ["failed", "stopped"])
def test_linprog_says_when_there_is_no_vertex(ending, monkeypatch):
    assert "vertex" not in qnipm.linprog(**LP).message
    solve = qnipm.Solver.solve
    monkeypatch.setattr(qnipm.Solver, "solve", lambda *given, **more: replace(solve(*given, **more), crossover=ending))
    assert f"{ending}, so x is the interior answer" in qnipm.linprog(**LP).message


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csc_matrix, scipy.sparse.coo_array])
def test_solve_qp(form):
    P, G = form(2 * np.eye(3)), form(np.array([[0.0, 0, 1]]))
    x = qnipm.solve_qp(P, [0, 0, -8], G, [1], np.ones(3), 3, lb=[1.5, -np.inf, 0], initvals=np.ones(3), tolerance=1e-9)
    assert_allclose(x, [1.5, 0.5, 1], atol=1e-7)
    assert_allclose(qnipm.solve_qp(P, [2, 4, 6]), [-1, -2, -3], atol=1e-7)


def test_solve_qp_without_an_optimum():
    assert qnipm.solve_qp([[1]], [0], [[1]], [-1], lb=[0]) is None
    with pytest.warns(UserWarning, match="iteration_limit"):
        assert qnipm.solve_qp(np.eye(2), [1, -1], [[1, 2]], [1], lb=[0, 0], max_iterations=0, presolve=False) is None
    with pytest.raises(ValueError, match="not convex"):
        qnipm.solve_qp([[-1]], [0])
    with pytest.raises(ValueError, match="not symmetric"):
        qnipm.solve_qp([[2, 1], [0, 2]], [0, 0])
