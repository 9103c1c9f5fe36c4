"""The poles, zeros and residues of a continued fraction, by the Ehrlich-Aberth iteration."""

import math

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .numpy_evaluation import expand, leading, lifted, taylor_pair
from .records import Levels

_SPIRAL = 2.399963229728653j  # the golden angle: no two starts are symmetric


def starts(nodes: Array, count: int) -> tuple[Array, Number, Number]:
    """Return points beside the nodes, which crowd where roots do; and the extreme gaps."""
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
    """Return those within `reach` of `origin`, sorted. If `real`, they are made exact conjugates.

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
    """Return four rows of facts about each root.

    They are its distance to the nearest node, to the farthest, and to the nearest other root; and 1
    if it is in a group that is `isolated` times as far from the rest as it is wide.
    """
    if not roots.size:
        return np.zeros((4, 0))
    offsets = abs(roots[:, None] - nodes)
    distances = np.sort(abs(roots[:, None] - roots), axis=1)
    reach = offsets.max(axis=1, keepdims=True)
    distances = np.minimum(np.hstack([distances, reach]), reach)
    grouped = (distances[:, 1:-1] * isolated < distances[:, 2:]).any(axis=1)
    return np.array([offsets.min(axis=1), reach[:, 0], distances[:, 1], grouped])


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
    weights = lifted(nb.matching([p_weight, q_weight], roots), extended)
    moving, previous = np.arange(roots.size), np.full(roots.size, math.inf)
    for _ in range(sweeps):
        if not moving.size:
            break
        z = roots[moving]
        reach = np.maximum(abs(z), floor)
        p, q, _ = taylor_pair(fraction, z, reach, 2)
        newton = nb.divide(*leading(p * weights[:1] + q * weights[1:]))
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
