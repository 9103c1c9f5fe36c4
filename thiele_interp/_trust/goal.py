"""What a fit is asked for: its tolerances, and when the greedy loop stops."""

from __future__ import annotations

from typing import NamedTuple

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._kernels.records import Stop

DEFAULT_MAX_NODES = 512
_PAPER_TOL = 5e-15  # the paper's default, for doubles
_PLATEAU_POWER = 0.75  # of eps. AAA's default tolerance: any function reaches it before rounding
_ACCEPTABLE_ULPS = 500  # about 1e-13: further attempts seldom gain a digit on this
# Nodes without progress on the plateau before giving up. A given tolerance is pursued for longer.
_PATIENCE_BY_DEFAULT = 8
_PATIENCE = 20


class Goal(NamedTuple):
    """Each error is relative."""

    target: Number  # the greedy loop stops here
    acceptable: Number  # a verified error that is not worth another attempt
    limit: Number  # the largest error that counts as converged
    plateau: Number  # below this, an error that stops falling is rounding noise
    max_nodes: int
    clean_up: bool
    growth: int | None = None  # m - n, if the type is prescribed
    lists_poles: bool = True  # whether true poles among the samples have to be located too

    @classmethod
    def of(
        cls,
        tol: Number | None,
        eps: Number,
        max_nodes: int,
        clean_up: bool,
        growth: int | None = None,
        lists_poles: bool = True,
    ) -> Goal:
        """Return the goal for data of precision `eps`. With None or 0, the plateau is enough."""
        plateau = eps**_PLATEAU_POWER
        if tol:
            target = acceptable = limit = tol
        else:
            target = min(_PAPER_TOL * (eps / nb.EPS), plateau / 2) if tol is None else 0.0
            acceptable, limit = min(_ACCEPTABLE_ULPS * eps, plateau), plateau
        return cls(target, acceptable, limit, plateau, max_nodes, clean_up, growth, lists_poles)

    @property
    def rounding(self) -> Number:
        """An error that rounding alone can cause, with room to stay on the plateau."""
        return self.plateau / 8

    @property
    def prunes(self) -> bool:
        """Whether nodes may be left out to avoid doublets: not if every sample is asked for."""
        return self.clean_up and self.target > 0

    @property
    def steps_back(self) -> bool:
        """Whether to step back from nodes that gain little, though `target` is not met."""
        return self.prunes and self.target < self.limit

    def within(self, tol: Number) -> Goal:
        """Return the same goal, with a given tolerance."""
        return self._replace(target=tol, acceptable=tol, limit=tol)

    def admits(self, counts: Array) -> Array:
        """Return whether fractions of so many nodes have the growth asked for, or less."""
        if self.growth is None:
            return counts > 0
        return (counts > -self.growth) & (
            ((counts - self.growth) % 2 == 1) | (counts <= self.growth)
        )

    def stop(self) -> Stop:
        """Return the stopping rule of the greedy loop."""
        parity = -1 if self.growth is None else (self.growth + 1) % 2
        if not self.prunes:
            return Stop(self.max_nodes, self.target, parity=parity)
        patience = _PATIENCE_BY_DEFAULT if self.target < self.limit else _PATIENCE
        return Stop(self.max_nodes, self.target, self.plateau, patience, parity)
