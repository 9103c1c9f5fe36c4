"""`AAA`. It does not derive from scipy's class, which scipy 1.13 and 1.14 lack."""

import operator
from types import GenericAlias
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate as scipy

from .._arithmetic.numbers import Array
from .._interpolator import ThieleInterpolator
from ._base import StandIn


class AAA(StandIn):
    """scipy's class of this name, with the fraction of `ThieleInterpolator`.

    It has about twice as many `support_points`, and no `weights`. A pole is spurious if the samples
    do not support it, so `clean_up_tol` has no effect.
    """

    __class_getitem__: Any = classmethod(GenericAlias)

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        *,
        rtol: float | None = None,
        max_terms: int = 100,
        clean_up: bool = True,
        clean_up_tol: float = 1e-13,
    ) -> None:
        x, y = np.asarray(x), np.asarray(y)
        is_table = x.ndim == 1 and x.shape == y.shape and np.isfinite(x).all()
        if not (is_table and operator.index(max_terms) > 0):
            if hasattr(scipy, "AAA"):
                scipy.AAA(x, y, max_terms=max_terms)
            raise ValueError("AAA needs finite 1-D `x`, as many `y`, and `max_terms` of 1 or more.")
        # As in scipy, the first finite value at each x counts.
        x, first = np.unique(x[np.isfinite(y)], return_index=True)
        y = y[np.isfinite(y)][first]
        self._dtype = np.result_type(x, y, 1.0)
        self._problem = {"x": x, "y": y, "rtol": rtol, "max_terms": max_terms}
        self._is_clean = bool(clean_up)
        self._fit = ThieleInterpolator(**self._problem, clean_up=self._is_clean)

    def __call__(self, z: ArrayLike) -> Array:
        """Return the values of the rational function."""
        if isinstance(z, float):
            return np.asarray(self._fit(z))
        points = np.asarray(z)
        return np.asarray(self._fit(points), np.result_type(points, self._dtype))

    @property
    def support_points(self) -> Array:
        """The samples that the function interpolates."""
        return self._fit.nodes.astype(self._dtype)

    @property
    def support_values(self) -> Array:
        """Its values there."""
        return self._fit.values.astype(self._dtype)

    @property
    def errors(self) -> Array:
        """The largest error at the samples, after each support point."""
        return self._fit.errors.astype(np.finfo(self._dtype).dtype)

    @property
    def weights(self) -> Array:
        """Not available: AttributeError."""
        raise AttributeError(
            "`weights` belongs to the barycentric form, and this function is a continued fraction. "
            "Use `poles` and `residues`, or import AAA from scipy.interpolate."
        )

    def _as_complex(self, a: Array) -> Array:
        return a.astype(np.result_type(self._dtype, 1j))

    def poles(self) -> Array:
        """Return the poles."""
        return self._as_complex(self._fit.poles())

    def residues(self) -> Array:
        """Return the residues at the poles."""
        return self._as_complex(self._fit.residues())

    def roots(self) -> Array:
        """Return the zeros."""
        return self._as_complex(self._fit.zeros())

    def clean_up(self, cleanup_tol: float = 1e-13) -> int:
        """Return how many poles were lost in removing the spurious ones."""
        if self._is_clean:
            return 0
        before = self.poles().size
        self._fit, self._is_clean = ThieleInterpolator(**self._problem), True
        return max(before - self.poles().size, 0)
