"""Figures. This package, and with it matplotlib, is imported only by `plot`."""

from typing import Any

from matplotlib.axes import Axes

from .._minimax.result import Summary
from .._result.model import Model
from . import curves, plane

_KINDS = {
    "fit": curves.fit,
    "error": curves.error,
    "poles": plane.poles,
    "convergence": curves.convergence,
    "phase": plane.phase,
}


def draw(
    model: Model, kind: str, ax: Axes | None, style: dict[str, Any], summary: Summary | None = None
) -> Axes:
    if not isinstance(kind, str) or kind not in _KINDS:
        raise ValueError(f"`kind` must be one of {', '.join(map(repr, _KINDS))}, not {kind!r}.")
    _KINDS[kind](ax := _axes(ax), model, summary, style)
    return ax


def draw_operator(
    model: Model, nu: int, times: int, ax: Axes | None, style: dict[str, Any]
) -> Axes:
    curves.operator(ax := _axes(ax), model, nu, times, style)
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise TypeError(f"`ax` must be a matplotlib Axes, not {ax!r}.")
    return ax
