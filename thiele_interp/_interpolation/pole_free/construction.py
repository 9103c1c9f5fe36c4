"""Fits with no pole among real samples.

A table's own interpolant is unique, poles and all. So the fraction is fitted instead to
dense samples of a well-behaved surrogate: a smoothing spline where the tolerance leaves
room for one, and otherwise a pole-free rational function through every row.
"""

from collections.abc import Iterator

import numpy as np

from ..._arithmetic import numbers as nb
from ..._arithmetic.numbers import Array, Number
from ..._input.domains import subdivided
from ..._input.limits import MAX_POLE_FREE_ROWS
from ..._kernels.records import Stop
from ..._thiele.greedy import run_components, run_with_growth, x_unit_of
from ..._trust.baselines import spline_through
from ..._trust.error_model import ErrorModel
from ..._trust.fit import Fit
from ..._trust.goal import Goal
from ..._trust.sites import as_line
from ..._warnings import after_spline
from ..interpolant import fit_component
from .smoothing import smoothing_splines
from .surrogate import PROBES, Spline, Surrogate, allowances, spline_error, surrogates

_QUARTERS = (0.25, 0.5, 0.75)
_RATIONAL_FALL = 1e5  # a fall of the error at one node that only rational data gives
_MIN_SPLINE_POINTS = 400  # least samples of a spline
_POINTS_A_PIECE = 16  # and of each piece of it: enough to show any spike
# A spline is followed this far below the tolerance, for a choice of convergents.
_BELOW_TOLERANCE = 1000
_CONVERGENTS = 60  # tried at most: each costs a search for poles
_SURROGATES = 6  # the same
_AIM = 0.02  # of the distance from the spline that is allowed
_ACCEPTED = 0.3  # and what will do, for a fit that has given up accuracy elsewhere to get there
_NEAR_BEST = 1.25  # the first allowance, over the least residual of a spline
_RELAXATION = 3  # from one allowance to the next


