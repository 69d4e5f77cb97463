"""A solver object for PuLP 3.3 and 4: `problem.solve(QNIPM())`."""

from __future__ import annotations

import itertools
import operator
import sys
from typing import Any

import numpy as np
import pulp

from . import _tools as tools
from ._library import Error, FilePath, OptionValue
from ._problem import Problem
from ._result import Result

__all__ = ["QNIPM"]

# PuLP 4 holds the model in Rust, makes a new object for each look at a variable, and has finer statuses.
_PULP_4 = hasattr(pulp, "LpSolveStatus")
_identity = operator.attrgetter("id") if _PULP_4 else id
_STATUSES = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "iteration_limit": "IterationLimit",
    "time_limit": "TimeLimit",
    "interrupted": "Interrupted",
}
# The keywords that are PuLP's and have no namesake among the options.
_PULP_KEYWORDS = ("warmStart", "logPath", "keepFiles", "gapRel", "gapAbs")


class QNIPM(pulp.LpSolver):
    """Solves PuLP's continuous problems. After a solve, `problem.solverModel` is the `Result`."""

    name = "QNIPM"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        warmStart: bool = False,
        logPath: FilePath | None = None,
        **options: OptionValue,
    ) -> None:
        """Further keywords are the options of `Solver`. `crossover` is on, since PuLP's solvers give a vertex.

        `mip=False` solves the relaxation of a problem with integer variables, which is otherwise refused.
        `warmStart=True` starts from the variables' values.
        """
        if "options" in options:
            raise pulp.PulpSolverError("QNIPM takes each option as a keyword, such as tolerance=1e-6, and no list")
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, warmStart=warmStart, logPath=logPath, **options)
        self._session = tools.Session()

    def available(self) -> bool:
        return True

    def copy(self) -> QNIPM:
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: pulp.LpProblem) -> Any:
        """Returns a status in PuLP 3, and an `LpSolveStats` in PuLP 4."""
        started = pulp.apis.core.clocks() if _PULP_4 else None
        with tools.collector_paused():
            variables, constraints = lp.exported_variables() if _PULP_4 else lp.variables(), lp.constraints()
        try:
            result = self._solve(lp, variables, constraints)
        except Error as error:
            raise pulp.PulpSolverError(f"QNIPM: {error}") from error
        lp.solverModel = result
        if result.certificate is None:
            _assign(result, variables, constraints)
        feasible = result.certificate is None and tools.is_feasible(result, self._session.solver)
        status = _STATUSES.get(result.status, "NumericalError")
        if _PULP_4:
            return self.buildStats(lp, pulp.LpSolveStatus[status], feasible, start=started)
        code = getattr(pulp, f"LpStatus{status}", pulp.LpStatusNotSolved)
        lp.assignStatus(code, pulp.LpSolutionIntegerFeasible if feasible and status != "Optimal" else None)
        return code

    def _solve(self, lp: pulp.LpProblem, variables: list[Any], constraints: list[Any]) -> Result:
        options = {name: value for name, value in self.optionsDict.items() if name not in _PULP_KEYWORDS}
        limit = {} if self.timeLimit is None else {"time_limit": self.timeLimit}
        self._session.set_options({"crossover": True, **limit, **options})
        if self.mip and self._session.solver.option("relax_integrality") == "off":
            _refuse_discrete(lp, variables)
        values = tools.filled((v.varValue for v in variables), np.nan) if self.optionsDict.get("warmStart") else None
        keys = tools.Keys(list(map(_identity, variables)), list(map(_identity, constraints)))
        with tools.log_to([sys.stdout] if self.msg else [], self.optionsDict.get("logPath")) as log:
            return self._session.solve(_problem(lp, variables, constraints), keys, values, log)


def _refuse_discrete(lp: pulp.LpProblem, variables: list[Any]) -> None:
    advice = "and QNIPM solves only continuous problems; QNIPM(mip=False) solves the relaxation"
    for variable in variables:
        if variable.cat != pulp.LpContinuous:
            raise pulp.PulpSolverError(f"{variable.name} is an integer variable, {advice}")
    if lp.has_sos() if _PULP_4 else lp.sos1 or lp.sos2:
        raise pulp.PulpSolverError(f"{lp.name} has a special ordered set, {advice}")


@tools.collector_paused()
def _problem(lp: pulp.LpProblem, variables: list[Any], constraints: list[Any]) -> Problem:
    column = {_identity(variable): j for j, variable in enumerate(variables)}
    c, objective = np.zeros(len(variables)), lp.objective
    for variable, cost in () if objective is None else objective.items():
        c[column[_identity(variable)]] = cost
    rows = [constraint.items() for constraint in constraints]
    terms = list(itertools.chain.from_iterable(rows))
    cols = map(column.__getitem__, map(_identity, map(operator.itemgetter(0), terms)))
    sense = np.array([constraint.sense for constraint in constraints])
    rhs = -np.array([constraint.constant for constraint in constraints], np.float64)
    return Problem(
        c,
        tools.by_rows(map(len, rows), cols, map(operator.itemgetter(1), terms), len(c)),
        row_lower=np.where(sense == pulp.LpConstraintLE, -np.inf, rhs),
        row_upper=np.where(sense == pulp.LpConstraintGE, np.inf, rhs),
        offset=0.0 if objective is None else objective.constant,
        maximize=lp.sense == pulp.LpMaximize,
        col_lower=tools.filled((variable.lowBound for variable in variables), -np.inf),
        col_upper=tools.filled((variable.upBound for variable in variables), np.inf),
    )


def _assign(result: Result, variables: list[Any], constraints: list[Any]) -> None:
    """As with CBC, `pi` and `dj` are the objective's rates of change, and a slack is the right side less the left."""
    for variable, value, reduced_cost in zip(variables, result.x.tolist(), result.z.tolist()):
        variable.varValue, variable.dj = value, reduced_cost
    for constraint, activity, dual in zip(constraints, result.row_activities.tolist(), result.y.tolist()):
        constraint.slack, constraint.pi = -float(constraint.constant) - activity, dual


# `getSolver("QNIPM")` then finds it, as do the solvers that were saved as JSON.
if hasattr(pulp, "addSolver"):
    pulp.addSolver(QNIPM)
else:
    pulp.apis._all_solvers.append(QNIPM)
