"""Speed against scipy and baryrat, side by side, with the error that each side reached.

Run ``python benchmarks/speed.py``; add ``-v`` to list the hard functions one by one.
"""

import json
import os
import subprocess
import sys
from functools import partial

import baryrat
import numpy as np
from problems import BEST, HARD, wave
from scipy.interpolate import AAA, CubicSpline
from timing import geometric_mean, quietly, side_by_side, with_one_blas_thread

from thiele_interp import MinimaxFitter, ThieleInterpolator, backend

TOL = 1e-12
CHECK = np.linspace(-1, 2, 20001)


def error(fit, f=wave, t=CHECK):
    return float(abs(fit(t) - f(t)).max() / abs(f(t)).max())


def builders(size):
    x = np.linspace(-1, 2, size)
    y = wave(x)
    return partial(ThieleInterpolator, x, y, TOL), partial(AAA, x, y, rtol=TOL)


def construct(size):
    ours, theirs = builders(size)
    return *side_by_side(ours, theirs), error(ours()), error(theirs())


def construct_on_numpy():
    environment = os.environ | {"THIELE_INTERP_BACKEND": "numpy"}
    command = [sys.executable, __file__, "--child"]
    return json.loads(subprocess.check_output(command, env=environment))


def hard_functions():
    rows = []
    for name, (f, grid) in HARD.items():
        x = grid(1000)
        ours, theirs = partial(ThieleInterpolator, x, f(x)), partial(AAA, x, f(x), rtol=1e-13)
        times = side_by_side(ours, theirs, budget=0.7)
        rows.append((*times, error(ours(), f, grid(20001)), error(theirs(), f, grid(20001))))
        if "-v" in sys.argv:
            report(f"  {name}", "AAA", 1, *rows[-1])
    return rows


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


def poles_and_residues():
    def pole_error(build):
        fit = build()
        fit.residues()
        return float(abs(fit.poles() - 0.2j).min())

    calls = [partial(pole_error, build) for build in builders(1000)]
    return *side_by_side(*calls), *(call() for call in calls)


def minimax():
    rows = []
    for f, interval in BEST.values():
        for degree in (2, 4, 8, 12):
            ours = partial(MinimaxFitter, f, interval, degree)
            theirs = partial(baryrat.brasil, f, interval, degree, tol=1e-4, info=True)
            fit = ours()
            if fit.converged and (info := theirs()[1]).converged:
                times = side_by_side(ours, budget=0.03) + side_by_side(theirs, budget=0)
                rows.append((*times, fit.error, info.error))
    return rows


def report(work, peer, target, ours, theirs, our_error, their_error):
    ratio = theirs / ours
    print(
        f"{work:44}{peer:12}{ratio:8.1f}{target:7}{'' if ratio >= target else ' MISS':5}"
        f"{ours * 1e3:10.3g}{theirs * 1e3:10.3g}{our_error:10.1e}{their_error:11.1e}",
        file=sys.__stdout__,
        flush=True,
    )


def means(rows):
    return [geometric_mean(column) for column in np.transpose(rows)]


def main():
    print(
        f"{'work (' + backend() + ' backend)':44}{'peer':12}{'ratio':>8}{'target':>7}{'':5}"
        f"{'ours, ms':>10}{'peer, ms':>10}{'our error':>10}{'peer error':>11}",
        file=sys.__stdout__,
    )
    for size, target in ((100, 60), (1000, 60), (100_000, 200)):
        report(f"construct, {size} samples", "AAA", target, *construct(size))
    rows = hard_functions()
    report("construct, hard functions, geometric mean", "AAA", 30, *means(rows))
    report("  the least of those ratios", "AAA", 1, *min(rows, key=lambda row: row[1] / row[0]))
    report("construct, 1000 components of 200 samples", "AAA", 150, *components())
    rng = np.random.default_rng(0)
    points = rng.uniform(-1, 2, 10**6)
    report("evaluate a million real points", "AAA", 20, *evaluate(points))
    report("the same, sorted", "CubicSpline", 2, *evaluate(np.sort(points), spline=True))
    points = points + 1j * rng.uniform(-0.05, 0.05, points.size)
    report("evaluate a million complex points", "AAA", 8, *evaluate(points))
    report("one scalar call", "CubicSpline", 2, *evaluate(0.3, spline=True))
    report("construct, poles and residues, 1000 samples", "AAA", 25, *poles_and_residues())
    report("construct on numpy alone, 1000 samples", "AAA", 5, *construct_on_numpy())
    rows = minimax()
    report(f"minimax, geometric mean of {len(rows)} cases", "baryrat", 40, *means(rows))


if __name__ == "__main__":
    with_one_blas_thread()
    with quietly():
        if "--child" in sys.argv:
            print(json.dumps(construct(1000)), file=sys.__stdout__)
        else:
            main()
