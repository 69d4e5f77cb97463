"""What the tests of the modelling tools share."""

import io
import signal
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.optimize


@pytest.fixture(scope="session")
def plan():
    """Maximize c'x + 7 with Ax <= b and 0 <= x <= 1, and the rates of change of its optimum from SciPy's HiGHS."""
    rng = np.random.default_rng(0)
    A, b, c = rng.uniform(0, 1, (20, 30)), rng.uniform(4, 6, 20), rng.uniform(0, 1, 30)
    peer = scipy.optimize.linprog(-c, A, b, bounds=(0, 1))
    y, z = -peer.ineqlin.marginals, -peer.lower.marginals - peer.upper.marginals
    return SimpleNamespace(A=A, b=b, c=c, x=peer.x, y=y, z=z, objective=7 - peer.fun)


@pytest.fixture
def ctrl_c(monkeypatch):
    """Runs a solve that logs to standard output, and presses Ctrl-C at its first line."""

    class Pressing(io.StringIO):
        def write(self, text):
            if not self.tell():
                signal.raise_signal(signal.SIGINT)
                time.sleep(0.2)
            return super().write(text)

    def run(solve):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(sys, "stdout", Pressing())
            solve()

    return run
