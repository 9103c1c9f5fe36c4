"""Real solutions for derivatives and antiderivatives, which are no continued fractions.

The function is sampled on panels graded towards the poles, and at its own turning points. It is
monotone between those, so each solution shows as a change of sign or as a touch.
"""

import math
from collections.abc import Callable

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.brackets import bisected
from .._arithmetic.numbers import Array, Number
from .._input.domains import subdivided
from .._thiele.quadrature import graded
from .equations import WIDE, resolved, rounding_of
from .evaluation import evaluate
from .model import Model

Function = Callable[[Array], Array]

_POINTS_A_PANEL = 12  # with no pole nearer than its length, a panel has few turning points
_FARTHEST = 2.0**27  # widths out. Beyond that, derivatives cancel to nothing
_OFF_POLE = 1e-9  # of its distance to the next: how near a pole is approached


def _crossings(function: Function, grid: Array) -> Array:
    values = function(grid)
    signs = (values > 0).astype(int) - (values < 0)
    left = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    return np.concatenate([bisected(function, grid[left], grid[left + 1]), grid[values == 0]])


def grids(model: Model, times: int, extrapolate: bool) -> list[Array]:
    """Return points that resolve the function, for each stretch between its real poles."""
    x, spectrum = model.samples()[0], model.spectrum()
    breaks = np.union1d(np.clip(model.fractions[0].nodes, x[0], x[-1]), x[[0, -1]])
    if extrapolate:
        beyond = ((x[-1] - x[0]) or model.radius()) * 2.0 ** np.arange(-4, math.log2(_FARTHEST) + 1)
        breaks = np.concatenate([(x[0] - beyond)[::-1], breaks, x[-1] + beyond])
    centres, radii, _ = spectrum.distinct_poles
    places = nb.real(centres)
    cuts = (abs(nb.imag(centres)) <= radii) & (breaks[0] <= places) & (places <= breaks[-1])
    order = np.argsort(places[cuts])
    places, radii = places[cuts][order], radii[cuts][order]
    room = np.diff(np.concatenate([breaks[:1], places, breaks[-1:]]))
    radii = np.maximum(4 * radii, np.minimum(room[:-1], room[1:]) * _OFF_POLE)
    lows = np.append(breaks[0], places + radii)
    highs = np.append(places - radii, breaks[-1])
    found = []
    for low, high in zip(lows, highs, strict=True):
        if low < high and (not times or low <= x[0] <= high):
            own = np.union1d(breaks[(low < breaks) & (breaks < high)], nb.matching([low, high], x))
            own = graded(own, spectrum.poles, 64 * nb.epsilon(x))
            found.append(
                np.append(subdivided(own, np.arange(_POINTS_A_PANEL) / _POINTS_A_PANEL), high)
            )
    return found


@np.errstate(all="ignore")  # values beside poles
def solve(model: Model, value: Number, nu: int, times: int, extrapolate: bool) -> Array:
    """Return the sorted x at which derivative `nu`, integrated `times` times, equals `value`."""
    x, spectrum = model.samples()[0], model.spectrum()
    nodes = np.union1d(np.clip(model.fractions[0].nodes, x[0], x[-1]), x[[0, -1]])

    def derivative(more: int) -> Function:
        order, left = nu + max(more - times, 0), max(times - more, 0)
        level = 0 if more else value
        return lambda points: (
            evaluate(model, points, range(order, order + 1), left, True)[0] - level
        )

    def size(points: Array) -> Array:
        """Return what the fit's relative error is relative to, in this function."""
        right = nodes.searchsorted(points).clip(1, nodes.size - 1)
        gaps = np.where(nodes.size > 1, nodes[right] - nodes[right - 1], 1)
        width = min(x[-1] - x[0], np.median(np.diff(nodes)) * nodes.size) if times else 1
        return spectrum.sizes_at(points) * (nb.matching(nu, x) / gaps) ** nu * width**times

    excess, slope = derivative(0), derivative(1)
    rounding, found = rounding_of(model), [x[:0]]
    stretches = (
        grids(model, times, extrapolate)
        if x.size > 1 or (extrapolate and model.is_expansion)
        else [x]
    )
    if stretches and all((abs(excess(grid)) <= size(grid) * rounding).all() for grid in stretches):
        return nb.matching([x[0], np.nan], x)
    for grid in stretches:
        turns = _crossings(slope, grid)
        touches = np.append(turns, x[[0, -1]][(grid[0] <= x[[0, -1]]) & (x[[0, -1]] <= grid[-1])])
        touches = touches[abs(excess(touches)) <= size(touches) * rounding]
        found += [touches, _crossings(excess, np.union1d(grid, turns))]
    error = max(model.fits[0].error / 2 * model.fits[0].cancels_doublets, rounding)
    places = np.unique(np.concatenate(found))
    ends = np.clip(x[[0, -1]], stretches[0][0], stretches[-1][-1]) if stretches else x[[0, -1]]
    kept = resolved(places, ends, excess, lambda points: size(points) * error, merge=True)
    if nu == 1 and not (times or value):
        for end in ends:
            kept = kept[~_are_in_a_tail(model, kept, places, end, error)]
    return kept


def _are_in_a_tail(model: Model, turns: Array, every: Array, end: Number, error: Number) -> Array:
    """Return which `turns` are none: the function is within its error from there to the `end`."""
    x, fraction = model.samples()[0], model.fractions[0]
    level = fraction(nb.matching([end], x))
    points = np.concatenate([turns, every])
    departs = abs(fraction(points) - level) > model.spectrum().sizes_at(points) * error
    reach = abs(points[departs] - end).min(initial=math.inf)
    return np.asarray((abs(turns - end) < reach) & (abs(turns - end) > (x[-1] - x[0]) * WIDE))
