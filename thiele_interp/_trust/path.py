"""The path through the samples, be it a line, a circle or another curve.

Points near it have local coordinates: the real part is the distance along the path, and the
imaginary part the signed height above it. So what is written for the real axis serves any path.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array

ON_BOUNDARY = 1e-6  # relative: single precision puts points this far off an axis or a circle
_SAME_POINT = 1e-13  # relative: points this close are one, as a conjugate is with its mirror image
_SHARP_TURN = 1.0  # radians from one gap to the next. Points that mostly turn more make no curve
_CLOSING_GAP = 3  # times the widest other gap: beyond it a curve has two ends
_NEIGHBOURS = 2  # gaps on either side, whose median is the least width that a gap counts for


def is_imaginary(x: Array) -> bool:
    """Return whether the points lie along the imaginary axis."""
    return bool(x.any() and abs(x.real).max() <= ON_BOUNDARY * abs(x).max())


class Ordering(NamedTuple):
    """A real key that rises along a path: distance in one direction, or angle about a centre."""

    origin: complex
    direction: complex
    is_angle: bool

    def __call__(self, points: Array) -> Array:
        turned = (points - self.origin) / self.direction
        return np.angle(turned) if self.is_angle else turned.real

    @classmethod
    def of(cls, x: Array) -> Ordering:
        """Return the ordering that gives the shortest path through the points."""
        if not x.imag.any():
            return cls(0, 1, False)
        rulers = [cls(0, 1j, False), cls(0, 1, False)]
        if np.ptp(x.real) <= _SAME_POINT * abs(x).max():
            return rulers[0]
        for centre in (0, x.mean()):
            angles = np.sort(np.angle(x - centre))
            gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
            cut = angles[gaps.argmax()] + gaps.max() / 2
            rulers.append(cls(centre, -np.exp(1j * cut), True))
        return min(rulers, key=lambda ordering: abs(np.diff(x[ordering(x).argsort()])).sum())


def folded(x: Array) -> Array:
    """Return each point, or its conjugate, in the upper half plane."""
    return np.where(x.imag < 0, x.conj(), x)


def are_new(ordered: Array) -> Array:
    """Return which of some points, in their order along a path, differ from the one before."""
    steps = abs(np.diff(ordered))
    if ordered.dtype.kind != "c":
        return np.append(True, steps > 0)
    return np.append(True, steps > _SAME_POINT * abs(ordered[1:]))


class Path(NamedTuple):
    """A polygon through the distinct samples. An open one runs straight on beyond its ends."""

    ordering: Ordering
    points: Array
    keys: Array  # all these arrays are contiguous, for the compiled kernels
    places: Array  # distances along the path
    tangents: Array  # of each gap
    middles: Array  # the place of each gap
    widths: Array  # and the width that it counts for
    is_closed: bool

    @classmethod
    def through(cls, x: Array) -> Path | None:
        """Return the path; None for a single point, and for points scattered over the plane."""
        ordering = Ordering.of(x)
        points = x[ordering(x).argsort(kind="stable")]
        points = points[are_new(points)]
        if points.size < 2:
            return None
        keys, widest = ordering(points).copy(), abs(np.diff(points)).max()
        is_closed = ordering.is_angle and abs(points[-1] - points[0]) < _CLOSING_GAP * widest
        if is_closed:  # the closing gap is there twice, so that every angle falls in a gap
            points = np.concatenate([points[-1:], points, points[:1]])
            keys = np.concatenate([keys[-1:] - 2 * np.pi, keys, keys[:1] + 2 * np.pi])
        gaps = abs(np.diff(points))
        tangents = np.diff(points) / gaps
        if gaps.size > 1 and np.median(abs(np.angle(tangents[1:] / tangents[:-1]))) > _SHARP_TURN:
            return None
        places = np.append(0, gaps.cumsum()) if points.imag.any() else points.real.copy()
        padded = np.pad(gaps, _NEIGHBOURS, mode="edge")
        nearby = np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
        widths = np.maximum(gaps, np.sort(nearby)[:, _NEIGHBOURS])
        return cls(
            ordering, points, keys, places, tangents, places[:-1] + gaps / 2, widths, is_closed
        )

    @property
    def is_real(self) -> bool:
        return self.ordering == (0, 1, False) and not self.points.imag.any()

    def local_coordinates(self, z: Array) -> tuple[Array, Array]:
        """Return the local coordinates of points, and the tangent of the path at each."""
        gap = self.keys[1:-1].searchsorted(self.ordering(z))
        tangents = self.tangents[gap]
        return (z - self.points[gap]) / tangents + self.places[gap], tangents

    def width_at(self, places: Array) -> Array:
        """Return the spacing of the samples there."""
        return np.interp(places, self.middles, self.widths)

    def depth(self, places: Array) -> Array:
        """Return the distance to the nearer end; negative beyond it."""
        if self.is_closed:
            return np.full(places.shape, np.inf)
        return np.minimum(places - self.places[0], self.places[-1] - places)
