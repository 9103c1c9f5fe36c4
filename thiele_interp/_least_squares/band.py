"""Samples that regularise a stable fit outside the band of its data.

Nothing in the residual stops a fit from reaching any size where there are no samples, and a few per
cent of residual can allow a gain of 1e10. So the rest of the axis gets samples of value 0 and small
weight. They extend the path too, whose constraint keeps poles from lying between them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._trust.path import ON_BOUNDARY, is_imaginary
from .constants import MAX_MODULUS
from .regression import Regression, State

_WIDENING = 1.25  # from one gap to the next beyond the band, so a pole there may have a Q of 10
_NEAR_BAND = 10  # times the top of the band. Further out the gaps widen faster
_FAR_WIDENING = 2.5


def _offsets(gap: float, reach: float) -> Array:
    """Return growing distances from an edge of the band, the last of which is `reach`."""
    found = [0.0]
    while found[-1] + gap * (0.5 if found[-1] else ON_BOUNDARY) < reach:
        found.append(found[-1] + gap)
        gap = gap * _WIDENING if found[-1] < _NEAR_BAND else found[-1] * (_FAR_WIDENING - 1)
    return np.array(found[1:]) * (reach / (found[-1] or 1))


class OutOfBand(NamedTuple):
    """Points on the boundary of the stable region, before and after the samples."""

    before: Array
    after: Array
    on_circle: bool

    @classmethod
    def of(cls, problem: Regression, region: str | None) -> OutOfBand | None:
        """Return the points outside the band; None unless the samples are a band of frequencies."""
        x, path = problem.x, problem.path
        if path is None or path.is_closed or x.dtype.kind != "c":
            return None
        if region == "left" and is_imaginary(x):
            places, ends = x.imag, [0 if problem.real else -MAX_MODULUS, MAX_MODULUS]
        elif region == "disc" and abs(abs(x) * problem.x_unit - 1).max() < ON_BOUNDARY:
            places = np.unwrap(np.angle(x))
            middle = (places[0] + places[-1]) / 2
            ends = [0, np.pi] if problem.real else [middle - np.pi * 0.99, middle + np.pi * 0.99]
        else:
            return None
        backwards = places[0] > places[-1]
        low, high = places.min(), places.max()
        gaps = path.widths[[-1, 0] if backwards else [0, -1]]
        before = low - _offsets(gaps[0], low - ends[0])[::-1]
        after = high + _offsets(gaps[1], ends[1] - high)
        if backwards:
            before, after = after[::-1], before[::-1]
        if region == "disc":
            return cls(np.exp(1j * before), np.exp(1j * after), True)
        return cls(1j * before, 1j * after, False)

    @property
    def points(self) -> Array:
        return np.append(self.before, self.after)

    def apart(self) -> tuple[OutOfBand, OutOfBand]:
        """Return the points before the band, and those after it."""
        return self._replace(after=self.after[:0]), self._replace(before=self.before[:0])

    def _projections(self, poles: Array) -> Array:
        """Return the point of the boundary that is nearest to each pole."""
        return np.exp(1j * np.angle(poles)) if self.on_circle else 1j * poles.imag

    def sides(self, problem: Regression, poles: Array) -> tuple[Array, Array]:
        """Return which poles shape the fit before the band, and which after it."""
        assert problem.path is not None
        ordering, points = problem.path.ordering, poles
        if not self.on_circle:  # a pole acts at the frequency of its modulus
            points = 1j * np.copysign(abs(poles), poles.imag + 0.0)
        first, last = ordering(problem.x[problem.measured][[0, -1]])
        return ordering(points) < first, ordering(points) > last

    def gain(self, problem: Regression, state: State) -> float:
        """Return the fit's largest size here and beside its poles, over that in the band."""
        projections = self._projections(state.poles)
        inside = problem.x[problem.measured]
        before, after = self.sides(problem, projections)
        is_outside = (before & bool(self.before.size)) | (after & bool(self.after.size))
        projections = projections[is_outside]
        points = np.concatenate([inside, self.points, projections])
        sizes = np.linalg.norm(np.vstack(problem.values(state, points)), axis=0)
        return float(np.fmin(sizes.max() / (sizes[: inside.size].max() or 1), np.inf))

    def regularised(self, problem: Regression, penalty: float) -> Regression:
        """Return the problem in which a gain of 1 throughout adds `penalty` to the rss."""
        sizes = sum(
            (abs(group.values / np.where(group.weights > 0, group.weights, 1)) ** 2).sum(axis=0)
            for group in problem.groups
        )
        weight = np.sqrt(penalty / np.max(sizes) / self.points.size)
        return problem.extended(self.before, self.after, np.full(len(problem.groups), weight))
