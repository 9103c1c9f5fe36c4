"""Two simple baselines that a fit is checked against, at rows that they have not seen.

A search can only compare its own fits, so it cannot tell that all of them miss the signal. The
greedy Thiele run finds sharp features at once. The spline follows structure that no single
fraction describes.
"""

import math
import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._kernels import kernels_for
from .._kernels.records import Stop
from .._piecewise.knots import Knots
from .._piecewise.spline import Options, spline
from .._thiele import rootfinding
from .._thiele.fraction import Fraction
from .._thiele.greedy import run_components, x_unit_of
from .noise import MIN_ROWS

UNEXPLAINED = 0.02  # of the sum of squares about the mean: a signal that is too large to leave
# Of that sum: a fit this close is no reason to warn, whatever the baselines do.
_NEGLIGIBLE_SHARE = 1e-16
_GREEDY_TOL = 1e-13  # further nodes would fit rounding
_FACTOR_A_NODE = 1.003  # on the error, for each node: it also falls as the worst rows are used up
_ON_WHITE_NOISE = 0.72  # a good fit's error over the spline's, which adds the noise of its own rows
_CHANCE = 3.0  # over n rows, chance can raise that ratio to about exp(_CHANCE / n)
# Noise with a correlation of 0.9 from row to row gives a fit 2.2 times the spline's mean error. The
# spline's own error then grows by 1.4 when the gaps are doubled; on structure it grows faster.
_BEYOND_CORRELATED_NOISE = 3.0
_BEYOND_WEAKLY_CORRELATED_NOISE = 1.5
_GROWTH_ON_STRUCTURE = 1.6


def _rms(errors: Array) -> float:
    return float(np.sqrt(np.mean(errors**2))) if errors.size else 0.0


class Comparison(NamedTuple):
    """Errors at the same rows."""

    fit: float
    baseline: float

    @property
    def ratio(self) -> float:
        return self.fit / (self.baseline or sys.float_info.min)


class GreedyConvergent(NamedTuple):
    """The best convergent of a greedy run on at most half of the rows."""

    fraction: Fraction
    rows: Array  # those that are not nodes
    errors: Array  # weighted, at those rows
    real: bool  # whether the function is to have real coefficients

    @classmethod
    def of(
        cls, x: Array, y: Array, weights: Array, real: bool, max_poles: int
    ) -> "GreedyConvergent":
        """Return the convergent for one component. Rows of zero weight are left out."""
        rows = np.flatnonzero(weights > 0)
        points, values = x[rows], y[rows]
        if real and nb.is_complex(x):
            mirrored = points.imag != 0
            rows = np.append(rows, rows[mirrored])
            points, values = (np.append(a, a[mirrored].conj()) for a in (points, values))
        stop = Stop(max(min(rows.size // 2, 2 * max_poles + 1), 1), _GREEDY_TOL)
        [run] = run_components(points, values[None], stop, weights=weights[rows])
        penalised = nb.magnitude(run.errors) * _FACTOR_A_NODE ** np.arange(run.errors.size)
        run = run.head(int(penalised.argmin()) + 1)
        errors = nb.magnitude(run.fraction(points) - values) * weights[rows]
        return cls(run.fraction, np.delete(rows, run.order), np.delete(errors, run.order), real)

    def compared(self, residuals: Array) -> Comparison:
        """Return its error beside that of a fit, which has these `residuals` at all rows."""
        return Comparison(_rms(residuals[self.rows]), _rms(self.errors))

    def poles(self) -> Array:
        """Return its poles. With real coefficients, a conjugate pair is listed once."""
        poles = rootfinding.poles(self.fraction, polish=False)
        poles = poles[np.isfinite(poles)]
        if not (self.real and poles.size):
            return poles
        # The nodes are not symmetric, so the poles are only nearly so.
        is_real = abs(poles[:, None] - poles.conj()).argmin(axis=1) == np.arange(poles.size)
        return np.append(poles[is_real].real, poles[~is_real & (poles.imag > 0)])


def spline_through(x: Array, ys: Array) -> Callable[[Array], Array]:
    """Return ThieleSpline's curve through `ys` at rising `x`, with a row for each component.

    Both should be of order 1, so that the coefficients are in range.
    """
    try:
        c, breaks = spline(Knots.of_components(x, ys), x, Options())
    except ValueError:  # x spans over 40 decades, and only chords are in range
        return lambda t: np.array([np.interp(t, x, y) for y in ys])

    def curve(t: Array) -> Array:
        values = np.empty((t.size, len(ys)), c.dtype)
        kernels_for(t).evaluate_pieces(c, breaks, np.ascontiguousarray(t), 0, True, values)
        return values.T

    return curve


def spline_errors(x: Array, ys: Array, weights: Array, step: int = 2) -> Array:
    """Return the error at each row of the splines through every `step`-th row, halfway between.

    It is the weighted norm over the components. The rows at the ends get NaN.
    """
    errors, half = np.full(ys.shape, np.nan), step // 2
    unit = nb.unit_of(float(abs(ys).max()))
    x, ys = x / x_unit_of(x), ys / unit
    for first in range(step):
        known = slice(first, None, step)
        tested = slice(first + half, x.size - half, step)
        curve = spline_through(x[known].copy(), ys[:, known].copy())
        errors[:, tested] = abs(curve(x[tested]) - ys[:, tested])
    return np.linalg.norm(errors * weights, axis=0) * unit


def structure_left(
    x: Array, ys: Array, weights: Array, errors: Array, rounding: Array, share: float
) -> Comparison | None:
    """Return a fit's error and the spline's, if the fit has taken structure for noise.

    The fit has these `errors` at the rows, and leaves this `share` of their variance. The values
    have this deviation from `rounding`. A spline through alternate rows predicts white noise worse
    than the fit does, and structure better. It also does better on correlated noise, which is
    allowed for if the share is small.
    """
    if x.size < MIN_ROWS or not share > _NEGLIGIBLE_SHARE:
        return None
    # Beside a rounded row that it repeats, a spline has no error at all.
    theirs = np.maximum(spline_errors(x, ys, weights), rounding)
    theirs[[0, -1]] = errors[[0, -1]] / _ON_WHITE_NOISE  # untested, so they count as noise
    found = Comparison(_rms(errors), _rms(theirs))
    # Means are less swayed than mean squares by a few edges, which no curve predicts.
    mean_ratio = Comparison(float(errors.mean()), float(theirs.mean())).ratio
    if mean_ratio > _BEYOND_CORRELATED_NOISE and found.ratio > _ON_WHITE_NOISE:
        return found
    if not found.ratio > math.exp(_CHANCE / x.size):
        return None
    if share > UNEXPLAINED:
        return found
    if mean_ratio < _BEYOND_WEAKLY_CORRELATED_NOISE:
        return None
    coarser = np.nanmedian(spline_errors(x, ys, weights, 4))
    return found if coarser > _GROWTH_ON_STRUCTURE * np.median(theirs) else None


def about_structure(errors: Comparison, unit: float) -> str:
    """Return the words for what `structure_left` has found."""
    return (
        f"the fit has taken structure for noise. Its error is {errors.fit * unit:.3g}, and that of "
        f"ThieleSpline through alternate rows is {errors.baseline * unit:.3g}"
    )
