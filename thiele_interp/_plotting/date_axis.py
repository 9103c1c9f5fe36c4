"""A date axis for figures that are drawn in seconds."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from .._result.model import Model

_DAY = 86400  # seconds
_AXIS_MARGIN = 0.05  # as matplotlib's own


@contextmanager
def dated(ax: Axes, model: Model) -> Iterator[None]:
    """Move what is drawn meanwhile to matplotlib's dates, so that other dated data can join it."""
    clock = model.clock
    if clock is None or clock.kind != "M":
        yield
        return
    known, limits = {*ax.lines, *ax.collections}, ax.get_xlim()
    yield
    origin = dates.date2num(np.datetime64(clock.origin, "s"))
    for line in set(ax.lines) - known:
        if line.get_transform() is ax.transData:  # a level line spans the axes instead
            line.set_xdata(clock.times(np.asarray(line.get_xdata(), float)))
    for band in set(ax.collections) - known:
        for path in band.get_paths():
            path.vertices = np.asarray(path.vertices) / [_DAY, 1] + [origin, 0]
    ax.set_xscale("linear")
    ax.xaxis_date()
    ax.xaxis.set_major_locator(locator := dates.AutoDateLocator())
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    ends = (
        origin
        + (model.x[[0, -1]] + np.array([-1, 1]) * (np.ptp(model.x) or 1) * _AXIS_MARGIN) / _DAY
    )
    ends = np.append(ends, limits) if known else ends
    ax.set_xlim(ends.min(), ends.max())
