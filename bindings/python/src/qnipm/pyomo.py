"""Importing this makes the solver "qnipm" known to Pyomo: `SolverFactory("qnipm").solve(model)`."""

from __future__ import annotations

import contextlib
import datetime
import io
import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.common.config import Bool, ConfigValue, Path
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.config import SolverConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core import Suffix
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.suffix import import_suffix_generator
from pyomo.core.staleflag import StaleFlagManager

from . import _tools as tools
from ._arrays import Vector
from ._library import Error, version
from ._pyomo_model import Compiled, compiled
from ._result import Result

__all__ = ["QNIPM"]

_CONDITIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "near_optimal": TerminationCondition.minStepLength,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "iteration_limit": TerminationCondition.iterationLimit,
    "time_limit": TerminationCondition.maxTimeLimit,
    "interrupted": TerminationCondition.interrupted,
}


class _Config(SolverConfig):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.declare("warmstart", ConfigValue(False, Bool, "Start from the variables' values."))
        self.declare("logfile", ConfigValue(None, Path(), "A file to write the log to."))


class _Loader(SolutionLoader):
    """Pyomo's duals and reduced costs are the objective's rates of change, as y and z are."""

    def __init__(self, model: Any, parts: Compiled, result: Result | None) -> None:
        self._pyomo_model, self._result = model, result
        self._variables, self._constraints = parts.variables, parts.constraints

    def load_vars(self, vars_to_load: Sequence[Any] | None = None) -> None:
        if self._result is None:
            raise util.NoSolutionError
        for variable, value in _pairs(self._variables, self._result.x, vars_to_load):
            variable.set_value(value, skip_validation=True)
        StaleFlagManager.mark_all_as_stale(delayed=True)

    def load_import_suffixes(self) -> None:
        """Clears them all, and fills the outermost "dual" and "rc". Pyomo's own method fails on a kernel model."""
        model, getters = self._pyomo_model, {"dual": self.get_duals, "rc": self.get_reduced_costs}
        if isinstance(model, IBlock):
            suffixes = list(import_suffix_generator(model))
        else:
            suffixes = [suffix for suffix in model.component_objects(Suffix, active=True) if suffix.import_enabled()]
        with tools.collector_paused():
            for suffix in suffixes:
                suffix.clear()
                if suffix.local_name in getters:
                    suffix.update(getters.pop(suffix.local_name)())

    def get_number_of_solutions(self) -> int:
        return int(self._result is not None)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        if self._result is None:
            raise util.NoSolutionError
        return ComponentMap(_pairs(self._variables, self._result.x, vars_to_load))

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        if self._result is None:
            raise util.NoDualsError
        return dict(_pairs(self._constraints, self._result.y, cons_to_load))

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        if self._result is None:
            raise util.NoReducedCostsError
        return ComponentMap(_pairs(self._variables, self._result.z, vars_to_load))


def _pairs(components: list[Any], values: Vector, wanted: Sequence[Any] | None) -> Iterator[tuple[Any, float]]:
    """Each wanted component with its value. One that the solver never saw, such as a fixed variable, is left out."""
    pairs = zip(components, values.tolist())
    chosen = None if wanted is None else set(map(id, wanted))
    return pairs if chosen is None else (pair for pair in pairs if id(pair[0]) in chosen)


@contextlib.contextmanager
def _timed(timer: HierarchicalTimer, name: str) -> Iterator[None]:
    timer.start(name)
    try:
        yield
    finally:
        timer.stop(name)


