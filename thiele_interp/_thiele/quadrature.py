"""Integrals of a fraction, by Gauss-Legendre panels graded towards its poles.

Partial fractions would give closed forms, but their terms cancel catastrophically beside
double poles and far ones. Panels need only to know roughly where the poles are.
"""

import math
from functools import lru_cache

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.double_double import exact_sum
from .._arithmetic.numbers import Array, Number
from .fraction import Fraction
from .spectrum import Spectrum

_PANELS_AT_ONCE = 4096  # keeps the temporaries in the cache


@lru_cache(maxsize=16)
def _rule(count: int, bits: int | None) -> tuple[Array, Array]:
    """Return points and weights on [0, 1]: doubles, or mpmath numbers at the current `bits`."""
    t = np.polynomial.legendre.leggauss(count)[0]
    t = t if bits is None else nb.to_mp(t)
    for _ in range(2 + int(math.log2((bits or 53) / 40))):  # Newton's method doubles the digits
        older, newer = t * 0 + 1, t
        for k in range(2, count + 1):
            older, newer = newer, (t * newer * (2 * k - 1) - older * (k - 1)) / k
        slope = (t * newer - older) * count / (t * t - 1)
        t = t - newer / slope
    return (t + 1) / 2, 1 / ((1 - t * t) * slope**2)


def graded(points: Array, poles: Array, shortest: Number = 0.0) -> Array:
    """Return `points` with midpoints added, until no pole is nearer to a panel than its length."""
    while poles.size:
        middles, lengths = (points[:-1] + points[1:]) / 2, abs(np.diff(points))
        long = abs(middles[:, None] - poles).min(axis=1) < lengths * 1.5
        if not (long := np.flatnonzero(long & (lengths > abs(middles) * shortest))).size:
            break
        points = np.insert(points, long + 1, middles[long])
    return points


