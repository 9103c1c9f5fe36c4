"""Real solutions of r(x) = y within an interval."""

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._thiele import rootfinding
from .model import Model


def solve(model: Model, value: Number) -> Array:
    """Sorted solutions among the samples. Values within rounding of `value` count as equal.

    So a tangency, which rounding turns into two real roots or into none, counts once,
    and a solution at an end is not lost for lying a hair outside.
    """
    fraction, spectrum, x = model.fractions[0], model.spectrum(), model.x
    value = nb.to_mp(value)[()] if nb.is_mp(x) else float(value)
    noise = nb.robust_max(model.samples()[1]) * min(
        max(2 * model.fits[0].error, 32 * model.eps), model.eps**0.75
    )
    if spectrum.zeros.size + spectrum.poles.size == 0:
        everywhere = abs(fraction(x[:1])[0] - value) <= noise
        return nb.matching([x[0], np.nan], x) if everywhere else x[:0].copy()
    roots = rootfinding.zeros(spectrum.lowest, value) if value else spectrum.zeros
    places = np.clip(nb.real(roots), x[0], x[-1])
    exact = places == roots

    def solves(points: Array) -> Array:
        return nb.magnitude(fraction(points) - value) <= noise

    # A root off the interval counts if the function is level with `value` because of it.
    sample = np.clip(np.searchsorted(x, places), 1, x.size - 1)
    grazing = abs(places - roots) <= (x[sample] - x[sample - 1]) / 10
    if spectrum.poles.size:
        # The zero of a doublet is no solution, unless the function is there anyway.
        exact &= abs(roots[:, None] - spectrum.poles).min(axis=1) > abs(roots) * nb.epsilon(x)
    places = np.sort(places[exact | (grazing & solves(places))])
    if places.size < 2:
        return places
    apart = np.diff(places) > (x[-1] - x[0]) * nb.epsilon(x) ** 0.25
    apart |= ~solves((places[:-1] + places[1:]) / 2)
    return np.array([group.mean() for group in np.split(places, np.flatnonzero(apart) + 1)])