class QNIPM(SolverBase):
    """Solves Pyomo's linear and convex quadratic programs.

    `solver_options` holds the options of `Solver`. In the results, `extra_info.result` is the `Result`.
    """

    CONFIG = _Config()

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._session = tools.Session()
        # Keeps the components alive whose ids the session holds.
        self._loader: _Loader | None = None

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, version().split(".")))

    def solve(self, model: Any, **keywords: Any) -> Results:
        results, started = Results(), time.perf_counter()
        results.timing_info.start_timestamp = datetime.datetime.now(datetime.timezone.utc)
        config = results.solver_config = self.config(value=keywords, preserve_implicit=True)
        results.solver_name, results.solver_version = self.name, self.version()
        StaleFlagManager.mark_all_as_stale()
        parts, result = self._run(model, config, results)

        feasible = result.certificate is None and tools.is_feasible(result, self._session.solver)
        has_point = feasible or result.status == "near_optimal"
        results.termination_condition = _CONDITIONS.get(result.status, TerminationCondition.error)
        results.solution_loader = _Loader(model, parts, result if has_point else None)
        results.extra_info.result, results.extra_info.iteration_count = result, result.iterations
        if has_point:
            results.solution_status = SolutionStatus.feasible if feasible else SolutionStatus.unknown
            results.incumbent_objective = result.objective if parts.has_objective else None
        if result.status == "optimal":
            results.solution_status, results.objective_bound = SolutionStatus.optimal, results.incumbent_objective
            self._loader = results.solution_loader

        why = f"qnipm ended with the status {result.status}: {result.explanation}"
        if config.raise_exception_on_nonoptimal_result and result.status != "optimal":
            raise util.NoOptimalSolutionError(f"{util.NoOptimalSolutionError.default_message} {why}")
        if config.load_solutions:
            if not has_point:
                raise util.NoFeasibleSolutionError(f"{util.NoFeasibleSolutionError.default_message} {why}")
            results.solution_loader.load_solution()
        results.timing_info.wall_time = time.perf_counter() - started
        return results

    def _run(self, model: Any, config: _Config, results: Results) -> tuple[Compiled, Result]:
        """Hands the model over and solves it. The log and the timer go into `results`."""
        named = {name: config[name] for name in ("time_limit", "threads") if config[name] is not None}
        self._session.set_options({**named, **config.solver_options.value()})
        timer = results.timing_info.timer = config.timer or HierarchicalTimer()
        with _timed(timer, "compile_model"):
            parts = compiled(model, self._session.solver, config.symbolic_solver_labels)
        values = tools.filled((v.value for v in parts.variables), np.nan) if config.warmstart else None
        keys = tools.Keys(list(map(id, parts.variables)), list(map(id, parts.constraints)))
        text = io.StringIO()
        try:
            with _timed(timer, "optimize"), tools.log_to([text, *config.tee], config.logfile) as log:
                result = self._session.solve(parts.problem, keys, values, log)
        except Error as error:
            if error.kind == "not_convex":
                raise util.IncompatibleModelError(f"qnipm refuses the objective: {error}") from error
            raise
        results.solver_log = text.getvalue()
        return parts, result


class _Legacy(LegacySolverWrapper, QNIPM):
    """What `pyomo.environ.SolverFactory` gives, with three keywords of the older solvers that the wrapper lacks."""

    def warm_start_capable(self) -> bool:
        return True

    def solve(self, model: Any, *arguments: Any, **keywords: Any) -> Any:
        # The model's own suffixes say which are loaded.
        keywords.pop("suffixes", None)
        # The wrapper writes a call's keywords into the configuration, where they would outlast the call.
        kept = {name: self.config[name] for name in ("warmstart", "logfile", "time_limit")}
        options = self.options.value()
        self.config.warmstart = keywords.pop("warmstart", kept["warmstart"])
        self.config.logfile = keywords.pop("logfile", kept["logfile"])
        if keywords.get("options") is not None:
            keywords["options"] = {**options, **keywords["options"]}
        try:
            return super().solve(model, *arguments, **keywords)
        finally:
            for name, value in kept.items():
                self.config[name] = value
            self.options.set_value(options)


SolverFactory.register("qnipm", doc="Interior point solver for linear and convex quadratic programs")(QNIPM, _Legacy)
