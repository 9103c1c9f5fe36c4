"""The values of a grid at many points, shared among threads."""

import numpy as np

from .._arithmetic.numbers import Array
from .._kernels import kernels_for
from .._kernels.records import Grid
from .._kernels.threads import mapped, shares

_LEAST_SHARE = 20_000  # points: starting a thread takes as long as a tenth of so many


def scattered(
    grid: Grid, nu: tuple[int, ...], x: Array | tuple[Array, ...], workers: int
) -> tuple[Array, bool]:
    """Return derivative `nu` at the rows of `x`, or its columns; and whether all are inside."""
    evaluate, size = kernels_for(grid.units).evaluate_grid, len(x[0] if isinstance(x, tuple) else x)
    out = np.empty((size, grid.coefficients.shape[len(nu)]))

    def work(some: slice) -> bool:
        own = tuple([column[some] for column in x]) if isinstance(x, tuple) else x[some]
        inside = evaluate(grid, nu, own, out[some])[1]
        return np.count_nonzero(inside) == inside.size

    if workers == 1:
        return out, work(slice(None))
    return out, all(mapped(work, shares(size, min(workers, 1 + size // _LEAST_SHARE)), workers))


def on_product(grid: Grid, nu: tuple[int, ...], x: tuple[Array, ...], workers: int) -> Array:
    """Return derivative `nu` on the outer product of the vectors `x`."""
    out = np.empty((*map(len, x), grid.coefficients.shape[len(nu)]))
    evaluate = kernels_for(grid.units).evaluate_product
    parts = shares(len(out), min(workers, 1 + out.size // _LEAST_SHARE))
    mapped(lambda some: evaluate(grid, nu, (x[0][some], *x[1:]), out[some]), parts, workers)
    return out
