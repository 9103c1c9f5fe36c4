"""Where poles lie relative to the samples, on the real axis or on any line or curve."""

from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array

STENCIL = 9  # samples around a pole that show what the data does there
_ON_LINE = 1e-12  # samples this near a line, relative to their extent, are on it
_SHARPEST_TURN = 1.0  # radians from one gap to the next; at a sharper one the curve ends
_WIDEST_GAP = 4  # times the reach of a stencil. A wider one lies between the ends of a curve


class Sites(NamedTuple):
    """One entry for each pole that is within a gap of the path through the samples."""

    pole: Array  # its index among all the poles
    foot: Array  # the foot of the perpendicular from the pole to the path
    height: Array  # the pole's distance from its foot
    inside: Array  # whether the foot is between samples
    nearest: Array  # the sample nearest to the foot
    gap: Array  # the length of the gap that the foot is in
    shorter_gap: Array  # the length of the shorter gap at the nearest sample
    stencil: Array  # a row of the samples around it


def _on_axis(t: Array, poles: Array, within: float) -> Sites:
    places, heights = nb.real(poles), abs(nb.imag(poles))
    right = np.minimum(np.maximum(t.searchsorted(places), 1), t.size - 1)
    gaps = t[right] - t[right - 1]
    reach = gaps * within
    index = ((heights < reach) & (t[0] - reach < places) & (places < t[-1] + reach)).nonzero()[0]
    places, right = places[index], right[index]
    nearest = right - (places - t[right - 1] < t[right] - places)
    before, after = np.maximum(nearest, 1), np.minimum(nearest + 1, t.size - 1)
    shorter_gap = np.minimum(t[before] - t[before - 1], t[after] - t[after - 1])
    width = min(STENCIL, t.size)
    first = np.minimum(np.maximum(nearest - width // 2, 0), t.size - width)
    inside = (t[0] <= places) & (places <= t[-1])
    stencil = first[:, None] + np.arange(width)
    return Sites(index, places, heights[index], inside, nearest, gaps[index], shorter_gap, stencil)


def _on_curve(x: Array, pole: complex, within: float) -> tuple[object, ...] | None:
    """Return the site of one pole, taking the circle through three samples for the path."""
    nearest = abs(x - pole).argmin()
    offsets, pole = x - x[nearest], pole - x[nearest]
    distances, width = abs(offsets), min(STENCIL, x.size)
    stencil = np.argpartition(distances, width - 1)[:width]
    stencil = stencil[distances[stencil].argsort()]
    ahead, reach = offsets[stencil[1]], distances[stencil[-1]] * _WIDEST_GAP
    if abs(pole) > reach:
        return None
    opposite = offsets[(offsets / ahead).real < -np.cos(_SHARPEST_TURN) * distances / abs(ahead)]
    opposite = opposite[abs(opposite) <= reach]
    other = opposite[abs(opposite).argmin()] if opposite.size else offsets[stencil[2]]
    # A Moebius map takes that circle to the real axis, with the samples at 0, 1 and `place`.
    place = abs(other / ahead) * (-1 if opposite.size else 1)
    bend = (1 / other - 1 / (ahead * place)) / (1 - 1 / place) if place != 1 else 0
    t = ((1 / ahead - bend) * pole / (1 - bend * pole)).real
    foot = t / (1 / ahead - bend + bend * t)
    gap = abs(other if t < 0 and opposite.size else ahead)
    if not (abs(pole - foot) < gap * within and abs(foot) < gap * within):
        return None
    inside = t >= 0 or opposite.size > 0
    return foot + x[nearest], abs(pole - foot), inside, nearest, gap, abs(ahead), stencil


def as_line(x: Array) -> tuple[Array, complex, complex] | None:
    """Return real t, an origin and a direction with x = origin + direction t; or None."""
    origin = x[abs(x).argmin()]
    offsets = x - origin
    extent = offsets[abs(offsets).argmax()]
    direction = extent / abs(extent)
    t = offsets / direction
    return (t.real, origin, direction) if abs(t.imag).max() <= _ON_LINE * abs(x).max() else None


@np.errstate(all="ignore")  # a pole at the centre of a circle has no foot
def locate(x: Array, poles: Array, within: float = 1) -> Sites:
    """Return the sites of the `poles` that are `within` so many gaps of the sorted samples."""
    if not nb.is_complex(x):
        return _on_axis(x, poles, within)
    points, poles = nb.to_double(x), nb.to_double(poles)
    if (line := as_line(points)) is not None:
        t, origin, direction = line
        order = t.argsort()
        sites = _on_axis(t[order], (poles - origin) / direction, within)
        foot = nb.matching(origin + direction * sites.foot, x)
        return sites._replace(foot=foot, nearest=order[sites.nearest], stencil=order[sites.stencil])
    rows = [(i, *site) for i, pole in enumerate(poles) if (site := _on_curve(points, pole, within))]
    if not rows:
        return _on_axis(np.arange(2.0), poles[:0], within)
    sites = Sites(*map(np.array, zip(*rows, strict=True)))
    return sites._replace(foot=nb.matching(sites.foot, x))