def max_rows(goal: Goal) -> int:
    """Return the longest table that can be interpolated: each row takes two nodes."""
    return min((goal.max_nodes + 1) // 2, MAX_POLE_FREE_ROWS)


def has_no_poles(fit: Fit) -> bool:
    return not any(places.size for places in fit.findings)


class LineSamples:
    """Samples on a line, and a copy in real doubles of order 1 for splines to work on."""

    def __init__(self, x: Array, y: Array, goal: Goal, weights: Array | None = None) -> None:
        self.x = x
        self.y = y
        self.goal = goal
        self.model = ErrorModel.uniform(y, weights)
        line = as_line(x) if nb.is_complex(x) else None
        self._line = None if line is None else line[1:]
        places = x if line is None else line[0]
        self._order = np.argsort(places) if line else np.arange(x.size)
        self.places, self.scale = places[self._order], self.model.scale
        self.x_unit = x_unit_of(nb.to_double(self.places))
        self.y_unit = nb.unit_of(float(self.scale))
        self.u = nb.to_double(self.places / self.x_unit)
        self.v = nb.to_double(y[self._order] / self.y_unit)
        self.w = np.ones(x.size) if weights is None else nb.to_double(weights[self._order])

    @staticmethod
    def suits(x: Array) -> bool:
        return not nb.is_complex(x) or (not nb.is_mp(x) and x.size > 1 and as_line(x) is not None)

    def points(self, t: Array) -> Array:
        """Return the x at places `t` on the scale of `u`."""
        places = nb.matching(t * self.x_unit, self.x)
        if self._line is None:
            return places
        near = self.places.searchsorted(places).clip(max=self.x.size - 1)
        on_line = self._line[0] + self._line[1] * places
        return np.where(self.places[near] == places, self.x[self._order[near]], on_line)

    def dense(self, t: Array, values: Array) -> tuple[Array, Array, Array | None]:
        """Return a sorted table of `values` at `t`, with the weights of the samples nearby."""
        x, weights = self.points(t), None
        order = nb.argsort(x)
        if self.model.weights is not None:
            logs = np.interp(nb.to_double(t), self.u, np.log(self.w))
            weights = nb.matching(np.exp(logs), x)[order]
        return x[order], nb.matching(values * self.y_unit, x)[order], weights

    def measured(self, fit: Fit) -> Fit:
        return fit.measured_at(self.x, self.y, self.goal, self.model)

    def spline(self) -> Spline:
        """Return ThieleSpline's curve through `u` and `v`."""
        curve = spline_through(self.u, self.v[None])
        return lambda t: curve(t)[0]

    def distances(self, fit: Fit, spline: Spline) -> Array:
        """Return for each gap how far the fit is from the spline, on the scale of `v`."""
        t = subdivided(self.u, PROBES)
        values = nb.to_double(fit.fraction(self.points(t.ravel())) / self.y_unit)
        return nb.magnitude(values - spline(t.ravel())).reshape(t.shape).max(axis=1)

    def is_resolved_by(self, fit: Fit) -> bool:
        """Return whether the plain fit can be trusted between the samples."""
        if not (fit.converged and has_no_poles(fit)):
            return False
        count, limit = fit.values.size, self.goal.limit * self.scale
        spare = self.x.size - count
        if count < 3 or spare >= 2 * count or self.x.size > max_rows(self.goal):
            return True
        if spare >= 2 and fit.errors[-2] > _RATIONAL_FALL * limit:
            return True  # the last node settled everything: the data is rational
        spline, t = self.spline(), subdivided(self.u, _QUARTERS).ravel()
        points = self.points(t)
        values = fit.fraction(points)
        deviation = abs(values - spline(t) * self.y_unit).max()
        if deviation <= spline_error(self.u, self.v, spline) * self.y_unit + limit:
            return True
        # If its last convergents agree far better with it than the spline does, the spline is off.
        shorter = [fit.fraction.head(count - k)(points) for k in (1, 2)]
        return bool(max(nb.magnitude(other - values).max() for other in shorter) < deviation / 2)

    def smoothed(self, spline: Spline, breaks: Array, allowed: Number) -> Fit | None:
        """Return the shortest pole-free convergent for the spline that is within `allowed`."""
        count = max(_POINTS_A_PIECE, _MIN_SPLINE_POINTS // breaks.size)
        t = np.union1d(breaks, subdivided(breaks, np.arange(1, count) / count))
        x, y, weights = self.dense(t, spline(t))
        goal, model = self.goal, ErrorModel(weights, self.scale)
        limit = min(goal.max_nodes, 2 * MAX_POLE_FREE_ROWS)
        stop = Stop(limit, allowed / (self.scale or 1) / _BELOW_TOLERANCE)
        run = run_with_growth(x, y, stop, goal.growth, not nb.is_mp(x), None, weights)
        counts = np.flatnonzero(run.errors <= allowed) + 1
        for head in map(run.head, counts[goal.admits(counts)][:_CONVERGENTS]):
            errors = nb.magnitude(head.fraction(self.x) - self.y)
            if (errors if weights is None else errors * self.model.weights).max() <= allowed:
                fit = Fit(head.fraction, y[head.order], head.errors)
                if has_no_poles(fit := fit.judged_at(x, y, goal, model)):
                    return self.measured(fit)
        return None

    def smoothing(self, allowed: Number) -> Fit | None:
        target = float(allowed / self.y_unit)
        for spline, breaks, residual in smoothing_splines(self.u, self.v, self.w, target):
            if residual < target and (fit := self.smoothed(spline, breaks, allowed)) is not None:
                return fit
        return None

    def fractions_of(self, surrogate: Surrogate) -> Iterator[Fit]:
        """Yield the surrogate as fractions, each screened at dense samples of it."""
        x, goal = self.x, self.goal
        rows = np.isin(surrogate.support, self.u)
        support = nb.matching(surrogate.support, x)
        values = nb.matching(surrogate.values, x)
        support[rows], values[rows] = self.places / self.x_unit, self.y[self._order] / self.y_unit
        t = np.setdiff1d(subdivided(support, _QUARTERS), support)
        between = surrogate._replace(support=support, values=values).rounded(t)
        t, dense, weights = self.dense(
            np.concatenate([support, t]), np.concatenate([values, between])
        )
        exact = Goal.of(None, nb.epsilon(x), goal.max_nodes, True, goal.growth)
        if goal.growth is None:
            # Support points and midpoints determine the surrogate, and are well placed to.
            [run] = run_components(
                t[::2].copy(), dense[None, ::2].copy(), Stop(goal.max_nodes), not nb.is_mp(x)
            )
            yield Fit(run.fraction, dense[::2][run.order], run.errors).judged_at(t, dense, exact)
        # Not so where it is of lower degree to rounding. Then let the greedy rule choose.
        yield fit_component(t, dense, exact, weights)

    def _following(self, spline: Spline, limits: Array | None) -> Fit | None:
        """Return a pole-free fraction through every sample that keeps near the spline, or None."""
        limit = min(max_rows(self.goal), 3 * self.x.size + 8)
        for surrogate in surrogates(self.u, self.v, spline, limit, limits)[:_SURROGATES]:
            for fit in self.fractions_of(surrogate):
                if has_no_poles(fit) and (fit := self.measured(fit)).converged:
                    return fit
        return None

    def interpolating(self) -> Fit | None:
        """Return a pole-free fraction through every sample, if one is found within `max_nodes`.

        It has not converged if it is far from the table's shape between the rows.
        """
        if not 2 < self.x.size <= max_rows(self.goal):
            return None
        spline, (allowed, strict) = self.spline(), allowances(self.v)
        if (fit := self._following(spline, None)) is None:
            return None
        if ((distances := self.distances(fit, spline)) <= allowed).all():
            return fit
        local = self._following(spline, strict * _AIM)
        if local is not None and (self.distances(local, spline) <= strict * _ACCEPTED).all():
            return local
        gap = int((distances / allowed).argmax())
        values = " and ".join(nb.show(y, 3) for y in self.y[self._order[gap : gap + 2]])
        message = (
            f"{after_spline('Fit the range in parts, or fit the logarithm')}: between two rows "
            f"where y is {values}, the fit without poles strays by "
            f"{distances[gap] * self.y_unit:.2g}."
        )
        return fit._replace(converged=False, message=message)

    def closest(self) -> Fit | None:
        """Return a smooth fit that misses the tolerance by about as little as smoothing can."""
        residuals = [residual for _, _, residual in smoothing_splines(self.u, self.v, self.w, 0.0)]
        allowed = max(_NEAR_BEST * min(residuals) * self.y_unit, self.goal.plateau * self.scale)
        while (fit := self.smoothing(allowed)) is None:
            if allowed > _RELAXATION * abs(self.v * self.w).max() * self.y_unit:
                break  # a constant would have done, but for the growth
            allowed *= _RELAXATION
        return fit


def interpolate(x: Array, y: Array, goal: Goal, weights: Array | None) -> Fit | None:
    return LineSamples(x, y, goal, weights).interpolating()


def without_poles(plain: Fit, x: Array, y: Array, goal: Goal, weights: Array | None = None) -> Fit:
    """Return a fit with no pole in [x[0], x[-1]]; `plain` itself if that will do."""
    table = LineSamples(x, y, goal, weights)
    if table.is_resolved_by(plain):
        return plain
    fit = table.smoothing(goal.limit * table.scale) if goal.limit > goal.plateau else None
    fit = fit or table.interpolating()
    if fit is not None:
        return fit
    fit = table.closest() or plain
    return plain if has_no_poles(plain) and plain.error <= fit.error else fit
