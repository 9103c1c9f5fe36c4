"""Speed against scipy, baryrat and scikit-rf, side by side, with the error that each reached.

Run ``python benchmarks/speed.py``. Add ``-v`` to list each case, or the names of some of the
parts in PARTS to run only those.
"""

import json
import os
import subprocess
import sys
from functools import partial

import baryrat
import numpy as np
from least_squares import SYSTEM, noisy_tables
from problems import BEST, HARD, wave
from scipy.interpolate import AAA, CubicSpline, make_smoothing_spline
from systems import synthetic, vector_fit
from timing import geometric_mean, quietly, side_by_side, with_one_blas_thread

from thiele_interp import LeastSquaresFitter, MinimaxFitter, ThieleInterpolator, backend

TOL = 1e-12
CHECK = np.linspace(-1, 2, 20001)
EVERY_FOURTH = list(HARD)[::4]


def error(fit, f=wave, t=CHECK):
    truth = f(t)
    return float(abs(fit(t) - truth).max() / abs(truth).max())


def report(work, peer, target, ours, theirs, our_error, their_error):
    ratio = theirs / ours
    print(
        f"{work:48}{peer:12}{ratio:8.1f}{target:7}{'' if ratio >= target else ' MISS':5}"
        f"{ours * 1e3:10.3g}{theirs * 1e3:10.3g}{our_error:10.1e}{their_error:11.1e}",
        file=sys.__stdout__,
        flush=True,
    )


def summarise(work, peer, cases, mean=0, least=0):
    """`cases` yields a name, both times and both errors."""
    rows = []
    for name, *row in cases:
        rows.append((name, np.maximum(row, 1e-17)))
        if "-v" in sys.argv:
            report(f"  {name}", peer, least, *row)
    means = map(geometric_mean, np.transpose([row for _, row in rows]))
    report(f"{work}, mean of {len(rows)}", peer, mean, *means)
    name, row = min(rows, key=lambda pair: pair[1][1] / pair[1][0])
    report(f"  the least: {name}", peer, least, *row)


def functions(size, names, after=lambda fit: fit):
    for name in names:
        f, grid = HARD[name]
        x = grid(size)
        builds = partial(ThieleInterpolator, x, f(x)), partial(AAA, x, f(x), rtol=1e-13)
        times = [side_by_side(lambda b=b: after(b()), budget=0.15)[0] for b in builds]
        yield name, *times, *(error(build(), f, grid(20001)) for build in builds)


def exact():
    summarise("construct, 1000 samples", "AAA", functions(1000, HARD), 100, 20)


def residues():
    cases = functions(1000, HARD, lambda fit: (fit.poles(), fit.residues()))
    summarise("the same with poles and residues", "AAA", cases, 50)


def long():
    summarise("construct, 100,000 samples", "AAA", functions(100_000, EVERY_FOURTH), 1000)


def inexact_tables(tol):
    rng = np.random.default_rng(0)
    for name in ("exp(x)", "sin(x) on [0, 20]", "Dawson", "exp(-s)/(s+1)"):
        f, grid = HARD[name]
        for size in (100, 300, 500, 1000):
            x = grid(size)
            flawed = {f"noise {n:g}": f(x) + n * rng.standard_normal(size) for n in (1e-4, 1e-11)}
            for flaw, y in (flawed | {"7 decimals": f(x).round(7)}).items():
                builds = partial(ThieleInterpolator, x, y, tol), partial(AAA, x, y, rtol=1e-13)
                times = [side_by_side(build, budget=0.05)[0] for build in builds]
                yield (
                    f"{name}, {size}, {flaw}",
                    *times,
                    *(error(b(), f, grid(20001)) for b in builds),
                )


def inexact():
    summarise("inexact tables, default", "AAA", inexact_tables(None), least=1)
    summarise('inexact tables, tol="auto"', "AAA", inexact_tables("auto"), 10)


def builders(size):
    x = np.linspace(-1, 2, size)
    y = wave(x)
    return partial(ThieleInterpolator, x, y, TOL), partial(AAA, x, y, rtol=TOL)


def construct(size):
    ours, theirs = builders(size)
    return *side_by_side(ours, theirs), error(ours()), error(theirs())


