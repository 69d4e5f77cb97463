"""Pyomo's tests for LP and QP solvers, from the installed Pyomo, and what they leave untried."""

import inspect

import numpy as np
import pyomo.environ as pyo
import pytest
from numpy.testing import assert_allclose
from pyomo import kernel
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.util import IncompatibleModelError, NoFeasibleSolutionError, get_objective
from pyomo.contrib.solver.tests.solvers import test_solvers as theirs
from pyomo.solvers.tests.models.base import all_models
from qnipm.pyomo import QNIPM

# These are the tests that Pyomo runs on HiGHS. The rest need quadratic or nonlinear constraints, or ordered sets.
THEIRS = [
    pytest.param(group, test.place_as, id=f"{group.__name__}.{test.place_as.__name__}")
    for group in (theirs.TestDualSignConvention, theirs.TestSolvers, theirs.TestLegacySolverInterface)
    for name, test in vars(group).items()
    if name.endswith("_highs")
]
EXCLUDED = dict.fromkeys(["test_domain_with_integers", "test_with_gdp"], "it has integer variables")
EXCLUDED["test_node_limit"] = "it is for branch and bound"


@pytest.mark.parametrize(("group", "test"), THEIRS)
def test_theirs(group, test, monkeypatch):
    if reason := EXCLUDED.get(test.__name__):
        pytest.skip(reason)
    monkeypatch.setattr(theirs, "dual_solvers", [("qnipm", QNIPM)])
    # The tests of the older interface add "_v2" to the name.
    factory = pyo.SolverFactory
    monkeypatch.setattr(pyo, "SolverFactory", lambda name: factory(name.removesuffix("_v2")))
    test(group(), *("qnipm", QNIPM, None)[: len(inspect.signature(test).parameters) - 1])


def build(plan):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(plan.c)), bounds=(0, 1))
    m.profit = pyo.Objective(expr=sum(c * m.x[j] for j, c in enumerate(plan.c)) + 7, sense=pyo.maximize)
    m.rows = pyo.Constraint(range(20), rule=lambda m, i: sum(a * m.x[j] for j, a in enumerate(plan.A[i])) <= plan.b[i])
    return m


def test_a_maximum_with_its_constant_and_suffixes(plan):
    m = build(plan)
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = pyo.SolverFactory("qnipm").solve(m, suffixes=["dual", "rc"])
    assert pyo.check_optimal_termination(results)
    assert results.problem.lower_bound == pytest.approx(plan.objective)
    assert_allclose([(v.value, m.rc[v]) for v in m.x.values()], np.c_[plan.x, plan.z], atol=1e-6)
    assert_allclose([m.dual[row] for row in m.rows.values()], plan.y, atol=1e-6)


def test_each_form_of_a_linear_body():
    m = pyo.ConcreteModel()
    m.x, m.fixed, m.p = pyo.Var(range(6)), pyo.Var(initialize=2), pyo.Param(initialize=2, mutable=True)
    m.fixed.fix()
    x, m.named, m.rows = m.x, pyo.Expression(expr=m.x[4] + 1), pyo.ConstraintList()
    for body in (x[0] + 3 + x[0], m.p * x[1] + m.p + 1, m.fixed * x[2] + 3, 2 * x[3] + m.fixed + 1, 2 * m.named + 1):
        m.rows.add(body >= 5)
    m.rows.add(x[5] >= x[0])
    m.objective = pyo.Objective(expr=sum(x.values()))
    pyo.SolverFactory("qnipm").solve(m)
    assert [v.value for v in x.values()] == pytest.approx([1] * 6)


