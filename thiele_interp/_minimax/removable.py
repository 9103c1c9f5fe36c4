"""Functions with removable 0/0 points, and the zeros that relative error divides out."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.brackets import bisected
from .._arithmetic.numbers import Array, Number
from .._thiele.fraction import Fraction
from .._thiele.greedy import run_of_type
from .peaks import refined_peaks

Function = Callable[[Array], Array]

_PATCH_POINTS = 14  # even, so that none is at the middle
_PATCHED = 0.25  # of the span of those points: where the patch stands in for the function
_WORSENING = 30  # of a patch's error, as it shrinks: cancellation has taken over
_LIMIT_POWER = 0.35  # of eps: patches that disagree by more have no common limit
_MAX_PATCHES = 32  # more points without a value are a stretch without one
_ORDER_STEPS = 2.0 ** -np.arange(4, 24, 2)  # of the span beside a zero, at which its order is read
_INTEGER_TOL = 0.05  # how near to an integer that order must be


class Patch(NamedTuple):
    place: Number
    reach: Number
    polynomial: Fraction
    error: Number  # relative to its values


def _patch(f: Function, place: Number, piece: Array) -> Patch | None:
    """Return the interpolant of f around `place` that is most accurate there, if f has a limit.

    Wide ones err by truncation, and narrow ones by the cancellation that 0/0 brings.
    """
    eps = nb.epsilon(piece)
    count = _PATCH_POINTS * nb.precision(piece) // 53 // 2 * 2
    shares = nb.matching(np.sin(np.arange(1, 2 * count, 2) * (np.pi / 4 / count)) ** 2, piece)
    at, span = nb.matching([place], piece), max(piece[1] - place, place - piece[0])
    span = span if span < math.inf else max(abs(place), 1)
    best, last, scale = None, None, 0
    for _ in range(4 * nb.precision(piece)):
        low, high = max(place - span, piece[0]), min(place + span, piece[1])
        x, span = np.setdiff1d(shares * (high - low) + low, at), span / 2
        if x.size < count:  # the floats have run out
            break
        values = f(x)
        if not nb.isfinite(values).all() or nb.is_complex(values):
            last = None
            continue
        scale = scale or abs(values).max()
        fitted = run_of_type(x, values, (x.size - 1, 0), not nb.is_mp(x)).fraction
        if last is not None:  # the wider one is tested at these points, and by this one's limit
            error = max(abs(last(x) - values).max(), abs(last(at) - fitted(at))[0]) / (scale or 1)
            if best is None or error < best.error:
                best = Patch(place, 4 * span * _PATCHED, last, error)
            if error <= 16 * eps or (
                best.error < eps**_LIMIT_POWER and error > _WORSENING * best.error
            ):
                break
        last = fitted
    return best if best is not None and best.error <= eps**_LIMIT_POWER else None


class Patched:
    """`f`, with its limit at and beside each point where it turns out to be NaN."""

    def __init__(self, f: Function, pieces: Array) -> None:
        self.f, self.pieces = f, pieces
        self.patches: list[Patch] = []

    def _patched(self, x: Array, values: Array) -> Array:
        for place, reach, polynomial, _ in self.patches:
            if (near := abs(x - place) <= reach).any():
                values[near] = polynomial(x[near])
        return values

    def add_patch(self, place: Number) -> bool:
        """Make a patch at `place`, and return whether f has a limit there."""
        piece = self.pieces[self.pieces[:, 0].searchsorted(place, "right") - 1]
        patch = _patch(self.f, place, piece) if len(self.patches) < _MAX_PATCHES else None
        self.patches += [patch] if patch else []
        return patch is not None

    def patched(self, x: Array) -> Array:
        """Return f with the patches made so far."""
        return self._patched(x, self.f(x))

    def __call__(self, x: Array) -> Array:
        return self.completed(x, self.patched(x))

    def completed(self, x: Array, values: Array) -> Array:
        """Return the `values`, with further patches wherever they are NaN."""
        while (lacking := nb.isnan(values)).any():
            # Underflow can spread NaN around 0; the point to patch is then 0 itself.
            if not self.add_patch(x[lacking][abs(x[lacking]).argmin()]):
                break
            values = self._patched(x, values)
        return values


def _refusal(place: Number, reason: str) -> ValueError:
    return ValueError(
        f"weight='relative' needs r to vanish with f, but the zero at x = {nb.show(place, 12)} "
        f"{reason}. Use the absolute error, or give a `weight` that stays finite."
    )


def _places(f: Function, x: Array, eps: Number) -> list[Number]:
    """Return the zeros in one piece. Each shows on the grid `x` as a change of sign or a dip."""
    values = f(x)
    sizes, found = abs(values), []
    on = np.flatnonzero(values == 0)
    for run in np.split(on, np.flatnonzero(np.diff(on) > 1) + 1) if on.size else ():
        own = x[run]  # rounding can spread a zero over several points
        inner = own[0] if run[0] == 0 else own[-1] if run[-1] == x.size - 1 else own[own.size // 2]
        found.append(own[abs(own).argmin()] if (own == 0).any() else inner)
    signs = (values > 0).astype(int) - (values < 0)
    if (left := np.flatnonzero(signs[:-1] * signs[1:] < 0)).size:
        found += list(bisected(f, x[left], x[left + 1]))
    padded = np.pad(sizes, 1, mode="reflect")
    alike = np.pad(signs, 1, mode="reflect")
    dips = (
        (sizes < padded[:-2]) & (sizes <= padded[2:]) & (abs(alike[:-2] + signs + alike[2:]) == 3)
    )
    if (dips := np.flatnonzero(dips)).size:
        left, right = np.maximum(dips - 1, 0), np.minimum(dips + 1, x.size - 1)
        least = sizes[np.maximum(dips - 2, 0)] + sizes[np.minimum(dips + 2, x.size - 1)]
        places, peaks = refined_peaks(
            lambda u: nb.divide(1, abs(f(u))), x[left], x[right], np.ones(dips.size), 1e-3, 0
        )
        # At an end, a value that only the rounding of that end keeps from 0.
        step = np.where(dips == 0, x[1] - x[0], x[-1] - x[-2])
        at_end = ((dips == 0) | (dips == x.size - 1)) & (
            sizes[dips] * step < least * abs(x[dips]) * eps * 4
        )
        unbounded = (peaks * least * eps**0.75 > 1) & (dips > 0) & (dips < x.size - 1)
        found += list(x[dips[at_end]]) + list(places[unbounded])
    return found


def _order(f: Function, place: Number, span: Number) -> int:
    """Return the order of a zero, from the rate at which f falls where that is steadiest."""
    values = f(nb.matching(_ORDER_STEPS, np.array([place])) * span + place)
    rates = -np.diff(nb.log_abs(values)) / math.log(4)
    drifts = np.fmin(abs(np.diff(rates)), np.inf)
    order = rates[drifts.argmin() + 1]
    if not (
        drifts.min() < _INTEGER_TOL and order > 0.5 and abs(order - round(order)) < _INTEGER_TOL
    ):
        raise _refusal(place, "is not of a whole order")
    return round(order)


class Zeros(NamedTuple):
    """f = a[0] + (x - z[0]) (a[1] + (x - z[1]) (... g)), where g has no zero.

    The a are tiny: they make up for zeros such as pi, which lie between two floats.
    """

    places: Array
    offsets: Array

    @classmethod
    def of(cls, f: Function, x: Array, pieces: Array, eps: Number) -> Zeros:
        found: list[tuple[int, Number]] = []
        for low, high in pieces:
            own = x[(low <= x) & (x <= high)]
            spots = sorted(set(_places(f, own, eps)))
            for i, place in enumerate(spots):
                below, above = ([own[0], *spots][i], [*spots, own[-1]][i + 1])
                span = above - place if above - place >= place - below else below - place
                span = (
                    span
                    if high - low < math.inf
                    else np.clip(span, -max(abs(place), 1), max(abs(place), 1))
                )
                found.append((_order(f, place, span), place))
        exact = [pair for pair in found if pair[0] > 1 or not f(nb.matching([pair[1]], x))[0]]
        found = exact + [pair for pair in found if pair not in exact]
        places = nb.matching([place for order, place in found for _ in range(order)], x)
        offsets = places * 0
        for k in range(sum(order for order, _ in exact), places.size):
            at = places[k : k + 1]
            offsets[k] = cls(places[:k], offsets[:k]).divided(at, f(at))[0]
        return cls(places, offsets)

    def divided(self, x: Array, values: Array) -> Array:
        """Return g from the values of f; NaN at the zeros."""
        for place, offset in zip(*self, strict=True):
            values = np.where(x == place, math.nan, nb.divide(values - offset, x - place))
        return values

    def multiplied(self, x: Array, values: Array) -> Array:
        """Return f from the values of g."""
        for place, offset in zip(self.places[::-1], self.offsets[::-1], strict=True):
            values = values * (x - place) + offset
        return values

    def scaled(self, factors: Array) -> Zeros:
        """Return the zeros, with the value at each place multiplied by its factor."""
        values = self.multiplied(self.places, self.places * 0) * factors
        offsets = self.offsets.copy()
        for k in np.flatnonzero(np.cumsum(offsets != 0)):  # after the zeros that are exact
            before = Zeros(self.places[:k], offsets[:k])
            offsets[k] = before.divided(self.places[k : k + 1], values[k : k + 1])[0]
        return self._replace(offsets=offsets)

    def lowered(self, degree: tuple[int, int]) -> tuple[int, int]:
        """Return the type of g, for an f of type `degree`."""
        if degree[0] < self.places.size:
            reason = f"makes {self.places.size} in all, and the numerator's `degree` is {degree[0]}"
            raise _refusal(self.places[-1], reason)
        return degree[0] - self.places.size, degree[1]
