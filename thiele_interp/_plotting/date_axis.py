"""A date axis for figures that are drawn in seconds."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from .._arithmetic.numbers import Array
from .._input.dates import Clock

_DAY = 86400  # seconds
_AXIS_MARGIN = 0.05  # as matplotlib's own


def in_days(clock: Clock, seconds: Any) -> Any:
    """Return matplotlib's numbers for these dates."""
    return dates.date2num(np.datetime64(clock.origin, "s")) + seconds / _DAY


def show_dates(axis: Axis) -> None:
    axis.axis_date()
    axis.set_major_locator(locator := dates.AutoDateLocator())
    axis.set_major_formatter(dates.ConciseDateFormatter(locator))


def label_of(clock: Clock | None, plain: str = "$x$") -> str:
    return plain if clock is None else "date" if clock.kind == "M" else "seconds"


@contextmanager
def dated(ax: Axes, clock: Clock | None, x: Array) -> Iterator[None]:
    """Move what is drawn meanwhile to matplotlib's dates, so that other dated data can join it."""
    if clock is None or clock.kind != "M":
        yield
        return
    known, limits = {*ax.lines, *ax.collections}, ax.get_xlim()
    yield
    for line in set(ax.lines) - known:
        if line.get_transform() is ax.transData:  # a level line spans the axes instead
            line.set_xdata(clock.times(np.asarray(line.get_xdata(), float)))
    for band in set(ax.collections) - known:
        for path in band.get_paths():
            path.vertices = np.asarray(path.vertices) / [_DAY, 1] + [in_days(clock, 0.0), 0]
    ax.set_xscale("linear")
    show_dates(ax.xaxis)
    ends = in_days(clock, x[[0, -1]] + np.array([-1, 1]) * (np.ptp(x) or 1) * _AXIS_MARGIN)
    ends = np.append(ends, limits) if known else ends
    ax.set_xlim(ends.min(), ends.max())
