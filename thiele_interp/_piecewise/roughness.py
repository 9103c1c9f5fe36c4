"""The noise along each line of a grid.

On rough data some candidates of the estimator match their test rows by chance. Told the noise,
it counts all errors below that as equal, and averages those candidates with fixed weights.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._arithmetic.numbers import Array

# Orders of the differences that measure the noise. Lower ones still see a smooth function.
_MIN_ORDER, _MAX_ORDER = 4, 8
# So many rows are needed for each order, or one front would be in half of the stencils.
_ROWS_PER_ORDER = 4
# The high differences of a smooth function keep their sign from most rows to the next. Those of
# white noise change it at four rows in five. Between these shares, part of their size is noise.
_SMOOTH_SIGN_CHANGES, _NOISY_SIGN_CHANGES = 0.5, 0.75
# Of the mean size: the sign of a smaller difference counts only in part, as it may be rounding.
_ZERO = 0.01


@np.errstate(all="ignore")
def difference_weights(x: Array, order: int) -> Array:
    """Return those of the divided differences, scaled so that white noise keeps its size."""
    t = sliding_window_view(x, order + 1)
    t = (t - t[:, :1]) / (t[:, -1:] - t[:, :1])
    weights = np.ones(t.shape)
    for shift in range(1, order + 1):
        weights /= t - np.roll(t, shift, axis=1)
    return (weights / np.linalg.norm(weights, axis=1, keepdims=True)).T.copy()


def differences_of(lines: Array, weights: Array) -> Array:
    return np.einsum("lks,ks->ls", sliding_window_view(lines, weights.shape[1], axis=1), weights)


def noise_order(nodes: int) -> int:
    """Return the order of the differences that measure the noise; 0 if the line is too short."""
    order = 2 * (min(nodes // _ROWS_PER_ORDER, _MAX_ORDER) // 2)  # even, to be centred on a node
    return order if order >= _MIN_ORDER else 0


@np.errstate(all="ignore")
def noise_of_lines(differences: Array, order: int) -> Array:
    """Return the size of the noise at each node, from the differences of that order."""
    sizes = abs(differences)
    ordered = np.sort(sizes, axis=1)  # NaN goes last
    count = np.full(len(sizes), sizes.shape[1])
    if np.isnan(ordered[:, -1]).any():
        count, differences = np.count_nonzero(sizes >= 0, axis=1), np.nan_to_num(differences)
    median = ordered[np.arange(len(sizes)), count // 2]
    # Scaled first, as the squares could overflow.
    signs = differences / (_ZERO * abs(differences).sum(axis=1) / count)[:, None]
    signs /= np.sqrt(1 + signs * signs)
    changes = np.fmax(-signs[:, 1:] * signs[:, :-1], 0).sum(axis=1) / (count - 1)
    share = np.interp(changes, (_SMOOTH_SIGN_CHANGES, _NOISY_SIGN_CHANGES), (0, 1))

    # Where a line spans decades, its small values have less noise than its median.
    nearby = np.fmax(np.fmax(sizes[:, :-2], sizes[:, 1:-1]), sizes[:, 2:])
    nearby = np.pad(nearby, [(0, 0), (order // 2 + 1,) * 2], "edge")
    noise = share[:, None] * np.fmin(nearby, median[:, None])
    return np.where(np.isfinite(noise), noise, 0)
