"""Where poles may lie: in the region asked for, and clear of the path through the samples."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._trust.path import Path
from .basis import with_conjugates
from .compiled import path_record
from .constants import CLEARANCE, END_CLEARANCE, MAX_MODULUS, NEAR_INFINITY, STABILITY_MARGIN
from .regression import Regression

REGIONS = ("left", "disc", "lower", "real")
_OFF_ZERO = 1e-4  # of the lowest frequency: how near a pole may come to a sample at 0


class Wall(NamedTuple):
    """Pole i may move by dp while Re(conj(normal[i]) dp) <= slack[i]."""

    normal: Array
    slack: Array
    straight: Array | bool = False  # where that holds for large moves too


class Region(NamedTuple):
    problem: Regression
    name: str | None
    exempt: Array | None = None  # if given, no poles but those near these may intrude

    def _half_plane(self, poles: Array) -> tuple[complex, Array, Array]:
        """The outward normal; which poles are far; and how far inside each has to stay.

        Infinity is on the boundary too. A far pole crosses it where 1 / pole passes through 0.
        """
        far = abs(poles) > NEAR_INFINITY
        if self.name == "lower":
            return 1j, far, np.zeros(poles.size)
        return 1, far, np.maximum(STABILITY_MARGIN * abs(poles), self._least_depth)

    @property
    def _least_depth(self) -> float:
        return float(
            self.problem.lowest * (_OFF_ZERO if self.problem.has_zero else STABILITY_MARGIN)
        )

    def record(self) -> tuple[Any, ...]:
        """What the compiled twin reads."""
        path = None if self.exempt is None else self.problem.path
        name = (*REGIONS, None).index(self.name)
        return name, self._rim, self._least_depth, self.exempt, path and path_record(path)

    @property
    def _rim(self) -> float:
        return (1 - STABILITY_MARGIN) / self.problem.x_unit

    def _floor(self, path: Path, poles: Array, places: Array) -> Array:
        """The least height of each pole above its place; negative where it may be on the path."""
        clearance = path.width_at(places) * CLEARANCE
        floor = np.minimum(clearance, path.depth(places) + clearance * END_CLEARANCE)
        if self.exempt is not None and self.exempt.size:
            floor[self.are_near(poles, self.exempt)] = -np.inf
        return floor

    def are_near(self, poles: Array, others: Array) -> Array:
        """Which poles are within a gap of one of the `others`."""
        path = self.problem.path
        assert path is not None
        gaps = path.width_at(path.flattened(poles)[0].real)
        return np.asarray(abs(poles[:, None] - others).min(axis=1, initial=np.inf) < gaps)

    def intruders(self, poles: Array) -> Array:
        """Which poles are too near the path to be there without the data's support."""
        path = self.problem.path
        if path is None:
            return np.zeros(poles.size, bool)
        flat = path.flattened(poles)[0]
        return abs(flat.imag) < self._floor(path, poles, flat.real) * (1 - 1e-6)

    def _off_real_samples(self, path: Path, poles: Array) -> Array:
        """Real intruders cannot be lifted singly. They join in pairs, or leave by an end."""
        stuck = self.intruders(poles) & (poles.imag == 0)
        places, centre = np.sort(poles[stuck].real), self.problem.centre.real
        leaving = places.size if self.name == "real" else places.size % 2
        if leaving and places.mean() > centre:
            places = places[::-1]
        middles = (places[leaving::2] + places[leaving + 1 :: 2]) / 2
        pairs = middles + 1j * path.width_at(middles) * CLEARANCE
        outward = np.where(places[:leaving] > centre, 1, -1)
        ends = np.where(outward > 0, path.places[-1], path.places[0])
        beyond = abs(places[:leaving] - ends) + path.width_at(ends) * CLEARANCE * END_CLEARANCE
        return np.concatenate([poles[~stuck], pairs, ends + outward * beyond])

    def _cleared(self, path: Path, poles: Array) -> Array:
        """Intruders are lifted off the path: on their own side, unless that is forbidden."""
        if path.is_real and (self.problem.real or self.name == "real"):
            poles = self._off_real_samples(path, poles)
        flat, tangents = path.flattened(poles)
        floor = self._floor(path, poles, flat.real).clip(0)
        floor = np.where(flat.imag < 0, -floor, floor)
        near, far = (poles + 1j * tangents * (side - flat.imag) for side in (floor, -floor))
        strays = [abs(self._inside(lifted, False) - lifted) for lifted in (near, far)]
        lifted = np.where(strays[0] <= strays[1], near, far)
        if self.problem.real:
            lifted = lifted.real + 1j * np.where(poles.imag == 0, 0, abs(lifted.imag))
        return np.where(self.intruders(poles), lifted, poles)

    def _inside(self, poles: Array, mirror: bool) -> Array:
        """In a half plane or the disc."""
        if self.name == "disc":
            return poles / np.maximum(abs(poles) / self._rim, 1) ** (2 if mirror else 1)
        if self.name not in ("left", "lower"):
            return poles
        normal, far, margin = self._half_plane(poles)
        turned = poles / normal
        if not mirror and (crossed := far & (turned.real > 0)).any():
            turned[crossed] = 1 / (1j * (1 / turned[crossed]).imag - 1 / MAX_MODULUS)
            margin = self._half_plane(turned * normal)[2]
        depth = np.maximum(abs(turned.real) if mirror else -turned.real, margin)
        return (1j * turned.imag - depth) * normal

    def confined(self, poles: Array, mirror: bool = False) -> Array:
        """Poles outside are put on the boundary, or with `mirror` reflected in it."""
        problem = self.problem
        poles = poles / np.maximum(abs(poles) / MAX_MODULUS, 1)
        if self.name == "real":  # poles that have met and left the axis pass each other instead
            both = with_conjugates(poles, problem.real)
            poles = (both.real + both.imag if problem.real or mirror else both.real) + 0j
        poles = self._inside(poles, mirror)
        if self.exempt is not None and problem.path and self.intruders(poles).any():
            poles = self._inside(self._cleared(problem.path, poles), False)
        return poles

    def walls(self, poles: Array) -> list[Wall]:
        one, found = np.ones(poles.size), []
        if self.name in ("left", "lower"):
            normal, far, margin = self._half_plane(poles)
            margin = np.where(far, np.maximum(abs(poles) ** 2 / MAX_MODULUS, margin), margin)
            normals = np.where(far, -np.exp(2j * np.angle(poles)) / normal, normal)
            found = [Wall(normals, -(poles / normal).real - margin, far)]
        elif self.name == "disc":
            found = [Wall(np.exp(1j * np.angle(poles)), self._rim - abs(poles))]
        elif self.name == "real" and not self.problem.real:
            found = [Wall(1j * one, 0 * one), Wall(-1j * one, 0 * one)]
        if self.exempt is not None and (path := self.problem.path):
            flat, tangents = path.flattened(poles)
            floor, step = self._floor(path, poles, flat.real), path.width_at(flat.real) * 1e-3
            slope = (self._floor(path, poles, flat.real + step) - floor) / step
            slope[~np.isfinite(slope)] = 0
            found.append(Wall((slope - 1j * np.sign(flat.imag)) * tangents, abs(flat.imag) - floor))
        return found
