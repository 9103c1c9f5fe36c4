"""The inner loops in numpy: the readable statement of what the compiled kernels do.

This module gathers them under the names that `compiled_twin` has too. They run on float64,
complex128 and mpmath numbers, plain or as `DoubleDouble`. Poles make inf and NaN ordinary values
here, so numpy's warnings about them are off.
"""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .numpy_arnoldi import orthonormal as orthonormal
from .numpy_confluent import confluent as confluent
from .numpy_evaluation import audit as audit
from .numpy_evaluation import evaluate as evaluate
from .numpy_evaluation import expand as expand
from .numpy_extrapolation import limit_outer_pieces as limit_outer_pieces
from .numpy_greedy import greedy as greedy
from .numpy_greedy import greedy_with_audit as greedy_with_audit
from .numpy_greedy import preferred as preferred
from .numpy_grid import evaluate_grid as evaluate_grid
from .numpy_grid import evaluate_grid_point as evaluate_grid_point
from .numpy_grid import evaluate_product as evaluate_product
from .numpy_lines import estimate_along as estimate_along
from .numpy_monotone import monotone_coefficients as monotone_coefficients
from .numpy_roots import aberth as aberth
from .numpy_roots import cancelling as cancelling
from .numpy_roots import has_remote_roots as has_remote_roots
from .numpy_roots import neighbourhoods as neighbourhoods
from .numpy_roots import residues as residues
from .numpy_roots import settled as settled
from .numpy_roots import starts as starts
from .numpy_spline import evaluate_pieces as evaluate_pieces
from .numpy_spline import evaluate_point as evaluate_point
from .numpy_spline import hermite_pieces as hermite_pieces
from .numpy_spline import taylor_coefficients as taylor_coefficients


def tops(grid: Array, values: Array) -> Array:
    """Return for each row its peak's place and value, the places beside it, and the drop there."""
    sizes, width = nb.magnitude(values), grid.shape[1]
    best = sizes.argmax(axis=1)
    flat = best + np.arange(0, grid.size, width)
    before, after = flat - (best > 0), flat + (best < width - 1)
    with np.errstate(invalid="ignore"):  # inf - inf at a pole
        drops = sizes.take(flat) - np.minimum(sizes.take(before), sizes.take(after))
    return np.array(
        [grid.take(flat), values.take(flat), grid.take(before), grid.take(after), drops]
    )


def survey(a: Array) -> tuple[bool, bool]:
    """Return whether all of `a` is finite, and whether it also rises strictly, as when sorted."""
    a = a.ravel()
    finite = bool(nb.isfinite(a).all())
    return finite, finite and not nb.is_mp(a) and bool((a[1:] > a[:-1]).all())


def farthest(points: Array, centre: Number, scale: float) -> Number:
    """Return the largest distance from `centre`, times `scale`, which can keep it in range."""
    return abs(points * scale - centre * scale).max()
