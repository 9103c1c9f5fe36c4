"""All that an interpolator knows: its samples, and one fit for each component."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._input import checks
from .._input.dates import Clock
from .._input.table import Samples
from .._kernels import kernels_for
from .._thiele.fraction import Fraction
from .._thiele.spectrum import REMOTE, Spectrum
from .._trust.fit import Fit
from .packed import Packed, unpacked

_AT_CENTRE = 1e-4  # of the unit of x: rounding may move a multiple zero this far
_PROBE_RADIUS = 1.5  # times their median distance


class _Fractions(Sequence[Fraction]):
    def __init__(self, fits: Packed) -> None:
        self._fits = fits

    def __len__(self) -> int:
        return len(self._fits)

    def __getitem__(self, index: Any) -> Any:
        return self._fits[index].fraction


class Model:
    """Never changed once built. Threads that race to fill the cache store equal values."""

    def __init__(
        self,
        fits: Sequence[Fit],
        x: Array,
        ys: Array,
        eps: Number,
        dtype: np.dtype[Any] | None = None,
        shape: tuple[int, ...] = (),
        axis: int = 0,
        ends: Array | None = None,
        clock: Clock | None = None,
        growth: int | None = None,
    ) -> None:
        self.fits, self.x, self.ys, self.eps = fits, x, ys, eps
        self.dtype = np.result_type(x, ys) if dtype is None else dtype
        self.shape, self.axis = shape, axis
        self.ends = x[[0, -1]] if ends is None else ends  # those given may be infinite
        self.clock, self.growth = clock, growth
        # Beyond `reach`, rounding has put roots that belong at infinity: see `remote`.
        first, last = x.item(0) / 2, x.item(-1) / 2
        self.centre = first + last
        radius = last - first
        if x.dtype.kind in "cO":
            radius = kernels_for(x).farthest(np.ascontiguousarray(x), self.centre, 1)
        self.reach = REMOTE * radius or math.inf
        self.fractions: Any = (
            _Fractions(fits) if type(fits) is Packed else [fit.fraction for fit in fits]
        )
        self._remote: dict[int, Fraction] | None = None
        self._spectra: dict[tuple[int, int], Spectrum] = {}

    @classmethod
    def of_samples(cls, fits: Sequence[Fit], data: Samples, growth: int | None) -> Model:
        layout = data.dtype, data.shape, data.axis, None, data.clock, growth
        return cls(fits, data.x, data.ys, data.eps, *layout)

    @classmethod
    def of_fraction(cls, fraction: Fraction) -> Model:
        """Return a fraction that was not fitted: its samples are its own values at its nodes."""
        nodes, values = fraction.nodes, fraction(fraction.nodes)
        known = nb.isfinite(values)
        errors = nb.magnitude(fraction.convergents(nodes[known]) - values[known])
        errors = errors.max(axis=1, initial=0)
        order = nb.sorted_distinct(nodes)
        fit = Fit(fraction, values, errors, converged=True)
        return cls([fit], nodes[order], values[None, order], nb.epsilon(nodes))

    def spectrum(self, index: int = 0) -> Spectrum:
        key = index, nb.precision(self.x)
        if key not in self._spectra:
            fit = self.fits[index]
            self._spectra[key] = Spectrum(
                fit.fraction, self.eps, fit.error, fit.sizes, fit.cancels_doublets, self.growth
            )
        return self._spectra[key]

    def reported_spectrum(self) -> Spectrum:
        """Return the spectrum of the only component, as the user is told it."""
        key = -1, nb.precision(self.x)
        if key not in self._spectra:
            own = self.spectrum()
            self._spectra[key] = own.without_doublets(*self.samples()) if own.needs_refit else own
        return self._spectra[key]

    @property
    def is_expansion(self) -> bool:
        """Whether the fit comes from derivatives at one point, and so has no range of samples."""
        return self.x.size == 1 and any(fraction.nodes.size > 1 for fraction in self.fractions)

    def _root_distances(self) -> tuple[Array, Array]:
        """Return the distances from an expansion's centre to its poles, and to its other zeros."""
        spectrum, centre = self.spectrum(), nb.to_double(self.x)
        poles, zeros = (abs(nb.to_double(own) - centre) for own in (spectrum.poles, spectrum.zeros))
        return poles[poles > 0], zeros[zeros > _AT_CENTRE * self.fractions[0].x_unit]

    def radius(self) -> float:
        """Return how far from its one sample an expansion is probed: past half its poles."""
        for distances in self._root_distances():
            if distances.size:
                return _PROBE_RADIUS * float(np.median(distances))
        return float(self.fractions[0].x_unit)

    def inner_radius(self) -> float:
        """Return how far an expansion is from its nearest pole or zero, within `radius`."""
        return float(np.concatenate(self._root_distances()).min(initial=self.radius()))

    def is_far(self, points: Array) -> Array:
        offsets = points - self.centre
        return (abs(nb.real(offsets)) >= self.reach) | (abs(nb.imag(offsets)) >= self.reach)

    @np.errstate(all="ignore")  # the quick test reads beyond the end of short fractions
    def remote(self) -> dict[int, Fraction]:
        """Return the fractions for far points, where their poles and limits differ."""
        if self._remote is None:
            suspects = set(unpacked(self.fits))
            if isinstance(self.fits, Packed):
                flags = np.concatenate([part.may_have_remote_roots() for part in self.fits.parts])
                suspects.update(np.flatnonzero(flags).tolist())
            spectra = {i: self.spectrum(i) for i in suspects}
            self._remote = {i: own.lowest for i, own in spectra.items() if own.is_lowered}
            self.reach = self.reach if self._remote else math.inf  # later calls need not look
        return self._remote

    def points(self, value: Any, name: str) -> Array:
        """Return a query, as numbers."""
        return (
            checks.numeric(value, name) if self.clock is None else self.clock.seconds(value, name)
        )

    def shown(self, points: Array) -> Array:
        """Return real points, as the user gave the samples."""
        return points if self.clock is None else self.clock.times(points)

    def spans(self) -> Array:
        """Return the least and the greatest sample; a column for each component if needed."""
        if nb.isfinite(self.ys[:, [0, -1]]).all():
            return self.ends[:, None]
        present = nb.isfinite(self.ys)
        return self.x[np.array([present.argmax(axis=1), -1 - present[:, ::-1].argmax(axis=1)])]

    def component(self, index: int) -> Model:
        one = slice(index, index + 1)
        return Model(
            [self.fits[index]],
            self.x,
            self.ys[one],
            self.eps,
            self.dtype,
            clock=self.clock,
            growth=self.growth,
        )

    def samples(self) -> tuple[Array, Array]:
        """Return the points and values of the first component."""
        present = nb.isfinite(self.ys[0])
        return self.x[present], self.ys[0, present]

    def as_mp(self) -> Model:
        """Return the same functions, for queries in mpmath numbers."""
        if nb.is_mp(self.x):
            return self
        fits = [fit.as_mp() for fit in self.fits]
        layout = None, self.shape, self.axis, nb.to_mp(self.ends), self.clock, self.growth
        return Model(fits, nb.to_mp(self.x), self.ys, self.eps, *layout)
