"""An interior point solver for linear and convex quadratic programs, with quasi-Newton steps.

`Problem` and `Solver` are the whole interface. `linprog` and `solve_qp` offer it in the conventions of
SciPy and qpsolvers, and `qnipm.cvxpy.QNIPM` to CVXPY. `Stepper` is the step routine for other codes.
"""

from ._conflict import Conflict, ConflictSide, Relaxation
from ._library import Error, version
from ._linprog import linprog
from ._problem import Problem
from ._qp import solve_qp
from ._result import BasisStatus, Certificate, Progress, Result
from ._solver import LinearSolver, OptionInfo, Solver, solver_options
from ._stepper import Blocks, Stepper

__version__: str = version()
__all__ = [
    "BasisStatus",
    "Blocks",
    "Certificate",
    "Conflict",
    "ConflictSide",
    "Error",
    "LinearSolver",
    "OptionInfo",
    "Problem",
    "Progress",
    "Relaxation",
    "Result",
    "Solver",
    "Stepper",
    "linprog",
    "solve_qp",
    "solver_options",
]
