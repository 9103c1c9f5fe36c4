"""Keeping a stable fit tame outside the band of its samples.

Nothing in the residual stops a fit from reaching any size where there are no samples, and a few
per cent of residual can buy a gain of 1e10. So the rest of the axis gets samples of value 0 and
small weight. They extend the path too, whose wall keeps poles from slipping between them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._trust.path import ON_BOUNDARY, is_imaginary
from .constants import MAX_MODULUS
from .regression import Regression, State

_WIDENING = 1.25  # from one gap to the next beyond the band, so a pole there may have a Q of 10
_NEARBY = 10  # times the top of the band. Further out the gaps widen faster
_FAR_WIDENING = 2.5


def _offsets(gap: float, reach: float) -> Array:
    """Distances from an edge of the band, the last of which is `reach`."""
    found = [0.0]
    while found[-1] + gap * (0.5 if found[-1] else ON_BOUNDARY) < reach:
        found.append(found[-1] + gap)
        gap = gap * _WIDENING if found[-1] < _NEARBY else found[-1] * (_FAR_WIDENING - 1)
    return np.array(found[1:]) * (reach / (found[-1] or 1))


class Outside(NamedTuple):
    """Points on the boundary of the stable region, before and after the samples."""

    before: Array
    after: Array
    on_circle: bool

    @classmethod
    def of(cls, problem: Regression, region: str | None) -> Outside | None:
        """None unless the samples are a band of frequencies."""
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

    def apart(self) -> tuple[Outside, Outside]:
        return self._replace(after=self.after[:0]), self._replace(before=self.before[:0])

    def _feet(self, poles: Array) -> Array:
        return np.exp(1j * np.angle(poles)) if self.on_circle else 1j * poles.imag

    def sides(self, problem: Regression, poles: Array) -> tuple[Array, Array]:
        """Which poles shape the fit before the band, and which after it."""
        assert problem.path is not None
        ruler, points = problem.path.ruler, poles
        if not self.on_circle:  # a pole acts at the frequency of its modulus
            points = 1j * np.copysign(abs(poles), poles.imag + 0.0)
        first, last = ruler(problem.x[problem.measured][[0, -1]])
        return ruler(points) < first, ruler(points) > last

    def gain(self, problem: Regression, state: State) -> float:
        """The largest size of the fit there and beneath its poles there, over that in the band."""
        feet, inside = self._feet(state.poles), problem.x[problem.measured]
        before, after = self.sides(problem, feet)
        feet = feet[(before & bool(self.before.size)) | (after & bool(self.after.size))]
        points = np.concatenate([inside, self.points, feet])
        sizes = np.linalg.norm(np.vstack(problem.values(state, points)), axis=0)
        return float(np.fmin(sizes.max() / (sizes[: inside.size].max() or 1), np.inf))

    def weighing_on(self, problem: Regression, cost: float) -> Regression:
        """The problem in which a fit as large outside as the data adds `cost` to the rss."""
        sizes = sum(
            (abs(group.values / np.where(group.weights > 0, group.weights, 1)) ** 2).sum(axis=0)
            for group in problem.groups
        )
        weight = np.sqrt(cost / np.max(sizes) / self.points.size)
        return problem.extended(self.before, self.after, np.full(len(problem.groups), weight))
