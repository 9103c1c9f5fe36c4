from collections.abc import Callable
from types import ModuleType
from typing import Any

from .._arithmetic.numbers import Array
from .records import (
    Choice,
    ConfluentRun,
    Fallback,
    Fractions,
    Grid,
    Levels,
    Outside,
    RegressionArrays,
    Runs,
    Series,
    StepLimits,
    Stop,
    Sweep,
    Weighting,
)

def greedy(
    x: Array,
    y: Array,
    x_unit: float,
    stop: Stop,
    first_nodes: Array | None,
    weights: Array | None,
    inverted: Array | None,
    runs: Runs,
    choice: Choice = ...,
    counts: Array = ...,
    audits: Array = ...,
    /,
) -> None: ...
def confluent(series: Series, degree: tuple[int, int], stop: Stop, run: ConfluentRun, /) -> int: ...
def evaluate(
    fractions: Fractions, x: Array, out: Array, centre: complex = ..., reach: float = ..., /
) -> bool: ...
def audit(
    fractions: Fractions, x: Array, y: Array, weights: Array | None, table: Array, /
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
def call_while_running(check: Callable[[], None], /) -> None: ...
def use_instruction_set(name: str | None, /) -> str: ...
def preferred(
    errors: Array,
    scales: Array,
    counts: Array,
    limit: float,
    floor: float,
    penalty: float,
    most: int,
    knee: bool,
    out: Array,
    /,
) -> None: ...
def starts(nodes: Array, out: Array, /) -> tuple[float, float]: ...
def settled(roots: Array, real: float, imag: float, reach: float, is_real: bool, /) -> int: ...
def neighbourhoods(roots: Array, nodes: Array, isolated: float, out: Array, /) -> None: ...
def has_remote_roots(
    fraction: Levels, degree: tuple[int, int], drop: float, /
) -> tuple[bool, bool]: ...
def residues(
    fraction: Levels, poles: Array, room: Array, max_shift: float, found: Array, steps: Array, /
) -> list[int]: ...
def cancelling(poles: Array, residues: Array, near: Array, ratio: float, /) -> list[int]: ...
def survey(a: Array, /) -> tuple[bool, bool]: ...
def farthest(points: Array, centre: complex, scale: float, /) -> float: ...
def tops(grid: Array, values: Array, out: Array, /) -> None: ...
def basis(
    x: Array,
    weights: Array,
    poles: Array,
    m: int,
    real: bool,
    count: int,
    constant_share: float,
    out: Array,
    /,
) -> None: ...
def descend(
    constants: ModuleType,
    problem: RegressionArrays,
    region: object,
    start: Array,
    m: int,
    limits: StepLimits,
    poles: Array,
    results: Array,
    /,
) -> None: ...
def held_out(
    constants: ModuleType, problem: RegressionArrays, poles: Array, m: int, out: Array, /
) -> None: ...
def taylor_coefficients(
    x: Array,
    y: Array,
    joined: Array,
    slopes: Array | None,
    noise: Array | None,
    weighting: Weighting,
    fallback: Fallback,
    out: Array,
    /,
) -> None: ...
def monotone_coefficients(
    x: Array, y: Array, joined: Array, taylor: Array, is_fixed: Array, out: Array, /
) -> None: ...
def hermite_pieces(
    x: Array, y: Array, joined: Array, taylor: Array, tolerance: float, out: Array, /
) -> bool: ...
def limit_outer_pieces(
    c: Array, breaks: Array, lowest_powers: tuple[int, int], outside: Outside, /
) -> None: ...
def evaluate_pieces(
    c: Array, breaks: Array, x: Array, nu: int, extrapolate: bool, out: Array, /
) -> bool: ...
def evaluate_point(
    c: Array, breaks: Array, x: float, nu: int, extrapolate: bool, /
) -> float | None: ...
def evaluate_grid(
    grid: Grid,
    nu: tuple[int, ...],
    x: Array | tuple[Array, ...],
    out: Array,
    inside: Array | None,
    /,
) -> None: ...
def evaluate_grid_point(
    grid: Grid, nu: tuple[int, ...] | None, point: tuple[Any, ...], /
) -> float | None: ...
def estimate_along(
    c: Array,
    sweep: Sweep,
    first: int,
    lines: int,
    noise: Array | None,
    allowed: Array | None,
    sizes: Array | None,
    weighting: Weighting,
    fallback: Fallback,
    /,
) -> bool: ...
