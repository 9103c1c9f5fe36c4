"""Every name of ``scipy.interpolate``, with the smooth interpolants replaced by ours.

Signatures, shapes, errors and the rules for points outside are scipy's. Where a call asks for a
smooth function through the data, that function is `ThieleSpline`'s, `ThieleGridInterpolator`'s or
`ThieleInterpolator`'s. Every other call is scipy's own.
"""

import typing as _typing

import scipy.interpolate as _scipy
from scipy.interpolate import *  # noqa: F403

from ._aaa import AAA
from ._bivariate import RectBivariateSpline
from ._cubic import (
    Akima1DInterpolator,
    CubicHermiteSpline,
    CubicSpline,
    PchipInterpolator,
    pchip_interpolate,
)
from ._interp1d import interp1d
from ._regular_grid import RegularGridInterpolator, interpn
from ._univariate import InterpolatedUnivariateSpline, UnivariateSpline

__all__ = [
    "AAA",
    "Akima1DInterpolator",
    "CubicHermiteSpline",
    "CubicSpline",
    "InterpolatedUnivariateSpline",
    "PchipInterpolator",
    "RectBivariateSpline",
    "RegularGridInterpolator",
    "UnivariateSpline",
    "interp1d",
    "interpn",
    "pchip_interpolate",
]
__all__ += _scipy.__all__
__all__[:] = sorted(set(__all__))


def __getattr__(name: str) -> _typing.Any:
    # This also shows scipy's names to type checkers that have no stubs for it.
    if name.startswith("_") or not hasattr(_scipy, name):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_scipy, name)
