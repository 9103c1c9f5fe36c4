"""The least-squares fits of all components: in batches, one by one, or with shared poles."""

from __future__ import annotations

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input.limits import MAX_DEGREE
from .._input.table import Samples
from .._kernels.threads import mapped
from .._result.model import Model
from .._trust.fit import Regressed
from .._trust.goal import Goal
from . import columns
from .arguments import Request, weights_of
from .result import Estimates
from .solver import BlockFit, fit_block


def fit_components(data: Samples, wanted: Request, workers: int) -> tuple[Model, Estimates]:
    """Return the model of all components, and the estimates that go with it."""
    weights, count = weights_of(data), len(data.ys)
    parts = [slice(None)] if wanted.shared and count else [slice(i, i + 1) for i in range(count)]

    def samples(part: slice) -> tuple[Array, Array, Array]:
        own = weights if len(weights) == 1 else weights[part]
        kept = (own > 0).any(axis=0)
        return data.x[kept], data.ys[part][:, kept], own[:, kept]

    def batch(first: int) -> dict[int, BlockFit]:
        found = columns.fit_batch(*samples(slice(first, first + columns.BATCH_SIZE)), wanted)
        return {first + i: BlockFit(block, [fit], np.inf) for i, (block, fit) in found.items()}

    results: dict[int, BlockFit] = {}
    if columns.are_alike(wanted, weights, count):
        for some in mapped(batch, range(0, count, columns.BATCH_SIZE), workers):
            results |= some
    left = [i for i in range(len(parts)) if i not in results]
    results |= zip(
        left, mapped(lambda i: fit_block(*samples(parts[i]), wanted), left, workers), strict=True
    )
    fits = [fit for i in range(len(parts)) for fit in results[i].fits]
    blocks = [results[i].block for i in range(len(parts))]
    shared = wanted.shared or not data.shape
    summary = Estimates(blocks, weights, wanted.real, wanted.poles_in, shared, wanted.passive)
    return Model.of_samples(fits, data._replace(eps=nb.EPS), wanted.growth), summary


def regress(x: Array, y: Array, weights: Array | None, goal: Goal, pole_free: bool) -> Regressed:
    """Return the automatic fit of one component, for ``tol="auto"``."""
    real, growth = not (nb.is_complex(x) or nb.is_complex(y)), goal.growth
    max_poles = min((goal.max_nodes - 1 - (growth or 0)) // 2, MAX_DEGREE // 2)
    wanted = Request(None, growth, max_poles, real, None, pole_free, shared=True)
    weights = np.ones(x.size) if weights is None else weights
    found = fit_block(x, y[None], weights[None], wanted)
    if found.fits[0].values.size > goal.max_nodes:  # it is improper
        found = fit_block(x, y[None], weights[None], wanted._replace(growth=0))
    return Regressed(found.fits[0]._replace(message=found.block.message), found.prediction)
