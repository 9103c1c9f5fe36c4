"""Roots of a fraction's numerator and denominator, and residues.

The roots are the finite eigenvalues of a tridiagonal pencil, but the QZ algorithm is
accurate only relative to the largest node, and loses every small root of data that
spans decades. Iterating on the recurrence itself finds each root to its own precision.
"""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._kernels import kernels_for
from .fraction import Fraction

_SPIRAL = 2.399963229728653j  # the golden angle: no two starts are symmetric


def _starts(nodes: Array, count: int) -> tuple[Array, Array]:
    """Points beside the nodes, which crowd where the roots do; and the gaps between nodes."""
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
    return nodes[beside] + gaps[beside] * turns, gaps


def _conjugate_pairs(roots: Array) -> Array:
    """Average each root with the nearest mirror image; one nearest to its own becomes real."""
    roots, left = roots.copy(), np.arange(roots.size)
    while left.size:
        z = roots[left]
        partner = abs(z[:, None] - z.conj()).argmin(axis=1)
        mutual = partner[partner] == np.arange(left.size)
        roots[left[mutual]] = ((z + z[partner].conj()) / 2)[mutual]
        left = left[~mutual]
    return roots


def _find(
    fraction: Fraction, count: int, p_weight: Number, q_weight: Number, polish: bool = True
) -> Array:
    """The finite roots, at most `count`, of p_weight * p + q_weight * q, sorted.

    Plain doubles bring the roots close cheaply. The last sweeps use more precision, so
    that rounding in the recurrence does not add to the error that the coefficients have.
    """
    nodes = fraction.nodes
    if count == 0:
        return nb.to_complex(nodes[:0])
    roots, gaps = _starts(nodes, count)
    floor = gaps.min()
    rough = nb.to_double(roots)
    kernels_for(rough).aberth(
        fraction.as_double(), rough, float(p_weight), float(q_weight), 1e-10,
        float(floor), 24,
    )  # fmt: skip
    if not (polish or nb.is_mp(nodes) or fraction.low is not None):
        return rough
    if nb.is_mp(nodes):
        if np.unique(rough).size == count:
            roots = nb.to_mp(rough)
    else:
        roots, fraction = rough, fraction.extended()
    eps = nb.epsilon(nodes)
    sweeps = 2 * nb.precision(nodes) + count  # a multiple root gains only a bit or so a sweep
    kernels_for(roots).aberth(fraction, roots, p_weight, q_weight, 4 * eps, floor, sweeps)
    # Where the leading coefficient is exactly zero, the spare iterates have run off.
    roots = roots[abs(roots - nodes[0]) * eps**1.5 <= gaps.max()]
    if fraction.is_real:
        roots = _conjugate_pairs(roots)
    return roots[nb.argsort(roots)]


def poles(fraction: Fraction, polish: bool = True) -> Array:
    """Sorted and to full precision; or, without `polish`, only roughly."""
    found = _find(fraction, fraction.degree[1], 0.0, 1.0, polish)
    if polish and found.dtype == complex and fraction.is_real:
        # At a branch point, a pole less than an ulp beyond the last node must not round onto it.
        for end, outward in ((fraction.nodes.min(), -np.inf), (fraction.nodes.max(), np.inf)):
            if np.count_nonzero(found == end):
                value, slope = fraction.extended().expand(np.array([end]), np.ones(1), 2)[1][:, 0]
                if np.sign(value) * np.sign(slope) == -np.sign(outward):
                    found[found == end] = np.nextafter(end, outward)
    return found


def zeros(fraction: Fraction, level: Number = 0.0) -> Array:
    """The points at which the fraction equals the real `level`."""
    m, n = fraction.degree
    return _find(fraction, max(m, n) if level else m, 1.0, -level / fraction.y_unit)


@np.errstate(all="ignore")  # q' vanishes at a multiple pole
def residues(fraction: Fraction, poles: Array) -> Array:
    """The residue at each of the sorted `poles`: p / q' there."""
    if not poles.size:
        return poles.copy()
    distances = abs(poles[:, None] - poles)
    reach = abs(poles[:, None] - fraction.nodes).max(axis=1)
    np.fill_diagonal(distances, reach)
    room = np.minimum(distances.min(axis=1), reach)
    source = fraction
    if not nb.is_mp(poles):
        # Only a step that is a power of two keeps the low parts exact.
        source, room = fraction.extended(), np.ldexp(0.5, np.frexp(room)[1]) * (room > 0)
    p, q, _ = source.expand(poles, room, 3)
    # The pole is rounded. That matters beside a zero or another pole: move to the true one.
    shift = -nb.divide(q[0], q[1])
    found = nb.divide(p[0] + p[1] * shift, q[1] + q[2] * shift * 2) * room * fraction.y_unit
    for i in np.flatnonzero(nb.magnitude(shift) > 1e-3).tolist():
        found[i] = _shared_residue(source, poles, i, reach[i])
    if not fraction.is_real:
        return found
    mirrored = np.empty_like(found)
    mirrored[nb.argsort(poles.conj())] = found.conj()
    return (found + mirrored) / 2


def _shared_residue(fraction: Fraction, poles: Array, i: int, reach: Number) -> Number:
    """An equal share of the contour integral around poles too close to tell apart."""
    distances = abs(poles - poles[i])
    together = distances <= reach * nb.epsilon(poles) ** 0.25
    radius = distances[~together].min(initial=reach) / 4
    circle = nb.unit_circle(nb.precision(poles), poles) * radius
    return (fraction(circle + poles[i]) * circle).mean() / int(together.sum())