def test_a_concave_objective_with_a_cross_term():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.objective = pyo.Objective(expr=3 - (m.x - m.y - 1) ** 2 - (m.y - 2) ** 2, sense=pyo.maximize)
    assert SolverFactory("qnipm").solve(m).incumbent_objective == pytest.approx(3)
    assert (m.x.value, m.y.value) == pytest.approx((3, 2))
    m.objective.sense = pyo.minimize
    with pytest.raises(IncompatibleModelError, match="not convex"):
        SolverFactory("qnipm").solve(m)


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.x[0] * m.x[1] <= 1), "extra is not linear"),
        (lambda m: pyo.SOSConstraint(var=m.x, sos=1), "SOSConstraint extra"),
        (lambda m: pyo.Constraint(expr=m.x[0] <= m.count), "count is a discrete variable"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(plan, extra, message):
    m = build(plan)
    m.count = pyo.Var(domain=pyo.Integers)
    m.extra = extra(m)
    with pytest.raises(IncompatibleModelError, match=message):
        pyo.SolverFactory("qnipm").solve(m)


def test_the_relaxation(plan):
    m = build(plan)
    m.x.domain = pyo.Binary
    pyo.SolverFactory("qnipm").solve(m, options={"relax_integrality": True})
    assert m.profit() == pytest.approx(plan.objective)


def test_variables_fixed_at_an_answer_are_feasible(plan):
    m, solver = build(plan), SolverFactory("qnipm")
    for variable, value in zip(m.x.values(), plan.x):
        variable.fix(value * (1 + 1e-10))
    assert solver.solve(m).incumbent_objective == pytest.approx(plan.objective)
    m.x.fix(1)
    with pytest.raises(NoFeasibleSolutionError, match=r"infeasible.*rows\["):
        solver.solve(m, raise_exception_on_nonoptimal_result=False, symbolic_solver_labels=True)


def test_the_keywords_of_a_call_last_for_that_call(plan, tmp_path, capsys):
    m, solver = build(plan), pyo.SolverFactory("qnipm", options={"max_iterations": 1})

    def condition(**keywords):
        return solver.solve(m, load_solutions=False, **keywords).solver.termination_condition

    assert condition(timelimit=0) == pyo.TerminationCondition.maxTimeLimit
    assert condition(options={"tolerance": 1e-6}) == pyo.TerminationCondition.maxIterations
    assert capsys.readouterr().out == ""
    assert condition(options={"max_iterations": 99}, tee=True, logfile=tmp_path / "log") == "optimal"
    assert "optimal" in (tmp_path / "log").read_text() == capsys.readouterr().out
    assert condition() == pyo.TerminationCondition.maxIterations


def test_a_warm_start_follows_a_new_constraint(plan):
    m, solver = build(plan), SolverFactory("qnipm")
    solver.solve(m)
    m.cut = pyo.Constraint(expr=sum(m.x.values()) <= 0.999 * plan.x.sum())
    warm, cold = (solver.solve(m, warmstart=start).extra_info.result for start in (True, False))
    assert warm.iterations < cold.iterations
    assert warm.objective == pytest.approx(cold.objective)
    assert pyo.check_optimal_termination(pyo.SolverFactory("qnipm").solve(m, warmstart=True))


def test_ctrl_c(plan, ctrl_c):
    m, solver = build(plan), pyo.SolverFactory("qnipm")
    ctrl_c(lambda: solver.solve(m, tee=True))
    assert pyo.check_optimal_termination(solver.solve(m))


@pytest.mark.parametrize("name", [name for name in all_models() if name.startswith(("LP_", "QP_"))])
def test_their_models_beside_highs(name):
    """The models of Pyomo's older tests. Their stored answers are not in the package, so HiGHS gives them."""
    if "compiled" in name:
        pytest.skip("Pyomo cannot give a compiled matrix to HiGHS")
    ours, peer = all_models(name)(), all_models(name.removesuffix("_kernel"))()
    for case in (ours, peer):
        case.generate_model()
    wanted = pyo.SolverFactory("highs").solve(peer.model, load_solutions=False)
    optimal = pyo.check_optimal_termination(wanted)
    found = pyo.SolverFactory("qnipm").solve(ours.model, load_solutions=optimal)
    assert found.solver.termination_condition == wanted.solver.termination_condition
    if optimal:
        assert get_objective(ours.model)() == pytest.approx(wanted.problem.upper_bound, abs=1e-6)


def test_suffixes_of_a_kernel_model():
    m = kernel.block()
    m.x, m.dual = kernel.variable(), kernel.suffix(direction=kernel.suffix.IMPORT)
    m.row, m.objective = kernel.constraint(m.x >= 1), kernel.objective(3 * m.x)
    pyo.SolverFactory("qnipm").solve(m)
    assert (m.x.value, m.dual[m.row]) == pytest.approx((1, 3))
