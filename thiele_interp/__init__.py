"""Rational interpolation, least squares and best approximation by Thiele continued fractions."""

import importlib as _importlib
import typing as _typing

from ._export import PartialFractions
from ._grid import ThieleGridInterpolator
from ._interpolator import ThieleInterpolator
from ._kernels import backend
from ._least_squares_fitter import LeastSquaresFitter
from ._minimax_fitter import MinimaxFitter
from ._operators import Operator
from ._warnings import ConvergenceWarning, SpuriousPoleWarning

if _typing.TYPE_CHECKING:
    from ._log_spline import ThieleLogSpline
    from ._spline import ThieleSpline

__version__ = "0.5.0"

__all__ = [
    "ConvergenceWarning",
    "LeastSquaresFitter",
    "MinimaxFitter",
    "Operator",
    "PartialFractions",
    "SpuriousPoleWarning",
    "ThieleGridInterpolator",
    "ThieleInterpolator",
    "ThieleLogSpline",
    "ThieleSpline",
    "backend",
]


# These need scipy.interpolate, which takes longer to import than all the rest.
_LAZY_CLASSES = {"ThieleSpline": "._spline", "ThieleLogSpline": "._log_spline"}


def __getattr__(name: str) -> _typing.Any:
    if name == "interpolate":  # not in `__all__`, where `import *` would hide scipy's module
        return _importlib.import_module(".interpolate", __name__)
    if name not in _LAZY_CLASSES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(_importlib.import_module(_LAZY_CLASSES[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, *(name for name in globals() if name.startswith("_"))]
