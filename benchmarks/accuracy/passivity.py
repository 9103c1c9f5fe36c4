"""Passive fits of seeded passive networks, beside the free fit and beside scikit-rf's.

Run ``python benchmarks/run.py accuracy passivity [count]``; add ``-v`` to list every network.
"""

import sys
import time

import numpy as np
from cases import frequency_responses
from timing import geometric_mean, quietly

from accuracy.measurements import recorded, whole_axis
from thiele_interp import LeastSquaresFitter

KINDS = ("scattering", "admittance", "impedance")
FREE = {"real": True, "poles_in": "left", "shared_poles": True}


def network(seed, kind=None, ports=None):
    """A name, a kind, points and noisy samples of a network of lossy or lossless resonators."""
    rng = np.random.default_rng([21, seed])
    kind = kind or rng.choice(KINDS, p=[0.6, 0.2, 0.2])
    ports, pairs = ports or int(rng.integers(1, 9)), int(rng.integers(1, 9))
    loss = rng.choice([0, 1e-3, 0.03, 0.3] if kind == "scattering" else [0.01, 0.03, 0.3])
    is_reciprocal, noise = rng.random() < 0.6, 10 ** rng.uniform(-6, -2)
    omega = np.linspace(rng.choice([0, 0.01, 0.3]), 1, int(rng.integers(100, 400)))
    a = np.kron(np.diag(rng.uniform(0.05, 1.4, pairs)), [[0, 1], [-1, 0]])
    a = a - np.diag(loss * rng.uniform(0.2, 1, 2 * pairs))
    b = rng.standard_normal((2 * pairs, ports)) * np.sqrt(0.2 / ports / pairs)
    b[1::2] *= not is_reciprocal
    y = b.T @ np.linalg.solve(1j * omega[:, None, None] * np.eye(2 * pairs) - a, b)
    y = y + np.eye(ports) * loss * rng.random()
    if kind == "scattering":
        y = np.linalg.solve(np.eye(ports) + y, np.eye(ports) - y)
    else:
        y = y + 1j * omega[:, None, None] * np.eye(ports) * (rng.random() < 0.3)
        y = y * 10.0 ** rng.integers(-4, 5)
    errors = rng.standard_normal((*y.shape, 2)) @ [1, 1j] * noise * abs(y).max()
    if is_reciprocal and rng.random() < 0.5:
        y, errors = (y + y.swapaxes(1, 2)) / 2, (errors + errors.swapaxes(1, 2)) / 2
    name = f"{seed}: {ports}-port {kind}, {pairs} pairs, loss {loss}, noise {noise:.0e}"
    return name, str(kind), 1j * omega * 10 ** rng.uniform(0, 12), y + errors


def excess(r, s, kind):
    """On a dense grid that owes nothing to the fitter's own test."""
    values = r(1j * whole_axis(r.poles(), abs(s).max()))
    values = values.reshape(len(values), *values.shape[1:] or (1, 1))
    if kind == "scattering":
        return np.linalg.norm(values, 2, axis=(1, 2)).max() - 1
    lowest = np.linalg.eigvalsh(values + values.conj().swapaxes(1, 2))[:, 0] / 2
    return (-lowest / np.maximum(abs(values).max(axis=(1, 2)), np.median(abs(r(s))))).max()


def timed(work):
    start = time.perf_counter()
    return *recorded(work), time.perf_counter() - start


def case(seed):
    name, kind, s, y = network(seed)
    free, _, before = timed(lambda: LeastSquaresFitter(s, y, **FREE))
    r, messages, after = timed(lambda: LeastSquaresFitter(s, y, passive=kind))
    return name, excess(r, s, kind), r.rms / free.rms, after / before - 1, messages


def peer(s, y):
    """Whether `auto_fit` and `passivity_enforce` give a passive model, and its residual."""
    fit = frequency_responses.vector_fitting(
        frequency_responses.System("", s.imag / (2 * np.pi), y)
    )
    try:
        with quietly():
            fit.auto_fit()
            fit.passivity_enforce()
            return fit.is_passive(), frequency_responses.residual(fit)
    except (ValueError, np.linalg.LinAlgError):
        return False, np.nan


def beside_the_peer(count):
    rows = []
    for seed in range(count):
        _, kind, s, y = network(seed, "scattering", 1 + seed % 4)
        r, _, ours = timed(lambda s=s, y=y, kind=kind: LeastSquaresFitter(s, y, passive=kind))
        (passed, rms), _, theirs = timed(lambda s=s, y=y: peer(s, y))
        rows.append((excess(r, s, kind) <= 1e-10, passed, theirs / ours, rms / r.rms))
    ours, theirs, speeds, errors = np.array(rows).T
    print(
        f"Of {count}, {ours.sum():.0f} are passive, and {theirs.sum():.0f} of scikit-rf's. "
        f"It takes {geometric_mean(speeds):.2f} times as long, and where it succeeds its residual "
        f"is {np.median(errors[theirs > 0]):.2f} times ours at the median."
    )


def main():
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), 200)
    rows = [case(seed) for seed in range(count)]
    for row in rows if "-v" in sys.argv else ():
        print("  {}: excess {:.1e}, rms {:.2f}, time {:.1f} {}".format(*row))
    _, excesses, costs, times, messages = zip(*rows, strict=True)
    print(
        f"Of {count} networks, {sum(e <= 1e-10 for e in excesses)} are passive and "
        f"{sum(map(bool, messages))} warn. The residual over the free fit's has median "
        f"{np.median(costs):.3f} and maximum {max(costs):.2f}. The constraint takes "
        f"{np.median(times):.2f} of the free fit's time at the median, {max(times):.1f} at most."
    )
    beside_the_peer(count // 8)


if __name__ == "__main__":
    main()
