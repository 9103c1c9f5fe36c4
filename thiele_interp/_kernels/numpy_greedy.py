"""The greedy Thiele algorithm, and the choice among its convergents."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.double_double import DoubleDouble
from .._arithmetic.numbers import Array, Number
from .numpy_evaluation import audit, leading, lifted, rescale
from .records import Batch, Choice, Runs, Stop
from .threads import raise_if_cancelled


def _convergents(
    x: Any,
    y: Array,
    weights: Array | None,
    first_nodes: Array,
    inverted: Array | None,
    extended: bool,
) -> Iterator[tuple[int, Any, Number]]:
    """Yield the sample chosen, its coefficient, and the largest error that is left.

    At each sample `new` holds the denominator B and the linearised residual R = y B - A
    of the newest convergent A / B, and `old` those of the one before, times x - node.
    Both obey the three-term recurrence. The error is R / B and the inverse difference
    is -old R / new R, so a step costs O(N) and never divides by a vanished residual.
    """
    one = nb.matching(np.ones(y.size, None if nb.is_mp(y) else y.dtype), y)
    new = lifted(np.stack([one * 0, -one]), extended)
    old = lifted(np.stack([one if weights is None else one / weights, y]), extended)
    x, nothing = lifted(x, extended), new[0, 0]
    chosen = 0
    for level in range(y.size):
        raise_if_cancelled()
        if inverted is not None and inverted[level]:
            new, old = old, new
        chosen = int(first_nodes[level]) if level < first_nodes.size else chosen
        here = slice(chosen, chosen + 1)
        a = -nb.divide(old[1, here], new[1, here])
        if not abs(leading(a)[0]) < math.inf:
            return
        new[1, chosen] = old[1, chosen] = nothing  # no error here, so never chosen again
        new, old = new * a + old, new * (x - x[here])
        if level % 2:
            rescale(new, old)
        denominator, residual = leading(new)
        errors = abs(nb.divide(residual, denominator))
        errors[residual == 0] = 0
        worst = int(errors.argmax())
        yield chosen, a, errors[worst]
        chosen = worst


@np.errstate(all="ignore")
def greedy(
    x: Any,
    y: Array,
    x_unit: float,
    stop: Stop,
    extended: bool = False,
    first_nodes: Array | None = None,
    weights: Array | None = None,
    inverted: Array | None = None,
) -> Runs:
    """Fit each component of `y`, adding the sample of largest weighted error until `stop`.

    This and `_convergents` are the paper's algorithm:

    1. Start at the sample of smallest |y|, or at those listed in `first_nodes`.
    2. Take the inverse difference at the newest node as the next coefficient.
    3. Stop if the error at the other samples is within `tol` of their largest |y|.
    4. Otherwise make the sample of largest error a node, and go to 2.

    In this twin alone, `x` may be a `DoubleDouble`.
    """
    points = leading(x)
    shape = len(y), min(stop.max_nodes, points.size)
    y = y.astype(np.result_type(points, y), copy=False)
    order, high = np.zeros(shape, np.int64), np.zeros(shape, y.dtype)
    low = np.zeros(shape, y.dtype) if extended else None
    errors, scales = np.zeros((2, *shape), object if nb.is_mp(y) else float)
    x = DoubleDouble(x.high / x_unit, x.low / x_unit) if x is not points else x / x_unit
    counts, y_units = [], []
    for i, values in enumerate(y):
        y_unit = (
            1.0 if nb.is_mp(y) else nb.unit_of(max(abs(values.real).max(), abs(values.imag).max()))
        )
        values = values / y_unit
        sizes = abs(values)
        start = sizes.argmin(keepdims=True) if first_nodes is None else first_nodes
        sizes = sizes if weights is None else sizes * weights
        scale, record = sizes.max(), math.inf
        count, record_count, on_plateau = 0, 0, False
        for chosen, a, error in _convergents(x, values, weights, start, inverted, extended):
            held_scale, sizes[chosen] = sizes[chosen] == scale, 0
            scale = sizes.max() if held_scale else scale
            order[i, count], high[i, count] = chosen, leading(a)[0]
            if low is not None:
                low[i, count] = a.low[0]
            errors[i, count], scales[i, count] = error * y_unit, scale * y_unit
            count += 1
            capped = min(scale, stop.ceiling / y_unit)
            met = error <= stop.tol * capped and count % 2 != 1 - stop.parity
            if met or error == 0 or count == shape[1]:
                break
            if error < record / 2:
                record, record_count, on_plateau = error, count, error <= stop.plateau * capped
            if on_plateau and count - record_count >= stop.patience + record_count // 8:
                break
        counts.append(count)
        y_units.append(y_unit)
    return Runs(
        order,
        points[order],
        high,
        low,
        errors,
        scales,
        np.array(counts, np.int64),
        np.array(y_units),
    )


def preferred(
    runs: tuple[Array, Array, Array],
    limit: Number,
    floor: Number,
    penalty: float,
    most: int,
    knee: bool,
) -> Array:
    """Return for each run `most` node counts with errors within `limit`, best first; then zeros.

    `runs` are rows of errors and of scales, and their lengths. An error counts for at least
    `floor` of the first scale, and is multiplied by exp(penalty) over the length of its run. With
    `knee`, a run that was not within the limit two nodes before its end is preferred whole.
    """
    out = np.zeros((len(runs[2]), most), np.int64)
    for row, errors, scales, count in zip(out, *runs, strict=True):
        within = (errors[:count] <= scales[:count] * limit).nonzero()[0]
        if knee and count - 3 not in within:
            row[0] = count
            continue
        costs = np.maximum(errors[within], scales[0] * floor) * np.exp(within * (penalty / count))
        row[: min(most, within.size)] = within[costs.argsort(kind="stable")][:most] + 1
    return out


def greedy_with_audit(
    x: Array,
    y: Array,
    x_unit: float,
    stop: Stop,
    choice: Choice,
    first_nodes: Array | None,
    weights: Array | None,
) -> tuple[Runs, Array, Array]:
    """Return a greedy run for each component, its node count at the knee, and the audit there.

    A hopeless run is cut to one node, whose audit costs nothing and still describes `y`.
    """
    runs = greedy(x, y, x_unit, stop, False, first_nodes, weights)
    every, counts = np.arange(len(y)), runs.counts
    if choice.steps_back:
        counts = preferred((runs.errors, runs.scales, counts), *choice[:3], 1, True)[:, 0]
    counts = np.where(
        runs.errors[every, counts - 1] > runs.scales[:, 0] * choice.hopeless, 1, counts
    )
    batch = Batch(runs.nodes, runs.high, counts, runs.y_units, x_unit)
    return runs, counts, audit(batch, x, y, runs.scales[every, counts - 1], weights)
