"""Ways to evaluate a fraction in plain floating point, from the cheapest to the most stable.

The fraction itself may need double-double. Its roots, found in that arithmetic and then rounded,
give a product that is accurate without it.
"""

import math
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np
from numpy.polynomial import Chebyshev

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array, Number
from .._thiele import rootfinding
from .._thiele.fraction import Fraction
from .expansions import monomials
from .program import Expression, Program

_MAX_HORNER = 60  # m + n: beyond it, powers cancel in any arithmetic
_MODERATE = 64  # a scale within this factor of 1 goes into the coefficients
_REAL = 1e-11  # of a coefficient: an imaginary part that is only rounding
_NEGLIGIBLE = 1e-9  # of the largest coefficient or value: small enough to try the form without it


def _horner(program: Program, name: str, coefficients: Array, variable: str) -> Expression:
    value: Expression = program.constant(coefficients[-1])
    for c in coefficients[-2::-1]:
        product = ("*", value, variable)
        value = program.let(name, ("+", product, program.constant(c)) if c else product)
    return value


def _powers(fraction: Fraction, centre: Number, unit: float, even: bool) -> Program | None:
    """Return p / q by Horner's rule in x - centre, or in its square."""
    p, q = (
        nb.to_double(part.coef)
        for part in monomials(fraction, nb.matching([centre - unit, centre + unit], fraction.nodes))
    )
    if even and any(abs(c[1::2]).max(initial=0) > _NEGLIGIBLE * abs(c).max() for c in (p, q)):
        return None
    program = Program([], [], [])
    variable = program.shifted("x", centre)
    if 1 / _MODERATE <= unit <= _MODERATE:
        p, q = (c / unit ** np.arange(c.size) for c in (p, q))
    else:
        variable = ("*", variable, program.constant(1 / unit, False))
    lead = q[0] if abs(q[0]) > _NEGLIGIBLE * abs(q).max() else 1
    step = 2 if even else 1
    p, q = p[::step] / lead, q[::step] / lead
    if all((abs(c.imag) <= _REAL * abs(c)).all() for c in (p, q)):  # as for a real system
        p, q = p.real, q.real
    if p.size + q.size == 2:  # it still has to take the shape of x
        return Program([("y", ("+", ("*", 0, "x"), 1))], [0.0, (p[0] / q[0]).item()], [1])
    variable = variable if variable == "x" else program.let("t", variable)
    variable = program.let("t", ("*", variable, variable)) if even else variable
    top = _horner(program, "p", p, variable)
    program.let(
        "y", top if q.size == 1 and q[0] == 1 else ("/", top, _horner(program, "q", q, variable))
    )
    return program


def _chebyshev(fraction: Fraction, ends: Array) -> Program:
    """Return a polynomial by Clenshaw's recurrence."""
    count = max(fraction.degree[0], 2) + 1
    centre = ends.sum() / 2
    radius = (ends[1] - ends[0]) / 2
    series = Chebyshev.interpolate(
        lambda t: nb.to_double(fraction(nb.matching(centre + radius * t, fraction.nodes))),
        count - 1,
    ).coef
    program = Program([], [], [])
    program.let("t", ("*", program.shifted("x", centre), program.constant(2 / radius, False)))
    older: Expression = program.constant(series[-1])
    newer: Expression = program.let("p", ("+", ("*", older, "t"), program.constant(series[-2])))
    for c in series[-3:0:-1]:
        step = ("+", ("-", ("*", "t", newer), older), program.constant(c))
        older, newer = newer, program.let("q" if newer == "p" else "p", step)
    half = ("*", ("*", "t", newer), program.constant(0.5, False))
    program.let("y", ("+", ("-", half, older), program.constant(series[0])))
    return program


def _offset(program: Program, root: complex, low: complex | None, single: bool) -> Expression:
    """Return x - root, less the `low` part of the root if that is given."""
    if low is None:
        return program.shifted("x", root, True)
    high = complex(np.complex64(root)) if single else root
    return program.shifted(program.shifted("x", high), (root - high) + low)


def _low_parts(fraction: Fraction, roots: Array, side: int) -> Array:
    """Return the low parts of roots of p (side 0) or q (side 1), by a precise Newton step."""
    if nb.is_mp(fraction.nodes) or not roots.size:
        return roots * 0
    series = fraction.extended().expand(roots, np.full(roots.size, fraction.x_unit), 2)[side]
    steps = -series[0] / series[1] * fraction.x_unit
    return np.where(abs(steps) <= 4 * nb.EPS * abs(roots), steps, 0)


def _scaled_factor(
    program: Program, name: str, offset: Expression, height: float, unit: float
) -> Expression:
    """Return offset / unit; or, for a pair at that `height`, the product of both factors."""
    offset = ("*", offset, program.constant(1 / unit, False)) if unit != 1 else offset
    if not height:
        return offset
    program.let(name, offset)
    return ("+", ("*", name, name), program.constant((height / unit) ** 2))


def _with_gain(program: Program, gain: int, fraction: Fraction, x: Array) -> Program:
    """Return a product with its constant factor set, from where the function is large."""
    if not program.statements:  # it still has to take the shape of x
        program.let("y", ("+", ("*", program.constant(0.0, False), "x"), gain))
    values = nb.to_double(fraction(nb.matching(x, fraction.nodes)))
    ratios = (values / program(x))[abs(values) >= np.median(abs(values))]
    ratio = complex(np.median(ratios.real), 0 if fraction.is_real else np.median(ratios.imag))
    program.constants[gain] = ratio if ratio.imag else ratio.real
    return program


