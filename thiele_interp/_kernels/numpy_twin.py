"""The inner loops in numpy: the readable statement of what the compiled kernels do.

They run on float64, complex128 and mpmath numbers, plain or as `DoubleDouble`. Poles
make inf and NaN ordinary values here, so numpy's warnings about them are off.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.double_double import DoubleDouble
from .._arithmetic.numbers import Array, Number
from .numpy_confluent import confluent as confluent
from .numpy_grid import evaluate_grid as evaluate_grid
from .numpy_spline import evaluate_pieces as evaluate_pieces
from .numpy_spline import evaluate_point as evaluate_point
from .numpy_spline import hermite_pieces as hermite_pieces
from .numpy_spline import taylor_coefficients as taylor_coefficients
from .records import SPREAD, Batch, Choice, Fractions, Levels, Runs, Stop
from .threads import raise_if_cancelled

_BLOCK = 4096  # points at a time: keeps the temporaries in cache
_BRANCHES = 3
_SPIRAL = 2.399963229728653j  # the golden angle: no two starts are symmetric


def _blocks(size: int) -> Iterator[slice]:
    return (slice(start, start + _BLOCK) for start in range(0, size, _BLOCK))


def _lift(a: Any, extended: bool) -> Any:
    return DoubleDouble(a) if extended and not isinstance(a, DoubleDouble) else a


def _leading(a: Any) -> Any:
    return a.high if isinstance(a, DoubleDouble) else a


def _rescale(a: Any, b: Any) -> Any:
    """Scale the columns of a and b in place by powers of two, to bring row 0 near 1.

    Returns the exponents taken out. mpmath numbers have no range to leave.
    """
    if nb.is_mp(_leading(a)):
        return 0
    exponents = np.frexp(np.maximum(abs(_leading(a)[0]), abs(_leading(b)[0])))[1]
    factors = np.ldexp(1.0, -exponents)
    for part in (a.high, a.low, b.high, b.low) if isinstance(a, DoubleDouble) else (a, b):
        part *= factors
    return exponents


def _convergents(
    x: Any, y: Array, weights: Array | None, opening: Array, inverted: Array | None, extended: bool
) -> Iterator[tuple[int, Any, Number]]:
    """Yield the sample chosen, its coefficient, and the largest error that is left.

    At each sample `new` holds the denominator B and the linearised residual R = y B - A
    of the newest convergent A / B, and `old` those of the one before, times x - node.
    Both obey the three-term recurrence. The error is R / B and the inverse difference
    is -old R / new R, so a step costs O(N) and never divides by a vanished residual.
    """
    one = nb.matching(np.ones(y.size, None if nb.is_mp(y) else y.dtype), y)
    new = _lift(np.stack([one * 0, -one]), extended)
    old = _lift(np.stack([one if weights is None else one / weights, y]), extended)
    x, nothing = _lift(x, extended), new[0, 0]
    chosen = 0
    for level in range(y.size):
        raise_if_cancelled()
        if inverted is not None and inverted[level]:
            new, old = old, new
        chosen = int(opening[level]) if level < opening.size else chosen
        here = slice(chosen, chosen + 1)
        a = -nb.divide(old[1, here], new[1, here])
        if not abs(_leading(a)[0]) < math.inf:
            return
        new[1, chosen] = old[1, chosen] = nothing  # no error here, so never chosen again
        new, old = new * a + old, new * (x - x[here])
        if level % 2:
            _rescale(new, old)
        denominator, residual = _leading(new)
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
    opening: Array | None = None,
    weights: Array | None = None,
    inverted: Array | None = None,
) -> Runs:
    """Fit each row of `y`, adding the sample of largest weighted error until `stop`.

    This and `_convergents` are the paper's algorithm:

    1. Start at the sample of smallest |y|, or at those listed in `opening`.
    2. Take the inverse difference at the newest node as the next coefficient.
    3. Stop if the error at the other samples is within `tol` of their largest |y|.
    4. Otherwise make the sample of largest error a node, and go to 2.

    In this twin alone, `x` may be a `DoubleDouble`.
    """
    points = _leading(x)
    shape = len(y), min(stop.max_nodes, points.size)
    y = y.astype(np.result_type(points, y), copy=False)
    order, high = np.zeros(shape, np.int64), np.zeros(shape, y.dtype)
    low = np.zeros(shape, y.dtype) if extended else None
    errors, scales = np.zeros((2, *shape), object if nb.is_mp(y) else float)
    x = DoubleDouble(x.high / x_unit, x.low / x_unit) if x is not points else x / x_unit
    counts, y_units = [], []
    for i, row in enumerate(y):
        y_unit = 1.0 if nb.is_mp(y) else nb.unit_of(max(abs(row.real).max(), abs(row.imag).max()))
        row = row / y_unit
        sizes = abs(row)
        start = sizes.argmin(keepdims=True) if opening is None else opening
        sizes = sizes if weights is None else sizes * weights
        scale, record = sizes.max(), math.inf
        count, record_count, on_plateau = 0, 0, False
        for chosen, a, error in _convergents(x, row, weights, start, inverted, extended):
            held_scale, sizes[chosen] = sizes[chosen] == scale, 0
            scale = sizes.max() if held_scale else scale
            order[i, count], high[i, count] = chosen, _leading(a)[0]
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
    """For each run, `most` node counts whose error is within `limit`, the best first; then zeros.

    `runs` are rows of errors and of scales, and their lengths. An error counts for at least
    `floor` of the first scale, and is multiplied by exp(price) over the length of its run. With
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
    opening: Array | None,
    weights: Array | None,
) -> tuple[Runs, Array, Array]:
    """Return a greedy run for each row of `y`, its node count at the knee, and the audit there.

    A hopeless run is cut to one node, whose audit costs nothing and still describes `y`.
    """
    runs = greedy(x, y, x_unit, stop, False, opening, weights)
    rows, counts = np.arange(len(y)), runs.counts
    if choice.steps_back:
        counts = preferred((runs.errors, runs.scales, counts), *choice[:3], 1, True)[:, 0]
    counts = np.where(
        runs.errors[rows, counts - 1] > runs.scales[:, 0] * choice.hopeless, 1, counts
    )
    batch = Batch(runs.nodes, runs.high, counts, runs.y_units, x_unit)
    return runs, counts, audit(batch, x, y, runs.scales[rows, counts - 1], weights)


