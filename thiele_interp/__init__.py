"""Rational interpolation and best approximation by greedy Thiele continued fractions."""

from ._interpolator import ThieleInterpolator
from ._kernels import backend
from ._minimax_fitter import MinimaxFitter
from ._warnings import ConvergenceWarning, SpuriousPoleWarning

__all__ = [
    "ConvergenceWarning",
    "MinimaxFitter",
    "SpuriousPoleWarning",
    "ThieleInterpolator",
    "backend",
]