def _product(fraction: Fraction, x: Array, single: bool, fine: bool) -> Program:
    """Return the product of zeros and poles in turn, scaled so that no partial one overflows.

    A `fine` one keeps each root to twice the precision, for relative error beside a zero and for
    samples far from 0.
    """
    real, program = fraction.is_real, Program([], [], [])
    sides = [nb.to_double(found(fraction)) for found in (rootfinding.zeros, rootfinding.poles)]
    sides = [roots[roots.imag >= 0] if real else roots for roots in sides]
    ordered = [
        sorted(roots.tolist(), key=lambda z: (not z.imag, abs(z), z.real)) for roots in sides
    ]
    lows: dict[complex, complex] = {}
    for side, roots in enumerate(sides) if fine else ():
        lows.update(zip(roots.tolist(), _low_parts(fraction, roots, side).tolist(), strict=True))
    gain, logs = program.constant(1.0), np.zeros(x.size)
    value: Expression = gain
    for zero, pole in zip_longest(*ordered):
        for root, name, sign in ((zero, "p", 1), (pole, "q", -1)):
            if root is not None:
                pair = bool(real and root.imag)
                power = 2 * sign if pair else sign
                own = np.log(abs(x - root) + 1e-300) * power
                # The unit that brings the product so far back to about 1.
                unit = nb.unit_of(1.5 * math.exp(np.clip(np.median(logs + own) / power, -700, 700)))
                unit = 1.0 if 1 / _MODERATE <= unit <= _MODERATE else unit
                logs += own - power * math.log(unit)
                low = lows.get(root)
                if pair:
                    root, low, height = root.real, low and low.real, root.imag
                offset = _offset(program, root, low, single)
                factor = _scaled_factor(program, name, offset, height if pair else 0, unit)
                value = program.let("y", ("*" if sign > 0 else "/", value, factor))
    return _with_gain(program, gain, fraction, x)


def _homogeneous(fraction: Fraction, x: Array) -> Program:
    """Return that product with every factor over |x| + L, so that none overflows for any x."""
    program, real = Program([], [], []), fraction.is_real
    zeros, poles = (nb.to_double(find(fraction)) for find in (rootfinding.zeros, rootfinding.poles))
    length = nb.unit_of(float(np.median(abs(np.append(poles, x[x.size // 2])))))
    if zeros.size or poles.size:
        program.let("t", ("|+", "x", program.constant(length, False)))
    gain = program.constant(1.0)
    value: Expression = gain
    sides = [roots[roots.imag >= 0] if real else roots for roots in (zeros, poles)]
    ordered = [sorted(roots.tolist(), key=lambda z: (not z.imag, abs(z))) for roots in sides]
    for zero, pole in zip_longest(*ordered):
        for root, sign in ((zero, "*"), (pole, "/")):
            if root is None:
                continue
            pair = bool(real and root.imag)
            unit = nb.unit_of(max(abs(root) / length, 1))
            factor: Expression = ("/", program.shifted("x", root.real if pair else root, True), "t")
            factor = (
                ("*", factor, program.constant(1 / unit, False)) if unit > _MODERATE else factor
            )
            if pair:
                height = root.imag / (unit if unit > _MODERATE else 1)
                program.let("p", factor)
                program.let("q", ("/", program.constant(height), "t"))
                factor = ("+", ("*", "p", "p"), ("*", "q", "q"))
            value = program.let("y", (sign, value, factor))
    for _ in range(abs(zeros.size - poles.size)):
        ratio = ("/", program.constant(length, False), "t")
        value = program.let("y", ("*" if zeros.size < poles.size else "/", value, ratio))
    return _with_gain(program, gain, fraction, x)


def _peeled(
    fraction: Fraction, centre: Number, size: Number
) -> tuple[Fraction, list[tuple[Number, Number]]]:
    """Return the fraction without its leading Newton steps at zeros or the centre; and those.

    Kept as factors, they cost nothing and keep the relative error small beside them.
    """
    steps: list[tuple[Number, Number]] = []
    while (inner := fraction.before_newton_step()) is not None:
        node, value = fraction.nodes[0], fraction.high[0] * fraction.y_unit
        if abs(value) > _NEGLIGIBLE * size and (node != centre or steps):
            break
        steps.append((node, value))
        fraction = inner
    return fraction, steps


def programs(fraction: Fraction, x: Array, single: bool, is_bounded: bool) -> Iterator[Program]:
    """Yield the forms, roughly the cheapest first. The sorted doubles `x` cover the domain."""
    if not is_bounded:
        yield _homogeneous(fraction, x)
        return
    points = nb.matching(x, fraction.nodes)
    centre = x[0] / 2 + x[-1] / 2
    fraction, steps = _peeled(fraction, centre, nb.robust_max(fraction(points)))
    centre = (
        np.array(centre).astype("F" if single else "D").item()
        if np.iscomplexobj(x)
        else float(np.float32(centre) if single else centre)
    )

    def forms() -> Iterator[Program | None]:
        if sum(fraction.degree) <= _MAX_HORNER:
            for origin in dict.fromkeys([0.0, centre, *(complex(node) for node, _ in steps[:1])]):
                origin = origin if origin.imag else origin.real
                unit = nb.unit_of(2 * float(np.median(abs(x - origin))))
                yield from (_powers(fraction, origin, unit, even) for even in (True, False))
        if not fraction.degree[1] and x[0] != x[-1]:
            yield _chebyshev(fraction, x[[0, -1]])
        yield _product(fraction, x, single, fine=False)
        yield _product(fraction, x, single, fine=True)

    for program in filter(None, forms()):
        for node, value in steps[::-1]:
            rounded = float(np.float32(node.real)) if single and not node.imag else node
            offset = program.shifted(program.shifted("x", rounded), node - rounded)
            product = ("*", "y", offset)
            program.let("y", ("+", product, program.constant(value, False)) if value else product)
        yield program
