"""The one statement of how large an error is at each sample.

A tolerance is always relative to a sample's *size*. Greedy runs, audits, the screening of
poles and adaptive sampling all read the sizes from an `ErrorModel`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number

CEILING = 64  # typical sizes. Values above this have their own size, and widen no other's
BLOW_UP = 1024  # typical sizes. Up to this, one scale for all samples costs at most three digits
# Halving the share of the domain multiplies a power law by a constant. A factor that falls by
# more than this from one halving to the next is that of an exponential tail.
_EXPONENTIAL = 4
_DOMAIN_SHARES = 2.0 ** -np.arange(1, 25)
_QUARTILES = np.array([0.25, 0.75])
_X_ROUNDING = 1 / 64  # sizes grow by this times |x f'|, so 500 ulps of them is 8 ulps of x
_PEAK_RANGE = 16  # values within this factor of the largest are its peak
_MIN_PEAK_WIDTH = 1e-3  # of the domain: a peak that is resolved, and so no pole


class ErrorModel(NamedTuple):
    """The size of sample i is ``max(|y[i]|, scale / weights[i])``."""

    weights: Array | None
    scale: Number

    @classmethod
    def uniform(cls, y: Array, weights: Array | None = None) -> ErrorModel:
        """Return the model with one scale: the largest weighted |y| that is not on a pole."""
        return cls(weights, nb.robust_max(y if weights is None else y * weights))

    def sizes(self, y: Array, which: Array | slice = slice(None)) -> Array:
        """Return what the errors of the samples `which` are relative to."""
        floor = self.scale if self.weights is None else self.scale / self.weights[which]
        return np.maximum(abs(y[which]), floor)

    def errors(self, values: Array, y: Array, which: Array | slice = slice(None)) -> Array:
        """Return the relative errors of `values` at the samples `which`."""
        errors = nb.magnitude(values - y[which])
        return errors / self.sizes(y, which) if self.scale else errors


class Profile:
    """How the magnitudes of a table are spread over its domain, and the models that follow.

    Where the data blows up, its largest value says nothing about the accuracy wanted
    elsewhere. `places` are real and ascending, and measure the domain.
    """

    def __init__(self, places: Array, y: Array, weights: Array | None = None) -> None:
        self.y, self.weights = y, weights
        self.magnitudes = abs(y) if weights is None else abs(y) * weights
        order = np.argsort(self.magnitudes)[::-1]
        padded = np.concatenate([places[:1], places, places[-1:]]) / 4
        covered = np.cumsum(nb.to_double(padded[2:] - padded[:-2])[order])
        self._descending, self._shares = self.magnitudes[order], covered / (covered[-1] or 1)
        self._quartiles = (
            places.searchsorted(places[0] * _QUARTILES + places[-1] * _QUARTILES[::-1]) % y.size
        )
        self.typical = self._typical()
        self.blows_up = bool(self._descending[0] / BLOW_UP > self.typical)
        if self.blows_up and not self.is_broad:
            # Beyond a pole, a decaying tail counts for as much as its rounding surely allows.
            median = self._descending[min(self._shares.searchsorted(0.5), y.size - 1)]
            self.typical = max(median, self.typical / BLOW_UP)

    def _typical(self) -> Number:
        """Return the median magnitude; or, under exponential decay, that at which it sets in."""
        ranks = np.minimum(self._shares.searchsorted(_DOMAIN_SHARES), self.y.size - 1)
        levels = self._descending[ranks].tolist()
        for low, middle, high, rank in zip(levels, levels[1:], levels[2:], ranks[2:], strict=False):
            # Between the very largest samples the factors say nothing: one may be on a pole.
            if low and (middle / low <= _EXPONENTIAL * (high / middle) or not rank):
                return low
        return self._descending[0]

    @property
    def is_broad(self) -> bool:
        """Whether the largest values are a resolved peak, which may fairly set the scale."""
        count = np.count_nonzero(self._descending >= self._descending[0] / _PEAK_RANGE)
        return bool(count > 2 and self._shares[count - 1] > _MIN_PEAK_WIDTH)

    def _model(self, sizes: Array) -> ErrorModel:
        ceiling = CEILING * self.typical
        weights = ceiling / np.maximum(sizes, ceiling)
        weights = weights if nb.is_mp(weights) else np.maximum(weights, 1e-290)
        return ErrorModel(weights if self.weights is None else weights * self.weights, ceiling)

    def pointwise(self) -> ErrorModel:
        """Return the model in which each value above the ceiling is its own size."""
        return self._model(self.magnitudes)

    @np.errstate(all="ignore")  # beside a zero the slope of 1 / y is infinite
    def relaxations(self, x: Array) -> list[ErrorModel]:
        """Return pointwise models that allow for more and more rounding in how y was computed.

        That rounding acts like a shift of x. The first model has it relative to x, and none
        at the ends, where 1 - x and its like are exact; the second, to the whole domain. The
        third has it in 1 / y, as for 1 / (1 - cos x). `x` runs along the domain.
        """
        y = self.y
        steps = nb.magnitude(nb.divide(np.diff(y), np.diff(x)))
        # Slopes of 1 / y, which is smooth at a pole. The lesser side counts, so that a huge
        # neighbour widens nothing.
        left, right = (nb.magnitude(nb.divide(steps, other)) for other in (abs(y[:-1]), abs(y[1:])))
        rates = np.minimum(np.concatenate([right[:1], left]), np.concatenate([right, left[-1:]]))
        rates = np.where(self.magnitudes > self.typical, rates, 0)
        near = np.minimum(abs(x), np.minimum(abs(x - x[0]), abs(x - x[-1])))
        shifts = near, np.maximum(abs(x), abs(x[self._quartiles]).max() * 2)
        factors = [np.where(shift > 0, rates * shift * _X_ROUNDING, 0) for shift in shifts]
        if self._descending[0] * nb.epsilon(y) < self.typical * BLOW_UP:  # or 1 / y is finer
            factors.append(np.maximum(factors[-1], self.magnitudes / self.typical * _X_ROUNDING))
        return [self._model(self.magnitudes * (1 + factor)) for factor in factors]


@np.errstate(all="ignore")  # slopes may overflow
def relative_models(x: Array, y: Array, weights: Array) -> list[ErrorModel]:
    """Return two models: relative to each value, and also allowing for the rounding of x."""
    scale = (abs(y) * weights).max()
    steps = nb.magnitude(nb.divide(np.diff(y), np.diff(x)))
    slopes = np.minimum(np.append(steps[:1], steps), np.append(steps, steps[-1:]))
    from_x = slopes * np.maximum(abs(x), np.median(abs(x))) * _X_ROUNDING
    relaxed = np.minimum(weights, np.maximum(nb.divide(scale, from_x), weights * nb.epsilon(y)))
    return [ErrorModel(weights, scale), ErrorModel(relaxed, scale)]


def arc_lengths(x: Array) -> Array:
    """Return ascending real places for sorted samples: the length of the path through them."""
    if not nb.is_complex(x):
        return x
    return np.cumsum(abs(np.diff(x / 4, prepend=x[:1] / 4)) / x.size)
