"""The fits of many components, kept in arrays. Each becomes an object only when asked for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input.weights import normalised
from .._kernels.numpy_roots import falls_away
from .._kernels.records import Batch
from .._thiele.fraction import Fraction
from .._thiele.spectrum import REMOTE_DROP
from .._trust.error_model import ErrorModel
from .._trust.fit import Fit


class Part(NamedTuple):
    """Consecutive components. Those in `others` took more than one greedy run."""

    batch: Batch
    errors: Array  # after each node
    relative: Array
    others: dict[int, Fit]

    def may_have_remote_roots(self) -> Array:
        """Return `falls_away` for every numerator and denominator, by the forward recurrence."""
        nodes, high, counts, _, x_unit = self.batch
        used = np.arange(nodes.shape[1]) < counts[:, None]
        offsets = (
            np.where(
                used,
                nodes - np.where(used, nodes, 0).sum(axis=1, keepdims=True) / counts[:, None],
                0,
            )
            / x_unit
        )
        radii = abs(offsets).max(axis=1)[:, None]
        older, newer = np.zeros((2, 2, counts.size, nodes.shape[1] // 2 + 1), high.dtype)
        older[0, :, 0], newer[0, :, 0], newer[1, :, 0] = 1, high[:, 0], 1
        for k in range(1, nodes.shape[1]):
            going = used[:, k, None]
            step = np.where(going, high[:, k, None], 0) * newer - offsets[:, k - 1, None] * older
            step[..., 1:] += radii * older[..., :-1]
            sizes = np.where(going, abs(step).max(axis=(0, 2))[:, None], 1)
            older, newer = newer / sizes, np.where(going, step, newer) / sizes
        in_p = falls_away(newer[0], counts // 2, REMOTE_DROP)
        return in_p | falls_away(newer[1], (counts - 1) // 2, REMOTE_DROP)


class Packed(Sequence[Fit]):
    def __init__(
        self,
        parts: list[Part],
        x: Array,
        ys: Array,
        cancels_doublets: bool,
        weights: Array | None,
    ) -> None:
        self.parts, self._x, self._ys, self.cancels_doublets = parts, x, ys, cancels_doublets
        self.weights = weights  # of all components alike
        self.step = parts[0].relative.size

    def __len__(self) -> int:
        return len(self._ys)

    def __getitem__(self, index: Any) -> Any:
        index = range(len(self))[index]
        part, place = self.parts[index // self.step], index % self.step
        if place in part.others:
            return part.others[place]
        fraction = Fraction(*part.batch.levels(place))
        values = self._ys[index, nb.search(self._x, fraction.nodes)]
        errors = part.errors[place, : values.size]
        fit = Fit(
            fraction,
            values,
            errors,
            part.relative.item(place),
            True,
            cancels_doublets=self.cancels_doublets,
        )
        if self.weights is None:
            return fit
        y = self._ys[index]
        return fit.under(ErrorModel.uniform(y, normalised(self.weights, y)), self._x, y)


def unpacked(fits: Sequence[Fit]) -> dict[int, Fit]:
    """Return the fits that are objects already, by index. All the rest are converged and clean."""
    if not isinstance(fits, Packed):
        return dict(enumerate(fits))
    return {
        k * fits.step + place: fit
        for k, part in enumerate(fits.parts)
        for place, fit in part.others.items()
    }
