"""HiGHS, Clp and GLPK solve what we write, in both formats. The right optimum comes from HiGHS, given the arrays."""

import itertools
import json
import os
import re
import subprocess
import sys
import warnings
from pathlib import Path

import highspy
import numpy as np
import qnipm
import scipy.sparse as sp

INF = np.inf
CASES = Path(__file__).resolve().parent.parent / "cases"
COLS, ROWS = 12, 8
# Keywords of either format, the names that our writers make up, and whatever looks like a number, an operator or
# a comment. Each is a column in one model, and a row in another.
WORDS = r"""
    name NAME objsense objname rows columns rhs RHS range ranges bound bounds BOUNDS endata qsection qcmatrix csection
    quadobj sos marker 'MARKER' a'MARKER' 'marker'b 'INTORG' 'a "a" N UP FR S1 objective objective_ objective_constant
    min max Maximize minimum subject such to st s.t. st. ST free end End gen general bin binaries int integer semi
    semi-continuous lazy user pwlobj gencons scenario inf Infinity inflow nan nano e E e1 E12 e-1 e.5 eels energy
    1 12 1e5 0x1 2nd .5 . + - -a +1 a-b a+b a*b a_b a/b a^2 a:b a<b =a a[1,2] a(1,2) (a) [a ;a a;b ,a #a *a $a $ a$ \a
    a\b \u{20} /a |a %a a_upper größe gr{f6}{df}e 北京 x≤1 a−b 😀 _name __ qnipm: x0 r0 c1
"""
AWKWARD = [*WORDS.split(), "a b", " a", "a ", " ", "a\u00a0b", "a\u2028b", "$a b"]
AWKWARD += [stem * count + end for stem in "a界 " for count, end in [(101, ""), (159, "b"), (159, "c"), (2000, "")]]


def highs_optimum(load):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solve_relaxation", True)
    if load(highs) == highspy.HighsStatus.kError:
        return None
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def true_optimum(p):
    model, A, Q = highspy.HighsModel(), p.A, sp.csc_array(sp.tril(p.Q))
    lp, hessian = model.lp_, model.hessian_
    (lp.num_row_, lp.num_col_), lp.col_cost_, lp.offset_ = p.shape, p.c.copy(), p.offset
    lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_ = p.col_lower, p.col_upper, p.row_lower, p.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = A.indptr, A.indices, A.data
    lp.sense_ = highspy.ObjSense.kMaximize if p.maximize else highspy.ObjSense.kMinimize
    if Q.nnz:
        hessian.dim_, hessian.start_, hessian.index_, hessian.value_ = len(p.c), Q.indptr, Q.indices, Q.data
    return highs_optimum(lambda highs: highs.passModel(model))


def number_after(pattern, text):
    found = re.search(pattern, text, re.MULTILINE)
    return float(found[1]) if found else None


def clp_optimum(*arguments):
    log = subprocess.run(["clp", *arguments, "-solve"], capture_output=True, check=False, timeout=20).stdout
    return number_after(rb"^Optimal objective (\S+)", log)


def glpk_optimum(*arguments):
    Path("answer").write_text("")
    subprocess.run(["glpsol", *arguments, "--nomip", "-w", "answer"], capture_output=True, check=False, timeout=20)
    return number_after(rb"^s bas \d+ \d+ f f (\S+)", Path("answer").read_bytes())


def optima(p):
    """What each reader finds. docs/files.md says what Clp and GLPK cannot take, whoever writes it."""
    for file in "copy.mps", "copy.lp":
        yield f"HiGHS with {file}", highs_optimum(lambda highs, file=file: highs.readModel(file))
    # Clp's default method may never end on a QP.
    if p.Q.nnz or 0 in p.shape:
        return
    yield "Clp with copy.mps", clp_optimum("copy.mps", "-maximize" if p.maximize else "-minimize")
    yield "Clp with copy.lp", clp_optimum("copy.lp")
    yield "GLPK with copy.lp", glpk_optimum("--lp", "copy.lp")
    if not p.maximize:
        yield "GLPK with copy.mps", glpk_optimum("--freemps", "copy.mps")


def parts(p):
    arrays = p.c, p.A.toarray(), p.Q.toarray(), p.col_lower, p.col_upper, p.row_lower, p.row_upper, p.integrality
    return [array.tolist() for array in arrays], p.offset, p.maximize, p.col_names, p.row_names


def faults(p, optimum):
    p.write_mps("copy.mps"), p.write_lp("copy.lp")
    for file in "copy.mps", "copy.lp":
        if parts(qnipm.Problem.read(file)) != parts(p):
            yield f"{file} reads back as another model"
    for reader, found in optima(p):
        if found is None or abs(found - optimum) > 1e-6 * (1 + abs(optimum)):
            yield f"{reader} gives {found}, not {optimum}"
    if not p.Q.nnz and 0 not in p.shape:
        yield from basis_faults(p)


