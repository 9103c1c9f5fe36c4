"""Least-squares splines of rising flexibility, through noisy samples."""

from collections.abc import Iterator

import numpy as np

from ..._arithmetic.numbers import Array
from .surrogate import Spline

_MAX_PIECES = 150


def smoothing_splines(
    x: Array, y: Array, w: Array, allowed: float
) -> Iterator[tuple[Spline, Array, float]]:
    """Yield a spline, its breakpoints and its largest weighted residual, for more and more pieces.

    The pieces that fit worst are halved, so knots gather where the data bends.
    """
    from scipy.interpolate import make_lsq_spline

    degree = min(3, x.size - 1)
    edges = np.array([0, x.size - 1])
    while True:
        knots = np.pad(x[edges], degree, mode="edge")
        spline = make_lsq_spline(x, y, knots, degree, w)
        plain = abs(spline(x) - y) * w
        residuals, weights = plain, np.ones(x.size)
        for _ in range(8):
            if not allowed < residuals.max() < 1.5 * allowed:
                break
            # A near miss: Lawson's reweighting trades mean error for a smaller largest one.
            weights *= 0.1 + residuals / residuals.max()
            spline = make_lsq_spline(x, y, knots, degree, w * np.sqrt(weights / weights.max()))
            residuals = abs(spline(x) - y) * w
        yield spline, x[edges], float(residuals.max())

        badness = np.add.reduceat(plain**2, edges[:-1]) * (np.diff(edges) >= 4)
        worst = np.argsort(-badness)[: 1 + edges.size // 4]
        worst = worst[badness[worst] > 0]
        if not worst.size or edges.size > min(_MAX_PIECES, x.size // 2 - 2):
            return
        edges = np.union1d(edges, (edges[worst] + edges[worst + 1]) // 2)
