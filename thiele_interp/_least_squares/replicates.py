"""Merging rows at one x. That leaves the minimum where it was, and lets them be left out as one."""

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._trust.path import Ordering, are_new, folded

_MIN_DISTINCT_X = 4  # with fewer distinct x, only the replicates can show a trend to be real


class Merged(NamedTuple):
    """Samples in their order along the path."""

    x: Array
    ys: Array
    weights: Array  # a row for all components, or one for each


def merged(x: Array, ys: Array, weights: Array, real: bool) -> Merged:
    """Return the samples, with replicates replaced by their weighted mean.

    With real coefficients, a sample below the real axis is a replicate of its mirror image.
    """
    if real:
        x, ys = folded(x), np.where(x.imag < 0, ys.conj(), ys)
    order = Ordering.of(x)(x).argsort(kind="stable")
    x, ys, weights = x[order], ys[:, order], weights[:, order]
    starts = np.flatnonzero(are_new(x))
    if starts.size == x.size or starts.size < _MIN_DISTINCT_X:
        return Merged(x, ys, weights)
    largest = np.maximum.reduceat(weights, starts, axis=1)
    own = np.repeat(largest, np.diff(starts, append=x.size), axis=1)
    shares = np.where(weights == own, 1, weights / own) ** 2  # an exact row takes all
    totals = np.add.reduceat(shares, starts, axis=1)
    means = np.add.reduceat(np.where(weights > 0, ys, 0) * shares, starts, axis=1) / totals
    return Merged(x[starts], means, largest * np.sqrt(totals))
