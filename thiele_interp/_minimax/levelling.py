"""BRASIL's iteration: interpolate, find the peaks, move the nodes."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._input.domains import subdivided
from .._thiele.fraction import Fraction
from . import relocation
from .certificate import error_extrema, reference
from .outcome import LEVEL_TO_ROUNDING
from .peaks import crossings, refined_peaks, tops
from .problem import Degree, Problem

_PEAK_SHARES = np.sin(np.linspace(0, np.pi / 2, 13)) ** 2
_LARGEST_GROWTH = 1.5  # of the logarithm of a length, in one Newton step
_COARSE = 1e-2  # the relative accuracy of peaks that is enough while they are far from level
_SLOPE_OFFSET = 50  # slopes at a node are taken a gap over this to either side
_BRASIL_DAMPINGS = (1, 0.2, 0.04)  # of a step, in turn
_BRASIL_SLACK = 1.1  # until one raises the error by at most a tenth
# Progress is a spread below this share of the least so far; patience is in iterations without any.
_NEWTON_GAIN = 0.9
_NEWTON_PATIENCE = 6
_BRASIL_GAIN = 0.995  # it converges only linearly
_BRASIL_PATIENCE = 300


class Iterate(NamedTuple):
    nodes: Array
    fraction: Fraction
    extrema: Array
    peaks: Array
    error: Number  # inf if the denominator changes sign
    spread: float  # of the logarithms of the peaks; inf unless they alternate
    deviation: Number


class OutOfIterations(Exception):
    pass


class IterationLog:
    """The user's limits on the iteration, its count over all starts, and its best iterates."""

    def __init__(
        self, max_iter: int, accelerate: bool, callback: Callable[..., object] | None
    ) -> None:
        self.max_iter, self.accelerate, self.callback = max_iter, accelerate, callback
        self.count = 0
        self.iterates: list[Iterate] = []

    def report(self, iterate: Iterate) -> None:
        if iterate.error < math.inf:
            self.iterates = sorted([*self.iterates, iterate], key=lambda it: it.error)[:6]
        if self.count >= self.max_iter:
            raise OutOfIterations
        self.count += 1
        if self.callback is not None:
            self.callback(self.count, iterate.error, iterate.deviation)


