"""Where poles may lie: in the region asked for, and clear of the path through the samples."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._trust.path import Path
from .basis import with_conjugates
from .constants import CLEARANCE, END_CLEARANCE, MAX_MODULUS, NEAR_INFINITY, STABILITY_MARGIN
from .regression import Regression

REGIONS = ("left", "disc", "lower", "real")
_MIN_DEPTH_AT_ZERO = 1e-4  # of the lowest frequency: how near a pole may come to a sample at 0


class Constraint(NamedTuple):
    """A linearised constraint: pole i may move by dp while Re(conj(normal[i]) dp) <= slack[i]."""

    normal: Array
    slack: Array
    is_linear: Array | bool = False  # where that holds for large moves too


class Region(NamedTuple):
    """The feasible set of the poles. Its `name` is one of `REGIONS`, or None for the plane."""

    problem: Regression
    name: str | None
    # If given, poles must also keep clear of the path, except for those within a gap of these.
    exempt: Array | None = None

    def _half_plane(self, poles: Array) -> tuple[complex, Array, Array]:
        """Return the outward normal, which poles are far, and how far inside each has to stay.

        Infinity is on the boundary too. A far pole crosses it where 1 / pole passes through 0.
        """
        far = abs(poles) > NEAR_INFINITY
        if self.name == "lower":
            return 1j, far, np.zeros(poles.size)
        return 1, far, np.maximum(STABILITY_MARGIN * abs(poles), self.min_depth)

    @property
    def min_depth(self) -> float:
        return float(
            self.problem.min_modulus
            * (_MIN_DEPTH_AT_ZERO if self.problem.has_zero else STABILITY_MARGIN)
        )

    @property
    def code(self) -> int:
        """The name as a number, for the compiled twin."""
        return (*REGIONS, None).index(self.name)

    @property
    def avoided_path(self) -> Path | None:
        return None if self.exempt is None else self.problem.path

    @property
    def max_radius(self) -> float:
        return (1 - STABILITY_MARGIN) / self.problem.x_unit

    def _min_height(self, path: Path, poles: Array, places: Array) -> Array:
        """Return the least height allowed above each place; negative where there is no limit."""
        clearance = path.width_at(places) * CLEARANCE
        min_height = np.minimum(clearance, path.depth(places) + clearance * END_CLEARANCE)
        if self.exempt is not None and self.exempt.size:
            min_height[self.are_near(poles, self.exempt)] = -np.inf
        return min_height

    def are_near(self, poles: Array, others: Array) -> Array:
        """Return which poles are within a gap of one of the `others`."""
        path = self.problem.path
        assert path is not None
        gaps = path.width_at(path.local_coordinates(poles)[0].real)
        return np.asarray(abs(poles[:, None] - others).min(axis=1, initial=np.inf) < gaps)

    def near_path(self, poles: Array) -> Array:
        """Return which poles are too near the path to be there without the data's support."""
        path = self.problem.path
        if path is None:
            return np.zeros(poles.size, bool)
        local = path.local_coordinates(poles)[0]
        return abs(local.imag) < self._min_height(path, poles, local.real) * (1 - 1e-6)

    def _off_real_samples(self, path: Path, poles: Array) -> Array:
        """Return the poles, with real ones among the samples joined in pairs or moved past an end.

        A single real pole cannot leave the real axis.
        """
        on_path = self.near_path(poles) & (poles.imag == 0)
        places, centre = np.sort(poles[on_path].real), self.problem.centre.real
        leaving = places.size if self.name == "real" else places.size % 2
        if leaving and places.mean() > centre:
            places = places[::-1]
        middles = (places[leaving::2] + places[leaving + 1 :: 2]) / 2
        pairs = middles + 1j * path.width_at(middles) * CLEARANCE
        outward = np.where(places[:leaving] > centre, 1, -1)
        ends = np.where(outward > 0, path.places[-1], path.places[0])
        beyond = abs(places[:leaving] - ends) + path.width_at(ends) * CLEARANCE * END_CLEARANCE
        return np.concatenate([poles[~on_path], pairs, ends + outward * beyond])

    def _moved_off_path(self, path: Path, poles: Array) -> Array:
        """Return the poles, moved off the path: to their own side, unless the region forbids it."""
        if path.is_real and (self.problem.real or self.name == "real"):
            poles = self._off_real_samples(path, poles)
        local, tangents = path.local_coordinates(poles)
        min_height = self._min_height(path, poles, local.real).clip(0)
        min_height = np.where(local.imag < 0, -min_height, min_height)
        near, far = (
            poles + 1j * tangents * (side - local.imag) for side in (min_height, -min_height)
        )
        violations = [abs(self._inside(moved, mirror=False) - moved) for moved in (near, far)]
        moved = np.where(violations[0] <= violations[1], near, far)
        if self.problem.real:
            moved = moved.real + 1j * np.where(poles.imag == 0, 0, abs(moved.imag))
        return np.where(self.near_path(poles), moved, poles)

    def _inside(self, poles: Array, mirror: bool) -> Array:
        """Return the poles, projected or reflected into the half plane or the disc."""
        if self.name == "disc":
            return poles / np.maximum(abs(poles) / self.max_radius, 1) ** (2 if mirror else 1)
        if self.name not in ("left", "lower"):
            return poles
        normal, far, margin = self._half_plane(poles)
        rotated = poles / normal
        if not mirror and (crossed := far & (rotated.real > 0)).any():
            rotated[crossed] = 1 / (1j * (1 / rotated[crossed]).imag - 1 / MAX_MODULUS)
            margin = self._half_plane(rotated * normal)[2]
        depth = np.maximum(abs(rotated.real) if mirror else -rotated.real, margin)
        return (1j * rotated.imag - depth) * normal

    def confined(self, poles: Array, mirror: bool = False) -> Array:
        """Return the poles, with any outside put on the boundary, or reflected if `mirror`."""
        problem = self.problem
        poles = poles / np.maximum(abs(poles) / MAX_MODULUS, 1)
        if self.name == "real":  # poles that have met and left the axis pass each other instead
            both = with_conjugates(poles, problem.real)
            poles = (both.real + both.imag if problem.real or mirror else both.real) + 0j
        poles = self._inside(poles, mirror)
        if (path := self.avoided_path) and self.near_path(poles).any():
            poles = self._inside(self._moved_off_path(path, poles), mirror=False)
        return poles

    def constraints(self, poles: Array) -> list[Constraint]:
        """Return the constraints, linearised at these poles."""
        one, found = np.ones(poles.size), []
        if self.name in ("left", "lower"):
            normal, far, margin = self._half_plane(poles)
            margin = np.where(far, np.maximum(abs(poles) ** 2 / MAX_MODULUS, margin), margin)
            normals = np.where(far, -np.exp(2j * np.angle(poles)) / normal, normal)
            found = [Constraint(normals, -(poles / normal).real - margin, far)]
        elif self.name == "disc":
            found = [Constraint(np.exp(1j * np.angle(poles)), self.max_radius - abs(poles))]
        elif self.name == "real" and not self.problem.real:
            found = [Constraint(1j * one, 0 * one), Constraint(-1j * one, 0 * one)]
        if path := self.avoided_path:
            local, tangents = path.local_coordinates(poles)
            min_height = self._min_height(path, poles, local.real)
            step = path.width_at(local.real) * 1e-3
            slope = (self._min_height(path, poles, local.real + step) - min_height) / step
            slope[~np.isfinite(slope)] = 0
            found.append(
                Constraint(
                    (slope - 1j * np.sign(local.imag)) * tangents, abs(local.imag) - min_height
                )
            )
        return found
