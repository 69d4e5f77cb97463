"""PuLP's shared solver tests, from the installed PuLP, and what they leave untried."""

import copy
import pickle

import numpy as np
import pulp
import pytest
from numpy.testing import assert_allclose
from qnipm.pulp import QNIPM

PULP_4 = hasattr(pulp, "LpSolveStatus")
if PULP_4:
    from pulp.tests import solver_common as theirs
else:
    from pulp.tests import test_pulp as theirs

INTEGER = """mip mip_floats_objective initial_value fixed_value feasibility_only integer_infeasible
    integer_infeasible_2 stats_objective_sense_max stats_objective_sense_min export_dict_MIP decimal_815"""
EXCLUDED = dict.fromkeys((f"test_{name}" for name in INTEGER.split()), "it has integer variables")
EXCLUDED |= dict.fromkeys(["test_measuring_solving_time", "test_time_limit_no_solution"], "it packs bins, in integers")
# PuLP 3 checks these only for the solvers that it names, so ours goes by the name of one.
ALIASES = {
    "test_dual_variables_reduced_costs": "PULP_CBC_CMD",
    "test_logPath": "PULP_CBC_CMD",
    "test_sequential_solve": "COINMP_DLL",
}


class TestShared(theirs.BaseSolverTest.PuLPTest):
    solveInst = QNIPM
    if PULP_4:
        pulp_test_overrides = {name: theirs.PulpTestConfig(skip=False) for name in ALIASES}
        pulp_test_overrides["test_logPath"] = theirs.PulpTestConfig(skip=False, check_log_path=True)
        pulp_test_overrides["test_repeated_name"] = theirs.ALLOW_REPEATED_VAR_NAMES

    def setUp(self):
        if reason := EXCLUDED.get(self._testMethodName):
            self.skipTest(reason)
        super().setUp()
        if not PULP_4:
            self.solver.name = ALIASES.get(self._testMethodName, QNIPM.name)


def build(plan, category=pulp.LpContinuous):
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    x = [problem.add_variable(f"x{j}", 0, 1, category) for j in range(len(plan.c))]
    problem += pulp.lpDot(plan.c.tolist(), x) + 7
    for row, bound in zip(plan.A.tolist(), plan.b.tolist()):
        problem += pulp.lpDot(row, x) <= bound
    return problem, x


def status(outcome):
    return outcome.status if PULP_4 else outcome


def test_a_maximum_is_a_vertex_with_its_constant_and_rates_of_change(plan):
    problem, x = build(plan)
    assert status(problem.solve(QNIPM(msg=False))) == 1
    assert problem.solverModel.crossover == "basis"
    assert_allclose([problem.solverModel.objective, problem.objective.value()], plan.objective)
    assert_allclose([(v.varValue, v.dj) for v in x], np.c_[plan.x, plan.z], atol=1e-9)
    slacks = plan.b - plan.A @ plan.x
    assert_allclose([(row.pi, row.slack) for row in problem.constraints()], np.c_[plan.y, slacks], atol=1e-9)


def test_integer_variables_are_refused_unless_relaxed(plan):
    problem, _ = build(plan, pulp.LpInteger)
    with pytest.raises(pulp.PulpSolverError, match="x0 is an integer variable"):
        problem.solve(QNIPM(msg=False))
    problem.solve(QNIPM(msg=False, mip=False))
    assert problem.objective.value() == pytest.approx(plan.objective)


def test_options_limits_and_the_log(plan, capsys):
    problem, _ = build(plan)
    assert status(problem.solve(QNIPM(msg=False, timeLimit=0))) == (pulp.LpSolveStatus.TimeLimit if PULP_4 else 0)
    assert (problem.solverModel.status, capsys.readouterr().out) == ("time_limit", "")
    problem.solve(QNIPM(crossover=False))
    assert problem.solverModel.crossover == "not_run"
    assert "optimal" in capsys.readouterr().out
    with pytest.raises(pulp.PulpSolverError, match="tolerence"):
        problem.solve(QNIPM(tolerence=1e-6))


@pytest.mark.parametrize("crossover", [False, True])
def test_a_warm_start_follows_changes(plan, crossover):
    (problem, x), solver = build(plan), QNIPM(msg=False, warmStart=True, crossover=crossover)
    problem.solve(solver)
    problem += pulp.lpSum(x) + problem.add_variable("free") == 0
    problem += pulp.lpSum(x) <= 0.999 * plan.x.sum()
    problem.solve(solver)
    warm = problem.solverModel
    problem.solve(QNIPM(msg=False))
    assert warm.iterations < (1 if crossover else problem.solverModel.iterations)
    assert warm.objective == pytest.approx(problem.solverModel.objective)


def test_copies_keep_the_options(plan):
    solver = QNIPM(msg=False, timeLimit=5, tolerance=1e-6)
    build(plan)[0].solve(solver)
    for twin in (solver.copy(), copy.deepcopy(solver), pickle.loads(pickle.dumps(solver))):
        assert twin.toDict() == solver.toDict()
    assert pulp.getSolverFromDict(solver.toDict()).toDict() == solver.toDict()


def test_ctrl_c(plan, ctrl_c):
    (problem, _), solver = build(plan), QNIPM()
    ctrl_c(lambda: problem.solve(solver))
    assert status(problem.solve(solver)) == 1
