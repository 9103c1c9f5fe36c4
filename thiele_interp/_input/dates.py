"""Dates and durations as x. Inside the package they are seconds."""

from __future__ import annotations

import datetime
from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import Array

_SECOND = np.timedelta64(1, "s")
_NANOSECOND_RANGE = 9e9  # seconds either side of 1970 that datetime64[ns] can hold
_FINE_UNITS = {"ps": 10**12, "fs": 10**15, "as": 10**18}  # in a second
_DATES = (datetime.date, np.datetime64)
_DURATIONS = (datetime.timedelta, np.timedelta64)
_COARSE_UNIT: Any = "s"  # numpy deprecates a NaT without a unit


def _from_object(item: Any) -> Any:
    if hasattr(item, "to_numpy"):  # pandas' scalars, which are in UTC if they have a zone
        return item.to_numpy()
    if getattr(item, "tzinfo", None) is not None:
        item = item.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(item) if isinstance(item, _DATES) else np.timedelta64(item)


def _missing_like(objects: Array) -> Array:
    is_duration = any(isinstance(item, _DURATIONS) for item in objects.flat)
    is_date = any(isinstance(item, _DATES) for item in objects.flat)
    kind = np.timedelta64 if is_duration else np.datetime64
    return np.array([kind("NaT", _COARSE_UNIT) if is_duration or is_date else np.nan], object)


def as_times(value: Any) -> Array | None:
    """Return `value` as datetime64 or timedelta64, if it is either."""
    try:
        a = np.asarray(value)
    except ValueError:  # ragged: the check for numbers says so
        return None
    if a.dtype.kind in "mMO" and np.ma.isMaskedArray(value):
        missing = np.array("NaT", a.dtype) if a.dtype.kind != "O" else _missing_like(a)
        a = np.where(np.ma.getmaskarray(value), missing, a)
    if a.dtype.kind == "O" and a.size and isinstance(a.flat[0], _DATES + _DURATIONS):
        if not all(isinstance(item, _DATES + _DURATIONS) for item in a.flat):
            return None
        items = [_from_object(item) for item in a.flat]
        known = [item for item in items if not np.isnat(item)] or items
        # pandas has one NaT for both kinds.
        kind, unit = type(known[0]), np.datetime_data(known[0].dtype)[0]
        unit = _COARSE_UNIT if unit == "generic" else unit
        with_units = [kind("NaT", unit) if np.isnat(item) else item for item in items]
        a = np.array(with_units).reshape(a.shape)
    return a if a.dtype.kind in "mM" else None


def _split(times: Array, name: str) -> tuple[Array, Array]:
    """Return whole seconds and the rest: subtracting in a fine unit could overflow."""
    kind = times.dtype.kind
    if kind == "m" and np.datetime_data(times.dtype)[0] in ("Y", "M"):
        raise ValueError(f"`{name}` is in months or years, which have no fixed length.")
    unit = np.datetime_data(times.dtype)[0]
    if unit in _FINE_UNITS:  # numpy cannot convert the finest to seconds
        whole, rest = np.divmod(times.astype(f"{kind}8[{unit}]").view(np.int64), _FINE_UNITS[unit])
        return whole, np.where(np.isnat(times), np.nan, rest / _FINE_UNITS[unit])
    whole = times.astype(f"{kind}8[s]")
    return whole.view(np.int64), (times - whole) / _SECOND


class Clock(NamedTuple):
    """Seconds since `origin`: the whole second of the first date, or 0 for durations."""

    kind: str  # numpy's: "M" for dates, "m" for durations
    origin: int
    unit: str = "ns"  # in which times are shown, or a finer one if the samples were in that

    @classmethod
    def of(cls, times: Array) -> Clock:
        known = times[~np.isnat(times)]
        is_dated = times.dtype.kind == "M" and known.size
        origin = int(_split(known, "x")[0].min()) if is_dated else 0
        unit = np.datetime_data(times.dtype)[0]
        return cls(times.dtype.kind, origin, unit if unit in _FINE_UNITS else "ns")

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
        """Return the inverse, to the nanosecond where that unit reaches. NaN gives NaT."""
        known = abs(seconds) < _NANOSECOND_RANGE * 1e3
        seconds = np.where(known, seconds, 0)
        whole = np.floor(seconds)
        fine = (abs(whole + self.origin) < _NANOSECOND_RANGE).all()
        unit, ticks = ("ns", 10**9) if fine else ("us", 10**6)
        if (
            self.unit in _FINE_UNITS
            and (abs(seconds + self.origin) * _FINE_UNITS[self.unit] < 9e18).all()
        ):
            unit, ticks = self.unit, _FINE_UNITS[self.unit]
            whole = np.trunc(seconds)  # or a small negative time would lose its digits
        counts = (whole.astype(np.int64) + self.origin) * ticks
        counts += np.rint((seconds - whole) * ticks).astype(np.int64)
        dtype = np.dtype(f"{self.kind}8[{unit}]")
        return np.where(known, counts.view(dtype), np.array("NaT", dtype))


def in_seconds(x: Any, name: str) -> tuple[Any, Clock | None, Array | None]:
    """Return an axis in seconds, its clock and its times; or as it is, if it holds no times."""
    if (times := as_times(x)) is None:
        return x, None, None
    if np.isnat(times).any():
        raise ValueError(f"`{name}` must be finite, but holds NaT.")
    clock = Clock.of(times)
    return clock.seconds(times, name), clock, times
