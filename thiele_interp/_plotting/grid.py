"""The figures of a table on a grid."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.ticker import MaxNLocator

from .._arithmetic.numbers import Array
from .._input.domains import subdivided
from .abscissa import Abscissa, framed, looks
from .curves import curve_and_data, label_height
from .scales import ROWS, Scale, legend

_POINTS_ON_CURVE = 4000
_POINTS_ON_SIDE = 400
_LEVELS = 20
_ROUNDING = 1e-8  # of the range of the levels: more than their locator takes for rounding


def _refined(nodes: Array, points: int) -> Array:
    """Return the nodes, with enough between them to make about so many points."""
    count = max(points // nodes.size, 1)
    return np.unique(np.append(subdivided(nodes, np.arange(count) / count), nodes[-1]))


def curve(ax: Axes, r: Callable[..., Array], x: Array, y: Array, style: dict[str, Any]) -> None:
    framed(ax, Abscissa("$x$", x), x if x[0] >= 0 else x[:0], np.inf)
    places = _refined(x, _POINTS_ON_CURVE)
    values, rows = r(places).reshape(places.size, -1), y.reshape(x.size, -1)
    for k, look in enumerate(looks(y.shape[1:])):
        curve_and_data(ax, (places, values[:, k]), (x, rows[:, k]), look, style, ROWS)
    label_height(ax, y.shape[1:], values)
    legend(ax, 8)


def contours(
    ax: Axes, r: Callable[..., Array], axes: tuple[Array, ...], style: dict[str, Any]
) -> None:
    across, up = (_refined(nodes, _POINTS_ON_SIDE) for nodes in axes)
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
    filled = ax.contourf(across, up, values, **(look | style))
    ax.figure.colorbar(filled, ax=ax, label=label, format="%.3g" if "norm" in look else None)
    for which, nodes in zip("xy", axes, strict=True):
        if (scale := Scale.of(nodes)).name == "log":
            scale.apply(ax, which)
    ax.set(xlabel="$x_0$", ylabel="$x_1$")
