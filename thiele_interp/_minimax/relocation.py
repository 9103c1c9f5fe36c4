"""The two ways to move the nodes: a BRASIL step and a Newton step.

Both change the lengths of the intervals between nodes by factors, so nodes stay in order
and can cluster over many decades.
"""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array


def _cluster_centres(lengths: Array) -> list[int]:
    """Return the inner intervals that are the shortest of a tight cluster of nodes."""
    inner = lengths[1:-1]
    centres = []
    for i in ((inner <= lengths[:-2]) & (inner < lengths[2:])).nonzero()[0] + 1:
        if lengths[i] * 8 < min(lengths[max(i - 6, 0) : i].max(), lengths[i + 1 : i + 7].max()):
            centres.append(int(i))
    return centres


def _stretched(first: Array, last: Array, lengths: Array) -> Array:
    """Return breaks from `first` to `last` with these relative lengths, summed from each end."""
    forward, backward = np.cumsum(lengths), np.cumsum(lengths[::-1])[::-1]
    ratio = (last - first) / forward[-1]
    forward, backward = forward[:-1], backward[1:]
    return np.where(forward < backward, forward * ratio + first, backward * -ratio + last)


def rescaled(breaks: Array, growth: Array, shifts: Array | None = None) -> Array:
    """Return the nodes after each interval has grown by the factor exp(growth).

    Making the lengths add up again would drag a cluster off its kink by far more than
    its width. So, given the first-order `shifts` of the breaks, each cluster is moved
    by its own shift, and the stretches between clusters are made to fit separately.
    """
    lengths = breaks[1:] - breaks[:-1]
    grown = lengths + lengths * np.expm1(growth)
    centres = [] if shifts is None else _cluster_centres(lengths)
    if shifts is None or not centres:
        return _stretched(breaks[0], breaks[-1], grown)
    pieces, start, first = [], 0, breaks[0]
    for i in centres:
        middle = (breaks[i] + shifts[i] + breaks[i + 1] + shifts[i + 1]) / 2
        last = middle - grown[i] / 2
        pieces += [_stretched(first, last, grown[start:i]), [last, last + grown[i]]]
        start, first = i + 1, last + grown[i]
    return np.concatenate([*pieces, _stretched(first, breaks[-1], grown[start:])])


def brasil_growth(peaks: Array) -> Array:
    """Return log factors that shrink intervals of large error and widen the rest (Hofreither)."""
    sizes = nb.magnitude(peaks)
    sizes = np.minimum(sizes, np.sort(sizes)[(sizes < np.inf).sum() - 1])
    excess = sizes - sizes.mean()
    spread = abs(excess).max()
    if not 0 < spread < np.inf:
        return np.zeros(peaks.size)
    step = min(0.1, 0.1 * float(spread / sizes.mean()))
    return nb.to_double(excess / spread) * np.log1p(-step)


@np.errstate(all="ignore")  # a singular system gives no step
def newton_shifts(
    t: Array, errors: Array, peaks: Array, log_q: Array, offsets: Array
) -> Array | None:
    """Return the moves of the K nodes that level the K + 1 peaks, to first order.

    `t` holds the nodes, the points `offsets` below and above them, and the places of the
    weighted `peaks`. `errors` and `log_q` are taken at all but the nodes.
    Write the unweighted error as g * omega / q**2, with omega the node polynomial. Then

        d log|e(peak i)| / d node j = -(g(node j) / g(peak i)) / (peak i - node j),

    and g at a node is the mean of its values on either side.
    """
    count = offsets.size
    distances = t[count:, None] - t[:count]
    logs = nb.log_abs(errors) + 2 * log_q - nb.log_abs(distances).sum(axis=1)
    signs = np.where(errors > 0, 1.0, -1.0) * (1 - 2 * ((distances < 0).sum(axis=1) & 1))
    at_peaks = slice(2 * count, None)
    below, above = slice(count), slice(count, 2 * count)
    ratios = (
        sum(signs[side] * np.exp(logs[side] - logs[at_peaks, None]) for side in (below, above))
        * signs[at_peaks, None]
    )
    # Unknowns in units of the offsets, which scales the columns however the nodes cluster.
    widths = (t[2 * count : 3 * count] - t[count : 2 * count]) / 4
    matrix = np.ones((count + 1, count + 1))
    matrix[:, :count] = ratios * nb.to_double(nb.divide(widths, distances[at_peaks]))
    try:
        solution = np.linalg.solve(matrix, nb.log_abs(peaks / abs(peaks).max()))
    except np.linalg.LinAlgError:
        return None
    return offsets * solution[:count] if np.isfinite(solution).all() else None
