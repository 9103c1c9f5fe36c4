"""Which fit a table gets under ``tol="auto"``: the first of these that it supports.

1. The default fit, if the table is exact.
2. The least-squares fit, if it predicts the samples better than local curves, or to the noise.
3. The interpolant, if it is clean.
4. A pole-free fit that follows the spline.

If that fit has taken structure for noise, it has not converged.

Least squares is a layer beside this one, so the caller hands it in as `regress`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input.domains import subdivided
from .._trust import baselines
from .._trust.error_model import ErrorModel, Profile, arc_lengths
from .._trust.fit import Fit, Regressed
from .._trust.goal import Goal
from .._trust.noise import MIN_ROWS, Noise, cubic_error, estimate, last_digits, least_error
from .._warnings import after_spline
from .pole_free.construction import LineSamples, has_no_poles
from .pole_free.surrogate import spline_error
from .unattainable import through_all

Regress = Callable[[Array, Array, Array | None, Goal, bool], Regressed]

_MAX_NOISE = 1e-2  # relative. What looks like this much noise may be a coarsely sampled function
_MIN_NOISE_IN_DOUBLES = 1e-13  # relative: noise above this is within reach of least squares
_EXPLAINED = 0.2  # of the spread: a short table that is predicted so well has a trend
_AGREEING = 10  # times the mean error of prediction: an interpolant this close is a refinement
_DENSE = 8  # samples a parameter. With so many, what neighbours share is likely correlated noise
_CORRELATED = 4  # times better than a smooth fit: how well neighbours predict such noise
_CHANCE = 2.5  # over the root of the count: how far two mean errors of noise may differ
_AT_NOISE = 2  # deviations: a mean error of prediction that the noise alone explains
_NOISE_MARGIN = 1.5  # times the expected peak of the noise: what a smoothed fit may miss by
_SPLINE_ERRORS = (0.1, 1, 3)  # of the spline's own error, by which a fit may leave the spline
_ABOVE_FLOOR = (4, 40, 400)  # times the least error of a greedy run: tolerances clear of noise
_SIZE_ULPS = 128  # of the relaxed sizes, which is 2 ulps of x
_AT_OMITTED_SAMPLE = 2  # times its neighbour: how large a fit with a pole there must be


def _has_spares(fit: Fit, x: Array) -> bool:
    """Return whether enough samples are matched without being nodes to show that they are exact."""
    return fit.values.size < x.size * 0.9 - 1


def _above_rounding(noise: Noise, x: Array, y: Array) -> Noise:
    """Return the noise, raised to the rounding of x and y, which is large beside a pole."""
    if nb.is_mp(x) or not noise.deviation or not (profile := Profile(arc_lengths(x), y)).blows_up:
        return noise
    least = profile.relaxations(x)[1].sizes(y) * (_SIZE_ULPS * nb.EPS)
    own = 1 if noise.weights is None else noise.weights
    return noise._replace(weights=np.minimum(own, noise.deviation / least))


class _Task(NamedTuple):
    x: Array
    y: Array
    goal: Goal  # the default one
    weights: Array | None
    pole_free: bool
    regress: Regress

    def is_acceptable(self, fit: Fit) -> bool:
        """Return whether a fit has converged, with no pole that is spurious or forbidden."""
        return fit.is_clean and (has_no_poles(fit) or not self.pole_free)

    def interpolant(self, goal: Goal | None = None) -> Fit:
        return through_all(self.x, self.y, goal or self.goal, self.weights)

    def in_mpmath(self, level: float) -> Fit | None:
        """Return the fit of a noisy mpmath table, or None.

        Least squares works in doubles. For finer noise, the greedy run is stopped above it.
        """
        x, y, goal = self.x, self.y, self.goal
        weights = None if self.weights is None else nb.to_double(self.weights)
        floor = least_error(x, y, self.weights) / (ErrorModel.uniform(y, self.weights).scale or 1)
        if min(level, floor) > _MIN_NOISE_IN_DOUBLES:
            goal = Goal.of(None, nb.EPS, goal.max_nodes, True, goal.growth)
            coarse = self._replace(x=nb.to_double(x), y=nb.to_double(y), goal=goal, weights=weights)
            return coarse.chosen().as_mp()
        fits = (self.interpolant(goal.within(floor * factor)) for factor in _ABOVE_FLOOR)
        return next(filter(self.is_acceptable, fits), None)

    def regressed(self, noise: Noise) -> Regressed | None:
        """Return the least-squares fit, if the table is long enough for one."""
        x, y, goal = self.x, self.y, self.goal
        if x.size < 4 + abs(goal.growth or 0) or goal.max_nodes <= abs(goal.growth or 0):
            return None
        found = self.regress(x, y, noise.weights, goal, self.pole_free)
        model = ErrorModel.uniform(y, noise.weights)
        fit = found.fit.measured_at(x, y, goal.within(np.inf), model)
        fit = fit._replace(converged=found.fit.converged, message=found.fit.message)
        return found._replace(fit=fit)

    def local_error(self, noise: Noise) -> float:
        """Return the mean weighted error with which its neighbours predict a sample."""
        x, y = self.x, self.y
        cubic = cubic_error(x, y, noise.weights)
        if nb.is_complex(x) or x.size < MIN_ROWS:
            return cubic
        weights = np.ones(x.size) if noise.weights is None else noise.weights
        spline = baselines.spline_errors(x, y[None], weights)[1:-1]  # which does not ring at edges
        return min(cubic, float(spline.mean()))

    def checked(self, fit: Fit) -> Fit:
        """Return the fit, with a message if the spline is better under the user's own weights."""
        x, y = self.x, self.y
        if x.dtype.kind != "f":
            return fit
        weights = np.ones(x.size) if self.weights is None else self.weights
        unit = nb.unit_of(float(abs(y * weights).max()))
        errors, spread = (abs(y - other) * weights / unit for other in (fit.fraction(x), y.mean()))
        rounding = last_digits(y) * weights / unit / np.sqrt(12)
        share = float(errors @ errors)
        share /= float(spread @ spread) or np.inf
        found = baselines.structure_left(x, y[None] / unit, weights, errors, rounding, share)
        if found is None:
            return fit
        cure = after_spline("Sample more densely, or fit the range in parts")
        message = f"{cure}: {baselines.about_structure(found, unit)}."
        return fit._replace(converged=False, message=message)

    def has_a_trend(self, smooth: Regressed, noise: Noise) -> bool:
        """Return whether the least-squares fit explains most of a table too short to show noise."""
        if self.x.size >= MIN_ROWS:
            return True
        weights = 1 if noise.weights is None else noise.weights
        spread = abs(self.y - self.y.mean())
        # Weights that follow the digits may let a fit ignore the largest values of a steep decay.
        errors = abs(smooth.fit.fraction(self.x) - self.y)
        is_followed = self.weights is not None or errors.mean() < _EXPLAINED * spread.mean()
        return bool(is_followed and smooth.prediction < _EXPLAINED * np.mean(spread * weights))

    def chord_distance(self, fit: Fit) -> float:
        """Return the fit's largest distance from the chords between the samples."""
        shares = [0.25, 0.5, 0.75]
        values = fit.fraction(subdivided(self.x, shares).ravel())
        return nb.magnitude(values - subdivided(self.y, shares).ravel()).max()

    def refines(self, plain: Fit, smooth: Regressed, noise: Noise) -> bool:
        """Return whether the interpolant keeps close to the least-squares fit in the gaps."""
        between = subdivided(self.x, [0.25, 0.5, 0.75])
        apart = nb.magnitude(plain.fraction(between.ravel()) - smooth.fit.fraction(between.ravel()))
        weights = 1 if noise.weights is None else np.minimum(noise.weights[1:], noise.weights[:-1])
        return bool(
            (apart.reshape(-1, 3).max(axis=1) * weights).max() < _AGREEING * smooth.prediction
        )

    def spline_like(self, noise: Noise) -> Fit | None:
        """Return a pole-free fit that follows the spline, or None."""
        x, y, goal = self.x, self.y, self.goal
        table = LineSamples(x, y, goal, noise.weights)
        if (fit := table.interpolating()) is not None:
            return fit
        # Too long to interpolate. Where a table is rough, a spline is itself no better than this.
        allowed = noise.deviation * np.sqrt(2 * np.log(2 * x.size)) * _NOISE_MARGIN
        table, spline = LineSamples(x, y, goal), table.spline()
        largest = max(spline_error(table.u, table.v, spline) * table.y_unit, 2 * allowed)
        for share in _SPLINE_ERRORS:
            distance = largest * share
            if distance > allowed and (fit := table.smoothed(spline, table.u, distance)):
                return fit._replace(converged=True)
        return None

    def chosen(self) -> Fit:
        """Return the first fit in this module's list that the table supports."""
        x, y = self.x, self.y
        noise = _above_rounding(estimate(x, y, self.weights), x, y)
        level = noise.deviation / (ErrorModel.uniform(y, noise.weights).scale or 1)
        is_noisy = noise.shown and (noise.rounded or self.goal.limit / 8 < level < _MAX_NOISE)
        plain = None if is_noisy and not nb.is_mp(x) else self.interpolant()
        if plain and self.is_acceptable(plain) and (_has_spares(plain, x) or x.size < 4):
            return plain
        if plain and nb.is_mp(x):
            is_exact = self.is_acceptable(plain) and not (noise.shown or noise.rounded)
            return plain if is_exact else self.in_mpmath(level) or plain

        smooth = self.regressed(noise)
        if smooth and self.predicts_well(smooth, noise, level) and self.has_a_trend(smooth, noise):
            may_be_exact = plain and self.is_acceptable(plain) and not noise.rounded
            if plain and may_be_exact and self.refines(plain, smooth, noise):
                return plain
            return smooth.fit
        return self.interpolating(plain or self.interpolant(), smooth, noise)

    def predicts_well(self, smooth: Regressed, noise: Noise, level: float) -> bool:
        """Return whether the least-squares fit predicts as well as local curves, or to the noise.

        `level` is the noise relative to the data.
        """
        is_dense = self.x.size > _DENSE * smooth.fit.values.size
        # On noise the two errors are close, and chance must not decide for passing through it.
        chance = 1 + noise.shown * _CHANCE / np.sqrt(self.x.size)
        allowed = self.local_error(noise) * (_CORRELATED if is_dense else chance)
        if (noise.shown or noise.rounded) and level < _MAX_NOISE:  # a cubic may do no better
            allowed = max(allowed, _AT_NOISE * noise.deviation)
        return bool(smooth.fit.converged and smooth.prediction <= allowed)

    def interpolating(self, plain: Fit, smooth: Regressed | None, noise: Noise) -> Fit:
        """Return the interpolant, or one that follows the spline; `smooth` is the last resort."""
        x, y, is_acceptable = self.x, self.y, self.is_acceptable(plain)
        if not LineSamples.suits(x):
            return plain if is_acceptable or not smooth else smooth.fit
        if is_acceptable and not has_no_poles(plain):
            return plain  # its poles are supported
        if not (is_acceptable and LineSamples(x, y, self.goal, self.weights).is_resolved_by(plain)):
            plain = self.spline_like(noise) or (smooth.fit if smooth else plain)
        # Noise at samples that nearly coincide makes any interpolant overshoot.
        if smooth and self.chord_distance(plain) > 2 * self.chord_distance(smooth.fit):
            return smooth.fit
        return plain

    def off_poles(self) -> Fit | None:
        """Return the fit without any samples that lie on poles; None if it is not needed.

        An inexact table cannot place a pole closely enough to match a sample that is on it.
        """
        x, y = self.x, self.y
        kept = abs(y) <= nb.robust_max(y)
        noise = None if kept.all() else estimate(x[kept], y[kept])
        if noise is None or noise.deviation <= self.goal.limit * np.median(abs(y)):
            return None
        fit = self._replace(x=x[kept], y=y[kept]).chosen()
        beside = abs(y[kept][nb.search(x[kept], x[~kept]).clip(max=kept.sum() - 1)])
        if not (
            fit.is_clean
            and (nb.magnitude(fit.fraction(x[~kept])) > _AT_OMITTED_SAMPLE * beside).all()
        ):
            return None
        plain = self.interpolant()
        exact = _has_spares(plain, x) or not (noise.shown or noise.rounded)
        return plain if plain.is_clean and exact else fit


def fit_to_noise(
    x: Array, y: Array, goal: Goal, weights: Array | None, pole_free: bool, regress: Regress
) -> Fit:
    """Return the fit of one component under ``tol="auto"``. `goal` is the default one."""
    task = _Task(x, y, goal, weights, pole_free, regress)
    fit = None if pole_free or weights is not None else task.off_poles()
    return fit or task.checked(task.chosen())
