"""Importing this makes the solver "qnipm" known to linopy, and so to PyPSA: `model.solve(solver_name="qnipm")`."""

from __future__ import annotations

import enum
import functools
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

import linopy
import numpy as np
from linopy import solvers
from linopy.constants import Result, Solution, SolverReport, Status, TerminationCondition
from linopy.persistent import ModelDiff, UnsupportedUpdate
from linopy.solvers import SolverFeature

from . import _tools as tools
from ._arrays import Vector
from ._library import OptionValue
from ._problem import Problem
from ._solver import Solver

__all__ = ["QNIPM"]

_CONDITIONS = {
    "optimal": TerminationCondition.optimal,
    "near_optimal": TerminationCondition.suboptimal,
    "infeasible": TerminationCondition.infeasible,
    "unbounded": TerminationCondition.unbounded,
    "iteration_limit": TerminationCondition.iteration_limit,
    "time_limit": TerminationCondition.time_limit,
    "interrupted": TerminationCondition.user_interrupt,
}


class QNIPM(solvers.Solver[None]):
    """Solves linopy's linear and convex quadratic programs.

    The options are those of `Solver`, and `log_to_console`. After a solve, `model.solver_model` is the `Problem`,
    and `model.solver.native` is the `Solver`, whose `result()` is in linopy's order and scaling.
    """

    display_name = "qnipm"
    features = frozenset(
        {
            SolverFeature.QUADRATIC_OBJECTIVE,
            SolverFeature.DIRECT_API,
            SolverFeature.LP_FILE_NAMES,
            SolverFeature.READ_MODEL_FROM_FILE,
            SolverFeature.SOLUTION_FILE_NOT_NEEDED,
            SolverFeature.IIS_COMPUTATION,
        }
    )
    supports_persistent_update = True
    supports_sign_update = False

    io_api: str | None
    _problem_fn: Any
    native: Solver
    _native_options: dict[str, OptionValue] | None = None

    @classmethod
    def is_available(cls) -> bool:
        return True

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__getstate__().items() if "native" not in name}

    # ---- Handing the model over

    def _build(self, **keywords: Any) -> None:
        """The model goes through a file only if `io_api` names a format."""
        if self.io_api is None:
            # linopy has already made an empty file, and removes the one that is named here.
            self.io_api, self._problem_fn = "direct", keywords.get("problem_fn")
        super()._build(**keywords)

    def _validate_model(self) -> None:
        super()._validate_model()
        discrete = [*self.model.integers, *self.model.binaries]
        if discrete and self._configured().option("relax_integrality") == "off":
            raise ValueError(
                f"Solver qnipm does not support integer variables, such as {discrete[0]}. "
                "The option relax_integrality=True solves the relaxation."
            )

    def _build_direct(self, *, set_names: bool, explicit_coordinate_names: bool = False, **_: Any) -> None:
        model, matrices = self.model, self.model.matrices
        self.solver_model = Problem(
            matrices.c,
            matrices.A,
            Q=None if matrices.Q is None else (matrices.Q + matrices.Q.T) / 2,
            maximize=model.sense == "max",
            row_lower=np.where(matrices.sense == "<", -np.inf, matrices.b),
            row_upper=np.where(matrices.sense == ">", np.inf, matrices.b),
            col_lower=matrices.lb,
            col_upper=matrices.ub,
        )
        self.io_api, self.sense = "direct", model.sense
        self._cache_model_labels(model)
        if set_names or explicit_coordinate_names:
            self._set_names(explicit_coordinate_names)

    def _set_names(self, explicit: bool = False) -> None:
        """Gives the problem the names that linopy's files have."""
        for_cols, for_rows = linopy.io.get_printers_scalar(self.model, explicit_coordinate_names=explicit)
        row_names = for_rows(self._clabels) if len(self._clabels) else None
        self.solver_model.update(col_names=for_cols(self._vlabels), row_names=row_names)

    def apply_update(self, diff: ModelDiff, var_label_index: Any, con_label_index: Any) -> None:
        """Changes the problem in place. linopy hands the model over anew after any other kind of change."""
        if diff.var_type_positions.size or diff.con_sign_indices.size:
            raise UnsupportedUpdate("qnipm does not change a variable's type or a constraint's sign in place")
        problem, (row_lower, row_upper) = self.solver_model, diff.con_rhs_as_bounds()
        matrix = None
        if diff.n_coef_updates:
            matrix = problem.A
            matrix[diff.con_coef_rows, diff.con_coef_cols] = diff.con_coef_vals
        problem.update(
            A=matrix,
            c=None if diff.obj_c_indices is None else _with(problem.c, diff.obj_c_indices, diff.obj_c_values),
            maximize=None if diff.obj_sense is None else diff.obj_sense == "max",
            row_lower=_with(problem.row_lower, diff.con_rhs_indices, row_lower),
            row_upper=_with(problem.row_upper, diff.con_rhs_indices, row_upper),
            col_lower=_with(problem.col_lower, diff.var_bounds_indices, diff.var_bounds_lower),
            col_upper=_with(problem.col_upper, diff.var_bounds_indices, diff.var_bounds_upper),
        )
        self.sense = "max" if problem.maximize else "min"

    # ---- Solving

    def _configured(self, **defaults: OptionValue) -> Solver:
        """While the options stay the same, so does the solver, with what it can reuse."""
        options = {**defaults, **{name: value for name, value in self.options.items() if name != "log_to_console"}}
        if options != self._native_options:
            self.native, self._native_options = Solver(**options), options
        return self.native

    def _console(self) -> list[TextIO]:
        return [sys.stdout] if self.options.get("log_to_console", True) else []

    def _run_file(self, **keywords: Any) -> Result:
        problem = self.solver_model = Problem.read(self._problem_fn)
        self._vlabels = solvers._names_to_labels(problem.col_names or ())
        self._clabels = solvers._names_to_labels(problem.row_names or ())
        self.sense = "max" if problem.maximize else "min"
        return self._run_direct(**keywords)

    def _run_direct(
        self,
        solution_fn: Path | None = None,
        log_fn: Path | None = None,
        warmstart_fn: Path | None = None,
        basis_fn: Path | None = None,
        **_: Any,
    ) -> Result:
        problem, solver = self.solver_model, self._configured(**({"crossover": True} if basis_fn else {}))
        if (solution_fn or warmstart_fn or basis_fn) and problem.col_names is None:
            self._set_names()
        if warmstart_fn:
            solver.read_basis(problem, warmstart_fn)
        with tools.log_to(self._console(), log_fn) as log:
            result = solver.solve(problem, log=log)
        if solution_fn:
            solution_fn.parent.mkdir(parents=True, exist_ok=True)
            solver.write_solution(problem, solution_fn)
        if basis_fn and result.crossover == "basis":
            solver.write_basis(problem, basis_fn)
        elif basis_fn:
            solvers.logger.warning(f"qnipm found no basis to write; its crossover status is {result.crossover}.")

        condition = _CONDITIONS.get(result.status, TerminationCondition.internal_solver_error)
        status, solution = Status.from_termination_condition(condition), Solution()
        status.legacy_status = f"{result.status}: {result.explanation}" if result.explanation else result.status
        if status.is_ok:
            primal = solvers._solution_from_labels(result.x, self._vlabels, self._n_vars)
            dual = solvers._solution_from_labels(result.y, self._clabels, self._n_cons)
            solution = Solution(primal, dual, result.objective)
        pivots = result.crossover_pivots
        report = SolverReport(runtime=result.seconds, barrier_iterations=result.iterations, simplex_iterations=pivots)
        return self._make_result(status, solution, solver_model=problem, report=report)

    def _conflict(self) -> list[int]:
        """The labels of the constraints in an irreducible infeasible set. The log also shows the bounds in it."""
        if self.status is None or self.status.termination_condition != TerminationCondition.infeasible:
            return []
        with tools.log_to(self._console()) as log:
            conflict = self.native.find_conflict(self.solver_model, log=log)
        if not conflict.irreducible:
            solvers.logger.warning("A limit ended the search, so these constraints may hold a smaller conflict.")
        return sorted(self._clabels[conflict.row_sides != 0].tolist())


