"""What a least-squares fit keeps besides its model: poles, residues and weights."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._arithmetic.numbers import Array
from .._result.model import Model
from .._result.pickles import require_array
from .regression import Regression, State

# The keys under which pickles hold the fields of a `Block`.
_STORED_NAMES = "poles", "residues", "degree", "growth", "rss", "history", "complaint"


class Block(NamedTuple):
    """The fit of the components that share one set of poles."""

    poles: Array  # all of them, sorted
    residues: Array  # a column for each component
    degree: tuple[int, int]
    growth: int  # m - n of the function found, whose surplus poles may have gone to infinity
    rss: Array  # of each component
    history: Array  # rows of the number of poles and the rss
    message: str  # empty if it has converged


class Estimates(NamedTuple):
    blocks: list[Block]  # one; or one for each component
    weights: Array  # a row for all components, or one for each
    real: bool
    poles_in: str | None
    shared: bool  # or there is only one component
    passive: str | None = None  # pickles before format 3 lack it

    def members(self, index: int) -> slice:
        """Return the components of one block."""
        return slice(None) if len(self.blocks) == 1 else slice(index, index + 1)

    def weights_of(self, index: int) -> Array:
        return self.weights if len(self.weights) == 1 else self.weights[self.members(index)]

    def restated(self, model: Model, index: int) -> tuple[Regression, State]:
        """Return the problem of one block again, and its solution."""
        block, ys = self.blocks[index], model.ys[self.members(index)]
        problem = Regression(model.x, ys, self.weights_of(index), self.real)
        poles = block.poles[block.poles.imag >= 0] if self.real else block.poles
        return problem, problem.state(poles / problem.x_unit, block.poles.size + block.growth)


class View(NamedTuple):
    """A fit, or one of its components. With shared poles, that one's errors depend on the rest."""

    model: Model
    summary: Estimates
    chosen: int | None = None

    @property
    def components(self) -> slice:
        return slice(None) if self.chosen is None else slice(self.chosen, self.chosen + 1)

    @property
    def has_one_denominator(self) -> bool:
        return self.summary.shared and bool(self.summary.blocks)

    def seen(self) -> Model:
        return self.model if self.chosen is None else self.model.component(self.chosen)

    def component(self, index: int) -> View:
        if self.summary.shared:
            return self._replace(chosen=index)
        blocks = [self.summary.blocks[index]]
        weights = self.summary.weights_of(index)
        return View(
            self.model.component(index),
            self.summary._replace(blocks=blocks, weights=weights, shared=True),
        )

    def rss(self) -> Array:
        return np.concatenate([[], *(block.rss for block in self.summary.blocks)])[self.components]

    def residues(self) -> Array:
        return self.summary.blocks[0].residues[:, self.components]

    def as_builtins(self) -> dict[str, Any]:
        blocks = [dict(zip(_STORED_NAMES, block, strict=True)) for block in self.summary.blocks]
        return self.summary._asdict() | {"blocks": blocks, "chosen": self.chosen}

    @classmethod
    def from_builtins(cls, model: Model, state: dict[str, Any]) -> View:
        blocks = [Block(*(block[name] for name in _STORED_NAMES)) for block in state.pop("blocks")]
        chosen = state.pop("chosen")
        summary = Estimates(blocks, **state)
        require_array("weights", summary.weights, (len(summary.weights), model.x.size))
        if sum(block.rss.size for block in blocks) != len(model.ys):
            raise ValueError("its poles do not match its components")
        for block in blocks:
            require_array("residues", block.residues, (block.poles.size, block.rss.size))
        return cls(model, summary, chosen)
