"""The figure of a spline and its rows."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from .._arithmetic.numbers import Array
from .._input.domains import subdivided
from .._piecewise.knots import Knots
from .abscissa import Abscissa, framed, looks, parts_of
from .curves import curve_and_data, label_height
from .scales import ROWS, Scale, legend

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

_POINTS = 4000  # on the curve, but at least two for each piece so that no peak is left out


def draw(
    ax: Axes,
    curve: "PPoly",
    rows: Knots | None,
    error: Callable[[Array], Array] | None,
    log: str,
    label: str,
    style: dict[str, Any],
) -> None:
    """Draw the curve, its rows and its band. They are in the logarithms that `log` names."""
    to_x, to_y = (np.exp if name in log else np.asarray for name in "xy")
    breaks, shape = np.unique(curve.x), curve.c.shape[2:]
    if breaks.size > 2 and breaks[-1] == np.nextafter(breaks[-2], np.inf):
        breaks = breaks[:-1]  # a fill value begins there
    marks = breaks if breaks[0] >= 0 and not log else breaks[:0]
    framed(ax, Abscissa(label, to_x(breaks)), marks, np.inf)
    count = max(_POINTS // breaks.size, 2)
    inner = subdivided(breaks, np.arange(count) / count)
    # Each piece is drawn to its end, so that a jump is upright.
    places = np.unique(np.append(inner, np.nextafter(breaks[1:], -np.inf)))

    def columns(f: Callable[[Array], Array]) -> Array:
        return np.moveaxis(f(places), curve.axis, 0).reshape(places.size, -1)

    values, widths, drawn = columns(curve), None if error is None else columns(error), []
    for k, look in enumerate(looks(shape)):
        x, y = places[:0], values[:0, k]
        if rows is not None:
            own = slice(*rows.component.searchsorted([k, k + 1]))
            x, y = rows.x[own], rows.y[own]
        line, data = (to_x(places), to_y(values[:, k])), (to_x(x), to_y(y))
        count = len(ax.lines)
        drawn += curve_and_data(ax, line, data, look, style, ROWS)
        if widths is not None:
            for (_, part), own_line in zip(parts_of(values), ax.lines[count::2], strict=True):
                low, high = (to_y(part(values[:, k]) + side * widths[:, k]) for side in (-1, 1))
                name = None if look or own_line is not ax.lines[count] else "estimated error"
                ax.fill_between(
                    line[0], low, high, color=own_line.get_color(), alpha=0.25, lw=0, label=name
                )
    heights = np.concatenate([np.concatenate(pair) for pair in drawn])
    if not log and Scale.of(heights[np.isfinite(heights)]).name == "log":
        log = "y"
    ax.set(**{f"{name}scale": "log" for name in log})
    label_height(ax, shape, values)
    legend(ax, 8)
