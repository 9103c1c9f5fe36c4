"""Seeded ideal RLC networks, solved exactly by nodal analysis, and their passive fits.

Run ``python benchmarks/run.py accuracy circuits [count]``; add ``-v`` to list the cases that went
wrong.
"""

import sys
from collections import Counter

import numpy as np

from accuracy.measurements import recorded
from thiele_interp import LeastSquaresFitter

S = 1j * np.geomspace(0.03, 30, 120)
WRONG = 1e-6


def network(seed):
    """A name, the kind, and the response of up to 4 ports, with elements of small integers."""
    rng = np.random.default_rng([23, seed])
    ports, letters = int(rng.integers(1, 5)), str(rng.choice(["RLC", "RLC", "LC", "RC", "RL"]))
    nodes = ports + int(rng.integers(0, 3))
    kind = str(rng.choice(["admittance", "impedance"]))
    # A tree that reaches every node, and some further branches. The last node is ground.
    order = rng.permutation(nodes + (kind == "impedance" or nodes == 1 or rng.random() < 0.7))
    ends = [(order[k], rng.choice(order[:k])) for k in range(1, order.size)]
    ends += [rng.choice(order, 2, replace=False) for _ in range(rng.integers(0, nodes + 2))]
    stamps = {letter: np.zeros((nodes + 1, nodes + 1)) for letter in "RLC"}
    for pair in ends:
        incidence = np.eye(nodes + 1)[pair[0]] - np.eye(nodes + 1)[pair[1]]
        stamps[rng.choice(list(letters))] += np.outer(incidence, incidence) * rng.integers(1, 5)

    def response(s):
        s = s[:, None, None]
        y = (stamps["R"] + stamps["C"] * s + stamps["L"] / s)[:, :nodes, :nodes]
        if kind == "impedance":
            return np.linalg.inv(y)[:, :ports, :ports]
        inner = np.linalg.solve(y[:, ports:, ports:], y[:, ports:, :ports])
        return y[:, :ports, :ports] - y[:, :ports, ports:] @ inner

    return f"{seed}: {ports}-port {letters} {kind}, {len(ends)} elements", kind, response


def outcome(seed):
    """The name of a case, what became of its fit, and the details."""
    name, kind, response = network(seed)
    if abs(response(S)).max() < 1e-10:  # no current can flow
        return name, "right", ""
    try:
        r, messages = recorded(lambda: LeastSquaresFitter(S, response(S), passive=kind))
    except (ArithmeticError, ValueError) as error:
        return name, "raised", repr(error)
    between = 1j * np.sqrt(S.imag[1:] * S.imag[:-1])
    sizes = abs(response(between)).max(axis=(1, 2))
    errors = abs(r(between) - response(between)).max(axis=(1, 2))
    error = (errors / np.maximum(sizes, np.median(sizes))).max()
    details = f"degree {r.degree}, error {error:.1e} {' '.join(messages)}"
    return name, "warned" if messages else "right" if error < WRONG else "silently wrong", details


def main():
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), 300)
    rows = list(map(outcome, range(count)))
    print(dict(Counter(row[1] for row in rows)))
    for row in rows if "-v" in sys.argv else ():
        if row[1] != "right":
            print(*row)


if __name__ == "__main__":
    main()
