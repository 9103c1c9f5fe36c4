"""How often a fit is right, rightly warned of, needlessly warned of, or silently wrong.

Run ``python benchmarks/run.py accuracy trust [count]``; add ``-v`` to list the cases that went
wrong.

Each fit is compared with the truth between its samples, pointwise where the function blows
up. The yardstick for a table is the largest of its noise and the errors of a cubic spline
and of AAA; a fit is wrong at 100 times that. AAA has spikes of its own on inexact tables, so
the stricter rate without it is printed too.
"""

import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from cases.sampled_functions import draw
from scipy import interpolate
from timing import quietly

from thiele_interp import ThieleInterpolator

WRONG, CLOSE = 100, 5
OUTCOMES = ["right", "rightly warned", "needlessly warned", "silently wrong"]


def caught(build):
    with warnings.catch_warnings(record=True) as messages:
        warnings.simplefilter("always")
        return build(), bool(messages)


class Judge:
    """Measures errors at the parameters `t` of a case."""

    def __init__(self, case, t):
        truth = case.truth(case.path(t))
        self.case, self.t, self.truth = case, t[np.isfinite(truth)], truth[np.isfinite(truth)]
        self.typical = np.median(abs(case.truth(case.path(np.linspace(0.01, 0.99, 99)))))
        self.points = case.path(self.t)

    def error(self, values, truth=None):
        truth = self.truth if truth is None else truth
        sizes = (
            np.maximum(abs(truth), self.typical) if self.case.blows_up else abs(self.truth).max()
        )
        return np.fmin(abs(values - truth) / sizes, np.inf).max()

    def of_spline_and_noise(self):
        case, kept = self.case, np.isfinite(self.case.y)
        spline = interpolate.CubicSpline(case.t[kept], case.y[kept])
        noise = self.error(case.y[kept], case.truth(case.x[kept]))
        return max(self.error(spline(self.t)), noise, 1e-14)

    def of_aaa(self):
        with quietly():
            return self.error(interpolate.AAA(self.case.x, self.case.y)(self.points))


def between_samples(case):
    t = case.t[np.isfinite(case.y)]
    shares = np.linspace(0, 1, 2 + max(7, 4000 // t.size))[1:-1] + 1e-3
    return Judge(case, (t[:-1, None] + np.diff(t)[:, None] * shares).ravel())


def _outcome(warned, wrong):
    return OUTCOMES[(1 if wrong else 2) if warned else 3 if wrong else 0]


def table(seed):
    """The name of a case, its kind, its outcome, and whether it is silently wrong without AAA."""
    case = draw(seed)
    r, warned = caught(lambda: ThieleInterpolator(case.x, case.y))
    judge = between_samples(case)
    error, yardstick = judge.error(r(judge.points)), judge.of_spline_and_noise()
    off = error > WRONG * yardstick
    if warned:  # a warning is right if the fit is off, falls short, or has a pole that f lacks
        wrong = off or not r.converged or _has_spike(r, case, judge, 10 * min(yardstick, 0.1))
    else:
        wrong = off and error > WRONG * judge.of_aaa()
    kind = "exact tables" if case.exact else "inexact tables"
    return case.name, kind, _outcome(warned, wrong), off and not warned


def _has_spike(r, case, judge, height):
    """Whether the fit is far off at the foot of a pole, where a grid of probes seldom looks."""
    for pole in r.poles():
        nearest = abs(judge.points - pole).argmin()
        low, high = judge.t[max(nearest - 1, 0)], judge.t[min(nearest + 1, judge.t.size - 1)]
        low, high = (low if nearest else case.t[0]), (high if high < judge.t[-1] else case.t[-1])
        for _ in range(12):
            t = np.linspace(low, high, 33)
            best = abs(case.path(t) - pole).argmin()
            low, high = t[max(best - 1, 0)], t[min(best + 1, 32)]
        x = case.path(t)
        with np.errstate(invalid="ignore"):
            off = judge.error(r(x), case.truth(x)) > height
        if off and abs(case.truth(x)).max() < 1e3 * max(judge.typical, abs(judge.truth[nearest])):
            return True
    return False


def function(seed):
    """The same for `from_function`, where wrong is an error above 1e-9."""
    case = draw(seed)
    a, b = case.path(np.array([0.0, 1.0]))
    closed = abs(a - b) < 1e-9 * abs(a)
    r, warned = caught(
        lambda: ThieleInterpolator.from_function(case.truth, case.path if closed else (a, b))
    )
    # Nearer to a singular point away from 0, the rounding of x alone is worth 1e-9.
    ends = np.geomspace(1e-5, 1e-2, 50)
    judge = Judge(case, np.concatenate([ends, (np.arange(2000) + 0.37) / 2000, 1 - ends]))
    wrong = judge.error(r(judge.points)) > 1e-9
    return case.name, "from_function", _outcome(warned, wrong), wrong and not warned


def automatic(seed):
    """For tol="auto": the name, whether it warned, and its error over the spline's or the noise."""
    case = draw(seed)
    r, warned = caught(lambda: ThieleInterpolator(case.x, case.y, "auto"))
    judge = between_samples(case)
    yardstick = judge.of_spline_and_noise()
    ratio = judge.error(r(judge.points)) / yardstick
    # Noise shifts a true pole, which would look like a spike beside it.
    if ratio <= CLOSE and not case.blows_up and _has_spike(r, case, judge, CLOSE * yardstick):
        ratio = np.inf
    return case.name, warned, ratio


def interpolation(count):
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(table, range(count), chunksize=20))
        rows += pool.map(function, range(count, count + count // 6), chunksize=5)
        inexact = [seed for seed in range(count) if not draw(seed).exact]
        _, warned, ratios = map(
            np.array, zip(*pool.map(automatic, inexact, chunksize=20), strict=True)
        )
    print(f"{'':16}{'cases':>6}" + "".join(f"{name:>19}" for name in [*OUTCOMES, "without AAA"]))
    for kind in ("exact tables", "inexact tables", "from_function", "all"):
        own = [row for row in rows if kind in (row[1], "all")]
        counts = Counter(row[2] for row in own)
        shares = [*(counts[name] for name in OUTCOMES), sum(row[3] for row in own)]
        print(f"{kind:16}{len(own):6}" + "".join(f"{n / len(own):19.2%}" for n in shares))
    print(
        f'With tol="auto", of {ratios.size} inexact tables: '
        f"{np.mean(~warned & (ratios <= CLOSE)):.2%} "
        f"are quiet and within {CLOSE} times the spline or the noise, {warned.mean():.2%} warn, "
        f"and {np.mean(~warned & (ratios > WRONG)):.2%} are silently wrong."
    )
    for name, kind, outcome, off in rows if "-v" in sys.argv else ():
        if off or outcome in OUTCOMES[2:]:
            print(f"{outcome:18}{kind:15}{name}")


if __name__ == "__main__":
    interpolation(next((int(word) for word in sys.argv[1:] if word.isdigit()), 6000))
