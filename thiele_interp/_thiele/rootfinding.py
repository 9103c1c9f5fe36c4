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

_NUDGE = 1e-3  # of the gap to the next root: starts may not be on the roots themselves
_SYMMETRY_SWEEPS = 50
_MAX_SHIFT = 1e-3  # of the gap to the next pole: one less exact has no residue of its own


def _find(
    fraction: Fraction, count: int, p_weight: Number, q_weight: Number, polish: bool = True
) -> Array:
    """Return the finite roots, at most `count`, of p_weight * p + q_weight * q, sorted.

    Plain doubles bring the roots close cheaply. The last sweeps use more precision, so
    that rounding in the recurrence does not add to the error that the coefficients have.
    """
    nodes = fraction.nodes
    if count == 0:
        return nb.to_complex(nodes[:0])
    twin = kernels_for(nodes)
    around = nodes
    if nodes[0] == nodes[-1] and (nodes == nodes[0]).all():  # they give no scale
        around = nodes[0] + nb.matching([-fraction.x_unit, 0.0, fraction.x_unit], nodes)
    roots, floor, widest = twin.starts(around, count)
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
    """Return the poles, sorted and to full precision; or, without `polish`, only roughly."""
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
    """Return the points at which the fraction equals the real `level`."""
    m, n = fraction.degree
    return _find(fraction, max(m, n) if level else m, 1.0, -level / fraction.y_unit)


@np.errstate(all="ignore")  # an iterate may land on a root
def in_conjugate_pairs(fraction: Fraction, zeros: Array, poles: Array) -> Array:
    """Return the `zeros` in exact conjugate pairs, for a function that is real but for rounding.

    Rounding splits a multiple zero lopsidedly, and pairing its parts off would change the function
    by far more than rounding. So these are the zeros of the mean of it and its mirror image.
    """
    if not zeros.size:
        return zeros
    values = fraction(fraction.nodes)
    x = fraction.nodes[np.argsort(nb.magnitude(values))[values.size * 3 // 4]]
    phase = (
        np.angle(fraction(np.array([x]))[0]) + np.angle(x - poles).sum() - np.angle(x - zeros).sum()
    )
    gaps = np.sort(abs(zeros[:, None] - np.append(zeros, x)), axis=1)[:, 1]
    roots = zeros + gaps * _NUDGE * np.exp(1j * (1 + np.arange(zeros.size)))
    for _ in range(_SYMMETRY_SWEEPS):
        own, mirrored = roots[:, None] - zeros, roots[:, None] - zeros.conj()
        ratio = np.exp(np.log(mirrored / own).sum(axis=1) - 2j * phase)
        slopes = ((1 / own).sum(axis=1) + ratio * (1 / mirrored).sum(axis=1)) / (1 + ratio)
        apart = roots[:, None] - roots + np.diag(np.full(roots.size, np.inf))
        steps = 1 / (slopes - (1 / apart).sum(axis=1))  # Ehrlich and Aberth's
        steps[~np.isfinite(steps)] = 0
        roots = roots - steps
        if (abs(steps) <= abs(roots) * 4 * nb.EPS).all():
            break
    return kernels_for(roots).settled(roots, 0j, np.inf, True)


def residues(fraction: Fraction, poles: Array, reach: Array, room: Array) -> tuple[Array, Array]:
    """Return the residue at each of the sorted `poles`, and Newton's step from it to a zero of p.

    `reach` is the distance to the farthest node, and `room` that to the next pole, if less.
    """
    if not poles.size:
        return poles.copy(), room
    source = fraction if nb.is_mp(poles) else fraction.extended()
    found, steps, failed = kernels_for(poles).residues(source, poles, room, _MAX_SHIFT)
    if not failed:  # conjugate poles have had the same arithmetic, so theirs are conjugate
        return found, steps
    with np.errstate(all="ignore"):  # a contour may pass through a pole
        found[failed] = [_shared_residue(source, poles, i, reach[i]) for i in failed]
        if fraction.is_real:
            mirrored = np.empty_like(found)
            mirrored[nb.argsort(poles.conj())] = found.conj()
            found = (found + mirrored) / 2
    return found, steps


def _shared_residue(fraction: Fraction, poles: Array, i: int, reach: Number) -> Number:
    """Return an equal share of the contour integral around poles too close to tell apart."""
    distances = abs(poles - poles[i])
    together = distances <= reach * nb.epsilon(poles) ** 0.25
    radius = distances[~together].min(initial=reach) / 4
    return contour_residue(fraction, poles[i], radius) / int(together.sum())


def contour_residue(fraction: Fraction, centre: Number, radius: Number) -> Number:
    """Return the sum of the residues within a circle, by the trapezoidal rule."""
    source = fraction if nb.is_mp(fraction.nodes) else fraction.extended()
    circle = nb.unit_circle(nb.precision(fraction.nodes), fraction.nodes) * radius
    found = (source(circle + centre) * circle).mean()
    return found.real if fraction.is_real and not centre.imag else found
