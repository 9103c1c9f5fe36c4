"""Finding peaks and zeros of a curve by repeated subdivision.

No derivative or parabola is used, so a kink or a cusp is found as surely as a smooth top.
"""

from collections.abc import Callable

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._kernels import kernels_for

Curve = Callable[[Array], Array]

_BRACKET_SHARES = np.linspace(0, 1, 25)  # each subdivision narrows a peak's bracket 12 times
_MP_BRACKET_SHARES = np.linspace(0, 1, 7)  # mpmath points cost more
# Beside a cusp the drop falls with each subdivision. At a jump it does not, and the peak gains
# nothing. So many such subdivisions in a row end the search, which at 0 could go on for long.
_ROUNDS_AT_A_JUMP = 4


def _subdivide(curve: Curve, left: Array, right: Array) -> tuple[Array, Array]:
    grid = left[:, None] + (right - left)[:, None] * (
        _MP_BRACKET_SHARES if nb.is_mp(left) else _BRACKET_SHARES
    )
    grid[:, -1] = right
    return grid, curve(grid.ravel()).reshape(grid.shape)


def tops(grid: Array, values: Array) -> Array:
    """Return the place and value of each row's peak, the places beside it, and the drop there."""
    return kernels_for(grid).tops(grid, values)


def refined_peaks(
    curve: Curve, left: Array, right: Array, signs: Array, accuracy: Number, noise: Number
) -> tuple[Array, Array]:
    """Return the place and value of each bracket's peak of that sign, to relative `accuracy`."""
    places, peaks = np.empty_like(left), np.empty_like(left)
    active, last_drops, idle = np.arange(left.size), left * 0, np.zeros(left.size, int)
    for iteration in range(4 * nb.precision(left)):
        grid, values = _subdivide(curve, left, right)
        values[values * signs[active, None] < 0] = 0  # that is a neighbour's peak
        place, peak, before, after, drops = tops(grid, values)
        allowed = abs(peak) * accuracy + noise
        if iteration:
            idle = (idle + 1) * (abs(drops - last_drops) + abs(peak - peaks[active]) <= allowed)
        places[active], peaks[active] = place, peak
        # A top that stays on the edge of its bracket is an end of the interval.
        going = (drops > allowed) & (after - before < (right - left) / 2)
        if iteration:
            going &= (place != left) & (place != right) & (idle < _ROUNDS_AT_A_JUMP)
        if not np.count_nonzero(going):
            break
        active, left, right = active[going], before[going], after[going]
        last_drops, idle = drops[going], idle[going]
    return places, peaks


def crossings(curve: Curve, left: Array, right: Array) -> Array:
    """Return a zero in each bracket with a change of sign; of several, the steepest."""
    for _ in range(6 if nb.is_mp(left) else 4):
        grid, values = _subdivide(curve, left, right)
        changes = (values[:, :-1] > 0) != (values[:, 1:] > 0)
        column = (abs(np.diff(values)) * changes).argmax(axis=1)
        rows = np.arange(left.size)
        left, right = grid[rows, column], grid[rows, column + 1]
    low, high = abs(values[rows, column]), abs(values[rows, column + 1])
    return left + (right - left) * (low / np.where(low + high > 0, low + high, 1))
