"""A network as a SPICE subcircuit.

Each input u, state x and output y is the voltage of a node, into which controlled sources drive
the terms of its equation. A state's equation is divided by the frequency of its pole, so the
conductances are of order 1 at any frequency, and the state is scaled to the size of the input.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._arithmetic import numbers as nb
from .._arithmetic.numbers import Array
from .._input import checks
from .._trust.passivity import SCATTERING
from .network import Network


def _impedances(z0: Any, ports: int) -> Array:
    values = nb.to_double(checks.numeric(z0, "z0"))
    if values.shape not in ((), (ports,)):
        raise ValueError(
            f"`z0` must be one number, or one for each of the {ports} ports, but has shape "
            f"{values.shape}."
        )
    if not (np.isfinite(values) & (values.real > 0) & (values.imag == 0)).all():
        raise ValueError(f"`z0` must be real, positive and finite, not {values}.")
    return np.broadcast_to(values.real.astype(float), ports)


def _drives(node: str, letter: str, gains: Array) -> Iterator[str]:
    """Currents into `node`, of each gain times the voltage of its node among those of `letter`."""
    for k in np.flatnonzero(gains):
        yield f"G{node}_{letter}{k + 1} ref {node} {letter}{k + 1} ref {gains[k]:.17g}"


def _port(kind: str, k: int, ohms: float) -> list[str]:
    """What ties the voltage V and the current I of port k to its input and output."""
    p, u, y, siemens = f"p{k}", f"u{k}", f"y{k}", f"{1 / ohms:.17g}"
    if kind == SCATTERING:  # V = u + y and ohms I = u - y
        return [
            f"R{p} {p} ref {ohms:.17g}",
            f"G{p} ref {p} {y} ref {2 / ohms:.17g}",
            f"E{u} {u} ref {p} {y} 1",
        ]
    if kind == "admittance":  # V = u and ohms I = y
        return [f"G{p} {p} ref {y} ref {siemens}", f"E{u} {u} ref {p} ref 1"]
    # ohms I = u and V = y. The resistor measures the current, and the source makes up for it.
    return [
        f"R{p} {p} m{k} {ohms:.17g}",
        f"E{p} m{k} ref {y} {u} 1",
        f"E{u} {u} ref {p} m{k} 1",
    ]


def _states(a: Array, b: Array, rates: Array) -> Iterator[str]:
    for k, rate in enumerate(rates):
        node, row = f"x{k + 1}", a[k] / rate
        yield f"C{node} {node} ref {1 / rate:.17g}"
        if row[k] < 0:
            yield f"R{node} {node} ref {-1 / row[k]:.17g}"
            row[k] = 0
        yield from _drives(node, "x", row)
        yield from _drives(node, "u", b[k] / rate)


def subcircuit(network: Network, name: Any, z0: Any) -> str:
    if not (isinstance(name, str) and re.fullmatch("[A-Za-z_][A-Za-z0-9_]*", name)):
        raise ValueError(
            f"`name` must be a plain identifier, of ASCII letters, digits and _, not {name!r}."
        )
    (a, b, c, d, e, _), kind = network.system, network.kind
    ohms = _impedances(z0, len(d))
    if kind == SCATTERING:  # from waves of power to waves of voltage
        inputs, outputs = 1 / np.sqrt(ohms), np.sqrt(ohms)
    else:
        ohms = np.full(len(d), network.typical if kind == "impedance" else 1 / network.typical)
        inputs, outputs = np.ones(len(d)), np.full(len(d), 1 / network.typical)
    rates, b = abs(a).max(axis=1, initial=0), b * inputs
    scale = math.exp(np.log((abs(b) / rates[:, None])[b != 0]).mean()) if b.any() else 1.0
    b, c = b / scale, outputs[:, None] * c * scale
    d, e = outputs[:, None] * d * inputs, outputs[:, None] * e * inputs * network.top

    ports = range(1, len(d) + 1)
    lines = [
        f"* A rational model of the {kind} of a {len(d)}-port, with {len(a)} states",
        f".subckt {name} {' '.join(f'p{k}' for k in ports)} ref",
    ]
    for i, k in enumerate(ports):
        lines += [*_port(kind, k, ohms[i]), f"Ry{k} y{k} ref 1"]
        for letter, gains in (("x", c[i]), ("u", d[i]), ("d", e[i])):
            lines += _drives(f"y{k}", letter, gains)
        if e[:, i].any():  # an inductor differentiates the input
            lines += [f"Gd{k} ref d{k} u{k} ref 1", f"Ld{k} d{k} ref {1 / network.top:.17g}"]
    return "\n".join([*lines, *_states(a, b, rates), f".ends {name}", ""])
