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


def _differences(x: Array, lines: Array, order: int) -> Array:
    """Return the divided differences of each line, scaled so that white noise keeps its size."""
    t = sliding_window_view(x, order + 1)
    t = (t - t[:, :1]) / (t[:, -1:] - t[:, :1])
    weights = np.ones(t.shape)
    for shift in range(1, order + 1):
        weights /= t - np.roll(t, shift, axis=1)
    weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    return np.einsum("lsk,sk->ls", sliding_window_view(lines, order + 1, axis=1), weights)


@np.errstate(all="ignore")
def noise_of_lines(x: Array, lines: Array) -> Array:
    """Return the size of the noise at each entry of `lines`; 0 where it cannot be told."""
    order = 2 * (min(x.size // _ROWS_PER_ORDER, _MAX_ORDER) // 2)  # even, to be centred on a row
    if order < _MIN_ORDER:
        return np.zeros(lines.shape)
    differences = _differences(x, lines, order)
    sizes = abs(differences)
    count = np.count_nonzero(~np.isnan(sizes), axis=1)
    median = np.sort(sizes, axis=1)[np.arange(len(lines)), count // 2]  # NaN goes last
    signs = differences / np.hypot(
        sizes, _ZERO * np.nansum(sizes, axis=1)[:, None] / count[:, None]
    )
    changes = np.nansum(np.maximum(-signs[:, 1:] * signs[:, :-1], 0), axis=1) / (count - 1)
    share = np.interp(changes, (_SMOOTH_SIGN_CHANGES, _NOISY_SIGN_CHANGES), (0, 1))

    # Where a line spans decades, its small values have less noise than its median.
    nearby = np.fmax(np.fmax(sizes[:, :-2], sizes[:, 1:-1]), sizes[:, 2:])
    nearby = np.pad(nearby, [(0, 0), (order // 2 + 1,) * 2], "edge")
    noise = share[:, None] * np.fmin(nearby, median[:, None])
    return np.where(np.isfinite(noise), noise, 0)