def _taylor(fraction: Levels, x: Array, steps: Array | None, terms: int) -> tuple[Any, Any, Array]:
    """Taylor coefficients of the pair (p, q), built from the last level to the first."""
    raise_if_cancelled()
    nodes, high, low, inverted, x_unit, _ = fraction
    extended = low is not None
    a = DoubleDouble(high, low) if extended else high
    z, points = _lift(nodes / x_unit, extended), _lift(x / x_unit, extended)
    step = None if steps is None else _lift(steps / x_unit, extended)
    blank = nb.matching(np.zeros((terms, x.size)), x).astype(np.result_type(x, high))
    p, q = _lift(blank.copy(), extended), _lift(blank, extended)
    p[0] = a[-1:]
    _leading(q)[0] += 1
    exponents = np.zeros(x.size)
    for k in reversed(range(nodes.size)):
        if k + 1 < nodes.size:
            tail = q * (points - z[k : k + 1])
            if terms > 1:
                tail[1:] = tail[1:] + q[:-1] * step
            p, q = p * a[k : k + 1] + tail, p
            exponents += _rescale(p, q)
        if inverted is not None and inverted[k]:
            p, q = q, p
    return p, q, exponents


def _listed(fractions: Fractions) -> list[Levels]:
    return (
        list(map(fractions.levels, range(fractions.counts.size)))
        if isinstance(fractions, Batch)
        else fractions
    )


