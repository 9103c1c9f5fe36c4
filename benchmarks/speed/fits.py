"""Speed against scipy, baryrat and scikit-rf, side by side, with the error that each reached.

Run ``python benchmarks/run.py speed fits``. Add ``-v`` to list each case, or the names of some of
the parts in PARTS to run only those.
"""

import json
import os
import subprocess
import sys
from functools import partial

import baryrat
import numpy as np
from accuracy.least_squares import SYSTEM, noisy_tables
from cases.drawn_functions import drawn
from cases.frequency_responses import delayed, vector_fit
from cases.functions import BEST, HARD, wave
from scipy.interpolate import AAA, CubicSpline, UnivariateSpline, make_smoothing_spline
from scipy.optimize import curve_fit
from timing import geometric_mean, quietly, side_by_side

from thiele_interp import LeastSquaresFitter, MinimaxFitter, ThieleInterpolator, backend
from thiele_interp._interpolation.interpolant import Attempts
from thiele_interp._trust.goal import Goal

TOL = 1e-12
CHECK = np.linspace(-1, 2, 20001)
EVERY_SIXTH = list(HARD)[::6]
SMOOTH = ["exp(x)", "1/(1+25x^2)", "cos(exp(x))", "Planck", "sqrt(1.001+x)", "K0", "exp(z), circle"]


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


def summarise(work, peer, cases, mean=0, least=0, verbose=True):
    """`cases` yields a name, both times and both errors."""
    rows = []
    for name, *row in cases:
        rows.append((name, np.maximum(row, 1e-17)))
        if verbose and "-v" in sys.argv:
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
        times = [side_by_side(lambda b=b: after(b()), budget=0.08)[0] for b in builds]
        yield name, *times, *(error(build(), f, grid(20001)) for build in builds)


def needs_recovery(name):
    f, grid = HARD[name]
    x = grid(1000)
    y = f(x).astype(np.result_type(x, f(x)))
    goal, order = Goal.of(None, np.finfo(float).eps, 512, True, None, False), x.argsort()
    return not Attempts.of(x[order], y[None, order], goal).are_final(goal, x.size)[0]


def by_class(work, after=lambda fit: fit, mean=0, least=0):
    cases = list(functions(1000, HARD, after))
    summarise(work, "AAA", cases, mean, least)
    for label, wanted in (("one run", False), ("recovery", True)):
        own = [case for case in cases if needs_recovery(case[0]) == wanted]
        summarise(f"  those that take {label}", "AAA", own, verbose=False)


def exact():
    by_class("construct, 1000 samples", mean=70, least=20)


def first_calls():
    """Each fit is timed once, just after the peer's, so that no cache is warm."""

    def cases(once):
        for name, f, grid in drawn(3, seed=2026):
            x = grid(1000)
            builds = partial(AAA, x, f(x), rtol=1e-13), partial(ThieleInterpolator, x, f(x))
            times = [side_by_side(build, budget=0 if once else 0.08)[0] for build in builds]
            yield name, *times[::-1], *(error(build(), f, grid(20001)) for build in builds[::-1])

    summarise("drawn functions, first call", "AAA", cases(once=True))
    summarise("drawn functions, repeated", "AAA", cases(once=False))


def residues():
    by_class("the same with poles and residues", lambda fit: (fit.poles(), fit.residues()), 35)


def long():
    summarise("construct, 100,000 samples", "AAA", functions(100_000, EVERY_SIXTH), 1000)


def short():
    for size, mean in ((5, 0), (10, 12), (50, 0)):
        summarise(f"construct, {size} rows", "AAA", functions(size, SMOOTH), mean)


def inexact_tables(tol):
    rng = np.random.default_rng(0)
    for name in ("exp(x)", "sin(x) on [0, 20]", "Dawson", "exp(-s)/(s+1)"):
        f, grid = HARD[name]
        for size in (8, 30, 120, 500, 2000):
            x = grid(size)
            flawed = {
                f"noise {n:g}": (f(x) + n * rng.standard_normal(size), n) for n in (1e-4, 1e-11)
            }
            for flaw, (y, noise) in (flawed | {"7 decimals": (f(x).round(7), 3e-8)}).items():
                rtol = 10 * noise / abs(y).max()
                builds = partial(ThieleInterpolator, x, y, tol), partial(AAA, x, y, rtol=rtol)
                times = [side_by_side(build, budget=0.02)[0] for build in builds]
                errors = (error(build(), f, grid(20001)) for build in builds)
                yield f"{name}, {size}, {flaw}", *times, *errors