def basis_faults(p):
    """A basis has the names of the MPS file, in both directions."""
    solve = [os.environ["QNIPM_COMMAND"], "solve", "copy.mps", "--json", "--quiet", "--set", "relax_integrality=on"]
    subprocess.run([*solve, "--basis", "ours.bas"], capture_output=True, check=True)
    clp = ["clp", "copy.mps", "-maximize" if p.maximize else "-minimize", "-presolve", "off", "-basisI", "ours.bas"]
    log = subprocess.run([*clp, "-primalS", "-basisO", "clp.bas"], capture_output=True, check=False).stdout
    if number_after(rb"^Optimal objective \S+ - (\d+) iterations", log) != 0:
        yield "Clp pivots from our basis"
    ours = subprocess.run([*solve, "--start-basis", "clp.bas"], capture_output=True, check=False, text=True)
    if ours.returncode or json.loads(ours.stdout)["iterations"]:
        yield f"Clp's basis is not taken: {ours.stderr}"


def around(rng, values):
    """Bounds of every kind that hold at these values, and multipliers that make one of them matter."""
    kinds = rng.choice(["lower", "upper", "both", "both", "fixed", "free"], len(values))
    signs = np.select(
        [kinds == "lower", kinds == "upper", kinds == "free"], [1, -1, 0], rng.choice([-1, 1], len(values))
    )
    widths = np.select([kinds == "fixed", kinds == "both"], [0, rng.uniform(1, 3, len(values))], INF)
    lower, upper = np.where(signs > 0, values, values - widths), np.where(signs < 0, values, values + widths)
    return lower, upper, signs * rng.uniform(1, 2, len(values))


def awkward_model(rng, col_names, row_names):
    """An optimum is planted, so that a reader that loses a bound or an entry finds another."""
    A = rng.integers(-9, 10, (ROWS, COLS)) * (rng.random((ROWS, COLS)) < 0.4) * rng.choice([1, 0.1, 1 / 3], COLS)
    A[rng.integers(ROWS)] *= rng.random() < 0.7
    x = rng.integers(-3, 4, COLS) * (rng.random(COLS) < 0.8)
    (col_lower, col_upper, z), (row_lower, row_upper, y) = around(rng, x), around(rng, A @ x)
    root = rng.integers(-1, 2, (COLS, COLS))
    Q = (root.T @ root + np.eye(COLS)) * (rng.random() < 0.15)
    sign, offset = rng.choice([1, 1, -1]), rng.choice([0, 7.25, -1 / 3, 1e-7, -2e6])
    p = qnipm.Problem(sign * (A.T @ y + z - Q @ x), A, Q=sign * Q, offset=offset, maximize=bool(sign < 0))
    p.update(col_lower=col_lower, col_upper=col_upper, row_lower=row_lower, row_upper=row_upper)
    is_whole = (col_lower == np.round(col_lower)) & (col_upper == np.round(col_upper))
    p.update(col_names=col_names, row_names=row_names, integrality=is_whole & (rng.random(COLS) < 0.3))
    return p


def models():
    for file in sorted([*CASES.rglob("*.mps"), *CASES.rglob("*.qps"), *CASES.rglob("*.lp")]):
        try:
            with warnings.catch_warnings(action="ignore"):
                p = qnipm.Problem.read(file)
            is_optimal = qnipm.Solver(relax_integrality=True).solve(p).status == "optimal"
        except qnipm.Error:
            continue
        if is_optimal and (optimum := true_optimum(p)) is not None:
            yield file.name, p, optimum
    for seed in range(3 * int(os.environ.get("QNIPM_TEST_EFFORT", "1"))):
        rng = np.random.default_rng(seed)
        cols, rows = (itertools.cycle(AWKWARD[k] for k in rng.permutation(len(AWKWARD))) for _ in range(2))
        for count in range(len(AWKWARD) // ROWS + 1):
            p = awkward_model(rng, list(itertools.islice(cols, COLS)), list(itertools.islice(rows, ROWS)))
            yield f"model {count} of seed {seed}", p, true_optimum(p)


def compression_faults():
    """The text is a few megabytes, which is several blocks or frames in every format."""
    p = qnipm.Problem(np.random.default_rng(0).random(60_000))
    p.write_mps("plain.mps")
    for ending, program in [("gz", "gzip"), ("bz2", "bzip2"), ("zst", "zstd")]:
        p.write_mps(f"packed.mps.{ending}")
        unpacked = subprocess.run([program, "-dc", f"packed.mps.{ending}"], capture_output=True, check=False)
        if unpacked.returncode or unpacked.stdout != Path("plain.mps").read_bytes():
            yield f"{program} does not give the text back"


def main():
    warnings.simplefilter("error")
    results = {name: list(faults(p, optimum)) for name, p, optimum in models()}
    results["compression"] = list(compression_faults())
    failed = {name: found for name, found in results.items() if found}
    for name, found in failed.items():
        print(f"FAILED: {name}: {'; '.join(found)}")
    print(f"{len(results) - len(failed)} passed, {len(failed)} failed")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