def _value(fraction: Levels, p: Any, q: Any) -> Array:
    values = _leading(nb.divide(p[0], q[0])) * fraction.y_unit
    if values.dtype.kind == "c":
        values[(_leading(q)[0] == 0) & (_leading(p)[0] != 0)] = math.inf
    return values


@np.errstate(all="ignore")
def evaluate(
    fractions: Fractions,
    x: Array,
    out: Array,
    centre: Number = 0.0,
    reach: Number = math.inf,
) -> bool:
    """Fill one row of `out` for each fraction.

    True if all values are finite, and each part of each point is within `reach` of `centre`.
    """
    fractions = _listed(fractions)
    rows, finite = out.reshape(len(fractions), x.size), True
    points = x.reshape(-1)
    for fraction, row in zip(fractions, rows, strict=True):
        for block in _blocks(x.size):
            row[block] = _value(fraction, *_taylor(fraction, points[block], None, 1)[:2])
            offsets = points[block] - centre
            near = (abs(nb.real(offsets)) < reach) & (abs(nb.imag(offsets)) < reach)
            finite &= bool(nb.isfinite(row[block]).all() and near.all())
    return finite


@np.errstate(all="ignore")
def expand(fraction: Levels, x: Array, steps: Array, terms: int) -> tuple[Array, Array, Array]:
    """Rows of Taylor coefficients in t of p and q at x + steps * t, and their exponents.

    The function is y_unit * p / q. Each column has been divided by 2**exponent.
    """
    p, q, exponents = _taylor(fraction, x, steps, terms)
    return _leading(p), _leading(q), exponents


def gaps_of(x: Array) -> Array:
    """The distance from each sample to the farther of its two neighbours.

    Sorting interleaves the branches of a curve, so a complex sample's neighbour on either side
    is the nearest of the next few.
    """
    index, steps = np.arange(x.size), range(1, _BRANCHES + 1 if nb.is_complex(x) else 2)
    before, after = (
        np.min([abs(x - x[np.clip(index + side * k, 0, x.size - 1)]) for k in steps], axis=0)
        for side in (-1, 1)
    )
    return np.maximum(before, after)


@np.errstate(all="ignore")
def audit(
    fractions: Fractions,
    x: Array,
    y: Array,
    scales: Sequence[Number] | Array,
    weights: Array | None = None,
) -> Array:
    """A row of `Audit` for each fraction and its row of `y`, by real evaluation. `x` is sorted."""

    def nearness(series: Array) -> Array:
        return nb.magnitude(
            nb.divide(series[1], series[0]) ** 2 - nb.divide(series[2], series[0]) * 2
        )

    gaps = gaps_of(x)
    weights = np.ones(x.size) if weights is None else weights
    audits = np.empty((len(y), 5), object if nb.is_mp(x) else float)
    for out, fraction, row, scale in zip(
        audits, _listed(fractions), y, np.broadcast_to(scales, len(y)), strict=True
    ):
        values, series = np.empty(x.size, fraction.high.dtype), []
        for block in _blocks(x.size):
            p, q, _ = _taylor(fraction, x[block], gaps[block], 3)
            values[block] = _value(fraction, p, q)
            series.append([_leading(p), _leading(q)])
        p, q = np.concatenate(series, axis=2)
        errors, poles = nb.magnitude(values - row), nearness(q)
        relative = nb.divide(errors * weights, np.maximum(abs(row) * weights, scale))
        crossing = not nb.is_complex(q) and q[0].min() < 0 < q[0].max()
        zeros = nearness(p[:, poles > 1]).max() if (poles > 1).any() else math.inf
        total = 0 if nb.is_mp(x) else gaps.sum()
        spread = gaps[abs(row) > fraction.y_unit / SPREAD].sum() / total if total else 0
        out[:] = (
            relative[errors != 0].max(initial=0),
            errors.max(),
            math.inf if crossing else poles.max(),
            zeros,
            spread,
        )
    return audits


