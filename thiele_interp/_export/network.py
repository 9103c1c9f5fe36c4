"""A real, stable and square fit, as a network with ports."""

from typing import NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._result.model import Model
from .._trust import passivity
from .state_space import System


class Network(NamedTuple):
    model: Model
    system: System
    poles: Array
    kind: str

    @property
    def top(self) -> float:
        """The highest angular frequency of the samples."""
        return float(abs(self.model.x).max())

    @property
    def bottom(self) -> float:
        """The lowest angular frequency of the samples, but for 0."""
        return float(abs(self.model.x[self.model.x != 0]).min(initial=self.top))

    @property
    def typical(self) -> float:
        """The median size of the samples."""
        return float(np.median(np.nan_to_num(abs(self.model.ys)).max(axis=0))) or 1.0

    def violations(self) -> Array:
        found = passivity.crossings(self.system[:5], self.poles, self.kind, self.typical)
        omega = passivity.probes(passivity.frequencies(self.poles, self.top), found)
        response = passivity.response_of(self.model.fractions)
        return passivity.violations(response, omega, self.kind, self.typical)
