"""The figures of a table on a grid."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.ticker import MaxNLocator

from .._arithmetic.numbers import Array
from .._input.coordinates import Coordinates
from .._input.domains import subdivided
from .abscissa import Abscissa, framed, looks
from .curves import curve_and_data, label_height
from .date_axis import in_days, label_of, show_dates
from .scales import ROWS, Scale, legend

_POINTS_ON_CURVE = 4000
_POINTS_ON_SIDE = 400
_LEVELS = 20
_ROUNDING = 1e-8  # of the range of the levels: more than their locator takes for rounding


def _refined(nodes: Array, points: int, is_log: bool) -> Array:
    """Return the nodes, with enough between them to make about so many points."""
    if is_log:
        return np.exp(_refined(np.log(nodes), points, False)).clip(nodes[0], nodes[-1])
    count = max(points // nodes.size, 1)
    return np.unique(np.append(subdivided(nodes, np.arange(count) / count), nodes[-1]))


def curve(
    ax: Axes,
    r: Callable[..., Array],
    x: Array,
    y: Array,
    coordinates: Coordinates,
    style: dict[str, Any],
) -> None:
    framed(ax, Abscissa(label_of(coordinates.clocks[0]), x), x if x[0] >= 0 else x[:0], np.inf)
    places = _refined(x, _POINTS_ON_CURVE, coordinates.log_axes[0])
    values, ys = r(places).reshape(places.size, -1), y.reshape(x.size, -1)
    for k, look in enumerate(looks(y.shape[1:])):
        curve_and_data(ax, (places, values[:, k]), (x, ys[:, k]), look, style, ROWS)
    for name, is_log in (("xscale", coordinates.log_axes[0]), ("yscale", coordinates.log_values)):
        if is_log:
            ax.set(**{name: "log"})
    label_height(ax, y.shape[1:], values)
    legend(ax, 8)


def contours(
    ax: Axes,
    r: Callable[..., Array],
    axes: tuple[Array, ...],
    coordinates: Coordinates,
    style: dict[str, Any],
) -> None:
    across, up = map(_refined, axes, [_POINTS_ON_SIDE] * 2, coordinates.log_axes)
    values, label = r((across, up[:, None])).reshape(up.size, across.size), "$r$"
    if np.iscomplexobj(values):
        values, label = abs(values), "$|r|$"
    look: dict[str, Any] = {"levels": _LEVELS}
    # A positive function that spans decades would otherwise be nearly all one colour.
    shown = values[np.isfinite(values)]
    if Scale.of(shown).name == "log" and not {"levels", "norm", "vmin", "vmax"} & set(style):
        low, high = np.floor(np.log10(shown.min())), np.ceil(np.log10(shown.max()))
        step = max((high - low) // _LEVELS, 1) / max(_LEVELS // (high - low), 1)
        look = {"levels": 10 ** np.arange(low, high + step, step), "norm": LogNorm()}
    elif shown.size and not {"norm", "locator"} & set(style):
        look = {"levels": MaxNLocator(_LEVELS + 1).tick_values(shown.min(), shown.max())}
    if np.ndim(levels := (look | style)["levels"]):
        # A plateau on the first or the last level would be blank where rounding takes it outside.
        within = np.clip(values, np.nextafter(levels[0], np.inf), levels[-1])
        values = np.where(abs(values - within) < _ROUNDING * np.ptp(levels), within, values)
    places = [across, up]
    for k, (axis, clock) in enumerate(zip((ax.xaxis, ax.yaxis), coordinates.clocks, strict=True)):
        axis.set_label_text(label_of(clock, f"$x_{k}$"))
        if clock is not None and clock.kind == "M":
            places[k] = in_days(clock, places[k])
            show_dates(axis)
        elif coordinates.log_axes[k] or Scale.of(axes[k]).name == "log":
            Scale("log").apply(ax, "xy"[k])
    filled = ax.contourf(*places, values, **(look | style))
    ax.figure.colorbar(filled, ax=ax, label=label, format="%.3g" if "norm" in look else None)