def components():
    x = np.linspace(-1, 2, 200)
    phases = np.linspace(0, 1, 1000)

    def f(t):
        return np.sin(20 * t[:, None] + phases) / (1 + 25 * t[:, None] ** 2)

    y, t, fits = f(x), CHECK[::10], []

    def theirs():
        fits[:] = [AAA(x, column, rtol=TOL) for column in y.T]

    ours = partial(ThieleInterpolator, x, y, TOL)
    times = side_by_side(ours, budget=0.5) + side_by_side(theirs)
    return *times, error(ours(), f, t), error(lambda t: np.stack([r(t) for r in fits], 1), f, t)


def evaluate(points, spline=False):
    ours, theirs = (build() for build in builders(1000))
    if spline:
        x = np.linspace(-1, 2, 1000)
        theirs = CubicSpline(x, wave(x))
    times = side_by_side(lambda: ours(points), lambda: theirs(points), budget=2)
    some = np.atleast_1d(points)[::50]
    return *times, error(ours, t=some), error(theirs, t=some)


def one_function():
    for size in (100, 1000):
        report(f"the wave: construct, {size} samples", "AAA", 100, *construct(size))
    report("  1000 components of 200 samples", "AAA", 250, *components())
    environment = os.environ | {"THIELE_INTERP_BACKEND": "numpy"}
    child = subprocess.check_output([sys.executable, __file__, "--child"], env=environment)
    report("  on numpy alone, 1000 samples", "AAA", 4, *json.loads(child))
    rng = np.random.default_rng(0)
    points = rng.uniform(-1, 2, 10**6)
    report("  evaluate a million real points", "AAA", 20, *evaluate(points))
    report("  the same, sorted", "CubicSpline", 1.5, *evaluate(np.sort(points), spline=True))
    points = points + 1j * rng.uniform(-0.05, 0.05, points.size)
    report("  evaluate a million complex points", "AAA", 15, *evaluate(points))
    report("  one scalar call", "CubicSpline", 2, *evaluate(0.3, spline=True))


def minimax():
    def cases():
        for name, (f, interval) in BEST.items():
            for degree in (2, 4, 8, 12):
                ours = partial(MinimaxFitter, f, interval, degree)
                theirs = partial(baryrat.brasil, f, interval, degree, tol=1e-4, info=True)
                if (fit := ours()).converged and (info := theirs()[1]).converged:
                    times = side_by_side(ours, budget=0.03) + side_by_side(theirs, budget=0)
                    yield f"{name}, {degree}", *times, fit.error, info.error

    summarise("minimax", "baryrat", cases(), 100)


def least_squares():
    def tables():
        for noise in (1e-2, 1e-4, 1e-8):
            for k, (f, x, y) in enumerate(noisy_tables(noise, [1000])):
                builds = partial(LeastSquaresFitter, x, y), partial(make_smoothing_spline, x, y)
                times = [side_by_side(build, budget=0.1)[0] for build in builds]
                yield f"table {k}, noise {noise:g}", *times, *(error(b(), f, x) for b in builds)

    def networks():
        for seed in range(12):
            system = synthetic(seed, ports=2 + seed % 3, pairs=3 + 2 * seed)
            ours = partial(LeastSquaresFitter, system.s, system.y, **SYSTEM)
            times = side_by_side(ours, partial(vector_fit, system), budget=0)
            yield system.name, *times, ours().rms, vector_fit(system)[1]

    summarise("least squares, tables", "spline", tables(), 1)
    summarise("least squares, multi-ports", "auto_fit", networks(), 3)


PARTS = [exact, residues, long, inexact, minimax, least_squares, one_function]


def main():
    print(
        f"{'work (' + backend() + ' backend)':48}{'peer':12}{'ratio':>8}{'target':>7}{'':5}"
        f"{'ours, ms':>10}{'peer, ms':>10}{'our error':>10}{'peer error':>11}",
        file=sys.__stdout__,
    )
    for part in [part for part in PARTS if part.__name__ in sys.argv] or PARTS:
        part()


if __name__ == "__main__":
    with_one_blas_thread()
    with quietly():
        if "--child" in sys.argv:
            print(json.dumps(construct(1000)), file=sys.__stdout__)
        else:
            main()
