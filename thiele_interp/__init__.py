"""Rational interpolation, least squares and best approximation by Thiele continued fractions."""

from ._export import PartialFractions
from ._interpolator import ThieleInterpolator
from ._kernels import backend
from ._least_squares_fitter import LeastSquaresFitter
from ._minimax_fitter import MinimaxFitter
from ._operators import Operator
from ._warnings import ConvergenceWarning, SpuriousPoleWarning

__version__ = "0.3.0"

__all__ = [
    "ConvergenceWarning",
    "LeastSquaresFitter",
    "MinimaxFitter",
    "Operator",
    "PartialFractions",
    "SpuriousPoleWarning",
    "ThieleInterpolator",
    "backend",
]
