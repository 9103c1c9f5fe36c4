"""How well each root is known, and so which roots are one multiple root split by rounding.

Changing the values at the nodes z by dy changes the interpolant p / q by

    dr(x) = sum over j of dy[j] * l[j](x) * q(z[j])**2 / q(x)**2,

with l the Lagrange polynomials. That moves a pole or a zero by dr q**2 / (p q' - q p').
Roots that can be moved onto each other cannot be told apart.
"""

import math
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._kernels import kernels_for
from .fraction import Fraction

# The parts of a split root are 2 pi first-order shifts apart, and the noise is only estimated.
_LINKED = 30
_ISOLATED = 3  # diameters from all else. Looser groups are strings of ill-determined roots
_CANCELLED = 25  # a root this many times nearer to one of the other kind is half a doublet
_LINEAR = 1e-3  # of the distance to the nodes: beyond it first order says nothing of a simple root
_ROOT_POWER = 1.6  # of eps: the accuracy of q in twice the precision, after cancellation
_ROOT_ULPS = 64  # the least uncertainty of any root


class Clusters(NamedTuple):
    """The distinct roots."""

    centres: Array
    radii: Array  # within which each true root lies
    labels: Array  # the cluster of each computed root

    @property
    def orders(self) -> Array:
        return np.bincount(self.labels, minlength=self.centres.size)


@np.errstate(all="ignore")  # a root on a node, or exactly multiple
def shifts(fraction: Fraction, roots: Array, noise: Array) -> Array:
    """Return how far `noise` at the nodes can move each root, to first order."""
    nodes, log2 = fraction.nodes, math.log(2)
    reach = abs(roots[:, None] - nodes).max(axis=1, initial=0) + abs(roots)
    _, q, exponents = fraction.expand(nodes, abs(nodes) * 0, 1)
    terms = nb.log_abs(noise / fraction.y_unit) + 2 * (nb.log_abs(q[0]) + exponents * log2)
    between = nb.log_abs(nodes[:, None] - nodes)
    np.fill_diagonal(between, 0)
    if np.isfinite(between).all():  # or else it is no interpolant, and its terms are perturbed
        logs = np.maximum(nb.log_abs(roots[:, None] - nodes), between.min() - 700)
        terms = terms - between.sum(axis=1) + logs.sum(axis=1, keepdims=True) - logs
    p, q, exponents = fraction.expand(roots, reach, 2)
    slopes = p[0] * q[1] - p[1] * q[0]
    total = np.logaddexp.reduce(terms, axis=-1) - nb.log_abs(slopes) - 2 * exponents * log2
    return np.exp(np.fmin(total, 0)) * reach


def _components(linked: Array, vertices: Array) -> list[Array]:
    """Return the connected parts of a graph that have more than one vertex."""
    labels = np.arange(len(linked))
    while ((lower := np.where(linked, labels, labels[:, None]).min(axis=1)) < labels).any():
        labels = lower
    return [vertices[labels == label] for label in np.flatnonzero(np.bincount(labels) > 1)]


def _clearance(centre: Number, first: Array, second: Array, most: Number) -> Number:
    """Return the distance to the nearest pole or zero that is not part of a doublet."""
    gaps = abs(first[:, None] - second)
    for roots, partners in ((first, gaps), (second, gaps.T)):
        distances = abs(roots - centre)
        alone = partners.min(axis=1, initial=math.inf) * _CANCELLED > distances
        most = distances[alone].min(initial=most)
    return most


class Neighbourhoods(NamedTuple):
    """Distances from each root."""

    node: Array  # to the nearest one
    farthest_node: Array
    root: Array  # to the nearest other one
    grouped: Array  # 1 if it lies with others, far from the rest, as parts of a multiple root do
    rows: Array  # those four in one array, as the kernels take them


def neighbourhoods(roots: Array, nodes: Array) -> Neighbourhoods:
    rows = kernels_for(roots).neighbourhoods(roots, nodes, _ISOLATED - 1)
    return Neighbourhoods(rows[0], rows[1], rows[2], rows[3], rows)


def may_meet(fraction: Fraction, roots: Array, distances: Array, noise: Array) -> bool:
    """Return whether `noise` can move any of these roots by its distance to the next."""
    floors = abs(roots) * (nb.epsilon(roots) * _ROOT_ULPS)
    return bool((np.maximum(shifts(fraction, roots, noise) * _LINKED, floors) >= distances).any())


@np.errstate(all="ignore")  # products of many small distances underflow
def clusters(fraction: Fraction, roots: Array, others: Array, noise: Array) -> Clusters:
    """Return the groups of poles, or of the points at which the fraction has one value.

    `others` are the roots of the other kind.
    """
    if not roots.size:
        return Clusters(roots, abs(roots), np.zeros(0, np.intp))
    moves = shifts(fraction, roots, noise) * _LINKED
    offsets = abs(roots[:, None] - fraction.nodes)
    distances, spacing = abs(roots[:, None] - roots), offsets.min(axis=1)
    floors = (abs(roots) + spacing) * (nb.epsilon(roots) * _ROOT_ULPS)
    radii = np.maximum(np.minimum(moves, spacing * _LINEAR), floors)
    # The roots are found in twice the precision, which splits one of order k by its kth root.
    crowded = (distances > 0) & (distances * _ISOLATED < spacing[:, None])
    shares = np.where(crowded, distances / offsets.max(axis=1, keepdims=True), 1).prod(axis=1)
    blur = nb.divide(offsets.max(axis=1) * nb.epsilon(roots) ** _ROOT_POWER, shares)
    moves = np.maximum(np.maximum(moves, floors), np.minimum(blur, spacing))
    linked = distances <= np.minimum(moves, moves[:, None])
    labels, centres = np.arange(roots.size), roots.copy()
    groups = _components(linked, labels)
    while groups:
        members = groups.pop()
        first, block = members[0], np.ix_(members, members)
        centre, diameter = roots[members].mean(), distances[block].max()
        # Doublets gather where the function is least determined. They cancel, in or beside it.
        inner = abs(others - centre) < diameter
        order = members.size - int(np.count_nonzero(inner))
        reach = offsets[first].max() or math.inf
        room = _clearance(centre, np.delete(roots, members), others[~inner], reach)
        if order > 1 and diameter * _ISOLATED <= room:
            labels[members], radii[first] = first, max(diameter, floors[first])
            centres[first] = (roots[members].sum() - others[inner].sum()) / order
        else:  # look for a tighter group within it
            linked[block] &= distances[block] < distances[block][linked[block]].max() / 2
            groups += _components(linked[block], members)
    kept, labels = np.unique(labels, return_inverse=True)
    return Clusters(centres[kept], radii[kept], labels)
