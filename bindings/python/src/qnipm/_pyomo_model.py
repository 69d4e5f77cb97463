"""Turns a Pyomo model into a `Problem`."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from pyomo import core
from pyomo.common.numeric_types import native_numeric_types
from pyomo.contrib.solver.common.util import IncompatibleModelError, get_objective
from pyomo.core.expr import LinearExpression, MonomialTermExpression, identify_variables
from pyomo.network import Port
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.quadratic import QuadraticRepnVisitor
from pyomo.repn.util import categorize_valid_components

from . import _tools as tools
from ._problem import Problem
from ._solver import Solver

# Any other active component, such as a disjunction or a special ordered set, would be lost without a word.
_UNDERSTOOD = {core.Block, core.Constraint, core.Expression, core.ExternalFunction, core.Objective, core.Param}
_UNDERSTOOD |= {core.RangeSet, core.Set, core.Suffix, core.Var, Port}


class Compiled(NamedTuple):
    """A problem, and the component behind each of its columns and rows."""

    problem: Problem
    variables: list[Any]
    constraints: list[Any]
    has_objective: bool


class _Rows(NamedTuple):
    lengths: list[int]
    cols: list[int]
    values: list[float]
    lower: list[float]
    upper: list[float]


class _Columns:
    """Numbers the variables as Pyomo's visitors meet them. The visitors read both attributes, by id."""

    def __init__(self) -> None:
        self.var_map: dict[int, Any] = {}
        self.var_order: dict[int, int] = {}

    def add(self, variable: Any) -> None:
        self.var_order[id(variable)] = len(self.var_map)
        self.var_map[id(variable)] = variable


def compiled(model: Any, solver: Solver, with_names: bool) -> Compiled:
    """The active part of the model, with its fixed variables as constants."""
    _, foreign = categorize_valid_components(model, active=True, valid=_UNDERSTOOD)
    for kind, components in foreign.items():
        raise IncompatibleModelError(f"qnipm cannot solve a model with the active {kind.__name__} {components[0].name}")
    with tools.collector_paused():
        columns, objective = _Columns(), get_objective(model)
        constraints = list(model.component_data_objects(core.Constraint, active=True, descend_into=True))
        rows = _rows(constraints, columns, float(solver.option("tolerance")))
        visitor = QuadraticRepnVisitor({}, var_recorder=columns)
        terms = visitor.walk_expression(0 if objective is None else objective.expr)
        if terms.nonlinear is not None:
            raise IncompatibleModelError(f"the objective {objective.name} is neither linear nor quadratic")
        variables = list(columns.var_map.values())
        if solver.option("relax_integrality") == "off":
            _refuse_discrete(variables)
        bounds = [variable.bounds for variable in variables]

    c = np.zeros(len(variables))
    c[[columns.var_order[key] for key in terms.linear]] = list(terms.linear.values())
    problem = Problem(
        c,
        tools.by_rows(rows.lengths, rows.cols, rows.values, len(c)),
        Q=_hessian(terms.quadratic, columns) if terms.quadratic else None,
        offset=terms.constant,
        maximize=objective is not None and objective.sense == core.maximize,
        row_lower=rows.lower,
        row_upper=rows.upper,
        col_lower=tools.filled((lower for lower, _ in bounds), -np.inf),
        col_upper=tools.filled((upper for _, upper in bounds), np.inf),
    )
    if with_names:
        problem.update(col_names=[v.name for v in variables], row_names=[row.name for row in constraints])
    return Compiled(problem, variables, constraints, objective is not None)


def _rows(constraints: list[Any], columns: _Columns, tolerance: float) -> _Rows:
    rows, walk = _Rows([], [], [], [], []), LinearRepnVisitor({}, var_recorder=columns).walk_expression
    for constraint in constraints:
        lower, body, upper = constraint.to_bounded_expression(True)
        terms = _plain_terms(body, columns)
        if terms is None:
            walked = walk(body)
            if walked.nonlinear is not None:
                raise IncompatibleModelError(f"the constraint {constraint.name} is not linear")
            terms = [columns.var_order[key] for key in walked.linear], list(walked.linear.values()), walked.constant
        cols, values, constant = terms
        # Variables that are fixed at an earlier answer meet their rows only to the tolerance.
        slack = 0 if cols else tolerance * sum(abs(v.value) for v in identify_variables(body) if v.fixed)
        rows.lengths.append(len(cols))
        rows.cols.extend(cols)
        rows.values.extend(values)
        rows.lower.append(-np.inf if lower is None else lower - constant - slack)
        rows.upper.append(np.inf if upper is None else upper - constant + slack)
    return rows


def _plain_terms(body: Any, columns: _Columns) -> tuple[list[int], list[float], float] | None:
    """The columns, entries and constant of a sum of numbers times unfixed variables, or None for any other body.

    Most bodies are such sums, and this reads one in a fraction of the time that Pyomo's visitor takes.
    """
    cols, values, constant, order = [], [], 0.0, columns.var_order
    for term in body.args if type(body) is LinearExpression else (body,):
        value, variable = term.args if type(term) is MonomialTermExpression else (1.0, term)
        if type(value) not in native_numeric_types:
            return None
        if (col := order.get(id(variable))) is None:
            if type(variable) in native_numeric_types:
                constant += variable
                continue
            if not variable.is_variable_type() or variable.fixed:
                return None
            col = len(order)
            columns.add(variable)
        cols.append(col)
        values.append(value)
    return cols, values, constant


def _hessian(products: dict[tuple[int, int], float], columns: _Columns) -> scipy.sparse.csc_array:
    """A term a x_i x_j adds a to both Q_ij and Q_ji, since the objective holds x'Qx/2."""
    first, second = ([columns.var_order[pair[k]] for pair in products] for k in range(2))
    half = scipy.sparse.csc_array((list(products.values()), (first, second)), (len(columns.var_map),) * 2, np.float64)
    return half + half.T


def _refuse_discrete(variables: list[Any]) -> None:
    for variable in variables:
        if not variable.is_continuous():
            raise IncompatibleModelError(
                f"{variable.name} is a discrete variable, and qnipm solves only continuous problems; "
                "the option relax_integrality solves the relaxation"
            )
