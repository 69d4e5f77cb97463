"""Runs each Python example on the manual's page about modelling tools. Its last comment is what it prints last."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[3] / "docs" / "modelling-tools.md"
EXAMPLES = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
TOOLS = ["linopy", "pypsa", "pyomo", "pulp", "qpsolvers", "cvxpy"]


@pytest.mark.parametrize("tool", TOOLS)
def test_example(tool, capsys):
    (example,) = (text for text in EXAMPLES if re.search(rf"^import {tool}\b", text, re.MULTILINE))
    exec(example, {})  # noqa: S102
    assert capsys.readouterr().out.splitlines()[-1] == example.rpartition("# ")[2].strip()


def test_importing_qnipm_imports_no_tool():
    script = "import sys, qnipm; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "qnipm" in modules
    assert not set(TOOLS) & set(modules)
