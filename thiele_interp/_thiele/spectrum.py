"""Poles, zeros, residues and limits of a fit, with the roots at infinity taken out.

Data of type (3, 0) needs a fraction of type (3, 2), whose two spare poles are at infinity
until rounding puts them somewhere far but finite. Size cannot tell them from true poles.
A refit can: if a lower type gives the same values to rounding, they were never there.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.lazy import lazy
from .._arithmetic.numbers import Array, Number
from .._kernels import kernels_for
from .._kernels.records import Stop
from . import multiplicity, rootfinding
from .fraction import Fraction
from .greedy import run_components, run_of_type, without_nodes_at
from .multiplicity import Clusters

_REFIT_ULPS = 500  # of the arithmetic: what a refit may be off by
_DATA_ULPS = 20  # the same of the data, if that is coarser
# A Froissart doublet is a pole that the data does not place, and a zero that goes with it.
_UNDETERMINED = 1e-2  # of its distance to the nodes: how far rounding can move such a pole
_CANCELS = 1e-3  # of their distance to all else: how close the two are
_WEAK_POWER = 0.45  # of the noise: a term that no other pole makes up for
_HARMLESS_POWER = 0.6  # of the noise: a relative change of the function that does no harm
REMOTE = 1.5  # radii out: where a root may belong at infinity
_NEGLIGIBLE_VARIATION = 1e-4  # the most that such roots vary the function
REMOTE_DROP = 10 * _NEGLIGIBLE_VARIATION  # a Taylor series that falls so far may have such roots
_PRUNINGS = 5  # in a row, as a shorter fit may have doublets of its own
_PRUNING_LOSS = 1e4  # times the fit's error: what such a fit may be off by
_TOGETHER = 1e-2  # of their distance to the nodes: poles so close may be one multiple pole
_SUM_ERROR = 1e-6  # relative: what the residues of its parts may lose of their sum
_CANCELLING = 100  # residues this many times their sum, and the function's size, are artefacts


class Doublets(NamedTuple):
    """Indices of the poles that fit only rounding."""

    cancelled: Array  # those that can simply be left out
    room: Array  # how near to each of those its zero must be
    woven: Array  # those that cannot


class Spectrum:
    """Computes each answer when first asked.

    `eps` is the relative rounding of the data, and `error` the fit's relative error. `sizes`
    are what those are relative to at the nodes. `cancels_doublets` leaves out Froissart doublets.
    A pole stays, however far, if the function would grow beyond `most_growth` without it.
    """

    def __init__(
        self,
        fraction: Fraction,
        eps: Number = 0.0,
        error: Number = 0.0,
        sizes: Array | None = None,
        cancels_doublets: bool = False,
        most_growth: int | None = None,
    ) -> None:
        self.most_growth, self._eps = most_growth, eps
        self._suspected: tuple[bool, bool] | None = None
        self._fraction, self._sizes, self._cancels_doublets = fraction, sizes, cancels_doublets
        self._noise = max(_DATA_ULPS * eps, _REFIT_ULPS * nb.epsilon(fraction.nodes))
        self._error = min(max(error, eps, nb.epsilon(fraction.nodes)), self._noise**0.5)

    @lazy
    def _data(self) -> tuple[Array, Array, Array]:
        """The sorted nodes, the values there, and their sizes."""
        order = nb.sorted_distinct(self._fraction.nodes)
        x = self._fraction.nodes[order]
        y = self._fraction(x)
        if self._sizes is not None:
            return x, y, self._sizes[order]
        return x, y, np.maximum(abs(y), nb.robust_max(y))

    def sizes_at(self, points: Array) -> Array:
        """Return what errors are relative to: the smaller size of the nodes on either side."""
        x, _, sizes = self._data
        right = np.minimum(nb.search(x, points), x.size - 1)
        left = np.where(x[right] == points, right, np.maximum(right - 1, 0))
        return np.minimum(sizes[left], sizes[right])

    def _refit(self, degree: tuple[int, int]) -> Fraction | None:
        x, y, sizes = self._data
        if x.size < self._fraction.nodes.size or not nb.isfinite(y).all():
            return None
        allowed = sizes * self._noise
        weights = None if self._sizes is None else sizes.max() / sizes
        run = run_of_type(x, y, degree, not nb.is_mp(x), weights)
        for count in np.flatnonzero(run.errors <= allowed.max())[:4] + 1:
            fraction = run.head(count).fraction
            if (nb.magnitude(fraction(x) - y) <= allowed).all():
                return fraction
        return None

    def _count_remote(self, roots: Array) -> int:
        """Return how many of the farthest roots together hardly vary the function at nodes."""
        x = self._data[0]
        centre = x[0] / 2 + x[-1] / 2
        radius, offsets = abs(x - centre).max(), roots - centre
        offsets = offsets[abs(offsets) > REMOTE * radius]
        if not offsets.size:
            return 0
        ratios = nb.to_double(radius / offsets[np.argsort(-abs(offsets))])
        factors = np.cumprod(1 - np.outer([1, -1, 0.6 + 0.8j], ratios), axis=1)
        is_negligible = abs(factors - 1).max(axis=0) < _NEGLIGIBLE_VARIATION
        return int(np.flatnonzero(is_negligible).max(initial=-1)) + 1

    def _lowered(self, fraction: Fraction, side: int) -> tuple[Fraction, Array | None]:
        """Return the fraction of least degree of p (side 0) or q (side 1), and any roots found."""
        degree = fraction.degree

        def refit(count: int) -> Fraction | None:
            return self._refit((count, degree[1]) if side == 0 else (degree[0], count))

        roots_of: Callable[[Fraction], Array] = rootfinding.poles if side else rootfinding.zeros
        if not self._has_remote_roots(fraction)[side]:
            return fraction, None
        if degree[side] and (lower := refit(0)) is not None:
            return lower, roots_of(lower)
        roots = roots_of(fraction)
        count = roots.size - self._count_remote(roots)
        if 0 < count < degree[side] and (lower := refit(count)) is not None:
            # A refit that has moved the other roots has made doublets of its own.
            fewer = roots_of(lower)
            room = abs(fewer[:, None] - self._data[0]).min(axis=1)
            if (abs(fewer[:, None] - roots).min(axis=1) <= room / 100).all():
                return lower, fewer
        return fraction, roots

    def _has_remote_roots(self, fraction: Fraction) -> tuple[bool, bool]:
        """Return whether p, and q, may have roots that belong at infinity. It needs no roots."""
        if fraction is self._fraction and self._suspected is not None:
            return self._suspected
        found = kernels_for(fraction.nodes).has_remote_roots(fraction, fraction.degree, REMOTE_DROP)
        self._suspected = found if fraction is self._fraction else self._suspected
        return found

    @lazy
    def _fewest_poles(self) -> tuple[Fraction, Array | None]:
        lower, poles = self._lowered(self._fraction, 1)
        if self.most_growth is not None and poles is not None and lower is not self._fraction:
            fewer, zeros = self._lowered(lower, 0)
            if (
                rootfinding.zeros(fewer) if zeros is None else zeros
            ).size - poles.size > self.most_growth:
                return self._fraction, None
        return lower, poles

    @lazy
    def _fewest_zeros(self) -> tuple[Fraction, Array | None]:
        return self._lowered(self._fewest_poles[0], 0)

    @lazy
    def _denominator(self) -> tuple[Fraction, Array]:
        fraction, poles = self._fewest_poles
        return fraction, rootfinding.poles(fraction) if poles is None else poles

    @lazy
    def _numerator(self) -> tuple[Fraction, Array]:
        fraction, zeros = self._fewest_zeros
        return fraction, rootfinding.zeros(fraction) if zeros is None else zeros

    @property
    def lowest(self) -> Fraction:
        """The same function on the samples, with no root at infinity."""
        return self._fewest_zeros[0]

    @property
    def is_lowered(self) -> bool:
        return self.lowest is not self._fraction

    @lazy
    def _neighbourhoods(self) -> multiplicity.Neighbourhoods:
        return multiplicity.neighbourhoods(self._denominator[1], self._denominator[0].nodes)

    @lazy
    def _node_noise(self) -> Array:
        return self.sizes_at(self._denominator[0].nodes) * self._error

    @lazy
    def _terms(self) -> tuple[Array, Array]:
        """Every pole's residue, and its distance to a zero, if one is near."""
        near = self._neighbourhoods
        return rootfinding.residues(*self._denominator, near.farthest_node, near.root)

    @lazy
    def _doublets(self) -> Doublets:
        (fraction, poles), near = self._denominator, self._neighbourhoods
        none = np.zeros(0, np.intp)
        if not (self._cancels_doublets and poles.size):
            return Doublets(none, near.node[:0], none)
        residues, steps = self._terms
        room = np.minimum(near.root, near.node) * _CANCELS
        found = (steps <= room).nonzero()[0]
        if not found.size:
            return Doublets(none, room[:0], none)
        moves = multiplicity.shifts(fraction, poles[found], self._node_noise)
        found = found[moves > near.node[found] * _UNDETERMINED]
        x, _, sizes = self._data
        reach = (abs(poles[found, None] - x) * sizes).min(axis=1) * self._noise**_WEAK_POWER
        harmless = steps[found] <= near.node[found] * self._noise**_HARMLESS_POWER
        harmless &= abs(residues[found]) <= reach
        return Doublets(found[harmless], room[found[harmless]], found[~harmless])

    @property
    def needs_refit(self) -> bool:
        """Whether it has doublets that cannot simply be left out.

        Where the function is large, a doublet's term is too, and other poles make up for it.
        Leaving it out of the lists would leave them describing another function.
        """
        return bool(self._doublets.woven.size)

    @np.errstate(all="ignore")  # a shorter fit may have a pole on a sample
    def without_doublets(self, x: Array, y: Array) -> Spectrum:
        """Return the spectrum of a shorter fit to these samples, which needs no refit."""
        current, sizes = self, np.maximum(self.sizes_at(x), abs(y))
        for _ in range(_PRUNINGS):
            fraction, poles = current._denominator
            if fraction.inverted is not None:
                break
            nodes = nb.search(x, fraction.nodes).clip(max=x.size - 1)
            kept = without_nodes_at(x, nodes, poles[current._doublets.woven])
            if not kept.size:
                break
            [run] = run_components(x[kept], y[None, kept], Stop(kept.size), not nb.is_mp(x))
            error = (nb.magnitude(run.fraction(x) - y) / sizes).max()
            if not error <= self.error * _PRUNING_LOSS:
                break
            own = None if self._sizes is None else self.sizes_at(run.fraction.nodes)
            current = Spectrum(run.fraction, self._eps, error, own, True, self.most_growth)
            if not current.needs_refit:
                return current
        # No shorter fit will do. A slightly different function is the lesser evil.
        near, steps = current._neighbourhoods, current._terms[1]
        found = np.union1d(current._doublets.cancelled, current._doublets.woven)
        found = found[steps[found] <= np.minimum(near.root, near.node)[found] * _CANCELS / 10]
        return current._with(Doublets(found, near.node[found] * _CANCELS, found[:0]))

    def _with(self, doublets: Doublets) -> Spectrum:
        """Return a copy that cancels these doublets. It shares the roots that have been found."""
        other = copy.copy(self)
        for name in ("poles", "zeros", "residues", "distinct_poles", "split_poles"):
            vars(other).pop(name, None)
        vars(other)["_doublets"] = doublets
        return other

    def _kept(self, of_poles: Array) -> Array:
        cancelled = self._doublets.cancelled
        return nb.read_only(np.delete(of_poles, cancelled) if cancelled.size else of_poles)

    @lazy
    def poles(self) -> Array:
        return self._kept(self._denominator[1])

    @lazy
    def zeros(self) -> Array:
        zeros, (cancelled, room, _) = self._numerator[1], self._doublets
        # Lowering the numerator may have taken a doublet's zero out already.
        partners = abs(self._denominator[1][cancelled, None] - zeros) <= room[:, None]
        return nb.read_only(zeros[~partners.any(axis=0)])

    @lazy
    def residues(self) -> Array:
        residues, near = self._kept(self._terms[0]), self._neighbourhoods
        if not np.count_nonzero(near.root < _TOGETHER * near.node):
            return residues
        clusters, residues = self.distinct_poles, residues.copy()
        for label in np.flatnonzero(clusters.orders > 1):
            parts, centre = clusters.labels == label, clusters.centres[label]
            reach = abs(self._denominator[0].nodes - centre).max()
            radius = abs(self.poles[~parts] - centre).min(initial=reach) / 4
            if not abs(self.poles[parts] - centre).max() < radius / 2:
                continue
            whole = rootfinding.contour_residue(self._denominator[0], centre, radius)
            if not abs(residues[parts].sum() - whole) <= _SUM_ERROR * abs(whole):
                residues[parts] = whole / int(parts.sum())  # rounding has swamped their sum
        return nb.read_only(residues)

    def solutions(self, level: Number) -> Array:
        """Return the points at which the function equals the real `level`."""
        if not level:
            return self.zeros
        roots = rootfinding.zeros(self.lowest, level)
        for pole in self._denominator[1][self._doublets.cancelled]:  # a doublet takes every value
            roots = roots[abs(roots - pole) > abs(self._data[0] - pole).min() * _CANCELS]
        return roots

    @lazy
    def distinct_poles(self) -> Clusters:
        fraction = self._denominator[0]
        crowded = self.poles.size > 1 and self._neighbourhoods.grouped.any()
        zeros = self.zeros if crowded else self.poles[:0]
        return multiplicity.clusters(fraction, self.poles, zeros, self._node_noise)

    def _may_be_split(self) -> bool:
        """Return whether the residues cancel in a group that rounding could have made."""
        (fraction, poles), near = self._denominator, self._neighbourhoods
        suspects = kernels_for(poles).cancelling(poles, self._terms[0], near.rows, _CANCELLING / 4)
        return bool(suspects) and multiplicity.may_meet(
            fraction, poles[suspects], near.root[suspects], self._node_noise
        )

    @lazy
    def split_poles(self) -> list[tuple[Number, int, Number]]:
        """The place, order and residue of each multiple pole whose parts' residues cancel."""
        if not self._may_be_split():
            return []
        x, y, _ = self._data
        found, clusters = [], self.distinct_poles
        for label in np.flatnonzero(clusters.orders > 1):
            parts, centre = self.residues[clusters.labels == label], clusters.centres[label]
            size = max(abs(parts.sum()), (abs(y) * abs(x - centre)).min())
            if abs(parts).max() > _CANCELLING * size:
                found.append((centre, parts.size, parts.sum()))
        return found

    @property
    def error(self) -> Number:
        """The relative error of the values, or their rounding if that is more."""
        return max(self._error, self._noise)

    @property
    def growth(self) -> float:
        """The power of x that the function behaves like at infinity; -inf if it is zero."""
        return self.zeros.size - self.poles.size if self.lowest.high.any() else -math.inf

    def limit(self, direction: Number, nu: int) -> Number:
        """Return the limit of derivative `nu` at infinity times `direction`."""
        nodes = self.lowest.nodes
        if self.growth < nu:
            return 0
        size = max(abs(np.concatenate([nodes, self.poles, self.zeros])).max(), self.lowest.x_unit)
        # Far enough to leave the leading term alone, or, for a sign, to stay in range.
        far = size / nb.epsilon(nodes) if self.growth == nu else size * 1e3
        value = self.lowest.derivatives(nb.matching([far * direction], nodes), nu + 1)[nu, 0]
        if self.growth == nu:
            return value
        parts = [math.copysign(math.inf, part) if part else 0 for part in (value.real, value.imag)]
        return complex(*parts) if parts[1] else parts[0]
