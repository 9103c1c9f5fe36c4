"""A pole-free rational function through every row of a table, shaped like its spline.

The denominator is prescribed: a conjugate pair of poles above every second support
point, at a height proportional to the local spacing. So there is no real pole, and
the interpolant adapts to graded tables, on which Floater-Hormann weights swing wildly.
Low poles give a local, stable interpolant, and high poles one of high order; the height
that keeps closest to the cubic spline is used. Where that is not close enough, support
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
_PROBES = (0.04, 0.25, 0.5, 0.75, 0.96)  # near the ends too, for a neighbouring gap may be tiny


def spline_error(x: Array, y: Array, spline: Spline) -> float:
    """A low estimate of the spline's error: from fourth differences, and from its bends."""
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
        """Values at points that are not support points."""
        terms = self.weights / (t[:, None] - self.support)
        return terms @ self.values / terms.sum(axis=1)

    def rounded(self, t: Array) -> Array:
        """The same to the last bit. On uneven tables the sums cancel by several digits,
        and a fraction fitted to such noise would spend doublets on it."""
        points = DoubleDouble(t)
        top = bottom = DoubleDouble(t * 0)
        weights = nb.matching(self.weights, t)
        for j in range(self.support.size):
            z, y, w = (DoubleDouble(a[j : j + 1]) for a in (self.support, self.values, weights))
            term = w / (points - z)
            top, bottom = top + term * y, bottom + term
        return (top / bottom).high


def _weights(support: Array, height: float) -> Array:
    """Barycentric weights q(z) / omega'(z) for the prescribed denominator q."""
    index = np.arange(1, support.size - 1, 2)
    reach = max(round(height), 1)
    low, high = np.maximum(index - reach, 0), np.minimum(index + reach, support.size - 1)
    spacing = (support[high] - support[low]) / (high - low)
    centres = (support[index - 1] + 2 * support[index] + support[index + 1]) / 4
    distances = abs(support[:, None] - support)
    np.fill_diagonal(distances, 1)
    logs = 2 * np.log(np.hypot(support[:, None] - centres, height * spacing)).sum(axis=1)
    logs -= np.log(distances).sum(axis=1)
    return np.exp(logs - logs.max()) * (-1.0) ** np.arange(support.size)


def _closest(support: Array, values: Array, spline: Spline) -> tuple[Array, Surrogate]:
    """The interpolant whose poles' height keeps it closest to the spline; its distance, by gap."""
    t = subdivided(support, _PROBES).ravel()
    wanted, found = spline(t), []
    for height in _HEIGHTS:
        trial = Surrogate(support, values, _weights(support, height))
        found.append((nb.magnitude(trial(t) - wanted).reshape(-1, len(_PROBES)).max(axis=1), trial))
    return min(found, key=lambda pair: pair[0].max())


@np.errstate(all="ignore")  # a trial that overflows is simply not the best one
def surrogates(x: Array, y: Array, spline: Spline, most_points: int) -> list[Surrogate]:
    """Interpolants on at most `most_points` support points, the closest to the spline first."""
    target = max(spline_error(x, y, spline) / 2, 1e-11 * abs(y).max())
    support, found = x, []
    while True:
        values = spline(support)
        values[np.isin(support, x)] = y
        by_gap, trial = _closest(support, values, spline)
        found.append((by_gap.max(), trial))
        worst = np.argsort(-by_gap)[: min(most_points - support.size, max(x.size // 10, 2))]
        worst = worst[by_gap[worst] > target]
        if not worst.size:
            return [trial for _, trial in sorted(found, key=lambda pair: pair[0])]
        support = np.union1d(support, subdivided(support, [0.5])[worst])
