"""Which poles among the samples are not borne out by the data."""

from typing import NamedTuple

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._thiele import rootfinding
from .._thiele.fraction import Fraction

_CONVINCING = 50  # gain in smoothness that noise, a kink or a jump does not give
_SUGGESTIVE = 6  # a gain that counts if the pole also persists between convergents
_UNCONFIRMED = 20  # times more gain is needed without spare samples, as chance then gives some
_SAME_POLE = 20  # poles within a gap over this are parts of one multiple pole
_SPIKE = 10  # times the local misfit: a bump that the samples around it do not explain
_STILL, _ACCURATE = 1e-3, 1e-4  # a pole's shift, in gaps, and an error, for it to count as settled
_STENCIL = 8  # samples around a pole that are asked about it
_TOUCHING = 1e-5  # a pole this near a sample, in gaps, may hide an unattainable point


class Findings(NamedTuple):
    spurious: Array  # places where an unsupported pole makes a spike
    supported: Array  # places of poles on the axis that the samples show
    unattainable: Array  # samples at which the fraction is 0/0, and so jumps


NO_FINDINGS = Findings(np.empty(0), np.empty(0), np.empty(0))


def needs_inspection(x: Array, nearness: Number) -> bool:
    """Whether an audit leaves room for a pole that `inspect` would report.

    A real pole in a gap adds at least 4 to the nearness at one end of it. Among complex
    samples there is no "between", and only a pole that touches a sample matters.
    """
    return nearness > 1 and (nearness > 1e-2 / _TOUCHING**2 or not nb.is_complex(x))


def _misfits(t: Array, *columns: Array) -> tuple[Array, Array]:
    """For each column, its root mean square distance from a quartic, and that quartic at 0."""
    basis, y = t[:, None] ** np.arange(min(5, max(t.size - 2, 1))), np.array(columns).T
    weights = np.linalg.lstsq(basis, y, rcond=None)[0]
    return np.sqrt((abs(basis @ weights - y) ** 2).sum(axis=0) / t.size), weights[0]


