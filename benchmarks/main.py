"""Benchmarks of qnipm. With no command, compares it with its peers.

PATH is a model file, a QAPLIB .dat file, or a folder of them. Without one, problems are generated.
"""

import argparse
import json
import sys
from pathlib import Path

import compare
import paper
import peers
import problems
import report
import resources

COMMANDS = {
    "compare": "qnipm beside HiPO, PIQP and Clarabel; every optimum is checked",
    "report": "the table and profiles for the PATHs that compare --out wrote",
    "updates": "the secant updates beside each other",
    "memory": "draws mu against iteration for several memory limits, on the first problem",
    "lengthening": "the ways to lengthen a quasi-Newton step",
    "counts": "factorizations beside those of the paper's table of QAP relaxations",
    "rate": "the factorization's GFLOP/s",
    "usage": "time and peak memory; --assignment adds a generated QAP relaxation",
    "growth": "time and peak memory of one sparse family at several --sizes",
    "resolve": "warm against cold solves of slowly changing QPs",
}


def parse() -> argparse.Namespace:
    listing = "commands:\n" + "\n".join(f"  {name:13}{text}" for name, text in COMMANDS.items())
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser("benchmarks/run", description=__doc__, epilog=listing, formatter_class=formatter)
    parser.add_argument("command", choices=COMMANDS, metavar="COMMAND")
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH")
    parser.add_argument("--only", default="", help="a regular expression on problem names")
    parser.add_argument("-s", "--solver", action="append", help="qnipm[:NAME=VALUE,...], hipo, piqp, clarabel or hipdlp")
    parser.add_argument("--accuracy", type=float, default=1e-6, help="the largest error of a solved problem")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each problem and solver")
    parser.add_argument("--out", type=Path, help="append each result here as a line of JSON")
    parser.add_argument("--picture", type=Path, help="where to draw, as PNG")
    parser.add_argument("--infeasible", metavar="NAMES", help="a regular expression on the infeasible problems' names")
    parser.add_argument("--unbounded", metavar="NAMES", help="a regular expression on the unbounded problems' names")
    counts = Path(__file__).with_name("paper-counts.tsv")
    parser.add_argument("--published", type=Path, default=counts, help="a table of the paper's counts")
    parser.add_argument("--options", default="", help="NAME=VALUE,... for usage and resolve")
    parser.add_argument("--assignment", type=int, metavar="SIZE")
    parser.add_argument("--sizes", type=int, nargs="+", default=[10**4, 10**5, 10**6])
    given = sys.argv[1:]
    arguments = parser.parse_intermixed_args(given if given[:1] and given[0] in COMMANDS else ["compare", *given])
    if arguments.command == "memory" and arguments.picture is None:
        parser.error("memory needs --picture")
    for solver in arguments.solver or []:
        if solver.partition(":")[0] != "qnipm" and solver not in peers.PEERS:
            parser.error(f"there is no solver {solver!r}")
    return arguments


def main() -> None:
    arguments = parse()
    models = problems.find(arguments.paths, arguments.only)
    results = []
    match arguments.command:
        case "compare":
            solvers = arguments.solver or ["qnipm", *peers.INTERIOR_POINT_PEERS]
            statuses = {"infeasible": arguments.infeasible, "unbounded": arguments.unbounded}
            rules = statuses, arguments.accuracy, arguments.limit
            results = compare.run(models, solvers, *rules, arguments.out)
        case "report":
            results = [json.loads(line) for path in arguments.paths for line in path.read_text().splitlines()]
            results = [result for result in results if not arguments.solver or result["solver"] in arguments.solver]
        case "updates":
            paper.updates(models)
        case "memory":
            paper.memory(*next(models), arguments.picture)
        case "lengthening":
            paper.lengthening(models)
        case "counts":
            paper.counts(models, arguments.published)
        case "rate":
            resources.rate(models)
        case "usage":
            size = arguments.assignment
            generated = [(f"assignment{size}", problems.random_assignment(size))] if size else []
            resources.usage(
                [*models, *generated] if size and arguments.paths else generated or models, arguments.options
            )
        case "growth":
            resources.growth(arguments.sizes)
        case "resolve":
            resources.resolve(arguments.options)
    if results:
        report.summary(results, arguments.limit)
        if arguments.picture:
            report.profiles(results, arguments.picture)


if __name__ == "__main__":
    try:
        main()
    except (OSError, RuntimeError) as error:
        sys.exit(f"benchmarks: {error}")
