"""A pole-free rational function through every row of a table, shaped like its spline.

The denominator is prescribed: a conjugate pair of poles above every second support
point, at a height proportional to the local spacing. So there is no real pole, and
the interpolant adapts to graded tables, on which Floater-Hormann weights swing wildly.
Low poles give a local, stable interpolant, and high poles one of high order; the height
that keeps closest to the spline is used. Where that is not close enough, support
points are added between the rows.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._arithmetic import numbers as nb
from ..._arithmetic.double_double import DoubleDouble
from ..._arithmetic.numbers import Array
from ..._input.domains import subdivided

Spline = Callable[[Array], Array]

_HEIGHTS = (0.8, 1.3, 2.0, 3.0, 4.5, 6.5)  # in local spacings
PROBES = (0.04, 0.25, 0.5, 0.75, 0.96)  # near the ends too, for a neighbouring gap may be tiny
_RINGING = 0.5  # from one gap to the next: what a smooth curve may keep of a large step nearby
_NEGLIGIBLE_VALUE = 1e-9  # of the range of y: values below this have no shape to be kept
_SMALL = 0.25  # of a typical change, for the values in a tail; and of those, for their error


def allowances(y: Array) -> tuple[Array, Array]:
    """Return for each gap how far a curve may leave the spline: loosely, and strictly.

    The first is a typical change of y from row to row; in a tail of small values, it is a share of
    those. The second is at most that share everywhere.
    """
    steps, gaps = abs(np.diff(y)), np.arange(y.size - 1)
    nearby = (steps * _RINGING ** abs(gaps[:, None] - gaps)).max(axis=1)
    sizes = np.maximum(np.maximum(abs(y[1:]), abs(y[:-1])), nearby)
    sizes[(y[1:] == 0) | (y[:-1] == 0)] = np.inf  # a zero has no relative error
    typical = np.maximum(nearby, steps.mean())
    least = _NEGLIGIBLE_VALUE * abs(y - y[0]).max()
    if steps.any() and not steps.all():  # equal rows show that the least step is the last digit
        least = max(least, steps[steps > 0].min())
    strict = np.minimum(typical, _SMALL * sizes).clip(least)
    return np.where(sizes < _SMALL * steps.mean(), strict, typical.clip(least)), strict


def spline_error(x: Array, y: Array, spline: Spline) -> float:
    """Return a low estimate of the spline's error: from fourth differences, and from its bends."""
    order = min(4, x.size - 1)
    differences = y
    for k in range(1, order + 1):
        differences = np.diff(differences) / (x[k:] - x[:-k])
    windows = sliding_window_view(np.pad(abs(differences), order - 1, mode="edge"), order)
    smooth = np.sort(windows)[:, (order - 1) // 2] * (np.diff(x) / 2) ** order
    bends = abs(spline(subdivided(x, [0.5])[:, 0]) - (y[:-1] + y[1:]) / 2)
    return float(min(smooth.max(), bends.max() / 8))


class Surrogate(NamedTuple):
    """A barycentric interpolant."""

    support: Array
    values: Array
    weights: Array

    def __call__(self, t: Array) -> Array:
        """Return the values at points that are not support points."""
        terms = self.weights / (t[:, None] - self.support)
        return terms @ self.values / terms.sum(axis=1)

    def rounded(self, t: Array) -> Array:
        """Return the same values, correct to the last bit.

        On uneven tables the sums cancel by several digits, and a fraction fitted to such noise
        would have doublets.
        """
        points = DoubleDouble(t)
        numerator = denominator = DoubleDouble(t * 0)
        weights = nb.matching(self.weights, t)
        for j in range(self.support.size):
            z, y, w = (DoubleDouble(a[j : j + 1]) for a in (self.support, self.values, weights))
            term = w / (points - z)
            numerator, denominator = numerator + term * y, denominator + term
        return (numerator / denominator).high


def _weights(support: Array, height: float) -> Array:
    """Return the barycentric weights q(z) / omega'(z) for the prescribed denominator q."""
    index = np.arange(1, support.size - 1, 2)
    reach = max(round(height), 1)
    low = np.maximum(index - reach, 0)
    high = np.minimum(index + reach, support.size - 1)
    spacing = (support[high] - support[low]) / (high - low)
    centres = (support[index - 1] + 2 * support[index] + support[index + 1]) / 4
    distances = abs(support[:, None] - support)
    np.fill_diagonal(distances, 1)
    logs = 2 * np.log(np.hypot(support[:, None] - centres, height * spacing)).sum(axis=1)
    logs -= np.log(distances).sum(axis=1)
    return np.exp(logs - logs.max()) * (-1.0) ** np.arange(support.size)


def _adjusted(trial: Surrogate, free: Array, t: Array, wanted: Array, targets: Array) -> Surrogate:
    """Return the trial with its `free` values fitted by least squares to the `wanted` ones at `t`.

    The error of an interpolant falls only as 1 / distance, and so swamps a tail of small values.
    This cancels it there.
    """
    terms = trial.weights / (t[:, None] - trial.support)
    basis = terms / (terms.sum(axis=1) * targets)[:, None]
    if not np.isfinite(basis).all():
        return trial
    sizes = np.linalg.norm(basis[:, free], axis=0)
    residuals = wanted / targets - basis @ trial.values
    values = trial.values.copy()
    values[free] += np.linalg.lstsq(basis[:, free] / sizes, residuals)[0] / sizes
    return trial._replace(values=values)


def _closest(
    support: Array, values: Array, free: Array, spline: Spline, targets: Array
) -> tuple[Array, Surrogate]:
    """Return the distances from the spline over `targets`, by gap, and the closest interpolant."""
    t, targets = subdivided(support, PROBES).ravel(), targets.repeat(len(PROBES))
    wanted = spline(t)

    def measured(trial: Surrogate) -> tuple[Array, Surrogate]:
        distances = nb.magnitude((trial(t) - wanted) / targets)
        return distances.reshape(-1, len(PROBES)).max(axis=1), trial

    trials = [Surrogate(support, values, _weights(support, height)) for height in _HEIGHTS]
    found = [measured(trial) for trial in trials]
    if free.any() and all(distances.max() > 1 for distances, _ in found):
        found += [measured(_adjusted(trial, free, t, wanted, targets)) for trial in trials]
    return min(found, key=lambda pair: pair[0].max())


@np.errstate(all="ignore")  # a trial that overflows is simply not the best one
def surrogates(
    x: Array, y: Array, spline: Spline, max_points: int, limits: Array | None = None
) -> list[Surrogate]:
    """Return interpolants on at most `max_points` support points, the closest to the spline first.

    The distance is relative to the `limits` of each gap, where those are below the spline's error.
    """
    targets = np.full(x.size - 1, max(spline_error(x, y, spline) / 2, 1e-11 * abs(y).max()))
    targets = targets if limits is None else np.minimum(targets, limits)
    support, found = x, []
    while True:
        values, is_row = spline(support), np.isin(support, x)
        values[is_row] = y
        free = ~is_row & (limits is not None)
        gaps = x.searchsorted(support[:-1], "right") - 1
        by_gap, trial = _closest(support, values, free, spline, targets[gaps])
        found.append((by_gap.max(), trial))
        worst = np.argsort(-by_gap)[: min(max_points - support.size, max(x.size // 10, 2))]
        worst = worst[by_gap[worst] > 1]
        if not worst.size:
            return [trial for _, trial in sorted(found, key=lambda pair: pair[0])]
        support = np.union1d(support, subdivided(support, [0.5])[worst])
