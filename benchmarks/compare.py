"""qnipm beside its peers, each solve in a process of its own."""

import json
import multiprocessing
import re
import sys
from collections.abc import Iterable
from multiprocessing.connection import Connection
from pathlib import Path

from library import Solver
from model import Model, optimality_error, row_violation
from peers import PEERS, warm_up
from report import Result

# An optimal answer is wrong above this many times the accuracy that counts as solved, and loose above this violation.
WRONG_FACTOR, LOOSE = 100, 1e-6
# A quick solve is repeated, and its best time counts.
MAX_REPEATS, REPEAT_SECONDS = 5, 0.3


def attempt(model: Model, solver: str, expected: str, accuracy: float, pipe: Connection) -> None:
    name, _, options = solver.partition(":")
    answers: list = []
    while len(answers) < MAX_REPEATS and sum(answer.seconds for answer in answers) < REPEAT_SECONDS:
        answers.append(Solver(options).solve(model) if name == "qnipm" else PEERS[name](model))
    best = min(answers, key=lambda answer: answer.seconds)
    result = {key: getattr(best, key) for key in ("status", "seconds", "iterations", "factorizations")}
    verdict = "unsolved"
    if best.status in ("optimal", "infeasible", "unbounded") and best.status != expected:
        verdict = "wrong"
    elif best.status in ("infeasible", "unbounded"):
        verdict = "solved"
    elif best.status == "optimal":
        result["loose"] = row_violation(model, best.x) > LOOSE
        error = result["kkt_error"] = optimality_error(model, best)
        verdict = "solved" if error <= accuracy else "wrong" if error > WRONG_FACTOR * accuracy else verdict
    pipe.send(result | {"verdict": verdict})


def isolated(model: Model, solver: str, expected: str, accuracy: float, limit: float) -> Result:
    receiver, sender = multiprocessing.Pipe(False)
    arguments = model, solver, expected, accuracy, sender
    child = multiprocessing.get_context("fork").Process(target=attempt, args=arguments)
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(limit) else {"status": "time limit", "verdict": "unsolved"}
    except EOFError:
        return {"status": "refused or crashed", "verdict": "unsolved"}
    finally:
        child.kill()
        child.join()


def run(
    problems: Iterable[tuple[str, Model]],
    solvers: list[str],
    statuses: dict[str, str | None],
    accuracy: float,
    limit: float,
    out: Path | None,
) -> list[Result]:
    """`statuses` gives a pattern for the names of the problems with each status. All others have an optimum."""
    warm_up()
    results = []
    for name, model in problems:
        expected = next((status for status, names in statuses.items() if names and re.search(names, name)), "optimal")
        for solver in solvers:
            outcome = isolated(model, solver, expected, accuracy, limit)
            result = {"set": "all", "problem": name, "solver": solver} | outcome
            print(f"{name:14} {solver:10} {result['verdict']:9} {result.get('seconds', limit):9.4f} s", file=sys.stderr)
            results.append(result)
            if out:
                with out.open("a") as file:
                    print(json.dumps(result), file=file)
    return results
