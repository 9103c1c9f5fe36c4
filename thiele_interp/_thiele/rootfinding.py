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
    twin = kernels_for(nodes)
    roots, floor, widest = twin.starts(nodes, count)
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
    return twin.settled(roots, nodes.item(0), widest / eps**1.5, fraction.is_real)


def poles(fraction: Fraction, polish: bool = True) -> Array:
    """Sorted and to full precision; or, without `polish`, only roughly."""
    found = _find(fraction, fraction.degree[1], 0.0, 1.0, polish)
    if polish and found.dtype == complex and fraction.is_real:
        # At a branch point, a pole less than an ulp beyond the last node must not round onto it.
        nodes, places = fraction.nodes.tolist(), found.tolist()
        for end, outward in ((min(nodes), -np.inf), (max(nodes), np.inf)):
            if end in places:
                value, slope = fraction.extended().expand(np.array([end]), np.ones(1), 2)[1][:, 0]
                if np.sign(value) * np.sign(slope) == -np.sign(outward):
                    found[found == end] = np.nextafter(end, outward)
    return found


def zeros(fraction: Fraction, level: Number = 0.0) -> Array:
    """The points at which the fraction equals the real `level`."""
    m, n = fraction.degree
    return _find(fraction, max(m, n) if level else m, 1.0, -level / fraction.y_unit)


@np.errstate(all="ignore")  # q' vanishes at a multiple pole
def residues(fraction: Fraction, poles: Array, reach: Array, room: Array) -> tuple[Array, Array]:
    """The residue at each of the sorted `poles`, p / q' there; and Newton's step to a zero of p.

    `reach` is the distance to the farthest node, and `room` that to the next pole, if less.
    """
    if not poles.size:
        return poles.copy(), room
    source = fraction
    if not nb.is_mp(poles):
        # Only a step that is a power of two keeps the low parts exact.
        source, room = fraction.extended(), np.ldexp(0.5, np.frexp(room)[1]) * (room > 0)
    p, q, _ = source.expand(poles, room, 3)
    # The pole is rounded. That matters beside a zero or another pole: move to the true one.
    shift = -nb.divide(q[0], q[1])
    top = (p[0] + p[1] * shift) * room
    found, steps = (
        nb.divide(top, q[1] + q[2] * shift * 2) * fraction.y_unit,
        abs(nb.divide(top, p[1])),
    )
    for i in (~(abs(shift) <= 1e-3)).nonzero()[0].tolist():
        found[i] = _shared_residue(source, poles, i, reach[i])
    if not fraction.is_real:
        return found, steps
    mirrored = np.empty_like(found)
    mirrored[nb.argsort(poles.conj())] = found.conj()
    return (found + mirrored) / 2, steps


def _shared_residue(fraction: Fraction, poles: Array, i: int, reach: Number) -> Number:
    """An equal share of the contour integral around poles too close to tell apart."""
    distances = abs(poles - poles[i])
    together = distances <= reach * nb.epsilon(poles) ** 0.25
    radius = distances[~together].min(initial=reach) / 4
    circle = nb.unit_circle(nb.precision(poles), poles) * radius
    return (fraction(circle + poles[i]) * circle).mean() / int(together.sum())
