"""Least squares in Thiele's form: keep the nodes, and move the values at them.

An interpolant of noisy data passes through its worst samples. Changing its values by dy changes
it by the sum of dy[j] l[j](x) q(z[j])**2 / q(x)**2, with l the Lagrange polynomials. That is
linear, so a Gauss-Newton step is one small solve, and moves the poles as well.
"""

from typing import NamedTuple

import numpy as np

from ..._arithmetic.numbers import Array
from ..._kernels.records import Stop
from ..._thiele.greedy import Run, run_with_growth

_STEPS, _WORTHWHILE = 6, 0.8  # at most; and the fall of the sum of squares that earns another
_DAMPINGS = (1e-12, 1e-3, 1e-1)  # of the diagonal, in turn, until a step lowers that sum
_BLOCK, _FACTORS = 8192, 12  # samples at a time; factors whose product stays in range


class Polished(NamedTuple):
    run: Run  # its order counts within `nodes`
    nodes: Array  # the samples that they are, sorted
    values: Array
    misses: Array  # weighted, at every sample
    rss: float


def _node_ratio(run: Run, z: Array, t: Array) -> tuple[Array, Array, Array]:
    """The offsets t - z, with 1 for 0, and their product over q(t)**2 as mantissa and exponent."""
    offsets = (t[:, None] - z) / run.fraction.x_unit
    offsets[offsets == 0] = 1
    _, q, powers = run.fraction.expand(t, np.zeros(t.size), 1)
    ratio, powers = 1 / q[0] ** 2, -2 * powers.astype(int)
    for first in range(0, z.size, _FACTORS):
        ratio = ratio * offsets[:, first : first + _FACTORS].prod(axis=1)
        more = np.frexp(abs(ratio))[1]
        ratio, powers = ratio * np.ldexp(1.0, -more), powers + more
    return offsets, ratio, powers


def _normal_equations(fit: Polished, x: Array, weights: Array) -> tuple[Array, Array]:
    """For the weighted changes at the nodes, whose own rows are those of the identity."""
    z, spare = x[fit.nodes], np.delete(np.arange(x.size), fit.nodes)
    _, at_nodes, node_powers = _node_ratio(fit.run, z, z)
    gram, pull = np.eye(z.size), fit.misses[fit.nodes]
    for first in range(0, spare.size, _BLOCK):
        rows = spare[first : first + _BLOCK]
        offsets, ratio, powers = _node_ratio(fit.run, z, x[rows])
        left = ratio * np.ldexp(weights[rows], powers - node_powers.max())
        right = np.ldexp(1 / weights[fit.nodes], node_powers.max() - node_powers) / at_nodes
        basis = left[:, None] / offsets * right
        adjoint = basis.conj().T
        gram, pull = gram + adjoint @ basis, pull + adjoint @ fit.misses[rows]
    return gram, pull


@np.errstate(all="ignore")  # a step that overflows is not taken
def polished(x: Array, y: Array, weights: Array, nodes: Array, growth: int | None) -> Polished:
    """The least-squares fit that starts from the interpolant at the samples `nodes`.

    `weights` make the noise of order 1.
    """
    z = x[nodes := np.sort(nodes)]

    def through(values: Array) -> Polished:
        run = run_with_growth(
            z, values, Stop(z.size), growth, True, None, weights[nodes] / weights.max()
        )
        misses = (y - run.fraction(x)) * weights
        return Polished(
            run, nodes, values, misses, float(np.fmin(np.vdot(misses, misses).real, np.inf))
        )

    fit = through(y[nodes].astype(np.result_type(x, y)))
    for _ in range(_STEPS):
        gram, pull = _normal_equations(fit, x, weights)
        if not (np.isfinite(gram).all() and np.isfinite(pull).all()):
            break
        before = fit.rss
        for damping in _DAMPINGS:
            step = np.linalg.solve(gram + np.diag(np.diag(gram) * damping), pull)
            if (trial := through(fit.values + step / weights[nodes])).rss < before:
                fit = trial
                break
        # What the linear model foresaw has been gained, or nothing much can be.
        if (
            fit.rss > before * _WORTHWHILE
            or fit.rss * _WORTHWHILE < before - np.vdot(pull, step).real
        ):
            break
    return fit