def _leap(t: Array, y: Array) -> float:
    """How much of the step across t = 0 the slopes on either side do not account for."""
    order = t.argsort()
    t, y = t[order], y[order]
    widths, steps = t[1:] - t[:-1], abs(y[1:] - y[:-1])
    across = min(max(int(t.searchsorted(0)) - 1, 0), steps.size - 1)
    return max(steps[across] - widths[across] * np.sort(steps / widths)[steps.size // 2], 0)


def _stencil(x: Array, y: Array, place: Number) -> tuple[Array, Array, Number, Number]:
    """The samples nearest to `place`, nearest first, as doubles of order 1; and their units."""
    nearest = np.argpartition(abs(x - place), min(_STENCIL, x.size - 1))[: _STENCIL + 1]
    nearest = nearest[np.argsort(abs(x[nearest] - place))]
    t, values = x[nearest] - place, y[nearest]
    reach, size = abs(t[-1]), abs(values[1:]).max() or 1
    return nb.to_double(t / reach), nb.to_double(values / size), reach, size


def _evidence(x: Array, y: Array, place: Number, poles: Array, gap: Number) -> float:
    """How many times smoother the samples near `place` get if its pole is multiplied out.

    For a pole of the data, of any order, that is far above `_CONVINCING`. For smooth data,
    noise, a kink or a jump, it is not. The nearest sample has no vote, as a pole beside it
    explains any outlier; other `poles` are multiplied out first, so as not to lend it credit.
    """
    t, values, reach, _ = _stencil(x, y, place)
    t, offsets = t[1:], nb.to_double((poles - place) / reach)
    apart = abs(nb.real(offsets) if not nb.is_complex(x) else offsets) * reach > gap / _SAME_POLE
    others, own = (
        np.prod(t[:, None] - offsets[which & (abs(offsets) <= 1)], axis=1)
        for which in (apart, ~apart)
    )
    values = values[1:] * others
    before, after = _misfits(t, values, values * own / np.sqrt((abs(own) ** 2).sum() / t.size))[0]
    return before / max(after, 2e-15 * abs(values).max(), 1e-300)


def _persists(fraction: Fraction, x: Array, y: Array, pole: Number, gap: Number) -> bool:
    """Whether, two nodes earlier, the fit already had this pole and was already accurate."""
    if fraction.nodes.size < 5:
        return False
    earlier = fraction.head(fraction.nodes.size - 2)
    q = earlier.expand(nb.matching([pole], x), nb.matching([gap], x), 2)[1][:, 0]
    misses = nb.magnitude(earlier(x) - y) / np.maximum(abs(y), nb.robust_max(y))
    return bool(abs(q[0]) < _STILL * abs(q[1]) and misses.max() < _ACCURATE)


def _is_spike(fraction: Fraction, x: Array, y: Array, place: Number, allowed: Number) -> bool:
    """Whether a pole off the axis makes a bump, rather than shaping a peak, kink or step."""
    t, values, _, size = _stencil(x, y, place)
    [misfit], [expected] = _misfits(t, values)
    bump = abs(fraction(nb.matching([place], x))[0] / size - expected)
    return not bump <= _SPIKE * (misfit + allowed / size) + 2 * _leap(t, values)


def _locate(x: Array, poles: Array) -> tuple[Array, Array, Array]:
    """For each pole: the nearest sample, its distance to the next, and the gap the pole is in."""
    if nb.is_complex(x):
        nearest = np.array([abs(x - pole).argmin() for pole in poles], dtype=np.intp)
        room = np.array([np.partition(abs(x - x[i]), 1)[1] for i in nearest])
        return nearest, room, room
    places = nb.real(poles)
    right = np.clip(np.searchsorted(x, places), 1, x.size - 1)
    nearest = right - (places - x[right - 1] < x[right] - places)
    before, after = np.maximum(nearest, 1), np.minimum(nearest + 1, x.size - 1)
    room = np.minimum(x[before] - x[before - 1], x[after] - x[after - 1])
    return nearest, room, x[right] - x[right - 1]


def inspect(fraction: Fraction, x: Array, y: Array, allowed: Number) -> Findings:
    """Judge the poles that lie among the sorted samples. Errors up to `allowed` are no spike."""
    poles = rootfinding.poles(fraction)
    nearest, room, gaps = _locate(x, poles)
    touching = abs(poles - x[nearest]) <= room * _TOUCHING
    if is_real := not nb.is_complex(x):
        places, heights = nb.real(poles), abs(nb.imag(poles))
        inside = (x[0] <= places) & (places <= x[-1]) & (heights < gaps)
        on_axis = touching | (heights <= room * _TOUCHING)
    else:
        places, inside, on_axis = poles, touching, touching
    near = inside | touching
    suspects = np.flatnonzero(near & ((nb.imag(poles) >= 0) | (not fraction.is_real)))
    confirmed = x.size - fraction.nodes.size >= 2  # by samples that are not nodes
    spurious: list[Number] = []
    supported: list[Number] = []
    unattainable, scale = [], nb.robust_max(y)
    for i in suspects[np.argsort(~on_axis[suspects], kind="stable")]:
        place, sample = places[i], nearest[i]
        window = slice(max(sample - _STENCIL, 0), sample + _STENCIL + 1) if is_real else slice(None)
        if not on_axis[i]:
            beside_one = any(abs(place - other) < gaps[i] for other in spurious + supported)
            if beside_one or not _is_spike(fraction, x[window], y[window], place, allowed):
                continue
        if x.size > _STENCIL + (0 if confirmed else 3):
            gain = _evidence(x[window], y[window], place, poles[near], gaps[i])
            # Sparse samples of a true pole give weak evidence; chance, without spare ones, strong.
            shown = gain > _CONVINCING * (1 if confirmed else _UNCONFIRMED) or (
                gain > _SUGGESTIVE
                and not touching[i]
                and _persists(fraction, x, y, poles[i], gaps[i])
            )
        else:  # too few to judge by shape: the fit must have samples to spare
            shown = confirmed and (abs(y[sample]) > scale or not touching[i])
        if shown:
            supported += [place] if on_axis[i] else []
            continue
        if touching[i] and abs(y[sample]) <= scale:
            beside = fraction(np.array([-100, 100]) * _TOUCHING * room[i] + x[sample])
            if not abs(beside.sum() / 2 - y[sample]) <= 1e-6 * scale + allowed:
                unattainable.append(x[sample])
        if is_real and inside[i]:
            spurious.append(place)
    return Findings(np.array(spurious), np.array(supported), np.array(unattainable))


def has_true_pole(fraction: Fraction, x: Array, y: Array, typical: Number) -> bool:
    """Whether the samples bear out a pole on the line, straight or curved, that joins them."""
    if x.size <= _STENCIL + 1 or not 0 < 3 * typical < abs(y).max():
        return False
    chords = np.diff(x)
    bends = np.pad(abs(nb.imag(chords[1:] / chords[:-1])), 1, mode="edge")
    poles = rootfinding.poles(fraction)
    for pole in poles:
        along = (x[:-1] - pole) / -chords
        off = abs(along - np.clip(nb.real(along), 0, 1))
        i = off.argmin()
        on_line = off[i] <= 1e-6 + min(bends[i : i + 2].max(), 0.2)
        beside_large = on_line and abs(y[i : i + 2]).min() > 2 * typical
        if beside_large and _evidence(x, y, pole, poles, abs(chords[i])) > _CONVINCING:
            return True
    return False
