"""How time and memory grow with size and threads; import time; arbitrary precision.

Run ``python benchmarks/run.py speed growth``. Memory is read from /proc, so it needs Linux.
"""

import subprocess
import sys
from functools import partial

import mpmath
import numpy as np
from cases.functions import wave
from timing import peak_memory, quietly, side_by_side

from thiele_interp import MinimaxFitter, ThieleInterpolator


def builder(size):
    x = np.linspace(-1, 2, size)
    return partial(ThieleInterpolator, x, wave(x), 1e-12)


def importer(module):
    return partial(subprocess.run, [sys.executable, "-c", f"import {module}"], check=True)


def report(what, figure, target):
    print(f"{what:62}{figure:10.3g}   {target}", flush=True)


def main():
    small, large, r = builder(10**5), builder(10**6), builder(1000)()
    report("construct a million samples, bytes a sample", peak_memory(large) / 1e6, "< 200")
    times = side_by_side(small, large, budget=4)
    report("construct, time for a million samples over 100,000", times[1] / times[0], "<= 12")
    times = [side_by_side(builder(10**6 + extra), budget=0)[0] for extra in range(100)]
    slowdowns = times / np.median(times)
    report("100 grids of a million, how many take over 3 times the median", sum(slowdowns > 3), "0")
    report("  the slowest over the median", slowdowns.max(), "")

    t = np.linspace(-1, 2, 10**7)
    report(
        "evaluate ten million points, memory over output",
        peak_memory(partial(r, t)) / t.nbytes,
        "about 1",
    )
    times = side_by_side(partial(r, t), partial(r, t, workers=2), budget=3)
    report("evaluate, speed of two workers over one", times[0] / times[1], ">= 1.6")

    x = np.linspace(0, 1, 20)
    y = np.exp(np.outer(x, np.linspace(0.5, 2, 10**6)))
    many = partial(ThieleInterpolator, x, y)
    report("a million components, memory over that of y", peak_memory(many) / y.nbytes, "<= 6")
    times = side_by_side(many, partial(many, workers=2), budget=8)
    report("  seconds", times[0], "<= 5")
    report("  speed of two workers over one", times[0] / times[1], ">= 1.6")

    times = side_by_side(importer("thiele_interp"), importer("scipy.interpolate"), budget=4)
    report("import, time over that of scipy.interpolate", times[0] / times[1], "<= 1")

    noise = np.random.default_rng(0).standard_normal(10**6)
    with quietly():
        [seconds] = side_by_side(partial(ThieleInterpolator, t[::10], noise), budget=0)
    report("give up on a million samples of noise, seconds", seconds, "a few")

    fits = []

    def cram():
        with mpmath.workdps(30):
            fits.append(
                MinimaxFitter(lambda x: mpmath.exp(-x), (mpmath.mpf(0), mpmath.inf), 16, tol=1e-6)
            )

    [seconds] = side_by_side(cram, budget=0)
    report(f"CRAM-16 at 30 digits, {mpmath.nstr(fits[0].error, 8)}, seconds", seconds, "< 60")


if __name__ == "__main__":
    main()
