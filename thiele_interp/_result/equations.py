"""Real solutions of r(x) = y."""

from collections.abc import Callable

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._thiele import multiplicity
from .evaluation import evaluate
from .model import Model

_ULPS = 32  # the rounding of a value, with that of the data behind it
WIDE = 0.02  # of the samples' range: a stretch this long within the fit's error has no shape


def _stretches(places: Array, level: Array) -> list[Array]:
    """Return the indices of `places`, split wherever the function leaves `level` between two."""
    return np.split(np.arange(places.size), np.flatnonzero(~level) + 1)


def resolved(
    places: Array,
    ends: Array,
    excess: Callable[[Array], Array],
    error: Callable[[Array], Array],
    merge: bool = False,
) -> Array:
    """Return the sorted zeros of `excess` among `places`, less those due to the fit's `error`.

    Where the true function is flat at the level, as in a tail, the fit crosses it at random.
    Such crossings are one solution if the function comes out on the other side, or else none.
    With `merge`, those that are close together are one multiple root.
    """
    if not places.size:
        return places
    width = (ends[1] - ends[0]) * WIDE

    def is_level(points: Array) -> Array:
        return np.asarray(
            (nb.magnitude(excess(points)) <= error(points)).reshape(-1, 3).all(axis=1)
        )

    def between(left: Array, right: Array) -> Array:
        return (left[:, None] + (right - left)[:, None] * np.array([0.25, 0.5, 0.75])).ravel()

    kept = []
    for group in _stretches(places, is_level(between(places[:-1], places[1:]))):
        first, last = places[group[0]], places[group[-1]]
        low, high = min(ends[0], first), max(ends[1], last)
        to_ends = is_level(
            between(nb.matching([low, last], ends), nb.matching([first, high], ends))
        )
        start, stop = low if to_ends[0] else first, high if to_ends[1] else last
        # In noisy data a steady slope, too, can stay within the error as far as an end.
        outer = start if to_ends[0] else stop
        sides = nb.magnitude(
            excess(np.clip(nb.matching([outer, 2 * first - outer], ends), low, high))
        )
        steady = group.size == 1 and not to_ends.all() and 2 * sides[0] >= sides[1]
        if stop - start <= width or steady or (group.size < 3 and not to_ends.any()):
            kept += [(first + last) / 2] if merge and last - first <= width else list(places[group])
        elif not to_ends.any() and group.size % 2:
            kept.append((first + last) / 2)
    return np.array(kept, places.dtype)


def rounding_of(model: Model) -> Number:
    """Return the relative distance from a level within which the function touches it."""
    return min(max(2 * model.fits[0].error, _ULPS * model.eps), model.eps**0.75)


def solve(model: Model, value: Number, extrapolate: bool = False) -> Array:
    """Return the sorted solutions among the samples, or on the whole line.

    A multiple root, which rounding turns into several real or complex ones, counts once, and a
    solution at an end is not lost for lying a hair outside.
    """
    spectrum, x = model.spectrum(), model.samples()[0]
    value = nb.to_mp(value)[()] if nb.is_mp(x) else float(value)
    fit, rounding = model.fits[0], rounding_of(model)

    def excess(points: Array) -> Array:
        return evaluate(model, points, range(1), 0, True)[0] - value

    if spectrum.zeros.size + spectrum.poles.size == 0:
        everywhere = abs(excess(x[:1])[0]) <= spectrum.sizes_at(x[:1])[0] * rounding
        return nb.matching([x[0], np.nan], x) if everywhere else x[:0].copy()
    roots = spectrum.solutions(value)
    noise = spectrum.sizes_at(spectrum.lowest.nodes) * rounding
    found = multiplicity.clusters(spectrum.lowest, roots, spectrum.poles, noise)
    roots, places = found.centres, nb.real(found.centres)
    if not extrapolate:
        places = np.clip(places, x[0], x[-1])
    # A root that is not quite real, or just outside, counts if it brings the function level.
    sample = np.clip(np.searchsorted(x, places), 1, x.size - 1)
    grazing = abs(places - roots) <= np.maximum((x[sample] - x[sample - 1]) / 10, found.radii)
    level = nb.magnitude(excess(places)) <= spectrum.sizes_at(places) * rounding
    exact = places == roots
    if spectrum.poles.size:
        # The zero of a doublet is no solution, unless the function is there anyway.
        exact &= abs(roots[:, None] - spectrum.poles).min(axis=1) > abs(roots) * nb.epsilon(x)
    places = np.unique(places[exact | (grazing & level)])
    error = max(
        2 * fit.error * fit.cancels_doublets, rounding
    )  # a best approximation keeps all its crossings
    return resolved(places, x[[0, -1]], excess, lambda points: spectrum.sizes_at(points) * error)
