"""Rational interpolation, least squares and best approximation by Thiele continued fractions."""

import importlib as _importlib
import sys as _sys
import types as _types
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

__version__ = "0.4.0"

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


class _Package(_types.ModuleType):
    """This package, which imports the splines and `interpolate` on first use.

    They need scipy.interpolate, which takes longer to import than all the rest.
    """

    # It is not in `__all__`, where it would hide scipy's module from a program that imports *.
    @property
    def interpolate(self) -> _types.ModuleType:
        return _importlib.import_module(".interpolate", __name__)

    @interpolate.setter
    def interpolate(self, module: _types.ModuleType) -> None:
        """Do nothing: the import system sets it, and `sys.modules` has it already."""

    def __getattr__(self, name: str) -> _typing.Any:
        if name not in ("ThieleSpline", "ThieleLogSpline"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return vars(self)[name]

    @property
    def __dict__(self) -> dict[str, _typing.Any]:  # type: ignore[override]
        """All names, so that `dir` and `vars` list the splines too."""
        from ._log_spline import ThieleLogSpline
        from ._spline import ThieleSpline

        globals().setdefault("ThieleLogSpline", ThieleLogSpline)
        globals().setdefault("ThieleSpline", ThieleSpline)
        return globals()


_sys.modules[__name__].__class__ = _Package
