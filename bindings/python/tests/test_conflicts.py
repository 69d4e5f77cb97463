"""Conflicts, sparse rays and the least violation."""

import numpy as np
import pytest
import qnipm
from numpy.testing import assert_allclose
from qnipm import ConflictSide, Problem, Solver


def short_of_supply():
    problem = Problem([1, 1, 1], [[1, 1, 0], [0, 1, 1]], row_lower=[5, 1], col_upper=[1, 2, 9])
    problem.update(row_names=["demand", "other"])
    return problem


def test_a_conflict():
    problem, solver = short_of_supply(), Solver()
    with pytest.raises(qnipm.Error) as caught:
        solver.find_conflict(problem)
    assert caught.value.kind == "out_of_order"
    assert solver.solve(problem).status == "infeasible"
    conflict = solver.find_conflict(problem)
    assert list(conflict.col_sides) == [ConflictSide.UPPER, ConflictSide.UPPER, 0]
    assert list(conflict.row_sides) == [ConflictSide.LOWER, 0]
    assert conflict.irreducible and conflict.miss == pytest.approx(2) and "demand" in str(conflict)
    assert conflict.problem.row_names == ("demand",) and Solver().solve(conflict.problem).status == "infeasible"


def test_the_least_violation():
    problem, solver = short_of_supply(), Solver()
    relaxed = solver.solve_relaxed(problem, col_weights=[3, 2, 1], row_weights=np.inf)
    assert relaxed.result.status == "optimal" and relaxed.violation == pytest.approx(4)
    assert_allclose([relaxed.col_upper_moves, relaxed.result.x], [[0, 2, 0], [1, 4, 0]], atol=1e-6)
    assert_allclose([relaxed.problem.col_upper, problem.col_upper], [[1, 4, 9], [1, 2, 9]], atol=1e-6)
    assert_allclose(solver.solve_relaxed(problem, col_weights=np.inf).row_lower_moves, [-2, 0], atol=1e-6)
    held = solver.solve_relaxed(problem, col_weights=np.inf, row_weights=np.inf)
    assert held.result.status == "infeasible" and np.isnan(held.violation)
    with pytest.raises(ValueError, match=r"row_weights\[1\] is 0"):
        solver.solve_relaxed(problem, row_weights=[1, 0])


def test_a_sparse_ray():
    problem, solver = Problem(-np.ones(4), [[1, -1, 1, -1]], row_lower=0, row_upper=0), Solver()
    assert solver.solve(problem).status == "unbounded"
    ray = solver.find_sparse_ray(problem)
    assert np.count_nonzero(ray) == 2 and ray.min() == 0 and problem.A @ ray == pytest.approx(0)


def test_ctrl_c_stops_the_search(ctrl_c):
    problem, solver = short_of_supply(), Solver()
    solver.solve(problem)
    ctrl_c(lambda: solver.find_conflict(problem, log=print))
    assert solver.find_conflict(problem).irreducible