def _with(values: Vector, indices: np.ndarray, new: Vector) -> Vector:
    changed = values.copy()
    changed[indices] = new
    return changed


def _with_our_conflicts(theirs: Callable[[Any], list[int]]) -> Callable[[Any], list[int]]:
    @functools.wraps(theirs)
    def compute_infeasibilities(model: Any) -> list[int]:
        ours = isinstance(model.solver, solvers.QNIPM) and model.solver_model is not None
        return model.solver._conflict() if ours else theirs(model)

    return compute_infeasibilities


def _register() -> None:
    """linopy has no way to add a solver, so this extends its lists. Ours comes last, and the default stays."""
    if "qnipm" not in solvers._SOLVER_PROBE_ORDER:
        members = {**{member.name: member.value for member in solvers.SolverName}, "QNIPM": "qnipm"}
        solvers.SolverName = enum.Enum("SolverName", members, module=solvers.__name__)  # type: ignore[misc]
        solvers._SOLVER_PROBE_ORDER += ("qnipm",)
        solvers.QUADRATIC_SOLVERS.append("qnipm")
        solvers.NO_SOLUTION_FILE_SOLVERS.append("qnipm")
        solvers._QuadraticSolvers._filter |= {"qnipm"}
        linopy.Model.compute_infeasibilities = _with_our_conflicts(linopy.Model.compute_infeasibilities)
    solvers.QNIPM = QNIPM
    for names in (solvers.available_solvers, solvers.quadratic_solvers, solvers.licensed_solvers):
        names.refresh()


_register()
