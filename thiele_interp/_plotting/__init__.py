"""Figures. This package, and with it matplotlib, is imported only by `plot`."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from .._arithmetic.numbers import Array
from .._input.coordinates import Coordinates
from .._input.dates import Clock
from .._least_squares.result import View
from .._minimax.result import Summary
from .._piecewise.knots import Knots
from .._result.model import Model
from . import bode, curves, grid, passivity, plane, regression, spline
from .date_axis import dated, label_of

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

_KINDS: dict[str, Callable[..., None]] = {
    "fit": curves.fit,
    "error": curves.error,
    "poles": plane.poles,
    "convergence": curves.convergence,
    "phase": plane.phase,
    "bode": bode.draw,
}
_ALONG_SAMPLES = ("fit", "error", "residuals")
_REGRESSION: dict[str, Callable[..., None]] = {
    "fit": regression.fit,
    "residuals": regression.residuals,
    "poles": regression.poles,
    "convergence": regression.convergence,
}


def draw(
    model: Model,
    kind: str,
    ax: Axes | None,
    style: dict[str, Any],
    more: Summary | View | None = None,
) -> Axes:
    kinds = _KINDS | _REGRESSION if isinstance(more, View) else _KINDS
    if not isinstance(kind, str) or kind not in kinds:
        names = [*kinds, "passivity"] if isinstance(more, View) else list(kinds)
        raise ValueError(f"`kind` must be one of {', '.join(map(repr, names))}, not {kind!r}.")
    if not model.ys.size or (kind == "phase" and model.shape):
        raise ValueError(
            f"This plot shows one component of shape {model.shape}: use `r.component`."
        )
    if kind == "bode":
        bode.require_frequencies(model)
    more = None if isinstance(more, View) and kind not in _REGRESSION else more
    ax = _axes(ax)
    with dated(ax, model.clock, model.x) if kind in _ALONG_SAMPLES else nullcontext():
        kinds[kind](ax, model, more, style)
    return ax


def draw_operator(
    model: Model, nu: int, times: int, ax: Axes | None, style: dict[str, Any]
) -> Axes:
    with dated(ax := _axes(ax), model.clock, model.x):
        curves.operator(ax, model, nu, times, style)
    return ax


def draw_passivity(
    model: Model, kind: str, poles: Array, bands: Array, ax: Axes | None, style: dict[str, Any]
) -> Axes:
    passivity.draw(ax := _axes(ax), model, kind, poles, bands, style)
    return ax


def draw_spline(
    curve: "PPoly",
    rows: Knots | None,
    clock: Clock | None,
    error: Callable[[Array], Array] | None,
    log: str,
    kind: str,
    ax: Axes | None,
    style: dict[str, Any],
) -> Axes:
    if not (isinstance(kind, str) and kind == "fit"):
        raise ValueError(f"`kind` must be 'fit' for a spline, not {kind!r}.")
    if not curve.c.size:
        raise ValueError(
            f"There is nothing to draw: the components have shape {curve.c.shape[2:]}."
        )
    with dated(ax := _axes(ax), clock, curve.x):
        spline.draw(ax, curve, rows, error, log, label_of(clock), style)
    return ax


def draw_grid(
    r: Callable[..., Array],
    axes: tuple[Array, ...],
    values: Array,
    coordinates: Coordinates,
    kind: str,
    ax: Axes | None,
    style: dict[str, Any],
) -> Axes:
    if not (isinstance(kind, str) and kind == "fit"):
        raise ValueError(f"`kind` must be 'fit' for a grid, not {kind!r}.")
    if len(axes) > 2:
        raise ValueError(
            f"`plot` draws one or two axes, and this grid has {len(axes)}. Draw a slice of it."
        )
    if min(x.size for x in axes) < 2 or np.isnan(values).all():
        raise ValueError("There is nothing to draw: an axis has one point, or there is no value.")
    if len(axes) == 1:
        with dated(ax := _axes(ax), coordinates.clocks[0], axes[0]):
            grid.curve(ax, r, axes[0], values, coordinates, style)
    elif values[0, 0].size == 1:
        grid.contours(ax := _axes(ax), r, axes, coordinates, style)
    else:
        raise ValueError(
            f"A contour shows one component, and these have shape {values.shape[2:]}. "
            "Draw ThieleGridInterpolator(r.grid, r.values[:, :, index])."
        )
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise TypeError(f"`ax` must be a matplotlib Axes, not {ax!r}.")
    return ax
