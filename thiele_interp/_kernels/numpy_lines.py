"""Derivatives along the lines of a grid, by a linear rule or by the estimator."""

import numpy as np

from .._arithmetic.numbers import Array
from .numpy_spline import taylor_coefficients
from .records import STENCIL, Sweep


def _estimated(x: Array, y: Array, noise: Array | None) -> Array:
    """Return y', y''/2 and y'''/6 along the rows of `y`. Each breaks at its NaN."""
    present, joined = ~np.isnan(y), np.zeros(y.shape, bool)
    joined[:, :-1] = present[:, :-1] & present[:, 1:]
    noise = None if noise is None else noise.ravel()
    taylor = taylor_coefficients(np.tile(x, len(y)), y.ravel(), joined.ravel(), None, noise)
    return np.where(present, taylor.reshape(3, *y.shape), np.nan)


@np.errstate(all="ignore")
def estimate_along(
    c: Array,
    sweep: Sweep,
    lines: range,
    noise: Array | None,
    allowed: Array | None,
    sizes: Array | None,
) -> bool:
    """Add the derivatives along these lines to `c`; return whether all are in range.

    `c` has shape (before, nodes, after, coefficients), and its lines run along axis 1. The last
    three arguments have a row for each line. The linear rule is taken if, at every node of a line,
    its error times the entry of `sizes` for that coefficient is within `allowed`.
    """
    x, known, order, step, share, rule = sweep
    a, b = (index[:, None] for index in np.divmod(lines, c.shape[2]))
    y = c[a, :, b, known]  # with shape (lines, known, nodes)
    taylor, is_hard = np.empty((4, *y.shape)), np.ones(y.shape[:2], bool)
    if rule is not None and allowed is not None and sizes is not None:
        starts = np.clip(np.arange(x.size) - STENCIL // 2, 0, x.size - STENCIL)
        changes = y[..., starts + np.arange(STENCIL)[:, None]] - y[..., None, :]
        taylor = np.einsum("kjn,lmjn->klmn", rule, changes)
        is_hard = ~(abs(taylor[3]) * sizes[..., None] <= allowed[:, None]).all(axis=-1)
    if is_hard.any():
        own = None if noise is None else noise[is_hard.nonzero()[0]]
        taylor[:3, is_hard] = _estimated(x, y[is_hard], own)
    for k in range(1, order):
        c[a, :, b, known + k * step] += share * taylor[k - 1]
    return bool((np.isfinite(taylor[: order - 1]) | np.isnan(y)).all())