def inexact():
    summarise("inexact tables, default", "AAA", inexact_tables(None), least=1)
    summarise('inexact tables, tol="auto"', "AAA", inexact_tables("auto"))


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
    child = subprocess.check_output([sys.executable, "-P", __file__, "--child"], env=environment)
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
            for degree in (5, 7, 10):
                ours = partial(MinimaxFitter, f, interval, degree)
                theirs = partial(
                    baryrat.brasil, f, interval, degree, tol=1e-4, maxiter=1000, info=True
                )
                try:
                    info = theirs()[1]
                except (ValueError, np.linalg.LinAlgError):
                    continue
                if info.converged and (fit := ours()).converged:
                    times = side_by_side(ours, budget=0.03) + side_by_side(theirs, budget=0)
                    yield f"{name}, {degree}", *times, fit.error, info.error

    summarise("minimax", "baryrat", cases(), 100)


def tables():
    def cases(peer):
        for noise in (1e-2, 1e-4, 1e-8):
            for k, (f, x, y) in enumerate(noisy_tables(noise, [1000])):
                builds = partial(LeastSquaresFitter, x, y), partial(peer, x, y, noise)
                times = [side_by_side(build, budget=0.05)[0] for build in builds]
                yield f"table {k}, noise {noise:g}", *times, *(error(b(), f, x) for b in builds)

    def quintic(x, y, noise):
        return UnivariateSpline(x, y, k=5, s=x.size * noise**2)

    summarise(
        "least squares, tables", "smoothing", cases(lambda x, y, _: make_smoothing_spline(x, y)), 7
    )
    summarise("the same", "quintic", cases(quintic))


def networks():
    def cases():
        for seed, ports in enumerate((2, 2, 3, 3, 4, 4, 6, 8, 12, 16)):
            system = delayed(seed, ports)
            order, rms = vector_fit(system)
            ours = partial(LeastSquaresFitter, system.s, system.y, max_degree=order, **SYSTEM)
            times = side_by_side(ours, partial(vector_fit, system), budget=0)
            yield f"{system.name}, order {order}", *times, ours().rms, rms

    summarise("least squares, multi-ports", "auto_fit", cases(), 4)


def columns():
    def model(x, a, b, c):
        return (a + b * x) / (1 + c * x)

    def cases():
        rng = np.random.default_rng(0)
        for size, noise in ((12, 1e-3), (40, 1e-2), (200, 3e-2)):
            x = np.linspace(0, 10, size)
            truth = model(x[:, None], *rng.uniform([0, 1, 0.2], [0.3, 3, 2], (300, 3)).T)
            y = truth + noise * rng.standard_normal(truth.shape)

            def theirs(x=x, y=y):
                return np.transpose([model(x, *curve_fit(model, x, own)[0]) for own in y.T])

            ours = partial(LeastSquaresFitter, x, y, 1)
            errors = (abs(values - truth).max() for values in (ours()(x), theirs()))
            yield f"{size} rows", *side_by_side(ours, theirs, budget=0.3), *errors

    summarise("type (1, 1), 300 noisy columns", "curve_fit", cases(), 3)


PARTS = [
    first_calls,
    exact,
    residues,
    long,
    short,
    inexact,
    minimax,
    tables,
    networks,
    columns,
    one_function,
]


def main():
    print(
        f"{'work (' + backend() + ' backend)':48}{'peer':12}{'ratio':>8}{'target':>7}{'':5}"
        f"{'ours, ms':>10}{'peer, ms':>10}{'our error':>10}{'peer error':>11}",
        file=sys.__stdout__,
    )
    for part in [part for part in PARTS if part.__name__ in sys.argv] or PARTS:
        part()


if __name__ == "__main__":
    with quietly():
        if "--child" in sys.argv:
            print(json.dumps(construct(1000)), file=sys.__stdout__)
        else:
            main()