class Integrand:
    """Derivative number `order` of a fraction."""

    def __init__(self, fraction: Fraction, spectrum: Spectrum, order: int = 0) -> None:
        self.fraction, self.spectrum, self.order = fraction, spectrum, order

    def rule(self, times: int) -> tuple[Array, Array]:
        # With every pole a panel's length away, each point gains four bits. Then add what
        # it takes to be exact for the polynomial part.
        nodes = self.fraction.nodes
        excess = max(self.fraction.degree[0] - self.spectrum.poles.size, 0) + times
        count = nb.precision(nodes) // 4 + 6 + self.order + excess // 2
        return _rule(count, nb.precision(nodes) if nb.is_mp(nodes) else None)

    def breaks(self, a: Number, b: Number) -> Array:
        """Return points from a to b, such that no pole is nearer to a panel than its length."""
        poles, nodes = self.spectrum.poles, self.fraction.nodes
        points = nb.matching([a, b], nodes)
        if not poles.size or a == b:
            return points
        centres, radii, _ = self.spectrum.distinct_poles
        along = np.clip(nb.real((centres - a) / (b - a)), 0, 1)
        struck = abs(centres - (along * (b - a) + a)) <= radii
        if struck.any():
            pole = centres[struck][along[struck].argmin()]
            place = nb.show(pole if nb.is_complex(points) else pole.real, 12)
            raise ValueError(
                f"The integral from {nb.show(a)} to {nb.show(b)} does not exist: there is a "
                f"pole at {place} on the path."
            )
        return graded(points, poles)

    @np.errstate(over="ignore", under="ignore")  # high orders leave the range
    def over_panels(self, starts: Array, ends: Array, times: int) -> Array:
        """Return in row k the (k + 1)-fold integral from each start, taken at its end."""
        shares, weights = self.rule(times)
        blocks = []
        for first in range(0, starts.size, _PANELS_AT_ONCE):
            left = starts[first : first + _PANELS_AT_ONCE, None]
            lengths = ends[first : first + _PANELS_AT_ONCE, None] - left
            # Beside a pole the rounding of a point shows in the value, so the slope undoes it.
            points, rounding = exact_sum(left, lengths * shares)
            value, slope = self.fraction.derivatives(points.ravel(), self.order + 2)[-2:]
            terms = (value + slope * rounding.ravel()).reshape(points.shape) * weights * lengths
            rows = []
            for k in range(times):
                rows.append(terms.sum(axis=1))
                terms = terms * lengths * (1 - shares) / (k + 1)
            blocks.append(rows)
        return np.concatenate(blocks, axis=1)

    def along(self, start: Number, end: Number, points: Array, times: int) -> Array:
        """Return the `times`-fold integral from `start` to `points`, on the way to `end`."""
        breaks = self.breaks(start, end)
        whole = self.over_panels(breaks[:-1], breaks[1:], times)
        before = np.zeros_like(whole)  # all the integrals at the start of each panel
        for j in range(1, whole.shape[1]):
            length = breaks[j] - breaks[j - 1]
            for k in range(times):
                before[k, j] = whole[k, j - 1] + _carried(before[: k + 1, j - 1], length)
        sign = -1 if (end - start).real < 0 else 1
        if nb.is_complex(breaks):
            panel = np.full(points.size, breaks.size - 2)
        else:
            panel = np.searchsorted(breaks[1:-1] * sign, points * sign)
        last = self.over_panels(breaks[panel], points, times)[-1]
        return last + _carried(before[:, panel], points - breaks[panel])

    def antiderivative(self, start: Number, points: Array, times: int) -> Array:
        """Return the `times`-fold integral from `start` to each finite point, along lines."""
        out = np.zeros(points.size, np.result_type(points, self.fraction.high))
        if start.imag or nb.is_complex(points):
            for i, point in enumerate(points):
                out[i] = self.along(start + 0j, point, points[i : i + 1], times)[0]
            return out
        for side, farthest in ((points >= start, np.max), (points < start, np.min)):
            if side.any():
                out[side] = self.along(start, farthest(points[side]), points[side], times)
        return out

    def _vanishes_at(self, end: Array) -> bool:
        """Return whether decay was asked for, and the data has died away by its `end`."""
        spectrum = self.spectrum
        decays = spectrum.most_growth is not None and spectrum.most_growth < 0
        return decays and abs(self.fraction(end)[0]) <= spectrum.sizes_at(end)[0] * spectrum.error

    def to_infinity(self, start: Number, sign: int) -> Number:
        """Return the integral from the real `start` to infinity times `sign`."""
        spectrum, nodes = self.spectrum, self.fraction.nodes
        if spectrum.growth - self.order > -2:
            end = nodes[[(nb.real(nodes) * sign).argmax()]]
            if not nb.is_complex(end) and self._vanishes_at(
                end
            ):  # the tail in 1 / x is only the fit's error
                return self.antiderivative(start, end, 1)[0] if (end[0] - start) * sign > 0 else 0
            raise ValueError(
                f"The integral to {sign * math.inf} diverges: the fitted function does not "
                "decay faster than 1/x, if only by its error. Integrate to a finite limit, "
                "or fit with growth=-2."
            )
        far = abs(np.concatenate([spectrum.poles, nodes, [start]])).max() * 4 * sign
        decaying = Integrand(spectrum.lowest, spectrum, self.order)
        shares, weights = self.rule(nodes.size)
        tail = decaying.fraction.derivatives(far / shares, self.order + 1)[-1] / shares**2
        near = decaying.antiderivative(start, nb.matching([far], nodes), 1)[0]
        return near + (tail * weights).sum() * far

    def between(self, a: Number, b: Number) -> Number:
        """Return the integral along the straight path. Real ends may be infinite."""
        nodes = self.fraction.nodes
        a, b = nb.matching([a, b], nodes)
        if abs(a) < math.inf and abs(b) < math.inf:
            return self.antiderivative(a, nb.matching([b], nodes), 1)[0]
        if a.imag or b.imag:
            raise ValueError("An infinite limit of integration needs both limits to be real.")
        start = min(a, b, nb.matching(0.0, nodes)[()], key=lambda end: abs(end) == math.inf)
        parts = [
            0 if end == start else self.to_infinity(start, 1 if end > 0 else -1) for end in (a, b)
        ]
        return parts[1] - parts[0]


def _carried(integrals: Array, length: Number) -> Number:
    """Return what the repeated integrals at a panel's start add to the last of them, further on."""
    total = integrals[0]
    for k in range(1, len(integrals)):
        total = integrals[k] + total * length / (len(integrals) - k)
    return total
