"""Greedy runs, and the convergents that they offer. `numpy_greedy.greedy` states the loop."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.double_double import DoubleDouble
from .._arithmetic.numbers import Array
from .._kernels import kernels_for, numpy_twin
from .._kernels.records import Stop
from .._kernels.threads import raise_if_cancelled
from .fraction import Fraction

_MIN_LOG = -700.0  # of the distance to a pole, which may be on a sample


class Run(NamedTuple):
    """A fraction as it grew. Each array has one entry for each node."""

    fraction: Fraction
    order: Array
    errors: Array
    scales: Array

    def head(self, count: int) -> Run:
        """Return the run as it stood after `count` nodes."""
        used = slice(count)
        return Run(
            self.fraction.head(count), self.order[used], self.errors[used], self.scales[used]
        )


def x_unit_of(x: Array) -> float:
    """Return a power of two near the extent of the sorted points `x`."""
    if nb.is_mp(x):
        return 1.0
    if x.dtype.kind == "c":
        return nb.unit_of(kernels_for(x).farthest(np.ascontiguousarray(x), x.item(0), 0.25) * 2)
    return nb.unit_of(x.item(-1) / 2 - x.item(0) / 2)


def run_components(
    x: Any,
    y: Array,
    stop: Stop,
    extended: bool = False,
    first_nodes: Array | None = None,
    weights: Array | None = None,
    inverted: Array | None = None,
) -> list[Run]:
    """Return one greedy run for each component of `y`, at the sorted points `x`."""
    raise_if_cancelled()
    if isinstance(x, DoubleDouble):
        twin, x_unit = numpy_twin, x_unit_of(x.high)
    else:
        twin, x_unit = kernels_for(x), x_unit_of(x)
    order, nodes, high, low, errors, scales, counts, y_units = twin.greedy(
        x, y, x_unit, stop, extended, first_nodes, weights, inverted
    )
    runs = []
    for i, count in enumerate(counts.tolist()):
        used = i, slice(count)
        fraction = Fraction(
            nodes[used],
            high[used],
            None if low is None else low[used],
            None if inverted is None else inverted[:count],
            x_unit,
            y_units.item(i),
        )
        runs.append(Run(fraction, order[used], errors[used], scales[used]))
    return runs


def run_with_growth(
    x: Any,
    y: Array,
    stop: Stop,
    growth: int | None,
    extended: bool = False,
    first_nodes: Array | None = None,
    weights: Array | None = None,
) -> Run:
    """Return a greedy run in which every second convergent has m - n = `growth`.

    Above 1 the first levels are Newton steps. Below 0 the fraction is that of 1 / y, and its
    Newton steps must keep off the zeros of y, where 1 / y has no value.
    """
    inverted = None
    if growth is not None and not 0 <= growth <= 1 and y.any():
        inverted = np.zeros(max(min(stop.max_nodes, y.size), abs(growth)), dtype=bool)
        inverted[1 : abs(growth)] = True
        inverted[0] = growth < 0
        if growth < 0 and (first_nodes is None or not y[first_nodes[:-growth]].all()):
            sizes = abs(y)
            off_zeros = np.maximum(sizes / sizes.max(), nb.epsilon(y))
            first = np.array([sizes.argmax()])
            [newton] = run_components(
                x, y[None], Stop(-growth), extended, first, off_zeros, inverted
            )
            first_nodes = newton.order
    return run_components(x, y[None], stop, extended, first_nodes, weights, inverted)[0]


def run_of_type(
    x: Any, y: Array, degree: tuple[int, int], extended: bool = False, weights: Array | None = None
) -> Run:
    """Return a greedy run that ends at type `degree`, or earlier if no error is left."""
    m, n = degree
    return run_with_growth(x, y, Stop(m + n + 1), m - n, extended, None, weights)


def without_nodes_at(x: Array, nodes: Array, poles: Array) -> Array:
    """Return the sorted indices `nodes`, less the two nearest to every pole."""
    kept = np.sort(nodes)
    is_kept = np.ones(kept.size, bool)
    for by_distance in abs(x[kept] - poles[:, None]).argsort(axis=1):
        is_kept[by_distance[is_kept[by_distance]][:2]] = False
    return kept[is_kept]


def leja_points(x: Array, poles: Array, weights: Array, count: int, first: Array) -> Array:
    """Return sorted indices of nodes, `first` among them, that suit these poles.

    A change of the values at the nodes changes the interpolant by a polynomial over q**2. The
    greedy rule knows nothing of q, and can pick nodes that amplify rounding past all use.
    """
    logs, chosen = nb.log_abs(weights), first.tolist()
    for pole in poles:
        logs -= 2 * np.maximum(nb.log_abs(x - pole), _MIN_LOG)
    for k in range(min(count, x.size)):
        if k == len(chosen):
            chosen.append(int(logs.argmax()))
        logs += nb.log_abs(x - x[chosen[k]])
    return np.unique(chosen)