def starts(nodes: Array, count: int) -> tuple[Array, Number, Number]:
    """Points beside the nodes, which crowd where the roots do; and their least and widest gaps."""
    nodes = nodes[nb.sorted_distinct(nodes)]
    nodes = nodes if nodes.size > 1 else np.concatenate([nodes, nodes + 1 + abs(nodes)])
    gaps = abs(nodes[1:] - nodes[:-1])
    index = np.arange(count)
    beside = ((index + 0.5) * (gaps.size / count)).astype(np.intp)
    if nb.is_complex(nodes):
        gaps = np.partition(abs(nodes[:, None] - nodes), 1, axis=1)[:-1, 1]
        turns = np.exp(_SPIRAL * (index + 0.3))
    else:
        turns = np.where(index % 2, 0.45 + 2.1j, 0.55 - 1.9j) + index * 1e-3
    return nodes[beside] + gaps[beside] * turns, gaps.min(), gaps.max()


def settled(roots: Array, origin: Number, reach: Number, real: bool) -> Array:
    """Those within `reach` of `origin`, sorted. If `real`, they are made exact conjugates.

    Each is averaged with the nearest mirror image; one that is nearest to its own becomes real.
    """
    roots = roots[abs(roots - origin) <= reach]
    left = np.arange(roots.size if real else 0)
    while left.size:
        z = roots[left]
        partner = abs(z[:, None] - z.conj()).argmin(axis=1)
        mutual = partner[partner] == np.arange(left.size)
        roots[left[mutual]] = ((z + z[partner].conj()) / 2)[mutual]
        left = left[~mutual]
    return roots[nb.argsort(roots)]


def neighbourhoods(roots: Array, nodes: Array, isolated: float) -> Array:
    """Rows of each root's distance to the nearest node, the farthest, and the nearest other root;
    and of 1 if it is in a group that is `isolated` times as far from the rest as it is wide."""
    if not roots.size:
        return np.zeros((4, 0))
    offsets, distances = abs(roots[:, None] - nodes), np.sort(abs(roots[:, None] - roots), axis=1)
    reach = offsets.max(axis=1, keepdims=True)
    distances = np.minimum(np.hstack([distances, reach]), reach)
    grouped = (distances[:, 1:-1] * isolated < distances[:, 2:]).any(axis=1)
    return np.array([offsets.min(axis=1), reach[:, 0], distances[:, 1], grouped])


def tops(grid: Array, values: Array) -> Array:
    """For each row: its top's place and value, the places beside it, and the drop to them."""
    sizes, width = nb.magnitude(values), grid.shape[1]
    best = sizes.argmax(axis=1)
    flat = best + np.arange(0, grid.size, width)
    before, after = flat - (best > 0), flat + (best < width - 1)
    with np.errstate(invalid="ignore"):  # inf - inf at a pole
        drops = sizes.take(flat) - np.minimum(sizes.take(before), sizes.take(after))
    return np.array(
        [grid.take(flat), values.take(flat), grid.take(before), grid.take(after), drops]
    )


@np.errstate(all="ignore")
def aberth(
    fraction: Levels,
    roots: Array,
    p_weight: Number,
    q_weight: Number,
    tol: Number,
    floor: Number,
    sweeps: int,
) -> None:
    """Move `roots`, in place, to those of p_weight * p + q_weight * q.

    This is the Ehrlich-Aberth iteration: Newton's, with the other roots divided out. A
    root rests once its step is below tol * max(|root|, floor); once it is close and its
    steps stop shrinking, which is rounding; or once it has escaped towards infinity.
    """
    extended = fraction.low is not None
    weights = _lift(nb.matching([p_weight, q_weight], roots), extended)
    moving, previous = np.arange(roots.size), np.full(roots.size, math.inf)
    for _ in range(sweeps):
        if not moving.size:
            break
        z = roots[moving]
        reach = np.maximum(abs(z), floor)
        p, q, _ = _taylor(fraction, z, reach, 2)
        newton = nb.divide(*_leading(p * weights[:1] + q * weights[1:]))
        distances = z[:, None] - roots
        distances[distances == 0] = math.inf
        pull = newton * (reach[:, None] / distances).sum(axis=1)
        step = nb.divide(newton, 1 - pull)
        sound = nb.isfinite(step)
        roots[moving[sound]] = (z - step * reach)[sound]
        change = np.maximum(nb.magnitude(newton), nb.magnitude(step))
        close = (change < 1e-4) & (nb.magnitude(pull) < 1e-3)
        resting = (change <= tol) | (close & (change > previous / 2))
        going = sound & ~resting & (reach < 2.0**130 * fraction.x_unit)
        moving, previous = moving[going], np.where(close, change, math.inf)[going]


