"""A network as a SPICE subcircuit.

Each input u, state x and output y is the voltage of a node, into which controlled sources drive
the terms of its equation. These nodes are measured from ground, and only the ports from `ref`:
a voltage on `ref` would swamp the small ones. A state's equation is divided by the frequency of
its pole, or of the lowest sample if that is more. So the states are of the size of the input within
the band, and the gains of order 1.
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

_RESERVED = ("gnd", "temper")
_MAX_OHMS = 1e12  # simulators put such a leak on nodes themselves
_INDUCTOR_OHMS = 1e6  # its reactance at the top of the band: LTspice adds a milliohm in series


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
    """Yield sources of current into `node`: each gain times the voltage of a `letter` node."""
    for k in np.flatnonzero(gains):
        yield f"G{node}_{letter}{k + 1} 0 {node} {letter}{k + 1} 0 {gains[k]:.17g}"


def _port(kind: str, k: int, ohms: float) -> list[str]:
    """Return what ties the voltage V and the current I of port k to its input and output."""
    p, u, y, siemens = f"p{k}", f"u{k}", f"y{k}", f"{1 / ohms:.17g}"
    if kind == SCATTERING:  # V = u + y and ohms I = u - y
        return [
            f"R{p} {p} ref {ohms:.17g}",
            f"G{p} ref {p} {y} 0 {2 / ohms:.17g}",
            f"E{u} {u} m{k} {p} ref 1",
            f"Em{k} 0 m{k} {y} 0 1",
        ]
    if kind == "admittance":  # V = u and ohms I = y
        return [f"G{p} {p} ref {y} 0 {siemens}", f"E{u} {u} 0 {p} ref 1"]
    # ohms I = u and V = y. The resistor measures the current, and the source makes up for it.
    return [
        f"R{p} {p} m{k} {ohms:.17g}",
        f"E{p} m{k} ref {y} {u} 1",
        f"E{u} {u} 0 {p} m{k} 1",
    ]


def _states(a: Array, b: Array, rates: Array) -> Iterator[str]:
    for k, rate in enumerate(rates):
        node, row = f"x{k + 1}", a[k] / rate
        yield f"C{node} {node} 0 {1 / rate:.17g}"
        if row[k] < 0:
            yield f"R{node} {node} 0 {min(-1 / row[k], _MAX_OHMS):.17g}"
            row[k] = 0
        yield from _drives(node, "x", row)
        yield from _drives(node, "u", b[k] / rate)


def subcircuit(network: Network, name: Any, z0: Any) -> str:
    if not (isinstance(name, str) and re.fullmatch("[A-Za-z_][A-Za-z0-9_]*", name)):
        raise ValueError(
            f"`name` must be a plain identifier, of ASCII letters, digits and _, not {name!r}."
        )
    if name.lower() in _RESERVED:
        raise ValueError(f"`name` must not be {name!r}, which SPICE keeps for itself.")
    (a, b, c, d, e, _), kind = network.system, network.kind
    ohms = _impedances(z0, len(d))
    if kind == SCATTERING:  # from waves of power to waves of voltage
        inputs, outputs = 1 / np.sqrt(ohms), np.sqrt(ohms)
    else:
        ohms = np.full(len(d), network.typical if kind == "impedance" else 1 / network.typical)
        inputs, outputs = np.ones(len(d)), np.full(len(d), 1 / network.typical)
    rates, b = abs(a).max(axis=1, initial=network.bottom), b * inputs
    scale = math.exp(np.log((abs(b) / rates[:, None])[b != 0]).mean()) if b.any() else 1.0
    b, c = b / scale, outputs[:, None] * c * scale
    d, e = outputs[:, None] * d * inputs, outputs[:, None] * e * inputs * network.top

    ports = range(1, len(d) + 1)
    lines = [
        f"* A rational model of the {kind} of a {len(d)}-port, with {len(a)} states",
        f".subckt {name} {' '.join(f'p{k}' for k in ports)} ref",
    ]
    for i, k in enumerate(ports):
        lines += [*_port(kind, k, ohms[i]), f"Ry{k} y{k} 0 1"]
        for letter, gains in (("x", c[i]), ("u", d[i]), ("d", e[i])):
            lines += _drives(f"y{k}", letter, gains)
        if e[:, i].any():  # an inductor differentiates the input
            lines.append(f"Gd{k} 0 d{k} u{k} 0 {1 / _INDUCTOR_OHMS:.17g}")
            lines.append(f"Ld{k} d{k} 0 {_INDUCTOR_OHMS / network.top:.17g}")
    return "\n".join([*lines, *_states(a, b, rates), f".ends {name}", ""])
