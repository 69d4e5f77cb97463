"""linopy's LP and QP tests, from its source distribution, then what they leave untried, and PyPSA."""

import importlib.util
import inspect
import os
import pickle
from pathlib import Path

import linopy
import numpy as np
import pandas as pd
import pypsa
import pytest
from numpy.testing import assert_allclose
from qnipm.linopy import QNIPM

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


def load(name):
    """One of linopy's test modules, whose fixtures become this module's. test.sh unpacks them."""
    spec = importlib.util.spec_from_file_location(f"linopy_{name}", Path(os.environ["LINOPY_TESTS"], f"{name}.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    globals().update({key: value for key, value in vars(module).items() if "Fixture" in type(value).__name__})
    return module


def taking(module, argument):
    functions = (function for name, function in vars(module).items() if name.startswith("test_"))
    return [function for function in functions if argument in inspect.signature(function).parameters]


def call(test, request, **given):
    """Calls one of their tests, with fixtures for the arguments that are not given."""
    if reason := EXCLUDED.get(test.__name__):
        pytest.skip(reason)
    marks = {mark.name for mark in getattr(test, "pytestmark", [])}
    with linopy.options as options:
        options(semantics="v1" if "v1" in marks else "legacy")
        names = inspect.signature(test).parameters
        test(**{name: given[name] if name in given else request.getfixturevalue(name) for name in names})


optimization, updates = load("test_optimization"), load("test_persistent_apply_update")
conflicts = load("test_infeasibility")
INTEGER = """model_with_inf milp_binary_model milp_binary_model_r milp_model milp_model_r modified_model
    fixed_variable_is_held"""
EXCLUDED = dict.fromkeys((f"test_{name}" for name in INTEGER.split()), "it has integer variables") | {
    "test_solver_time_limit_options": "it looks the option up in a table of linopy's own solvers",
    "test_infeasible_model": "it wants conflicts to be refused by all but three solvers; test_their_conflicts has more",
    "test_solver_method_options": "it is for HiGHS alone",
}


# Each runs in memory. Those that are about files, and three whose models differ most, also run through a file.
FILES_ONLY = ("classes_from_problem_file",)
FILES = (*FILES_ONLY, "files", "warmstart", "model_maximization", "cross_terms", "masked_constraint_model")
SOLVES = [
    pytest.param(test, io_api, id=f"{test.__name__}-{io_api}")
    for test in taking(optimization, "solver")
    for io_api in ("direct", "lp")
    if (test.__name__.endswith(FILES) if io_api == "lp" else not test.__name__.endswith(FILES_ONLY))
]


@pytest.mark.parametrize(("test", "io_api"), SOLVES)
def test_their_solves(test, io_api, request):
    call(test, request, solver="qnipm", io_api=io_api, explicit_coordinate_names=io_api == "lp")


@pytest.mark.parametrize("test", taking(updates, "solver_name"), ids=lambda test: test.__name__)
def test_their_changes(test, request, monkeypatch):
    monkeypatch.setitem(updates._BACKENDS, "qnipm", (QNIPM, {}))
    monkeypatch.setitem(updates._SIGN_CHANGE_IN_PLACE, "qnipm", False)
    call(test, request, solver_name="qnipm")


@pytest.mark.parametrize("test", taking(conflicts.TestInfeasibility, "solver"), ids=lambda test: test.__name__)
def test_their_conflicts(test, request):
    group = conflicts.TestInfeasibility()
    makers = {name: inspect.unwrap(make) for name, make in vars(type(group)).items() if name.endswith("_model")}
    models = {name: makers[name](group) for name in inspect.signature(test).parameters if name in makers}
    call(test, request, self=group, solver="qnipm", io_api=None, set_names=None, **models)


def build(plan, **kind):
    m = linopy.Model()
    x = m.add_variables(0, 1, coords=[pd.RangeIndex(30, name="j")], name="x", **kind)
    A, b = pd.DataFrame(plan.A).rename_axis(index="i", columns="j"), pd.Series(plan.b).rename_axis("i")
    m.add_constraints((x * A).sum("j") <= b, name="rows")
    m.add_objective((x * plan.c).sum(), sense="max")
    return m


def test_a_maximum_goes_over_in_memory(plan, tmp_path, monkeypatch):
    m = build(plan)
    m.solver_dir = tmp_path
    monkeypatch.delattr(linopy.Model, "to_file")
    assert m.solve("qnipm") == ("ok", "optimal")
    assert m.objective.value == pytest.approx(plan.objective - 7)
    assert_allclose(m.solution.x, plan.x, atol=1e-6)
    assert_allclose(m.dual.rows, plan.y, atol=1e-6)
    assert_allclose(m.solver.native.result().z, plan.z, atol=1e-6)
    assert not list(tmp_path.iterdir())
    assert pickle.loads(pickle.dumps(m.solver)).status.is_ok


def test_the_default_solver_stays():
    assert linopy.available_solvers[0] != "qnipm" == linopy.available_solvers[-1]


def test_integer_variables_are_refused_unless_relaxed(plan):
    m = build(plan, integer=True)
    with pytest.raises(ValueError, match="does not support integer variables, such as x"):
        m.solve("qnipm")
    for io_api in (None, "lp"):
        m.solve("qnipm", io_api=io_api, relax_integrality=True)
        assert m.objective.value == pytest.approx(plan.objective - 7)


def test_limits_and_the_log(plan, tmp_path, capsys):
    m = build(plan)
    assert m.solve("qnipm", time_limit=0, log_to_console=False)[1] == "time_limit"
    assert capsys.readouterr().out == ""
    assert m.solve("qnipm", max_iterations=1, log_fn=tmp_path / "log")[1] == "iteration_limit"
    assert "iteration" in (tmp_path / "log").read_text() == capsys.readouterr().out


def test_a_kept_solver_starts_warm(plan):
    m = build(plan)
    solver = QNIPM.from_model(m, options={"warm_start": True}, track_updates=True)
    cold = solver.solve().report.barrier_iterations
    m.constraints["rows"].rhs = 1.001 * m.constraints["rows"].rhs
    warm = solver.solve(m, disallow_rebuild=True)
    assert warm.report.barrier_iterations < cold
    m.solve("highs")
    assert warm.solution.objective == pytest.approx(m.objective.value)


def test_a_basis_file_is_a_start(plan, tmp_path):
    m = build(plan)
    m.solve("qnipm", basis_fn=tmp_path / "basis")
    m.solve("qnipm", warmstart_fn=tmp_path / "basis")
    assert (m.solver.report.barrier_iterations, m.solver.report.simplex_iterations) == (0, 0)
    assert_allclose(m.solution.x, plan.x, atol=1e-9)


@pytest.mark.parametrize("io_api", [None, "lp"])
def test_a_conflict_has_only_the_constraints_at_fault(plan, io_api):
    m = build(plan)
    first = m.variables["x"].sel(j=[0, 1]).sum()
    faulty = m.add_constraints(first >= 1), m.add_constraints(first <= 0.5)
    assert m.solve("qnipm", io_api=io_api) == ("warning", "infeasible")
    assert m.compute_infeasibilities() == [constraint.labels.item() for constraint in faulty]


def test_ctrl_c(plan, ctrl_c):
    m = build(plan)
    ctrl_c(lambda: m.solve("qnipm"))
    assert m.solve("qnipm") == ("ok", "optimal")


def test_pypsa_gets_the_dispatch_and_prices_that_highs_finds():
    rng, networks = np.random.default_rng(0), []
    demand, wind = rng.uniform(50, 150, 24), rng.uniform(0, 1, 24)
    for solver in ("qnipm", "highs"):
        n = pypsa.Network(snapshots=range(24))
        n.add("Bus", ["coast", "town"])
        n.add("Line", "line", bus0="coast", bus1="town", x=0.1, s_nom=80)
        n.add("Load", "homes", bus="town", p_set=demand)
        n.add("Generator", "wind", bus="coast", p_max_pu=wind, p_nom_extendable=True, capital_cost=300)
        n.add("Generator", ["coal", "gas"], bus="town", p_nom=[60, 200], marginal_cost=[30, 70])
        assert n.optimize(solver_name=solver) == ("ok", "optimal")
        networks.append(n)
    ours, theirs = networks
    assert ours.objective == pytest.approx(theirs.objective)
    assert_allclose(ours.generators_t.p, theirs.generators_t.p, atol=1e-4)
    assert_allclose(ours.buses_t.marginal_price, theirs.buses_t.marginal_price, atol=1e-4)