class Leveller:
    """Levels the peaks of the error for one type."""

    def __init__(self, problem: Problem, degree: Degree, tol: Number, log: IterationLog) -> None:
        self.problem, self.degree, self.tol = problem, degree, tol
        self.accelerate, self.log = log.accelerate, log
        self.step_size = 1.0  # of BRASIL steps
        # Whether to look for peaks everywhere, and not one to an interval.
        self.searches_everywhere = False

    def breaks(self, nodes: Array) -> Array:
        ends = self.problem.domain.ends
        return np.concatenate([ends[:1], nodes, ends[1:]])

    def _iterate(self, nodes: Array, fraction: Fraction, extrema: Array, peaks: Array) -> Iterate:
        sizes = nb.magnitude(peaks)
        largest, least = sizes.max(), sizes.min()
        t = self.problem.variable(np.concatenate([nodes, extrema]))
        positive = fraction.expand(t, t, 1)[1][0] > 0  # with one term, the steps are not used
        if not (largest < math.inf and np.count_nonzero(positive) in (0, positive.size)):
            return Iterate(nodes, fraction, extrema, peaks, math.inf, math.inf, math.inf)
        deviation = largest / least - 1 if least else math.inf
        signs, spread = peaks > 0, math.inf
        if least and np.count_nonzero(signs[1:] != signs[:-1]) == nodes.size:
            logs = nb.log_abs(sizes / largest)
            spread = math.sqrt(max(logs @ logs / logs.size - (logs.sum() / logs.size) ** 2, 0))
        return Iterate(nodes, fraction, extrema, peaks, largest, spread, deviation)

    def assess(self, nodes: Array, previous: Iterate | None = None) -> Iterate | None:
        """Return the interpolant at `nodes` with its peaks, found as exactly as they are level."""
        problem, breaks = self.problem, self.breaks(nodes)
        t = problem.variable(breaks)
        if np.count_nonzero(t[1:] > t[:-1]) <= nodes.size:
            return None
        accuracy, size = _COARSE, problem.scale * 1e-8
        if previous is not None and previous.error < math.inf:
            accuracy = max(min(previous.deviation**2 / 100, _COARSE), self.tol / 10)
            size = previous.error / (1 + min(previous.deviation, 1e3))
        fraction = problem.interpolant(nodes, self.degree, size * accuracy)
        if self.searches_everywhere:
            return self.exchanged(nodes, fraction, accuracy)

        def curve(u: Array) -> Array:
            return problem.error(fraction, u)

        grid = subdivided(breaks, _PEAK_SHARES)
        grid[:, -1] = breaks[1:]
        extrema, peaks, left, right, _ = tops(grid, curve(grid.ravel()).reshape(grid.shape))
        if previous is not None:
            extrema, peaks = refined_peaks(
                curve, left, right, np.where(peaks > 0, 1, -1), 4 * accuracy, self.problem.rounding
            )
        return self._iterate(nodes, fraction, extrema, peaks)

    def exchanged(
        self, nodes: Array, fraction: Fraction, accuracy: Number, are_zeros: bool = True
    ) -> Iterate | None:
        """Return the same function, with the zeros between its best peaks as nodes.

        This is Remez's exchange, for an error that has more zeros than there are nodes.
        """
        problem, count = self.problem, sum(self.degree) + 1
        extrema, peaks = error_extrema(problem, fraction, nodes, accuracy)
        if not nb.isfinite(peaks).all() or (kept := reference(peaks, count + 1)).size <= count:
            return None
        extrema, peaks = extrema[kept], peaks[kept]
        following = nodes[np.minimum(np.searchsorted(nodes, extrema[:-1]), nodes.size - 1)]
        lacking = ~((extrema[:-1] < following) & (following < extrema[1:]) & are_zeros)
        if lacking.any():
            following[lacking] = crossings(
                lambda u: problem.error(fraction, u), extrema[:-1][lacking], extrema[1:][lacking]
            )
        return self._iterate(following, fraction, extrema, peaks)

    def newton(self, current: Iterate) -> Iterate | None:
        """Return the iterate after a damped Newton step, if that levels the peaks further."""
        problem, nodes = self.problem, current.nodes
        breaks = self.breaks(nodes)
        lengths = breaks[1:] - breaks[:-1]
        offsets = np.minimum(lengths[1:], lengths[:-1]) / _SLOPE_OFFSET
        u = np.concatenate([nodes, nodes - offsets, nodes + offsets, current.extrema])
        t, values, _ = problem.sample(u)
        beside = t[nodes.size :]
        errors = values[nodes.size :] - current.fraction(beside)
        shifts = relocation.newton_shifts(
            t, errors, current.peaks, current.fraction.log_denominator(beside), offsets
        )
        if shifts is None:
            return None
        shifts = np.concatenate([shifts[:1] * 0, shifts, shifts[:1] * 0])
        growth = nb.to_double((shifts[1:] - shifts[:-1]) / lengths)
        damping = _LARGEST_GROWTH / max(abs(growth).max(), _LARGEST_GROWTH)
        for _ in range(4):
            trial = self.assess(
                relocation.rescaled(breaks, growth * damping, shifts * damping), current
            )
            if trial is not None and trial.spread < current.spread * (1 - damping / 8):
                return trial
            damping /= 3
        return None

    def brasil(self, current: Iterate) -> Iterate | None:
        """Return the iterate after a step of BRASIL, damped if it raises the error."""
        growth = relocation.brasil_growth(current.peaks) * self.step_size
        for damping in _BRASIL_DAMPINGS:
            nodes = relocation.rescaled(self.breaks(current.nodes), growth * damping)
            trial = self.assess(nodes, current)
            if trial is not None and trial.error <= current.error * _BRASIL_SLACK:
                break
        return trial

    def step(self, current: Iterate) -> Iterate | None:
        if not self.accelerate:
            return self.brasil(current)
        if current.spread == math.inf and current.error < math.inf and not self.searches_everywhere:
            swapped = self.exchanged(current.nodes, current.fraction, _COARSE)
            if swapped is not None and swapped.spread < math.inf:
                self.searches_everywhere, current = True, swapped
        return (current.spread < math.inf and self.newton(current)) or self.brasil(current)

    def level(self, start: Iterate) -> Iterate:
        """Return the most level iterate, once the peaks agree to `tol` or progress ends."""
        current: Iterate | None = start
        best, least_spread, idle = start, math.inf, 0
        while current is not None:
            self.log.report(current)
            self.problem.effort.check()
            best = min(current, best, key=lambda it: (it.spread, it.error))
            if current.spread < math.inf and current.deviation <= self.tol and current is not start:
                return current
            gained = current.spread < least_spread * (
                _NEWTON_GAIN if self.accelerate else _BRASIL_GAIN
            )
            least_spread, idle = (current.spread, 0) if gained else (least_spread, idle + 1)
            in_noise = (
                current.error - abs(current.peaks).min()
                <= LEVEL_TO_ROUNDING * self.problem.rounding
            )
            patience = 2 if in_noise else _NEWTON_PATIENCE if self.accelerate else _BRASIL_PATIENCE
            if idle > patience:
                break
            if idle % 50 == 49:
                self.step_size /= 2  # sensitive nodes make full steps overshoot, and circle
            current = self.step(current)
        return best