def has_remote_roots(fraction: Levels, degree: tuple[int, int], drop: float) -> tuple[bool, bool]:
    """Return whether the series of p, and of q, across the nodes `falls_away`."""
    nodes = fraction.nodes
    centre = nodes.sum(keepdims=True) / nodes.size
    p, q, _ = expand(fraction, centre, abs(nodes - centre).max(keepdims=True), max(degree) + 1)
    in_p, in_q = falls_away(np.array([p[:, 0], q[:, 0]]), np.array(degree), drop).tolist()
    return in_p, in_q


def falls_away(series: Array, degrees: Array, drop: float) -> Array:
    """Return whether each row of Taylor coefficients stays `drop` lower, before its degree."""
    sizes = abs(series)
    later = np.maximum.accumulate(sizes[:, :0:-1], axis=1)[:, ::-1]
    drops = later < sizes[:, :-1] * drop
    return np.asarray((drops & (np.arange(drops.shape[1]) < degrees[:, None])).any(axis=1))


@np.errstate(all="ignore")  # q' vanishes at a multiple pole
def residues(
    fraction: Levels, poles: Array, room: Array, max_shift: float
) -> tuple[Array, Array, list[int]]:
    """Return p / q' at the poles, Newton's step from each to a zero of p, and where that fails.

    `room` is the distance from each pole to the next. The formula fails at a pole that is not
    known to within `max_shift` of that.
    """
    if not nb.is_mp(poles):  # only a step that is a power of two keeps the low parts exact
        room = np.ldexp(0.5, np.frexp(room)[1]) * (room > 0)
    p, q, _ = expand(fraction, poles, room, 3)
    # The pole is rounded. That matters beside a zero or another pole: move to the true one.
    shift = -nb.divide(q[0], q[1])
    top = (p[0] + p[1] * shift) * room
    found = nb.divide(top, q[1] + q[2] * shift * 2) * fraction.y_unit
    return found, abs(nb.divide(top, p[1])), np.flatnonzero(~(abs(shift) <= max_shift)).tolist()


def cancelling(poles: Array, residues: Array, near: Array, ratio: float) -> list[int]:
    """Return the indices of the poles whose residue is `ratio` times the sum over a group of them.

    A group is a pole and its nearest others. It lies within the distance to the nodes, and the
    rest are twice as far. `near` holds the `neighbourhoods`.
    """
    nearest, _, following, grouped = near
    suspects = ((grouped > 0) & (following * 2 < nearest)).nonzero()[0]
    distances = abs(poles[suspects, None] - poles)
    order, distances = distances.argsort(axis=1), np.sort(distances, axis=1)
    cancel = abs(residues[order].cumsum(axis=1)) * ratio < abs(residues[suspects, None])
    cancel[:, :-1] &= distances[:, :-1] * 2 < distances[:, 1:]
    return suspects[(cancel & (distances < nearest[suspects, None])).any(axis=1)].tolist()


def survey(a: Array) -> tuple[bool, bool]:
    """Return whether all of `a` is finite, and whether it also rises strictly, as when sorted."""
    a = a.ravel()
    finite = bool(nb.isfinite(a).all())
    return finite, finite and not nb.is_mp(a) and bool((a[1:] > a[:-1]).all())


def farthest(points: Array, centre: Number, scale: float) -> Number:
    """Return the largest distance from `centre`, times `scale`, which can keep it in range."""
    return abs(points * scale - centre * scale).max()
