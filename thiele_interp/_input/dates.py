"""Dates and durations as x. Inside the package they are seconds."""

from __future__ import annotations

import datetime
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import Array

_SECOND = np.timedelta64(1, "s")
_NANOSECOND_RANGE = 9e9  # seconds either side of 1970 that datetime64[ns] can hold
_DATES = (datetime.date, np.datetime64)
_DURATIONS = (datetime.timedelta, np.timedelta64)


def _from_object(item: Any) -> Any:
    if hasattr(item, "to_numpy"):  # pandas' scalars, which are in UTC if they have a zone
        return item.to_numpy()
    if getattr(item, "tzinfo", None) is not None:
        item = item.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(item) if isinstance(item, _DATES) else np.timedelta64(item)


def as_times(value: Any) -> Array | None:
    """`value` as datetime64 or timedelta64, if it is either."""
    try:
        a = np.asarray(value)
    except ValueError:  # ragged: the check for numbers says so
        return None
    if a.dtype.kind == "O" and a.size and isinstance(a.flat[0], _DATES + _DURATIONS):
        if not all(isinstance(item, _DATES + _DURATIONS) for item in a.flat):
            return None
        items = [_from_object(item) for item in a.flat]
        known = [item for item in items if not np.isnat(item)] or items
        kind = type(known[0])  # pandas has one NaT for both kinds
        a = np.array([kind("NaT") if np.isnat(item) else item for item in items]).reshape(a.shape)
    return a if a.dtype.kind in "mM" else None


def _split(times: Array, name: str) -> tuple[Array, Array]:
    """Whole seconds and the rest: subtracting in a fine unit could overflow."""
    kind = times.dtype.kind
    if kind == "m" and np.datetime_data(times.dtype)[0] in ("Y", "M"):
        raise ValueError(f"`{name}` is in months or years, which have no fixed length.")
    whole = times.astype(f"{kind}8[s]")
    return whole.view(np.int64), (times - whole) / _SECOND


class Clock(NamedTuple):
    """Seconds since `origin`: the whole second of the first date, or 0 for durations."""

    kind: str  # numpy's: "M" for dates, "m" for durations
    origin: int

    @classmethod
    def of(cls, times: Array) -> Clock:
        known = times[~np.isnat(times)]
        is_dated = times.dtype.kind == "M" and known.size
        return cls(times.dtype.kind, int(_split(known, "x")[0].min()) if is_dated else 0)

    def seconds(self, value: Any, name: str) -> Array:
        times = as_times(value)
        if times is None and not np.size(value):
            return np.zeros(np.shape(value))
        if times is None or times.dtype.kind != self.kind:
            wanted = "dates (datetime64)" if self.kind == "M" else "durations (timedelta64)"
            raise TypeError(f"The samples are {wanted}, so `{name}` must be too, not {value!r}.")
        whole, rest = _split(times, name)
        return np.asarray((np.where(np.isnat(times), 0, whole) - self.origin) + rest)

    def times(self, seconds: Array) -> Array:
        """The inverse, to the nanosecond where that unit reaches. NaN gives NaT."""
        known = abs(seconds) < _NANOSECOND_RANGE * 1e3
        seconds = np.where(known, seconds, 0)
        whole = np.floor(seconds)
        fine = (abs(whole + self.origin) < _NANOSECOND_RANGE).all()
        unit, ticks = ("ns", 10**9) if fine else ("us", 10**6)
        counts = (whole.astype(np.int64) + self.origin) * ticks
        counts += np.rint((seconds - whole) * ticks).astype(np.int64)
        dtype = np.dtype(f"{self.kind}8[{unit}]")
        return np.where(known, counts.view(dtype), np.array("NaT", dtype))
