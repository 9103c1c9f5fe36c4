"""Where poles may lie: the region asked for, and clear of real samples."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .basis import with_conjugates
from .problem import Problem, State

REGIONS = ("left", "disc", "lower", "real")
_MARGIN = 1e-10  # relative: keeps a stable pole so when a state matrix is rounded
_FARTHEST = 1e6  # times the largest |x|. Further out, a pole's term would cancel the constant
_OFF_ZERO = 1e-4  # of the lowest frequency: how near a pole may come to a sample at 0
_FAR = 2  # times the largest |x|
_END_GAP = 0.02  # of the clearance: how near a pole may come to an end, from outside
_BORNE_OUT = 4  # deviations by which a pole must move the third nearest sample
_MEDIAN = 0.6745  # of |noise|, in deviations


class Wall(NamedTuple):
    """Pole i may move by dp while Re(conj(normal[i]) dp) <= slack[i]."""

    normal: Array
    slack: Array
    straight: Array | bool = False  # where that holds for large moves too


class Region(NamedTuple):
    problem: Problem
    name: str | None
    line: Array | None  # the distinct samples, if they are real
    exempt: Array | None = None  # if given, no poles but those near these may lie among them

    @classmethod
    def of(cls, problem: Problem, name: str | None) -> Region:
        line = np.unique(problem.x.real)
        return cls(problem, name, None if problem.x.imag.any() or line.size < 2 else line)

    def _half_plane(self, poles: Array) -> tuple[complex, Array, Array]:
        """The outward normal; which poles are far; and how far inside each has to stay.

        Infinity is on the boundary too. A far pole crosses it where 1 / pole passes through 0.
        """
        if self.name == "lower":
            return 1j, abs(poles) > _FAR, np.zeros(poles.size)
        sizes = abs(self.problem.x)
        least = sizes[sizes > 0].min(initial=1) * (_MARGIN if sizes.all() else _OFF_ZERO)
        return 1, abs(poles) > _FAR, np.maximum(_MARGIN * abs(poles), least)

    @property
    def _rim(self) -> float:
        return (1 - _MARGIN) / self.problem.x_unit

    def _clearance(self, places: Array) -> Array:
        """Half a gap: a pole any lower makes a spike that the samples do not see."""
        assert self.line is not None
        return np.interp(places, (self.line[1:] + self.line[:-1]) / 2, np.diff(self.line) / 2)

    def _floor(self, poles: Array) -> Array:
        """The least |Im| of each pole; negative where it may be real."""
        assert self.line is not None
        heights = self._clearance(poles.real)
        depth = np.minimum(poles.real - self.line[0], self.line[-1] - poles.real)
        floor = np.minimum(heights, depth + heights * _END_GAP)
        if self.exempt is not None and self.exempt.size:
            floor[abs(poles[:, None] - self.exempt).min(axis=1) < 2 * heights] = -np.inf
        return floor

    def intruders(self, poles: Array) -> Array:
        if self.line is None:
            return np.zeros(poles.size, bool)
        return abs(poles.imag) < self._floor(poles) * (1 - 1e-6)

    def _cleared(self, poles: Array) -> Array:
        """Intruders are lifted off the axis: real ones in pairs. An odd one leaves by an end."""
        assert self.line is not None
        inside = self.intruders(poles)
        stuck = inside & (poles.imag == 0) & (self.problem.real or self.name == "real")
        places, poles = np.sort(poles[stuck].real), poles[~stuck]
        odd = places.size if self.name == "real" else places.size % 2
        if odd and places.sum() > self.problem.centre.real * places.size:
            places = places[::-1]
        middles = (places[odd::2] + places[odd + 1 :: 2]) / 2
        poles = np.append(poles, middles + 1j * self._clearance(middles))
        sides = np.where((poles.imag < 0) | (self.name == "lower"), -1j, 1j)
        poles = np.where(
            self.intruders(poles), poles.real + sides * self._floor(poles).clip(0), poles
        )
        right = places[:odd] > self.problem.centre.real
        ends = np.where(right, self.line[-1], self.line[0])
        beyond = abs(places[:odd] - ends) + self._clearance(ends) * _END_GAP
        return np.append(poles, ends + np.where(right, beyond, -beyond))

    def confined(self, poles: Array, mirror: bool = False) -> Array:
        """Poles outside are put on the boundary, or with `mirror` reflected in it."""
        problem, bounce = self.problem, 2 if mirror else 1
        poles = poles / np.maximum(abs(poles) / _FARTHEST, 1)
        if self.name == "real":  # poles that have met and left the axis pass each other instead
            both = with_conjugates(poles, problem.real)
            poles = both.real + both.imag * (problem.real or mirror) + 0j
        if self.exempt is not None and self.intruders(poles).any():
            poles = self._cleared(poles)
        if self.name in ("left", "lower"):
            normal, far, margin = self._half_plane(poles)
            turned = poles / normal
            if not mirror and (crossed := far & (turned.real > 0)).any():
                turned[crossed] = 1 / (1j * (1 / turned[crossed]).imag - 1 / _FARTHEST)
                margin = self._half_plane(turned * normal)[2]
            depth = np.maximum(abs(turned.real) if mirror else -turned.real, margin)
            return (1j * turned.imag - depth) * normal
        if self.name == "disc":
            return poles / np.maximum(abs(poles) / self._rim, 1) ** bounce
        return poles

    def walls(self, poles: Array) -> list[Wall]:
        one, found = np.ones(poles.size), []
        if self.name in ("left", "lower"):
            normal, far, margin = self._half_plane(poles)
            slack = -(poles / normal).real - np.where(
                far, np.maximum(abs(poles) ** 2 / _FARTHEST, margin), margin
            )
            found = [
                Wall(np.where(far, -np.exp(2j * np.angle(poles)) / normal, normal), slack, far)
            ]
        elif self.name == "disc":
            found = [Wall(np.exp(1j * np.angle(poles)), self._rim - abs(poles))]
        elif self.name == "real" and not self.problem.real:
            found = [Wall(1j * one, 0 * one), Wall(-1j * one, 0 * one)]
        if self.exempt is not None and self.line is not None:
            floor, step = self._floor(poles), self._clearance(poles.real) * 1e-3
            slope = np.nan_to_num((self._floor(poles + step) - floor) / step, posinf=0, neginf=0)
            found.append(Wall(slope - 1j * np.sign(poles.imag), abs(poles.imag) - floor))
        return found

    def borne_out(self, state: State) -> Array:
        """Which intruders the data bears out. Any pole can fit the two samples beside it."""
        problem, poles = self.problem, state.poles
        found = np.zeros(poles.size, bool)
        if self.line is None or self.line.size < 4:
            return found
        residues = problem.residues(state)
        pairs = (poles.imag != 0) & problem.real
        every, residues = (
            with_conjugates(poles, problem.real),
            np.vstack([residues, residues[pairs].conj()]),
        )
        weights = np.vstack([np.broadcast_to(g.weights, g.values.shape) for g in problem.groups])
        misses = np.vstack([part.view(problem.dtype) for part in state.misses])
        deviation = np.median(np.abs(misses[weights > 0])) / _MEDIAN + np.sqrt(
            problem.floor / problem.size
        )
        deviation *= np.sqrt(
            problem.size / max(problem.size - problem.parameters(state.m, state.n), 0.1)
        )
        for i in np.flatnonzero(self.intruders(poles)):
            third = self.line[np.argpartition(abs(self.line - poles[i].real), 2)[2]]
            together = abs(every - poles[i]) < 2 * self._clearance(poles[i].real)
            terms = (1 / (third - every[together])) @ residues[together]
            shift = abs(terms) * weights[:, problem.x.real.searchsorted(third)]
            found[i] = shift.max() > _BORNE_OUT * deviation
        return found
