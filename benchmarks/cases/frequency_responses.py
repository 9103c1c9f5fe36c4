"""Seeded noisy frequency responses, and scikit-rf's fits to them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from timing import quietly


class System(NamedTuple):
    name: str
    f: np.ndarray
    y: np.ndarray  # frequencies by outputs by inputs
    poles: np.ndarray | None = None

    @property
    def s(self):
        return 2j * np.pi * self.f


def synthetic(seed, ports=None, pairs=None, rows=400):
    """Resonances spread over a band, perhaps a real pole, and white noise."""
    rng = np.random.default_rng(seed)
    ports, pairs = ports or int(rng.integers(1, 4)), pairs or int(rng.integers(1, 11))
    top, noise = 10 ** rng.uniform(0, 10), 10 ** rng.uniform(-5, -2)
    f = np.linspace(0.01, 1, rows) * top
    places = (np.arange(pairs) + rng.uniform(0.2, 0.8, pairs)) / pairs
    upper = 2 * np.pi * top * (1j * places - rng.uniform(0.05, 0.3, pairs) / pairs)
    real = -2 * np.pi * top * rng.uniform(0.05, 0.5, rng.integers(2))
    strengths = rng.uniform(0.3, 1, (pairs, ports, ports)) * np.exp(
        6.3j * rng.random((pairs, ports, ports))
    )
    residues = strengths * upper.real[:, None, None]
    residues = [
        residues,
        residues.conj(),
        real[:, None, None] * rng.uniform(0.3, 1, (ports, ports)),
    ]
    poles = np.concatenate([upper, upper.conj(), real])
    y = np.tensordot(1 / (2j * np.pi * f[:, None] - poles), np.concatenate(residues), 1)
    y = y + 0.2 * rng.standard_normal((ports, ports))
    y = y + noise * rng.standard_normal((*y.shape, 2)) @ [1, 1j]
    return System(f"seed {seed}, {ports}-port", f, y, np.sort(poles))


def delayed(seed, ports):
    """The same behind a line at each port, with noise that rises with the frequency."""
    system, rng = synthetic(seed, ports, 2 + seed % 5, 300), np.random.default_rng([1, seed])
    share = system.f / system.f[-1]
    lines = np.exp(
        -(2j * np.pi * share + np.sqrt(1j * share) / 20)[:, None] * rng.uniform(0, 1.5, ports)
    )
    noise = rng.standard_normal((*system.y.shape, 2)) @ [1, 1j] * (1e-4 * 30**share)[:, None, None]
    return system._replace(y=lines[:, :, None] * system.y * lines[:, None] + noise, poles=None)


def shipped():
    """The sample networks of scikit-rf."""
    import skrf

    files = sorted(Path(skrf.data.__file__).parent.glob("*.s?p"))
    networks = [skrf.Network(file) for file in files]
    return [System(network.name, network.f, network.s) for network in networks]


def vector_fitting(system):
    """scikit-rf's fitter, before it has run."""
    import skrf

    network = skrf.Network(frequency=skrf.Frequency.from_f(system.f, unit="Hz"), s=system.y)
    return skrf.vectorFitting.VectorFitting(network)


def residual(fit):
    ports = range(fit.network.nports)
    values = [[fit.get_model_response(i, j, fit.network.f) for j in ports] for i in ports]
    return np.sqrt(np.mean(abs(np.moveaxis(values, -1, 0) - fit.network.s) ** 2))


def vector_fit(system, order=None):
    """The number of poles and the residual of `VectorFitting`, by default of `auto_fit`."""
    fit = vector_fitting(system)
    with quietly():
        fit.auto_fit() if order is None else fit.vector_fit(order % 2, order // 2)
    return fit.get_model_order(fit.poles), residual(fit)
