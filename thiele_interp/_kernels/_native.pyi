from collections.abc import Sequence

from .._arithmetic.numbers import Array
from .records import Levels

def greedy(
    x: Array,
    y: Array,
    weights: Array | None,
    inverted: Array | None,
    opening: Array | None,
    rows: int,
    max_nodes: int,
    patience: int,
    x_unit: float,
    tol: float,
    plateau: float,
    ceiling: float,
    parity: int,
    order: Array,
    nodes: Array,
    high: Array,
    low: Array | None,
    errors: Array,
    scales: Array,
    summary: Array,
    /,
) -> None: ...
def evaluate(
    fractions: Sequence[Levels], x: Array, out: Array, centre: complex = ..., reach: float = ..., /
) -> bool: ...
def audit(
    fractions: Sequence[Levels], x: Array, y: Array, weights: Array | None, table: Array, /
) -> None: ...
def expand(
    fraction: Levels, x: Array, steps: Array, terms: int, p: Array, q: Array, exponents: Array, /
) -> None: ...
def aberth(
    fraction: Levels,
    roots: Array,
    p_weight: float,
    q_weight: float,
    tol: float,
    floor: float,
    sweeps: int,
    /,
) -> None: ...
def use_instruction_set(name: str | None, /) -> str: ...
