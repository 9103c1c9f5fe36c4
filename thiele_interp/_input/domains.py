"""Domains, as maps from a finite range of a real parameter u to points x."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._arithmetic import numbers as nb
from .._arithmetic.brackets import bisected
from .._arithmetic.numbers import Array, Number

_PROBE = np.array([0.3183098861837907, 0.5772156649015329, 0.6931471805599453])


@lru_cache(maxsize=8)
def _chebyshev_shares(count: int) -> Array:
    return np.sin(np.arange(1, 2 * count, 2) * (np.pi / 4 / count)) ** 2


class Domain(NamedTuple):
    ends: Array  # of u
    at: Callable[[Array], Array]
    span: Array | None = None  # the ends of x, for a real interval
    hull: "Domain | None" = None  # the same without its gaps, if it has any

    @property
    def unbounded(self) -> bool:
        return self.span is not None and abs(self.span).max() == math.inf

    def share(self, shares: Array) -> Array:
        """Return the u at the given shares of its range."""
        low, high = self.ends
        shares = nb.matching(shares, self.ends)
        return np.clip((1 - shares) * low + shares * high, low, high)

    def probe(self) -> Array:
        """Return three points that no grid will hit."""
        return self.at(self.share(_PROBE))

    def chebyshev(self, count: int) -> Array:
        """Return the u of Chebyshev points of the first kind, ascending."""
        return self.share(_chebyshev_shares(count))

    def graded(self, ratio: float, depth: float) -> Array:
        """Return both ends of u, and geometric sequences that come within `depth` of them."""
        low, high = self.ends
        count = int(math.log(depth * 100) / math.log(ratio))
        offsets = ratio ** np.arange(count) / 100 * (high - low)
        return np.concatenate([self.ends, offsets + low, -offsets + high])

    def inverse(self, x: Array) -> Array:
        """Return the u of points of a real interval; by bisection, if it is unbounded."""
        if not self.unbounded:
            return x
        low, high = (np.full(x.size, end) for end in self.ends)
        return bisected(lambda u: (self.hull or self).at(u) - x, low, high)


def interval(ends: Array, depth: int = 1) -> Domain:
    """Return a real interval, whose ascending ends may be infinite.

    A finite one is its own parameter, which keeps the fine spacing of numbers near 0.
    An infinite end is cut off at about eps**(-1.6 * depth), where a function with a limit
    has reached it.
    """
    a, b = ends
    if -math.inf < a and b < math.inf:
        return Domain(ends, lambda u: u, ends)
    start = a if -math.inf < a else b if b < math.inf else 0
    length, last = max(abs(start), 1), 1 - nb.epsilon(ends) ** 0.8
    reach = nb.matching([0.0 if -math.inf < a else -last, 0.0 if b < math.inf else last], ends)
    return Domain(
        reach, lambda u: u / ((1 - u) * (1 + u)) ** (2 * depth) * length * 2 + start, ends
    )


def nearest(pieces: Array, x: Array) -> Array:
    """Return the nearest points of ascending, disjoint intervals: the rows of `pieces`."""
    own = pieces[(pieces[:-1, 1] / 2 + pieces[1:, 0] / 2).searchsorted(x)]
    return np.minimum(np.maximum(x, own[..., 0]), own[..., 1])


def union(pieces: Array) -> Domain:
    """Return the interval that spans them, with each point of a gap taken to its nearer end."""
    hull = interval(np.array([pieces[0, 0], pieces[-1, 1]]))
    return (
        hull
        if len(pieces) == 1
        else hull._replace(at=lambda u: nearest(pieces, hull.at(u)), hull=hull)
    )


def segment(ends: Array) -> Domain:
    """Return a straight line in the complex plane, with each end exact."""
    a, b = ends
    reach = nb.matching([0.0, 1.0], ends)
    return Domain(reach, lambda u: np.where(u < 0.5, u * (b - a) + a, (1 - u) * (a - b) + b))


def unsettled_end(
    domain: Domain, values_at: Callable[[Array], Array], scale: Number
) -> Number | None:
    """Return the sign of an infinite end at which `values_at(u)` has no limit, if there is one."""
    for end in domain.ends[domain.ends != 0] if domain.unbounded else ():
        shortfalls = nb.matching([3e3, 1e2, 3.0], domain.ends) * (1 - abs(end))
        values = values_at((1 - shortfalls) * end)
        values = values[nb.isfinite(values)]
        if values.size and abs(values - values[-1]).max() > 1e-2 * scale:
            return 1 if end > 0 else -1
    return None


def subdivided(breaks: Array, shares: ArrayLike) -> Array:
    """Return points at the given shares of each gap of `breaks`, one gap to a row."""
    return breaks[:-1, None] + (breaks[1:] - breaks[:-1])[:, None] * np.asarray(shares)


def around_nodes(u: Array, order: Array, ends: Array, shift: float = 0.5) -> Array:
    """Return new parameters in gaps between nodes that hold too few of the sorted samples `u`.

    There the fit may have been stopped by the samples, and not by the function. The
    fewer such gaps, the finer each is cut, so that a singularity is approached quickly.
    """
    padded = np.concatenate([ends[:1], u, ends[1:]])  # an end is not in u if f is NaN there
    marks = nb.distinct(order + 1, np.array([0, padded.size - 1]))
    starved = np.flatnonzero(np.diff(marks) <= 3)
    left, right = padded[marks[starved]], padded[marks[starved + 1]]
    count = 3 if starved.size > 48 else 7
    shares = (np.arange(count) + 0.5 + shift) / (count + 1)
    parts = [left[:, None] + (right - left)[:, None] * shares]
    # Singularities favour the ends, so a starved gap there is also cut geometrically.
    steps = (0.5 + shift) / 4.0 ** np.arange(2, 6)
    for end, inner in ((ends[0], right[left == ends[0]]), (ends[1], left[right == ends[1]])):
        parts.append((inner[:, None] - end) * steps + end)
    return np.concatenate(parts, axis=None)
